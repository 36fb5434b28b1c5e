"""Runs every method that a recording allows, and picks one headline."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from itertools import pairwise

import numpy as np

from .._convert import Mask
from ..errors import Vo2kitError
from ..models.linear import PERSONAL_INPUTS
from ..recording import HEART_KINDS, LONGEST_WORKOUT_S, Recording
from ..result import Estimate, EstimateWarning, FitnessLevel, Overview
from ._exercise import moves
from ._needs import what_is_missing
from ._request import Request

_TESTS = ("treadmill", "ruffier", "squat")
# In a longer recording, some minutes would pass for a test by chance.
_LONGEST_TEST_S = 3600
_UNLIKE_THE_TEST = ("protocol", "no_signal_used", "tempo", "count", "beta_blocker")
_LEAST_REST_S = 15
_STEADY_BELT = 0.05
_INDOORS_M = 5.0
_MOST_OTHER_RUNNING_S = 60


def overview(
    request: Request, methods: Iterable[str], run: Callable[[str], Estimate | FitnessLevel]
) -> Overview:
    """Return the estimate with the narrowest interval, beside all the others.

    The methods share age, sex and mass, so a mean of them would only seem to be surer.
    """
    missing = what_is_missing(request.recording)
    estimates, level, reasons = [], None, {}
    for method in methods:
        try:
            if missing[method]:
                raise Vo2kitError(f"It needs {missing[method]}.")
            _require_occasion(method, request)
            result = run(method)
            if isinstance(result, FitnessLevel):
                level = result
            else:
                _require_protocol(result, request.recording)
                estimates.append(result)
        except Vo2kitError as error:
            reasons[method] = str(error)
    if not estimates and "needs the person's" in reasons.get("workout", ""):
        # That is all that stands in the way, so why the tests do not apply would only hide it.
        raise Vo2kitError(reasons["workout"])
    if not estimates:
        if level:
            reasons["level"] = f"It gives no VO2max, but the fitness level is {level.label}."
        # Those that have their signals come first, since they are the nearest to an answer.
        order = sorted(reasons, key=lambda method: bool(missing[method]))
        lines = (f"{method}: {reasons[method]}" for method in order)
        headline = f"No method can estimate VO2max from this.{_first_remedy(request, missing)}"
        raise Vo2kitError("\n- ".join([headline, *lines]))

    # The daily method's scale is rebuilt, so it leads only where it stands alone.
    estimates.sort(key=lambda e: (e.method == "daily", _half_width(e)))
    best = estimates[0]
    own = {field.name: getattr(best, field.name) for field in fields(Estimate)}
    own["warnings"] += tuple(_disagreement(best, e) for e in estimates if _disagree(best, e))
    return Overview(**own, estimates=tuple(estimates), level=level, not_applied=reasons)


def _first_remedy(request: Request, missing: dict[str, str | None]) -> str:
    if not any(signal.kind in HEART_KINDS for signal in request.recording.signals):
        return " It has no heart rate, which all but the squat test need."
    details = dict(PERSONAL_INPUTS.values())
    flags = [flag for name, flag in details.items() if getattr(request.person, name) is None]
    return f" First give {', '.join(flags)}." if flags and not all(missing.values()) else ""


def _half_width(result: Estimate) -> float:
    low, high = result.interval_ml_kg_min
    return (high - low) / 2


def _disagree(best: Estimate, other: Estimate) -> bool:
    apart = abs(best.vo2max_ml_kg_min - other.vo2max_ml_kg_min)
    return apart > max(_half_width(best), _half_width(other))


def _disagreement(best: Estimate, other: Estimate) -> EstimateWarning:
    return EstimateWarning(
        "methods_disagree",
        f"The {other.method} method gives {other.vo2max_ml_kg_min:.0f} ml/kg/min, outside the "
        f"{best.method} method's interval. At least one of them is well off for this person.",
    )


def _unless_named(reason: str) -> Vo2kitError:
    return Vo2kitError(f"{reason} Name this method to run it all the same.")


def _require_occasion(method: str, request: Request) -> None:
    recording = request.recording
    workout = recording.sport is not None or any(map(moves, recording.signals))
    if method == "daily" and workout and recording.duration_s < LONGEST_WORKOUT_S:
        raise _unless_named("This is a workout, and not a day of ordinary life.")
    sites = {signal.site for signal in recording.signals if signal.kind in ("acc", "counts")}
    if method == "daily" and sites.isdisjoint(("wrist", None)):
        raise _unless_named("No accelerometer was worn on the wrist.")
    if method not in _TESTS:
        return
    if workout and (method != "treadmill" or recording.sport not in (None, "run")):
        raise _unless_named("This is a walk, run or ride of another kind than the test.")
    if recording.duration_s > _LONGEST_TEST_S and request.start_s is None:
        raise Vo2kitError(
            "The recording is too long to be this test. If it holds it, give --start."
        )
    for altitude in recording.of_kind("altitude") if method == "treadmill" else ():
        # np.percentile loads numpy.ma, which takes longer than estimating from a run does.
        ranked_m = np.sort(altitude.values[np.isfinite(altitude.values)])
        shares = np.linspace(0, 1, len(ranked_m))
        if len(ranked_m) and np.ptp(np.interp([0.05, 0.95], shares, ranked_m)) > _INDOORS_M:
            raise _unless_named("This looks like an ordinary run: its altitude changes.")


def _require_protocol(result: Estimate, recording: Recording) -> None:
    if result.method not in _TESTS:
        return
    # To the heart, many a flight of stairs is like the squats. The whole rests mark that test.
    codes = (*_UNLIKE_THE_TEST, "short_phase") if result.method == "ruffier" else _UNLIKE_THE_TEST
    if unlike := [w.message for w in result.warnings if w.code in codes]:
        raise _unless_named(unlike[0])
    if result.method == "treadmill" and (reason := _ordinary_run(result, recording)):
        raise _unless_named(f"This looks like an ordinary run: {reason}.")


def _ordinary_run(result: Estimate, recording: Recording) -> str | None:
    """Any run starts with 4 minutes of running, so the test has to show in something more."""
    spans_s = list(result.segments_s.values())
    rests = sum(b[0] - a[1] >= _LEAST_REST_S for a, b in pairwise(spans_s))
    speed = next((s for s in recording.of_kind("speed") if moves(s)), None)
    if speed is None:
        on_the_shin = any(s.site == "tibia" for s in recording.of_kind("acc"))
        shown = rests >= 2 or (on_the_shin and (rests or len(spans_s) == 1))
        return None if shown else "neither the belt's speed nor the test's stages show in it"

    time_s, (first_s, end_s) = speed.times_s(), spans_s[0]
    inside: Mask = (time_s >= first_s + 30) & (time_s <= end_s - 30) & np.isfinite(speed.values)
    belt_m_s = speed.values[inside]
    if len(belt_m_s) < 2 or belt_m_s.std() >= _STEADY_BELT * belt_m_s.mean():
        return "its speed is not a belt's"
    running_s = np.diff(time_s)[speed.values[1:] > 0.8 * belt_m_s.mean()].sum()
    if not rests and running_s > end_s - first_s + _MOST_OTHER_RUNNING_S:
        return "it goes on without the test's rests"
    return None
