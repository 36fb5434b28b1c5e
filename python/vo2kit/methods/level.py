"""The fitness level of any walk, run or ride (Smisek et al.). See docs/level.md."""

import numpy as np

from .. import _judges
from ..models._for_c import ACTIVITIES
from ..models.smisek import RULES, SOURCE
from ..result import FitnessLevel, Timeline
from ._exercise import EPOCH_S, judged, no_load
from ._heart_rate import no_heart
from ._request import Request
from ._verdict import Verdict, Words


def estimate(request: Request) -> FitnessLevel:
    """Set each 10 s of exertion against the heart's response, and take the median."""
    verdict, person = judged(_judges.level, request, RULES, _WORDS), request.person
    by_age = "220 less the age" if person.age_years else "for want of an age"
    return FitnessLevel(
        method="level",
        model=RULES.name,
        score=verdict.score,
        label=verdict.label,
        warnings=verdict.warnings,
        features=verdict.features,
        labels={"activity_source": verdict.facts["activity_source"][0]},
        assumptions=(
            f"The maximum heart rate is {verdict.features['hr_max_bpm']:.0f} bpm, "
            f"{'as given' if person.hr_max_bpm else by_age}.",
            "The level is a rank, not a VO2max: it correlated 0.76 with measured fitness classes "
            "in 27 people.",
        ),
        source=SOURCE,
        timeline=_timeline(verdict),
    )


def _timeline(verdict: Verdict) -> Timeline:
    names = ("speed_m_s", "grade_pct", "power_w", "met", "hr_bpm", "exertion", "response", "level")
    activity, *columns = verdict.columns("epochs", 1 + len(names)).round(5)
    series = dict(zip(names, columns, strict=True))
    return Timeline(
        time_s=EPOCH_S * np.arange(len(activity), dtype=np.float64),
        activity=np.array(ACTIVITIES)[activity.astype(int)],
        used=np.isfinite(series["level"]) & (series["exertion"] >= verdict.facts["least_exertion"]),
        **series,
    )


_WORDS: Words = {
    "no_load": no_load("The fitness level"),
    "no_heart": no_heart("The fitness level"),
    "too_little": "The recording has {0} s of walking, running or cycling with a heart rate and "
    f"off descents; the fitness level needs {RULES.least_s} s. Record a longer outing.",
    "too_many_met": "This effort averages {0:.0f} MET, which is not humanly possible. Check "
    "--sport, the mass, and the units of the speed and the power.",
    "missing": "The heart rate is missing for {0:.0%} of the movement.",
    "short": "Only {0} s of movement count, too few for the heart rate to settle.",
    "low_effort": "Most of the recording is rest, at which nobody can score above normal.",
    "age_unknown": "No age was given (--age), so the maximum heart rate was taken to be "
    f"{RULES.hr_max_without_age_bpm:.0f} bpm.",
    "child": "The oxygen costs and the levels are those of adults, and this is a child.",
    "beta_blocker": "Beta blockers hold the heart rate down, so this level is likely far too high.",
}
