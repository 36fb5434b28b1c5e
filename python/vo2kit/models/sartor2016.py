"""The Ruffier test's protocol, and its models: Tables 1 and 3 of Sartor et al. 2016."""

from dataclasses import dataclass
from functools import partial

from .linear import Model, term

# The personal ranges are the paper's. It gives no spread for its features. Model 1's slope and
# correlation imply an index of 8.3 with an SD of 2.8, and model 3 an intercept near 110 bpm; the
# bounds around those are ours.
_PEOPLE = {"age_years": (18, 67), "mass_kg": (52.5, 100), "height_m": (1.61, 1.88)}
_INDEX = {"rdi": (1, 16)}

_model = partial(
    Model,
    method="ruffier",
    unit="l_min",
    population="81 healthy adults aged 18 to 67",
    reference_test="cycle",
    source="Sartor et al. 2016, PLoS ONE 11(12): e0168154, doi:10.1371/journal.pone.0168154",
)

MODELS = (
    _model(
        name="sartor2016-1",
        terms=(term(3.867), term(-0.110, rdi=1)),
        rmse=0.676,
        ranges=_PEOPLE | _INDEX,
    ),
    _model(
        name="sartor2016-2",
        terms=(
            term(-3.788),
            term(0.560, male=1),
            term(-0.0309, age_years=1),
            term(4.533, height_m=1),
            term(-0.0864, rdi=1),
        ),
        rmse=0.532,
        ranges=_PEOPLE | _INDEX,
    ),
    _model(
        name="sartor2016-3",
        terms=(
            term(4.121),
            term(0.787, male=1),
            term(4.235, recovery_intercept_bpm=1, age_years=-2),
            term(-0.0673, recovery_intercept_bpm=1, height_m=-2),
        ),
        rmse=0.495,
        ranges={**_PEOPLE, "recovery_intercept_bpm": (70, 155)},
    ),
)


@dataclass(frozen=True)
class Shape:
    """The curves that are fitted to the heart rate, to find the squats."""

    before_s: int = 90
    after_s: int = 90
    """How much the fit sees before the squats and after them."""
    search_s: int = 30
    pauses_s: tuple[int, ...] = (0, 4, 8, 12, 16, 22, 30, 40, 60)
    """From standing up to the first squat."""
    standing_times_s: tuple[float, ...] = (1, 4)
    rise_times_s: tuple[float, ...] = (7, 12, 20, 35, 70, 1000)
    fall_times_s: tuple[float, ...] = (15, 25, 37, 52, 75, 110)
    pause_handicap: float = 1.07
    """A step on standing has three parameters of its own, so it must fit this much better."""
    least_rise_bpm: float = 15
    least_fall_bpm: float = 8
    least_fit: float = 0.75
    usual_rise_bpm: float = 28
    """The paper's people peaked at 128 bpm, about 60 above rest."""
    usual_fall_share: float = 0.5
    """Of the rise, in the last two minutes. The slowest of `fall_times_s` gives 0.65."""
    effort_s: tuple[int, int] = (26, 60)
    """How long the heart rate may show the squats to be."""
    other_effort_share: float = 0.6


@dataclass(frozen=True)
class Ruffier:
    """The protocol, and how far a test may depart from it."""

    rest_s: int = 300
    squats_s: int = 45
    recovery_s: int = 180
    smoothing_s: int = 5
    p0_shares: tuple[float, float] = (0.75, 0.8)
    mode_shares: tuple[float, float] = (0.2, 0.8)
    """Of the rest: of 5 minutes, 3:45 to 4:00, and all but the first and the last minute."""
    p1_s: tuple[int, int] = (0, 15)
    p2_s: tuple[int, int] = (60, 75)
    class_from: tuple[float, float] = (5.5, 10.5)
    """The index at which "fair" and "poor" begin. The published classes are for whole numbers."""
    shortest_rest_s: int = 30
    rest_tolerance_s: int = 30
    recovery_tolerance_s: int = 10
    usual_resting_bpm: float = 100
    highest_resting_bpm: float = 115
    restless_bpm: float = 15
    no_rest_bpm: float = 30
    long_recording_s: int = 1800
    shape: Shape = Shape()


RULES = Ruffier()
