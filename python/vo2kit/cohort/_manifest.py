"""A manifest's rows to tasks. What is wrong in a row is the error of its recording alone."""

import math
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from .. import _typed
from ..errors import Vo2kitError, choose
from ..io import headers
from ..io.headers import Taken
from ..io.headers import number as _number
from ..io.sheet import Sheet, as_sheet, folded
from ..io.table.cells import trimmed
from ..methods import METHODS
from ..models.oxygen_cost import Rider
from ..person import Person
from ..recording import SPORTS, check_site
from ._task import ANY_METHOD, File, Task, library_version

_T = TypeVar("_T")

_REQUIRED = ("id", "file")
# Such as 007 or a 16-digit barcode, which a number would not keep.
_CODE = r"^0\d|^[-+]?\d{16,}$"
_YES_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


def _rate_hz(cell: str) -> float:
    if re.fullmatch(r"\d,\d{3}", cell):
        raise Vo2kitError("Write it without grouping its thousands.")
    return _number(cell)


def _yes_or_no(cell: str) -> bool:
    if cell.lower() not in _YES_NO:
        raise Vo2kitError("Write yes or no.")
    return _YES_NO[cell.lower()]


def _sex(cell: str) -> str:
    return {"f": "female", "woman": "female", "m": "male", "man": "male"}.get(
        cell.lower(), cell.lower()
    )


def _sport(cell: str) -> str:
    return choose("sport", cell.lower(), {sport: sport for sport in SPORTS})


def _site(cell: str) -> str:
    return check_site(re.sub(r"[ -]", "_", cell.lower()))


