"""Tries the daily method on real days, and its calibration on people that it never saw."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import vo2kit
from activity_bouts import load_laboratory
from rebuild_calibration import minutes_of, rebuild
from scoring import markdown_table
from vo2kit import Person, Recording, Signal, dsp, motion
from vo2kit.methods.daily import DailyEstimate
from vo2kit.models.bonomi2020 import CLASSES

ASSUMED_NURSE = Person(age_years=35, sex="female", mass_kg=70, height_m=1.65)
_FOLDS = 3


def mmash(folder: Path) -> Iterator[tuple[Recording, Person]]:
    """Yield each man's day of ActiGraph counts and heart rate."""
    with (folder / "daily/mmash/users.csv").open() as file:
        for row in csv.DictReader(file):
            with np.load(folder / f"daily/mmash/user_{row['user']}.npz") as data:
                counts = Signal("counts", data["counts"], time_s=data["t_s"], site="wrist")
                heart = Signal("hr", data["hr_bpm"], time_s=data["t_s"])
            size = float(row["weight_kg"]), float(row["height_cm"]) / 100
            yield Recording([counts, heart]), Person(float(row["age"]), "male", *size)


def shifts(path: Path) -> Iterator[Recording]:
    """Yield a nurse's two shifts."""
    with np.load(path) as data:
        for segment in np.unique(data["segment"]):
            rows = data["segment"] == segment
            wrist = Signal("acc", data["acc_wrist"][rows], fs_hz=32, site="wrist")
            yield Recording([wrist, Signal("hr", data["hr_bpm"][rows][::32], fs_hz=1)])


def _as_counts(shift: Recording) -> Recording:
    wrist, heart = shift.signals
    acc_g = dsp.resample(wrist.values, fs_hz=wrist.typical_hz, to_hz=30)
    counts = motion.activity_counts(acc_g, fs_hz=30, epoch_s=1, kind="actigraph")
    return Recording([Signal("counts", counts, fs_hz=1, site="wrist"), heart])


def _row(name: str, results: list[DailyEstimate]) -> list[str]:
    values = np.array([result.vo2max_ml_kg_min for result in results])
    shares = (np.mean([r.features[f"{c}_share"] for r in results]) for c in CLASSES)
    return [
        name,
        f"{values.mean():.1f} ± {values.std(ddof=1):.1f}",
        ", ".join(f"{100 * share:.0f}" for share in shares),
    ]


def _sorted_rightly_pct(folder: Path) -> list[float]:
    """Return the balanced accuracy on unseen people: from acceleration, and from counts."""
    bouts = load_laboratory(folder)
    people = sorted({bout.person for bout in bouts})
    true, direct, through_counts = [], [], []
    for fold in (people[i::_FOLDS] for i in range(_FOLDS)):
        fitted = rebuild(minutes_of([bout for bout in bouts if bout.person not in fold]))
        unseen = minutes_of([bout for bout in bouts if bout.person in fold])
        true += unseen.classes.tolist()
        direct += fitted.classes(unseen.movement_g).tolist()
        through_counts += fitted.classes(fitted.movement_g(unseen.actigraph_counts)).tolist()
    own = [np.array(true) == name for name in CLASSES]
    return [
        100 * np.mean([np.mean(np.array(found)[rows] == i) for i, rows in enumerate(own)])
        for found in (direct, through_counts)
    ]


def section(folder: Path) -> str:
    """Return the daily method's part of the accuracy page."""
    men = [vo2kit.estimate(*man, "daily") for man in mmash(folder)]
    rows = [_row(f"{len(men)} men's days in MMASH, from ActiGraph counts", men)]
    pairs = [
        [vo2kit.estimate(shift, ASSUMED_NURSE, "daily") for shift in shifts(path)]
        for path in sorted((folder / "daily/nurses").glob("*.npz"))
    ]
    rows.append(_row("nurses' shifts", [r for pair in pairs for r in pair]))
    counted = [
        vo2kit.estimate(_as_counts(shift), ASSUMED_NURSE, "daily")
        for path in sorted((folder / "daily/nurses").glob("*.npz"))
        for shift in shifts(path)
    ]
    rows.append(_row("the same, through ActiGraph counts", counted))
    first, second = np.array([[r.vo2max_ml_kg_min for r in pair] for pair in pairs]).T
    direct_pct, counted_pct = _sorted_rightly_pct(folder)
    return f"""\
None of these people has a measured VO2max, so this shows plausibility and no more. The paper's men
had 45.7 ± 6.1 ml/kg/min, and spent 34, 33 and 30 % of their time in the three classes. Each nurse
is taken to be a woman of 35 years, 70 kg and 1.65 m. A nurse's two shifts correlate by only
{np.corrcoef(first, second)[0, 1]:.2f}, so one shift cannot rank people.

{markdown_table(["recordings", "estimate", "% sedentary, other, ambulatory"], rows)}

In a {_FOLDS}-fold cross-validation by person, the rebuilt thresholds have a balanced accuracy of
{direct_pct:.0f} % from raw acceleration, and {counted_pct:.0f} % from ActiGraph counts. The paper's
sorted 78 % of its own data rightly."""
