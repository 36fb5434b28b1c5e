"""A squat test: one accelerometer."""

import numpy as np

from .. import models
from .._convert import Floats
from ..errors import choose
from ..person import Person
from ..recording import Recording, Signal
from ._simulation import Simulation, random_rotation, seeded

_NOISE_G = 0.015
_FATIGUE_PER_S = 0.002
# The sensor pitches a little with each squat, which turns the axes but leaves the magnitude.
_PITCH_RAD = 0.15
_ARM_M = 0.55
_GRAVITY_M_S2 = 9.81
_MOMENT_S = 0.01
# Upward g at 1, 2 and 3 times the squat's frequency. At the wrist the second is the strongest.
_HARMONICS_G = {"wrist": (0.28, 0.38, 0.15), "waist": (0.24, 0.07, 0.03)}
_PEOPLE = {
    "wrist": ("papini2017-1a", Person(age_years=31, sex="male", mass_kg=80, height_m=1.79)),
    "waist": (
        "papini2017-2",
        Person(57, "male", 92, 1.81, beta_blocker=True, coronary_disease=True),
    ),
}


def _ramp(x: Floats) -> Floats:
    """Rise from 0 to 1 as `x` does, without a jerk at either end."""
    x = np.clip(x, 0, 1)
    return np.asarray(x - np.sin(2 * np.pi * x) / (2 * np.pi))


def _turned(acc_g: Floats, axes: list[int], angle_rad: Floats) -> Floats:
    turned_g, (a, b) = acc_g.copy(), acc_g[:, axes].T
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    turned_g[:, axes] = np.column_stack([a * cos + b * sin, b * cos - a * sin])
    return turned_g


def squat(
    seed: int = 0,
    *,
    site: str = "wrist",
    fs_hz: float = 50.0,
    tempo_bpm: float = 80.0,
    count: int = 30,
    person: Person | None = None,
    depth: float = 1.0,
    swing_deg: float = 0.0,
    uneven: float = 0.0,
    regrip_deg: float = 0.0,
) -> Simulation:
    """Simulate standing, `count` squats that slowly get shallower, and standing again.

    Without `person`, the wrist is a healthy man's and the waist a patient's. `depth` is a share of
    a full squat. With `swing_deg`, the arm rises that far from hanging as the body sinks, which
    can cancel the wrist's travel. `uneven` is the SD of each squat's timing and depth, as a share
    of them. `regrip_deg` rolls the forearm once, part-way through.
    """
    rng = seeded(seed)
    model_name, usual_person = choose("simulated site", site, _PEOPLE)
    person = person or usual_person
    start_s, size = rng.uniform(5, 20), depth * rng.uniform(0.85, 1.15)
    period_s = 120 / tempo_bpm
    end_s = start_s + count * period_s
    # The metronome keeps the errors of timing from adding up.
    habits = seeded(seed + 1)
    late, deeper = np.pad(habits.normal(0, uneven, (2, count + 1)), ((0, 0), (0, 1)))
    late[[0, count]], regrip_s = 0, habits.uniform(0.2, 0.8) * count * period_s

    def wavering(values: Floats, elapsed_s: Floats) -> Floats:
        beats = np.clip(elapsed_s / period_s, 0, count)
        last = beats.astype(np.int64)
        return np.asarray(values[last] + np.diff(values)[last] * _ramp(beats - last))

    def done(elapsed_s: Floats) -> Floats:
        return np.asarray(elapsed_s / period_s - wavering(late, elapsed_s) / np.sqrt(2))

    def arm_rad(elapsed_s: Floats) -> Floats:
        squats = done(elapsed_s)
        swinging = _ramp(2 * squats) * _ramp(2 * (count - squats))
        return np.asarray(np.radians(swing_deg) * swinging * (1 - np.sin(2 * np.pi * squats)) / 2)

    def sensed_g(elapsed_s: Floats) -> Floats:
        squats = np.clip(done(elapsed_s), 0, count)
        wave = sum(-g * np.sin(2 * np.pi * k * squats) for k, g in enumerate(_HARMONICS_G[site], 1))
        share = size * (1 + wavering(deeper, elapsed_s)) * (1 - _FATIGUE_PER_S * elapsed_s)
        before, now, after = (arm_rad(elapsed_s + k * _MOMENT_S) for k in (-1, 0, 1))
        arm_g = _ARM_M / _GRAVITY_M_S2 / _MOMENT_S**2
        body_g = (1 + share * wave)[:, None] * np.array([0.0, 0, 1])
        acc_g = _turned(body_g, [0, 2], now + _PITCH_RAD * np.sin(np.pi * squats) ** 2)
        acc_g[:, 0] += arm_g * (before - 2 * now + after)
        acc_g[:, 2] += arm_g * ((after - before) / 2) ** 2
        # A hanging forearm lies along z, and one that is held out lies along x.
        across = [0, 1] if swing_deg else [1, 2]
        return _turned(acc_g, across, np.radians(regrip_deg) * _ramp(elapsed_s - regrip_s))

    body_g = sensed_g(np.arange(round((end_s + 10) * fs_hz)) / fs_hz - start_s)
    acc_g = body_g @ random_rotation(rng) + rng.normal(0, _NOISE_G, body_g.shape)

    early, later = (
        np.linalg.norm(sensed_g(np.arange(first, first + 150) / 20), axis=1) for first in (200, 650)
    )
    r_fs_max_g2 = float(np.correlate(early - early.mean(), later - later.mean(), "full").max())
    features = {"r_fs_max_g2": r_fs_max_g2, "squat_count": count, "tempo_bpm": tempo_bpm}
    return Simulation(
        "squat",
        Recording([Signal("acc", acc_g, fs_hz=fs_hz, site=site)]),
        person,
        model_name,
        models.get(model_name).predict(person, **features),
        features,
        {"squats": (start_s, end_s)},
    )
