"""The constants of the workout method. docs/workout.md gives the grounds for the main ones.

Those marked as fitted are what training/workout_fit.py prints.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from .oxygen_cost import Activities, Gait, Pedalling

NAME = "workout-2"
SOURCE = "vo2kit's own method, with the prior of Jackson et al. 1990, Med Sci Sports Exerc 22:863"

# A straight line, as ACSM's is, reads low for a brisk walk.
WALK = Gait(flat_ml_kg_m=0.0, climb_ml_kg_m=1.8, base_ml_kg_min=1.0, drag_ml_min_kg_m2=0.00125)
# The level cost of running and both numbers of cycling are fitted.
RUN = Gait(flat_ml_kg_m=0.183, climb_ml_kg_m=0.9)
CYCLE = Pedalling(ml_min_w=11.2, base_ml_kg_min=5.5)


@dataclass(frozen=True)
class Heart:
    """How the heart rate follows the load."""

    max_at_birth_bpm: float = 208.0
    max_per_year_bpm: float = -0.7
    rest_bpm: float = 60.0
    lag_s: float = 60.0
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
    most_change: float = 0.2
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
    per_change: float = 30.0
    """An epoch's weight halves where the cost is one part in this many off the lagged one."""
    most_ml_kg_min: float = 100.0
    """An epoch that points higher is a vehicle's, or a failing strap's."""
    least_used_s: float = 60.0
    least_effort_s: float = 180.0
    peak_s: float = 30.0
    floors: tuple[tuple[float, float], ...] = ((300.0, 1.0), (1200.0, 0.93))
    """Lengths in seconds, and the most of their reserve that anyone keeps up for so long."""
    floor_reserve: float = 0.5


@dataclass(frozen=True)
class Line:
    """How the line of oxygen cost on heart rate is drawn."""

    gain: float = 1.06
    """Fitted. The uptake goes on rising where the heart rate flattens."""
    own_slope: float = 0.64
    """Fitted. How far the slope turns to the person's own, where that shows clearly."""
    correlation: tuple[float, float] = (0.9, 0.97)
    """Of cost and heart rate: from where their slope begins to count to where it does in full."""
    half_spread: float = 0.03
    """The standard deviation of the cost, as a share, at which it counts by half."""
    following: tuple[float, float] = (0.5, 2.0)
    """The limits of the own slope, as a share of that from rest."""


@dataclass(frozen=True)
class Effort:
    """The hardest steady minutes. Near the maximum heart rate, they tell VO2max directly."""

    length_s: float = 180.0
    gain: float = 1.08
    """Fitted. From their cost to the most that the person can take up."""
    reserve: tuple[float, float] = (0.85, 0.95)
    """At their end: from where they begin to count to where they take the line's place."""
    of_line: tuple[float, float] = (0.75, 0.85)
    """The same for their VO2max, as a share of the line's."""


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
    modelled_cost: float = 0.35
    unknown_grade: float = 0.03
    unlike_cost: float = 0.2
    """More, for someone outside the prior's range, such as a child."""
    line: float = 0.0
    """How far a person is from using equal shares of both reserves."""
    ramp: float = 0.4
    """Times the share by which the cost runs ahead of the lagged one."""
    one_minute: float = 0.17
    """What is left to chance in a minute of recording."""
    per_doubt: float = 0.15
    effort: float = 0.04
    """How people differ in what they can hold for a few minutes."""
    shared: float = 0.0
    """The correlation of the recording's error with the prior's."""
    unseen_ml_kg_min: float = 5.7
    """Fitted. What neither the recording nor the prior shows, such as another laboratory."""
    unseen_hard_ml_kg_min: float = 2.5
    """Fitted. The same, where the effort takes the line's place."""


@dataclass(frozen=True)
class Prior:
    """VO2max without exercise, after Jackson et al. 1990, in ml/kg/min."""

    intercept: float = 56.363
    per_rating: float = 1.921
    highest_rating: float = 7.0
    """Of Jackson's scale."""
    per_higher_rating: float = 4.6
    """Fitted."""
    per_year: float = -0.381
    per_bmi: float = -0.754
    male: float = 10.987
    walker_rating: float = 3.0
    rating: float = 7.0
    """Of someone who records a run or a ride."""
    least: float = 15.0
    sd: float = 14.0
    """Fitted. It is so wide because athletes record workouts too."""
    sd_with_rating: float = 11.0
    sd_outside_range: float = 14.0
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
    little_share: float = 0.5
    far_apart_sd: float = 2


@dataclass(frozen=True)
class History:
    """How a person's dated recordings become one value. docs/trends.md gives the grounds."""

    drift_ml_kg_min: float = 0.4
    """The standard deviation of a day's change in fitness."""
    common_drift: float = 0.7
    """The correlation of that change between two kinds of recording."""
    conditions_ml_kg_min: float = 2.5
    """What heat, ground and fatigue add to the error that a recording shows."""
    unknown_repeat: float = 0.5
    """The share of its error by which a test or a modelled ride differs from a repeat."""
    most_surprise_sd: float = 1.3
    memory_days: float = 90.0
    usual_days: float = 180.0
    effort_gain: float = 0.3
    floor_per_day_ml_kg_min: float = 0.05
    peak_per_day_bpm: float = 2 / 365
    lead_by: float = 2.0
    """How many times as much another kind of recording must say to take the lead."""


class Kind(IntEnum):
    """The kinds of recording that a history keeps apart."""

    RUN = 0
    METERED_RIDE = 1
    WALK = 2
    MODELLED_RIDE = 3
    INDOOR_RUN = 4
    """Or walk, whose speed a wrist guessed."""
    TEST = 5


class Observation(NamedTuple):
    """What a history takes from a recording, in the core's order. Most are a workout's features."""

    day: float
    kind: Kind
    line_ml_kg_min: float
    line_sd_ml_kg_min: float
    repeat_sd_ml_kg_min: float = 0
    line_ml_kg_min_bpm: float = 0
    hr_rest_bpm: float = 0
    hr_max_bpm: float = 0
    hr_max_expected_bpm: float = 0
    hr_peak_bpm: float = 0
    effort_ml_kg_min: float = 0
    effort_sd_ml_kg_min: float = 0
    effort_hr_bpm: float = 0
    floor_ml_kg_min: float = 0
    prior_ml_kg_min: float = 0
    prior_sd_ml_kg_min: float = 0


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
    line: Line = Line()
    effort: Effort = Effort()
    faults: Faults = FAULTS
    errors: Errors = ERRORS
    prior: Prior = PRIOR
    doubts: Doubts = Doubts()
    history: History = History()


RULES = Workout()
RULES_1 = Workout(
    name="workout-1",
    run=replace(RUN, flat_ml_kg_m=0.18),
    cycle=Pedalling(ml_min_w=10.8, base_ml_kg_min=3.5),
    heart=Heart(lag_s=40.0),
    parts=Parts(most_change=0.12, per_change=0),
    line=Line(gain=1, own_slope=0),
    effort=Effort(gain=0),
    errors=Errors(
        modelled_cost=0.25,
        unlike_cost=0,
        line=0.06,
        ramp=1.7,
        shared=0.6,
        unseen_ml_kg_min=0,
        unseen_hard_ml_kg_min=0,
    ),
    prior=Prior(rating=6.0, sd=7.4, sd_with_rating=6.8, sd_outside_range=10.0),
    doubts=Doubts(little_share=0.3),
)
"""The first model, whose features are the inputs of the models that were fitted on it."""

MODELS = {rules.name: rules for rules in (RULES, RULES_1)}
