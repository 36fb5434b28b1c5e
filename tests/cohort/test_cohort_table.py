"""From the manifest to the table."""

import csv
import os
from dataclasses import replace

import polars as pl
import pytest
from cohorts import PERSON, Study, assert_same_table, by_id, errors, person_of, posix

import vo2kit
from vo2kit import Vo2kitError
from vo2kit.cohort import _table
from vo2kit.models import calibration

METHODS = ("treadmill", "ruffier", "squat")


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("mixed"))
    truths = {
        method: study.add(method, method, measured=40.5 + i, visit=i, ward=f"00{i}", score="mine")
        for i, method in enumerate(METHODS)
    }
    study.row("007", "squat.csv", "estimate", site="wrist", measured="NA")
    study.row("007", "squat.csv", "Squat", age_years=90, sex="M", site="Wrist")
    study.row("lost-1", "nowhere/a.csv")
    study.row("lost-2", "b.csv")
    study.row("unweighed", "squat.csv", mass_kg="")
    return study, truths, study.run(jobs=2)


@pytest.mark.parametrize("method", METHODS)
def test_a_row_holds_what_estimate_gives(mixed, method):
    study, truths, cohort = mixed
    rows = [row for row in study.rows if row["id"] == method]
    recording = vo2kit.read(
        *(study.folder / r["file"] for r in rows), site=[r["site"] for r in rows]
    )
    alone, row = vo2kit.estimate(recording, truths[method].person, method), by_id(cohort)[method]
    assert row["vo2max_ml_kg_min"] == pytest.approx(truths[method].vo2max_ml_kg_min, abs=1)
    assert (row["model"], row["error"]) == (alone.model, None)
    assert row["vo2kit_version"] == vo2kit.__version__
    interval = row["interval_low_ml_kg_min"], row["interval_high_ml_kg_min"]
    assert interval == pytest.approx(alone.interval_ml_kg_min, rel=1e-9)
    assert row["vo2max_l_min"] == pytest.approx(alone.vo2max_l_min, rel=1e-9)
    assert {name: row[name] for name in alone.features} == pytest.approx(alone.features, rel=1e-6)
    assert {name: row[name] for name in alone.labels} == alone.labels
    assert all(row[name] is None for name in set(cohort.features) - set(alone.features))


def test_there_is_a_row_per_id_and_method_in_the_manifests_order(mixed):
    assert mixed[2].table("id", "method", "method_used").rows()[:6] == [
        *((method,) * 3 for method in METHODS),
        ("007", "estimate", "squat"),
        ("007", "squat", "squat"),
        ("lost-1", "squat", None),
    ]


def test_other_columns_are_carried_as_numbers_only_where_nothing_is_lost(mixed):
    table = mixed[2].table("measured", "visit", "ward", "manifest_score", "score", "sex")
    assert table.dtypes == [pl.Float64, pl.Int64, pl.String, pl.String, pl.Float64, pl.String]
    assert table.row(1)[:5] == (41.5, 1, "001", "mine", None)
    assert table.row(3)[0] is None
    assert table.row(4)[5] == "male"


def test_the_csv_equals_the_parquet(mixed):
    table = mixed[2].table()
    assert pl.read_csv(mixed[2].csv_path.read_bytes(), schema=table.schema).equals(table)


def test_the_result_counts_failures_and_warnings_by_kind(mixed):
    cohort = mixed[2]
    assert (cohort.recordings, cohort.failed, cohort.computed, cohort.reused) == (8, 3, 8, 0)
    assert [trouble.ids for trouble in cohort.failures] == [("lost-1", "lost-2"), ("unweighed",)]
    assert cohort.failures[0].message.startswith("Cannot read nowhere/a.csv: ")
    assert cohort.failures[1].message.endswith("Give mass_kg.")
    assert "007" in {w.kind: w.ids for w in cohort.warnings}["person_outside_range"]
    assert cohort.warned == cohort.table()["warnings"].count() > 0
    with pytest.raises(Vo2kitError, match="lacks a column"):
        cohort.table("nothing")


