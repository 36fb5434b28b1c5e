"""Heart beats and the intervals between them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._convert import Floats, Indices, as_axes, as_number, as_samples, as_series
from .errors import Vo2kitError, choose

EcgDetector: TypeAlias = Literal["ensemble", "wavelet", "phasor", "stockwell", "causal"]

_DETECTORS = _core.EcgDetector.__members__
HUMAN_RR_MS = (240, 3000)
_MOST_USUAL_G = 6


@dataclass(frozen=True, eq=False)
class BeatReview:
    """The beats of an ECG or a PPG, and the stretches in which none could be found."""

    indices: Indices
    unusable: Indices
    """A row for each missing, flat, saturated or noisy stretch: its first sample, and its end."""
    samples: int
    fs_hz: float

    @property
    def usable(self) -> NDArray[np.bool_]:
        """The quality mask: False for each sample of an unusable stretch."""
        mask = np.ones(self.samples, dtype=bool)
        for first, end in self.unusable.tolist():
            mask[first:end] = False
        return mask

    @property
    def rr_ms(self) -> Floats:
        """The interval from each beat to the next, or NaN if it crosses an unusable stretch."""
        begun = np.searchsorted(self.unusable[:, 0], self.indices[1:], side="right")
        ended = np.searchsorted(self.unusable[:, 1], self.indices[:-1], side="right")
        return np.where(begun > ended, np.nan, np.diff(self.indices) * 1000 / self.fs_hz)


@dataclass(frozen=True, eq=False)
class RateReview:
    """The heart rate in each window of a PPG, and how far to trust it."""

    bpm: Floats
    """NaN where the signal is missing, or a still wrist shows no pulse."""
    quality: Floats
    """1 where the pulse shows clearly, down to 0 where motion hides it and the rate is a guess."""
    time_s: Floats
    """The middle of each window."""


@dataclass(frozen=True, eq=False)
class RrReview:
    """Mended beat intervals, and what was wrong with the raw ones."""

    rr_ms: Floats
    """NaN marks a hole."""
    time_s: Floats
    """When each interval ends, from the start of the first. It keeps the raw series' clock."""
    missed: int
    """Beats put back into an interval that was 2 to 5 times the usual one."""
    extra: int
    """False beats taken out."""
    ectopic: int
    """Early or late beats moved midway between their neighbours."""
    outliers: int
    """Other odd intervals, replaced by the median of their neighbours."""
    holes: int
    """Missing values (NaN, zero or less), and pauses too long to fill."""

    @property
    def corrected(self) -> int:
        """The number of beats that were put back, taken out, moved or replaced."""
        return self.missed + self.extra + self.ectopic + self.outliers


def detect_ecg(x: ArrayLike, *, fs_hz: float, detector: EcgDetector = "ensemble") -> Indices:
    """Return the sample of each QRS complex's largest deflection.

    It takes any unit and polarity, rates from 100 Hz up, and hearts up to 220 bpm. Missing, flat,
    saturated and noisy stretches give no beats; `review_ecg` says where they are.

    "ensemble" is a vote of the detectors "wavelet", "phasor" and "stockwell", after Smital et al.
    2020. We depart from it in weighing their evidence with a small fitted network, and in choosing
    the beats by their rhythm too. "causal" is the simpler detector for firmware, which decides
    within 0.35 s and skips the first 1.5 s.
    """
    return review_ecg(x, fs_hz=fs_hz, detector=detector).indices


def review_ecg(x: ArrayLike, *, fs_hz: float, detector: EcgDetector = "ensemble") -> BeatReview:
    """Return the beats of `detect_ecg`, with the quality mask and the intervals."""
    ecg, rate_hz = as_samples(x, "The ECG"), as_number(fs_hz, "fs_hz")
    found = _core.detect_ecg(ecg, rate_hz, choose("ECG detector", detector, _DETECTORS))
    return BeatReview(*found, len(ecg), rate_hz)


def detect_ppg(x: ArrayLike, *, fs_hz: float) -> Indices:
    """Return the sample of each pulse's systolic maximum, in a PPG at rest from 20 Hz up.

    A PPG that is plainly upside down, as raw light intensity is, gives its minima. Missing, flat,
    saturated and noisy stretches give no beats; `review_ppg` says where they are. Rhythmic motion
    looks like a pulse: on a moving wrist use `ppg_heart_rate`.
    """
    return review_ppg(x, fs_hz=fs_hz).indices


