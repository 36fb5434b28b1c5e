"""What a person's dated estimates say together: a current value, and a change beyond noise."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime, timezone

import numpy as np

from . import _judges
from ._convert import Floats
from ._standing import ranked, warns
from .models import workout
from .models._rules import packed
from .models.linear import HUMAN_ML_KG_MIN, Z_95
from .models.oxygen_cost import REST_ML_KG_MIN
from .models.workout import Kind, Observation
from .person import Person
from .result import Change, Current, Estimate, EstimateWarning, Trend, TrendPoint

_DAY_S = 86_400
_LEAST_DAYS = 0.75
_LATEST_FOR_WARNINGS = 10

_Dated = tuple[Estimate, Observation]


def days(start: datetime) -> float:
    """Return a date as a number. A local one is taken as UTC, which is near enough for a trend."""
    return start.replace(tzinfo=start.tzinfo or timezone.utc).timestamp() / _DAY_S


def trend_of(
    points: Sequence[TrendPoint], people: Mapping[datetime, Person], left_out: tuple[str, ...]
) -> Trend:
    """Follow the points, oldest first. `people` has the person on each date."""
    zero = days(points[0].start)
    dated = [(e, _observation(e, days(p.start) - zero)) for p in points if (e := p.estimate)]
    rules = workout.MODELS.get(dated[-1][0].model, workout.RULES)
    rows = _judges.follow_history(packed(rules), np.array([seen for _, seen in dated]))
    # A point without an estimate keeps the value from before it.
    values = [(None, None), *map(_value, rows)]
    so_far = np.cumsum([point.estimate is not None for point in points])
    filled = [
        TrendPoint(point.start, point.estimate, point.error, *values[count])
        for point, count in zip(points, so_far, strict=True)
    ]
    person = people[next(point.start for point in reversed(points) if point.estimate)]
    return Trend(
        current=_current(rows[-1], dated, person, rules),
        latest=dated[-1][0],
        points=tuple(filled),
        change=_change(dated),
        left_out=left_out,
    )


def _observation(result: Estimate, day: float) -> Observation:
    found = result.features
    if result.method != "workout" or result.validation.status == "fitted":
        low, high = result.interval_ml_kg_min
        sd = max(0.1, (high - low) / (2 * Z_95))
        return Observation(day, Kind.TEST, result.vo2max_ml_kg_min, sd)
    ride = Kind.MODELLED_RIDE if warns(result, "power_modelled") else Kind.METERED_RIDE
    kind = {"run": Kind.RUN, "walk": Kind.WALK, "cycle": ride}[result.labels["activity"]]
    kind = Kind.INDOOR_RUN if warns(result, "indoor_speed") else kind
    seen = Observation(day, kind, *(found[name] for name in Observation._fields[2:]))
    return seen._replace(hr_peak_bpm=0) if warns(result, "heart_quality") else seen


def _value(row: Floats) -> tuple[float, tuple[float, float]]:
    value, low, high = np.clip(row[0] + Z_95 * row[1] * np.array([0, -1, 1]), *HUMAN_ML_KG_MIN)
    return float(value), (float(low), float(high))


def _current(row: Floats, dated: list[_Dated], person: Person, rules: workout.Workout) -> Current:
    recording_share, hr_max_bpm, kind = row[2:].tolist()
    like = [result for result, seen in dated if seen.kind == kind][-_LATEST_FOR_WARNINGS:]
    warnings = _usual_warnings(like)
    if recording_share < rules.doubts.little_share:
        message = f"Only {recording_share:.0%} of this value comes from the recordings."
        warnings.append(EstimateWarning("mostly_prior", message))
    value, interval = _value(row)
    current = Current(
        method=like[-1].method,
        vo2max_ml_kg_min=value,
        interval_ml_kg_min=interval,
        warnings=tuple(warnings),
        validation=like[-1].validation,
        activity=like[-1].labels.get("activity"),
        recordings=len(dated),
        hr_max_bpm=hr_max_bpm or None,
    )
    groups = " ".join(result.norm_group or "" for result in like)
    return ranked(current, person, "cycle" if "cycle" in groups else "treadmill")


def _usual_warnings(results: list[Estimate]) -> list[EstimateWarning]:
    """Return the latest of each warning that most of them have, but for those about the prior."""
    counts = Counter(code for result in results for code in {w.code for w in result.warnings})
    latest = {warning.code: warning for result in results for warning in result.warnings}
    latest.pop("mostly_prior", None)
    return [warning for code, warning in latest.items() if 2 * counts[code] > len(results)]


def _change(dated: list[_Dated]) -> Change | None:
    """Fit a line through the largest group of like estimates. Unlike ones differ by design."""
    groups: dict[tuple[object, ...], list[_Dated]] = {}
    for result, seen in reversed(dated):
        like = (result.method, result.model, result.labels.get("activity"), seen.kind)
        groups.setdefault(like, []).insert(0, (result, seen))
    spread = [g for g in groups.values() if g[-1][1].day - g[0][1].day >= _LEAST_DAYS]
    if not spread:
        return None
    results, observations = zip(*max(spread, key=len), strict=True)
    hr_max_bpm = max(seen.hr_max_bpm for seen in observations)
    values, sds = np.transpose([_measured(seen, hr_max_bpm) for seen in observations])
    when = np.array([seen.day for seen in observations])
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


def _measured(seen: Observation, hr_max_bpm: float) -> tuple[float, float]:
    """Return what a recording itself says, and how much that varies from day to day."""
    if seen.kind == Kind.TEST:
        # No paper gives its model's repeatability, so its whole error stands in.
        return seen.line_ml_kg_min, seen.line_sd_ml_kg_min
    value = seen.line_ml_kg_min + seen.line_ml_kg_min_bpm * (hr_max_bpm - seen.hr_max_bpm)
    # The wind and the company differ from ride to ride.
    cost_error = (seen.kind == Kind.MODELLED_RIDE) * workout.ERRORS.modelled_cost
    return value, math.hypot(seen.repeat_sd_ml_kg_min, cost_error * (value - REST_ML_KG_MIN))
