"""Lines for a terminal: results to standard output, and all else to standard error."""

import os
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TextIO

from ..report.facts import Rows, printable
from ..result import EstimateWarning

COLUMNS = 80
WARNING = "Warning: "

_BOLD, _DIM, _YELLOW, _RED = "1", "2", "1;33", "1;31"


def _styled(text: str, style: str, stream: TextIO) -> str:
    # Windows' old console prints the codes as they are.
    able = os.environ.get("TERM", "dumb") != "dumb" or "WT_SESSION" in os.environ
    wanted = text and stream.isatty() and not os.environ.get("NO_COLOR")
    return f"\x1b[{style}m{text}\x1b[0m" if able and wanted else text


def wrapped(text: str, width: int = COLUMNS) -> list[str]:
    """Return the lines of a text, with its control characters spelled out."""
    parts = map(printable, text.splitlines())
    return [line for part in parts for line in textwrap.wrap(part, width, break_on_hyphens=False)]


def block(headline: str, rest: str, rows: Rows) -> list[str]:
    """Return a headline and then rows of a label and its text. An empty row is left out."""
    rows = [row for row in rows if row[1]]
    indent = max((len(label) for label, _ in rows), default=0) + 2
    lines = [_styled(headline, _BOLD, sys.stdout) + rest] if headline else []
    for label, text in rows:
        first, *more = wrapped(text, COLUMNS - indent)
        lines.append(_styled(label.ljust(indent), _DIM, sys.stdout) + first)
        lines += [" " * indent + line for line in more]
    return lines


def table(rows: Sequence[Sequence[str]], *, numbers: bool = False) -> list[str]:
    """Return aligned columns. With `numbers`, all but the first go to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = str.rjust if numbers else str.ljust
    return [
        "  ".join([first.ljust(widths[0]), *map(align, rest, widths[1:])]).rstrip()
        for first, *rest in rows
    ]


def print_lines(lines: Iterable[str]) -> None:
    """Print a result, and see that it stands before the warnings where both go to one pipe."""
    print(*lines, sep="\n", flush=True)


def print_warnings(warnings: Iterable[EstimateWarning | str]) -> None:
    """Print each warning."""
    for warning in warnings:
        _to_stderr(str(warning), WARNING, _YELLOW)


def print_error(message: str) -> None:
    """Print why there is no result."""
    _to_stderr(message, "Error: ", _RED)


def print_note(message: str) -> None:
    """Print something that is neither a result nor a problem."""
    _to_stderr(message)


def _to_stderr(message: str, label: str = "", style: str = "") -> None:
    """A message stays on one line, so that it can be searched for and its paths copied."""
    print(_styled(label, style, sys.stderr) + printable(message, keep="\n"), file=sys.stderr)
