"""The one exception that vo2kit raises for anything a user can cause."""

from collections.abc import Mapping
from typing import TypeVar

_T = TypeVar("_T")


class Vo2kitError(ValueError):
    """Bad input, or a recording that cannot give an estimate. The message says what to do."""


OWN_FAULTS = (ArithmeticError, LookupError, MemoryError, TypeError, ValueError)
"""What a bug in vo2kit raises. Among many recordings, it must cost only the one that met it."""


def own_fault(error: Exception) -> str:
    """Return what to say of one of `OWN_FAULTS`."""
    return f"vo2kit failed with {error!r}. This is its own fault: please report it."


def choose(what: str, name: object, options: Mapping[str, _T]) -> _T:
    """Return the option called `name`, or raise an error that lists the options."""
    if isinstance(name, str) and name in options:
        return options[name]
    raise Vo2kitError(f"There is no {what} {name!r}; choose from {', '.join(options)}.")
