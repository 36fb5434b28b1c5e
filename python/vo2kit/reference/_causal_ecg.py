"""The twin of the causal ECG detector."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._convert import Floats, Indices
from . import dsp
from ._reduced import runs


@dataclass
class _Rhythm:
    """What the last beats lead the detector to expect. The interval is in samples."""

    heights: list[float]
    interval: float
    jitter: float = 0.4
    clutter: float = 0.0
    rejected: float = 0.0

    @property
    def usual(self) -> float:
        return sorted(self.heights)[2]

    def score(self, peak: float, mean: float, gap: int, *, on_t_wave: bool) -> float:
        """Return a peak's height over its bar."""
        due, height = gap / self.interval, peak / self.usual
        bar = (0.13 + 0.93 * mean / self.usual + 0.68 * self.clutter) / max(1, due - 1.3)
        if on_t_wave:
            bar = max(bar, 0.53 * min(1, self.heights[0] / self.usual))
        early = min(1, max(0, (0.9 - due) / 0.3))
        bar += 9 * self.clutter * early / (1 + (self.jitter / 0.15) ** 2)
        return min(height, 1.15) / bar + height / 1000

    def accept(self, peak: float, change: float) -> None:
        self.heights = [peak, *self.heights[:4]]
        self.jitter += 0.09 * (min(abs(change), 1) - self.jitter)
        self.interval *= 1 + min(0.31 * self.jitter, max(-0.31 * self.jitter, change / 2))
        self.clutter += 0.03 * (self.rejected - self.clutter)
        self.rejected = 0.0

    def reject(self, peak: float, change: float) -> None:
        if abs(peak / self.usual - 1) < 0.25 and abs(change + 0.5) < 0.1:
            self.jitter += 0.1
        else:
            self.rejected = max(self.rejected, min(peak / self.usual, 1))


def _follow(x: Floats, fs_hz: float, first: int) -> tuple[list[int], int]:
    """Return the beats from a fresh start at `first`, and the sample at which to start again."""

    def longer(samples: int, seconds: float) -> bool:
        return samples > seconds * fs_hz + 0.499

    y = x[first:] - x[first]
    band = dsp.sosfilt(dsp.butter(2, (8.5, 35), fs_hz=fs_hz, kind="bandpass"), y)
    envelope = dsp.sosfilt(dsp.butter(2, 6, fs_hz=fs_hz), abs(band)).tolist()
    size = abs(dsp.sosfilt(dsp.butter(1, 1.5, fs_hz=fs_hz, kind="highpass"), y)).tolist()
    beats: list[int] = []
    rhythm, mean, score = _Rhythm([0.0] * 5, fs_hz), 0.0, 0.0
    largest = last_beat = peak_at = place = 0
    for i, now in enumerate(envelope):
        mean += (now - mean) / min(i + 1, 2 * fs_hz)
        if not longer(i + 1, 1.5):
            rhythm.heights, last_beat = [max(rhythm.heights[0], now)] * 5, i
        elif longer(i - last_beat, 4):
            return beats, first + i + 1
        elif max(envelope[i - 2], mean) < envelope[i - 1] >= now:
            gap = i - 1 - last_beat
            rival = rhythm.score(envelope[i - 1], mean, gap, on_t_wave=not longer(gap, 0.36))
            if rival > score:
                score, peak_at, place = rival, i - 1, largest
        largest = i if longer(i - largest, 0.14) or size[i] >= size[largest] else largest
        if score > 0 and longer(i - peak_at, 0.19):
            change = min(peak_at - last_beat, 2 * fs_hz) / rhythm.interval - 1
            if score > 1:
                rhythm.accept(envelope[peak_at], change)
                last_beat, flutter_s = peak_at, max(0, 0.3 - rhythm.interval / fs_hz)
                if rhythm.usual > (1.3 + 1.9 * rhythm.jitter + 11 * flutter_s) * mean:
                    beats.append(first + place)
            else:
                rhythm.reject(envelope[peak_at], change)
            score = 0.0
    return beats, len(x)


def review(x: Floats, fs_hz: float) -> tuple[Indices, Indices]:
    """Return the beats, and the unusable spans."""
    rows, present = np.arange(len(x)), np.isfinite(x)
    known = np.maximum.accumulate(np.where(present, rows, -(2**20)))
    held = np.where(known < 0, 0, x[np.maximum(known, 0)])
    changed = np.maximum.accumulate(np.where(np.diff(held, prepend=0) != 0, rows, -1))
    live = (rows - known <= 0.02 * fs_hz + 0.499) & (rows - changed <= 1.5 * fs_hz + 0.499)
    beats: list[int] = []
    for first, end in runs(live).tolist():
        while first < end:
            found, first = _follow(held[:end], fs_hz, first)
            beats += found

    reach, unusable = int(0.2 * fs_hz), np.zeros(len(x), dtype=bool)
    for a, b in pairwise([-reach, *beats, len(x) + reach]):
        if not beats or b - a > 3 * fs_hz or not present[max(0, a) : b].all():
            unusable[a + reach : b - reach] = True
    return np.array(beats, dtype=np.int64), runs(unusable)
