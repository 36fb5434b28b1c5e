"""Measures how steady a history's current value is, and how soon it follows a change."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import vo2kit
from scoring import markdown_table
from vo2kit import Person, Recording, Signal, simulate
from vo2kit._convert import Floats

_FIRST_DAY = datetime(2023, 1, 1)
# The set says nothing of its runner.
_RUNNER = Person(35, "male", 75, 1.78)
_CHANGE_ML_KG_MIN, _CHANGE_DAY, _WEEKS = 3, 150, 6
_MONTH_DAYS = 30
_SIMULATED_PEOPLE = 20
# On 621 real outdoor runs, the recording alone moved by this much within a month, by person.
_NOISE_ML_KG_MIN = (2.3, 5.4)


def runners_year(data: Path, faster: float = 1) -> Iterator[Recording]:
    """Yield the real runs, which from the day of the change on are so many times as fast."""
    with np.load(data / "oxygen/one_runners_year.npz") as file:
        year = {name: file[name].astype(np.float64) for name in file}
    for number, day in enumerate(year["day"]):
        own = year["outing"] == number
        speed_m_s = year["speed_m_s"][own] * (faster if day >= _CHANGE_DAY else 1)
        values = {"hr": year["hr_bpm"][own], "speed": speed_m_s}
        signals = [Signal(kind, v, time_s=year["t_s"][own]) for kind, v in values.items()]
        yield Recording(signals, sport="run", start=_FIRST_DAY + timedelta(day, minutes=number))


def _simulated(seed: int, per_week: float, change: float) -> Iterator[Recording]:
    rng = np.random.default_rng(seed)
    days = np.cumsum(rng.exponential(7 / per_week, round(35 * per_week)))
    # Student's t with 4 degrees of freedom has heavy tails, and a variance of 2.
    noise = rng.uniform(*_NOISE_ML_KG_MIN) * rng.standard_t(4, len(days)) / np.sqrt(2)
    for number, day in enumerate(days):
        vo2max = max(25, 50 + noise[number] + change * (day >= _CHANGE_DAY))
        run = simulate.workout(number, vo2max_ml_kg_min=vo2max, person=_RUNNER).recording
        yield replace(run, start=_FIRST_DAY + timedelta(day))


def _series(recordings: Iterator[Recording]) -> Floats:
    """Return the day, the single estimate and the current value, each as a row."""
    points = [p for p in vo2kit.trend(recordings, _RUNNER, "workout").points if p.estimate]
    return np.transpose(
        [
            ((p.start - _FIRST_DAY).days, p.estimate.vo2max_ml_kg_min, p.current_ml_kg_min)
            for p in points
        ]
    )


def _figures(steady: Floats, changed: Floats) -> list[float]:
    """Return both variances within a month, and how much of the change shows in time."""
    months = steady[0] // _MONTH_DAYS
    full = [steady[1:, months == m] for m in np.unique(months) if (months == m).sum() >= 3]
    days = changed[0][changed[0] <= _CHANGE_DAY + 7 * _WEEKS]
    shown = changed[2, len(days) - 1] - np.interp(days[-1], steady[0], steady[2])
    return [*np.mean([month.var(axis=1, ddof=1) for month in full], axis=0), shown]


def _row(name: str, figures: list[list[float]]) -> list[str]:
    single, current, shown = np.mean(figures, axis=0)
    return [name, f"{np.sqrt(single):.1f}", f"{np.sqrt(current):.2f}", f"{shown:.1f}"]


def section(data: Path) -> str:
    """Return the accuracy page's part on histories, as Markdown."""
    year = _series(runners_year(data))
    faster = 1 + _CHANGE_ML_KG_MIN / (year[2].mean() - 3.5)
    figures = _figures(year, _series(runners_year(data, faster)))
    rows = [_row(f"one real runner's {year.shape[1]} runs in a year", [figures])]
    for per_week in (1, 2, 4):
        pairs = (
            [_series(_simulated(seed, per_week, change)) for change in (0, _CHANGE_ML_KG_MIN)]
            for seed in range(_SIMULATED_PEOPLE)
        )
        rows.append(_row(f"simulated, {per_week} a week", [_figures(*pair) for pair in pairs]))
    header = ["runs", "SD of single estimates", "SD of the current value", "gain shown"]
    return f"""\
The SDs are within a month, in ml/kg/min. The last column is how much of a sudden gain of
{_CHANGE_ML_KG_MIN} the current value shows after {_WEEKS} weeks. The real runner has no measured
VO2max, and their gain is made by raising the speeds. Each simulated row has {_SIMULATED_PEOPLE}
people, whose runs scatter as real outdoor runs did: with heavy tails, and an SD of
{_NOISE_ML_KG_MIN[0]} to {_NOISE_ML_KG_MIN[1]}.

{markdown_table(header, rows)}
"""
