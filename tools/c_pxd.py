"""Write the Cython declarations of the C interface, from its header."""

import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
_HEADER = _ROOT / "cpp/include/vo2kit/vo2kit.h"
PATH = _ROOT / "python/vo2kit/c.pxd"

_TOP = """\
# The C interface, which vo2kit/vo2kit.h describes. Written by tools/c_pxd.py.

from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t, uint64_t

cdef extern from "vo2kit/vo2kit.h" nogil:
"""


def _statements(code: str) -> Iterator[str]:
    """Yield what ends at each semicolon outside braces."""
    depth = start = 0
    for i, character in enumerate(code):
        depth += (character == "{") - (character == "}")
        if character == ";" and depth == 0:
            yield " ".join(code[start:i].split())
            start = i + 1


def _struct(name: str, body: str) -> Iterator[str]:
    members = []
    for member in _statements(body):
        if nested := re.fullmatch(r"struct \{(.*)\} (\w+)(.*)", member):
            # Cython has no nameless struct, and needs this name only to find the members.
            yield from _struct(f"_{name}_{nested[2]}", nested[1])
            member = f"_{name}_{nested[2]} {nested[2]}{nested[3]}"
        members.append(f"    {member}")
    yield from (f"ctypedef struct {name}:", *members)


def _declaration(statement: str) -> Iterator[str]:
    if statement.startswith("enum"):
        yield "enum:"
        yield from (f"    {name}" for name in re.findall(r"(VO2_\w+) =", statement))
    elif struct := re.fullmatch(r"typedef struct (\w+) \{(.*)\} \w+", statement):
        yield from _struct(struct[1], struct[2])
    elif opaque := re.fullmatch(r"typedef struct (\w+) \w+", statement):
        yield f"ctypedef struct {opaque[1]}"
    elif statement.startswith("typedef"):
        yield f"c{statement}"
    else:
        function = statement.removeprefix("VO2_API ").replace("(void)", "()")
        lines = textwrap.wrap(re.sub(r"(?<!,) ", "\0", function), 96, subsequent_indent="    ")
        yield from (line.replace("\0", " ") for line in lines)


def declarations() -> str:
    """Return the text of the .pxd."""
    header = re.sub(r"/\*.*?\*/", "", _HEADER.read_text(encoding="utf-8"), flags=re.DOTALL)
    lines, constants = [], []
    for name, arguments, value in re.findall(r"#define (VO2_\w+)(?:\((.*?)\))? (.+)", header):
        if arguments:
            lines.append(f"size_t {name}(size_t {arguments.replace(', ', ', size_t ')})")
        elif value.startswith('"'):
            lines.append(f"const char* {name}")
        elif name != "VO2_API":
            constants.append(f"    {name}")
    lines += ["enum:", *constants]
    code = re.sub(r"#ifdef __cplusplus.*?#endif|#(?:\\\n|[^\n])*", "", header, flags=re.DOTALL)
    lines += [line for statement in _statements(code) for line in _declaration(statement)]
    return _TOP + "".join(f"    {line}\n" for line in lines)


if __name__ == "__main__":
    PATH.write_text(declarations(), encoding="utf-8")
