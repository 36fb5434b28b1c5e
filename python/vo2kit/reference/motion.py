"""The twin of `vo2kit.motion`."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _sphere
from .._convert import Floats, Mask, Samples, as_axes
from .._epochs import NON_WEAR_S, long_runs
from .._gravity import require_g
from .._sphere import SensorCalibration
from ..errors import Vo2kitError
from ..motion import ACTIVITIES, DIRECTIONS, SENSOR_OF_SITE, CountKind, TiltForm
from . import _counts, _network, dsp


def magnitude(acc_g: ArrayLike) -> Floats:
    """Take the Euclidean norm of each sample."""
    return np.asarray(np.sqrt(np.square(as_axes(acc_g, "acc_g")).sum(axis=1)))


def tilt_correct(
    acc_g: ArrayLike, *, form: TiltForm = "direction", heading_deg: float = 0.0
) -> Floats:
    """Rotate about the sideways axis, then the forward one, then the vertical."""
    array = as_axes(acc_g, "acc_g")
    if len(array) == 0 or not np.isfinite(array).all():
        return np.full_like(array, np.nan)
    a, m, v = array.astype(np.float64).T
    if 9 < np.linalg.norm([a.mean(), m.mean(), v.mean()]) < 17 and len(array) >= 50:
        raise Vo2kitError("The acceleration looks like m/s².")
    if form == "direction":
        pitch = np.arctan2(a.mean(), v.mean())
        roll = np.arctan2(m.mean(), np.hypot(a.mean(), v.mean()))
    elif max(abs(a.mean()), abs(m.mean())) <= 1:
        pitch, roll = np.arcsin(a.mean()), np.arcsin(m.mean())
    else:
        raise Vo2kitError("The arcsine tilt correction needs the x and y means within 1 g.")
    a, v = _turn(a, v, pitch)
    m, v = _turn(m, v, roll)
    m, a = _turn(m, a, np.radians(heading_deg))
    return np.stack([a, m, v - 1], axis=1).astype(array.dtype)


def _turn(a: Floats, b: Floats, angle: float) -> tuple[Floats, Floats]:
    return a * np.cos(angle) - b * np.sin(angle), a * np.sin(angle) + b * np.cos(angle)


def _lowpass(x: Floats, cutoff_hz: float, fs_hz: float) -> Floats:
    if len(x) == 0:
        raise Vo2kitError("The signal has no samples.")
    if cutoff_hz >= 0.49 * fs_hz:
        return x
    return dsp.sosfiltfilt(dsp.butter(4, cutoff_hz, fs_hz=fs_hz), x)


def stage_features(
    acc_g: ArrayLike,
    *,
    fs_hz: float,
    cutoff_hz: float = 50.0,
    form: TiltForm = "direction",
    heading_deg: float = 0.0,
) -> dict[str, float]:
    """Filter, correct the tilt, and take the moments, one step after the other."""
    smooth_g = _lowpass(as_axes(acc_g, "acc_g").astype(np.float64), cutoff_hz, fs_hz)
    body_g = tilt_correct(smooth_g, form=form, heading_deg=heading_deg)
    features = {}
    for name, x in zip(DIRECTIONS, [*body_g.T, magnitude(body_g)], strict=True):
        features[f"{name}_mean_g"] = float(x.mean())
        features[f"{name}_sd_g"] = float(x.std())
        features[f"{name}_variance_g2"] = float(x.var())
        features[f"{name}_rms_g"] = float(np.sqrt(np.mean(x**2)))
        features[f"{name}_power_g2"] = float(np.mean(x**2))
    return features


def contact_times_ms(acc_g: ArrayLike, *, fs_hz: float, form: TiltForm = "direction") -> Floats:
    """Time each stretch in which the smoothed vertical is above zero."""
    array = as_axes(acc_g, "acc_g")
    if not np.isfinite(array).all():
        raise Vo2kitError("The acceleration has missing values.")
    v = _lowpass(tilt_correct(array.astype(np.float64), form=form)[:, 2], 15, fs_hz)
    before = np.flatnonzero((v[:-1] > 0) != (v[1:] > 0))[int(v[0] > 0) :]
    crossing = before + v[before] / (v[before] - v[before + 1])
    samples = [
        crossing[i + 1] - crossing[i]
        for i in range(0, len(before) - 1, 2)
        if v[before[i] : before[i + 1] + 1].max() >= 0.25
    ]
    return np.array(np.multiply(samples, 1000 / fs_hz), dtype=array.dtype)


def activity_counts(
    acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60, kind: CountKind = "integral"
) -> Samples:
    """Filter, rectify, and sum over each epoch."""
    array = as_axes(acc_g, "acc_g")
    if kind == "actigraph":
        return _counts.actigraph(array.astype(np.float64), fs_hz, int(epoch_s))
    return (_counts.epochs(array, fs_hz, epoch_s).movement_g * epoch_s).astype(array.dtype)


def calibrate(acc_g: ArrayLike, *, fs_hz: float) -> SensorCalibration:
    """Regress each axis on the nearest points of the sphere until nothing moves, as published."""
    epochs = _counts.epochs(as_axes(acc_g, "acc_g"), fs_hz, _sphere.EPOCH_S)
    require_g(epochs.acc_g, fs_hz)
    return _sphere.calibration_of(epochs, _closest_points)


def _closest_points(still_g: Floats) -> tuple[Floats, Floats]:
    moved_g = still_g
    for _ in range(10_000):
        length_g = np.linalg.norm(moved_g, axis=1)
        nearest_g = moved_g / length_g[:, None]
        weights = 1 / np.maximum(abs(length_g - 1), _sphere.NEAR_G)
        weights /= weights.sum()
        centred_g = still_g - weights @ still_g
        gain = weights @ (centred_g * nearest_g) / (weights @ np.square(centred_g))
        offset_g = weights @ (nearest_g - gain * still_g)
        before_g, moved_g = moved_g, gain * still_g + offset_g
        if abs(moved_g - before_g).max() < 1e-10:
            break
    return gain, offset_g


def enmo(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 5) -> Floats:
    """Average what the length has over 1 g."""
    return _counts.of_lengths(acc_g, fs_hz, epoch_s, lambda g: np.maximum(g - 1, 0))


def mad(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 5) -> Floats:
    """Average the length's distance from its mean."""
    return _counts.of_lengths(acc_g, fs_hz, epoch_s, lambda g: abs(g - g.mean()))


