"""ActiGraph's .agd: counts by the epoch, in an SQLite database."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

from ...errors import Vo2kitError
from .. import limits
from ..options import Options
from ..part import Clock, Part, site_in
from ..source import Source
from ..track import Track

# Its times are .NET ticks on the device's local clock.
_TICKS_HZ = 10_000_000
_TICKS_AT_1970 = 621_355_968_000_000_000
# ActiGraph's first axis is the vertical one, y.
_COLUMNS = {"counts": ("axis2", "axis1", "axis3"), "hr": ("hr",)}
_ROWS_AT_ONCE = 1 << 16


def _read(database: sqlite3.Connection) -> Part:
    # A view could run without end, so only plain tables are read.
    plain = "select lower(name) from sqlite_master where lower(sql) like 'create table%'"
    if not {"data", "settings"} <= {name for (name,) in database.execute(plain)}:
        raise Vo2kitError("This is an SQLite database, but no ActiGraph's. Export it as CSV.")
    stored = {str(row[1]).lower() for row in database.execute("pragma table_info(data)")}
    kinds = {kind: names for kind, names in _COLUMNS.items() if stored.issuperset(names)}
    part, no_axes = Part("actigraph_agd"), "It has fewer than three axes, which counts need."
    if not kinds:
        raise Vo2kitError(f"{no_axes} Export it again with all three.")
    if "counts" not in kinds:
        part.warn("column_not_used", no_axes)

    tracks = {kind: Track(kind) for kind in kinds}
    listed = ", ".join(name for names in kinds.values() for name in names)
    # The middle time is no stray.
    middle = "select dataTimestamp from data limit 1 offset (select count(*) / 2 from data)"
    zero = int((database.execute(middle).fetchone() or [_TICKS_AT_1970])[0])
    part.clock = Clock("local", (zero - _TICKS_AT_1970) / _TICKS_HZ)
    if not 0 <= part.clock.zero_s < 1e10:
        raise ValueError
    rows = database.execute(f"select dataTimestamp - ?, {listed} from data", [zero])
    while some := rows.fetchmany(_ROWS_AT_ONCE):
        cells = np.array(some, dtype=np.float64)
        for kind, track in tracks.items():
            track.add(cells[:, 1:4] if kind == "counts" else cells[:, -1], cells[:, 0] / _TICKS_HZ)
    limb = database.execute("select settingValue from settings where settingName = 'limb'")
    site = site_in(str(limb.fetchone()))
    for kind, track in tracks.items():
        track.add_to(part, site=site if kind == "counts" else None)
    return part


def read(source: Source, options: Options) -> Part:
    """SQLite opens only files, and this may come from a zip, so it is given a copy."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "copy.agd")).open("wb") as file:
            file.writelines(source.pieces(limits.AGD_BYTES))
        try:
            with closing(sqlite3.connect(path)) as database:
                return _read(database)
        except Vo2kitError:
            raise
        except (sqlite3.Error, ValueError, TypeError, OverflowError):
            raise Vo2kitError("This database is cut short or damaged. Copy it again.") from None
