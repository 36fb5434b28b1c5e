"""A Ruffier test: beat intervals from a chest strap."""

import numpy as np

from .. import models
from .._convert import Floats
from ..person import Person
from ..recording import Recording, Signal
from ._simulation import Simulation, follow, seeded

_STEP_S = 0.1
_FAULT_SPACING = 12


def ruffier(
    seed: int = 0,
    *,
    pause_s: float = 10.0,
    missed: int = 2,
    extra: int = 2,
    ectopic: int = 1,
    person: Person | None = None,
    effort_s: float = 45.0,
) -> Simulation:
    """Simulate rest, a standing pause, squats and recovery, with that many faulty beats."""
    rng = seeded(seed)
    person = person or Person(age_years=34, sex="male", mass_kg=76, height_m=1.78)
    rest_bpm = rng.uniform(55, 78)
    squat_s = 300 + pause_s
    recovery_s = squat_s + effort_s
    time_s = np.arange(round((recovery_s + 190) / _STEP_S)) * _STEP_S

    squatting = (time_s >= squat_s) & (time_s < recovery_s)
    upright = (time_s >= 300) & (time_s < recovery_s)
    fall_s = rng.uniform(28, 50)
    effort_bpm = np.where(squatting, rng.uniform(48, 68), 4.0 * (time_s >= recovery_s))
    bpm = rest_bpm + follow(effort_bpm, _STEP_S, rng.uniform(16, 28), fall_s)
    bpm += follow(rng.uniform(8, 16) * upright, _STEP_S, 3, fall_s)

    # Breathing sways the rate, less so as it rises.
    sway = 0.04 * (rest_bpm / bpm) ** 3 * np.sin(2 * np.pi * time_s / rng.uniform(3.5, 5))
    beats_so_far = np.cumsum(bpm * (1 + sway)) * _STEP_S / 60
    beat_s = np.interp(np.arange(int(beats_so_far[-1])), beats_so_far, time_s)
    beat_s[1:] += rng.normal(0, 0.004, len(beat_s) - 1)
    rr_ms = np.round(np.diff(_with_faults(beat_s, missed, extra, ectopic, rng)) * 1000)

    recovery_bpm = np.interp(recovery_s + np.arange(180), time_s, bpm)
    p1_bpm, p2_bpm = float(recovery_bpm[0]), float(recovery_bpm[60:75].mean())
    features = {
        "recovery_intercept_bpm": float(np.polyfit(np.arange(180), recovery_bpm, 1)[1]),
        "rdi": ((p1_bpm - 70) + 2 * (p2_bpm - rest_bpm)) / 10,
        "p0_bpm": rest_bpm,
        "beats_missed": missed,
        "beats_extra": extra,
        "beats_ectopic": ectopic,
    }
    model = models.get("sartor2016-3")
    return Simulation(
        "ruffier",
        Recording([Signal("rr", rr_ms)]),
        person,
        model.name,
        model.predict(person, **features),
        features,
        {
            "rest": (0.0, 300.0),
            "squats": (squat_s, recovery_s),
            "recovery": (recovery_s, recovery_s + 180),
        },
    )


def _with_faults(
    beat_s: Floats, missed: int, extra: int, ectopic: int, rng: np.random.Generator
) -> Floats:
    places = np.arange(_FAULT_SPACING, len(beat_s) - _FAULT_SPACING, _FAULT_SPACING)
    chosen = rng.permutation(places)[: missed + extra + ectopic]
    lost, doubled, early = np.split(chosen, [missed, missed + extra])
    steps_s = np.diff(beat_s)
    false_s = beat_s[doubled] + steps_s[doubled] * rng.uniform(0.35, 0.65, len(doubled))
    moved_s = beat_s.copy()
    moved_s[early] -= 0.35 * steps_s[early]
    return np.sort(np.concatenate([np.delete(moved_s, lost), false_s]))
