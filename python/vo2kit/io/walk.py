"""Reads every file under a path, in folders and in zips within zips. None costs another."""

import glob
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias, TypeVar

from ..errors import Vo2kitError
from ..runtime import threads
from . import limits
from .archive import ZIP_MAGIC, Entry, entries_of
from .load import checked, named_errors
from .options import Options
from .part import NoRecordingError, Part
from .sniff import is_one_recording, read_path, read_source
from .source import unpacked

Progress = Callable[[int, int], None]
"""Takes the number of files that are read, and of those that are known of so far."""

_Found: TypeAlias = Part | Vo2kitError
_T = TypeVar("_T")

_MOST_THREADS = 8
_FEWEST_FOR_THREADS = 16
# A larger file is read alone, so that memory does not grow with the cores.
_SMALL_BYTES = 16 << 20
_NAMED_FILES = 3


@dataclass(frozen=True)
class _Place:
    """A file, a folder or a zip, as messages name it, and how to read what it holds."""

    name: str
    site: str | None
    options: Options
    depth: int = 0

    def of(self, entry: Entry) -> "_Place":
        # A zip within a zip is read from a copy, which does not last.
        options = self.options if entry.path else replace(self.options, lazy=False)
        return _Place(f"{self.name.rstrip('/')}/{entry.name}", self.site, options, self.depth + 1)

    def checked(self, part: Part) -> Part:
        return checked(part, self.name, self.site, self.options)

    def read(self, entry: Entry) -> _Found | None:
        """Return what an entry holds, or None if it has files of its own."""
        try:
            with named_errors(self.of(entry).name):
                if entry.path and entry.path.is_dir():
                    return None
                source = unpacked(entry.pieces())
                if source.head.startswith(ZIP_MAGIC):
                    return None
                # Some formats are read in place, or with the files beside them.
                source.path = None if entry.name.lower().endswith(".gz") else entry.path
                return self.of(entry).checked(read_source(source, self.options))
        except Vo2kitError as error:
            return error


@dataclass
class Walk:
    """One pass over the user's paths."""

    options: Options
    progress: Progress
    _done: int = 0
    _known: int = 0

    def read(self, paths: Sequence[str], sites: Sequence[str | None]) -> Iterator[_Found]:
        """Yield what each file holds, or why it cannot be read."""
        given = zip(paths, sites, strict=True)
        matched = [(each, site) for path, site in given for each in _matching(path)]
        self._known += len(matched)
        for path, site in matched:
            yield from self._under(nullcontext(Path(path)), _Place(path, site, self.options))
            self._count()

    def _count(self) -> None:
        self._done += 1
        self.progress(self._done, self._known)

    def _under(self, on_disk: AbstractContextManager[Path], place: _Place) -> Iterator[_Found]:
        try:
            with (
                named_errors(place.name),
                on_disk as path,
                entries_of(path, is_one_recording) as entries,
            ):
                if entries is None:
                    yield place.checked(read_path(path, place.options))
                else:
                    yield from self._inside(entries, place)
        except Vo2kitError as error:
            yield error

    def _inside(self, entries: list[Entry], place: _Place) -> Iterator[_Found]:
        if place.depth > limits.ZIP_DEPTH:
            raise Vo2kitError(f"It lies in over {limits.ZIP_DEPTH} zips, the limit. Unpack it.")
        if not entries:
            raise NoRecordingError("It holds no files.")
        self._known += len(entries)
        passed: list[str] = []
        for entry, found in zip(entries, _in_threads(place.read, entries), strict=True):
            for each in [found] if found else self._under(entry.on_disk(), place.of(entry)):
                if isinstance(each, NoRecordingError) and len(entries) > 1:
                    passed.append(entry.name)
                else:
                    yield each
            self._count()
        if passed:
            more = ", ..." * (len(passed) > _NAMED_FILES)
            listed = ", ".join(PurePosixPath(each).name for each in passed[:_NAMED_FILES]) + more
            yield Vo2kitError(
                f"{place.name}: {len(passed)} of its {len(entries)} files are no recordings that "
                f"vo2kit reads, and were passed over ({listed})."
            )


def _matching(path: str) -> list[str]:
    """Expand a pattern that no shell did."""
    plain = os.path.lexists(path) or not glob.has_magic(path)
    return [path] if plain else sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207


def _in_threads(read: Callable[[Entry], _T], entries: list[Entry]) -> Iterator[_T]:
    """Yield each entry's result in order, with a few read ahead."""
    workers = min(threads(), _MOST_THREADS)
    if workers == 1 or len(entries) < _FEWEST_FOR_THREADS:
        yield from map(read, entries)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(workers) as pool:
        ahead: deque[Future[_T]] = deque()
        for entry in entries:
            ahead.append(pool.submit(read, entry))
            while len(ahead) > 2 * workers * (entry.size < _SMALL_BYTES):
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
