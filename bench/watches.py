"""Times the reading of a FIT, a GPX and a TCX beside their peers, on one thread.

    python bench/watches.py [FOLDER]

FOLDER holds the real device files. Each figure is the CPU time of a reading, in the best round.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyroparse
from lxml import etree

import vo2kit

_RACES = (
    ("fit/edge530_ride_hrv_power.fit", "pyroparse", pyroparse.read_fit),
    ("fit/fenix2_run.fit", "pyroparse", pyroparse.read_fit),
    ("gpx/strava_ride_power.gpx", "lxml's bare parse", etree.parse),
    ("tcx/polar_m400_run.tcx", "lxml's bare parse", etree.parse),
    ("tcx/fr620_run.tcx", "lxml's bare parse", etree.parse),
)
_ROUNDS = 8
# Several in a row, so that each pays for freeing its own memory.
_READINGS = 8


def _ms(work: Callable[[], object]) -> float:
    start = time.process_time()
    for _ in range(_READINGS):
        work()
    return 1000 * (time.process_time() - start) / _READINGS


def main() -> None:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data") / "devices"
    vo2kit.set_threads(1)
    for name, peer, theirs in _RACES:
        path = folder / name
        works = partial(vo2kit.read, path), partial(theirs, str(path)), path.read_bytes
        rounds = [[_ms(work) for work in works] for _ in range(_ROUNDS)]
        ours_ms, theirs_ms, bytes_ms = map(min, zip(*rounds, strict=True))
        print(
            f"{name}: {ours_ms:.1f} ms, {theirs_ms / ours_ms:.2f} times the speed of {peer} "
            f"({theirs_ms:.1f} ms). Its bytes take {bytes_ms:.2f} ms."
        )


if __name__ == "__main__":
    main()
