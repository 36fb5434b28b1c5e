"""How a protocol's constants reach the core: as a C struct with the same fields.

The constants are a frozen dataclass of floats, ints, short strings, tuples and other such
dataclasses. `vo2kit export-c` declares the struct, and `packed` gives its bytes.
"""

import functools
import struct
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

TEXT_BYTES = 16


def members(rules: Any) -> Iterator[tuple[str, Any]]:
    """Yield each field's name and value, with its numbers of the type that the field declares."""
    for field in fields(rules):
        yield (
            field.name,
            _as(int if "int" in str(field.type) else float, getattr(rules, field.name)),
        )


def _as(number: type, value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(_as(number, item) for item in value)
    return value if isinstance(value, str) or is_dataclass(value) else number(value)


@functools.lru_cache(maxsize=32)
def packed(rules: Any) -> bytes:
    """Return the struct's bytes. Each member is a multiple of four long, so none is padded."""
    return _bytes(rules)


def _bytes(value: Any) -> bytes:
    if is_dataclass(value):
        value = tuple(item for _, item in members(value))
    if isinstance(value, tuple):
        return b"".join(map(_bytes, value))
    if isinstance(value, str):
        return value.encode()[: TEXT_BYTES - 1].ljust(TEXT_BYTES, b"\0")
    return struct.pack("i" if isinstance(value, int) else "f", value)
