"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from .._convert import as_number
from ..errors import Vo2kitError, choose
from ..recording import KINDS
from .dates import zone_named
from .part import Part
from .units import unit_named

ColumnNames = Mapping[str, str | int | Sequence[str | int] | None]

AXES = {
    kind: 3 if kind in ("acc", "counts") else 1 for kind in ("time", *KINDS, "pace", "distance")
}
"""How many columns each kind has."""

_SAME_RATE = 0.02


@dataclass(frozen=True)
class Options:
    """The checked arguments of `read`, but for the sites and the offsets."""

    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By kind: names, or numbers from 1. None at all leaves that kind out."""
    units: dict[str, str] = field(default_factory=dict)
    fs_hz: float | None = None
    zone: tzinfo | None = None
    date_order: str | None = None
    decimal: str | None = None
    workouts_only: bool = False
    """Whether to pass over a watch's logs of the day, as an export has them by the thousand."""
    lazy: bool = False
    """Whether to leave the samples of a long recording in its file until they are asked for."""


def _column_names(kind: str, given: object) -> tuple[str, ...]:
    count = choose("kind of column", kind, AXES)
    if isinstance(given, str) and count > 1:
        given = given.split(",") if given else ()
    listed = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    names = tuple(str(name).strip() for name in listed if name not in (None, ""))
    if len(names) not in (0, count):
        example = "X,Y,Z" if count > 1 else "NAME"
        raise Vo2kitError(f"{kind} takes {count} of the columns, as in --column {kind}={example}.")
    return names


def _one_of(what: str, given: str | None, *names: str) -> str | None:
    return None if given is None else choose(what, given, {name: name for name in names})


def checked(
    columns: ColumnNames | None,
    units: Mapping[str, str] | None,
    fs_hz: float | None,
    zone: str | tzinfo | None,
    date_order: str | None,
    decimal: str | None,
) -> Options:
    """Return the options, or say which is wrong."""
    if not all(given is None or isinstance(given, Mapping) for given in (columns, units)):
        raise Vo2kitError('Give columns and units by kind, as in units={"acc": "mg"}.')
    if fs_hz is not None and as_number(fs_hz, "The rate") <= 0:
        raise Vo2kitError(f"The rate is {fs_hz:g}; give a positive number of samples per second.")
    return Options(
        {kind: _column_names(kind, given) for kind, given in (columns or {}).items()},
        {kind: unit_named(kind, unit) for kind, unit in (units or {}).items()},
        None if fs_hz is None else float(fs_hz),
        zone if zone is None or isinstance(zone, tzinfo) else zone_named(zone),
        _one_of("date order", date_order, "dmy", "mdy"),
        _one_of("decimal mark", decimal, "point", "comma"),
    )


def unused_flags(parts: Sequence[Part], options: Options) -> str:
    """Say which of the options had no effect on any of these files, or return "" if all had."""
    used = {name for part in parts for name in part.used}
    unused = [f"--unit {kind} (no table or channel has it)" for kind in options.units.keys() - used]
    rates_hz = (signal.typical_hz for part in parts for signal in part.signals)
    if options.fs_hz and not any(abs(hz / options.fs_hz - 1) < _SAME_RATE for hz in rates_hz):
        unused.append("--rate (the samples have times or a rate; --column time= drops a table's)")
    if options.decimal and "decimal" not in used:
        unused.append("--decimal (there is no table)")
    if options.date_order and "date_order" not in used:
        unused.append("--date-order (no date is in doubt)")
    return f"Not used: {', '.join(sorted(unused))}." if unused else ""
