"""Plays a finished recording to a streamed method."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._convert import Floats, as_number
from .._frontend.even import on_even_grid, sample_times_s, typical_rate_hz
from ..errors import Vo2kitError, choose
from ..person import Person
from ..recording import Recording, Signal
from ._method import Method, StreamEstimate

_HEART = ("ecg", "rr", "hr", "ppg")
_OUTING = (_HEART, ("acc",), ("speed",), ("altitude",), ("grade",), ("power",))
# Each method takes one signal of each group, the first kind that there is.
_TAKES: dict[str, tuple[tuple[str, ...], ...]] = {
    "treadmill": (_HEART, ("acc",), ("speed",), ("grade",)),
    "ruffier": (_HEART,),
    "squat": (("acc",),),
    "daily": (_HEART, ("acc", "counts")),
    "workout": _OUTING,
    "level": _OUTING,
}
_EVEN = ("acc", "ecg", "ppg")
_LONGEST_BLOCK_S = 3600
_LONGEST_TRACKED_BLOCK_S = 8


def replay(
    recording: Recording, person: Person, method: str, *, block_s: float = 60, **options: Any
) -> StreamEstimate:
    """Return what firmware would estimate, had it been pushed this recording `block_s` at a time.

    Of several heart signals it takes the ECG, else the intervals, else the rate, else the PPG. Of
    several accelerometers it takes the one at `site`, else the treadmill's at the tibia or another
    method's at the wrist, else the first. The options are `Method`'s.
    """
    if not isinstance(recording, Recording):
        raise Vo2kitError("replay() takes a vo2kit.Recording and then a vo2kit.Person.")
    if not 0.001 <= as_number(block_s, "block_s") <= _LONGEST_BLOCK_S:
        raise Vo2kitError(f"block_s is {block_s:g}; give 0.001 to {_LONGEST_BLOCK_S} seconds.")
    config, blocks = blocks_of(recording, method, block_s, options.get("site"))
    streamed = Method(method, person, **(config | options))
    for kind, values, time_s in blocks:
        streamed.push(kind, values, time_s=time_s)
    return streamed.estimate()


def blocks_of(
    recording: Recording, method: str, block_s: float, site: str | None = None
) -> tuple[dict[str, Any], Iterator[tuple[str, Floats, Floats | None]]]:
    """Return the method's options, and each push's kind, values and times."""
    recording = recording.from_zero()
    config: dict[str, Any] = {"sport": recording.sport}
    if method != "squat":
        config["duration_s"] = max(60, recording.duration_s + 2)
    groups = choose("method", method, _TAKES)
    heart = _chosen(recording, _HEART, "") if _HEART in groups else None
    tracked = heart is not None and heart.kind == "ppg"
    if tracked:
        block_s = min(block_s, _LONGEST_TRACKED_BLOCK_S)
        groups = (*groups, ("acc",)) if method == "ruffier" else groups
    site = site or ("tibia" if method == "treadmill" and not tracked else "wrist")
    series = []
    for kinds in groups:
        if signal := _chosen(recording, kinds, site):
            values, time_s, settings = _as_pushed(signal)
            series.append((signal.kind, values, time_s))
            config |= settings
    edges_s = np.append(np.arange(0, recording.duration_s, block_s), np.inf)
    rows = [np.searchsorted(time_s, edges_s) for _, _, time_s in series]
    return config, (
        (kind, values[at[i] : at[i + 1]], None if kind in _EVEN else time_s[at[i] : at[i + 1]])
        for i in range(len(edges_s) - 1)
        for (kind, values, time_s), at in zip(series, rows, strict=True)
        if at[i] < at[i + 1]
    )


def _chosen(recording: Recording, kinds: tuple[str, ...], site: str) -> Signal | None:
    signals = [signal for kind in kinds for signal in recording.of_kind(kind)]
    at_site = [signal for signal in signals if signal.site == site and "acc" in kinds]
    return next(iter(at_site or signals), None)


def _as_pushed(signal: Signal) -> tuple[Floats, Floats, dict[str, Any]]:
    """Return the values, their times, and what the method must be told of them."""
    settings: dict[str, Any] = {"site": signal.site} if signal.kind in ("acc", "counts") else {}
    values, fs_hz = signal.values, signal.fs_hz
    if signal.kind == "counts":
        settings["counts_epoch_s"] = 1 / signal.typical_hz if signal.typical_hz else None
    if signal.kind not in _EVEN:
        return values, signal.times_s(), settings
    if fs_hz is None:
        time_s = sample_times_s(signal)
        if not (fs_hz := typical_rate_hz(time_s)):
            raise Vo2kitError(f"All {signal.kind} samples have the same time. Give each its own.")
        values = on_even_grid(values, time_s, fs_hz, signal.kind)
    if late := round(signal.start_s * fs_hz):
        values = np.concatenate([np.full((late, *values.shape[1:]), np.nan, values.dtype), values])
    return values, np.arange(len(values)) / fs_hz, settings | {f"{signal.kind}_fs_hz": fs_hz}
