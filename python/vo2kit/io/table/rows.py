"""The rows of a delimited text, a few megabytes at a time."""

import re
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import polars as pl

from ... import _core
from ...errors import Vo2kitError
from .. import text
from ..source import Source
from .cells import BadCellError, Numbers
from .layout import Layout, split

if TYPE_CHECKING:
    from .signals import Collector

Frame = dict[int, pl.Series]
"""Some rows of the wanted columns, by each column's place."""
Dates = tuple[int, str, bool]
"""A column's place, the first of "ymd" in its dates, and whether they end in a zone."""

# Unless they are plain, the first rows are read as text, which shows how their numbers are written.
_CAREFUL_BYTES = 128 << 10
_UNREADABLE = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def _blocks(source: Source, skipped_lines: int) -> Iterator[bytes]:
    first = True
    for block in text.blocks(source):
        if skipped_lines:
            *lines, block = block.split(b"\n", skipped_lines)
            skipped_lines -= len(lines)
            if skipped_lines:
                continue
        if first and (end := block.find(b"\n", _CAREFUL_BYTES) + 1):
            yield block[:end]
            block = block[end:]
        if block:
            first = False
            yield block


class TextRows:
    """Parses blocks of lines."""

    def __init__(self, layout: Layout, numbers: Numbers) -> None:
        self._layout, self._numbers = layout, numbers
        self.places: list[int] = []
        """The columns that are wanted."""
        self._width = len(layout.header)
        self._delimiter = "\t" if layout.delimiter == " " else layout.delimiter
        # One column more than the header has shows the rows that have too many.
        self._header = (self._delimiter.join(map(str, range(self._width + 1))) + "\n").encode()

    def _parse(self, block: bytes, numeric: Collection[int]) -> Frame:
        if b"#" in block:
            block = re.sub(rb"(?m)^ *#(?!N/A|[A-Z/0]+[!?]).*", b"", block)
        if self._layout.delimiter == " ":
            block = re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+", b"", block))
        frame = pl.read_csv(
            self._header + block,
            separator=self._delimiter,
            columns=[*self.places, self._width],
            infer_schema_length=0,
            schema_overrides={str(place): pl.Float64 for place in numeric},
            decimal_comma=bool(numeric) and self._numbers.mark == ",",
            truncate_ragged_lines=True,
            encoding="utf8-lossy",
        )
        extra = frame[str(self._width)].drop_nulls().str.strip_chars()
        if (extra != "").any():
            advice = "With decimal commas, separate the columns with semicolons"
            raise BadCellError(extra.filter(extra != "")[0], "after the header's last", advice)
        return {place: frame[str(place)] for place in self.places}

    def plain(self, block: bytes, numeric: Collection[int], dates: Dates | None) -> Frame | None:
        """Return a row per line, much faster, if the wanted cells are plain numbers or dates."""
        if len(numeric) + bool(dates) < len(self.places) or self._layout.delimiter == " ":
            return None
        # In a column that is passed over, these may hide a delimiter or begin a comment.
        if len(self.places) < self._width and (b'"' in block or b"#" in block):
            return None
        mark = self._numbers.mark
        values = _core.parse_numbers(block, self._delimiter, mark, self._width, self.places, dates)
        if values is None:
            return None
        return {place: pl.Series(cells) for place, cells in zip(self.places, values.T, strict=True)}

    def first_plain(self, block: bytes) -> Frame | None:
        """Return the first rows as `plain` does, if they are all numbers and leave no doubt."""
        frame = self.plain(block, self.places, None) if len(self.places) == self._width else None
        return (
            frame if frame and self._numbers.accepts(frame.values(), marked=b"." in block) else None
        )

    def frame(self, block: bytes, numeric: Collection[int]) -> Frame:
        """Return the columns: the `numeric` ones as floats if all are plain, else all as text."""
        try:
            frame = self._parse(block, numeric) if numeric else None
            if frame and not any(frame[place].is_infinite().any() for place in numeric):
                return frame
        except _UNREADABLE:
            pass
        if b'"' in block:
            block = re.sub(rb'(?<=[,;\t|]) +"', b'"', block)
        try:
            return self._parse(block, ())
        except _UNREADABLE:
            raise Vo2kitError("A line has a quotation mark without its pair. Remove it.") from None

    def is_whole(self, line: bytes, before: bytes) -> bool:
        """Tell whether a line reaches the last named column, and ends as those before it do."""
        named = max((place for place, name in enumerate(self._layout.header) if name), default=0)
        *others, last = (
            split(text.decoded(each), self._layout.delimiter)
            for each in (*before.split(b"\n")[1:-1], line)
        )
        lengths = [len(cells[-1]) for cells in others if len(cells) == len(last)]
        # After "140" and "101", a last "14" was cut and a last "99" was not.
        shorter = (
            len(lengths) >= 10 and len(last[-1]) < min(lengths) and not _continues(others[-1], last)
        )
        return len(last) > named and not shorter


def _continues(before: list[str], last: list[str]) -> bool:
    try:
        a, b = (float(cells[-1].replace(",", ".")) for cells in (before, last))
    except (ValueError, IndexError):
        return not last[-1]
    return abs(a - b) <= 0.5 * abs(a)


def _line_of(cell: str, block: bytes, first_line: int) -> str:
    alone = rb'(?im)(?:^|[,;|\s"])(%s)(?:$|[,;|\s"])' % re.escape(cell.encode(errors="replace"))
    found = re.search(alone, block)
    before = block.count(b"\n", 0, found.start(1)) if found else 0
    return f"Line {first_line + before}" if found else "A line"


def feed(source: Source, layout: Layout, collector: "Collector") -> None:
    """Give the collector every row. A last line that was cut marks the source as damaged."""
    rows = TextRows(layout, collector.numbers)
    line, first, tail = layout.skipped_lines + 1, True, b""
    for block in _blocks(source, layout.skipped_lines):
        unfinished = not block.endswith(b"\n")
        if unfinished and block.strip() and (source.damaged or not rows.is_whole(block, tail)):
            source.damaged = True
            return
        lines, known = block + b"\n" * unfinished, () if first else collector.numeric_places()
        rows.places = collector.places
        if first and collector.may_be_plain:
            plain = rows.first_plain(lines)
        else:
            plain = rows.plain(lines, known, collector.dates)
        try:
            collector.take(plain or rows.frame(lines, known))
        except Vo2kitError as error:
            if unfinished and not first:
                source.damaged = True
                return
            if not isinstance(error, BadCellError):
                raise
            raise Vo2kitError(f"{_line_of(error.cell, block, line)} {error}") from None
        line += len(next(iter(plain.values()))) if plain else block.count(b"\n")
        first, tail = False, block[-4096:]
