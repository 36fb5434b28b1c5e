"""Times the way from a file to a result, beside a peer and a floor, and prints one table.

    python bench/file_to_table.py [--release PYTHON] [--data FOLDER] [--tiny] [PART...]

PYTHON is the interpreter of an earlier vo2kit, to race whole runs against. FOLDER holds the real
watch files; without it, their rows are left out. Every figure is CPU time, with that of child
processes, on one thread and from the page cache. The files take 2 GB in the temporary folder.
Linux only.
"""

import argparse
import os
import tempfile
from pathlib import Path

os.environ |= dict.fromkeys(
    ("VO2KIT_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"), "1"
)

import readings
import whole_runs
from readings import Row, Setting

_PARTS = {
    part.__name__: part
    for part in (
        readings.sensors,
        readings.watches,
        readings.dates,
        readings.moving_average,
        whole_runs.weeks,
        whole_runs.fit_cohort,
        whole_runs.csv_cohort,
        whole_runs.finished_cohort,
    )
}


def _shown(time_s: float) -> str:
    return f"{time_s:.3g} s" if time_s >= 0.9995 else f"{1000 * time_s:.3g} ms"


def _line(row: Row) -> str:
    against = ["", ""]
    if row.peer_s:
        against = [f"{row.peer}, {_shown(row.peer_s)}", f"{row.peer_s / row.ours_s:.3g}x"]
    return f"| {' | '.join([row.work, _shown(row.ours_s), *against, _shown(row.floor_s)])} |"


def main() -> None:
    """Print a row for each race."""
    parser = argparse.ArgumentParser(description="Times the way from a file to a result.")
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--data", type=Path, metavar="FOLDER")
    parser.add_argument("--tiny", action="store_true", help="only show that the parts work")
    parser.add_argument("parts", nargs="*", help=", ".join(_PARTS))
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(_PARTS):
        parser.error(f"There is no part {', '.join(unknown)}; choose from {', '.join(_PARTS)}.")
    print("| work | ours | against | ratio | floor |\n" + "|---" * 5 + "|")
    for name in asked.parts or _PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for row in _PARTS[name](Setting(Path(folder), asked.data, asked.release, asked.tiny)):
                print(_line(row), flush=True)


if __name__ == "__main__":
    main()
