"""Garmin's FIT. The core decodes the messages; their numbers and fields are the FIT profile's."""

import numpy as np

from ... import dsp
from ..._convert import Floats, Indices
from ..._core import FitMessages
from ...errors import Vo2kitError
from .. import limits
from ..options import Options
from ..part import Clock, NoRecordingError, Part
from ..source import Source
from ..track import add_columns, add_logged, logged_times
from . import _fit_profile as profile
from ._fit_profile import RECORD
from ._speed import speed_m_s

_FILE_ID, _ACTIVITY, _MONITORING, _HRV, _MONITORING_INFO = 0, 34, 55, 78, 103
_STORED_HEART, _ACCELEROMETER, _BEAT_INTERVALS = 132, 165, 290
_TIMED = (RECORD, _MONITORING, _ACCELEROMETER, _BEAT_INTERVALS, _STORED_HEART)
_NUMBERS = [*_TIMED, _FILE_ID, _ACTIVITY, _HRV, _MONITORING_INFO, *profile.NUMBERS]
_TIMESTAMP = 253
_ACTIVITY_FILE = 4
# These have records too, of a route that was planned.
_PLANS = {6: "course", 34: "segment"}
_EPOCH_S = 631_065_600
# A smaller time counts from when the device was switched on.
_FIRST_DATE = 0x10000000
_LEAST_COVERAGE = 0.9
_ANCHORS = 15
_KEYS_PER_ROW = 256
# A monitoring message may be written a little after a later one.
_MOST_LATE_S = 3600
_MOST_G = 16


def _first_known(*choices: Floats) -> Floats:
    values = choices[0]
    for other in choices[1:]:
        values = np.where(np.isnan(values), other, values)
    return values


def _at_keys(messages: FitMessages, number: int, field: int, keys: Indices) -> Floats:
    """Return the values of an array field that stand beside those of another, or NaN."""
    values, own_keys = messages.all_values(number, field)
    at = np.searchsorted(own_keys, keys)
    return np.where(np.append(own_keys, -1)[at] == keys, np.append(values, np.nan)[at], np.nan)


