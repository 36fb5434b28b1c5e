"""The sport that a file names is believed."""

import math
from dataclasses import replace

import pytest

import vo2kit
import watch_files as watch
from device_files import fit
from vo2kit import Vo2kitError
from watch_files import MAN


@pytest.fixture
def plain_run(read):
    return vo2kit.estimate(read(watch.workout()), MAN)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("sport", "name"),
    [((30,), "inline skating"), ((4, 14), "indoor rowing"), ((10, 20), "strength training")],
)
def test_another_sport_is_named_and_gets_no_estimate_unless_one_insists(read, sport, name):
    recording = read(watch.workout(*sport))
    with pytest.raises(Vo2kitError, match=f"sport is {name}, .* give --sport"):
        vo2kit.estimate(recording, MAN)
    assert "other_sport" in codes(vo2kit.estimate(recording, MAN, "workout"))
    assert "other_sport" not in codes(vo2kit.estimate(replace(recording, sport="run"), MAN))


@pytest.mark.parametrize("method", [None, "workout", "level"])
@pytest.mark.parametrize(("sub_sport", "why"), [(28, "e-bike"), (6, "trainer")])
def test_an_e_bike_and_a_trainer_need_the_riders_own_power(read, method, sub_sport, why):
    with pytest.raises(Vo2kitError, match=why):
        vo2kit.estimate(read(watch.workout(2, sub_sport, speed=9)), MAN, method)
    theirs, plain = (
        vo2kit.estimate(read(watch.workout(2, sub, speed=9, power=180)), MAN, method)
        for sub in (sub_sport, 0)
    )
    assert theirs.features == plain.features


def test_a_multisport_file_is_judged_leg_by_leg(read, plain_run):
    legs = [(2, {"speed": 8.5, "power": 170}), (1, {"power": 330}), (5, {"speed": 1})]
    brick = read(
        fit(m for i, (s, own) in enumerate(legs) for m in watch.leg(s, at_s=600 * i, **own))
    )
    assert brick.sport is None
    result = vo2kit.estimate(brick, MAN)
    assert result.vo2max_ml_kg_min == pytest.approx(plain_run.vo2max_ml_kg_min, abs=0.05)
    ride = vo2kit.estimate(replace(brick, sport="cycle"), MAN)
    assert (
        ride.labels["activity"]
        == vo2kit.estimate(brick, MAN, start_s=60).labels["activity"]
        == "cycle"
    )
    assert (
        f"07:30 gives {ride.vo2max_ml_kg_min:.1f} ml/kg/min; swimming"
        in result.warnings[-1].message
    )
    points = vo2kit.trend([brick], MAN, "workout").points
    assert [p.estimate and p.estimate.labels["activity"] for p in points] == ["cycle", "run", None]


@pytest.mark.parametrize(
    "content",
    [
        watch.workout(1, 1, altitude=lambda t: 10 + 9 * math.sin(t / 50)),
        watch.gpx(watch.gpx_track(step_s=1, noise_m=1.5)),
        watch.gpx(watch.gpx_track("9", more="<power>330</power>"), creator="StravaGPX"),
        watch.gpx(watch.gpx_track("", more="<power>230</power>")),
        watch.gpx(watch.gpx_track(hr_every_s=20)),
        watch.gpx(watch.gpx_track(hr_every_s=44)),
    ],
    ids=["a barometer indoors", "noisy positions", "power", "power and no sport", "20 s", "44 s"],
)
def test_it_is_as_the_plain_run(read, plain_run, content):
    result = vo2kit.estimate(read(content), MAN)
    assert result.vo2max_ml_kg_min == pytest.approx(plain_run.vo2max_ml_kg_min, abs=2.5)
    assert result.features["mean_cost_ml_kg_min"] == pytest.approx(
        plain_run.features["mean_cost_ml_kg_min"], rel=0.02
    )


@pytest.mark.parametrize(
    "ride",
    [{"speed": 3, "altitude": lambda t: 0.24 * t}, {"speed": 4.5}, {"speed": None}],
    ids=["a climb", "rough ground", "no speed"],
)
def test_a_slow_ride_without_a_sport_stays_a_ride(read, ride):
    result = vo2kit.estimate(read(watch.workout(0, power=210, **ride)), MAN)
    assert result.labels == {"activity": "cycle", "activity_source": "power"}


def test_a_treadmills_speed_from_the_wrist_sets_no_floor_and_counts_for_little(read):
    outdoors, indoors = (
        vo2kit.estimate(read(watch.workout(1, sub_sport, seconds=1500, speed=4.6, hr=158)), MAN)
        for sub_sport in (0, 1)
    )
    assert (outdoors.features["floor_ml_kg_min"] > 55, indoors.features["floor_ml_kg_min"]) == (
        True,
        0,
    )
    assert indoors.features["recording_share"] < min(
        0.4, 0.7 * outdoors.features["recording_share"]
    )
    assert "indoor_speed" in set(codes(indoors)) - set(codes(outdoors))


@pytest.mark.parametrize("cadence", [87, 174], ids=["strides", "steps"])
def test_the_files_cadence_shows_a_lock(read, cadence):
    with pytest.raises(Vo2kitError, match="locks on to the steps"):
        vo2kit.estimate(read(watch.workout(hr=174, cadence=cadence)), MAN, "workout")
    late = watch.workout(seconds=1200, hr=lambda t: 174 if t > 600 else 161, cadence=cadence)
    result = vo2kit.estimate(read(late), MAN)
    assert result.features["heart_fault_s"] == pytest.approx(600, abs=10)
    assert codes(result) == ["heart_quality"]


def test_a_heart_that_drifts_through_the_cadence_is_no_lock(read):
    run = watch.workout(seconds=1800, hr=lambda t: 155 + t / 120, cadence=82)
    assert vo2kit.estimate(read(run), MAN).features["heart_fault_s"] == 0
