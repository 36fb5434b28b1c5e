"""What a command prints when it is not asked for the details."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import typer

import vo2kit
import watch_files as watch
from device_files import fit, fit_message, zipped
from outings import ATHLETE, heart_for, outing, steps, workout
from vo2kit import EstimateWarning
from vo2kit.cli import METHOD_COMMANDS, short
from vo2kit.cli.app import _for_typer
from vo2kit.cli.cohort import cohort
from vo2kit.cli.flags import arguments, flags_of
from vo2kit.cli.method import method_command
from vo2kit.methods import METHODS
from vo2kit.report.advice import narrowing
from watch_files import DAY_S, FLAGS


def height(done):
    """Count the lines as a terminal of 80 columns breaks them."""
    return sum(max(1, -(-len(line) // 80)) for line in (done.out + done.err).splitlines())


def with_a_watch(vo2max, **leg):
    user = [(1, "B", 0), (2, "B", 35), (3, "B", 168), (4, "H", 613), (8, "B", 52)]
    settings = [fit_message(3, user), fit_message(7, [(1, "B", 191)])]
    own = fit_message(140, [(7, "i", round(vo2max * 65536 / 3.5))])
    return fit([*settings, *watch.leg(**leg), own])


def test_a_run_gets_its_value_rank_validation_person_watch_and_advice(tmp_path, cli):
    (run := tmp_path / "run.fit").write_bytes(with_a_watch(47))
    done, found = cli("estimate", run), json.loads(cli("estimate", run, "--json").out)
    said = " ".join(done.out.split())
    low, high = found["interval_ml_kg_min"]
    assert f"{found['vo2max_ml_kg_min']:.1f} ml/kg/min" in said
    assert f"95 % interval {low:.1f} to {high:.1f}" in said
    expected = [found["category"], found["validation"]["summary"], found["advice"]]
    expected += ["female, 35 years, 61.3 kg, 1.68 m", "the watch's setting", "own VO2max is 47"]
    assert [text for text in expected if text not in said] == []
    assert "treadmill method" not in said
    assert "Not applied" in cli("estimate", run, "--details").out


@pytest.mark.parametrize("command", ["estimate", "workout", "level"])
def test_many_warnings_still_fit_twelve_lines_and_none_is_lost(command, tmp_path, cli):
    (ride := tmp_path / "ride.fit").write_bytes(with_a_watch(47, sport=2, speed=7, seconds=300))
    words = [command, ride, "--mass", 140, "--coronary-disease", "--activity-rating", 3]
    words += ["--beta-blocker", "--hr-max", 160, "--step", 20, "--tilt", "arcsine"]
    done, whole = cli(*words), cli(*words, "--details")
    assert (done.status, height(done) <= 12 < height(whole)) == (0, True)
    assert "beta blockers" in done.err.splitlines()[0].lower()
    assert "--details" in done.err.splitlines()[-1]
    warnings = json.loads(cli(*words, "--json").out)["warnings"]
    assert len(warnings) > 1
    assert all(warning["message"] in whole.err for warning in warnings)


@pytest.mark.parametrize("room", range(2, 9))
@pytest.mark.parametrize("length", [10, 70, 500])
def test_warnings_never_take_more_than_their_room(room, length):
    warnings = [EstimateWarning("site", f"{'x' * length}. Then more.")] * 4
    messages, cut = short.fitted(warnings, room)
    assert 0 < sum(short.height(f"Warning: {m}") for m in messages) <= room - bool(cut)
    assert bool(cut) == (messages != [warning.message for warning in warnings])


def test_a_history_of_any_length_fits_thirty_lines_and_is_drawn(tmp_path, cli):
    runs = {
        f"{day}.fit": with_a_watch(40 + day // 10, at_s=3 * day * DAY_S, speed=2.6 + day / 60)
        for day in range(40)
    }
    runs |= {f"broken{i}.fit": fit([]) for i in range(40)}
    runs["swim.fit"] = watch.workout(5, at_s=200 * DAY_S)
    (export := tmp_path / "export.zip").write_bytes(zipped(runs))
    done = cli("estimate", export)
    assert (done.status, height(done) <= 30) == (0, True)
    said = " ".join(done.out.split())
    assert all(text in said for text in ("Current VO2max", "40 runs", "61.3 kg", "VO2max is 43"))
    top, *_, bottom = (line.index("*") for line in done.out.splitlines() if "|" in line)
    assert top > bottom


def test_a_history_says_what_stopped_most_of_its_recordings(tmp_path, cli):
    for day, sport in enumerate([1, 1, 1, 5, 15, 15]):
        (tmp_path / f"{day}.fit").write_bytes(watch.workout(sport, at_s=day * DAY_S))
    refusal = cli("estimate", tmp_path, "--sex", "male", "--mass", 75)
    assert refusal.status == 2
    assert refusal.err.splitlines()[1].endswith("age, height. Give --age, --height.")
    said = " ".join(cli("estimate", tmp_path, *FLAGS).out.split())
    assert "3 recordings, most often: The file's sport is rowing" in said


def test_a_name_heads_the_report_and_needs_one(tmp_path, cli):
    (run := tmp_path / "run.fit").write_bytes(with_a_watch(47))
    assert "--report" in cli("workout", run, "--name", "Eva").err
    assert height(cli("workout", run, "--name", "Eva", "--report", tmp_path / "a.html")) <= 12
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.index("Eva") < page.index("female, 35 years") < page.index("own VO2max is 47")


def width(result):
    return np.ptp(result.interval_ml_kg_min)


def test_the_advice_narrows_the_interval_more_than_any_other_remedy():
    def run(speed_m_s, **details):
        speeds = steps((300, 2.5), (600, speed_m_s))
        return workout(outing(hr=heart_for(speeds), speed=speeds), replace(ATHLETE, **details))

    flags = {"hr_max_bpm": 180, "hr_rest_bpm": 60, "activity_rating": 7}
    told = {name: width(run(2.8, **{name: value})) for name, value in flags.items()}
    assert "near your maximum" in narrowing(run(2.8), ATHLETE)
    assert width(run(3.9)) < min(told.values())
    assert "near your maximum" not in narrowing(run(3.9), ATHLETE)
    patient = replace(ATHLETE, coronary_disease=True)
    advised = narrowing(run(2.8), patient)
    names = {"hr_max_bpm": "--hr-max", "hr_rest_bpm": "--hr-rest", "activity_rating": "--activity"}
    assert names[min(told, key=told.get)] in advised, told
    assert "power meter" in narrowing(workout(outing("cycle", hr=140, speed=8)), ATHLETE)


@pytest.mark.parametrize("command", ["", "estimate", "fit", "cohort", "export-c"])
def test_the_help_shows_no_python_types(command, cli):
    shown = cli(*filter(None, [command, "--help"])).out
    assert "--help" in shown
    assert "<" not in shown


@pytest.mark.parametrize(
    "line",
    [
        "a.fit",
        "--age 35 a.fit --mass=61kg wrist=b.csv --json --age 36.5 --report r.html --hr-max=190.",
        "a --column hr=3 --column=time=t --offset -5 --name --json --beta-blocker --cda .4",
    ],
)
def test_a_line_means_the_same_with_and_without_typer(line):
    command, passed = method_command("estimate"), {}

    def spy(**given):
        passed.update(given)

    spy.__wrapped__ = command
    (app := typer.Typer()).command()(_for_typer(spy))
    app(line.split(), standalone_mode=False)
    defaults = {flag.name: flag.default for flag in flags_of(command)}
    assert defaults | arguments(command, line.split()) == passed


@pytest.mark.parametrize("line", ["", "a --age", "a --age x", "a --json=1", "a --ag 3", "a -h"])
def test_a_doubtful_line_is_left_to_typer(line):
    assert arguments(method_command("estimate"), line.split()) is None


def test_a_cohorts_line_is_read_without_typer_too():
    found = arguments(cohort, ["m.csv", "--out", "r", "--jobs=2"])
    assert found == {"manifest": Path("m.csv"), "out": Path("r"), "jobs": 2}
    for line in ("m.csv", "m.csv n.csv --out r", "m.csv --out r --jobs 1.5"):
        assert arguments(cohort, line.split()) is None


def test_a_run_is_estimated_without_the_slow_libraries(tmp_path):
    assert set(METHOD_COMMANDS) == {"estimate", *METHODS}
    (run := tmp_path / "run.fit").write_bytes(watch.workout())
    words = [sys.executable, "-X", "importtime", "-m", "vo2kit", "estimate", run, *FLAGS]
    loaded = subprocess.run(words, capture_output=True, text=True, check=True).stderr.split()
    assert {"numpy", "typer", "rich", "polars", "lxml"}.intersection(loaded) == {"numpy"}


def test_in_python_a_path_stands_for_its_recording_or_its_history(tmp_path):
    for day in range(2):
        (tmp_path / f"{day}.fit").write_bytes(with_a_watch(47, at_s=day * DAY_S))
    (tmp_path / "bad.fit").write_bytes(fit([]))
    run = tmp_path / "0.fit"
    expected = vo2kit.estimate(vo2kit.read(run), None)
    assert vo2kit.estimate(run) == vo2kit.estimate(str(run)) == vo2kit.estimate([run]) == expected
    history = vo2kit.trend(tmp_path)
    assert (history.current.recordings, "bad.fit" in history.left_out[0]) == (2, True)
    with pytest.raises(vo2kit.Vo2kitError, match=r"vo2kit\.trend"):
        vo2kit.estimate(tmp_path)
