"""Signals, and the recording that holds them on one clock."""

import copy
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ._convert import Floats, Indices, as_axes, as_number, as_series
from .errors import Vo2kitError, choose
from .person import Person
from .result import EstimateWarning

KINDS = {
    "acc": "g, with gravity",
    "ecg": "any unit",
    "ppg": "any unit",
    "rr": "ms",
    "hr": "bpm",
    "speed": "m/s",
    "altitude": "m",
    "grade": "per cent",
    "power": "W",
    "counts": "ActiGraph counts",
    "cadence": "per minute, of strides, steps or pedal turns, as the device counts",
}
"""Each kind of signal, and its unit."""

SITES = ("wrist", "waist", "chest", "upper_back", "lower_back", "thigh", "tibia", "foot")
SPORTS = ("walk", "run", "cycle")
LONGEST_WORKOUT_S = 8 * 3600
"""A longer recording may be a day of wear."""
E_BIKE = "e-bike riding"
"""The activity of a ride with a motor, whatever the file calls it."""
HEART_KINDS = ("ecg", "rr", "hr", "ppg")
"""From the best to the worst."""
WORN_KINDS = ("acc", "counts", "ppg")
"""Those for which the site matters."""
SEPARATE = "separate_recordings"
"""The warning of files that were read together and are not one recording. No method takes them."""

# Times count as even if none is further from its grid point than this share of a step, or than
# rounding to milliseconds explains.
_JITTER_STEPS = 0.25
_ROUNDING_S = 0.001
# Long signals are checked this many samples at a time, to spare memory.
_STRIDE = 1 << 18
TYPICAL_ROWS = 1 << 18
"""The first so many samples tell the typical rate."""


def check_site(site: str) -> str:
    """Return `site` if it is one of `SITES`."""
    return choose("sensor site", site, {name: name for name in SITES})


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Signal:
    """The samples of one sensor, in the unit that `KINDS` gives. NaN marks a missing sample.

    Give the rate `fs_hz`, with `start_s` if the first sample is not at 0, or else the time of each
    sample, `time_s`. Beat intervals need neither: they then follow one another from `start_s`.
    """

    kind: str
    values: Floats
    """Of shape (n, 3) for "acc" and "counts", else (n,)."""
    fs_hz: float | None
    """The rate, as given or as found in `time_s`; None if the samples are uneven."""
    time_s: Floats | None
    """The times as given; `times_s()` always has them. For "rr", when each interval ends."""
    site: str | None
    start_s: float
    file: str | None = field(default=None, init=False)
    """The name of the file that it was read from."""

    def __init__(
        self,
        kind: str,
        values: ArrayLike,
        *,
        fs_hz: float | None = None,
        time_s: ArrayLike | None = None,
        site: str | None = None,
        start_s: float = 0.0,
    ) -> None:
        choose("kind of signal", kind, KINDS)
        array = (as_axes if kind in ("acc", "counts") else as_series)(values, f"The {kind} signal")
        if len(array) == 0:
            raise Vo2kitError(f"The {kind} signal has no samples.")
        times_s = None
        if time_s is not None:
            if fs_hz is not None or start_s != 0:
                raise Vo2kitError(
                    "time_s already says when each sample is; drop fs_hz and start_s."
                )
            times_s = _checked_times(time_s, len(array), kind)
            fs_hz = None if kind == "rr" else even_rate_hz(times_s)
            start_s = _first_beat_s(times_s[0], array[0]) if kind == "rr" else times_s[0]
        elif kind == "rr" and fs_hz is not None:
            raise Vo2kitError("Beat intervals have no sampling rate; leave fs_hz out.")
        elif kind != "rr":
            fs_hz = _checked_rate_hz(fs_hz, kind)
        vars(self).update(
            kind=kind,
            values=array,
            fs_hz=fs_hz,
            time_s=times_s,
            site=None if site is None else check_site(site),
            start_s=as_number(start_s, "start_s"),
        )

    def __repr__(self) -> str:
        return f"Signal({self.kind!r}, n={self.rows}, fs_hz={self.fs_hz}, site={self.site!r})"

    @property
    def rows(self) -> int:
        """How many samples there are."""
        return len(self.values)

    def pieces(self) -> Iterator[Floats]:
        """Yield the samples in order: all at once, unless they were left in their file."""
        yield self.values

    def rows_before(self, time_s: Floats) -> Indices:
        """Count the samples before each of these times."""
        if self.fs_hz is None:
            return np.searchsorted(self.times_s(), time_s).astype(np.int64)
        rows = np.ceil((time_s - self.start_s) * self.fs_hz - 1e-6)
        return np.asarray(rows.clip(0, self.rows), dtype=np.int64)

    def times_s(self) -> Floats:
        """Return the time of every sample."""
        if self.time_s is not None:
            return self.time_s
        if self.fs_hz is not None:
            return self.start_s + np.arange(len(self.values), dtype=np.float64) / self.fs_hz
        elapsed_ms = np.where(np.isfinite(self.values) & (self.values > 0), self.values, 0)
        return self.start_s + np.cumsum(elapsed_ms, dtype=np.float64) / 1000

    @property
    def end_s(self) -> float:
        """When the signal ends. An even signal's last sample lasts one step."""
        if self.fs_hz is not None:
            return self.start_s + self.rows / self.fs_hz
        return float(self.times_s()[-1])

    @property
    def typical_hz(self) -> float:
        """The rate; for uneven samples, about what it is outside their gaps. 0 if there is none."""
        return self.fs_hz or usual_rate_hz(self.times_s())

    def between(self, first_s: float, end_s: float) -> "Signal | None":
        """Return the samples from `first_s` until before `end_s`, or None if there are none."""
        time_s = self.times_s()
        rows = slice(*np.searchsorted(time_s, [first_s, end_s]))
        if not np.isfinite(values := self.values[rows]).any():
            return None
        if self.time_s is None and self.fs_hz is not None:
            return self._with(values=values, start_s=float(time_s[rows.start]))
        return self._with(**vars(Signal(self.kind, values, time_s=time_s[rows], site=self.site)))

    def shifted(self, by_s: float, *, in_place: bool = False) -> "Signal":
        """Return the same samples, `by_s` seconds later. `in_place` reuses this one's times."""
        time_s = self.time_s
        if time_s is not None and by_s:
            time_s = np.add(time_s, by_s, out=time_s if in_place else None)
        return self._with(start_s=self.start_s + by_s, time_s=time_s)

    def at_site(self, site: str) -> "Signal":
        """Return the same samples, as from a sensor at `site`."""
        return self._with(site=check_site(site))

    def from_file(self, name: str) -> "Signal":
        """Return the same samples, as from the file of this name."""
        return self._with(file=name)

    def _with(self, **fields: object) -> "Signal":
        changed = copy.copy(self)
        vars(changed).update(fields)
        return changed


