"""A manifest's rows to tasks. What is wrong in a row is the error of its recording alone."""

import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from .. import _typed
from ..errors import Vo2kitError, choose
from ..io import headers
from ..io.headers import number
from ..io.sheet import Sheet, as_sheet, folded
from ..methods import METHODS
from ..models.oxygen_cost import Rider
from ..person import Person
from ._cells import DTYPES, ESTIMATE, KNOWN, PERSON, READ, RIDER, Cells, is_manifest, site_named
from ._task import ANY_METHOD, File, Task, library_version

# Such as 007 or a 16-digit barcode, which a number would not keep.
_CODE = r"^0\d|^[-+]?\d{16,}$"
# A column with one of these words was perhaps meant to be used.
_TELLING_WORDS = {
    "age_years": r"age",
    "sex": r"sex|gender",
    "mass_kg": r"weight|body mass(?! index)",
    "height_m": r"height",
    "beta_blocker": r"beta ?block\w*",
    "read_zone": r"^zone$",
}
# These are columns of the table already.
_NOT_CARRIED = ("id", "method", "model")


@dataclass(slots=True)
class Row:
    """One recording, which has either a task or an error."""

    id: str
    method: str
    task: Task | None = None
    error: str | None = None
    advice: str = ""
    """On columns that look as if they were meant to be used, and are only carried."""
    moved: str = ""
    """On files that were not where the manifest says."""


@dataclass(frozen=True)
class Manifest:
    """The recordings, in the order in which each first appears."""

    rows: list[Row]
    carried: pl.DataFrame
    """The columns that go on into the table, with a row per recording."""
    columns: dict[str, str]
    """For each of our columns, which of the sheet's was taken for it."""


def _path(cell: str, folder: Path) -> str:
    if cell.startswith(("~/", "~\\")):
        cell = str(Path.home() / cell[2:])
    # A manifest that was written on Windows.
    if "\\" in cell and not os.path.lexists(folder / cell):
        return cell.replace("\\", "/")
    return cell


def _files(cells: Cells, rows: Sequence[int], folder: Path) -> tuple[File, ...]:
    files: dict[str, File] = {}
    for row in rows:
        listed = [cell for cell in cells.files[row] if cell]
        if not listed or "\0" in "".join(listed):
            raise cells.error(row, "names no file. Give its path from the manifest's folder.")
        offset_s = cells.value("read_offset_s", [row], number)
        for cell in listed:
            if (name := _path(cell, folder)) in files:
                raise cells.error(row, f"names {cell!r} again. Remove it, or give it its own id.")
            files[name] = File(name, cells.value("site", [row], site_named), offset_s or 0.0)
    return tuple(files.values())


def _task(cells: Cells, recording: Row, rows: Sequence[int], folder: Path) -> Task:
    if not recording.id:
        raise cells.error(rows[0], "has no id. Give one in every row.")
    if not recording.method:
        raise cells.error(rows[0], f"has no method. Name one, or write {ANY_METHOD}.")
    choose("method", recording.method, {**METHODS, ANY_METHOD: None})
    options = cells.values(ESTIMATE, rows)
    model = options.get("model", "")
    if re.search(r"[./\\]", model) or (model and os.path.lexists(folder / model)):
        options["model_file"] = _path(options.pop("model"), folder)
    if "calibration_file" in options:
        options["calibration_file"] = _path(options["calibration_file"], folder)
    rider = {n.removeprefix("cycling_"): v for n, v in cells.values(RIDER, rows).items()}
    person, dates = cells.values(cells.person, rows), cells.values(cells.dates, rows)
    born: date | None = dates.get("born")
    if born and "tested" in dates:
        person["age_years"], born = _typed.age_years(born, dates["tested"]), None
    return Task(
        id=recording.id,
        method=recording.method,
        folder=str(folder),
        files=_files(cells, rows, folder),
        person=Person(**person),
        born=born,
        rider=Rider(**rider) if rider else None,
        read_options={n.removeprefix("read_"): v for n, v in cells.values(READ, rows).items()},
        version=library_version(),
        **options,
    )


def _personal_column(cells: Cells, name: str, groups: Sequence[Sequence[int]]) -> pl.Series:
    """A bad cell is blank here, so that the column keeps its type. The row's error quotes it."""

    def value(rows: Sequence[int]) -> Any:
        try:
            return cells.value(name, rows, cells.person[name])
        except Vo2kitError:
            return None

    return pl.Series([value(rows) for rows in groups], dtype=DTYPES[PERSON[name]])