def test_a_table_that_is_written_in_pieces_is_the_same(mixed, monkeypatch):
    study, _, cohort = mixed
    before = cohort.csv_path.read_bytes(), cohort.table()
    monkeypatch.setattr(_table, "_ROWS_AT_ONCE", 3)
    again = study.run()
    assert again.csv_path.read_bytes() == before[0]
    assert again.table().equals(before[1])


BAD_ROWS = {
    "words": ({"mass_kg": "heavy"}, "has 'heavy' for mass_kg"),
    "centimetres": ({"height_m": 180}, "looks like centimetres"),
    "sex": ({"sex": 1}, "write 'female' or 'male'"),
    "method": ({"method": "jog"}, "no method 'jog'"),
    "no method": ({"method": ""}, "has no method"),
    "site": ({"site": "Boston"}, "no sensor site 'boston'"),
    "no file": ({"file": ""}, "names no file"),
    "flag": ({"beta_blocker": "perhaps"}, "yes or no"),
    "sport": ({"sport": "golf"}, "no sport 'golf'"),
    "model": ({"model": "best"}, "model 'best'"),
    "start": ({"start_s": 1e6}, "Give start_s in seconds"),
    "units": ({"read_units": "mg"}, "KIND=VALUE"),
    "rate": ({"read_fs_hz": "1,024"}, "thousands"),
    "long": ({"file": "x" * 5000}, "Cannot read"),
    "": ({}, "has no id"),
}


def test_a_bad_row_costs_its_own_recording(study):
    study.add("good")
    for name, (cells, _) in BAD_ROWS.items():
        study.row(name, **{"file": "good.csv", **cells})
    study.row("twice", "good.csv")
    study.row("twice", "good.csv")
    study.row("two ages", "good.csv", age_years=30)
    study.row("two ages", "other.csv", age_years=31)
    cohort = study.run()
    found = errors(cohort)
    assert "names 'good.csv' again" in found.pop("twice")
    assert "line 21 has '31' for age_years, and line 20 has '30'" in found.pop("two ages")
    assert found.keys() == BAD_ROWS.keys()
    for name, (_, words) in BAD_ROWS.items():
        assert words in found[name]
    assert cohort.table()["mass_kg"].dtype == pl.Float64


def test_m_is_not_taken_for_male_beside_h(study):
    study.row("mujer", "a.csv", sex="M")
    study.row("hombre", "a.csv", sex="H")
    found = errors(study.run())
    assert all("write 'female' or 'male'" in found[name] for name in ("mujer", "hombre"))


@posix
def test_a_pipe_is_refused_and_not_waited_for(study):
    os.mkfifo(study.folder / "pipe")
    study.row("a", "pipe")
    assert "a pipe or a device" in errors(study.run())["a"]


def test_optional_columns_reach_the_reader_and_the_method(study):
    (acc,) = study.add("plain").recording.signals
    pl.DataFrame(acc.values * 1000, list("abc")).write_csv(study.folder / "bare.csv")
    hints = {"read_columns": "acc=a,b,c", "read_units": "acc=mg", "read_fs_hz": acc.fs_hz}
    study.rows.append(study.rows[0] | hints | {"id": "bare", "file": "bare.csv"})
    study.row("told", "plain.csv", site=acc.site, coronary_disease="yes", model="2", start_s=12)
    rows = by_id(study.run())
    assert rows["bare"]["r_fs_max_g2"] == pytest.approx(rows["plain"]["r_fs_max_g2"], rel=1e-5)
    recording = vo2kit.read(study.folder / "plain.csv", site=acc.site)
    person = replace(vo2kit.Person(**PERSON), coronary_disease=True)
    alone = vo2kit.estimate(recording, person, "squat", model="2", start_s=12)
    assert rows["told"]["model"] == "papini2017-2"
    assert rows["told"]["vo2max_ml_kg_min"] == pytest.approx(alone.vo2max_ml_kg_min)
    assert rows["told"]["warnings"].split() == list(dict.fromkeys(w.code for w in alone.warnings))


