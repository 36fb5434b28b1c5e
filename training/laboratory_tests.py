"""Graded exercise tests with a measured VO2max, as recordings, whole or cut short."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from vo2kit import Person, Recording, Signal
from vo2kit._convert import Floats

CUTS = (0.76, 0.82, 0.88)
"""Where easy tests end, as shares of the maximum heart rate that the age predicts."""

# Dublin and Sylta give one heart rate per stage, which is taken to be its steady value. The series
# approaches each with this time constant.
_STAGE_LAG_S = 30.0
_BEFORE_THE_TEST_BPM = 75.0
# Dublin gives no body size for its runners, who get that of its cyclists of the same sex.
_SIZE = ("height_m", "mass_kg")


@dataclass(frozen=True)
class GradedTest:
    """One test, with its load and its heart rate each second."""

    laboratory: str
    sport: str
    name: str
    who: str
    person: Person
    hr_max_bpm: float
    vo2max: float
    load: Floats
    """In m/s or in watts."""
    hr_bpm: Floats
    stage_ends_s: Floats
    exhausting: bool = True

    @property
    def group(self) -> str:
        return f"{self.laboratory}, {'runs' if self.sport == 'run' else 'rides'}"

    @cached_property
    def recording(self) -> Recording:
        kind = "speed" if self.sport == "run" else "power"
        signals = [Signal(kind, self.load, fs_hz=1), Signal("hr", self.hr_bpm, fs_hz=1)]
        return Recording(signals, sport=self.sport)

    def cut(self, share: float) -> "GradedTest | None":
        """Return the stages before the first that ends above that share of the predicted rate."""
        ends = self.stage_ends_s.astype(int)
        limit_bpm = share * (208 - 0.7 * (self.person.age_years or 0))
        above = np.flatnonzero([self.hr_bpm[end - 10 : end].mean() > limit_bpm for end in ends])
        ends = ends[: above[0]] if len(above) else ends
        if len(ends) == 0:
            return None
        load, hr_bpm = self.load[: ends[-1]], self.hr_bpm[: ends[-1]]
        return replace(self, load=load, hr_bpm=hr_bpm, stage_ends_s=ends, exhausting=False)


def lagged(target: Floats, lag_s: float, start: float) -> Floats:
    """Return a first-order response to a value each second."""
    values = np.empty(len(target))
    for i, value in enumerate(target.tolist()):
        values[i] = start = start + (value - start) / lag_s
    return values


def _staged(loads: Floats, hr_bpm: Floats, stage_s: int) -> tuple[Floats, Floats, Floats]:
    heart = lagged(np.repeat(hr_bpm, stage_s), _STAGE_LAG_S, _BEFORE_THE_TEST_BPM)
    return np.repeat(loads, stage_s).astype(float), heart, stage_s * (1.0 + np.arange(len(loads)))


def _table(data: Path, name: str) -> pl.DataFrame:
    """Return one of the tables under oxygen/."""
    return pl.read_csv(data / f"oxygen/{name}.csv", infer_schema_length=None)


def _dublin_people(data: Path) -> pl.DataFrame:
    """Return Dublin's tests with a body size for each, without the one ride that lacks it."""
    tests = _table(data, "dublin/tests").join(_table(data, "dublin/body_size"), "test", how="left")
    tests = tests.filter((pl.col("sport") == "run") | pl.col("mass_kg").is_not_null())
    return tests.with_columns(pl.col(n).fill_null(pl.col(n).median().over("sex")) for n in _SIZE)


def _dublin(data: Path) -> Iterator[GradedTest]:
    stages = _table(data, "dublin/stages").partition_by("test", as_dict=True)
    for row in _dublin_people(data).sort("test").to_dicts():
        own = stages[row["test"],]
        loads = own["load"].to_numpy() / (3.6 if row["sport"] == "run" else 1)
        yield GradedTest(
            "Dublin",
            row["sport"],
            row["test"],
            f"Dublin {row['person']}",
            Person(row["age_years"], row["sex"], row["mass_kg"], row["height_m"]),
            row["hr_max_bpm"],
            row["vo2max_ml_kg_min"],
            *_staged(loads, own["hr_bpm"].to_numpy(), 180),
        )


def _sylta(data: Path) -> Iterator[GradedTest]:
    stages = _table(data, "sylta/stages").drop_nulls("hr_bpm").partition_by("test", as_dict=True)
    for row in _table(data, "sylta/tests").drop_nulls("hr_max_bpm").to_dicts():
        if (own := stages.get((row["test"],))) is not None:
            yield GradedTest(
                "Sylta",
                "cycle",
                row["test"],
                f"Sylta {row['person']}",
                Person(row["age_years"], "male", row["mass_kg"], row["height_m"]),
                row["hr_max_bpm"],
                row["vo2max_ml_kg_min"],
                *_staged(own["power_w"].to_numpy(), own["hr_bpm"].to_numpy(), 300),
                exhausting=False,
            )


def _yang(data: Path) -> Iterator[GradedTest]:
    breaths = _table(data, "yang/breaths").drop_nulls("hr_bpm").partition_by("test", as_dict=True)
    for row in _table(data, "yang/tests").to_dicts():
        time_s, power_w, hr_bpm = breaths[row["test"],]["t_s", "power_w", "hr_bpm"].to_numpy().T
        seconds = np.arange(time_s[0], time_s[power_w == power_w.max()][-1])
        load = power_w[np.searchsorted(time_s, seconds, "right") - 1]
        ends_s = np.append(np.flatnonzero(np.diff(load)) + 1, len(load))
        yield GradedTest(
            "Yang",
            "cycle",
            row["test"],
            f"Yang {row['test']}",
            Person(row["age_years"], row["sex"], row["mass_kg"], row["height_m"]),
            row["hr_peak_bpm"],
            row["vo2peak_ml_kg_min"],
            load,
            np.interp(seconds, time_s, hr_bpm),
            ends_s[ends_s >= 10],
        )


