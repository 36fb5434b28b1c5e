"""Puts a sampled signal on an even grid, with NaN in its gaps."""

import numpy as np

from .. import dsp
from .._convert import Floats
from ..errors import Vo2kitError
from ..recording import Signal

_LONGEST_BRIDGED_GAP_S = 0.1


def sample_times_s(signal: Signal) -> Floats:
    """Return the times, with each packet that shares one spread evenly up to the next."""
    time_s = signal.times_s()
    firsts = np.flatnonzero(np.diff(time_s, prepend=-np.inf))
    if len(firsts) in (1, len(time_s)):
        return time_s
    counts, spans_s = np.diff(firsts, append=len(time_s)), np.diff(time_s[firsts])
    step_s = float(np.median(spans_s) / counts[:-1].mean())
    # A packet does not stretch across a gap.
    fills = np.append(spans_s < 2 * np.maximum(counts[:-1] * step_s, np.median(spans_s)), False)
    steps_s = np.where(fills, np.append(spans_s, 0) / counts, step_s)
    places = np.arange(len(time_s)) - firsts.repeat(counts)
    return np.asarray(np.maximum.accumulate(time_s + places * steps_s.repeat(counts)))


def typical_rate_hz(time_s: Floats) -> float:
    """Return the mean rate outside the gaps."""
    steps_s = np.diff(time_s)
    if not steps_s.any():
        return 0.0
    usual_s = float(np.median(steps_s[steps_s > 0]))
    return float(1 / steps_s[steps_s <= max(_LONGEST_BRIDGED_GAP_S, 2.5 * usual_s)].mean())


def on_even_grid(
    values: Floats, time_s: Floats, fs_hz: float, what: str, gap_s: float = _LONGEST_BRIDGED_GAP_S
) -> Floats:
    """Return samples at `fs_hz` from the first time on."""
    if (time_s[-1] - time_s[0]) * fs_hz > 10 * len(time_s) + 1e7:
        raise Vo2kitError(f"The {what} is nearly all gaps. Cut the file to the test.")
    return dsp.resample(values, time_s=time_s, to_hz=fs_hz, max_gap_s=max(gap_s, 2.5 / fs_hz))
