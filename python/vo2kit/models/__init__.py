"""Models, published or fitted: coefficients, the people they were fitted on, and their error."""

from ..errors import choose
from . import (
    bonomi2020,
    calibration,
    debrabandere2018,
    norms,
    papini2017,
    sartor2016,
    smisek,
    workout,
)
from .linear import Model, Term
from .stored import load, save

__all__ = ["Model", "Term", "calibration", "get", "load", "names", "norms", "save"]

_MODELS: dict[str, Model] = {
    model.name: model
    for paper in (bonomi2020, debrabandere2018, papini2017, sartor2016)
    for model in paper.MODELS
}

RULES = {
    "treadmill": debrabandere2018.RULES,
    "ruffier": sartor2016.RULES,
    "squat": papini2017.RULES,
    "daily": bonomi2020.RULES,
    "workout": workout.RULES,
    "workout_1": workout.RULES_1,
    "level": smisek.RULES,
}
"""The constants that each method's judge is handed."""


def get(name: str) -> Model:
    """Return the published model of that name."""
    return choose("model", name, _MODELS)


def names(method: str | None = None) -> list[str]:
    """Return the names of one method's models, or of all."""
    return [name for name, model in _MODELS.items() if method in (None, model.method)]
