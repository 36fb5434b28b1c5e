"""The daily-life models of Bonomi et al. 2020, and its benchmark after Plasqui and Westerterp."""

from dataclasses import dataclass
from functools import partial

from .._epochs import NON_WEAR_S
from ..errors import Vo2kitError
from ..person import Person
from .linear import PERSONAL_INPUTS, Model, term

# For each class: the intercept in L/min, the slope per cal/beat, and the RMSE.
_LINES = {
    "sedentary": (0.6448, 0.10825, 0.4619),
    "other": (0.5175, 0.15006, 0.3969),
    "ambulatory": (0.8399, 0.06070, 0.3453),
}
CLASSES = tuple(_LINES)

BASAL_KCAL_DAY = {"constant": 5, "female": -166, "mass_kg": 10, "height_m": 625, "age_years": -5}
"""Mifflin-St Jeor, which the paper seems to use."""

# The ages are the paper's. The bounds on size are ours, around its men's and women's means.
_PEOPLE = {"age_years": (19, 36), "mass_kg": (47, 98), "height_m": (1.55, 1.97)}

_model = partial(
    Model,
    method="daily",
    unit="l_min",
    ranges=_PEOPLE,
    site="wrist",
    population="37 healthy adults aged 19 to 36",
    reference_test="cycle",
    source="Bonomi et al. 2020, J Appl Physiol 128(3): 493-500, doi:10.1152/jappphysiol.00631.2019",
)

MODELS = (
    # The mean over all windows of each one's own line, with the error found in daily life.
    _model(
        name="bonomi2020",
        terms=tuple(
            part
            for name, (intercept, slope, _) in _LINES.items()
            for part in (
                term(intercept, **{f"{name}_share": 1}),
                term(slope, **{f"{name}_weighted_cal_beat": 1}),
            )
        ),
        rmse=0.367,
    ),
    *(
        _model(
            name=f"bonomi2020-{name}",
            terms=(term(intercept), term(slope, tee_pulse_cal_beat=1)),
            rmse=rmse,
        )
        for name, (intercept, slope, rmse) in _LINES.items()
    ),
    # The paper prints male = 1, which would put men below women.
    _model(
        name="plasqui",
        terms=(
            term(4.064),
            term(-0.563, female=1),
            term(-0.03846, age_years=1),
            term(0.02766, mass_kg=1),
            term(-8.33999, hr_per_count=1),
        ),
        rmse=0.631,
        ranges={**_PEOPLE, "hr_per_count": (0.1, 0.35)},
    ),
)


def basal_cal_min(person: Person) -> float:
    """Return the basal rate in small calories a minute, or say which details are missing."""
    details = dict(PERSONAL_INPUTS.values())
    if missing := [flag for name, flag in details.items() if getattr(person, name) is None]:
        raise Vo2kitError(f"The daily method needs the basal rate. Give {', '.join(missing)}.")
    values = vars(person) | {"constant": 1, "female": person.sex == "female"}
    return float(sum(c * values[name] for name, c in BASAL_KCAL_DAY.items())) * 1000 / 1440


@dataclass(frozen=True)
class Basal:
    """The terms of `BASAL_KCAL_DAY`."""

    constant: float
    female: float
    mass_kg: float
    height_m: float
    age_years: float


@dataclass(frozen=True)
class Daily:
    """Which time counts, and how much of it the method needs."""

    basal_kcal_day: Basal = Basal(**BASAL_KCAL_DAY)
    window_s: int = 60
    least_window_s: int = 50
    waking_bpm: tuple[float, float] = (35, 220)
    non_wear_s: int = NON_WEAR_S
    sleep_window_s: int = 3600
    sleep_still_share: float = 0.8
    sleep_margin_s: int = 900
    """Sleep is an hour or more in which the surrounding hour is this still. The window's width
    makes that span begin late and end early, by about the margin."""
    least_s: int = 1800
    enough_s: int = 32 * 3600
    least_class_s: int = 300
    most_share: float = 0.85
    """The paper's people spent about a third of their waking time in each class."""
    notable_clipped: float = 0.25
    notable_without_heart: float = 0.5
    lowest_rate_hz: float = 19
    least_sd_bpm: float = 1


RULES = Daily()
