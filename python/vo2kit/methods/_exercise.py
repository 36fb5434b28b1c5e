"""Logs a walk, run or ride, for the workout and the level."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _judges, dsp, motion
from .._convert import Floats
from .._frontend.acceleration import RUNNING_HZ, Acceleration, prepare
from ..errors import Vo2kitError
from ..models._for_c import ACTIVITIES, SIGNALS, SPORT_NUMBERS, rider_fields
from ..models._rules import packed
from ..models.shared import RULES
from ..recording import Recording, Signal
from ._heart_rate import best_heart
from ._request import Request, Sensed
from ._verdict import Verdict, Words, asking

EPOCH_S = RULES.epoch_s

_COMMON_HZ = 50
_MOST_STRIDES_MIN = 120


def moves(signal: Signal) -> bool:
    """Tell a speed or a power from the zeros that a device writes when it has no such sensor."""
    return signal.kind in ("speed", "power") and bool((signal.values > 0).any())


def judged(
    judge: Callable[..., dict[str, Any]], request: Request, rules: object, words: Words
) -> Verdict:
    """Log the recording in epochs, and hand it to one of the two judges."""
    if not request.sensed:
        request.sensed.append(_sensed(request))
    recording, (heart, labels, cadences, assumed, unused, _) = request.recording, request.sensed[0]
    request.passed_over.update(request.sensed[0].passed_over)
    # A judge writes in this log, so each has its own.
    log = _judges.Exercise(len(heart))
    for kind in ("speed", "altitude", "grade", "power"):
        signals = [s for s in recording.of_kind(kind) if kind in ("altitude", "grade") or moves(s)]
        log.add_series(SIGNALS[kind], [(s.times_s(), s.values) for s in signals])
    log.add_motion(labels, cadences, bool(unused), assumed)
    sport = SPORT_NUMBERS.get(recording.sport or "", 0)
    rider = rider_fields(request.rider)
    found = judge(asking(request), packed(rules), heart, log, sport, rider, recording.indoor)
    why = " ".join(["An accelerometer could not help to tell the activity.", *unused])
    words = {**_WORDS, **words, "sensor_unused": lambda _: why}
    return Verdict(request, judge.__name__, words, **found)


def _sensed(request: Request) -> Sensed:
    heart, _ = best_heart(request, EPOCH_S)
    sensors, unused = _worn(request.recording)
    assumed = any(acc.site is None for acc in sensors.values())
    labels, cadences = _motion(sensors, len(heart))
    for signal in request.recording.of_kind("cadence"):
        cadences = np.where(np.isnan(cadences), _steps_min(signal, len(heart)), cadences)
    return Sensed(heart, labels, cadences, assumed, unused, frozenset(request.passed_over))


def _worn(recording: Recording) -> tuple[dict[str, Acceleration], list[str]]:
    """Take the first usable sensor of the wrist, the trunk and the leg. Say why others fail."""
    sensors: dict[str, Acceleration] = {}
    unused, least_hz = [], RULES.acc.network_hz
    for signal in sorted(recording.of_kind("acc"), key=lambda signal: signal.site is None):
        site = signal.site or "wrist"
        if motion.SENSOR_OF_SITE[site] in (motion.SENSOR_OF_SITE[taken] for taken in sensors):
            continue
        try:
            if 0 < signal.typical_hz < RULES.acc.rate_slack * least_hz:
                raise Vo2kitError(f"It has {signal.typical_hz:.3g} Hz, and needs {least_hz}.")
            sensors[site] = prepare(signal, coarse_hz=RUNNING_HZ)
        except Vo2kitError as error:
            unused.append(str(error))
    return sensors, unused


def _motion(sensors: dict[str, Acceleration], count: int) -> tuple[list[int], Floats]:
    """Return the network's label and the step rate of each epoch, if there is a sensor."""
    if not sensors or not count:
        return [ACTIVITIES.index("unknown")] * count, np.full(count, np.nan)
    grids = {site: _on_epochs(acc, count) for site, acc in sensors.items()}
    labels = motion.classify_activity(grids, fs_hz=_COMMON_HZ)

    def cadence_steps_min(start_s: float, end_s: float) -> float:
        acc = next((acc for acc in sensors.values() if acc.covers(start_s, end_s)), None)
        return _judges.cadence_steps_min(acc.coarse_between(start_s, end_s)) if acc else np.nan

    cadences = [cadence_steps_min(EPOCH_S * i, EPOCH_S * (i + 1)) for i in range(count)]
    return [ACTIVITIES.index(label) for label in labels], np.array(cadences)


def _steps_min(cadence: Signal, count: int) -> Floats:
    """Return the mean step rate of each epoch. Most devices count strides, and some steps."""
    known = cadence.values > 0
    steps_min = cadence.values[known] * (1 + (cadence.values[known] < _MOST_STRIDES_MIN))
    epochs = (cadence.times_s()[known].astype(np.intp) // EPOCH_S).clip(0, count)
    sums, counts = (np.bincount(epochs, w, count + 1)[:count] for w in (steps_min, None))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _on_epochs(acc: Acceleration, count: int) -> Floats:
    """Return the samples from time 0 at the common rate, with NaN in each epoch that they lack."""
    length = EPOCH_S * _COMMON_HZ
    values_g = dsp.resample(acc.values_g, fs_hz=acc.fs_hz, to_hz=_COMMON_HZ)
    grid_g = np.full((count, length, 3), np.nan, dtype=np.float32)
    for i in range(count):
        if acc.covers(EPOCH_S * i, EPOCH_S * (i + 1)):
            rows = np.arange(length) + (i * length - round(acc.start_s * _COMMON_HZ))
            grid_g[i] = values_g.take(rows, axis=0, mode="clip")
    return grid_g.reshape(-1, 3)


def no_load(needed_by: str) -> str:
    """Return the message for a recording that has neither speed nor power."""
    return (
        f"{needed_by} needs speed or power, and the recording has none above 0. Add a file with "
        "speed_m_s or power_w; indoors, that takes a foot pod or the machine's own log."
    )


def _typical(verdict: Verdict) -> str:
    speeds_m_s = verdict.tables.get("moving_m_s", np.zeros(1))
    return f"The typical speed is {3.6 * np.median(speeds_m_s):.1f} km/h"


_WORDS: Words = {
    "never_together": "The heart rate and the speed or power are never known for the same 10 s. "
    "Check that the files share a clock, and that each has a value at least every minute.",
    "wrist_assumed": "The accelerometer was taken to be on the wrist. If not, give SITE=FILE.",
    "sport_assumed": lambda v, taken: (
        f"{_typical(v)} and no sport is named, so this was taken to be {taken}. If it was not, "
        "give --sport."
    ),
    "too_fast": lambda v: (
        f"{_typical(v)}, too fast for a {v.request.recording.sport}. If this is a ride, give "
        "--sport cycle; if the speed is in km/h, give --unit speed=km/h."
    ),
    "rider_mass": "The cost of cycling needs the person's mass_kg. Give --mass.",
    "power_modelled": "No power was measured, so it is worked out from the speed and the grade. "
    "Wind, drafting or another bicycle (--crr, --cda, --bike-mass) can change it by a third.",
    "indoor_speed": "Indoors, a watch guesses the speed from the swing of the arm, and can be off "
    "by a fifth. A run outdoors, or a table of the belt's own speed, says more.",
    "no_grade": "There is no altitude or grade for most of the way, so the ground was taken to be "
    "level. Climbs make the result too low.",
}
