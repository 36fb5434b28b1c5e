"""How much gravity an accelerometer's samples hold."""

import numpy as np

from ._convert import Floats
from .errors import Vo2kitError
from .recording import Signal

LEAST_GRAVITY_G = 0.5
# A running leg's mean is up to 1.65 g long, through the centripetal acceleration of the swing.
MOST_GRAVITY_G = 3.0

_PLACES = 200
_MOST_IN_A_LOOK = 64


def gravity(acc: Floats, fs_hz: float) -> float:
    """Return the usual length of the mean over 2 s, in the samples' own unit."""
    length = int(np.clip(2 * fs_hz, 1, len(acc)))
    places = min(_PLACES, 1 + 4 * len(acc) // max(1, length))
    firsts = np.linspace(0, len(acc) - length, places).astype(np.int64)
    looks = acc[firsts[:, None] + np.arange(0, length, 1 + length // _MOST_IN_A_LOOK)]
    sizes = np.abs(looks) @ np.ones(3)
    known = np.isfinite(sizes) & (sizes > 0)
    counts = known.sum(axis=1)
    sums = np.einsum("ijk->ik", np.where(known[..., None], looks, 0), dtype=np.float64)
    lengths = np.linalg.norm(sums[counts > 0], axis=1) / counts[counts > 0]
    return float(np.median(lengths)) if len(lengths) else 1.0


def has_gravity(acc: Signal) -> bool:
    """Tell raw acceleration from what a phone calls linear."""
    return gravity(next(acc.pieces()), acc.typical_hz) >= LEAST_GRAVITY_G


def require_g(acc: Floats, fs_hz: float) -> None:
    """Refuse acceleration that is not in g with gravity, and name the likely unit."""
    gravity_g = gravity(acc, fs_hz)
    if LEAST_GRAVITY_G <= gravity_g <= MOST_GRAVITY_G:
        return
    if gravity_g < LEAST_GRAVITY_G:
        advice = "Gravity seems to have been removed: export the raw acceleration, with gravity"
    elif gravity_g < 25:
        advice = "It looks like m/s²: divide it by 9.81"
    elif 700 < gravity_g < 2000:
        advice = "It looks like mg: divide it by 1000"
    else:
        advice = "It may be the sensor's raw counts: convert it to g"
    raise Vo2kitError(f"The acceleration averages {gravity_g:.4g} g, where gravity is 1. {advice}.")
