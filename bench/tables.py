"""Times the reading of a CSV with ISO dates beside Polars, on one thread.

    python bench/tables.py

The file has two hours of acceleration at 100 Hz. Each figure is the CPU time of the best round.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ["POLARS_MAX_THREADS"] = "1"

import numpy as np
import polars as pl

import vo2kit

_ROWS = 720_000
_ROUNDS = 5
_FORMS = {"local": "%Y-%m-%d %H:%M:%S%.3f", "UTC": "%Y-%m-%dT%H:%M:%S%.6fZ"}


def _ms(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return 1000 * (time.process_time() - start)


def _read_bytes(path: Path) -> None:
    with path.open("rb") as file:
        while file.read(1 << 20):
            pass


def race(path: Path, name: str, *, even: bool) -> None:
    rng = np.random.default_rng(0)
    steps_ms = np.full(_ROWS, 10) if even else rng.integers(8, 13, _ROWS)
    moments = np.datetime64("2024-03-09T07:30", "ms") + np.cumsum(steps_ms)
    acc_g = dict(zip("xyz", rng.normal([0, 0.6, 0.8], 0.2, (_ROWS, 3)).T, strict=True))
    frame = pl.DataFrame({"time": moments} | acc_g)
    frame.write_csv(path, float_precision=4, datetime_format=_FORMS[name])
    told = pl.col("time").str.to_datetime(_FORMS[name], cache=False)
    works = (
        lambda: pl.read_csv(path, try_parse_dates=True),
        lambda: vo2kit.read(path),
        lambda: _read_bytes(path),
        lambda: pl.read_csv(path).with_columns(told),
    )
    their_us = works[0]()["time"].dt.epoch("us").to_numpy()
    np.testing.assert_allclose(works[1]().signals[0].times_s(), (their_us - their_us[0]) / 1e6)
    peer, ours, floor, formatted = np.min([list(map(_ms, works)) for _ in range(_ROUNDS)], axis=0)
    print(
        f"| {name}, {'even' if even else 'uneven'} | {ours:.0f} ms | "
        f"{peer:.0f} ms, {peer / ours:.1f}x | {formatted:.0f} ms, {formatted / ours:.1f}x "
        f"| {floor:.0f} ms |"
    )


if __name__ == "__main__":
    vo2kit.set_threads(1)
    print(
        "| dates | ours | Polars | Polars, given the format | reading the bytes |\n"
        + "|---" * 5
        + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for form in _FORMS:
            for is_even in (True, False):
                race(Path(folder, "a.csv"), form, even=is_even)