def test_a_daily_row_takes_its_calibration_and_is_redone_when_that_changes(study):
    days = study.add("days", "daily")
    own = replace(calibration.shipped(), name="ours", rebuilt=False)
    calibration.save(own, study.folder / "ours.json")
    options = {"id": "own", "calibration_file": "ours.json", "step_s": 60, "site": ""}
    study.rows += [row | options for row in study.rows]
    rows = by_id(study.run())
    assert rows["days"]["vo2max_ml_kg_min"] == pytest.approx(days.vo2max_ml_kg_min, abs=1)
    assert "calibration_file takes your own" in rows["days"]["warning_messages"]
    assert "as site=wrist" in rows["own"]["warning_messages"]
    assert (rows["own"]["calibration"], rows["own"]["error"]) == ("ours", None)

    calibration.save(replace(own, pal_per_g=1.2 * own.pal_per_g), study.folder / "ours.json")
    again = study.run()
    assert again.computed == 1
    assert by_id(again)["own"]["mean_pal"] > rows["own"]["mean_pal"]


def test_an_accent_in_either_unicode_form_is_one_id(study):
    study.add("test", "treadmill")
    for row in study.rows:
        row["id"] = "Zo\u00eb" if row["site"] else "Zoe\u0308"
    assert study.run().table("model").rows() == [("debrabandere2018-f4",)]


def test_a_level_has_a_score_and_an_estimate_has_both(study):
    level, workout = study.add("level", "level"), study.add("workout", "workout", sport="Run")
    study.rows += [
        r | {"id": "any", "method": "estimate"} for r in study.rows if r["id"] == "workout"
    ]
    rows = by_id(study.run())
    alone = vo2kit.estimate(level.recording, vo2kit.Person(**person_of(level)), "level")
    assert (rows["level"]["score"], rows["level"]["label"]) == (alone.score, alone.label)
    assert (rows["level"]["vo2max_ml_kg_min"], rows["level"]["error"]) == (None, None)
    assert (rows["any"]["method_used"], rows["workout"]["score"]) == ("workout", None)
    assert 0 <= rows["any"]["score"] <= 1
    alone = vo2kit.estimate(workout.recording, vo2kit.Person(**person_of(workout)), "workout")
    for name in ("vo2max_ml_kg_min", "percentile"):
        assert rows["workout"][name] == pytest.approx(getattr(alone, name), rel=1e-3)


@pytest.mark.parametrize("table", ["csv_path", "parquet_path"])
def test_the_table_feeds_fit_whose_model_feeds_the_next_run(study, table):
    for seed in range(6):
        study.add(f"p{seed}", seed=seed)
    study.row("broken", "absent.csv")
    features = study.run().table()["r_fs_max_g2"].to_list()

    def refit(intercept):
        for i, (row, feature) in enumerate(zip(study.rows, features, strict=True)):
            row["measured"] = intercept + 0.5 * (feature or 0) + 0.001 * (-1) ** i
        path = getattr(study.run(), table)
        fit = vo2kit.study.fit(path, target="measured", subject="id", features=["r_fs_max_g2"])
        (study.folder / "ours.json").unlink(missing_ok=True)
        vo2kit.models.save(fit.model, study.folder / "ours.json")

    for intercept in (30, 40):
        refit(intercept)
        study.rows[0]["model"] = "ours.json"
        cohort = study.run()
        assert (cohort.computed, cohort.reused) == (2, 5)
        estimate = by_id(cohort)["p0"]["vo2max_ml_kg_min"]
        assert estimate == pytest.approx(intercept + 0.5 * features[0], abs=0.01)


