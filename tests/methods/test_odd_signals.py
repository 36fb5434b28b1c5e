"""Odd but ordinary signals give a result or a Vo2kitError, and nothing else."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vo2kit
from vo2kit import Person, Recording, Signal, Vo2kitError
from vo2kit.methods import METHODS

# Each kind's value at rest and at work.
RANGES = {
    "hr": (70, 165),
    "speed": (0, 3.2),
    "power": (0, 220),
    "altitude": (100, 160),
    "grade": (0, 8),
    "cadence": (0, 83),
    "counts": (0, 90),
}
PEOPLE = [
    Person(35, "male", 75, 1.8),
    Person(78, "female", 48, 1.5, hr_max_bpm=120, hr_rest_bpm=85, beta_blocker=True),
    Person(),
]


@st.composite
def efforts(draw):
    """From 0 to 1 over a recording's share of time: flat, a ramp, a step, a burst or waves."""
    first, length = draw(st.floats(0, 1)), draw(st.sampled_from([0.02, 0.1, 0.3, 1]))
    return draw(
        st.sampled_from(
            [
                lambda x: 0 * x + first,
                lambda x: x,
                lambda x: 1 - x,
                lambda x: 1.0 * (abs(x - first) < length / 2),
                lambda x: np.exp(-(((x - first) / length) ** 2)),
                lambda x: np.sin(3 * x / length) ** 2,
            ]
        )
    )


def waveform(kind, effort, seconds, rng):
    fs_hz = 25 if kind == "acc" else 64
    time_s = np.arange(0, seconds, 1 / fs_hz)
    level = effort(time_s / seconds)
    if kind == "acc":
        swing = level * np.sin(2 * np.pi * rng.choice([0.67, 2.7]) * time_s)
        values = np.outer(swing, [0.4, 0.1, 1]) + np.array([0, 0, 1])
    else:
        values = np.sin(np.pi * np.cumsum(1.1 + 1.6 * level) / fs_hz) ** (
            40 if kind == "ecg" else 2
        )
    return Signal(kind, values, fs_hz=fs_hz)


@st.composite
def signals(draw, kind, effort, seconds):
    rng = np.random.default_rng(draw(st.integers(0, 9)))
    if kind in ("acc", "ecg", "ppg"):
        return waveform(kind, effort, min(seconds, 2000), rng)
    time_s = np.arange(0, seconds, draw(st.sampled_from([1, 1, 1, 5, 20, 45, 120])), dtype=float)
    low, high = RANGES["hr" if kind == "rr" else kind]
    noise = draw(st.sampled_from([0, 0.02])) * rng.normal(size=len(time_s))
    values = np.round(low + (high - low) * abs(effort(time_s / seconds) + noise), 1)
    first = draw(st.integers(0, len(values)))
    values[first : first + draw(st.sampled_from([0, 0, 9, 200]))] = np.nan
    if kind == "rr":
        return Signal(kind, 60_000 / values)
    values = np.outer(values, [1, 1, 1]) if kind == "counts" else values
    return Signal(kind, values, time_s=time_s + draw(st.sampled_from([0, 0, 0, 100])))


@st.composite
def recordings(draw):
    seconds = draw(st.sampled_from([1, 9, 45, 160, 215, 300, 420, 420, 600, 900, 2000, 7300]))
    kinds = [draw(st.sampled_from(["hr", "hr", "hr", "rr", "rr", "ecg", "ppg", "acc"]))]
    kinds += draw(st.lists(st.sampled_from([*RANGES, "speed", "speed", "acc"]), max_size=3))
    shared = draw(efforts())
    each = [draw(signals(kind, draw(st.just(shared) | efforts()), seconds)) for kind in kinds]
    sport = draw(st.sampled_from([None, None, "walk", "run", "cycle"]))
    return Recording(each, sport=sport, indoor=draw(st.booleans()))


@pytest.mark.parametrize("method", [None, *METHODS])
@given(recordings(), st.sampled_from(PEOPLE), st.sampled_from([None, None, None, 0, 0.5, 0.99]))
def test_every_method_gives_a_result_or_our_error(method, recording, person, start):
    start_s = None if start is None or method == "daily" else start * recording.duration_s
    with suppress(Vo2kitError):
        result = vo2kit.estimate(recording, person, method, start_s=start_s).to_dict()
        json.dumps(result, allow_nan=False)
        if "interval_ml_kg_min" in result:
            low, high = result["interval_ml_kg_min"]
            assert 0 < low <= result["vo2max_ml_kg_min"] <= high < 100