def _twelve_bits(messages: FitMessages, number: int, field: int, keys: Indices) -> Floats:
    """Return values that a field of bytes packs in 12 bits each, with the low bits first."""
    places = keys % _KEYS_PER_ROW
    first = keys - places + 3 * places // 2
    low, high = (_at_keys(messages, number, field, first + i) for i in (0, 1))
    return np.asarray((low + 256 * high) // 16 ** (places % 2) % 4096)


def _records(messages: FitMessages, time_s: Floats) -> dict[str, Floats]:
    def field(number: int) -> Floats:
        return messages.first_values(RECORD, number)

    def places_deg() -> Floats:
        return np.column_stack([field(0), field(1)]) * 180 / 2**31

    stored_m_s: Floats = _first_known(field(73), field(6)) / 1000
    if np.isfinite(field(8)).any():
        # Old devices pack 12 bits of speed with 12 of distance.
        packed = _twelve_bits(messages, RECORD, 8, _KEYS_PER_ROW * np.arange(len(time_s)))
        stored_m_s = _first_known(stored_m_s, np.where(packed == 4095, np.nan, packed / 100))
    return {
        "hr": field(3),
        "speed": speed_m_s(time_s, stored_m_s, field(5) / 100, places_deg),
        "altitude": _first_known(field(78), field(2)) / 5 - 500,
        "grade": field(9) / 100,
        "power": field(7),
        "cadence": field(4) + np.fmax(field(53), 0) / 128,
    }


def _add_intervals(part: Part, messages: FitMessages, zero_s: float, record_s: Floats) -> None:
    """Intervals come without times of their own. A run of them ends at about its message's time."""
    number, field = (_HRV, 0) if messages.count(_HRV) else (_BEAT_INTERVALS, 1)
    if not messages.count(number):
        return
    rr_ms, keys = messages.all_values(number, field)
    rr_ms, rows = rr_ms[rr_ms > 0], keys[rr_ms > 0] // _KEYS_PER_ROW
    if not len(rr_ms):
        return
    places, stamps_s = messages.places(number)
    known = np.isfinite(record_s)
    if number == _HRV:
        # These have no time at all, and take that of the record before them.
        before = np.searchsorted(messages.places(RECORD)[0][known], places)
        stamps_s = np.append(np.nan, record_s[known])[before]
    else:
        stamps_s += np.fmax(messages.first_values(number, 0), 0) / 1000 - zero_s
        stamps_s = logged_times(stamps_s, part)
    summed_s = np.cumsum(rr_ms) / 1000
    lasts = np.flatnonzero(np.diff(rows, append=-1))
    ends_s = stamps_s[rows[lasts]]
    fresh = np.isfinite(ends_s) & (np.diff(ends_s, prepend=np.nan) != 0)
    anchors, span_s = lasts[fresh], float(np.ptp(record_s[known])) if known.any() else 0.0
    if len(anchors) > max(1, len(places) / 50):
        lags_s = dsp.moving_median(ends_s[fresh] - summed_s[anchors], _ANCHORS)
        begins = np.zeros(len(rows), np.intp)
        begins[np.append(0, lasts[:-1] + 1)[fresh][1:]] = 1
        time_s = np.maximum.accumulate(summed_s + lags_s[np.cumsum(begins)])
    else:
        time_s = summed_s + (record_s[known][0] if known.any() else 0)
    add_columns(part, {"rr": rr_ms}, time_s)
    if summed_s[-1] < _LEAST_COVERAGE * span_s:
        part.warn("coverage", f"Its beat intervals cover {summed_s[-1] / span_s:.0%} of its time.")


def _unrolled(full: Floats, low: Floats, period: int, most_back: int = 0) -> Floats:
    """Return a counter of which some readings are `full`, and the others only its `low` bits."""
    is_full = np.isfinite(full)
    read = np.flatnonzero(is_full | np.isfinite(low))
    values, is_full = np.where(is_full, full, low)[read], is_full[read]
    summed = np.cumsum((np.diff(values, prepend=0) + most_back) % period - most_back)
    latest = np.maximum.accumulate(np.where(is_full, np.arange(len(read)), -1))
    counter = np.full(len(full), np.nan)
    counter[read] = np.where(latest < 0, np.nan, values[latest] + summed - summed[latest])
    return counter


def _add_monitoring(part: Part, messages: FitMessages, zero_s: float) -> None:
    """A watch logs the heart rate all day, about once a minute."""
    full_s, low_s = (messages.first_values(_MONITORING, field) for field in (_TIMESTAMP, 26))
    latest_s = messages.places(_MONITORING)[1]
    # The first message counts from the time of whatever came before it.
    time_s = _unrolled(np.append(latest_s[0], full_s), np.append(0, low_s), 1 << 16, _MOST_LATE_S)
    bpm = messages.first_values(_MONITORING, 27)
    add_logged(part, "hr", bpm[bpm > 0], _first_known(time_s[1:], latest_s)[bpm > 0] - zero_s)


def _add_stored_heart(part: Part, messages: FitMessages, zero_s: float) -> None:
    """A strap stores a rate for each beat under water, on a clock that some messages anchor."""
    bpm, keys = messages.all_values(_STORED_HEART, 6)
    rows = keys // _KEYS_PER_ROW
    full = _at_keys(messages, _STORED_HEART, 9, keys)
    ticks = _unrolled(full, _twelve_bits(messages, _STORED_HEART, 10, keys), 4096)
    anchor_s = messages.first_values(_STORED_HEART, _TIMESTAMP) - zero_s
    anchor_s += np.fmax(messages.first_values(_STORED_HEART, 0), 0) / 32_768
    anchors = np.isfinite(anchor_s[rows] + full) & (keys % _KEYS_PER_ROW == 0)
    latest = np.maximum.accumulate(np.where(anchors, np.arange(len(keys)), -1))
    time_s = anchor_s[rows[latest]] + (ticks - ticks[latest]) % 2**32 / 1024
    add_logged(part, "hr", bpm, np.where(latest < 0, np.nan, time_s))


def _add_acceleration(part: Part, messages: FitMessages, zero_s: float) -> None:
    offsets_ms, keys = messages.all_values(_ACCELEROMETER, 1)
    for first, per_g in ((5, 1), (8, 1000)):
        acc_g = np.column_stack(
            [_at_keys(messages, _ACCELEROMETER, first + axis, keys) / per_g for axis in range(3)]
        )
        if np.isfinite(acc_g).any():
            break
    else:
        part.warn("unit", "Its acceleration is in the sensor's own counts, and was left out.")
        return
    # The profile says g, and some watches write thousandths of it.
    if np.nanmedian(np.linalg.norm(acc_g, axis=1)) > _MOST_G:
        acc_g /= 1000
    starts_s = messages.places(_ACCELEROMETER)[1] - zero_s
    starts_s += np.fmax(messages.first_values(_ACCELEROMETER, 0), 0) / 1000
    add_logged(part, "acc", acc_g, starts_s[keys // _KEYS_PER_ROW] + offsets_ms / 1000)


def _ahead_s(messages: FitMessages) -> Floats:
    """Return how far the local time is ahead of the timestamps, by each message that says."""
    return np.concatenate(
        [
            messages.first_values(number, field) - messages.places(number)[1]
            for number, field in ((_ACTIVITY, 5), (_MONITORING_INFO, 0))
        ]
    )


def _clock(messages: FitMessages) -> tuple[Clock, float]:
    """Return the file's clock, and the timestamp that is its time 0."""
    times_s = (messages.places(number)[1] for number in _TIMED)
    known_s = next((s[np.isfinite(s)] for s in times_s if np.isfinite(s).any()), np.zeros(1))
    dates_s, ahead_s = known_s[known_s >= _FIRST_DATE], _ahead_s(messages)
    # Many dates, however late they begin, are a clock that was set. One or two are strays.
    if len(dates_s) > min(2, len(known_s) / 2):
        zero_s = float(dates_s[len(dates_s) // 2])
        east_s = next((900.0 * round(s / 900) for s in ahead_s if abs(s) <= 14 * 3600), None)
        return Clock("utc", _EPOCH_S + zero_s, east_s), zero_s
    local_s = next((float(s) for s in ahead_s if s >= _FIRST_DATE), None)
    return (Clock() if local_s is None else Clock("local", _EPOCH_S + local_s)), 0.0


def read(source: Source, options: Options) -> Part:
    """Read the records, the beats, the sessions, the owner and the zone."""
    messages = FitMessages(b"".join(source.pieces(limits.WHOLE_BYTES)), _NUMBERS)
    source.damaged |= not messages.whole()
    kind = next(iter(messages.first_values(_FILE_ID, 0)), _ACTIVITY_FILE)
    if kind in _PLANS:
        raise NoRecordingError(f"This FIT file is a {_PLANS[kind]}. Export the activity.")
    if options.workouts_only and not messages.count(RECORD) and kind != _ACTIVITY_FILE:
        raise NoRecordingError("This FIT file is no activity.")
    clock, zero_s = _clock(messages)
    part = Part("fit", clock=clock, sessions=profile.sessions(messages, zero_s))
    part.person = profile.person(messages)
    part.device_vo2max_ml_kg_min = profile.vo2max_ml_kg_min(messages)
    if not messages.checksums_hold():
        part.warn("damaged_file", "Its checksum is wrong, so some of its values may be too.")

    stamps_s = messages.places(RECORD)[1]
    # Records from before the clock was set have no place on it.
    unset = (stamps_s < _FIRST_DATE) & (clock.kind == "utc")
    time_s = logged_times(np.where(unset, np.inf, stamps_s - zero_s), part)
    add_columns(part, _records(messages, time_s), time_s)
    _add_intervals(part, messages, zero_s, time_s)
    for number, add in (
        (_STORED_HEART, _add_stored_heart),
        (_MONITORING, _add_monitoring),
        (_ACCELEROMETER, _add_acceleration),
    ):
        if messages.count(number):
            add(part, messages, zero_s)
    if not part.signals and not part.warnings and messages.whole() and part.sessions:
        activity = part.sessions[0].activity or "an activity"
        raise Vo2kitError(f"It has a summary of {activity}, and no samples. Check the export.")
    return part
