"""A table's time column: numbers in any unit, dates, or times of day."""

import re
from collections import Counter
from collections.abc import Callable, Collection

import numpy as np
import polars as pl

from ..._convert import Floats
from ...errors import Vo2kitError
from ..dates import UNIX_S, offset_s
from ..part import Clock
from ..units import FACTORS, unit_needed
from .cells import BadCellError, Numbers, require_read, trimmed
from .columns import Columns

_DAY_S = 86_400
_SCALES = ("s", "ms", "us", "ns")
# From one row to the next. Each range is under a thousandfold, so at most one unit fits it.
_WAVEFORM_STEP_S = (1 / 2200, 1 / 5)
_READING_STEP_S = (0.09, 61)
# A step of 120 or 300 is as likely to be seconds as a quick reading's milliseconds.
_LEAST_SCALED_READING_STEP_S = 0.45
_SPREADSHEET_DAYS = (36_526, 73_051)
_SPREADSHEET_DAYS_AT_1970 = 25_569
_LONGEST_SURE_SPAN_S = 27 * _DAY_S
# A column's form and its zero are judged on so many times, since the very first may be a stray.
_JUDGED = 101
_STRAY_SPREADS = 1000
_LONGEST_STRAY_RUN = 10

_DATE = re.compile(
    r"(\d{1,4})([-/. ]|\. )(\d\d?|[A-Z]{3})\2(\d{1,4})(T|[,.]? +|_)"
    r"\d\d?:\d\d(:\d\d([.,:]\d+)?)?( ?[AP]M)?( ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?",
    re.ASCII,
)
_PLAIN_FORM = re.compile(r"(?=.*%Y)%([Ydm])[-/.]%[dm][-/.]%[Yd][T ]%H:%M:%S%\.f(%#z)?")
_CLOCK = r"^(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-9]{1,2}(?:[.,:][0-9]+)?) ?([AP]M)?$"


def is_dated(cell: str) -> bool:
    """Tell whether a cell holds a date and a time."""
    return bool(_DATE.fullmatch(cell.upper()))


def _first_in_line(values: Floats) -> float:
    """Return the first of these times that is not far from all the others."""
    some = values[np.isfinite(values)][:_JUDGED]
    if len(some) < 3:
        return float(some[0]) if len(some) else 0.0
    away = abs(some - np.median(some))
    return float(some[np.argmax(away <= _STRAY_SPREADS * np.median(away))])


def _of_the_usual_shape(known: pl.Series) -> pl.Series:
    """Leave out the first times for as long as they are not written as most are."""
    shapes = [
        (is_dated(cell), bool(re.match(_CLOCK, cell.upper())), cell[-1].isdigit())
        for cell in known[:_LONGEST_STRAY_RUN]
    ]
    return known[shapes.index(Counter(shapes).most_common(1)[0][0]) :]


