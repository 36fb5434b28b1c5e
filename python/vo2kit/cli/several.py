"""From a command's files to one estimate or a trend, for the person of the flags and the files."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from datetime import date, datetime
from itertools import chain, islice
from typing import Any, NamedTuple

from .. import _typed
from .._trend import days
from ..errors import Vo2kitError
from ..io.profile import completed
from ..methods import estimate, trend
from ..person import Person
from ..recording import Recording
from ..report import advice
from ..result import Estimate, EstimateWarning, FitnessLevel, Trend
from .files import Inputs

# A file whose sessions span more is a history, and not one event.
_LONGEST_EVENT_S = 20 * 3600
_SAME_TIME_DAYS = 1 / 1440
_YOUNGEST_YEARS = 3


class Answer(NamedTuple):
    """A result, and what its files say. In a history that is what the latest of them say."""

    result: Estimate | FitnessLevel | Trend
    person: Person
    start: datetime | None
    """That of a single recording."""
    device_vo2max_ml_kg_min: float | None

    @property
    def warnings(self) -> list[EstimateWarning]:
        """Those of the headline, and one for each file that a history left out."""
        if not isinstance(self.result, Trend):
            return list(self.result.warnings)
        left_out = (EstimateWarning("file_not_used", why) for why in self.result.left_out)
        return [*self.result.current.warnings, *left_out]

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        result, person = self.result, self.person
        narrowing = None if isinstance(result, FitnessLevel) else advice.narrowing(result, person)
        return result.to_dict() | {
            "person": asdict(person),
            "device_vo2max_ml_kg_min": self.device_vo2max_ml_kg_min,
            "advice": narrowing,
        }


class Owner(NamedTuple):
    """The person as the flags describe them."""

    given: Person
    born: date | None

    def of(self, recording: Recording) -> Recording:
        """Return the recording with this person, as the file has them where no flag says."""
        given = self.given
        if self.born:
            # A watch whose clock was never set may have a date from before anyone could run.
            dated = recording.start and recording.start.year - self.born.year > _YOUNGEST_YEARS
            on = recording.start.date() if recording.start and dated else date.today()
            given = replace(given, age_years=_typed.age_years(self.born, on))
        return replace(recording, person=completed(given, recording.person))


def _as_sport(recording: Recording, sport: str | None) -> Recording:
    return recording if sport is None else replace(recording, sport=sport)


def _one(recording: Recording, method: str | None, options: dict[str, Any]) -> Answer:
    result = estimate(recording, None, method, **options)
    person = recording.person or Person()
    return Answer(result, person, recording.start, recording.device_vo2max_ml_kg_min)


def answer(
    inputs: Inputs, owner: Owner, method: str | None, sport: str | None, options: dict[str, Any]
) -> Answer:
    """Estimate from the one recording that the files are, or else the trend of several."""
    if method not in (None, "workout"):
        return _one(owner.of(_as_sport(inputs.one(), sport)), method, options)
    left_out: list[str] = []
    found = map(owner.of, inputs.each(left_out.append))
    first = list(islice(found, 2))
    if len(first) == 1 and not (first[0].sessions and first[0].duration_s > _LONGEST_EVENT_S):
        # A file that fails may be the other half of this one, unless this is a whole workout.
        if left_out and not (first[0].activity and first[0].start) and inputs.are_named:
            raise Vo2kitError(left_out[0])
        about = tuple(EstimateWarning("file_not_used", why) for why in left_out)
        recording = replace(first[0], warnings=first[0].warnings + about)
        return _one(_as_sport(recording, sport), method, options)

    # Only what each recording says of its owner is kept, since its signals may be large.
    owners: dict[float, tuple[Person | None, float | None]] = {}
    others = 0

    def wanted() -> Iterator[Recording]:
        nonlocal others
        are_named = inputs.are_named
        for recording in chain(first, found):
            if sport and not are_named and recording.activity and recording.sport != sport:
                others += 1
                continue
            if recording.start:
                day = days(recording.start) + recording.start_s / 86_400
                owners[day] = recording.person, recording.device_vo2max_ml_kg_min
            yield _as_sport(recording, sport)

    result = trend(wanted(), None, method, **options)
    if others:
        left_out.append(f"{others} recordings are of another sport than --sport {sport}.")
    result = replace(result, left_out=(*left_out, *result.left_out))
    last_day = max(days(point.start) for point in result.points if point.estimate)
    until_then = [owners[day] for day in sorted(owners) if day <= last_day + _SAME_TIME_DAYS]
    person, _ = until_then[-1]
    device = next((value for _, value in reversed(until_then) if value), None)
    return Answer(result, person or Person(), None, device)
