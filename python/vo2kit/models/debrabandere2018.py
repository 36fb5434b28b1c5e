"""The treadmill's protocol, and its models: Tables 1, 3 and 4 of De Brabandere et al. 2018."""

from dataclasses import dataclass
from functools import partial

from .linear import Model, term

# The mass spans two SDs around each sex's mean. The paper gives no spread for its features: these
# bounds are ours, around the means that its coefficients imply and the two runners of Figure 6.
_PEOPLE = {"age_years": (19, 26), "mass_kg": (47, 98)}
_HEART_RATE = {"hr_warmup_bpm": (110, 190)}

_model = partial(
    Model,
    method="treadmill",
    unit="ml_kg_min",
    population="28 healthy recreational runners aged 19 to 26",
    reference_test="treadmill",
    source="De Brabandere et al. 2018, PLoS ONE 13(6): e0199509, doi:10.1371/journal.pone.0199509",
)

MODELS = (
    _model(
        name="debrabandere2018-f1",
        terms=(term(79.64), term(-13.04, female=1), term(-0.3728, mass_kg=1)),
        rmse=4.63,
        ranges=_PEOPLE,
    ),
    _model(
        name="debrabandere2018-f2",
        terms=(
            term(43.77),
            term(-9.741, female=1),
            term(-0.3182, mass_kg=1),
            term(4381, hr_warmup_bpm=-1),
        ),
        rmse=3.61,
        ranges=_PEOPLE | _HEART_RATE,
    ),
    _model(
        name="debrabandere2018-f3",
        terms=(
            term(77.58),
            term(-9.769, female=1),
            term(-0.2676, mass_kg=1),
            term(-14.41, back_ml_rms_g=1),
        ),
        rmse=5.36,
        ranges={**_PEOPLE, "back_ml_rms_g": (0.2, 0.8)},
        site="lower_back",
    ),
    _model(
        name="debrabandere2018-f4",
        terms=(
            term(25.78),
            term(-8.861, female=1),
            term(-0.2538, mass_kg=1),
            term(5546, hr_warmup_bpm=-1),
            term(4.879, tibia_variance_g2=-1),
        ),
        rmse=3.05,
        ranges={**_PEOPLE, **_HEART_RATE, "tibia_variance_g2": (0.4, 2.5)},
        site="tibia",
    ),
)


@dataclass(frozen=True)
class Running:
    """How 4 s of running are told from other movement."""

    least_regularity: float = 0.4
    least_leg_rms_g: float = 1.0
    least_trunk_rms_g: float = 0.5
    """About the mean. In the DSADS recordings a knee has up to 0.9 g walking or cycling and from
    1.6 g at 8 km/h; a chest has up to 0.4 g and from 1.1 g."""
    least_sway_alternation: float = 0.2


@dataclass(frozen=True)
class Stages:
    """The protocol's timetable, and how far a test may depart from it."""

    stage_s: int = 240
    rest_s: int = 60
    settling_s: int = 10
    """At each end of a stage, where the belt changes speed."""
    shortest_s: int = 210
    nearly_whole_s: int = 230
    overrun_s: int = 60
    longest_stumble_s: int = 15
    longest_rest_s: int = 150
    tiring_run_s: int = 60
    least_running_share: float = 0.85
    steady_running_share: float = 0.97
    lowest_running_bpm: float = 90
    clearly_running_bpm: float = 110
    unsteady_bpm: float = 12
    onset_rise_bpm: float = 20
    rise_times_s: tuple[float, ...] = (10, 15, 22, 33, 50, 75)
    rest_fall_bpm: float = 8


@dataclass(frozen=True)
class Treadmill:
    """The protocol, and how far a test may depart from it."""

    warmup_km_h: tuple[float, float] = (8, 9)
    """For women and for men."""
    stage_step_km_h: float = 1.5
    speed_tolerance: float = 0.05
    other_speed: float = 0.25
    grade_pct: tuple[float, float] = (-0.5, 2.5)
    cutoff_hz: float = 50
    lowest_rate_hz: float = 50
    least_tibia_variance_g2: float = 0.2
    """Half of the paper's smoothest runner. Below it 1 / variance would add over 24 ml/kg/min."""
    notable_clipped: float = 0.001
    stages: Stages = Stages()
    running: Running = Running()


RULES = Treadmill()
