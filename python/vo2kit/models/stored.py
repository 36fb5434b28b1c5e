"""A fitted model as a JSON file. docs/study.md describes the format."""

from collections.abc import Callable
from typing import Any

from ..errors import Vo2kitError
from ..recording import SITES
from . import workout
from ._document import Format, PathLike, is_list_of, is_number, is_text
from .linear import PERSONAL_INPUTS, SEXES, Model, Term

_HIGHEST_POWER = 4


def _is_term(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and value.keys() == {"coefficient", "powers"}
        and is_number(value["coefficient"])
        and isinstance(value["powers"], dict)
        and all(
            is_text(name) and type(power) is int and 0 < abs(power) <= _HIGHEST_POWER
            for name, power in value["powers"].items()
        )
    )


def _is_range(value: Any) -> bool:
    pair = isinstance(value, list) and len(value) == 2 and all(map(is_number, value))
    return pair and bool(value[0] <= value[1])


# Each key, the test of its value, and what the value must be.
_KEYS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "name": (is_text, "one line of text"),
    "method": (lambda v: v is None or is_text(v), "a method's name, or null"),
    "unit": (lambda v: v in ("ml_kg_min", "l_min"), "ml_kg_min or l_min"),
    "terms": (
        lambda v: is_list_of(v, _is_term),
        'a list of terms such as {"coefficient": -0.3, "powers": {"mass_kg": 1}}, with finite '
        f"coefficients and whole powers from -{_HIGHEST_POWER} to {_HIGHEST_POWER}",
    ),
    "rmse": (lambda v: is_number(v) and v > 0, "a number above 0"),
    "ranges": (
        lambda v: isinstance(v, dict) and all(map(_is_range, v.values())),
        'the lowest and the highest value by input, such as {"age_years": [19, 26]}',
    ),
    "site": (lambda v: v in (None, *SITES), f"null or one of {', '.join(SITES)}"),
    "population": (is_text, "one line of text"),
    "sexes": (lambda v: is_list_of(v, SEXES.__contains__), "a list of female, male"),
    "coronary_disease": (lambda v: isinstance(v, bool), "true or false"),
    "reference_test": (lambda v: v in ("treadmill", "cycle"), "treadmill or cycle"),
    "source": (is_text, "one line of text"),
    "workout_model": (lambda v: v in tuple(workout.MODELS), " or ".join(workout.MODELS)),
}
FORMAT = Format(
    "model",
    2,
    _KEYS,
    "Give a file that `vo2kit fit --out` wrote",
    added={"workout_model": (2, Model.workout_model)},
)


def load(path: PathLike) -> Model:
    """Return the model in a file that `save` or `vo2kit fit` wrote."""
    return _model_of(FORMAT.read(path), f"{path}: ")


def save(model: Model, path: PathLike) -> None:
    """Write a fitted model, whole or not at all. It replaces an earlier model, and nothing else."""
    FORMAT.write(to_document(model), path)


def to_document(model: Model) -> dict[str, Any]:
    """Return what a model's file holds, or refuse a model that `load` would refuse."""
    if model.published:
        raise Vo2kitError(f"Model {model.name} is a published one: ask for it by its name.")
    fields = {key: getattr(model, key) for key in _KEYS}
    fields["terms"] = [
        {"coefficient": float(t.coefficient), "powers": dict(t.powers)} for t in model.terms
    ]
    fields["rmse"] = float(model.rmse)
    fields["ranges"] = {name: list(map(float, span)) for name, span in model.ranges.items()}
    fields["sexes"] = list(model.sexes)
    document = FORMAT.document(fields)
    _model_of(fields, "")
    return document


def _model_of(fields: dict[str, Any], where: str) -> Model:
    typed: dict[str, Any] = {
        "terms": tuple(Term(float(t["coefficient"]), t["powers"]) for t in fields["terms"]),
        "ranges": {name: (float(a), float(b)) for name, (a, b) in fields["ranges"].items()},
        "sexes": tuple(fields["sexes"]),
    }
    model = Model(**(fields | typed), published=False)
    measured = {*model.features, *PERSONAL_INPUTS} - set(SEXES)
    if stray := model.ranges.keys() - measured:
        raise Vo2kitError(
            f"{where}The model has a range for {min(stray)}, which it cannot use. Drop it."
        )
    return model
