"""`vo2kit METHOD FILE...`, the same for every method, and `vo2kit estimate FILE...`."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Context, Option

from .. import _typed, models
from ..errors import Vo2kitError
from ..models.oxygen_cost import Rider
from ..person import Person
from ..result import Estimate, EstimateWarning, FitnessLevel, Trend
from . import files as flags
from .render import print_result, print_warnings
from .reporting import Report, check_report, write_report
from .several import Owner, about_person, answer, print_left_out

_HELP = {
    "estimate": "Any files: runs the methods that apply. Files of several dates give a trend.",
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
    context: Context, result: Estimate | FitnessLevel | Trend
) -> Iterator[EstimateWarning]:
    """Name the flags that the method's help does not show, and a bicycle's if none was modelled."""
    results = [p.estimate for p in result.points] if isinstance(result, Trend) else [result]
    modelled = any(w.code == "power_modelled" for each in results if each for w in each.warnings)
    for flag in context.command.params:
        # The sport overrules the file's for any method, and a fitted model may take any detail.
        general = flag.name == "sport" or (context.params["model"] and flag.name in _OF_THE_PERSON)
        if general or context.params[str(flag.name)] == flag.default:
            continue
        if getattr(flag, "hidden", False):
            yield EstimateWarning("flag_not_used", f"This method does not use {flag.opts[0]}.")
        elif getattr(flag, "rich_help_panel", None) == _RIDE and not modelled:
            why = "which is only for a ride without a power meter"
            yield EstimateWarning("flag_not_used", f"Nothing used {flag.opts[0]}, {why}.")


def _names(files: list[str]) -> str:
    more = len(files) - _MOST_NAMED_FILES
    names = ", ".join(Path(file).name for file in files[:_MOST_NAMED_FILES])
    return names + (f" and {more} more" if more > 0 else "")


def method_command(method: str) -> Callable[..., None]:
    """Return the command that runs one method, or with "estimate" all that apply."""
    only = partial(_option, method)
    of_ride = partial(only, _OUTINGS, rich_help_panel=_RIDE)
    choices = [*([] if method == "estimate" else models.names(method)), "a file from vo2kit fit"]

    def command(
        context: Context,
        files: flags.Files,
        age: Annotated[float | None, Option(metavar="YEARS", help="Age.")] = None,
        sex: Annotated[str | None, Option(metavar="female|male", help="Sex.")] = None,
        born: Annotated[
            str | None, Option(metavar="DATE", help="In place of the age, as in 1990-04-02.")
        ] = None,
        mass: Annotated[
            str | None, Option(metavar="KG", help="Body mass: 61, 61kg or 135lb.")
        ] = None,
        height: Annotated[
            str | None, Option(metavar="METRES", help="Height: 1.68, 168cm or 5ft6in.")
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
        column: flags.Column = None,
        unit: flags.Unit = None,
        rate: flags.Rate = None,
        zone: flags.Zone = None,
        offset: flags.Offset = None,
        date_order: flags.DateOrder = None,
        decimal: flags.Decimal = None,
    ) -> None:
        check_report(report)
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
        name = None if method == "estimate" else method
        found = answer(inputs, owner, name, sport and sport.strip().lower(), options)
        result, latest = found.result, found.latest
        about = {"File" if len(files) == 1 else "Files": _names(files)}
        if latest.start and not isinstance(result, Trend):
            about = {"Recorded": f"{latest.start:%Y-%m-%d %H:%M %Z}".strip(), **about}
        if as_json:
            print(json.dumps(found.to_dict(), indent=2, allow_nan=False))
        else:
            print_result(result, details=details)
            print(about_person(found.person, latest.device_vo2max_ml_kg_min))
        print_warnings((result.current if isinstance(result, Trend) else result).warnings)
        print_warnings(_unused_flags(context, result))
        print_left_out(result.left_out if isinstance(result, Trend) else ())
        write_report(result, report, about, found.person)

    command.__doc__ = _HELP[method]
    return command


COMMANDS = {method: method_command(method) for method in _HELP}
