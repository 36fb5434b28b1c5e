"""From a table of tests to a model with its own ranges and error."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._convert import Floats
from ..errors import Vo2kitError, choose
from ..io.sheet import as_sheet
from ..methods import METHODS
from ..models import Model, Term, workout
from ..models.linear import HUMAN_ML_KG_MIN, PERSONAL_INPUTS, SEXES
from ..recording import SITES, check_site
from ..result import EstimateWarning, Shown
from ._columns import Candidate, Columns
from ._published import Published, published
from ._rows import DroppedRow, Rows, few
from ._shared import INSTALL, as_json, scipy_special
from .agreement import bland_altman
from .crossvalidation import CrossValidation, LearningPoint, cross_validate, learning_curve
from .designs import Design, design
from .regression import Regression, regress
from .selection import Selector, Step

# What people have, in each unit that a target may be in.
_UNITS = {"ml_kg_min": HUMAN_ML_KG_MIN, "l_min": (0.3, 8.0), "ml_min": (300.0, 8000.0)}
_REFERENCE_TESTS: dict[str, Literal["treadmill", "cycle"]] = {
    "treadmill": "treadmill",
    "cycle": "cycle",
}
_FEW_SUBJECTS = 20
_MOST_SLOW_FOLDS = 200
# Folds times levels, since a mixed fit takes time for each level.
_MOST_MIXED_WORK = 10_000
_FOLDS_FOR_MANY = 10
_TOO_GOOD_R2 = 0.98
# A result's own columns, and names that are not spelled as features are.
_NO_METHODS_FEATURE = r"^(vo2max_|interval_|score$|percentile$)|[^a-z0-9_]"
_MISNAMED = {
    r"age": "age_years",
    r"(body.?)?(mass|weight)": "mass_kg, in kg",
    r"height": "height_m, in metres",
    r"sex|gender": "sex, with the words female and male",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Shown):
    """A model, and all that is needed to judge it. Figures are in the target's unit."""

    model: Model
    """What `models.save` writes and `estimate` applies."""
    unit: str
    regression: Regression
    cross_validation: CrossValidation
    selector: Selector | None
    steps: tuple[Step, ...]
    """Of the selection on all rows, which gave the model's features."""
    design: Design = field(repr=False)
    """The rows that were used, with every candidate."""
    dropped_rows: tuple[DroppedRow, ...]
    left_out_columns: Mapping[str, str]
    warnings: tuple[EstimateWarning, ...]
    published: Published | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Which columns were taken for a person's details, if not those of our names."""

    def to_dict(self) -> dict[str, Any]:
        """Return plain dicts, lists, strings and numbers, as `vo2kit fit --json` prints them."""
        folds, regression = self.cross_validation, as_json(self.regression)
        limits = bland_altman(folds.measured, folds.estimated).limits_of_agreement
        result = {
            "intercept": self.regression.intercept,
            "coefficients": self.regression.coefficients,
            "cross_validation": as_json(folds.errors)
            | {"limits_of_agreement": limits, "baseline_rmse": folds.baseline_rmse}
            | {"folds": folds.folds, "times_chosen": folds.times_chosen},
            "published": self.published,
            "columns": dict(self.columns),
            "model": self.model.name,
            "method": self.model.method,
            "unit": self.unit,
            "n": len(self.design.y),
            "subjects": self.design.subject_count,
            "coefficient_table": regression.pop("table"),
            **regression,
            "ranges": dict(self.model.ranges),
            "selection": self._selection(),
            "dropped_rows": self.dropped_rows,
            "left_out_columns": dict(self.left_out_columns),
            "warnings": self.warnings,
        }
        return dict(as_json(result))

    def learning_curve(self) -> tuple[LearningPoint, ...]:
        """Return the curve of the model's features by least squares, without selecting again."""
        return learning_curve(replace(self.design.only(self.regression.coefficients), groups=None))

    def _selection(self) -> dict[str, Any] | None:
        if self.selector is None:
            return None
        settings = {"threshold": self.selector.threshold}
        if self.selector.rule != "greedy":
            enter, remove = self.selector.p_values(self.design)
            stepwise = self.selector.rule == "stepwise"
            settings = {"p_enter": enter} | ({"p_remove": remove} if stepwise else {})
        return {
            "rule": self.selector.rule,
            "candidates": len(self.design.names),
            "forced": self.selector.forced,
            **settings,
            "steps": self.steps,
        }


