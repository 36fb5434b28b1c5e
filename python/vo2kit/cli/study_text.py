"""The results of `fit` and `validate` as text, from the same dicts that --json prints."""

from ..report import statistics
from ..report.facts import printable
from ..report.statistics import Document, shown
from .terminal import print_lines, table

_MOST_LISTED = 8
_CURVE_ROWS = 10


def print_fit(fit: Document) -> None:
    """Print the error on new people first, and then the model."""
    folds, unit = fit["cross_validation"], statistics.UNITS[fit["unit"]]
    print(f"Cross-validated RMSE {shown(folds['rmse'])} {unit} ({shown(folds['rmse_pct'])} %)")
    _print_table(statistics.fit(fit) + _taken(fit))
    _print_table(statistics.coefficients(fit), headed=True)
    if fit["selection"] and folds["times_chosen"]:
        chosen = [[name, str(count)] for name, count in folds["times_chosen"].items()]
        header = ["Most often chosen", f"Of {folds['folds']} folds"]
        _print_table([header, *chosen[:_MOST_LISTED]], headed=True)
    if curve := fit.get("learning_curve"):
        points = curve[:: -max(1, len(curve) // _CURVE_ROWS)][::-1]
        errors = [[str(p["subjects"]), shown(p["rmse"]), shown(p["rmse_sd"])] for p in points]
        _print_table([["People to learn from", "RMSE", "SD"], *errors], headed=True)


def print_validation(result: Document) -> None:
    """Print the agreement of all tests, and then by band and by class."""
    print(f"RMSE {shown(result['rmse'])} ({shown(result['rmse_pct'])} %) in {result['n']} tests")
    _print_table(statistics.agreement(result) + _taken(result))
    _print_table(statistics.bands(result), headed=True)
    if classes := result["classes"]:
        _print_table(statistics.confusion(classes), headed=True)
        print(statistics.class_scores(classes))


def _taken(result: Document) -> list[list[str]]:
    taken = ", ".join(f"{its} as {ours}" for ours, its in result["columns"].items())
    return [["Columns", printable(taken)]] if taken else []


def _print_table(rows: list[list[str]], *, headed: bool = False) -> None:
    """Print aligned columns. Those of a table with a header are numbers, and go to the right."""
    print_lines([""] * headed + table(rows, numbers=headed))
