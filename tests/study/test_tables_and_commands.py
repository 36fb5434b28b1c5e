import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf

from vo2kit import Person, Vo2kitError, models, study
from vo2kit.cli import main

KEYS = {"target": "lab", "subject": "id"}
FIT = ["fit", "t.csv", "--target", "lab", "--subject", "id"]
VALIDATE = ["validate", "t.csv", "--measured", "lab", "--estimated", "vo2max_ml_kg_min"]


@pytest.fixture
def cohort():
    """A table as `vo2kit cohort` writes it, with a measured VO2max from the manifest."""
    rng = np.random.default_rng(0)
    sex = np.array(["female", "male"] * 20)
    mass_kg, bpm = rng.normal(70, 9, 40).round(1), rng.uniform(130, 170, 40)
    truth = 30 - 8 * (sex == "female") - 0.25 * mass_kg + 6000 / bpm
    lab = (truth + rng.normal(0, 2, 40)).round(1)
    return pd.DataFrame(
        {"id": [f"{i:03}" for i in range(40)], "method": "treadmill", "model": "f2"}
        | {"vo2max_ml_kg_min": truth, "vo2max_l_min": truth * mass_kg / 1000}
        | {"interval_low_ml_kg_min": truth - 2, "interval_high_ml_kg_min": truth + 2}
        | {"score": np.nan, "label": "", "warnings": "a;b", "error": "", "vo2kit_version": "0.1"}
        | {"age_years": rng.integers(20, 50, 40), "sex": sex, "mass_kg": mass_kg, "lab": lab}
        | {"absolute": (lab * mass_kg / 1000).round(2), "mets": (lab / 3.5).round(1)}
        | {
            "VO2peak 2023": lab + rng.normal(0, 3, 40),
            "club": "Ajax",
            "female": 1.0 * (sex == "female"),
        }
        | {"hr_bpm": bpm, "weyand_index": 4 / bpm + rng.normal(0, 1e-3, 40), "flat": 0.0}
    )


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, cohort):
    monkeypatch.chdir(tmp_path)
    cohort.to_csv("t.csv", index=False)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["vo2kit", *words])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def codes(result):
    return [warning.code for warning in result.warnings]


def test_nothing_leaks_into_the_candidates(cohort):
    result = study.fit(cohort, **KEYS)
    assert result.design.names == ("age_years", "female", "mass_kg", "hr_bpm", "weyand_index")
    assert result.left_out_columns["absolute"] == result.left_out_columns["mets"]
    assert result.model.method == "treadmill"
    assert (
        study.fit(cohort, features=["*"], select=study.Selector("greedy"), **KEYS).design.names
        == result.design.names
    )


def test_the_model_predicts_as_statsmodels_and_holds_its_ranges_and_error(cohort):
    result = study.fit(cohort, features=["sex", "1/hr_bpm", "mass_kg / age_years^2"], **KEYS)
    theirs = smf.ols("lab ~ sex + I(1 / hr_bpm) + I(mass_kg / age_years**2)", cohort).fit()
    row = cohort.iloc[3]
    person = Person(row.age_years, row.sex, row.mass_kg)
    assert result.model.predict(person, hr_bpm=row.hr_bpm) == pytest.approx(theirs.fittedvalues[3])
    press = theirs.get_influence().resid_press
    assert result.model.rmse == pytest.approx(np.sqrt(np.mean(press**2)))
    spans = {c: (cohort[c].min(), cohort[c].max()) for c in ("age_years", "mass_kg", "hr_bpm")}
    assert (result.model.ranges, codes(result)) == (spans, [])


@pytest.mark.parametrize(("factor", "unit"), [(1, "l_min"), (1000, "ml_min")])
def test_a_target_for_the_whole_body_gives_a_model_per_kilogram(cohort, factor, unit):
    cohort["lab"] = cohort["absolute"] * factor
    result = study.fit(cohort, features=["male", "mass_kg"], **KEYS)
    l_min = smf.ols("absolute ~ sex + mass_kg", cohort).fit().fittedvalues[1]
    mass_kg = cohort.mass_kg[1]
    assert result.model.predict(Person(30, "male", mass_kg)) == pytest.approx(
        1000 * l_min / mass_kg
    )
    assert (result.unit, 0.1 < result.model.rmse < 0.5) == (unit, True)


