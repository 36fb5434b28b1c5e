"""The sheets that researchers keep, as manifests, and drafts from a folder."""

import csv
import io
import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from cohorts import by_id, errors

import vo2kit
import watch_files as watch
from device_files import fit, fit_message
from vo2kit import Person, Vo2kitError
from vo2kit.cohort import _local
from vo2kit.cohort._draft import write_draft
from vo2kit.cohort._manifest import read_manifest


def workbook(**tabs):
    with xlsxwriter.Workbook(out := io.BytesIO(), {"default_date_format": "d/m/yy"}) as book:
        for name, rows in tabs.items():
            tab = book.add_worksheet(name)
            for number, row in enumerate(rows):
                tab.write_row(number, 1, row)
    return out.getvalue()


def manifest_of(tmp_path, content):
    (tmp_path / "m").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_manifest(tmp_path / "m")


@pytest.mark.parametrize(
    "content",
    [
        "Participant,File,Age,Sex,Weight (lb),Height (in),Beta blockers\n7,a,30,F,135,66,yes\n",
        "Subject ID,Path,age_yrs,Gender,BodyMass,Height,On beta-blockers?\n"
        "7,a,30 y,Woman,9st 9lb,5'6\",Y\n",
        "ID;File name;Age;Sex;Weight;Height;Beta blocker\n;;years;M/F;lb;cm;-\n"
        "7;a;30;f;135;167,64;1\n",
        "id,file,DOB,Test date,sex,mass_kg,height_m,beta_blocker\n"
        "7,a,02/04/1990,15/04/2020,F,135lb,1.6764,y\n",
        workbook(
            Notes=[["Spring study"], ["by", "us"]],
            People=[
                ["Everyone"],
                [],
                ["ID", "File", "Born", "Date", "Sex", "Weight", "Height", "Beta blockers"],
                ["", "", "", "", "", "(lbs)", "[cm]"],
                [7, "a", date(1990, 4, 2), date(2020, 4, 15), "F", 135, 167.64, True],
            ],
        ),
    ],
    ids=range(5),
)
def test_a_person_under_any_headers(tmp_path, content):
    (row,) = manifest_of(tmp_path, content).rows
    assert (row.id, row.method, row.error, row.advice) == ("7", "estimate", None, "")
    assert row.task.person == Person(30, "female", 61.23496995, 1.6764, beta_blocker=True)


def test_it_says_which_columns_were_taken_and_carries_both_forms(tmp_path):
    header = ["Participant", "ECG file", "Shin file", "Weight", "Height (cm)", "Age (months)"]
    manifest = manifest_of(tmp_path, workbook(Data=[header, ["P1", "a", "b", 61, 168, 400]]))
    assert manifest.columns == {
        "id": "Participant",
        "file": "ECG file and Shin file",
        "mass_kg": "Weight in kg",
        "height_m": "Height (cm)",
        "sheet": "Data",
    }
    assert manifest.carried.select("height_m", "Height (cm)").row(0) == (1.68, 168)
    assert [file.name for file in manifest.rows[0].task.files] == ["a", "b"]
    assert "Age (months) is not used" in manifest.rows[0].advice


def test_each_visit_is_a_recording_of_its_own(tmp_path):
    manifest = manifest_of(tmp_path, "ID,Visit,File\n7,pre,a\n7,pre,b\n7,post,c\n")
    assert [(row.id, len(row.task.files)) for row in manifest.rows] == [("7 pre", 2), ("7 post", 1)]
    assert manifest.carried["participant"].to_list() == [7, 7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook(Empty=[]), "empty"),
        (workbook(A=[["id", "file"], [1, "a"]])[:-50], "damaged"),
        (workbook(People=[["id", "age"], [1, 30]]), "vo2kit manifest FOLDER"),
        (workbook(A=[["id", "file"], *[[]] * 20_000, [None] * 2000 + [1]]), "past the limit"),
    ],
    ids=range(4),
)
def test_a_bad_workbook_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(Vo2kitError, match=message):
        manifest_of(tmp_path, content)


def test_a_frame_is_a_manifest_and_a_birth_date_counts_to_the_recording(study, monkeypatch):
    (acc,) = study.add("a").recording.signals
    columns = dict(zip("xyz", acc.values.T, strict=True))
    pl.DataFrame({"unix": 1.6e9 + acc.times_s()} | columns).write_csv(study.folder / "dated.csv")
    monkeypatch.chdir(study.folder)
    person = {
        "Sex": "M",
        "Weight (kg)": 80,
        "Height (cm)": 180,
        "site": acc.site,
        "Resting HR": None,
    }
    frame = pd.DataFrame(
        {"File": [Path("dated.csv"), Path("a.csv")], "DOB": pd.Timestamp("1990-09-13")} | person,
        index=pd.Index(["dated", "undated"], name="Participant"),
    )
    rows = by_id(vo2kit.cohort.run(frame, "out", jobs=1))
    alone = vo2kit.estimate(vo2kit.read("a.csv", site=acc.site), Person(30, "male", 80, 1.8))
    assert rows["dated"]["vo2max_ml_kg_min"] == pytest.approx(alone.vo2max_ml_kg_min, rel=1e-4)
    assert "gives no age" in rows["undated"]["error"]


