"""Tells what a column holds, and in which unit, from its name."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import Vo2kitError
from ..options import AXES, Options
from ..units import FACTORS, spelled


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# A name is of a kind if it has one of the kind's words, and none that says it is something else.
_WORDS = {
    "time": _words(
        "time timestamp timestamps t ts datetime date elapsed epoch unix utc seconds secs "
        "minutes millis zeit uhrzeit"
    ),
    "hr": _words("hr hrate heartrate bpm pulse herzfrequenz puls"),
    "rr": _words("rr rri rrinterval ibi nni ppi ppinterval"),
    "ecg": _words("ecg ekg"),
    "ppg": _words("ppg bvp pleth"),
    "speed": _words("speed velocity geschwindigkeit"),
    "altitude": _words("altitude alt elevation ele"),
    "grade": _words("grade slope incline gradient"),
    "power": _words("power watts pwr"),
    "pace": _words("pace"),
    "distance": _words("distance dist distanz"),
    "cadence": _words("cadence cad"),
}
_NOT_SAMPLES = _words(
    "avg average mean max maximum minimum total zone zones rest resting target status quality "
    "error accuracy confidence variability hrv sd std gain loss balance vertical wind angular "
    "contact stance lap start end moving recovery offset reserve peak peaks adjusted form resp "
    "o vo vco spo kg ratio relative best step stride"
)
_FILLERS = _words("cal raw value values signal enhanced interval intervals rate stamp current")
_LONGEST_NAME = 150
_ACCELERATION = re.compile(r"acc(?!ur|um)|gf(orce)?$|a$|beschleunigung")
_WITHOUT_GRAVITY = re.compile(r"lin|user|free|dynamic|without")
_VOLTS = re.compile(r"(?i)[mun\xb5\u03bc]?v|(milli|micro)?volts?")
_NO_UNIT = ("-", "--", "n/a", "none", "no_units", "no units")
_WAVEFORMS = ("ecg", "ppg")
_JOINED = {
    "heart rate": "heartrate",
    "r r": "rr",
    "pp interval": "ppi",
    "g force": "gf",
    "time stamp": "timestamp",
}
_JOINED |= {"axis 1": "counts y", "axis 2": "counts x", "axis 3": "counts z"}
_AXIS_IN_A_WORD = re.compile(
    r"\b(acc(?!uracy)\w*?|a|gf|linacc|counts?)([xyz])\b|\b([xyz])(acc\w*|axis)\b"
)


class Found(dict[str, "Columns"]):
    """The columns of each kind that a header has."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        """On columns that look like a signal, and are not read."""
        self.named: set[str] = set()
        """The kinds that were found under the names that the user gave."""
        self.other_times: list[Columns] = []


@dataclass(frozen=True)
class Columns:
    """Where a table has one kind."""

    places: tuple[int, ...]
    name: str
    unit: str | None = None
    unknown_unit: str | None = None
    """What stands where a unit would, if it is none that we know."""
    without_gravity: bool = False


def _split(name: str) -> list[str]:
    plain = name.replace("%", " pct").replace("gF", "gf")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)|(?<=\bO)(?=2)", " ", plain)
    text = " ".join(re.findall(r"[^\W_]+", spaced.lower()))
    for apart, joined in _JOINED.items():
        text = re.sub(rf"\b{apart}\b", joined, text)
    return _AXIS_IN_A_WORD.sub(lambda m: " ".join(filter(None, m.groups())), text).split()


# Each name is tried as every kind, several times for one file and again for the next.
@functools.lru_cache(maxsize=4096)
def _parsed(kind: str, name: str) -> tuple[list[str], str | None, str | None]:
    """Return a name's words, its unit, and what it has in brackets if that is no unit."""
    # The search for a unit takes the square of a name's length.
    if len(name) > _LONGEST_NAME:
        return [], None, None
    if bracketed := re.fullmatch(r"(.*?\S)\s*[(\[](.+)[)\]]\s*", name):
        unit = spelled(kind, bracketed[2])
        if unit or not re.fullmatch(r"[xyz]", bracketed[2], re.IGNORECASE):
            unknown = None if unit or bracketed[2].lower() in _NO_UNIT else bracketed[2]
            return _split(bracketed[1]), unit, unknown
    for cut in re.finditer(r"[\s_/,.-]+(?:in[\s_])?|(?<=[a-z])(?=[A-Z])", name):
        if cut.start() and (unit := spelled(kind, name[cut.end() :])):
            return _split(name[: cut.start()]), unit, None
    words = _split(name)
    # A name can be a unit, or begin with one: "ms", "seconds_elapsed".
    units = (spelled(kind, w) for w in words if len(w) > 1 or len(words) == 1)
    return words, next(filter(None, units), None) if kind == "time" else None, None


