"""Kernels for acceleration in g, with gravity, of shape (n, 3)."""

import math
from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _sphere
from ._convert import Floats, Mask, Samples, as_axes, as_count, as_number
from ._epochs import NON_WEAR_S, Epochs, even_edges, long_runs
from ._gravity import require_g
from ._sphere import SensorCalibration
from .errors import Vo2kitError, choose

CountKind: TypeAlias = Literal["integral", "actigraph"]
TiltForm: TypeAlias = Literal["direction", "arcsine"]

DIRECTIONS = ("x", "y", "z", "total")
"""Forward, sideways, up, and the magnitude of those three."""

ACTIVITIES = ("rest", "walk", "run", "cycle")

SENSOR_OF_SITE = {
    "wrist": "wrist",
    **dict.fromkeys(("chest", "waist", "upper_back", "lower_back"), "trunk"),
    **dict.fromkeys(("thigh", "tibia", "foot"), "leg"),
}
"""Which of the activity network's three inputs a site feeds."""

_FORMS = _core.TiltForm.__members__


def magnitude(acc_g: ArrayLike) -> Floats:
    """Return the length of each sample, in g."""
    return _core.magnitude(as_axes(acc_g, "acc_g"))


def tilt_correct(
    acc_g: ArrayLike, *, form: TiltForm = "direction", heading_deg: float = 0.0
) -> Floats:
    """Turn the axes to forward, sideways and up, and take 1 g off the last (Moe-Nilssen 1998).

    "direction" turns the mean acceleration to vertical, so the vertical and the magnitude do not
    depend on how the sensor is worn. "arcsine" is the published form, which needs z roughly up and
    a mean of about 1 g. Gravity cannot tell which way is forward: that is the sensor's x, levelled
    and then turned by `heading_deg` towards its y. One NaN makes the whole result NaN.
    """
    heading_rad = math.radians(as_number(heading_deg, "heading_deg"))
    return _core.tilt_correct(
        as_axes(acc_g, "acc_g"), choose("tilt form", form, _FORMS), heading_rad
    )


def stage_features(
    acc_g: ArrayLike,
    *,
    fs_hz: float,
    cutoff_hz: float = 50.0,
    form: TiltForm = "direction",
    heading_deg: float = 0.0,
) -> dict[str, float]:
    """Low-pass, tilt-correct and take moments, without a copy of the signal.

    The filter is a 4th-order zero-phase Butterworth, left out when the rate is too low to hold
    `cutoff_hz`. For each of `DIRECTIONS` the result has `_mean_g`, `_sd_g`, `_variance_g2`,
    `_rms_g` and `_power_g2` (the mean square), as in "total_variance_g2". The variance divides by
    n. One NaN makes them all NaN.
    """
    means_g, variances_g2 = _core.stage_features(
        as_axes(acc_g, "acc_g"),
        as_number(fs_hz, "fs_hz"),
        as_number(cutoff_hz, "cutoff_hz"),
        choose("tilt form", form, _FORMS),
        math.radians(as_number(heading_deg, "heading_deg")),
    )
    features = {}
    for name, mean, variance in zip(
        DIRECTIONS, means_g.tolist(), variances_g2.tolist(), strict=True
    ):
        power = variance + mean * mean
        features[f"{name}_mean_g"] = mean
        features[f"{name}_sd_g"] = math.sqrt(variance)
        features[f"{name}_variance_g2"] = variance
        features[f"{name}_rms_g"] = math.sqrt(power)
        features[f"{name}_power_g2"] = power
    return features


def contact_times_ms(acc_g: ArrayLike, *, fs_hz: float, form: TiltForm = "direction") -> Floats:
    """Return the ground contact time of each running step, from a sensor on the lower back.

    A contact lasts while the tilt-corrected vertical, low-passed at 15 Hz, is above zero. That is
    the time spent above body weight, somewhat shorter than the foot's time on the ground. Rises
    that stay under 0.25 g are not steps. A NaN is refused.
    """
    return _core.contact_times_ms(
        as_axes(acc_g, "acc_g"), as_number(fs_hz, "fs_hz"), choose("tilt form", form, _FORMS)
    )


def _epochs(acc_g: ArrayLike, fs_hz: float, epoch_s: float) -> Epochs:
    array = as_axes(acc_g, "acc_g")
    edges = even_edges(len(array), fs_hz, epoch_s)
    return Epochs(array, edges, fs_hz * epoch_s, _core.epoch_sums(array, fs_hz, edges))


