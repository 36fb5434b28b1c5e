"""A cohort's distribution, the quality of its data, and its failures."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from ..cohort import Cohort, Trouble
from ..methods import METHODS
from ..models import smisek
from ._parts import BLUE, ORANGE, RED, VO2MAX, Chart, Section, Story, Table, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ESTIMATE, _LOW, _HIGH = "vo2max_ml_kg_min", "interval_low_ml_kg_min", "interval_high_ml_kg_min"
_OF_A_RESULT = ("method_used", _ESTIMATE, _LOW, _HIGH, "category", "label", "warnings")
_COLUMNS = ("id", "method", *_OF_A_RESULT, "validation_status", "error")
_VALIDATIONS = {
    "measured": "a model that was checked against measured VO2max",
    "published": "a model of which only its paper's own error is known",
    "fitted": "a model that was fitted to your own people",
    "none": "a kind of recording that was never checked against measured VO2max",
}
_MOST_PEOPLE = 2000
_MOST_KINDS = 25
_MOST_IDS = 8
_LONGEST_ID = 80
_LONGEST_MESSAGE = 600


def cohort(result: Cohort) -> Story:
    """Return the story of a run. Its size is bounded, however large the cohort."""
    table = result.table(*_COLUMNS)
    estimates = table.drop_nulls(_ESTIMATE)
    by_method = {m: estimates.filter(pl.col("method_used") == m) for m in METHODS}
    by_method = {method: rows for method, rows in by_method.items() if rows.height}
    done = result.recordings - result.failed

    sentences = []
    if estimates.height:
        low, middle, high = np.percentile(estimates[_ESTIMATE], [25, 50, 75])
        sentences.append(
            f"The median {VO2MAX} of {counted(estimates.height, 'estimate')} is {middle:.1f} "
            f"ml/kg/min, and the middle half lie between {low:.1f} and {high:.1f}."
        )
    if len(by_method) > 1:
        sentences.append(f"That pools {len(by_method)} methods, which differ by design.")
    sentences.append(
        f"{counted(result.warned, 'result')} came with a warning, and "
        f"{counted(result.failed, 'recording')} failed."
    )
    for status, basis in _VALIDATIONS.items():
        if count := int((table["validation_status"] == status).sum()):
            sentences.append(f"{counted(count, 'result')} came from {basis}.")
    charts = [_histogram(method, rows, estimates) for method, rows in by_method.items()]
    if table["label"].count():
        charts.append(_levels(table["label"]))
    sections = [
        Section("The distribution", charts, [_spread(by_method)] if by_method else []),
        Section("Each person", tables=[_people(table)] if done else []),
        Section("Data quality", [_outcomes(table)], list(_troubles("Warnings", result.warnings))),
        Section("Failures", tables=list(_troubles("", result.failures))),
    ]
    return Story(
        title="Aerobic fitness of a cohort",
        quantity="Recordings with a result",
        value=f"{done:,}",
        unit=f"of {result.recordings:,}",
        sentences=sentences,
        sections=[section for section in sections if section.charts or section.tables],
        footnote=f"Every recording's result, warnings and error are in {result.csv_path.name}.",
    )


def _histogram(method: str, rows: pl.DataFrame, everyone: pl.DataFrame) -> Chart:
    def draw(axes: "Axes") -> None:
        # All methods share their bins, so that their charts can be compared.
        values, width = everyone[_ESTIMATE].to_numpy(), 1 if everyone.height > 400 else 2
        bins = np.arange(values.min() // width - 1, values.max() // width + 3) * width
        warned = pl.col("warnings").is_not_null()
        axes.hist(
            [rows.filter(~warned)[_ESTIMATE].to_numpy(), rows.filter(warned)[_ESTIMATE].to_numpy()],
            bins.tolist(),
            stacked=True,
            rwidth=0.9,
            color=[BLUE, ORANGE],
            label=["no warning", "with warnings"],
        )
        axes.locator_params("y", integer=True, nbins=4)
        axes.set(xlabel=f"{VO2MAX} (ml/kg/min)", ylabel="Recordings")

    return Chart(f"The {method} method: {counted(rows.height, 'estimate')}", "", draw, 1.9)


def _levels(labels: pl.Series) -> Chart:
    def draw(axes: "Axes") -> None:
        counts = [int((labels == name).sum()) for name in smisek.LABELS]
        axes.barh(smisek.LABELS, counts, color=BLUE)
        _counts_across(axes)

    return Chart(f"The fitness level: {counted(labels.count(), 'result')}", "", draw, 2.2)


def _outcomes(table: pl.DataFrame) -> Chart:
    asked = pl.col("method")
    known = asked.is_in([*METHODS, "estimate"])
    failed, warned = pl.col("error").is_not_null(), pl.col("warnings").is_not_null()
    counts = (
        table.group_by(pl.when(known).then(asked).otherwise(pl.lit("unknown")).alias("asked"))
        .agg(sound=(~failed & ~warned).sum(), warned=warned.sum(), failed=failed.sum())
        .sort("asked", descending=True)
    )

    def draw(axes: "Axes") -> None:
        left = np.zeros(counts.height)
        for column, label, colour in (
            ("sound", "no warning", BLUE),
            ("warned", "with warnings", ORANGE),
            ("failed", "failed", RED),
        ):
            sizes = counts[column].to_numpy()
            axes.barh(counts["asked"].to_list(), sizes, left=left, color=colour, label=label)
            left = left + sizes
        _counts_across(axes)

    caption = "By the method that the manifest asks for."
    return Chart("What became of the recordings", caption, draw, 1.0 + 0.28 * counts.height)


def _counts_across(axes: "Axes") -> None:
    axes.locator_params("x", integer=True)
    axes.set_xlabel("Recordings")
    axes.grid(False)


def _spread(by_method: dict[str, pl.DataFrame]) -> Table:
    table = [["Method", "n", "Median", "Middle half", "Interval"]]
    for method, rows in by_method.items():
        low, middle, high = np.percentile(rows[_ESTIMATE], [25, 50, 75])
        reach = np.median((rows[_HIGH] - rows[_LOW]).to_numpy()) / 2
        cells = (f"{middle:.1f}", f"{low:.1f} to {high:.1f}", f"±{reach:.1f}")
        table.append([method, f"{rows.height:,}", *cells])
    note = "In ml/kg/min. The last column is the median reach of one estimate's 95 % interval."
    return Table("By method", table, headed=True, note=note)


def _people(table: pl.DataFrame) -> Table:
    rows = [["Id", "Method", VO2MAX, "95 % interval", "Among peers", "Note"]]
    for row in table.head(_MOST_PEOPLE).iter_rows(named=True):
        value = interval = note = ""
        if row[_ESTIMATE] is not None:
            value, interval = f"{row[_ESTIMATE]:.1f}", f"{row[_LOW]:.1f} to {row[_HIGH]:.1f}"
        if row["error"] or row["warnings"]:
            note = "failed" if row["error"] else counted(len(row["warnings"].split()), "warning")
        method = f"level: {row['label']}" if row["label"] else row["method_used"] or ""
        name = (row["id"] or "")[:_LONGEST_ID]
        rows.append([name, method, value, interval, row["category"] or "", note])
    note = "In ml/kg/min, in the manifest's order. An interval often spans several categories."
    if table.height > _MOST_PEOPLE:
        note += f" These are the first {_MOST_PEOPLE:,} of {table.height:,} recordings."
    return Table("", rows, headed=True, note=note)


def _troubles(title: str, troubles: Sequence[Trouble]) -> Iterator[Table]:
    rows = []
    for trouble in troubles[:_MOST_KINDS]:
        ids = [name[:_LONGEST_ID] for name in dict.fromkeys(trouble.ids) if name]
        more = f" and {len(ids) - _MOST_IDS:,} more" if len(ids) > _MOST_IDS else ""
        message = textwrap.shorten(trouble.message, _LONGEST_MESSAGE, placeholder=" ...")
        who = f"\nid: {', '.join(ids[:_MOST_IDS])}{more}" if ids else ""
        rows.append((counted(trouble.count, "recording"), message + who))
    if rarer := sum(trouble.count for trouble in troubles[_MOST_KINDS:]):
        rows.append((counted(rarer, "recording"), "Rarer kinds, which are in the table."))
    if rows:
        note = "The commonest kind first, each with the message of its first recording."
        yield Table(title, rows, note=note)
