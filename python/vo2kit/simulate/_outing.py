"""Runs, walks and rides of someone whose heart rate follows the oxygen cost."""

import numpy as np

from .._convert import Floats, as_number
from ..errors import Vo2kitError, choose
from ..models import smisek
from ..models import workout as model
from ..models.oxygen_cost import REST_ML_KG_MIN
from ..person import Person
from ..recording import SPORTS, Recording, Signal
from ._simulation import Simulation, follow, seeded

_PERSON = Person(age_years=34, sex="female", mass_kg=61, height_m=1.68)
_SHARE_OF_RESERVE = {"walk": 0.45, "run": 0.7, "cycle": 0.65}


def workout(
    seed: int = 0,
    *,
    sport: str = "run",
    minutes: float = 30,
    ramp: bool = False,
    vo2max_ml_kg_min: float | None = None,
    person: Person | None = None,
) -> Simulation:
    """Simulate an outing over low hills with one stop, and a heart that lags and drifts.

    With `ramp` it is a treadmill test: 3 minutes at 5 km/h, then 8 km/h and 1 more each minute,
    until `minutes` are over or the person is exhausted. The truth is the VO2max that drives the
    heart, which the method's prior pulls its estimate away from.
    """
    rng, person = seeded(seed), person or _PERSON
    choose("sport", sport, dict.fromkeys(SPORTS))
    if not 1 <= as_number(minutes, "minutes") <= 1440:
        raise Vo2kitError(f"The outing would last {minutes:g} minutes; give 1 to 1440.")
    usual = rng.uniform(41, 43) - 6 * (sport == "walk")
    vo2max = usual if vo2max_ml_kg_min is None else as_number(vo2max_ml_kg_min, "The VO2max")
    most = vo2max - REST_ML_KG_MIN
    seconds = np.arange(round(60 * minutes), dtype=np.float64)
    if ramp:
        cost, signals = _ramp(seconds, most)
    else:
        cost, signals = _outing(seconds, sport, most, person.mass_kg or 70, rng)

    rest_bpm = person.hr_rest_bpm or model.HEART.rest_bpm
    max_bpm = person.hr_max_bpm or 208 - 0.7 * (person.age_years or 35)
    drift = 1 + 0.002 * np.clip(seconds[: len(cost)] / 60 - 10, 0, 50)
    # The heart reaches its maximum a little before the uptake does.
    reserve = np.maximum(0.1, model.RULES.line.gain * drift * cost / most)
    target_bpm = rest_bpm + (max_bpm - rest_bpm) * reserve
    bpm = np.minimum(max_bpm, follow(target_bpm, 1, rise_s=55, fall_s=70))
    signals.append(Signal("hr", np.round(bpm + rng.normal(0, 1.5, len(bpm))), fs_hz=1))
    recording = Recording(signals, sport="run" if ramp else sport)
    features = {"recording_ml_kg_min": vo2max, "hr_max_bpm": max_bpm}
    return Simulation("workout", recording, person, model.NAME, vo2max, features, {})


def _ramp(seconds: Floats, most: float) -> tuple[Floats, list[Signal]]:
    walking = seconds < 180
    speed_m_s, level = np.where(walking, 5, 5 + seconds // 60) / 3.6, np.zeros(len(seconds))
    cost = np.where(walking, *(g.cost_ml_kg_min(speed_m_s, level) for g in (model.WALK, model.RUN)))
    able = walking | (cost <= 1.1 * most)
    return cost[able], [Signal("speed", speed_m_s[able], fs_hz=1)]


def _outing(
    seconds: Floats, sport: str, most: float, mass_kg: float, rng: np.random.Generator
) -> tuple[Floats, list[Signal]]:
    moving = abs(seconds - 0.6 * len(seconds)) > (30 if len(seconds) > 600 else -1)
    effort = _SHARE_OF_RESERVE[sport] * (1 + 0.1 * np.sin(seconds / 140 + rng.uniform(0, 6)))
    noise = 1 + rng.normal(0, 0.04, len(seconds))
    if sport == "cycle":
        power_w = moving * (effort * most - model.CYCLE.base_ml_kg_min) * mass_kg
        power_w /= model.CYCLE.ml_min_w
        return moving * effort * most, [Signal("power", np.round(power_w * noise), fs_hz=1)]
    gait, grade_pct = model.RUN if sport == "run" else model.WALK, 3 * np.sin(seconds / 110)
    speeds_m_s = np.linspace(0.5, 8, 200)
    level_m_s = np.interp(effort * most, gait.cost_ml_kg_min(speeds_m_s, np.zeros(200)), speeds_m_s)
    speed_m_s = moving * level_m_s * (1 - 0.02 * grade_pct)
    altitude_m = 200 + np.cumsum(speed_m_s * grade_pct / 100) + rng.normal(0, 0.5, len(seconds))
    return moving * gait.cost_ml_kg_min(speed_m_s, grade_pct), [
        Signal("speed", speed_m_s * noise, fs_hz=1),
        Signal("altitude", altitude_m, fs_hz=1),
    ]


def level(seed: int = 0, *, score: float = 0.625, person: Person | None = None) -> Simulation:
    """Simulate rest, a walk, a run and rest on level ground, by someone with a known score."""
    rng, person = seeded(seed), person or _PERSON
    if score not in (0.375, 0.5, 0.625):
        raise Vo2kitError(f"The score is {score!r}; a walk and a run can show 0.375, 0.5 or 0.625.")
    lengths_s = [60, 300, 600, 120]
    # The walk is 3.4 MET and the run 9.6, in the middle of exertion 2 and 4.
    speed_m_s = np.repeat([0, 5 / 3.6, 2.5, 0], lengths_s)
    response = np.repeat([1, 2, 4, 1], lengths_s) + smisek.NORMAL_LEVEL - 8 * score
    max_bpm = person.hr_max_bpm or smisek.HR_MAX_AT_BIRTH_BPM - (person.age_years or 35)
    share = np.where(speed_m_s > 0, 0.45 + 0.1 * response, 0.4)
    bpm = follow(max_bpm * share, 1, rise_s=30, fall_s=50) + rng.normal(0, 1.5, len(share))
    signals = [
        Signal("speed", speed_m_s * (1 + rng.normal(0, 0.04, len(bpm))), fs_hz=1),
        Signal("altitude", 200 + rng.normal(0, 0.3, len(bpm)), fs_hz=1),
        Signal("hr", np.round(bpm), fs_hz=1),
    ]
    spans_s = {"walk": (60.0, 360.0), "run": (360.0, 960.0)}
    recording = Recording(signals, sport="run")
    return Simulation("level", recording, person, smisek.NAME, None, {"score": score}, spans_s)
