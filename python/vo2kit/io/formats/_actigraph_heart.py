"""The heart rates and beat intervals that an ActiGraph takes from a strap."""

import numpy as np

from ..._convert import Floats, Indices
from ..part import Part
from ..track import add_columns, logged_times

_RATE, _ANT, _BLUETOOTH = 4, 11, 14
_TICK_MS = 1000 / 1024
_ANT_BYTES = 5
# The flags of Bluetooth's Heart Rate Measurement.
_WIDE_RATE, _CONTACT_BITS, _NO_CONTACT, _ENERGY, _INTERVALS = 1, 6, 4, 8, 16


def _places(first: Indices, counts: Indices, step: int) -> tuple[Indices, Indices]:
    """Return the record and the place of each of the values that follow one another in records."""
    record = np.repeat(np.arange(len(first)), counts)
    before = np.cumsum(counts) - counts
    return record, first[record] + step * (np.arange(len(record)) - before[record])


class HeartRecords:
    """Keeps the strap's records as they come."""

    def __init__(self) -> None:
        self._records: list[Indices] = []
        self._payloads: list[bytes] = []

    def take(self, data: memoryview, table: Indices) -> None:
        """Take those of a piece of the log."""
        kind, _, first, size = table[:, 1:].T
        wanted = ((kind == _RATE) | (kind == _ANT) | (kind == _BLUETOOTH)) & (size > 0)
        if wanted.any():
            self._records.append(table[wanted][:, [1, 2, 4]])
            places = _places(first[wanted], size[wanted], 1)[1]
            self._payloads.append(np.frombuffer(data, np.uint8)[places].tobytes())

    def add_to(self, part: Part, zero_s: float | None) -> float | None:
        """Give the part the signals, timed from `zero_s` or else from their start. Return that."""
        if not self._records:
            return zero_s
        kind, second, size = np.concatenate(self._records).T
        # The padding keeps a record that is shorter than its flags say from reading past the end.
        data = np.frombuffer(b"".join([*self._payloads, b"\0\0"]), np.uint8)
        time_s = logged_times(second.astype(np.float64), part)
        zero_s = float(np.nanmin(time_s)) if zero_s is None else zero_s
        time_s = time_s - zero_s
        first = np.cumsum(size) - size

        def words(at: Indices) -> Indices:
            return data[at] + 256 * data[at + 1].astype(np.int64)

        flags = np.where(kind == _BLUETOOTH, data[first], 0)
        wide, at = flags & _WIDE_RATE, first + (kind == _BLUETOOTH)
        worn = (kind != _ANT) & (flags & _CONTACT_BITS != _NO_CONTACT) & (at + wide < first + size)
        bpm = np.where(worn, np.where(wide, words(at), data[at]), np.nan)
        add_columns(part, {"hr": bpm}, time_s)

        at = at + 1 + wide + 2 * (flags & _ENERGY > 0)
        counts = np.maximum(0, first + size - at) // 2 * (worn & (flags & _INTERVALS > 0))
        record, at = _places(at, counts, 2)
        ticks = words(at)
        if not len(record):
            record, at = _places(first, size // _ANT_BYTES * (kind == _ANT), _ANT_BYTES)
            new, ticks = _ant_intervals(words(at) % 256, words(at + 1), words(at + 3))
            record = record[new]
        known = np.isfinite(time_s[record]) & (ticks > 0)
        rr_ms = ticks[known] * _TICK_MS
        add_columns(part, {"rr": rr_ms}, _beat_times_s(rr_ms, time_s[record[known]]))
        return zero_s


def _ant_intervals(beat: Indices, previous: Indices, latest: Indices) -> tuple[Indices, Indices]:
    """Return the messages that tell of a new beat, and its interval, or 0 if that is not known.

    A strap repeats each message until the next beat. Not all give the previous beat's time.
    """
    new = np.flatnonzero((np.diff(beat, prepend=-1) != 0) | (np.diff(latest, prepend=-1) != 0))
    beat, previous, latest = beat[new], previous[new], latest[new]
    follows = np.diff(beat, prepend=beat[:1]) % 256 == 1
    ticks = (latest - np.where(previous > 0, previous, np.roll(latest, 1))) % 65_536
    return new, np.where((previous > 0) | follows, ticks, 0)


def _beat_times_s(rr_ms: Floats, second_s: Floats) -> Floats:
    """End the last beat of each second in its middle, with the earlier ones leading up to it."""
    summed_s = np.cumsum(rr_ms) / 1000
    last = np.searchsorted(second_s, second_s, "right") - 1
    return np.asarray(np.maximum.accumulate(second_s + 0.5 + summed_s - summed_s[last]))
