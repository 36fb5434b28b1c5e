"""Submaximal treadmill running (De Brabandere et al. 2018). See docs/treadmill.md."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _judges, motion
from .._convert import Floats
from .._frontend.acceleration import RUNNING_HZ, Acceleration, prepare
from ..errors import Vo2kitError
from ..models._for_c import SITE_NUMBERS
from ..models._rules import packed
from ..models.debrabandere2018 import RULES
from ..motion import DIRECTIONS, TiltForm
from ..recording import Recording
from ..result import Estimate
from ._heart_rate import best_heart, no_heart
from ._request import Request
from ._verdict import MOST_POINTS, Verdict, Words, asking, sensor_name, site_name

_PUBLISHED = [f"debrabandere2018-{name}" for name in ("f1", "f2", "f4")]
_STAGES = RULES.stages
_RUNNING_CONTACT_MS = (100, 400)
# Tilt correction leaves the level means at zero but for rounding, and that has no useful inverse.
_ZERO_G = 1e-6
_SHOWN_STRIDES_S = 3


def estimate(request: Request) -> Estimate:
    """Find the warm-up and the stages, compute every feature they allow, and apply a model."""
    recording, person = request.recording, request.person
    heart, _ = best_heart(request, cell_s=1)
    sensors = _sensors(recording, request.tilt)
    belt = [next(iter(recording.of_kind(kind)), None) for kind in ("speed", "grade")]
    speed, grade = ((s.times_s(), s.values) if s else None for s in belt)
    found = _judges.treadmill(
        asking(request, *_PUBLISHED),
        packed(RULES),
        heart,
        [sensor.fields() for sensor in sensors.values()],
        speed,
        grade,
        _feature_names(),
    )
    words = {**_WORDS, "clipping": lambda _, site, share: sensors[site].about_clipping(share)}
    verdict = Verdict(request, "treadmill", words, **found)

    spans_s = verdict.columns("stages_s", 2).T.tolist()
    km_h = zip(("female", "male"), RULES.warmup_km_h, strict=True)
    speeds = " or ".join(f"{speed:g}" for sex, speed in km_h if person.sex in (None, sex))
    assumption = f"The warm-up was a run at {speeds} km/h, up a 1 % grade."
    if verdict.facts["last_stage"][0] > 1:
        assumption += (
            f" From stage 2 on, each was {RULES.stage_step_km_h:g} km/h faster than the last."
        )
    personal = {"female": float(person.sex == "female")} if person.sex else {}
    evidence = verdict.heart_evidence()
    for site in verdict.facts.get("lead", ()):
        evidence |= _strides(sensors[site].acc, sum(spans_s[0]) / 2)
    return verdict.estimate(
        assumption,
        features=personal | {"mass_kg": person.mass_kg} | verdict.features,
        segments_s={f"stage{i}" if i else "warmup": tuple(s) for i, s in enumerate(spans_s)},
        evidence=evidence,
    )


@functools.cache
def _feature_names() -> list[str]:
    """Return the published models' three, Weyand's, and the paper's own with their inverses."""
    moments = ("mean_g", "sd_g", "variance_g2", "rms_g", "power_g2")
    sites = ("tibia", "lower_back", "upper_back")
    of_stage = ["hr_bpm", *(f"{s}_{d}_{m}" for s in sites for d in DIRECTIONS for m in moments)]
    own = [f"stage{stage}_{name}" for stage in range(4) for name in of_stage]
    contacts = [f"stage{stage}_contact_time_ms" for stage in range(4)]
    named = ["hr_warmup_bpm", "tibia_variance_g2", "back_ml_rms_g", "weyand_index"]
    return [*named, *contacts, *own, *(f"inverse_{name}" for name in own)]