def test_a_manifest_as_a_spreadsheet_saves_it_gives_the_same_table(study, monkeypatch):
    study.add("a")
    (study.folder / "raw").mkdir()
    (study.folder / "a.csv").rename(study.folder / "raw/Zoë.csv")
    study.rows.clear()
    study.row("Zoë", "raw/Zoë.csv", measured=41.5)
    plain = study.run()
    lines = [
        "Autumn study;;;;;;;",
        "ID;File;Method;Age years;Sex;Mass_kg;Height_m;measured",
        " Zoë ;raw\\Zoë.csv;SQUAT;31,0;Male;80;1,8;41,5",
        ";;;;;;;",
    ]
    study.manifest.write_bytes("\r\n".join(lines).encode("cp1252"))
    monkeypatch.chdir(study.folder / "raw")
    saved = vo2kit.cohort.run("../manifest.csv", "elsewhere", jobs=1)
    assert saved.failed == 0
    assert saved.table().drop("file").equals(plain.table().drop("file"))


FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "a;=1+1", '"=1', "\N{FULLWIDTH EQUALS SIGN}1"]


def test_text_cannot_become_a_formula_in_the_csv_and_is_exact_in_the_parquet(study):
    for text in FORMULAS:
        study.row(text, text, text, **{"=head": text, "*": "x", "change": -1.5})
    study.row("-5", "=a.csv")
    cohort = study.run()
    assert cohort.table()["id"].to_list() == [*FORMULAS, "-5"]
    assert cohort.table().row(0, named=True)["=head"] == "=1+1"
    with cohort.csv_path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["id"] for row in rows[:4]] == [f"'{text}" for text in FORMULAS[:4]]
    assert (rows[0]["'=head"], rows[0]["*"]) == ("'=1+1", "x")
    cells = {part for row in rows for cell in row.values() for part in cell.split(";")}
    starts = ("=", "+", "-", "@", '"=', FORMULAS[-1])
    assert {cell for cell in cells if cell.startswith(starts)} == {"-1.5", "-5"}


def test_the_table_does_not_depend_on_the_jobs_or_the_folders_place(mixed, tmp_path):
    study, _, cohort = mixed
    moved = Study(tmp_path / "moved")
    for path in study.folder.glob("*.csv"):
        (moved.folder / path.name).write_bytes(path.read_bytes())
    moved.rows = study.rows
    assert_same_table(moved.run(jobs=1), cohort)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "Cannot read"),
        ("", "empty"),
        ("id,file,method\n", "no rows"),
        ("id,where,method\na,b,squat\n", "no column file"),
        ("id,ID,file,method\na,a,b,squat\n", "two columns for id"),
    ],
)
def test_a_bad_manifest_is_refused_before_anything_is_written(study, text, words):
    if text is not None:
        study.manifest.write_text(text)
    with pytest.raises(Vo2kitError, match=words):
        vo2kit.cohort.run(study.manifest, study.out)
    assert not study.out.exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"jobs": 0}, "whole number"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:0"}, "not both"),
        ({"scheduler": " "}, "give its address"),
        ({"out": 3}, "two paths"),
    ],
)
def test_bad_arguments_are_refused(study, options, words):
    study.row("a", "a.csv")
    with pytest.raises(Vo2kitError, match=words):
        study.run(**options)


def test_a_column_that_only_looks_like_ours_gives_a_warning(study):
    study.add("a", "squat", **{"Takes a beta blocker": "yes"})
    row = by_id(study.run())["a"]
    assert row["warnings"] == "column_not_used"
    assert "give it as beta_blocker" in row["warning_messages"]


def test_a_models_file_of_any_name_is_found_beside_the_manifest_and_watched(study):
    club = replace(vo2kit.models.get("papini2017-1a"), name="club", published=False)
    study.add("a", "squat", model="club.model")
    for rmse in (0.3, 0.4):
        vo2kit.models.save(replace(club, rmse=rmse), study.folder / "club.model")
        cohort = study.run()
        assert (cohort.computed, cohort.failed) == (1, 0)
