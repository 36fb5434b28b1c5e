"""A person's history, as a device keeps it."""

from dataclasses import dataclass

from .. import _stream
from .._convert import as_number
from ..errors import Vo2kitError
from ..models._for_c import ACTIVITIES, estimate_fields
from ..result import EstimateWarning
from ._abi import as_state
from ._method import StreamEstimate


@dataclass(frozen=True)
class StreamCurrent:
    """A `vo2_current`."""

    vo2max_ml_kg_min: float
    interval_ml_kg_min: tuple[float, float]
    recordings: int
    hr_max_bpm: float
    """As learned, or NaN without a workout."""
    activity: str | None
    warnings: tuple[EstimateWarning, ...]


class History:
    """`trend.current` of `vo2kit.trend`, an estimate at a time."""

    def __init__(self) -> None:
        self._native = _stream.History()

    def add(self, estimate: StreamEstimate, *, day: float) -> None:
        """Add the next estimate. Days count from any origin, and may have a fraction."""
        if not isinstance(estimate, StreamEstimate) or estimate.method == "level":
            raise Vo2kitError("A history takes what Method.estimate() returns, with a VO2max.")
        fields = estimate_fields(estimate, estimate.label, _stream.warning_codes())
        self._native.add(as_number(day, "day"), fields)

    def current(self) -> StreamCurrent:
        """Return the person's fitness at the last estimate, from all so far."""
        value, interval, recordings, hr_max_bpm, sport, pairs = self._native.current()
        warnings = tuple(EstimateWarning(*pair) for pair in pairs)
        activity = ACTIVITIES[sport] if sport else None
        return StreamCurrent(value, interval, recordings, hr_max_bpm, activity, warnings)

    def save(self) -> bytes:
        """Return the state, as `vo2_history_save` writes it."""
        return self._native.save()

    @classmethod
    def restore(cls, data: bytes) -> "History":
        """Go on from what `save` or a device wrote."""
        restored = cls()
        restored._native.restore(as_state(data))
        return restored
