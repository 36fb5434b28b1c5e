"""One recording's work. Local workers and Dask's both call `compute`."""

import functools
import hashlib
import json
import os
import re
import stat
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import vo2kit

from .._typed import age_years
from ..errors import Vo2kitError
from ..person import Person
from ..result import plain

# The methods and the readers load on first use: a run that finds all finished needs neither.
if TYPE_CHECKING:
    from ..models.oxygen_cost import Rider

ANY_METHOD = "estimate"

# The rest of a result, such as a level's timeline, is long and has no place in the table.
_KEPT = (
    "method",
    "model",
    "vo2max_ml_kg_min",
    "vo2max_l_min",
    "interval_ml_kg_min",
    "percentile",
    "category",
    "validation",
    "score",
    "label",
    "warnings",
    "features",
    "labels",
)
_SAMPLED_BYTES = 64 << 10
_in_order = json.JSONEncoder(sort_keys=True).encode
# Messages advise a flag of the command line, where a cohort has a column of its manifest.
_COLUMN_OF_FLAG = {
    "--age": "age_years",
    "--sex": "sex",
    "--mass": "mass_kg",
    "--height": "height_m",
    "--hr-max": "hr_max_bpm",
    "--hr-rest": "hr_rest_bpm",
    "--activity-rating": "activity_rating",
    "--crr": "crr",
    "--cda": "cda_m2",
    "--bike-mass": "bike_mass_kg",
    "--tilt": "tilt",
    "--calibration": "calibration_file",
    "--model": "model",
    "--start": "start_s",
    "--sport": "sport",
    "--column": "read_columns",
    "--unit": "read_units",
    "--rate": "read_fs_hz",
    "--zone": "read_zone",
    "--offset": "read_offset_s",
    "--date-order": "read_date_order",
    "--decimal": "read_decimal",
}


@dataclass(frozen=True, slots=True)
class File:
    """One row of the manifest."""

    name: str
    """Its path from the manifest's folder."""
    site: str | None = None
    offset_s: float = 0.0


def _usual_step_s() -> float:
    from ..methods._daily_options import DailyOptions

    return DailyOptions.step_s


@dataclass(frozen=True, kw_only=True, slots=True)
class Task:
    """All that decides a recording's result, but for the contents of its files."""

    id: str
    method: str
    folder: str
    """The manifest's."""
    files: tuple[File, ...]
    person: Person
    born: date | None = field(default=None, repr=False)
    """Gives the age on the day of the recording."""
    model: str | None = None
    model_file: str | None = None
    start_s: float | None = None
    sport: str | None = None
    tilt: str = "direction"
    rider: "Rider | None" = None
    calibration_file: str | None = None
    step_s: float = field(default_factory=_usual_step_s)
    read_options: dict[str, Any] = field(default_factory=dict)
    version: str


@dataclass(frozen=True)
class Outcome:
    """What became of a task."""

    record: bytes
    """One line of JSON: part of the result's `to_dict()`, or an object with only "error"."""
    failed: bool = False
    lasting: bool = True
    """False if another try may end otherwise, as after a crash or a file that would not open."""


def failure(message: str, *, lasting: bool) -> Outcome:
    """Return the outcome of a recording that gave no result."""
    return Outcome(json.dumps({"error": message}).encode(), failed=True, lasting=lasting)


def worker_died(how: str) -> Outcome:
    """Return the outcome of a recording that ended its worker even when it ran alone."""
    return failure(
        f"The worker died on this recording, even when it ran alone ({how}). If memory ran out, "
        "split the recording or use a larger machine. The next run tries it again.",
        lasting=False,
    )


@functools.cache
def library_version() -> str:
    """Return vo2kit's version, which takes a millisecond to look up."""
    return vo2kit.__version__


def compute(task: Task) -> Outcome:
    """Read and estimate one recording. Whatever goes wrong is in the outcome."""
    if task.version != library_version():
        return failure(
            f"The worker has vo2kit {library_version()}, and this run has {task.version}. Install "
            "the same version on both.",
            lasting=False,
        )
    try:
        result = _estimate(task)
        for warning in result["warnings"]:
            warning["message"] = _in_manifests_terms(warning["message"], task)
        return Outcome(json.dumps(result, separators=(",", ":")).encode())
    except Vo2kitError as error:
        passing = isinstance(error.__context__, OSError | MemoryError)
        return failure(_in_manifests_terms(str(error), task), lasting=not passing)
    except MemoryError:
        return failure("The recording does not fit in memory. Use fewer jobs.", lasting=False)
    except Exception as error:
        return failure(
            f"vo2kit failed with {type(error).__name__}: {error}. This is its own fault, not the "
            "file's: please report it.",
            lasting=False,
        )


