"""`estimate` without a method, the norms, and trends."""

import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import vo2kit
from outcomes import codes, rerun, width
from outings import ATHLETE, heart_for, lagged, outing, steps
from vo2kit import Person, Recording, Signal, Vo2kitError, simulate
from vo2kit.models import norms

WOMAN = Person(age_years=24, sex="female", mass_kg=60, height_m=1.68)


def at_test_speed(seconds, **signals):
    """Return a run at the treadmill test's 8 km/h, between two minutes of standing."""
    speed = steps((60, 0), (seconds, 8 / 3.6), (60, 0))
    return outing(**{"hr": lagged(np.where(speed > 0, 150, 75), 25), "speed": speed} | signals)


@pytest.mark.parametrize(
    "recording",
    [
        at_test_speed(480),
        at_test_speed(1800),
        at_test_speed(240, altitude=np.linspace(0, 10, 360)),
        at_test_speed(240, speed=steps((60, 0), *[(20, 2), (20, 2.45)] * 6, (60, 0))),
        simulate.workout(ramp=True, minutes=8).recording,
    ],
)
def test_an_ordinary_run_is_never_the_treadmill_test(recording):
    result = vo2kit.estimate(recording, WOMAN)
    assert [estimate.method for estimate in result.estimates] == ["workout"]
    assert "all the same" in result.not_applied["treadmill"]


def test_nor_is_a_heart_rate_alone():
    with pytest.raises(Vo2kitError, match=r"(?s)ordinary run.*workout: It needs .* speed or power"):
        vo2kit.estimate(Recording(at_test_speed(240).of_kind("hr")), WOMAN)


def test_two_methods_give_one_headline_that_is_no_narrower_than_its_own():
    result = vo2kit.estimate(at_test_speed(240), WOMAN)
    assert [estimate.method for estimate in result.estimates] == ["treadmill", "workout"]
    assert width(result) == min(map(width, result.estimates))
    assert result.level.to_dict() == vo2kit.estimate(at_test_speed(240), WOMAN, "level").to_dict()
    assert "acceleration" in result.not_applied["squat"]
    assert "methods_disagree" not in codes(result)


def test_methods_that_disagree_say_so():
    result = vo2kit.estimate(at_test_speed(240), replace(WOMAN, activity_rating=0, hr_max_bpm=152))
    assert "methods_disagree" in codes(result)


def test_a_workout_with_a_wrist_sensor_is_no_day_of_ordinary_life():
    wrist_g = simulate.daily(days=1).recording.signals[0].values[: 20 * 2400]
    run = outing(seconds=2400, hr=150, speed=3).signals
    recording = Recording([*run, Signal("acc", wrist_g, fs_hz=20, site="wrist")], sport="run")
    with_the_run = vo2kit.estimate(recording, ATHLETE)
    assert "not a day of ordinary life" in with_the_run.not_applied["daily"]


def test_a_missing_detail_is_named():
    with pytest.raises(Vo2kitError, match=r"needs the person's height\. Give --height"):
        vo2kit.estimate(outing(hr=150, speed=3), replace(ATHLETE, height_m=None))


@pytest.mark.parametrize(
    ("vo2max", "percentile", "category"),
    [(10, 5, "very poor"), (26.9, 20, "poor"), (35.4, 52.5, "fair"), (44, 80, "excellent")],
)
def test_a_rank_follows_the_registrys_table(vo2max, percentile, category):
    rank = norms.rank(vo2max, ATHLETE)
    assert (rank.percentile, rank.category) == (pytest.approx(percentile), category)
    assert rank.group == "men aged 40 to 49 in treadmill tests"


