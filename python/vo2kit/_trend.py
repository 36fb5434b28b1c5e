"""What a person's dated estimates say together: a current value, and a change beyond noise."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timezone
from typing import NamedTuple

import numpy as np

from . import _judges
from ._standing import ranked
from .models import workout
from .models._for_c import estimate_fields
from .models._rules import packed
from .models.linear import Z_95
from .models.oxygen_cost import REST_ML_KG_MIN
from .models.workout import Kind, Observation
from .person import Person
from .result import Change, Current, Estimate, EstimateWarning, Trend, TrendPoint

_DAY_S = 86_400
_LEAST_DAYS = 0.75
_LATEST = 10

_Dated = tuple[Estimate, Observation]


class _Step(NamedTuple):
    """What is current after a recording."""

    value: float
    sd: float
    recording_share: float
    hr_max_bpm: float
    kind: int
    interval: tuple[float, float]
    warnings: int


def days(start: datetime) -> float:
    """Return a date as a number. A local one is taken as UTC, which is near enough for a trend."""
    return start.replace(tzinfo=start.tzinfo or timezone.utc).timestamp() / _DAY_S


def trend_of(
    points: Sequence[TrendPoint], people: Mapping[datetime, Person], left_out: tuple[str, ...]
) -> Trend:
    """Follow the points, oldest first. `people` has the person on each date."""
    zero = days(points[0].start)
    results = [(e, days(p.start) - zero) for p in points if (e := p.estimate)]
    rules = packed(workout.MODELS.get(results[-1][0].model, workout.RULES))
    # A reader's warnings take the bits that the core leaves free.
    seen_codes = (warning.code for result, _ in results for warning in result.warnings)
    codes = list(dict.fromkeys([*_judges.warning_codes(), *seen_codes]))
    history, dated, steps = _judges.History(), [], []
    for result, day in results:
        fields = estimate_fields(result, result.labels.get("activity", ""), codes)
        _, kind, *numbers = _judges.observe(fields, day)
        seen = Observation(day, Kind(int(kind)), *numbers)
        dated.append((result, seen))
        steps.append(_Step(*history.add(rules, seen, fields["warnings"])))
    # A point without an estimate keeps the value from before it.
    values = [(None, None), *((step.value, step.interval) for step in steps)]
    so_far = np.cumsum([point.estimate is not None for point in points])
    filled = [
        TrendPoint(point.start, point.estimate, point.error, *values[count])
        for point, count in zip(points, so_far, strict=True)
    ]
    person = people[next(point.start for point in reversed(points) if point.estimate)]
    return Trend(
        current=_current(steps[-1], codes, dated, person),
        latest=dated[-1][0],
        points=tuple(filled),
        change=_change(dated),
        left_out=left_out,
    )


def _current(now: _Step, codes: list[str], dated: list[_Dated], person: Person) -> Current:
    like = [result for result, seen in dated if seen.kind == now.kind][-_LATEST:]
    worded = {warning.code: warning for result in like for warning in result.warnings}
    worded.pop("mostly_prior", None)
    message = f"Only {now.recording_share:.0%} of this value comes from the recordings."
    worded["mostly_prior"] = EstimateWarning("mostly_prior", message)
    current = Current(
        method=like[-1].method,
        vo2max_ml_kg_min=now.value,
        interval_ml_kg_min=now.interval,
        warnings=tuple(w for code, w in worded.items() if now.warnings >> codes.index(code) & 1),
        validation=like[-1].validation,
        activity=like[-1].labels.get("activity"),
        recordings=len(dated),
        hr_max_bpm=now.hr_max_bpm or None,
    )
    groups = " ".join(result.norm_group or "" for result in like)
    return ranked(current, person, "cycle" if "cycle" in groups else "treadmill")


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
