"""The evidence of an ordinary walk, run or ride: the workout method and the fitness level."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._convert import Floats
from ..methods._exercise import EPOCH_S
from ..models import smisek
from ..result import Estimate, FitnessLevel
from ._parts import BLUE, GREEN, GREY, INK, ORANGE, RED, VO2MAX, Chart, averaged, dots, stride

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ACTIVITIES = {"rest": GREY, "walk": GREEN, "run": BLUE, "cycle": ORANGE}
_HOURS_FROM_S = 4 * 3600


def workout(result: Estimate) -> Iterator[Chart]:
    """Yield the heart rate against the oxygen cost with its extrapolation, and what was used."""
    series, features = result.evidence, result.features
    if "line_hr_bpm" not in series:
        return
    used = series["used"] > 0

    def line(axes: "Axes") -> None:
        bpm, cost = series["hr_without_drift_bpm"], series["cost_ml_kg_min"]
        line_bpm, line_cost = series["line_hr_bpm"], series["line_ml_kg_min"]
        low, high = result.interval_ml_kg_min
        dots(axes, bpm[~used], cost[~used], "#c3ccd5", "left out", 3)
        dots(axes, bpm[used], cost[used], BLUE, "used")
        axes.plot(line_bpm, line_cost, "o--", color=INK, lw=1.2, ms=4, label="extrapolation")
        axes.vlines(line_bpm[-1], low, high, color=RED, alpha=0.3, linewidth=5, zorder=1)
        axes.plot(line_bpm[-1], result.vo2max_ml_kg_min, "D", color=RED, label=VO2MAX)
        axes.set(xlabel="Heart rate (bpm)", ylabel="Oxygen cost (ml/kg/min)")
        axes.set_ylim(0, 1.08 * max(high, line_cost[-1], cost[used].max()))

    def timeline(axes: "Axes") -> None:
        time = _time(axes, series["time_s"])
        mostly, full = averaged(series["used"]) >= 0.5, axes.get_xaxis_transform()
        area = axes.fill_between(time, mostly, step="mid", color="#d3e4f3", transform=full)
        area.set(label="used", rasterized=True)
        axes.plot(time, averaged(series["hr_bpm"]), color=RED, label="heart rate")
        axes.set_ylabel("Heart rate (bpm)")

    caption = (
        "Each dot is 10 s. The line runs from rest through the steady effort, on to a maximum "
        f"heart rate of {features['hr_max_bpm']:.0f}, where it reaches "
        f"{features['line_ml_kg_min']:.1f}. The diamond is the estimate, which also draws on the "
        "hardest minutes and the person's details, and the bar is its interval."
    )
    yield Chart("Heart rate against oxygen cost", caption, line, 3.1)
    caption = f"Only steady effort counts: {features['used_s'] / 60:.0f} minutes of this workout."
    yield Chart("The workout", caption, timeline, 2.2)


def level(result: FitnessLevel) -> Iterator[Chart]:
    """Yield the timeline, and the time spent in each cell of the 5 x 5 grid."""
    line = result.timeline

    def effort(axes: "Axes") -> None:
        time, met = _time(axes, line.time_s), np.nan_to_num(averaged(line.met))
        shown = line.activity[:: stride(len(line.activity))]
        for name, colour in _ACTIVITIES.items():
            if (own := shown == name).any():
                area = axes.fill_between(time, met * own, step="mid", color=colour, lw=0)
                area.set(label=name, rasterized=True)
        axes.set(ylabel="Effort (MET)", ylim=(0, None))

    def heart(axes: "Axes") -> None:
        axes.plot(_time(axes, line.time_s), averaged(line.hr_bpm), color=RED)
        axes.set_ylabel("Heart rate (bpm)")

    def levels(axes: "Axes") -> None:
        time = _time(axes, line.time_s)
        dots(axes, time, averaged(np.where(line.used, line.level, np.nan)), BLUE, "counted", 3)
        axes.axhline(result.features["median_level"], color=INK, lw=1, ls="--", label="median")
        axes.set_yticks(range(0, len(smisek.LABELS), 2), smisek.LABELS[::2])
        axes.set_ylim(-0.5, len(smisek.LABELS) - 0.5)

    def grid(axes: "Axes") -> None:
        minutes = np.zeros((5, 5))
        cells = tuple(grade[line.used].astype(int) - 1 for grade in (line.response, line.exertion))
        np.add.at(minutes, cells, EPOCH_S / 60)
        most = 2.4 * minutes.max()
        axes.pcolormesh(minutes, cmap="Blues", vmin=-most / 20, vmax=most, ec="white", lw=2)
        for (response, exertion), spent in np.ndenumerate(minutes):
            x, y = exertion + 0.5, response + 0.5
            name = smisek.LABELS[smisek.NORMAL_LEVEL + exertion - response]
            axes.text(x, y + 0.22, name, ha="center", va="center", size=7.5)
            if spent:
                text = f"{spent:.{0 if spent >= 100 else 1}f}"
                axes.text(x, y - 0.17, text, ha="center", va="center", size=10, weight="bold")
        axes.set_xticks(range(1, 5), [f"{met:g}" for met in smisek.EXERTION_FROM_MET])
        axes.set_yticks(range(1, 5), [f"{pct:g}" for pct in smisek.RESPONSE_FROM_PCT])
        axes.set(xlabel="Effort (MET)", ylabel="Heart rate (% of maximum)")
        axes.spines[:].set_visible(False)
        axes.grid(False)

    caption = "1 MET is the energy spent at rest. Descents and gaps are blank."
    yield Chart("The effort", caption, effort, 1.9)
    caption = f"The maximum is taken to be {result.features['hr_max_bpm']:.0f} beats a minute."
    yield Chart("The heart's response", caption, heart, 1.7)
    yield Chart("The level over time", "The result is the median of what counts.", levels, 1.9)
    caption = "A harder effort at a lower heart rate, towards the lower right, is a higher level."
    yield Chart("Minutes at each effort and heart rate", caption, grid, 2.9)


def _time(axes: "Axes", time_s: Floats) -> Floats:
    """Label the time axis, and return the times of an `averaged` series in its unit."""
    unit, unit_s = ("h", 3600) if time_s[-1] > _HOURS_FROM_S else ("min", 60)
    axes.set(xlabel=f"Time ({unit})", xlim=(time_s[0] / unit_s, time_s[-1] / unit_s))
    return averaged(time_s) / unit_s
