"""What people call the columns of their sheets, and how those cells are read."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from .. import _typed
from ..errors import Vo2kitError
from .sheet import Sheet

# For each of our columns, the other names that it goes by, the likeliest first.
_NAMES = {
    "id": "participant id, subject id, patient id, participant, subject, subj, pid, patient, "
    "participant code, subject code, participant no, subject no, participant number, "
    "subject number, study id, record id, athlete, person, code, name",
    "file": "file name, filename, path, file path, filepath, recording, files",
    "site": "sensor site, sensor location, wear site, wear location, placement",
    "visit": "session, timepoint, time point, trial",
    "age_years": "age, age at test",
    "born": "date of birth, dob, d o b, birth date, birthdate, birthday",
    "tested": "test date, date of test, visit date, date",
    "sex": "gender, biological sex",
    "mass_kg": "mass, body mass, weight, body weight, bodyweight, bodymass, wt",
    "height_m": "height, body height, stature, ht",
    "hr_max_bpm": "hr max, hrmax, max hr, maxhr, maximum hr, max heart rate, maximum heart rate, "
    "maximal heart rate",
    "hr_rest_bpm": "hr rest, hrrest, rest hr, resthr, resting hr, rhr, resting heart rate",
    "beta_blocker": "beta blockers, betablocker, betablockers, on beta blockers, β blocker, "
    "β blockers",
    "coronary_disease": "coronary, coronary artery disease, coronary heart disease",
    "calibration_file": "calibration",
    "read_zone": "time zone, timezone",
}
_SPELLINGS = {ours: [ours.replace("_", " "), *names.split(", ")] for ours, names in _NAMES.items()}
_YES_NO = ("y n", "yes no", "1 0", "0 1")
# The units that each may have. Age in months is some other column, and so is sex as 1 or 2.
_UNITS: dict[str, Collection[str]] = {
    "age_years": ("y", "yr", "yrs", "year", "years"),
    "sex": ("m f", "f m", "male female", "female male"),
    "mass_kg": _typed.MASS_UNITS_KG,
    "height_m": [*_typed.HEIGHT_UNITS_M, "ft in"],
    **dict.fromkeys(("hr_max_bpm", "hr_rest_bpm"), ("bpm", "1 min", "beats min")),
    **dict.fromkeys(("beta_blocker", "coronary_disease"), _YES_NO),
    **dict.fromkeys(("born", "tested"), ("dd mm yyyy", "mm dd yyyy", "yyyy mm dd")),
}
_OWN_UNITS = {"mass_kg": "kg", "height_m": "m"}
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d\d?)?", re.ASCII)


@dataclass(frozen=True)
class Taken:
    """The column of a sheet that is taken for one of ours."""

    column: str
    unit: str | None = None


def words(name: str) -> str:
    """Return a name as its words in lower case: "BodyMass_[kg]" is "body mass kg"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def candidates(sheet: Sheet, ours: str) -> list[Taken]:
    """Return the columns that could be one of ours, the likeliest first."""
    found: list[Taken] = []
    names = {column: words(column) for column in sheet.columns}
    for spelling in _SPELLINGS.get(ours, [words(ours)]):
        for column, name in names.items():
            if not f"{name} ".startswith(f"{spelling} ") or any(t.column == column for t in found):
                continue
            unit = name[len(spelling) + 1 :].removeprefix("in ") or words(
                sheet.units.get(column, "")
            )
            unit = unit or (_OWN_UNITS.get(ours, "") if spelling == words(ours) else "")
            if not unit or unit in _UNITS.get(ours, ()) or name == words(ours):
                found.append(Taken(column, unit or None))
    return found


def number(cell: str) -> float:
    """Read a plain number, with either decimal mark."""
    if not _NUMBER.fullmatch(cell) or len(cell) > 100:
        raise Vo2kitError("Write a plain number, without a unit.")
    return float(cell.replace(",", "."))


def detail(ours: str, cell: str, unit: str | None) -> float:
    """Read a person's age, mass, height or heart rate, in our unit. A cell's own unit wins."""
    if ours == "mass_kg":
        return _typed.mass_kg(cell, unit)
    if ours == "height_m":
        return _typed.height_m(cell, None if unit == "ft in" else unit)
    plain, _, own_unit = cell.partition(" ")
    return number(plain if own_unit.lower() in _UNITS[ours] else cell)


def shown(ours: str, taken: Taken) -> str:
    """Say what a column was taken for, with the unit of a mass or a height."""
    unit = taken.unit or {"mass_kg": "kg", "height_m": "m or cm"}.get(ours)
    told = ours in _OWN_UNITS and unit and unit not in words(taken.column).split()
    return f"{taken.column}{f' in {unit}' if told else ''}"