def _is_of_kind(kind: str, words: list[str], unit: str | None) -> bool:
    present = set(words)
    if present & (_NOT_SAMPLES | {"x", "y", "z"}) or (
        kind != "grade" and present & {"pct", "percent"}
    ):
        return False
    # "Time" in "RR time", or "pulse" in "PPG pulse", yields to the other word.
    others = _WORDS["rr"] | _WORDS["ppg"] | _WORDS["ecg"]
    if kind in ("time", "hr") and "hr" not in present and present & others:
        return False
    # A waveform needs no unit, but "PPG IBI" and "ECG HR" are no waveforms.
    if present & (_WORDS["rr"] | {"hr", "heartrate"} if kind in _WAVEFORMS else {"uncal"}):
        return False
    return (
        bool(present & _WORDS[kind])
        or (unit == "bpm" and words == ["hf"])
        or (kind == "time" and words == ["ms"])
    )


def _single(kind: str, header: Sequence[str], notes: list[str]) -> list[tuple[int, Columns]]:
    """Return each column of this kind, after the count of its name's words that we do not know."""
    found = []
    for place, name in enumerate(header):
        words, unit, unknown = _parsed(kind, name)
        if _is_of_kind(kind, words, unit) and not (
            unit is None and re.search(r"\w/\w", name.partition("(")[0])
        ):
            if kind not in _WAVEFORMS and _VOLTS.fullmatch(unknown or ""):
                advice = f' If it is a pulse wave, give --column ppg="{name}".' * (kind == "hr")
                notes.append(f"{name} is a voltage, so it was not read as {kind}.{advice}")
                continue
            strange = len(set(words) - _WORDS[kind] - _FILLERS)
            found.append((strange, Columns((place,), name, unit, unknown)))
    return found


def _triple_kind(rest: tuple[str, ...], unit: str | None, unknown_unit: str | None) -> str | None:
    """Return the kind of an axis's column, from the other words of its name."""
    if {"count", "counts"} & set(rest):
        return "counts"
    gravity_alone = "gravity" in rest and not {"with", "including", "without"} & set(rest)
    if gravity_alone or {"gyro", "uncal"} & set(rest):
        return None
    bare = not rest and unknown_unit is None
    return "acc" if bare or unit or any(map(_ACCELERATION.match, rest)) else None


def _axes_by_sensor(
    kind: str, header: Sequence[str], notes: list[str]
) -> dict[tuple[str, ...], dict[str, Columns]]:
    groups: dict[tuple[str, ...], dict[str, Columns]] = {}
    for place, name in enumerate(header):
        words, unit, unknown = _parsed(kind, name)
        axes = [word for word in words if word in ("x", "y", "z")]
        rest = tuple(word for word in words if word not in ("x", "y", "z", "axis"))
        if len(axes) == 1 and _triple_kind(rest, unit, unknown) == kind:
            if axes[0] in groups.setdefault(rest, {}):
                notes.append(f"{name} is there twice, and the first was read. --column picks.")
                continue
            linear = any(map(_WITHOUT_GRAVITY.match, rest))
            groups[rest][axes[0]] = Columns((place,), name, unit, unknown, linear)
    return groups


def _triples(kind: str, header: Sequence[str], notes: list[str]) -> list[tuple[int, Columns]]:
    groups = _axes_by_sensor(kind, header, notes)
    found = []
    for rest, axes_of in groups.items():
        if len(axes_of) == 3:
            x, y, z = (axes_of[axis] for axis in "xyz")
            if not x.unit == y.unit == z.unit and None not in (x.unit, y.unit, z.unit):
                raise Vo2kitError(f"{x.name}, {y.name} and {z.name} differ in unit. Convert them.")
            # Of a Shimmer's two accelerometers, the low-noise one is the default. Beside a
            # g-force, a phone's plain "ax" has no gravity.
            rank = 4 * x.without_gravity + 2 * ("raw" in rest) + ("wr" in rest or rest == ("a",))
            unit = x.unit or y.unit or z.unit
            found.append((rank, replace(x, places=x.places + y.places + z.places, unit=unit)))
    if groups and not found and (rest := next(iter(groups))):
        absent = next(axis for axis in "xyz" if axis not in groups[rest])
        name = next(iter(groups[rest].values())).name
        notes.append(f"There is no {absent} column beside {name}, and {kind} needs all three axes.")
    return found