@dataclass
class _Sensor:
    """Measures the stages that the judge asks for."""

    acc: Acceleration
    tilt: TiltForm
    clipped_at_g: float = field(default=0.0, init=False)

    def fields(self) -> dict[str, Any]:
        return {
            "site": SITE_NUMBERS.get(self.acc.site or "", 0),
            "fs_hz": self.acc.fs_hz,
            "first_s": round(self.acc.start_s),
            "coarse_g": self.acc.coarse_g,
            "measure": self._measure,
        }

    def about_clipping(self, share: float) -> str:
        return (
            f"The {sensor_name(self.fields()['site'])} clipped at {self.clipped_at_g:.3g} g in "
            f"{share:.1%} of samples, which distorts the estimate. Set the sensor to a range of "
            "16 g."
        )

    def _measure(
        self, start_s: int, end_s: int, heading_deg: float | None, checked: bool
    ) -> dict[str, Any]:
        acc, arcsine = self.acc, self.tilt == "arcsine"
        found = {
            "mean_g": [math.nan] * 4,
            "variance_g2": [math.nan] * 4,
            "contact_time_ms": math.nan,
            "missing_share": acc.missing_share(start_s, end_s),
            "clipped_share": 0.0,
            "has_heading": arcsine or heading_deg is not None,
            "upside_down": False,
        }
        if not acc.covers(start_s, end_s):
            return found
        acc_g = acc.measured_between(start_s, end_s)
        moments = motion.stage_features(
            acc_g,
            fs_hz=acc.fs_hz,
            cutoff_hz=RULES.cutoff_hz,
            form=self.tilt,
            heading_deg=0.0 if arcsine else heading_deg or 0.0,
        )
        means_g = (moments[f"{direction}_mean_g"] for direction in DIRECTIONS)
        found["mean_g"] = [0.0 if abs(mean_g) < _ZERO_G else mean_g for mean_g in means_g]
        found["variance_g2"] = [moments[f"{direction}_variance_g2"] for direction in DIRECTIONS]
        found["upside_down"] = bool(
            arcsine and acc.coarse_between(start_s, end_s)[:, 2].mean() <= 0
        )
        if acc.site in ("lower_back", "waist", None):
            times_ms = motion.contact_times_ms(acc_g, fs_hz=acc.fs_hz, form=self.tilt)
            low_ms, high_ms = _RUNNING_CONTACT_MS
            steps_ms = times_ms[(times_ms >= low_ms) & (times_ms <= high_ms)]
            if len(steps_ms) > len(times_ms) / 2:
                found["contact_time_ms"] = float(steps_ms.mean())
        if checked:
            found["clipped_share"], at_g = acc.clipping(start_s, end_s)
            self.clipped_at_g = max(self.clipped_at_g, at_g)
        return found


def _sensors(recording: Recording, tilt: TiltForm) -> dict[int, _Sensor]:
    """Return them by the number of their site."""
    sensors = {}
    for signal in recording.of_kind("acc"):
        if (site := SITE_NUMBERS.get(signal.site or "", 0)) in sensors:
            raise Vo2kitError(
                f"Two accelerometers have the site {signal.site or 'unnamed'}. Give one per site, "
                "as in tibia=FILE lower_back=FILE."
            )
        sensors[site] = _Sensor(prepare(signal, coarse_hz=RUNNING_HZ), tilt)
    return sensors