def activity_counts(
    acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60, kind: CountKind = "integral"
) -> Samples:
    """Return the counts of each whole epoch.

    "integral" is the integral of the rectified acceleration from 0.25 to 9 Hz, summed over the
    axes, in g·s, at any rate from 10 Hz. Rows with a NaN, or of zeros, are missing: the others
    stand for the epoch, which is NaN if they are under half of it. "actigraph" is ActiGraph's
    integers for each axis, at 30, 40, ..., 100 Hz; it refuses a NaN.
    """
    if choose("kind of counts", kind, {"integral": True, "actigraph": False}):
        epochs = _epochs(acc_g, fs_hz, epoch_s)
        return (epochs.movement_g * epoch_s).astype(epochs.acc_g.dtype)
    array = as_axes(acc_g, "acc_g")
    count = len(even_edges(len(array), fs_hz, epoch_s)) - 1
    seconds = as_count(int(epoch_s) if epoch_s % 1 == 0 else epoch_s, "epoch_s")
    return _core.actigraph_counts(array, fs_hz, seconds, count)


def _lengths(acc_g: ArrayLike, fs_hz: float, epoch_s: float, column: int) -> Floats:
    array = as_axes(acc_g, "acc_g")
    found = _core.epoch_lengths(array, even_edges(len(array), fs_hz, epoch_s))
    enough = found[:, 0] >= fs_hz * epoch_s / 2
    return np.where(enough, found[:, column], np.nan).astype(array.dtype)


def calibrate(acc_g: ArrayLike, *, fs_hz: float) -> SensorCalibration:
    """Find each axis's gain and offset from the recording's still periods (van Hees et al. 2014).

    Those are the epochs of 10 s with an SD under 13 mg on every axis. They must reach 0.3 g along
    both ends of each axis, or the orientations are too few, which is an error. Unlike the paper,
    this does not correct for temperature. The result's `apply` returns calibrated samples.
    """
    epochs = _epochs(acc_g, fs_hz, _sphere.EPOCH_S)
    require_g(epochs.acc_g, fs_hz)
    return _sphere.calibration_of(epochs, _sphere.gauss_newton)


def enmo(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 5) -> Floats:
    """Return each whole epoch's mean of the length less 1 g, with what is negative as 0, in g.

    An error in the sensor's gain goes straight into it, so `calibrate` the samples first.
    """
    return _lengths(acc_g, fs_hz, epoch_s, 1)


def mad(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 5) -> Floats:
    """Return each whole epoch's mean distance of the length from its mean, in g."""
    return _lengths(acc_g, fs_hz, epoch_s, 2)


def non_wear(
    acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60, least_s: float = NON_WEAR_S
) -> Mask:
    """Tell which epochs are in `least_s` on end of an SD under 13 mg on two axes, or of no data."""
    epochs = _epochs(acc_g, fs_hz, epoch_s)
    idle = epochs.still | np.isnan(epochs.samples)
    return long_runs(idle, as_number(least_s, "least_s") / epoch_s)


def clipping(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60) -> Mask:
    """Tell which epochs reach the end of the sensor's range, as found from where samples pile up.

    Samples that were rotated or resampled no longer pile up.
    """
    return _epochs(acc_g, fs_hz, epoch_s).clipped


def activity_probabilities(acc_g: Mapping[str, ArrayLike], *, fs_hz: float) -> Floats:
    """Return the probability of each of `ACTIVITIES`, in a row per whole 10 s.

    `acc_g` has a signal for one to three sites, worn any way round, with one start and one rate of
    20 Hz or more. A sensor that lacks a sample in 10 s is left out there; with none left, the row
    is NaN. The rows end with the shortest signal.
    """
    if not isinstance(acc_g, Mapping) or not acc_g:
        raise Vo2kitError("Give the acceleration by site, as in {'wrist': acc_g}.")
    fs_hz = as_number(fs_hz, "fs_hz")
    arrays: dict[str, Floats] = {}
    for site, values in acc_g.items():
        sensor = choose("sensor site", site, SENSOR_OF_SITE)
        if sensor in arrays:
            raise Vo2kitError(f"Two of the sites are on the {sensor}. Give one of them.")
        arrays[sensor] = as_axes(values, f"The {site} acceleration")
        require_g(arrays[sensor], fs_hz)
    rows, dtype = min(map(len, arrays.values())), np.result_type(*arrays.values())
    wrist_g, trunk_g, leg_g = (
        arrays.get(sensor, np.empty((0, 3)))[:rows].astype(dtype, copy=False)
        for sensor in ("wrist", "trunk", "leg")
    )
    return _core.activity_probabilities(wrist_g, trunk_g, leg_g, fs_hz)


def classify_activity(acc_g: Mapping[str, ArrayLike], *, fs_hz: float) -> NDArray[np.str_]:
    """Return the likeliest of `ACTIVITIES` in each whole 10 s, or "unknown" without any sensor.

    See `activity_probabilities`. Any other activity is taken for one of the four.
    """
    found = activity_probabilities(acc_g, fs_hz=fs_hz)
    return np.where(np.isnan(found[:, 0]), "unknown", np.array(ACTIVITIES)[found.argmax(axis=1)])
