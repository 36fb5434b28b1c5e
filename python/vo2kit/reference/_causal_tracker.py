"""The twin of the causal heart-rate tracker. It shares its steps with the batch one's."""

import numpy as np

from .._convert import Floats
from . import _tracker, dsp
from ._reduced import mend
from ._tracker import BPM, RATE_HZ

_LENGTH, _STEP = 8 * RATE_HZ, 2 * RATE_HZ


def _slots(x: Floats, fs_hz: float) -> Floats:
    """Return the means under a triangle that ends with each 25th of a second."""
    reach = RATE_HZ * max(0.06, 1 / fs_hz)
    at, present = np.arange(len(x)) * RATE_HZ / fs_hz, np.isfinite(x).all(axis=1)
    out = np.full((int(len(x) * RATE_HZ / fs_hz + 1e-9), x.shape[1]), np.nan)
    for slot in range(len(out)):
        weights = reach - abs(slot + 1 - reach - at)
        inside = present & (weights > 0)
        if weights[inside].sum() > 0.19 * reach**2 * fs_hz / RATE_HZ:
            first = x[inside][0]
            out[slot] = first + np.average(x[inside] - first, axis=0, weights=weights[inside])
    return out


def _without_drift(x: Floats) -> Floats:
    return dsp.sosfilt(dsp.butter(2, 0.5, fs_hz=RATE_HZ, kind="highpass"), x - x[0])


def _axes_g(acc_g: Floats, fs_hz: float) -> Floats:
    slots = _slots(acc_g, fs_hz)
    for run in np.split(slots, np.flatnonzero(np.diff(np.isnan(slots[:, 0]))) + 1):
        run[:] = _without_drift(run) if len(run) else run
    return np.round(2048 * slots) / 2048


def _despiked(y: Floats) -> Floats:
    middle = dsp.moving_median(y, RATE_HZ)
    level = np.median(abs(y - middle).reshape(-1, RATE_HZ).max(axis=1))
    return np.where(abs(y - middle) > 5 * level, middle, y)


def _coarse_power(frames: Floats) -> Floats:
    bins = np.arange(451)
    return np.asarray(np.interp(bins, bins[::3], _tracker.power(frames).sum(axis=0)[::3]))[None]


class _Follower:
    """What the tracker knows, from one window to the next."""

    def __init__(self) -> None:
        self.belief, self.sums, self.windows = np.ones(len(BPM)), np.zeros((16, 16)), 0
        self.means: dict[str, float] = {}

    def mean(self, name: str, x: float, windows: int) -> float:
        before = self.means.get(name, 0)
        self.means[name] = before + (x - before) / min(self.windows, windows)
        return self.means[name]

    def drift(self, rise_bpm: float) -> None:
        odds = _tracker.drift_odds((np.arange(-24, 25) - rise_bpm) / 1.15)
        self.belief = np.convolve(self.belief, odds / odds.sum(), "same") + 1e-20

    def follow(self, y: Floats, lagged_g: Floats) -> tuple[float, float]:
        self.windows += 1
        terms = np.column_stack([*lagged_g, y])
        self.sums = 0.75 * self.sums + terms[:_STEP].T @ terms[:_STEP]
        weights = _tracker.fit((self.sums + terms[_STEP:].T @ terms[_STEP:])[None])
        motion, axes_g = terms[:, :-1] @ weights[0, :, 0], lagged_g[3].T
        rms_g = np.sqrt((axes_g**2).sum() / _LENGTH)
        moving = _tracker.moving_share(rms_g)
        shape, line_share = _tracker.shape_of(_coarse_power(axes_g))
        left = _tracker.power((y - motion)[None])
        odds = _tracker.odds_of(left, _coarse_power(motion[None]), shape, moving)[0]

        effort_g = np.asarray(self.mean("effort", rms_g, 3))
        rhythm = float(np.clip((self.mean("line", line_share[0], 3) - 0.15) / 0.15, 0, 1))
        usual_bpm = float(_tracker.usual_bpm(effort_g))
        settled_bpm = self.mean("settled", usual_bpm, 15)
        if self.windows > 1:
            self.drift(1.4 / 15 * rhythm * (usual_bpm - settled_bpm))
        self.belief *= odds * np.exp(-(0.125 + moving * rhythm) * np.log(BPM / usual_bpm) ** 2)
        self.belief /= self.belief.sum()

        bpm = _tracker.median_bpm(self.belief)
        at = int(bpm - 29.5)
        support = min(4, np.log(odds[at])) - 0.3
        quality = float(np.clip(self.mean("around", support, 7) / 1.5, 0, 1))
        lately = self.mean("lately", support, 15) > 0
        hidden = moving > 0.5 and (lately or (effort_g > 0.2 and rhythm > 2 / 3))
        sure = self.belief[max(0, at - 8) : at + 9].sum() > 0.8 - 0.4 * quality
        return bpm if sure and (quality > 0.2 or hidden) else np.nan, quality


def track(ppg: Floats, ppg_fs_hz: float, acc_g: Floats, acc_fs_hz: float) -> tuple[Floats, Floats]:
    """Return the rate and the quality of each window that both signals hold."""
    slots, axes_g = _slots(ppg[:, None], ppg_fs_hz)[:, 0], _axes_g(acc_g, acc_fs_hz)
    starts = range(0, min(len(slots), len(axes_g)) - _LENGTH + 1, _STEP)
    rows = np.minimum(np.arange(-6, 3, 2)[:, None] + np.arange(_LENGTH), _LENGTH - 1)
    padded_g = np.pad(np.nan_to_num(axes_g), ((6, 0), (0, 0)))
    found = np.tile([np.nan, 0], (len(starts), 1))
    follower, last = _Follower(), -16
    before: Floats = np.empty(0)
    for w, start in enumerate(starts):
        y, bad = mend(slots[start : start + _LENGTH], RATE_HZ)
        if max(bad.mean(), np.isnan(axes_g[start : start + _LENGTH, 0]).mean()) > 1 / 8:
            continue
        if w - last > 15:
            follower = _Follower()
        else:
            for _ in range(w - last - 1):
                follower.drift(0)
        # The high-pass runs on from the windows before, as far as they were whole.
        joined = np.concatenate([before if w - last == 1 else [], _despiked(y)])
        found[w] = follower.follow(_without_drift(joined)[-_LENGTH:], padded_g[6 + start + rows])
        last, before = w, joined[-2 * _LENGTH : _STEP - _LENGTH]
    return found[:, 0], found[:, 1]
