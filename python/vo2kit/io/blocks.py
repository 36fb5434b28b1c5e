"""Acceleration that a device stores in blocks, each with a time of its own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._convert import Floats, Indices, Mask
from ..errors import Vo2kitError
from ..recording import Signal
from . import limits
from .block_signal import BlockSignal, gathered
from .part import Part
from .source import PIECE_BYTES, Source
from .track import ROUNDING_S, Growing

# The core asks for room for a sample in every so many bytes.
_LEAST_SAMPLE_BYTES = 4
# A smaller file is quicker to hold than to read twice.
_LEAST_LAZY_BYTES = 32 << 20
# A decoder leaves over less than this.
_SEAM_BYTES = 1 << 17
_HELD_ROWS = 1 << 18

Table = NDArray[Any]
"""A row for each block. The first column counts its samples."""
Decoder = Callable[[memoryview, bool, Floats], tuple[Table, int, int, int]]


@dataclass(frozen=True)
class Encoding:
    """How a format's bytes become samples."""

    decoder: Decoder
    sample_bytes: float
    """The fewest that a sample takes."""
    to_g: Callable[[Floats], None] = lambda _: None
    """Converts what the decoder gives, in place."""
    header_bytes: int = 0
    skimmer: Decoder | None = None
    """Gives the same blocks sooner, without their samples."""

    def decoded(
        self, pieces: Iterable[bytes], room: Callable[[int], Floats]
    ) -> Iterator[tuple[memoryview, Table, Floats, list[int]]]:
        """Yield each piece, its blocks, its samples, and how much was cut, missing and damaged."""
        rest = memoryview(b"")
        for number, piece in enumerate(chain(pieces, [None])):
            fresh, last = (
                memoryview(piece or b"")[0 if number else self.header_bytes :],
                piece is None,
            )
            while True:
                # Only the start of a piece is copied to join what the one before left over.
                joined = fresh[:_SEAM_BYTES] if rest else fresh
                data = memoryview(b"".join([rest, joined])) if rest else fresh
                samples = room(len(data) // _LEAST_SAMPLE_BYTES)
                table, used, missing, damaged = self.decoder(data, last, samples)
                left = len(data) - used
                yield (
                    data,
                    table,
                    samples[: int(table[:, 0].sum())],
                    [left * last, missing, damaged],
                )
                if len(joined) == len(fresh):
                    rest = data[used:]
                    break
                rest, fresh = data[:0], fresh[len(joined) - left :]


def _new_room(rows: int) -> Floats:
    return np.empty((rows, 3), np.float32)


class Blocks:
    """The samples of one file, decoded straight into the array that keeps them.

    With `lazy` those of a long file are not kept, and the signal decodes them again when asked.
    """

    def __init__(self, source: Source, encoding: Encoding, *, lazy: bool) -> None:
        self.rows = self.missing = self.damaged = 0
        self._source, self._encoding = source, encoding
        self._again = source.again if lazy and source.size >= _LEAST_LAZY_BYTES else None
        expected = 0 if self._again else source.size / encoding.sample_bytes
        spare = min(source.size, 2 * PIECE_BYTES) // _LEAST_SAMPLE_BYTES
        self._values = Growing(np.float32, 3, reserve=int(min(expected + spare, limits.SAMPLES)))

    def __iter__(self) -> Iterator[tuple[memoryview, Table]]:
        """Yield each piece of the file, and its blocks."""
        encoding = self._encoding
        if self._again and encoding.skimmer:
            encoding = replace(encoding, decoder=encoding.skimmer)
        decoded = encoding.decoded(self._source.pieces(), self._values.room)
        for data, table, samples, (cut, missing, damaged) in decoded:
            self._source.damaged |= bool(cut)
            self.missing += missing
            self.damaged += damaged
            self.rows += len(samples)
            # The reader may learn the scale from this very piece.
            yield data, table
            if not self._again:
                encoding.to_g(samples)
                self._values.keep(len(samples))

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
        the sample before it. Missing samples stay NaN if the file is read lazily.
        """
        kept = np.isfinite(start_s) & (counts > 0)
        if not kept.any() or self.missing == self.rows:
            return None
        runs = _runs(counts, kept, np.zeros_like(kept) if held is None else held)
        if not kept.all():
            counts, start_s, rate_hz = counts[kept], start_s[kept], rate_hz[kept]
        limits.require_samples(rows := int(counts.sum()))
        zero_s = float(start_s[0])
        blocks = _joined(counts, start_s, rate_hz)
        limits.require_span(float(blocks[-1, 1]))
        if self._again:
            read = partial(_read_again, self._encoding, self._again, runs)
            part.signals.append(BlockSignal.of(read, blocks, site))
            return zero_s
        values = self._values.finish()
        if len(runs) > 1:
            values = gathered(_arranged([values], runs), rows)
        signal: Signal = BlockSignal.of(values, blocks, site)
        if drop_missing and self.missing:
            if not (present := ~np.isnan(values[:, 0])).any():
                return None
            signal = Signal("acc", values[present], time_s=signal.times_s()[present], site=site)
        part.signals.append(signal)
        return zero_s


def _joined(counts: Indices, start_s: Floats, rate_hz: Floats) -> Floats:
    """Return the table of blocks, in which those that simply follow one another are one."""
    apart_s = np.diff(start_s)
    apart_s -= counts[:-1] / rate_hz[:-1]
    firsts = np.append(0, np.flatnonzero((apart_s != 0) | (rate_hz[1:] != rate_hz[:-1])) + 1)
    counts, rate_hz = np.add.reduceat(counts, firsts), rate_hz[firsts]
    start_s = np.maximum.accumulate(start_s[firsts] - start_s[0])
    off_s = abs(start_s - (np.cumsum(counts) - counts) / rate_hz).max()
    if np.ptp(rate_hz) == 0 and off_s <= ROUNDING_S:
        return np.array([[counts.sum(), 0, rate_hz[0]]])
    return np.column_stack([counts, start_s, rate_hz])


def _runs(counts: Indices, kept: Mask, held: Mask) -> list[tuple[int, bool, bool]]:
    """Return the samples of each run of like blocks, and whether it is kept and held."""
    firsts = np.append(0, np.flatnonzero((kept[1:] != kept[:-1]) | (held[1:] != held[:-1])) + 1)
    columns = np.add.reduceat(counts, firsts), kept[firsts], held[firsts]
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _arranged(pieces: Iterable[Floats], runs: list[tuple[int, bool, bool]]) -> Iterator[Floats]:
    """Yield the file's samples without those that are left out, and with those that are held."""
    following, rest, latest = filter(len, pieces), _new_room(0), _new_room(0)
    for count, kept, held in runs:
        while count:
            if held:
                part = latest[-1:].repeat(min(count, _HELD_ROWS), axis=0)
            else:
                rest = rest if len(rest) else next(following, rest)
                part, rest = rest[:count], rest[count:]
            if not len(part):
                raise Vo2kitError("A file changed while it was being read. Try again.")
            count -= len(part)
            if kept:
                yield (latest := part)


def _read_again(
    encoding: Encoding, again: Callable[[], Iterable[bytes]], runs: list[tuple[int, bool, bool]]
) -> Iterator[Floats]:
    def pieces() -> Iterator[Floats]:
        for _, _, samples, _ in encoding.decoded(Source(again()).pieces(), _new_room):
            encoding.to_g(samples)
            yield samples

    try:
        yield from _arranged(pieces(), runs)
    except OSError as error:
        raise Vo2kitError(f"Cannot read {error.filename} again: {error.strerror}.") from None
