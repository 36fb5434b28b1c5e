"""A result as lines of text: the short answer, and the details that it leaves out."""

import numpy as np

from .._trend import days
from ..methods.daily import DailyEstimate
from ..models import smisek
from ..person import Person
from ..report import advice, facts
from ..result import Estimate, Fitness, FitnessLevel, Overview, Trend
from .terminal import block, table

_STRIP_WIDTH = 60
_CHART_ROWS = 7

Result = Estimate | FitnessLevel | Trend


def lines(
    result: Result, person: Person, beside: facts.Rows, *, details: bool = False
) -> list[str]:
    """Return the answer. `beside` has rows to follow the headline, such as the watch's value."""
    who = ("Person", facts.person(person))
    if isinstance(result, FitnessLevel):
        return _level(result, [*beside, facts.validation(result), who], details=details)
    value = result.current if isinstance(result, Trend) else result
    rows = [
        *beside,
        ("Among peers", facts.rank(value)),
        _validation(value),
        who,
        ("To narrow it", advice.narrowing(result, person)),
    ]
    if isinstance(result, Trend):
        return _trend(result, rows, details=details)
    if details:
        return _estimate(result, rows)
    return block(*_headline(result), rows)


def _headline(result: Fitness) -> tuple[str, str]:
    low, high = result.interval_ml_kg_min
    value = f"VO2max {result.vo2max_ml_kg_min:.1f} ml/kg/min"
    interval = f" (95 % interval {low:.1f} to {high:.1f})"
    if isinstance(result, Estimate):
        return value, f"{interval}, by the {result.method} method"
    return f"Current {value}", interval


def _validation(result: Fitness) -> tuple[str, str]:
    """Name the model where the method chose among several, since the error is the model's."""
    label, summary = facts.validation(result)
    if isinstance(result, Estimate) and result.validation.status in ("published", "fitted"):
        summary += f" The model is {result.model}."
    return label, summary


def _estimate(result: Estimate, rows: facts.Rows) -> list[str]:
    more = [("In litres", f"{result.vo2max_l_min:.2f} L/min"), ("Model", result.model)]
    found = block(*_headline(result), [*rows, *more, *facts.basis(result)])
    if isinstance(own := facts.own(result), DailyEstimate):
        found += ["", *table(facts.days(own), numbers=True)]
    if isinstance(result, Overview):
        found += ["", *block("The other methods", "", facts.other_methods(result))]
    return found


def _level(result: FitnessLevel, rows: facts.Rows, *, details: bool) -> list[str]:
    rows = rows + facts.effort(result)
    if details:
        levels = np.where(result.timeline.used, result.timeline.level, np.nan)
        pieces = np.array_split(levels, min(len(levels), _STRIP_WIDTH))
        known = (piece[np.isfinite(piece)] for piece in pieces)
        rows += [
            ("Over time", "".join(str(int(np.median(k))) if len(k) else "." for k in known)),
            ("Levels", ", ".join(f"{i} {label}" for i, label in enumerate(smisek.LABELS))),
            *facts.grounds(result),
        ]
    rest = f" (score {result.score:.2f} of 1), by the level method"
    return block(f"Fitness level {result.label}", rest, rows)


def _trend(result: Trend, rows: facts.Rows, *, details: bool) -> list[str]:
    found = block(*_headline(result.current), rows + facts.history(result)) + _chart(result)
    if details:
        found += ["", *block("Each recording", "", facts.dates(result))]
        found += ["", "The latest recording with an estimate:", *_estimate(result.latest, [])]
    return found


def _chart(result: Trend) -> list[str]:
    """Draw the current value over time. A row is a whole number of ml/kg/min high."""
    points = [point for point in result.points if point.estimate]
    when = [days(point.start) for point in points]
    if when[-1] - when[0] < 1 / 2:
        return []
    values = np.array([point.current_ml_kg_min for point in points])
    step = np.ceil((np.ptp(values) + 1) / (_CHART_ROWS - 1))
    columns = np.interp(np.linspace(when[0], when[-1], _STRIP_WIDTH), when, values)
    rows = np.round(columns / step)
    drawn = [
        f"{row * step:4.0f} |{''.join(np.where(rows == row, '*', ' '))}".rstrip()
        for row in np.arange(rows.max(), rows.min() - 1, -1)
    ]
    first, last = (f"{point.start:%Y-%m-%d}" for point in (points[0], points[-1]))
    return [*drawn, f"      {first.ljust(_STRIP_WIDTH - len(last))}{last}"]
