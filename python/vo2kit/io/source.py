"""A file's bytes, unpacked as they are read, within the limits."""

import io
import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from ..errors import Vo2kitError
from . import limits

PIECE_BYTES = 2 << 20
GZIP_MAGIC = b"\x1f\x8b\x08"
_HEAD_BYTES = 64 << 10
_USUAL_LINE_BYTES = 512
_PACKED_PIECE_BYTES = 16 << 10


class DamagedError(Exception):
    """The packing ends early or is broken. What came before it is good."""


@dataclass(frozen=True)
class Sized:
    """Pieces, and how many bytes they claim to come to."""

    pieces: Iterable[bytes]
    size: int
    again: Callable[[], Iterable[bytes]] | None = None
    """Gives the same pieces once more, even after the file is closed."""

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.pieces)


class Source:
    """Bytes that can be looked at from the start, and then read once."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.damaged = False
        self.size = pieces.size if isinstance(pieces, Sized) else 0
        """The bytes to expect, or 0 if that is not known."""
        self.again = pieces.again if isinstance(pieces, Sized) else None
        self.path: Path | None = None
        """Of the file that holds just these bytes, if there is one."""
        self._pieces = self._until_damage(pieces)
        self._first = b""
        for piece in self._pieces:
            self._first += piece
            if len(self._first) >= _HEAD_BYTES:
                break
        self.head = self._first[:_HEAD_BYTES]

    def _until_damage(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        try:
            yield from pieces
        except DamagedError:
            self.damaged = True

    def pieces(self, most_bytes: int = limits.UNPACKED_BYTES) -> Iterator[bytes]:
        """Yield the bytes, in pieces of a few megabytes at most."""
        total, piece = 0, self._first
        while piece:
            total += len(piece)
            if max(total, self.size) > most_bytes:
                raise Vo2kitError(
                    f"The file holds more than {most_bytes >> 20} MB, the limit for its kind. "
                    "Split the recording."
                )
            yield piece
            piece = next(self._pieces, b"")

    def whole(self, most_bytes: int = limits.WHOLE_BYTES) -> bytearray:
        """Return all the bytes."""
        data = bytearray()
        for piece in self.pieces(most_bytes):
            data += piece
        return data

    def records(self, size: int) -> Iterator[bytearray]:
        """Yield runs of whole records of `size` bytes. A last, partial one counts as damage."""
        data = bytearray()
        for piece in self.pieces():
            data += piece
            if whole := len(data) // size * size:
                yield data[:whole]
                del data[:whole]
        self.damaged |= bool(data)


def require_ratio(unpacked: int, packed: int) -> None:
    """Refuse a file that unpacks to far more than any recording does."""
    if unpacked > max(limits.FREE_BYTES, limits.PACKING_RATIO * packed):
        raise Vo2kitError(
            f"The file unpacks to over {limits.PACKING_RATIO} times its size, which is past the "
            "limit. If it is a real recording, unpack it first."
        )


def pieces_of(file: IO[bytes]) -> Sized:
    """Return the rest of an open file."""
    size = os.fstat(file.fileno()).st_size if isinstance(file, io.BufferedReader) else 0
    again = partial(file_pieces, Path(file.name).absolute()) if size else None
    return Sized(
        iter(lambda: file.read(_next_size(file) if size else PIECE_BYTES), b""), size, again
    )


def _next_size(file: IO[bytes]) -> int:
    """A piece of text goes on to the end of its line, so that no copy is needed to join them."""
    at = file.tell()
    file.seek(at + PIECE_BYTES)
    ahead = file.readline(_USUAL_LINE_BYTES)
    file.seek(at)
    return PIECE_BYTES + (len(ahead) if ahead.isascii() and ahead.endswith(b"\n") else 0)


def file_pieces(path: Path) -> Iterator[bytes]:
    """Yield all of a file."""
    with path.open("rb") as file:
        yield from pieces_of(file)


def inflated(pieces: Iterable[bytes], *, gzip: bool) -> Iterator[bytes]:
    """Unpack a gzip file of one member or more, or else one bare deflate stream."""
    bits = 31 if gzip else -15
    stream, packed, unpacked, ready = zlib.decompressobj(bits), 0, 0, bytearray()
    small = (
        p[i : i + _PACKED_PIECE_BYTES]
        for p in pieces
        for i in range(0, len(p), _PACKED_PIECE_BYTES)
    )
    try:
        for data in small:
            packed += len(data)
            while data:
                if stream.eof:
                    if not gzip or not data.strip(b"\0"):
                        break
                    stream = zlib.decompressobj(bits)
                ready += (out := stream.decompress(data))
                data, unpacked = stream.unused_data, unpacked + len(out)
                require_ratio(unpacked, packed)
            while len(ready) >= PIECE_BYTES:
                yield bytes(ready[:PIECE_BYTES])
                del ready[:PIECE_BYTES]
            if stream.eof and not gzip:
                break
        whole = stream.eof
    except zlib.error:
        whole = False
    if ready:
        yield bytes(ready)
    if not whole:
        raise DamagedError


def unpacked(pieces: Iterable[bytes]) -> Source:
    """Return a source of these bytes, or of what they unpack to if they are gzipped."""
    source = Source(pieces)
    return (
        Source(inflated(source.pieces(), gzip=True))
        if source.head.startswith(GZIP_MAGIC)
        else source
    )
