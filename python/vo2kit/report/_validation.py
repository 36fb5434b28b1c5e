"""Estimates against measurements."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..study.validation import Validation
from . import statistics
from ._parts import BLUE, INK, RED, VO2MAX, Chart, Section, Story, Table, counted, dots
from .statistics import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def validation(result: Validation) -> Story:
    """Return the size of the error, its two plots, and every statistic."""
    document, bias = result.to_dict(), result.bland_altman.bias
    low, high = result.bland_altman.limits_of_agreement
    sentences = [
        f"In {counted(result.errors.n, 'test')}, the estimates were {shown(abs(bias))} too "
        f"{'low' if bias < 0 else 'high'} on average.",
        f"Expect 95 % of errors to lie between {shown(low)} and {shown(high)} (the limits of "
        "agreement).",
    ]
    if result.interval_coverage is not None:
        held = f"{100 * result.interval_coverage:.0f} %"
        sentences.append(f"The estimates' own 95 % intervals held {held} of the measurements.")
    tables = [
        Table("All tests", statistics.agreement(document)),
        Table("By measured fitness", statistics.bands(document), headed=True),
    ]
    if classes := document["classes"]:
        note = f"{statistics.class_scores(classes)}."
        tables.append(Table("By class", statistics.confusion(classes), headed=True, note=note))
    return Story(
        title=f"Estimated against measured {VO2MAX}",
        quantity="Typical error (RMSE)",
        value=shown(document["rmse"]),
        unit=f"{shown(document['rmse_pct'])} % of the mean",
        sentences=sentences,
        warnings=[warning.message for warning in result.warnings],
        sections=[Section("The evidence", list(charts(result)), tables)],
        footnote="Errors are estimated less measured, in the unit of the two columns.",
    )


def charts(result: Validation) -> Iterator[Chart]:
    """Yield the estimates against the measurements, and the Bland-Altman plot."""
    measured, estimated, agreement = result.measured, result.estimated, result.bland_altman
    size = 5 if len(measured) < 500 else 2.5

    def against(axes: "Axes") -> None:
        dots(axes, measured, estimated, BLUE, "a test", size)
        ends = np.percentile([measured, estimated], [0, 100])
        axes.plot(ends, ends, color=INK, linewidth=1, label="perfect agreement")
        axes.set(xlabel=f"Measured {VO2MAX}", ylabel=f"Estimated {VO2MAX}")

    def differences(axes: "Axes") -> None:
        dots(axes, (measured + estimated) / 2, estimated - measured, BLUE, size=size)
        low, high = agreement.limits_of_agreement
        axes.axhline(agreement.bias, color=INK, lw=1.2, label=f"bias {shown(agreement.bias)}")
        axes.axhline(low, color=RED, lw=1.2, ls="--", label=f"limits {shown(low)}, {shown(high)}")
        axes.axhline(high, color=RED, lw=1.2, ls="--")
        axes.set(xlabel="Mean of the two", ylabel="Estimated less measured")

    caption = "Dots above the line are estimates that were too high."
    yield Chart("Measured against estimated", caption, against, 3.3)
    caption = "A slope or a fan in the dots means that the error changes with fitness."
    yield Chart("Bland-Altman plot", caption, differences, 2.9)
