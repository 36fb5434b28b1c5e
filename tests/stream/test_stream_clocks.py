"""Blocks as real sensors give them: timed, drifting, with gaps, and as whole numbers."""

from dataclasses import asdict
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from outcomes import codes
from vo2kit import Vo2kitError, simulate, stream

HOUR_S = 3600
TESTS = {
    "daily": lambda: simulate.daily(days=2),
    "treadmill": lambda: simulate.treadmill(stages=0, sites=["tibia"], fs_hz=256),
    "squat": lambda: simulate.squat(fs_hz=50),
}


@cache
def simulated(name):
    return TESTS[name]()


def run(name, block_s, *, rate=1.0, timed=True, jitter_s=0.0, gap_s=(0, 0), wild_at_s=None):
    """Stream a test from a sensor that runs at `rate` times its nominal one, and has a gap."""
    test, rng = simulated(name), np.random.default_rng(0)
    (acc,), hearts = test.recording.of_kind("acc"), test.recording.of_kind("hr")
    time_s = np.arange(int(len(acc.values) * rate)) / (acc.fs_hz * rate)
    acc_g = acc.values[(time_s * acc.fs_hz + 1e-6).astype(int)]
    method = stream.Method(name, test.person, acc_fs_hz=acc.fs_hz, site=acc.site)
    hearts = [(heart.times_s(), heart.values) for heart in hearts]
    for span_s in pairwise(np.arange(0, time_s[-1] + block_s, block_s)):
        first_s = span_s[0]
        lost = gap_s[0] <= first_s < gap_s[1]
        rows = slice(*np.searchsorted(time_s, span_s))
        for heart_s, bpm in hearts if not lost or name == "treadmill" else ():
            readings = slice(*np.searchsorted(heart_s, span_s))
            method.push("hr", bpm[readings], time_s=heart_s[readings])
        if not timed:
            method.push("acc", acc_g[rows] * (np.nan if lost else 1))
        elif not lost:
            late_s = rng.uniform(0, jitter_s) + 30 * 86_400 * (first_s == wild_at_s)
            method.push("acc", acc_g[rows], start_s=time_s[rows.start] + late_s)
    return method.estimate()


@pytest.mark.parametrize(("name", "block_s"), [("daily", 60), ("treadmill", 1), ("squat", 0.64)])
def test_true_times_change_no_bit_and_late_ones_hardly_any(name, block_s):
    plain = run(name, block_s, timed=False)
    assert repr(asdict(run(name, block_s))) == repr(asdict(plain))
    late = run(name, block_s, jitter_s=0.06)
    assert late.vo2max_ml_kg_min == pytest.approx(plain.vo2max_ml_kg_min, abs=0.1)
    assert codes(late) == codes(plain)


@pytest.mark.parametrize("rate", [0.985, 1.015, 1.04])
@pytest.mark.parametrize(("name", "block_s"), [("daily", 60), ("treadmill", 1), ("squat", 0.64)])
def test_times_keep_a_drifting_sensor_in_step(name, block_s, rate):
    true, found = run(name, block_s), run(name, block_s, rate=rate)
    assert found.vo2max_ml_kg_min == pytest.approx(true.vo2max_ml_kg_min, abs=0.25)
    if name == "squat":
        assert found.features["tempo_bpm"] == pytest.approx(true.features["tempo_bpm"], rel=0.005)
    assert codes(found) == codes(true)


@pytest.mark.parametrize("rate", [0.98, 1.015])
@pytest.mark.parametrize("block_s", [60, HOUR_S])
def test_without_times_drift_is_a_warning(block_s, rate):
    assert "out_of_step" in codes(run("daily", block_s, rate=rate, timed=False))


@pytest.mark.parametrize("block_s", [60, 600, 3 * HOUR_S])
def test_a_heart_rate_that_pauses_or_ends_is_no_drift(block_s):
    gap_s = (36 * HOUR_S, 48 * HOUR_S)
    assert "out_of_step" not in codes(run("daily", block_s, timed=False, gap_s=gap_s))


def test_a_rate_far_from_the_nominal_one_is_a_warning():
    assert "out_of_step" in codes(run("squat", 0.64, rate=0.88))


@pytest.mark.parametrize(
    ("name", "block_s", "gap_s"),
    [
        ("daily", 60, (3 * HOUR_S, 9 * HOUR_S)),
        ("daily", 60, (5 * HOUR_S, 28 * HOUR_S)),
        ("treadmill", 1, (100, 104)),
        ("treadmill", 1, (1, 40)),
    ],
)
def test_a_gap_in_the_times_is_a_run_of_missing_samples(name, block_s, gap_s):
    plain, timed = (run(name, block_s, gap_s=gap_s, timed=timed) for timed in (False, True))
    assert timed.features == pytest.approx(plain.features, rel=1e-3, abs=0.01)
    assert codes(timed) == codes(plain)


