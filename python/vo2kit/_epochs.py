"""What the core's sums over epochs say: movement, stillness, non-wear and clipping."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from . import _core
from ._convert import Floats, Indices, Mask, as_number
from .errors import Vo2kitError

STILL_SD_G = 0.013
NON_WEAR_S = 3600
"""Both as in van Hees et al. 2013, PLoS ONE 8(4): e61691."""

NARROWEST_RANGE_G = 1.5
AT_THE_END = 0.998
_EPOCHS_TO_TELL_THE_RANGE = 100
# The band's filter has forgotten all that is older.
_SETTLE_S = 32


def even_edges(rows: int, fs_hz: float, epoch_s: float) -> Indices:
    """Return the row at which each whole epoch begins, and then where the last one ends."""
    epoch_rows = as_number(fs_hz, "fs_hz") * as_number(epoch_s, "epoch_s")
    if fs_hz <= 0 or not 1 <= epoch_rows < math.inf:
        raise Vo2kitError(
            f"An epoch of {epoch_s:g} s at {fs_hz:g} Hz holds no sample. Give a positive fs_hz "
            "and a longer epoch_s."
        )
    count = int((rows + 1e-7) / epoch_rows)
    return np.ceil(np.arange(count + 1) * epoch_rows - 1e-6).astype(np.int64)


@dataclass(frozen=True)
class Epochs:
    """Sums over the samples that were taken in each epoch."""

    acc_g: Floats
    edges: Indices
    rows: float
    """How many samples a whole epoch has."""
    sums: Floats
    """The samples; the rectified band; each axis; each axis squared; the largest size."""

    @property
    def samples(self) -> Floats:
        """How many there are, or NaN if over half are missing."""
        return np.where(self.sums[:, 0] >= self.rows / 2, self.sums[:, 0], np.nan)

    @property
    def movement_g(self) -> Floats:
        """The mean rectified acceleration from 0.25 to 9 Hz, summed over the axes."""
        return self.sums[:, 1] / self.samples

    @property
    def mean_g(self) -> Floats:
        """The mean of each axis."""
        return self.sums[:, 2:5] / self.samples[:, None]

    @property
    def variance_g2(self) -> Floats:
        """The variance of each axis."""
        return np.asarray(self.sums[:, 5:8] / self.samples[:, None] - np.square(self.mean_g))

    @property
    def still(self) -> Mask:
        """Whether two axes or all three show no more than a sensor's own noise."""
        x, y, z = (self.variance_g2 < STILL_SD_G**2).T
        return np.asarray((x & y) | (z & (x | y)))

    @property
    def clipped(self) -> Mask:
        """Whether a sample reaches the end of the range, as a pile of samples there shows it."""
        peak_g = self.sums[:, 8]
        looks_g = [self.acc_g[self.edges[i] : self.edges[i + 1]] for i in _highest(peak_g)]
        found = piles(np.concatenate(looks_g)) if looks_g else ()
        return peak_g >= AT_THE_END * min((range_g for _, range_g in found), default=math.inf)


def _highest(peak_g: Floats) -> Indices:
    """Return the epochs that show best where the sensor's range ends."""
    high = np.flatnonzero(peak_g >= NARROWEST_RANGE_G)
    return high[np.argsort(-peak_g[high], kind="stable")[:_EPOCHS_TO_TELL_THE_RANGE]]


def _stretches(pieces: Iterable[Floats], overlap: int) -> Iterator[tuple[int, Floats]]:
    """Yield each piece with its first row, and before it a short copy that spans its seam."""
    tail_g, first = np.empty((0, 3), np.float32), 0
    for piece_g in pieces:
        if len(tail_g):
            yield first - len(tail_g), np.concatenate([tail_g, piece_g[:overlap]])
        yield first, piece_g
        tail_g = np.concatenate([tail_g, piece_g[-overlap:]])[-overlap:]
        first += len(piece_g)


def epochs_of_pieces(pieces: Iterable[Floats], fs_hz: float, edges: Indices, rows: float) -> Epochs:
    """Sum over epochs a piece at a time, and keep only the samples that tell of clipping."""
    sums, looks, done = np.zeros((len(edges) - 1, 9)), dict[int, Floats](), 0
    overlap = int(_SETTLE_S * fs_hz + np.diff(edges).max(initial=1))
    for first, acc_g in _stretches(pieces, overlap):
        end = int(np.searchsorted(edges, first + len(acc_g), "right")) - 1
        if end > done:
            sums[done:end] = _core.epoch_sums(acc_g, fs_hz, edges[done : end + 1] - first)
            seen = np.append(np.fromiter(looks, np.int64), np.arange(done, end))
            looks = {
                i: looks[i] if i < done else acc_g[edges[i] - first : edges[i + 1] - first].copy()
                for i in sorted(seen[_highest(sums[seen, 8])].tolist())
            }
            done = end
    kept = np.zeros(len(edges), np.int64)
    kept[[i + 1 for i in looks]] = [len(look_g) for look_g in looks.values()]
    looks_g = np.concatenate([np.empty((0, 3), np.float32), *looks.values()])
    return Epochs(looks_g, np.cumsum(kept), rows, sums)


def piles(acc_g: Floats) -> Iterator[tuple[int, float]]:
    """Yield the samples and the size at each end of an axis at which samples pile up."""
    for axis in np.ascontiguousarray(acc_g.T):
        for side in (axis, -axis):
            top_g = float(np.fmax.reduce(side))
            at_top = int(np.count_nonzero(side >= AT_THE_END * top_g))
            just_below = int(np.count_nonzero(side >= 0.98 * top_g)) - at_top
            if top_g >= NARROWEST_RANGE_G and at_top >= max(10, 1.5 * just_below):
                yield at_top, top_g


def run_edges(mask: Mask) -> Indices:
    """Return a row with the start and the end of each run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def long_runs(mask: Mask, least: float) -> Mask:
    """Return `mask` without the runs of True that are shorter than `least`."""
    edges = run_edges(mask)
    kept = np.zeros(len(mask), dtype=bool)
    for first, end in edges[edges[:, 1] - edges[:, 0] >= least]:
        kept[first:end] = True
    return kept