def _checked_rate_hz(fs_hz: float | None, kind: str) -> float:
    if fs_hz is None:
        raise Vo2kitError(f"The {kind} signal needs its rate, fs_hz, or its times, time_s.")
    rate_hz = as_number(fs_hz, "fs_hz")
    if rate_hz <= 0:
        raise Vo2kitError(f"fs_hz is {rate_hz:g}; give a positive number of samples per second.")
    return rate_hz


def _checked_times(time_s: ArrayLike, count: int, kind: str) -> Floats:
    times_s = as_series(time_s, "time_s").astype(np.float64, copy=False)
    if len(times_s) != count:
        raise Vo2kitError(f"The {kind} signal has {count} samples but {len(times_s)} times.")
    if not np.isfinite([times_s.min(), times_s.max()]).all():
        raise Vo2kitError(f"Some {kind} samples have no time; remove them.")
    falls = np.flatnonzero(times_s[1:] < times_s[:-1])
    if len(falls):
        raise Vo2kitError(
            f"Time runs backwards in the {kind} signal, from {times_s[falls[0]]:g} to "
            f"{times_s[falls[0] + 1]:g} s. Sort the samples by time, or split the recordings."
        )
    return times_s


def _first_beat_s(first_end_s: float, first_rr_ms: float) -> float:
    begins_s = first_end_s - (first_rr_ms / 1000 if 0 < first_rr_ms < np.inf else 0)
    return max(begins_s, 0.0) if first_end_s >= 0 else begins_s


