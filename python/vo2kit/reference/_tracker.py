"""The twin of the heart-rate tracker for a moving PPG."""

import numpy as np

from .._convert import Floats, Indices
from . import dsp
from ._reduced import Mask, held, median_by_second, mend, reduce, windows

RATE_HZ = 25
_BPM = np.arange(30.0, 241.0)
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


def _motion(y: Floats, acc_g: Floats, rows: Indices) -> Floats:
    """Return what a short filter on the axes explains of each window, fitted over half a minute."""
    lagged = np.hstack([windows(axis, -6, 2)[:, ::2] for axis in acc_g] + [y[:, None]])
    blocks = np.array([b.T @ b for b in np.split(lagged, range(_BLOCK, len(y), _BLOCK))])
    distance = abs(rows[:, rows.shape[1] // 2, None] // _BLOCK - np.arange(len(blocks)))
    sums = np.tensordot(np.maximum(0, 1 - distance / 9), blocks, 1)
    gram = sums[:, :-1, :-1]
    ridge = 0.01 * np.trace(gram, axis1=1, axis2=2) / 15 + 9 * _BLOCK * _STILL_G**2
    weights = np.linalg.solve(gram + ridge[:, None, None] * np.eye(15), sums[:, :-1, -1:])
    return np.asarray((lagged[rows, :-1] @ weights)[..., 0])


def _power(frames: Floats) -> Floats:
    """Return the spectra from 30 to 480 bpm, under a taper of 15 % at each end."""
    at = np.arange(frames.shape[-1])
    edge = np.minimum(1, (np.minimum(at, at[::-1]) + 0.5) / (0.15 * len(at)))
    turns = np.outer(at / RATE_HZ, np.arange(30, 481) / 60)
    return np.asarray(abs(frames * np.sin(np.pi / 2 * edge) ** 2 @ np.exp(2j * np.pi * turns)) ** 2)


def _smooth(x: Floats, reach: int) -> Floats:
    return np.array([windows(row, -reach, reach).mean(axis=1) for row in x])


def _odds(left: Floats, motion: Floats, shape: Floats, moving: Floats) -> Floats:
    """Return how much likelier each window's spectrum is with a pulse at each rate than without."""
    mean = left[:, : len(_BPM)].mean(axis=1, keepdims=True) + 1e-30
    gain = (left * shape).sum(axis=1) / ((shape * shape).sum(axis=1) + 1e-30)
    noise = _smooth(_smooth(np.sqrt(left), 30), 30) ** 2 + (0.05 - 0.04 * moving) * mean
    noise += 0.25 * motion + 0.8 * moving * gain[:, None] * shape

    def line(size: float) -> Floats:
        both = noise + size * mean
        return np.asarray(noise / both * ((4 + left / noise) / (4 + left / both)) ** 5)

    strong, weak, faint = (
        line(s)[:, :211] * np.sqrt(line(s / 10)[:, 30::2]) for s in (10, 1.5, 0.25)
    )
    rich, slow = line(1.5)[:, :211] * line(1)[:, 30::2], 3 / (1 + (_BPM / 90) ** 8)
    return np.asarray((strong + weak + moving * (faint + slow * rich)) / (2 + moving * (1 + slow)))


def _median_path(likelihood: Floats, step_s: float) -> Floats:
    """Return each window's median rate given all windows, when the rate drifts at random."""
    scale = np.sqrt(step_s / 2)
    reach = min(105, int(20 * scale) + 1)
    change = abs(np.arange(-reach, reach + 1)) / scale
    drift = np.exp(-0.5 * (change / 1.8) ** 2) / 1.8 + 0.05 * np.exp(-change / 4)
    belief = likelihood.copy()
    for order in (range(len(belief)), reversed(range(len(belief)))):
        expected = np.ones(len(_BPM))
        for w in order:
            belief[w] *= expected
            known = expected * likelihood[w]
            expected = np.convolve(known / known.sum(), drift / drift.sum(), "same") + 1e-20
    edges = np.cumsum(np.pad(belief, ((0, 0), (1, 0))), axis=1)
    return np.array([np.interp(row[-1] / 2, row, np.arange(29.5, 241)) for row in edges])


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
    moving = rms_g**2 / (rms_g**2 + _STILL_G**2)
    motion = _motion(y, axes_g, rows)
    shape = _smooth(_power(axes_g[:, rows]).sum(axis=0), 2)
    shape /= shape.max(axis=1, keepdims=True) + 1e-30
    odds = _odds(_power(y[rows] - motion), _power(motion), shape, moving[:, None])
    odds[~whole] = 1

    # Where the spectrum says little, a harder stride makes a faster heart a little likelier.
    reach = int(14 / step_s)
    effort_g = windows(rms_g, -reach, reach).mean(axis=1)
    line_share = windows(8 / np.maximum(8, shape.sum(axis=1)), -reach, reach).mean(axis=1)
    rhythm = np.clip((line_share - 0.15) / 0.15, 0, 1)
    usual_bpm = (
        70 + 20 * effort_g**2 / (effort_g**2 + _STILL_G**2) + 90 * effort_g / (effort_g + 0.8)
    )
    unusual = (0.125 + 0.5 * (moving * rhythm)[:, None]) * np.log(_BPM / usual_bpm[:, None]) ** 2
    weight = 0.8 * min(1, 4 * step_s / window_s)
    bpm = _median_path(np.exp(weight * (np.log(odds) - unusual)), step_s)

    support = np.minimum(4, np.log(odds[np.arange(count), (bpm - 29.5).astype(np.int64)]))
    around = windows(support, -reach, reach).mean(axis=1)
    quality = np.where(whole, np.clip((around - 0.3) / 1.5, 0, 1), 0)
    lately = windows(support, -int(30 / step_s), int(30 / step_s)).mean(axis=1) > 0.3
    hidden = (moving > 0.5) & (lately | ((effort_g > 0.2) & (rhythm > 2 / 3)))
    return np.where(whole & ((quality > 0.2) | hidden), bpm, np.nan), quality