class TimeColumn:
    """Reads a time column piece by piece, as seconds after `clock.zero_s`.

    The first piece that has a time decides the form.
    """

    def __init__(
        self, columns: Columns, kinds: Collection[str], numbers: Numbers, date_order: str | None
    ) -> None:
        self.clock = Clock()
        self.numeric = False
        self.takes_order = False
        """Whether its dates are of a form whose order of day and month has to be told."""
        self._columns, self._numbers, self._date_order = columns, numbers, date_order
        waveform = bool({"acc", "ecg", "ppg"} & set(kinds))
        self._step_s = _WAVEFORM_STEP_S if waveform else _READING_STEP_S
        self._read: Callable[[pl.Series], Floats] | None = None
        self._scale, self._zero, self._last_s = 1.0, 0.0, 0.0
        self._period_s, self._turns = _DAY_S, 0
        self._zeros_us: dict[str, int | None] = {}

    @property
    def plain_dates(self) -> tuple[str, bool] | None:
        """What its dates begin with and whether they have a zone, if the core can read them."""
        found = len(self._zeros_us) == 1 and _PLAIN_FORM.fullmatch(next(iter(self._zeros_us)))
        return (found[1].lower(), bool(found[2])) if found else None

    def __call__(self, cells: pl.Series) -> Floats:
        """Return the times of the next rows, with NaN where there is none."""
        if self._read is None:
            known = (trimmed(cells) if cells.dtype == pl.String else cells).drop_nulls()
            if known.is_empty():
                return np.full(len(cells), np.nan)
            self._read = self._form_of(known)
        return self._read(cells)

    def _form_of(self, known: pl.Series) -> Callable[[pl.Series], Floats]:
        if known.dtype == pl.Datetime:
            self.clock = Clock("utc" if getattr(known.dtype, "time_zone", None) else "local")
            self._zero = _first_in_line(known[:_JUDGED].dt.epoch("us").to_numpy().astype(float))
            east = known[0].utcoffset()
            self._dated_at(self._zero, east.total_seconds() if east else None, unsure=False)
            return self._moments
        known = _of_the_usual_shape(known) if known.dtype == pl.String else known
        first = str(known[0]).upper()
        if found := _DATE.fullmatch(first):
            self._begin_dates(found)
            return self._dates
        if re.match(_CLOCK, first):
            self._begin_times_of_day(known)
            return self._times_of_day
        if known.dtype == pl.String and re.search(
            r":|\d[-/.]\d+[-/.]\d.*[-/.T ]|^\d+[-/]|\.\d+\.\d{4}$", first
        ):
            advice = "Write it as 2024-03-09 07:30:00, or name other times with --column time=NAME"
            raise BadCellError(str(known[0]), self._columns.name, advice)
        self._begin_numbers(self._numbers(known, self._columns.name, times=True))
        return self._scaled

    def _moments(self, cells: pl.Series) -> Floats:
        return np.asarray((cells.dt.epoch("us").to_numpy() - self._zero) / 1e6)

    def _scaled(self, cells: pl.Series) -> Floats:
        values = self._numbers(cells, self._columns.name, times=True)
        return (
            values if (self._zero, self._scale) == (0, 1) else (values - self._zero) * self._scale
        )

    def _begin_numbers(self, values: Floats) -> None:
        self.numeric = True
        values = values[np.isfinite(values)]
        first = _first_in_line(values)
        name, unit = self._columns.name, self._columns.unit
        if unit is None and re.search(r"[\d/]", self._columns.unknown_unit or ""):
            raise unit_needed("time", f"The unit of the column {name} is not one that vo2kit knows")
        self._scale = FACTORS["time"][unit or self._unit_of(first, values)]
        first_s = first * self._scale
        if unit == "day" and _SPREADSHEET_DAYS[0] <= first <= _SPREADSHEET_DAYS[1]:
            self._zero = first
            self.clock = Clock("local", first_s - _SPREADSHEET_DAYS_AT_1970 * _DAY_S)
        elif UNIX_S[0] <= first_s <= UNIX_S[1]:
            self._zero, self.clock = first, Clock("utc", first_s)
        elif abs(first_s) > (600 if "stamp" in name.lower() else _DAY_S):
            # A device's time since it was switched on.
            self._zero = first
        else:
            self.clock = Clock("elapsed")

    def _unit_of(self, first: float, values: Floats) -> str:
        # Rows that share a time count too, but gaps do not.
        steps = abs(np.diff(values))
        usual = np.median(steps[steps > 0]) if steps.any() else 0
        step = float(steps[steps <= 3 * usual].mean()) if usual else 0.0
        dated = [
            unit for unit in _SCALES if UNIX_S[0] <= first * FACTORS["time"][unit] <= UNIX_S[1]
        ]
        fitting = [
            u for u in _SCALES if self._step_s[0] <= step * FACTORS["time"][u] <= self._step_s[1]
        ]
        if self._step_s == _READING_STEP_S:
            least_s = _LEAST_SCALED_READING_STEP_S
            fitting = [u for u in fitting if u == "s" or step * FACTORS["time"][u] >= least_s]
        if dated and (not fitting or 1e-4 < step * FACTORS["time"][dated[0]] < 3600):
            return dated[0]
        name = self._columns.name
        if self._step_s == _WAVEFORM_STEP_S and step == usual == 1:
            raise Vo2kitError(
                f"The column {name} counts in ones, so it may be milliseconds or row numbers. Give "
                "--unit time=ms, or else --column time= with --rate."
            )
        if not fitting and step:
            raise unit_needed("time", f"The column {name} has no unit, and steps by {step:.3g}")
        return fitting[0] if fitting else "s"

    def _begin_dates(self, found: re.Match[str]) -> None:
        first, mark, month, third, joint, second, _, half, zone = found.groups()
        time = ("%I" if half else "%H") + ":%M" + (":%S%.f" if second else "")
        time += half.replace(half.strip(), "%p") if half else ""
        time += zone.replace(zone.strip(), "UTC" if "UTC" in zone else "%#z") if zone else ""
        year = "%Y" if len(third) == 4 else "%y"
        orders = {"dmy": ("%d", "%m", year), "mdy": ("%m", "%d", year)}
        if len(first) == 4:
            orders = {"ymd": ("%Y", "%m", "%d")}
        elif month.isalpha():
            orders = {"dmy": ("%d", "%b", year)}
        elif order := self._date_order or ("dmy" if "." in mark else None):
            orders, self.takes_order = {order: orders[order]}, True
        self._zeros_us = dict.fromkeys(
            mark.join(fields) + joint + time for fields in orders.values()
        )
        named_utc = re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z]| ?[+-])", self._columns.name)
        east_s = offset_s(zone or re.sub(r"^\d.*", "", self._columns.unknown_unit or ""))
        self.clock = Clock("utc" if zone or named_utc else "local", 0, east_s or None)

    def _dates(self, cells: pl.Series) -> Floats:
        """Try each order of day and month that is left. A wrong one fails, or leaps a month."""
        if cells.dtype == pl.Float64:
            # The core has read them, as microseconds.
            return np.asarray((cells.to_numpy() - next(iter(self._zeros_us.values()))) / 1e6)
        readings = {form: _microseconds(cells, form) for form in self._zeros_us}
        if all(us.null_count() for us in readings.values()):
            cells = trimmed(cells).str.to_uppercase().str.replace(r"(:[0-9]+:[0-9]+)[,:]", "$1.")
            readings = {form: _microseconds(cells, form) for form in readings}
        times_s = {}
        for form, us in readings.items():
            if self._zeros_us[form] is None and us.null_count() < len(us):
                self._zeros_us[form] = int(_first_in_line(us.drop_nulls()[:_JUDGED].to_numpy()))
            times_s[form] = (us - (self._zeros_us[form] or 0)).cast(pl.Float64).to_numpy() / 1e6

        def faults(form: str) -> tuple[int, int]:
            leaps = int((abs(times_s[form]) > _LONGEST_SURE_SPAN_S).sum())
            return readings[form].null_count(), leaps

        best = min(readings, key=faults)
        advice = "Write each date as the first is written"
        require_read(cells, times_s[best], self._columns.name, advice, times=True)
        self._zeros_us = {f: us for f, us in self._zeros_us.items() if faults(f) == faults(best)}
        unsure = len(set(self._zeros_us.values())) > 1
        self._dated_at(self._zeros_us[best] or 0, self.clock.east_s, unsure=unsure)
        return np.asarray(times_s[best])

    def _dated_at(self, zero_us: float, east_s: float | None, *, unsure: bool) -> None:
        if not 0 <= zero_us / 1e6 <= UNIX_S[1]:
            raise Vo2kitError(
                f"The column {self._columns.name} has a date before 1970 or after 2100. Check it."
            )
        self.clock = Clock(self.clock.kind, zero_us / 1e6, east_s, unsure)

    def _begin_times_of_day(self, known: pl.Series) -> None:
        first, unit = str(known[0]), self._columns.unit
        two_parts = first.count(":") == 1
        telling = known.str.contains(r"(?i)^(2[4-9]|[3-9][0-9]|[0-9]{3,}):|[.,m]").any()
        if two_parts and unit is None and not telling:
            raise Vo2kitError(
                f"The time {first} may be minutes and seconds, or hours and minutes. Give "
                "--unit time=mm:ss or --unit time=hh:mm."
            )
        in_hours = unit in ("hh:mm", "h") or first.upper().endswith("M")
        self._scale = 60 if two_parts and in_hours else 1
        # A spreadsheet's mm:ss starts again each hour.
        self._period_s = 3600 if two_parts and not in_hours else _DAY_S
        self._last_s = _first_in_line(self._seconds(known)[:3])
        stopwatch = self._last_s <= 1 or self._period_s < _DAY_S
        stopwatch |= bool(re.search("elapsed|duration", self._columns.name.lower()))
        self._zero = 0 if stopwatch else self._last_s
        self.clock = Clock("elapsed") if stopwatch else Clock("time_of_day", self._zero)

    def _seconds(self, cells: pl.Series) -> Floats:
        text = trimmed(cells)
        groups = text.str.to_uppercase().str.extract_groups(_CLOCK).struct.unnest().get_columns()
        hours, minutes, seconds = (
            g.str.replace("[,:]", ".").cast(pl.Float64).to_numpy() for g in groups[:3]
        )
        half = groups[3].fill_null("").to_numpy() if groups[3].null_count() < len(text) else None
        total_s = (3600 * np.nan_to_num(hours) + 60 * minutes + seconds) * self._scale
        if half is not None:
            total_s = np.where(
                half == "", total_s, total_s % (_DAY_S / 2) + _DAY_S / 2 * (half == "PM")
            )
        require_read(text, total_s, self._columns.name, "Write it as hh:mm:ss", times=True)
        return np.asarray(total_s)

    def _times_of_day(self, cells: pl.Series) -> Floats:
        time_s = self._seconds(cells)
        known = np.isfinite(time_s)
        if known.any():
            # A fall of over half a day is a step across midnight, unless a rise nearby undoes it.
            steps_s = np.diff(time_s[known], prepend=self._last_s)
            falls = steps_s < -self._period_s / 2
            for rise in np.flatnonzero(steps_s > self._period_s / 2):
                falls[max(0, rise - _LONGEST_STRAY_RUN) : rise + _LONGEST_STRAY_RUN] = False
            turns = np.cumsum(falls)
            self._last_s = float(time_s[known][-1])
            time_s[known] += self._period_s * (self._turns + turns)
            self._turns += int(turns[-1])
        return time_s - self._zero


def _microseconds(text: pl.Series, form: str) -> pl.Series:
    return text.str.to_datetime(form, time_unit="us", strict=False, cache=False).dt.epoch("us")
