"""How a published model does on the rows that a new one was fitted to."""

from dataclasses import dataclass, field

import numpy as np

from .. import models
from .._convert import Floats
from ..errors import Vo2kitError
from ..models import Model
from ._columns import Columns
from ._rows import Rows
from .agreement import errors
from .crossvalidation import CrossValidation

_ESTIMATES = "vo2max_ml_kg_min"
_LEAST_ROWS = 3


@dataclass(frozen=True, eq=False)
class Published:
    """A published model's error, on the rows for which it has an estimate."""

    model: str
    n: int
    rmse: float
    bias: float
    fitted_rmse: float
    """The new model's cross-validated error on just those rows."""
    estimated: Floats = field(repr=False)
    """For each row of the fit, in the target's unit, with NaN where there is none."""


def _from_cohort(rows: Rows, target: str) -> tuple[str, Floats] | None:
    """A cohort's table has the estimates, from whichever model suited each recording."""
    names = rows.distinct("model")
    ours = all(name in models.names() or name.startswith("workout-") for name in names)
    if not names or not ours or rows.sheet.find(_ESTIMATES) in (None, target):
        return None
    return ", ".join(names), rows.sheet.numbers(_ESTIMATES)


def _from_features(columns: Columns, fitted: Model) -> tuple[str, Floats] | None:
    """Apply the most exact of the models whose inputs the table has."""
    suited = [
        model
        for model in map(models.get, models.names(fitted.method))
        if model.features
        and model.coronary_disease == fitted.coronary_disease
        and (fitted.site is None or model.site in (None, fitted.site))
        and all(map(columns.input, model.inputs))
        and (model.unit == "ml_kg_min" or columns.input("mass_kg"))
    ]
    if not suited:
        return None
    model = min(suited, key=lambda model: model.rmse_for_strangers or model.rmse)
    with np.errstate(all="ignore"):
        total = sum(term.coefficient * columns.product(term.powers) for term in model.terms)
        per_kg = 1 if model.unit == "ml_kg_min" else 1000 / columns.known("mass_kg")
    return model.name, np.asarray(total * per_kg)


def published(
    rows: Rows, columns: Columns, fitted: Model, folds: CrossValidation, target: str, unit: str
) -> Published | None:
    """Return the comparison, if the table has a published model's estimates or its inputs."""
    try:
        found = _from_cohort(rows, target) or _from_features(columns, fitted)
    except Vo2kitError:
        return None
    if found is None:
        return None
    scale = (
        1 if unit == "ml_kg_min" else columns.known("mass_kg") / (1000 if unit == "l_min" else 1)
    )
    estimated = (found[1] * scale)[rows.used]
    both = np.isfinite(estimated)
    if both.sum() < _LEAST_ROWS:
        return None
    theirs, own = (errors(folds.measured[both], x[both]) for x in (estimated, folds.estimated))
    return Published(found[0], theirs.n, theirs.rmse, theirs.bias, own.rmse, estimated)