def fit(
    table: Any,
    *,
    target: str,
    subject: str,
    features: Sequence[str] | None = None,
    select: Selector | None = None,
    random_intercept: str | None = None,
    folds: int | None = None,
    name: str = "fitted",
    method: str | None = None,
    unit: str | None = None,
    site: str | None = None,
    population: str | None = None,
    reference_test: str = "treadmill",
    coronary_disease: bool = False,
) -> Fit:
    """Fit a linear model, and measure its error with each subject left out of selection and fit.

    `table` is a path, a data frame, a dict of columns or a list of rows as dicts. `features` holds
    columns, patterns such as "stage0_*", or products such as "rdi/age_years^2"; without it they
    are all numeric columns but for ids, estimates and other measures of VO2max. The keywords from
    `name` on describe the model, as `vo2kit fit --help` explains.
    """
    sheet = as_sheet(table, lambda sheet: sheet.find(target))
    if select is not None and not isinstance(select, Selector):
        raise Vo2kitError('Give select as a Selector, such as study.Selector("forward").')
    target, subject = sheet.column(target), sheet.column(subject)
    group = sheet.column(random_intercept) if random_intercept else None
    if target in (subject, group):
        raise Vo2kitError(f"{target} is the target, so it cannot also say whose test a row is.")
    rows = Rows(sheet)
    method = _one_method(rows, method)
    y, people = rows.vo2max(target), rows.labels(subject)
    levels = rows.labels(group) if group else None
    rows.require_enough()

    columns = Columns(rows, target, [subject, group or subject])
    wanted = ["*"] if features is None else _as_list(features)
    if select:
        select = replace(
            select, forced=[n for t in _as_list(select.forced) for n in _forced(columns, t)]
        )
    terms = columns.candidates([*(select.forced if select else ()), *wanted], strict=not select)
    if not terms:
        passed = few([f"{column} ({why})" for column, why in columns.left_out.items()])
        raise Vo2kitError(
            f"{sheet.name} has no column to fit on. Name some with --features."
            + (f" Passed over: {passed}." if passed else "")
        )
    used = rows.used
    data = design(
        {term_name: term.values[used] for term_name, term in terms.items()},
        y[used],
        subjects=np.array(people)[used].tolist(),
        random_intercept=None if levels is None else np.array(levels)[used].tolist(),
    )
    _require_levels(data, group)

    selection = select(data) if select else None
    regression = regress(data.only(selection.features) if selection else data)
    validation = cross_validate(data, select, folds=folds or _usual_folds(data, select))

    unit = unit or _unit_of(target, data.y)
    choose("unit", unit, _UNITS)
    scale = 1 / 1000 if unit == "ml_min" else 1.0
    model = Model(
        name=name,
        method=method,
        unit="ml_kg_min" if unit == "ml_kg_min" else "l_min",
        terms=_terms(regression, terms, scale, columns),
        # A table that was computed from its own features has no error at all.
        rmse=scale * max(validation.errors.rmse, 1e-9),
        ranges={},
        site=check_site(site) if site else _site_of(rows, method),
        population=population or f"{data.subject_count} people",
        sexes=_sexes(columns, used),
        coronary_disease=coronary_disease,
        reference_test=choose("reference test", reference_test, _REFERENCE_TESTS),
        source=f"Fitted with vo2kit to {len(data.y)} tests"
        + (f" in {Path(sheet.name).name}" if Path(sheet.name).suffix else ""),
        published=False,
        workout_model=_workout_model(rows, method),
    )
    model = replace(model, ranges=_ranges(model, columns, used))
    warnings = [*rows.warnings(), *_about_columns(model, columns.left_out)]
    warnings += _about_fit(data, validation, target, unit)
    other = published(rows, columns, model, validation, target, unit)
    if other and other.fitted_rmse > other.rmse:
        message = (
            f"The published model, {other.model}, does better on these people (RMSE "
            f"{other.rmse:.3g}) than the new one ({other.fitted_rmse:.3g}). Keep to that."
        )
        warnings.append(EstimateWarning("worse_than_published", message))
    return Fit(
        published=other,
        columns=columns.taken(model.inputs),
        model=model,
        unit=unit,
        regression=regression,
        cross_validation=validation,
        selector=select,
        steps=selection.steps if selection else (),
        design=data,
        dropped_rows=rows.dropped(),
        left_out_columns=columns.left_out,
        warnings=tuple(warnings),
    )


def weyand(table: Any, *, target: str, subject: str, **options: Any) -> dict[str, Fit]:
    """Fit both regressions of Weyand et al. 2001 on the treadmill's `weyand_index`.

    "by_sex" is a line for each sex, and "pooled" is one slope with an offset for sex. `options`
    go to `fit`.
    """
    sheet, pooled = as_sheet(table), ["female", "weyand_index"]
    options.setdefault("method", "treadmill")
    return {
        kind: fit(
            sheet,
            target=target,
            subject=subject,
            features=features,
            **{"name": f"weyand-{kind}", **options},
        )
        for kind, features in (("by_sex", [*pooled, "female*weyand_index"]), ("pooled", pooled))
    }


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _forced(columns: Columns, text: str) -> list[str]:
    term = columns.term(text)
    return [term[0]] if term else list(columns.candidates([text], strict=False))


def _one_method(rows: Rows, method: str | None) -> str | None:
    if method is not None:
        choose("method", method, METHODS)
    found = rows.of_method(method)
    if len(found) > 1:
        raise Vo2kitError(
            f"{rows.sheet.name} has results of {' and '.join(found)}, and a model is for one "
            "method. Pick it with --method."
        )
    return method or next(iter(found), None)


