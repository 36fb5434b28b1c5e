"""The rows of `file_to_table.py` that take a process of their own."""

import json
import os
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

import vo2kit
from cohort import Rows, fill_journal, manifest_of, run_cohort, timed, write_signals
from long_files import sensors
from readings import Row, Setting, best_s, drain

_RELEASE = "the earlier release"
_RUN = "devices/fit/fenix2_run.fit"
_PERSON = {"age_years": 35, "sex": "male", "mass_kg": 75, "height_m": 1.8}
_DAILY = f"""
import inspect, json, re, sys, time, vo2kit
lazy = {{"lazy": True}} if "lazy" in inspect.signature(vo2kit.read).parameters else {{}}
def once():
    start = time.process_time()
    found = vo2kit.estimate(vo2kit.read(*sys.argv[1:], **lazy), vo2kit.Person(**{_PERSON}), "daily")
    return time.process_time() - start, found.vo2max_ml_kg_min
first = once()
peak_kb = int(re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0])
print(json.dumps([*min(first, once(), once()), peak_kb * 1024 / 1e6]))
"""


def _daily(python: str, paths: list[Path]) -> list[float]:
    return json.loads(timed(python, "-c", _DAILY, *paths)[1].stdout)


def weeks(setting: Setting) -> Iterator[Row]:
    """The floor is to read the zip once and check its CRC."""
    acc, heart = vo2kit.simulate.daily(days=1, fs_hz=100).recording.signals
    counts = np.round(256 * acc.values).reshape(86_400, 100, 3)
    for days in (1, 2) if setting.tiny else (7, 28):
        paths = [setting.folder / "wrist.gt3x", setting.folder / f"heart{days}.csv"]
        with zipfile.ZipFile(paths[0], "w") as archive:
            archive.writestr("info.txt", "Sample Rate: 100\nAcceleration Scale: 256\nLimb: Wrist\n")
            with archive.open("log.bin", "w") as log:
                for day in range(days):
                    log.write(sensors.gt3x_seconds(86_400 * day + np.arange(86_400), counts))
        bpm = vo2kit.Signal("hr", np.tile(heart.values, days), fs_hz=heart.fs_hz)
        vo2kit.io.write_csv(bpm, paths[1])
        ours_s, vo2max, peak_mb = _daily(sys.executable, paths)
        with zipfile.ZipFile(paths[0]) as archive:
            (floor_s,) = best_s(lambda: drain(archive.open("log.bin")), rounds=3)
        peer_s, their_mb = None, 0.0
        if setting.release and days in (1, 7):
            peer_s, theirs, their_mb = _daily(setting.release, paths)
            np.testing.assert_allclose(vo2max, theirs, atol=0.1)
        size_mb = paths[0].stat().st_size / 1e6
        work = f"{days} days of gt3x ({size_mb:.0f} MB) to a `daily` estimate, in {peak_mb:.0f} MB"
        yield Row(work, ours_s, f"{_RELEASE} in {their_mb:.0f} MB", peer_s, floor_s)


def _linked(folder: Path, rows: Rows, count: int) -> list[Rows]:
    """Give each recording files of its own name, which share their bytes."""
    recordings = [[row | {"file": f"{i}_{row['file']}"} for row in rows] for i in range(count)]
    for recording in recordings:
        for row, link in zip(rows, recording, strict=True):
            os.link(folder / str(row["file"]), folder / str(link["file"]))
    return recordings


def _runs(setting: Setting, count: int) -> tuple[Path, list[Path]]:
    """Return a manifest of so many copies of a real run, and their files."""
    assert setting.data
    (setting.folder / "run.fit").write_bytes((setting.data / _RUN).read_bytes())
    row = {"file": "run.fit", "method": "estimate", **_PERSON}
    recordings = _linked(setting.folder, [row], count)
    paths = [setting.folder / str(row["file"]) for (row,) in recordings]
    return manifest_of(setting.folder, "runs", recordings), paths


def _start_s() -> float:
    return min(timed(sys.executable, "-c", "import numpy")[0].cpu_s for _ in range(7))


def fit_cohort(setting: Setting) -> Iterator[Row]:
    """The floor is to start Python with NumPy and read the bytes."""
    if not setting.data:
        return
    manifest, paths = _runs(setting, 20 if setting.tiny else 1000)
    ours_s = run_cohort(manifest, setting.folder / "ours", 1).cpu_s
    peer = setting.release and run_cohort(manifest, setting.folder / "peer", 1, setting.release)
    floor_s = _start_s() + best_s(lambda: [drain(path) for path in paths], rounds=3)[0]
    work = f"a cohort of {len(paths):,} FIT runs"
    yield Row(work, ours_s, _RELEASE, peer.cpu_s if peer else None, floor_s)


def csv_cohort(setting: Setting) -> Iterator[Row]:
    """The floor is to start Python with NumPy and read the bytes."""
    folder, simulate = setting.folder, vo2kit.simulate.treadmill
    tests = [write_signals(folder, f"raw{seed}", simulate(seed, fs_hz=1024)) for seed in (0, 1)]
    copies = 1 if setting.tiny else 25
    manifest = manifest_of(folder, "raw", tests * copies)
    paths = [folder / str(row["file"]) for test in tests for row in test]
    ours_s = run_cohort(manifest, folder / "ours", 1).cpu_s
    script = Path(__file__).with_name("plain_treadmill.py")
    peer_s = timed(sys.executable, script, manifest, folder / "peer.csv", 1)[0].cpu_s

    theirs, table = pl.read_csv(folder / "peer.csv"), pl.read_csv(folder / "ours/results.csv")
    np.testing.assert_allclose(table["vo2max_ml_kg_min"], theirs["vo2max_ml_kg_min"], atol=0.1)
    # The script's x and y are not turned to the direction of travel.
    shared = theirs.select(r"^stage._(hr_bpm|contact_time_ms|.*_(z|total)_(sd|var|rms|pow).*)$")
    np.testing.assert_allclose(table.select(shared.columns), shared, rtol=0.01)
    floor_s = _start_s() + copies * best_s(lambda: [drain(path) for path in paths], rounds=3)[0]
    size_mb = sum(path.stat().st_size for path in paths) / len(tests) / 1e6
    work = f"a cohort of {table.height} treadmill tests at 1024 Hz, {size_mb:.0f} MB of CSV each"
    yield Row(work, ours_s, "pandas and SciPy", peer_s, floor_s)


def finished_cohort(setting: Setting) -> Iterator[Row]:
    """The floor is to start Python with NumPy and ask the system about each file."""
    if not setting.data:
        return
    manifest, paths = _runs(setting, 100 if setting.tiny else 10_000)

    def again_s(python: str, name: str) -> float:
        fill_journal(manifest, out := setting.folder / name, python)
        # The first of these writes the table.
        runs = [run_cohort(manifest, out, 1, python) for _ in range(3)]
        assert not any(run.computed for run in runs)
        return min(run.cpu_s for run in runs[1:])

    ours_s = again_s(sys.executable, "ours")
    peer_s = again_s(setting.release, "peer") if setting.release else None
    floor_s = _start_s() + best_s(lambda: [path.stat() for path in paths], rounds=3)[0]
    work = f"a finished cohort of {len(paths):,} FIT runs, run again"
    yield Row(work, ours_s, _RELEASE, peer_s, floor_s)
