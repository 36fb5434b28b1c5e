"""Results to standard output, and all else to standard error.

Everything is printed as `Text`, so that brackets in a file's name are never read as markup.
"""

import textwrap
from collections.abc import Iterable

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .._trend import days
from ..methods.daily import DailyEstimate
from ..models import smisek
from ..report import facts
from ..result import Estimate, EstimateWarning, Fitness, FitnessLevel, Overview, Trend

_STRIP_WIDTH = 60
_CHART_ROWS = 7


def print_result(
    result: Estimate | FitnessLevel | Trend,
    *,
    simulated: float | None = None,
    details: bool = False,
) -> None:
    """Print a result for a person to read. `simulated` is its true VO2max or score."""
    if isinstance(result, Trend):
        _print_trend(result, details=details)
    elif isinstance(result, FitnessLevel):
        _print_level(result, simulated)
    else:
        _print_estimate(result, simulated)


def _standing(result: Fitness) -> facts.Rows:
    low, high = result.interval_ml_kg_min
    return [
        ("95 % interval", f"{low:.1f} to {high:.1f} ml/kg/min"),
        ("Among peers", facts.rank(result)),
        facts.validation(result),
    ]


def _print_estimate(result: Estimate, simulated: float | None) -> None:
    rows = [
        *_standing(result),
        ("Simulated as", "" if simulated is None else f"{simulated:.1f} ml/kg/min"),
        *facts.basis(result),
    ]
    headline = f"VO2max {result.vo2max_ml_kg_min:.1f} ml/kg/min"
    _print_rows(
        headline, f" ({result.vo2max_l_min:.2f} L/min), by the {result.method} method", rows
    )
    if isinstance(own := facts.own(result), DailyEstimate):
        _print_days(own)
    if isinstance(result, Overview):
        print()
        _print_rows("The other methods", "", facts.other_methods(result))


def _print_days(result: DailyEstimate) -> None:
    (first, *others), *rows = facts.days(result)
    table = Table(first, box=None, pad_edge=False)
    for name in others:
        table.add_column(name, justify="right")
    for row in rows:
        table.add_row(*row)
    print()
    Console().print(table)


def _print_level(result: FitnessLevel, simulated: float | None) -> None:
    timeline = result.timeline
    levels = np.where(timeline.used, timeline.level, np.nan)
    pieces = [p[np.isfinite(p)] for p in np.array_split(levels, min(len(levels), _STRIP_WIDTH))]
    strip = "".join(str(int(np.median(piece))) if len(piece) else "." for piece in pieces)
    rows = [
        ("Simulated as", "" if simulated is None else f"{simulated:.2f}"),
        facts.validation(result),
        *facts.effort(result),
        ("Over time", strip),
        ("Levels", ", ".join(f"{i} {label}" for i, label in enumerate(smisek.LABELS))),
        *facts.grounds(result),
    ]
    rest = f" (score {result.score:.2f} of 1), by the level method"
    _print_rows(f"Fitness level {result.label}", rest, rows)


def _print_trend(result: Trend, *, details: bool) -> None:
    headline = f"Current VO2max {result.current.vo2max_ml_kg_min:.1f} ml/kg/min"
    _print_rows(headline, "", _standing(result.current) + facts.history(result))
    print(*_chart(result), sep="\n")
    if details:
        print()
        _print_rows("Each recording", "", facts.dates(result))
        print("\nThe latest recording with an estimate:")
        _print_estimate(result.latest, None)


def _chart(result: Trend) -> list[str]:
    """Draw the current value over time. A row is a whole number of ml/kg/min high."""
    points = [point for point in result.points if point.estimate]
    when = [days(point.start) for point in points]
    values = np.array([point.current_ml_kg_min for point in points])
    step = np.ceil((np.ptp(values) + 1) / (_CHART_ROWS - 1))
    columns = np.interp(np.linspace(when[0], when[-1], _STRIP_WIDTH), when, values)
    rows = np.round(columns / step)
    lines = [
        f"{row * step:4.0f} |{''.join(np.where(rows == row, '*', ' '))}".rstrip()
        for row in np.arange(rows.max(), rows.min() - 1, -1)
    ]
    first, last = (f"{point.start:%F}" for point in (points[0], points[-1]))
    return [*lines, f"      {first.ljust(_STRIP_WIDTH - len(last))}{last}"]


def _print_rows(headline: str, rest: str, rows: list[tuple[str, str]]) -> None:
    console = Console(soft_wrap=True)
    console.print(Text.assemble((headline, "bold"), rest))
    indent = max((len(label) for label, _ in rows), default=0) + 2
    for label, value in rows:
        width = max(40, console.width - indent)
        safe = map(facts.printable, value.splitlines())
        parts = (textwrap.wrap(part, width, break_on_hyphens=False) for part in safe)
        if lines := [line for part in parts for line in part]:
            text = ("\n" + " " * indent).join(lines)
            console.print(Text.assemble((label.ljust(indent), "dim"), text))


def print_warnings(warnings: Iterable[EstimateWarning]) -> None:
    """Print each warning."""
    for warning in warnings:
        _to_stderr(warning.message, "Warning: ", "bold yellow")


def print_error(message: str) -> None:
    """Print why there is no result."""
    _to_stderr(message, "Error: ", "bold red")


def print_note(message: str) -> None:
    """Print something that is neither a result nor a problem."""
    _to_stderr(message)


def _to_stderr(message: str, label: str = "", style: str = "") -> None:
    text = Text.assemble((label, style), facts.printable(message, keep="\n"))
    Console(stderr=True, soft_wrap=True).print(text)
