"""Units that a file does not state, where its values leave no doubt."""

import numpy as np

from .._convert import Floats
from .._gravity import LEAST_GRAVITY_G, gravity
from ..beats import HUMAN_RR_MS
from ..errors import Vo2kitError
from .units import FACTORS, unit_needed

# A running leg's mean is up to 1.65 g long.
_GRAVITY_G = (0.7, 1.7)
# Correlations: of neighbouring steps, and of a window with itself. In 900 stretches of real beat
# intervals they reached 0.32 and 0.74.
_SMOOTH, _REPEATING = 0.4, 0.75
_WINDOWS = (128, 512, 2048)
_BEATS_PER_BREATH = 13
_JUDGED_VALUES = 20_000


def acceleration_unit(acc: Floats, fs_hz: float, *, linear: bool) -> str:
    """Return the unit in which the samples hold 1 g. Phones give m/s² when they remove it."""
    size = gravity(acc, fs_hz)
    if linear or size < LEAST_GRAVITY_G:
        return "m/s2"
    for name, factor in FACTORS["acc"].items():
        if _GRAVITY_G[0] <= size * factor <= _GRAVITY_G[1]:
            return name
    raise unit_needed(
        "acc", f"The acceleration has no unit, and its mean of {size:.4g} is 1 g in none"
    )


def interval_unit(rr: Floats) -> str:
    """Return the unit in which the values are a heart's intervals."""
    known = rr[np.isfinite(rr)]
    usual = float(np.median(known))
    if len(known) > 20 and (np.diff(known) > 0).all():
        raise Vo2kitError(
            "The values only rise, so they look like the beats' times. Give the intervals between "
            "them."
        )
    for name, factor in FACTORS["rr"].items():
        if HUMAN_RR_MS[0] <= usual * factor <= HUMAN_RR_MS[1]:
            return name
    raise Vo2kitError(
        f"The values are about {usual:.4g}, which are beat intervals neither in ms nor in s. If "
        "they are heart rates, say so, as in --column hr=1 --rate 1; --column rr= leaves them out."
    )


def require_no_waveform(values: Floats) -> None:
    """Refuse a column without a name that is smooth, or repeats itself, as no heart's beats do."""
    some = values[np.isfinite(values)][:_JUDGED_VALUES]
    if len(some) < _WINDOWS[0]:
        return
    steps = np.diff(some) - np.diff(some).mean()
    smooth = min(0.8 * steps[1:] @ steps[:-1], steps[2:] @ steps[:-2]) > _SMOOTH * (steps @ steps)
    if smooth or any(_repetition(some, size) > _REPEATING for size in _WINDOWS):
        raise Vo2kitError(
            "Its one column has no name, and looks like a waveform, not like beat intervals. Say "
            "what it is: --column ppg=1 --rate 100, --column ecg=1 --rate 250, or --column rr=1."
        )


def _repetition(values: Floats, size: int) -> float:
    """Return how well the usual window matches itself a cycle later, if breathing is not why."""
    if len(values) < 3 * size:
        return 0.0
    windows, reach = values[: len(values) // size * size].reshape(-1, size), size // 4
    totals = np.cumsum(windows, axis=1)
    swings = windows[:, reach // 2 : -reach // 2] - (totals[:, reach:] - totals[:, :-reach]) / reach
    swings -= swings.mean(axis=1, keepdims=True)
    sums = np.fft.irfft(abs(np.fft.rfft(swings, 2 * size)) ** 2)[:, : size // 2]
    alike = sums / np.maximum(sums[:, :1], 1e-30) / (1 - np.arange(size // 2) / swings.shape[1])
    later = np.where(np.maximum.accumulate(alike < 0, axis=1), alike, 0)
    best, by_breath = later.max(axis=1), later[:, :_BEATS_PER_BREATH].max(axis=1)
    return float(np.median(np.where(by_breath > 0.6 * best, 0, best)))
