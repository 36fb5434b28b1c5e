"""Reads each source, checks what it gave, and merges them."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._convert import as_number
from .._gravity import LEAST_GRAVITY_G, gravity
from ..errors import Vo2kitError
from ..recording import KINDS, WORN_KINDS, Recording, Signal, check_site
from ..result import EstimateWarning
from .merge import merged
from .options import Options, unused_flags
from .part import Part
from .sniff import read_path

_HEART_SITES = ("chest", "wrist")
_ENOUGH_FOR_GRAVITY_HZ = 100
_USUAL_SIZES = {"acc": (0, 3), "rr": (200, 4000), "hr": (20, 250), "speed": (0, 25)}


def _is_frame(source: object) -> bool:
    kind = type(source)
    libraries = {base.__module__.partition(".")[0] for base in kind.__mro__}
    return bool(libraries & {"pandas", "polars"}) and hasattr(kind, "columns")


def _each(given: Any, count: int, what: str, shared: list[Any]) -> Sequence[Any]:
    if isinstance(given, str) or not isinstance(given, Sequence):
        return shared
    if len(given) != count:
        raise Vo2kitError(f"There are {len(given)} {what} for {count} files; give one each.")
    return given


def _check_size(signal: Signal, part: Part) -> None:
    """Warn of values that cannot be in the unit that the file or the user gave."""
    if signal.kind == "acc":
        rate_hz = signal.typical_hz
        step = max(1, int(rate_hz / _ENOUGH_FOR_GRAVITY_HZ))
        size = gravity(next(signal.pieces())[::step], rate_hz / step)
        if size < LEAST_GRAVITY_G:
            part.warn(
                "no_gravity", "Its acceleration has had gravity removed, which the methods need."
            )
    elif signal.kind in _USUAL_SIZES:
        low, high = _USUAL_SIZES[signal.kind]
        if low <= signal.values.min() and signal.values.max() <= high:
            return
        size = float(np.nanmedian(signal.values))
    else:
        return
    low, high = _USUAL_SIZES[signal.kind]
    if not low <= size <= high:
        found = f"Its {signal.kind} is about {size:.4g} {KINDS[signal.kind].partition(',')[0]}"
        part.warn("unit", f"{found}, which cannot be. Check the column, or give --unit.")


@contextmanager
def named_errors(name: str) -> Iterator[None]:
    """Turn what goes wrong in reading a file into an error that names it."""
    try:
        yield
    except OSError as error:
        raise Vo2kitError(f"Cannot read {name}: {error.strerror}. Check the path.") from None
    except MemoryError:
        raise Vo2kitError(f"{name} does not fit in memory. Split the recording.") from None
    except Vo2kitError as error:
        raise type(error)(f"{name}: {error}") from None


def checked(part: Part, name: str, site: str | None, options: Options) -> Part:
    """Return what a reader found, named, at its site, and without what the user left out."""
    if not part.signals:
        codes = {warning.code for warning in part.warnings}
        found = "has no times that can be read" if "clock" in codes else "has no samples"
        if codes - {"clock"}:
            found = "is cut short or damaged before its first sample"
        raise Vo2kitError(f"The file {found}. Check the export.")
    part.name, part.site = name, site
    part.signals = [s for s in part.signals if options.columns.get(s.kind) != ()]
    if not part.signals:
        raise Vo2kitError("--column leaves out all of its signals. Leave out the file.")
    part.signals = [s.at_site(site) if site and s.kind in WORN_KINDS else s for s in part.signals]
    for signal in part.signals:
        _check_size(signal, part)
    return part


def _read_one(source: Any, name: str, site: str | None, options: Options) -> Part:
    """Read a file or a frame."""
    with named_errors(name):
        if _is_frame(source):
            from .table import frames

            return checked(frames.read(source, options), name, site, options)
        return checked(read_path(Path(source), options), name, site, options)


def sites_of(site: Any, count: int) -> list[str | None]:
    """Return the site of each of so many sources."""
    return [s if s is None else check_site(s) for s in _each(site, count, "sites", [site] * count)]


def _unused(parts: Sequence[Part], options: Options) -> Iterator[str]:
    if unused := unused_flags(parts, options):
        yield unused
    if options.zone and all(part.clock.kind not in ("local", "time_of_day") for part in parts):
        yield "--zone was not used, since no file has a local clock."
    used = {p.site for p in parts if any(signal.kind in WORN_KINDS for signal in p.signals)}
    for part in parts:
        if part.site not in (None, *_HEART_SITES, *used):
            yield f"The site {part.site} was not used, since {part.name} has no movement signal."


def together(
    parts: Sequence[Part], options: Options, offsets_s: Sequence[float] | None = None
) -> Recording:
    """Merge all the files that the options were given for, and name the options that none used."""
    for kind, columns in options.columns.items():
        if columns and not any(kind in part.named_columns for part in parts):
            raise Vo2kitError(
                f"No table has the {kind} column {', '.join(columns)}. Check --column against the "
                "header."
            )
    unused = tuple(EstimateWarning("flag_not_used", why) for why in _unused(parts, options))
    recording = merged(parts, options.zone, offsets_s)
    return replace(recording, warnings=recording.warnings + unused) if unused else recording


def read(
    sources: Sequence[Any], site: Any, offset_s: Any, options: Options, *, lined_up: bool = False
) -> Recording:
    """Do the work of `vo2kit.read`. With `lined_up`, even offsets of 0 were given on purpose."""
    count = len(sources)
    if not count or not all(isinstance(s, str | os.PathLike) or _is_frame(s) for s in sources):
        raise Vo2kitError(
            'Give read() one or more paths or data frames, as in read("shin.csv", "heart.fit").'
        )
    sites = sites_of(site, count)
    later = [offset_s] if count == 1 else [0] + [offset_s] * (count - 1)
    offsets_s = [as_number(s, "The offset") for s in _each(offset_s, count, "offsets", later)]
    names = [f"frame {i}" if _is_frame(s) else os.fsdecode(s) for i, s in enumerate(sources, 1)]
    parts = [_read_one(*each, options) for each in zip(sources, names, sites, strict=True)]
    return together(parts, options, offsets_s if lined_up or any(offsets_s) else None)
