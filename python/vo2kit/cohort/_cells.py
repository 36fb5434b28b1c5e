"""A manifest's columns, and how each one's cells are read."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import polars as pl

from .. import _typed
from ..errors import Vo2kitError, choose
from ..io import headers
from ..io.headers import Taken, number
from ..io.sheet import Sheet, folded
from ..io.table.cells import trimmed
from ..person import SEX_WORDS
from ..recording import SPORTS, check_site

_T = TypeVar("_T")

_REQUIRED = ("id", "file")
_YES_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


def _rate_hz(cell: str) -> float:
    if re.fullmatch(r"\d,\d{3}", cell):
        raise Vo2kitError("Write it without grouping its thousands.")
    return number(cell)


def _yes_or_no(cell: str) -> bool:
    if cell.lower() not in _YES_NO:
        raise Vo2kitError("Write yes or no.")
    return _YES_NO[cell.lower()]


def _sex(cell: str) -> str:
    return SEX_WORDS.get(cell.lower(), cell.lower())


def _sport(cell: str) -> str:
    return choose("sport", cell.lower(), {sport: sport for sport in SPORTS})


def site_named(cell: str) -> str:
    return check_site(re.sub(r"[ -]", "_", cell.lower()))


def _by_kind(cell: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in cell.split(";") if pair.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise Vo2kitError("Write KIND=VALUE, with a semicolon between two of them.")
    return {kind.strip().lower(): value.strip() for kind, _, value in pairs}


# The columns that have one value for a recording, and what reads each.
_Readers = dict[str, Callable[[str], Any]]
PERSON: _Readers = {
    "age_years": number,
    "sex": _sex,
    **dict.fromkeys(
        ("mass_kg", "height_m", "hr_max_bpm", "hr_rest_bpm", "activity_rating"), number
    ),
    **dict.fromkeys(("beta_blocker", "coronary_disease"), _yes_or_no),
}
ESTIMATE: _Readers = {
    "model": str,
    "start_s": number,
    "sport": _sport,
    "tilt": str.lower,
    "calibration_file": str,
    "step_s": number,
}
RIDER: _Readers = {
    **dict.fromkeys(("crr", "cda_m2", "air_density_kg_m3", "bike_mass_kg"), number),
    "cycling_formula": str.lower,
}
READ: _Readers = {
    "read_columns": _by_kind,
    "read_units": _by_kind,
    "read_fs_hz": _rate_hz,
    "read_zone": str,
    "read_date_order": str.lower,
    "read_decimal": str.lower,
}
KNOWN = (*_REQUIRED, "method", "site", "read_offset_s", *PERSON, *ESTIMATE, *RIDER, *READ)
_TYPED = ("age_years", "mass_kg", "height_m", "hr_max_bpm", "hr_rest_bpm")
_LEFT_AS_TYPED = ("id", "file", "method", "visit")
DTYPES: dict[object, type[pl.DataType]] = {
    number: pl.Float64,
    _sex: pl.String,
    _yes_or_no: pl.Boolean,
}


def _taken(sheet: Sheet) -> dict[str, Taken]:
    """Return the sheet's column for each of ours that it has."""
    taken = {}
    for name in (*KNOWN, "born", "tested", "visit"):
        if sum(folded(column) == name for column in sheet.columns) > 1 and name in KNOWN:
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


def is_manifest(sheet: Sheet) -> bool:
    return bool(headers.candidates(sheet, "id") and _file_columns(sheet))


class Cells:
    """A sheet's cells, with the known columns under their proper names."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.taken = sheet, _taken(sheet)
        self.file_columns = _file_columns(sheet)
        if not is_manifest(sheet):
            lacking = ["id"] * ("id" not in self.taken) + ["file"] * (not self.file_columns)
            raise Vo2kitError(
                f"{sheet.name} has no column {' or '.join(lacking)}, only "
                f"{', '.join(map(repr, sheet.columns[:12]))}. A manifest has an id and a file in "
                "each row, and the person's age, sex, weight and height. To add the files to a "
                "sheet of people, run: vo2kit manifest FOLDER --people SHEET"
            )
        self.files = list(zip(*map(sheet.text, self.file_columns), strict=True))
        self._known = {name: self._text(name) for name in self.taken}
        self.person = PERSON | {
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
