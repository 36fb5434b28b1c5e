"""Speed for a track that stores none."""

from collections.abc import Callable

import numpy as np

from ..._convert import Floats, Mask

_EARTH_RADIUS_M = 6_371_009
# A longer step is a pause, or a tunnel, and says nothing of the speed.
_LONGEST_STEP_S = 30
# Noise in the positions lengthens a track, and less so over longer chords, which cut corners in
# their turn. So the chords are doubled only while that shortens the track by more than this.
_NOTABLE_SHORTENING = 0.015
_LONGEST_CHORD_S = 12


def _by_chords(time_s: Floats, place_m: Floats, usable: Mask, steps: int) -> Floats:
    """Return each step's speed along the chord of `steps` around it, which crosses no pause."""
    at = np.arange(len(usable))
    first = np.maximum(at - steps // 2, np.maximum.accumulate(np.where(usable, 0, at + 1)))
    last = np.minimum.accumulate(np.where(usable, len(at), at)[::-1])[::-1]
    last = np.minimum(at + (steps + 1) // 2, last)
    first, last = np.where(usable, first, at), np.where(usable, last, at + 1)
    chords_m = np.sqrt(sum(np.square(axis[last] - axis[first]) for axis in place_m))
    return np.asarray(chords_m / (time_s[last] - time_s[first]))


def _from_places(time_s: Floats, place_deg: Floats, usable: Mask) -> Floats:
    latitude, longitude = np.radians(place_deg).T
    from_axis = np.cos(latitude)
    place_m = _EARTH_RADIUS_M * np.array(
        [from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)]
    )
    weights_s = np.diff(time_s) * usable
    step_s = weights_s.sum() / max(1, usable.sum())
    steps, speed = 1, _by_chords(time_s, place_m, usable, 1)
    while 0 < 2 * steps * step_s <= _LONGEST_CHORD_S and steps < len(usable):
        smoother = _by_chords(time_s, place_m, usable, 2 * steps)
        if smoother @ weights_s >= (1 - _NOTABLE_SHORTENING) * (speed @ weights_s):
            break
        steps, speed = 2 * steps, smoother
    return speed


def speed_m_s(
    time_s: Floats,
    stored_m_s: Floats,
    distance_m: Floats,
    places_deg: Callable[[], Floats],
    segment: Floats | None = None,
) -> Floats:
    """Return the stored speed, or else the speed since the last distance or the last position."""
    if (stored_m_s > 0).any():
        return stored_m_s
    by_distance = bool((distance_m > 0).any())
    way = distance_m if by_distance else places_deg()
    rows = np.flatnonzero(np.isfinite(time_s + (way if by_distance else way[:, 0] + way[:, 1])))
    rows = rows[np.diff(time_s[rows], prepend=-np.inf) > 0]
    if len(rows) < 2:
        return stored_m_s
    steps_s = np.diff(time_s[rows])
    usable = steps_s <= _LONGEST_STEP_S
    if segment is not None:
        usable &= np.diff(segment[rows]) == 0
    speed = (
        np.diff(way[rows]) / steps_s
        if by_distance
        else _from_places(time_s[rows], way[rows], usable)
    )
    derived_m_s = np.full(len(time_s), np.nan)
    derived_m_s[rows[1:]] = np.where(usable & (speed >= 0), speed, np.nan)
    return derived_m_s
