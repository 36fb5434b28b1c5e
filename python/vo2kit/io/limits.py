"""The most that a file may claim. Each is well above what a real recording needs."""

from ..errors import Vo2kitError

UNPACKED_BYTES = 64 << 30
"""Of one file that is read in pieces. A month of CSV at 100 Hz has 15 GB."""
WHOLE_BYTES = 256 << 20
"""Of a FIT, TCX, GPX or HRM file. At a Forerunner's 729 bytes a point, a day of TCX has 63 MB."""
EDF_BYTES = 4 << 30
AGD_BYTES = 1 << 30
"""A month of 1 s epochs has about 200 MB."""
PACKING_RATIO = 500
"""Unpacked over packed size, once `FREE_BYTES` are unpacked. Our real test files reach 31."""
FREE_BYTES = 32 << 20
ARCHIVE_MEMBERS = 1000
EXPORT_MEMBERS = 1_000_000
"""Garmin Connect keeps some ten files for each day of wear."""
FIT_SESSIONS = 1000
ZIP_DEPTH = 3
LINE_BYTES = 1 << 20
COLUMNS = 2000
SHEET_CELLS = 20_000_000
SAMPLES = 500_000_000
"""Of one signal: 8 weeks at 100 Hz."""
HELD_SAMPLES = 32_000_000
HELD_RATIO = 10
"""Samples that stand for idle sleep over those recorded, once there are `HELD_SAMPLES`."""
XML_DEPTH = 256
"""That of libxml2."""
XML_TAGS = 12_000_000
"""Of a TCX or a GPX, whose tree takes about 150 bytes a tag. A day of TCX has 2 million."""
SPAN_DAYS = 366


def require_samples(count: int) -> None:
    """Refuse a signal that no one recording has."""
    if count > SAMPLES:
        raise Vo2kitError(f"A signal has over {SAMPLES:,} samples, the limit. Split it.")


def require_span(span_s: float) -> None:
    """Refuse times that no one recording has."""
    if not span_s <= SPAN_DAYS * 86_400:
        raise Vo2kitError(
            f"The times span {span_s / 86_400:.4g} days, over the limit of {SPAN_DAYS}. A "
            "timestamp is damaged, or they are in another unit: --unit time=ms, say."
        )
