"""Logs a wrist's movement in each 10 s of a recording."""

import math

import numpy as np

from .._epochs import epochs_of_pieces
from .._gravity import require_g
from .._judges import Wear
from ..errors import Vo2kitError
from ..models._for_c import SITE_NUMBERS
from ..models.shared import RULES
from ..recording import Recording, Signal

_EPOCH_S = RULES.epoch_s


def wrist_signals(recording: Recording) -> list[Signal]:
    """Return those of one kind and site: the wrist if there is one, and raw samples first."""
    moving = recording.of_kind("acc") + recording.of_kind("counts")
    if not moving:
        raise Vo2kitError(
            "The daily method needs a wrist's acceleration or ActiGraph counts, and the recording "
            "has neither. Add that file as wrist=FILE."
        )
    best = next((s for site in ("wrist", None) for s in moving if s.site == site), moving[0])
    return [s for s in moving if (s.kind, s.site) == (best.kind, best.site)]


def wear_of(signals: list[Signal], epochs: int) -> Wear:
    """Log signals of one kind. Where they overlap, the first one counts."""
    raw = signals[0].kind == "acc"
    fs_hz = signals[0].typical_hz if raw else 0
    wear = Wear(epochs, SITE_NUMBERS.get(signals[0].site or "", 0), fs_hz)
    for signal in reversed(signals):
        if raw:
            _add_acceleration(wear, signal, epochs)
        else:
            _add_counts(wear, signal)
    return wear


def _add_acceleration(wear: Wear, signal: Signal, epochs: int) -> None:
    """Uneven samples are filtered as if even, which spares a copy and moves the band but little."""
    fs_hz = signal.typical_hz
    require_g(next(signal.pieces()), fs_hz)
    first = min(epochs, int(signal.start_s // _EPOCH_S))
    end = min(epochs, math.ceil(signal.end_s / _EPOCH_S))
    edges = signal.rows_before(_EPOCH_S * np.arange(first, end + 1, dtype=np.float64))
    found = epochs_of_pieces(signal.pieces(), fs_hz, edges, _EPOCH_S * fs_hz)
    wear.add_movement(first, found.movement_g, found.still, found.clipped)


def _add_counts(wear: Wear, signal: Signal) -> None:
    time_s, longest_s = signal.times_s(), RULES.acc.longest_count_epoch_s
    steps_s = np.diff(time_s)
    row_s = float(np.median(steps_s[steps_s > 0])) if steps_s.any() else math.inf
    if not 0.05 < row_s < 1.01 * longest_s:
        raise Vo2kitError(
            f"The counts come every {row_s:.3g} s, and the daily method takes epochs of 1 to "
            f"{longest_s} s. Export them so, with their times in seconds."
        )
    if np.nanmin(signal.values, initial=0) < 0:
        raise Vo2kitError("Some counts are negative. If they are acceleration, name them acc_x_g.")
    wear.add_counts((time_s, signal.values @ np.ones(3)), row_s)
