"""Prints the fitted constants of the workout method: python training/workout_fit.py DATA

The oxygen costs come from measured uptake, and the prior's from its own errors. Three gains are
fitted through the judge itself, to easy, hard and whole tests together, so that no protocol
decides. Each laboratory counts alike. The interval is set by the errors in laboratories that were
left out.
"""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path

import numpy as np
import polars as pl

import laboratory_tests as laboratories
import vo2kit
from laboratory_tests import CUTS, GradedTest
from vo2kit._convert import Floats, Mask
from vo2kit.models.linear import Z_95
from vo2kit.models.oxygen_cost import REST_ML_KG_MIN
from vo2kit.models.workout import RULES, Workout

FOLDS = 5
HARD_CUT, WHOLE = 0.94, 1.0

# How much each length of a test counts. Most real workouts are easy.
_WEIGHTS = {**dict.fromkeys(CUTS, 0.2), HARD_CUT: 0.15, WHOLE: 0.25}
_GAINS = ("line.gain", "line.own_slope", "effort.gain")
_MEASURED = ("run.flat_ml_kg_m", "cycle.ml_min_w", "cycle.base_ml_kg_min", "prior.sd")
_FEATURES = ("recording_share", "recording_sd_ml_kg_min", "effort_share", "prior_ml_kg_min")
TOP_RATING = 10

Constants = dict[str, float]


def constant(name: str) -> float:
    """Return the shipped value of a constant such as "line.gain"."""
    return reduce(getattr, name.split("."), RULES)


def rules_with(constants: Mapping[str, float]) -> Workout:
    """Return the shipped constants, but for these."""
    rules = RULES
    for name, value in constants.items():
        part, field = name.split(".")
        rules = replace(rules, **{part: replace(getattr(rules, part), **{field: float(value)})})
    return rules


@dataclass(frozen=True)
class Case:
    """A test as far as it is shown to the method, with or without its maximum heart rate."""

    test: GradedTest
    cut: float
    max_given: bool


def cases_of(tests: Sequence[GradedTest]) -> list[Case]:
    """Return every test at every length."""
    shown = [(test.cut(share), share) for test in tests for share in (*CUTS, HARD_CUT)]
    shown += [(test, WHOLE) for test in tests if test.exhausting]
    return [Case(test, cut, given) for test, cut in shown if test for given in (False, True)]


def judged(cases: Sequence[Case], rules: Workout, rating: float | None = None) -> pl.DataFrame:
    """Return a row for each case. Where the method abstains, its numbers are null."""
    rows = []
    for case in cases:
        test = case.test
        row = {name: getattr(test, name) for name in ("laboratory", "group", "name", "who")}
        row |= {"vo2max": test.vo2max, "cut": case.cut, "max_given": case.max_given}
        hr_max_bpm = test.hr_max_bpm if case.max_given else None
        person = replace(test.person, hr_max_bpm=hr_max_bpm, activity_rating=rating)
        try:
            found = vo2kit.estimate(test.recording, person, "workout", model=rules)
        except vo2kit.Vo2kitError:
            rows.append(row)
            continue
        low, high = found.interval_ml_kg_min
        row |= {"estimate": found.vo2max_ml_kg_min, "low": low, "high": high}
        rows.append(row | {name: found.features[name] for name in _FEATURES})
    table = pl.DataFrame(rows, infer_schema_length=None)
    return table.with_columns(error=pl.col("estimate") - pl.col("vo2max"))


def _weights(table: pl.DataFrame) -> Floats:
    """Return weights by which each laboratory counts alike, and so do its sports."""
    count = pl.len().over("group", "cut") * pl.col("group").n_unique().over("laboratory")
    weights = table.select(pl.col("cut").replace_strict(_WEIGHTS) / count).to_series().to_numpy()
    return weights / weights.sum()


def _costs(uptake: pl.DataFrame) -> Constants:
    runs = uptake.filter(sport="run").group_by("laboratory")
    level = pl.col("ml_kg_min") - REST_ML_KG_MIN
    level -= RULES.run.climb_ml_kg_m * pl.col("load") * pl.col("grade_pct") / 100
    per_m = runs.agg(per_m=level.sum() / pl.col("load").sum())["per_m"].to_numpy().mean()
    rides = uptake.filter(sport="cycle").partition_by("laboratory")
    per_w, at_zero = np.mean([np.polyfit(r["load"], r["ml_kg_min"], 1) for r in rides], axis=0)
    return dict(zip(_MEASURED, (per_m, per_w, at_zero - REST_ML_KG_MIN), strict=False))


