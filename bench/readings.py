"""The rows of `file_to_table.py` that are one call each."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

import actfast
import bottleneck
import numpy as np
import polars as pl
import pyroparse
from lxml import etree

import vo2kit
from long_files import FORMATS, write

_DATE_FORMS = {"even": "%Y-%m-%dT%H:%M:%S%.6fZ", "uneven": "%Y-%m-%d %H:%M:%S%.3f"}


class Setting(NamedTuple):
    folder: Path
    """For the files that a part writes."""
    data: Path | None
    release: str | None
    tiny: bool


class Row(NamedTuple):
    work: str
    ours_s: float
    peer: str
    peer_s: float | None
    floor_s: float


def best_s(*works: Callable[[], object], rounds: int = 7, calls: int = 1) -> list[float]:
    """Return each one's least time. With several calls in a row, each pays to free its memory."""

    def time_s(work: Callable[[], object]) -> float:
        start_s = time.process_time()
        for _ in range(calls):
            work()
        return (time.process_time() - start_s) / calls

    return np.min([list(map(time_s, works)) for _ in range(rounds)], axis=0).tolist()


def drain(file: Path | IO[bytes]) -> None:
    """Read a file's bytes, and keep none."""
    with file.open("rb") if isinstance(file, Path) else file as opened:
        while opened.read(2 << 20):
            pass


def _timed_samples(path: Path) -> tuple[np.ndarray, np.ndarray]:
    (acc,) = vo2kit.read(path).signals
    return acc.values, acc.times_s()


def _fill(path: Path, rows: int) -> None:
    """Read the bytes, and write new pages for the samples and their times."""
    drain(path)
    np.ones((rows, 3), np.float32), np.ones(rows)


def sensors(setting: Setting) -> Iterator[Row]:
    path = setting.folder / "recording"
    for name, length, hours in (("cwa", "a day", 24), ("GENEActiv", "an hour", 1)):
        write(path, name, FORMATS[name](1 if setting.tiny else hours))
        values = _timed_samples(path)[0]
        theirs = actfast.read(path)["timeseries"]["high_frequency"]["acceleration"]
        np.testing.assert_allclose(values, theirs, atol=1e-6)
        works = _timed_samples, actfast.read, partial(_fill, rows=len(values))
        ours_s, peer_s, floor_s = best_s(*(partial(work, path) for work in works))
        yield Row(f"read {length} of {name}", ours_s, "actfast", peer_s, floor_s)


def watches(setting: Setting) -> Iterator[Row]:
    for work, name, peer, theirs in (
        ("a FIT ride", "fit/edge530_ride_hrv_power.fit", "pyroparse", pyroparse.read_fit),
        ("a GPX ride", "gpx/strava_ride_power.gpx", "lxml's bare parse", etree.parse),
        ("a TCX run", "tcx/polar_m400_run.tcx", "lxml's bare parse", etree.parse),
        ("a short TCX run", "tcx/fr620_run.tcx", "lxml's bare parse", etree.parse),
    ):
        if setting.data:
            path = setting.data / "devices" / name
            works = partial(vo2kit.read, path), partial(theirs, str(path)), path.read_bytes
            ours_s, peer_s, floor_s = best_s(*works, rounds=2 if setting.tiny else 7, calls=5)
            size = f"{path.stat().st_size / 1e6:.1f} MB"
            yield Row(f"read {work}, {size}", ours_s, peer, peer_s, floor_s)


def dates(setting: Setting) -> Iterator[Row]:
    path, rng, rows = setting.folder / "a.csv", np.random.default_rng(0), 720_000
    rows //= 10 if setting.tiny else 1
    for name, form in _DATE_FORMS.items():
        steps_ms = np.full(rows, 10) if name == "even" else rng.integers(8, 13, rows)
        moments = np.datetime64("2024-03-09T07:30", "ms") + np.cumsum(steps_ms)
        acc_g = dict(zip("xyz", rng.normal([0, 0.6, 0.8], 0.2, (rows, 3)).T, strict=True))
        frame = pl.DataFrame({"time": moments} | acc_g)
        frame.write_csv(path, float_precision=4, datetime_format=form)
        theirs = partial(pl.read_csv, path, try_parse_dates=True)
        their_us = theirs()["time"].dt.epoch("us").to_numpy()
        np.testing.assert_allclose(_timed_samples(path)[1], (their_us - their_us[0]) / 1e6)
        told = pl.col("time").str.to_datetime(form, cache=False)
        ours_s, *peers_s, floor_s = best_s(
            partial(_timed_samples, path),
            theirs,
            lambda told=told: pl.read_csv(path).with_columns(told),
            partial(_fill, path, rows),
            rounds=5,
        )
        work = f"read two hours of CSV with {name} ISO dates"
        yield Row(work, ours_s, "Polars", peers_s[0], floor_s)
        yield Row("the same", ours_s, "Polars, given the format", peers_s[1], floor_s)


def moving_average(_: Setting) -> Iterator[Row]:
    x, out = np.random.default_rng(0).normal(size=(2, 3600 * 1024))
    ours_s, peer_s, floor_s = best_s(
        lambda: vo2kit.dsp.moving_average(x, 255),
        lambda: bottleneck.move_mean(x, 255),
        lambda: np.copyto(out, x),
    )
    work = "`moving_average`, one column of an hour at 1024 Hz"
    yield Row(work, ours_s, "Bottleneck", peer_s, floor_s)
