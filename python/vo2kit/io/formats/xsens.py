"""Xsens text: MT Manager's exports, and those of a DOT, which Movella now makes."""

import re
from dataclasses import replace
from itertools import pairwise
from statistics import median

from ...errors import Vo2kitError
from .. import text
from ..dates import UNIX_S, seconds, set_start
from ..options import AXES, Options
from ..part import Clock, Part
from ..source import Source
from ..table.clock import Ticks
from ..table.layout import Layout, delimiter_of, split
from ..table.signals import read_table

_HEADER = re.compile(r"(?i)\W*((packet)?counter|sampletimefine)\b.*acc_x")
_RATE = re.compile(r"(?i)(?:sample|update|output) ?rate\W{1,9}(\d{1,5}(?:[.,]\d+)?) ?hz")
_START = re.compile(r"(?i)start ?time\W{1,9}(\d+[-/.]\d+[-/.]\d+)[ _T]+([\d:._]+(?: ?[AP]M)?)")
# SampleTimeFine counts at 10 kHz, and on a DOT at 1 MHz. There it steps by 8333 or more.
_FINE_HZ, _DOT_HZ, _LEAST_DOT_STEP = 10_000, 1_000_000, 4000
_FINE_TURN, _COUNTER_TURN = 1 << 32, 1 << 16
_UTC_FIELDS = ("year", "month", "day", "hour", "minute", "second", "nano")


def _numbers(name: str, header: list[str], rows: list[list[str]]) -> list[int]:
    cells = (row[p] for p, n in enumerate(header) if n == name for row in rows if p < len(row))
    return [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,12}", cell)]


def _ticks(header: list[str], rows: list[list[str]], rate_hz: float | None) -> Ticks | None:
    """Either counter shows lost packets. A wireless sensor leaves SampleTimeFine empty."""
    fine = _numbers(name := "sampletimefine", header, rows)
    if len(fine) > 1 and (step := median(b - a for a, b in pairwise(fine))) > 0:
        ticks_hz = _DOT_HZ if step >= _LEAST_DOT_STEP else _FINE_HZ
        return Ticks(header.index(name), name, ticks_hz, _FINE_TURN)
    for name in ("packetcounter", "counter"):
        if rate_hz and len(set(_numbers(name, header, rows))) > 1:
            return Ticks(header.index(name), name, rate_hz, _COUNTER_TURN)
    return None


def _utc_s(header: list[str], row: list[str]) -> float | None:
    """Return the moment of a row. A sensor whose clock was never set counts from 1970."""
    fields = [n for name in _UTC_FIELDS for n in _numbers(f"utc_{name}", header, [row])]
    if len(fields) != len(_UTC_FIELDS):
        return None
    year, month, day, hour, minute, second, nano = fields
    moment_s = seconds(year, month, day, 3600 * hour + 60 * minute + second + nano / 1e9)
    return moment_s if moment_s and moment_s >= UNIX_S[0] else None


def read(source: Source, options: Options) -> Part:
    """Read the acceleration. The rest is orientation, or a vehicle's position."""
    lines = text.head_lines(source) or []
    at = next((i for i, line in enumerate(lines[:100]) if _HEADER.match(line)), None)
    if at is None:
        raise Vo2kitError("The Xsens file has no acceleration. Export it with Acc_X, Y and Z.")
    preamble, delimiter = "\n".join(lines[:at]), delimiter_of(lines[at])
    names, *rows = (split(line, delimiter) for line in lines[at:][:50] if re.search(r"\w", line))
    header = [name.lower() for name in names]
    stated = _RATE.search(preamble)
    rate_hz = (stated and float(stated[1].replace(",", "."))) or options.fs_hz
    left_out = dict.fromkeys(AXES.keys() - {"acc"}, ())
    hints = replace(options, fs_hz=rate_hz, columns=left_out | options.columns)
    ticks = None if "time" in options.columns else _ticks(header, rows, rate_hz)
    part = read_table(source, Layout(delimiter, names, at + 1), hints, "xsens", ticks=ticks)
    if rows and (utc_s := _utc_s(header, rows[0])):
        part.clock = Clock("utc", utc_s)
    elif start := _START.search(preamble):
        set_start(part, start[1], start[2], options.date_order)
    return part
