"""The files in a zip or a folder, by name."""

import mmap
import os
import re
import struct
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING

from ..errors import Vo2kitError
from . import limits
from .source import (
    PIECE_BYTES,
    DamagedError,
    Sized,
    Source,
    file_pieces,
    inflated,
    pieces_of,
    require_ratio,
    unpacked,
)

# It loads only for a zip, since it takes longer than reading a watch's file does.
if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

ZIP_MAGIC = b"PK\x03\x04"

Members = dict[str, Callable[[], Source]]
"""For each file's name, without its folders and in lower case, what opens it."""

_LOCAL_HEADER = struct.Struct("<4x2xHH8xI4xHH")
_BROKEN = (zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError)
_STORED, _DEFLATED = 0, 8


def is_hidden(path: str) -> bool:
    """Tell what macOS adds, and phyphox's notes on the phone."""
    *folders, name = PurePosixPath(path.replace("\\", "/").lower()).parts or ("",)
    return name.startswith(".") or not {"__macosx", "meta"}.isdisjoint(folders)


def _named(entries: Sequence[tuple[str, Callable[[], Iterable[bytes]]]]) -> Members:
    if len(entries) > limits.ARCHIVE_MEMBERS:
        raise Vo2kitError(
            f"It holds {len(entries)} files, over the limit of {limits.ARCHIVE_MEMBERS}. Give the "
            "files of one recording."
        )
    members: Members = {}
    for path, pieces in entries:
        if is_hidden(path):
            continue
        name = PurePosixPath(path.replace("\\", "/").lower()).name
        if name in members:
            raise Vo2kitError(f"It holds {name} twice. Unpack it, and give one recording.")
        members[name] = partial(lambda make: unpacked(make()), pieces)
    return members


def folder_members(folder: Path) -> Members:
    """Return the files directly in a folder."""
    return _named(
        [(p.name, partial(file_pieces, p)) for p in sorted(folder.iterdir()) if p.is_file()]
    )


def _opened(file: IO[bytes]) -> "ZipFile | None":
    from zipfile import BadZipFile, ZipFile

    with suppress(BadZipFile, *_BROKEN):
        return ZipFile(file)
    return None


def _member_pieces(archive: "ZipFile", info: "ZipInfo") -> Iterator[bytes]:
    from zipfile import BadZipFile

    require_ratio(info.file_size, info.compress_size)
    if info.flag_bits & 1 or info.compress_type not in (_STORED, _DEFLATED):
        raise Vo2kitError("The zip has a password, or an unusual compression. Unpack it first.")
    try:
        with archive.open(info) as file:
            yield from pieces_of(file)
    except (BadZipFile, *_BROKEN):
        raise DamagedError from None


def _member(archive: "ZipFile", info: "ZipInfo") -> Sized:
    again = partial(_reread, Path(archive.filename).absolute(), info) if archive.filename else None
    return Sized(_member_pieces(archive, info), info.file_size, again)


def _reread(path: Path, info: "ZipInfo") -> Iterator[bytes]:
    """Yield a member without checking its CRC, which takes as long as decoding it."""
    with path.open("rb") as file:
        file.seek(info.header_offset)
        header = file.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size, b"\0")
        start = file.tell() + sum(_LOCAL_HEADER.unpack(header)[-2:])
        yield from _salvaged_pieces(file, start, info.compress_size, info.compress_type)


def _salvaged_pieces(file: IO[bytes], start: int, size: int, method: int) -> Iterator[bytes]:
    def packed() -> Iterator[bytes]:
        for at in range(start, start + size, PIECE_BYTES):
            file.seek(at)
            if not (piece := file.read(min(PIECE_BYTES, start + size - at))):
                return
            yield piece

    return inflated(packed(), gzip=False) if method == _DEFLATED else packed()


