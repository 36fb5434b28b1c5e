"""Times research accelerometers' files, from the page cache to an array or an estimate.

    python bench/sensors.py [PYTHON]

PYTHON is the interpreter of another release of vo2kit, to race the weeks against. Each figure is
the CPU time of the best round, on one thread. The files take 2 GB in the temporary folder.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import actfast
import bottleneck
import numpy as np

import vo2kit
from long_files import FORMATS, sensors, write

_ROUNDS = 7
_DAILY = """
import inspect, json, re, sys, time, vo2kit
lazy = {"lazy": True} if "lazy" in inspect.signature(vo2kit.read).parameters else {}
person = vo2kit.Person(age_years=35, sex="male", mass_kg=75, height_m=1.8)
def once():
    start = time.process_time()
    found = vo2kit.estimate(vo2kit.read(*sys.argv[1:], **lazy), person, "daily")
    return time.process_time() - start, found.vo2max_ml_kg_min
first = once()
peak_mb = int(re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0]) / 1024
print(json.dumps([*min(first, once(), once()), peak_mb]))
"""


def _best_ms(*works: Callable[[], object]) -> list[float]:
    def ms(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return 1000 * (time.process_time() - start)

    return np.min([list(map(ms, works)) for _ in range(_ROUNDS)], axis=0).tolist()


def _row(work: str, ours_ms: float, peer: str, peer_ms: float, floor_ms: float) -> None:
    cells = work, f"{ours_ms:.1f} ms", f"{peer}, {peer_ms:.1f} ms", f"{peer_ms / ours_ms:.1f}x"
    print(f"| {' | '.join(cells)} | {floor_ms:.1f} ms |", flush=True)


def _drain(file) -> None:
    with file:
        while file.read(2 << 20):
            pass


def _reading(path: Path, name: str, hours: int) -> None:
    """The floor is reading the bytes, and writing new pages for the samples and their times."""
    write(path, name, FORMATS[name](hours))

    def ours() -> tuple[np.ndarray, np.ndarray]:
        (acc,) = vo2kit.read(path).signals
        return acc.values, acc.times_s()

    def floor() -> None:
        _drain(path.open("rb"))
        np.ones(values.shape, np.float32), np.ones(len(values))

    values = ours()[0]
    theirs = actfast.read(path)["timeseries"]["high_frequency"]["acceleration"]
    np.testing.assert_allclose(values, theirs, atol=1e-6)
    ours_ms, peer_ms, floor_ms = _best_ms(ours, lambda: actfast.read(path), floor)
    _row(f"read {hours} h of {name}", ours_ms, "actfast", peer_ms, floor_ms)


def _daily(python: str, paths: list[Path]) -> list[float]:
    threads = dict.fromkeys(("VO2KIT_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    out = subprocess.check_output([python, "-c", _DAILY, *paths], env=os.environ | threads)
    return json.loads(out)


def _weeks(folder: Path, days: int, other: str | None) -> None:
    """The floor is reading the bytes once, and checking the zip's CRC."""
    acc, heart = vo2kit.simulate.daily(days=1, fs_hz=100).recording.signals
    counts = np.round(256 * acc.values).reshape(86_400, 100, 3)
    paths = [folder / "wrist.gt3x", folder / f"heart{days}.csv"]
    with zipfile.ZipFile(paths[0], "w") as archive:
        archive.writestr("info.txt", "Sample Rate: 100\nAcceleration Scale: 256\nLimb: Wrist\n")
        with archive.open("log.bin", "w") as log:
            for day in range(days):
                log.write(sensors.gt3x_seconds(86_400 * day + np.arange(86_400), counts))
    bpm = vo2kit.Signal("hr", np.tile(heart.values, days), fs_hz=heart.fs_hz)
    vo2kit.io.write_csv(bpm, paths[1])
    ours_s, vo2max, peak_mb = _daily(sys.executable, paths)
    with zipfile.ZipFile(paths[0]) as archive:
        (floor_ms,) = _best_ms(lambda: _drain(archive.open("log.bin")))
    work = f"{days} days of gt3x to `daily`: {vo2max:.2f} ml/kg/min, in {peak_mb:.0f} MB"
    if not other:
        print(f"| {work} | {1000 * ours_s:.1f} ms | | | {floor_ms:.1f} ms |")
        return
    peer_s, their_vo2max, their_mb = _daily(other, paths)
    peer = f"the other release: {their_vo2max:.2f}, in {their_mb:.0f} MB"
    _row(work, 1000 * ours_s, peer, 1000 * peer_s, floor_ms)


def _moving_average() -> None:
    """The floor is a plain copy."""
    x, out = np.random.default_rng(0).normal(size=(2, 3600 * 1024))
    ours_ms, peer_ms, floor_ms = _best_ms(
        lambda: vo2kit.dsp.moving_average(x, 255),
        lambda: bottleneck.move_mean(x, 255),
        lambda: np.copyto(out, x),
    )
    _row("`moving_average`, an hour at 1024 Hz", ours_ms, "Bottleneck", peer_ms, floor_ms)


def main(other: str | None = None) -> None:
    """Print a row for each race."""
    vo2kit.set_threads(1)
    print("| work | ours | against | ratio | floor |\n" + "|---" * 5 + "|")
    _moving_average()
    with tempfile.TemporaryDirectory() as folder:
        for name, hours in (("cwa", 24), ("GENEActiv", 1), ("GENEActiv", 24)):
            _reading(Path(folder, "recording"), name, hours)
        _weeks(Path(folder), 7, other)
        _weeks(Path(folder), 28, None)


if __name__ == "__main__":
    main(*sys.argv[1:])
