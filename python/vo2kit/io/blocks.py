"""Acceleration that a device stores in blocks, each with a time of its own."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._convert import Floats, Indices, Mask
from ..recording import Signal, ordered_signal
from . import limits
from .part import Part
from .source import PIECE_BYTES, Source
from .track import ROUNDING_S, Growing

# The core asks for room for a sample in every so many bytes.
_LEAST_SAMPLE_BYTES = 4

Decoder = Callable[[bytes, bool, Floats], tuple[NDArray[Any], int, int, int]]
"""One of the core's. The first column of its table counts each block's samples."""


class Blocks:
    """The samples of one file, decoded straight into the array that keeps them."""

    def __init__(self, source: Source, sample_bytes: float) -> None:
        self.missing = self.damaged = 0
        self._source = source
        expected = source.size / sample_bytes + min(source.size, 2 * PIECE_BYTES)
        self._values = Growing(np.float32, 3, reserve=int(min(expected, limits.SAMPLES)))

    def decode(
        self, decoder: Decoder, pieces: Iterable[bytes]
    ) -> Iterator[tuple[bytes, NDArray[Any], Floats]]:
        """Yield each piece's bytes, its table of blocks, and its samples to be scaled in place."""
        rest, last, following = b"", False, iter(pieces)
        while not last:
            piece = next(following, None)
            data, last = rest + (piece or b""), piece is None
            room = self._values.room(len(data) // _LEAST_SAMPLE_BYTES)
            table, used, missing, damaged = decoder(data, last, room)
            count = int(table[:, 0].sum())
            self._values.keep(count)
            rest, self.missing, self.damaged = (
                data[used:],
                self.missing + missing,
                self.damaged + damaged,
            )
            yield data, table, room[:count]
        self._source.damaged |= bool(rest)

    def add_to(
        self,
        part: Part,
        counts: Indices,
        start_s: Floats,
        rate_hz: Floats,
        *,
        site: str | None,
        held: Mask | None = None,
        drop_missing: bool = False,
    ) -> float | None:
        """Give the part the signal, from time 0, and return the start of its first block.

        A block that starts at NaN is left out. One that is `held` is not in the file: it repeats
        the sample before it.
        """
        kept = np.isfinite(start_s) & (counts > 0)
        if not kept.any() or self.missing == self._values.count:
            return None
        values = self._values.finish()
        if held is not None or counts[~kept].any():
            values = _arranged(values, counts, kept, np.zeros_like(kept) if held is None else held)
        zero_s = float(start_s[kept][0])
        counts, rate_hz = counts[kept], rate_hz[kept]
        start_s = np.maximum.accumulate(start_s[kept] - zero_s)
        limits.require_span(float(start_s[-1]))

        ends = np.cumsum(counts)
        firsts = ends - counts
        even = np.ptp(rate_hz) == 0 and abs(start_s - firsts / rate_hz).max() <= ROUNDING_S
        if even and not (drop_missing and self.missing):
            part.signals.append(Signal("acc", values, fs_hz=float(rate_hz[0]), site=site))
            return zero_s
        time_s = _core.sample_times(np.column_stack([counts, start_s, rate_hz]), len(values))
        if not (drop_missing and self.missing):
            bends = np.append(firsts, ends - 1)
            part.signals.append(ordered_signal("acc", values, time_s, bends, site))
        elif (present := ~np.isnan(values[:, 0])).any():
            part.signals.append(Signal("acc", values[present], time_s=time_s[present], site=site))
        return zero_s


def _arranged(values: Floats, counts: Indices, kept: Mask, held: Mask) -> Floats:
    """Return the samples of the kept blocks, copying a run of like blocks at a time."""
    sources, places = (np.append(0, np.cumsum(counts * used)) for used in (~held, kept))
    limits.require_samples(places[-1])
    arranged = np.empty((places[-1], 3), np.float32)
    edges = np.flatnonzero(np.diff(kept + 2 * held, prepend=-1, append=-1))
    for first, end in pairwise(edges):
        run = arranged[places[first] : places[end]]
        if len(run) and held[first]:
            for axis, value in enumerate(arranged[places[first] - 1]):
                run[:, axis] = value
        elif len(run):
            run[:] = values[sources[first] : sources[end]]
    return arranged
