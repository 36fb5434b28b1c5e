"""A still sensor measures 1 g, so its gains and offsets put the still epochs on the unit sphere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._convert import Floats, as_axes
from ._epochs import STILL_SD_G, Epochs
from .errors import Vo2kitError

EPOCH_S = 10
NEAR_G = 0.01
"""An epoch further from the sphere weighs less, and a fit must bring the mean this near."""

_REACH_G = 0.3
_LARGEST_G = 2
# Six faces give 1.4. Below this, an error of 3 mg in an epoch could move a gain by 1 %.
_LEAST_SPREAD = 0.3
_MOST_STEPS = 100


@dataclass(frozen=True)
class SensorCalibration:
    """The true acceleration is `gain * acc_g + offset_g`, on each axis."""

    gain: Floats
    offset_g: Floats
    error_before_g: float
    """The mean distance of the still epochs from 1 g."""
    error_after_g: float
    still_epochs: int

    def apply(self, acc_g: ArrayLike) -> Floats:
        """Return calibrated samples. A row of zeros is missing, and stays so."""
        array = as_axes(acc_g, "acc_g")
        calibrated_g = array * self.gain.astype(array.dtype)
        calibrated_g += self.offset_g.astype(array.dtype)
        calibrated_g[(array[:, 0] == 0) & (array[:, 1] == 0) & (array[:, 2] == 0)] = 0
        return calibrated_g


def calibration_of(
    epochs: Epochs, fit: Callable[[Floats], tuple[Floats, Floats]]
) -> SensorCalibration:
    """Pick the still epochs, fit gains and offsets to them, and check the result."""
    still = (epochs.variance_g2 < STILL_SD_G**2) & (abs(epochs.mean_g) < _LARGEST_G)
    still_g = epochs.mean_g[still.all(axis=1)]
    # Idle sleep repeats one sample, which must count once.
    still_g = still_g[(abs(np.diff(still_g, axis=0, prepend=0)) > 1e-6).any(axis=1)]
    _require_orientations(still_g)
    gain, offset_g = fit(still_g)
    before_g, after_g = (
        float(abs(np.linalg.norm(g, axis=1) - 1).mean())
        for g in (still_g, gain * still_g + offset_g)
    )
    # Shrinking every epoch to one point of the sphere would fit too.
    if not (after_g < NEAR_G and (gain > 0.5).all()):
        raise Vo2kitError(
            f"No gains and offsets bring the still periods within {1000 * NEAR_G:.0f} mg of 1 g. "
            "Check that the samples are raw, and from one sensor."
        )
    return SensorCalibration(gain, offset_g, before_g, after_g, len(still_g))


def _require_orientations(still_g: Floats) -> None:
    lacking = [
        f"{name}{axis}"
        for axis, along_g in zip("xyz", still_g.T, strict=True)
        for name, sign in (("+", 1), ("-", -1))
        if not (sign * along_g > _REACH_G).any()
    ]
    found = f"no still period has {_REACH_G} g along {', '.join(lacking)}"
    if not lacking:
        # Two opposite postures can reach both ends of every axis, and yet settle nothing.
        postures_g = still_g[np.unique(np.round(4 * still_g), axis=0, return_index=True)[1]]
        slopes = np.hstack([np.square(postures_g), postures_g])
        if np.linalg.eigvalsh(slopes.T @ slopes)[0] >= _LEAST_SPREAD**2:
            return
        found = "its still periods are too much alike"
    raise Vo2kitError(
        f"There are too few orientations to calibrate the sensor: {found}. Use a longer recording, "
        "or rest the sensor on each of its six sides for half a minute."
    )


def gauss_newton(still_g: Floats) -> tuple[Floats, Floats]:
    """Minimise what the paper's closest-point iteration does, in a few steps for its hundreds."""
    gain, offset_g = np.ones(3), np.zeros(3)
    for _ in range(_MOST_STEPS):
        moved_g = gain * still_g + offset_g
        length_g = np.linalg.norm(moved_g, axis=1)
        outward = moved_g / np.maximum(length_g, 1e-9)[:, None]
        slopes = np.hstack([outward * still_g, outward])
        weighted = slopes.T / np.maximum(abs(length_g - 1), NEAR_G)
        step = np.linalg.lstsq(weighted @ slopes, weighted @ (1 - length_g), rcond=None)[0]
        gain, offset_g = gain + step[:3], offset_g + step[3:]
        if abs(step).max() < 1e-9:
            break
    return gain, offset_g
