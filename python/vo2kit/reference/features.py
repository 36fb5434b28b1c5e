"""Each paper's features from a given segment, as its text defines them.

Finding the segment, and all that is doubted or refused, is the judges' work alone.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._convert import Floats
from ..models import smisek
from ..models.bonomi2020 import CLASSES
from ..models.calibration import Calibration
from ..models.oxygen_cost import REST_ML_KG_MIN
from . import dsp


def squat_r_g2(acc_g: Floats) -> float:
    """Papini et al. 2017, from three axes at 20 Hz that begin with the first squat."""
    magnitude_g = np.linalg.norm(np.clip(acc_g, -2, 2), axis=1)
    sos = dsp.butter(4, 4, fs_hz=20)
    early_g, late_g = (
        dsp.sosfiltfilt(sos, window_g - window_g.mean())
        for window_g in (magnitude_g[200:350], magnitude_g[650:800])
    )
    return float(np.correlate(early_g, late_g, "full").max())


def ruffier(bpm: Floats, rest_s: int, recovery_s: int) -> dict[str, float]:
    """Sartor et al. 2016, from a rate each second, and the seconds at which those phases begin."""
    smooth_bpm = np.convolve(bpm, np.full(5, 0.2), "same")
    rest_bpm, recovery_bpm = smooth_bpm[rest_s:][:300], smooth_bpm[recovery_s:][:180]
    p0, p1, p2 = rest_bpm[225:240].mean(), recovery_bpm[:15].max(), recovery_bpm[60:75].mean()
    t = np.arange(180.0)
    slope, intercept = np.polyfit(t, recovery_bpm, 1)
    # Least squares on the rates themselves: Gauss-Newton steps from the fit to their logarithms.
    line = np.polyfit(t, np.log(recovery_bpm), 1)
    for _ in range(8):
        curve = np.exp(np.polyval(line, t))
        line += np.polyfit(t, recovery_bpm / curve - 1, 1, w=curve)
    return {
        "rdi": (p1 - 70 + 2 * (p2 - p0)) / 10,
        "p0_bpm": p0,
        "p1_bpm": p1,
        "p2_bpm": p2,
        "recovery_intercept_bpm": intercept,
        "recovery_slope_bpm_s": slope,
        "recovery_exponential_bpm": np.exp(line[1]),
        "recovery_exponential_rate_1_s": line[0],
        "recovery_end_bpm": recovery_bpm[-1],
    }


def treadmill_heart_rate_bpm(bpm: Floats, end_s: int) -> float:
    """De Brabandere et al. 2018, from a rate each second that goes on for 30 s after the stage.

    The features of its accelerometers are `motion.stage_features`.
    """
    means_bpm = bpm[end_s - 90 : end_s + 30].reshape(-1, 10).mean(axis=1)
    return float(np.median(sliding_window_view(means_bpm, 7), axis=1).mean())


def daily(
    movement_g: Floats, bpm: Floats, basal_cal_min: float, calibration: Calibration
) -> dict[str, float]:
    """Bonomi et al. 2020, from the mean movement and heart rate of each 60 s window."""
    tee_pulse_cal_beat = calibration.pal(movement_g) * basal_cal_min / bpm
    features = {"tee_pulse_cal_beat": float(tee_pulse_cal_beat.mean())}
    for number, name in enumerate(CLASSES):
        inside = calibration.classes(movement_g) == number
        features[f"{name}_share"] = float(inside.mean())
        features[f"{name}_weighted_cal_beat"] = float((inside * tee_pulse_cal_beat).mean())
    return features


def level(cost_ml_kg_min: Floats, bpm: Floats, hr_max_bpm: float) -> Floats:
    """Smisek et al.: the level of each 10 s, from its oxygen cost above rest and its heart rate."""
    exertion = np.digitize(1 + cost_ml_kg_min / REST_ML_KG_MIN, smisek.EXERTION_FROM_MET)
    response = np.digitize(100 * bpm / hr_max_bpm, smisek.RESPONSE_FROM_PCT)
    return np.asarray(smisek.NORMAL_LEVEL + exertion - response, dtype=np.float64)
