"""`vo2kit fit` and `vo2kit validate`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

from .. import models
from ..errors import Vo2kitError, choose
from ..models.stored import FORMAT
from .flags import Argument, Option
from .reporting import Report, check_report, write_report
from .study_text import print_fit, print_validation
from .terminal import print_note, print_warnings

if TYPE_CHECKING:
    from ..study.selection import Rule

Table = Annotated[
    Path, Argument(metavar="TABLE", help="A workbook, CSV or Parquet, with a row per test.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, if thousands are grouped.")
]
Method = Annotated[
    str | None, Option(metavar="NAME", help="The method. In a cohort's table it picks the rows.")
]

# The flags that each kind of selection takes.
_SELECTIONS = {
    "none": (),
    "forward": ("forced", "max_features", "p_enter"),
    "stepwise": ("forced", "max_features", "p_enter", "p_remove"),
    "greedy": ("forced", "max_features", "threshold"),
}


def _selection(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="Selection")


def _about(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel="What the model says of itself")


def fit(
    table: Table,
    target: Annotated[str, Option(metavar="COLUMN", help="The measured VO2max.")],
    subject: Annotated[str, Option(metavar="COLUMN", help="Whose test it is. It makes the folds.")],
    features: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Columns, patterns or products. Default: all that can be."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="MODEL.json", help="Where to write the model.")
    ] = None,
    random_intercept: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit a mixed model, grouped by this.")
    ] = None,
    method: Method = None,
    folds: Annotated[
        int | None, Option(metavar="N", min=2, help="Groups of subjects. Default: one each.")
    ] = None,
    learning_curve: Annotated[
        bool, Option("--learning-curve", help="Simulate the error with fewer subjects.")
    ] = False,
    as_json: Json = False,
    report: Report = None,
    decimal: Decimal = None,
    select: Annotated[
        str, _selection("RULE", "none; forward or stepwise, by p-values; greedy, by adjusted R².")
    ] = "none",
    forced: Annotated[list[str] | None, _selection("A,B", "Features that are always in.")] = None,
    threshold: Annotated[
        float | None, _selection("GAIN", "The least gain for greedy. Default: 0.05.")
    ] = None,
    p_enter: Annotated[
        float | None, _selection("P", "Default: 0.05, and less with over ten candidates.")
    ] = None,
    p_remove: Annotated[float | None, _selection("P", "Default: twice --p-enter.")] = None,
    max_features: Annotated[int | None, _selection("N", "Default: a third of the rows.")] = None,
    name: Annotated[str | None, _about("TEXT", "Default: that of its file.")] = None,
    unit: Annotated[
        str | None, _about("ml_kg_min|l_min|ml_min", "The target's. Default: by its size.")
    ] = None,
    site: Annotated[str | None, _about("NAME", "Where the squat's sensor was worn.")] = None,
    population: Annotated[str | None, _about("TEXT", 'Such as "40 club runners".')] = None,
    reference_test: Annotated[
        str, _about("treadmill|cycle", "How the target was measured.")
    ] = "treadmill",
    coronary_disease: Annotated[
        bool,
        Option(
            "--coronary-disease",
            help="The people have it.",
            rich_help_panel="What the model says of itself",
        ),
    ] = False,
) -> None:
    """Fit a model to your own people, and measure its error on those it has not seen."""
    from .. import study
    from ..io.sheet import read_sheet

    settings: dict[str, Any] = {"forced": _listed(forced), "threshold": threshold}
    settings |= {"p_enter": p_enter, "p_remove": p_remove, "max_features": max_features}
    settings = {key: value for key, value in settings.items() if value is not None}
    if stray := settings.keys() - choose("selection", select, _SELECTIONS):
        rules = " or ".join(rule for rule, keys in _SELECTIONS.items() if min(stray) in keys)
        raise Vo2kitError(f"--{min(stray).replace('_', '-')} needs --select {rules}.")
    check_report(report)
    if out:
        FORMAT.require_replaceable(out)
    result = study.fit(
        read_sheet(table, decimal=decimal, wanted=lambda sheet: sheet.find(target)),
        target=target,
        subject=subject,
        features=_listed(features),
        select=None if select == "none" else study.Selector(cast("Rule", select), **settings),
        random_intercept=random_intercept,
        folds=folds,
        name=name or (out.stem if out else "fitted"),
        method=method,
        unit=unit,
        site=site,
        population=population,
        reference_test=reference_test,
        coronary_disease=coronary_disease,
    )
    document = result.to_dict()
    if learning_curve:
        document["learning_curve"] = [asdict(point) for point in result.learning_curve()]
    if out:
        models.save(result.model, out)
    if as_json:
        print(json.dumps(document, indent=2, allow_nan=False))
    else:
        print_fit(document)
    print_warnings(result.warnings)
    write_report(result, report, {"Table": table.name, "Target": target})
    print_note(f"Wrote the model. Apply it with --model {out}" if out else "--out saves the model.")


def validate(
    table: Table,
    measured: Annotated[str, Option(metavar="COLUMN", help="The measured VO2max.")],
    estimated: Annotated[str, Option(metavar="COLUMN", help="The estimate, in the same unit.")],
    bands: Annotated[
        list[str] | None,
        Option(metavar="35,45", help="Where the fitness classes change. Default: at the thirds."),
    ] = None,
    norms: Annotated[
        str | None,
        Option(metavar="treadmill|cycle", help="Class by the norms for age_years and sex."),
    ] = None,
    method: Method = None,
    as_json: Json = False,
    report: Report = None,
    decimal: Decimal = None,
) -> None:
    """Compare estimates with measured VO2max."""
    from .. import study
    from ..io.sheet import read_sheet

    check_report(report)
    try:
        edges = [float(edge) for edge in _listed(bands) or ()] or None
    except ValueError:
        raise Vo2kitError("Give --bands as rising numbers, such as 35,42.5,50.") from None
    result = study.validate(
        read_sheet(table, decimal=decimal, wanted=lambda sheet: sheet.find(measured)),
        measured=measured,
        estimated=estimated,
        bands=edges,
        norms=norms,
        method=method,
    )
    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        print_validation(result.to_dict())
    print_warnings(result.warnings)
    about = {"Table": table.name, "Measured": measured, "Estimated": estimated}
    write_report(result, report, about | ({"Method": method} if method else {}))


def _listed(flags: list[str] | None) -> list[str] | None:
    """Return the items of a flag that may be repeated, and may list several with commas."""
    if not flags:
        return None
    return [item.strip() for flag in flags for item in flag.split(",") if item.strip()]


COMMANDS = {"fit": fit, "validate": validate}
