"""Runs tasks in worker processes on this machine.

multiprocessing would import the user's script again in each worker, and its pools cannot say which
task ended one. These workers are plain new interpreters that do one task at a time.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from ..errors import Vo2kitError
from ..runtime import threads
from ._task import Outcome, Task, worker_died
from ._worker import READY

# Ctrl-C reaches the whole process group, and is the parent's to handle.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__package__}._worker import serve; serve()"
)
_THREAD_VARIABLES = (
    "VO2KIT_THREADS",
    "POLARS_MAX_THREADS",
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# glibc would hand each recording's arrays back to the system, and fault them in again for the next,
# which is a fifth of a treadmill test's time. These let it keep some. Other allocators ignore them.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
_STARTS_PER_JOB = 3
_NEAR_THE_END = 4
# An interpreter with NumPy and Polars, and room for an ordinary recording.
_WORKER_BYTES = 256 << 20
# On Windows a wait without a limit does not hear Ctrl-C.
_WAKE_S = 0.2
_CGROUP = Path("/sys/fs/cgroup")


def cores(shown: int | None = None) -> int:
    """Return how many cores this process may use. A container may grant fewer than it shows."""
    shown = shown or threads()
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(n) for name in names for n in (_CGROUP / name).read_text().split())
            if quota > 0:
                return min(shown, math.ceil(quota / period))
    return shown


def _memory_bytes() -> int:
    sizes = [sys.maxsize]
    with suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int((_CGROUP / name).read_text()))
    return min(size for size in sizes if size > 0)


def workers(asked: int | None) -> int:
    """Return how many to run. A second helps even on one core, while the first waits to read."""
    shown = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = min(asked or cores(), max(2, cores(shown)))
    return max(1, min(wanted, _memory_bytes() // _WORKER_BYTES))


class _Worker:
    """A process, and a thread that passes on its outcomes, and then None when it has ended."""

    def __init__(self, replies: "SimpleQueue[tuple[_Worker, Outcome | None]]") -> None:
        self.started = False
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=_KEEP_MEMORY | os.environ | dict.fromkeys(_THREAD_VARIABLES, "1"),
            )
        except OSError as error:
            raise Vo2kitError(f"Cannot start a worker: {error.strerror}. Use fewer jobs.") from None
        self._listener = threading.Thread(target=self._listen, args=(replies,), daemon=True)
        self._listener.start()

    def _listen(self, replies: "SimpleQueue[tuple[_Worker, Outcome | None]]") -> None:
        assert self._process.stdout
        try:
            with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
                # A site's start-up hooks may print something first.
                self.started = any(line.endswith(READY) for line in pipe)
                while True:
                    replies.put((self, pickle.load(pipe)))
        finally:
            replies.put((self, None))

    def give(self, task: Task) -> None:
        assert self._process.stdin
        # If the process has died, the listener says so.
        with suppress(OSError):
            self._process.stdin.write(pickle.dumps(task))
            self._process.stdin.flush()

    def end(self) -> str:
        """End the process if it still runs, and return how it ended."""
        assert self._process.stdin
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        code = self._process.wait()
        self._listener.join()
        return (signal.strsignal(-code) if code < 0 else None) or f"exit code {code}"


def _fill(worker: _Worker, held: deque[Task], waiting: deque[Task], jobs: int) -> None:
    """A short task takes no longer than asking for the next, so until near the end one is ready."""
    while waiting and len(held) < (2 if len(waiting) > _NEAR_THE_END * jobs else 1):
        held.append(waiting.popleft())
        worker.give(held[-1])


def _attempts(
    tasks: Sequence[Task], jobs: int
) -> Generator[tuple[Task, Outcome | str], None, None]:
    """Try each task once. Yield its outcome, or else how its worker ended."""
    waiting, failed_starts = deque(tasks), 0
    replies: SimpleQueue[tuple[_Worker, Outcome | None]] = SimpleQueue()
    busy: dict[_Worker, deque[Task]] = {}

    def employ(worker: _Worker) -> None:
        _fill(worker, busy.setdefault(worker, deque()), waiting, jobs)

    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                employ(_Worker(replies))
            try:
                worker, outcome = replies.get(timeout=_WAKE_S)
            except Empty:
                continue
            if worker not in busy:
                continue
            task = busy[worker].popleft()
            if outcome and (waiting or busy[worker]):
                failed_starts = 0
                employ(worker)
                yield task, outcome
                continue
            how = worker.end()
            waiting.extendleft(busy.pop(worker))
            if worker.started:
                yield task, outcome or how
                continue
            waiting.appendleft(task)
            if (failed_starts := failed_starts + 1) >= _STARTS_PER_JOB * jobs:
                raise Vo2kitError(
                    f"The workers end as they start ({how}). Check that {sys.executable} can "
                    "import vo2kit, and that there is memory for this many jobs."
                )
    finally:
        for worker in busy:
            worker.end()


def outcomes(tasks: Sequence[Task], jobs: int) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task's outcome as it comes. Closing the generator ends the workers."""
    suspects = []
    with closing(_attempts(tasks, min(jobs, len(tasks)))) as attempts:
        for task, outcome in attempts:
            if isinstance(outcome, Outcome):
                yield task, outcome
            else:
                suspects.append(task)
    # When memory runs out, the process that is killed need not be the one that took it.
    with closing(_attempts(suspects, 1)) as attempts:
        for task, outcome in attempts:
            yield task, outcome if isinstance(outcome, Outcome) else worker_died(outcome)
