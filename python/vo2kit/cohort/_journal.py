"""Every lasting outcome, appended to one file. docs/cohorts.md gives the format."""

import json
import os
import re
import zlib
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from ..errors import Vo2kitError
from ._folder import sync
from ._task import Outcome, Task, digest

FORMAT_VERSION = 1

_HEADER = b"vo2kit cohort journal %d\n" % FORMAT_VERSION
_ENTRY = re.compile(rb"([0-9a-f]{8}) ([0-9a-f]{32}) ([0-9a-f]{32}) ")
# A killed process loses nothing that it has written. This bounds what a power cut loses.
_SYNC_S = 1.0


class _Entry(NamedTuple):
    fingerprint: bytes
    offset: int
    size: int


def _key(task: Task) -> bytes:
    return digest([task.id, task.method])


class Journal:
    """Holds in memory only where each recording's last line is."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._path, self._draft = path, scratch / path.name
        self._entries: dict[bytes, _Entry] = {}
        self._passing: dict[bytes, bytes] = {}
        self._synced_s = monotonic()
        if not path.exists() or not path.stat().st_size:
            self._draft.write_bytes(_HEADER)
            self._adopt_draft()
        self._end = self._scan()
        if self._end > len(_HEADER) + 2 * sum(entry.size for entry in self._entries.values()):
            self._compact()
        self._file = path.open("r+b", buffering=0)
        self._file.truncate(self._end)

    def close(self) -> None:
        """Close the file."""
        self._file.close()

    def _adopt_draft(self) -> None:
        sync(self._draft)
        self._draft.replace(self._path)
        sync(self._path.parent)

    def _scan(self) -> int:
        """Index the sound lines, and return where the last whole line ends."""
        with self._path.open("rb") as file:
            self._require_format(file.readline(2 * len(_HEADER)))
            end = file.tell()
            for line in file:
                if not line.endswith(b"\n"):
                    break
                found = _ENTRY.match(line)
                if found and int(found[1], 16) == zlib.crc32(line[found.start(2) : -1]):
                    self._entries[found[2]] = _Entry(found[3], end, len(line))
                end += len(line)
        return end

    def _require_format(self, header: bytes) -> None:
        if header == _HEADER:
            return
        if found := re.fullmatch(rb"vo2kit cohort journal (\d+)\n", header):
            raise Vo2kitError(
                f"{self._path} has format {int(found[1])}, and this vo2kit reads format "
                f"{FORMAT_VERSION}. Upgrade vo2kit, or choose another --out."
            )
        raise Vo2kitError(
            f"{self._path} is not a cohort's journal, or its first line is damaged. Move it away "
            "to start again, or choose another --out."
        )

    def _compact(self) -> None:
        """Leave out the lines that are damaged or superseded."""
        with self._path.open("rb") as old, self._draft.open("wb") as new:
            new.write(_HEADER)
            for key, entry in self._entries.items():
                old.seek(entry.offset)
                self._entries[key] = entry._replace(offset=new.tell())
                new.write(old.read(entry.size))
            self._end = new.tell()
        self._adopt_draft()

    @property
    def is_whole(self) -> bool:
        """Whether every outcome so far was stored, so that none waits for another try."""
        return not self._passing

    def has(self, task: Task, fingerprint: bytes) -> bool:
        """Tell whether the task has an outcome that still holds."""
        entry = self._entries.get(_key(task))
        return entry is not None and entry.fingerprint == fingerprint

    def add(self, task: Task, fingerprint: bytes, outcome: Outcome) -> None:
        """Append an outcome. If that fails halfway, the next run drops the half."""
        key = _key(task)
        if not outcome.lasting:
            # It is not stored, so a drive that is away for one run costs no earlier result.
            self._passing[key] = outcome.record
            return
        body = b" ".join((key, fingerprint, outcome.record))
        line = b"%08x %s\n" % (zlib.crc32(body), body)
        self._file.seek(self._end)
        written = 0
        while written < len(line):
            written += self._file.write(line[written:])
        self._entries[key] = _Entry(fingerprint, self._end, len(line))
        self._end += len(line)
        if monotonic() - self._synced_s >= _SYNC_S:
            self.sync()

    def sync(self) -> None:
        """Wait until all that was added is on the disk."""
        os.fsync(self._file.fileno())
        self._synced_s = monotonic()

    def record(self, task: Task) -> dict[str, Any]:
        """Return the task's last result, or its error."""
        if (text := self._passing.get(key := _key(task))) is None:
            self._file.seek(self._entries[key].offset)
            text = self._file.read(self._entries[key].size).split(b" ", 3)[-1]
        record: dict[str, Any] = json.loads(text)
        return record
