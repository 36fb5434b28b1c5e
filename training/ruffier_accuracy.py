"""Counts the Ruffier tests that are found, and the stretches of daily life that pass for one."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

import vo2kit
from activity_bouts import files
from scoring import markdown_table
from vo2kit import Estimate, Person, Recording, Signal, Vo2kitError, simulate

_PERSON = Person(age_years=27, sex="male", mass_kg=75, height_m=1.8)
_STRETCH_S, _STEP_S = 600, 120
_FEWEST_BEATS = 300
_SEEDS = range(1000, 1100)
_EFFORTS_S = (15, 25, 45, 70, 120)
_STILL_COUNTS = 500
_HIGHEST_LYING_BPM = 90


def stretches(data: dict[str, np.ndarray]) -> Iterator[Recording]:
    """Yield overlapping stretches of a strap's beat intervals, each about as long as the test."""
    time_s = np.maximum.accumulate(data["rr_t_s"], dtype=np.float64)
    rr_ms = 1000 * data["rr_s"].astype(np.float64)
    for first_s in np.arange(time_s[0], time_s[-1] - _STRETCH_S, _STEP_S):
        inside = (time_s >= first_s) & (time_s < first_s + _STRETCH_S)
        if inside.sum() >= _FEWEST_BEATS:
            yield Recording([Signal("rr", rr_ms[inside], time_s=time_s[inside] - first_s)])


def answer(recording: Recording, method: str | None) -> Estimate | None:
    """Return the test's estimate, or None if it is refused."""
    try:
        result = vo2kit.estimate(recording, _PERSON, method)
    except Vo2kitError:
        return None
    return result if result.method == "ruffier" else None


def on_real_rest(data: dict[str, np.ndarray]) -> Iterator[Recording]:
    """Add a simulated test's rise to a real heart rate, in each stretch that the wrist is still."""
    for seed, first_s in enumerate(range(data["t_s"][0], data["t_s"][-1], _STRETCH_S)):
        inside = (data["t_s"] >= first_s) & (data["t_s"] < first_s + _STRETCH_S)
        bpm, still = data["hr_bpm"][inside], data["counts"][inside].sum() < _STILL_COUNTS
        if still and len(bpm) > 0.75 * _STRETCH_S and bpm.mean() < _HIGHEST_LYING_BPM:
            rng = np.random.default_rng(seed)
            test = simulate.ruffier(seed, pause_s=rng.uniform(0, 30), missed=0, extra=0, ectopic=0)
            (rr,) = test.recording.signals
            rise_bpm = 60_000 / rr.values - test.features["p0_bpm"]
            time_s = np.arange(int(rr.end_s))
            rise_bpm = rng.uniform(0.6, 1.1) * np.interp(time_s, rr.times_s(), rise_bpm)
            rest_bpm = np.interp(first_s + time_s, data["t_s"][inside], bpm)
            yield Recording([Signal("hr", rest_bpm + rise_bpm, fs_hz=1)])


def _row(name: str, recordings: Iterable[Recording]) -> list[str]:
    counts = []
    for recording in recordings:
        named = answer(recording, "ruffier")
        unnamed = named and answer(recording, None)
        length = named and any("an effort much" in warning.message for warning in named.warnings)
        counts.append([bool(unnamed), bool(named), bool(length)])
    return [name, str(len(counts)), *(f"{pct:.1f}" for pct in 100 * np.mean(counts, axis=0))]


def section(folder: Path) -> str:
    """Return the Ruffier test's part of the accuracy page."""
    days = dict(files(folder / "daily/mmash"))
    seen, unseen = ([days[f"user_{i}"] for i in range(first, first + 6)] for first in (1, 7))
    hours = [data for _, data in files(folder / "wrists/galaxyppg")]
    groups = {
        "false: real days, the 6 men that the rules were set on": chain(*map(stretches, seen)),
        "false: real days, 6 other men": chain(*map(stretches, unseen)),
        "false: real hours of `galaxyppg`, with 2 min jogs": chain(*map(stretches, hours)),
        "true: simulated rise on those 6 other men's real rest": chain(*map(on_real_rest, unseen)),
    }
    for effort_s in _EFFORTS_S:
        tests = [simulate.ruffier(seed, effort_s=effort_s).recording for seed in _SEEDS]
        groups[f"{'true' if effort_s == 45 else 'false'}: simulated, {effort_s} s"] = chain(tests)
    columns = ["recordings", "n", "unnamed", "named", "warned of the effort's length"]
    return f"""\
Per cent of recordings that get an estimate, without the method's name and with it. The real ones
are stretches of {_STRETCH_S // 60} minutes, {_STEP_S // 60} minutes apart, from a chest strap. We
have no real Ruffier test, so every true answer here is at least partly simulated.

{markdown_table(columns, map(_row, groups, groups.values()))}"""
