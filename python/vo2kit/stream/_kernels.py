"""The streaming kernels."""

from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _stream
from .._convert import Floats, Indices, as_axes, as_count, as_floats, as_number, as_series
from ..errors import Vo2kitError, choose
from ..models._for_c import SIGNALS
from ..motion import SENSOR_OF_SITE, CountKind
from ._abi import COUNT_KINDS, SENSORS


class Filter:
    """`dsp.sosfilt`, a block at a time."""

    def __init__(self, sos: ArrayLike, *, channels: int = 1) -> None:
        sections = as_floats(sos, "sos")
        if sections.ndim != 2 or sections.shape[1] != 6:
            raise Vo2kitError(f"sos has the shape {sections.shape}; give rows of six.")
        self._channels = as_count(channels, "channels")
        self._native = _stream.Filter(sections, self._channels)

    def settle(self, x: ArrayLike) -> None:
        """Skip the start-up transient, as if the channels had always been at `x`."""
        self._native.settle(self._rows([np.atleast_1d(x)]))

    def process(self, x: ArrayLike) -> Floats:
        """Return the next block, filtered. It has a column for each channel."""
        return self._native.process(self._rows(x))

    def _rows(self, x: ArrayLike) -> Floats:
        rows = as_floats(x, "x")
        if (rows.shape[1:] or (1,)) != (self._channels,):
            raise Vo2kitError(f"x has the shape {rows.shape}, not (samples, {self._channels}).")
        return rows


class MovingAverage:
    """The mean of the last `window` samples, or of all so far while there are fewer."""

    def __init__(self, window: int) -> None:
        self._native = _stream.Average(as_count(window, "window"))

    def process(self, x: ArrayLike) -> Floats:
        """Return the mean that ends at each sample."""
        return self._native.process(as_series(x, "x"))


class Tilt:
    """`motion.tilt_correct`, with up as the direction of the mean of all that it has learned."""

    def __init__(self, *, heading_deg: float = 0.0) -> None:
        self._native = _stream.Tilt(as_number(heading_deg, "heading_deg"))

    def learn(self, acc_g: ArrayLike) -> None:
        """Add samples to the mean. Missing ones are left out."""
        self._native.learn(as_axes(acc_g, "acc_g"))

    def correct(self, acc_g: ArrayLike) -> Floats:
        """Return forward, sideways and up, with 1 g taken off the last."""
        return self._native.correct(as_axes(acc_g, "acc_g"))


class Counts:
    """`motion.activity_counts`, a block at a time."""

    def __init__(self, *, fs_hz: float, epoch_s: float = 60, kind: CountKind = "integral") -> None:
        number = choose("kind of counts", kind, COUNT_KINDS)
        self._shape = (-1, 3) if kind == "actigraph" else (-1,)
        self._native = _stream.Counts(
            number, as_number(fs_hz, "fs_hz"), as_number(epoch_s, "epoch_s")
        )

    def push(self, acc_g: ArrayLike) -> Floats:
        """Return the epochs that this block completes. ActiGraph's are NaN where a sample is."""
        return self._native.push(as_axes(acc_g, "acc_g")).reshape(self._shape)


class BeatDetector:
    """The causal detector of an ECG, or of a PPG at rest."""

    def __init__(self, kind: Literal["ecg", "ppg"], *, fs_hz: float) -> None:
        signal = choose("kind of signal", kind, {name: SIGNALS[name] for name in ("ecg", "ppg")})
        self._native = _stream.Detector(signal, as_number(fs_hz, "fs_hz"))

    def push(self, x: ArrayLike) -> tuple[Indices, Floats]:
        """Return the new beats' samples, from the first that was pushed, and their intervals in ms.

        An interval is NaN for the first beat, and after a bad stretch.
        """
        beats = self._native.push(as_series(x, "x"))
        indices = np.array([index for index, _ in beats], dtype=np.int64)
        return indices, np.array([rr_ms for _, rr_ms in beats], dtype=np.float32)


class PulseTracker:
    """The causal form of `beats.ppg_heart_rate`, for a PPG of 20 Hz or more."""

    def __init__(self, *, fs_hz: float) -> None:
        rate_hz = as_number(fs_hz, "fs_hz")
        self._native = _stream.PulseTracker(rate_hz, rate_hz)

    def push(self, ppg: ArrayLike, acc_g: ArrayLike) -> Floats:
        """Return the rate in bpm of each 8 s window that this block completes. They are 2 s apart.

        `acc_g` is the same wrist's acceleration, at the same rate. A window is NaN if the pulse is
        in doubt, or if over an eighth of either signal is missing.
        """
        x, axes_g = as_series(ppg, "ppg"), as_axes(acc_g, "acc_g")
        if len(x) != len(axes_g):
            raise Vo2kitError(
                f"ppg has {len(x)} samples and acc_g {len(axes_g)}. Push them side by side, at one "
                "rate."
            )
        return self._native.push(x, axes_g)[:, 1].astype(np.float32)


class ActivityClassifier:
    """`motion.activity_probabilities`, a block at a time."""

    def __init__(self, sites: Iterable[str], *, fs_hz: float) -> None:
        names = [sites] if isinstance(sites, str) else list(sites)
        self._sites = {choose("sensor site", site, SENSOR_OF_SITE): site for site in names}
        if not names or len(self._sites) < len(names):
            raise Vo2kitError("Give one to three sites: of the wrist, the trunk and the leg.")
        sensors = sum(SENSORS[sensor] for sensor in self._sites)
        self._native = _stream.Activity(sensors, as_number(fs_hz, "fs_hz"))

    def push(self, acc_g: Mapping[str, ArrayLike]) -> Floats:
        """Return a row of probabilities for each 10 s that this block completes."""
        if not isinstance(acc_g, Mapping) or set(acc_g) != set(self._sites.values()):
            raise Vo2kitError(f"Give a block for each of {', '.join(self._sites.values())}.")
        blocks = {sensor: as_axes(acc_g[site], site) for sensor, site in self._sites.items()}
        lengths = {len(block) for block in blocks.values()}
        if len(lengths) > 1:
            raise Vo2kitError("The sites' blocks differ in length. Push them side by side.")
        wrist_g, trunk_g, leg_g = map(blocks.get, SENSORS)
        return self._native.push(wrist_g, trunk_g, leg_g, lengths.pop())
