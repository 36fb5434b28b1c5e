"""pandas and Polars data frames."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ...errors import Vo2kitError
from ..options import Options
from ..part import Part
from ..track import strides
from .cells import BadCellError
from .columns import recognise
from .layout import Layout, with_clock
from .signals import Collector


def _from_pandas(column: Any) -> pl.Series:
    """Convert a column without PyArrow."""
    kind = getattr(column.dtype, "kind", "O")
    if kind in "iuf":
        return pl.Series(column.to_numpy(dtype=np.float64, na_value=np.nan), nan_to_null=True)
    if kind == "m":
        return pl.Series(column.to_numpy(dtype="timedelta64[us]"))
    if kind == "M":
        moments = pl.Series(column.to_numpy(dtype="datetime64[us]"))
        return moments.dt.replace_time_zone("UTC") if getattr(column.dtype, "tz", None) else moments
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pl.Series([None if absent else str(cell) for cell, absent in cells], dtype=pl.String)


def _plain(cells: pl.Series) -> pl.Series:
    """Return numbers, moments, or text that a file could hold."""
    if cells.dtype == pl.Duration:
        return cells.dt.total_microseconds() / 1e6
    if cells.dtype == pl.Time:
        return cells.dt.to_string("%H:%M:%S%.f")
    return (
        cells if cells.dtype.is_numeric() or cells.dtype == pl.Datetime else cells.cast(pl.String)
    )


def _is_moments(dtype: Any) -> bool:
    return isinstance(dtype, pl.Datetime) or getattr(dtype, "kind", None) == "M"


def _collector(header: list[str], dtypes: list[Any], options: Options) -> Collector:
    found = recognise(header, options)
    if time := found.get("time"):
        dtype = dtypes[time.places[0]]
        if getattr(dtype, "kind", None) == "m" or isinstance(dtype, pl.Duration):
            options = replace(options, units=options.units | {"time": "s"})
    clocks = [place for place, dtype in enumerate(dtypes) if _is_moments(dtype)]
    return Collector(with_clock(Layout("", header, 0), found, clocks, options), options)


def read(frame: Any, options: Options) -> Part:
    """Read a frame as the table that it would be saved as. A pandas index of times counts too."""
    columns: dict[int, Any]
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        schema = frame.collect_schema()
        collector = _collector(schema.names(), schema.dtypes(), options)
        frame = frame.lazy().select(pl.nth(collector.places)).collect()
        columns = dict(zip(collector.places, frame.get_columns(), strict=True))
    else:
        named = [(str(name), cells) for name, cells in frame.items()]
        timed = getattr(frame.index.dtype, "kind", "O") in "mMf"
        if timed or frame.index.name is not None:
            named.append((str(frame.index.name or "time"), frame.index.to_series()))
        collector = _collector([n for n, _ in named], [c.dtype for _, c in named], options)
        columns = dict(enumerate(cells for _, cells in named))

    for rows in strides(len(frame)):
        some = {place: columns[place] for place in collector.places}
        try:
            collector.take(
                {
                    p: _plain(c[rows] if isinstance(c, pl.Series) else _from_pandas(c.iloc[rows]))
                    for p, c in some.items()
                }
            )
        except BadCellError as error:
            raise Vo2kitError(f"A row {error}") from None
        except pl.exceptions.PolarsError:
            raise Vo2kitError(
                "A column holds lists or objects. Give one number per cell."
            ) from None
    return collector.finish("frame")
