"""TCX and GPX. No entity is ever expanded or fetched.

lxml builds the tree and searches it for each field, so that Python sees only the texts it needs.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np
from lxml import etree

from ... import _core
from ..._convert import Floats
from ...errors import Vo2kitError
from ...recording import Session
from .. import dates, limits, text
from ..options import Options
from ..part import Clock, NoRecordingError, Part
from ..profile import session_named
from ..source import Source
from ..track import add_columns, logged_times
from ._speed import speed_m_s

_Element: TypeAlias = etree._Element

# For each format, the elements of an unbroken piece of track, and of a point.
_LEVELS = {"gpx": ("trkseg", "trkpt"), "tcx": ("track", "trackpoint")}
# Names are without their namespace, since each maker has its own for the same extension.
_NAMES = {
    "gpx": {
        "hr": ("hr", "heartrate"),
        "speed": ("speed",),
        "altitude": ("ele",),
        "power": ("power", "powerinwatts", "watts"),
        "cadence": ("cad", "cadence"),
    },
    "tcx": {
        "hr": ("value", "heartratebpm"),
        "speed": ("speed",),
        "altitude": ("altitudemeters",),
        "power": ("watts", "power"),
        "cadence": ("runcadence", "cadence"),
    },
}
_MOMENT = re.compile(
    r"(\d{4}-\d\d-\d\d)[t ](\d\d):(\d\d):(\d\d(?:\.\d+)?) ?(z|[+-][\d:]+)?", re.ASCII
)
_STRAVA_TYPES = {"1": "cycling", "4": "hiking", "9": "running", "10": "walking", "16": "swimming"}
# Some apps begin a new track after each pause.
_LONGEST_PAUSE_S = 1800
_LEVEL_M = 20
_GAMES = r"zwift|trainerroad|peloton|rouvy|tacx"
_LARGEST_VALUE = 1e9
_POINTS_IN_THE_CACHE = 64


def _drop_prefixes(root: _Element) -> None:
    """A prefix that was never declared has stayed in its element's name."""
    for element in root.iter(etree.Element):
        if "}" not in element.tag:
            with suppress(ValueError):
                element.tag = element.tag.rpartition(":")[2]


def _parsed(source: Source) -> _Element | None:
    """Return the tree, all in lower case, of as much as can be read."""
    data = b"".join(text.pieces(source, limits.WHOLE_BYTES)).lower()
    if b"!" in data:
        if b"<!doctype" in data:
            raise Vo2kitError(
                "The XML declares a document type, which no GPX or TCX has. Remove it."
            )
        data = data.replace(b"<![cdata[", b"<![CDATA[")
    if len(data) > limits.XML_TAGS and data.count(b"<") > limits.XML_TAGS:
        raise Vo2kitError(f"The XML has over {limits.XML_TAGS:,} tags, the limit. Split it.")
    if not data.isascii():
        data = data.decode(errors="replace").encode()
    # The text is UTF-8 by now, and some exports put blanks before the declaration.
    if declaration := re.match(rb"\s*<\?xml[^>]*>", data):
        data = data[declaration.end() :]
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        recover=True,
        remove_blank_text=True,
        remove_comments=True,
        collect_ids=False,
    )
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        root = None
    fatal = [error.message for error in parser.error_log if error.level_name == "FATAL"]
    if any("depth" in message for message in fatal):
        raise Vo2kitError(
            f"The XML is nested deeper than the limit of {limits.XML_DEPTH}. Export it again."
        )
    source.damaged |= root is None or bool(fatal) or not re.search(rb">\s*\Z", data[-999:])
    if root is not None and len(parser.error_log):
        _drop_prefixes(root)
    return root


def _named(name: str) -> str:
    return "{*}" + name


def _outermost(top: _Element, *names: str) -> list[_Element]:
    """Return the elements of these names that lie in no other such, so that none is read twice."""
    found = []
    for child in top.iterchildren(etree.Element):
        if child.tag.rpartition("}")[2] in names:
            found.append(child)
        elif len(child):
            found += _outermost(child, *names)
    return found


def _in_step(walks: list[Iterator[Any]]) -> list[list[Any]]:
    """Run searches of one tree side by side, so that it comes into the cache only once."""
    found: list[list[Any]] = [[] for _ in walks]
    while True:
        before = sum(map(len, found))
        for walk, some in zip(walks, found, strict=True):
            some += islice(walk, _POINTS_IN_THE_CACHE)
        if sum(map(len, found)) == before:
            return found