def test_both_weyand_regressions(cohort):
    fits = study.weyand(cohort, **KEYS)
    pooled = smf.ols("lab ~ female + weyand_index", cohort).fit()
    assert list(fits["pooled"].regression.coefficients.values()) == pytest.approx(
        list(pooled.params[1:])
    )
    for sex, people in cohort.groupby("sex"):
        line = smf.ols("lab ~ weyand_index", people).fit()
        left_out = fits["by_sex"].cross_validation.estimated[people.index]
        assert left_out == pytest.approx((people.lab - line.get_influence().resid_press).to_numpy())
        found = fits["by_sex"].model.predict(Person(30, sex, 70), weyand_index=0.027)
        assert found == pytest.approx(line.params @ [1, 0.027])


def test_each_dropped_row_is_reported(cohort):
    cohort.loc[0, "lab"], cohort.loc[1, "lab"], cohort.loc[2, "id"] = np.nan, -99, ""
    cohort.loc[3, "error"], cohort.loc[4, "hr_bpm"], cohort.loc[5, "sex"] = "No run", np.nan, ""
    cohort.loc[6, "method"] = "squat"
    cohort.loc[10:30, "weyand_index"] = np.nan
    with pytest.raises(Vo2kitError, match=r"squat and treadmill.*--method"):
        study.fit(cohort, **KEYS)
    result = study.fit(cohort, method="treadmill", **KEYS)
    words = ["no lab", "stand-in", "no id", "error", "no hr_bpm", "no female", "another method"]
    for number, (row, word) in enumerate(zip(result.dropped_rows, words, strict=True), 1):
        assert (row.where, word in row.reason) == (f"row {number}", True)
    assert result.left_out_columns["weyand_index"] == "too often blank"
    assert "Left out 7 of 40 rows" in result.warnings[0].message


def test_a_row_of_averages_is_no_test_and_a_unit_in_each_cell_is_no_text(cohort):
    cohort.loc[39, "id"] = "Average"
    for result in (
        study.fit(cohort, **KEYS),
        study.validate(cohort, measured="lab", estimated="mets"),
    ):
        assert [row.where for row in result.dropped_rows] == ["row 40"]
    cohort["hr_bpm"] = [f"{bpm:.0f} bpm" for bpm in cohort["hr_bpm"]]
    with pytest.raises(Vo2kitError, match="bpm' in the column hr_bpm"):
        study.fit(cohort, **KEYS)


def test_many_subjects_share_ten_folds_only_where_each_fold_is_refitted(cohort):
    many = pd.concat([cohort] * 6).assign(id=range(240))
    assert study.fit(many, **KEYS).cross_validation.folds == 240
    assert study.fit(many, select=study.Selector("greedy"), **KEYS).cross_validation.folds == 10


def test_classes_follow_the_norms_for_each_rows_age_and_sex():
    # The fifths of treadmill tests change at 26.6, 32.7, 38 and 44.1 in women in their twenties,
    # and at 18.6, 22.8, 26.5 and 31.6 in men in their sixties.
    table = {"age_years": [25, 65, 25, 15], "sex": ["F", "M", "F", "F"]}
    table |= {"lab": [30, 30, 45, 40], "watch": [35, 30, 50, 40]}
    result = study.validate(table, measured="lab", estimated="watch", norms="treadmill")
    assert np.argwhere(result.classes.confusion).tolist() == [[1, 2], [3, 3], [4, 4]]
    assert "no_norms" in codes(result)


def test_a_doubtful_model_says_so(cohort):
    cohort["sex"], cohort["weight"] = cohort["female"], cohort["age_years"] / 50
    assert codes(study.fit(cohort, features=["sex", "weight"], **KEYS)) == ["not_an_input"] * 2
    assert codes(study.fit(cohort[:15], features=["age_years"], **KEYS)) == [
        "no_skill",
        "few_subjects",
    ]
    assert codes(study.fit(cohort, features=["mets"], **KEYS)) == ["too_good"]
    assert study.fit(cohort[::2], features=["mass_kg"], **KEYS).model.sexes == ("female",)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("hr_bpm", "15o", "row 3 has '15o' in the column hr_bpm"),
        ("sex", "2", "row 3 has '2' in the column sex"),
        ("mass_kg", "70000", "row 3.*looks like grams"),
    ],
)
def test_a_slip_in_a_column_is_refused_and_not_passed_over(cohort, column, cell, message):
    cohort[column] = [cell if i == 2 else str(v) for i, v in enumerate(cohort[column])]
    with pytest.raises(Vo2kitError, match=message):
        study.fit(cohort, **KEYS)


