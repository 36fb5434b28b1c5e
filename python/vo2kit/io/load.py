"""Reads each source, checks what it gave, and merges them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._convert import as_number
from .._gravity import LEAST_GRAVITY_G, gravity
from ..errors import Vo2kitError
from ..recording import KINDS, Recording, Signal, check_site
from .merge import merged
from .options import Options, unused_flags
from .part import Part
from .sniff import read_path

_WORN_AT_A_SITE = ("acc", "counts", "ppg")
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
        step = max(1, int(signal.typical_hz / _ENOUGH_FOR_GRAVITY_HZ))
        size = gravity(signal.values[::step], signal.typical_hz / step)
        if size < LEAST_GRAVITY_G:
            part.warn(
                "no_gravity", "Its acceleration has had gravity removed, which the methods need."
            )
    elif signal.kind in _USUAL_SIZES:
        size = float(np.nanmedian(signal.values))
    else:
        return
    low, high = _USUAL_SIZES[signal.kind]
    if not low <= size <= high:
        found = f"Its {signal.kind} is about {size:.4g} {KINDS[signal.kind].partition(',')[0]}"
        part.warn("unit", f"{found}, which cannot be. Check the column, or give --unit.")


def _read_one(source: Any, name: str, site: str | None, options: Options) -> Part:
    try:
        if _is_frame(source):
            from .table import frames

            part = frames.read(source, options)
        else:
            part = read_path(Path(source), options)
        if not part.signals:
            found = (
                "is cut short or damaged before its first sample"
                if part.warnings
                else "has no samples"
            )
            raise Vo2kitError(f"The file {found}. Check the export.")
    except OSError as error:
        raise Vo2kitError(f"Cannot read {name}: {error.strerror}. Check the path.") from None
    except MemoryError:
        raise Vo2kitError(f"{name} does not fit in memory. Split the recording.") from None
    except Vo2kitError as error:
        raise Vo2kitError(f"{name}: {error}") from None

    part.signals = [s for s in part.signals if options.columns.get(s.kind) != ()]
    if not part.signals:
        raise Vo2kitError(f"{name}: --column leaves out all of its signals. Leave out the file.")
    part.signals = [
        s.at_site(site) if site and s.kind in _WORN_AT_A_SITE else s for s in part.signals
    ]
    for signal in part.signals:
        _check_size(signal, part)
    return part


def read_all(sources: Sequence[Any], site: Any, offset_s: Any, options: Options) -> Recording:
    """Do the work of `vo2kit.read`."""
    count = len(sources)
    if not count or not all(isinstance(s, str | os.PathLike) or _is_frame(s) for s in sources):
        raise Vo2kitError(
            'Give read() one or more paths or data frames, as in read("shin.csv", "heart.fit").'
        )
    sites = [s if s is None else check_site(s) for s in _each(site, count, "sites", [site] * count)]
    later = [offset_s] if count == 1 else [0] + [offset_s] * (count - 1)
    offsets_s = [as_number(s, "The offset") for s in _each(offset_s, count, "offsets", later)]
    names = [f"frame {i}" if _is_frame(s) else os.fsdecode(s) for i, s in enumerate(sources, 1)]
    parts = [_read_one(*each, options) for each in zip(sources, names, sites, strict=True)]
    for kind, columns in options.columns.items():
        if columns and not any(kind in part.named_columns for part in parts):
            raise Vo2kitError(
                f"No table has the {kind} column {', '.join(columns)}. Check --column against the "
                "header."
            )
    if unused := unused_flags(parts, options):
        parts[0].warn("flag_not_used", unused)
    return merged(names, parts, offsets_s, options.zone)
