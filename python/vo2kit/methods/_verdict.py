"""Asks a judge of the core, and words what it finds."""

import difflib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import models
from .._convert import Floats
from ..errors import Vo2kitError
from ..models import Model
from ..models._for_c import model_fields, person_fields
from ..models.linear import PERSONAL_INPUTS
from ..person import Person
from ..recording import SITES
from ..result import Estimate, EstimateWarning
from ._request import Request

Words = Mapping[str, str | Callable[..., object]]
"""The message of each note that a judge can make, by its key. A string is formatted with the note's
values, and with the `Verdict` as `v`. A function is given the verdict and then the values."""

MOST_POINTS = 3000
"""In a series of the evidence."""


def asking(request: Request, *published: str) -> dict[str, Any]:
    """Return what every judge is told. `published` names the models that it may pick from."""
    return {
        "person": person_fields(request.person),
        "model": request.model and model_fields(request.model),
        "start_s": -1 if request.start_s is None else request.start_s,
        "published": [model_fields(models.get(name)) for name in published],
    }


@dataclass(frozen=True)
class Verdict:
    """What a judge found, and its trace."""

    request: Request
    method: str
    words: Words
    refusals: dict[str, tuple[Any, ...]]
    doubts: list[tuple[str, str, list[Any]]]
    """The code of each warning, and its note's key and values."""
    facts: dict[str, tuple[Any, ...]]
    segments_s: dict[str, tuple[float, float]]
    tables: dict[str, Floats]
    features: dict[str, float]
    label: str
    score: float
    vo2max_ml_kg_min: float
    vo2max_l_min: float
    interval_ml_kg_min: tuple[float, float]

    def __post_init__(self) -> None:
        for key, values in self.refusals.items():
            raise Vo2kitError(self._say(key, values))

    @property
    def person(self) -> Person:
        """Who was tested."""
        return self.request.person

    @property
    def model(self) -> Model:
        """The regression model that the judge took."""
        return self.request.model or models.get(*self.facts["model"])

    @property
    def warnings(self) -> tuple[EstimateWarning, ...]:
        """Each doubt, in words, once."""
        said = (EstimateWarning(code, self._say(key, values)) for code, key, values in self.doubts)
        return tuple(dict.fromkeys(said))

    def columns(self, table: str, count: int) -> Floats:
        """Return the columns of a table of the trace."""
        return self.tables.get(table, np.empty(0)).reshape(-1, count).T

    def heart_evidence(self) -> dict[str, Floats]:
        """Return a test's heart rate each second, if it has one. NaN marks a hole."""
        time_s, bpm = self.columns("heart", 2)[:, :MOST_POINTS]
        return {"heart_time_s": time_s, "heart_rate_bpm": bpm} if len(bpm) else {}

    def estimate(self, assumption: str, **fields: Any) -> Estimate:
        """Return the estimate of a regression model. `fields` go before the verdict's own."""
        model, (widening,) = self.model, self.facts["widening"]
        error = "error published for" if model.published else "model's cross-validated error in"
        about_interval = (
            f"The interval rests on the {error} {model.population}, which is a best case"
            + (f"; the warnings widen it {widening:.1f} times." if widening > 1 else ".")
        )
        return self.own_estimate(
            model=model.name,
            model_features=model.features,
            assumptions=(assumption, about_interval),
            source=model.source,
            **fields,
        )

    def own_estimate(self, **fields: Any) -> Estimate:
        """Return an estimate with the verdict's numbers and warnings."""
        shared = ("method", "vo2max_ml_kg_min", "vo2max_l_min", "interval_ml_kg_min", "warnings")
        own = {name: getattr(self, name) for name in (*shared, "features", "segments_s")}
        own["labels"] = {}
        return Estimate(**(own | fields))

    def _say(self, key: str, values: Iterable[Any]) -> str:
        words = self.words.get(key) or _WORDS[key]
        return (
            words.format(*values, v=self) if isinstance(words, str) else str(words(self, *values))
        )


def site_name(number: int) -> str | None:
    """Return the site that has this number in the core."""
    return SITES[number - 1] if number else None


def sensor_name(number: int) -> str:
    """Return what messages call the accelerometer at a site."""
    site = site_name(number)
    return f"{site.replace('_', ' ')} sensor" if site else "accelerometer"


