"""The twin of the heart-rate tracker for a moving PPG."""

import numpy as np

from .._convert import Floats, Indices
from . import dsp
from ._reduced import Mask, held, median_by_second, mend, reduce, windows

RATE_HZ = 25
BPM = np.arange(30.0, 241.0)
_STILL_G = 0.02
_BLOCK = 2 * RATE_HZ


def _cleaned(x: Floats, fs_hz: float, *, despike: bool) -> tuple[Floats, Mask]:
    y, bad = mend(reduce(held(x, fs_hz), fs_hz, RATE_HZ, 0.06), RATE_HZ)
    if despike:
        middle = dsp.moving_median(y, RATE_HZ)
        starts = np.arange(0, len(y), RATE_HZ)
        usable = np.add.reduceat(~bad, starts) >= RATE_HZ // 2
        level = median_by_second(np.maximum.reduceat(abs(y - middle), starts), usable, 4)
        y = np.where(abs(y - middle) > 5 * level.repeat(RATE_HZ)[: len(y)], middle, y)
        y = (y - y[0]) / (np.ptp(y) or 1)
    return dsp.sosfiltfilt(dsp.butter(2, 0.5, fs_hz=RATE_HZ, kind="highpass"), y), bad


def fit(sums: Floats) -> Floats:
    """Return each window's weights, from the summed products of its lagged axes and its PPG."""
    gram = sums[:, :-1, :-1]
    ridge = 0.01 * np.trace(gram, axis1=1, axis2=2) / 15 + 9 * _BLOCK * _STILL_G**2
    return np.linalg.solve(gram + ridge[:, None, None] * np.eye(15), sums[:, :-1, -1:])


