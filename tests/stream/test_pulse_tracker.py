"""The causal tracker of a moving PPG: against its twin, the truth, and bad signals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simulated_wrists as wrists
from scoring import window_rates_bpm
from vo2kit import Vo2kitError, _stream, beats, simulate, stream
from vo2kit.reference import _causal_tracker

few = settings(max_examples=8)


def running(seed, fs_hz, seconds=40):
    """Stand for 10 s, and then run."""
    beat_s = simulate.beat_times_s(np.linspace(90, 110 + seed % 40, seconds), seed)
    cadence = np.where(np.arange(seconds) < 10, 0, 150 + seed % 25)
    ppg, acc_g = simulate.moving_wrist(beat_s, cadence, fs_hz=fs_hz, seed=seed)
    return ppg.astype(np.float32), acc_g.astype(np.float32)


def tracked(ppg, acc_g, fs_hz=wrists.RATE_HZ):
    return stream.PulseTracker(fs_hz=fs_hz).push(ppg, acc_g)


@few
@given(
    st.integers(0, 2**16),
    st.sampled_from([(20, 10), (25, 25), (64, 32), (55.3, 104)]),
    st.sampled_from([None, 0, 900, np.nan, np.inf]),
    st.sampled_from([0.05, 0.5, 3]),
    st.sampled_from([0, 0.5, 3]),
)
def test_it_equals_its_twin(seed, rates_hz, fault, fault_s, acc_hole_s):
    ppg_hz, acc_hz = rates_hz
    ppg, acc_g = 20 * running(seed, ppg_hz)[0] + 500, running(seed, acc_hz)[1]
    if fault is not None:
        ppg[int(15 * ppg_hz) : int((15 + fault_s) * ppg_hz)] = fault
    acc_g[27 * acc_hz : int((27 + acc_hole_s) * acc_hz), 1] = np.nan
    _, bpm, quality = _stream.PulseTracker(ppg_hz, acc_hz).push(ppg, acc_g).T
    expected = _causal_tracker.track(np.float64(ppg), ppg_hz, np.float64(acc_g), acc_hz)
    assert np.isfinite(bpm).sum() >= 3
    np.testing.assert_allclose(bpm, expected[0], atol=0.05)
    np.testing.assert_allclose(quality, expected[1], atol=0.02)


@few
@given(st.integers(0, 2**16))
def test_neither_the_blocks_nor_a_lead_of_ten_seconds_change_a_bit(seed):
    ppg, acc_g = running(seed, 64, 60)[0], running(seed, 10, 60)[1]
    rng, tracker = np.random.default_rng(seed), _stream.PulseTracker(64, 10)
    found, i, j = [], 0, 0
    while i < len(ppg) or j < len(acc_g):
        end = min(i + rng.choice([1, 50, 2000]), int((j / 10 + 10) * 64))
        found.append(tracker.push(ppg[i:end], acc_g[:0]))
        i = min(end, len(ppg))
        end = min(j + rng.choice([0, 7, 300]), int((i / 64 + 10) * 10))
        found.append(tracker.push(ppg[:0], acc_g[j:end]))
        j = min(end, len(acc_g))
    whole = _stream.PulseTracker(64, 10).push(ppg, acc_g)
    assert np.isfinite(whole).mean() > 0.9
    np.testing.assert_array_equal(np.concatenate(found), whole)


@pytest.mark.parametrize("fs_hz", [20, 25, 64, 125])
def test_each_rate_comes_with_the_last_sample_of_its_window(fs_hz):
    ppg, acc_g = running(0, fs_hz, 15)
    tracker = stream.PulseTracker(fs_hz=fs_hz)
    ends = [i + 1 for i in range(len(ppg)) for _ in tracker.push(ppg[i : i + 1], acc_g[i : i + 1])]
    assert ends == [s * fs_hz for s in (8, 10, 12, 14)]
    assert len(ends) == len(beats.ppg_heart_rate(ppg, fs_hz=fs_hz, acc_g=acc_g))


@pytest.mark.parametrize("make", [wrists.intervals, wrists.ramp])
def test_a_simulated_run_is_followed_through_the_cadence(make):
    ppg, acc_g, beat_s = make(100)
    bpm = tracked(ppg, acc_g)
    assert np.isfinite(bpm).mean() > 0.95
    assert np.nanmean(abs(bpm - window_rates_bpm(beat_s, len(bpm)))) < 1.5


@pytest.mark.parametrize(("scale", "offset"), [(1e-20, 0), (1e20, 0), (-500, 2_000_000)])
def test_the_unit_and_the_polarity_do_not_matter(scale, offset):
    ppg, acc_g = running(1, 50)
    expected = tracked(ppg, acc_g, 50)
    np.testing.assert_allclose(tracked(scale * ppg + offset, acc_g, 50), expected, atol=0.05)


def test_a_sensor_off_the_skin_gives_next_to_no_rates():
    rng, still_g = np.random.default_rng(0), np.tile([0.0, 0, 1], (25 * 600, 1))
    assert np.isfinite(tracked(rng.normal(size=len(still_g)), still_g, 25)).mean() < 0.03
    assert np.isnan(tracked(np.full(len(still_g), 7.0), still_g, 25)).all()


def test_it_recovers_from_a_stretch_of_nothing_but_spikes():
    (ppg, acc_g), tracker = running(0, 25), stream.PulseTracker(fs_hz=25)
    tracker.push(np.arange(1000) % 30 == 0, np.tile([0.0, 0, 1], (1000, 1)))
    np.testing.assert_allclose(tracker.push(ppg, acc_g)[-8:], tracked(ppg, acc_g, 25)[-8:], atol=1)


def test_without_the_acceleration_there_is_no_rate():
    ppg, acc_g = running(0, 25)
    assert np.isnan(tracked(ppg, np.nan * acc_g, 25)).all()
    time_s, bpm, _ = _stream.PulseTracker(25, 25).push(ppg, acc_g[:0]).T
    assert time_s.tolist() == list(range(4, 26, 2))
    assert np.isnan(bpm).all()


def test_after_a_long_gap_it_starts_anew():
    (ppg, acc_g), tracker = running(0, 25), stream.PulseTracker(fs_hz=25)
    tracker.push(*running(30, 25))
    tracker.push(np.full(1000, np.nan), np.full((1000, 3), np.nan))
    np.testing.assert_allclose(tracker.push(ppg, acc_g)[5:], tracked(ppg, acc_g, 25)[2:], atol=0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ppg, acc_g: tracked(ppg, 9.81 * acc_g), "Give it in g"),
        (lambda ppg, acc_g: tracked(ppg, acc_g[1:]), "side by side"),
        (lambda ppg, acc_g: tracked(ppg, acc_g, 15), "rate"),
    ],
)
def test_a_mistake_is_explained(call, message):
    with pytest.raises(Vo2kitError, match=message):
        call(*running(0, 25))


def test_a_real_ride_is_followed(real_data):
    data = np.load(real_data / "exercise/s3_high_resistance_bike.npz")
    bpm = tracked(data["ppg"].astype(float), data["acc_wrist"].astype(float), 256)
    assert np.isfinite(bpm).mean() > 0.7
    assert np.nanmean(abs(bpm - window_rates_bpm(data["beats"] / 256, len(bpm)))) < 2
