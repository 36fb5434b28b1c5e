"""What a file says of its sport and its owner."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from .. import _typed
from ..errors import Vo2kitError
from ..person import Person
from ..recording import E_BIKE, Session
from .dates import EPOCH

DETAILS = ("sex", "age_years", "mass_kg", "height_m", "hr_rest_bpm", "hr_max_bpm")
"""What a file may say of its owner."""

_LONGEST_NAME = 60
_LARGEST_VALUE = 1e9
# Each pattern is tried on the name in lower case, with blanks between its words.
_UNNAMED = (
    r"(|generic|all|other( outdoor| indoor)?|unknown|undefined|uncategori[sz]ed|unspecified|none"
    r"|multi ?sport|(gps )?track(log)?|default|activity)"
)
_WITH_A_MOTOR = r"\be ?(bik|mountain|mtb|cycl|ride)|electric|pedelec"
# These have the word of a sport, and not its cost.
_ONLY_ALIKE = (
    r"moto|hand ?(cycl|bik)|wheelchair|horse|transition|swim|water|aqua|snow|ski|skat|kick|unicycl"
    r"|stair|scooter"
)
_SPORTS = {
    "walk": r"walk|hik|trek|wander|wandel|gehen|marche|randonn|camin|cammin",
    "run": r"run|jog|treadmill|\blauf|hardlopen|course a pied|course à pied|correr|corsa|corrida",
    "cycle": r"cycl|bik|ride\b|spin|\bmtb|radfahr|rennrad|fiets|v[eé]lo\b|cicl",
}
_INDOORS = r"indoor|treadmill|virtual|trainer|spin|stationary|laufband|loopband"


def session_named(name: str, start_s: float = 0.0) -> Session:
    """Return the session that a device's or an app's name for an activity stands for."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_NAME])
    words = " ".join(re.findall(r"[^\W_]+", spaced.lower()))
    indoor = bool(re.search(_INDOORS, words))
    if re.fullmatch(_UNNAMED, words):
        return Session(None, None, indoor, start_s)
    if re.search(_WITH_A_MOTOR, words):
        return Session(None, E_BIKE, indoor, start_s)
    sports = (sport for sport, pattern in _SPORTS.items() if re.search(pattern, words))
    sport = None if re.search(_ONLY_ALIKE, words) else next(sports, None)
    return Session(sport, words, indoor, start_s)


def as_float(value: object) -> float:
    """Return a number of a JSON or a CSV, or NaN if it is none."""
    try:
        number = float(value) if isinstance(value, int | float | str) else math.nan
    except (ValueError, OverflowError):
        return math.nan
    return number if abs(number) < _LARGEST_VALUE else math.nan


def age_years(born: str, at_s: float) -> float | None:
    """Return the age, so many seconds after 1970, of someone who was born on an ISO date."""
    try:
        on = (EPOCH + timedelta(seconds=at_s)).date()
        return _typed.age_years(date.fromisoformat(born[:10]), on)
    except (ValueError, OverflowError):
        return None


def person_with(**details: Any) -> Person | None:
    """Return a person with those of the details that anyone can have, or None if there is none.

    A device writes 0 for what it was never told.
    """
    kept: dict[str, Any] = {}
    for name, value in details.items():
        with suppress(Vo2kitError):
            if value and Person(**{name: value}):
                kept[name] = value
    if kept.get("hr_rest_bpm", 0) >= kept.get("hr_max_bpm", math.inf):
        del kept["hr_rest_bpm"], kept["hr_max_bpm"]
    return Person(**kept, hr_from_settings="hr_max_bpm" in kept) if kept else None


def completed(given: Person, own: Person | None) -> Person:
    """Return the person as given, and as the file has them in the details that were not."""
    own = own or Person()
    details = {name: getattr(own, name) for name in DETAILS if getattr(given, name) is None}
    rest_bpm, max_bpm = given.hr_rest_bpm or own.hr_rest_bpm, given.hr_max_bpm or own.hr_max_bpm
    if rest_bpm and max_bpm and rest_bpm >= max_bpm:
        details.pop("hr_rest_bpm" if given.hr_max_bpm else "hr_max_bpm", None)
    if given.beta_blocker:
        # A watch's maximum is seldom one that was measured on the drug.
        details.pop("hr_max_bpm", None)
    return replace(given, **details, hr_from_settings=details.get("hr_max_bpm") is not None)