def _motion(y: Floats, acc_g: Floats, rows: Indices) -> Floats:
    """Return what a short filter on the axes explains of each window, fitted over half a minute."""
    lagged = np.hstack([windows(axis, -6, 2)[:, ::2] for axis in acc_g] + [y[:, None]])
    blocks = np.array([b.T @ b for b in np.split(lagged, range(_BLOCK, len(y), _BLOCK))])
    distance = abs(rows[:, rows.shape[1] // 2, None] // _BLOCK - np.arange(len(blocks)))
    weights = fit(np.tensordot(np.maximum(0, 1 - distance / 9), blocks, 1))
    return np.asarray((lagged[rows, :-1] @ weights)[..., 0])


def power(frames: Floats) -> Floats:
    """Return the spectra from 30 to 480 bpm, under a taper of 15 % at each end."""
    at = np.arange(frames.shape[-1])
    edge = np.minimum(1, (np.minimum(at, at[::-1]) + 0.5) / (0.15 * len(at)))
    turns = np.outer(at / RATE_HZ, np.arange(30, 481) / 60)
    return np.asarray(abs(frames * np.sin(np.pi / 2 * edge) ** 2 @ np.exp(2j * np.pi * turns)) ** 2)


def _smooth(x: Floats, reach: int) -> Floats:
    return np.array([windows(row, -reach, reach).mean(axis=1) for row in x])


def shape_of(shaking: Floats) -> tuple[Floats, Floats]:
    """Return the accelerometer's spectra with a top of 1, and their strongest lines' shares."""
    shape = _smooth(shaking, 2)
    shape /= shape.max(axis=1, keepdims=True) + 1e-30
    return shape, 8 / np.maximum(8, shape.sum(axis=1))


def moving_share(rms_g: Floats) -> Floats:
    """Return from 0 for a wrist at rest to 1 for one that moves."""
    return rms_g**2 / (rms_g**2 + _STILL_G**2)


def usual_bpm(effort_g: Floats) -> Floats:
    """Where the spectrum says little, a harder stride makes a faster heart a little likelier."""
    return 70 + 20 * moving_share(effort_g) + 90 * effort_g / (effort_g + 0.8)


def drift_odds(change_bpm: Floats) -> Floats:
    """Return how likely each change of the rate is in 2 s."""
    return np.exp(-0.5 * (change_bpm / 1.8) ** 2) / 1.8 + 0.05 * np.exp(-abs(change_bpm) / 4)


def median_bpm(belief: Floats) -> float:
    """Return the rate that halves the belief."""
    edges = np.cumsum(np.pad(belief, (1, 0)))
    return float(np.interp(edges[-1] / 2, edges, np.arange(29.5, 241)))


def odds_of(left: Floats, motion: Floats, shape: Floats, moving: Floats) -> Floats:
    """Return how much likelier each window's spectrum is with a pulse at each rate than without."""
    mean = left[:, : len(BPM)].mean(axis=1, keepdims=True) + 1e-30
    gain = (left * shape).sum(axis=1) / ((shape * shape).sum(axis=1) + 1e-30)
    noise = _smooth(_smooth(np.sqrt(left), 30), 30) ** 2 + (0.05 - 0.04 * moving) * mean
    noise += 0.25 * motion + 0.8 * moving * gain[:, None] * shape

    def line(size: float) -> Floats:
        both = noise + size * mean
        return np.asarray(noise / both * ((4 + left / noise) / (4 + left / both)) ** 5)

    strong, weak, faint = (
        line(s)[:, :211] * np.sqrt(line(s / 10)[:, 30::2]) for s in (10, 1.5, 0.25)
    )
    rich, slow = line(1.5)[:, :211] * line(1)[:, 30::2], 3 / (1 + (BPM / 90) ** 8)
    return np.asarray((strong + weak + moving * (faint + slow * rich)) / (2 + moving * (1 + slow)))


def _median_path(likelihood: Floats, step_s: float) -> Floats:
    """Return each window's median rate given all windows, when the rate drifts at random."""
    scale = np.sqrt(step_s / 2)
    reach = min(105, int(20 * scale) + 1)
    drift = drift_odds(np.arange(-reach, reach + 1) / scale)
    belief = likelihood.copy()
    for order in (range(len(belief)), reversed(range(len(belief)))):
        expected = np.ones(len(BPM))
        for w in order:
            belief[w] *= expected
            known = expected * likelihood[w]
            expected = np.convolve(known / known.sum(), drift / drift.sum(), "same") + 1e-20
    return np.array([median_bpm(row) for row in belief])


def track(
    ppg: Floats, acc_g: Floats, fs_hz: float, window_s: float, step_s: float
) -> tuple[Floats, Floats]:
    """Return the rate and the quality of each whole window."""
    count = int((len(ppg) / fs_hz - window_s) / step_s + 1 + 1e-9)
    if len(ppg) / fs_hz < window_s - 1e-9:
        return np.empty(0), np.empty(0)
    y, bad = _cleaned(ppg, fs_hz, despike=True)
    axes_g = np.array([_cleaned(axis, fs_hz, despike=False)[0] for axis in acc_g.T])
    starts = (np.arange(count) * step_s * RATE_HZ + 0.5).astype(np.int64)
    rows = np.minimum(starts[:, None] + np.arange(int(window_s * RATE_HZ + 0.5)), len(y) - 1)
    whole = bad[rows].mean(axis=1) <= 1 / 8

    rms_g = np.sqrt((axes_g[:, rows] ** 2).sum(axis=0).mean(axis=1))
    moving = moving_share(rms_g)
    motion = _motion(y, axes_g, rows)
    shape, line_share = shape_of(power(axes_g[:, rows]).sum(axis=0))
    odds = odds_of(power(y[rows] - motion), power(motion), shape, moving[:, None])
    odds[~whole] = 1

    reach = int(14 / step_s)
    effort_g = windows(rms_g, -reach, reach).mean(axis=1)
    rhythm = np.clip((windows(line_share, -reach, reach).mean(axis=1) - 0.15) / 0.15, 0, 1)
    pull = 0.125 + 0.5 * (moving * rhythm)[:, None]
    unusual = pull * np.log(BPM / usual_bpm(effort_g)[:, None]) ** 2
    weight = 0.8 * min(1, 4 * step_s / window_s)
    bpm = _median_path(np.exp(weight * (np.log(odds) - unusual)), step_s)

    support = np.minimum(4, np.log(odds[np.arange(count), (bpm - 29.5).astype(np.int64)]))
    around = windows(support, -reach, reach).mean(axis=1)
    quality = np.where(whole, np.clip((around - 0.3) / 1.5, 0, 1), 0)
    lately = windows(support, -int(30 / step_s), int(30 / step_s)).mean(axis=1) > 0.3
    hidden = (moving > 0.5) & (lately | ((effort_g > 0.2) & (rhythm > 2 / 3)))
    return np.where(whole & ((quality > 0.2) | hidden), bpm, np.nan), quality
