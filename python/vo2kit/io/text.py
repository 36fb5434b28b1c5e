"""Bytes to lines of text, for every reader of a text format."""

import codecs
import re
from collections.abc import Iterator

from .. import _core
from ..errors import Vo2kitError
from . import limits
from .source import Source

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 4096
_PADDING = "\0\x1a"


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:_SNIFFED_BYTES]
    for zeros, text, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.9 * len(zeros) > 0 and text.count(0) < 0.1 * len(text):
            return encoding
    return None


def decoded(line: bytes) -> str:
    """Return a line as text. Of a legacy code page only the signs in units matter, such as µ."""
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _narrow(source: Source, most_bytes: int) -> Iterator[bytes]:
    encoding = _wide_encoding(source.head)
    if encoding is None:
        for i, piece in enumerate(source.pieces(most_bytes)):
            yield piece if i else piece.removeprefix(codecs.BOM_UTF8)
        return
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    for piece in source.pieces(most_bytes):
        yield decoder.decode(piece).encode("utf-8", errors="replace")


def pieces(source: Source, most_bytes: int = limits.UNPACKED_BYTES) -> Iterator[bytes]:
    """Yield the text in pieces, with plain newlines, and with ASCII as itself."""
    after_return = False
    for piece in _narrow(source, most_bytes):
        plain = piece.removeprefix(b"\n") if after_return else piece
        after_return = piece.endswith(b"\r")
        yield _core.plain_newlines(plain) if b"\r" in plain else plain


def blocks(source: Source) -> Iterator[bytes]:
    """Yield runs of whole lines. Only the last can lack its newline, and is then one line."""
    rest = b""
    for piece in pieces(source):
        end = piece.rfind(b"\n") + 1
        if len(rest) + (piece.find(b"\n") if end else len(piece)) > limits.LINE_BYTES:
            raise Vo2kitError(
                f"A line is longer than the limit of {limits.LINE_BYTES >> 20} MB. Write one "
                "sample per line."
            )
        if end:
            yield rest + memoryview(piece)[:end] if rest or end < len(piece) else piece
        rest = piece[end:] if end else rest + piece
    if rest := rest.rstrip(_PADDING.encode()):
        yield rest


def head_text(source: Source) -> str | None:
    """Return how the text begins, or None if this is not text."""
    head = b"".join(pieces(Source([source.head]))).rstrip(_PADDING.encode())
    controls = re.findall(rb"[\x01-\x08\x0e-\x1f]", head[:_SNIFFED_BYTES])
    if len(controls) > len(head[:_SNIFFED_BYTES]) / 100 or (source.head and not head):
        return None
    # A GENEActiv pads its header with zeros.
    head = head.replace(b"\0", b"")
    return head.decode() if head.isascii() else "\n".join(map(decoded, head.split(b"\n")))


def head_lines(source: Source) -> list[str] | None:
    """Return the first lines, or None if this is not text."""
    return None if (head := head_text(source)) is None else head.split("\n")
