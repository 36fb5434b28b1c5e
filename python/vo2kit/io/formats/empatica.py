"""Empatica E4 sessions. Each CSV begins with its start in UTC, and then its rate."""

import re
from dataclasses import replace

from ...errors import Vo2kitError
from .. import text
from ..archive import Members
from ..dates import UNIX_S, header_seconds
from ..options import Options
from ..part import Clock, Part
from ..source import Source
from ..table.layout import Layout
from ..table.signals import read_table

_COUNTS_PER_G = 64
_FILES = {"acc.csv": "acc", "bvp.csv": "ppg", "hr.csv": "hr", "ibi.csv": "rr"}
_HEADERS = {
    "acc": ["acc x", "acc y", "acc z"],
    "ppg": ["ppg"],
    "hr": ["hr"],
    "rr": ["time_s", "rr"],
}
_KIND_OF_RATE = {32: "acc", 64: "ppg", 1: "hr"}


def _number(cell: str) -> float | None:
    # A spreadsheet's 1.55E+09 has lost the time of day.
    found = re.fullmatch(r"[0-9]{1,12}([.,][0-9]*)?(E\+0[01]|(?<=[0-9]{9})E\+09)?", cell.upper())
    return float(cell.replace(",", ".")) if found else None


def _read_file(source: Source, kind: str | None, options: Options) -> Part:
    lines = text.head_lines(source) or [""]
    filled = [i for i, line in enumerate(lines) if re.match(r'[" ]*[0-9]', line)]
    if len(filled) < 2:
        return Part("empatica_e4")
    lone = kind in ("ppg", "hr") or re.fullmatch(r"\d+,0+\s*", lines[filled[1]])
    delimiter = next((d for d in ";\t" if d in lines[filled[0]]), ";" if lone else ",")
    start, rate = (lines[i].split(delimiter)[0].strip('" ') for i in filled[:2])
    start_s, rate_hz = _number(start) or header_seconds(start[:10], start[10:]), _number(rate)
    if kind is None:
        kind = "rr" if "ibi" in lines[filled[0]].lower() else _KIND_OF_RATE.get(round(rate_hz or 0))
    if kind is None:
        raise Vo2kitError(
            "This Empatica file has no signal that vo2kit uses. Give the whole folder."
        )
    if not start_s or not UNIX_S[0] <= start_s <= UNIX_S[1] or not (rate_hz or kind == "rr"):
        raise Vo2kitError(f"The Empatica {kind} file lacks its start or its rate. Export it again.")

    hints = Options(units={"acc": "g", "rr": "s"}, fs_hz=rate_hz, decimal=options.decimal)
    layout = Layout(delimiter, _HEADERS[kind], filled[0 if kind == "rr" else 1] + 1)
    part = read_table(source, layout, hints, "empatica_e4")
    part.signals = [s if kind in ("hr", "rr") else s.at_site("wrist") for s in part.signals]
    if kind == "acc" and part.signals:
        part.signals[0].values[:] /= _COUNTS_PER_G
    if source.damaged:
        part.warn_cut()
    part.used &= {"decimal"}
    return replace(part, clock=Clock("utc", start_s))


def read(source: Source, options: Options) -> Part:
    """Read one file of a session, whose kind its rate tells."""
    return _read_file(source, None, options)


def read_members(members: Members, options: Options) -> Part:
    """Read a session's folder or zip."""
    session = Part("empatica_e4", used={"decimal"})
    for name, kind in _FILES.items():
        if name in members:
            part = _read_file(members[name](), kind, options)
            session.clock = session.clock if session.signals else part.clock
            later_s = part.clock.zero_s - session.clock.zero_s
            session.signals += [signal.shifted(later_s, in_place=True) for signal in part.signals]
            for warning in part.warnings:
                session.warn(warning.code, warning.message)
    return session
