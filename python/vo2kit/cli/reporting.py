"""`--report`, shared by every command that has it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from .. import report
from ..person import Person
from ..result import Shown
from .flags import Option
from .terminal import print_note

Report = Annotated[
    Path | None,
    Option("--report", metavar="OUT.html", help="Also write a page with the result and its plots."),
]


def check_report(path: Path | None) -> None:
    """Stop before the work if its report could not be written."""
    if path:
        report.check(path)


def written(path: Path) -> str:
    """Return the line that says where the report is."""
    return f"Wrote the report to {path}"


def write_report(
    result: Shown, path: Path | None, about: Mapping[str, object], person: Person | None = None
) -> None:
    """Write the report, if one was asked for. A page gets handed on, so name no folders in it."""
    if path:
        report.write(result, path, person=person, about=about)
        print_note(written(path))
