"""A person's current value, from simulated runs. docs/accuracy.md has a real runner's."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vo2kit
from outcomes import codes, width
from outings import ATHLETE, heart_for, outing, steps
from vo2kit import _judges, simulate
from vo2kit.models import workout
from vo2kit.models._rules import packed
from vo2kit.models.workout import Kind, Observation
from vo2kit.reference._history import follow_history

EASY = np.full(600, 2.8)


def on(day, recording):
    return replace(recording, start=datetime(2024, 1, 1) + timedelta(days=float(day)))


def run(day, vo2max=50, speed=EASY):
    return on(day, outing(hr=heart_for(speed, vo2max=vo2max), speed=speed, grade=0 * speed))


def usual(count=20):
    return [run(3 * i) for i in range(count)]


def current(*recordings):
    return vo2kit.trend(recordings, ATHLETE, "workout").current


def values(recordings):
    return np.array([p.current_ml_kg_min for p in vo2kit.trend(recordings, ATHLETE).points])


def test_it_is_steady_within_a_month_and_follows_a_gain_in_six_weeks():
    days = np.arange(0, 162, 3)
    noise = 4.1 * np.random.default_rng(0).standard_t(4, len(days)) / np.sqrt(2)
    flat, gained = (
        values([run(day, 50 + n + gain * (day >= 120)) for day, n in zip(days, noise, strict=True)])
        for gain in (0, 3)
    )
    assert np.sqrt(flat[:50].reshape(-1, 10).var(axis=1, ddof=1).mean()) < 1
    assert 2.3 < gained[-1] - flat[-1] < 3.5


def test_each_point_rests_on_earlier_recordings_only():
    runs = [run(5 * i, 45 + i * 7 % 10) for i in range(8)]
    whole = vo2kit.trend(runs[::-1], ATHLETE).to_dict()["trend"]
    assert [p["current_ml_kg_min"] for p in whole["points"][:5]] == values(runs[:5]).tolist()
    assert whole["current"]["vo2max_ml_kg_min"] == whole["points"][-1]["current_ml_kg_min"]
    assert (whole["current"]["recordings"], whole["current"]["hr_max_bpm"]) == (8, 180)


@pytest.mark.parametrize("vo2max", [36, 80])
def test_one_bad_run_moves_it_little(vo2max):
    before, after = values([*usual(), run(60, vo2max)])[-2:]
    assert abs(after - before) < 1.2


def test_the_error_that_all_runs_share_does_not_shrink():
    one, many = width(current(run(0))), width(current(*usual(60)))
    assert 0.85 * one < many < one


def test_the_interval_widens_over_a_long_gap_and_new_runs_count_for_more():
    soon, late = (current(*usual(), run(day, 45)).vo2max_ml_kg_min for day in (60, 400))
    assert late < soon - 2


def with_peak(day, bpm):
    """Return an easy run in which the sensor drifts up to a rate that the load does not explain."""
    drift = np.interp(np.arange(1200), [600, 900, 960, 1199], [0, 1, 1, 0])
    speed = np.append(np.full(300, 2.9), np.full(900, 2.8))
    easy_bpm = heart_for(speed)
    return on(day, outing(hr=easy_bpm + drift * (bpm - easy_bpm), speed=speed))


def race(day, bpm):
    """Return a run that ends at the speed which takes the usual runner's heart to this rate."""
    return run(day, speed=steps((400, 2.8), (400, (bpm - 60) / 120 * 46.5 / 1.06 / 10.98)))


def test_the_maximum_is_learned_from_two_peaks_and_never_from_one():
    assert current(*usual(), with_peak(60, 200)).hr_max_bpm == 180
    learned = current(*usual(), with_peak(60, 200), with_peak(63, 195), run(66))
    assert learned.hr_max_bpm == pytest.approx(195, abs=1)


def test_one_peak_that_the_load_explains_is_enough_and_raises_the_earlier_runs():
    before, after = current(*usual()), current(*usual(), race(60, 195), run(63))
    assert after.hr_max_bpm == pytest.approx(195, abs=2)
    assert after.vo2max_ml_kg_min > before.vo2max_ml_kg_min + 3.5


def test_hard_efforts_narrow_the_interval_until_they_are_old():
    raced = [*usual(), *(race(day, 180) for day in (60, 67, 74))]
    fresh, old = current(*raced, run(77)), current(*raced, *(run(d) for d in range(77, 500, 7)))
    assert width(fresh) < width(old) - 3
    assert width(old) == pytest.approx(width(current(*usual())), abs=1)


def test_rides_that_read_lower_do_not_drag_the_runs_down():
    rides = [on(3 * i + 1, outing("cycle", hr=150, power=150)) for i in range(20)]
    alone, mixed = current(*usual()), current(*usual(), *rides)
    assert current(*rides).vo2max_ml_kg_min < alone.vo2max_ml_kg_min - 5
    assert mixed.vo2max_ml_kg_min == pytest.approx(alone.vo2max_ml_kg_min, abs=0.3)
    assert (mixed.activity, mixed.recordings) == ("run", 40)
    assert current(run(0), *rides).activity == "cycle"


def test_a_recording_without_an_estimate_keeps_the_value_before_it():
    rest = outing(hr=60, speed=0.1)
    first, second, third = values([on(0, rest), run(1), on(2, rest)])
    assert (first, third) == (None, second)


def test_a_history_that_is_mostly_prior_is_not_ranked():
    found = current(*(on(i, outing("cycle", 240, hr=120, speed=8)) for i in range(3)))
    assert codes(found) >= {"mostly_prior", "power_modelled"}
    assert (found.category, found.validation.status) == (None, "none")


def test_tests_of_another_method_have_a_current_value_too():
    test = simulate.squat()
    history = vo2kit.trend([on(day, test.recording) for day in (0, 30)], test.person, "squat")
    found, latest = history.current, history.latest
    assert found.vo2max_ml_kg_min == pytest.approx(latest.vo2max_ml_kg_min)
    assert (found.hr_max_bpm, found.norm_group) == (None, latest.norm_group)
    assert width(found) == pytest.approx(width(latest), rel=0.1)


@given(st.integers(0, 2**32), st.integers(1, 40), st.sampled_from(list(workout.MODELS)))
def test_the_filter_equals_its_twin(seed, count, model):
    rng, seen = np.random.default_rng(seed), []
    for day in np.cumsum(rng.exponential(8, count) - 0.5):
        kind, line = Kind(rng.integers(len(Kind))), 50 + 4 * rng.standard_t(4)
        peak_bpm = rng.uniform(165, 200)
        heart = (0.4, 60, max(185, peak_bpm), 185, peak_bpm * (rng.random() < 0.8))
        effort = (line * rng.uniform(0.8, 1.1), 4, peak_bpm - 2, 0.85 * line)
        rest = () if kind == Kind.TEST else (rng.uniform(2, 4), *heart, *effort, 40, 14)
        seen.append(Observation(day, kind, line, rng.uniform(6, 12), *rest))
    rules = workout.MODELS[model]
    history = _judges.History()
    found = [history.add(packed(rules), one, 0)[:5] for one in seen]
    np.testing.assert_allclose(found, follow_history(rules, seen), rtol=1e-3)
