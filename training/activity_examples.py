"""Chunks of the labelled recordings as other people and devices might have made them."""

from dataclasses import dataclass, replace

import numpy as np

from activity_bouts import KINDS, Bout
from vo2kit import dsp, simulate
from vo2kit._convert import Floats, Indices
from vo2kit.reference import _network as network
from vo2kit.simulate._simulation import random_rotation

_CHUNK_S = 10
_RATES_HZ = (20, 25, 30, 32, 50, 64, 100)
_TEMPO = (0.82, 1.2)
# The sets' runners keep a brisk pace. A slow jog has fewer steps, and each is softer.
_SLOW_JOG_CHANCE = 0.25
_SLOW_JOG_TEMPO = (0.75, 1.0)
_SLOW_JOG_SIZE = (0.7, 1.0)
# SDs of the logarithm of a movement's size. Riders' hands differ most.
_SIZE_SPREAD = 0.2
_HANDLEBAR_SPREAD = 0.45
# All of the sets' bicycles stand indoors.
_ROAD_CHANCE = 0.15
_ROAD_G = (0.04, 0.2)


@dataclass(frozen=True)
class Examples:
    """What the network sees. A sensor's input is a row of `signals` and of `features`."""

    people: list[str]
    kinds: list[str]
    rows: Indices
    """For each example and sensor, its row, or -1."""
    signals: Floats
    features: Floats


def _road_g(rng: np.random.Generator, rows: int, fs_hz: float) -> Floats:
    """Return a handlebar's shaking: noise above a few hertz, which swells and fades."""
    low_hz = rng.uniform(2, 6)
    band_hz = low_hz, min(low_hz * rng.uniform(1.2, 4), 0.48 * fs_hz)
    sos = dsp.butter(1, band_hz, fs_hz=fs_hz, kind="bandpass")
    shaking = dsp.sosfilt(sos, rng.normal(size=(rows, 3))) * rng.uniform(0.3, 1, 3)
    swell = np.interp(np.linspace(0, 11, rows), np.arange(12), rng.lognormal(0, 0.4, 12))
    size_g = np.exp(rng.uniform(*np.log(_ROAD_G)))
    return size_g * swell[:, None] * shaking / shaking.std() @ random_rotation(rng)


def _as_another_device(rng: np.random.Generator, acc_g: Floats, fs_hz: float) -> Floats:
    """Change the rate, the gain, the orientation, the noise, the range and the resolution."""
    if rng.random() < 0.5:
        rate_hz = float(rng.choice(_RATES_HZ))
        acc_g, fs_hz = dsp.resample(acc_g, fs_hz=fs_hz, to_hz=rate_hz), rate_hz
    acc_g = acc_g @ random_rotation(rng) * rng.normal(1, 0.02, 3)
    if rng.random() < 0.5:
        acc_g += rng.normal(0, rng.uniform(0, 0.012), acc_g.shape)
    range_g, step_g = rng.choice([2, 2, 4, 16]), rng.choice([1 / 64, 1 / 256, 1 / 4096, 1 / 4096])
    return network.chunks(np.round(np.clip(acc_g, -range_g, range_g) / step_g) * step_g, fs_hz)[0]


def _chunks_g(rng: np.random.Generator, bout: Bout, length: int) -> dict[str, Floats]:
    """Return a chunk from each sensor, all of the same moment and at the same tempo."""
    slow_jog = bout.kind == "run" and rng.random() < _SLOW_JOG_CHANCE
    tempo = rng.uniform(*(_SLOW_JOG_TEMPO if slow_jog else _TEMPO))
    fs_hz, first, chunks_g = round(bout.fs_hz * tempo), rng.integers(bout.rows - length + 1), {}
    for sensor, signals in bout.acc_g.items():
        acc_g = signals[rng.integers(len(signals))][first : first + length]
        on_the_bar = bout.kind == "cycle" and sensor == "wrist"
        # The same movement, made faster, accelerates more.
        size = tempo * rng.lognormal(0, _HANDLEBAR_SPREAD if on_the_bar else _SIZE_SPREAD)
        size *= rng.uniform(*_SLOW_JOG_SIZE) if slow_jog else 1
        mean_g = acc_g.mean(axis=0)
        acc_g = mean_g + size * (acc_g - mean_g)
        if on_the_bar and rng.random() < _ROAD_CHANCE:
            acc_g = acc_g + _road_g(rng, length, fs_hz)
        chunks_g[sensor] = _as_another_device(rng, acc_g, fs_hz)
    return chunks_g


def _with_a_shin(bout: Bout, seed: int) -> Bout:
    """Give a run without a leg sensor a simulated shin, since no set has a real one."""
    if bout.kind != "run" or "leg" in bout.acc_g:
        return bout
    test = simulate.treadmill(seed, stages=0, sites=["tibia"], fs_hz=bout.fs_hz)
    first, end = (round(time_s * bout.fs_hz) for time_s in test.segments_s["warmup"])
    shin_g = np.resize(test.recording.of_kind("acc")[0].values[first:end], (bout.rows, 3))
    return replace(bout, acc_g={**bout.acc_g, "leg": [shin_g]})


def draw(bouts: list[Bout], count: int, rng: np.random.Generator) -> Examples:
    """Cut chunks of each kind by its share, and within it as many from each set."""
    # The chunk's samples, at the fastest tempo, with a margin for the rounding of the rates.
    needed_s = (_CHUNK_S + 0.4) * _TEMPO[1]
    bouts, picks = [_with_a_shin(bout, 1000 + i) for i, bout in enumerate(bouts)], []
    for name, kind in KINDS.items():
        group = [b for b in bouts if b.kind == name and b.rows > needed_s * b.fs_hz]
        chances = np.array([bout.rows for bout in group], dtype=np.float64)
        for set_name in {bout.set_name for bout in group}:
            own = [i for i, bout in enumerate(group) if bout.set_name == set_name]
            chances[own] /= chances[own].sum()
        chosen = rng.choice(len(group), round(count * kind.share), p=chances / chances.sum())
        picks += [group[i] for i in chosen]

    rows, chunks_g = np.full((len(picks), len(network.SENSORS)), -1), []
    for i, bout in enumerate(picks):
        for sensor, chunk_g in _chunks_g(rng, bout, int(needed_s * bout.fs_hz)).items():
            if np.isfinite(chunk_g).all():
                rows[i, network.SENSORS.index(sensor)] = len(chunks_g)
                chunks_g.append(chunk_g.astype(np.float32))
    described = [
        [part.astype(np.float32) for part in network.describe(np.array(chunks_g[i : i + 256]))]
        for i in range(0, len(chunks_g), 256)
    ]
    signals, features = (np.concatenate(parts) for parts in zip(*described, strict=True))
    return Examples([b.person for b in picks], [b.kind for b in picks], rows, signals, features)
