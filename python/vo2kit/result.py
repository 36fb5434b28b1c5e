"""What a method returns."""

import math
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._convert import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """A result that has a plot, a display in a notebook, and a page from `vo2kit.report`."""

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Return the charts of this result's report as a Matplotlib figure, which is not shown.

        For a window, give an empty `figure` from `pyplot.figure()`. It needs the report extra.
        """
        from .report import require

        require("matplotlib")
        from .report._figures import plot

        return plot(self, figure)

    def _repr_html_(self) -> str:
        from .report._notebook import card

        return card(self)


@dataclass(frozen=True)
class EstimateWarning:
    """A reason to trust an estimate less. `code` is for programs, and stays the same."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Validation:
    """How a model was checked against measured VO2max."""

    status: Literal["measured", "published", "fitted", "none"] = "none"
    """By us, only by its paper, by the user who fitted it, or by nobody."""
    summary: str = "This has not been checked against measured VO2max."


@dataclass(frozen=True, kw_only=True)
class Fitness:
    """A VO2max, how sure it is, and where it stands."""

    method: str
    vo2max_ml_kg_min: float
    interval_ml_kg_min: tuple[float, float]
    """The 95 % interval."""
    warnings: tuple[EstimateWarning, ...]
    percentile: float | None = None
    """Among adults of this age and sex, from 5 to 95. None if there are no norms for them."""
    category: str | None = None
    """One of "very poor", "poor", "fair", "good" or "excellent": the fifths of the percentiles."""
    category_range: tuple[str, str] | None = field(default=None, repr=False)
    """The categories at the two ends of the interval."""
    norm_group: str | None = field(default=None, repr=False)
    """Whom the percentile compares with."""
    validation: Validation = field(default=Validation(), repr=False)
    evidence: dict[str, Floats] = field(default_factory=dict, repr=False, compare=False)
    """Short series that show how the value came about, for plots. Not part of `to_dict`."""


@dataclass(frozen=True, kw_only=True)
class Estimate(Fitness, Shown):
    """One estimate of VO2max, with all that is needed to judge it."""

    model: str
    vo2max_l_min: float
    features: dict[str, float] = field(repr=False)
    model_features: tuple[str, ...] = field(default=(), repr=False)
    """The names of the features that a regression model uses."""
    labels: dict[str, str] = field(repr=False)
    """Findings that are words, such as the class of an index."""
    segments_s: dict[str, tuple[float, float]] = field(repr=False)
    """The start and end of each part of the test, from the start of the recording."""
    assumptions: tuple[str, ...] = field(repr=False)
    """What the estimate takes on trust."""
    source: str = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return plain dicts, lists, strings and numbers, as `--json` prints them."""
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True, eq=False)
class Timeline:
    """What the fitness level found in each 10 s. NaN is unknown."""

    time_s: Floats
    """When each 10 s start, from the start of the recording."""
    activity: NDArray[np.str_]
    """One of "rest", "walk", "run", "cycle" and "unknown"."""
    speed_m_s: Floats
    grade_pct: Floats
    power_w: Floats
    """While cycling: as measured, or else as the speed and the grade imply."""
    met: Floats
    """Unknown on a descent, unless power was measured."""
    hr_bpm: Floats
    exertion: Floats
    """From 1 to 5."""
    response: Floats
    """From 1 to 5."""
    level: Floats
    """From 0 to 8."""
    used: NDArray[np.bool_]
    """Whether it counts towards the median."""


@dataclass(frozen=True, kw_only=True)
class FitnessLevel(Shown):
    """What the level method returns: a rank, and no VO2max."""

    method: str
    model: str
    score: float
    """From 0 to 1."""
    label: str
    """One of nine, from "critical" to "excellent"."""
    warnings: tuple[EstimateWarning, ...]
    validation: Validation = field(default=Validation(), repr=False)
    features: dict[str, float] = field(repr=False)
    labels: dict[str, str] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)
    source: str = field(repr=False)
    timeline: Timeline = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints. The timeline's arrays are lists, with None for NaN."""
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class Overview(Estimate):
    """The headline among all methods that a recording allows, and what became of the others."""

    estimates: tuple[Estimate, ...] = field(repr=False)
    """One per method that gave a VO2max, the headline's first."""
    level: FitnessLevel | None = field(repr=False)
    not_applied: dict[str, str] = field(repr=False)
    """For each other method, what the recording or the person lacks."""

    def to_dict(self) -> dict[str, Any]:
        """Return all that the headline's own method would, and the three fields above."""
        return self.estimates[0].to_dict() | super().to_dict()


@dataclass(frozen=True, kw_only=True)
class Current(Fitness):
    """A person's fitness at their last recording, from all their recordings.

    It is the level of one kind of recording, and has the warnings that most of those have.
    """

    activity: str | None
    """That kind's, if they are workouts."""
    recordings: int
    """All that gave an estimate."""
    hr_max_bpm: float | None
    """As given or assumed, or higher if the workouts showed that. None without a workout."""


@dataclass(frozen=True)
class TrendPoint:
    """One dated recording: its estimate, or else why it has none."""

    start: datetime
    estimate: Estimate | None
    error: str | None
    current_ml_kg_min: float | None = None
    """The current value on that date, from this recording and the earlier ones."""
    current_interval_ml_kg_min: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Change:
    """The rise of a line through like estimates, from the first of them to the last."""

    method: str
    recordings: int
    days: float
    change_ml_kg_min: float
    noise_ml_kg_min: float
    """The size that chance alone stays under in 95 % of cases."""
    exceeds_noise: bool


@dataclass(frozen=True, kw_only=True)
class Trend(Shown):
    """The estimates of several dates."""

    current: Current
    latest: Estimate
    points: tuple[TrendPoint, ...] = field(repr=False)
    """From the oldest on."""
    change: Change | None
    """None unless one method and activity gave estimates on different days."""
    left_out: tuple[str, ...] = field(default=(), repr=False)
    """A sentence on each file that has no point, since it has no date or cannot be read."""

    def to_dict(self) -> dict[str, Any]:
        """Return the latest estimate's keys, and the rest under "trend", as `--json` does."""
        brief = (
            "method",
            "model",
            "vo2max_ml_kg_min",
            "interval_ml_kg_min",
            "warnings",
            "validation",
        )
        points = [
            {k: v for k, v in vars(p).items() if k != "estimate"}
            | {k: getattr(p.estimate, k, None) for k in brief}
            for p in self.points
        ]
        trend = {"current": self.current, "points": points, "change": self.change}
        return self.latest.to_dict() | {"trend": plain(trend | {"left_out": self.left_out})}


def plain(value: Any) -> Any:
    """Return a result, or any part of one, as JSON holds it."""
    if is_dataclass(value):
        value = {f.name: getattr(value, f.name) for f in fields(value) if f.name != "evidence"}
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, np.ndarray):
        return [None if isinstance(v, float) and math.isnan(v) else v for v in value.tolist()]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value
