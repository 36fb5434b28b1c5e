"""The journal and the manifest to one table, a few megabytes at a time."""

import io
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ._folder import CSV, PARQUET
from ._journal import Journal
from ._manifest import Manifest, Row
from ._result import Progress, Tally, kind_of_error
from ._task import library_version

_OURS: dict[str, type[pl.DataType]] = {
    "id": pl.String,
    "method": pl.String,
    "model": pl.String,
    "vo2max_ml_kg_min": pl.Float64,
    "vo2max_l_min": pl.Float64,
    "interval_low_ml_kg_min": pl.Float64,
    "interval_high_ml_kg_min": pl.Float64,
    "score": pl.Float64,
    "label": pl.String,
    "warnings": pl.String,
    "error": pl.String,
    "vo2kit_version": pl.String,
    "method_used": pl.String,
    "percentile": pl.Float64,
    "category": pl.String,
    "warning_messages": pl.String,
    "validation_status": pl.String,
}
# A feature of one of these names is the manifest's own value.
_PERSONAL = ("age_years", "mass_kg", "height_m")
_ROWS_AT_ONCE = 1000
# Parquet's writer holds one group of rows, and a summary of each group so far.
_ROWS_PER_GROUP = 4000
# A spreadsheet that expects semicolons begins a cell after each, whatever the quotes say.
_FORMULA = r"(^|[;\t\r\n])([\s\"]*[=+\-@\u{ff1d}\u{ff0b}\u{ff0d}\u{ff20}])"
_NEGATIVE = r"^-[0-9]+(\.[0-9]+)?$"


@dataclass
class Survey:
    """What a first pass over the records finds."""

    features: dict[str, None] = field(default_factory=dict)
    labels: dict[str, None] = field(default_factory=dict)
    failures: Tally = field(default_factory=Tally)
    warnings: Tally = field(default_factory=Tally)
    warned: int = 0

    def add(self, row: Row, record: dict[str, Any]) -> None:
        """Take in one recording."""
        if error := record.get("error"):
            names = [file.name for file in row.task.files] if row.task else []
            self.failures.add(kind_of_error(error, names), error, row.id)
            return
        self.features |= dict.fromkeys(record["features"])
        self.labels |= dict.fromkeys(record.get("labels", ()))
        self.warned += bool(record["warnings"])
        for code, message in {w["code"]: w["message"] for w in record["warnings"][::-1]}.items():
            self.warnings.add(code, message, row.id)


def _record(row: Row, journal: Journal) -> dict[str, Any]:
    record: dict[str, Any] = journal.record(row.task) if row.task else {"error": row.error}
    for code, message in (("column_not_used", row.advice), ("file_moved", row.moved)):
        if message and record.get("error"):
            record["error"] += f" {message}"
        elif message:
            record["warnings"].append({"code": code, "message": message})
    return record


def _our_cells(row: Row, record: dict[str, Any]) -> dict[str, Any]:
    low, high = record.get("interval_ml_kg_min") or (None, None)
    warnings = record.get("warnings", ())
    return {name: record.get(name) for name in _OURS} | {
        "id": row.id,
        "method": row.method,
        "interval_low_ml_kg_min": low,
        "interval_high_ml_kg_min": high,
        "warnings": " ".join(dict.fromkeys(w["code"] for w in warnings)) or None,
        "vo2kit_version": library_version(),
        "method_used": record.get("method"),
        "warning_messages": " ".join(w["message"] for w in warnings) or None,
        "validation_status": record.get("validation", {}).get("status"),
    }


def _frame(rows: Sequence[Row], journal: Journal, survey: Survey) -> list[pl.DataFrame]:
    """Return some rows of our own columns, of the labels and of the features."""
    cells, words = [], []
    values = np.full((len(survey.features), len(rows)), np.nan)
    for at, row in enumerate(rows):
        record = _record(row, journal)
        cells.append(_our_cells(row, record))
        words.append(record.get("labels", {}))
        if features := record.get("features"):
            values[:, at] = [features.get(name) for name in survey.features]
    labels = [pl.Series(n, [each.get(n) for each in words], pl.String) for n in survey.labels]
    numbers = [
        pl.Series(name, column, nan_to_null=True)
        for name, column in zip(survey.features, values, strict=True)
    ]
    return [pl.DataFrame(cells, _OURS), pl.DataFrame(labels), pl.DataFrame(numbers)]


def _renamed(names: Iterable[str], taken: Collection[str], prefix: str) -> list[str]:
    """Return the names, with a prefix on those that are taken in any case of letters."""
    names = list(names)
    ours = {name.casefold() for name in taken}
    used = ours | {name.casefold() for name in names}
    for at, name in enumerate(names):
        if name.casefold() in ours:
            while names[at].casefold() in used:
                names[at] = prefix + names[at]
            used.add(names[at].casefold())
    return names


def _csv(frame: pl.DataFrame) -> bytes:
    """Return the rows, with an apostrophe before what a spreadsheet would take for a formula."""
    text = pl.col(pl.String)
    guarded = text.str.replace_all(_FORMULA, "${1}'${2}")
    frame = frame.with_columns(pl.when(text.str.contains(_NEGATIVE)).then(text).otherwise(guarded))
    return frame.write_csv(include_header=False).encode()


def _join(parts: list[Path], path: Path) -> None:
    try:
        pl.scan_parquet(parts, glob=False).sink_parquet(path, row_group_size=_ROWS_PER_GROUP)
    except pl.exceptions.PolarsError as error:
        # That is how Polars reports a full disk, after some words of its own.
        raise OSError(str(error).rpartition("error: ")[2]) from error


def write_tables(
    manifest: Manifest, journal: Journal, scratch: Path, tell: Callable[[Progress], object]
) -> Survey:
    """Write both files in `scratch`."""
    survey, rows = Survey(), manifest.rows
    tell(Progress("writing", 0, len(rows)))
    for row in rows:
        survey.add(row, _record(row, journal))
    for name in set(_PERSONAL) & set(manifest.carried.columns):
        survey.features.pop(name, None)
    features = _renamed(survey.features, _OURS, "feature_")
    labels = _renamed(survey.labels, [*_OURS, *features], "label_")
    carried = _renamed(manifest.carried.columns, [*_OURS, *labels, *features], "manifest_")
    names = [*_OURS, *carried, *labels, *features]

    parts = []
    with (scratch / CSV).open("wb") as csv:
        csv.write(_csv(pl.DataFrame([names], orient="row")))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            ours, *found = _frame(rows[some], journal, survey)
            columns = (c for each in (ours, manifest.carried[some], *found) for c in each)
            # Polars would take a name such as * for a pattern, so the names come last.
            frame = pl.DataFrame([c.rename(str(at)) for at, c in enumerate(columns)])
            csv.write(_csv(frame))
            frame.columns = names
            frame.write_parquet(part := io.BytesIO(), compression="uncompressed", statistics=False)
            parts.append(scratch / f"{first}.parquet")
            parts[-1].write_bytes(part.getbuffer())
            tell(Progress("writing", first + frame.height, len(rows)))
    _join(parts, scratch / PARQUET)
    survey.features = dict.fromkeys(features)
    return survey
