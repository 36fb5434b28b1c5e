"""Cells to numbers, whichever way they were written."""

import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from ..._convert import Floats
from ...errors import Vo2kitError

_MISSING = ["", "na", "n/a", "#n/a", "nan", "null", "none", "nat", "-", "--"]
# A time column may lose one cell in so many, and no more.
_TIMES_PER_BAD_ONE = 10
_SURELY_DECIMAL = re.compile(r"[.,]([0-9]{1,2}\n|[0-9]{4})")
_MAY_BE_GROUPED = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


class BadCellError(Vo2kitError):
    """A cell that cannot be read. The reader of a file puts its line in front."""

    def __init__(self, cell: str, column: str, advice: str) -> None:
        super().__init__(f"has {cell.strip()[:40]!r} in the column {column}. {advice}.")
        self.cell = cell


def trimmed(cells: pl.Series) -> pl.Series:
    """Return text without the space around it, and null where it says that nothing is there."""
    text = pl.first().str.strip_chars(" \t\"'\N{NO-BREAK SPACE}\0")
    known = pl.when(text.str.to_lowercase().is_in(_MISSING).not_()).then(text)
    return cells.to_frame().select(known).to_series()


def require_read(
    text: pl.Series, values: Floats, column: str, advice: str, *, times: bool = False
) -> None:
    """Refuse the first cell that has text and gave no value. A few bad `times` are let by."""
    unread = np.flatnonzero(~np.isfinite(values) & text.is_not_null().to_numpy())
    if len(unread) > times * (len(text) // _TIMES_PER_BAD_ONE):
        raise BadCellError(text[int(unread[0])], column, advice)


class Numbers:
    """Reads the numbers of one table, which has one decimal mark throughout."""

    def __init__(self, decimal: str | None) -> None:
        self._declared = {"point": ".", "comma": ",", None: None}[decimal]
        self._seen: set[str] = set()

    @property
    def mark(self) -> str:
        """The decimal mark, as far as it is known."""
        return self._declared or ("," if "," in self._seen else ".")

    def __call__(self, cells: pl.Series, column: str, *, times: bool = False) -> Floats:
        """Return a column as float64, with NaN for what is missing."""
        if cells.dtype == pl.Float64:
            return np.asarray(cells.to_numpy())
        if cells.dtype.is_numeric():
            return np.asarray(cells.cast(pl.Float64).to_numpy())
        text, values = cells, np.asarray(cells.cast(pl.Float64, strict=False).to_numpy())
        if self._declared == "," or not np.isfinite(values).all():
            text = trimmed(cells)
            values = self._spelled_otherwise(text, column, times)
        if not self._declared:
            known = np.isfinite(values)
            self._require_one_mark(text if known.all() else text.filter(known), column)
        return values

    def accepts(self, columns: Iterable[pl.Series], *, marked: bool) -> bool:
        """Tell whether first rows that were read with decimal points need no look at their text.

        A point can be a thousands' mark only beside hundreds that have none.
        """
        sizes = (abs(cells.to_numpy()) for cells in columns)
        if marked and any(((x >= 100) & (x < 1000) & (x == x.round())).any() for x in sizes):
            return False
        self._seen |= {self.mark} if marked else set()
        return True

    def _spelled_otherwise(self, text: pl.Series, column: str, times: bool) -> Floats:
        plain = text.str.replace("\N{MINUS SIGN}", "-", literal=True)
        if self._declared:
            grouping = "," if self._declared == "." else r"\."
            plain = plain.str.replace_all(rf"[{grouping} '\u{{a0}}\u{{202f}}]([0-9]{{3}})", "$1")
        if self._declared != ".":
            plain = plain.str.replace(",", ".", literal=True)
        values = np.asarray(plain.cast(pl.Float64, strict=False).to_numpy())
        advice = "Write a plain number there, or leave it empty"
        if text.str.contains(r"[0-9][.,' ][0-9]{3}[.,][0-9]").any():
            advice = "It groups thousands, so give the decimal mark with --decimal point or comma"
            times = False
        require_read(text, values, column, advice, times=times)
        return values

    def _require_one_mark(self, text: pl.Series, column: str) -> None:
        """Refuse "1,024" and "1.024" where they may stand for 1024."""
        joined = text.str.join("\n").item() or ""
        marks = {mark for mark in ".," if mark in joined}
        self._seen |= marks
        if not marks or (len(self._seen) == 1 and _SURELY_DECIMAL.search(joined)):
            return
        marked = text.filter(text.str.contains("[.,]"))

        def is_small_beside_hundreds() -> bool:
            small = marked.str.contains(r"^[+-]?[0-9]{1,2}[.,]").any()
            return small and text.str.contains(r"^[+-]?[0-9]{3}$").any()

        if marked.str.contains(_MAY_BE_GROUPED).all() and (
            len(self._seen) > 1 or is_small_beside_hundreds()
        ):
            raise Vo2kitError(
                f"The column {column} seems to group thousands, as in {marked[0]}, which cannot be "
                "told from decimals. Give the decimal mark with --decimal point or comma."
            )
        if len(self._seen) > 1:
            raise Vo2kitError(
                "The file mixes decimal points and decimal commas. Use one of them, or if one "
                "groups thousands, give the other with --decimal point or comma."
            )
