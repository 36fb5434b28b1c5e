"""The squat test's protocol, and its models: Tables 1 and 3 of Papini et al. 2017."""

from dataclasses import dataclass
from functools import partial

from .linear import Model, term

# Ranges span two SDs around the group's mean, for adults.
_HEALTHY = {"age_years": (18, 47), "mass_kg": (51, 103), "r_fs_max_g2": (3.2, 34.0)}

_model = partial(
    Model,
    method="squat",
    unit="l_min",
    reference_test="cycle",
    source="Papini et al. 2017, PLoS ONE 12(9): e0183740, doi:10.1371/journal.pone.0183740",
)

MODELS = (
    _model(
        name="papini2017-1a",
        terms=(
            term(1.587),
            term(0.01443, mass_kg=1),
            term(-0.01759, age_years=1),
            term(0.674, male=1),
            term(0.01712, r_fs_max_g2=1),
        ),
        rmse=0.482,
        ranges=_HEALTHY,
        site="wrist",
        population="30 healthy adults, about 31 years old",
    ),
    _model(
        name="papini2017-1b",
        terms=(
            term(0.145),
            term(0.0299, mass_kg=1),
            term(-0.0182, age_years=1),
            term(0.18, male=1),
            term(0.0305, r_fs_max_g2=1),
        ),
        rmse=0.221,
        # Its group was picked by their measured VO2max, which a stranger does not know.
        rmse_for_strangers=0.482,
        ranges=_HEALTHY,
        site="wrist",
        population="17 healthy adults known to be under 40 ml/kg/min",
    ),
    _model(
        name="papini2017-2",
        terms=(
            term(4.624),
            term(0.00311, mass_kg=1),
            term(-0.0516, age_years=1),
            term(0.123, r_fs_max_g2=1),
        ),
        rmse=0.246,
        ranges={"age_years": (42, 71), "mass_kg": (70, 117), "r_fs_max_g2": (1.0, 8.2)},
        site="waist",
        population="18 men with coronary disease, most on beta blockers",
        sexes=("male",),
        coronary_disease=True,
    ),
)


@dataclass(frozen=True)
class Sets:
    """How a set of squats is told from other movement."""

    shortest_period_s: float = 0.9
    least_regularity: float = 0.5
    same_height: float = 0.04
    """A harmonic's autocorrelation is below the period's, and a multiple's is no higher."""
    least_travel_m: float = 0.03
    walking_stride_s: float = 1.3
    least_quick_travel_m: float = 0.12
    """A squat moves the sensor by tens of centimetres, and a step by a few. The magnitude shows
    only part of that, so the bar is low, unless the period is as short as a walker's stride."""
    slowest_stride_s: float = 2.2
    clear_travel_m: float = 0.2
    clear_vertical_share: float = 0.88
    """A set that has either of these is no gait, unless several strides pass for one squat. A
    hanging arm has the second in a walk too, so it does not clear a long set that is like steps."""
    most_squats: int = 36
    least_step_likeness: float = 0.25
    most_stride_swing_g: float = 0.45
    """A slow walk can repeat at the squat's period too. But it goes on for longer, its magnitude
    repeats with each step, at half the period, and its arm swings little."""
    standing_s: int = 2
    standing_share: float = 0.3
    deep_travel_m: float = 0.06
    """A set that is like steps is believed if it is this deep, and begins or ends standing."""
    trimmed_s: int = 55
    """A recording up to this long has no room for the standing."""
    least_match: float = 0.6
    least_gain: float = 0.25
    longest_pause_cycles: float = 2.6


@dataclass(frozen=True)
class Squat:
    """The protocol, and how far a test may depart from it."""

    squats: int = 30
    tempo_bpm: float = 80
    """Of the metronome: one beat down and one beat up."""
    clip_g: float = 2
    cutoff_hz: float = 4
    windows_from_s: tuple[float, float] = (10, 32.5)
    """When the two windows of 7.5 s begin, from the first squat."""
    tempo_tolerance: float = 0.1
    usual_g: tuple[float, float] = (0.65, 1.6)
    """Outside this the gain is off by a factor of two, whose square would be in R."""
    least_size_share: float = 0.25
    still_g: float = 0.02
    """An SD of the magnitude that no squats are under."""
    longest_set_s: float = 150
    edge_error_s: float = 0.25
    start_tolerance_s: float = 3
    lowest_rate_hz: float = 16
    sets: Sets = Sets()


RULES = Squat()
