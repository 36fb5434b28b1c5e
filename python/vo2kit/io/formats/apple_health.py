"""Apple Health's export.xml: years of records, and then the workouts that they fall in.

It runs to gigabytes, and some versions of iOS write it malformed. So no XML parser reads it: it is
cut at each `<`, a block at a time, and Polars searches the tags on every core. That expands and
fetches no entity.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TypeAlias

import numpy as np
import polars as pl

from ..._convert import Floats
from ..._typed import HEIGHT_UNITS_M, MASS_UNITS_KG
from ...errors import Vo2kitError
from ...person import Person
from .. import limits, text
from ..archive import Entry
from ..dates import EPOCH
from ..options import Options
from ..part import Clock, Part
from ..profile import age_years, person_with, session_named
from ..source import Source, unpacked
from ..track import add_columns
from ..units import FACTORS
from . import tracks

_BLOCK_BYTES = 8 << 20
_PER_MINUTE = {"count/min": 1.0, "count/s": 60.0}
_WATTS = {"W": 1.0}
_SPEED = {"m/s": 1.0, "km/hr": FACTORS["speed"]["km/h"], "mi/hr": FACTORS["speed"]["mi/h"]}
_LENGTH = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "yd": 0.9144, "ft": HEIGHT_UNITS_M["ft"]}
# Each type of record, after "HKQuantityTypeIdentifier", with the sizes of its units in ours.
_TYPES: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(("HeartRate", "RestingHeartRate", "CyclingCadence"), _PER_MINUTE),
    **dict.fromkeys(("RunningSpeed", "CyclingSpeed"), _SPEED),
    **dict.fromkeys(("RunningPower", "CyclingPower"), _WATTS),
    **dict.fromkeys(("DistanceWalkingRunning", "DistanceCycling"), _LENGTH),
    "BodyMass": MASS_UNITS_KG | {"g": 0.001},
    "Height": HEIGHT_UNITS_M,
    "VO2Max": {"mL/min·kg": 1.0, "mL/(kg*min)": 1.0},
}
_ON_FOOT = {"speed": "RunningSpeed", "power": "RunningPower", "way": "DistanceWalkingRunning"}
_RIDING = {
    "speed": "CyclingSpeed",
    "power": "CyclingPower",
    "cadence": "CyclingCadence",
    "way": "DistanceCycling",
}
_TIME_FORMAT = "%Y-%m-%d %H:%M:%S %z"
_OTHER_TAGS = r"^(?:Me\s|/?Workout[\s>]|FileReference\s|MetadataEntry\s[^>]*HKIndoorWorkout)"
# A phone sums its distance over many minutes, which says nothing of the speed.
_LONGEST_STEP_S = 60
_SPEED_STEP_S = 10
_DAY_S = 86_400
_RESTING_READINGS = 14
_OLDEST_VO2MAX_S = 90 * _DAY_S

_Records: TypeAlias = dict[str, pl.DataFrame]
"""For each type, its `start_s`, `end_s`, `value` and `source`, in the order of their ends."""


@dataclass
class _Workout:
    attributes: dict[str, str]
    indoor: bool = False
    routes: tuple[str, ...] = ()


def _tags(source: Source) -> Iterator[pl.Series]:
    rest = b""
    for piece in text.pieces(source):
        rest += piece
        if len(rest) >= _BLOCK_BYTES:
            block, _, rest = rest.rpartition(b"<")
            if len(rest) > limits.LINE_BYTES:
                raise Vo2kitError("A tag is longer than the limit of 1 MB. Export it again.")
            yield pl.Series("tag", block.decode(errors="replace").split("<"))
    source.damaged |= b"</HealthData>" not in rest[-999:] and not rest.startswith(b"/HealthData>")
    yield pl.Series("tag", rest.decode(errors="replace").split("<"))


def _attribute(name: str, value: str = '[^"]*') -> pl.Expr:
    return pl.col("tag").str.extract(rf'\s{name}="({value})"')


def _seconds(name: str) -> pl.Expr:
    return _attribute(name).str.to_datetime(_TIME_FORMAT, strict=False).dt.epoch("s")


def _records(tags: pl.Series) -> pl.DataFrame:
    wanted = [f'"HKQuantityTypeIdentifier{name}"' for name in _TYPES]
    sizes = {
        f"HKQuantityTypeIdentifier{name} {unit}": float(size)
        for name, units in _TYPES.items()
        for unit, size in units.items()
    }
    size = (_attribute("type") + " " + _attribute("unit")).replace_strict(sizes, default=None)
    return (
        pl.LazyFrame(tags)
        .filter(pl.col("tag").str.starts_with("Record") & pl.col("tag").str.contains_any(wanted))
        .select(
            type=_attribute("type")
            .str.strip_prefix("HKQuantityTypeIdentifier")
            .cast(pl.Enum(list(_TYPES)), strict=False),
            start_s=_seconds("startDate"),
            end_s=_seconds("endDate").fill_null(_seconds("startDate")),
            value=(_attribute("value").cast(pl.Float64, strict=False) * size).cast(pl.Float32),
            source=_attribute("sourceName").hash().cast(pl.UInt32, wrap_numerical=True),
        )
        .collect()
    )


def _scan(source: Source) -> tuple[_Records, list[_Workout], dict[str, str], int]:
    """Return the records, the workouts, what it says of the owner, and how many records are bad."""
    me: dict[str, str] = {}
    blocks, workouts, inside, bad = defaultdict(list), [], False, 0
    for tags in _tags(source):
        records = _records(tags)
        sound = records.drop_nulls(["type", "start_s", "value"]).filter(pl.col("value").is_finite())
        bad += len(records) - len(sound)
        for (name,), rows in sound.partition_by("type", as_dict=True, include_key=False).items():
            blocks[str(name)].append(rows)
        for tag in tags.filter(tags.str.contains(_OTHER_TAGS)):
            attributes = dict(re.findall(r'\s(\w{1,99})="([^"]{0,999})"', tag))
            if tag.startswith("Workout"):
                workouts.append(_Workout(attributes))
                inside = not tag.rstrip().endswith("/>")
            elif tag.startswith("/"):
                inside = False
            elif tag.startswith("MetadataEntry") and inside:
                workouts[-1].indoor = attributes.get("value") == "1"
            elif tag.startswith("FileReference") and inside:
                workouts[-1].routes += (attributes.get("path", "").rpartition("/")[2],)
            elif tag.startswith("Me") and not inside:
                me |= attributes
    by_type = {name: pl.concat(blocks.pop(name)).sort("end_s").rechunk() for name in list(blocks)}
    return by_type, workouts, me, bad


def _until(records: _Records, name: str, first_s: float, last_s: float) -> pl.DataFrame | None:
    """Return the records of a type that end between two times, if there are any."""
    if (rows := records.get(name)) is None:
        return None
    ends_s = rows["end_s"].to_numpy()
    first, end = np.searchsorted(ends_s, [int(first_s), int(last_s) + 1]).tolist()
    return rows[first:end] if first < end else None


def _during(records: _Records, name: str, start_s: float, end_s: float) -> tuple[Floats, ...]:
    """Return the starts, ends and values of the device that logged most, since several may."""
    if (rows := _until(records, name, start_s, end_s)) is None:
        return (np.empty(0),) * 3
    firsts_s, lasts_s, values, sources = (column.to_numpy() for column in rows)
    brief = lasts_s - firsts_s <= _LONGEST_STEP_S
    names, counts = np.unique(sources[brief], return_counts=True)
    kept = brief & np.isin(sources, names[counts.argsort()[-1:]])
    return firsts_s[kept] - start_s, lasts_s[kept] - start_s, values[kept].astype(np.float64)


def _add_speed_of_distances(part: Part, firsts_s: Floats, lasts_s: Floats, steps_m: Floats) -> None:
    """Their times are rounded to the second, so the speed is taken over longer steps."""
    if len(steps_m) < 2:
        return
    edges_s = np.arange(firsts_s[0], lasts_s[-1] + 1, _SPEED_STEP_S)
    way_m = np.cumsum(steps_m)
    knots_s = np.maximum.accumulate(np.column_stack([firsts_s, lasts_s]).ravel())
    at_edges_m = np.interp(edges_s, knots_s, np.column_stack([way_m - steps_m, way_m]).ravel())
    speed_m_s = np.diff(at_edges_m) / _SPEED_STEP_S
    add_columns(part, {"speed": speed_m_s}, edges_s[1:] - _SPEED_STEP_S / 2)


def _add_route(part: Part, route: Entry, length_s: float) -> None:
    try:
        track = tracks.read(unpacked(route.pieces()), Options())
    except (Vo2kitError, OSError):
        track = Part("")
    later_s = track.clock.zero_s - part.clock.zero_s
    signals = (s.shifted(later_s).between(0, length_s + 1) for s in track.signals)
    part.signals += (found := [s for s in signals if s and s.kind in ("speed", "altitude")])
    if not found:
        part.warn("damaged_file", f"Its route, {route.name}, has no points of this workout.")


def _person(records: _Records, me: dict[str, str], at_s: float) -> Person | None:
    def latest(name: str, count: int = 1) -> float | None:
        """Return the median of the last readings by that day, or else the first one after it."""
        rows = _until(records, name, 0, at_s + _DAY_S)
        rows = records.get(name, pl.DataFrame())[:1] if rows is None else rows[-count:]
        return round(float(np.median(rows["value"].to_numpy())), 3) if len(rows) else None

    sex = me.get("HKCharacteristicTypeIdentifierBiologicalSex", "")
    return person_with(
        sex=sex.removeprefix("HKBiologicalSex"),
        age_years=age_years(me.get("HKCharacteristicTypeIdentifierDateOfBirth", ""), at_s),
        mass_kg=latest("BodyMass"),
        height_m=latest("Height"),
        hr_rest_bpm=latest("RestingHeartRate", _RESTING_READINGS),
    )


def _part(workout: _Workout, records: _Records, routes: Mapping[str, Entry]) -> Part | None:
    """Return a workout's signals, or None if it has no dates or no heart rate."""
    try:
        start_s, end_s = (
            datetime.strptime(workout.attributes.get(name, ""), _TIME_FORMAT).timestamp()
            for name in ("startDate", "endDate")
        )
    except ValueError:
        return None
    name = workout.attributes.get("workoutActivityType", "").removeprefix("HKWorkoutActivityType")
    session = replace(session_named(name), indoor=workout.indoor)
    part = Part("apple_health", clock=Clock("utc", start_s), sessions=[session])
    types = {"hr": "HeartRate"} | (_RIDING if session.sport == "cycle" else _ON_FOOT)
    for kind, name in types.items():
        firsts_s, lasts_s, values = _during(records, name, start_s, end_s)
        if kind == "speed":
            for route in filter(None, map(routes.get, workout.routes)):
                _add_route(part, route, end_s - start_s)
        if kind in ("speed", "way") and any(signal.kind == "speed" for signal in part.signals):
            continue
        if kind == "way":
            _add_speed_of_distances(part, firsts_s, lasts_s, values)
        else:
            add_columns(part, {kind: values}, lasts_s)
        if not part.signals:
            return None
    if (own := _until(records, "VO2Max", end_s - _OLDEST_VO2MAX_S, end_s + _DAY_S / 4)) is not None:
        part.device_vo2max_ml_kg_min = round(own["value"][-1], 1)
    return part


def workouts(
    source: Source, routes: Mapping[str, Entry]
) -> Iterator[tuple[str, Part | Vo2kitError]]:
    """Yield each workout with what to add to the file's name for it, and then what was left out.

    `routes` has the GPX files by their names.
    """
    records, listed, me, bad = _scan(source)
    found = 0
    for workout in listed:
        if part := _part(workout, records, routes):
            found += 1
            part.person = _person(records, me, part.clock.zero_s)
            yield f" ({EPOCH + timedelta(seconds=part.clock.zero_s):%Y-%m-%d %H:%M})", part
    faults = {
        "It has no workouts. Record a run with the Workout app, and export again.": not listed,
        f"{len(listed) - found} of its {len(listed)} workouts have no heart rate.": found
        < len(listed),
        f"{bad} of its records have a date, a value or a unit that cannot be read.": bad,
        "It is cut short, so it may lack workouts. Export it again.": source.damaged,
    }
    if said := " ".join(sentence for sentence, holds in faults.items() if holds):
        yield "", Vo2kitError(said)
