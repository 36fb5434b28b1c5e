"""What a method is given."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .._convert import Floats
from .._judges import Heart
from ..models import Model, workout
from ..models.oxygen_cost import Rider
from ..motion import TiltForm
from ..person import Person
from ..recording import Recording, Signal
from ._daily_options import DailyOptions


class Sensed(NamedTuple):
    """What the heart's and the body's sensors say of each epoch of a walk, run or ride."""

    heart: Heart
    labels: list[int]
    cadences_steps_min: Floats
    site_assumed: bool
    unused: list[str]
    """Why each accelerometer that could not help did not."""
    passed_over: frozenset[Signal]


@dataclass(frozen=True)
class Request:
    """The checked arguments of `estimate`. The recording's clock starts at 0."""

    recording: Recording
    person: Person
    model: Model | None
    start_s: float | None
    tilt: TiltForm
    rider: Rider = field(default_factory=Rider)
    daily: DailyOptions = field(default_factory=DailyOptions)
    workout_rules: workout.Workout = workout.RULES
    passed_over: set[Signal] = field(default_factory=set)
    """The heart's signals that the method had no use for, since another was better."""
    sensed: list[Sensed] = field(default_factory=list, init=False)
    """Holds that once it is found, since the workout and the level take the same."""
