"""The 60 s windows of waking, worn time with a sound heart rate."""

import math
from dataclasses import dataclass

import numpy as np

from .._convert import Floats, Mask
from ..errors import Vo2kitError
from ..models.calibration import Calibration
from ..recording import HEART_KINDS, Recording, Signal
from ._doubts import Doubt
from ._heart_rate import HeartRate, heart_rate, no_heart_rate
from ._wear import EPOCH_S, wear_of

_WINDOW_EPOCHS = 6
_LEAST_EPOCHS = 5
_WAKING_BPM = (35, 220)
_LEAST_PULSE_QUALITY = 0.15
# A source is not even read if better ones cover this share of its time.
_COVERED = 0.9


@dataclass(frozen=True)
class Windows:
    """Each valid window, and an account of all the recording's time."""

    time_s: Floats
    """Of each one's middle."""
    movement_g: Floats
    hr_bpm: Floats
    hours: dict[str, float]
    """Valid, and left out for each reason, named as features."""
    valid_s: Floats
    """The start of each epoch that counts as valid."""
    clipped_share: float
    signal: Signal
    heart_doubts: list[Doubt]


def valid_windows(recording: Recording, calibration: Calibration, step_s: float) -> Windows:
    """Measure each epoch, leave out those that do not count, and average the rest in windows."""
    signals = _wrist_signals(recording)
    bpm, heart_doubts = _heart_each_epoch(recording)
    wear = wear_of(signals, len(bpm))

    non_wear = wear.non_wear()
    worn = np.isfinite(wear.amount) & ~non_wear
    asleep = wear.asleep(worn)
    valid = worn & ~asleep & np.isfinite(bpm)
    left_out = {"non_wear": non_wear, "sleep": asleep, "no_heart_rate": worn & ~asleep & ~valid}
    hours = {
        f"{n}_hours": int(m.sum()) * EPOCH_S / 3600 for n, m in {"valid": valid, **left_out}.items()
    }
    hours["missing_hours"] = max(0.0, recording.duration_s / 3600 - sum(hours.values()))

    step = round(step_s / EPOCH_S)
    counts = _window_sums(valid, valid, step)
    kept = np.flatnonzero(counts >= _LEAST_EPOCHS)
    amount, hr_bpm = (_window_sums(x, valid, step)[kept] / counts[kept] for x in (wear.amount, bpm))
    return Windows(
        time_s=EPOCH_S * (kept * step + _WINDOW_EPOCHS / 2),
        movement_g=amount if signals[0].kind == "acc" else calibration.movement_g(amount),
        hr_bpm=hr_bpm,
        hours=hours,
        valid_s=np.flatnonzero(valid) * float(EPOCH_S),
        clipped_share=float(wear.clipped[valid].mean()) if valid.any() else 0.0,
        signal=signals[0],
        heart_doubts=heart_doubts,
    )


def _wrist_signals(recording: Recording) -> list[Signal]:
    """Return those of one kind and site: the wrist if there is one, and raw samples first."""
    moving = recording.of_kind("acc") + recording.of_kind("counts")
    if not moving:
        raise Vo2kitError(
            "The daily method needs a wrist's acceleration or ActiGraph counts, and the recording "
            "has neither. Add that file as wrist=FILE."
        )
    best = next((s for site in ("wrist", None) for s in moving if s.site == site), moving[0])
    return [s for s in moving if (s.kind, s.site) == (best.kind, best.site)]


def _heart_each_epoch(recording: Recording) -> tuple[Floats, list[Doubt]]:
    """Fill each epoch from the best source that is sound in it. Days outlast any one strap."""
    bpm: Floats = np.empty(0)
    doubts: list[Doubt] = []
    errors, most = [], 0
    for signal in (s for kind in HEART_KINDS for s in recording.of_kind(kind)):
        span = bpm[int(signal.start_s // EPOCH_S) : int(signal.end_s // EPOCH_S)]
        if np.isfinite(span).sum() * EPOCH_S > _COVERED * (signal.end_s - signal.start_s):
            continue
        try:
            heart = heart_rate(Recording([signal, *recording.of_kind("acc")]))
            assert heart is not None
            found = [*heart.check_corrections(), *heart.check_cadence_lock()]
        except Vo2kitError as error:
            errors.append(error)
            continue
        own = _sound_means(heart)
        bpm = np.pad(bpm, (0, max(0, len(own) - len(bpm))), constant_values=np.nan)
        new = np.isnan(bpm[: len(own)]) & np.isfinite(own)
        np.copyto(bpm[: len(own)], own, where=new)
        if (count := int(new.sum())) > most:
            doubts, most = found, count
    if len(bpm) == 0:
        raise errors[0] if errors else no_heart_rate("The daily method")
    return bpm, doubts


def _sound_means(heart: HeartRate) -> Floats:
    """Return each epoch's mean, or NaN unless half of its seconds are sound."""
    sound = (heart.bpm >= _WAKING_BPM[0]) & (heart.bpm <= _WAKING_BPM[1])
    if heart.quality is not None:
        sound &= heart.quality >= _LEAST_PULSE_QUALITY
    for start_s, end_s in heart.frozen_s:
        sound[round(start_s) : round(end_s)] = False
    seconds = np.zeros((math.ceil(len(sound) / EPOCH_S), EPOCH_S))
    np.copyto(seconds.ravel()[: len(sound)], heart.bpm, where=sound)
    total, count = (x @ np.ones(EPOCH_S) for x in (seconds, seconds > 0))
    return np.asarray(total / np.where(count >= EPOCH_S / 2, count, np.nan))


def _window_sums(x: Floats | Mask, valid: Mask, step: int) -> Floats:
    totals: Floats = np.cumsum(np.append(0, np.where(valid, x, 0.0)))
    return (totals[_WINDOW_EPOCHS:] - totals[:-_WINDOW_EPOCHS])[::step]
