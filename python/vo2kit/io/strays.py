"""Finds the timestamps that are out of line, so that each costs only its own record."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .._convert import Floats, Indices, Mask
from ..errors import Vo2kitError
from . import limits
from .part import Part

_LEAST_SET_BACK_S = 10.0
# Up to this many records are too few to show a clock of their own.
_FEW = 3
_LEAST_LEAP_S = 1800
_LEAST_LEAP_STEPS = 100
_DAY_S = 86_400
_LONGEST_SPAN_S = limits.SPAN_DAYS * _DAY_S
_MOST_FALLS = 100_000


def in_line(
    time_s: Floats,
    part: Part,
    *,
    lasts_s: Floats | float = 0.0,
    jitter_s: float = 0.0,
    least_set_back_s: float = _LEAST_SET_BACK_S,
) -> Floats:
    """Return the times of a device's records in order, with NaN for those that stray, and warn.

    The most records that are in order are kept, less a few at either end that lie far from the
    rest. A clock that is set back for good, by `least_set_back_s` or more, costs nothing: the
    longest stretch keeps its times, and the others are moved to adjoin it. Records that each last
    `lasts_s` are out of order once they overlap by half, and by `jitter_s` more. A NaN is a record
    without a time, which is no fault, and an infinity is a time that could not be read.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        steps_s = np.diff(time_s)
    if len(steps_s) and not np.any(lasts_s) and 0 <= steps_s.min() <= steps_s.max() < _LEAST_LEAP_S:
        return time_s.copy()
    known = np.isfinite(time_s)
    known_s = time_s if known.all() else time_s[known]
    halves_s = np.broadcast_to(np.divide(lasts_s, 2), time_s.shape)
    halves_s = halves_s if known.all() else halves_s[known]
    # On this clock, a record that begins half way through the one before is just in order.
    slack_s = np.cumsum(halves_s)
    slack_s -= halves_s
    np.subtract(known_s, slack_s, out=slack_s)
    kept = _ordered(slack_s, jitter_s)
    least_s = least_set_back_s / 2 if np.any(lasts_s) else least_set_back_s
    if len(falls := _set_back_at(slack_s, kept, jitter_s, least_s)):
        moves_s = _moves_s(slack_s, falls, part)
        known_s, slack_s = known_s + moves_s, slack_s + moves_s
        kept = _ordered(slack_s, jitter_s)
    kept = _without_far_ends(known_s, slack_s, kept, jitter_s)
    _warn(part, np.count_nonzero(~kept) + np.count_nonzero(np.isinf(time_s)))
    if known_s is time_s and kept.all():
        return time_s
    mended_s = np.full(len(time_s), np.nan)
    mended_s[known] = np.where(kept, known_s, np.nan)
    return mended_s


def runs_in_line(first_s: Floats, seconds: Indices) -> bool:
    """Tell whether `in_line` would surely keep all of these runs of records, one each second."""
    gaps_s, before = np.diff(first_s) - seconds[:-1], np.cumsum(seconds)[:-1]
    near_an_end = np.minimum(before, seconds.sum() - before) <= _FEW
    span_s = gaps_s.sum() + seconds.sum()
    leaps = near_an_end & (gaps_s >= _LEAST_LEAP_S)
    return bool(span_s <= _LONGEST_SPAN_S and not (leaps | (gaps_s < 0)).any())


def _moves_s(time_s: Floats, falls: NDArray[np.intp], part: Part) -> Floats:
    """Return how far to move each record, so that the clock goes on where it was set back."""
    steps_s = time_s[falls - 1] + _usual_step_s(time_s) - time_s[falls]
    part.warn(
        "clock",
        f"Its clock was set back by {steps_s.sum():.0f} s on the way. The times on the shorter "
        "side of that were moved to adjoin the rest.",
    )
    moves_s, counts = np.append(0, np.cumsum(steps_s)), np.diff([0, *falls, len(time_s)])
    return np.asarray(np.repeat(moves_s - moves_s[counts.argmax()], counts))


def rows_in_line(time_s: Floats, jitter_s: float, part: Part) -> Mask:
    """Return which of a table's rows to keep, though their times may waver by `jitter_s`.

    A table that goes back for good may be unsorted, or two recordings, so it is refused.
    """
    kept = _ordered(time_s, jitter_s)
    falls = _set_back_at(time_s, kept, jitter_s, _LEAST_SET_BACK_S)
    if len(falls) or 4 * np.count_nonzero(~kept) > len(kept):
        at = falls[0] if len(falls) else _falls(time_s, jitter_s)[0]
        raise backwards(time_s[at - 1] - time_s[at], time_s[at - 1] - time_s[0])
    kept = _without_far_ends(time_s, time_s, kept, jitter_s)
    _warn(part, np.count_nonzero(~kept))
    return kept


def backwards(by_s: float, at_s: float) -> Vo2kitError:
    """Return the error for times that cannot be put in order."""
    advice = "Sort the rows by time, or split the recordings"
    if abs(by_s - 3600) < 60:
        advice = "If the clocks went back that night, name the zone: --zone Europe/Prague"
    return Vo2kitError(f"Time runs backwards by {by_s:g} s, {at_s:.0f} s in. {advice}.")


