"""Polar's HRM files, versions 1.02 to 1.07: beat intervals, or samples at a fixed step."""

import re
from dataclasses import replace

from ...errors import Vo2kitError
from .. import limits, text
from ..dates import header_seconds, set_start
from ..options import Options
from ..part import Part
from ..profile import person_with, session_named
from ..source import Source
from ..table.layout import Layout
from ..table.signals import read_table

_BEAT_INTERVALS = 238
_LAPS_ONLY = 204
_MOST_COLUMNS = 10


def _columns(params: dict[str, str]) -> tuple[list[str], bool]:
    """Return the columns that follow the heart's, and whether they are in miles and feet."""
    if "smode" in params:
        on = [flag == "1" for flag in params["smode"].ljust(9, "0")]
        names = ("speed", "cadence", "altitude", "power")
        return [name for name, present in zip(names, on, strict=False) if present], on[7]
    third, cycling, unit = list(params.get("mode", "300").ljust(3, "0")[:3])
    return ["speed"] * (cycling == "1") + {"0": ["cadence"], "1": ["altitude"]}.get(
        third, []
    ), unit == "1"


def _setting(params: dict[str, str], name: str) -> int | None:
    return int(params[name]) if re.fullmatch("[0-9]{1,4}", params.get(name, "")) else None


def read(source: Source, options: Options) -> Part:
    """The section [Params] says what the rows of [HRData] hold."""
    data = b"".join(text.pieces(source, limits.WHOLE_BYTES))
    begins = re.search(rb"(?im)^\[HRData\].*\n", data)
    if not begins:
        raise Vo2kitError("The HRM file ends before its section [HRData]. Export it again.")
    pairs = re.findall(r"(?m)^(\w+) *= *(\S*)", text.decoded(data[: begins.start()]))
    params = {name.lower(): value for name, value in reversed(pairs)}
    step_s = _setting(params, "interval") or 0
    if step_s in (0, _LAPS_ONLY):
        raise Vo2kitError(
            "The HRM file has no recording interval, so no samples. Check the export."
        )

    others, imperial = _columns(params)
    header = ["rr"] if step_s == _BEAT_INTERVALS else ["hr", *others]
    units = {
        "rr": "ms",
        "speed": "mi/h" if imperial else "km/h",
        "altitude": "ft" if imperial else "m",
    }
    samples = data[begins.end() :].partition(b"\n[")[0]
    rows = Source([samples + b"\n" * (samples != data[begins.end() :])])
    layout = Layout(" ", header + [""] * _MOST_COLUMNS, 0)
    part = read_table(rows, layout, Options(units=units, fs_hz=1 / step_s), "polar_hrm")
    source.damaged |= rows.damaged
    # Speeds are in tenths, and version 1.02 has altitudes in tens.
    scales = {"speed": 0.1, "altitude": 10 if params.get("version") == "102" else 1}
    for signal in part.signals:
        signal.values[:] *= scales.get(signal.kind, 1)
    length_s = header_seconds("1970-1-1", params.get("length", "")) or 0
    source.damaged |= max((s.end_s for s in part.signals), default=0) < 0.9 * length_s - 60
    date = re.sub(r"^(\d{4})(\d\d)", r"\1-\2-", params.get("date", ""))
    set_start(part, date, params.get("starttime", ""), "ymd")
    if step_s == _BEAT_INTERVALS:
        # The first beat comes this many milliseconds after the start.
        delay_s = (_setting(params, "startdelay") or 0) / 1000
        part.clock = replace(part.clock, zero_s=part.clock.zero_s + delay_s)
    # The format names no sport, but only a bicycle's sensor gives power.
    sessions = [session_named("cycling")] if "power" in header else []
    # Its heart rates are left out: a monitor that was never set has 180 and 70.
    person = person_with(mass_kg=_setting(params, "weight"))
    return replace(part, sessions=sessions, person=person)