def test_a_wild_time_costs_one_block():
    true, found = run("daily", 60), run("daily", 60, wild_at_s=HOUR_S)
    assert found.features["valid_hours"] == pytest.approx(true.features["valid_hours"], abs=0.03)
    assert codes(found) == codes(true) | {"signal_not_used"}


@pytest.mark.parametrize("given", [False, True])
def test_weeks_can_pass_before_the_squats(given):
    """As samples, this gap would be 200 million."""
    test, wait_s = simulated("squat"), 46 * 86_400
    acc_g, true = test.recording.signals[0].values, run("squat", 1)
    start_s = wait_s + true.effort_s[0] if given else None
    method = stream.Method("squat", test.person, acc_fs_hz=50, site="wrist", start_s=start_s)
    method.push("acc", acc_g[:50], start_s=0)
    for first in range(0, len(acc_g), 10):
        method.push("acc", acc_g[first : first + 10], start_s=wait_s + first / 50)
    found = method.estimate()
    assert found.vo2max_ml_kg_min == pytest.approx(true.vo2max_ml_kg_min, abs=0.3)
    assert found.effort_s[0] == pytest.approx(wait_s + true.effort_s[0], abs=1)


@pytest.mark.parametrize(("kind", "fs_hz"), [("ecg", 250), ("ppg", 64)])
def test_a_wave_keeps_its_heart_rate_through_drift_and_a_gap(kind, fs_hz):
    test = simulate.ruffier(0, missed=0, extra=0, ectopic=0)
    beats_s, true_hz = test.recording.signals[0].times_s(), 1.03 * fs_hz
    x = getattr(simulate, kind)(beats_s, fs_hz=true_hz, duration_s=beats_s[-1] + 1)
    method = stream.Method("ruffier", test.person, **{f"{kind}_fs_hz": fs_hz})
    method.push(kind, x[:200], start_s=0)
    for first in range(0, len(x), 64):
        method.push(kind, x[first : first + 64], start_s=300 + first / true_hz)
    found, true = method.estimate(), stream.replay(test.recording, test.person, "ruffier")
    assert found.vo2max_ml_kg_min == pytest.approx(true.vo2max_ml_kg_min, abs=0.3)
    assert found.effort_s[0] == pytest.approx(300 + true.effort_s[0], abs=2)


def test_a_wrong_time_is_refused_and_changes_nothing():
    test = simulated("treadmill")
    method = stream.Method("treadmill", test.person, acc_fs_hz=256, site="tibia")
    block = test.recording.of_kind("acc")[0].values[:2560]
    method.push("acc", block, start_s=0)
    state = method.save()
    for start_s in (5, -1, 1.7e9):
        with pytest.raises(stream.StreamError, match="in order"):
            method.push("acc", block, start_s=start_s)
    assert method.save() == state
    with pytest.raises(stream.StreamError, match="full"):
        method.push("acc", block, start_s=5000)
    method.push("acc", block, start_s=10)
    with pytest.raises(Vo2kitError, match="not for hr"):
        method.push("hr", [70], time_s=[1], start_s=1)


def test_steps_with_a_scale_are_their_floats():
    test, scale = simulated("squat"), 1 / 4096
    steps = (test.recording.signals[0].values / scale).round().astype(np.int16)
    whole, floats = (stream.Method("squat", test.person, acc_fs_hz=50) for _ in range(2))
    whole.push("acc", steps, scale=scale)
    floats.push("acc", steps * scale)
    assert whole.save() == floats.save()
    for wrong in ({"values": steps / 3, "scale": 1}, {"values": steps, "scale": 0}):
        with pytest.raises(Vo2kitError, match=r"whole numbers|out of range"):
            whole.push("acc", **wrong)


@pytest.mark.parametrize("kernel", ["integral", "actigraph", "tilt"])
def test_the_kernels_catch_metres_per_second_squared(kernel):
    def push(acc):
        if kernel != "tilt":
            return stream.Counts(fs_hz=100, epoch_s=10, kind=kernel).push(acc)
        tilt = stream.Tilt()
        tilt.learn(acc)
        return tilt.correct(acc)

    run = simulate.treadmill(stages=0, sites=["tibia"], fs_hz=100)
    acc_g = run.recording.of_kind("acc")[0].values[10_000:16_000]
    assert np.isfinite(push(acc_g)).all()
    with pytest.raises(stream.StreamError, match="Give it in g"):
        push(9.81 * acc_g)
