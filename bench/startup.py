"""Times the whole process of `vo2kit estimate run.fit` beside that of importing NumPy.

    python bench/startup.py [FOLDER]

FOLDER holds the real device files. Each figure is the median of interleaved rounds, with compiled
bytecode at hand, as after an install. OpenBLAS gets one thread, since its idle ones burn CPU time.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_PERSON = ("--age", "35", "--sex", "male", "--mass", "75", "--height", "1.8")
_ROUNDS = 21


def _cpu_and_wall_ms(words: list[str], environment: dict[str, str]) -> tuple[float, float]:
    before, start_s = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(words, env=environment, capture_output=True, check=True)
    wall_s, after = time.perf_counter() - start_s, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return 1000 * cpu_s, 1000 * wall_s


def main() -> None:
    run = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data", "devices/fit/fenix2_run.fit")
    ours = [str(Path(sys.executable).with_name("vo2kit")), "estimate", str(run), *_PERSON]
    commands = ours, [sys.executable, "-c", "import numpy"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "OPENBLAS_NUM_THREADS": "1"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        rounds = [[_cpu_and_wall_ms(c, environment) for c in commands] for _ in range(1 + _ROUNDS)]
    for clock, name in enumerate(("CPU time", "Wall time")):
        ours_ms, numpy_ms = (statistics.median(r[i][clock] for r in rounds[1:]) for i in (0, 1))
        print(
            f"{name}: {ours_ms:.0f} ms, {ours_ms / numpy_ms:.2f} times as long as importing NumPy "
            f"({numpy_ms:.0f} ms)."
        )


if __name__ == "__main__":
    main()
