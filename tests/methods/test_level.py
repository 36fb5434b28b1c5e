import json
import math
from dataclasses import replace

import numpy as np
import pytest

import vo2kit
from outcomes import codes, rerun
from outings import ATHLETE, level, outing, steps
from vo2kit import Person, Recording, Rider, Signal, Vo2kitError, simulate

TABLE_4 = [
    ["normal", "medium", "high", "expert", "excellent"],
    ["low", "normal", "medium", "high", "expert"],
    ["poor", "low", "normal", "medium", "high"],
    ["very poor", "poor", "low", "normal", "medium"],
    ["critical", "very poor", "poor", "low", "normal"],
]


@pytest.mark.parametrize("response", range(5))
@pytest.mark.parametrize("exertion", range(5))
def test_each_cell_of_the_papers_table(exertion, response):
    power_w = (0.5, 2, 5, 8, 12)[exertion] * 0.24 * 1.163 * 75
    result = level(outing("cycle", power=power_w, hr=180 * (0.55 + 0.1 * response)))
    assert result.label == TABLE_4[response][exertion]
    assert result.score == (4 + exertion - response) / 8


@pytest.mark.parametrize(
    ("sport", "signals", "rider", "met"),
    [
        ("walk", {"speed": 1.5, "grade": 5}, Rider(), 1 + (9 + 8.1) / 3.5),
        ("run", {"speed": 3, "grade": 4}, Rider(), 1 + (36 + 6.48) / 3.5),
        ("cycle", {"power": 150, "speed": 3, "grade": -9}, Rider(), 8.165),
        ("cycle", {"power": 150}, Rider(formula="printed"), 10.69),
    ],
)
def test_met_follows_the_equations(sport, signals, rider, met):
    result = level(outing(sport, hr=140, **signals), rider=rider)
    np.testing.assert_allclose(result.timeline.met, met, rtol=5e-4)


def test_without_a_meter_the_power_comes_from_the_riders_physics():
    rider = Rider(crr=0.008, cda_m2=0.4, air_density_kg_m3=1.1, bike_mass_kg=15)
    result = level(outing("cycle", hr=140, speed=6, grade=3), rider=rider)
    force_n = 90 * 9.81 * (0.008 + 0.03) / math.hypot(1, 0.03) + 1.1 * 0.4 * 36 / 2
    np.testing.assert_allclose(result.timeline.power_w, 6 * force_n / 0.95)
    assert codes(result) == {"power_modelled"}


def test_met_decays_at_rest():
    met = level(outing(hr=140, speed=steps((300, 3.5), (300, 0)))).timeline.met
    elapsed_s = 10 * np.arange(30) + 5
    np.testing.assert_allclose(met[30:], 1 + 12 * np.exp(-0.035 * elapsed_s), rtol=0.06)


def test_the_first_exertion_is_dropped_only_among_three():
    two = outing(seconds=900, hr=100, speed=steps((600, 0), (300, 2.5)))
    three = outing(seconds=900, hr=100, speed=steps((600, 0), (100, 1.4), (200, 2.5)))
    assert (level(two).label, level(three).label) == ("normal", "expert")
    assert "low_effort" in codes(level(two))


@pytest.mark.parametrize(
    ("person", "max_bpm"), [(Person(), 185), (Person(30), 190), (Person(30, hr_max_bpm=170), 170)]
)
def test_the_maximum_heart_rate_needs_no_age(person, max_bpm):
    result = level(outing(hr=140, speed=3, grade=0), person)
    assert result.features["hr_max_bpm"] == max_bpm
    assert codes(result) == ({"age_unknown"} if max_bpm == 185 else set())


def test_grade_comes_from_noisy_altitude_and_descents_are_left_out():
    altitude_m = np.cumsum(3 * steps((300, 0.06), (300, -0.06)))
    altitude_m += np.random.default_rng(0).normal(0, 2, 600)
    altitude_m[100] += 300
    timeline = level(outing(hr=150, speed=3, altitude=altitude_m)).timeline
    np.testing.assert_allclose(timeline.grade_pct[3:27], 6, atol=1.5)
    assert timeline.used[:27].all()
    assert not timeline.used[33:].any()


@pytest.mark.parametrize(
    ("signals", "activity", "source"),
    [
        ({"speed": 1.4}, "walk", "speed"),
        ({"speed": 5.4}, "run", "speed"),
        ({"speed": 5.7}, "cycle", "speed"),
        ({"speed": 3, "power": 200}, "cycle", "power"),
    ],
)
def test_an_unnamed_sport_is_told_from_power_or_speed(signals, activity, source):
    result = level(outing(None, hr=140, **signals))
    assert set(result.timeline.activity) == {activity}
    assert result.labels["activity_source"] == source
    assert (
        ("sport_assumed" in codes(result)) == ("no_grade" in codes(result)) == (source == "speed")
    )


def test_a_runners_power_meter_does_not_make_a_ride():
    assert level(outing(hr=140, speed=3.5, power=260)).features["mean_met"] == pytest.approx(13)


def test_a_pause_is_not_bridged():
    time_s = np.r_[0:300:6, 900:1200:6]
    signals = [Signal(k, np.full(100, v), time_s=time_s) for k, v in (("hr", 150), ("speed", 3))]
    result = level(Recording(signals, sport="run"))
    assert result.features["used_s"] == pytest.approx(590, abs=10)
    assert set(result.timeline.activity[31:89]) == {"unknown"}
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["timeline"]["met"][50] is None


