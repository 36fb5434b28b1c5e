"""From a raw ECG or PPG to beat intervals, or to a tracked heart rate."""

import numpy as np

from .. import beats
from .._convert import Floats
from ..errors import Vo2kitError
from ..models.shared import RULES
from ..recording import Recording, Signal
from .acceleration import prepare
from .even import on_even_grid, sample_times_s, typical_rate_hz

# A longer gap could hide a QRS complex.
_LONGEST_BRIDGED_GAP_S = {"ecg": 0.03, "ppg": 0.1}
_MOTION_HZ = 25


def _evenly(signal: Signal) -> tuple[Floats, float]:
    if signal.fs_hz is not None:
        return signal.values, signal.fs_hz
    time_s, name = sample_times_s(signal), signal.kind.upper()
    fs_hz = typical_rate_hz(time_s)
    if fs_hz == 0:
        raise Vo2kitError(f"All samples of the {name} have the same time. Give each its own.")
    present = np.isfinite(signal.values)
    present[0] = True
    gap_s = _LONGEST_BRIDGED_GAP_S[signal.kind]
    return on_even_grid(signal.values[present], time_s[present], fs_hz, name, gap_s), fs_hz


def nothing_found(signal: Signal) -> Vo2kitError:
    """Return the error for an ECG or a PPG without beats."""
    return Vo2kitError(
        f"The {signal.kind.upper()} shows no heart beats: it is flat, or only noise. Check the "
        "sensor's contact, the column, and that the times are in seconds."
    )


def intervals(signal: Signal) -> Signal:
    """Return the "rr" signal of an ECG or a PPG, with NaN across its unusable stretches."""
    values, fs_hz = _evenly(signal)
    review = (beats.review_ecg if signal.kind == "ecg" else beats.review_ppg)(values, fs_hz=fs_hz)
    if len(review.rr_ms) == 0:
        raise nothing_found(signal)
    return Signal("rr", review.rr_ms, time_s=signal.start_s + review.indices[1:] / fs_hz)


def companion(recording: Recording, ppg: Signal) -> Signal | None:
    """Return the accelerometer that best shows how a PPG moves. Any of them has the cadence."""
    shared_s = {
        acc: min(acc.end_s, ppg.end_s) - max(acc.start_s, ppg.start_s)
        for acc in recording.of_kind("acc")
    }
    sensors = [acc for acc, s in shared_s.items() if s > max(0, *shared_s.values()) / 2]
    nearest = (s for site in (ppg.site, "wrist") for s in sensors if site and s.site == site)
    return next(nearest, sensors[0] if sensors else None)


def tracked(ppg: Signal, acc: Signal) -> beats.RateReview:
    """Return the heart rate of a moving PPG each second, on the recording's clock."""
    values, fs_hz = _evenly(ppg)
    motion = prepare(acc, coarse_hz=_MOTION_HZ)
    rows = (ppg.start_s - motion.start_s + np.arange(len(values)) / fs_hz) * _MOTION_HZ
    axes_g = [np.interp(rows, np.arange(len(axis)), axis) for axis in motion.coarse_g.T]
    review = beats.review_ppg_heart_rate(values, fs_hz=fs_hz, acc_g=np.transpose(axes_g), step_s=1)
    if np.isfinite(review.bpm).sum() < RULES.heart.fewest_beats:
        raise nothing_found(ppg)
    return beats.RateReview(review.bpm, review.quality, ppg.start_s + review.time_s)
