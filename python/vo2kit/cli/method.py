"""`vo2kit METHOD FILE...`, the same for every method, and `vo2kit estimate FILE...`."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

from .. import _typed, models
from ..errors import Vo2kitError
from ..models.oxygen_cost import Rider
from ..person import Person
from ..report import facts
from ..result import EstimateWarning, Trend
from . import files as flags
from . import render, short
from .flags import Option, flags_of
from .reporting import Report, check_report, write_report, written
from .several import Answer, Owner, answer
from .terminal import print_lines, print_note, print_warnings

_HELP = {
    "estimate": "Files, a folder or an export: runs the methods that apply. Several dates give a "
    "trend.",
    "treadmill": "A 4 minute run at 8 km/h (women) or 9 km/h (men): heart rate, and a shin sensor.",
    "squat": "30 squats in 45 s: an accelerometer on the wrist or at the waist.",
    "ruffier": "5 minutes lying, 30 squats in 45 s, 3 minutes lying: heart beats or heart rate.",
    "daily": "Days of ordinary life: wrist acceleration or ActiGraph counts, and heart rate.",
    "workout": "An ordinary run, brisk walk or ride: heart rate, with speed or power.",
    "level": "A fitness level from 0 to 1, from any walk, run or ride with heart rate.",
}
_OUTINGS = ("workout", "level")
_MOST_NAMED_FILES = 6
_OF_THE_PERSON = ("hr_max", "hr_rest", "activity_rating")
_RIDE = "A ride without a power meter"


def _option(command: str, methods: tuple[str, ...], metavar: str, text: str, **more: Any) -> Any:
    """Return a flag that only the help of `methods`, and of `estimate`, shows."""
    return Option(metavar=metavar, help=text, hidden=command not in ("estimate", *methods), **more)


def _unused_flags(
    command: Callable[..., None], given: dict[str, Any], result: render.Result
) -> Iterator[EstimateWarning]:
    """Name the flags that the method's help does not show, and a bicycle's if none was modelled."""
    results = [p.estimate for p in result.points] if isinstance(result, Trend) else [result]
    modelled = any(w.code == "power_modelled" for each in results if each for w in each.warnings)
    for flag in flags_of(command):
        # The sport overrules the file's for any method, and a fitted model may take any detail.
        general = flag.name == "sport" or (given["model"] and flag.name in _OF_THE_PERSON)
        if general or given[flag.name] == flag.default:
            continue
        if flag.declared.settings.get("hidden"):
            yield EstimateWarning("flag_not_used", f"This method does not use {flag.spelled}.")
        elif flag.declared.settings.get("rich_help_panel") == _RIDE and not modelled:
            why = "which is only for a ride without a power meter"
            yield EstimateWarning("flag_not_used", f"Nothing used {flag.spelled}, {why}.")


def _about(found: Answer, name: str | None, files: list[str]) -> dict[str, str]:
    """Return what a report's heading says."""
    more = len(files) - _MOST_NAMED_FILES
    names = ", ".join(Path(file).name for file in files[:_MOST_NAMED_FILES])
    about = {
        "Name": name,
        "Recorded": found.start and f"{found.start:%Y-%m-%d %H:%M %Z}".strip(),
        "File" if len(files) == 1 else "Files": names + (f" and {more} more" if more > 0 else ""),
        "Watch": facts.watch(found.device_vo2max_ml_kg_min),
    }
    return {label: text for label, text in about.items() if text}


def _print_text(found: Answer, warnings: list[EstimateWarning], notes: str, details: bool) -> None:
    """Print the answer. A short one leaves room for the `notes` that will follow it."""
    beside = [("Watch", facts.watch(found.device_vo2max_ml_kg_min))]
    lines = render.lines(found.result, found.person, beside, details=details)
    print_lines(lines)
    if details:
        print_warnings(warnings)
        return
    most = short.MOST_LINES_OF_A_HISTORY if isinstance(found.result, Trend) else short.MOST_LINES
    messages, cut = short.fitted(warnings, most - len(lines) - bool(notes) * short.height(notes))
    print_warnings(messages)
    if cut:
        print_note(cut)


