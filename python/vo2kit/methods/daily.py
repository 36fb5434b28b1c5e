"""Days of wrist movement and heart rate (Bonomi et al. 2020). See docs/daily.md."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from .. import _judges
from .._convert import Floats
from .._frontend.wear import wear_of, wrist_signals
from ..errors import Vo2kitError
from ..models._rules import packed
from ..models.bonomi2020 import CLASSES, RULES, basal_cal_min
from ..models.shared import RULES as SHARED
from ..result import Estimate
from ._heart_rate import heart_of_days, no_heart
from ._request import Request
from ._verdict import Verdict, Words, asking, site_name

_DAY_S = 86_400
_EVIDENCE_S = 300
_ENOUGH_HOURS = RULES.enough_s // 3600


@dataclass(frozen=True)
class Day:
    """One day's part of the result."""

    day: int
    """From 1. Days change at midnight on the recording's clock, or every 24 h if it has no date."""
    date: str | None
    valid_hours: float
    vo2max_ml_kg_min: float | None
    """None for a day with too little data."""
    shares: dict[str, float]
    tee_pulse_cal_beat: float | None


@dataclass(frozen=True, kw_only=True)
class DailyEstimate(Estimate):
    """An estimate from daily life, with a value for each day."""

    days: tuple[Day, ...] = field(repr=False)


def estimate(request: Request) -> DailyEstimate:
    """Sort the waking windows into three classes, and average each one's own equation."""
    recording, calibration = request.recording, request.daily.loaded_calibration()
    basal_cal_min(request.person)
    signals, heart = wrist_signals(recording), heart_of_days(request)
    if not len(heart):
        raise Vo2kitError(no_heart("The daily method"))
    start = recording.start
    first_s = 3600 * start.hour + 60 * start.minute + start.second if start else 0
    midnights_s = range(-first_s, SHARED.epoch_s * len(heart) + _DAY_S, _DAY_S)
    found, *days = _judges.daily(
        asking(request, "bonomi2020"),
        packed(RULES),
        heart,
        wear_of(signals, len(heart)),
        vars(calibration),
        int(request.daily.step_s),
        recording.duration_s,
        [math.ceil(s / SHARED.epoch_s) for s in midnights_s],
    )
    verdict = Verdict(request, "daily", {**_WORDS, "rebuilt": _rebuilt(signals[0].kind)}, **found)
    valid_s = verdict.tables["valid_s"]
    result = verdict.estimate(
        "These were ordinary days, without illness, heat or drugs that move the pulse.",
        labels={"calibration": calibration.name, "movement": signals[0].kind},
        segments_s={"valid": (float(valid_s[0]), float(valid_s[-1] + SHARED.epoch_s))},
        evidence=_evidence(verdict, first_s),
    )
    last = int(valid_s[-1] + first_s) // _DAY_S
    return DailyEstimate(**vars(result), days=tuple(_days(days[: last + 1], start)))


def _days(days: list[dict[str, Any]], start: datetime | None) -> Iterator[Day]:
    for i, found in enumerate(days):
        features = found["features"]
        parts = [features.get(f"{name}_weighted_cal_beat", 0.0) for name in CLASSES]
        yield Day(
            day=i + 1,
            date=(start + timedelta(days=i)).date().isoformat() if start else None,
            valid_hours=features["valid_hours"],
            vo2max_ml_kg_min=None if found["refusals"] else found["vo2max_ml_kg_min"],
            shares={name: features.get(f"{name}_share", 0.0) for name in CLASSES},
            tee_pulse_cal_beat=sum(parts) or None,
        )


def _evidence(verdict: Verdict, first_s: float) -> dict[str, Floats]:
    """Return each 5 minutes' commonest class and mean TEE-pulse, timed from the first midnight."""
    time_s, classes, tee_pulse_cal_beat = verdict.columns("windows", 3)
    spans = (time_s + first_s).astype(np.int64) // _EVIDENCE_S
    cells = spans * len(CLASSES) + classes.astype(np.int64)
    counts = np.bincount(cells, minlength=(spans[-1] + 1) * len(CLASSES)).reshape(-1, len(CLASSES))
    seen = np.flatnonzero(counts.any(axis=1))
    totals = np.bincount(spans, tee_pulse_cal_beat)
    return {
        "clock_s": seen * float(_EVIDENCE_S),
        "class": counts[seen].argmax(axis=1).astype(np.float64),
        "tee_pulse_cal_beat": totals[seen] / counts[seen].sum(axis=1),
    }


def _rebuilt(kind: str) -> str:
    converted = ", and so is the step from ActiGraph counts" * (kind == "counts")
    return (
        "The paper prints neither its count scale nor its thresholds. Those used here are rebuilt "
        f"from its averages and public data{converted}; nobody has checked them against a measured "
        "VO2max. --calibration takes your own."
    )


def _few_minutes(verdict: Verdict) -> str:
    causes = {
        "non_wear": "not worn, or without any movement",
        "sleep": "asleep",
        "no_heart_rate": "without a sound heart rate",
        "missing": "without both signals",
    }
    minutes = {name: 60 * verdict.features[f"{name}_hours"] for name in ("valid", *causes)}
    lost = [f"{minutes[name]:.0f} {words}" for name, words in causes.items() if minutes[name] >= 1]
    return (
        f"The recording has {int(minutes['valid'])} valid minutes"
        + (f" ({'; '.join(lost)})" if lost else "")
        + f". The daily method needs {RULES.least_s // 60}, and {_ENOUGH_HOURS} hours for a fair "
        "estimate. Record for several days, with both signals on one clock."
    )


_WORDS: Words = {
    "few_minutes": _few_minutes,
    "rare_class": lambda v, number: (
        f"Model {v.model.name} uses the {CLASSES[number]} windows alone, and there are under "
        f"{RULES.least_class_s // 60} minutes of them. Drop --model."
    ),
    "short_wear": lambda _, hours: (
        f"There are {math.floor(10 * hours) / 10:.1f} valid hours, and the method asks for "
        f"{_ENOUGH_HOURS}. One day's stress or coffee weighs more in so few: record for longer."
    ),
    "unusual_days": lambda _, share, number: (
        f"{share:.0%} of the time is in the class {CLASSES[number]!r}, where the paper's days had "
        "about a third in each. Record whole, ordinary days."
    ),
    "wrist_assumed": "The sensor's site was not named, so it was taken to be the wrist. If it was, "
    "give the file as wrist=FILE.",
    "other_site": lambda _, site: (
        f"The sensor's site is the {site_name(site)}, which moves quite unlike the wrist that the "
        "method is made for, so the estimate may be far off. Record at the wrist."
    ),
    "slow_wrist": "The wrist was sampled at {0:.4g} Hz, and the paper's at 20. Record at a higher "
    "rate if you can.",
    "clipping": "The sensor clips in {0:.0%} of the valid time's 10 s spans, which makes the "
    "estimate too low. Set it to a range of 8 g.",
    "missing": "The heart rate is missing or unsound for {0:.0%} of the waking time. If that was "
    "the active time, the estimate is off. Check the sensor's contact.",
    "flat_heart": "The heart rate stays at {0:.0f} bpm, as no heart does. Check that the sensor "
    "measured it.",
}
