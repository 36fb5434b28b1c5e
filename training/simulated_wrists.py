"""Simulated PPGs for the accuracy page and the tests. Each comes with its true beats."""

import numpy as np

from vo2kit import dsp, simulate
from vo2kit._convert import Floats
from vo2kit.simulate._simulation import follow

RATE_HZ = 125
Wrist = tuple[Floats, Floats, Floats]
"""The PPG, the acceleration in g, and the times of the beats."""


def _wrist(bpm: Floats, cadence: Floats, seed: int, **motion: float) -> Wrist:
    beat_s = simulate.beat_times_s(bpm, seed)
    smooth = dsp.moving_average(cadence, 5)
    return (*simulate.moving_wrist(beat_s, smooth, fs_hz=RATE_HZ, seed=seed, **motion), beat_s)


def intervals(seed: int, artefact: float = 1.5) -> Wrist:
    """Stand, jog, run, jog or walk, run and stand. The heart rate passes the cadence often."""
    rng = np.random.default_rng(seed)
    lengths_s, offset = [30, 60, 60, 60, 60, 30], rng.uniform(-10, 10)
    target_bpm = np.repeat([75, 130, 170, 140, 180, 100], lengths_s) + rng.uniform(-15, 15)
    steps = np.repeat([0, 145, 168, rng.choice([115, 148]), 170, 0], lengths_s)
    cadence = np.where(steps > 0, steps + offset, 0)
    return _wrist(follow(target_bpm, 1, 22, 35), cadence, seed, artefact=artefact)


def ramp(seed: int) -> Wrist:
    """Run at one cadence, while the heart rate creeps through it."""
    cadence = np.full(300, np.random.default_rng(seed).uniform(140, 175))
    return _wrist(np.linspace(110, 185, 300), cadence, seed, artefact=1.5)


def arm_exercise(seed: int) -> Wrist:
    """Move the arm in jolts, at a pace that keeps changing."""
    rng = np.random.default_rng(seed)
    bpm = follow(np.repeat(rng.uniform(60, 115, 10), 30), 1, 12, 15)
    return _wrist(bpm, np.repeat(rng.uniform(90, 170, 20), 15), seed, artefact=3, irregular=2)


def buried_pulse(seed: int) -> Wrist:
    """Move the arm slowly, which hides a slow pulse's first harmonic and leaves its second."""
    rng = np.random.default_rng(seed)
    beat_s = simulate.beat_times_s(rng.uniform(62, 80) + 6 * np.sin(np.arange(300) / 20), seed)
    time_s = np.arange(300 * RATE_HZ) / RATE_HZ
    angle = 2 * np.pi * np.interp(time_s, beat_s, np.arange(len(beat_s)))
    pulse = np.sin(angle) + rng.uniform(0.6, 1) * np.sin(2 * angle) + rng.normal(size=len(time_s))
    sos = dsp.butter(3, (0.5, 1.5), fs_hz=RATE_HZ, kind="bandpass")
    sway = dsp.sosfilt(sos, rng.normal(size=(len(time_s), 4)))
    sway /= sway.std()
    return pulse + 2 * (sway[:, 0] + sway[:, 3]), 0.3 * sway[:, :3] + [0, 0, 1], beat_s


def on_real_movement(acc_g: Floats, fs_hz: float, bpm: Floats, seed: int) -> Wrist:
    """Give a real wrist's movement a simulated PPG, with a heart rate for each second.

    The sensor slips, so the artefact follows the axes only loosely, and part of it not at all. The
    pulse's second harmonic is up to as strong as its first, as a sensor's high-pass makes it.
    """
    rng = np.random.default_rng(seed)
    acc_g = dsp.resample(acc_g.astype(np.float64), fs_hz=fs_hz, to_hz=RATE_HZ)
    time_s = np.arange(len(acc_g)) / RATE_HZ

    def passed(x: Floats, low_hz: float, high_hz: float) -> Floats:
        return dsp.sosfilt(dsp.butter(1, (low_hz, high_hz), fs_hz=RATE_HZ, kind="bandpass"), x)

    def drift() -> Floats:
        return np.interp(time_s / 6, np.arange(len(bpm)), rng.normal(size=len(bpm)))

    shaking_g = passed(acc_g - acc_g[0], 0.4, rng.uniform(1, 3))
    size_g = np.linalg.norm(shaking_g, axis=1)
    around_g = dsp.moving_average(size_g, 2 * RATE_HZ + 1)
    loose = rng.uniform(0.3, 0.9)
    noise = passed(rng.normal(size=len(acc_g)), 0.3, 1.2)
    motion = sum((rng.normal() + loose * drift()) * axis for axis in shaking_g.T)
    motion += loose * (rng.normal() * (size_g - around_g) + around_g * noise / noise.std())

    # A slow heart wavers more, which blurs its line.
    wavering = dsp.moving_average(rng.normal(size=len(bpm)), 3) * 7 * (70 / bpm) ** 2
    beat_s = simulate.beat_times_s(bpm + wavering, seed)
    shape = {"seed": seed, "diastolic": rng.uniform(0, 0.5)}
    pulse = simulate.ppg(beat_s, fs_hz=RATE_HZ, duration_s=len(bpm), **shape)[: len(acc_g)]
    pulse = passed(pulse, rng.uniform(0.3, 2), 5)
    pulse *= np.exp(0.25 * drift()) / pulse.std()
    return pulse + rng.uniform(3, 10) * motion / motion.std(), acc_g, beat_s


def at_rest(seed: int) -> tuple[Floats, Floats]:
    """Return a clean PPG of any resting rate and shape, and its beats."""
    rng = np.random.default_rng(seed)
    beat_s = simulate.beat_times_s(np.full(300, rng.uniform(40, 110)), seed)
    shape = {"diastolic": rng.uniform(0, 0.6), "noise": rng.uniform(0.005, 0.05)}
    return simulate.ppg(beat_s, fs_hz=RATE_HZ, duration_s=300, seed=seed, **shape), beat_s
