"""The layouts of bulk exports: which files are workouts, and what the others add to them."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ..errors import Vo2kitError
from ..recording import E_BIKE
from . import text
from .archive import Entry
from .part import Part
from .profile import age_years, as_float, person_with, session_named
from .source import unpacked

_MOST_LIST_BYTES = 64 << 20


@dataclass(frozen=True)
class Export:
    """The export that lies under `root` in a zip or a folder."""

    root: str
    workouts: str
    """A pattern for the paths, from the root, of the files that hold workouts."""
    details: dict[str, Any] = field(default_factory=dict)
    """Of its owner, by the names of `Person`."""
    born: str = ""
    activities: dict[str, str] | None = None
    """The sport of a file, by its path from the root, if the export has such a list."""

    def has_workouts(self, name: str) -> bool:
        """Tell whether a file of the export is worth opening."""
        return bool(re.fullmatch(self.workouts, name.removeprefix(self.root), re.IGNORECASE))

    def amend(self, part: Part, name: str) -> None:
        """Add what the export knows and the file does not. The owner's own choice of sport wins."""
        own = (
            {key: value for key, value in asdict(part.person).items() if value}
            if part.person
            else {}
        )
        own.pop("hr_from_settings", None)
        age = age_years(self.born, part.clock.zero_s) if part.clock.kind != "none" else None
        part.person = person_with(**self.details | own | ({"age_years": age} if age else {}))
        if self.activities == {}:
            part.warn(
                "sport_assumed",
                "The export's activities.csv cannot be read, so a sport that was changed in "
                "Strava, such as an e-bike ride, is not known. Export it again, in English.",
            )
        listed = session_named((self.activities or {}).get(name.removeprefix(self.root), ""))
        if listed.activity and len(part.sessions) < 2:
            old = next(iter(part.sessions), listed)
            # Strava calls a ride with a motor a ride, unless its owner says otherwise.
            if not (listed.sport == "cycle" and old.activity == E_BIKE):
                part.sessions = [replace(listed, indoor=listed.indoor or old.indoor)]


def _text(entries: Sequence[Entry], pattern: str) -> str:
    """Return the text of the first file whose path fits. One that cannot be read adds nothing."""
    for entry in entries:
        if re.fullmatch(pattern, entry.name, re.IGNORECASE):
            try:
                return text.decoded(
                    b"".join(text.pieces(unpacked(entry.pieces()), _MOST_LIST_BYTES))
                )
            except (Vo2kitError, OSError):
                break
    return ""


def _object(entries: Sequence[Entry], pattern: str) -> dict[str, Any]:
    try:
        found = json.loads(_text(entries, pattern))
    except (ValueError, RecursionError):
        return {}
    first = found[0] if isinstance(found, list) and found else found
    return first if isinstance(first, dict) else {}


def _rows(entries: Sequence[Entry], name: str, key: str) -> Iterator[dict[str, str]]:
    """Yield the rows under the header that has `key`, however a spreadsheet saved them again.

    Of the columns that share a name, the first counts.
    """
    content = _text(entries, re.escape(name))
    for delimiter in ",;\t":
        with suppress(csv.Error, StopIteration):
            reader = csv.reader(
                io.StringIO(content), delimiter=delimiter, skipinitialspace=delimiter != "\t"
            )
            rows = ([cell.strip() for cell in row] for row in reader if any(row))
            header = next(row for row in ([c.lower() for c in row] for row in rows) if key in row)
            yield from (dict(reversed(list(zip(header, row, strict=False)))) for row in rows)
            return


def _garmin(root: str, entries: Sequence[Entry]) -> Export:
    user = _object(entries, re.escape(root) + r"DI_CONNECT/.*/user_profile\.json")
    body = _object(entries, re.escape(root) + r"DI_CONNECT/.*userBioMetricProfileData\.json")
    details = {
        "sex": user.get("gender"),
        "height_m": as_float(body.get("height")) / 100,
        "mass_kg": as_float(body.get("weight")) / 1000,
    }
    workouts = r"DI_CONNECT/(.*Upload.*\.zip|.*\.(fit|tcx|gpx)(\.gz)?)"
    return Export(root, workouts, details, born=str(user.get("birthDate")))


def _strava(root: str, entries: Sequence[Entry]) -> Export:
    owner = next(_rows(entries, root + "profile.csv", "sex"), {})
    listed = _rows(entries, root + "activities.csv", "filename")
    return Export(
        root,
        r"activities/.*",
        {"sex": owner.get("sex"), "mass_kg": as_float(owner.get("weight", "").replace(",", "."))},
        activities={row.get("filename", ""): row.get("activity type", "") for row in listed},
    )


def _apple(root: str, _: Sequence[Entry]) -> Export:
    """The name of export.xml is in the phone's language. It says which route is whose."""
    return Export(root, r"(?!.*_cda\.xml)[^/]*\.xml")


def _polar(root: str, _: Sequence[Entry]) -> Export:
    return Export(root, r"training-session-.*|(?!.*\.json).*")


# Each by a path that only it has. The group is the root.
_LAYOUTS = {
    r"(|.*/)DI_CONNECT/": _garmin,
    r"(|.*/)activities\.csv$": _strava,
    r"(.*apple_health_export/)|(|.*/)workout-routes/": _apple,
    r"(|.*/)training-session-[^/]*\.json$": _polar,
}


def among(entries: Sequence[Entry]) -> list[Export]:
    """Return the exports in a zip or a folder, the deepest first."""
    found = []
    for pattern, make in _LAYOUTS.items():
        matches = filter(None, map(re.compile(pattern).match, (entry.name for entry in entries)))
        roots = {match[match.lastindex or 1] for match in matches}
        if make is _strava:
            names = [entry.name for entry in entries] if roots else []
            roots = {r for r in roots if any(name.startswith(r + "activities/") for name in names)}
        found += [make(root, entries) for root in roots]
    return sorted(found, key=lambda export: -len(export.root))