class _Points:
    """The points of one activity, a column at a time."""

    def __init__(self, activity: _Element, part: Part) -> None:
        self._part = part
        piece, point = _LEVELS[part.format]
        self._point = _named(point)
        # A lap's summary has elements of the same names as a point's, but lies outside the pieces.
        self._pieces = [each for each in _outermost(activity, piece) if len(each)] or [activity]
        usual = ["time", *(names[0] for names in _NAMES[part.format].values())]
        numbered = ((i, p) for i, each in enumerate(self._pieces) for p in each.iter(self._point))
        found, *cells = _in_step([numbered, *map(self._all_texts, usual)])
        self._cells = dict(zip(usual, cells, strict=True))
        self.points: list[_Element] = [point for _, point in found]
        self.piece = np.array([number for number, _ in found], dtype=float)
        self.unreadable = 0

    def _all_texts(self, name: str) -> Iterator[str | None]:
        elements = chain.from_iterable(piece.iter(_named(name)) for piece in self._pieces)
        return map(attrgetter("text"), elements)

    def texts(self, name: str) -> list[str | None]:
        """Return each point's text of this name, or no texts if no point has one."""
        tag = _named(name)
        cells = self._cells[name] if name in self._cells else list(self._all_texts(name))
        if not cells or (len(cells) == len(self.points) and self._has(tag, 0, -1)):
            return cells
        rows = {point: row for row, point in enumerate(self.points)}
        cells, row = [None] * len(rows), None
        for piece in self._pieces:
            for element in piece.iter(self._point, tag):
                if element in rows:
                    row = rows[element]
                elif row is not None and cells[row] is None:
                    cells[row] = element.text
        return cells

    def _has(self, tag: str, *rows: int) -> bool:
        return all(len(list(self.points[row].iter(tag))) == 1 for row in rows)

    def numbers(self, cells: list[str | None]) -> Floats:
        """Return the cells' values, with NaN for those that are empty or no number."""
        values = np.full(len(cells), np.nan)
        filled = list(filter(None, cells))
        rows = slice(None) if len(filled) == len(cells) else np.fromiter(map(bool, cells), bool)
        plain = _core.parse_numbers("\n".join([*filled, ""]).encode(), "<", ".", 1, [0])
        if plain is not None and len(plain) == len(filled):
            values[rows] = plain[:, 0]
        else:
            values[rows] = [self._number(cell) for cell in filled]
        return np.where(abs(values) < _LARGEST_VALUE, values, np.nan)

    def _number(self, cell: str) -> float:
        try:
            return float(cell.replace(",", ".").strip() or "nan")
        except ValueError:
            self.unreadable += 1
            return math.nan

    def column(self, *names: str) -> Floats:
        """Return each point's value under the first of these names that any point has."""
        columns = (self.numbers(cells) for cells in map(self.texts, names) if cells)
        known = (values for values in columns if np.isfinite(values).any())
        return next(known, np.full(len(self.points), np.nan))

    def place_deg(self) -> Floats:
        """Return the latitudes and the longitudes, as two columns."""
        if self._part.format == "tcx":
            return np.column_stack([self.column(f"{n}itudedegrees") for n in ("lat", "long")])
        cells = ([point.get(name) for point in self.points] for name in ("lat", "lon"))
        return np.column_stack([self.numbers(some) for some in cells])

    def time_s(self) -> Floats:
        """Return the times: NaN where there is none, and infinity where it cannot be read."""
        cells = self.texts("time") or [None] * len(self.points)
        first = _MOMENT.fullmatch(cells[0] or "")
        if first and all(cells) and math.isfinite(first_s := self._seconds(cells[0])):
            # Nearly always all have one form, and the core can read them at once.
            lines = "\n".join([*filter(None, cells), ""]).upper().encode()
            us = _core.parse_numbers(lines, "<", ".", 1, [0], (0, "y", bool(first[5])))
            if us is not None and len(us) == len(cells):
                return np.asarray(first_s + (us[:, 0] - us[0, 0]) / 1e6)
        return np.array([self._seconds(cell) for cell in cells])

    def _seconds(self, cell: str | None) -> float:
        if not (cell := (cell or "").strip()):
            return math.nan
        if not (found := _MOMENT.fullmatch(cell)):
            return math.inf
        date, hours, minutes, seconds, zone = found.groups()
        year, month, day = map(int, date.split("-"))
        if (midnight_s := dates.seconds(year, month, day)) is None:
            return math.inf
        east_s, part = dates.offset_s(zone) if zone and zone != "z" else None, self._part
        if part.clock.kind == "none":
            # GPX is in UTC by definition. A TCX time without a zone is local.
            local = not zone and part.format == "tcx"
            part.clock = Clock("local" if local else "utc", midnight_s, east_s or None)
        of_day_s = 3600 * int(hours) + 60 * int(minutes) + float(seconds)
        return midnight_s - part.clock.zero_s + of_day_s - (east_s or 0)


