"""Where a result stands: among peers, among the other methods, and among earlier dates."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ..models import norms, smisek
from ..result import Fitness, FitnessLevel, Overview, Trend
from . import facts
from ._parts import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, VO2MAX, Chart, dots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LIGHTEST, _DARKEST = np.array([0.91, 0.94, 0.97]), np.array([0.45, 0.68, 0.87])
_ROOM_FOR_A_WORD_IN = 0.6


def _percentile(result: Fitness, ml_kg_min: float) -> float:
    """Go on a little past the table's ends, so that what lies beyond them shows to be there."""
    table = result.evidence["norms_ml_kg_min"]
    values = [table[0] / 2, *table, table[-1] * 1.3]
    return float(np.interp(ml_kg_min, values, [1, *norms.PERCENTILES, 99]))


def _steps(axes: "Axes", names: Sequence[str]) -> None:
    """Draw a bar of equal steps from 0 to 100, with room above it."""
    width = 100 / len(names)
    tight = axes.figure.bbox.width / axes.figure.dpi / len(names) < _ROOM_FOR_A_WORD_IN
    for i, name in enumerate(names):
        shade = tuple(_LIGHTEST + (_DARKEST - _LIGHTEST) * i / (len(names) - 1))
        axes.bar(i * width, 1, width, align="edge", color=shade, edgecolor="white", linewidth=2)
        text, size = (name.replace(" ", "\n"), 6) if tight else (name, 9)
        axes.text((i + 0.5) * width, 0.48, text, ha="center", va="center", size=size)
    axes.set(xlim=(0, 100), ylim=(0, 2.3), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.grid(False)


def _mark(axes: "Axes", at: float, text: str) -> None:
    axes.plot(at, 1.35, "o", color=INK, markersize=11, markeredgecolor="white", clip_on=False)
    align = "left" if at < 5 else "right" if at > 95 else "center"
    axes.text(at, 1.72, text, ha=align, size=11, weight="bold")


def among_peers(result: Fitness) -> Chart:
    """Return the estimate and its interval over the five categories."""

    def draw(axes: "Axes") -> None:
        _steps(axes, norms.CATEGORIES)
        edges = (20, 40, 60, 80)
        values = np.interp(edges, norms.PERCENTILES, result.evidence["norms_ml_kg_min"])
        axes.set_xticks(edges, [f"{value:.1f}" for value in values])
        ends = [_percentile(result, end) for end in result.interval_ml_kg_min]
        axes.plot(ends, [1.35] * 2, "|-", color=INK, linewidth=2, markersize=9, markeredgewidth=2)
        _mark(axes, _percentile(result, result.vo2max_ml_kg_min), f"{result.vo2max_ml_kg_min:.1f}")

    caption = (
        "The dot is the estimate, and the line its interval. Each step holds a fifth of "
        f"{result.norm_group} (FRIEND registry), and the numbers between them are in ml/kg/min."
    )
    return Chart("Among peers", caption, draw, height_in=1.15)


def among_levels(result: FitnessLevel) -> Chart:
    """Return the score over the nine levels."""

    def draw(axes: "Axes") -> None:
        _steps(axes, smisek.LABELS)
        place = smisek.LABELS.index(result.label)
        _mark(axes, 100 * (place + 0.5) / len(smisek.LABELS), f"{result.score:.2f}")

    return Chart("Among the levels", "The dot marks this outing's level.", draw, height_in=1.0)


def side_by_side(result: Overview) -> Chart:
    """Return each method's estimate and interval."""

    def draw(axes: "Axes") -> None:
        for row, each in enumerate(result.estimates):
            axes.plot(each.interval_ml_kg_min, [row, row], "|-", color=BLUE, linewidth=2)
            axes.plot(each.vo2max_ml_kg_min, row, "o", color=BLUE, markersize=8)
        axes.set_yticks(range(len(result.estimates)), [each.method for each in result.estimates])
        axes.set(xlabel=f"{VO2MAX} (ml/kg/min)", ylim=(len(result.estimates) - 0.5, -0.5))

    caption = "The methods share age, sex and mass, so their mean would only seem to be surer."
    return Chart(
        "Each estimate and its interval", caption, draw, 0.7 + 0.35 * len(result.estimates)
    )


def over_time(result: Trend) -> Chart:
    """Return the current value on each date with its interval, over each recording's estimate."""

    def draw(axes: "Axes") -> None:
        from matplotlib import dates

        rows, kinds = [], []
        for point in result.points:
            if (found := point.estimate) and (band := point.current_interval_ml_kg_min):
                day = dates.date2num(point.start.replace(tzinfo=None))  # type: ignore[no-untyped-call]
                rows.append((day, found.vo2max_ml_kg_min, point.current_ml_kg_min, *band))
                kinds.append(facts.kind_of(found))
        when, alone, current, low, high = np.array(rows, dtype=np.float64).T
        axes.fill_between(when, low, high, color=BLUE, alpha=0.12, lw=0, label="95 % interval")
        colours = cycle((GREY, ORANGE, GREEN, RED, PURPLE))
        for kind, colour in zip(dict.fromkeys(kinds), colours, strict=False):
            own = np.array(kinds) == kind
            dots(axes, when[own], alone[own], colour, f"each {kind}")
        axes.plot(when, current, color=BLUE, linewidth=2, label="current value")
        first, last = axes.dataLim.intervalx
        margin_days = max(2, 0.05 * (last - first))
        axes.set(xlim=(first - margin_days, last + margin_days), ylabel=f"{VO2MAX} (ml/kg/min)")
        axes.xaxis.set_major_locator(ticks := dates.AutoDateLocator(minticks=3, maxticks=7))  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]

    caption = (
        "The line is the current value on each date, from the recordings up to then. Most of the "
        "band is an error that all of them share, so a change is surer than the band suggests."
    )
    return Chart("The current value over time", caption, draw, 2.9)
