"""What is known about an estimate: how its model was checked, and its place among peers."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..models import norms
from ..result import Estimate, FitnessLevel, Validation
from ._request import Request

Result = TypeVar("Result", bound=Estimate | FitnessLevel)

UNRANKED = {
    "beta_blocker": "Beta blockers hold the heart rate down, so this estimate may not hold.",
    "no_signal_used": "This is a typical value for such a person. The recording had no part in it.",
    "mostly_prior": "This is mostly a typical value for such a person. The recording said little.",
}
"""With one of these warnings a place among peers would say more than is known, and why."""

_FITTED_TO_CYCLE_TESTS = ("ruffier", "squat", "daily")
_PAPER_ONLY = "Only the paper's own error is known, from {}."
_OF_METHOD = {
    "treadmill": Validation("published", _PAPER_ONLY.format("a small group of young runners")),
    "ruffier": Validation("published", _PAPER_ONLY.format("a small group of healthy adults")),
    "squat": Validation("published", _PAPER_ONLY.format("a small group of adults")),
    "daily": Validation(
        "published", "Only the paper's own error is known, and we had to rebuild its scale."
    ),
    "level": Validation("published", "Only the paper's own check is known, on 27 people."),
}
_OF_WORKOUT_MODEL = {
    "workout-1": Validation(
        "measured", "Checked against measured VO2max: it reads 10 to 14 low in athletes."
    ),
}
_WALK = Validation("none", "Walks have not been checked against measured VO2max.")
_NO_METER = Validation("none", "Rides without power were not checked against measured VO2max.")


def with_standing(result: Result, request: Request) -> Result:
    """Add the validation, and the place among peers if the estimate has earned one."""
    result = replace(result, validation=_validation(result, request))
    if not isinstance(result, Estimate) or not norms.covers(request.person):
        return result
    if any(warning.code in UNRANKED for warning in result.warnings):
        return result
    usual_test = "cycle" if result.method in _FITTED_TO_CYCLE_TESTS else "treadmill"
    test = request.model.reference_test if request.model else usual_test
    rank, low, high = (
        norms.rank(value, request.person, test=test)
        for value in (result.vo2max_ml_kg_min, *result.interval_ml_kg_min)
    )
    peers = np.array(list(norms.percentiles(request.person, test=test).values()))
    return replace(
        result,
        percentile=rank.percentile,
        category=rank.category,
        category_range=(low.category, high.category),
        norm_group=rank.group,
        evidence=result.evidence | {"norms_ml_kg_min": peers},
    )


def has_modelled_power(result: Estimate | FitnessLevel) -> bool:
    """Tell a ride whose power was worked out from its speed."""
    return any(warning.code == "power_modelled" for warning in result.warnings)


def _validation(result: Estimate | FitnessLevel, request: Request) -> Validation:
    model = request.model
    if model and (not model.published or result.method == "workout"):
        return Validation("fitted", f"Your own model, cross-validated in {model.population}.")
    if result.method != "workout":
        return _OF_METHOD[result.method]
    if result.labels["activity"] == "walk":
        return _WALK
    return _NO_METER if has_modelled_power(result) else _OF_WORKOUT_MODEL[result.model]