def _estimate(task: Task) -> dict[str, Any]:
    from ..io.profile import completed

    recording = vo2kit.read(
        *(Path(task.folder, file.name) for file in task.files),
        site=[file.site for file in task.files],
        offset_s=[file.offset_s for file in task.files],
        lazy=True,
        **task.read_options,
    )
    person = task.person
    if task.born:
        if recording.start is None:
            raise Vo2kitError(
                "The files have no date, so the date of birth gives no age. Add a column of the "
                "test's date, or of the age."
            )
        person = replace(person, age_years=age_years(task.born, recording.start.date()))
    whole = completed(person, recording.person)
    result = vo2kit.estimate(
        replace(recording, sport=task.sport) if task.sport else recording,
        whole,
        None if task.method == ANY_METHOD else task.method,
        model=str(Path(task.folder, task.model_file)) if task.model_file else task.model,
        start_s=task.start_s,
        tilt=task.tilt,
        rider=task.rider,
        calibration=task.calibration_file and Path(task.folder, task.calibration_file),
        step_s=task.step_s,
    )
    # Without a method, the fitness level comes beside the estimate.
    level = getattr(result, "level", None)
    found = vars(result) | ({"score": level.score, "label": level.label} if level else {})
    kept = {key: plain(found[key]) for key in _KEPT if key in found}
    kept["warnings"] += _taken_from_file(person, whole)
    return kept


def _taken_from_file(given: Person, whole: Person) -> list[dict[str, str]]:
    """A study's watches pass from hand to hand, so their settings may be somebody else's."""
    taken = {name: value for name, value in vars(whole).items() if getattr(given, name) is None}
    listed = [f"{n} {v:g}" if n != "sex" else f"sex {v}" for n, v in taken.items() if v]
    message = (
        f"The manifest leaves these out, so the device's settings were used: {', '.join(listed)}. "
        "If those are not this person's, give them in the manifest."
    )
    return [{"code": "person_from_file", "message": message}] if listed else []


def _in_manifests_terms(message: str, task: Task) -> str:
    """Name files as the manifest does, so that the table is the same wherever the folder is."""
    for name in _names(task):
        message = message.replace(str(Path(task.folder, name)), name)
    message = message.replace("Give them one at a time", "Give each its own id")
    message = message.replace(" as SITE=FILE", "").replace(" FILE=SECONDS", "")
    message = re.sub(r"\b([a-z_]+)=FILE\b", r"site=\1", message)
    return re.sub(r"(?<![^\s(])--[a-z-]+", lambda m: _COLUMN_OF_FLAG.get(m[0], m[0]), message)


def _names(task: Task) -> list[str]:
    others = filter(None, (task.model_file, task.calibration_file))
    return [*(file.name for file in task.files), *others]


def digest(value: object) -> bytes:
    """Return 32 hexadecimal digits that stand for anything that JSON can hold."""
    return hashlib.sha256(_in_order(value).encode()).hexdigest()[:32].encode()


def fingerprint(task: Task) -> bytes:
    """Return what changes whenever the result could. It stays the same if the folder is moved."""
    stamps = [stamp(path, _file_stamp) for path in paths_of(task)]
    return digest([repr(replace(task, folder="")) + str(task.born or ""), stamps])


def paths_of(task: Task) -> list[Path]:
    """Return every file and folder that a task names."""
    return [Path(task.folder, name) for name in _names(task)]


def stamp(path: Path, of_file: Callable[[Path], object]) -> object:
    """Return what `of_file` says of a recording's file or files, or None if it cannot be read."""
    try:
        if path.is_dir():
            return {each.name: of_file(each) for each in path.iterdir() if each.is_file()}
        if path.suffix == ".hea" and (samples := path.with_suffix(".dat")).exists():
            return [of_file(path), of_file(samples)]
        return of_file(path)
    except OSError:
        return None


def _file_stamp(path: Path) -> tuple[int, int, str]:
    """Hashing all of a file would take as long as reading it, so only its two ends are hashed.

    They tell apart the files of one size and date that come out of an archive.
    """
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise Vo2kitError(f"{path.name} is a pipe or a device. Name a file or a folder.")
    with path.open("rb", buffering=0) as file:
        ends = hashlib.sha256(file.read(_SAMPLED_BYTES))
        if status.st_size > _SAMPLED_BYTES:
            file.seek(-_SAMPLED_BYTES, os.SEEK_END)
            ends.update(file.read(_SAMPLED_BYTES))
    return status.st_size, status.st_mtime_ns, ends.hexdigest()
