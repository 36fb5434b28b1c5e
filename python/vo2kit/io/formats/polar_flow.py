"""Polar Flow's CSV: a summary of the session in two rows, and then its samples."""

from ...errors import Vo2kitError
from .. import text
from ..dates import set_start
from ..options import Options
from ..part import Part, sport_in
from ..source import Source
from ..table.layout import DELIMITERS, Layout, split
from ..table.signals import read_table


def read(source: Source, options: Options) -> Part:
    """The units are in the samples' header, and follow the account's settings."""
    lines = text.head_lines(source) or []
    first = next(i for i, line in enumerate(lines) if "start time" in line.lower())
    filled = [i for i, line in enumerate(lines) if i >= first and any(map(str.isalnum, line))]
    delimiter = next(d for d in DELIMITERS if d in lines[filled[0]] or d == " ")
    at = next((i for i in filled if lines[i].lower().lstrip('"').startswith("sample rate")), None)
    if at is None or len(filled) < 3:
        raise Vo2kitError("The Polar Flow file has a summary but no samples. Export it again.")
    names, cells = (split(lines[i], delimiter) for i in filled[:2])
    summary = dict(zip(map(str.lower, names), cells, strict=False))

    layout = Layout(delimiter, split(lines[at], delimiter), at + 1)
    part = read_table(source, layout, options, "polar_flow_csv")
    date = summary.get("date", "")
    # Polar writes dashes. With slashes, a spreadsheet has saved it in an order of its own.
    order = options.date_order or (None if "/" in date else "dmy")
    set_start(part, date, summary.get("start time", ""), order)
    part.used.add("date_order")
    part.sport = sport_in(summary.get("sport", ""))
    return part
