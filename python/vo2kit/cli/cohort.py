"""`vo2kit cohort MANIFEST --out DIR`."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Annotated

from ..cohort import Cohort, Progress, Trouble, run
from ..errors import Vo2kitError
from ..report.facts import printable
from . import INTERRUPTED
from .flags import Argument, Option
from .reporting import Report, check_report, write_report
from .terminal import print_note

_LISTED_TROUBLES = 5
_LISTED_IDS = 3
_LONGEST_MESSAGE = 400
# A log gets a line this often, in place of the bar.
_LOG_EVERY_S = 30


def cohort(
    manifest: Annotated[
        Path,
        Argument(
            metavar="MANIFEST",
            help="A workbook or CSV with a row per file: its id, its path, and the person's age, "
            "sex, weight and height.",
        ),
    ],
    out: Annotated[
        Path, Option(metavar="DIR", help="Where results.csv and results.parquet are written.")
    ],
    jobs: Annotated[
        int | None,
        Option(metavar="N", help="Worker processes. At most, and by default, one per core."),
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the summary as JSON.")] = False,
    report: Report = None,
) -> None:
    """Estimate every recording of a manifest. Run again, it does only what is new or changed."""
    check_report(report)
    if scheduler is not None:
        # Dask logs a traceback for each fault that we explain in a sentence.
        import logging

        logging.disable(logging.ERROR)
    try:
        with _shown() as progress:
            result = run(manifest, out, jobs=jobs, scheduler=scheduler, progress=progress)
    except KeyboardInterrupt:
        print_note("Stopped. What was finished is kept: run the same command again to go on.")
        raise SystemExit(INTERRUPTED) from None
    if as_json:
        print(json.dumps(_summary(result), indent=2))
    else:
        print("\n".join(map(printable, _lines(result))))
    if jobs and result.jobs and result.jobs < jobs:
        print_note(f"--jobs was lowered to {result.jobs}, which is what this machine can run.")
    write_report(result, report, {"Manifest": manifest.name})
    if result.failed == result.recordings:
        raise Vo2kitError("No row gave a result. The summary and the table's error column say why.")


def draft(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="The recordings, in any subfolders.")],
    people: Annotated[
        Path | None,
        Option(metavar="SHEET", help="A workbook or CSV with a row per person, and their ids."),
    ] = None,
    out: Annotated[Path, Option(metavar="FILE.csv", help="Is never overwritten.")] = Path(
        "manifest.csv"
    ),
) -> None:
    """Draft a manifest from a folder, by finding each person's id in the files' names."""
    from ..cohort._draft import write_draft

    print("\n".join(map(printable, write_draft(folder, people, out))))


def _pace(progress: Progress, elapsed_s: float) -> str:
    words = f"{progress.done:,}/{progress.total:,}"
    if progress.done and elapsed_s > 0:
        rate = progress.done / elapsed_s
        left = timedelta(seconds=round((progress.total - progress.done) / rate))
        words += f", {rate:,.1f}/s" if rate >= 1 else f", {60 * rate:.1f}/min"
        words += f", {left} left"
    return words + (f", {progress.failed:,} failed" if progress.failed else "")


@contextmanager
def _bar() -> Iterator[Callable[..., None] | None]:
    """Yield what moves a bar, or None if there is no terminal. Rich is slow to load."""
    if not (sys.stderr.isatty() or "FORCE_COLOR" in os.environ):
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        bars.TextColumn("{task.description}"),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[pace]}"),
    )
    live = console.is_interactive
    with bars.Progress(
        *columns, console=console, transient=True, refresh_per_second=4, disable=not live
    ) as bar:
        line = bar.add_task("Reading the manifest", total=None, pace="")
        yield partial(bar.update, line) if live else None


@contextmanager
def _shown() -> Iterator[Callable[[Progress], None]]:
    """Yield what shows the progress: as a bar on a terminal, and else as lines of a log."""
    stage, began_s, logged_s = "", 0.0, monotonic()

    def show(progress: Progress) -> None:
        nonlocal stage, began_s, logged_s
        now_s = monotonic()
        if progress.stage != stage:
            stage, began_s = progress.stage, now_s
        name, pace = stage.capitalize(), _pace(progress, now_s - began_s)
        at_an_end = stage == "computing" and progress.total and progress.done in (0, progress.total)
        if move:
            move(description=name, completed=progress.done, total=progress.total, pace=pace)
        elif at_an_end or now_s - logged_s >= _LOG_EVERY_S:
            print_note(f"{name} {pace}")
            logged_s = now_s

    with _bar() as move:
        yield show


def _lines(result: Cohort) -> Iterator[str]:
    columns = dict(result.columns)
    if tab := columns.pop("sheet", None):
        yield f"Read the sheet {tab}."
    if taken := [f"{its} as {ours}" for ours, its in columns.items() if its.lower() != ours]:
        yield f"Took {', '.join(taken)}."
    yield (
        f"Recordings: {result.recordings:,}. Estimated: {result.recordings - result.failed:,}, "
        f"{result.warned:,} of them with warnings. Failed: {result.failed:,}."
    )
    yield (
        f"Computed {result.computed:,} in {result.elapsed_s:,.1f} s, and kept {result.reused:,} "
        "from earlier runs."
    )
    if result.warnings:
        yield "Warnings: " + ", ".join(f"{w.kind} {w.count:,}" for w in result.warnings)
    if result.failures:
        yield "The commonest failures, each with its first message:"
    for trouble in result.failures[:_LISTED_TROUBLES]:
        yield from _failure(trouble)
    if rarer := result.failures[_LISTED_TROUBLES:]:
        yield f"{sum(t.count for t in rarer):7,}  of other kinds: see the table's error column."
    yield f"Wrote {result.csv_path} and {result.parquet_path.name}."


def _failure(trouble: Trouble) -> Iterator[str]:
    message = trouble.message.replace("\n", " ")
    cut = "..." if len(message) > _LONGEST_MESSAGE else ""
    yield f"{trouble.count:7,}  {message[:_LONGEST_MESSAGE]}{cut}"
    more = ", ..." if trouble.count > _LISTED_IDS else ""
    if ids := ", ".join(filter(None, trouble.ids[:_LISTED_IDS])):
        yield f"{'':7}  id: {ids}{more}"


def _summary(result: Cohort) -> dict[str, object]:
    summary = asdict(result)
    summary["parquet_path"], summary["csv_path"] = str(result.parquet_path), str(result.csv_path)
    return summary


COMMANDS = {"cohort": cohort, "manifest": draft}
