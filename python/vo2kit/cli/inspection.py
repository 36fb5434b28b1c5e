"""`vo2kit inspect`."""

import json
from datetime import timedelta
from typing import Annotated, Any

from ..person import Person
from ..recording import KINDS
from ..report import facts
from ..summary import summarise
from . import files as flags
from .flags import Option
from .terminal import print_lines, print_warnings, table

_MOST_LEFT_OUT = 6


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))


def _row(signal: dict[str, Any]) -> list[str]:
    kind, unit = signal["kind"], KINDS[signal["kind"]].partition(",")[0]
    rate = (
        f"{signal['fs_hz']:.4g} Hz" if signal["fs_hz"] else f"{signal['typical_hz']:.3g} Hz, uneven"
    )
    return [
        kind,
        signal["site"] or "",
        f"{signal['n']:,}",
        "" if kind == "rr" else rate,
        "" if kind in ("ecg", "ppg") else f"{signal['mean']:.4g} {unit}",
        f"{_clock(signal['start_s'])} to {_clock(signal['end_s'])}",
    ]


def _print_summary(summary: dict[str, Any]) -> None:
    about = [f"{_clock(summary['duration_s'])} long"]
    if start := summary["start"]:
        about.append(f"from {start[:10]} {start[11:19]} {'UTC' if '+' in start else 'local time'}")
    if summary["sport"]:
        about.append(
            f"a {summary['sport'].replace('cycle', 'ride')}" + " indoors" * summary["indoor"]
        )
    elif summary["activity"]:
        about.append(summary["activity"])
    lines = [f"{summary['format']}: {', '.join(about)}"]
    if summary["person"]:
        lines.append(f"Person: {facts.person(Person(**summary['person']))}.")
    if watch := summary["device_vo2max_ml_kg_min"]:
        lines.append(f"The watch's own VO2max: {watch:.0f}.")
    header = ["signal", "site", "samples", "rate", "mean", "span"]
    lines += table([header, *map(_row, summary["signals"])])
    if summary["methods"]:
        lines.append(f"Can feed {', '.join(summary['methods'])}, if it holds such an effort.")
    lines += [f"{method} needs {what}." for method, what in summary["missing"].items()]
    print_lines(map(facts.printable, lines))


def inspect(
    files: flags.Files,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    column: flags.Column = None,
    unit: flags.Unit = None,
    rate: flags.Rate = None,
    zone: flags.Zone = None,
    offset: flags.Offset = None,
    date_order: flags.DateOrder = None,
    decimal: flags.Decimal = None,
) -> None:
    """Show what is in a file, and which methods it can feed."""
    left_out: list[str] = []
    inputs = flags.Inputs(files, column, unit, rate, zone, offset, date_order, decimal)
    if inputs.are_named:
        found = [summarise(inputs.one())]
    else:
        found = [summarise(recording) for recording in inputs.each(left_out.append)]
    separate = [own for summary in found for own in summary["sessions"] or [summary]]
    if as_json:
        several = {"recordings": separate, "left_out": left_out} if len(found) > 1 else {}
        print(json.dumps(found[0] | several, indent=2, allow_nan=False))
    for summary in [] if as_json else separate:
        _print_summary(summary)
    print_warnings(w["message"] for summary in found for w in summary["warnings"])
    print_warnings(left_out[:_MOST_LEFT_OUT])
    if (more := len(left_out) - _MOST_LEFT_OUT) > 0:
        print_warnings([f"{more} more files were left out. --json lists them all."])


COMMANDS = {"inspect": inspect}
