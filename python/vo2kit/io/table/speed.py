"""Speed for a table that has a pace or a distance in its place."""

import numpy as np
import polars as pl

from ..._convert import Floats
from ...errors import Vo2kitError
from ...recording import Signal
from ..formats._speed import speed_m_s
from ..part import Part
from ..units import FACTORS
from .cells import Numbers, trimmed
from .columns import Columns, Found

KINDS = ("pace", "distance")

_PACE = r"""^(?:([0-9]+):)?([0-9]+)[:'\u{2019}] ?([0-9]{1,2}(?:[.,][0-9]+)?)['"\u{201d}]*$"""
_NO_PACE = r"^[-:' ]+$|^(inf|\u{221e})$"
# A spreadsheet takes 5:53 for hours and minutes, and saves 5:53:00.
_FASTEST_SAVED_AS_HOURS_MIN = 120
_FEWEST_TO_TELL_SECONDS = 20
_MOST_FALLS = 0.1


def drop_without_unit(found: Found) -> None:
    """Leave out a pace or a distance whose unit is not known. The other signals may be enough."""
    for kind in KINDS:
        if kind in found and found[kind].unit is None:
            found.notes.append(
                f"The column {found.pop(kind).name} gave no speed, for want of its unit. Give that "
                f"with --unit {kind}={'|'.join(FACTORS[kind])}."
            )


def minutes(cells: pl.Series, column: str, numbers: Numbers) -> Floats:
    """Read paces such as 5:53, 5'53" or 5.88."""
    if cells.dtype != pl.String:
        return numbers(cells, column)
    text = trimmed(cells.str.replace(_NO_PACE, ""))
    groups = text.str.extract_groups(_PACE).struct.unnest().get_columns()
    hours, whole, seconds = (g.str.replace(",", ".").cast(pl.Float64).to_numpy() for g in groups)
    timed = np.isfinite(whole)
    decimal = numbers(text.clone().scatter(np.flatnonzero(timed), None), column)
    pace_min = 60 * np.nan_to_num(hours) + whole + seconds / 60
    if timed.any() and np.median(pace_min[timed]) > _FASTEST_SAVED_AS_HOURS_MIN:
        pace_min /= 60
    hundredths = np.unique(decimal[np.isfinite(decimal)]) % 1
    if len(hundredths) >= _FEWEST_TO_TELL_SECONDS and 0.5 < hundredths.max() < 0.595:
        raise Vo2kitError(
            f"The column {column} seems to write 5:30 as 5.30, which cannot be told from decimal "
            "minutes. Write it with a colon."
        )
    return np.where(timed, pace_min, decimal)


def derive(part: Part, kind: str, columns: Columns) -> None:
    """Put the speed in the place of the part's last signal, which holds paces or distances."""
    signal = part.signals.pop()
    values, time_s = signal.values, signal.times_s()
    size_m = FACTORS[kind][columns.unit or ""]
    derived: Floats
    if kind == "pace":
        # Devices write a pace of 0 for standing still.
        derived = size_m / 60 / np.where(values == 0, np.inf, np.maximum(values, 1e-9))
    elif (np.diff(values) < 0).sum() > _MOST_FALLS * len(values):
        message = f"The column {columns.name} gave no speed, since it is no running total."
        part.warn("column_not_used", message)
        return
    else:
        none = np.full((len(values), 2), np.nan)
        derived = speed_m_s(time_s, none[:, 0], values * size_m, none.copy)
    if (known := np.isfinite(derived)).any():
        part.signals.append(Signal("speed", derived[known], time_s=time_s[known]))
