"""Recordings of walks, runs and rides, built from plain numbers."""

import numpy as np

import vo2kit
from vo2kit import Person, Recording, Signal

ATHLETE = Person(age_years=40, sex="male", mass_kg=75, height_m=1.8)
"""His maximum heart rate is 180 bpm by both formulas."""


def steps(*pairs):
    """Return a value each second, from pairs of seconds and a value."""
    return np.concatenate([np.full(seconds, float(value)) for seconds, value in pairs])


def outing(sport="run", seconds=600, **signals):
    """Return a recording at 1 Hz. A single number stands for `seconds` of it."""
    arrays = {k: np.full(seconds, float(v)) if np.isscalar(v) else v for k, v in signals.items()}
    return Recording([Signal(kind, v, fs_hz=1) for kind, v in arrays.items()], sport=sport)


def lagged(target, lag_s=40):
    values = np.array(target, dtype=float)
    for i in range(1, len(values)):
        values[i] = values[i - 1] + (values[i] - values[i - 1]) / lag_s
    return values


def heart_for(speed_m_s, grade_pct=0.0, vo2max=50, lag_s=60):
    """Return the heart rate of the athlete if he ran like this, with such a VO2max."""
    cost = 60 * speed_m_s * (0.183 + 0.009 * grade_pct)
    return lagged(np.append(60, 60 + 120 * 1.06 * cost[1:] / (vo2max - 3.5)), lag_s)


def level(recording, person=ATHLETE, **options):
    return vo2kit.estimate(recording, person, "level", **options)


def workout(recording, person=ATHLETE, **options):
    return vo2kit.estimate(recording, person, "workout", **options)
