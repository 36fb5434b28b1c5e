"""An accelerometer's signal, checked and on an even grid."""

import math
from dataclasses import dataclass

import numpy as np

from .. import dsp, motion
from .._convert import Floats, Mask
from .._epochs import piles
from .._gravity import require_g
from ..errors import Vo2kitError
from ..models.shared import RULES
from ..recording import Signal
from .even import on_even_grid, sample_times_s, typical_rate_hz

RUNNING_HZ = 25
"""The rate at which the core finds strides."""


@dataclass(frozen=True)
class Acceleration:
    """Even samples with their gaps bridged, and a copy at a low rate for finding segments."""

    site: str | None
    start_s: float
    fs_hz: float
    values_g: Floats
    present: Mask
    coarse_hz: float
    coarse_g: Floats
    source: Signal

    def _rows(self, start_s: float, end_s: float, rate_hz: float) -> slice:
        return slice(*(max(0, round((t - self.start_s) * rate_hz)) for t in (start_s, end_s)))

    def coarse_between(self, start_s: float, end_s: float) -> Floats:
        """Return the low-rate samples of a span."""
        return self.coarse_g[self._rows(start_s, end_s, self.coarse_hz)]

    def measured_between(self, start_s: float, end_s: float) -> Floats:
        """Return the samples of a span, without those that are missing."""
        rows = self._rows(start_s, end_s, self.fs_hz)
        present = self.present[rows]
        return self.values_g[rows] if present.all() else self.values_g[rows][present]

    def missing_share(self, start_s: float, end_s: float) -> float:
        """Return the share of a span that has no samples."""
        count = np.count_nonzero(self.present[self._rows(start_s, end_s, self.fs_hz)])
        return max(0.0, 1 - int(count) / math.floor((end_s - start_s) * self.fs_hz + 1e-6))

    def covers(self, start_s: float, end_s: float) -> bool:
        """Tell whether a span has enough samples to be measured."""
        return self.missing_share(start_s, end_s) <= RULES.acc.most_missing

    def clipping(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Return the share of a span's samples that pile up at an extreme, and that extreme."""
        values_g = self.measured_between(start_s, end_s)
        if self.source.fs_hz is None:
            # Resampling smears the pile.
            first, end = np.searchsorted(self.source.times_s(), [start_s, end_s])
            values_g = self.source.values[first:end]
            values_g = values_g[np.isfinite(values_g).all(axis=1)]
        counts, tops_g = zip((0, 0.0), *piles(values_g), strict=True)
        return sum(counts) / len(values_g), max(tops_g)


def prepare(signal: Signal, *, coarse_hz: float) -> Acceleration:
    """Check the rate and the unit of an "acc" signal, and put it on an even grid."""
    time_s = np.empty(0) if signal.fs_hz else sample_times_s(signal)
    values_g, fs_hz = signal.values, signal.fs_hz or typical_rate_hz(time_s)
    lowest_hz, highest_hz = RULES.acc.rates_hz
    if not lowest_hz * RULES.acc.rate_slack <= fs_hz <= highest_hz:
        raise Vo2kitError(
            f"The acceleration has {fs_hz:.3g} samples a second; the methods take "
            f"{lowest_hz} to {highest_hz}. Check that its times are in seconds, not ms."
        )
    require_g(values_g, fs_hz)
    length_g = motion.magnitude(values_g)
    # Devices write zeros for samples that they did not take.
    present = (length_g > 0) & (length_g < RULES.acc.largest_g)
    if not present.any():
        raise Vo2kitError("The acceleration is all zeros or missing. Check the file's export.")
    start_s = signal.start_s
    if signal.fs_hz is None:
        time_s = time_s[present]
        values_g = on_even_grid(values_g[present], time_s, fs_hz, "acceleration")
        present, start_s = np.isfinite(values_g[:, 0]), float(time_s[0])
    values_g = _bridged(values_g, present)
    coarse_g = _coarse(values_g, fs_hz, coarse_hz)
    return Acceleration(signal.site, start_s, fs_hz, values_g, present, coarse_hz, coarse_g, signal)


def _coarse(acc_g: Floats, fs_hz: float, to_hz: float) -> Floats:
    """Means of blocks, at five times the wanted rate or more, spare the filter most of its work."""
    rows = 1 << max(0, int(fs_hz / (5 * to_hz)).bit_length() - 1)
    if rows > 1 and len(acc_g) >= rows:
        blocks_g = acc_g[: len(acc_g) // rows * rows].reshape(-1, 3 * rows)
        acc_g = blocks_g @ np.tile(np.eye(3, dtype=acc_g.dtype) / rows, (rows, 1))
        fs_hz /= rows
    return dsp.resample(acc_g, fs_hz=fs_hz, to_hz=to_hz).astype(np.float64)


def _bridged(values: Floats, present: Mask) -> Floats:
    """Return `values` with straight lines across its holes."""
    if present.all():
        return values
    filled = values.copy()
    known, unknown = np.flatnonzero(present), np.flatnonzero(~present)
    for column in filled.T:
        column[unknown] = np.interp(unknown, known, column[known])
    return filled