def _text(element: _Element, *path: str) -> str:
    return (element.findtext("/".join(map(_named, path))) or "").strip()


def _gpx_session(track: _Element, creator: str) -> Session:
    name = _text(track, "type")
    if name.isdigit():
        # Other apps number their sports in other ways.
        by_strava = "strava" in creator or (not creator and name in _STRAVA_TYPES)
        name = _STRAVA_TYPES.get(name, f"Strava type {name}") if by_strava else ""
    return session_named(name)


def _tcx_session(activity: _Element, altitude_m: Floats) -> Session:
    """A TCX knows only running, biking and other, and has no mark for indoors."""
    name = "transition" if activity.tag.endswith("transition") else activity.get("sport", "")
    session, device = session_named(name), _text(activity, "creator", "name")
    # Polar writes its own name of the sport, in the user's language, as that of the plan.
    own = session_named(_text(activity, "training", "plan", "name") if "polar" in device else "")
    if own.activity and session.sport in (None, own.sport):
        session = own
    # A device that names itself, and records neither a position nor a hill, was indoors.
    located = next(activity.iter(_named("position")), None) is not None
    known_m = altitude_m[np.isfinite(altitude_m)]
    level = not len(known_m) or np.ptp(known_m) < _LEVEL_M
    indoor = bool(device) and not located and bool(level)
    return replace(session, indoor=session.indoor or indoor or bool(re.search(_GAMES, device)))


@dataclass
class _Activity:
    session: Session
    columns: dict[str, Floats]
    time_s: Floats
    end_s: float


def _activity(element: _Element, creator: str, part: Part, *, cut: bool) -> _Activity | None:
    """Return an activity, unless it has no times. If it was `cut`, its last value may be too."""
    points = _Points(element, part)
    if not points.points or not np.isfinite(time_s := points.time_s()).any():
        return None
    if cut:
        time_s[-1] = np.nan
    time_s = logged_times(time_s, part)
    if not len(known_s := time_s[np.isfinite(time_s)]):
        return None
    columns = {kind: points.column(*names) for kind, names in _NAMES[part.format].items()}
    if not (columns["speed"] > 0).any():
        way = points.column("distancemeters"), points.place_deg, points.piece
        columns["speed"] = speed_m_s(time_s, columns["speed"], *way)
    part.warn_skipped(points.unreadable, "values")
    if part.format == "gpx":
        session = _gpx_session(element, creator)
    else:
        session = _tcx_session(element, columns["altitude"])
    return _Activity(session.shifted(float(known_s[0])), columns, time_s, float(known_s[-1]))


def _joined(tracks: list[_Activity]) -> list[_Activity]:
    """Join the tracks of a GPX that are one activity."""
    groups: list[list[_Activity]] = []
    for track in tracks:
        last = groups[-1][-1] if groups else None
        alike = last and track.session.activity in (None, groups[-1][0].session.activity)
        if not (last and alike and 0 <= track.session.start_s - last.end_s <= _LONGEST_PAUSE_S):
            groups.append([])
        groups[-1].append(track)
    return [
        _Activity(
            group[0].session,
            {
                kind: np.concatenate([track.columns[kind] for track in group])
                for kind in group[0].columns
            },
            np.concatenate([track.time_s for track in group]),
            group[-1].end_s,
        )
        for group in groups
    ]


def read(source: Source, _: Options) -> Part:
    """Read the points of every activity."""
    if (root := _parsed(source)) is None:
        return Part("")
    part = Part("gpx" if root.tag.endswith("gpx") else "tcx")
    elements = _outermost(root, "trk", "activity", "transition")
    creator = root.get("creator", "")
    found = (
        _activity(e, creator, part, cut=source.damaged and e is elements[-1]) for e in elements
    )
    activities = sorted(filter(None, found), key=lambda activity: activity.session.start_s)
    points = root.iter(*map(_named, ("trkpt", "rtept", "trackpoint")))
    if not activities and not source.damaged and next(points, None) is not None:
        raise NoRecordingError(
            "The points have no times that can be read, or are a route. Export the activity."
        )
    for activity in _joined(activities) if part.format == "gpx" else activities:
        part.sessions.append(activity.session)
        add_columns(part, activity.columns, activity.time_s)
    return part
