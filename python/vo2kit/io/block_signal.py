"""Acceleration that is timed by the block, and whose samples may still be in their file."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np

from .. import _core
from .._convert import Floats, Indices
from ..recording import TYPICAL_ROWS, Signal, even_rate_hz, usual_rate_hz

_PIECE_ROWS = 1 << 18


class BlockSignal(Signal):
    """A signal that works out `time_s`, and reads `values`, only when they are asked for."""

    _rows: int
    _blocks: Floats | None
    """A row for each block: its samples, its start after the first, and its rate. None if even."""
    _read: Callable[[], Iterable[Floats]] | None

    @classmethod
    def of(
        cls, samples: Floats | Callable[[], Iterable[Floats]], blocks: Floats, site: str | None
    ) -> "BlockSignal":
        """Return the signal of these samples, or of those that a function reads piece by piece."""
        counts, start_s, rate_hz = blocks.T
        fs_hz: float | None = float(rate_hz[0])
        if len(blocks) > 1:
            ends = np.cumsum(counts)
            last_s = np.minimum(start_s + (counts - 1) / rate_hz, np.append(start_s[1:], np.inf))
            fs_hz = even_rate_hz(np.append(start_s, last_s), np.append(ends - counts, ends - 1))
        signal = cls.__new__(cls)
        vars(signal).update(kind="acc", fs_hz=fs_hz, site=site, start_s=0.0, _read=None)
        vars(signal).update(_rows=int(counts.sum()), _blocks=blocks if len(blocks) > 1 else None)
        vars(signal)["_read" if callable(samples) else "values"] = samples
        return signal

    @cached_property
    def values(self) -> Floats:
        """The samples, read now if they were left in the file."""
        assert self._read
        return gathered(self._read(), self._rows)

    @cached_property
    def time_s(self) -> Floats | None:
        """The time of each sample, unless they are even."""
        return None if self._blocks is None else self._times_of(self._blocks)

    def _times_of(self, blocks: Floats) -> Floats:
        return _core.sample_times(blocks + np.array([0, self.start_s, 0]), int(blocks[:, 0].sum()))

    def pieces(self) -> Iterator[Floats]:
        """Yield the samples, a few megabytes at a time if they are still in the file."""
        if not self._read or "values" in vars(self):
            yield self.values
            return
        # Short runs are joined, since each piece costs a filter its settling time.
        parts: list[Floats] = []
        rows = 0
        for part in self._read():
            if parts and rows + len(part) > _PIECE_ROWS:
                yield np.concatenate(parts) if len(parts) > 1 else parts[0]
                parts, rows = [], 0
            parts.append(part)
            rows += len(part)
        if parts:
            yield np.concatenate(parts)

    @property
    def rows(self) -> int:
        """How many samples there are."""
        return self._rows

    def rows_before(self, time_s: Floats) -> Indices:
        """Count the samples before each of these times."""
        if self._blocks is None or self.fs_hz is not None:
            return super().rows_before(time_s)
        counts, start_s, rate_hz = self._blocks.T
        block = np.maximum(0, np.searchsorted(start_s, time_s - self.start_s) - 1)
        inside = np.ceil((time_s - self.start_s - start_s[block]) * rate_hz[block] - 1e-6)
        before = np.cumsum(counts) - counts
        return np.asarray(before[block] + inside.clip(0, counts[block]), dtype=np.int64)

    @property
    def end_s(self) -> float:
        """When the signal ends."""
        if self._blocks is None or self.fs_hz is not None:
            return super().end_s
        count, start_s, rate_hz = self._blocks[-1]
        return float(self.start_s + start_s + (count - 1) / rate_hz)

    @property
    def typical_hz(self) -> float:
        """The rate; for uneven samples, about what it is outside their gaps."""
        if self._blocks is None or self.fs_hz is not None:
            return super().typical_hz
        first = self._blocks[: 1 + np.searchsorted(np.cumsum(self._blocks[:, 0]), TYPICAL_ROWS)]
        return usual_rate_hz(self._times_of(np.minimum(first, [TYPICAL_ROWS, np.inf, np.inf])))

    def shifted(self, by_s: float, *, in_place: bool = False) -> Signal:
        """Return the same samples, `by_s` seconds later."""
        moved = self._with(start_s=self.start_s + by_s)
        vars(moved).pop("time_s", None)
        return moved

    def _with(self, **fields: object) -> Signal:
        changed = super()._with(**fields)
        if "values" in fields:
            # Other samples have other blocks, so from here on it is a signal like any other.
            vars(changed).setdefault("time_s", self.time_s)
            object.__setattr__(changed, "__class__", Signal)
        return changed


def gathered(pieces: Iterable[Floats], rows: int) -> Floats:
    """Return the pieces as one array, without holding them all."""
    values, at = np.empty((rows, 3), np.float32), 0
    for piece in pieces:
        values[at : at + len(piece)] = piece
        at += len(piece)
    return values