def test_a_file_whose_folder_is_gone_is_found_beside_the_manifest_if_its_name_is_its_own(study):
    study.squats("a", "b")
    study.rows[0]["file"], study.rows[1]["file"] = "C:\\Study\\a.csv", "pre/b.csv"
    study.row("c", "post/b.csv")
    cohort = study.run()
    assert (list(errors(cohort)), by_id(cohort)["a"]["warnings"]) == (["b", "c"], "file_moved")


def test_two_tests_under_one_id_are_never_silently_one(study):
    study.add("a", "ruffier")
    study.add("b", "ruffier", seed=1)
    study.rows += [row | {"id": "both"} for row in study.rows]
    found = errors(study.run())
    assert list(found) == ["both"]
    assert "its own id" in found["both"]


def test_without_any_estimate_the_status_is_not_0_and_jobs_are_capped(study):
    study.row("a", "absent.csv")
    done = subprocess.run(study.command("--jobs", 10_000), capture_output=True, text=True)
    assert (done.returncode, (study.out / "results.csv").exists()) == (2, True)
    assert f"lowered to {_local.workers(10_000)}," in done.stderr
    assert _local.workers(10_000) <= max(2, _local.cores())


def test_jobs_fit_in_a_containers_memory(tmp_path, monkeypatch):
    (tmp_path / "memory.max").write_text(f"{300 << 20}\n")
    monkeypatch.setattr(_local, "_CGROUP", tmp_path)
    assert _local.workers(8) == 1


def drafted(tmp_path, names, people=None):
    for name in names:
        (tmp_path / "raw" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "raw" / name).touch()
    if people:
        (tmp_path / "raw/people.csv").write_text(people)
    told = list(
        write_draft(tmp_path / "raw", people and tmp_path / "raw/people.csv", tmp_path / "m")
    )
    with (tmp_path / "m").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file)), "\n".join(told)


def test_a_draft_matches_files_to_ids_and_lists_the_rest(tmp_path):
    names = ["P1_visit2_shin.cwa", "visit1/p01.fit", "P10/2024-03-02.hea", "P10/2024-03-02.dat"]
    names += ["2/ACC.csv", "2/BVP.csv", "P1_and_P2.fit", "P7.fit", "notes.docx", ".DS_Store"]
    rows, told = drafted(tmp_path, names, "Subject,Weight\n,lb\n1,135\n2,150\n10,160\n11,170\n")
    assert [tuple(row.values()) for row in rows] == [
        ("1", "raw/P1_visit2_shin.cwa", "tibia", "visit 2", "135"),
        ("1", "raw/visit1/p01.fit", "", "visit 1", "135"),
        ("2", "raw/2", "", "", "150"),
        ("10", "raw/P10/2024-03-02.hea", "", "", "160"),
    ]
    assert "(2): P1_and_P2.fit (1 or 2), P7.fit" in told
    assert "without a file (1): 11" in told
    listed = read_manifest(tmp_path / "m").rows
    assert [row.id for row in listed] == ["1 visit 2", "1 visit 1", "2", "10"]
    assert listed[0].task.person.mass_kg == pytest.approx(61.235, abs=1e-3)


def test_a_draft_without_a_sheet_takes_ids_from_names_and_overwrites_nothing(tmp_path):
    rows, told = drafted(tmp_path, ["S01_hr.csv", "S01_acc.csv", "Eva/run.fit"])
    assert [(row["id"], row["mass_kg"]) for row in rows] == [("S01", ""), ("S01", ""), ("Eva", "")]
    assert "read as one recording (1): S01" in told
    command = [
        sys.executable,
        "-m",
        "vo2kit",
        "manifest",
        tmp_path / "raw",
        "--out",
        tmp_path / "m",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "is there already" in done.stderr) == (2, True)


def test_a_watchs_settings_fill_in_what_the_manifest_leaves_out_and_are_named(study):
    user = fit_message(3, [(1, "B", 0), (2, "B", 47), (3, "B", 165), (4, "H", 544)])
    (study.folder / "run.fit").write_bytes(fit([user, *watch.leg()]))
    study.row("blank", "run.fit", "workout", age_years="", sex="", mass_kg=60, height_m="")
    study.row("given", "run.fit", "workout", age_years=47, sex="F", mass_kg=60, height_m=1.65)
    blank, given = by_id(study.run()).values()
    assert blank["vo2max_l_min"] == given["vo2max_l_min"] > 0
    assert "used: age_years 47, sex female, height_m 1.65." in blank["warning_messages"]
    assert "person_from_file" not in (given["warnings"] or "")
