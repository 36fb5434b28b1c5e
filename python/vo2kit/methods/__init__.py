"""The methods, a module each: find the segment, compute the features, apply the model."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Literal, overload

from .. import _sports, _trend, models
from .._convert import as_number
from .._standing import with_standing
from ..errors import OWN_FAULTS, Vo2kitError, choose, own_fault
from ..models import Model, smisek
from ..models import workout as workout_model
from ..models.calibration import Calibration
from ..models.oxygen_cost import Rider
from ..motion import TiltForm
from ..person import Person
from ..recording import SEPARATE, Recording
from ..result import Estimate, FitnessLevel, Trend, TrendPoint
from . import daily, level, ruffier, squat, treadmill, workout
from ._daily_options import DailyOptions
from ._needs import unused_files, what_is_missing
from ._overview import overview
from ._request import Request

__all__ = ["METHODS", "estimate", "trend", "what_is_missing"]

ModelChoice = str | os.PathLike[str] | Model | workout_model.Workout

METHODS: dict[str, Callable[[Request], Estimate | FitnessLevel]] = {
    "treadmill": treadmill.estimate,
    "ruffier": ruffier.estimate,
    "squat": squat.estimate,
    "daily": daily.estimate,
    "workout": workout.estimate,
    "level": level.estimate,
}

# The models that are no regressions, and so are not among `models.names()`, and their methods.
_OWN_MODELS = {**dict.fromkeys(workout_model.MODELS, "workout"), smisek.NAME: "level"}
_MOST_LISTED = 10
_MOST_OF_ONE_RECORDING = 4


@overload
def estimate(
    recording: Recording, person: Person | None, method: Literal["daily"], **options: Any
) -> daily.DailyEstimate: ...
@overload
def estimate(
    recording: Recording, person: Person | None, method: Literal["level"], **options: Any
) -> FitnessLevel: ...
@overload
def estimate(
    recording: Recording,
    person: Person | None,
    method: Literal["treadmill", "ruffier", "squat", "workout"] | None = None,
    **options: Any,
) -> Estimate: ...
@overload
def estimate(
    recording: Recording, person: Person | None, method: str | None, **options: Any
) -> Any: ...
def estimate(  # type: ignore[misc]
    recording: Recording,
    person: Person | None,
    method: str | None = None,
    *,
    model: ModelChoice | None = None,
    start_s: float | None = None,
    tilt: TiltForm = "direction",
    rider: Rider | None = None,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    step_s: float = DailyOptions.step_s,
) -> Estimate | FitnessLevel:
    """Estimate VO2max, or raise a `Vo2kitError` that says why the recording cannot give it.

    Without `method`, every method that the recording allows is run, and the result is an
    `Overview`: the best estimate, with the others beside it. "level" gives a `FitnessLevel`.
    If `person` is None, it is the one that the file describes. A file of several sessions is judged
    session by session: a run leads, and a warning tells of the others.

    Without `model`, the method picks the best one that the person and the signals allow; "f2" is
    short for "debrabandere2018-f2", and a path names a fitted model's file. `start_s` is where the
    effort begins, from the start of the recording; without it the method finds that. `tilt` is the
    treadmill's form of tilt correction. `rider` describes a ride that has no power meter.
    `calibration` and `step_s`, the time from one window to the next, are the daily method's.
    """
    if not isinstance(recording, Recording) or not isinstance(person, Person | None):
        raise Vo2kitError("estimate() takes a vo2kit.Recording and then a vo2kit.Person.")
    if separate := [warning for warning in recording.warnings if warning.code == SEPARATE]:
        raise Vo2kitError(separate[0].message)
    if not isinstance(rider, Rider | None):
        raise Vo2kitError("The rider must be a vo2kit.Rider, as in Rider(cda_m2=0.4).")
    if method is not None:
        choose("method", method, METHODS)
    if start_s is not None:
        start_s = as_number(start_s, "The start")
        if not 0 <= start_s < recording.duration_s:
            raise Vo2kitError(
                f"The start is {start_s:g} s, and the recording lasts {recording.duration_s:.0f} "
                "s. Give --start in seconds from the first sample."
            )
    method, chosen = _method_and_model(method, model)
    if method == "daily" and start_s is not None:
        raise Vo2kitError("The daily method uses the whole recording. Drop --start.")
    days = DailyOptions(calibration=calibration, step_s=step_s)
    rules = workout.rules_of(model, chosen)
    person = person or recording.person or Person()

    def judge(session: Recording, start_s: float | None) -> Estimate | FitnessLevel:
        believed = _sports.believed(session, method)
        request = Request(believed, person, chosen, start_s, tilt, rider or Rider(), days, rules)
        return (
            _run(request, method) if method else overview(request, METHODS, partial(_run, request))
        )

    if recording.sessions and method != "daily":
        return _sports.best_session(recording.from_zero(), start_s, method, judge)
    return judge(recording.from_zero(), start_s)


def trend(
    recordings: Iterable[Recording],
    person: Person | None,
    method: str | None = None,
    **options: Any,
) -> Trend:
    """Estimate from each of one person's dated recordings, and their current value from all.

    The options are those of `estimate`. Each session of a recording counts by itself. One that
    gives no estimate is listed with why, and costs no other.
    """
    if not isinstance(recordings, Iterable) or method == "level":
        raise Vo2kitError("trend() takes a list of recordings, and a method that gives a VO2max.")
    points, left_out, people = [], [], {}
    for number, recording in enumerate(recordings, 1):
        if not isinstance(recording, Recording):
            raise Vo2kitError("trend() takes recordings, as in vo2kit.read_all(files).")
        if recording.start is None and recording.name is None:
            raise Vo2kitError(
                f"Recording {number} has no date. Give it one, as in Recording(signals, start=...)."
            )
        for session in map(Recording.from_zero, _sports.sessions(recording)):
            result, error = _outcome(session, person, method, options)
            if session.start:
                points.append(TrendPoint(session.start, result, error))
                people[session.start] = person or session.person or Person()
            else:
                alone = (
                    f"By itself it gives {result.vo2max_ml_kg_min:.1f} ml/kg/min." if result else ""
                )
                left_out.append(f"{session.name} has no date for a trend. {alone}".strip())
    points.sort(key=lambda point: _trend.days(point.start))
    latest = next((point.estimate for point in reversed(points) if point.estimate), None)
    if latest is None and left_out and not points:
        raise Vo2kitError(
            "These are separate recordings, and none has a date. Give them one at a time, or list "
            "them for `vo2kit cohort`. If they are one, line them up with --offset FILE=SECONDS."
            + "".join(f"\n- {why}" for why in left_out[:_MOST_LISTED])
        )
    if latest is None:
        causes = [f"{count} of them: {why}" for why, count in _sports.reasons(points)]
        headline = f"None of the {len(points)} dated recordings gives an estimate."
        if 1 < len(points) <= _MOST_OF_ONE_RECORDING and "needs the person's" not in causes[0]:
            headline += " If they are one, bring their clocks together with --zone or --offset."
        raise Vo2kitError("\n- ".join([headline, *[*causes, *left_out][:_MOST_LISTED]]))
    return _trend.trend_of(points, people, tuple(left_out))


def _outcome(
    session: Recording, person: Person | None, method: str | None, options: dict[str, Any]
) -> tuple[Estimate | None, str | None]:
    """Return one estimate of a trend, or else why there is none."""
    try:
        _sports.require_cost_among_others(session, method)
        return estimate(session, person, method, **options), None
    except Vo2kitError as error:
        why = str(error)
    except OWN_FAULTS as error:
        why = own_fault(error)
    return None, f"{session.name}: {why}" if session.name else why


def _run(request: Request, method: str) -> Estimate | FitnessLevel:
    request.passed_over.clear()
    result = METHODS[method](request)
    about_files = (*request.recording.warnings, *unused_files(request, method))
    result = replace(result, warnings=about_files + result.warnings)
    return with_standing(result, request.person, request.model)


def _method_and_model(
    method: str | None, model: ModelChoice | None
) -> tuple[str | None, Model | None]:
    if model is None:
        return method, None
    for name, owner in _OWN_MODELS.items():
        if (
            model.name if isinstance(model, workout_model.Workout) else model
        ) == name and method in (None, owner):
            return owner, None
    if method == "level":
        raise Vo2kitError(
            "The fitness level is read from a table, and takes no other model. Drop --model, or "
            "use the workout method, which gives a VO2max."
        )
    chosen = _named_model(model, method)
    return method or chosen.method, chosen


def _named_model(model: ModelChoice, method: str | None) -> Model:
    if isinstance(model, str):
        options = {name: name for name in models.names(method)}
        short = {name.rpartition("-")[2]: name for name in options} if method else {}
        if name := short.get(model.lower()) or options.get(model):
            return models.get(name)
        if "." not in model and os.sep not in model and not os.access(model, os.R_OK):
            own = [name for name, owner in _OWN_MODELS.items() if method in (None, owner)]
            raise Vo2kitError(
                f"There is no {f'{method} model' if method else 'model'} {model!r}; choose from "
                f"{', '.join([*options, *own])}, or give a file that `vo2kit fit` wrote."
            )
    if isinstance(model, str | os.PathLike):
        model = models.load(model)
    if not isinstance(model, Model):
        raise Vo2kitError("The model must be a name, a file's path or a vo2kit.models.Model.")
    if model.method == "level" or model.method not in (None, *METHODS):
        raise Vo2kitError(f"Model {model.name} is for {model.method}, which gives no VO2max here.")
    if method and model.method not in (None, method):
        raise Vo2kitError(f"Model {model.name} is for the {model.method} method, not {method}.")
    return model