@pytest.mark.parametrize("score", [0.375, 0.5, 0.625])
def test_the_simulated_score_is_found(score):
    result = rerun(simulate.level(1, score=score))
    assert (result.score, result.warnings) == (score, ())
    assert "vo2max_ml_kg_min" not in result.to_dict()


@pytest.mark.parametrize(
    ("recording", "options", "message"),
    [
        (outing(hr=140, speed=0), {}, "needs speed or power"),
        (outing(speed=3), {}, "needs the heart rate"),
        (outing(hr=140, speed=0.2), {}, "has 0 s of walking"),
        (outing(hr=140, speed=11), {}, "--unit speed=km/h"),
        (outing(hr=140, speed=3, grade=-8), {}, "off descents"),
        (outing("cycle", hr=140, power=150), {"person": Person()}, "Give --mass"),
        (outing(hr=140, speed=3), {"model": "sartor2016-3"}, "takes no other model"),
        (outing(hr=140, speed=3), {"start_s": 580}, "has 20 s"),
    ],
)
def test_what_gives_no_level_is_refused(recording, options, message):
    with pytest.raises(Vo2kitError, match=message):
        level(recording, **options)


@pytest.mark.parametrize("option", [{"crr": 5}, {"cda_m2": "big"}, {"formula": "acsm"}])
def test_an_impossible_rider_is_refused(option):
    with pytest.raises(Vo2kitError, match=r"give|choose"):
        Rider(**option)


def test_beta_blockers_are_warned_of():
    assert "beta_blocker" in codes(
        level(outing(hr=99, speed=3), replace(ATHLETE, beta_blocker=True))
    )


def test_every_real_run_and_ride_has_a_level(real_data):
    paths = [p for kind in ("fit", "tcx", "gpx") for p in (real_data / "devices" / kind).iterdir()]
    assert len(paths) >= 7
    for path in paths:
        result = level(vo2kit.read(path), Person(mass_kg=75))
        assert 0.25 <= result.score <= 0.75, path.name
        assert (result.features["cycle_s"] > 0) == ("ride" in path.name), path.name


@pytest.fixture(scope="module")
def triathlon(real_data):
    """Two minutes each of sitting, walking, running and cycling, with three real sensors."""
    person = np.load(sorted((real_data / "activity/dsads").glob("*.npz"))[0])
    rows = np.concatenate([np.flatnonzero(person["activity"] == a)[:3000] for a in (1, 10, 12, 16)])
    keys = {"wrist": "acc_wrist_l", "chest": "acc_chest", "thigh": "acc_knee_l"}
    return [Signal("acc", person[key][rows], fs_hz=25, site=site) for site, key in keys.items()]


def with_track(sensors, sport=None):
    speed = steps((120, 0), (120, 2.1), (120, 2.2), (120, 4))
    return Recording([*outing(seconds=480, hr=130, speed=speed).signals, *sensors], sport=sport)


def test_the_network_tells_what_the_speed_cannot(triathlon):
    result = level(with_track(triathlon))
    truth = np.repeat(["rest", "walk", "run", "cycle"], 12)
    assert (result.timeline.activity == truth).mean() > 0.9
    assert result.labels["activity_source"] == "network"
    assert "sport_assumed" not in codes(result)
    assert "cycle" not in level(with_track(triathlon, "run")).timeline.activity


def test_the_speed_and_the_sport_settle_what_the_network_can_mistake(triathlon):
    # The sensors sit, walk, run and cycle, for two minutes each.
    speed = steps((120, 1.3), (120, 2.2), (120, 2.2), (120, 1.3))
    signals = [*outing(seconds=480, hr=130, speed=speed).signals, *triathlon]
    unnamed, named = (level(Recording(signals, sport=s)).timeline.activity for s in (None, "run"))
    assert unnamed[[6, 18, 42]].tolist() == ["unknown", "walk", "walk"]
    assert named[18] == "run"


def test_the_speed_fills_in_where_a_sensor_is_late(triathlon):
    late = [Signal("acc", s.values[6075:], fs_hz=25, start_s=243, site=s.site) for s in triathlon]
    activity = level(with_track(late)).timeline.activity
    assert set(activity[13:24]) == {"run"}
    assert (activity[36:] == "cycle").mean() > 0.8


@pytest.mark.parametrize(("scale", "fs_hz"), [(1, 10), (0.01, 50)])
def test_a_useless_accelerometer_is_set_aside(scale, fs_hz):
    acc = Signal("acc", np.full((480 * fs_hz, 3), 0.58 * scale), fs_hz=fs_hz, site="wrist")
    result = level(with_track([acc], "run"))
    assert result.labels["activity_source"] == "sport"
    assert "signal_not_used" in codes(result)


def test_a_drive_is_no_run():
    still = np.random.default_rng(0).normal([0, 0, 1], 0.005, (480 * 25, 3))
    drive = outing(None, seconds=480, hr=70, speed=5).signals
    with pytest.raises(Vo2kitError, match="has 0 s of walking"):
        level(Recording([*drive, Signal("acc", still, fs_hz=25, site="wrist")]))
