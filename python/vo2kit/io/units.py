"""The units that files use, and their sizes in ours."""

import re
import unicodedata

from ..errors import Vo2kitError, choose

FACTORS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "day": 86_400}
    # For times of two parts, the size of the second.
    | {"mm:ss": 1, "hh:mm": 60},
    "acc": {"g": 1, "mg": 1e-3, "m/s2": 1 / 9.80665},
    "rr": {"ms": 1, "s": 1000},
    "hr": {"bpm": 1, "hz": 60},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "mi/h": 0.44704},
    "altitude": {"m": 1, "ft": 0.3048},
    # A table's speed may come from these. A pace's size is the metres that it is the time of.
    "pace": {"min/km": 1000, "min/mi": 1609.344},
    "distance": {"m": 1, "km": 1000, "mi": 1609.344},
    "grade": {"%": 1},
    "power": {"w": 1, "kw": 1000},
}
USUAL_UNITS = {"hr": "bpm", "altitude": "m", "grade": "%", "power": "w"}
"""Those that go without saying."""

_SPELLINGS = {
    "s": "sec secs second seconds",
    "ms": "msec msecs millis millisecond milliseconds",
    "us": "μs usec micros microseconds",
    "ns": "nsec nanos nanoseconds",
    "min": "mins minute minutes",
    "h": "hours",
    "day": "days",
    "mm:ss": "m:ss min:sec min:s",
    "hh:mm": "h:mm h:min",
    "mg": "millig",
    "m/s2": "m/s/s ms2 ms-2 mps2 mss m/sec2",
    "bpm": "1/min /min b/m beatsperminute beats/minute beats/min b/min min-1 count/min s/min",
    "m/s": "mps ms-1 m/sec",
    "km/h": "kmh kph kmph km/hr kmh-1",
    "mi/h": "mph mih miles/h",
    "m": "meters metres meter metre",
    "ft": "feet",
    "km": "kilometers kilometres",
    "mi": "mile miles",
    "min/km": "/km mins/km minutes/km minkm minperkm mm:ss/km",
    "min/mi": "/mi /mile min/mile mins/mile minutes/mile minpermile mm:ss/mi",
    "%": "pct percent",
    "w": "watt watts",
}
_USUAL_SPELLING = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}


def spelled(kind: str, text: str) -> str | None:
    """Return our name for a unit of this kind, or None if the text is none."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("\N{MINUS SIGN}", "-")
    plain = re.sub(r"[\s()\[\]^*·.]", "", plain).replace("_per_", "/").replace("_", "/")
    name = _USUAL_SPELLING.get(plain, plain)
    return name if name in FACTORS.get(kind, ()) else None


def unit_named(kind: str, text: str) -> str:
    """Return our name for a unit that a user gave."""
    known = choose("kind with a unit", kind, FACTORS)
    if name := spelled(kind, str(text)):
        return name
    raise Vo2kitError(f"There is no {kind} unit {text!r}; choose from {', '.join(known)}.")


def unit_needed(kind: str, why: str) -> Vo2kitError:
    """Return the error for a unit that cannot be told."""
    return Vo2kitError(f"{why}. Give it with --unit {kind}={'|'.join(FACTORS[kind])}.")
