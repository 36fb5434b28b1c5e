import numpy as np
import pytest

import simulated_wrists as wrists
from scoring import tally, window_rates_bpm
from vo2kit import Vo2kitError, beats, simulate


def errors_bpm(ppg, acc_g, beat_s, fs_hz=wrists.RATE_HZ):
    bpm = beats.ppg_heart_rate(ppg, fs_hz=fs_hz, acc_g=acc_g)
    return abs(bpm - window_rates_bpm(beat_s, len(bpm)))


@pytest.mark.parametrize("fs_hz", [25, 64, 1000])
@pytest.mark.parametrize(
    ("bpm", "diastolic"), [(35, 0.3), (60, 0), (60, 0.7), (100, 0.6), (170, 0.4), (220, 0.1)]
)
def test_each_beat_is_on_the_systolic_maximum(fs_hz, bpm, diastolic):
    beat_s = simulate.beat_times_s(np.full(60, bpm))
    x = simulate.ppg(beat_s, fs_hz=fs_hz, duration_s=60, diastolic=diastolic, noise=0)
    found = beats.detect_ppg(x, fs_hz=fs_hz)
    assert found / fs_hz == pytest.approx(beat_s, abs=0.02 + 1 / fs_hz)
    assert (x[found] >= np.maximum(x[found - 1], x[found + 1])).all()


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (-500, 250_000)])
def test_raw_light_intensity_gives_the_same_beats(scale, offset):
    beat_s = simulate.beat_times_s(np.full(60, 70))
    x = simulate.ppg(beat_s, fs_hz=100, duration_s=60)
    expected = beats.detect_ppg(x, fs_hz=100)
    assert np.array_equal(beats.detect_ppg(scale * x + offset, fs_hz=100), expected)


def test_an_irregular_pulse_on_a_deep_drift_is_followed():
    beat_s = np.cumsum(np.random.default_rng(0).uniform(0.45, 1.2, 150))
    x = simulate.ppg(beat_s, fs_hz=100, duration_s=beat_s[-1] + 1)
    x += 1.5 * np.sin(2 * np.pi * 0.15 * np.arange(len(x)) / 100)
    assert tally(beats.detect_ppg(x, fs_hz=100) / 100, beat_s)[1:] == (0, 0)


@pytest.mark.parametrize("seed", range(200, 204))
@pytest.mark.parametrize(
    ("make", "most_bpm"), [(wrists.intervals, 1.5), (wrists.ramp, 1.5), (wrists.arm_exercise, 4)]
)
def test_the_rate_is_tracked_through_the_cadence(make, most_bpm, seed):
    errors = errors_bpm(*make(seed))
    assert np.nanmean(errors) <= most_bpm
    assert np.isnan(errors).mean() <= (0.15 if make is wrists.arm_exercise else 0)


@pytest.mark.parametrize("seed", range(200, 204))
def test_a_buried_pulse_is_not_taken_for_its_second_harmonic(seed):
    errors = errors_bpm(*wrists.buried_pulse(seed))
    assert np.nanmax(errors) < 5
    assert np.isnan(errors).mean() < 0.2


def test_jolts_without_a_pulse_get_no_rate():
    rng = np.random.default_rng(0)
    ppg, acc_g = rng.normal(size=15_000), rng.normal([0, 0, 1], 0.3, (15_000, 3))
    assert np.isnan(beats.ppg_heart_rate(ppg, fs_hz=50, acc_g=acc_g)).all()


def test_without_the_accelerometer_the_stride_wins():
    ppg, acc_g, beat_s = wrists.intervals(1, artefact=4)
    assert errors_bpm(ppg, None, beat_s).mean() > 10 * errors_bpm(ppg, acc_g, beat_s).mean()


def test_dropouts_to_zero_are_mended():
    ppg, acc_g, beat_s = wrists.intervals(2)
    ppg = 1400 + 20 * ppg
    rng = np.random.default_rng(0)
    for first in rng.integers(0, len(ppg), 40):
        ppg[first : first + rng.integers(1, 20)] = 0
    assert errors_bpm(ppg, acc_g, beat_s).mean() < 1


@pytest.mark.parametrize("bpm", [36, 55, 90, 200])
def test_a_still_wrist_needs_no_accelerometer(bpm):
    beat_s = simulate.beat_times_s(np.full(60, bpm))
    ppg = simulate.ppg(beat_s, fs_hz=50, duration_s=60).astype(np.float32)
    track = beats.review_ppg_heart_rate(ppg, fs_hz=50)
    assert track.bpm.dtype == np.float32
    assert track.bpm == pytest.approx(bpm, abs=1)
    assert track.quality.min() > 0.9


def test_noise_has_a_low_quality_and_seldom_a_rate():
    track = beats.review_ppg_heart_rate(np.random.default_rng(0).normal(size=30_000), fs_hz=50)
    assert track.quality.max() < 0.5
    assert np.isnan(track.bpm).mean() > 0.9


@pytest.mark.parametrize(("samples", "windows"), [(0, 0), (799, 0), (800, 1), (999, 1), (1000, 2)])
def test_only_whole_windows_count(samples, windows):
    assert len(beats.ppg_heart_rate(np.zeros(samples), fs_hz=100)) == windows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"acc_g": np.ones((500, 3))}, "at the PPG's rate"),
        ({"acc_g": np.full((999, 3), 5.7)}, "divide m/s² by 9.81"),
        ({"window_s": 1}, "4 to 60"),
        ({"step_s": 0}, "step_s"),
        ({"fs_hz": 5}, "takes 20 to"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(Vo2kitError, match=message):
        beats.ppg_heart_rate(np.zeros(999), **{"fs_hz": 50} | options)


def test_real_exercise_keeps_its_ceiling(real_data):
    errors = {}
    for path in sorted((real_data / "exercise").glob("*.npz")):
        with np.load(path) as d:
            errors[path.stem] = errors_bpm(d["ppg"], d["acc_wrist"], d["beats"] / 256, fs_hz=256)
    assert np.nanmean(np.concatenate(list(errors.values()))) <= 4
    assert np.isnan(errors["s5_low_resistance_bike"]).all()
    assert np.isfinite([errors[f"s{person}_run"][:140] for person in (3, 4, 5)]).mean() > 0.95
