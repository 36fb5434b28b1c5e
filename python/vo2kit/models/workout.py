"""The constants of the workout method. docs/workout.md gives the ground for each."""

from dataclasses import dataclass

from .oxygen_cost import Activities, Gait, Pedalling

NAME = "workout-1"
SOURCE = "vo2kit's own method, with the prior of Jackson et al. 1990, Med Sci Sports Exerc 22:863"

# A straight line, as ACSM's is, reads low for a brisk walk.
WALK = Gait(flat_ml_kg_m=0.0, climb_ml_kg_m=1.8, base_ml_kg_min=1.0, drag_ml_min_kg_m2=0.00125)
# On a ramp of 1 km/h a minute, the lag makes this 0.17 of the belt's present speed.
RUN = Gait(flat_ml_kg_m=0.18, climb_ml_kg_m=0.9)
CYCLE = Pedalling(ml_min_w=10.8, base_ml_kg_min=3.5)


@dataclass(frozen=True)
class Heart:
    """How the heart rate follows the load."""

    max_at_birth_bpm: float = 208.0
    max_per_year_bpm: float = -0.7
    rest_bpm: float = 60.0
    lag_s: float = 40.0
    drift_from_s: float = 600.0
    drift_per_s: float = 0.002 / 60
    """As a share of the rate above rest."""
    drift_most: float = 0.1
    drift_halves_weight_s: float = 1200.0


@dataclass(frozen=True)
class Parts:
    """Which epochs count. Costs are above rest, and a reserve is a share of heart-rate reserve."""

    quick_s: float = 15.0
    slow_s: float = 180.0
    most_change: float = 0.12
    """Between the quick mean of the cost and the lagged one."""
    most_fall: float = 0.15
    """From the slow mean of the cost to the lagged one. After more, the heart is recovering."""
    settle_s: float = 40.0
    coasting_w: float = 25.0
    least_cost_ml_kg_min: float = 8.0
    least_reserve: float = 0.3
    full_weight_reserve: float = 0.8
    top_reserve: float = 0.9
    top_weight: float = 0.25
    """Near the maximum the heart rate flattens, and part of the cost is met without oxygen."""
    most_ml_kg_min: float = 100.0
    """An epoch that points higher is a vehicle's, or a failing strap's."""
    least_used_s: float = 60.0
    least_effort_s: float = 180.0
    peak_s: float = 30.0
    floors: tuple[tuple[float, float], ...] = ((300.0, 1.0), (1200.0, 0.93))
    """Lengths in seconds, and the most of their reserve that anyone keeps up for so long."""
    floor_reserve: float = 0.5


@dataclass(frozen=True)
class Faults:
    """How a heart rate that has left the heart is told."""

    above_max_bpm: float = 30.0
    jump_bpm: float = 18.0
    """Within two epochs."""
    stray_bpm: float = 15.0
    back_bpm: float = 10.0
    """From the rate that the load explains."""
    memory_s: float = 60.0
    least_trusted_s: float = 30.0
    cadence_steps_min: tuple[float, float] = (145.0, 200.0)
    flat_bpm: float = 12.0
    on_cadence_bpm: float = 2.5
    on_cadence_s: float = 60.0


@dataclass(frozen=True)
class Errors:
    """Standard deviations. Those without a unit are shares of the uptake above rest."""

    hr_max_assumed_bpm: float = 10.0
    hr_max_given_bpm: float = 3.0
    hr_rest_assumed_bpm: float = 10.0
    hr_rest_given_bpm: float = 5.0
    day_bpm: float = 4.0
    """How the heart rate at one load differs from day to day."""
    run_cost: float = 0.07
    walk_cost: float = 0.15
    metered_cost: float = 0.06
    modelled_cost: float = 0.25
    unknown_grade: float = 0.03
    line: float = 0.06
    """How far a person is from using equal shares of both reserves."""
    ramp: float = 1.7
    """Times the share by which the cost runs ahead of the lagged one."""
    one_minute: float = 0.17
    """What is left to chance in a minute of recording."""
    per_doubt: float = 0.15
    shared: float = 0.6
    """The correlation of the recording's error with the prior's."""


@dataclass(frozen=True)
class Prior:
    """VO2max without exercise, after Jackson et al. 1990, in ml/kg/min."""

    intercept: float = 56.363
    per_rating: float = 1.921
    per_year: float = -0.381
    per_bmi: float = -0.754
    male: float = 10.987
    walker_rating: float = 3.0
    rating: float = 6.0
    """Of someone who records a run or a ride."""
    least: float = 15.0
    sd: float = 7.4
    sd_with_rating: float = 6.8
    sd_outside_range: float = 10.0
    age_years: tuple[float, float] = (18.0, 75.0)
    bmi: tuple[float, float] = (16.0, 40.0)


HEART, PARTS, FAULTS, ERRORS, PRIOR = Heart(), Parts(), Faults(), Errors(), Prior()


@dataclass(frozen=True)
class Doubts:
    """When a workout gets a warning."""

    least_reserve_bpm: float = 30
    notable_fault_s: float = 30
    notable_missing: float = 0.25
    varied_load: float = 0.08
    least_following: float = 0.2
    dead_flat: float = 0.01
    above_given_bpm: float = 3
    little_share: float = 0.3
    far_apart_sd: float = 2


@dataclass(frozen=True)
class Workout:
    """All that the judge is handed."""

    name: str = NAME
    walk: Gait = WALK
    run: Gait = RUN
    cycle: Pedalling = CYCLE
    activities: Activities = Activities()
    heart: Heart = HEART
    parts: Parts = PARTS
    faults: Faults = FAULTS
    errors: Errors = ERRORS
    prior: Prior = PRIOR
    doubts: Doubts = Doubts()


RULES = Workout()
