"""What a reader returns: one file's signals, on that file's clock."""

from dataclasses import dataclass, field
from typing import Literal

from ..errors import Vo2kitError
from ..person import Person
from ..recording import Session, Signal
from ..result import EstimateWarning

ClockKind = Literal["utc", "local", "time_of_day", "elapsed", "none"]


class NoRecordingError(Vo2kitError):
    """The file is no recording at all, so it is passed over in a folder or an export."""


class AppleExportError(Vo2kitError):
    """The file is Apple Health's whole history, which only `read_all` takes."""


@dataclass(frozen=True)
class Clock:
    """What the time 0 of a file's signals is.

    Dates count from 1970, and a time of day from midnight. "elapsed" times are the user's own,
    which other such files share. With "none" only their differences mean anything.
    """

    kind: ClockKind = "none"
    zero_s: float = 0.0
    east_s: float | None = None
    """How far the local time was ahead of UTC, if the file says."""
    date_unsure: bool = False
    """Whether the day and the month could be the other way round."""


def local_clock(zero_s: float | None, east_s: float | None = None) -> Clock:
    """Return a local clock, or none if the date could not be read."""
    return Clock() if zero_s is None else Clock("local", zero_s, east_s)


@dataclass
class Part:
    """One file."""

    format: str
    signals: list[Signal] = field(default_factory=list)
    clock: Clock = field(default_factory=Clock)
    warnings: list[EstimateWarning] = field(default_factory=list)
    sessions: list[Session] = field(default_factory=list)
    person: Person | None = None
    device_vo2max_ml_kg_min: float | None = None
    name: str = ""
    site: str | None = None
    """Where the user says that its sensor was."""
    named_columns: set[str] = field(default_factory=set)
    """The kinds whose columns the user named, and that were found here."""
    used: set[str] = field(default_factory=set)
    """Which of "decimal" and "date_order" applied to it, and the kinds that a given unit would."""

    @property
    def span_s(self) -> tuple[float, float]:
        """When its first signal starts and its last one ends."""
        return min(s.start_s for s in self.signals), max(s.end_s for s in self.signals)

    def warn(self, code: str, message: str) -> None:
        """Add a warning, once."""
        if (warning := EstimateWarning(code, message)) not in self.warnings:
            self.warnings.append(warning)

    def warn_cut(self) -> None:
        """Say that the file ends early."""
        self.warn("damaged_file", "It is cut short or damaged; what came before that was read.")

    def warn_skipped(self, count: int, what: str) -> None:
        """Say that damaged pieces were passed over."""
        if count:
            self.warn("damaged_file", f"{count} of its {what} are damaged, and were left out.")


def site_in(text: str) -> str | None:
    """Return the site that a device's note on its placement names."""
    words = {"wrist": "wrist", "waist": "waist", "hip": "waist", "thigh": "thigh", "chest": "chest"}
    words |= {"ankle": "tibia"}
    return next((site for word, site in words.items() if word in text.lower()), None)
