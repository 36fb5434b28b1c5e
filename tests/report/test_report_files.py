"""`--report`, and what becomes of the path that it names."""

import errno
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pages import Page, result_of, simulated

import vo2kit
from vo2kit import Vo2kitError, report
from vo2kit.cli import main
from vo2kit.io import write_csv

SQUAT = "squat wrist=in/squat.csv --age 31 --sex male --mass 80 --height 1.8"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    write_csv(simulated("squat").recording.signals[0], Path("in/squat.csv"))

    def run(line):
        monkeypatch.setattr(sys, "argv", ["vo2kit", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def text_of(path):
    return Page(Path(path).read_text(encoding="utf-8")).text


def test_the_page_comes_beside_the_json_and_names_no_folder(run):
    code, out, err = run(f"{SQUAT} --json --report new/out.html")
    assert (code, "new/out.html" in err) == (0, True)
    text = text_of("new/out.html")
    assert f"{json.loads(out)['vo2max_ml_kg_min']:.1f} ml/kg/min" in text
    assert "male, 31 years, 80 kg, 1.80 m File: squat.csv" in text


def test_files_of_several_dates_give_the_trends_page(run, real_data):
    runs = (real_data / "devices" / name for name in ("fit/fenix2_run.fit", "tcx/fr620_run.tcx"))
    person = "--age 40 --sex male --mass 75 --height 1.8"
    assert run(f"estimate {shlex.join(map(str, runs))} {person} --report a.html")[0] == 0
    assert re.search("from 2 recordings.*Over time.*2015-08-15", text_of("a.html"))


def test_validate_names_its_columns_as_text(run):
    Path("t.csv").write_text("<b>lab,$\\x$\n30,33\n40,41\n50,53\n")
    assert run("validate t.csv --measured '<b>lab' --estimated '$\\x$' --report a.html")[0] == 0
    assert "Measured: <b>lab Estimated: $\\x$" in text_of("a.html")


# Their inputs are absent, so only a check that comes before the work can give another error.
@pytest.mark.parametrize(
    "command", ["daily no.csv", "validate no.csv --measured a --estimated b", "cohort no --out o"]
)
@pytest.mark.parametrize("library", ["jinja2", "matplotlib"])
def test_a_missing_extra_is_told_before_any_work(run, monkeypatch, command, library):
    monkeypatch.setitem(sys.modules, library, None)
    code, out, err = run(f"{command} --report a.html")
    assert (code, out, "pip install 'vo2kit[report]'" in err) == (2, "", True)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("in/squat.csv", "is not a vo2kit report"),
        ("link.html", "is not a vo2kit report"),
        ("mine.html", "is not a vo2kit report"),
        ("in", "is not a vo2kit report"),
        ("a.pdf", "end its name with .html"),
        ("in/squat.csv/a.html", "is not a folder"),
    ],
)
def test_a_bad_path_is_refused_before_any_work_and_nothing_changes(run, path, words):
    Path("link.html").symlink_to("in/squat.csv")
    Path("mine.html").write_text("<!DOCTYPE html>\n<p>My notes on a vo2kit report")
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    code, out, err = run(f"{SQUAT} --report {path}")
    assert (code, out, words in err) == (2, "", True)
    assert {file: file.read_bytes() for file in Path().rglob("*.*")} == before


def test_a_report_replaces_the_first_versions_whole_or_not_at_all(tmp_path, monkeypatch):
    path, old = tmp_path / "a.html", b"<!DOCTYPE html>\n<!-- vo2kit report -->\nold"
    path.write_bytes(old)
    path.chmod(0o600)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(Vo2kitError, match="No space left"):
            report.write(result_of("validate"), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], old)
    report.write(result_of("validate"), path)
    assert "Bland-Altman" in text_of(path)
    assert os.name != "posix" or path.stat().st_mode & 0o777 == 0o600


def test_a_file_that_appears_while_the_page_is_drawn_is_kept(tmp_path, monkeypatch):
    path = tmp_path / "a.html"
    monkeypatch.setattr(report, "html", lambda *_, **__: str(path.write_text("mine")))
    with pytest.raises(Vo2kitError, match="left as it is"):
        report.write(result_of("validate"), path)
    assert path.read_text() == "mine"


def test_a_files_name_cannot_steer_the_terminal(run):
    err = run(SQUAT.replace("in/squat", "'[red]\x1b[2J'"))[2]
    assert "[red]\\x1b[2J.csv" in err


def test_a_table_with_spelled_out_names_is_validated_on_an_ascii_terminal(run):
    Path("t.csv").write_text("Age Years,Sex,lab,est\n30,male,30,33\n40,male,40,41\n50,male,50,53\n")
    words = shlex.split("-m vo2kit validate t.csv --measured lab --estimated est --norms cycle")
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, *words], env=env, capture_output=True, check=True)
    assert b"R\\xb2" in done.stdout
    assert b"Kappa" in done.stdout


def test_the_text_shows_a_fitted_models_features(run):
    test = simulated("ruffier")
    write_csv(test.recording.signals[0], Path("rr.csv"))
    bpm = [90, 100, 110, 120, 130, 140, 150, 160]
    table = {"id": range(8), "p1_bpm": bpm, "lab": [55, 53, 48, 46, 41, 39, 34, 32]}
    fit = vo2kit.study.fit(table, target="lab", subject="id", features=["p1_bpm"])
    vo2kit.models.save(fit.model, "club.json")
    out = run("ruffier rr.csv --mass 76 --model club.json --details")[1]
    shown = float(re.search(r"Features +p1_bpm ([\d.]+)", out)[1])
    assert shown == pytest.approx(result_of("ruffier").features["p1_bpm"], abs=0.1)


def test_the_manuals_examples_write_their_files(run):
    manual = (Path(__file__).parents[2] / "docs/reports.md").read_text(encoding="utf-8")
    for line in "".join(re.findall(r"```sh\n(.*?)```", manual, re.S)).splitlines():
        assert line.startswith("pip ") or run(line.removeprefix("vo2kit "))[0] == 0
    assert "from the squat test" in text_of("report.html")
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.S)), {})
    assert "Name: Eva" in text_of("eva.html")
    assert Path("eva.png").read_bytes().startswith(b"\x89PNG")
