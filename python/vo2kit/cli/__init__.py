"""The `vo2kit` command. Typer and Rich load only when it runs."""

import io
import sys

from ..errors import Vo2kitError


def main() -> None:
    """Run the command line. Bad input ends it with one message and the status 2."""
    from .app import build_app
    from .render import print_error

    # A terminal with a legacy code page must not fail a command at its last step.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _catch_habits(sys.argv[1:])
        build_app(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="vo2kit")
    except Vo2kitError as error:
        print_error(str(error))
        sys.exit(2)


def _catch_habits(words: list[str]) -> None:
    """For these, the nearest command or flag in spelling is not the one that was meant."""
    first = words[0] if words else "-"
    if first == "report" or (not first.startswith("-") and ("." in first or "/" in first)):
        raise Vo2kitError(
            "Begin with a command, as in: vo2kit estimate FILE --age 34 --sex female --mass 61 "
            "--height 1.68 --report report.html"
        )
    if any(word.partition("=")[0] == "--weight" for word in words):
        raise Vo2kitError("Give the weight as --mass, such as --mass 61 or --mass 135lb.")