def test_the_norms_equal_the_published_rows(real_data):
    with (real_data / "oxygen/friend_percentiles.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["edition"].startswith("2022")]
    assert len(rows) == 28
    for row in rows:
        person = Person(int(row["age_to"]), {"F": "female", "M": "male"}[row["sex"]])
        theirs = {p: float(row[f"p{p}"]) for p in norms.PERCENTILES}
        assert norms.percentiles(person, test=row["mode"]) == theirs


def test_each_method_is_ranked_among_tests_like_its_own_if_there_are_norms():
    assert "cycle" in rerun(simulate.squat()).norm_group
    assert "treadmill" in rerun(simulate.workout()).norm_group
    assert rerun(simulate.workout(person=replace(WOMAN, age_years=16))).percentile is None
    with pytest.raises(Vo2kitError, match="20 to 89"):
        norms.rank(40, Person(sex="male"))


def dated(day, vo2max, seconds=1800):
    speed = np.full(seconds, 3.0)
    bpm = 60 + (heart_for(speed, vo2max=vo2max) - 60) * (
        1 + np.maximum(0, np.arange(seconds) - 600) / 30_000
    )
    start = datetime(2024, 3, 1, tzinfo=timezone.utc) + timedelta(days=day)
    return replace(outing(hr=bpm, speed=speed), start=start)


@pytest.mark.parametrize(("gain", "real"), [(2, False), (12, True), (-8, True)])
def test_a_trend_tells_a_change_from_noise(gain, real):
    runs = [dated(10 * i, 50 + gain * i / 9) for i in (9, *range(9))]
    result = vo2kit.trend(runs, ATHLETE)
    assert result.change.change_ml_kg_min == pytest.approx(gain, abs=0.3)
    assert (result.change.days, result.change.exceeds_noise) == (90, real)
    assert result.latest == vo2kit.estimate(runs[0], ATHLETE)


def test_a_longer_run_is_no_gain_in_fitness():
    result = vo2kit.trend([dated(0, 68, seconds=240), dated(7, 68)], ATHLETE)
    first, last = (point.estimate.vo2max_ml_kg_min for point in result.points)
    assert last - first > 1.5
    assert result.change.change_ml_kg_min == pytest.approx(0, abs=0.7)


def test_a_trend_keeps_failures_and_compares_no_ride_with_a_run():
    ride = replace(outing("cycle", hr=140, power=180), start=datetime(2024, 4, 1))
    rest = Recording([Signal("hr", [60] * 99, fs_hz=1)], start=datetime(2024, 5, 1))
    result = json.loads(json.dumps(vo2kit.trend([dated(0, 50), ride, rest], ATHLETE).to_dict()))
    assert (result["labels"]["activity"], result["trend"]["change"]) == ("cycle", None)
    assert [bool(point["error"]) for point in result["trend"]["points"]] == [False, False, True]
    with pytest.raises(Vo2kitError, match="Recording 2 has no date"):
        vo2kit.trend([ride, outing(hr=150, speed=3)], ATHLETE)


def test_every_device_file_gets_a_sensible_answer_or_each_methods_reason(real_data):
    answered = {}
    for name in json.loads((real_data / "devices/expected.json").read_text()):
        try:
            result = vo2kit.estimate(vo2kit.read(real_data / "devices" / name), ATHLETE)
        except Vo2kitError as error:
            reasons = dict(line[2:].split(": ", 1) for line in str(error).splitlines()[1:])
            assert reasons.keys() == vo2kit.methods.METHODS.keys(), name
            continue
        low, high = result.interval_ml_kg_min
        assert 15 < low < result.vo2max_ml_kg_min < high < 80, name
        answered[name.rpartition("/")[2]] = [estimate.method for estimate in result.estimates]
    outings = ["edge530_ride_hrv_power.fit", "fenix2_run.fit", "fr70_run_compressed.fit"]
    outings += ["strava_ride_power.gpx", "run_imperial.CSV", "fr620_run.tcx", "polar_m400_run.tcx"]
    assert answered == {name: ["workout"] for name in outings} | {"msr2023": ["daily"]}


def test_rides_with_and_without_a_power_meter_show_no_change():
    rides = outing("cycle", 1800, hr=140, power=150), outing("cycle", 1800, hr=140, speed=9)
    dated = [replace(r, start=datetime(2024, 1 + i, 1)) for i, r in enumerate(rides)]
    assert vo2kit.trend(dated, ATHLETE).change is None


def test_a_workout_in_two_pieces_is_used_whole():
    whole = outing(seconds=1200, hr=150, speed=3)
    first = outing(seconds=700, hr=150, speed=3).signals
    pieces = Recording([*first, *(s.shifted(500) for s in first)], sport="run")
    used_s = [vo2kit.estimate(r, ATHLETE).features["used_s"] for r in (whole, pieces)]
    assert used_s[0] == used_s[1]


def test_a_run_that_is_called_a_walk_costs_what_a_run_does():
    walk, run = (
        vo2kit.estimate(outing(s, hr=150, speed=2.8), ATHLETE, "level") for s in ("walk", "run")
    )
    assert walk.features["mean_met"] == run.features["mean_met"]


def test_someone_on_beta_blockers_is_not_ranked_by_their_heart_rate():
    test = simulate.ruffier()
    result = vo2kit.estimate(test.recording, replace(test.person, beta_blocker=True), "ruffier")
    assert (result.percentile, result.category) == (None, None)


def test_a_refusal_begins_with_the_likeliest_remedy():
    with pytest.raises(Vo2kitError, match=r"^[^\n]* age, height\. Give --age, --height\.$"):
        vo2kit.estimate(outing(hr=150, speed=3), Person(sex="male", mass_kg=75))
    with pytest.raises(Vo2kitError, match=r"this\. First give --age, --sex, --mass, --height\."):
        vo2kit.estimate(simulate.ruffier().recording, Person())
    with pytest.raises(Vo2kitError, match=r"this\. It has no heart rate"):
        vo2kit.estimate(outing(speed=3), ATHLETE)


def test_an_effort_that_nobody_can_make_has_no_level():
    with pytest.raises(Vo2kitError, match="not humanly possible"):
        vo2kit.estimate(outing("cycle", hr=150, power=1800), ATHLETE, "level")


@pytest.mark.parametrize("estimate", [vo2kit.estimate, vo2kit.stream.replay])
def test_one_wild_sample_does_not_move_a_treadmill_test(estimate):
    test = simulate.treadmill(stages=0, sites=["tibia"], fs_hz=128)
    before = estimate(test.recording, test.person, "treadmill").vo2max_ml_kg_min
    test.recording.signals[0].values[128 * 120] = 200, 0, 0
    after = estimate(test.recording, test.person, "treadmill").vo2max_ml_kg_min
    assert after == pytest.approx(before, abs=0.05)
