"""The sports and the owner of a FIT file.

The numbers are those of the FIT profile. Garmin does not document messages 79 and 140; their fields
are as real files and other readers, such as GoldenCheetah, have them.
"""

import math
from dataclasses import replace

import numpy as np

from ..._core import FitMessages
from ...errors import Vo2kitError
from ...person import Person
from ...recording import E_BIKE, Session
from .. import limits
from ..profile import person_with, session_named

_USER, _ZONES, _SPORT, _SESSION, _METRICS, _EFFECT, _TIME_IN_ZONE = 3, 7, 12, 18, 79, 140, 216
_ML_KG_MIN_PER_MET = 3.5
RECORD = 20
NUMBERS = (_USER, _ZONES, _SPORT, _SESSION, _METRICS, _EFFECT, _TIME_IN_ZONE)


def _numbered(first: int, names: str) -> dict[int, str]:
    return dict(enumerate(names.split(), first))


_SPORTS = {
    **_numbered(
        0,
        "generic running cycling transition fitness_equipment swimming basketball soccer tennis "
        "american_football training walking cross_country_skiing alpine_skiing snowboarding rowing "
        "mountaineering hiking multisport paddling flying e_biking motorcycling boating driving "
        "golf hang_gliding horseback_riding hunting fishing inline_skating rock_climbing sailing "
        "ice_skating sky_diving snowshoeing snowmobiling stand_up_paddleboarding surfing "
        "wakeboarding water_skiing kayaking rafting windsurfing kitesurfing tactical jumpmaster "
        "boxing floor_climbing baseball",
    ),
    53: "diving",
    62: "hiit",
    **_numbered(64, "racket_sport wheelchair_walking wheelchair_running meditation"),
    **_numbered(71, "cricket rugby hockey lacrosse volleyball"),
    **_numbered(82, "snorkeling dance jump_rope"),
    254: "all",
}
# The sub-sports that say more than their sport. Under these sports they stand alone.
_VAGUE_SPORTS = (0, 4, 10)
_SUB_SPORTS = {
    1: "treadmill",
    5: "spinning",
    6: "indoor_cycling",
    12: "hand_cycling",
    **_numbered(14, "indoor_rowing elliptical stair_climbing"),
    **_numbered(19, "flexibility_training strength_training"),
    **_numbered(25, "indoor_skiing cardio_training indoor_walking e_bike"),
    **_numbered(43, "yoga pilates indoor_running"),
    47: "e_bike",
    58: "virtual",
    88: "indoor_hand_cycling",
}
# Of a record: the motor's power, and the range, the battery and the assistance of an e-bike.
_MOTOR_FIELDS = (82, 117, 118, 119, 120)


def _session(sport: float, sub_sport: float, start_s: float) -> Session:
    number = 0 if math.isnan(sport) else int(sport)
    name = _SPORTS.get(number, f"sport {number} of the FIT profile")
    if detail := _SUB_SPORTS.get(0 if math.isnan(sub_sport) else int(sub_sport)):
        name = detail if number in _VAGUE_SPORTS or name in detail else f"{detail} {name}"
    return session_named(name, start_s)


def sessions(messages: FitMessages, zero_s: float) -> list[Session]:
    """Return the sessions. A file that was cut short still has its changes of sport."""
    if max(map(messages.count, (_SESSION, _SPORT))) > limits.FIT_SESSIONS:
        raise Vo2kitError(f"It has over {limits.FIT_SESSIONS} sessions, the limit. Split it.")
    (places, ends_s), value = messages.places(_SESSION), messages.first_values
    starts_s = value(_SESSION, 2)
    starts_s = np.where(np.isnan(starts_s), ends_s - value(_SESSION, 7) / 1000, starts_s)
    starts_s = np.where(np.isnan(starts_s), np.append(zero_s, ends_s)[:-1], starts_s)
    rows = list(zip(value(_SESSION, 5), value(_SESSION, 6), starts_s, strict=True))
    rows = [row for row in rows if not math.isnan(row[0])]
    changes = zip(value(_SPORT, 0), value(_SPORT, 1), *messages.places(_SPORT), strict=True)
    if not rows or not messages.whole():
        after = places[-1] if rows else 0
        rows += [(sport, sub, time_s) for sport, sub, place, time_s in changes if place > after]
    found = [_session(sport, sub, float(np.nan_to_num(s - zero_s))) for sport, sub, s in rows]
    if not messages.count(_SESSION):
        found = [s for i, s in enumerate(found) if not i or s.activity != found[i - 1].activity]
    riding = any(session.sport == "cycle" for session in found)
    if riding and any((value(RECORD, field) > 0).any() for field in _MOTOR_FIELDS):
        return [replace(s, sport=None, activity=E_BIKE) if s.sport == "cycle" else s for s in found]
    return found


def _latest(messages: FitMessages, *fields: tuple[int, int, float], least: int = 1) -> float | None:
    """Return the last value of the first of these fields that has one, over its scale."""
    for number, field, scale in fields:
        if messages.count(number):
            values = messages.first_values(number, field)
            if len(known := values[values >= least]):
                return float(known[-1] / scale)
    return None


def person(messages: FitMessages) -> Person | None:
    """Return the owner, as the device's settings have them."""
    sex = _latest(messages, (_USER, 1, 1), (_METRICS, 4, 1), least=0)
    return person_with(
        sex={0.0: "female", 1.0: "male", None: None}.get(sex),
        age_years=_latest(messages, (_USER, 2, 1), (_METRICS, 1, 1)),
        height_m=_latest(messages, (_USER, 3, 100), (_METRICS, 2, 100)),
        mass_kg=_latest(messages, (_USER, 4, 10), (_METRICS, 3, 10)),
        hr_max_bpm=_latest(messages, (_ZONES, 1, 1), (_TIME_IN_ZONE, 11, 1), (_METRICS, 6, 1)),
        hr_rest_bpm=_latest(messages, (_USER, 8, 1), (_TIME_IN_ZONE, 12, 1)),
    )


def vo2max_ml_kg_min(messages: FitMessages) -> float | None:
    """Return the watch's own estimate after the activity, or else before it."""
    met = _latest(messages, (_EFFECT, 7, 65_536), (_METRICS, 0, 1024))
    return round(_ML_KG_MIN_PER_MET * met, 1) if met else None
