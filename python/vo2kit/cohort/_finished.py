"""The summary of the last run, which still holds if the system says that no file was touched."""

import json
import os
import stat
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ._folder import CSV, PARQUET, Folder
from ._result import Cohort, Trouble
from ._task import digest, library_version, stamp

_FORMAT_VERSION = 1


def _marks(found: os.stat_result) -> tuple[int, ...]:
    """Unlike the time of modification, the last two cannot be set back or copied."""
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino


def _status(name: str) -> object:
    """A plain file takes one call, since making a `Path` for each takes longer than that."""
    with suppress(OSError):
        if not stat.S_ISDIR((found := os.stat(name)).st_mode) and not name.endswith(".hea"):  # noqa: PTH116
            return _marks(found)
    return stamp(Path(name), lambda path: _marks(path.stat()))


def state(paths: Sequence[str]) -> str:
    """Return what changes if any of these files is touched."""
    return digest(list(map(_status, paths))).decode()


def _own_state(folder: Folder, manifest: str) -> list[object]:
    ours = [folder.journal, folder.path / CSV, folder.path / PARQUET]
    return [_FORMAT_VERSION, library_version(), manifest, state(list(map(str, ours)))]


def remember(folder: Folder, result: Cohort, inputs: Sequence[str], before: str) -> None:
    """`inputs` are the manifest and all that it names, and `before` their state before the run."""
    summary = asdict(replace(result, computed=0, reused=result.computed + result.reused))
    document = {"own": _own_state(folder, inputs[0]), "inputs": inputs, "state": before}
    # Without this file, the next run only takes longer.
    with suppress(OSError):
        folder.finished.write_text(json.dumps(document | {"summary": summary}, default=str))


def recall(folder: Folder, manifest: str) -> Cohort | None:
    """Return the last run's result if it would be the same again."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        document = json.loads(folder.finished.read_bytes())
        same = document["own"] == _own_state(folder, manifest)
        if same and document["state"] == state(document["inputs"]):
            return _cohort(document["summary"], folder)
    return None


def _cohort(summary: dict[str, Any], folder: Folder) -> Cohort:
    for name in ("failures", "warnings"):
        troubles = (Trouble(t["kind"], t["message"], tuple(t["ids"])) for t in summary[name])
        summary[name] = tuple(troubles)
    summary |= {"parquet_path": folder.path / PARQUET, "csv_path": folder.path / CSV}
    summary["features"] = tuple(summary["features"])
    return Cohort(**summary)
