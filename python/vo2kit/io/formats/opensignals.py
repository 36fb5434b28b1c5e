"""OpenSignals text files, from BITalino and biosignalsplux devices."""

import json
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ..._convert import as_number
from ...errors import Vo2kitError
from .. import text
from ..dates import set_start
from ..options import Options
from ..part import Part
from ..source import Source
from ..table.clock import Ticks
from ..table.layout import Layout, delimiter_of, split
from ..table.signals import read_table

_SENSORS = {"ECG": "ecg", "BVP": "ppg", "PPG": "ppg"}
_ACCELEROMETER = re.compile("ACC|XYZ")
# nSeq numbers the samples, in 4 bits on a BITalino and in 16 or more on the others.
_TURNS = (16, 1 << 16)
_LEAST_COUNTING = 0.9


def _columns(devices: list[dict[str, Any]]) -> list[tuple[str, str]]:
    """Return the name and the sensor of each device's columns in turn. The sensors' come last."""
    columns: list[tuple[str, str]] = []
    for device in devices:
        names, sensors = list(device["column"]), list(device["sensor"])
        padded = [""] * (len(names) - len(sensors)) + sensors
        columns += ((str(n), str(s).upper()) for n, s in zip(names, padded, strict=True))
    return columns


def _decimal(rows: list[list[str]]) -> str | None:
    """Counts are whole, so a mark that always stands before three digits groups thousands."""
    marked = [cell for row in rows for cell in row if "," in cell or "." in cell]
    for decimal, mark in (("point", ","), ("comma", r"\.")):
        if marked and all(re.fullmatch(rf"[1-9]\d?\d?({mark}\d{{3}})+", c) for c in marked):
            return decimal
    return None


def _ticks(
    header: list[str], rows: list[list[str]], rate_hz: float, decimal: str | None
) -> Ticks | None:
    """Return the counter, by which samples that the radio lost leave a gap, if it counts."""
    cells = (re.sub(r"[.,](?=[0-9]{3}\b)", "", row[0]) if decimal else row[0] for row in rows)
    counts = [int(cell) for cell in cells if re.fullmatch(r"[0-9]{1,12}", cell)]
    if header[0].lower() != "nseq" or len(counts) <= _TURNS[0]:
        return None
    turn = _TURNS[max(counts) >= _TURNS[0]]
    in_step = sum((b - a) % turn == 1 for a, b in pairwise(counts))
    counting = in_step > _LEAST_COUNTING * len(counts)
    return Ticks(0, header[0], rate_hz, turn, decimal) if counting else None


def read(source: Source, options: Options) -> Part:
    """A line of JSON describes the devices."""
    lines = text.head_lines(source) or []
    try:
        description = next(line for line in lines if line.lstrip("# ").startswith("{"))
        devices = list(json.loads(description.lstrip("# ")).values())
        devices.sort(key=lambda device: int(device.get("position", 0)))
        columns, rate_hz = _columns(devices), devices[0]["sampling rate"]
        at = next(i for i, line in enumerate(lines) if re.match(r"[^#\w]*\d", line))
    except (
        StopIteration,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ):
        raise Vo2kitError(
            "The OpenSignals header is damaged, or no sample follows. Export it again."
        ) from None
    if (rate_hz := as_number(rate_hz, "The sampling rate")) <= 0 or not columns:
        raise Vo2kitError("The OpenSignals header has no rate or no columns. Export it again.")
    header, delimiter = [name for name, _ in columns], delimiter_of(lines[at])
    named: dict[str, tuple[str, ...]] = {"time": (), "acc": ()}
    unread = []
    for place, (name, sensor) in enumerate(columns, 1):
        kind = _SENSORS.get(sensor[:3])
        if kind and kind not in named:
            named[kind] = (str(place),)
        elif (kind or "acc") not in options.columns and (kind or _ACCELEROMETER.match(sensor)):
            unread.append(name)
    rows = [split(line, delimiter) for line in lines[at:][:200] if line.strip()]
    decimal = options.decimal or (None if devices[0].get("convertedValues") else _decimal(rows))
    part = read_table(
        source,
        Layout(delimiter, header, at, first_wins=True),
        replace(options, fs_hz=rate_hz, columns=named | options.columns, decimal=decimal),
        "opensignals",
        ticks=_ticks(header, rows, rate_hz, decimal),
    )
    if unread:
        part.warn(
            "column_not_used",
            f"The channels {', '.join(unread)[:120]} were not read: a second sensor of a kind "
            "needs --column, and an accelerometer's raw counts need its own calibration.",
        )
    # Its milliseconds have no leading zeros: 47.29 is 47 s and 29 ms.
    time, _, ms = str(devices[0].get("time", "")).partition(".")
    set_start(part, str(devices[0].get("date", "")), time and f"{time}.{ms:0>3}", "ymd")
    return part