def usual_rate_hz(time_s: Floats) -> float:
    """Return the rate of uneven samples outside their gaps, or 0 if they have none."""
    steps_s = np.diff(time_s[:TYPICAL_ROWS])
    if not (steps_s > 0).any():
        return 0.0
    # np.median loads numpy.ma, which takes longer than estimating from a run does.
    ranked_s = np.sort(steps_s[steps_s > 0])
    median_s = (ranked_s[len(ranked_s) // 2] + ranked_s[(len(ranked_s) - 1) // 2]) / 2
    return float(1 / steps_s[steps_s <= 3 * median_s].mean())


def even_rate_hz(time_s: Floats, rows: Floats | None = None) -> float | None:
    """Return the rate if the times are even. They may be those of some `rows`, first to last."""
    span_s = float(time_s[-1] - time_s[0])
    if span_s < 1e-9:
        return None
    count = len(time_s)
    measured_hz = float(count - 1 if rows is None else rows[-1]) / span_s

    def off_s(at: slice, rate_hz: float) -> float:
        places = np.arange(*at.indices(count)) if rows is None else rows[at]
        return float(abs(time_s[at] - time_s[0] - places / rate_hz).max())

    # Most uneven signals show it in the middle, which spares the other passes.
    looks = [slice(count // 2, count // 2 + 1)]
    looks += [slice(first, first + _STRIDE) for first in range(0, count, _STRIDE)]
    for rate_hz in (float(f"{measured_hz:.4g}"), measured_hz):
        if all(off_s(at, rate_hz) <= max(_JITTER_STEPS / rate_hz, _ROUNDING_S) for at in looks):
            return rate_hz
    return None


@dataclass(frozen=True)
class Session:
    """One activity of a file, which lasts until the next begins. The fields are `Recording`'s."""

    sport: str | None = None
    activity: str | None = None
    indoor: bool = False
    start_s: float = 0.0

    def shifted(self, by_s: float) -> "Session":
        """Return the same session, `by_s` seconds later."""
        return replace(self, start_s=self.start_s + by_s)


@dataclass(frozen=True, eq=False, init=False)
class Recording:
    """Signals of one person, on one clock."""

    signals: tuple[Signal, ...]
    sport: str | None
    """One of `SPORTS`, if it is known."""
    format: str | None
    """That of the file that it was read from. Several are joined by "+"."""
    start: datetime | None
    """The moment of time 0, if the files say: in UTC, or without a zone if theirs is unknown."""
    warnings: tuple[EstimateWarning, ...]
    """What was damaged or doubtful in the files. Every estimate repeats them."""
    activity: str | None
    """What the file calls the sport. Where `sport` is None, it is one whose cost is unknown."""
    indoor: bool
    """Whether it was on a treadmill or a trainer, where a watch's speed is not over ground."""
    sessions: tuple[Session, ...]
    """The legs of a multisport file, or the activities of a file that has several. Else empty."""
    person: Person | None
    """Whom the file describes, as far as it does."""
    device_vo2max_ml_kg_min: float | None
    """The watch's own estimate, for comparison. No method uses it."""

    def __init__(
        self,
        signals: Iterable[Signal],
        *,
        sport: str | None = None,
        format: str | None = None,
        start: datetime | None = None,
        warnings: Iterable[EstimateWarning] = (),
        activity: str | None = None,
        indoor: bool = False,
        sessions: Iterable[Session] = (),
        person: Person | None = None,
        device_vo2max_ml_kg_min: float | None = None,
    ) -> None:
        items = tuple(signals) if isinstance(signals, Iterable) else (signals,)
        if not items or not all(isinstance(item, Signal) for item in items):
            raise Vo2kitError("A Recording takes a list of one or more vo2kit.Signal.")
        if sport is not None:
            choose("sport", sport, dict.fromkeys(SPORTS))
        vars(self).update(
            signals=items,
            sport=sport,
            format=format,
            start=start,
            warnings=tuple(warnings),
            activity=activity,
            indoor=indoor,
            sessions=tuple(sorted(sessions, key=lambda session: session.start_s)),
            person=person,
            device_vo2max_ml_kg_min=device_vo2max_ml_kg_min,
        )

    @property
    def name(self) -> str | None:
        """The names of the files that it was read from."""
        return ", ".join(dict.fromkeys(s.file for s in self.signals if s.file)) or None

    def of_kind(self, kind: str) -> list[Signal]:
        """Return the signals of one kind."""
        return [signal for signal in self.signals if signal.kind == kind]

    @property
    def start_s(self) -> float:
        """When the first signal starts."""
        return min(signal.start_s for signal in self.signals)

    @property
    def duration_s(self) -> float:
        """The time from the first signal's start to the last one's end."""
        return max(signal.end_s for signal in self.signals) - self.start_s

    def from_zero(self) -> "Recording":
        """Return the same recording, on a clock that starts with it."""
        start_s = self.start_s
        if start_s == 0:
            return self
        start = self.start and self.start + timedelta(seconds=start_s)
        return replace(
            self,
            signals=tuple(signal.shifted(-start_s) for signal in self.signals),
            sessions=tuple(session.shifted(-start_s) for session in self.sessions),
            start=start,
        )

    def split(self) -> list["Recording"]:
        """Return a recording for each session that has samples, on this clock, or else this one."""
        if not self.sessions:
            return [self]
        edges_s = [-math.inf, *(session.start_s for session in self.sessions[1:]), math.inf]
        signals: list[list[Signal]] = [[] for _ in self.sessions]
        for signal in self.signals:
            first, last = (bisect_right(edges_s, s) for s in (signal.start_s, signal.end_s))
            for i in range(first - 1, last):
                if piece := signal.between(edges_s[i], edges_s[i + 1]):
                    signals[i].append(piece)
        return [
            replace(
                self,
                signals=tuple(own),
                sport=session.sport,
                activity=session.activity,
                indoor=session.indoor,
                sessions=(),
            )
            for session, own in zip(self.sessions, signals, strict=True)
            if own
        ]
