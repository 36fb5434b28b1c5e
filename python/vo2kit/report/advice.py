"""The one thing that would most narrow an estimate's interval."""

import math

from .._standing import warns
from .._trend import days
from ..models import workout
from ..person import Person
from ..result import Estimate, Trend

_CURABLE = (
    *("protocol", "short_phase", "tempo", "count", "site", "sampling_rate", "clipping"),
    *("missing_data", "beats_corrected", "heart_quality"),
)
_NOTHING = "Only a laboratory test would: this is the model's own error."
# Nobody older is told to go all out.
_HARD_EFFORT_UNTIL_YEARS = 65


def narrowing(result: Estimate | Trend, person: Person) -> str:
    """Return the remedy for the largest error that the person can do something about."""
    if isinstance(result, Trend):
        result = _hardest_lately(result)
    if result.method == "workout" and result.validation.status != "fitted":
        return _of_a_workout(result, person)
    if result.method == "treadmill" and result.model[-3:] in ("-f1", "-f2", "-f3"):
        return "Wear both a heart-rate strap and a sensor on the shin."
    if warns(result, "short_wear"):
        return "Wear the sensors for more days."
    return "Record it again without the warnings' faults." if warns(result, *_CURABLE) else _NOTHING


def _hardest_lately(result: Trend) -> Estimate:
    """Return the recording that says most, of the kind that the current value is of."""
    current = result.current
    like = [
        (days(point.start), found)
        for point in result.points
        if (found := point.estimate)
        and (found.method, found.labels.get("activity"), found.validation)
        == (current.method, current.activity, current.validation)
    ]
    since = like[-1][0] - workout.RULES.history.memory_days
    lately = [found for day, found in reversed(like) if day >= since]
    return max(lately, key=lambda found: found.features.get("effort_share", 0))


def _of_a_workout(result: Estimate, person: Person) -> str:
    """The order is that of the errors in `models.workout.Errors`, from the largest down."""
    activity, effort_share = result.labels["activity"], result.features["effort_share"]
    patient = person.beta_blocker or person.coronary_disease
    may_go_hard = not patient and (person.age_years or 0) < _HARD_EFFORT_UNTIL_YEARS
    if warns(result, "power_modelled"):
        return "Ride with a power meter."
    if warns(result, "indoor_speed"):
        return "Record it outdoors, where the speed is measured."
    if may_go_hard and activity == "walk":
        return "If you are healthy, record a run."
    if may_go_hard and effort_share < 1 / 2 and result.model == workout.NAME:
        return "If you are healthy, hold 5 minutes near your maximum heart rate."
    if result.features.get("hr_peak_bpm", 0) > (person.hr_max_bpm or math.inf):
        return "Check the maximum heart rate: the recording goes above it."
    if warns(result, "heart_quality"):
        return "Record it again, with a chest strap."
    if effort_share < 1 and (person.hr_max_bpm is None or person.hr_from_settings):
        return "Give a measured maximum heart rate, with --hr-max."
    if person.activity_rating is None:
        return "Say how much you train, with --activity-rating."
    if effort_share < 1 and person.hr_rest_bpm is None:
        return "Give your resting heart rate, with --hr-rest."
    return _NOTHING
