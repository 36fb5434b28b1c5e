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
    """Return what Typer would pass to a command that takes files, or None to leave it to Typer."""
    options = {f.spelled: f for f in flags_of(command) if not isinstance(f.declared, Argument)}
    found: dict[str, Any] = {}
    rest = iter(words)
    for word in rest:
        if not word.startswith("-"):
            found.setdefault("files", []).append(word)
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
        elif flag.kind in (str, Path) or (flag.kind is float and _is_plain_number(value)):
            found[flag.name] = flag.kind(value)
        else:
            return None
    return found if "files" in found else None


def _is_plain_number(text: str) -> bool:
    return text.isascii() and text.replace(".", "", 1).isdigit()