def _salvaged(file: IO[bytes]) -> Members:
    """Find the members by their own headers, for a zip that was cut before its index."""
    entries: list[tuple[str, Callable[[], Iterator[bytes]]]] = []
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        at = data.find(ZIP_MAGIC)
        while 0 <= at <= len(data) - _LOCAL_HEADER.size and len(entries) <= limits.ARCHIVE_MEMBERS:
            flags, method, size, name_size, extra_size = _LOCAL_HEADER.unpack_from(data, at)
            name = data[at + _LOCAL_HEADER.size : at + _LOCAL_HEADER.size + name_size]
            start = at + _LOCAL_HEADER.size + name_size + extra_size
            if re.fullmatch(rb"[ -~]{0,254}[^/]", name) and not flags & 1:
                pieces = partial(_salvaged_pieces, file, start, size or len(data), method)
                entries.append((name.decode("ascii", "replace"), pieces))
            at = data.find(ZIP_MAGIC, at + 4)
    return _named(entries)


def zip_members(file: IO[bytes]) -> tuple[Members, bool]:
    """Return the files in a zip, and whether the zip is whole."""
    if (archive := _opened(file)) is None:
        return _salvaged(file), False
    files = (info for info in archive.infolist() if not info.filename.endswith("/"))
    return _named([(i.filename, partial(_member, archive, i)) for i in files]), True


@dataclass(frozen=True)
class Entry:
    """A file at any depth of a zip or a folder, or a folder that is one recording."""

    name: str
    """Its path inside, with forward slashes."""
    size: int
    pieces: Callable[[], Iterable[bytes]]
    path: Path | None = None

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """Give its path, or that of a copy, since a zip within a zip is slow to seek in."""
        if self.path:
            yield self.path
            return
        import tempfile

        with tempfile.TemporaryDirectory(prefix="vo2kit-") as folder:
            with (copy := Path(folder, "copy")).open("wb") as file, suppress(DamagedError):
                file.writelines(unpacked(self.pieces()).pieces())
            yield copy


def file_entry(path: Path, name: str | None = None) -> Entry:
    """Return the entry of a file on disk."""
    return Entry(name or path.name, path.stat().st_size, partial(file_pieces, path), path)


def _require_few(count: int) -> None:
    if count > limits.EXPORT_MEMBERS:
        raise Vo2kitError(f"It holds over {limits.EXPORT_MEMBERS:,} files, the limit. Give fewer.")


def _folder_entries(top: Path, is_whole: Callable[[Collection[str]], bool]) -> list[Entry] | None:
    entries = []
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(
            name for name in folders if not is_hidden(f"{name}/_") and name[0] != "."
        )
        paths = [Path(folder, name) for name in sorted(names)]
        if is_whole([name.lower() for name in names]):
            if Path(folder) == top:
                return None
            paths, folders[:] = [Path(folder)], []
        entries += [
            file_entry(p, p.relative_to(top).as_posix())
            for p in paths
            if not is_hidden(p.name) and (p.is_file() or p.is_dir())
        ]
        _require_few(len(entries))
    return entries


@contextmanager
def entries_of(
    path: Path, is_whole: Callable[[Collection[str]], bool]
) -> Iterator[list[Entry] | None]:
    """Give the files of a zip or a folder, or None if it is neither, or is one recording."""
    if not path.is_file():
        yield _folder_entries(path, is_whole) if path.is_dir() else None
        return
    with path.open("rb") as file:
        archive = _opened(file) if file.peek(len(ZIP_MAGIC)).startswith(ZIP_MAGIC) else None
        infos = [i for i in archive.infolist() if i.filename[-1:] != "/"] if archive else []
        named = {i.filename.replace("\\", "/"): i for i in infos if not is_hidden(i.filename)}
        if archive is None or is_whole([name.rpartition("/")[2].lower() for name in named]):
            yield None
            return
        _require_few(len(named))
        require_ratio(sum(info.file_size for info in infos), path.stat().st_size)
        yield [
            Entry(n, i.file_size, partial(_member, archive, i)) for n, i in sorted(named.items())
        ]
