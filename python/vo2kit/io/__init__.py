"""Files and frames to recordings, and back. docs/files.md lists the formats."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

from ..errors import Vo2kitError
from ..recording import Recording
from .plain_csv import write_csv

if TYPE_CHECKING:
    from .options import ColumnNames

__all__ = ["read", "read_all", "write_csv"]


def read(
    *sources: str | os.PathLike[str] | Any,
    site: str | Sequence[str | None] | None = None,
    columns: "ColumnNames | None" = None,
    units: Mapping[str, str] | None = None,
    fs_hz: float | None = None,
    zone: str | tzinfo | None = None,
    offset_s: float | Sequence[float] = 0.0,
    date_order: str | None = None,
    decimal: str | None = None,
    lazy: bool = False,
) -> Recording:
    """Read files, folders, or pandas or Polars frames into one recording, merged on their clocks.

    Formats are told by content. What is damaged or doubtful is in the recording's `warnings`.
    Files that are separate recordings get a warning that every method refuses: see `read_all`.

    `site` says where the motion sensor was worn: one site for all sources, or one for each.
    `offset_s` moves sources later: one number for all after the first, or one for each.
    `zone`, such as "Europe/Prague" or "+02:00", is that of clocks in local time.

    With `lazy`, the samples of a long gt3x, cwa or GENEActiv file stay in it until `values` or
    `pieces()` is used. The file must stay where it is.

    The rest is for tables that do not say it themselves. `columns` names a kind's columns, as in
    {"time": "t", "acc": ["a", "b", "c"]}, or numbers them from 1; None leaves a kind out. `units`
    is by kind too, as in {"speed": "km/h"}. `fs_hz` is the rate of a table without times.
    `date_order` is "dmy" or "mdy", and `decimal` is "point" or "comma".
    """
    from . import load, options

    hints = options.checked(columns, units, fs_hz, zone, date_order, decimal)
    return load.read(sources, site, offset_s, replace(hints, lazy=lazy))


def read_all(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *more: str | os.PathLike[str],
    on_skip: Callable[[str], None] | None = None,
    site: str | Sequence[str | None] | None = None,
    columns: "ColumnNames | None" = None,
    units: Mapping[str, str] | None = None,
    fs_hz: float | None = None,
    zone: str | tzinfo | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
) -> Iterator[Recording]:
    """Yield every separate recording in files, folders, zips and patterns, one at a time.

    Files that complement each other are merged, and each session of a file is a recording. A file
    that cannot be read costs no other: a sentence on it goes to `on_skip`, or else to the logger
    "vo2kit". Only if nothing can be read is that an error. The other options are those of `read`.
    """
    from . import history, load, options

    listed = [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)
    listed += more
    if not listed or not all(isinstance(path, str | os.PathLike) for path in listed):
        raise Vo2kitError('Give read_all() one or more paths, as in read_all("export.zip").')
    if on_skip is None:
        import logging

        on_skip = logging.getLogger("vo2kit").warning
    hints = options.checked(columns, units, fs_hz, zone, date_order, decimal)
    found = history.recordings(listed, load.sites_of(site, len(listed)), hints, on_skip)
    return (
        session.from_zero() if whole.sessions else whole
        for whole in found
        for session in whole.split()
    )
