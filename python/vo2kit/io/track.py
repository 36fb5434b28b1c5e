"""Collects one signal's samples piece by piece, with no second copy of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._convert import Floats
from ..errors import Vo2kitError
from ..recording import Signal
from . import limits, strays
from .options import AXES
from .part import Part

_NARROW_KINDS = ("acc", "counts", "ecg", "ppg")
ROUNDING_S = 0.00051
_FEWEST_FOR_A_GRID = 500
_FEWEST_TO_DIFFER = 20
_FALLS_PER_RISE = 4
_JITTER_S = 1.0
_WATCH_JITTER_S = 2.0
# A phone stamps a strap's beats as their packets arrive.
_BEAT_JITTER_S = 10.0
_STRIDE = 1 << 18


def strides(count: int) -> Iterator[slice]:
    """Cut rows into slices, so that temporary arrays stay small."""
    return (slice(first, min(count, first + _STRIDE)) for first in range(0, count, _STRIDE))


class Growing:
    """An array that grows in place. The system moves its pages, and does not copy them."""

    def __init__(self, dtype: type, *width: int, reserve: int = 0) -> None:
        self._array: NDArray[Any] = np.empty((reserve, *width), dtype)
        self.count = 0

    def room(self, rows: int) -> NDArray[Any]:
        """Return the next rows, to be filled. The view is good until the array next grows."""
        end = self.count + rows
        if end > len(self._array):
            self._array.resize((end + end // 64, *self._array.shape[1:]), refcheck=False)
        return self._array[self.count : end]

    def keep(self, rows: int) -> None:
        """Count rows that were filled."""
        self.count += rows
        limits.require_samples(self.count)

    def add(self, rows: NDArray[Any]) -> None:
        """Append rows."""
        self.room(len(rows))[:] = rows
        self.keep(len(rows))

    def finish(self) -> NDArray[Any]:
        """Return the rows, and give back what is left over."""
        self._array.resize((self.count, *self._array.shape[1:]), refcheck=False)
        return self._array


class _Times:
    """Times, held as a start and a rate for as long as they stay on that grid."""

    def __init__(self) -> None:
        self.grid: tuple[float, float] | None = None
        self._count = 0
        self._listed = Growing(np.float64)

    def _on_grid(self, rows: slice) -> Floats:
        start_s, rate_hz = self.grid or (0, 1)
        time_s = np.arange(rows.start, rows.stop, dtype=np.float64)
        time_s /= rate_hz
        time_s += start_s
        return time_s

    def _strays(self, time_s: Floats, rows: slice) -> bool:
        ahead_s = self._on_grid(rows)
        ahead_s -= time_s
        return bool(max(ahead_s.max(), -ahead_s.min()) > ROUNDING_S)

    def add(self, time_s: Floats, *, may_be_even: bool) -> None:
        span_s = float(time_s[-1]) - float(time_s[0])
        first_of_many = self._count == 0 and len(time_s) >= _FEWEST_FOR_A_GRID
        if may_be_even and first_of_many and 0 < span_s < np.inf:
            self.grid = float(time_s[0]), float(f"{(len(time_s) - 1) / span_s:.4g}")
        rows = slice(self._count, self._count + len(time_s))
        if self.grid and self._strays(time_s, rows):
            for earlier in strides(self._count):
                self._listed.add(self._on_grid(earlier))
            self.grid = None
        if not self.grid:
            self._listed.add(time_s)
        self._count = rows.stop

    def finish(self) -> Floats:
        return self._listed.finish()


def _present(kind: str, values: Floats) -> NDArray[np.bool_]:
    """Devices write zeros, 255 or -1 where they have no reading."""
    if values.ndim == 2:
        # Passes over the whole array are much faster than those down its columns.
        known, finite = np.ones(len(values), dtype=bool), np.isfinite(values)
        if not finite.all():
            known = finite[:, 0] & finite[:, 1] & finite[:, 2]
        if kind == "acc" and not (moved := values != 0).all():
            known &= moved[:, 0] | moved[:, 1] | moved[:, 2]
        return known
    if kind in ("hr", "rr"):
        return np.asarray(np.isfinite(values) & (values > 0) & ((values != 255) | (kind == "rr")))
    return np.asarray(np.isfinite(values) & ((values >= 0) | (kind != "speed")))


class Track:
    """One signal in the making. Missing samples are left out, or NaN if they come without times."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._dtype = np.float32 if kind in _NARROW_KINDS else np.float64
        self._values = Growing(self._dtype, *([3] if AXES[kind] > 1 else []))
        self._times: _Times | None = None
        self._any_present = False

    @property
    def count(self) -> int:
        """The samples so far."""
        return self._values.count

    def stacked(self, axes: Sequence[Floats]) -> Floats:
        """Return columns as the samples that `add` takes, already in the type that is kept."""
        with np.errstate(over="ignore"):
            return np.stack(axes, axis=1, dtype=self._dtype) if len(axes) > 1 else axes[0]

    def add_axes(self, axes: Sequence[Floats], time_s: Floats | None) -> None:
        """Add samples from a column for each axis. If none is missing, they are written once."""
        if len(axes) == 1:
            return self.add(axes[0], time_s)
        x, y, z = axes
        room = self._values.room(len(x))
        whole = _core.stack_axes(x, y, z, room) and (time_s is None or np.isfinite(time_s).all())
        if not whole or not len(room):
            return self.add(room.copy(), time_s)
        self._any_present = True
        if time_s is not None:
            self._add_times(time_s)
        return self._values.keep(len(room))

    def _add_times(self, time_s: Floats) -> None:
        self._times = self._times or _Times()
        self._times.add(time_s, may_be_even=self.kind != "rr")

    def add(self, values: ArrayLike, time_s: Floats | None = None) -> None:
        """Add samples, always with their times or always without."""
        with np.errstate(over="ignore"):
            samples: Floats = np.asarray(values, dtype=self._dtype)
        present = _present(self.kind, samples)
        if time_s is not None:
            present &= np.isfinite(time_s)
        self._any_present |= bool(present.any())
        if time_s is None:
            self._values.add(samples if present.all() else np.where(present, samples.T, np.nan).T)
        elif present.any():
            self._add_times(time_s if present.all() else time_s[present])
            self._values.add(samples if present.all() else samples[present])

    def finish(self) -> tuple[Floats, Floats | None]:
        """Return the samples and their listed times, to be changed in place before `add_to`."""
        listed = self._times and not self._times.grid
        return self._values.finish(), self._times.finish() if self._times and listed else None

    def add_to(
        self,
        part: Part,
        *,
        fs_hz: float | None = None,
        time_s: Floats | None = None,
        site: str | None = None,
    ) -> None:
        """Give the part the signal, if any sample is present. The options time untimed samples."""
        values, listed_s = self.finish()
        if not self._any_present:
            return
        start_s = 0.0
        if self._times and self._times.grid:
            start_s, fs_hz = self._times.grid
        elif (time_s := time_s if listed_s is None else listed_s) is not None:
            jitter_s = _BEAT_JITTER_S if self.kind == "rr" else _JITTER_S
            values, time_s = _in_order(values, time_s, jitter_s, part)
            if len(time_s) >= _FEWEST_TO_DIFFER and time_s[0] == time_s[-1]:
                raise Vo2kitError(
                    "All the times are the same, as when a spreadsheet has rounded them. Use the "
                    "original file, or give --column time= and --rate."
                )
            part.signals.append(Signal(self.kind, values, time_s=time_s, site=site))
            return
        if fs_hz is None and self.kind != "rr":
            raise Vo2kitError(
                f"The {self.kind} samples have no times. Add a column time_s, name the times with "
                "--column time=NAME, or give the samples per second with --rate."
            )
        rate_hz = None if self.kind == "rr" else fs_hz
        part.signals.append(Signal(self.kind, values, fs_hz=rate_hz, start_s=start_s, site=site))