def _require_levels(data: Design, column: str | None) -> None:
    if data.groups is not None and not 1 < len(np.unique(data.groups)) < len(data.y):
        raise Vo2kitError(
            f"A random intercept needs two or more levels that repeat, and {column} has "
            f"{len(np.unique(data.groups))} in {len(data.y)} rows. Drop --random-intercept."
        )


def _usual_folds(data: Design, select: Selector | None) -> int | None:
    """Return None, for a fold per subject, unless that would take minutes."""
    levels = 0 if data.groups is None else len(np.unique(data.groups))
    many = (select or levels) and data.subject_count > _MOST_SLOW_FOLDS
    return _FOLDS_FOR_MANY if many or data.subject_count * levels > _MOST_MIXED_WORK else None


def _unit_of(target: str, y: Floats) -> str:
    """Tell the unit by the values, and by the name only where two units overlap."""
    fitting = [unit for unit, (low, high) in _UNITS.items() if low <= np.median(y) <= high]
    return "l_min" if "l_min" in fitting and "kg" not in target else (*fitting, "ml_kg_min")[0]


def _terms(
    regression: Regression, terms: dict[str, Candidate], scale: float, columns: Columns
) -> tuple[Term, ...]:
    slopes = (
        columns.in_our_terms(Term(scale * b, terms[name].powers))
        for name, b in regression.coefficients.items()
    )
    return (Term(scale * regression.intercept, {}), *slopes)


def _site_of(rows: Rows, method: str | None) -> str | None:
    sites = rows.distinct("site")
    return sites[0] if method != "treadmill" and len(sites) == 1 and sites[0] in SITES else None


def _workout_model(rows: Rows, method: str | None) -> str:
    """Features of workouts are today's, unless the table says that the first model gave them."""
    first = workout.RULES_1.name
    is_first = method not in (None, "workout") or first in rows.distinct("model")
    return first if is_first else workout.NAME


def _sexes(columns: Columns, used: Any) -> tuple[str, ...]:
    female = columns.female()
    return tuple(s for s, code in zip(SEXES, (1, 0), strict=True) if code in female[used]) or SEXES


def _ranges(model: Model, columns: Columns, used: Any) -> dict[str, tuple[float, float]]:
    inputs = {name: columns.known(name) for name in PERSONAL_INPUTS if name not in SEXES}
    inputs |= {name: columns.values(name) for name in model.features}
    return {
        name: (float(np.nanmin(values[used])), float(np.nanmax(values[used])))
        for name, values in inputs.items()
        if np.isfinite(values[used]).any()
    }


def _about_columns(model: Model, left_out: Mapping[str, str]) -> Iterator[EstimateWarning]:
    reasons = dict.fromkeys(why for why in left_out.values() if why not in ("bookkeeping", "empty"))
    if reasons:
        parts = [f"{few([c for c in left_out if left_out[c] == why])} ({why})" for why in reasons]
        yield EstimateWarning("columns_left_out", f"Not used as features: {'; '.join(parts)}.")
    for feature in model.features:
        unit = r"([\W_]+(y|yrs?|years|kg|lbs?|c?m)\W*)?"
        meant = [n for p, n in _MISNAMED.items() if re.fullmatch(f"({p}){unit}", feature.lower())]
        if meant or (model.method and re.search(_NO_METHODS_FEATURE, feature)):
            remedy = f"Call the column {meant[0]}" if meant else "Fit on the method's own features"
            message = f"No method knows {feature}, so none can apply this model. {remedy}."
            yield EstimateWarning("not_an_input", message)


def _about_fit(
    data: Design, validation: CrossValidation, target: str, unit: str
) -> Iterator[EstimateWarning]:
    low, high = _UNITS[unit]
    if odd := int(((data.y < low) | (data.y > high)).sum()):
        yield EstimateWarning(
            "unit",
            f"{target} is taken to be a VO2max in {unit}, and {odd} of its values are outside "
            f"{low:g} to {high:g}. Check them, or give --unit.",
        )
    if validation.errors.rmse >= validation.baseline_rmse:
        yield EstimateWarning(
            "no_skill",
            f"On people it has not seen, the model (RMSE {validation.errors.rmse:.3g}) does no "
            f"better than guessing the mean ({validation.baseline_rmse:.3g}). Do not use it.",
        )
    if validation.errors.r2 > _TOO_GOOD_R2:
        yield EstimateWarning(
            "too_good",
            "The model is more exact than a laboratory's repeat test. Check that no feature was "
            "computed from the target, nor the target from the features.",
        )
    if data.subject_count < _FEW_SUBJECTS:
        message = f"With {data.subject_count} people, the error itself is uncertain, and may be"
        yield EstimateWarning("few_subjects", f"{message} much larger in others.")
    if scipy_special() is None:
        yield EstimateWarning("no_p_values", f"The p-values need SciPy: {INSTALL}.")
