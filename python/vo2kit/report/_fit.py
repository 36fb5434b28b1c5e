"""A fitted model, judged on the people that it had not seen."""

from dataclasses import replace

from ..study import Fit, compare
from . import statistics
from ._parts import VO2MAX, Section, Story, Table, counted
from ._validation import charts
from .statistics import shown


def fit(result: Fit) -> Story:
    """Return the cross-validated error beside its rivals', its plots, and the model."""
    document, folds = result.to_dict(), result.cross_validation
    sentences = [
        f"The model was fitted to {counted(document['n'], 'test')} of {document['subjects']} "
        "people, and each error comes from a fit that left that person out.",
        f"Guessing the mean has an error of {shown(folds.baseline_rmse)}.",
    ]
    if other := result.published:
        sentences.append(
            f"The published model, {other.model}, has an error of {shown(other.rmse)} in "
            f"{counted(other.n, 'test')}, where this one has {shown(other.fitted_rmse)}."
        )
    plots = [
        replace(chart, title=f"{chart.title}, for people left out")
        for chart in charts(compare(folds.measured, folds.estimated))
    ]
    model = Table("Coefficients", statistics.coefficients(document), headed=True)
    return Story(
        title=f"A model of {VO2MAX}: {result.model.name}",
        quantity="Typical error for a new person (RMSE)",
        value=shown(folds.errors.rmse),
        unit=statistics.UNITS[result.unit],
        sentences=sentences,
        warnings=[warning.message for warning in result.warnings],
        sections=[
            Section("The evidence", plots, [Table("Errors", statistics.fit(document))]),
            Section("The model", [], [model]),
        ],
        footnote="Errors are estimated less measured, in the unit of the target.",
    )
