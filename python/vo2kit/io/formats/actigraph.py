"""ActiGraph's gt3x and agdc: a zip of info.txt and a log of records, or of activity.bin if older.

The records are those of ActiGraph's GT3X-File-Format.
"""

import json
import re
import struct

import numpy as np

from ... import _core
from ..._convert import Floats, Indices, Mask
from ...errors import Vo2kitError
from .. import dates, limits, strays, text
from ..archive import Members
from ..blocks import Blocks, Encoding, Table
from ..options import Options
from ..part import Clock, Part, local_clock, site_in
from ..track import Growing
from ._actigraph_heart import HeartRecords

_EVENT, _METADATA, _PARAMETERS = 3, 6, 21
_SLEEP, _WAKE = 8, 9
_ACCELERATION_SCALE, _SAMPLE_RATE, _UTC_OFFSET = (0, 55), (1, 10), (1, 40)
_COUNTS_PER_G_BY_SERIAL = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
_TICKS_AT_1970 = 621_355_968_000_000_000
# The events of idle sleep are stamped up to this long from the records beside them.
_EVENT_LAG_S = 2


class _Device:
    """What the file says of the device's settings, in its texts and at the start of its log."""

    def __init__(self, members: Members) -> None:
        lines = text.head_lines(members["info.txt"]()) or [] if "info.txt" in members else []
        fields = (line.partition(":") for line in lines)
        self.info = {name.strip().lower(): value.strip() for name, _, value in fields}
        self.site = site_in(self.info.get("limb", ""))
        opens = members.get("calibration.json")
        self._calibration = opens().whole(limits.LINE_BYTES) if opens else None
        self._parameters: dict[tuple[int, int], int] = {}
        self._says_utc = False
        self._conversion: tuple[Floats, Floats] | float | None = None

    def take(self, data: memoryview, table: Indices) -> None:
        settings = (table[:, 1] == _METADATA) | (table[:, 1] == _PARAMETERS)
        for _, kind, _, at, size in table[settings].tolist():
            if kind == _METADATA:
                self._says_utc |= bool(re.search(rb'UsedUtc\\*" ?: ?true', data[at : at + size]))
            else:
                pairs = struct.iter_unpack("<HHi", data[at : at + size // 8 * 8])
                self._parameters |= {(space, name): value for space, name, value in pairs}

    def number(self, name: str) -> float | None:
        cell = self.info.get(name, "").replace(",", ".")
        return float(cell) or None if re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", cell) else None

    @property
    def rate_hz(self) -> float | None:
        rate_hz = self.number("sample rate") or self._parameters.get(_SAMPLE_RATE, 0)
        return rate_hz if 1 <= rate_hz <= 10_000 else None

    def clock(self, zero_s: float | None) -> Clock:
        """ActiLife sets a device to local time, and CentrePoint to UTC with an offset beside it."""
        if zero_s is None or not 0 < zero_s < dates.UNIX_S[1]:
            return Clock()
        east_s = dates.offset_s(self.info.get("timezone", ""))
        if 0 < abs(offset_s := self._parameters.get(_UTC_OFFSET, 0)) <= 14 * 3600:
            return Clock("utc", zero_s, offset_s)
        return Clock("utc", zero_s, east_s) if self._says_utc else local_clock(zero_s, east_s)

    def to_g(self, counts: Floats) -> None:
        if not len(counts):
            return
        self._conversion = self._conversion or self._factory_calibration() or self._counts_per_g()
        if isinstance(self._conversion, tuple):
            offsets, matrix = self._conversion
            counts[:] = (counts - offsets) @ matrix
        else:
            counts /= self._conversion
        if self.info.get("serial number", "")[:3] == "MOS" and self.info.get("firmware") == "1.6.0":
            # That firmware turns the axes by 90 degrees about z.
            counts[:, :2] = counts[:, 1::-1] * [1, -1]

    def _counts_per_g(self) -> float:
        # A fraction of 24 bits, under a power of two.
        power, fraction = divmod(self._parameters.get(_ACCELERATION_SCALE, 0), 1 << 24)
        scale = (
            self.number("acceleration scale")
            or (fraction * 2.0 ** (power - 23) if 0 <= power < 20 else None)
            or _COUNTS_PER_G_BY_SERIAL.get(self.info.get("serial number", "")[:3])
        )
        if not scale or scale < 1:
            raise Vo2kitError(
                "The gt3x file does not give its acceleration's scale. Download it again."
            )
        return scale

    def _factory_calibration(self) -> tuple[Floats, Floats] | None:
        """Return the offsets and the matrix for a device that logs its sensor's raw counts."""
        if self._calibration is None:
            return None
        try:
            given = json.loads(self._calibration)
            if given.get("isCalibrated", True):
                return None
            rate = f"{self.rate_hz or 0:g}"
            offsets = np.array([given[f"offset{axis}_{rate}"] for axis in "XYZ"], dtype=np.float64)
            # In hundredths of a count per g. Those across axes are departures from 250 counts.
            pairs = [[min(a, b) + max(a, b) for b in "XYZ"] for a in "XYZ"]
            per_g = np.array(
                [[given[f"sensitivity{p}_{rate}"] / 100 for p in row] for row in pairs]
            )
            across = 250 * (1 - np.eye(3))
            sound = (abs(offsets) < 1e5).all() and (per_g + across >= 1).all()
            if given["calibrationMethod"] == 2 and sound:
                return offsets, 1 / (per_g + across) - across / 250**2
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            pass
        raise Vo2kitError(
            "Its samples are raw counts, and its calibration.json is damaged or of a kind that "
            "vo2kit does not know. Export the recording from CentrePoint as a gt3x or a CSV."
        )


def _runs(data: memoryview, table: Table) -> Table:
    """Return the samples, the event, the second and the repeats of each run of records.

    Like records of samples in consecutive seconds are one run, so that weeks take a few rows.
    """
    counts, kind, second, at, size = table.T
    event, events = np.zeros_like(kind), (kind == _EVENT) & (size == 1)
    event[events] = np.frombuffer(data, np.uint8)[at[events]]
    telling = (counts > 0) | (event == _SLEEP) | (event == _WAKE)
    own = counts[telling]
    goes_on = (np.diff(second[telling]) == 1) & (own[1:] == own[:-1]) & (own[1:] > 0)
    # Any other record inside a run, such as the battery's, says nothing of sleep.
    firsts = np.flatnonzero(~np.pad(goes_on, 1)[np.cumsum(telling) - telling])
    repeats = np.maximum(1, np.add.reduceat(counts > 0, firsts, dtype=np.int64))
    return np.column_stack([counts[firsts], event[firsts], second[firsts], repeats])


def _timed(runs: Table, rate_hz: float, part: Part) -> tuple[Table, Floats]:
    """Return the runs, and the starts of those with samples. If any may stray, they are parted."""
    counts, _, second, repeats = runs[runs[:, 0] > 0].T
    start_s = second.astype(np.float64)
    if strays.runs_in_line(start_s, repeats) and (counts[repeats > 1] >= rate_hz).all():
        return runs, start_s
    later = np.arange(runs[:, 3].sum()) - np.repeat(np.cumsum(runs[:, 3]) - runs[:, 3], runs[:, 3])
    runs = np.repeat(runs.astype(np.uint32), runs[:, 3], axis=0)
    runs[:, 2], runs[:, 3] = runs[:, 2] + later, 1
    return runs, strays.in_line(runs[runs[:, 0] > 0, 2].astype(np.float64), part, lasts_s=1.0)


def _sleeps(records: Table, kept: Indices, start_s: Floats) -> tuple[Indices, Floats, Floats]:
    """Return the kept records that idle sleep follows, and when that begins and ends.

    Sleep that no event ends has lasted at least until the last record of any kind.
    """
    _, event, second, repeats = records
    asleep, awake = (np.flatnonzero(event == code) for code in (_SLEEP, _WAKE))
    after, first = np.unique(np.searchsorted(kept, asleep) - 1, return_index=True)
    after, asleep = after[after >= 0], asleep[first][after >= 0]
    last = np.append(kept, len(event))[after + 1] - 1
    woken = np.append(-1, awake)[np.searchsorted(awake, last, "right")]
    moved_s = start_s[after] - second[kept[after]]
    from_s, to_s = second[asleep] + moved_s, second[np.where(woken > asleep, woken, last)] + moved_s
    gap_s = start_s[after] + repeats[kept[after]], np.append(start_s, np.inf)[after + 1]
    from_s = np.where(from_s <= gap_s[0] + _EVENT_LAG_S, gap_s[0], from_s)
    to_s = np.where(to_s >= gap_s[1] - _EVENT_LAG_S, gap_s[1], to_s)
    return after[to_s > from_s], from_s[to_s > from_s], to_s[to_s > from_s]


def _within_limit(held: Floats, recorded: int, part: Part) -> Mask:
    """Choose the sleeps to fill, the shortest first, since a few bytes can stand for months."""
    order = np.argsort(held)
    chosen = np.empty(len(held), dtype=bool)
    chosen[order] = np.cumsum(held[order]) <= max(limits.HELD_SAMPLES, limits.HELD_RATIO * recorded)
    if not chosen.all():
        part.warn(
            "coverage", "It is nearly all idle sleep, and the longest of that is left as a gap."
        )
    return chosen


def _add_seconds(part: Part, blocks: Blocks, runs: Table, device: _Device) -> float | None:
    """Add the records of a second each, and between them the stillness of idle sleep."""
    runs, start_s = _timed(runs, device.rate_hz or 0, part)
    records = runs.T
    sampled, held = records[0] > 0, None
    counts = records[0][sampled].astype(np.int64)
    rate_hz = np.maximum(counts, float(device.rate_hz or 0))
    counts *= records[3][sampled]
    if (records[1] == _SLEEP).any():
        kept = np.flatnonzero(np.isfinite(start_s))
        after, from_s, to_s = _sleeps(records, np.flatnonzero(sampled)[kept], start_s[kept])
        repeats = np.round((to_s - from_s) * rate_hz[kept[after]])
        chosen = _within_limit(repeats, blocks.rows, part)
        at = kept[after[chosen]] + 1
        held = np.insert(np.zeros(len(counts), dtype=bool), at, True)
        counts, start_s = (
            np.insert(counts, at, repeats[chosen]),
            np.insert(start_s, at, from_s[chosen]),
        )
        rate_hz = np.insert(rate_hz, at, rate_hz[at - 1])
    return blocks.add_to(
        part, counts, start_s, rate_hz, site=device.site, held=held, drop_missing=True
    )


def _add_unstamped(part: Part, blocks: Blocks, device: _Device) -> float | None:
    if not device.rate_hz:
        raise Vo2kitError("The gt3x file does not give its sample rate. Download it again.")
    blocks.add_to(
        part, np.array([blocks.rows]), np.zeros(1), np.array([device.rate_hz]), site=device.site
    )
    return ((device.number("start date") or 0) - _TICKS_AT_1970) / 1e7


def read_members(members: Members, options: Options) -> Part:
    """Read the acceleration, and what a strap sent."""
    part, device, heart = Part("actigraph_gt3x"), _Device(members), HeartRecords()
    logged = "log.bin" in members
    source = members["log.bin" if logged else "activity.bin"]()
    if logged:
        encoding = Encoding(_core.gt3x_records, 4.5, device.to_g, skimmer=_core.gt3x_skim)
    else:
        encoding = Encoding(_core.gt3x_activity, 4.5, device.to_g)
    blocks, runs = Blocks(source, encoding, lazy=options.lazy), Growing(np.int64, 4)
    for data, table in blocks:
        device.take(data, table)
        heart.take(data, table)
        runs.add(_runs(data, table))
    if logged:
        zero_s = _add_seconds(part, blocks, runs.finish(), device)
    else:
        zero_s = _add_unstamped(part, blocks, device)
    part.clock = device.clock(heart.add_to(part, zero_s))
    part.warn_skipped(blocks.damaged, "records")
    if source.damaged:
        part.warn_cut()
    return part