def test_fit_gives_the_same_from_a_european_csv_and_from_parquet(run, cohort):
    cohort.to_csv("eu.csv", sep=";", decimal=",", encoding="utf-8-sig")
    pl.read_csv("t.csv", schema_overrides={"id": pl.String}).write_parquet("t.parquet")
    theirs = smf.ols("lab ~ age_years + female + mass_kg + hr_bpm + weyand_index", cohort).fit()
    for path in ("t.csv", "eu.csv", "t.parquet"):
        status, out, _ = run("fit", path, *FIT[2:], "--out", "m.json", "--json")
        result = json.loads(out)
        found = {"Intercept": result["intercept"], **result["coefficients"]}
        assert (status, found) == (0, pytest.approx(theirs.params.to_dict()))
        assert models.load("m.json").rmse == result["cross_validation"]["rmse"]


def test_fit_prints_its_selection_and_its_curve(run):
    words = ["--select", "stepwise", "--forced", "sex,mass_*", "--learning-curve"]
    status, out, _ = run(*FIT, *words)
    assert status == 0
    assert re.search(
        r"stepwise among 5.*\nhr_bpm +-0\.2.*hr_bpm +\d+\n.*People to learn", out, re.S
    )


def test_a_random_intercept_is_left_out_of_the_prediction(run, cohort):
    cohort["id"], cohort["visit"] = np.arange(40) // 4, [1, 1, 2, 2] * 10
    cohort["lab"] += 6 * cohort["visit"]
    cohort.drop(columns=["absolute", "mets"]).to_csv("t.csv", index=False)
    result = json.loads(run(*FIT, "--random-intercept", "visit", "--json")[1])
    formula = "lab ~ " + " + ".join(result["coefficients"])
    assert "visit" not in formula
    theirs = smf.mixedlm(formula, cohort, groups="visit").fit()
    assert result["intercept"] == pytest.approx(theirs.fe_params.iloc[0], rel=1e-4)
    misses = [
        smf.mixedlm(formula, cohort.drop(left.index), groups="visit").fit().predict(left) - left.lab
        for _, left in cohort.groupby("id")
    ]
    rmse = np.sqrt(np.mean(np.square(misses)))
    assert result["cross_validation"]["rmse"] == pytest.approx(rmse, rel=1e-4)


def test_validate_reports_agreement_classes_and_coverage(run, cohort):
    miss = cohort.vo2max_ml_kg_min - cohort.lab
    result = json.loads(run(*VALIDATE, "--bands", "45,52", "--json")[1])
    assert (result["n"], result["bias"]) == (40, pytest.approx(miss.mean()))
    assert result["rmse"] == pytest.approx(np.sqrt(np.mean(miss**2)))
    assert result["interval_coverage"] == (miss.abs() <= 2).mean()
    assert result["bands"][0]["n"] == sum(result["classes"]["confusion"][0]) == sum(cohort.lab < 45)
    assert re.search(rf"RMSE {result['rmse']:.3g}.*Kappa", run(*VALIDATE, "--bands", "45")[1], re.S)
    assert "different units" in run(*VALIDATE[:-1], "vo2max_l_min")[2]
    arrays = study.validate("t.csv", measured="lab", estimated="vo2max_ml_kg_min")
    assert arrays.estimated - arrays.measured == pytest.approx(miss.to_numpy())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*FIT, "--out", "t.csv"], "left as it is"),
        ([*FIT, "--features", "lab"], "is the target"),
        ([*FIT, "--features", "hr_bmp"], "Did you mean hr_bpm"),
        ([*FIT, "--features", "hr_bpm/age"], "no column 'age'"),
        ([*FIT, "--features", "club"], "line 2 has 'Ajax'"),
        ([*FIT, "--features", "flat"], "same in every row"),
        ([*FIT, "--features", "vo2*"], "no column to fit on"),
        ([*FIT, "--threshold", "0.1"], "needs --select greedy"),
        ([*FIT, "--select", "best"], "choose from"),
        ([*FIT, "--random-intercept", "id"], "levels that repeat"),
        ([*FIT, "--method", "squat"], "no row of the squat"),
        ([*FIT, "--unit", "mets"], "choose from"),
        ([*FIT[:-1], "club"], "column of people"),
        (["fit", "none.csv", *FIT[2:]], "Cannot read"),
        ([*VALIDATE[:-1], "score"], "0 usable rows"),
        ([*VALIDATE[:-1], "lab"], "two columns"),
        ([*VALIDATE, "--bands", "45,35"], "rising"),
    ],
)
def test_bad_input_ends_with_one_message_and_changes_nothing(run, words, message):
    before = Path("t.csv").read_bytes()
    status, out, err = run(*words)
    assert (status, out, Path("t.csv").read_bytes()) == (2, "", before)
    assert message in err


