"""Single dates and zones, as headers write them. The host's own zone is never used."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

from .._typed import MONTHS
from ..errors import Vo2kitError
from .part import Clock, Part

EPOCH = datetime(1970, 1, 1)
UNIX_S = (946_684_800, 4_102_444_800)
"""The years 2000 to 2100. A number in this range is taken as a date."""

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-]?)(\d{1,2}):?(\d\d)?(?::\d\d)?", re.IGNORECASE)


def offset_s(text: str) -> float | None:
    """Return the seconds east of UTC that "+02:00" or "GMT -4" stands for."""
    if not (found := _OFFSET.fullmatch(text.strip())) or int(found[2]) > 14:
        return None
    return (-60 if found[1] == "-" else 60) * (60 * int(found[2]) + int(found[3] or 0))


def zone_named(name: str) -> tzinfo:
    """Return the zone "UTC", "+02:00" or "Europe/Prague"."""
    import zoneinfo

    east_s = 0 if str(name).upper() in ("UTC", "Z", "GMT") else offset_s(str(name))
    if east_s is not None:
        return timezone(timedelta(seconds=east_s))
    try:
        return zoneinfo.ZoneInfo(str(name))
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise Vo2kitError(
            f"There is no time zone {name!r}. Give a name such as Europe/Prague, or an offset "
            "such as +02:00."
        ) from None


def zone_offset_s(zone: tzinfo, local_s: float) -> float:
    """Return a zone's seconds east of UTC, when its clocks show `local_s`."""
    east = (EPOCH + timedelta(seconds=local_s)).replace(tzinfo=zone).utcoffset()
    return east.total_seconds() if east else 0.0


def seconds(year: int, month: int, day: int, of_day_s: float = 0.0) -> float | None:
    """Return the seconds since 1970 on the same clock, or None if there is no such date."""
    try:
        midnight_s = (datetime(year, month, day) - EPOCH).total_seconds()
    except (ValueError, OverflowError):
        return None
    return midnight_s + of_day_s if 1970 <= year <= 2200 and 0 <= of_day_s <= 86_401 else None


def header_seconds(date: str, time: str, order: str = "ymd") -> float | None:
    """Return the seconds since 1970 of a date's three fields, in that order, and a time of day."""
    fields = re.findall(r"\d{1,4}|" + "|".join(MONTHS), date.lower(), re.ASCII)
    clock = re.search(
        r"(\d\d?)[:.](\d\d?)(?:[:.](\d\d?)(?:[.,:_](\d{1,9}))?)?\s*([AP]M)?", time.upper(), re.ASCII
    )
    if len(fields) != 3 or sorted(order) != ["d", "m", "y"] or not clock:
        return None
    part = dict(zip(order, fields, strict=True))
    if not (part["y"] + part["d"]).isdigit():
        return None
    year, month = int(part["y"]), MONTHS.index(part["m"]) + 1 if part["m"] in MONTHS else part["m"]
    hour = int(clock[1]) if not clock[5] else int(clock[1]) % 12 + 12 * (clock[5] == "PM")
    of_day_s = 3600 * hour + 60 * int(clock[2]) + float(f"{clock[3] or 0}.{clock[4] or 0}")
    return seconds(year + (2000 if year < 100 else 0), int(month), int(part["d"]), of_day_s)


def set_start(part: Part, date: str, time: str, order: str | None, first_s: float = 0.0) -> None:
    """Give a part the local clock that its header states for its time `first_s`, or warn.

    A spreadsheet may have saved the date again, so other orders are tried if `order` fails.
    """
    orders = [[order or ""], ["dmy", "mdy"]]
    for tried in [["ymd"]] if re.match(r"\s*\d{4}", date) else orders:
        if found_s := sorted({s for o in tried if (s := header_seconds(date, time, o))}):
            part.clock = Clock("local", found_s[0] - first_s, date_unsure=len(found_s) > 1)
            return
    of_day_s = header_seconds("1970-1-1", time)
    part.clock = Clock("time_of_day", of_day_s - first_s) if of_day_s else Clock()
    written = f"{date.strip()} {time.strip()}".strip()[:60]
    fault = f"start, {written!r}, is no date that can be read" if written else "start is blank"
    placed = "time of day alone places it" if of_day_s else "first sample is placed at their start"
    part.warn("clock", f"Its {fault}. Beside other files, its {placed}; --offset moves it.")
