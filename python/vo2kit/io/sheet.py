"""A table that a person keeps, with a row per test: a workbook, CSV or Parquet."""

import csv
import difflib
import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from .._convert import Floats
from ..errors import Vo2kitError, choose
from . import limits, text
from .archive import ZIP_MAGIC
from .source import Source, pieces_of, unpacked
from .table.cells import BadCellError, Numbers, trimmed
from .table.layout import DELIMITERS

UNNAMED = "unnamed_"
"""Begins the name of a column without a header. Its number follows."""

_WORKBOOKS = (ZIP_MAGIC, b"\xd0\xcf\x11\xe0")
_SNIFFED_ROWS = 30
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_UNIT = re.compile(
    r"(?i)[-=]+|[(\[].*[)\]]|kg|lbs?|st|[cm]?m|in|ft|y(ea)?rs?|y|bpm|%|m?s|min|w|[a-z]+(/[a-z]+2?)+"
)
_THOUSANDS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"


def folded(name: str) -> str:
    """Return a column's name as a program would spell it: "Age Years" is age_years."""
    return re.sub(r"[\s-]+", "_", name.strip().casefold())


@dataclass(frozen=True, eq=False)
class Sheet:
    """Named columns, as they were written. An id such as 007 stays what it is."""

    name: str
    """What messages call it."""
    frame: pl.DataFrame
    """Text, with "" for a blank. Only a source that has types gives numeric columns."""
    lines: Sequence[int] | None = None
    """The line of the file on which each row begins, if it is a text or a workbook."""
    decimal: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """By column, if a row of units follows the header."""
    tab: str | None = None
    """The sheet's name in its workbook."""

    def __len__(self) -> int:
        return self.frame.height

    @property
    def columns(self) -> list[str]:
        """The names in the header."""
        return self.frame.columns

    def find(self, name: str) -> str | None:
        """Return the column of that name, or else the only one that differs in spelling or unit."""
        if name in self.columns:
            return name
        alike = [c for c in self.columns if folded(c) == folded(str(name))]
        bare = {c: re.sub(r"\s*[(\[].*", "", c) for c in self.columns}
        alike = alike or [c for c in self.columns if folded(bare[c]) == folded(str(name))]
        return alike[0] if len(alike) == 1 else None

    def column(self, name: str) -> str:
        """Return what `find` does, or raise an error that lists the likeliest columns."""
        if found := self.find(name):
            return found
        near = difflib.get_close_matches(str(name), self.columns)
        listed = ", ".join(self.columns[:12]) + (", ..." if len(self.columns) > 12 else "")
        advice = f"Did you mean {' or '.join(near)}?" if near else f"It has {listed}."
        raise Vo2kitError(f"{self.name} has no column {name!r}. {advice}")

    def where(self, row: int) -> str:
        """Return "line 7" or "row 6", for a message about the row of that index."""
        number = row + 1 if self.lines is None else self.lines[row]
        return f"{'row' if self.lines is None or self.tab else 'line'} {number}"

    def text(self, column: str) -> list[str]:
        """Return a column's cells, without the space around them, and "" for a blank."""
        cells = self.frame[self.column(column)]
        if cells.dtype.is_float():
            return ["" if v is None else repr(v).removesuffix(".0") for v in cells.fill_nan(None)]
        return cells.cast(pl.String).fill_null("").to_list()

    def numbers(self, column: str) -> Floats:
        """Return a column as float64, with NaN for a blank or "NA". Other words are refused."""
        column = self.column(column)
        cells = self.frame[column]
        try:
            # A table that was put together from several may have either mark in each column.
            values = Numbers(self.decimal)(cells, column)
        except BadCellError as error:
            row = trimmed(cells).to_list().index(error.cell)
            raise Vo2kitError(f"{self.name}: {self.where(row)} {error}") from None
        except Vo2kitError as error:
            raise Vo2kitError(f"{self.name}: {error}") from None
        if np.isinf(values).any():
            where = self.where(int(np.isinf(values).argmax()))
            raise Vo2kitError(f"{self.name}: {where} has an infinite {column}. Leave it empty.")
        if self.decimal is None and not cells.dtype.is_numeric():
            self._require_no_grouping(cells, column)
        return values

    def _require_no_grouping(self, cells: pl.Series, column: str) -> None:
        """Refuse "3.490" in a table whose other numbers have decimal commas, and the reverse."""
        marked = cells.filter(cells.str.contains("[0-9][.,]"))
        if marked.is_empty() or not marked.str.contains(_THOUSANDS).all():
            return
        if self._sure_marks == {"," if "." in marked[0] else "."}:
            raise Vo2kitError(
                f"{self.name}: {marked[0]} in the column {column} may group thousands, as the "
                "other columns have another decimal mark. Give it with --decimal point or comma."
            )

    @cached_property
    def _sure_marks(self) -> set[str]:
        cells = pl.concat([c.rename("") for c in self.frame if c.dtype == pl.String])
        sure = cells.filter(~cells.str.contains(_THOUSANDS))
        return {mark for mark in ".," if sure.str.contains(rf"^[-+]?\d+[{mark}]\d+$").any()}


