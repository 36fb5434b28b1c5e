"""Measures the level and workout methods against measured oxygen uptake."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

import vo2kit
from scoring import markdown_table
from vo2kit import Person, Recording, Rider, Signal, Vo2kitError
from vo2kit._convert import Floats
from vo2kit.models import workout as model
from vo2kit.models.oxygen_cost import REST_ML_KG_MIN

# WEEE's files are six stages of about 300 rows, without the breaks between them, so its clock
# drifts from the study's notes. These rows are inside a stage in every file that is whole.
_SITTING_ROWS = slice(120, 280)
_TREADMILL_ROWS = {1: slice(1290, 1400), 2: slice(1590, 1700)}
_WHOLE_ROWS = 1700
# The study's notes report lost oxygen data, a leaking mask or a restart for these.
_WEEE_FAULTY = ("P03", "P06", "P11", "P12", "P16")
_RUN_FROM_KM_H = 7.2


@dataclass(frozen=True)
class Stage:
    """Someone's measured uptake at a steady speed, which is 0 for sitting."""

    who: str
    speed_km_h: float
    ml_kg_min: float

    @property
    def activity(self) -> str:
        return "run" if self.speed_km_h >= _RUN_FROM_KM_H else "walk" if self.speed_km_h else "rest"


@dataclass(frozen=True)
class CycleTest:
    """A graded test to exhaustion, with its measured uptake each second."""

    recording: Recording
    person: Person
    ml_kg_min: Floats
    power_w: Floats

    @property
    def vo2max(self) -> float:
        return float(np.convolve(self.ml_kg_min, np.ones(30) / 30, "valid").max())


def weee(data: Path) -> Iterator[Stage]:
    folder = data / "oxygen/weee"
    for row in pl.read_csv(folder / "Study_Information.csv", infer_schema=False).to_dicts():
        who = row["Participant"]
        table = pl.read_csv(folder / f"{who}_DataAverage.csv", infer_schema=False)
        uptake = table["VO2[mL/kg/min]"].cast(pl.Float64).to_numpy()
        if who in _WEEE_FAULTY or len(uptake) < _WHOLE_ROWS:
            continue
        speeds = ((float(row[f"Run_Speed{i}"]), rows) for i, rows in _TREADMILL_ROWS.items())
        for speed_km_h, rows in ((0.0, _SITTING_ROWS), *speeds):
            measured = uptake[rows]
            if (measured > 0).mean() >= 0.8:
                yield Stage(who, speed_km_h, float(measured[measured > 0].mean()))


def actes(data: Path) -> Iterator[CycleTest]:
    folder = data / "oxygen/actes"
    beats = pl.read_csv(folder / "test_measure.csv", infer_schema_length=None)
    for row in pl.read_csv(folder / "subject-info.csv").to_dicts():
        test = beats.filter(pl.col("ID") == row["ID"])
        time_s, rr_ms, l_min, power_w = (
            test[name].cast(pl.Float64).to_numpy() for name in ("time", "RR", "VO2", "power")
        )
        time_s = time_s - time_s[0]
        seconds = np.arange(time_s[-1])
        signals = [Signal("rr", rr_ms, time_s=time_s), Signal("power", power_w, time_s=time_s)]
        yield CycleTest(
            Recording(signals, sport="cycle"),
            Person(row["age"], None, row["Weight"], row["Height"] / 100),
            np.interp(seconds, time_s, 1000 * l_min / row["Weight"]),
            np.interp(seconds, time_s, power_w),
        )


def _errors(errors: Sequence[float]) -> list[str]:
    return [
        f"{np.mean(errors):+.2f} ± {np.std(errors, ddof=1):.2f}",
        f"{np.abs(errors).mean():.2f}",
    ]


def _stage_mets(stage: Stage) -> tuple[float, float]:
    """Return the MET that level and workout take a stage to cost."""
    if stage.activity == "rest":
        return 1.0, 1.0
    speed_m_s = np.full(120, stage.speed_km_h / 3.6)
    signals = [Signal("speed", speed_m_s, fs_hz=1), Signal("hr", np.full(120, 120.0), fs_hz=1)]
    level = vo2kit.estimate(Recording(signals, sport=stage.activity), Person(), "level")
    gait = model.RUN if stage.activity == "run" else model.WALK
    cost = float(gait.cost_ml_kg_min(speed_m_s, 0 * speed_m_s)[0])
    return level.features["mean_met"], 1 + cost / REST_ML_KG_MIN


