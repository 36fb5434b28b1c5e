"""45 seconds of squats, from an accelerometer alone (Papini et al. 2017). See docs/squat.md."""

import math

import numpy as np

from .. import _judges, dsp, motion
from .._convert import Floats
from .._frontend.acceleration import Acceleration, prepare
from ..errors import Vo2kitError
from ..models._for_c import SITE_NUMBERS
from ..models._rules import packed
from ..models.papini2017 import RULES
from ..recording import Signal
from ..result import Estimate
from ._request import Request
from ._verdict import Verdict, Words, asking, sensor_name, site_name

_RATE_HZ = 20
_SHOWN_MARGIN_S = 5


def estimate(request: Request) -> Estimate:
    """Find the squats, correlate an early window with a late one, and apply a model."""
    acc = prepare(_sensor(request), coarse_hz=_RATE_HZ)
    found = _judges.squat(
        asking(request, "papini2017-1a", "papini2017-2"),
        packed(RULES),
        SITE_NUMBERS.get(acc.site or "", 0),
        acc.fs_hz,
        acc.start_s,
        acc.coarse_g,
        [
            acc.missing_share(s, s + 1)
            for s in acc.start_s + np.arange(len(acc.coarse_g) // _RATE_HZ)
        ],
    )
    magnitude_g = motion.magnitude(np.clip(acc.coarse_g, -RULES.clip_g, RULES.clip_g))
    words = {**_WORDS, "other_scale": lambda _: _other_scale(magnitude_g)}
    verdict = Verdict(request, "squat", words, **found)
    return verdict.estimate(
        "The knees bent to 90 degrees, with the arms held out in front.",
        evidence=_evidence(verdict, acc, magnitude_g),
    )


def _sensor(request: Request) -> Signal:
    signals, person = request.recording.of_kind("acc"), request.person
    if not signals:
        raise Vo2kitError(
            "The squat test needs acceleration, and the recording has none. With a heart rate "
            "alone, use the ruffier method."
        )
    for_patient = "waist" if person.coronary_disease or person.beta_blocker else None
    wanted = request.model.site if request.model else for_patient
    preferred = filter(None, (wanted, "wrist", "waist", "lower_back"))
    return next((s for site in preferred for s in signals if s.site == site), signals[0])


def _evidence(verdict: Verdict, acc: Acceleration, magnitude_g: Floats) -> dict[str, Floats]:
    """Return the magnitude around the squats, its two filtered windows, and their correlation."""
    start_s, end_s = verdict.segments_s["squats"]
    time_s = acc.start_s + np.arange(len(magnitude_g)) / _RATE_HZ
    shown = (time_s >= start_s - _SHOWN_MARGIN_S) & (time_s < end_s + _SHOWN_MARGIN_S)
    series = {"signal_time_s": time_s[shown], "signal_magnitude_g": magnitude_g[shown]}
    windows = zip(("first_window", "second_window"), verdict.columns("windows", 2), strict=True)
    for name, window_g in windows:
        series[f"{name}_time_s"] = verdict.segments_s[name][0] + np.arange(len(window_g)) / _RATE_HZ
        series[f"{name}_g"] = window_g
    early_g, late_g = series["first_window_g"], series["second_window_g"]
    series["correlation_lag_s"] = np.arange(1 - len(late_g), len(early_g)) / _RATE_HZ
    series["correlation_g2"] = dsp.cross_correlate(early_g, late_g)
    return series


def _other_scale(magnitude_g: Floats) -> str:
    return (
        f"The acceleration is usually {np.median(magnitude_g):.2g} g, where gravity is 1. Check "
        "that it was converted with the range that the sensor was set to."
    )


def _effect(verdict: Verdict, bias: str) -> str:
    """Say what a fault does. Only of the published models is it known that more R reads higher."""
    return f"makes the estimate too {bias}" if verdict.model.published else "distorts the estimate"


def _tempo(verdict: Verdict, tempo_bpm: float, error: float) -> str:
    speed, bias = ("fast", "high") if error > 0 else ("slow", "low")
    return (
        f"The tempo was {tempo_bpm:.0f} beats a minute, {abs(error):.0%} too {speed}, which "
        f"{_effect(verdict, bias)}. Use a metronome at {RULES.tempo_bpm:g}: one beat each way."
    )


_FOUR_TIMES = "The wrist's signal is about four times the waist's"

_WORDS: Words = {
    "no_squats": lambda _, site: (
        f"The {sensor_name(site)} shows no squats: it is still, or moves in another way, such as "
        f"walking. This test needs {RULES.squats} squats in 45 s, with the sensor on the wrist or "
        "at the waist."
    ),
    "elsewhere": "Nobody squats at {v.request.start_s:g} s, only from {0:.0f} to {1:.0f} s. Check "
    "--start.",
    "other_start": "The squats seem to begin at {0:.0f} s, not at {v.request.start_s:g}.",
    "ends_early": "The recording ends {0:.0f} s after the given start, and this test measures up "
    "to 40 s. Check --start.",
    "not_seen": "The movement from {v.request.start_s:g} s on does not look like 45 s of squats. "
    "It was measured as if it were; check the file and --start.",
    "like_steps": "The movement is shallow and repeats twice in each squat, as a slow walk does. "
    "The estimate holds only if these were squats.",
    "several_sets": "There are {0} sets of squats. The first was used; --start picks.",
    "too_short": lambda _, length_s, start_s: (
        f"The squats last {math.floor(length_s)} s, from {start_s:.0f} s on; this test needs 45 s "
        "without a pause, and measures up to 40 s. Repeat it to a metronome at "
        f"{RULES.tempo_bpm:g} beats a minute."
    ),
    "too_long": "The movement repeats for {0:.0f} s, so it is not this test's 45 s of squats. "
    "Check the file.",
    "pause": lambda v, start_s, end_s: (
        f"The squats pause between {start_s:.0f} and {end_s:.0f} s, where they are measured, which "
        f"{_effect(v, 'low')}. Repeat the test without a stop."
    ),
    "tempo": _tempo,
    "count": f"There were {{0}} squats, and the test has {RULES.squats}.",
    "model_without_site": "Model {v.model.name} does not say where its sensor was worn, so that "
    f"could not be checked. {_FOUR_TIMES}: fit it with --site.",
    "site_assumed": "The sensor's site was not named, so it was taken to be the {v.model.site}. "
    "The result depends on it: give the file as wrist=FILE or waist=FILE.",
    "other_site": lambda v, site: (
        f"The sensor's site is the {site_name(site)}, and model {v.model.name} was fitted at the "
        f"{v.model.site}. {_FOUR_TIMES}, so the estimate may be far off. Repeat the test with the "
        f"sensor at the {v.model.site}."
    ),
}
