"""Rebuilds the daily method's calibration: python training/rebuild_calibration.py DATA"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from activity_bouts import Bout, load_laboratory
from vo2kit import dsp, motion
from vo2kit._convert import Floats
from vo2kit.models import calibration

_FILE = Path(__file__).resolve().parents[1] / "python/vo2kit/models/daily_calibration.json"

# The paper's laboratory classes, for rest, walk, run and cycle.
_CLASS_OF_LABEL = np.array(["sedentary", "ambulatory", "ambulatory", "other"])
# Its ambulatory class has three speeds of walking and two of running.
_WALKING_SHARE = 0.6
# What its three lines imply at its people's mean VO2max, and their mean basal rate.
_ANCHORS_CAL_BEAT = np.array([21.3, 16.2, 34.7])
_BASAL_CAL_MIN = 1096
# Its shares of waking time, and the mean heart rate per count that its benchmark implies.
_DAILY_SHARES = np.array([34, 33, 30])
_HR_PER_COUNT = 0.21
# Assumed, since the paper prints none: in each laboratory class, and over a waking day.
_LABORATORY_BPM = np.array([70, 115, 115])
_WAKING_BPM = 80
_COUNT_KNOTS = 14


@dataclass(frozen=True)
class Minutes:
    """Each whole minute of each labelled wrist."""

    people: Floats
    labels: Floats
    movement_g: Floats
    actigraph_counts: Floats

    @property
    def classes(self) -> Floats:
        """The paper's class of each."""
        return _CLASS_OF_LABEL[self.labels]


def minutes_of(bouts: list[Bout]) -> Minutes:
    """Count every wrist in both ways."""
    rows = []
    for bout in bouts:
        for acc_g in bout.acc_g["wrist"]:
            movement_g = motion.activity_counts(acc_g, fs_hz=bout.fs_hz) / 60
            at_30_g = dsp.resample(acc_g, fs_hz=bout.fs_hz, to_hz=30)
            counts = motion.activity_counts(at_30_g, fs_hz=30, kind="actigraph").sum(axis=1)
            pairs = zip(movement_g.tolist(), counts.tolist(), strict=False)
            rows += [(bout.person, motion.ACTIVITIES.index(bout.kind), *pair) for pair in pairs]
    return Minutes(*map(np.array, zip(*rows, strict=True)))


def _rounded(values: Floats) -> tuple[float, ...]:
    return tuple(float(f"{value:.3g}") for value in values)


def rebuild(minutes: Minutes) -> calibration.Calibration:
    """Learn the thresholds, fit the PAL line to the anchors, and match the counts by rank."""
    rest_g, walk_g, run_g, cycle_g = (
        minutes.movement_g[minutes.labels == i].mean() for i in range(4)
    )
    laboratory_g = [rest_g, cycle_g, _WALKING_SHARE * walk_g + (1 - _WALKING_SHARE) * run_g]
    slope, intercept = np.polyfit(
        laboratory_g, _ANCHORS_CAL_BEAT * _LABORATORY_BPM / _BASAL_CAL_MIN, 1
    )
    # In daily life the ambulatory class is nearly all walking.
    daily_g = np.average([rest_g, cycle_g, walk_g], weights=_DAILY_SHARES)

    # Below ActiGraph's dead band there is movement without counts.
    counted = minutes.actigraph_counts > 0
    ranks = np.linspace(0.02, 0.995, _COUNT_KNOTS)
    counts, movement_g = (
        np.quantile(x[counted], ranks) for x in (minutes.actigraph_counts, minutes.movement_g)
    )
    floor_g = min(np.median(minutes.movement_g[~counted]), 0.9 * movement_g[0])
    low, high = _rounded(calibration.learn_thresholds(minutes.movement_g, minutes.classes)[0])
    return calibration.Calibration(
        name="rebuilt-1",
        rebuilt=True,
        pal_intercept=round(intercept, 2),
        pal_per_g=round(slope, 2),
        thresholds_g=(low, high),
        plasqui_counts_per_g=round(_WAKING_BPM / _HR_PER_COUNT / daily_g),
        actigraph_counts_min=_rounded([0, *counts]),
        actigraph_movement_g=_rounded([floor_g, *movement_g]),
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    calibration.save(rebuild(minutes_of(load_laboratory(Path(sys.argv[1])))), _FILE)