def measured(data: Path) -> list[GradedTest]:
    """Return the tests of adults that have both a heart rate and a measured VO2max."""
    return [*_dublin(data), *_sylta(data), *_yang(data)]


def uptake(data: Path) -> pl.DataFrame:
    """Return measured uptake at known loads, which are in m/min or in W/kg."""

    def rows(
        name: str, joined: pl.DataFrame, who: str, sport: pl.Expr, load: pl.Expr, ml_kg_min: pl.Expr
    ) -> pl.DataFrame:
        return joined.select(
            laboratory=pl.lit(name),
            who=pl.format(f"{name} {{}}", who),
            sport=sport,
            load=load,
            grade_pct=pl.col("grade_pct") * 1.0 if "grade_pct" in joined.columns else 0.0,
            ml_kg_min=ml_kg_min,
        ).drop_nulls()

    def joined(name: str, part: str) -> pl.DataFrame:
        return _table(data, f"{name}/{part}").join(_table(data, f"{name}/tests"), "test")

    load, power_w, speed_m_s, mass_kg = map(pl.col, ("load", "power_w", "speed_m_s", "mass_kg"))
    sport, as_given = pl.col("sport"), pl.col("vo2_ml_kg_min")
    cycle, per_kg = pl.lit("cycle"), 1000 * pl.col("vo2_l_min") / mass_kg
    dublin = _table(data, "dublin/stages").join(_dublin_people(data), "test")
    dublin_load = pl.when(sport == "run").then(load / 0.06).otherwise(load / mass_kg)
    # On a ramp the uptake is that of the load 40 s before. Its first steps are left out.
    yang = joined("yang", "breaths").filter(power_w >= 60)
    cologne = joined("cologne", "breaths").filter(speed_m_s > 3.1)
    return pl.concat(
        [
            rows("Dublin", dublin, "person", sport, dublin_load, as_given),
            rows("Sylta", joined("sylta", "stages"), "person", cycle, power_w / mass_kg, per_kg),
            rows("Yang", yang, "test", cycle, (power_w - 40 / 3) / mass_kg, per_kg),
            rows("Cologne", cologne, "person", pl.lit("run"), 60 * (speed_m_s - 0.2), as_given),
        ]
    )


# Means of recreational runners on a level ramp of 1 km/h a minute (Mongin et al. 2021,
# doi:10.13026/7ezk-j442): their share, age, body mass index, height, heart rate at 8, 10 and
# 12 km/h and in the last stage, and VO2peak with its standard deviation. The height is our guess.
_ORDINARY = {
    "male": (642 / 727, 31, 24.5, 1.77, (129, 146, 160), 182, 47.2, 7.7),
    "female": (85 / 727, 28, 22.3, 1.66, (144, 158, 170), 180, 40.3, 5.9),
}


def ordinary_runners(count: int = 400, seed: int = 0) -> Iterator[GradedTest]:
    """Simulate ramps with those means. They check the model, and nothing is fitted to them.

    How people scatter about the means is chosen so that workout-1 errs as it did on the real ramps.
    """
    rng = np.random.default_rng(seed)
    for number in range(count):
        sex = "male" if number < count * _ORDINARY["male"][0] else "female"
        _, mean_age, mean_bmi, height_m, at_speeds_bpm, top_bpm, mean, sd = _ORDINARY[sex]
        age, bmi = max(18, rng.normal(mean_age, 9)), rng.normal(mean_bmi, 2.5)
        # Ability sets the speeds. The uptake that those take differs from runner to runner.
        ability = np.exp(
            -0.004 * (age - mean_age) - 0.015 * (bmi - mean_bmi) + rng.normal(0, 0.66 * sd / mean)
        )
        vo2max = mean * ability * np.exp(rng.normal(0, 0.66 * sd / mean) - (sd / mean) ** 2 / 2)
        max_bpm = top_bpm - 0.7 * (age - mean_age) + rng.normal(0, 9)

        # The mean heart rate is a parabola in the speed, which ends 2 bpm under the last stage's.
        curve = np.polynomial.Polynomial.fit((8, 10, 12), at_speeds_bpm, 2)
        last_km_h = min((curve - (top_bpm - 2)).roots().real)
        km_h = np.repeat([5, 5, 5, *np.arange(6, ability * last_km_h + 0.5)], 60)
        smooth_km_h = np.convolve(np.pad(km_h, 30, "edge"), np.ones(61) / 61, "valid")
        below_bpm = (top_bpm - curve(smooth_km_h / ability)) * np.exp(rng.normal(0, 0.24))
        hr_bpm = max_bpm - below_bpm * max_bpm / top_bpm + rng.normal(0, 1.5, len(km_h))
        yield GradedTest(
            "Simulated",
            "run",
            str(number),
            f"simulated {number}",
            Person(age, sex, bmi * height_m**2, height_m),
            max_bpm,
            vo2max,
            km_h / 3.6,
            np.maximum(hr_bpm, _BEFORE_THE_TEST_BPM),
            np.arange(60.0, len(km_h) + 1, 60),
        )
