"""What is known about an estimate: how its model was checked, and its place among peers."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from .models import Model, norms
from .person import Person
from .result import Estimate, Fitness, FitnessLevel, Validation

Ranked = TypeVar("Ranked", bound=Fitness)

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
    "workout-2": Validation(
        "measured", "Checked against measured VO2max in laboratories, but not outdoors."
    ),
    "workout-1": Validation(
        "measured", "Checked against measured VO2max: it reads 10 to 14 low in athletes."
    ),
}
_WALK = Validation("none", "Walks have not been checked against measured VO2max.")
_WRIST_SPEED = Validation("none", "A wrist's speed was not checked against measured VO2max.")
_NO_METER = Validation("none", "Rides without power were not checked against measured VO2max.")


def with_standing(
    result: Estimate | FitnessLevel, person: Person, model: Model | None
) -> Estimate | FitnessLevel:
    """Add the validation, and the place among peers. `model` is one that the user chose."""
    result = replace(result, validation=_validation(result, model))
    if isinstance(result, FitnessLevel):
        return result
    usual_test = "cycle" if result.method in _FITTED_TO_CYCLE_TESTS else "treadmill"
    test = model.reference_test if model else usual_test
    return ranked(result, person, test)


def ranked(result: Ranked, person: Person, test: str) -> Ranked:
    """Add the place among peers in that kind of test, if there are norms and it is earned."""
    if not norms.covers(person) or warns(result, *UNRANKED):
        return result
    rank, low, high = (
        norms.rank(value, person, test=test)
        for value in (result.vo2max_ml_kg_min, *result.interval_ml_kg_min)
    )
    peers = np.array(list(norms.percentiles(person, test=test).values()))
    return replace(
        result,
        percentile=rank.percentile,
        category=rank.category,
        category_range=(low.category, high.category),
        norm_group=rank.group,
        evidence=result.evidence | {"norms_ml_kg_min": peers},
    )


def warns(result: Fitness | FitnessLevel, *codes: str) -> bool:
    """Tell whether a result has any of these warnings."""
    return any(warning.code in codes for warning in result.warnings)


def _validation(result: Estimate | FitnessLevel, model: Model | None) -> Validation:
    if model and (not model.published or result.method == "workout"):
        return Validation("fitted", f"Your own model, cross-validated in {model.population}.")
    if result.method != "workout":
        return _OF_METHOD[result.method]
    if result.labels["activity"] == "walk":
        return _WALK
    if warns(result, "indoor_speed"):
        return _WRIST_SPEED
    return _NO_METER if warns(result, "power_modelled") else _OF_WORKOUT_MODEL[result.model]
