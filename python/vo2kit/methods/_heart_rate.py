"""Logs the heart rate, from the best signals that a recording has."""

import numpy as np

from .. import _judges, beats
from .._frontend import raw_heart
from .._judges import Heart
from ..errors import Vo2kitError
from ..models._for_c import SIGNALS
from ..models.shared import RULES
from ..recording import HEART_KINDS, Signal
from ._request import Request
from ._verdict import Verdict, Words, asking

# Beats win a near tie with a device's own heart rate, which is smoothed and late.
_PREFERENCE = {"rr": 1.1, "ecg": 1.15, "hr": 1.0, "ppg": 0.8}
# Over days, a source is not even read if better ones cover this share of its time.
_COVERED = 0.9


def best_heart(request: Request, cell_s: int) -> tuple[Heart, list[Signal]]:
    """Return the log of the most complete kind of signal, and those signals. It may be empty."""
    found, errors = [], []
    for signal in (s for kind in _PREFERENCE for s in request.recording.of_kind(kind)):
        try:
            found.append((_logged(signal, request, cell_s, whole=False), signal))
        except Vo2kitError as error:
            errors.append(error)
    if not found:
        return _none(errors, cell_s), []
    found.sort(key=lambda pair: -pair[0].known_s() * _PREFERENCE[pair[1].kind])
    heart, best = found[0]
    # A device that was stopped and started again leaves its signal in pieces.
    pieces = [pair for pair in found[1:] if pair[1].kind == best.kind != "ppg"]
    for piece, _ in pieces:
        heart = heart.joined(piece)
    used = [best, *(signal for _, signal in pieces)]
    hearts = (signal for signal in request.recording.signals if signal.kind in HEART_KINDS)
    request.passed_over.update(signal for signal in hearts if signal not in used)
    return heart, used


def heart_of_days(request: Request) -> Heart:
    """Fill each epoch from the best source that is sound in it. Days outlast any one strap."""
    heart, errors, most_s = Heart(RULES.epoch_s), [], 0
    for signal in (s for kind in HEART_KINDS for s in request.recording.of_kind(kind)):
        first_s, end_s = (int(min(t, RULES.longest_s)) for t in (signal.start_s, signal.end_s))
        if heart.known_s(True, first_s, end_s) > _COVERED * (end_s - first_s):
            continue
        try:
            own = _logged(signal, request, RULES.epoch_s, whole=True)
        except Vo2kitError as error:
            errors.append(error)
            continue
        # The doubts are those of the source that gives most.
        added_s = heart.joined(own).known_s(True) - heart.known_s(True)
        heart, most_s = heart.joined(own, own if added_s >= most_s else heart), max(most_s, added_s)
    return heart if len(heart) else _none(errors, RULES.epoch_s)


def no_heart(needed_by: str) -> str:
    """Return the message for a recording that has no heart rate."""
    return (
        f"{needed_by} needs the heart rate, and the recording has none. Add a file with hr_bpm, "
        "rr_ms, ecg or ppg."
    )


def _none(errors: list[Vo2kitError], cell_s: int) -> Heart:
    if errors:
        raise errors[0]
    return Heart(cell_s)


def _logged(signal: Signal, request: Request, cell_s: int, *, whole: bool) -> Heart:
    """Return one signal's log, or say why it has none. With `whole`, faults throughout count."""
    if signal.end_s > RULES.longest_s:
        raise Vo2kitError(
            f"The heart rate ends {signal.end_s / 86_400:.0f} days after the recording starts. "
            "Check that all times are in seconds, on one clock."
        )
    if signal.kind == "ppg" and (acc := raw_heart.companion(request.recording, signal)):
        track = raw_heart.tracked(signal, acc)
        middles_s = np.arange(0, round(track.time_s[-1]) + 1, cell_s) + cell_s // 2
        quality = np.interp(middles_s, track.time_s, track.quality)
        heart = Heart.tracked((track.time_s, track.bpm), quality, cell_s)
    else:
        values = signal if signal.kind in ("hr", "rr") else raw_heart.intervals(signal)
        heart = Heart(SIGNALS[signal.kind], (values.times_s(), values.values), cell_s)
    Verdict(
        request, "", _words(signal, cell_s), **_judges.check_heart(asking(request), heart, whole)
    )
    return heart


def _words(signal: Signal, cell_s: int) -> Words:
    def other_unit(_: Verdict) -> str:
        if signal.kind == "rr":
            beats.review_rr(signal.values)  # It raises, with the likely unit.
        usual = np.median(signal.values[(signal.values > 0) & (signal.values != 255)])
        looks_like = "beat intervals in ms (rr_ms)" if usual > 250 else "seconds or Hz"
        return (
            f"The heart rate is about {usual:.4g} bpm, which no heart has. It looks like "
            f"{looks_like}; give beats per minute."
        )

    def row_numbers(_: Verdict) -> str:
        return (
            f"The beat intervals add up to {np.nansum(signal.values[1:]) / 1000:.0f} s, but their "
            f"times rise evenly over {np.ptp(signal.times_s()):.0f} s, as row numbers do. Give the "
            "time at which each interval ends."
        )

    def sparse(_: Verdict) -> str:
        limits = RULES.heart
        longest_s = limits.longest_step_s if cell_s == 1 else limits.longest_sparse_step_s
        step_s = np.median(np.diff(signal.times_s()[signal.values > 0]))
        advice = "Check that its times are in seconds, not ms"
        return (
            f"The heart signal has a value only every {step_s:.3g} s, and this method needs one at "
            f"least every {longest_s if signal.kind == 'hr' else limits.longest_beat_gap_s} s. "
            f"{advice if step_s > 300 else 'Set the device to record every second'}."
        )

    return {
        "heart_unit": other_unit,
        "row_numbers": row_numbers,
        "sparse_heart": sparse,
        "no_beats": lambda _: raw_heart.nothing_found(signal),
        "few_heart_values": "The heart signal has fewer than two valid values. Check the export.",
    }
