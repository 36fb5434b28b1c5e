"""Whether estimates of several dates show a change that their noise does not explain."""

import math
from collections.abc import Sequence
from datetime import datetime, timezone

import numpy as np

from ..models import workout
from ..models.linear import Z_95
from ..models.oxygen_cost import REST_ML_KG_MIN
from ..result import Change, Estimate, TrendPoint
from ._standing import has_modelled_power

_DAY_S = 86_400
_LEAST_DAYS = 0.75


def days(start: datetime) -> float:
    """Return a date as a number. A local one is taken as UTC, which is near enough for a trend."""
    return start.replace(tzinfo=start.tzinfo or timezone.utc).timestamp() / _DAY_S


def change(points: Sequence[TrendPoint]) -> Change | None:
    """Fit a line through the largest group of like estimates. Unlike ones differ by design."""
    groups: dict[tuple[object, ...], list[tuple[datetime, Estimate]]] = {}
    for point in reversed(points):
        if result := point.estimate:
            kind = (
                result.method,
                result.model,
                result.labels.get("activity"),
                has_modelled_power(result),
            )
            groups.setdefault(kind, []).insert(0, (point.start, result))
    spread = [g for g in groups.values() if days(g[-1][0]) - days(g[0][0]) >= _LEAST_DAYS]
    if not spread:
        return None
    starts, results = zip(*max(spread, key=len), strict=True)
    hr_max_bpm = max(result.features.get("hr_max_bpm", 0) for result in results)
    values, sds = np.transpose([_measured(result, hr_max_bpm) for result in results])
    when = np.array([days(start) for start in starts])
    span_days = float(np.ptp(when))

    weights = sds**-2
    x = (when - np.average(when, weights=weights)) / span_days
    y = values - np.average(values, weights=weights)
    rise = float(weights @ (x * y) / (weights @ x**2))
    # Points that scatter more than they should make the line less sure, and never the reverse.
    misfit = weights @ (y - rise * x) ** 2 / max(1, len(x) - 2)
    noise = Z_95 * math.sqrt(max(1.0, misfit) / (weights @ x**2))
    return Change(
        method=results[0].method,
        recordings=len(results),
        days=span_days,
        change_ml_kg_min=rise,
        noise_ml_kg_min=noise,
        exceeds_noise=abs(rise) > noise,
    )


def _measured(result: Estimate, hr_max_bpm: float) -> tuple[float, float]:
    """Return what a recording itself says, and how much that varies from day to day."""
    found = result.features
    if result.model != workout.NAME:
        # No paper gives its model's repeatability, so its whole error stands in.
        low, high = result.interval_ml_kg_min
        return result.vo2max_ml_kg_min, max(0.1, (high - low) / (2 * Z_95))
    # A longer run leans less on the prior, and a harder one may raise the maximum heart rate.
    # Neither is a change of fitness.
    stretch = (hr_max_bpm - found["hr_rest_bpm"]) / (found["hr_max_bpm"] - found["hr_rest_bpm"])
    value = REST_ML_KG_MIN + stretch * (found["recording_ml_kg_min"] - REST_ML_KG_MIN)
    # The wind and the company differ from ride to ride.
    cost_sd = has_modelled_power(result) * workout.ERRORS.modelled_cost * (value - REST_ML_KG_MIN)
    return value, math.hypot(found["repeat_sd_ml_kg_min"], cost_sd)
