"""A training session from Polar's export of an account. Its times are local."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._convert import Floats
from ...errors import Vo2kitError
from ...person import Person
from ...recording import Signal
from .. import limits, text
from ..options import Options
from ..part import Clock, Part
from ..profile import age_years, as_float, person_with, session_named
from ..source import Source
from ..track import add_columns, logged_times
from ..units import FACTORS
from ._speed import speed_m_s

_KINDS = {
    "heartRate": ("hr", 1),
    "speed": ("speed", FACTORS["speed"]["km/h"]),
    "altitude": ("altitude", 1),
    "power": ("power", 1),
    "cadence": ("cadence", 1),
}
_MOMENT = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}[T ][0-9:]{8}(\.[0-9]{1,6})?")
_MOST_APART_S = 300


def _objects(value: object) -> list[dict[str, Any]]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _object(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _seconds(cells: list[object]) -> Floats:
    """Return the seconds since 1970, or infinity where a cell is no time."""
    moments = [found[0] if (found := _MOMENT.match(str(cell))) else "NaT" for cell in cells]
    try:
        time_s = (np.array(moments, "M8[us]") - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    except ValueError:
        half = len(cells) // 2
        return (
            np.append(_seconds(cells[:half]), _seconds(cells[half:]))
            if half
            else np.full(1, np.inf)
        )
    return np.where(np.isnan(time_s), np.inf, time_s)


def _column(rows: list[dict[str, Any]], key: str = "value") -> Floats:
    return np.array([as_float(row.get(key)) for row in rows])


@dataclass
class _Exercise:
    """Collects the signals of one exercise, each from the first list that has it."""

    part: Part
    lists: dict[str, Any]
    signals: dict[str, Signal] = field(default_factory=dict)

    def timed(self, key: str) -> tuple[list[dict[str, Any]], Floats]:
        rows = _objects(self.lists.get(key))
        time_s = _seconds([row.get("dateTime") for row in rows]) - self.part.clock.zero_s
        return rows, logged_times(time_s, self.part)

    def add(self, kind: str, values: Floats, time_s: Floats) -> None:
        if kind not in self.signals and (kind != "speed" or (values > 0).any()):
            add_columns(found := Part(""), {kind: values}, time_s)
            self.signals |= {signal.kind: signal for signal in found.signals}

    def add_speed(self, key: str) -> None:
        """Work the speed out from a list of distances, or from the route, with its altitude."""
        rows, time_s = self.timed(key)
        known_s, heart = time_s[np.isfinite(time_s)], self.signals.get("hr")
        if heart and len(known_s):
            # In a real export the route lies 80 minutes after the heart rate, and is as long.
            late_s = known_s[0] - heart.start_s
            if abs(late_s) > _MOST_APART_S > abs(known_s[-1] - heart.end_s - late_s):
                time_s = time_s - late_s
                message = f"Its route's clock is {late_s / 60:+.0f} minutes off, and was moved."
                self.part.warn("clock", message)

        def places_deg() -> Floats:
            return np.column_stack([_column(rows, "latitude"), _column(rows, "longitude")])

        none = np.full(len(rows), np.nan)
        self.add("speed", speed_m_s(time_s, none, _column(rows), places_deg), time_s)
        self.add("altitude", _column(rows, "altitude"), time_s)


def _add_exercise(part: Part, lists: dict[str, Any]) -> None:
    exercise = _Exercise(part, lists | _object(lists.get("samples")))
    for key, (kind, factor) in _KINDS.items():
        rows, time_s = exercise.timed(key)
        exercise.add(kind, factor * _column(rows), time_s)
    if "speed" not in exercise.signals:
        exercise.add_speed("distance")
    if not exercise.signals.keys() >= {"speed", "altitude"}:
        exercise.add_speed("recordedRoute")
    session = session_named(sport if isinstance(sport := lists.get("sport"), str) else "")
    if session.sport == "cycle" and exercise.lists.get("leftPedalCrankBasedPower"):
        message = "Its power is listed for the left pedal, in a way that Polar does not explain."
        part.warn("column_not_used", f"{message} To use the power, export the ride as TCX.")
    if exercise.signals:
        part.signals += exercise.signals.values()
        part.sessions.append(session.shifted(min(s.start_s for s in exercise.signals.values())))


def _person(known: dict[str, Any], at_s: float) -> Person | None:
    def sized(word: str) -> float:
        """Its key ends in its unit, which is spelled in more than one way."""
        return next((as_float(value) for key, value in known.items() if key.startswith(word)), 0)

    return person_with(
        sex=known.get("sex"),
        age_years=age_years(str(known.get("birthday")), at_s),
        mass_kg=sized("weight"),
        height_m=sized("height") / 100,
        hr_max_bpm=as_float(known.get("maximumHeartRate")),
        hr_rest_bpm=as_float(known.get("restingHeartRate")),
    )


def read(source: Source, _: Options) -> Part:
    """Read each exercise of the session, and the person as Polar knew them that day."""
    try:
        whole = _object(json.loads(text.decoded(b"".join(text.pieces(source, limits.WHOLE_BYTES)))))
    except (ValueError, RecursionError):
        raise Vo2kitError("The JSON is cut short or damaged. Export it again.") from None
    exercises = _objects(whole.get("exercises"))
    first = whole | next(iter(exercises), {})
    if _object(first.get("samples")).get("samples"):
        raise Vo2kitError("This is a newer form of Polar's JSON. Export the session as TCX or FIT.")
    start_s = float(_seconds([first.get("startTime")])[0])
    east_s = 60 * as_float(first.get("timezoneOffset", first.get("timeZoneOffset")))
    clock = Clock(
        "local", start_s if np.isfinite(start_s) else 0, east_s if abs(east_s) < 1e5 else None
    )
    known = _object(whole.get("physicalInformationSnapshot"))
    part = Part("polar_json", clock=clock, person=_person(known, start_s))
    if (vo2max := as_float(known.get("vo2Max"))) > 0:
        part.device_vo2max_ml_kg_min = vo2max
    for exercise in exercises:
        _add_exercise(part, exercise)
    return part
