"""`estimate` and `trend` as the package offers them: they take paths as well as recordings."""

import functools
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal, TypeVar, overload

from . import io, methods
from .errors import Vo2kitError
from .methods.daily import DailyEstimate
from .person import Person
from .recording import Recording
from .result import Estimate, FitnessLevel, Trend

Path = str | os.PathLike[str]
Source = Recording | Path | list[Path] | tuple[Path, ...]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _paths(given: object) -> list[Path]:
    """Return the paths, if `given` is one or a list of them."""
    listed: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    return listed if all(isinstance(each, str | os.PathLike) for each in listed) else []


def _extending(inner: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Let `help` show the options that are handed on to `inner`, and what it says of them."""

    def extend(outer: _Function) -> _Function:
        outer.__doc__ = f"{outer.__doc__}\n\n    {inner.__doc__}"
        functools.update_wrapper(outer, inner, assigned=())
        return outer

    return extend


@overload
def estimate(
    recording: Source, person: Person | None, method: Literal["daily"], **options: Any
) -> DailyEstimate: ...
@overload
def estimate(
    recording: Source, person: Person | None, method: Literal["level"], **options: Any
) -> FitnessLevel: ...
@overload
def estimate(
    recording: Source,
    person: Person | None = None,
    method: Literal["treadmill", "ruffier", "squat", "workout"] | None = None,
    **options: Any,
) -> Estimate: ...
@overload
def estimate(
    recording: Source, person: Person | None = None, method: str | None = None, **options: Any
) -> Any: ...
@_extending(methods.estimate)
def estimate(
    recording: Source, person: Person | None = None, method: str | None = None, **options: Any
) -> Any:
    """Take a recording, a path, or the paths of one recording. The person may be left out."""
    if paths := _paths(recording):
        recording = io.read(*paths, lazy=True)
    if not isinstance(recording, Recording):
        raise Vo2kitError("estimate() takes a path or a Recording and then a vo2kit.Person.")
    return methods.estimate(recording, person, method, **options)


@_extending(methods.trend)
def trend(
    recordings: Iterable[Recording] | Path | list[Path] | tuple[Path, ...],
    person: Person | None = None,
    method: str | None = None,
    **options: Any,
) -> Trend:
    """Take recordings, or paths of files, folders and exports. The person may be left out."""
    skipped: list[str] = []
    paths = _paths(recordings)
    found: Any = io.read_all(paths, on_skip=skipped.append) if paths else recordings
    result = methods.trend(found, person, method, **options)
    return replace(result, left_out=(*skipped, *result.left_out))