def _named(kind: str, names: tuple[str, ...], header: Sequence[str]) -> Columns | None:
    known = {str(place + 1): place for place in range(len(header))}
    for place, name in reversed(list(enumerate(header))):
        known |= dict.fromkeys((re.sub(r"\s*[(\[].*", "", name.lower()), name.lower()), place)
    if not names or not all(name.lower() in known for name in names):
        return None
    places = tuple(known[name.lower()] for name in names)
    return Columns(places, header[places[0]], *_parsed(kind, header[places[0]])[1:])


def _best(
    kind: str, ranked: list[tuple[int, Columns]], notes: list[str], *, first_wins: bool
) -> Columns:
    least = min(rank for rank, _ in ranked)
    best = [columns for rank, columns in ranked if rank == least]
    if len(best) == 1:
        return best[0]
    twice = best[0].name.lower() == best[1].name.lower()
    # The same speed or altitude may be there in two forms.
    alike = len({frozenset(_parsed(kind, c.name)[0]) - _FILLERS for c in best}) == 1
    choose = f"--column {kind}={'X,Y,Z' if AXES[kind] > 1 else 'NAME'}"
    if kind == "time" and (first_wins or not twice):
        # These can also be a counter, a temperature or half of the time.
        weak = ("date", "epoch", "t")
        return min(best, key=lambda c: (c.name.lower() in weak, c.name.lower() != "time_s"))
    if kind in (*_WAVEFORMS, "pace", "distance", "cadence") or (
        first_wins and (twice or not alike)
    ):
        notes.append(
            f"It has {len(best)} {kind} signals, and only the first, {best[0].name}, was read. "
            f"Choose another by its name or number with {choose}."
        )
        return best[0]
    if twice:
        raise Vo2kitError(f"The column {best[0].name} is there twice. Keep one.")
    if not alike:
        raise Vo2kitError(
            f"Both {best[0].name} and {best[1].name} could be the {kind} signal. Choose with "
            f"{choose}."
        )
    return min(best, key=lambda columns: columns.unit is None)


def _stopwatches(header: Sequence[str], found: Found) -> list[tuple[int, Columns]]:
    """A column in seconds or minutes that is no signal is the time, whatever it is called."""
    signals = {place for columns in found.values() for place in columns.places}
    parsed = ((place, name, *_parsed("time", name)) for place, name in enumerate(header))
    return [
        (place, Columns((place,), name, unit))
        for place, name, words, unit, _ in parsed
        if unit in ("s", "min", "mm:ss") and place not in signals and not re.search(r"\w/", name)
        if name.endswith((")", "]")) and not (_NOT_SAMPLES | _WORDS["pace"]) & set(words)
    ]


def _wanted(kind: str, found: Found, options: Options) -> bool:
    if kind in ("pace", "distance"):
        return not found.keys() & {"speed", "pace", "distance"} and "speed" not in options.columns
    return kind != "speed" or not found.named & {"pace", "distance"}


def recognise(header: Sequence[str], options: Options, *, first_wins: bool = False) -> Found:
    """Return the columns of each kind, "time" among them. What the user named comes first.

    Two columns of one kind are refused, unless `first_wins`, as it does for a device's channels.
    """
    found = Found()
    named = {kind: _named(kind, names, header) for kind, names in options.columns.items()}
    found.named = {kind for kind, columns in named.items() if columns}
    free = list(header)
    for place in (p for columns in named.values() if columns for p in columns.places):
        free[place] = ""
    for kind in (*list(AXES)[1:], "time"):
        columns = named.get(kind)
        if not columns and options.columns.get(kind) != () and _wanted(kind, found, options):
            ranked = (_triples if AXES[kind] > 1 else _single)(kind, free, found.notes)
            if kind == "time" and not ranked:
                ranked = _stopwatches(free, found)
            if ranked:
                columns = _best(kind, ranked, found.notes, first_wins=first_wins)
            if kind == "time":
                found.other_times = [other for _, other in ranked if other is not columns]
        if columns:
            found[kind] = replace(columns, unit=options.units.get(kind, columns.unit))
    return found


def is_unit(text: str) -> bool:
    """Tell whether a cell is a unit of any kind, or says that there is none."""
    plain = text.lower().strip("()[]")
    known = plain in _NO_UNIT or bool(_VOLTS.fullmatch(plain))
    return known or any(spelled(kind, text) for kind in FACTORS)