def _in_order(values: Floats, time_s: Floats, jitter_s: float, part: Part) -> tuple[Floats, Floats]:
    """Turn a list that begins with the newest, leave out stray times, and hold a wavering clock."""
    falls = np.count_nonzero(time_s[1:] < time_s[:-1])
    if falls > 1 and falls > _FALLS_PER_RISE * np.count_nonzero(time_s[1:] > time_s[:-1]):
        values, time_s = values[::-1], time_s[::-1]
    with np.errstate(over="ignore", invalid="ignore"):
        kept = strays.rows_in_line(time_s, jitter_s, part)
    if not kept.all():
        values, time_s = values[kept], time_s[kept]
    limits.require_span(float(time_s.max()) - float(time_s.min()))
    latest_s = time_s[0]
    for rows in strides(len(time_s) if falls else 0):
        held_s = np.maximum(np.maximum.accumulate(time_s[rows]), latest_s)
        behind_s = held_s - time_s[rows]
        if (back_s := behind_s.max()) > jitter_s:
            raise strays.backwards(back_s, held_s[behind_s.argmax()] - time_s[0])
        if back_s > jitter_s / 2:
            part.warn("clock", "Its times step backwards in places; the rows' order was kept.")
        time_s[rows], latest_s = held_s, held_s[-1]
    return values, time_s


def logged_times(time_s: Floats, part: Part) -> Floats:
    """Return the times of a watch's records, with NaN for strays. A wavering clock is held."""
    time_s = strays.in_line(time_s, part, jitter_s=_WATCH_JITTER_S)
    return np.maximum(time_s, np.fmax.accumulate(time_s))


def add_columns(part: Part, columns: Mapping[str, Floats], time_s: Floats) -> None:
    """Add a signal of each kind that has samples, at times that are in line or NaN."""
    timed = np.isfinite(time_s)
    for kind, values in columns.items():
        if (present := _present(kind, values) & timed).any():
            samples = values[present].astype(np.float32 if kind in _NARROW_KINDS else np.float64)
            part.signals.append(Signal(kind, samples, time_s=time_s[present]))


def add_logged(part: Part, kind: str, values: ArrayLike, time_s: Floats) -> None:
    """Add a signal from a device's log, without the samples whose times are out of line."""
    add_columns(part, {kind: np.asarray(values, np.float64)}, strays.in_line(time_s, part))