def _strides(acc: Acceleration, from_s: float) -> dict[str, Floats]:
    first, count = round((from_s - acc.start_s) * acc.fs_hz), round(_SHOWN_STRIDES_S * acc.fs_hz)
    rows = np.arange(first, first + count, -(-count // MOST_POINTS))
    return {
        "strides_time_s": acc.start_s + rows / acc.fs_hz,
        "strides_magnitude_g": motion.magnitude(acc.values_g[rows]),
    }


def _stage(number: int) -> str:
    return f"stage {number}" if number else "the warm-up"


def _fitted_at(verdict: Verdict, site: int) -> str:
    return f"Model {verdict.model.name} was fitted on a sensor at the site {site_name(site)}"


def _running_share(site: int, share: float) -> str:
    return f"The {sensor_name(site)} shows running for only {share:.0%} of the warm-up."


def _speed(stage: int, km_h: float, wanted_km_h: float) -> str:
    return (
        f"{_stage(stage).capitalize()} was at {km_h:.1f} km/h, and the models need {wanted_km_h:g}."
    )


def _nobody_runs(verdict: Verdict) -> str:
    runs = ", ".join(f"{a:.0f} to {b:.0f} s" for a, b in verdict.columns("runs_s", 2).T[:5])
    return f"Nobody runs at {verdict.request.start_s:g} s, only from {runs}. Check --start."


_WORDS: Words = {
    "no_heart": lambda v: no_heart(
        f"Model {v.model.name}" if v.request.model else "The treadmill test"
    ),
    "only_finds_the_run": "The accelerometer served only to find the run: the better model, F4, "
    "needs its site to be the tibia. If it was worn there, give it as tibia=FILE.",
    "no_sensor": lambda v, site: (
        f"{_fitted_at(v, site)}. Give that file as {site_name(site)}=FILE, or drop --model."
    ),
    "stands_in": lambda v, wanted, site: (
        f"{_fitted_at(v, wanted)}, and this one's site is {site_name(site) or 'not named'}."
    ),
    "no_running": lambda _, site: (
        f"The {sensor_name(site)} shows no running: it is still, or moves as in a walk or on a "
        "bicycle. This test needs 4 minutes of running. Check the file, and the site that you "
        "named."
    ),
    "nobody_runs": _nobody_runs,
    "stumbles": lambda _, *found: _running_share(*found),
    "stops": lambda _, *found: (
        f"{_running_share(*found)} Repeat the test without stops or gaps in the signal."
    ),
    "short_run": f"The run lasts {{0}} s from {{1}} s on; the warm-up needs {_STAGES.stage_s} s "
    "without a stop. Record the whole of it, or pass --start if it begins elsewhere.",
    "short_warmup": f"The warm-up lasts {{0}} s, not {_STAGES.stage_s}.",
    "tired": "There are {0} s of running before the warm-up, which starts fresh.",
    "no_rests": lambda _, length_s: (
        f"The run goes on for {length_s / 60:.0f} minutes without the protocol's rests. Its first "
        "4 were used, which holds only if they were at the protocol's speed."
    ),
    "no_stage": lambda v, last, found: (
        f"Model {v.model.name} needs stage {last}, counted in 4 minute runs after the warm-up, and "
        f"only {'the warm-up was' if found == 1 else f'the stages up to {found - 1} were'} found. "
        "Record them all, or drop --model."
    ),
    "starts_high": "The heart rate is already high at its first reading, so the run was taken to "
    "begin there. If it did not, pass --start.",
    "no_rise": "The heart rate never rises and stays up as it does in a 4 minute run. Check that "
    "this is the treadmill test; if it is, pass --start.",
    "falls_early": "The heart rate falls by {0:.0f} bpm before the warm-up's 4 minutes are over. "
    "If the run stopped early, the estimate is too high: repeat it.",
    "leaps": "The heart rate rises by {0:.0f} bpm right after what was taken as the warm-up. If "
    "that was a walk, the estimate is far too high: pass the run's --start.",
    "low_heart": lambda _, stage, bpm: (
        f"The heart rate is {bpm:.0f} bpm at the end of {_stage(stage)}, too low for a run. Check "
        "that it is from this test, and on the same clock."
    ),
    "unsteady": lambda _, stage, before_bpm, last_bpm: (
        f"The heart rate goes from {before_bpm:.0f} to {last_bpm:.0f} bpm in {_stage(stage)}'s "
        "last two minutes. At one speed it would have levelled off."
    ),
    "too_gentle": lambda _, site, wanted, stage: (
        f"The {sensor_name(site)} moves too gently for a run at the site {site_name(wanted)}, in "
        f"{_stage(stage)}. Check where it was worn, and that its range is wide enough; or leave "
        "its file out."
    ),
    "upside_down": lambda _, site: (
        f"The arcsine tilt correction needs z to point up, and the {sensor_name(site)}'s does not. "
        "Drop --tilt: the default works however the sensor is worn."
    ),
    "no_heading": lambda _, site: (
        f"The {sensor_name(site)}'s movement does not show which way is sideways, so its y was "
        "taken to be."
    ),
    "speed_off": lambda _, *found: _speed(*found),
    "other_speed": lambda _, *found: f"{_speed(*found)} Repeat the test at that speed.",
    "other_grade": "The grade was {0:.1f} %, and the models need 1 %.",
}
