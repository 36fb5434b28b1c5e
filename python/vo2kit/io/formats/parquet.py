"""A table of samples in Parquet."""

import io

import polars as pl

from ...errors import Vo2kitError
from .. import limits
from ..options import Options
from ..part import Part
from ..source import Source
from ..table import frames


def read(source: Source, options: Options) -> Part:
    """Only the columns that are needed are unpacked, once the file's count of rows has passed."""
    try:
        if source.path is None:
            table = pl.scan_parquet(io.BytesIO(source.whole()))
        else:
            table = pl.scan_parquet(source.path.absolute(), glob=False, hive_partitioning=False)
        limits.require_samples(table.select(pl.len()).collect().item())
        part = frames.read(table, options)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise Vo2kitError("This Parquet file is cut short or damaged. Copy it again.") from None
    part.format = "parquet"
    return part