def _other_column(sheet: Sheet, column: str, groups: Sequence[Sequence[int]]) -> pl.Series:
    """Return numbers if no cell loses anything as one. Cells that differ are joined as text."""
    words = sheet.text(column)
    distinct = [dict.fromkeys(words[row] for row in rows if words[row]) for rows in groups]
    text = pl.Series(["; ".join(each) or None for each in distinct], dtype=pl.String)
    if folded(column) in ("file", "site") or text.str.contains(_CODE).any():
        return text
    try:
        by_row = sheet.numbers(column).tolist()
    except Vo2kitError:
        return text
    found = [{by_row[row] for row in rows if not math.isnan(by_row[row])} for rows in groups]
    if not any(found) or any(len(each) > 1 for each in found):
        return text
    numbers = pl.Series([each.pop() if each else None for each in found], dtype=pl.Float64)
    return numbers if text.str.contains(r"[.,eE]").any() else numbers.cast(pl.Int64)


def _carried(cells: Cells, groups: Sequence[Sequence[int]]) -> pl.DataFrame:
    """A person's detail goes on in our unit, and beside that as it was, if it had another name."""
    ours = {taken.column: name for name, taken in cells.taken.items() if name in KNOWN}
    carried = {}
    for column in cells.sheet.columns:
        name = ours.get(column, column)
        if name in PERSON:
            carried[name] = _personal_column(cells, name, groups)
        name = name if folded(column) == name else column
        # An id that a visit has lengthened no longer says whose recording it is.
        name = "participant" if name == "id" and "visit" in cells.taken else name
        if name not in (*_NOT_CARRIED, *carried):
            carried[name] = _other_column(cells.sheet, column, groups)
    return pl.DataFrame(carried)


def _advice(cells: Cells) -> str:
    given = {*cells.taken, *["age_years"] * ("born" in cells.taken)}
    return " ".join(
        f"The manifest's column {column} is not used; to have it used, give it as {meant}."
        for meant, pattern in _TELLING_WORDS.items()
        for column in cells.sheet.columns
        if meant not in given and re.search(rf"\b({pattern})\b", headers.words(column))
    )


def _groups(cells: Cells) -> dict[tuple[str, str, int | None], list[int]]:
    """Return the rows of each recording, by its id and its method."""
    count = len(cells.sheet)
    # An accent that was copied from a macOS file's name is a character of its own.
    ids = [unicodedata.normalize("NFC", cells.text("id", row)) for row in range(count)]
    visits = [cells.text("visit", row) for row in range(count)]
    by_visit = len({*zip(ids, visits, strict=True)}) > len({*ids})
    if not by_visit:
        cells.taken.pop("visit", None)
    groups: dict[tuple[str, str, int | None], list[int]] = {}
    for row, (name, visit) in enumerate(zip(ids, visits, strict=True)):
        method = cells.text("method", row).lower() if "method" in cells.taken else ANY_METHOD
        full_name = f"{name} {visit}" if by_visit and name and visit else name
        groups.setdefault((full_name, method, None if name else row), []).append(row)
    return groups


def _find_moved(recordings: Sequence[Row], folder: Path) -> None:
    """For a file whose folder is gone, take that beside the manifest, if no other is so named."""
    names = {file.name for row in recordings if row.task for file in row.task.files}
    split = {name: os.path.split(name) for name in names}
    gone = {top for top in {top for top, _ in split.values()} if not os.path.lexists(folder / top)}
    counts = Counter(last for _, last in split.values())
    moved = {
        name: last
        for name, (top, last) in split.items()
        if top in gone and counts[last] == 1 and os.path.lexists(folder / last)
    }
    for row in recordings:
        if row.task and (lost := [file.name for file in row.task.files if file.name in moved]):
            files = (replace(file, name=moved.get(file.name, file.name)) for file in row.task.files)
            row.task = replace(row.task, files=tuple(files))
            row.moved = " ".join(
                f"There is no {name}, so {moved[name]} beside the manifest was read."
                for name in lost
            )


def read_manifest(table: Any) -> Manifest:
    """Return a manifest's recordings. Only a fault of the whole table raises an error."""
    cells = Cells(as_sheet(table, is_manifest))
    folder = Path(table).absolute().parent if isinstance(table, str | os.PathLike) else Path.cwd()
    if not len(cells.sheet):
        raise Vo2kitError(f"{cells.sheet.name} has a header and no rows. Add a row for each file.")
    recordings, advice, groups = [], _advice(cells), _groups(cells)
    for (name, method, _), rows in groups.items():
        name = name if "visit" in cells.taken else cells.text("id", rows[0])
        recordings.append(recording := Row(name, method, advice=advice))
        try:
            recording.task = _task(cells, recording, rows, folder)
        except Vo2kitError as error:
            recording.error = str(error)
    _find_moved(recordings, folder)
    columns = {name: headers.shown(name, taken) for name, taken in cells.taken.items()}
    columns["file"] = " and ".join(cells.file_columns)
    columns |= {"sheet": cells.sheet.tab} if cells.sheet.tab else {}
    return Manifest(recordings, _carried(cells, list(groups.values())), columns)
