"""How a command declares its flags, so that a well-formed line runs without loading Typer.

Typer takes longer to load than a run takes to estimate. It still writes the help, and it gets
every line that `arguments` is not sure of, so it alone says what is wrong with one.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin


class Option:
    """The arguments of `typer.Option`."""

    def __init__(self, *spelling: str, **settings: Any) -> None:
        self.spelling, self.settings = spelling, settings


class Argument(Option):
    """The arguments of `typer.Argument`."""


class Flag(NamedTuple):
    """One parameter of a command."""

    name: str
    annotation: Any
    default: Any
    declared: Option

    @property
    def spelled(self) -> str:
        """As it is typed."""
        return next(iter(self.declared.spelling), "--" + self.name.replace("_", "-"))

    @property
    def kind(self) -> Any:
        """Its type, without the None that stands for its absence."""
        plain = get_origin(self.annotation) in (None, list)
        return self.annotation if plain else get_args(self.annotation)[0]


def flags_of(command: Callable[..., None]) -> Iterator[Flag]:
    """Yield what each parameter's `Annotated` says."""
    for name, parameter in inspect.signature(command).parameters.items():
        annotation, declared = get_args(parameter.annotation)
        yield Flag(name, annotation, parameter.default, declared)


def arguments(command: Callable[..., None], words: Sequence[str]) -> dict[str, Any] | None:
    """Return what Typer would pass to a command whose files come first, or None if unsure."""
    files, *flags = flags_of(command)
    options = {flag.spelled: flag for flag in flags}
    found: dict[str, Any] = {}
    rest = iter(words)
    for word in rest:
        if not word.startswith("-"):
            found.setdefault(files.name, []).append(word)
            continue
        spelled, equals, attached = word.partition("=")
        if (flag := options.get(spelled)) is None:
            return None
        if flag.kind is bool and not equals:
            found[flag.name] = True
            continue
        value = attached if equals else next(rest, "")
        if not value:
            return None
        if flag.kind == list[str]:
            found.setdefault(flag.name, []).append(value)
        elif flag.kind in (str, Path) or _is_plain_number(value, flag.kind):
            found[flag.name] = flag.kind(value)
        else:
            return None
    if any(f.default is inspect.Parameter.empty and f.name not in found for f in (files, *flags)):
        return None
    if files.kind is Path:
        first, *more = found[files.name]
        return None if more else found | {files.name: Path(first)}
    return found


def _is_plain_number(text: str, kind: Any) -> bool:
    digits = text.replace(".", "", 1) if kind is float else text
    return kind in (int, float) and text.isascii() and len(text) < 99 and digits.isdigit()