def read_sheet(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    wanted: Callable[[Sheet], object] = bool,
) -> Sheet:
    """Read a workbook, Parquet, or delimited text in any usual encoding, gzipped or not.

    Titles above the header and empty rows are passed over. `decimal` is "point" or "comma", and
    is needed only where numbers group their thousands. Of a workbook's sheets, the first that is
    `wanted` is read.
    """
    if decimal is not None:
        choose("decimal mark", decimal, dict.fromkeys(("point", "comma"), True))
    name = os.fsdecode(path)
    try:
        with Path(path).open("rb") as file:
            sheet = _read(unpacked(pieces_of(file)), wanted)
    except OSError as error:
        raise Vo2kitError(f"Cannot read {name}: {error.strerror}. Check the path.") from None
    except Vo2kitError as error:
        raise Vo2kitError(f"{name}: {error}") from None
    return replace(sheet, name=name, decimal=decimal)


def as_sheet(table: Any, wanted: Callable[[Sheet], object] = bool) -> Sheet:
    """Return the sheet of a path, a data frame, a dict of columns or a list of rows as dicts."""
    if isinstance(table, Sheet):
        return table
    if isinstance(table, str | os.PathLike):
        return read_sheet(table, wanted=wanted)
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return Sheet("The table", _plain(table.lazy().collect()))
    # In pandas, the ids are often the index.
    if (index := getattr(getattr(table, "index", None), "name", None)) and index not in table:
        table = table.reset_index()
    if isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table):
        names = dict.fromkeys(name for row in table for name in row)
        table = {name: [row.get(name) for row in table] for name in names}
    try:
        columns = [_series(str(name), cells) for name, cells in table.items()]
        return Sheet("The table", _plain(pl.DataFrame(columns)))
    except (AttributeError, TypeError, pl.exceptions.PolarsError):
        raise Vo2kitError(
            "Give the table as a path, a data frame, a list of rows as dicts, or a dict of "
            "columns of one length, each with a name of its own."
        ) from None


def _series(name: str, cells: Any) -> pl.Series:
    array = np.asarray(cells)
    if array.ndim != 1:
        raise TypeError(name)
    if array.dtype.kind in "iuf":
        return pl.Series(name, array)
    words = [str(cell) for cell in cells]
    return pl.Series(
        name, ["" if w in ("None", "nan", "<NA>", "NaT") else w for w in words], pl.String
    )


def _plain(frame: pl.DataFrame) -> pl.DataFrame:
    """Return a typed frame with all that is not a number as text."""

    def plain(cells: pl.Series) -> pl.Series:
        if cells.dtype.is_numeric():
            return cells
        words = ["" if cell is None else str(cell).strip() for cell in cells.to_list()]
        return pl.Series(cells.name, words, pl.String)

    return pl.DataFrame([plain(cells) for cells in frame])


def _read(source: Source, wanted: Callable[[Sheet], object]) -> Sheet:
    if source.head.startswith(b"PAR1"):
        try:
            return Sheet("", _plain(pl.read_parquet(io.BytesIO(source.whole()))))
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise Vo2kitError("This Parquet file is cut short or damaged. Copy it again.") from None
    if source.head.startswith(_WORKBOOKS):
        return _from_workbook(source.whole(), wanted)
    if text.head_lines(source) is None:
        raise Vo2kitError("This is neither text, a workbook nor Parquet. Save the table as CSV.")
    data = b"".join(text.pieces(source, limits.WHOLE_BYTES)).rstrip(b"\0\x1a")
    if source.damaged:
        raise Vo2kitError("The file is cut short or damaged. Copy it again.")
    return _from_lines([text.decoded(line) + "\n" for line in data.split(b"\n")])


