"""VO2max from an ordinary run, brisk walk or ride. See docs/workout.md."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import _judges
from .._convert import Floats
from .._epochs import run_edges
from .._sports import covered
from ..models import Model
from ..models.linear import PERSONAL_INPUTS
from ..models.oxygen_cost import REST_ML_KG_MIN
from ..models.workout import MODELS, RULES, SOURCE, Workout
from ..person import Person
from ..result import Estimate
from ._exercise import EPOCH_S, judged, no_load
from ._heart_rate import no_heart
from ._request import Request
from ._verdict import Verdict, Words

# By the number of the judge's verdict on an epoch. 0 is used.
_HEART_FAULT = 4
_LEFT_OUT = {
    1: "without a heart rate, speed or power",
    2: "of standing or coasting",
    3: "of descent",
    _HEART_FAULT: "with a heart rate that cannot be right, as when a watch locks on to the steps",
    5: "in which the heart was still catching up with the load",
    6: "too easy to tell anything",
}


def estimate(request: Request) -> Estimate:
    """Extend the line of oxygen cost on heart rate to the maximum, and weigh it with a prior."""
    rules = _for_person(request.workout_rules, request.person)
    verdict = judged(_judges.workout, request, rules, _WORDS)
    evidence = _evidence(verdict)
    used_s = (EPOCH_S * run_edges(evidence["used"] > 0).astype(np.float64)).tolist()
    fields = {
        "labels": {
            "activity": verdict.label,
            "activity_source": verdict.facts["activity_source"][0],
        },
        "segments_s": {f"part{i + 1}": tuple(span_s) for i, span_s in enumerate(used_s)},
        "evidence": evidence,
    }
    if request.model is not None:
        return verdict.estimate(_about_heart_limits(verdict), **fields)
    assumptions = (*_about_shares(verdict), _about_heart_limits(verdict))
    return verdict.own_estimate(model=rules.name, assumptions=assumptions, source=SOURCE, **fields)


def rules_of(choice: object, fitted: Model | None) -> Workout:
    """Return the constants that `model=` names, or those whose features a fitted model takes."""
    if isinstance(choice, Workout):
        return choice
    return MODELS.get(fitted.workout_model if fitted else str(choice), RULES)


def _for_person(rules: Workout, person: Person) -> Workout:
    """A watch's setting is no surer than a rate that we assume."""
    if not person.hr_from_settings:
        return rules
    errors = replace(
        rules.errors,
        hr_max_given_bpm=rules.errors.hr_max_assumed_bpm,
        hr_rest_given_bpm=rules.errors.hr_rest_assumed_bpm,
    )
    return replace(rules, errors=errors)


def _evidence(verdict: Verdict) -> dict[str, Floats]:
    found = verdict.features
    _, hr_bpm, without_drift_bpm, cost = verdict.columns("epochs", 4)
    epochs, shares = verdict.columns("used", 2)
    weight = np.bincount(epochs.astype(int), shares, len(hr_bpm))
    costs = [REST_ML_KG_MIN, found["mean_cost_ml_kg_min"], found["line_ml_kg_min"]]
    return {
        **covered(verdict.request.recording),
        "time_s": EPOCH_S * np.arange(len(hr_bpm), dtype=np.float64),
        "hr_bpm": hr_bpm,
        "hr_without_drift_bpm": without_drift_bpm,
        "cost_ml_kg_min": cost,
        "used": (weight > 0).astype(np.float64),
        "weight": weight / weight.sum(),
        "line_hr_bpm": np.array([found["hr_rest_bpm"], found["mean_hr_bpm"], found["hr_max_bpm"]]),
        "line_ml_kg_min": np.array(costs),
    }


def _about_shares(verdict: Verdict) -> Iterator[str]:
    rated = "an assumed" if verdict.person.activity_rating is None else "the"
    yield (
        "The recording alone gives {recording_ml_kg_min:.1f} and counts for {recording_share:.0%}. "
        "The other {prior_share:.0%} is a prior of {prior_ml_kg_min:.1f}, from age, sex, body size "
        "and {rated} activity rating of {activity_rating:g} (--activity-rating)."
    ).format(rated=rated, **verdict.features)
    if share := verdict.features["effort_share"]:
        yield f"Of the recording's value, {share:.0%} is from its hardest minutes."
    if "floored" in verdict.facts:
        yield "Their mean was raised to the least that this effort takes to keep up."


