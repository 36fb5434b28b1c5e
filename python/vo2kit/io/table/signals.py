"""From a table's columns to its signals."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..._convert import Floats
from ...errors import Vo2kitError
from ...recording import Signal
from .. import guess
from ..options import Options
from ..part import Part
from ..source import Source
from ..track import Track
from ..units import FACTORS, USUAL_UNITS, unit_needed
from . import speed
from .cells import Numbers
from .clock import Ticks, Times, undo_daylight_saving
from .columns import Columns, recognise
from .layout import Layout
from .rows import Dates, Frame, feed

Spoiled = Sequence[Mapping[int, int]]
"""A row is spoiled if it has all the values, by their columns' places, of any one of these."""


class Collector:
    """Takes a table's rows, and makes its signals."""

    def __init__(
        self,
        layout: Layout,
        options: Options,
        ticks: Ticks | None = None,
        spoiled: Spoiled = (),
    ) -> None:
        self._header, self._options, self._spoiled = layout.header, options, spoiled
        self._found = found = recognise(layout.header, options, first_wins=layout.first_wins)
        speed.drop_without_unit(found)
        self.numbers = Numbers(options.decimal)
        self._times: Times | Ticks | None = ticks
        if "time" in found and (ticks is None or "time" in found.named):
            self._times = Times(layout.header, found, self.numbers, options.date_order)
        self._tracks = {
            kind: Track("speed" if kind in speed.KINDS else kind)
            for kind in found
            if kind != "time"
        }
        if not self._tracks:
            raise Vo2kitError(
                " ".join(found.notes)
                or f"None of the columns {', '.join(layout.header)[:120]} is a signal that vo2kit "
                "knows. Name them, as in --column hr=NAME."
            )
        self._untimed = self._left_out = 0

    @property
    def places(self) -> list[int]:
        """The columns that are needed."""
        paces = self._found["pace"].places if "pace" in self._found else ()
        return sorted(
            {*self.numeric_places(), *paces, *(self._times.places if self._times else ())}
        )

    @property
    def may_be_plain(self) -> bool:
        """Whether cells that are all numbers mean no more as text: a pace or a clock might."""
        return "pace" not in self._found and not self._found.other_times

    @property
    def dates(self) -> Dates | None:
        """The column of dates, once it is known that the core can read it."""
        return self._times.dates if self._times else None

    def numeric_places(self) -> Collection[int]:
        """Return the columns that are known to hold numbers."""
        places = {p for kind in self._tracks if kind != "pace" for p in self._found[kind].places}
        return places.union(*self._spoiled, self._times.numeric_places if self._times else ())

    def _column(self, frame: Frame, place: int, kind: str = "") -> Floats:
        if kind == "pace":
            return speed.minutes(frame[place], self._header[place], self.numbers)
        return self.numbers(frame[place], self._header[place])

    def take(self, frame: Frame) -> None:
        """Add some rows."""
        values = {
            kind: [self._column(frame, place, kind) for place in self._found[kind].places]
            for kind in self._tracks
        }
        time_s = self._times(frame) if self._times else None
        if time_s is not None and not np.isfinite(time_s).all():
            sampled = np.logical_or.reduce([np.isfinite(axes[0]) for axes in values.values()])
            self._untimed += int((sampled & ~np.isfinite(time_s)).sum())
        if self._spoiled:
            marks = [[self._column(frame, p) == v for p, v in s.items()] for s in self._spoiled]
            bad = np.any([np.all(each, axis=0) for each in marks], axis=0)
            values = {k: [np.where(bad, np.nan, x) for x in axes] for k, axes in values.items()}
            self._left_out += int(bad.sum())
        # Without times a row of NaN holds a sample's place, and an empty row does not.
        filled = None if time_s is not None else _filled(frame)
        for kind, axes in values.items():
            self._tracks[kind].add_axes([x if filled is None else x[filled] for x in axes], time_s)

    def finish(self, format_name: str) -> Part:
        """Return the signals."""
        part = Part(format_name, named_columns=self._found.named)
        part.used = {"decimal", *self._found}
        if self._times:
            part.clock = self._times.clock
            part.used |= {"date_order"} if self._times.takes_order else set()
        self._warn(part)
        for kind, track in self._tracks.items():
            time_s = track.finish()[1]
            if time_s is not None and part.clock.kind == "local" and self._options.zone:
                undo_daylight_saving(time_s, part.clock.zero_s, self._options.zone)
            before = len(part.signals)
            track.add_to(part, fs_hz=self._options.fs_hz)
            if len(part.signals) > before and kind in speed.KINDS:
                speed.derive(part, kind, self._found[kind])
            elif len(part.signals) > before and kind in FACTORS:
                part.signals[-1] = _in_our_unit(part, self._found[kind])
        if self._untimed and not part.signals:
            raise Vo2kitError(
                "No row has a time. Fill that column, or give --column time= and --rate."
            )
        if self._left_out and not part.signals:
            raise Vo2kitError("The sensor marked every sample as spoiled. Record again, at rest.")
        return part

    def _warn(self, part: Part) -> None:
        for note in self._found.notes:
            part.warn("column_not_used", note)
        for doubt in self._times.doubts if self._times else ():
            part.warn("clock", doubt)
        if self._untimed:
            part.warn("clock", f"{self._untimed} of its rows have no time, and were left out.")
        if self._left_out:
            message = f"The sensor marked {self._left_out} samples as spoiled; they were left out."
            part.warn("coverage", message)


def _filled(frame: Frame) -> NDArray[np.bool_] | None:
    """Return which rows have anything in them, or None if all do."""
    texts = (
        c.str.strip_chars().replace("", None) if c.dtype == pl.String else c for c in frame.values()
    )
    filled = np.logical_or.reduce([cells.is_not_null().to_numpy() for cells in texts])
    return None if filled.all() else filled


def _in_our_unit(part: Part, columns: Columns) -> Signal:
    signal = part.signals[-1]
    kind, unit = signal.kind, columns.unit
    if unit is None and columns.unknown_unit and kind != "acc":
        raise unit_needed(
            kind, f"The unit of the column {columns.name} is not one that vo2kit knows"
        )
    if unit is None and kind == "acc":
        unit = guess.acceleration_unit(
            signal.values, signal.typical_hz, linear=columns.without_gravity
        )
    if unit is None and kind == "rr":
        unit = guess.interval_unit(signal.values)
    if unit is None and kind not in USUAL_UNITS:
        raise unit_needed(
            kind, f"The column {columns.name} has no unit (--column {kind}= leaves it out)"
        )
    if (factor := FACTORS[kind][unit or USUAL_UNITS[kind]]) == 1:
        return signal
    with np.errstate(over="ignore"):
        np.multiply(signal.values, factor, out=signal.values)
    # Where timed intervals begin depends on the first one's length.
    return (
        Signal(kind, signal.values, time_s=signal.time_s)
        if kind == "rr" and signal.time_s is not None
        else signal
    )


def read_table(
    source: Source,
    layout: Layout,
    options: Options,
    format_name: str,
    *,
    ticks: Ticks | None = None,
    spoiled: Spoiled = (),
) -> Part:
    """Read a delimited text whose layout is known."""
    collector = Collector(layout, options, ticks, spoiled)
    feed(source, layout, collector)
    return collector.finish(format_name)
