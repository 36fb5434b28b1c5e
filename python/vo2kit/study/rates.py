"""How a feature, and the estimate from it, change with the accelerometer's sampling rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._convert import Floats, as_number
from .._frontend.acceleration import prepare
from ..errors import Vo2kitError
from ..methods import estimate
from ..models import Model
from ..person import Person
from ..recording import Recording, Signal
from ._shared import paired
from .agreement import Errors, errors


@dataclass(frozen=True, eq=False)
class RatePoint:
    """The tests at one rate, against themselves at the rate at which they were recorded."""

    fs_hz: float
    refused: int
    """How many tests gave no result at this rate. The other figures leave them out."""
    mean_change_pct: float
    largest_change_pct: float
    """Of the feature, with its sign."""
    estimate_change_ml_kg_min: float
    """The root mean square of the change in VO2max."""
    errors: Errors | None
    """Against the measured VO2max, if that was given."""
    values: Floats = field(repr=False)
    """The feature in each test."""


def rate_sensitivity(
    tests: Sequence[tuple[Recording, Person]],
    *,
    method: str,
    feature: str,
    rates_hz: Sequence[float],
    model: str | Model | None = None,
    measured: ArrayLike | None = None,
    anti_alias: bool = True,
) -> tuple[RatePoint, ...]:
    """Lower each accelerometer's rate, and run the method again (De Brabandere et al. 2018).

    The model is not refitted. Without `anti_alias` samples are simply dropped, as by a sensor that
    has no filter. `measured` is in ml/kg/min.
    """
    rates_hz = [as_number(rate_hz, "A rate") for rate_hz in rates_hz]
    if not tests or min(rates_hz, default=0) <= 0:
        raise Vo2kitError("Give one or more pairs of a recording and a person, and rates above 0.")

    def run(recording: Recording, person: Person) -> tuple[float, float]:
        result = estimate(recording, person, method, model=model)
        if feature not in result.features:
            raise Vo2kitError(f"The {method} method gives no feature {feature!r} for a recording.")
        return result.features[feature], result.vo2max_ml_kg_min

    recorded = np.array([run(*test) for test in tests])
    truth = None if measured is None else paired(1, tests=recorded[:, 1], measured=measured)[1]
    points = []
    for rate_hz in rates_hz:
        found = np.full_like(recorded, np.nan)
        for i, (recording, person) in enumerate(tests):
            slower = _at_rate(recording, rate_hz, anti_alias)
            try:
                found[i] = run(slower, person)
            except Vo2kitError:
                continue
        points.append(_point(rate_hz, found, recorded, truth))
    return tuple(points)


def _at_rate(recording: Recording, rate_hz: float, anti_alias: bool) -> Recording:
    if not recording.of_kind("acc"):
        raise Vo2kitError("A recording has no acceleration, so there is no rate to lower.")
    signals = [
        _slower(signal, rate_hz, anti_alias) if signal.kind == "acc" else signal
        for signal in recording.signals
    ]
    return Recording(signals)


def _slower(signal: Signal, rate_hz: float, anti_alias: bool) -> Signal:
    if rate_hz > 1.02 * signal.typical_hz:
        raise Vo2kitError(
            f"A sensor was sampled at {signal.typical_hz:.4g} Hz, so it cannot show what "
            f"{rate_hz:g} Hz would give. Ask for lower rates."
        )
    acc = prepare(signal, coarse_hz=rate_hz)
    rows = (np.arange(len(acc.coarse_g)) * acc.fs_hz / rate_hz).round().astype(int)
    rows = np.minimum(rows, len(acc.values_g) - 1)
    values_g = acc.coarse_g if anti_alias else acc.values_g[rows]
    values_g = np.where(acc.present[rows, None], values_g, np.nan)
    return Signal("acc", values_g, fs_hz=rate_hz, start_s=acc.start_s, site=signal.site)


def _point(rate_hz: float, found: Floats, recorded: Floats, truth: Floats | None) -> RatePoint:
    ran = np.isfinite(found[:, 1])
    if not ran.any():
        return RatePoint(rate_hz, len(ran), math.nan, math.nan, math.nan, None, found[:, 0])
    before, after = recorded[ran].T, found[ran].T
    change_pct = 100 * (after[0] / np.where(before[0] == 0, np.nan, before[0]) - 1)
    return RatePoint(
        fs_hz=rate_hz,
        refused=int((~ran).sum()),
        mean_change_pct=float(change_pct.mean()),
        largest_change_pct=float(change_pct[np.abs(change_pct).argmax()]),
        estimate_change_ml_kg_min=errors(before[1], after[1]).rmse,
        errors=None if truth is None else errors(truth[ran], after[1]),
        values=found[:, 0],
    )