class Study:
    """The tests, and fits to any part of them."""

    def __init__(self, data: Path) -> None:
        self.cases = cases_of(laboratories.measured(data))
        self._uptake = laboratories.uptake(data)
        self._shipped = judged(self.cases, RULES)
        # Near the shipped constants the estimate is linear in them, so one step fits them.
        self._slopes = {name: self._slope(name) for name in (*_GAINS, *_MEASURED)}
        # This gain is that of an all-out effort, and is not to make up for the lesser ones.
        self._slopes["effort.gain"] = (
            self._slopes["effort.gain"] * (self._shipped["cut"] == WHOLE).to_numpy()
        )

    def _slope(self, name: str) -> Floats:
        step = 0.02 * constant(name)
        moved = judged(self.cases, rules_with({name: constant(name) + step}))
        return ((moved["error"] - self._shipped["error"]) / step).to_numpy()

    def fit(self, column: str = "who", without: Sequence[str] = ()) -> Constants:
        """Return the constants of the estimate, from all but some people or laboratories."""
        kept = ~pl.col(column).is_in(list(without))
        answered = np.isfinite(sum(self._slopes.values()))
        used: Mask = answered & self._shipped.select(kept).to_series().to_numpy()
        table = self._shipped.filter(used)
        weights = _weights(table)
        off_prior = (table["prior_ml_kg_min"] - table["vo2max"]).to_numpy()
        found = _costs(self._uptake.filter(kept)) | {"prior.sd": np.sqrt(weights @ off_prior**2)}

        errors = table["error"].to_numpy()
        errors = errors + sum(self._slopes[n][used] * (v - constant(n)) for n, v in found.items())
        slopes = np.transpose([self._slopes[name][used] for name in _GAINS])
        root = np.sqrt(weights)
        steps = np.linalg.lstsq(slopes * root[:, None], -errors * root, rcond=None)[0]
        return found | {n: constant(n) + step for n, step in zip(_GAINS, steps, strict=True)}

    def _left_out(self, column: str, folds: Iterator[Sequence[str]]) -> pl.DataFrame:
        return pl.concat(
            judged(
                [case for case in self.cases if getattr(case.test, column) in fold],
                rules_with(self.fit(column, fold)),
            )
            for fold in folds
        )

    @cached_property
    def people_left_out(self) -> pl.DataFrame:
        """Each case, by constants that were fitted without its person."""
        people = np.random.default_rng(0).permutation(sorted(set(self._shipped["who"])))
        return self._left_out("who", (people[i::FOLDS].tolist() for i in range(FOLDS)))

    @cached_property
    def laboratories_left_out(self) -> pl.DataFrame:
        """Each case, by constants that were fitted without its laboratory."""
        names = sorted(set(self._shipped["laboratory"]))
        return self._left_out("laboratory", ([name] for name in names))

    def interval(self) -> Constants:
        """Return the least further errors with which the intervals hold 95 % of strangers.

        Their maximum heart rate is assumed, as it is for most users.
        """
        table = self.laboratories_left_out.drop_nulls("error").filter(max_given=False)
        share, sd, of_effort, _ = table[_FEATURES].to_numpy().T
        weights, errors = _weights(table), table["error"].to_numpy()
        # The further error that each case would need.
        needed = np.sqrt(np.maximum(0, (errors / Z_95) ** 2 - share * sd**2))
        kinds = {"unseen_ml_kg_min": of_effort == 0, "unseen_hard_ml_kg_min": of_effort > 0.5}
        return {
            f"errors.{name}": np.quantile(
                needed[own], 0.95, weights=weights[own], method="inverted_cdf"
            )
            for name, own in kinds.items()
        }

    def rating(self) -> Constants:
        """Return the step above Jackson's scale with which its top is right for the athletes."""
        athletes = self._shipped.drop_nulls("error").filter(pl.col("laboratory") != "Yang")
        short = _weights(athletes) @ (athletes["vo2max"] - athletes["prior_ml_kg_min"]).to_numpy()
        return {"prior.per_higher_rating": short / (TOP_RATING - RULES.prior.rating)}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    study = Study(Path(sys.argv[1]))
    for fitted, number in (study.fit() | study.rating() | study.interval()).items():
        print(f"{fitted:30}{number:8.3f}   shipped {constant(fitted):g}")