def _by_kind(cell: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in cell.split(";") if pair.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise Vo2kitError("Write KIND=VALUE, with a semicolon between two of them.")
    return {kind.strip().lower(): value.strip() for kind, _, value in pairs}


# The columns that have one value for a recording, and what reads each.
_Readers = dict[str, Callable[[str], Any]]
_PERSON: _Readers = {
    "age_years": _number,
    "sex": _sex,
    **dict.fromkeys(
        ("mass_kg", "height_m", "hr_max_bpm", "hr_rest_bpm", "activity_rating"), _number
    ),
    **dict.fromkeys(("beta_blocker", "coronary_disease"), _yes_or_no),
}
_ESTIMATE: _Readers = {
    "model": str,
    "start_s": _number,
    "sport": _sport,
    "tilt": str.lower,
    "calibration_file": str,
    "step_s": _number,
}
_RIDER: _Readers = {
    **dict.fromkeys(("crr", "cda_m2", "air_density_kg_m3", "bike_mass_kg"), _number),
    "cycling_formula": str.lower,
}
_READ: _Readers = {
    "read_columns": _by_kind,
    "read_units": _by_kind,
    "read_fs_hz": _rate_hz,
    "read_zone": str,
    "read_date_order": str.lower,
    "read_decimal": str.lower,
}
_KNOWN = (*_REQUIRED, "method", "site", "read_offset_s", *_PERSON, *_ESTIMATE, *_RIDER, *_READ)
_TYPED = ("age_years", "mass_kg", "height_m", "hr_max_bpm", "hr_rest_bpm")
_LEFT_AS_TYPED = ("id", "file", "method", "visit")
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
_DTYPES: dict[object, type[pl.DataType]] = {
    _number: pl.Float64,
    _sex: pl.String,
    _yes_or_no: pl.Boolean,
}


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


def _taken(sheet: Sheet) -> dict[str, Taken]:
    """Return the sheet's column for each of ours that it has."""
    taken = {}
    for name in (*_KNOWN, "born", "tested", "visit"):
        if sum(folded(column) == name for column in sheet.columns) > 1 and name in _KNOWN:
            raise Vo2kitError(f"{sheet.name} has two columns for {name}. Rename one.")
        if found := headers.candidates(sheet, name):
            taken[name] = found[0]
    if "age_years" in taken or "born" not in taken:
        taken.pop("born", None)
        taken.pop("tested", None)
    # Where ids and methods are spelled out as ours, they alone say what is one recording.
    if "method" in taken and "id" in taken and folded(taken["id"].column) == "id":
        taken.pop("visit", None)
    return taken


def _file_columns(sheet: Sheet) -> list[str]:
    """Without a column called file, a person's row may have several: "ECG file", "Shin file"."""
    of_files = re.compile(r"(?!calibration|model).* file( ?name| path)?|file \d")
    others = [column for column in sheet.columns if of_files.fullmatch(headers.words(column))]
    return [taken.column for taken in headers.candidates(sheet, "file")[:1]] or others


def _is_manifest(sheet: Sheet) -> bool:
    return bool(headers.candidates(sheet, "id") and _file_columns(sheet))


class _Cells:
    """A sheet's cells, with the known columns under their proper names."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.taken = sheet, _taken(sheet)
        self.file_columns = _file_columns(sheet)
        if not _is_manifest(sheet):
            lacking = ["id"] * ("id" not in self.taken) + ["file"] * (not self.file_columns)
            raise Vo2kitError(
                f"{sheet.name} has no column {' or '.join(lacking)}, only "
                f"{', '.join(map(repr, sheet.columns[:12]))}. A manifest has an id and a file in "
                "each row, and the person's age, sex, weight and height. To add the files to a "
                "sheet of people, run: vo2kit manifest FOLDER --people SHEET"
            )
        self.files = list(zip(*map(sheet.text, self.file_columns), strict=True))
        self._known = {name: self._text(name) for name in self.taken}
        self.person = _PERSON | {
            name: partial(headers.detail, name, unit=self.taken[name].unit)
            for name in _TYPED
            if name in self.taken
        }
        self.dates: _Readers = {
            name: partial(_typed.day, order=self._date_order(name))
            for name in ("born", "tested")
            if name in self.taken
        }

    def _text(self, name: str) -> list[str]:
        cells = self.sheet.text(self.taken[name].column)
        if name in _LEFT_AS_TYPED:
            return cells
        # Beside H for hombre or homme, M may be mujer.
        if name == "sex" and {"h", "H"} & set(cells):
            cells = [f"{cell} (or female?)" if cell in ("m", "M") else cell for cell in cells]
        absent = trimmed(pl.Series(cells, dtype=pl.String)).is_null()
        return ["" if blank else cell for cell, blank in zip(cells, absent, strict=True)]

    def _date_order(self, name: str) -> str | None:
        """The header may give the order of day and month, or else some date may show it."""
        if order := {"dd": "dmy", "mm": "mdy"}.get((self.taken[name].unit or "")[:2]):
            return order
        cells = [*self._known["born"], *self._known.get("tested", ())]
        pairs = [found.groups() for cell in cells if (found := re.match(r"(\d\d?)\D(\d+)", cell))]
        orders = {("dmy", "mdy")[i] for pair in pairs for i in (0, 1) if int(pair[i][:2]) > 12}
        return orders.pop() if len(orders) == 1 else None

    def text(self, name: str, row: int) -> str:
        return self._known[name][row] if name in self._known else ""

    def value(self, name: str, rows: Sequence[int], read: Callable[[str], _T]) -> _T | None:
        """Return what these rows agree on. All but one may be blank."""
        found: tuple[_T, int] | None = None
        for row in rows:
            if not (cell := self.text(name, row)):
                continue
            column = self.taken[name].column
            try:
                value = read(cell)
            except Vo2kitError as error:
                raise self.error(row, f"has {cell!r} for {column}. {error}") from None
            if found and found[0] != value:
                other = f"{self.sheet.where(found[1])} has {self.text(name, found[1])!r}"
                raise self.error(row, f"has {cell!r} for {column}, and {other}. Make them agree.")
            found = found or (value, row)
        return found[0] if found else None

    def values(self, readers: _Readers, rows: Sequence[int]) -> dict[str, Any]:
        given = ((n, self.value(n, rows, read)) for n, read in readers.items() if n in self._known)
        return {name: value for name, value in given if value is not None}

    def error(self, row: int, message: str) -> Vo2kitError:
        return Vo2kitError(f"The manifest's {self.sheet.where(row)} {message}")


def _path(cell: str, folder: Path) -> str:
    if cell.startswith(("~/", "~\\")):
        cell = str(Path.home() / cell[2:])
    # A manifest that was written on Windows.
    if "\\" in cell and not os.path.lexists(folder / cell):
        return cell.replace("\\", "/")
    return cell


def _files(cells: _Cells, rows: Sequence[int], folder: Path) -> tuple[File, ...]:
    files: dict[str, File] = {}
    for row in rows:
        listed = [cell for cell in cells.files[row] if cell]
        if not listed or "\0" in "".join(listed):
            raise cells.error(row, "names no file. Give its path from the manifest's folder.")
        offset_s = cells.value("read_offset_s", [row], _number)
        for cell in listed:
            if (name := _path(cell, folder)) in files:
                raise cells.error(row, f"names {cell!r} again. Remove it, or give it its own id.")
            files[name] = File(name, cells.value("site", [row], _site), offset_s or 0.0)
    return tuple(files.values())


def _task(cells: _Cells, recording: Row, rows: Sequence[int], folder: Path) -> Task:
    if not recording.id:
        raise cells.error(rows[0], "has no id. Give one in every row.")
    if not recording.method:
        raise cells.error(rows[0], f"has no method. Name one, or write {ANY_METHOD}.")
    choose("method", recording.method, {**METHODS, ANY_METHOD: None})
    options = cells.values(_ESTIMATE, rows)
    model = options.get("model", "")
    if re.search(r"[./\\]", model) or (model and os.path.lexists(folder / model)):
        options["model_file"] = _path(options.pop("model"), folder)
    if "calibration_file" in options:
        options["calibration_file"] = _path(options["calibration_file"], folder)
    rider = {n.removeprefix("cycling_"): v for n, v in cells.values(_RIDER, rows).items()}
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
        read_options={n.removeprefix("read_"): v for n, v in cells.values(_READ, rows).items()},
        version=library_version(),
        **options,
    )


def _personal_column(cells: _Cells, name: str, groups: Sequence[Sequence[int]]) -> pl.Series:
    """A bad cell is blank here, so that the column keeps its type. The row's error quotes it."""

    def value(rows: Sequence[int]) -> Any:
        try:
            return cells.value(name, rows, cells.person[name])
        except Vo2kitError:
            return None

    return pl.Series([value(rows) for rows in groups], dtype=_DTYPES[_PERSON[name]])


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


def _carried(cells: _Cells, groups: Sequence[Sequence[int]]) -> pl.DataFrame:
    """A person's detail goes on in our unit, and beside that as it was, if it had another name."""
    ours = {taken.column: name for name, taken in cells.taken.items() if name in _KNOWN}
    carried = {}
    for column in cells.sheet.columns:
        name = ours.get(column, column)
        if name in _PERSON:
            carried[name] = _personal_column(cells, name, groups)
        name = name if folded(column) == name else column
        # An id that a visit has lengthened no longer says whose recording it is.
        name = "participant" if name == "id" and "visit" in cells.taken else name
        if name not in (*_NOT_CARRIED, *carried):
            carried[name] = _other_column(cells.sheet, column, groups)
    return pl.DataFrame(carried)


def _advice(cells: _Cells) -> str:
    given = {*cells.taken, *["age_years"] * ("born" in cells.taken)}
    return " ".join(
        f"The manifest's column {column} is not used; to have it used, give it as {meant}."
        for meant, pattern in _TELLING_WORDS.items()
        for column in cells.sheet.columns
        if meant not in given and re.search(rf"\b({pattern})\b", headers.words(column))
    )


def _groups(cells: _Cells) -> dict[tuple[str, str, int | None], list[int]]:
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
    cells = _Cells(as_sheet(table, _is_manifest))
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