def _cycling_errors(test: CycleTest) -> tuple[float, float, float]:
    """Return the mean errors in MET while pedalling: level's, the printed formula's, workout's."""
    count = len(test.ml_kg_min) // 10
    measured, power_w = (x[: 10 * count].reshape(-1, 10) for x in (test.ml_kg_min, test.power_w))
    pedalling = power_w.min(axis=1) > 0
    # The errors in MET do not depend on the heart, whose faults would only lose tests here.
    heart = Signal("hr", np.full(len(test.power_w), 120.0), fs_hz=1)
    ride = Recording([heart, *test.recording.of_kind("power")], sport="cycle")
    mets = [
        vo2kit.estimate(ride, test.person, "level", rider=rider).timeline.met[:count]
        for rider in (Rider(), Rider(formula="printed"))
    ]
    cost = model.CYCLE.cost_ml_kg_min(power_w.mean(axis=1), test.person.mass_kg or 0)
    level, printed, workout = (
        float(np.nanmean((met - measured.mean(axis=1) / REST_ML_KG_MIN)[pedalling]))
        for met in (*mets, 1 + cost / REST_ML_KG_MIN)
    )
    return level, printed, workout


def _met_table(stages: list[Stage], tests: list[CycleTest]) -> str:
    rows = []
    for activity, name in (("rest", "sitting"), ("walk", "walking"), ("run", "running")):
        some = [stage for stage in stages if stage.activity == activity]
        errors = np.array([np.subtract(_stage_mets(s), s.ml_kg_min / REST_ML_KG_MIN) for s in some])
        count = f"{len(some)} stages of {len({stage.who for stage in some})} adults"
        rows.append([f"{name}, WEEE", count, *_errors(errors[:, 0]), *_errors(errors[:, 1])])
    level, printed, workout = np.transpose([_cycling_errors(test) for test in tests])
    count = f"{len(tests)} adolescents"
    rows.append(["cycling, ACTES", count, *_errors(level), *_errors(workout)])
    rows.append(["the same, printed formula", count, *_errors(printed), "", ""])
    return markdown_table(
        ["activity", "from", "`level` error", "MAE", "`workout` error", "MAE"], rows
    )


def _vo2max_rows(tests: list[CycleTest], sex: str) -> Iterator[list[str]]:
    pairs = []
    for test in tests:
        try:
            result = vo2kit.estimate(test.recording, replace(test.person, sex=sex), "workout")
        except Vo2kitError:
            continue
        pairs.append((result, test.vo2max))
    measured = np.array([vo2max for _, vo2max in pairs])
    low, high = np.transpose([result.interval_ml_kg_min for result, _ in pairs])
    covered = f"{((low <= measured) & (measured <= high)).sum()} of {len(pairs)}"
    found = {
        f"prior alone, all as {sex}": [r.features["prior_ml_kg_min"] for r, _ in pairs],
        f"estimate, all as {sex}": [r.vo2max_ml_kg_min for r, _ in pairs],
    }
    if sex == "female":
        found = {"recording alone": [r.features["recording_ml_kg_min"] for r, _ in pairs], **found}
    for name, values in found.items():
        errors = values - measured
        yield [
            name,
            f"{len(pairs)} of {len(tests)}",
            f"{errors.mean():+.1f}",
            f"{np.sqrt(np.mean(errors**2)):.1f}",
            f"{np.corrcoef(values, measured)[0, 1]:.2f}",
            covered if name.startswith("estimate") else "",
        ]


def section(data: Path) -> str:
    """Return the accuracy page's part on oxygen uptake, as Markdown."""
    stages, tests = list(weee(data)), list(actes(data))
    vo2max_table = markdown_table(
        ["", "answered", "bias", "RMSE", "r", "inside the 95 % interval"],
        (row for sex in ("female", "male") for row in _vo2max_rows(tests, sex)),
    )
    measured = [test.vo2max for test in tests]
    runs = sorted(stage.ml_kg_min for stage in stages if stage.activity == "run")
    return f"""\
### Oxygen cost in `level` and `workout`

The error is the equation less the measured uptake, in MET: the mean ± SD over stages or people. No
coefficient was fitted to either set.

{_met_table(stages, tests)}

WEEE (doi:10.5281/zenodo.6420886, CC BY 4.0) has two treadmill speeds per person, and no power for
its cycling. Its treadmill is taken to be level, and a run to start at {_RUN_FROM_KM_H} km/h. Files
that are cut short, or whose notes report lost data or a leaking mask, are left out. Its running
uptakes are low: {runs[0]:.0f} to {runs[-1]:.0f} ml/kg/min, some below other people's walking. Part
of that error is therefore likely the portable mask's. ACTES (Chabert et al. 2022, PhysioNet,
ODC-By) has graded cycle tests of athletes aged 12 to 18.

### VO2max by `workout` in adolescents

No gain was fitted to the ACTES cycle tests, but the wider interval for children was chosen with
them in view. Their measured maximum is
{np.mean(measured):.1f} ± {np.std(measured, ddof=1):.1f} ml/kg/min, as the highest
30 s mean. **These are adolescents**, for whom neither the prior nor the assumed maximum
heart rate was made. The set gives no sex, so the prior is shown for both. Errors are in ml/kg/min.

{vo2max_table}
"""
