"""Agreement statistics as rows of text, from the same dicts that --json prints."""

from collections.abc import Sequence
from typing import Any

Document = dict[str, Any]
UNITS = {"ml_kg_min": "ml/kg/min", "l_min": "L/min", "ml_min": "ml/min"}


def shown(value: float | None) -> str:
    """Return three digits, or a dash for a statistic that the data do not define."""
    return "-" if value is None else f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def errors(found: Document) -> list[list[str]]:
    """Return the size of the errors, and their bias."""
    relative = f"MAPE {shown(found['mape_pct'])} %, RMSRE {shown(found['rmsre_pct'])} %"
    limits = f"limits of agreement {_span(found['limits_of_agreement'])}"
    return [
        ["Errors", f"R² {shown(found['r2'])}, MAE {shown(found['mae'])}, {relative}"],
        ["Estimated less measured", f"bias {shown(found['bias'])}, {limits}"],
    ]


def agreement(result: Document) -> list[list[str]]:
    """Return a validation's statistics of all tests."""
    pearson, icc = result["pearson"], result["icc"]
    rows = [
        *errors(result),
        ["Bias, 95 % interval", f"{_span(result['bias_interval'])}{_p(result['bias_p'])}"],
        ["Proportional bias", f"slope {shown(result['slope'])}{_p(result['slope_p'])}"],
        ["Heteroscedasticity", f"p {shown(result['heteroscedasticity_p'])}"],
        ["Pearson r", f"{shown(pearson['r'])} ({_span(pearson['interval'])}){_p(pearson['p'])}"],
        ["ICC", f"agreement {shown(icc['agreement'])}, consistency {shown(icc['consistency'])}"],
    ]
    if result["interval_coverage"] is not None:
        rows.append(["The intervals cover", f"{100 * result['interval_coverage']:.0f} %"])
    return rows


def bands(result: Document) -> list[list[str]]:
    """Return a header, and the errors in each band of measured values."""
    table = [["Measured", "n", "Bias", "MAE", "RMSE", "MAPE %"]]
    for band in result["bands"]:
        limits = {"from": band["low"], "under": band["high"]}
        name = ", ".join(f"{word} {at:.4g}" for word, at in limits.items() if at is not None)
        sizes = (shown(band[key]) for key in ("bias", "mae", "rmse", "mape_pct"))
        table.append([name, str(band["n"]), *sizes])
    return table


def confusion(classes: Document) -> list[list[str]]:
    """Return a header, and how often each measured class was estimated as each."""
    rows = zip(classes["classes"], classes["confusion"], strict=True)
    return [["Measured, estimated", *classes["classes"]], *([n, *map(str, c)] for n, c in rows)]


def class_scores(classes: Document) -> str:
    """Return how well the classes agree."""
    keys = ("kappa", "weighted_kappa", "sensitivity", "specificity")
    return ", ".join(f"{k.replace('_', ' ')} {shown(classes[k])}" for k in keys).capitalize()


def _span(span: Sequence[float] | None) -> str:
    return "-" if span is None else " to ".join(map(shown, span))


def _p(p: float | None) -> str:
    return "" if p is None else f", p {p:.2g}"


def fit(result: Document) -> list[list[str]]:
    """Return a fitted model's errors beside its rivals', and how it was made."""
    folds = result["cross_validation"]
    scheme = (
        "each left out" if folds["folds"] == result["subjects"] else f"in {folds['folds']} folds"
    )
    rows = [
        ["Tests", f"{result['n']}, of {result['subjects']} people, {scheme}"],
        ["Guessing the mean", f"RMSE {shown(folds['baseline_rmse'])}"],
        *_published(result["published"]),
        *errors(folds),
        ["On its own rows", f"R² {shown(result['r2'])}, adjusted {shown(result['adjusted_r2'])}"],
    ]
    if result["random_intercept_sd"] is not None:
        sds = (
            f"SD {shown(result['random_intercept_sd'])}, residual SD {shown(result['residual_sd'])}"
        )
        rows.append(["Random intercept", sds])
    if selection := result["selection"]:
        limits = [
            f"{k} {selection[k]:.2g}"
            for k in ("threshold", "p_enter", "p_remove")
            if k in selection
        ]
        among = f"{selection['rule']} among {selection['candidates']}, {', '.join(limits)}"
        rows.append(["Selection", f"{among}, repeated in each fold"])
    return rows


def _published(other: Document | None) -> list[list[str]]:
    if other is None:
        return []
    theirs = f"RMSE {shown(other['rmse'])}, bias {shown(other['bias'])} ({other['model']})"
    own = f"the new model has {shown(other['fitted_rmse'])} in the same {other['n']} tests"
    return [["Published model", f"{theirs}; {own}"]]


def coefficients(result: Document) -> list[list[str]]:
    """Return a fitted model's terms, under a header."""
    table = [["Term", "Estimate", "SE", "t", "p", "Partial r"]]
    for row in result["coefficient_table"]:
        rest = (shown(row[key]) for key in ("standard_error", "t", "p", "partial_r"))
        table.append([row["name"], f"{row['estimate']:.5g}", *rest])
    return table
