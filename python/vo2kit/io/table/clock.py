"""When each row of a table is: from its time column, its dates, and a clock beside them."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import polars as pl

from ..._convert import Floats
from ...errors import Vo2kitError
from ..dates import zone_offset_s
from ..part import Clock
from .cells import Numbers, trimmed
from .columns import Columns, Found
from .rows import Dates, Frame
from .times import TimeColumn

_DATE_COLUMNS = ("date", "datum")
_WORTH = {"utc": 3, "local": 2, "time_of_day": 1}
_IN_STEP_S = 2.0
_JUDGED_ROWS = 1000
_SHORTEST_SIGNED_TURN = 1 << 16
_LIKE_A_CLOCK = re.compile(r"\d{4}.*\d:\d\d|\d:\d\d.*\d{4}|^1([., \xa0\u202f]?\d{3}){3}")


class Times:
    """Reads the times of a table's rows.

    Elapsed time often stands beside a real clock. The first rows show whether that clock can
    serve in its place, or is too coarse or jittery and says only when the elapsed time began.
    """

    def __init__(
        self, header: Sequence[str], found: Found, numbers: Numbers, date_order: str | None
    ) -> None:
        self._new: Callable[[Columns], TimeColumn] = lambda columns: TimeColumn(
            columns, found, numbers, date_order
        )
        self._columns, self._others = found["time"], found.other_times
        self._read = self._new(self._columns)
        self._of_readings = not found.keys() & {"acc", "ecg", "ppg", "rr"}
        self._beside: tuple[TimeColumn, float] | None = None
        dates = (p for p, name in enumerate(header) if name.lower() in _DATE_COLUMNS)
        self._date_places = [p for p in dates if (p,) != self._columns.places][:1]
        self.doubts: list[str] = []

    @property
    def clock(self) -> Clock:
        """What the time 0 is."""
        if self._beside is None:
            return self._read.clock
        other, ahead_s = self._beside
        return replace(other.clock, zero_s=other.clock.zero_s + ahead_s)

    @property
    def takes_order(self) -> bool:
        """Whether its dates are of a form that `date_order` applies to."""
        return (self._beside[0] if self._beside else self._read).takes_order

    @property
    def places(self) -> list[int]:
        """The columns that the next rows must have."""
        places = [columns.places[0] for columns in (self._columns, *self._others)]
        return places + (self._date_places if self._others or not self._read.numeric else [])

    @property
    def numeric_places(self) -> Collection[int]:
        """The columns that are known to hold numbers."""
        return self._columns.places if self._read.numeric else ()

    @property
    def dates(self) -> Dates | None:
        """The column of dates, once it is known that the core can read it."""
        form = self._read.plain_dates
        return form and (self._columns.places[0], *form)

    def __call__(self, frame: Frame) -> Floats:
        """Return the times of the next rows, with NaN where there is none."""
        time_s = self._read(self._cells(frame, self._columns))
        others, self._others = self._others, []
        for columns in others:
            if _worth(self.clock) < _WORTH["utc"]:
                time_s = self._with_clock(columns, self._cells(frame, columns), time_s)
        return time_s

    def _cells(self, frame: Frame, columns: Columns) -> pl.Series:
        cells = frame[columns.places[0]]
        if self._date_places and self._date_places[0] in frame and cells.dtype == pl.String:
            of_day = cells.str.contains(r"^\s*[0-9]+:[0-9]+(:|\s*$)").any()
            dates = frame[self._date_places[0]].cast(str).str.strip_chars()
            if of_day and dates.null_count() - cells.null_count() < len(cells) / 2:
                return dates + " " + cells.str.strip_chars()
        return cells

    def _with_clock(self, columns: Columns, cells: pl.Series, time_s: Floats) -> Floats:
        other = self._new(columns)
        try:
            other_s = other(cells)
        except Vo2kitError:
            if any(map(_LIKE_A_CLOCK.search, trimmed(cells[:1].cast(str)).drop_nulls())):
                self._doubt(columns, f"holds {cells[0]!r:.40}, which cannot be read")
            return time_s
        both = np.isfinite(time_s + other_s)
        if _worth(other.clock) <= _worth(self.clock) or not both.any():
            return time_s
        own_s, theirs_s = time_s[both], other_s[both]
        ticks = np.flatnonzero(np.diff(theirs_s, prepend=theirs_s[0]))
        if self._of_readings and len(ticks) + 1 >= len(np.unique(own_s)):
            # A stopwatch may stand still in a pause.
            self._columns, self._read, self._beside = columns, other, None
            return other_s
        # A coarse clock is right just as it ticks.
        ahead_s = (theirs_s - own_s)[ticks]
        if not len(ticks) or np.subtract(*np.percentile(ahead_s, [90, 10])) > _IN_STEP_S:
            self._doubt(columns, f"does not keep step with {self._columns.name}")
        else:
            self._beside = other, float(np.median(ahead_s[:_JUDGED_ROWS]))
        return time_s

    def _doubt(self, columns: Columns, why: str) -> None:
        self.doubts.append(
            f"The column {columns.name} {why}, so it was not taken as the file's clock. If it is, "
            "name it with --column time=NAME."
        )


class Ticks:
    """Times a table's rows by a device's counter, which starts again after `turn` ticks."""

    clock = Clock()
    takes_order = False
    dates = None
    doubts: Sequence[str] = ()

    def __init__(
        self, place: int, name: str, rate_hz: float, turn: int, decimal: str | None = None
    ) -> None:
        self._decimal = decimal
        self.places = self.numeric_places = [place]
        self._name, self._rate_hz, self._turn = name, rate_hz, turn
        self._last: float | None = None
        self._total = 0.0

    def __call__(self, frame: Frame) -> Floats:
        """Return the times of the next rows, with NaN where there is none."""
        ticks = Numbers(self._decimal)(frame[self.places[0]], self._name, times=True)
        known, time_s = np.isfinite(ticks), np.full(len(ticks), np.nan)
        if known.any():
            counts = ticks[known] % self._turn
            steps = np.diff(counts, prepend=counts[0] if self._last is None else self._last)
            # A long counter that falls a little has a stray value. A short one has lost samples.
            back = self._turn // 2 if self._turn >= _SHORTEST_SIGNED_TURN else 0
            totals = self._total + np.cumsum((steps + back) % self._turn - back)
            self._last, self._total = float(counts[-1]), float(totals[-1])
            time_s[known] = totals / self._rate_hz
        return time_s


def _worth(clock: Clock) -> int:
    # In its first hour, a time of day is more likely a stopwatch's.
    return 0 if clock.kind == "time_of_day" and clock.zero_s < 3600 else _WORTH.get(clock.kind, 0)


def undo_daylight_saving(time_s: Floats, zero_s: float, zone: tzinfo) -> None:
    """Keep the times on the clock of the first, if the zone's clocks changed while they ran."""
    steps_s = np.diff(time_s)
    for at in np.flatnonzero(abs(steps_s) > 900)[:_JUDGED_ROWS] + 1:
        # A stray time changes nothing, since the next step undoes its own.
        if abs(time_s[at - 1 : at + 1]).max() > 366 * 86_400 or (
            at < len(steps_s) and steps_s[at] * steps_s[at - 1] < -(900**2)
        ):
            continue
        before_s, step_s = zero_s + time_s[at - 1], steps_s[at - 1]
        after_s = before_s + (step_s if step_s > 0 else 3600)
        change_s = zone_offset_s(zone, after_s) - zone_offset_s(zone, before_s)
        if change_s * step_s > 0 and abs(step_s) > abs(change_s) / 2:
            time_s[at:] -= change_s
            return
