"""Finds the header, the delimiter and the first row of a delimited text."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import Vo2kitError
from .. import limits
from ..options import Options
from .columns import Found, is_unit, recognise
from .times import is_dated

DELIMITERS = ("\t", ";", ",", "|", " ")

UNNAMED_INTERVALS = "rr values"
"""What a lone column without a header is taken for."""

_LAST_HEADER_LINE = 200
_CLOCK = re.compile(r"\d:\d\d:\d\d")
_NAMES = re.compile(r"[^#\s\d]+|[^#].*(?:[;\t|]|,\S).*")
_VALUE = re.compile(
    r"[-+\N{MINUS SIGN}]?[.,]?\d[\d.,:/ TZE+_-]*( ?[AP]M| UTC)?|\d\d?[- ][A-Z]{3}[- ][\d.: ]+"
    r"|NAN|NA|",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """How a text holds its table. A space as the delimiter stands for any run of blanks."""

    delimiter: str
    header: Sequence[str]
    skipped_lines: int
    first_wins: bool = False
    """Whether the first of two columns of a kind is read, as of a device's channels."""


def split(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without their quotes and the space around them."""
    try:
        plain = " ".join(line.split()) if delimiter == " " else line
        cells = next(
            csv.reader([plain], delimiter=delimiter, skipinitialspace=delimiter != "\t"), []
        )
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip().strip("'\"").strip() for cell in cells]


def is_row(cells: Sequence[str]) -> bool:
    """Tell whether cells are values and nothing else."""
    return any(re.search(r"\d", cell) for cell in cells) and all(map(_VALUE.fullmatch, cells))


def delimiter_of(line: str) -> str:
    """Return the delimiter of a line of values. One that cannot be a decimal mark comes first."""
    if re.fullmatch(r"\s*\d+,\d+\s*", line):
        return ";"
    spaced = ":" not in line and re.search(r"\d,\d+ +[-+\d]", line)
    return next((d for d in DELIMITERS if d in line.strip() and not (d == "," and spaced)), ";")


def with_units(layout: Layout, lines: Sequence[str]) -> Layout:
    """Take in the rows of units, and Shimmer's of formats, that follow a header."""
    header, skipped = list(layout.header), layout.skipped_lines
    for number in range(skipped, min(len(lines), skipped + 4)):
        cells = split(lines[number], layout.delimiter)
        if not any(cells):
            continue
        formats = set(filter(None, cells)) <= {"CAL", "UNCAL", "RAW"}
        ruled = not "".join(cells).strip("-= ")
        if any(re.fullmatch(r"[-+]?\d[\d.,:/ TZ+-]*", cell) for cell in cells) or not (
            formats or ruled or any(map(is_unit, cells))
        ):
            break
        for place, cell in enumerate(cells[: len(header)]):
            unit = cell[1:-1] if cell[:1] in "([" else cell
            if unit.strip("-=") and not header[place].endswith((f"({unit})", f"[{unit}]")):
                header[place] += f"_{cell}" if formats else f" ({unit})"
        skipped = number + 1
    return Layout(layout.delimiter, header, skipped)


def _headed(
    lines: Sequence[str], number: int, delimiter: str, options: Options
) -> tuple[int, Layout] | None:
    """Return the table that has this line as its header, after how many of its columns we know."""
    header = split(lines[number].lstrip("#%"), delimiter)
    if not any(header) or is_row(header) or len(header) > limits.COLUMNS:
        return None
    layout = with_units(Layout(delimiter, header, number + 1), lines)
    following = (
        split(line, delimiter) for line in lines[layout.skipped_lines :] if not line.startswith("#")
    )
    row = next((cells for cells in following if any(cells)), None)
    if row is not None and not any(cell and is_row([cell]) for cell in row):
        return None
    alone = header[0] + "".join(row or ()).replace(",", "")
    if len(header) == 1 and (any(d in alone for d in DELIMITERS[:4]) or " " in "".join(row or ())):
        return None
    if delimiter == " " and row is not None and not (is_row(row) and len(row) == len(header)):
        return None
    found = recognise(layout.header, options, first_wins=True)
    places = [place for columns in found.values() for place in columns.places]
    # A title such as "Heart rate, 12 May" names a kind too, but has no values under that name.
    under = [row[p] for p in places if p < len(row)] if row is not None else ["0"]
    if not found.keys() - {"time"} or not any(cell and is_row([cell]) for cell in under):
        return (0, layout) if found.notes and row and is_row(row) else None
    looks_right = is_dated if "time" in found else _CLOCK.search
    clocks = [place for place, cell in enumerate((row or [])[: len(header)]) if looks_right(cell)]
    return len(places), with_clock(layout, found, clocks, options)


def with_clock(layout: Layout, found: Found, clocks: list[int], options: Options) -> Layout:
    """Whatever it is called, a column of clock times is the time, or else may date the time."""
    known = {place for columns in (*found.values(), *found.other_times) for place in columns.places}
    place = next((place for place in clocks if place not in known), None)
    if place is None or "time" in options.columns:
        return layout
    name = f"time of column number {place + 1}" if "time" in found else "time"
    return replace(layout, header=[*layout.header[:place], name, *layout.header[place + 1 :]])


def _headless(lines: Sequence[str], number: int, options: Options) -> Layout | None:
    delimiter = delimiter_of(lines[number])
    if "," in lines[number] and sum(map(len, options.columns.values())) > 1 and delimiter == ";":
        delimiter = delimiter if ";" in lines[number] else ","
    cells = split(lines[number], delimiter)
    header = [f"column {place + 1}" for place in range(len(cells))]
    filled = [cell for cell in cells if cell]
    if not recognise(header, options):
        if len(filled) == 1 and options.fs_hz is None:
            header[0] = UNNAMED_INTERVALS
        elif len(filled) in (4, 7) and _CLOCK.search(cells[0]):
            # As Axivity's software writes them, with a gyroscope's axes last.
            header[:4] = "time", "acc x", "acc y", "acc z"
        else:
            return None
    return Layout(delimiter, header, number) if len(header) <= limits.COLUMNS else None


def find(lines: Sequence[str], options: Options) -> Layout:
    """Return the layout of the table in a text's first lines."""
    best: tuple[int, Layout] | None = None
    words, rows = [], []
    for number, line in enumerate(lines[:_LAST_HEADER_LINE]):
        if is_row(split(line, delimiter_of(line))) or is_row(split(line, ",")):
            rows.append(number)
            if best or len(rows) > 5:
                break
        elif line.strip():
            words.append(line.strip())
            rows = []
            for delimiter in DELIMITERS:
                found = _headed(lines, number, delimiter, options)
                if found and (best is None or found[0] > best[0]):
                    best = found
    if best:
        return best[1]
    # Just above the rows, one word or a list of words is a header, and not a title.
    last = words[-1] if words else ""
    headed = rows and lines[rows[0] - 1].strip() == last and bool(_NAMES.fullmatch(last))
    if rows and (options.columns or not headed) and (layout := _headless(lines, rows[0], options)):
        return layout
    if not words and not rows:
        raise Vo2kitError("The file is empty. Check the export.")
    shown = words[-1] if headed else (words or [lines[rows[0]].strip()])[0]
    raise Vo2kitError(
        f"No column of {shown[:80]!r} is a signal that vo2kit knows. Name the columns, or number "
        "them from 1, as in --column time=t --column hr=3 or --column acc=X,Y,Z."
    )
