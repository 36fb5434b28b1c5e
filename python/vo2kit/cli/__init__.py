"""The `vo2kit` command. Typer and Rich load only when they are needed."""

import gc
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import Vo2kitError

METHOD_COMMANDS = ("estimate", "treadmill", "ruffier", "squat", "daily", "workout", "level")
INTERRUPTED = 130


def main() -> None:
    """Run the command line. Bad input ends it with one message and the status 2."""
    # A terminal with a legacy code page must not fail a command at its last step.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _catch_habits(sys.argv[1:])
        _run(*sys.argv[1:])
    except Vo2kitError as error:
        from .terminal import print_error

        print_error(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would fail again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    sys.exit(0)


@contextmanager
def _no_collecting() -> Iterator[None]:
    """Modules are never garbage, and searching them for some takes a tenth of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _command(name: str) -> Callable[..., None]:
    if name == "cohort":
        from .cohort import cohort

        return cohort
    from .method import method_command

    return method_command(name)


def _run(name: str | None = None, *words: str) -> None:
    # On Windows, Typer does the expanding that a shell does elsewhere.
    if name and name in (*METHOD_COMMANDS, "cohort") and os.name != "nt":
        with _no_collecting():
            from .flags import arguments

            command = _command(name)
        if found := arguments(command, words):
            command(**found)
            return
    from .app import build_app

    build_app(name)(prog_name="vo2kit")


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
