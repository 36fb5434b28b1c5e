"""Who was tested."""

from dataclasses import dataclass, fields
from numbers import Real

from ._convert import as_number
from .errors import Vo2kitError

# For each detail: its name in messages, its unit, and what a person can have.
SEX_WORDS = {"f": "female", "woman": "female", "m": "male", "man": "male"}
_LIMITS = {
    "age_years": ("age", "years", 3, 120),
    "mass_kg": ("mass", "kg", 10, 350),
    "height_m": ("height", "m", 0.8, 2.6),
    "hr_max_bpm": ("maximum heart rate", "bpm", 80, 240),
    "hr_rest_bpm": ("resting heart rate", "bpm", 25, 140),
}
ACTIVITY_RATINGS = (0, 10)


@dataclass(frozen=True)
class Person:
    """Personal details. All are optional: a method asks for those that its model uses.

    NaN, as an empty cell of a data frame has it, means unknown, like None.
    """

    age_years: float | None = None
    sex: str | None = None
    """Either "female" or "male", the two groups that the published models know."""
    mass_kg: float | None = None
    height_m: float | None = None
    hr_max_bpm: float | None = None
    hr_rest_bpm: float | None = None
    beta_blocker: bool = False
    coronary_disease: bool = False
    activity_rating: float | None = None
    """From 0 (avoids walking) through 7 (trains 3 h a week) to 10 (a competitive athlete)."""
    hr_from_settings: bool = False
    """Whether the maximum heart rate is a watch's setting, which nobody need have measured."""

    def __post_init__(self) -> None:
        own = vars(self)
        own.update([(f.name, f.default) for f in fields(self) if _is_missing(own[f.name])])
        for field in _LIMITS:
            if getattr(self, field) is not None:
                object.__setattr__(self, field, _checked(field, getattr(self, field)))
        if self.activity_rating is not None:
            rating = as_number(self.activity_rating, "activity_rating")
            if not ACTIVITY_RATINGS[0] <= rating <= ACTIVITY_RATINGS[1]:
                raise Vo2kitError(
                    f"The activity rating is {rating:g}; give 0 (avoids walking) to 10 (trains for "
                    "over 8 hours a week)."
                )
            object.__setattr__(self, "activity_rating", rating)
        if self.sex is not None:
            sex = str(self.sex).strip().lower()
            sex = SEX_WORDS.get(sex, sex)
            if sex not in ("female", "male"):
                raise Vo2kitError(f"The sex is {self.sex!r}; write 'female' or 'male'.")
            object.__setattr__(self, "sex", sex)
        for flag in ("beta_blocker", "coronary_disease"):
            if getattr(self, flag) not in (True, False):
                raise Vo2kitError(f"{flag} is {getattr(self, flag)!r}; give True or False.")
        if self.hr_rest_bpm and self.hr_max_bpm and self.hr_rest_bpm >= self.hr_max_bpm:
            raise Vo2kitError("The resting heart rate is not below the maximum; are they swapped?")


def _is_missing(value: object) -> bool:
    """Tell None, NaN of any width, and pandas' NA, which refuses to be compared."""
    is_nan = isinstance(value, Real) and value != value
    return value is None or is_nan or type(value).__name__ == "NAType"


def _checked(field: str, given: object) -> float:
    name, unit, low, high = _LIMITS[field]
    value = as_number(given, field)
    if low <= value <= high:
        return value
    advice = _likely_mistake(field, value) or f"Give it in {unit}, from {low} to {high}."
    raise Vo2kitError(f"The {name} is {value:g} {unit}, which nobody has. {advice}")


def _likely_mistake(field: str, value: float) -> str | None:
    name, unit, _, _ = _LIMITS[field]
    if value == 0:
        return f"A 0 often stands for a missing value: give the real {name} in {unit}."
    if field == "height_m" and 90 <= value <= 260:
        return f"It looks like centimetres: give metres, {value / 100:g}."
    if field == "height_m" and 36 <= value < 90:
        return f"It looks like inches, or like the mass: in metres that is {value * 0.0254:.2f}."
    if field == "height_m" and 3 <= value <= 8:
        return "It looks like feet: give metres, such as 1.75."
    if field == "mass_kg" and 10_000 <= value <= 350_000:
        return f"It looks like grams: give kilograms, {value / 1000:g}."
    if field == "mass_kg" and 0.8 <= value <= 2.6:
        return "It looks like the height: give the mass in kg."
    if field == "age_years" and 1900 <= value <= 2200:
        return "It looks like a year of birth: give the age in years."
    return None
