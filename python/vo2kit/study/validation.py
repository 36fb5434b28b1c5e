"""Estimates against measurements: every agreement statistic in one result."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._convert import Floats
from ..errors import Vo2kitError
from ..io.sheet import as_sheet
from ..models.linear import HUMAN_ML_KG_MIN
from ..models.norms import CATEGORIES, covers, rank
from ..person import Person
from ..result import EstimateWarning, Shown
from ._columns import Columns
from ._rows import DroppedRow, Rows
from ._shared import INSTALL, as_json, paired, scipy_special
from .agreement import (
    Band,
    BlandAltman,
    Correlation,
    Errors,
    Icc,
    band_edges,
    bland_altman,
    errors,
    errors_by_band,
    icc,
    pearson,
)
from .classes import ClassAgreement, class_agreement

_INTERVAL = ("interval_low_ml_kg_min", "interval_high_ml_kg_min")
_FEW_TESTS = 20
_OTHER_UNIT = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Validation(Shown):
    """How estimates agree with measurements, in the unit of both."""

    measured: Floats = field(repr=False)
    estimated: Floats = field(repr=False)
    errors: Errors
    bland_altman: BlandAltman
    pearson: Correlation
    icc: Icc
    bands: tuple[Band, ...]
    classes: ClassAgreement | None
    """By the norms if those were asked for, or else by the bands if their edges were given."""
    interval_coverage: float | None = None
    """The share of measurements inside the estimate's interval, if the table has those."""
    dropped_rows: tuple[DroppedRow, ...] = ()
    warnings: tuple[EstimateWarning, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    """Which columns were taken for the age and the sex, if not those of our names."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `vo2kit validate --json` prints, which leaves out the two arrays."""
        result = as_json(self)
        result["bands"] = [band | band["errors"] for band in result["bands"]]
        for band in result["bands"]:
            del band["errors"]
        return {**result.pop("errors"), **result.pop("bland_altman"), **result}


def compare(
    measured: ArrayLike, estimated: ArrayLike, *, bands: ArrayLike | None = None
) -> Validation:
    """Compare two series. `bands` are the values at which the fitness classes change."""
    truth, estimate = paired(3, measured=measured, estimated=estimated)
    agreement = bland_altman(truth, estimate)
    return Validation(
        measured=truth,
        estimated=estimate,
        errors=errors(truth, estimate),
        bland_altman=agreement,
        pearson=pearson(truth, estimate),
        icc=icc(np.column_stack([truth, estimate])),
        bands=errors_by_band(truth, estimate, bands),
        classes=None if bands is None else _classes(truth, estimate, band_edges(bands)),
        warnings=tuple(_doubts(truth, estimate, agreement)),
    )


def validate(
    table: Any,
    *,
    measured: str,
    estimated: str,
    bands: ArrayLike | None = None,
    norms: str | None = None,
    method: str | None = None,
) -> Validation:
    """Compare two columns of a table, in the rows that have both. `method` picks its rows.

    With `norms`, "treadmill" or "cycle", the classes are the FRIEND categories for each row's
    age_years and sex.
    """
    sheet = as_sheet(table, lambda sheet: sheet.find(measured))
    measured, estimated = sheet.column(measured), sheet.column(estimated)
    if measured == estimated:
        raise Vo2kitError(f"{measured} is given as both measured and estimated. Name two columns.")
    rows = Rows(sheet)
    methods = rows.of_method(method)
    if method and not methods:
        raise Vo2kitError(f"{sheet.name} has no result of the {method} method. Drop --method.")
    truth, estimate = rows.vo2max(measured), rows.vo2max(estimated)
    rows.require_enough()
    result = compare(truth[rows.used], estimate[rows.used], bands=bands)

    warnings = [*rows.warnings(), *result.warnings]
    if len(methods := rows.of_method(None)) > 1:
        message = f"The figures pool the methods {' and '.join(methods)}. --method picks one."
        warnings.append(EstimateWarning("methods_pooled", message))
    if norms is not None:
        columns = Columns(rows, measured, ())
        classes = _norm_classes(rows, columns, measured, result, norms)
        result = replace(result, classes=classes, columns=columns.taken(["age_years", "female"]))
        if uncovered := int(rows.used.sum() - np.sum(classes.confusion)):
            message = f"The classes leave out {uncovered} rows without a sex or an age of 20 to 89."
            warnings.append(EstimateWarning("no_norms", message))
    coverage = None
    if estimated == "vo2max_ml_kg_min" and all(map(sheet.find, _INTERVAL)):
        low, high = map(sheet.numbers, _INTERVAL)
        given = rows.used & np.isfinite(low + high)
        coverage = float(((low <= truth) & (truth <= high))[given].mean()) if given.any() else None
    return replace(
        result, interval_coverage=coverage, dropped_rows=rows.dropped(), warnings=tuple(warnings)
    )


def _norm_classes(
    rows: Rows, columns: Columns, measured: str, result: Validation, test: str
) -> ClassAgreement:
    ages_years, women = columns.values("age_years"), columns.values("female")
    if not HUMAN_ML_KG_MIN[0] <= np.median(result.measured) <= HUMAN_ML_KG_MIN[1]:
        raise Vo2kitError(f"The norms are in ml/kg/min, and {measured} is not. Drop --norms.")
    pairs = []
    for age_years, female, *both in zip(
        ages_years[rows.used], women[rows.used], result.measured, result.estimated, strict=True
    ):
        known = np.isfinite(age_years + female)
        if known and covers(person := Person(age_years, "female" if female else "male")):
            pairs.append([rank(value, person, test=test).category for value in both])
    if not pairs:
        raise Vo2kitError("The norms need a sex and an age of 20 to 89, and no row has both.")
    truly, called = zip(*pairs, strict=True)
    return class_agreement(truly, called, CATEGORIES)


def _classes(truth: Floats, estimate: Floats, edges: Floats) -> ClassAgreement | None:
    if not len(edges):
        return None
    between = (f"{low:g} to {high:g}" for low, high in pairwise(edges))
    names = [f"under {edges[0]:g}", *between, f"from {edges[-1]:g}"]
    measured, estimated = ([names[i] for i in np.digitize(v, edges)] for v in (truth, estimate))
    return class_agreement(measured, estimated, names)


def _doubts(truth: Floats, estimate: Floats, agreement: BlandAltman) -> Iterator[EstimateWarning]:
    low, high = sorted(float(np.median(values)) for values in (truth, estimate))
    if low > 0 and high > _OTHER_UNIT * low:
        yield EstimateWarning(
            "unit",
            f"The measurements are about {np.median(truth):.3g} and the estimates about "
            f"{np.median(estimate):.3g}, so they seem to be in different units. Give both in one.",
        )
    elif agreement.heteroscedasticity_p < 0.05:
        yield EstimateWarning(
            "heteroscedastic",
            "The scatter changes with fitness, so one pair of limits is too wide for some people "
            "and too narrow for others. See the errors by band.",
        )
    if len(truth) < _FEW_TESTS:
        message = f"With {len(truth)} tests, the limits of agreement are themselves uncertain."
        yield EstimateWarning("few_subjects", message)
    if scipy_special() is None:
        yield EstimateWarning("no_p_values", f"The p-values need SciPy: {INSTALL}.")