def test_without_the_extra_only_what_uses_it_is_missing(run, monkeypatch):
    for name in ("scipy.special", "statsmodels.regression.mixed_linear_model"):
        monkeypatch.setitem(sys.modules, name, None)
    for words, expected in [
        (FIT, 0),
        (VALIDATE, 0),
        ([*FIT, "--select", "greedy"], 0),
        ([*FIT, "--select", "forward"], 2),
        ([*FIT, "--random-intercept", "sex"], 2),
    ]:
        status, _, err = run(*words)
        assert (status, "vo2kit[study]" in err) == (expected, True)


def test_a_measurement_without_its_decimal_mark_is_named():
    table = {"lab": [41.0, 452, 38.5, 50.1], "watch": [40.0, 44, 39, 48]}
    warnings = study.validate(table, measured="lab", estimated="watch").warnings
    assert (warnings[0].code, "lab is 452" in warnings[0].message) == ("odd_values", True)


def test_a_workouts_own_features_are_candidates_and_its_estimate_is_no_input():
    lab = np.linspace(30, 60, 12)
    table = {"id": range(12), "method": ["workout"] * 12, "lab": lab}
    table |= {
        "recording_ml_kg_min": 9 + lab + 3 * np.sin(lab),
        "vo2max_ml_kg_min": lab / 2 + np.cos(lab),
    }
    assert list(study.fit(table, target="lab", subject="id").model.features) == [
        "recording_ml_kg_min"
    ]
    named = study.fit(table, target="lab", subject="id", features=["vo2max_ml_kg_min"])
    assert "not_an_input" in {warning.code for warning in named.warnings}


def test_natural_headers_give_the_same_model_and_a_coefficient_in_their_own_unit(cohort):
    ours = study.fit(cohort, features=["sex", "mass_kg", "hr_bpm/age_years"], **KEYS)
    cohort["mass_kg"] /= 0.45359237
    names = {
        "mass_kg": "Weight (lb)",
        "age_years": "Age",
        "sex": "Gender",
        "lab": "Lab (ml/kg/min)",
    }
    sheet = cohort.rename(columns=names).drop(columns="female")
    theirs = study.fit(sheet, features=["Gender", "Weight", "hr_bpm/Age"], **KEYS)
    assert [term.powers for term in theirs.model.terms] == [t.powers for t in ours.model.terms]
    for mine, other in zip(ours.model.terms, theirs.model.terms, strict=True):
        assert other.coefficient == pytest.approx(mine.coefficient)
    per_kg = ours.regression.coefficients["mass_kg"]
    assert theirs.regression.coefficients["Weight (lb)"] == pytest.approx(per_kg * 0.45359237)
    assert theirs.model.ranges["mass_kg"] == pytest.approx(ours.model.ranges["mass_kg"])
    assert theirs.columns == {"sex": "Gender", "age_years": "Age", "mass_kg": "Weight (lb)"}
    keys = {"measured": "lab", "estimated": "vo2max_ml_kg_min", "norms": "treadmill"}
    assert (
        study.validate(sheet, **keys).to_dict()["classes"]
        == study.validate(cohort, **keys).to_dict()["classes"]
    )


def test_a_fit_is_held_against_the_published_model_and_has_a_report(cohort, run):
    cohort["model"] = "debrabandere2018-f2"
    cohort.loc[:4, "vo2max_ml_kg_min"] = np.nan
    cohort.to_csv("t.csv", index=False)
    status, out, err = run(*FIT, "--features", "age_years", "--report", "fit.html")
    rmse = np.sqrt(((cohort["vo2max_ml_kg_min"] - cohort["lab"]) ** 2).mean())
    assert status == 0
    assert re.search(rf"Published model +RMSE {rmse:.3g}.* same 35 tests", out)
    assert "does better on these people" in err
    assert "debrabandere2018-f2" in Path("fit.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("in_litres", [False, True])
def test_the_published_model_is_applied_to_a_table_of_its_features(in_litres):
    model, rng = models.get("papini2017-1a"), np.random.default_rng(0)
    people = [Person(20 + i, ("female", "male")[i % 2], 60 + 7 * i % 30, 1.7) for i in range(24)]
    rows = []
    for i, person in enumerate(people):
        features = {name: rng.uniform(*model.ranges[name]) for name in model.features}
        scale = person.mass_kg / 1000 if in_litres else 1
        details = {
            "Age": person.age_years,
            "Sex": person.sex,
            "Weight": person.mass_kg,
            "Height": 170,
        }
        lab = scale * model.predict(person, **features) + 0.1
        rows.append({"id": i, "lab": lab, **details, **features})
    fit = study.fit(rows, features=["Age"], method="squat", site=model.site, **KEYS)
    assert (fit.published.model, fit.published.bias) == (model.name, pytest.approx(-0.1))
    assert "worse_than_published" in codes(fit)
