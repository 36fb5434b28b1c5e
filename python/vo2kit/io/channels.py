"""The labelled channels of whole numbers that EDF and WFDB files hold, record by record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._convert import Floats
from ..errors import Vo2kitError
from . import guess, limits
from .options import Options
from .part import Part
from .table.columns import Columns, recognise
from .track import Track
from .units import FACTORS, USUAL_UNITS

_LEAD = re.compile(r"(lead ?|ml)?(i{1,3}|av[rlf]|v[1-6]?|mcl[1-6])", re.IGNORECASE)
_HUMAN_BPM = (20, 255)
_LEAST_HUMAN_SHARE = 0.8


@dataclass(frozen=True)
class Channel:
    """One signal of a file. Its value is `gain` times the stored number, plus `offset`."""

    label: str
    unit: str
    cells: slice
    """Where its samples are in each record."""
    gain: float
    offset: float
    file: str = ""
    """Of a recording that has several."""
    missing: int | None = None
    """The stored number that stands for no sample."""

    @property
    def per_record(self) -> int:
        """How many samples each record has."""
        return int(self.cells.stop - self.cells.start)

    @property
    def name(self) -> str:
        """What a table would call it."""
        # A Faros writes each interval where it ends, in a channel of zeros.
        name = "rr" if self.label.upper() == "HRV" else self.label
        name = f"ecg {name}" if _LEAD.fullmatch(name) else name
        return f"{name} ({self.unit})" if self.unit else name

    def values(self, records: NDArray[Any]) -> Floats:
        """Return its samples in some records."""
        stored = records[:, self.cells].ravel()
        with np.errstate(all="ignore"):
            values: Floats = stored * self.gain + self.offset
        return values if self.missing is None else np.where(stored == self.missing, np.nan, values)


class ChannelReader:
    """Takes records, and gives a part the signals whose labels we recognise."""

    def __init__(
        self, part: Part, channels: Sequence[Channel], record_s: float, options: Options
    ) -> None:
        self._part, self._record_s = part, record_s
        header = [channel.name for channel in channels]
        columns = {
            kind: tuple(f"ecg {n}" if _LEAD.fullmatch(n) else n for n in names)
            for kind, names in options.columns.items()
        } | dict.fromkeys(("time", "pace", "distance"), ())
        self._found = recognise(header, replace(options, columns=columns), first_wins=True)
        part.named_columns, part.used = self._found.named, set(self._found)
        self._channels = {k: [channels[p] for p in c.places] for k, c in self._found.items()}
        for kind, axes in list(self._channels.items()):
            if len({(c.per_record, c.file) for c in axes}) > 1 or not np.isfinite(axes[0].gain):
                self._leave_out(kind, "has no scale, or its axes differ in rate")
        self._tracks = {kind: Track(kind) for kind in self._channels}
        self._factors: dict[str, float] = {}
        self._labels = ", ".join(channel.label for channel in channels)[:120]
        self._require_any()

    @property
    def files(self) -> list[str]:
        """Those that hold a wanted channel."""
        return sorted({axes[0].file for axes in self._channels.values()})

    def require_samples(self, records: int) -> None:
        """Refuse at once what would turn out to be too long."""
        for axes in self._channels.values():
            limits.require_samples(records * axes[0].per_record)

    def _require_any(self) -> None:
        if not self._channels:
            raise Vo2kitError(
                " ".join(self._found.notes)
                or f"None of the channels {self._labels} is a signal that vo2kit knows. Name one, "
                "as in --column ecg=NAME."
            )

    def _leave_out(self, kind: str, why: str) -> None:
        self._found.notes.append(f"The channel {self._found[kind].name} {why}, and was left out.")
        del self._channels[kind]

    def take(self, records: NDArray[Any], onsets_s: Floats, file: str = "") -> None:
        """Add a file's next records, which begin at these times."""
        for kind, axes in list(self._channels.items()):
            if axes[0].file != file or not axes[0].per_record or not len(records):
                continue
            values = self._tracks[kind].stacked([channel.values(records) for channel in axes])
            step_s = self._record_s / axes[0].per_record
            if kind not in self._factors:
                self._factors[kind] = _factor(kind, self._found[kind], values, 1 / step_s)
            if not self._factors[kind]:
                self._leave_out(kind, f"is in no unit of {kind} (--unit gives one)")
                continue
            with np.errstate(all="ignore"):
                values *= self._factors[kind]
                time_s = (onsets_s[:, None] + step_s * np.arange(axes[0].per_record)).ravel()
            # Zero seldom falls exactly on a digital step.
            values = np.where(values < 1, 0, values) if kind in ("rr", "hr") else values
            self._tracks[kind].add(values, time_s)

    def finish(self) -> Part:
        """Return the part, with its signals."""
        self._require_any()
        for kind in self._channels:
            self._tracks[kind].add_to(self._part)
        for note in self._found.notes:
            self._part.warn("column_not_used", note)
        return self._part


def _factor(kind: str, columns: Columns, first: Floats, fs_hz: float) -> float:
    """Return what turns a channel's values into our unit, or 0 if that cannot be told."""
    if kind not in FACTORS or columns.unit:
        return FACTORS[kind][columns.unit] if columns.unit else 1
    if kind == "acc":
        try:
            return FACTORS[kind][guess.acceleration_unit(first, fs_hz, linear=False)]
        except Vo2kitError:
            return 0
    if kind == "hr":
        # Its unit has many spellings, and "pulse" may be the wave itself.
        human = (abs(first) < 1) | ((first >= _HUMAN_BPM[0]) & (first <= _HUMAN_BPM[1] + 1))
        return float(human.mean() > _LEAST_HUMAN_SHARE)
    return float(kind in USUAL_UNITS and not columns.unknown_unit)
