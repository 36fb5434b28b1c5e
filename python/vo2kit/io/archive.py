"""The files in a zip or a folder, by name."""

import mmap
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ..errors import Vo2kitError
from . import limits
from .source import DamagedError, Sized, Source, inflated, pieces_of, require_ratio, unpacked

ZIP_MAGIC = b"PK\x03\x04"

Members = dict[str, Callable[[], Source]]
"""For each file's name, without its folders and in lower case, what opens it."""

_LOCAL_HEADER = struct.Struct("<4x2xHH8xI4xHH")
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError)


def _named(entries: Sequence[tuple[str, Callable[[], Iterable[bytes]]]]) -> Members:
    if len(entries) > limits.ARCHIVE_MEMBERS:
        raise Vo2kitError(
            f"It holds {len(entries)} files, over the limit of {limits.ARCHIVE_MEMBERS}. Give the "
            "files of one recording."
        )
    members: Members = {}
    for path, pieces in entries:
        *folders, name = PurePosixPath(path.replace("\\", "/").lower()).parts or ("",)
        # What macOS adds, and phyphox's notes on the phone.
        if name.startswith(".") or {"__macosx", "meta"} & set(folders):
            continue
        if name in members:
            raise Vo2kitError(f"It holds {name} twice. Unpack it, and give one recording.")
        members[name] = partial(lambda make: unpacked(make()), pieces)
    return members


def _file_pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from pieces_of(file)


def folder_members(folder: Path) -> Members:
    """Return the files directly in a folder."""
    return _named(
        [(p.name, partial(_file_pieces, p)) for p in sorted(folder.iterdir()) if p.is_file()]
    )


def _member_pieces(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    require_ratio(info.file_size, info.compress_size)
    if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Vo2kitError("The zip has a password, or an unusual compression. Unpack it first.")
    try:
        with archive.open(info) as file:
            yield from pieces_of(file)
    except (*_BROKEN, NotImplementedError):
        raise DamagedError from None


def _member(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Sized:
    return Sized(_member_pieces(archive, info), info.file_size)


def _salvaged_pieces(file: IO[bytes], start: int, size: int, method: int) -> Iterator[bytes]:
    def packed() -> Iterator[bytes]:
        for at in range(start, start + size, 1 << 20):
            file.seek(at)
            if not (piece := file.read(min(1 << 20, start + size - at))):
                return
            yield piece

    return inflated(packed(), gzip=False) if method == zipfile.ZIP_DEFLATED else packed()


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
    try:
        archive = zipfile.ZipFile(file)
    except (*_BROKEN, NotImplementedError):
        return _salvaged(file), False
    files = (info for info in archive.infolist() if not info.filename.endswith("/"))
    return _named([(i.filename, partial(_member, archive, i)) for i in files]), True