def _warn(part: Part, count: int | np.intp) -> None:
    if count:
        part.warn(
            "clock", f"{count} of its times are out of line with the rest, and were not used."
        )


def _falls(time_s: Floats, jitter_s: float) -> NDArray[np.intp]:
    falls = np.flatnonzero(time_s[1:] < time_s[:-1]) + 1
    return falls[time_s[falls] < time_s[falls - 1] - jitter_s]


def _usual_step_s(time_s: Floats) -> float:
    """Return the mean step outside gaps. Rows that share a time count too."""
    steps_s = np.diff(time_s[: 1 << 16])
    if not (steps_s > 0).any():
        return 0.0
    return float(steps_s[(steps_s >= 0) & (steps_s <= 3 * np.median(steps_s[steps_s > 0]))].mean())


def _ordered(time_s: Floats, jitter_s: float) -> Mask:
    """Mark a longest subsequence that never falls, by patience sorting of a whole run at a time."""
    falls = _falls(time_s, jitter_s)
    if not len(falls):
        return np.ones(len(time_s), dtype=bool)
    if len(falls) > _MOST_FALLS:
        raise backwards(time_s[falls[0] - 1] - time_s[falls[0]], time_s[falls[0] - 1] - time_s[0])
    runs = list(pairwise([0, *falls, len(time_s)]))
    # A record's rank is how many can come before it, and `least_s` has each rank's earliest time.
    ranks, least_s, length = np.empty(len(time_s), np.int32), np.empty(len(time_s)), 0
    for first, end in runs:
        run_s, places = np.maximum.accumulate(time_s[first:end]), np.arange(end - first)
        earlier = np.searchsorted(least_s[:length], run_s, "right")
        ranks[first:end] = places + np.maximum.accumulate(earlier - places)
        least_s[ranks[first:end]] = run_s
        length = max(length, int(ranks[end - 1]) + 1)
    kept = np.zeros(len(time_s), dtype=bool)
    for first, end in reversed(runs):
        last = first + int(np.searchsorted(ranks[first:end], length - 1))
        if last < end and ranks[last] == length - 1:
            chain = ranks[first : last + 1] == np.arange(length - 1 - last + first, length)
            kept[first : last + 1] = chain
            length -= int(chain.sum())
    return kept


def _set_back_at(time_s: Floats, kept: Mask, jitter_s: float, least_s: float) -> NDArray[np.intp]:
    """Return where the clock goes back for good: the records left out there leave no hole."""
    if kept.all():
        return np.empty(0, np.intp)
    falls, step_s = _falls(time_s, jitter_s), _usual_step_s(time_s)
    falls = falls[(falls > _FEW) & (falls < len(time_s) - _FEW)]
    around_s = np.diff(time_s[falls[:, None] + np.arange(-_FEW - 1, _FEW + 1)])
    back_s, beside_s = -around_s[:, _FEW], np.delete(around_s, _FEW, axis=1)
    calm = (abs(beside_s - step_s) < (back_s[:, None] + step_s) / 2).all(axis=1)

    places = np.concatenate([[-1], np.flatnonzero(kept), [len(kept)]])
    after = np.searchsorted(places, falls)
    first, end = places[after - 1], places[after]
    lost_s = (end - first - 1) * step_s
    inside = (first >= 0) & (end < len(kept))
    hole_s = np.where(inside, time_s[end * inside] - time_s[first * inside] - step_s, 0)
    return np.asarray(falls[calm & (lost_s >= least_s) & (hole_s < lost_s / 2)])


def _without_far_ends(time_s: Floats, slack_s: Floats, kept: Mask, jitter_s: float) -> Mask:
    """Leave out the far ends, and take back the records that were dropped for their sake."""
    first, last = _far_ends(time_s if kept.all() else time_s[kept])
    if not first + last:
        return kept
    places, near = np.flatnonzero(kept), np.ones(len(kept), dtype=bool)
    near[places[:first]] = near[places[len(places) - last :]] = False
    near[near] = _ordered(slack_s[near], jitter_s)
    places = np.flatnonzero(near)
    first, last = _far_ends(time_s[places])
    near[places[:first]] = near[places[len(places) - last :]] = False
    return near


def _far_ends(time_s: Floats) -> list[int]:
    """Count the few records a leap away at each end, or more if no recording is so long."""
    most = len(time_s) // 4
    if not most:
        return [0, 0]
    leap_s = max(
        _LEAST_LEAP_S,
        _LEAST_LEAP_STEPS * _usual_step_s(time_s),
        min(_DAY_S, time_s[-most - 1] - time_s[most]),
    )
    counts = []
    for inward_s in (time_s[: most + 1], time_s[: -most - 2 : -1]):
        leaps = np.flatnonzero(abs(np.diff(inward_s[: _FEW + 1])) > leap_s)
        if abs(inward_s[-1] - inward_s[0]) > _LONGEST_SPAN_S:
            leaps = np.append(leaps, np.flatnonzero(abs(np.diff(inward_s)) > _LONGEST_SPAN_S))
        counts.append(int(leaps.max(initial=-1)) + 1)
    return counts
