"""Times `vo2kit cohort` from its start to its table, on simulated recordings. Linux only.

    python bench/cohort.py [--tiny] [scale] [workers] [treadmill] [weeks]

Without a name it runs all four, which takes about 4 minutes and needs a quiet machine. --tiny only
shows that they work. A few recordings are written to a temporary folder and listed under many ids,
so every one is read and computed, and the files come from the page cache.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from long_files import sensors
from vo2kit import Recording, simulate
from vo2kit.cohort._folder import claimed
from vo2kit.cohort._journal import Journal
from vo2kit.cohort._manifest import read_manifest
from vo2kit.cohort._task import compute, fingerprint

_JOBS = 2
_COLUMNS = {"acc": ["acc_x_g", "acc_y_g", "acc_z_g"], "hr": ["hr_bpm"]}
_PERSON = ("age_years", "sex", "mass_kg", "height_m")
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

_COMMAND = """
import atexit, re, resource, sys
from vo2kit.cli import main
def peaks_kb():
    own = re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0]
    print(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
atexit.register(peaks_kb)
main()
"""

Rows = list[dict[str, object]]


class Sizes(NamedTuple):
    cohorts: tuple[int, int] = (1000, 10_000)
    tests: int = 100
    """For two workers against one. Half as many are raced against the plain script."""
    weeks: int = 8
    days: int = 7


_TINY = Sizes(cohorts=(10, 100), tests=8, weeks=2, days=1)


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    parent_mb: float = 0
    worker_mb: float = 0
    computed: int = 0


def _write(folder: Path, name: str, simulation: simulate.Simulation) -> Rows:
    """Write a CSV per signal with six decimals, and return their rows of a manifest."""
    rows = []
    for signal in simulation.recording.signals:
        file = f"{name}_{signal.site or signal.kind}.csv"
        samples = np.column_stack([signal.times_s(), signal.values])
        frame = pl.DataFrame(samples, ["time_s", *_COLUMNS[signal.kind]], orient="row")
        frame.write_csv(folder / file, float_precision=6)
        person = {key: getattr(simulation.person, key) for key in _PERSON}
        rows.append({"file": file, "method": simulation.method, "site": signal.site, **person})
    return rows


def _manifest(folder: Path, name: str, recordings: list[Rows]) -> Path:
    rows = [{"id": f"p{i}", **row} for i, each in enumerate(recordings) for row in each]
    pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / f"{name}.csv")
    return folder / f"{name}.csv"


def _timed(*words: object) -> tuple[Run, subprocess.CompletedProcess[str]]:
    cpu_s, start_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | _ONE_THREAD)
    wall_s = time.perf_counter() - start_s
    assert done.returncode == 0, done.stderr
    return Run(wall_s, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_s), done


def _cohort(manifest: Path, out: Path, jobs: int = _JOBS) -> Run:
    run, done = _timed("-c", _COMMAND, "cohort", manifest, "--out", out, "--jobs", jobs, "--json")
    summary = json.loads(done.stdout)
    assert not summary["failed"], summary["failures"]
    parent_kb, worker_kb = map(int, done.stderr.split()[-2:])
    return Run(*run[:2], parent_kb / 1000, worker_kb / 1000, summary["computed"])


def _fill_journal(manifest: Path, out: Path) -> None:
    """Store the first recording's outcome for all of them, which are the same."""
    tasks = [row.task for row in read_manifest(manifest).rows]
    outcome = compute(tasks[0])
    with claimed(out) as folder, closing(Journal(folder.journal, folder.scratch)) as journal:
        for task in tasks:
            journal.add(task, fingerprint(task), outcome)


def scale(folder: Path, sizes: Sizes) -> None:
    """Time and memory at two sizes: a whole run, and the parent's part with a wide table."""
    simulations = (simulate.treadmill(seed, sites=(), stages=0) for seed in range(10))
    small = [_write(folder, f"small{i}", each) for i, each in enumerate(simulations)]
    treadmill = _write(folder, "wide", simulate.treadmill(fs_hz=50))
    print("| run | recordings | time | CPU | per recording | parent's peak |\n" + "|---" * 6 + "|")
    for name in ("new, heart rate only", "all finished, 500 features"):
        for count in sizes.cohorts:
            fresh, out = name == "new, heart rate only", folder / f"{name} {count}"
            recordings = small * (count // 10) if fresh else [treadmill] * count
            manifest = _manifest(folder, "scale", recordings)
            if not fresh:
                _fill_journal(manifest, out)
            run = _cohort(manifest, out)
            assert run.computed == count * fresh
            print(
                f"| {name} | {count:,} | {run.wall_s:.1f} s | {run.cpu_s:.1f} s "
                f"| {1000 * run.wall_s / count:.1f} ms | {run.parent_mb:.0f} MB |"
            )
    again = _cohort(manifest, out)
    print(f"The last, untouched and run again: {again.wall_s:.2f} s (CPU {again.cpu_s:.2f} s).")


def workers(folder: Path, sizes: Sizes) -> None:
    """Two workers over one."""
    test = _write(folder, "test", simulate.treadmill(fs_hz=1024))
    manifest = _manifest(folder, "workers", [test] * sizes.tests)
    one, two = (_cohort(manifest, folder / f"jobs{jobs}", jobs) for jobs in (1, 2))
    print(
        f"{sizes.tests} treadmill tests at 1024 Hz: one worker {one.wall_s:.1f} s (CPU "
        f"{one.cpu_s:.1f} s), two {two.wall_s:.1f} s (CPU {two.cpu_s:.1f} s): "
        f"{one.wall_s / two.wall_s:.2f}x, for a goal of 1.7x."
    )


def treadmill(folder: Path, sizes: Sizes) -> None:
    """Raw files at 1024 Hz to the table, against plain pandas and SciPy on the same cores."""
    tests = [_write(folder, f"raw{seed}", simulate.treadmill(seed, fs_hz=1024)) for seed in (0, 1)]
    manifest = _manifest(folder, "raw", tests * (sizes.tests // 4))
    size_mb = sum((folder / str(row["file"])).stat().st_size for row in tests[0]) / 1e6
    ours = _cohort(manifest, folder / "ours")
    script = Path(__file__).with_name("plain_treadmill.py")
    peer = _timed(script, manifest, folder / "peer.csv", _JOBS)[0]

    theirs, table = pl.read_csv(folder / "peer.csv"), pl.read_csv(folder / "ours/results.csv")
    np.testing.assert_allclose(table["vo2max_ml_kg_min"], theirs["vo2max_ml_kg_min"], atol=0.1)
    # The script's x and y are not turned to the direction of travel.
    shared = theirs.select(r"^stage._(hr_bpm|contact_time_ms|.*_(z|total)_(sd|var|rms|pow).*)$")
    np.testing.assert_allclose(table.select(shared.columns), shared, rtol=0.01)
    print(
        f"{table.height} treadmill tests at 1024 Hz, {size_mb:.0f} MB of CSV each: pandas and "
        f"SciPy {peer.wall_s:.1f} s (CPU {peer.cpu_s:.1f} s), vo2kit {ours.wall_s:.1f} s (CPU "
        f"{ours.cpu_s:.1f} s): {peer.wall_s / ours.wall_s:.1f}x, or by CPU time "
        f"{peer.cpu_s / ours.cpu_s:.1f}x, for a goal of 5x. VO2max and {shared.width} features "
        "agree."
    )


def weeks(folder: Path, sizes: Sizes) -> None:
    """The rate for a week of wrist acceleration at 100 Hz, with a heart rate each second."""
    week = simulate.daily(days=sizes.days, fs_hz=100)
    acc, heart = week.recording.signals
    with zipfile.ZipFile(folder / "week.gt3x", "w") as archive:
        archive.writestr("info.txt", "Sample Rate: 100\nAcceleration Scale: 256\nLimb: Wrist\n")
        with archive.open("log.bin", "w") as log:
            for day, acc_g in enumerate(acc.values.reshape(-1, 86_400, 100, 3)):
                seconds = 86_400 * day + np.arange(86_400)
                log.write(sensors.gt3x_seconds(seconds, np.round(256 * acc_g)))
    (row,) = _write(folder, "week", replace(week, recording=Recording([heart])))
    manifest = _manifest(folder, "weeks", [[row | {"file": "week.gt3x"}, row]] * sizes.weeks)
    size_mb = (folder / "week.gt3x").stat().st_size / 1e6
    run = _cohort(manifest, folder / "out")
    found = pl.read_parquet(folder / "out/results.parquet")["vo2max_ml_kg_min"]
    np.testing.assert_allclose(found, week.vo2max_ml_kg_min, atol=1)
    core_s = _JOBS * run.wall_s / sizes.weeks
    print(
        f"{sizes.weeks} recordings of {sizes.days} days, {size_mb:.0f} MB of gt3x each: "
        f"{run.wall_s:.1f} s (CPU {run.cpu_s:.1f} s), with {run.worker_mb:.0f} MB per worker. That "
        f"is {core_s:.1f} s of a core each, and {100_000 * core_s / 3600:.0f} core-hours for "
        "100,000."
    )


_PARTS: dict[str, Callable[[Path, Sizes], None]] = {
    part.__name__: part for part in (scale, workers, treadmill, weeks)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Times vo2kit cohort.")
    parser.add_argument("--tiny", action="store_true")
    parser.add_argument("parts", nargs="*", help=", ".join(_PARTS))
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(_PARTS):
        parser.error(f"There is no part {', '.join(unknown)}; choose from {', '.join(_PARTS)}.")
    for chosen in asked.parts or _PARTS:
        with tempfile.TemporaryDirectory() as temporary:
            _PARTS[chosen](Path(temporary), _TINY if asked.tiny else Sizes())
        print(flush=True)
