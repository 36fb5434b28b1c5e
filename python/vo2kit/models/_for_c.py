"""What people, models and names become in the core: the fields and the numbers of vo2kit.h."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import Vo2kitError
from ..person import Person
from ..recording import SITES, SPORTS
from .oxygen_cost import Rider

if TYPE_CHECKING:
    from .linear import Model

_KINDS = ("ecg", "ppg", "hr", "rr", "speed", "altitude", "grade", "power", "counts")

SIGNALS = {kind: number for number, kind in enumerate(_KINDS, 1)}
SITE_NUMBERS = {site: number for number, site in enumerate(SITES, 1)}
SPORT_NUMBERS = {sport: number for number, sport in enumerate(SPORTS, 2)}
ACTIVITIES = ("unknown", "rest", *SPORTS)
SEXES = {"female": 1, "male": 2}
MODEL_FLAGS = {
    "IN_L_MIN": 1,
    "FOR_PATIENTS": 2,
    "CHOSEN_GROUP": 4,
    "PUBLISHED": 8,
    "ON_WORKOUT_2": 16,
}
OPTION_WORKOUT_1 = 1

_MOST_FACTORS = 4
_FLOAT32 = np.finfo(np.float32)


def require_fit(model: "Model") -> None:
    """Refuse a model that a `vo2_model` cannot hold."""
    if any(len(term.powers) > _MOST_FACTORS for term in model.terms):
        raise Vo2kitError(
            f"Model {model.name} has a term of more than {_MOST_FACTORS} inputs, which the C "
            "interface cannot hold. Fit a simpler one."
        )
    numbers = [model.rmse, *(term.coefficient for term in model.terms)]
    for number in (*numbers, *(bound for span in model.ranges.values() for bound in span)):
        if number and not float(_FLOAT32.tiny) <= abs(number) <= float(_FLOAT32.max):
            raise Vo2kitError(
                f"Model {model.name} holds the number {number:g}, which a C float cannot. Rescale "
                "its inputs, and fit it again."
            )


def model_flags(model: "Model") -> list[str]:
    """Return the ends of the names of its `VO2_MODEL_` flags."""
    flags = {
        "IN_L_MIN": model.unit == "l_min",
        "FOR_PATIENTS": model.coronary_disease,
        "CHOSEN_GROUP": model.rmse_for_strangers is not None,
        "PUBLISHED": model.published,
        "ON_WORKOUT_2": model.workout_model == "workout-2",
    }
    return [name for name, holds in flags.items() if holds]


def person_fields(person: Person) -> dict[str, Any]:
    """Return those of a `vo2_person`."""
    return {name: value or 0 for name, value in vars(person).items()} | {
        "sex": SEXES.get(person.sex or "", 0),
        "beta_blocker": bool(person.beta_blocker),
        "coronary_disease": bool(person.coronary_disease),
        "activity_rating_known": person.activity_rating is not None,
    }


def rider_fields(rider: Rider) -> dict[str, Any]:
    """Return those of a `vo2_rider`."""
    return vars(rider) | {"printed_formula": rider.formula == "printed"}


def model_fields(model: "Model") -> dict[str, Any]:
    """Return those of a `vo2_model`."""
    return {
        "name": model.name,
        "method": model.method,
        "terms": [{"coefficient": t.coefficient, "powers": dict(t.powers)} for t in model.terms],
        "ranges": dict(model.ranges),
        "rmse": model.rmse_for_strangers or model.rmse,
        "site": SITE_NUMBERS.get(model.site or "", 0),
        "sexes": sum(SEXES[sex] for sex in set(model.sexes)),
        "flags": sum(MODEL_FLAGS[flag] for flag in model_flags(model)),
    }


def estimate_fields(result: Any, label: str, codes: list[str]) -> dict[str, Any]:
    """Return those of a `vo2_estimate` that a history takes. `codes` has one for each bit."""
    given = {warning.code for warning in result.warnings}
    return {
        "model": result.model,
        "label": label,
        "warnings": sum(1 << bit for bit, code in enumerate(codes) if code in given),
        "vo2max_ml_kg_min": result.vo2max_ml_kg_min,
        "interval_ml_kg_min": result.interval_ml_kg_min,
        "features": dict(result.features),
    }
