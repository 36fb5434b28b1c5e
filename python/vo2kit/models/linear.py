"""A regression model as data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from .. import _judges
from .._convert import as_number
from ..errors import Vo2kitError
from ..person import Person
from ._for_c import model_fields, person_fields

_SIZES = ("_bpm", "_variance_g2", "_rms_g")

SEXES = ("female", "male")

Z_95 = 1.96
"""Standard errors to each side of a 95 % interval."""

HUMAN_ML_KG_MIN = (7.0, 97.0)
"""From twice the resting uptake, as in severe heart failure, to the highest ever reported."""

PERSONAL_INPUTS = {
    "age_years": ("age_years", "--age"),
    "female": ("sex", "--sex"),
    "male": ("sex", "--sex"),
    "mass_kg": ("mass_kg", "--mass"),
    "height_m": ("height_m", "--height"),
}
"""The inputs that come from the person, with their field of `Person` and their flag."""


@dataclass(frozen=True)
class Term:
    """A coefficient times inputs, each raised to a power. With no inputs it is the intercept."""

    coefficient: float
    powers: Mapping[str, int]


def term(coefficient: float, **powers: int) -> Term:
    """Return the term that `term(4.2, b=1, age_years=-2)` spells: 4.2 b / age²."""
    return Term(coefficient, powers)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A sum of terms, with what is known about where it holds."""

    name: str
    method: str | None
    """None for a fitted model that any method with its features may apply."""
    unit: Literal["ml_kg_min", "l_min"]
    """Of the sum, and of both errors."""
    terms: tuple[Term, ...]
    rmse: float
    """The cross-validated error."""
    rmse_for_strangers: float | None = None
    """Takes the place of `rmse` in intervals, where that cannot hold for a new person."""
    ranges: Mapping[str, tuple[float, float]]
    """What the personal details and features spanned in the people it was fitted on."""
    site: str | None = None
    """Where the accelerometer was worn."""
    population: str
    sexes: tuple[str, ...] = SEXES
    coronary_disease: bool = False
    reference_test: Literal["treadmill", "cycle"]
    """How those people's VO2max was measured."""
    source: str
    published: bool = True
    """False for a model that a user fitted."""
    workout_model: str = "workout-1"
    """Whose features it was fitted on, if they are those of the workout method."""

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of all that the terms use."""
        return tuple(dict.fromkeys(name for t in self.terms for name in t.powers))

    @property
    def features(self) -> tuple[str, ...]:
        """The inputs that come from the recording."""
        return tuple(name for name in self.inputs if name not in PERSONAL_INPUTS)

    def personal_inputs(self, person: Person) -> dict[str, float]:
        """Return the inputs that come from the person, or say which details are missing.

        The mass is always one of them, because it converts between the two units.
        """
        if not isinstance(person, Person):
            raise Vo2kitError("The person must be a vo2kit.Person.")
        needed = {n: PERSONAL_INPUTS[n] for n in (*self.inputs, "mass_kg") if n in PERSONAL_INPUTS}
        missing = [pair for pair in needed.values() if getattr(person, pair[0]) is None]
        if missing:
            fields, flags = (", ".join(names) for names in zip(*missing, strict=True))
            raise Vo2kitError(f"Model {self.name} needs the person's {fields}. Give {flags}.")
        return {
            name: float(person.sex == name if field == "sex" else getattr(person, field))
            for name, (field, _) in needed.items()
        }

    def predict(self, person: Person, /, **features: float) -> float:
        """Return VO2max in ml/kg/min. A result that no human has is refused."""
        values = self.personal_inputs(person)
        for name in self.features:
            if name not in features:
                raise Vo2kitError(f"Model {self.name} needs the feature {name}.")
            values[name] = as_number(features[name], name)
            if values[name] < 0 and name.endswith(_SIZES):
                raise Vo2kitError(f"{name} is {values[name]:g}, and cannot be negative. Check it.")
        vo2max = _judges.predict(model_fields(self), person_fields(person), values)
        if math.isnan(vo2max):
            given = ", ".join(f"{n} {v:.4g}" for n, v in values.items() if n not in SEXES)
            raise Vo2kitError(
                f"Model {self.name} gives a VO2max that is not humanly possible, from {given}. "
                f"Check those values and their units. It was fitted on {self.population}."
            )
        return vo2max

    def error_ml_kg_min(self, mass_kg: float) -> float:
        """Return the standard error for someone like the people it was fitted on."""
        error = self.rmse_for_strangers or self.rmse
        return error * 1000 / mass_kg if self.unit == "l_min" else error