def _about_heart_limits(verdict: Verdict) -> str:
    person, found = verdict.person, verdict.features
    origin = "as given" if person.hr_max_bpm else "assumed from the age (--hr-max)"
    of_rest = "as given" if person.hr_rest_bpm else "assumed (--hr-rest)"
    if "maximum_raised" in verdict.facts:
        origin = f"the highest held for {RULES.parts.peak_s:g} s here (--hr-max)"
    if (effect := found["hr_max_effect_ml_kg_min"]) and not verdict.request.model:
        origin += f"; 10 bpm more would add {effect:.1f} ml/kg/min"
    return (
        f"The maximum heart rate is {found['hr_max_bpm']:.0f} bpm, {origin}. The resting rate is "
        f"{found['hr_rest_bpm']:.0f} bpm, {of_rest}."
    )


def _details_for_prior(verdict: Verdict) -> str:
    missing = {f: flag for f, flag in PERSONAL_INPUTS.values() if not getattr(verdict.person, f)}
    names = ", ".join(field.partition("_")[0] for field in missing)
    return f"The workout method needs the person's {names}. Give {', '.join(missing.values())}."


def _no_effort(verdict: Verdict) -> str:
    verdicts = verdict.columns("epochs", 4)[0]
    spent_s = {why: EPOCH_S * int((verdicts == number).sum()) for number, why in _LEFT_OUT.items()}
    spent = [f"{s} s {why}" for why, s in sorted(spent_s.items(), key=lambda p: -p[1]) if s]
    return (
        f"The recording has no usable effort. Of its {EPOCH_S * len(verdicts)} s, there are "
        f"{'; '.join(spent)}. Record at least {RULES.parts.least_effort_s / 60 + 1:.0f} minutes of "
        "steady running or cycling, or 5 of brisk walking, on level or rising ground."
    )


def _heart_fault(verdict: Verdict) -> str:
    verdicts, hr_bpm, *_ = verdict.columns("epochs", 4)
    faulty = np.flatnonzero(verdicts == _HEART_FAULT)
    usual_bpm, (low, high) = np.median(hr_bpm[faulty]), RULES.faults.cadence_steps_min
    cause = "a spike or a loose sensor"
    if usual_bpm > (verdict.person.hr_max_bpm or np.inf) + RULES.faults.above_max_bpm:
        cause = "a sensor's fault, unless the maximum heart rate that was given is too low"
    elif low <= usual_bpm <= high:
        cause = "a cadence lock, in which a watch counts steps for beats"
    return (
        f"For {EPOCH_S * len(faulty)} s from {EPOCH_S * faulty[0]} s on, the heart rate is near "
        f"{usual_bpm:.0f} bpm, which the load does not explain. That was left out. It looks like "
        f"{cause}."
    )


def _outside_prior(_: Verdict, bmi: float) -> str:
    prior = RULES.prior
    return (
        "The prior and the oxygen costs are those of people aged {:g} to {:g} with a body mass "
        "index of {:g} to {:g}, and this person is not.".format(*prior.age_years, *prior.bmi)
        + (bmi > prior.bmi[1]) * " If the mass was given in pounds, multiply it by 0.454."
    )


_NOT_FOLLOWING = "The heart rate does not follow the load, as in a cadence lock or a frozen strap."

_WORDS: Words = {
    "no_load": no_load("The workout method"),
    "no_heart": no_heart("The workout method"),
    "details_for_prior": _details_for_prior,
    "maximum_on_beta_blockers": "Beta blockers hold the heart rate down, so no maximum can be "
    "assumed. Give the one measured on the same dose as --hr-max, or use the squat method.",
    "no_reserve": "The heart rate would span only {0:.0f} to {1:.0f} bpm. Check --hr-rest and "
    "--hr-max.",
    "no_effort": _no_effort,
    "implausible_workout": "This workout implies {0:.0f} ml/kg/min, which is not humanly possible. "
    "Check --sport, the mass, and the units of the speed and the power.",
    "heart_fault": _heart_fault,
    "missing": "The heart rate, speed or power is missing for {0:.0%} of the effort.",
    "dead_flat": f"{_NOT_FOLLOWING} Record it again, with a chest strap if you can.",
    "not_following": f"{_NOT_FOLLOWING} Wind or unrecorded hills do that too.",
    "above_given": f"The heart rate stays at {{0:.0f}} bpm for {RULES.parts.peak_s:g} s, above the "
    "maximum that was given, {v.person.hr_max_bpm:.0f}. The higher one was used.",
    "outside_prior": _outside_prior,
    "same_dose": "On beta blockers this holds only if --hr-max was measured on the same dose.",
    "healthy_prior": "The prior is that of healthy adults, and likely too high in coronary "
    "disease.",
    "mostly_prior": "Only {0:.0%} of this estimate comes from the recording; the rest is what is "
    "typical of such a person. A longer, harder and steadier effort would say more.",
    "unlike_prior": "The recording gives {0:.0f} ml/kg/min, where {1:.0f} is typical of such a "
    "person. Either this is an unusual person, and the estimate is too near the typical, or the "
    "sport, a sensor or the maximum heart rate is wrong.",
}
