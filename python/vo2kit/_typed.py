"""A mass, a height or a date as a person types it, in a flag or in a sheet's cell."""

import re
import unicodedata
from datetime import date

from .errors import Vo2kitError

MASS_UNITS_KG = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilograms"), 1.0),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), 0.45359237),
    **dict.fromkeys(("st", "stone"), 14 * 0.45359237),
}
HEIGHT_UNITS_M = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("cm", "centimetres", "centimeters"), 0.01),
    "mm": 0.001,
    **dict.fromkeys(('"', "in", "inch", "inches"), 0.0254),
    **dict.fromkeys(("'", "ft", "foot", "feet"), 0.3048),
}

_NUMBER = r"(\d{1,6}(?:[.,]\d*)?(?:e[-+]?\d\d?)?|[.,]\d+)"
_UNIT = r"""(?: ?([a-z]+|['"])\.?)"""
_QUANTITY = re.compile(rf"([-+]?){_NUMBER}(?:{_UNIT}(?: ?{_NUMBER}{_UNIT}?)?)?", re.ASCII)
# A phone or a word processor makes quotation marks curly.
_STRAIGHT = str.maketrans(
    dict.fromkeys("\u2018\u2019\u2032", "'") | dict.fromkeys("\u201c\u201d", '"')
)
# The unit that may follow each, and how many of it make one: 5'6", 9 st 7 lb.
_LESSER = {"ft": ("in", 12), "st": ("lb", 14), "m": ("cm", 100)}
_BARE_CM = (90, 260)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_DAYS = 365.25


def _quantity(text: str, units: dict[str, float], usual: str | None) -> tuple[float, float] | None:
    """Return the number that was typed and the size of its unit, which is 0 if it has none."""
    plain = unicodedata.normalize("NFKC", text).translate(_STRAIGHT).replace("''", '"')
    if not (found := _QUANTITY.fullmatch(" ".join(plain.lower().split()))):
        return None
    sign, number, unit, rest, rest_unit = found.groups()
    unit = unit or usual
    if unit and unit not in units:
        return None
    value, size = float(sign + number.replace(",", ".")), units[unit] if unit else 0.0
    lesser, count = next((x for n, x in _LESSER.items() if units.get(n) == size), ("", 0))
    if rest is None:
        # People write 5.6 for 5'6", which is not 5.6 feet.
        return None if lesser in ("in", "lb") and not value.is_integer() else (value, size)
    part = float(rest.replace(",", "."))
    fits = part < count and value.is_integer() and units.get(rest_unit or lesser) == units[lesser]
    return (value + part / count, size) if fits else None


def mass_kg(text: str, unit: str | None = None) -> float:
    """Read 61, 61.5kg, 135 lb or 9st 7lb. A bare number is in `unit`, or else in kg."""
    if not (typed := _quantity(text, MASS_UNITS_KG, unit or "kg")):
        raise Vo2kitError(f"Cannot read the mass {text!r}. Write it as 61, 61.5kg or 135lb.")
    return round(typed[0] * typed[1], 9)


def height_m(text: str, unit: str | None = None) -> float:
    """Read 1.68, 1,68, 168cm or 5'6". A bare number is in `unit`, or in m or cm by its size."""
    if not (typed := _quantity(text, HEIGHT_UNITS_M, unit)):
        raise Vo2kitError(f"Cannot read the height {text!r}. Write it as 1.68, 168cm or 5ft6in.")
    value, size = typed
    return round(value * (size or (0.01 if _BARE_CM[0] <= value <= _BARE_CM[1] else 1)), 9)


def day(text: str, order: str | None = None) -> date:
    """Read 1990-04-02, 2.4.1990 or 2 April 1990. `order`, "dmy" or "mdy", settles 02/04/1990."""
    plain = re.sub(r"[ t]\d\d?:\d\d.*|(?<=\d)(st|nd|rd|th)\b", "", text.strip().lower())
    fields = re.findall(r"\d{1,4}|[a-z]+", plain, re.ASCII)
    orders = [order] if order else ["dmy"] if "." in plain else ["dmy", "mdy"]
    if fields and len(fields[0]) == 4 and fields[0].isdigit():
        orders = ["ymd"]
    elif any(map(str.isalpha, fields)):
        orders = ["mdy" if fields[0].isalpha() else "dmy"]
    days = {found for each in orders if (found := _day_in_order(fields, each))}
    if len(days) != 1:
        fault = "may have its day and month either way round" if days else "is no whole date"
        raise Vo2kitError(f"{text!r} {fault}. Write it year first, as in 1990-04-02.")
    return days.pop()


def _day_in_order(fields: list[str], order: str) -> date | None:
    try:
        part = dict(zip(order, fields, strict=True))
        month = MONTHS.index(part["m"][:3]) + 1 if part["m"].isalpha() else int(part["m"])
        return date(int(part["y"]), month, int(part["d"])) if len(part["y"]) == 4 else None
    except ValueError:
        return None


def age_years(born: date, on: date) -> float:
    """Return the age on a day, cut to a tenth of a year, so that it turns on the birthday."""
    if born > on:
        raise Vo2kitError(f"The date of birth, {born}, is after {on}. Check it.")
    years = on.year - born.year - ((on.month, on.day) < (born.month, born.day))
    tenths = int(10 * ((on - born).days / _YEAR_DAYS - years))
    return years + min(max(tenths, 0), 9) / 10
