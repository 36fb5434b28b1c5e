"""`vo2kit inspect`."""

import json
from datetime import timedelta
from typing import Annotated, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Option

from ..person import Person
from ..recording import KINDS
from ..result import EstimateWarning
from ..summary import summarise
from . import files as flags
from .render import print_warnings
from .several import about_person, print_left_out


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
    console = Console(soft_wrap=True)
    facts = [f"{_clock(summary['duration_s'])} long"]
    if start := summary["start"]:
        facts.append(f"from {start[:10]} {start[11:19]} {'UTC' if '+' in start else 'local time'}")
    if summary["sport"]:
        facts.append(
            f"a {summary['sport'].replace('cycle', 'ride')}" + " indoors" * summary["indoor"]
        )
    elif summary["activity"]:
        facts.append(summary["activity"])
    console.print(Text.assemble((summary["format"], "bold"), ": " + ", ".join(facts)))
    if summary["person"]:
        console.print(
            Text(about_person(Person(**summary["person"]), summary["device_vo2max_ml_kg_min"]))
        )
    table = Table("signal", "site", "samples", "rate", "mean", "span", box=None, pad_edge=False)
    for signal in summary["signals"]:
        table.add_row(*_row(signal))
    console.print(table)
    if summary["methods"]:
        feeds = ", ".join(summary["methods"])
        console.print(Text.assemble("Can feed ", (feeds, "bold"), ", if it holds such an effort."))
    for method, what in summary["missing"].items():
        console.print(Text(f"{method} needs {what}.", "dim"))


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
    print_warnings(EstimateWarning(**w) for summary in found for w in summary["warnings"])
    print_left_out(left_out)


COMMANDS = {"inspect": inspect}
