"""The judges' features against each paper's definition, on the segment that the judge found."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

import vo2kit
from outcomes import RUNNER
from outings import ATHLETE, lagged, level, outing, steps
from vo2kit import Recording, Signal, models, simulate
from vo2kit.models import bonomi2020, smisek
from vo2kit.reference import features

SEEDS = st.integers(0, 2**16)
few = settings(max_examples=12)


def with_noise(bpm, seed):
    return bpm + np.random.default_rng(seed).normal(0, 1.5, len(bpm))


@few
@given(SEEDS, st.sampled_from(["wrist", "waist"]), st.floats(74, 86))
def test_squat(seed, site, tempo_bpm):
    test = simulate.squat(seed, site=site, fs_hz=20, tempo_bpm=tempo_bpm)
    result = vo2kit.estimate(test.recording, test.person, "squat")
    acc_g = test.recording.signals[0].values[round(20 * result.segments_s["squats"][0]) :]
    assert result.features["r_fs_max_g2"] == pytest.approx(features.squat_r_g2(acc_g), rel=2e-4)


@few
@given(SEEDS, st.floats(55, 80), st.floats(45, 80))
def test_ruffier(seed, rest_bpm, rise_bpm):
    bpm = with_noise(lagged(rest_bpm + steps((400, 0), (45, rise_bpm), (240, 5)), 25), seed)
    result = vo2kit.estimate(outing(None, hr=bpm), ATHLETE, "ruffier")
    rest_s, _, recovery_s = (int(start_s) for start_s, _ in result.segments_s.values())
    # The log keeps a rate to 1/64 bpm.
    for name, value in features.ruffier(bpm, rest_s, recovery_s).items():
        slack = 1e-4 if name.endswith("_s") else 0.01
        assert result.features[name] == pytest.approx(value, abs=slack), name


@few
@given(SEEDS, st.floats(120, 185))
def test_treadmill(seed, running_bpm):
    bpm = with_noise(lagged(steps((60, 70), (240, running_bpm), (60, 90)), 25), seed)
    result = vo2kit.estimate(outing(None, hr=bpm), RUNNER, "treadmill")
    expected_bpm = features.treadmill_heart_rate_bpm(bpm, int(result.segments_s["warmup"][1]))
    assert result.features["hr_warmup_bpm"] == pytest.approx(expected_bpm, abs=0.01)


@few
@given(SEEDS)
def test_daily(seed):
    rng, scale = np.random.default_rng(seed), models.calibration.shipped()
    counts = rng.choice([1, 30, 400, 2500], 60).repeat(6) * rng.integers(1, 4, 360)
    bpm = with_noise(lagged(rng.uniform(65, 130, 60).repeat(60)), seed)
    wrist = Signal("counts", np.outer(counts, [1, 0, 0]), fs_hz=0.1, site="wrist")
    result = vo2kit.estimate(Recording([wrist, Signal("hr", bpm, fs_hz=1)]), ATHLETE, "daily")
    movement_g = scale.movement_g(sliding_window_view(counts, 6).sum(axis=1))
    window_bpm = sliding_window_view(bpm, 60)[::10].mean(axis=1)
    expected = features.daily(movement_g, window_bpm, bonomi2020.basal_cal_min(ATHLETE), scale)
    assert {name: result.features[name] for name in expected} == pytest.approx(expected, rel=1e-4)


@few
@given(SEEDS, st.sampled_from(["walk", "run", "cycle"]))
def test_level(seed, sport):
    rng = np.random.default_rng(seed)
    low, high = {"walk": (0.6, 2.2), "run": (1.8, 5), "cycle": (3, 12)}[sport]
    speed_m_s = rng.uniform(low, high, 10).repeat(60)
    signals = {"grade": rng.uniform(0, 5), "hr": lagged(rng.uniform(90, 175, 10).repeat(60))}
    found = level(outing(sport, speed=speed_m_s, **signals)).timeline
    if sport == "cycle":
        power_w = vo2kit.Rider().power_w(found.speed_m_s, found.grade_pct, ATHLETE.mass_kg)
        cost = smisek.CYCLE["corrected"].cost_ml_kg_min(power_w, ATHLETE.mass_kg)
    else:
        gait = smisek.WALK if sport == "walk" else smisek.RUN
        cost = gait.cost_ml_kg_min(found.speed_m_s, found.grade_pct)
    assert found.met == pytest.approx(1 + cost / 3.5, rel=1e-4)
    assert found.level.tolist() == features.level(cost, found.hr_bpm, 180).tolist()