def _from_workbook(data: bytearray, wanted: Callable[[Sheet], object]) -> Sheet:
    from .workbook import tabs

    others: list[Sheet] = []
    faults = []
    for tab, rows in tabs(data):
        records = [(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]
        try:
            at = _header([cells for _, cells in records[:_SNIFFED_ROWS]])[1]
            sheet = replace(_from_records(records[at:], ""), tab=tab)
        except Vo2kitError as error:
            faults += [Vo2kitError(f"In the sheet {tab}: {error}")] if records else []
            continue
        if wanted(sheet):
            return sheet
        others.append(sheet)
    if faults or not others:
        raise faults[0] if faults else Vo2kitError("The workbook is empty. Check the export.")
    # Its reader will say what it lacks.
    return max(others, key=len)


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that holds anything, after the line on which it begins."""
    # A line of its own after the end shows whether a quote is still open there.
    reader = csv.reader([*lines, "\n"], delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line = 1
    try:
        for record in reader:
            if record and reader.line_num > len(lines):
                raise csv.Error
            cells = list(map(str.strip, record))
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise Vo2kitError(f"A quote on line {line} is never closed. Close or remove it.") from None


def _first_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return [cells for _, cells in islice(_records(lines, delimiter), _SNIFFED_ROWS)]
    except Vo2kitError:
        return [line.strip().split(delimiter) for line in lines[:_SNIFFED_ROWS] if line.strip()]


def _header(rows: list[list[str]]) -> tuple[tuple[bool, int], int]:
    """Return how much the first rows look like a table, and which of them is the header."""
    if not rows:
        raise Vo2kitError("The file is empty. Check the export.")
    filled = [0 if row[0].startswith("# ") else sum(map(bool, row)) for row in rows]
    values = (
        i
        for i, row in enumerate(rows)
        if i and 2 * filled[i] > max(filled) and any(map(_NUMBER.fullmatch, row))
    )
    above = filled[: next(values, len(rows))]
    at = above.index(max(above))
    alike = [len(row) == len(rows[at]) for row in rows[at:]]
    return (filled[at] > 1 and 2 * sum(alike) > len(alike), filled[at]), at


def _from_lines(lines: list[str]) -> Sheet:
    if re.fullmatch(r'"?sep=."?\s*', lines[0]):
        lines[0] = "\n"
    headers = {d: _header(_first_rows(lines, d)) for d in DELIMITERS if d != " "}
    delimiter = max(headers, key=lambda d: headers[d][0])
    return _from_records(islice(_records(lines, delimiter), headers[delimiter][1], None), delimiter)


def _is_units(cells: list[str]) -> bool:
    """In a person's row, M and Y are a sex and a yes."""
    units = [cell for cell in cells if _UNIT.fullmatch(cell)]
    sure = any(len(unit) > 1 and unit.lower() != "n/a" for unit in units)
    numbers = any(map(_NUMBER.fullmatch, cells))
    return sure and not numbers and 2 * len(units) > sum(map(bool, cells))


def _from_records(rows: Iterable[tuple[int, list[str]]], delimiter: str) -> Sheet:
    (_, header), *records = rows
    units = {}
    if len(records) > 1 and _is_units(records[0][1]):
        units = dict(zip(header, records.pop(0)[1], strict=False))
    records = [(line, cells) for line, cells in records if cells != header]
    for line, cells in records:
        if any(cells[len(header) :]):
            raise Vo2kitError(
                f"Line {line} has {len(cells)} cells, and the header has {len(header)}. Put "
                f"quotes around a cell that holds {delimiter!r}, or name every column."
            )
        cells += [""] * (len(header) - len(cells))
    if repeated := [name for name, count in Counter(header).items() if name and count > 1]:
        raise Vo2kitError(f"Two columns are called {repeated[0]}. Rename one.")
    by_column = list(zip(*(cells for _, cells in records), strict=False)) or [()] * len(header)
    columns = {
        name or f"{UNNAMED}{place}": cells
        for place, (name, cells) in enumerate(zip(header, by_column, strict=False), 1)
        if name or any(cells)
    }
    frame = pl.DataFrame(columns, dict.fromkeys(columns, pl.String))
    return Sheet("", frame, [line for line, _ in records], units=units)
