"""Reads every file under a path, in folders and in zips within zips. None costs another."""

import glob
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, TypeAlias

from ..errors import OWN_FAULTS, Vo2kitError, own_fault
from ..runtime import threads
from . import limits
from .archive import ZIP_MAGIC, Entry, entries_of, file_entry
from .load import checked, named_errors
from .options import Options
from .part import AppleExportError, NoRecordingError, Part
from .sniff import is_one_recording, read_path, read_source
from .source import unpacked

if TYPE_CHECKING:
    from .exports import Export

Progress = Callable[[int, int], None]
"""Takes the number of files that are read, and of those that are known of so far."""

_Found: TypeAlias = Part | Vo2kitError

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
    export: "Export | None" = None
    """The one that it lies in."""
    entry_name: str = ""

    def sorted_out(self, entries: list[Entry]) -> tuple[list[tuple["_Place", Entry]], list[str]]:
        """Return its files that are worth opening, with their places, and the others' names."""
        from .exports import among

        exports = among(entries)
        wanted, passed = [], []
        for entry in entries:
            export = next((e for e in exports if entry.name.startswith(e.root)), None)
            if export and not export.has_workouts(entry.name):
                passed.append(entry.name)
                continue
            options = replace(self.options, workouts_only=True) if export else self.options
            if options.lazy and not entry.path:
                # A zip within a zip is read from a copy, which does not last.
                options = replace(options, lazy=False)
            name = f"{self.name.rstrip('/')}/{entry.name}"
            place = _Place(
                name, self.site, options, self.depth + 1, export or self.export, entry.name
            )
            wanted.append((place, entry))
        return wanted, passed

    def checked(self, part: Part) -> Part:
        if self.export:
            self.export.amend(part, self.entry_name)
        return checked(part, self.name, self.site, self.options)

    def read(self, entry: Entry) -> _Found | None:
        """Return what its file holds, or None if it has files of its own."""
        try:
            with named_errors(self.name):
                if entry.path and entry.path.is_dir():
                    return None
                source = unpacked(entry.pieces())
                if source.head.startswith(ZIP_MAGIC):
                    return None
                # Some formats are read in place, or with the files beside them.
                source.path = None if entry.name.lower().endswith(".gz") else entry.path
                return self.checked(read_source(source, self.options))
        except Vo2kitError as error:
            return error
        except OWN_FAULTS as error:
            return Vo2kitError(f"{self.name}: {own_fault(error)}")

    def apple_workouts(self, entry: Entry, beside: Sequence[Entry]) -> Iterator[_Found]:
        """Yield the workouts of Apple Health's export, whose routes are files beside it."""
        from .formats import apple_health

        routes = {PurePosixPath(each.name).name: each for each in beside}
        try:
            with named_errors(self.name):
                for label, found in apple_health.workouts(unpacked(entry.pieces()), routes):
                    yield replace(self, name=f"{self.name}{label}")._or_error(found)
        except Vo2kitError as error:
            yield error

    def _or_error(self, found: _Found) -> _Found:
        try:
            with named_errors(self.name):
                if isinstance(found, Vo2kitError):
                    raise found
                return self.checked(found)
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
                if entries is not None:
                    yield from self._inside(entries, place)
                    return
                try:
                    yield place.checked(read_path(path, place.options))
                except AppleExportError:
                    routes = sorted(path.parent.glob("workout-routes/*"))
                    yield from place.apple_workouts(file_entry(path), list(map(file_entry, routes)))
        except Vo2kitError as error:
            yield error
        except OWN_FAULTS as error:
            yield Vo2kitError(f"{place.name}: {own_fault(error)}")

    def _inside(self, entries: list[Entry], place: _Place) -> Iterator[_Found]:
        if place.depth > limits.ZIP_DEPTH:
            raise Vo2kitError(f"It lies in over {limits.ZIP_DEPTH} zips, the limit. Unpack it.")
        if not entries:
            raise NoRecordingError("It holds no files.")
        wanted, passed = place.sorted_out(entries)
        self._known += len(wanted)
        for (own, entry), found in zip(wanted, _in_threads(wanted), strict=True):
            if isinstance(found, AppleExportError):
                passed = [name for name in passed if "workout-routes/" not in name]
                yield from own.apple_workouts(entry, entries)
            for each in [found] if found else self._under(entry.on_disk(), own):
                if isinstance(each, NoRecordingError) and len(entries) > 1:
                    passed.append(entry.name)
                elif not isinstance(each, AppleExportError):
                    yield each
            self._count()
        if passed:
            yield _passed_over(place, passed, len(entries))


def _passed_over(place: _Place, names: list[str], count: int) -> Vo2kitError:
    more = ", ..." * (len(names) > _NAMED_FILES)
    listed = ", ".join(PurePosixPath(name).name for name in names[:_NAMED_FILES]) + more
    return Vo2kitError(
        f"{place.name}: {len(names)} of its {count} files hold no recording for vo2kit, and were "
        f"passed over ({listed})."
    )


def _matching(path: str) -> list[str]:
    """Expand a pattern that no shell did."""
    plain = os.path.lexists(path) or not glob.has_magic(path)
    return [path] if plain else sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207


def _in_threads(files: list[tuple[_Place, Entry]]) -> Iterator[_Found | None]:
    """Yield each entry's result in order, with a few read ahead."""
    workers = min(threads(), _MOST_THREADS)
    if workers == 1 or len(files) < _FEWEST_FOR_THREADS:
        yield from (place.read(entry) for place, entry in files)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(workers) as pool:
        ahead: deque[Future[_Found | None]] = deque()
        for place, entry in files:
            ahead.append(pool.submit(place.read, entry))
            while len(ahead) > 2 * workers * (entry.size < _SMALL_BYTES):
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
