"""A run from end to end: check what has changed, compute that, and write the table."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from .._convert import as_count
from ..errors import Vo2kitError
from . import _dask, _finished, _local
from ._folder import CSV, PARQUET, Folder, claimed
from ._journal import Journal
from ._result import Cohort, Progress
from ._task import Outcome, Task, fingerprint, library_version, paths_of

if TYPE_CHECKING:
    from ._manifest import Row

_Runner = Callable[[Sequence[Task]], Generator[tuple[Task, Outcome], None, None]]


def run(
    manifest: str | os.PathLike[str] | Any,
    out: str | os.PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | Any | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Cohort:
    """Estimate each recording of a manifest, and write `results.parquet` and `.csv` in `out`.

    `manifest` is a path or a data frame. A frame's files count from the current folder.

    A bad row or file costs that recording alone, and its row of the table has the error. Run again
    on the same `out`, it computes only what is missing or has changed.

    `jobs` is the number of worker processes: by default, and at most, one per core. `scheduler` is
    the address of a Dask scheduler, or a `distributed.Client`, to use instead. `progress` is called
    in this thread as the run advances.
    """
    start_s, tell = monotonic(), progress or (lambda _: None)
    if not isinstance(out, str | os.PathLike):
        raise Vo2kitError('Give run() two paths, as in run("manifest.csv", "out").')
    if jobs is not None and scheduler is not None:
        raise Vo2kitError("Give --jobs or --scheduler, not both: a cluster has its own workers.")
    jobs = _local.workers(None if jobs is None else as_count(jobs, "The number of jobs"))
    out = Path(out)
    named = [str(Path(manifest).absolute())] if isinstance(manifest, str | os.PathLike) else []
    if named and scheduler is None and (last := _recalled(out, named[0])):
        tell(Progress("checking", last.recordings, last.recordings))
        return replace(last, elapsed_s=monotonic() - start_s, jobs=jobs)

    # These load Polars, which a worker needs only if its files are tables.
    from ._manifest import read_manifest
    from ._table import write_tables

    unread, listed = _finished.state(named), read_manifest(manifest)
    paths = (str(path) for row in listed.rows if row.task for path in paths_of(row.task))
    inputs = [*named, *dict.fromkeys(paths)]
    before = _finished.state(inputs)
    settled = named and unread == _finished.state(named) and not any(r.moved for r in listed.rows)

    with ExitStack() as stack:
        runner: _Runner = partial(_local.outcomes, jobs=jobs)
        if scheduler is not None:
            runner = partial(_dask.outcomes, client=stack.enter_context(_dask.connected(scheduler)))
        stack.enter_context(_writing_to(out))
        folder = stack.enter_context(claimed(out.absolute()))
        journal = stack.enter_context(closing(Journal(folder.journal, folder.scratch)))
        due = _due(listed.rows, journal, tell)
        _compute(due, runner, journal, tell)
        survey = write_tables(listed, journal, folder.scratch, tell)
        folder.publish()
        failures = survey.failures.commonest()
        result = Cohort(
            parquet_path=folder.path / PARQUET,
            csv_path=folder.path / CSV,
            recordings=len(listed.rows),
            failed=sum(trouble.count for trouble in failures),
            warned=survey.warned,
            computed=len(due),
            reused=sum(row.task is not None for row in listed.rows) - len(due),
            elapsed_s=monotonic() - start_s,
            vo2kit_version=library_version(),
            failures=failures,
            warnings=survey.warnings.commonest(),
            features=tuple(survey.features),
            columns=listed.columns,
            jobs=jobs if scheduler is None else None,
        )
        if settled and journal.is_whole:
            _finished.remember(folder, result, inputs, before)
    return result


def _recalled(out: Path, manifest: str) -> Cohort | None:
    with _writing_to(out):
        if not Folder(out).finished.exists():
            return None
        with claimed(out.absolute()) as folder:
            return _finished.recall(folder, manifest)


@contextmanager
def _writing_to(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Vo2kitError(
            f"Cannot write to {out}: {error.strerror or error}. Check that it is a folder with "
            "room, and that no program holds its table open. What was finished is kept: run the "
            "same command again to go on."
        ) from error


def _due(
    rows: Sequence["Row"], journal: Journal, tell: Callable[[Progress], object]
) -> list[tuple[Task, bytes]]:
    """The fingerprint is taken first, so a file that changes as it is read is read again later."""
    due = []
    for done, row in enumerate(rows, 1):
        if row.task:
            try:
                if not journal.has(row.task, current := fingerprint(row.task)):
                    due.append((row.task, current))
            except Vo2kitError as error:
                row.task, row.error = None, str(error)
        tell(Progress("checking", done, len(rows)))
    return due


def _compute(
    due: Sequence[tuple[Task, bytes]],
    runner: _Runner,
    journal: Journal,
    tell: Callable[[Progress], object],
) -> None:
    fingerprints, failed = {(task.id, task.method): current for task, current in due}, 0
    tell(Progress("computing", 0, len(due)))
    with closing(runner([task for task, _ in due])) as outcomes:
        for done, (task, outcome) in enumerate(outcomes, 1):
            journal.add(task, fingerprints[task.id, task.method], outcome)
            failed += outcome.failed
            tell(Progress("computing", done, len(due), failed))
    journal.sync()