def method_command(method: str) -> Callable[..., None]:
    """Return the command that runs one method, or with "estimate" all that apply."""
    only = partial(_option, method)
    of_ride = partial(only, _OUTINGS, rich_help_panel=_RIDE)
    choices = [*([] if method == "estimate" else models.names(method)), "a file from vo2kit fit"]

    def command(
        files: flags.Files,
        age: Annotated[float | None, Option(metavar="YEARS", help="Age.")] = None,
        sex: Annotated[str | None, Option(metavar="female|male", help="Sex.")] = None,
        born: Annotated[
            str | None, Option(metavar="DATE", help="In place of the age, as in 1990-04-02.")
        ] = None,
        mass: Annotated[
            str | None, Option(metavar="MASS", help="Body mass: 61, 61kg or 135lb.")
        ] = None,
        height: Annotated[
            str | None, Option(metavar="HEIGHT", help="Height: 1.68, 168cm or 5ft6in.")
        ] = None,
        hr_max: Annotated[
            float | None, only(_OUTINGS, "BPM", "Maximum heart rate. Default: from the age.")
        ] = None,
        hr_rest: Annotated[
            float | None, only(("workout",), "BPM", "Resting heart rate. Default: 60.")
        ] = None,
        activity_rating: Annotated[
            float | None,
            only(("workout",), "0-10", "0 avoids walking, 7 trains 3 h a week, 10 over 8 h."),
        ] = None,
        beta_blocker: Annotated[
            bool, Option("--beta-blocker", help="Takes beta blockers.")
        ] = False,
        coronary_disease: Annotated[
            bool, Option("--coronary-disease", help="Has coronary artery disease.")
        ] = False,
        sport: Annotated[
            str | None, only(_OUTINGS, "walk|run|cycle", "Default: the file's.")
        ] = None,
        model: Annotated[
            str | None,
            Option(
                metavar="NAME|FILE",
                help=f"In place of the best model: {', '.join(choices)}.",
                hidden=method == "level",
            ),
        ] = None,
        start: Annotated[
            float | None,
            Option(
                metavar="SECONDS",
                help="Where the effort begins. Default: it is found.",
                hidden=method == "daily",
            ),
        ] = None,
        tilt: Annotated[
            str, only(("treadmill",), "direction|arcsine", "The treadmill's tilt correction.")
        ] = "direction",
        calibration: Annotated[
            str | None, only(("daily",), "FILE", "The daily method's count scale and thresholds.")
        ] = None,
        step: Annotated[
            float, only(("daily",), "SECONDS", "From one daily window to the next: 10, 20, 30, 60.")
        ] = 10,
        crr: Annotated[float, of_ride("NUMBER", "Rolling resistance.")] = Rider.crr,
        cda: Annotated[float, of_ride("M2", "Drag area.")] = Rider.cda_m2,
        air_density: Annotated[float, of_ride("KG/M3", "Air density.")] = Rider.air_density_kg_m3,
        bike_mass: Annotated[float, of_ride("KG", "The bicycle's mass.")] = Rider.bike_mass_kg,
        cycling_formula: Annotated[
            str, only(("level",), "corrected|printed", "The level's MET from power.")
        ] = Rider.formula,
        as_json: Annotated[bool, Option("--json", help="Print JSON, with every feature.")] = False,
        details: Annotated[
            bool, Option("--details", help="Print what the short answer leaves out.")
        ] = False,
        report: Report = None,
        name: Annotated[
            str | None, Option(metavar="TEXT", help="The person's name, for the report.")
        ] = None,
        column: flags.Column = None,
        unit: flags.Unit = None,
        rate: flags.Rate = None,
        zone: flags.Zone = None,
        offset: flags.Offset = None,
        date_order: flags.DateOrder = None,
        decimal: flags.Decimal = None,
    ) -> None:
        given = dict(locals())
        check_report(report)
        if name is not None and report is None:
            raise Vo2kitError("--name is for the heading of a report. Give --report OUT.html too.")
        if age is not None and born is not None:
            raise Vo2kitError("Give either --age or --born.")
        mass_kg = None if mass is None else _typed.mass_kg(mass)
        height_m = None if height is None else _typed.height_m(height)
        health = beta_blocker, coronary_disease, activity_rating
        person = Person(age, sex, mass_kg, height_m, hr_max, hr_rest, *health)
        owner = Owner(person, None if born is None else _typed.day(born, date_order))
        rider = Rider(
            crr=crr,
            cda_m2=cda,
            air_density_kg_m3=air_density,
            bike_mass_kg=bike_mass,
            formula=cast(Any, cycling_formula),
        )
        options: dict[str, Any] = {"model": model, "start_s": start, "tilt": tilt, "rider": rider}
        options |= {"calibration": calibration, "step_s": step}

        inputs = flags.Inputs(files, column, unit, rate, zone, offset, date_order, decimal)
        chosen = None if method == "estimate" else method
        found = answer(inputs, owner, chosen, sport and sport.strip().lower(), options)
        warnings = [*found.warnings, *_unused_flags(command, given, found.result)]
        if as_json:
            print_lines([json.dumps(found.to_dict(), indent=2, allow_nan=False)])
            print_warnings(warnings)
        else:
            _print_text(found, warnings, written(report) if report else "", details)
        write_report(found.result, report, _about(found, name, files), found.person)

    command.__doc__ = _HELP[method]
    return command
