"""From a command's files to one estimate or a trend, for the person of the flags and the files."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import chain, islice
from typing import Any

from .. import _typed
from ..errors import Vo2kitError
from ..methods import estimate, trend
from ..person import Person
from ..recording import Recording
from ..result import Estimate, EstimateWarning, FitnessLevel, Trend
from .files import Inputs
from .render import print_warnings

# A file whose sessions span more is a history, and not one event.
_LONGEST_EVENT_S = 20 * 3600
_MOST_LEFT_OUT = 6
_YOUNGEST_YEARS = 3
_DETAILS = {
    "sex": "{}",
    "age_years": "{:.3g} years",
    "mass_kg": "{:.3g} kg",
    "height_m": "{:.2f} m",
    "hr_rest_bpm": "resting {:.0f} bpm",
    "hr_max_bpm": "maximum {:.0f} bpm",
}


@dataclass(frozen=True)
class Answer:
    """A result, and the latest of the recordings that it is from."""

    result: Estimate | FitnessLevel | Trend
    latest: Recording

    @property
    def person(self) -> Person:
        """The person as understood."""
        return self.latest.person or Person()

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        device = self.latest.device_vo2max_ml_kg_min
        return self.result.to_dict() | {
            "person": asdict(self.person),
            "device_vo2max_ml_kg_min": device,
        }


@dataclass(frozen=True)
class Owner:
    """The person as the flags describe them."""

    given: Person
    born: date | None

    def of(self, recording: Recording) -> Recording:
        """Return the recording with this person, as the file has them where no flag says."""
        given, own = self.given, recording.person or Person()
        if self.born:
            # A watch whose clock was never set may have a date from before anyone could run.
            dated = recording.start and recording.start.year - self.born.year > _YOUNGEST_YEARS
            on = recording.start.date() if recording.start and dated else date.today()
            given = replace(given, age_years=_typed.age_years(self.born, on))
        details = {name: getattr(own, name) for name in _DETAILS if getattr(given, name) is None}
        rest_bpm, max_bpm = given.hr_rest_bpm or own.hr_rest_bpm, given.hr_max_bpm or own.hr_max_bpm
        if rest_bpm and max_bpm and rest_bpm >= max_bpm:
            details.pop("hr_rest_bpm" if given.hr_max_bpm else "hr_max_bpm", None)
        if given.beta_blocker:
            # A watch's maximum is seldom one that was measured on the drug.
            details.pop("hr_max_bpm", None)
        from_settings = details.get("hr_max_bpm") is not None
        return replace(recording, person=replace(given, **details, hr_from_settings=from_settings))


def _as_sport(recording: Recording, sport: str | None) -> Recording:
    return recording if sport is None else replace(recording, sport=sport)


def _one(recording: Recording, method: str | None, options: dict[str, Any]) -> Answer:
    return Answer(estimate(recording, None, method, **options), recording)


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
        about = tuple(EstimateWarning("file_not_used", why) for why in left_out[:_MOST_LEFT_OUT])
        recording = replace(first[0], warnings=first[0].warnings + about)
        return _one(_as_sport(recording, sport), method, options)

    latest, others = first[0], 0

    def wanted() -> Iterator[Recording]:
        nonlocal latest, others
        are_named = inputs.are_named
        for recording in chain(first, found):
            if sport and not are_named and recording.activity and recording.sport != sport:
                others += 1
                continue
            latest = max(latest, recording, key=lambda r: f"{r.start or ''}")
            yield _as_sport(recording, sport)

    result = trend(wanted(), None, method, **options)
    if others:
        left_out.append(f"{others} recordings are of another sport than --sport {sport}.")
    return Answer(replace(result, left_out=(*left_out, *result.left_out)), latest)


def about_person(person: Person, device_vo2max_ml_kg_min: float | None) -> str:
    """Return the person as understood, in a line."""
    known = [(form, getattr(person, name)) for name, form in _DETAILS.items()]
    line = ", ".join(form.format(value) for form, value in known if value is not None)
    line = f"Person: {line or 'not described'}" + " (the watch's setting)" * person.hr_from_settings
    if device_vo2max_ml_kg_min:
        line += f". The watch's own VO2max: {device_vo2max_ml_kg_min:.0f}"
    return line + "."


def print_left_out(reasons: Sequence[str]) -> None:
    """Name the files that gave no recording."""
    shown = list(reasons[:_MOST_LEFT_OUT])
    if more := len(reasons) - len(shown):
        shown.append(f"{more} more files were left out. --json lists them all.")
    print_warnings(EstimateWarning("file_not_used", why) for why in shown)