def _no_feature(verdict: Verdict, name: str) -> str:
    near = difflib.get_close_matches(name, [*verdict.features, *PERSONAL_INPUTS], n=1, cutoff=0.5)
    return (
        f"Model {verdict.model.name} needs the feature {name}, which the {verdict.method} method "
        f"does not give for this recording{f' (the nearest is {near[0]})' if near else ''}. Use "
        "the method and the sensors that the model was fitted with. Its inputs must be named as in "
        f"the features of --json, or be {', '.join(PERSONAL_INPUTS)}."
    )


def _outside_range(_: Verdict, name: str, value: float, low: float, high: float) -> str:
    subject = (
        "The {} is {value:g} {}" if name in PERSONAL_INPUTS else "The feature {n} is {value:.3g}"
    )
    return (
        subject.format(*name.split("_"), n=name, value=value)
        + f", outside the {low:g} to {high:g} for which the model is taken to hold."
    )


def _no_signal_used(verdict: Verdict) -> str:
    if verdict.model.published:
        return (
            "This model uses sex and mass alone, so it is a typical value, not a measurement. Add "
            "the heart rate for an estimate from the run."
        )
    uses = f"Model {verdict.model.name} uses nothing from the recording"
    return f"{uses}, so this is a typical value, not a measurement."


def _lacks(site: int, share: float, start_s: float, end_s: float) -> str:
    return f"The {sensor_name(site)} lacks {share:.0%} of {start_s:.0f} to {end_s:.0f} s"


_FITTED_ON = "the model was fitted on {v.model.population}."
_HEART_GAPS = "The heart rate is missing for {0:.0%} of {1} ({2} to {3} s)."
_CORRECTED = "{0:.0%} of the heart's signal had to be corrected"
_CAUSES = "A dry or loose strap does that, and so does an irregular rhythm."
_TIGHTEN = "Tighten the strap, or use a chest strap"

_WORDS: Words = {
    # A model words its own two refusals, by raising them.
    "details_for_model": lambda v: v.model.personal_inputs(v.person),
    "implausible": lambda v: v.model.predict(v.person, **v.features),
    "no_feature": _no_feature,
    "no_signal_used": _no_signal_used,
    "outside_range": _outside_range,
    "beta_blocker": "Beta blockers hold the heart rate down, so this estimate does not hold and is "
    "likely far too high. Use the squat method, with the sensor at the waist.",
    "patient": f"This person has coronary disease or takes beta blockers, and {_FITTED_ON} The "
    "squat method has a model for such patients, with the sensor at the waist.",
    "no_patient": f"This person has no coronary disease, and {_FITTED_ON}",
    "other_sex": f"This person is {{v.person.sex}}, and {_FITTED_ON}",
    "chosen_group": f"Use this model only for someone known to fit its group: {_FITTED_ON} Its "
    "published error does not hold for a stranger, so the interval uses a larger one.",
    "age_unknown": f"No age was given (--age), and {_FITTED_ON}",
    "heart_gaps": _HEART_GAPS,
    "heart_missing": f"{_HEART_GAPS} Check the strap, and that the files share a clock.",
    "frozen": "The heart rate stops dead at {0:.0f} bpm from {1} to {2} s, which reaches into {3}. "
    "A strap that loses contact repeats its last reading; if that is what happened, record the "
    "test again.",
    "corrected": f"{_CORRECTED}. {_CAUSES}",
    "mostly_faults": f"{_CORRECTED}, too much to trust. {_CAUSES} Record the test again.",
    "bare_ppg": "The heart rate comes from a PPG alone, in which steps can pass for beats. Add the "
    "same device's acceleration, or use a chest strap.",
    "faint_pulse": f"The PPG's pulse barely shows in {{0}} (quality {{1:.2f}} of 1). {_TIGHTEN}.",
    "hidden_pulse": f"Motion hides the PPG's pulse in {{0}}. {_TIGHTEN}, and record again.",
    "sensor_gaps": lambda _, *where: f"{_lacks(*where)}.",
    "sensor_missing": lambda _, *where: (
        f"{_lacks(*where)}, which the model measures. Record the test again."
    ),
    "low_rate": lambda _, site, fs_hz, least_hz: (
        f"The {sensor_name(site)} was sampled at {fs_hz:.4g} Hz, and the model is only known to "
        f"hold from {least_hz:g} Hz up. Record at a higher rate if you can."
    ),
}
