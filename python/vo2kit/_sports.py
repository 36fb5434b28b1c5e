"""What the sport that a file names lets a method do with it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ._convert import Floats
from .errors import Vo2kitError
from .recording import E_BIKE, LONGEST_WORKOUT_S, Recording
from .result import Estimate, EstimateWarning, FitnessLevel, TrendPoint

_BY_COST = (None, "workout", "level")
_MOST_LISTED = 8
_MOVING_M_S = 0.5
_LEAST_PAUSE_S = 15


def _has_power(recording: Recording) -> bool:
    return any((signal.values > 0).any() for signal in recording.of_kind("power"))


def _without(recording: Recording, *kinds: str) -> Recording:
    kept = tuple(signal for signal in recording.signals if signal.kind not in kinds)
    return replace(recording, signals=kept or recording.signals)


def _with_a_cost(recording: Recording, method: str | None) -> Recording:
    """Refuse a sport whose cost is unknown. To name the sport, or a method, is to insist."""
    if recording.sport or not recording.activity or method == "daily":
        return recording
    if recording.activity == E_BIKE and method in _BY_COST:
        if not _has_power(recording):
            raise Vo2kitError(
                "This is an e-bike ride without the rider's own power, and the motor did an "
                "unknown share of the work. If the motor was off, give --sport cycle."
            )
        return replace(_without(recording, "speed"), sport="cycle")
    named = f"The file's sport is {recording.activity}"
    if method:
        warning = EstimateWarning("other_sport", f"{named}, which this method was not made for.")
        return replace(recording, warnings=(*recording.warnings, warning))
    worn = recording.of_kind("acc") or recording.of_kind("counts")
    if worn and recording.duration_s > LONGEST_WORKOUT_S:
        # It is one session in days of wear.
        return _without(recording, "speed", "power")
    raise Vo2kitError(
        f"{named}, and vo2kit knows the oxygen cost only of walking, running and cycling. If it "
        "was one of those, give --sport; if it was a test, name the method."
    )


def believed(recording: Recording, method: str | None) -> Recording:
    """Return the recording without the signals that its sport makes meaningless, or refuse it."""
    recording = _with_a_cost(recording, method)
    if not recording.indoor:
        return recording
    if recording.sport == "cycle" and method in _BY_COST:
        if not _has_power(recording):
            raise Vo2kitError(
                "This ride was on a trainer indoors and has no power, and a trainer's speed does "
                "not tell its load. Record it with a power meter or a smart trainer."
            )
        recording = _without(recording, "speed")
    # Indoors, a barometer follows the weather and the doors.
    return _without(recording, "altitude")


def reasons(points: Iterable[TrendPoint]) -> list[tuple[str, int]]:
    """Return why recordings gave no estimate, and how many each cause stopped, the most first."""
    causes = (point.error.partition("\n")[0] for point in points if point.error)
    # Each begins with its file's name, if it has one.
    return Counter(re.sub(r"^.*?\S: (?=[A-Z])", "", cause) for cause in causes).most_common()


def require_cost_among_others(session: Recording, method: str | None) -> None:
    """Refuse another sport among many sessions, where a method's name insists on none of them."""
    _with_a_cost(session, None if method in _BY_COST else method)


def covered(recording: Recording) -> dict[str, Floats]:
    """Return the distance and the time in motion, as evidence, if the recording has a speed."""
    for speed in recording.of_kind("speed"):
        steps_s, speeds_m_s = np.diff(speed.times_s()), (speed.values[1:] + speed.values[:-1]) / 2
        # A watch writes nothing while it is paused.
        pause_s = max(_LEAST_PAUSE_S, 3 / (speed.typical_hz or 1))
        if (moving := (speeds_m_s > _MOVING_M_S) & (steps_s < pause_s)).any():
            distance_m, moving_s = steps_s[moving] @ speeds_m_s[moving], steps_s[moving].sum()
            return {"distance_m": np.array([distance_m]), "moving_s": np.array([moving_s])}
    return {}


def sessions(recording: Recording) -> list[Recording]:
    """Return each session. A sport given for the whole picks its sessions, or else names all."""
    each = recording.split()
    if recording.sport is None or not recording.sessions:
        return each
    picked = [session for session in each if session.sport == recording.sport]
    return picked or [replace(session, sport=recording.sport) for session in each]


def _rank(session: Recording, result: Estimate | FitnessLevel) -> tuple[bool, float]:
    """A run is the best measured, and its VO2max is what tables of norms and watches give."""
    if isinstance(result, FitnessLevel):
        return session.sport != "run", -result.features["used_s"]
    low, high = result.interval_ml_kg_min
    return session.sport != "run", (high - low) / result.vo2max_ml_kg_min


def _brief(result: Estimate | FitnessLevel) -> str:
    if isinstance(result, FitnessLevel):
        return f"the level {result.label}"
    return f"{result.vo2max_ml_kg_min:.1f} ml/kg/min"


def _named(session: Recording) -> str:
    start = session.from_zero().start
    when = f" at {start:%Y-%m-%d %H:%M}" if start else f" from {session.start_s:.0f} s"
    return f"{session.activity or 'an unnamed sport'}{when}"


def best_session(
    recording: Recording,
    start_s: float | None,
    method: str | None,
    judge: Callable[[Recording, float | None], Estimate | FitnessLevel],
) -> Estimate | FitnessLevel:
    """Judge each session, or the one that `start_s` lies in, and return the best result."""
    each = sessions(recording)
    if start_s is not None:
        each = [session for session in each if session.start_s <= start_s][-1:] or each[:1]
        return judge(each[0].from_zero(), max(0, start_s - each[0].start_s))
    results: dict[Recording, Estimate | FitnessLevel] = {}
    refusals = []
    for session in each:
        try:
            require_cost_among_others(session, method)
            results[session] = judge(session.from_zero(), None)
        except Vo2kitError as error:
            refusals.append(f"{_named(session)}: {error}")
    if not results:
        headline = f"None of the file's {len(each)} sessions gives an estimate."
        raise Vo2kitError("\n".join([headline, *refusals[-_MOST_LISTED:]]))
    best = min(results, key=lambda session: _rank(session, results[session]))
    others = [
        f"{_named(session)} gives {_brief(results[session]) if session in results else 'none'}"
        for session in each
        if session is not best
    ]
    message = f"Of the file's {len(recording.sessions)} sessions, this is {_named(best)}."
    if others:
        more = "; and more" * (len(others) > _MOST_LISTED)
        message += f" Of the others, {'; '.join(others[:_MOST_LISTED])}{more}."
    warnings = (*results[best].warnings, EstimateWarning("other_sessions", message))
    return replace(results[best], warnings=warnings)
