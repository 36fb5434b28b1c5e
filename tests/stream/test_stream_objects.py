"""The streaming kernels against their twins, in blocks of any size, and the wrapper's checks."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vo2kit
from outcomes import RUNNER, codes
from vo2kit import Person, Recording, Signal, Vo2kitError, beats, dsp, reference, simulate, stream
from vo2kit.models import _for_c
from vo2kit.reference import _causal_ppg
from vo2kit.stream import _abi

ROOT = Path(__file__).parents[2]

seeds = st.integers(0, 2**16)
cuts = st.lists(st.floats(0, 1), max_size=6)
few = settings(max_examples=15)


def blocks(x, shares):
    return np.split(x, sorted(int(share * len(x)) for share in shares))


def in_blocks(make_push, x, shares):
    """Return the output of a new object, after checking that the blocks do not change it."""
    push = make_push()
    found = np.concatenate([push(block) for block in blocks(x, shares)])
    np.testing.assert_array_equal(found, make_push()(x))
    return found


def moving(seed, rows):
    return np.random.default_rng(seed).normal([0.3, -0.5, 0.8], 0.4, (rows, 3)).astype(np.float32)


@given(seeds, st.integers(1, 7), st.integers(1, 3), cuts)
def test_the_filter_is_sosfilt(seed, order, channels, shares):
    sos, x = dsp.butter(order, 12, fs_hz=100), moving(seed, 150)[:, :channels]
    found = in_blocks(lambda: stream.Filter(sos, channels=channels).process, x, shares)
    np.testing.assert_allclose(found, reference.dsp.sosfilt(sos, x), atol=2e-5)


def test_a_settled_filter_has_no_transient():
    lowpass = stream.Filter(dsp.butter(4, 5, fs_hz=100), channels=2)
    lowpass.settle([3, -1])
    np.testing.assert_allclose(lowpass.process([[3, -1]] * 20), [[3, -1]] * 20, atol=1e-4)


@given(seeds, st.integers(1, 80), cuts)
def test_the_average_is_of_the_last_samples(seed, window, shares):
    x = moving(seed, 60)[:, 0]
    expected = [x[max(0, end - window) : end].mean() for end in range(1, 61)]
    found = in_blocks(lambda: stream.MovingAverage(window).process, x, shares)
    np.testing.assert_allclose(found, expected, atol=1e-6)


@given(seeds, st.floats(-180, 180), cuts)
def test_the_tilt_is_that_of_all_it_has_learned(seed, heading_deg, shares):
    acc_g, tilt = moving(seed, 700), stream.Tilt(heading_deg=heading_deg)
    for block in blocks(acc_g, shares):
        tilt.learn(np.vstack([block, np.full((1, 3), np.nan)]))
        if len(block):
            tilt.correct(block)
    expected = reference.motion.tilt_correct(acc_g, heading_deg=heading_deg)
    np.testing.assert_allclose(tilt.correct(acc_g), expected, atol=1e-5)


@few
@given(seeds, st.sampled_from([10, 25.6, 100, 400]), st.sampled_from([0.7, 2, 5]), cuts)
def test_the_integral_counts_are_the_twins(seed, fs_hz, epoch_s, shares):
    acc_g, options = moving(seed, int(12 * fs_hz)), {"fs_hz": fs_hz, "epoch_s": epoch_s}
    acc_g[int(3 * fs_hz) : int(4.5 * fs_hz)] = np.nan
    found = in_blocks(lambda: stream.Counts(**options).push, acc_g, shares)
    np.testing.assert_allclose(found, reference.motion.activity_counts(acc_g, **options), rtol=2e-4)


@few
@given(seeds, st.sampled_from([30, 40, 90, 100]), cuts)
def test_actigraphs_counts_are_the_twins(seed, fs_hz, shares):
    acc_g, options = moving(seed, 9 * fs_hz), {"fs_hz": fs_hz, "epoch_s": 2, "kind": "actigraph"}
    found = in_blocks(lambda: stream.Counts(**options).push, acc_g, shares)
    np.testing.assert_array_equal(found, reference.motion.activity_counts(acc_g, **options))


def test_a_missing_sample_costs_actigraphs_counts_its_epoch_alone():
    acc_g = moving(0, 90)
    acc_g[40, 1] = np.nan
    found = stream.Counts(fs_hz=30, epoch_s=1, kind="actigraph").push(acc_g)
    assert np.isnan(found).tolist() == [[False] * 3, [True] * 3, [False] * 3]


@few
@given(
    seeds,
    st.sampled_from([20, 32, 51.2]),
    st.sets(st.sampled_from(["wrist", "chest", "foot"]), min_size=1),
    cuts,
)
def test_the_network_is_the_twins(seed, fs_hz, sites, shares):
    acc_g = np.stack([moving(seed + i, int(35 * fs_hz)) for i in range(len(sites))], axis=1)
    acc_g[int(15 * fs_hz), 0] = np.nan

    def by_site(x):
        return dict(zip(sorted(sites), x.swapaxes(0, 1), strict=True))

    def make_push():
        network = stream.ActivityClassifier(sites, fs_hz=fs_hz)
        return lambda x: network.push(by_site(x))

    expected = reference.motion.activity_probabilities(by_site(acc_g), fs_hz=fs_hz)
    np.testing.assert_allclose(in_blocks(make_push, acc_g, shares), expected, atol=1e-3)


def test_the_network_gives_no_label_to_the_wrong_unit():
    network = stream.ActivityClassifier(["wrist"], fs_hz=20)
    assert np.isnan(network.push({"wrist": 9.81 * moving(0, 400)})).all()


def heart_wave(kind, seed, fs_hz, bpm):
    beat_s = simulate.beat_times_s(np.full(30, bpm), seed)
    wave = getattr(simulate, kind)(beat_s, fs_hz=fs_hz, duration_s=30, seed=seed)
    return beat_s, wave.astype(np.float32)


@few
@given(seeds, st.sampled_from(["ecg", "ppg"]), st.sampled_from([100, 250]), st.floats(0, 3), cuts)
def test_the_detectors_are_their_twins(seed, kind, fs_hz, gap_s, shares):
    x = heart_wave(kind, seed, fs_hz, 50 + seed % 100)[1] * (-1) ** seed
    x[12 * fs_hz : int((12 + gap_s) * fs_hz)] = np.nan

    def make_push():
        detector = stream.BeatDetector(kind, fs_hz=fs_hz)
        return lambda block: detector.push(block)[0]

    if kind == "ecg":
        expected = reference.beats.detect_ecg(x, fs_hz=fs_hz, detector="causal")
    else:
        expected = _causal_ppg.pulses(x.astype(np.float64), fs_hz)
    assert len(expected) > 10
    np.testing.assert_allclose(in_blocks(make_push, x, shares), expected, atol=1)


@pytest.mark.parametrize("bpm", [45, 80, 150])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_causal_ppg_detector_finds_each_simulated_pulse(bpm, sign):
    beat_s, x = heart_wave("ppg", bpm, 64, bpm)
    indices, rr_ms = stream.BeatDetector("ppg", fs_hz=64).push(sign * x + 500)
    late = indices > 5 * 64
    assert late.sum() == pytest.approx((beat_s > 5).sum(), abs=1)
    assert rr_ms[late].mean() == pytest.approx(1000 * np.diff(beat_s[beat_s > 4]).mean(), rel=0.01)


def test_the_causal_ppg_detector_follows_the_batch_one_on_a_real_arm_at_rest(real_data):
    path = real_data / "devices/polar_sensor_logger/Polar_Sense_PPG.txt"
    (ppg,) = vo2kit.read(path).of_kind("ppg")
    indices, rr_ms = stream.BeatDetector("ppg", fs_hz=ppg.typical_hz).push(ppg.values)
    review = beats.review_ppg(ppg.values, fs_hz=ppg.typical_hz)
    assert len(indices) == pytest.approx(len(review.indices), rel=0.02)
    assert np.nanmean(rr_ms) == pytest.approx(np.nanmean(review.rr_ms), rel=0.02)


def test_no_interval_spans_a_gap():
    x = heart_wave("ecg", 0, 250, 60)[1]
    x[3000:3100] = np.nan
    indices, rr_ms = stream.BeatDetector("ecg", fs_hz=250).push(x)
    assert np.flatnonzero(np.isnan(rr_ms)).tolist() == [0, np.searchsorted(indices, 3000)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stream.Filter([[1, 0, 0, 2, 0, 0]]), "out of range"),
        (lambda: stream.Filter([1, 0, 0]), "rows of six"),
        (
            lambda: stream.Filter([[1, 0, 0, 1, 0, 0]]).process(np.ones((4, 3))),
            r"not \(samples, 1\)",
        ),
        (lambda: stream.Tilt().correct([[0, 0, 1]]), "no acceleration"),
        (lambda: stream.Counts(fs_hz=32, kind="actigraph"), "rate"),
        (lambda: stream.BeatDetector("ecg", fs_hz=25), "rate"),
        (lambda: stream.ActivityClassifier(["thigh", "foot"], fs_hz=50), "one to three"),
        (
            lambda: stream.ActivityClassifier("wrist", fs_hz=50).push({"foot": []}),
            "for each of wrist",
        ),
        (lambda: stream.Method("sprint", RUNNER), "choose from"),
        (lambda: stream.Method("squat", Person(), acc_fs_hz=50), "detail is missing"),
        (lambda: stream.Method("level", RUNNER, duration_s=1e30), "out of range"),
        (lambda: stream.Method("ruffier", RUNNER).push("hr", [60]), "with time_s"),
        (
            lambda: stream.Method("ruffier", RUNNER).push("hr", [60], time_s=[1, 2]),
            "1 values but 2",
        ),
        (lambda: stream.Method("workout", RUNNER, ppg_fs_hz=64).push("ppg", [1]), "does not take"),
        (lambda: stream.replay(simulate.squat().recording, RUNNER, "squat", block_s=0), "block_s"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(call, message):
    with pytest.raises(Vo2kitError, match=message):
        call()


def test_what_did_not_fit_is_refused_and_then_warned_of():
    test = simulate.ruffier()
    method = stream.Method("ruffier", test.person, duration_s=600)
    method.push("rr", test.recording.signals[0].values)
    before = method.estimate()
    with pytest.raises(stream.StreamError, match="full"):
        method.push("rr", np.full(200, 850))
    assert (codes(before), codes(method.estimate())) == (set(), {"signal_not_used"})


def test_a_sensor_that_starts_late_keeps_the_clock():
    acc, heart = simulate.treadmill(stages=0, sites=["tibia"], fs_hz=50).recording.signals
    late = Signal("acc", acc.values[500:], time_s=acc.times_s()[500:], site="tibia")
    found = [stream.replay(Recording([a, heart]), RUNNER, "treadmill") for a in (acc, late)]
    assert found[0].effort_s == found[1].effort_s


def test_the_wrappers_numbers_are_the_headers():
    header = (ROOT / "cpp/include/vo2kit/vo2kit.h").read_text()
    numbers = {name.lower(): int(n) for name, n in re.findall(r"VO2_(\w+) = (\d+)", header)}
    units = {
        "hr": "_bpm",
        "rr": "_ms",
        "speed": "_m_s",
        "altitude": "_m",
        "grade": "_pct",
        "power": "_w",
    }
    ours = {kind + units.get(kind, ""): n for kind, n in _for_c.SIGNALS.items()}
    ours |= _for_c.SITE_NUMBERS | _for_c.SPORT_NUMBERS | _for_c.SEXES
    ours |= {f"{name}_sensor": n for name, n in _abi.SENSORS.items()}
    ours |= {f"{name}_counts": n for name, n in _abi.COUNT_KINDS.items()}
    ours |= {f"model_{name.lower()}": n for name, n in _for_c.MODEL_FLAGS.items()}
    assert ours.items() <= numbers.items()
    version = re.search(r'^version = (".+")', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert f"#define VO2_VERSION {version}" in header


def test_estimating_does_not_load_the_streaming_extension():
    code = "import sys, vo2kit; vo2kit.estimate; print('vo2kit._stream' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
