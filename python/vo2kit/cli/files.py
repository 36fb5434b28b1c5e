"""The arguments that name files and say how to read them, shared by every command that does."""

import glob
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from ..errors import Vo2kitError
from ..io import load, options
from ..recording import SITES, Recording
from .flags import Argument, Option

_PANEL = "When a file does not say"
_FEWEST_FOR_A_BAR = 50

Files = Annotated[
    list[str],
    Argument(
        metavar="[SITE=]FILE",
        help=f"Device files, tables, folders or exports. Sites: {', '.join(SITES)}.",
    ),
]
Column = Annotated[
    list[str] | None,
    Option(
        metavar="KIND=NAME",
        help="A column's name, or its number from 1: time=t, hr=3, acc=X,Y,Z. KIND= leaves it out.",
        rich_help_panel=_PANEL,
    ),
]
Unit = Annotated[
    list[str] | None,
    Option(
        metavar="KIND=UNIT", help="As in acc=m/s2, speed=km/h, time=ms.", rich_help_panel=_PANEL
    ),
]
Rate = Annotated[
    float | None, Option(metavar="HZ", help="Of a table without times.", rich_help_panel=_PANEL)
]
Zone = Annotated[
    str | None,
    Option(
        "--zone",
        metavar="ZONE",
        help="Of local clocks: Europe/Prague, +02:00.",
        rich_help_panel=_PANEL,
    ),
]
Offset = Annotated[
    list[str] | None,
    Option(
        metavar="[FILE=]SECONDS",
        help="Moves a file later; without FILE, all after the first.",
        rich_help_panel=_PANEL,
    ),
]
DateOrder = Annotated[
    str | None, Option(metavar="dmy|mdy", help="Of dates.", rich_help_panel=_PANEL)
]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark.", rich_help_panel=_PANEL)
]


def _at_home(path: str) -> Path:
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)


def _site_and_path(argument: str) -> tuple[str | None, Path]:
    site, equals, path = argument.partition("=")
    if equals and site.replace("-", "_").isidentifier() and not Path(argument).exists():
        if not path:
            raise Vo2kitError(f"No file follows {argument}. Write {argument}FILE, with no space.")
        # The shell expands no ~ after an equals sign.
        return site.lower().replace("-", "_"), _at_home(path)
    return None, Path(argument)


def _by_kind(flag: str, pairs: list[str] | None, example: str) -> dict[str, str]:
    found = {}
    for kind, equals, value in (pair.partition("=") for pair in pairs or ()):
        if not equals:
            raise Vo2kitError(f"{flag} {kind} lacks its kind. Write it as in {flag} {example}.")
        found[kind.strip().lower()] = value
    return found


def _offsets_s(offsets: list[str] | None, paths: tuple[Path, ...]) -> list[float]:
    offsets_s = [0.0] * len(paths)
    for name, _, seconds in (offset.rpartition("=") for offset in offsets or ()):
        named = [i for i, path in enumerate(paths) if name == path.name or _at_home(name) == path]
        if not name and len(paths) == 1:
            raise Vo2kitError("--offset moves a file against another, and there is only one.")
        if name and not named:
            raise Vo2kitError(f"--offset names {name}, which is none of the files.")
        try:
            for i in named if name else range(1, len(paths)):
                offsets_s[i] = float(seconds)
        except ValueError:
            raise Vo2kitError(f"The offset is {seconds!r}; give a number of seconds.") from None
    return offsets_s


@dataclass(frozen=True)
class Inputs:
    """The files of a command, and the flags that say how to read them."""

    files: Files
    column: Column
    unit: Unit
    rate: Rate
    zone: Zone
    offset: Offset
    date_order: DateOrder
    decimal: Decimal

    def _options(self) -> options.Options:
        columns = _by_kind("--column", self.column, "hr=NAME")
        units = _by_kind("--unit", self.unit, "acc=mg")
        hints = options.checked(columns, units, self.rate, self.zone, self.date_order, self.decimal)
        return replace(hints, lazy=True)

    @property
    def are_named(self) -> bool:
        """Whether each recording's files were named, and not found in a folder or an export."""
        paths = [_site_and_path(file)[1] for file in self.files]
        return not any(
            path.is_dir()
            or path.suffix.lower() in (".zip", ".xml")
            or (glob.has_magic(str(path)) and not path.exists())
            for path in paths
        )

    def one(self) -> Recording:
        """Return the files as one recording."""
        sites, paths = zip(*map(_site_and_path, self.files), strict=True)
        offsets_s = _offsets_s(self.offset, paths)
        return load.read(paths, sites, offsets_s, self._options(), lined_up=bool(self.offset))

    def each(self, skip: Callable[[str], None]) -> Iterator[Recording]:
        """Yield each separate recording, and tell `skip` of each file that gives none."""
        if self.offset:
            yield self.one()
            return
        from ..io import history

        sites, paths = zip(*map(_site_and_path, self.files), strict=True)
        with _progress_bar() as progress:
            sites_each = load.sites_of(sites, len(paths))
            yield from history.recordings(paths, sites_each, self._options(), skip, progress)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Give what moves a bar, which shows on a terminal once there are many files."""
    with ExitStack() as stack:
        bar = None

        def move(done: int, known: int) -> None:
            nonlocal bar
            if bar is None and known >= _FEWEST_FOR_A_BAR and sys.stderr.isatty():
                from rich.console import Console
                from rich.progress import Progress

                bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
                bar.add_task("Reading")
            if bar:
                bar.update(bar.task_ids[0], completed=done, total=known)

        yield move
