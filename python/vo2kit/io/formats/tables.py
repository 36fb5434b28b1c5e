"""Any delimited text with columns that we can recognise, and the apps that write such."""

import re
from dataclasses import replace

from .. import guess, text
from ..dates import set_start
from ..options import Options
from ..part import Part
from ..source import Source
from ..table import layout as layouts
from ..table.clock import Ticks
from ..table.layout import Layout
from ..table.signals import Spoiled, read_table

# Each pattern is tried on the header's names, joined by "|" and in lower case.
_APPS = {
    "shimmer": r"shimmer|accel_(ln|wr)_x|timestamp(sync)?_(\w*unix_)?(un)?cal",
    "phone_csv": r"acceleration x \(m/s\^2\)|seconds_elapsed|gfx|accelerometeracceleration",
    "rr_text": r"^[^|]*\b(rr|rri|ibi)(\b|_)[^|]*\|*$",
    "plain_csv": r"(^|\|)time_s(\||$)",
}
_SHORTEST_ONE_LINE_LIST = 20
_POLAR_TIME = re.compile(r'[" ]*phone (data rx )?timestamp', re.IGNORECASE)
_SHIMMER_DEVICE = re.compile(r'(?i)(?:^|[\t,;"])([^\t,;"]+_)timestamp(?:sync)?_\w*cal\b')
_SHIMMER_TICKS_HZ, _SHIMMER_TURN = 32_768, 1 << 24
_STATED_RATE = re.compile(
    r"(?i)(?:sampl(?:e|ing)|update|output)[ _]?(?:rate|freq[a-z]*)\W{1,9}(\d{1,5}(?:[.,]\d+)?) ?hz"
)
_RATES_AGREE = 0.8


def _spoiled(layout: Layout) -> Spoiled:
    """Polar says to discard an interval that movement blocked, or that had no skin contact."""
    names = [name.lower() for name in layout.header]
    contact = [place for place, name in enumerate(names) if name == "contact"]
    # The second of these says whether the sensor can tell.
    lost = [{contact[0]: 0, contact[1]: 1}] if len(contact) == 2 else []
    return [{place: 1} for place, name in enumerate(names) if name == "blocker"] + lost


def _polar_sensor_logger(source: Source, lines: list[str], at: int, options: Options) -> Part:
    """The sensor's own clock spaces the samples, and the phone's says when they began."""
    delimiter = next((d for d in layouts.DELIMITERS if d in lines[at]), ";")
    names = layouts.split(lines[at], delimiter)
    header = [re.sub(r"(?i)^channel 0$|^ppg0$", "ppg", name) for name in names]
    sensor = next((name for name in header if name.lower().startswith("sensor timestamp")), None)
    time = options.columns.get("time", (sensor or header[0],))
    hints = replace(options, columns=options.columns | {"time": time})
    layout = layouts.with_units(Layout(delimiter, header, at + 1), lines)
    part = read_table(source, layout, hints, "polar_sensor_logger", spoiled=_spoiled(layout))
    if time == (sensor,) and part.signals:
        first = next((line for line in lines[layout.skipped_lines :] if re.search(r"\d", line)), "")
        date, _, clock = layouts.split(first, delimiter)[0].replace("T", " ").partition(" ")
        first_s = min(signal.start_s for signal in part.signals)
        set_start(part, date, clock, options.date_order, first_s)
    return part


def _without_device(lines: list[str], options: Options) -> tuple[list[str], Options]:
    """Consensys begins each column with the name that the user gave the Shimmer, such as "PPG"."""
    for at, line in enumerate(lines[:20]):
        if found := _SHIMMER_DEVICE.search(line):
            device = re.compile(rf'(?i)(?:^|(?<=[\t,;"])){re.escape(found[1])}')
            # The optical probe is on one of these pins, which only some versions call PPG.
            pin = r"(?i)Int_Exp_A1[23]_" if "ppg" in found[1].lower() else "(?!)"
            *names, line = (
                re.sub(pin, r"PPG_\g<0>", device.sub("", each))
                for each in (*map("\t".join, options.columns.values()), line)
            )
            listed = (tuple(filter(None, each.split("\t"))) for each in names)
            columns = dict(zip(options.columns, listed, strict=True))
            return [*lines[:at], line, *lines[at + 1 :]], replace(options, columns=columns)
    return lines, options


def _shimmer(source: Source, layout: Layout, options: Options) -> Part:
    """An uncalibrated export has only the ticks of the device's crystal for its time."""
    stamps = [(p, n) for p, n in enumerate(layout.header) if n.lower().startswith("timestamp")]
    raw = stamps and all(re.search("(?i)_(uncal|raw)", name) for _, name in stamps)
    ticks = Ticks(*stamps[0], _SHIMMER_TICKS_HZ, _SHIMMER_TURN) if raw else None
    return read_table(source, replace(layout, first_wins=True), options, "shimmer", ticks=ticks)


def _at_stated_rate(
    source: Source, layout: Layout, options: Options, name: str, title: str
) -> Part:
    """A rate in the lines above the header times rows that have no times, and checks the others."""
    found = _STATED_RATE.search(title)
    stated_hz = float(found[1].replace(",", ".")) if found else 0
    hints = replace(options, fs_hz=options.fs_hz or stated_hz or None)
    part = read_table(source, layout, hints, name, spoiled=_spoiled(layout))
    rate_hz = stated_hz and max((s.typical_hz for s in part.signals if s.kind != "rr"), default=0)
    if rate_hz and not _RATES_AGREE < rate_hz / stated_hz < 1 / _RATES_AGREE:
        part.warn(
            "clock",
            f"It states {stated_hz:g} Hz, and was read at {rate_hz:.4g} Hz. If its times are in "
            "another unit, give --unit time=UNIT; --column time= leaves them out.",
        )
    return part


def _one_per_line(source: Source, lines: list[str]) -> Source | None:
    """Return a list of intervals that is all on one line as a column, if this is one."""
    filled = [line for line in lines if line.strip()]
    if len(filled) != 1 or not re.fullmatch(r"[\d.,;\s]+", filled[0]):
        return None
    between = rb"[;\s]+" if ";" in filled[0] else rb"[,\s]+"
    if len(re.split(between, filled[0].encode())) < _SHORTEST_ONE_LINE_LIST:
        return None
    return Source(re.sub(between, b"\n", block) + b"\n" for block in text.blocks(source))


def read(source: Source, options: Options) -> Part:
    """Find the table, and name the app whose it is."""
    lines = text.head_lines(source) or []
    if column := _one_per_line(source, lines):
        source, lines = column, text.head_lines(column) or []
    for at, line in enumerate(lines[:20]):
        if _POLAR_TIME.match(line):
            return _polar_sensor_logger(source, lines, at, options)
    lines, options = _without_device(lines, options)
    layout = layouts.find(lines, options)
    names = "|".join(layout.header).lower()
    name = next((app for app, pattern in _APPS.items() if re.search(pattern, names)), "table")
    if name == "shimmer":
        return _shimmer(source, layout, options)
    part = _at_stated_rate(source, layout, options, name, "\n".join(lines[: layout.skipped_lines]))
    if layout.header[0] == layouts.UNNAMED_INTERVALS and part.signals:
        guess.require_no_waveform(part.signals[0].values)
    return part
