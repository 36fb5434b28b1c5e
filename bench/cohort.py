"""Times `vo2kit cohort` from its start to its table, on simulated recordings. Linux only.

    python bench/cohort.py [--tiny] [scale] [workers] [weeks]

Without a name it runs all three, which takes about 3 minutes and needs a quiet machine. --tiny only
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
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from long_files import sensors
from vo2kit import Recording, simulate

_JOBS = 2
_COLUMNS = {"acc": ["acc_x_g", "acc_y_g", "acc_z_g"], "hr": ["hr_bpm"]}
_PERSON = ("age_years", "sex", "mass_kg", "height_m")
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# An installed package has its bytecode.
_ENVIRONMENT = os.environ | _ONE_THREAD | {"PYTHONDONTWRITEBYTECODE": ""}

_COMMAND = """
import atexit, re, resource, sys
from vo2kit.cli import main
def peaks_kb():
    own = re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0]
    print(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
atexit.register(peaks_kb)
main()
"""
_FILL_JOURNAL = """
import sys
from contextlib import closing
from pathlib import Path
from vo2kit.cohort._folder import claimed
from vo2kit.cohort._journal import Journal
from vo2kit.cohort._manifest import read_manifest
from vo2kit.cohort._task import compute, fingerprint
manifest, out = map(Path, sys.argv[1:])
tasks = [row.task for row in read_manifest(manifest).rows]
outcome = compute(tasks[0])
with claimed(out) as folder, closing(Journal(folder.journal, folder.scratch)) as journal:
    for task in tasks:
        journal.add(task, fingerprint(task), outcome)
"""

Rows = list[dict[str, object]]


class Sizes(NamedTuple):
    cohorts: tuple[int, int] = (1000, 10_000)
    tests: int = 100
    """For two workers against one."""
    weeks: int = 8
    days: int = 7


_TINY = Sizes(cohorts=(10, 100), tests=8, weeks=2, days=1)


class Run(NamedTuple):
    wall_s: float
    cpu_s: float
    parent_mb: float = 0
    worker_mb: float = 0
    computed: int = 0


def write_signals(folder: Path, name: str, simulation: simulate.Simulation) -> Rows:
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


def manifest_of(folder: Path, name: str, recordings: list[Rows]) -> Path:
    rows = [{"id": f"p{i}", **row} for i, each in enumerate(recordings) for row in each]
    pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / f"{name}.csv")
    return folder / f"{name}.csv"


def timed(*words: object) -> tuple[Run, subprocess.CompletedProcess[str]]:
    cpu_s, start_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    command = list(map(str, words))
    done = subprocess.run(command, capture_output=True, text=True, env=_ENVIRONMENT)
    wall_s = time.perf_counter() - start_s
    assert done.returncode == 0, done.stderr
    return Run(wall_s, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_s), done


def run_cohort(manifest: Path, out: Path, jobs: int = _JOBS, python: str = sys.executable) -> Run:
    flags = "--out", out, "--jobs", jobs, "--json"
    run, done = timed(python, "-c", _COMMAND, "cohort", manifest, *flags)
    summary = json.loads(done.stdout)
    assert not summary["failed"], summary["failures"]
    parent_kb, worker_kb = map(int, done.stderr.split()[-2:])
    return Run(*run[:2], parent_kb / 1000, worker_kb / 1000, summary["computed"])


def fill_journal(manifest: Path, out: Path, python: str = sys.executable) -> None:
    """Store the first recording's outcome for all of them, which are the same."""
    timed(python, "-c", _FILL_JOURNAL, manifest, out)


def scale(folder: Path, sizes: Sizes) -> None:
    """Time and memory at two sizes: a whole run, and the parent's part with a wide table."""
    simulations = (simulate.treadmill(seed, sites=(), stages=0) for seed in range(10))
    small = [write_signals(folder, f"small{i}", each) for i, each in enumerate(simulations)]
    treadmill = write_signals(folder, "wide", simulate.treadmill(fs_hz=50))
    print("| run | recordings | time | CPU | per recording | parent's peak |\n" + "|---" * 6 + "|")
    for name in ("new, heart rate only", "all finished, 500 features"):
        for count in sizes.cohorts:
            fresh, out = name == "new, heart rate only", folder / f"{name} {count}"
            recordings = small * (count // 10) if fresh else [treadmill] * count
            manifest = manifest_of(folder, "scale", recordings)
            if not fresh:
                fill_journal(manifest, out)
            run = run_cohort(manifest, out)
            assert run.computed == count * fresh
            print(
                f"| {name} | {count:,} | {run.wall_s:.1f} s | {run.cpu_s:.1f} s "
                f"| {1000 * run.wall_s / count:.1f} ms | {run.parent_mb:.0f} MB |"
            )
    again = run_cohort(manifest, out)
    print(f"The last, untouched and run again: {again.wall_s:.2f} s (CPU {again.cpu_s:.2f} s).")


def workers(folder: Path, sizes: Sizes) -> None:
    """Two workers over one."""
    test = write_signals(folder, "test", simulate.treadmill(fs_hz=1024))
    manifest = manifest_of(folder, "workers", [test] * sizes.tests)
    one, two = (run_cohort(manifest, folder / f"jobs{jobs}", jobs) for jobs in (1, 2))
    print(
        f"{sizes.tests} treadmill tests at 1024 Hz: one worker {one.wall_s:.1f} s (CPU "
        f"{one.cpu_s:.1f} s), two {two.wall_s:.1f} s (CPU {two.cpu_s:.1f} s): "
        f"{one.wall_s / two.wall_s:.2f}x."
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
    (row,) = write_signals(folder, "week", replace(week, recording=Recording([heart])))
    manifest = manifest_of(folder, "weeks", [[row | {"file": "week.gt3x"}, row]] * sizes.weeks)
    size_mb = (folder / "week.gt3x").stat().st_size / 1e6
    run = run_cohort(manifest, folder / "out")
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
    part.__name__: part for part in (scale, workers, weeks)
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
