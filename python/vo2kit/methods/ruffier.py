"""The Ruffier-Dickson squat test, from the heart (Sartor et al. 2016). See docs/ruffier.md."""

from collections.abc import Callable

import numpy as np

from .. import _judges, beats
from .._convert import Floats
from ..models._rules import packed
from ..models.sartor2016 import RULES
from ..recording import Signal
from ..result import Estimate
from ._heart_rate import best_heart, no_heart
from ._request import Request
from ._verdict import Verdict, Words, asking


def estimate(request: Request) -> Estimate:
    """Find the three phases, compute the heart rate's features, and apply a model."""
    heart, signals = best_heart(request, cell_s=1)
    found = _judges.ruffier(asking(request, "sartor2016-3", "sartor2016-2"), packed(RULES), heart)
    verdict = Verdict(request, "ruffier", _WORDS, **found)
    rest_s, _, recovery_s = verdict.segments_s.values()
    return verdict.estimate(
        f"There were 30 squats in {RULES.squats_s} s, with rest and recovery lying down.",
        labels={"rdi_class": verdict.label} if verdict.label else {},
        evidence=verdict.heart_evidence()
        | _recovery_curves(verdict.features, recovery_s)
        | _corrected_beats(signals, rest_s[0], recovery_s[1]),
    )


def rdi_class(index: float) -> str:
    """Return "good", "fair" or "poor" for a Ruffier-Dickson index."""
    return _judges.ruffier_class(packed(RULES), index)


def _recovery_curves(found: dict[str, float], recovery_s: tuple[float, float]) -> dict[str, Floats]:
    if "recovery_intercept_bpm" not in found:
        return {}
    t = np.arange(recovery_s[1] - recovery_s[0])
    fall = np.exp(found["recovery_exponential_rate_1_s"] * t)
    return {
        "recovery_time_s": recovery_s[0] + t,
        "recovery_line_bpm": found["recovery_intercept_bpm"] + found["recovery_slope_bpm_s"] * t,
        "recovery_exponential_bpm": found["recovery_exponential_bpm"] * fall,
    }


def _corrected_beats(signals: list[Signal], start_s: float, end_s: float) -> dict[str, Floats]:
    """Return when each recorded interval that was mended ends, and the rate that it stood for."""
    if [signal.kind for signal in signals] != ["rr"]:
        return {}
    rr_ms, time_s = signals[0].values, signals[0].times_s()
    review = beats.review_rr(rr_ms)
    summed_s = Signal("rr", rr_ms).times_s()
    same_end = np.minimum(np.searchsorted(review.time_s, summed_s - 1e-3), len(review.time_s) - 1)
    mended = (abs(review.rr_ms[same_end] - rr_ms) > 1) & (rr_ms > 0)
    shown = mended & (time_s >= start_s) & (time_s <= end_s)
    return {"corrected_time_s": time_s[shown], "corrected_raw_bpm": 60_000 / rr_ms[shown]}


def _not_the_test(finding: str) -> Callable[[Verdict], str]:
    return lambda v: (
        f"{finding} This test is 5 minutes lying down, 30 squats in 45 s, and 3 minutes lying "
        "down. "
        + (
            "If the file holds that, pass --start."
            if v.request.start_s is None
            else "Check --start."
        )
    )


_ENDS_EARLY = (
    f"The recording ends {{0}} s into the recovery, which should last {RULES.recovery_s} s"
)

_WORDS: Words = {
    "no_heart": no_heart("The Ruffier test"),
    "no_rise": _not_the_test("The heart rate does not rise from rest as it does in squats."),
    "no_fall": _not_the_test("The heart rate rises, but no recovery follows."),
    "other_shape": _not_the_test("The heart rate lacks the shape of a short effort."),
    "no_rest": f"The recording has {{0}} s of rest before the effort; this test needs "
    f"{RULES.rest_s} s, lying down. Start recording as the person lies down.",
    "short_rest": f"The rest lasts {{0}} s, not {RULES.rest_s}, so the heart may not have settled.",
    "no_recovery": f"{_ENDS_EARLY}. Keep recording for 3 minutes after the last squat.",
    "short_recovery": f"{_ENDS_EARLY}; only the index can be used.",
    "no_index": "The heart rate is missing where the index is read: 3:45 to 4:00 of the rest, or 0 "
    "to 15 s or 60 to 75 s of the recovery. Use model sartor2016-3, or record the test again.",
    "small_rise": "The heart rate rises by only {0:.0f} bpm, and 30 squats raise it by about 60.",
    "small_fall": "The heart rate rises by {0:.0f} bpm and falls by only {1:.0f}, unlike that of "
    "someone who lies down again.",
    "fast_at_rest": "The heart rate at rest is {0:.0f} bpm, which is fast for someone lying down.",
    "effort_length": f"The heart rate shows an effort much {{0}} than {RULES.squats_s} s.",
    "other_effort": "There is another effort at about {0} s. The one at {1} s was taken as the "
    "squats; --start picks.",
    "not_lying": "Around the effort at {0} s the heart rate is about {1:.0f} bpm and swings by "
    "{2:.0f}, which is not someone lying at rest. The person must lie still for 5 minutes before "
    "the squats and 3 after. If they did, elsewhere in the file, pass --start.",
    "restless": "The heart rate swings by {0:.0f} bpm while the person should lie still.",
    "long_recording": lambda _, length_s, squat_s: (
        f"The recording lasts {length_s / 60:.0f} minutes, and any brief effort can look like the "
        f"squats. They were taken to begin at {squat_s} s; confirm that with --start."
    ),
}
