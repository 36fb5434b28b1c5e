"""Polar Flow's CSV: a summary of the session in two rows, and then its samples."""

import re

from ..._typed import HEIGHT_UNITS_M, MASS_UNITS_KG
from ...errors import Vo2kitError
from ...person import Person
from .. import text
from ..dates import set_start
from ..options import Options
from ..part import Part
from ..profile import person_with, session_named
from ..source import Source
from ..table.layout import DELIMITERS, Layout, split
from ..table.signals import read_table


def read(source: Source, options: Options) -> Part:
    """The units are in the samples' header, and follow the account's settings."""
    lines = text.head_lines(source) or []
    first = next(i for i, line in enumerate(lines) if "start time" in line.lower())
    filled = [i for i, line in enumerate(lines) if i >= first and any(map(str.isalnum, line))]
    delimiter = next(d for d in DELIMITERS if d in lines[filled[0]] or d == " ")
    at = next((i for i in filled if "sample rate" in lines[i].lower()), None)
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
    part.sessions = [session_named(summary.get("sport", ""))]
    part.person = _person(summary)
    part.device_vo2max_ml_kg_min = _number(summary.get("vo2max", ""))
    return part


def _number(cell: str, factor: float = 1) -> float | None:
    found = re.fullmatch(r"[0-9]{1,3}([.,][0-9]*)?", cell.strip())
    return factor * float(found[0].replace(",", ".")) if found else None


def _person(summary: dict[str, str]) -> Person | None:
    """The summary has no age and no sex. Its "HR sit" is a rate in a chair, and not at rest."""
    feet, _, inches = summary.get("height (ft in)", "").partition(" ")
    in_feet_m = (_number(feet, HEIGHT_UNITS_M["ft"]) or 0) + (
        _number(inches, HEIGHT_UNITS_M["in"]) or 0
    )
    in_pounds_kg = _number(summary.get("weight (lbs)", ""), MASS_UNITS_KG["lb"])
    return person_with(
        mass_kg=_number(summary.get("weight (kg)", "")) or in_pounds_kg,
        height_m=_number(summary.get("height (cm)", ""), HEIGHT_UNITS_M["cm"]) or in_feet_m,
        hr_max_bpm=_number(summary.get("hr max", "")),
    )
