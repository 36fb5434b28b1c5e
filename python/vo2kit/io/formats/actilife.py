"""ActiLife's CSV exports, of raw acceleration or of counts."""

import re
from dataclasses import replace

from ...errors import Vo2kitError
from .. import text
from ..dates import header_seconds, set_start
from ..options import Options
from ..part import Part, site_in
from ..source import Source
from ..table.layout import Layout, delimiter_of, is_row, split, with_units
from ..table.signals import read_table

_EPOCH = r"Period \(hh:mm:ss\)"
# The columns of epochs that have no names, in their order, and each one's bit in the header's Mode.
_MODE_BITS = {"axis2": 4, "axis3": 8, "steps": 1, "hr": 2}
_THREE_AXES = 12
_OLD_NAMES = {"activity": "axis1", "activity (horizontal)": "axis2", "3rd axis": "axis3"}
_NAMED = re.compile(r"(?i)\b(axis ?1|accelerometer x|activity)\W*[,;\t]\W*\w")
_MOST_TITLES = 9
_ZONE_STEP_S, _FURTHEST_ZONE_S = 900, 14 * 3600


def _after(label: str, preamble: str) -> str:
    found = re.search(rf"{label}[ :=]*([^,;\t\n\"]*)", preamble, re.IGNORECASE)
    return found[1].strip() if found else ""


def _rate_hz(preamble: str, *, raw: bool) -> float | None:
    if raw:
        found = re.search(r"at (\d{1,4}) Hz", preamble, re.IGNORECASE)
        return float(found[1]) or None if found else None
    epoch_s = header_seconds("1970-1-1", _after(_EPOCH, preamble))
    return 1 / epoch_s if epoch_s else None


def _declared_order(preamble: str) -> str | None:
    """Return "dmy" for "d. M. yyyy" or "dd-MMM-yy", and so on."""
    form = re.match(r"(?:[dmy]+\W+){3}", _after("date format", preamble).lower() + " ")
    return "".join(dict.fromkeys(re.findall("[dmy]", form[0]))) if form else None


def _unnamed_header(row: list[str], preamble: str, *, raw: bool) -> list[str]:
    clock = next((place for place, cell in enumerate(row[:2]) if ":" in cell), -1)
    names = ["date", "time"][1 - clock :]
    mode = re.match(r"[0-9]{1,4}", _after("Mode", preamble))
    bits = int(mode[0]) if mode else _THREE_AXES
    counted = ["axis1", *(name for name, bit in _MODE_BITS.items() if bits & bit)]
    names += ["acc x", "acc y", "acc z"] if raw else counted
    return (names + [""] * len(row))[: len(row)]


def _table_start(lines: list[str], body: list[int]) -> int:
    """Return where the table begins, which is past any title that was typed above its header."""
    named = (at for at in body[:_MOST_TITLES] if _NAMED.search(lines[at]))
    return next(named, body[0])


def _set_clock(part: Part, preamble: str, order: str | None) -> None:
    stamped, first_s = part.clock, min(signal.start_s for signal in part.signals)
    if stamped.kind == "local" or stamped.east_s:
        return
    start = Part(part.format)
    set_start(start, _after("Start Date", preamble), _after("Start Time", preamble), order)
    later_s = stamped.zero_s + first_s - start.clock.zero_s
    if stamped.kind == "utc":
        # ActiLife ends its local times with a Z.
        part.clock = replace(stamped, kind="local")
        if 0 < abs(later_s) <= _FURTHEST_ZONE_S and later_s % _ZONE_STEP_S == 0:
            part.warn(
                "clock",
                f"Its first row is {later_s / 3600:+g} h from its header's start. The rows' times "
                "were taken as local, as ActiLife writes them; if they are UTC, give --zone UTC.",
            )
        return
    # Times of day are on the header's date, or after it. Any others count from its start.
    skipped_s = later_s % 86_400 if stamped.kind == "time_of_day" else 0
    part.clock = replace(start.clock, zero_s=start.clock.zero_s + skipped_s - first_s)
    part.warnings += start.warnings


def read(source: Source, options: Options) -> Part:
    """The preamble gives the start, in the date format that it declares, and the rate."""
    lines = text.head_lines(source) or []
    ends = [i for i, line in enumerate(lines[:40]) if re.fullmatch(r"\W{0,2}-{10}\W*", line)]
    body = [i for i, line in enumerate(lines) if ends and i > ends[0] and re.search(r"\w", line)]
    if not body:
        raise Vo2kitError("The ActiLife file ends before its first sample. Export it again.")
    preamble, at = "\n".join(lines[: ends[0]]), _table_start(lines, body)
    declared = _declared_order(preamble)
    order = declared or options.date_order
    raw = not re.search("[1-9]", _after(_EPOCH, preamble))

    delimiter = delimiter_of(lines[at])
    if not raw and re.fullmatch(r"\d+,\d+", lines[at]):
        delimiter = ","
    first = split(lines[at], delimiter)
    if 2 * sum(is_row([cell]) for cell in first) > sum(map(bool, first)):
        layout = Layout(delimiter, _unnamed_header(first, preamble, raw=raw), at)
    else:
        names = [_OLD_NAMES.get(name.lower(), name) for name in first]
        layout = with_units(Layout(delimiter, names, at + 1), lines)
    hints = replace(
        options,
        units={"acc": "g"} | options.units,
        fs_hz=_rate_hz(preamble, raw=raw) or options.fs_hz,
        date_order=order if order in ("dmy", "mdy") else options.date_order,
    )
    part = read_table(source, layout, hints, "actilife_csv")
    part.used = part.used - {"date_order"} | (
        {"date_order"} if order == options.date_order else set()
    )
    if part.signals:
        _set_clock(part, preamble, order)
    if site := site_in(_after("Limb", preamble)):
        part.signals = [s if s.kind == "hr" else s.at_site(site) for s in part.signals]
    return part