def non_wear(
    acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60, least_s: float = NON_WEAR_S
) -> Mask:
    """Find the long runs of epochs that are still or missing."""
    epochs = _counts.epochs(as_axes(acc_g, "acc_g"), fs_hz, epoch_s)
    return long_runs(epochs.still | np.isnan(epochs.samples), least_s / epoch_s)


def clipping(acc_g: ArrayLike, *, fs_hz: float, epoch_s: float = 60) -> Mask:
    """Compare each epoch's largest sample with where samples pile up."""
    return _counts.epochs(as_axes(acc_g, "acc_g"), fs_hz, epoch_s).clipped


def activity_probabilities(acc_g: Mapping[str, ArrayLike], *, fs_hz: float) -> Floats:
    """Cut each signal into chunks at 20 Hz, and run the shipped network."""
    arrays = {SENSOR_OF_SITE[site]: as_axes(values, site) for site, values in acc_g.items()}
    for array in arrays.values():
        require_g(array, fs_hz)
    chunks_g = {sensor: _network.chunks(array, fs_hz) for sensor, array in arrays.items()}
    found = _network.probabilities(chunks_g, _network.shipped())
    return found.astype(np.result_type(*arrays.values()))


def classify_activity(acc_g: Mapping[str, ArrayLike], *, fs_hz: float) -> NDArray[np.str_]:
    """Name the likeliest activity."""
    rows = activity_probabilities(acc_g, fs_hz=fs_hz)
    return np.array([ACTIVITIES[p.argmax()] if p[0] >= 0 else "unknown" for p in rows], dtype="U7")