def review_ppg(x: ArrayLike, *, fs_hz: float) -> BeatReview:
    """Return the beats of `detect_ppg`, with the quality mask and the intervals."""
    ppg, rate_hz = as_samples(x, "The PPG"), as_number(fs_hz, "fs_hz")
    return BeatReview(*_core.detect_ppg(ppg, rate_hz), len(ppg), rate_hz)


def ppg_heart_rate(
    ppg: ArrayLike,
    *,
    fs_hz: float,
    acc_g: ArrayLike | None = None,
    window_s: float = 8,
    step_s: float = 2,
) -> Floats:
    """Return the heart rate in bpm of each whole window, from about 35 to 235.

    Window k begins at k * `step_s`. `acc_g` is the same wrist's acceleration at the same rate;
    without it, a stride can be taken for the pulse. A window is NaN if over an eighth of it is
    missing, or if no pulse shows around it. Where a stride or a brief movement hides the pulse, the
    rate is a guess: `review_ppg_heart_rate` gives each window's quality.
    """
    return review_ppg_heart_rate(
        ppg, fs_hz=fs_hz, acc_g=acc_g, window_s=window_s, step_s=step_s
    ).bpm


def review_ppg_heart_rate(
    ppg: ArrayLike,
    *,
    fs_hz: float,
    acc_g: ArrayLike | None = None,
    window_s: float = 8,
    step_s: float = 2,
) -> RateReview:
    """Return the rates of `ppg_heart_rate`, with their quality and their times."""
    x = as_series(ppg, "The PPG")
    axes_g = np.empty((0, 0)) if acc_g is None else _checked_g(as_axes(acc_g, "acc_g"))
    window_s, step_s = as_number(window_s, "window_s"), as_number(step_s, "step_s")
    bpm, quality = _core.ppg_heart_rate(
        x, axes_g.astype(x.dtype, copy=False), as_number(fs_hz, "fs_hz"), window_s, step_s
    )
    time_s = window_s / 2 + step_s * np.arange(len(bpm), dtype=np.float64)
    return RateReview(bpm.astype(x.dtype), quality.astype(x.dtype), time_s)


def _checked_g(acc_g: Floats) -> Floats:
    lengths_g = _core.magnitude(acc_g[:: len(acc_g) // 1000 + 1])
    lengths_g = lengths_g[np.isfinite(lengths_g)]
    if len(lengths_g) and (usual_g := np.median(lengths_g)) > _MOST_USUAL_G:
        raise Vo2kitError(
            f"The acceleration is about {usual_g:.4g} g, where gravity is 1. Give it in g: divide "
            "m/s² by 9.81, or mg by 1000."
        )
    return acc_g


def correct_rr(rr_ms: ArrayLike) -> Floats:
    """Return beat intervals with missed, extra and ectopic beats mended, and NaN for holes.

    `review_rr` gives their times and the counts too.
    """
    return review_rr(rr_ms).rr_ms


def review_rr(rr_ms: ArrayLike) -> RrReview:
    """Mend beat intervals, and count the faults.

    Each interval is judged against the median of the 15 around it. The tolerance is 15 to 30 %,
    following their beat-to-beat variation, so that the heart's rhythm with breathing is kept.
    """
    intervals_ms = as_series(rr_ms, "rr_ms")
    _require_milliseconds(intervals_ms)
    return RrReview(*_core.correct_rr(intervals_ms))


def _require_milliseconds(rr_ms: Floats) -> None:
    present = rr_ms[np.isfinite(rr_ms) & (rr_ms > 0)]
    if len(present) == 0:
        return
    usual = float(np.median(present))
    if HUMAN_RR_MS[0] <= usual <= HUMAN_RR_MS[1]:
        return
    if usual < 10:
        advice = "They look like seconds: multiply them by 1000"
    elif usual < HUMAN_RR_MS[0]:
        advice = "They look like heart rates in bpm, or like sample counts: convert them to ms"
    else:
        advice = "They may be microseconds, or the beats' times: give the intervals in ms"
    raise Vo2kitError(f"The beat intervals are about {usual:.4g} ms, which no heart has. {advice}.")
