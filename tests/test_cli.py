import json
import shlex
import subprocess
import sys

import pytest

import device_files
from vo2kit import Signal, simulate
from vo2kit.cli import main
from vo2kit.io import write_csv
from vo2kit.methods import METHODS

PERSON = ["--age", "31", "--sex", "male", "--mass", "80"]


def vo2kit(*arguments, cwd=None):
    command = [sys.executable, "-m", "vo2kit", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, timeout=120)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("squat")
    assert vo2kit("simulate", "squat", "--out", path).returncode == 0
    return path


def test_the_demo_runs_every_method_and_says_it_is_simulated():
    done = vo2kit("demo")
    assert done.returncode == 0
    assert all(f"by the {name} method" in done.stdout for name in METHODS)
    assert "simulated" in done.stderr


@pytest.mark.parametrize("method", ["treadmill", "squat", "ruffier"])
def test_the_command_that_simulate_prints_finds_the_truth(method, tmp_path):
    out = tmp_path / "my files"
    command = shlex.split(vo2kit("simulate", method, "--out", out, "--seed", 3).stdout)
    result = json.loads(vo2kit(*command[1:], "--json").stdout)
    truth = json.loads((out / f"{method}_truth.json").read_text())
    assert (result["method"], result["model"], result["warnings"]) == (method, truth["model"], [])
    assert result["vo2max_ml_kg_min"] == pytest.approx(truth["vo2max_ml_kg_min"], abs=0.7)
    low, high = result["interval_ml_kg_min"]
    assert low < 1000 * result["vo2max_l_min"] / truth["person"]["mass_kg"] < high


def test_warnings_go_to_standard_error_and_into_the_json(folder):
    done = vo2kit("squat", "squat_wrist.csv", *PERSON, "--json", cwd=folder)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert (done.returncode, warning["code"]) == (0, "site")
    assert warning["message"] in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["squat", "wrist=squat_wrist.csv", *PERSON, "--height", "70"], "inches"),
        (["squat", "wrist=squat_wrist.csv", "--mass", "80"], "Give --age, --sex"),
        (["squat", "elbow=squat_wrist.csv", *PERSON], "choose from wrist"),
        (["squat", "wrist=[absent].csv", *PERSON], "[absent].csv"),
        (["squat", "squat_wrist.csv", *PERSON, "--model", "f4"], "papini2017-1a"),
        (["squat", "squat_wrist.csv", "--mass", "heavy"], "135lb"),
        (["ruffier", "squat_wrist.csv", *PERSON], "needs the heart rate"),
        (["simulate", "swim", "--out", "."], "choose from treadmill"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(folder, arguments, message):
    done = vo2kit(*arguments, cwd=folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_simulate_overwrites_nothing(folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert vo2kit("simulate", "squat", "--out", folder, "--seed", 9).returncode == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_real_recordings_give_f4_with_a_warning_about_their_rate(real_data):
    files = ["tibia=knee_8kmh.csv", "heart_rate_run.csv"]
    person = ["--age", 24, "--sex", "female", "--mass", 60]
    done = vo2kit("treadmill", *files, *person, cwd=real_data / "treadmill")
    assert done.returncode == 0
    assert "debrabandere2018-f4" in done.stdout
    assert "25 Hz" in done.stderr


def test_inspect_shows_the_signals_and_the_methods_they_feed(tmp_path):
    (tmp_path / "run").write_bytes(device_files.fit_run(400))
    shown = vo2kit("inspect", "run", cwd=tmp_path).stdout
    assert all(text in shown for text in ("fit", "2.5 m/s", "treadmill, ruffier", "squat needs"))
    summary = json.loads(vo2kit("inspect", "run", "--json", cwd=tmp_path).stdout)
    assert (summary["format"], summary["sport"]) == ("fit", "run")
    assert (
        summary["signals"][0].items() >= {"kind": "hr", "site": None, "n": 400, "fs_hz": 1}.items()
    )


def test_flags_say_what_a_file_does_not_and_its_damage_reaches_the_estimate(folder, tmp_path):
    rows = (folder / "squat_wrist.csv").read_text().splitlines()[1:]
    (tmp_path / "bare").write_text("\n".join(rows) + "\n99,0")
    flags = ["--column", "time=1", "--column", "acc=2,3,4", "--unit", "acc=g", *PERSON, "--json"]
    bare = json.loads(vo2kit("squat", "wrist=bare", *flags, cwd=tmp_path).stdout)
    named = json.loads(
        vo2kit("squat", "wrist=squat_wrist.csv", *PERSON, "--json", cwd=folder).stdout
    )
    assert bare["vo2max_ml_kg_min"] == named["vo2max_ml_kg_min"]
    assert [warning["code"] for warning in bare["warnings"]] == ["damaged_file"]


@pytest.fixture
def call(monkeypatch, capsys):
    """Run the command line in this process, and return its status, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["vo2kit", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run


def write_run(path, day, bpm):
    stamps = (f"2024-03-{day:02}T10:{s // 60:02}:{s % 60:02}Z" for s in range(600))
    path.write_text("time,hr_bpm,speed_m_s\n" + "".join(f"{t},{bpm},3\n" for t in stamps))
    return path


@pytest.mark.parametrize("method", ["workout", "level"])
def test_a_simulated_outing_goes_through_its_files(method, tmp_path, call):
    command = shlex.split(call("simulate", method, "--out", tmp_path)[1])
    result = json.loads(call(*command[1:], "--json")[1])
    truth = json.loads((tmp_path / f"{method}_truth.json").read_text())
    assert (result["model"], result["warnings"]) == (truth["model"], [])
    for name, value in truth["features"].items():
        assert (result | result["features"])[name] == pytest.approx(value, rel=0.03)


def test_the_persons_and_the_riders_flags_arrive(tmp_path, call):
    run = [write_run(tmp_path / "run.csv", 1, 150), *PERSON, "--height", 1.8, "--json"]
    heart = ["--hr-max", 199, "--hr-rest", 48, "--activity-rating", 2]
    found = json.loads(call("workout", *run, *heart)[1])["features"]
    assert [found[k] for k in ("hr_max_bpm", "hr_rest_bpm", "activity_rating")] == [199, 48, 2]
    ride = ["--sport", "cycle", "--crr", 0.02, "--cda", 1, "--air-density", 1, "--bike-mass", 20]
    level = json.loads(call("level", *run, *ride, "--cycling-formula", "printed")[1])
    power_w = 3 * (0.02 * 100 * 9.81 + 4.5) / 0.95
    assert level["features"]["mean_met"] == pytest.approx(1 + 1.163 * power_w / (0.24 * 80))
    assert call("level", *run, "--sport", "swim")[0] == 2


def test_estimate_gives_a_headline_a_rank_and_what_the_others_lack(tmp_path, call):
    run = [write_run(tmp_path / "run.csv", 1, 150), *PERSON, "--height", 1.8]
    status, text, warnings = call("estimate", *run, "--details")
    assert status == 0
    assert all(t in text for t in ("by the workout method", "percentile", "Not applied", "level"))
    assert "--sport" in warnings
    result = json.loads(call("estimate", *run, "--json")[1])
    assert result.items() >= json.loads(call("workout", *run, "--json")[1]).items()


def test_estimate_takes_files_of_several_dates_as_a_trend_and_merges_the_rest(tmp_path, call):
    files = [write_run(tmp_path / f"{d}.csv", d, bpm) for d, bpm in ((29, 125), (1, 170), (1, 170))]
    arguments = ["estimate", *files, *PERSON, "--height", 1.8]
    trend = json.loads(call(*arguments, "--json")[1])["trend"]
    assert [point["start"][:10] for point in trend["points"]] == ["2024-03-01", "2024-03-29"]
    assert trend["change"]["exceeds_noise"]
    assert "in 28 days, more than the noise" in call(*arguments)[1]


def test_daily_prints_its_days_and_takes_its_options(tmp_path, call):
    wrist, heart = simulate.daily(days=1).recording.signals
    write_csv(Signal("acc", wrist.values[:54_000], fs_hz=20), tmp_path / "wrist.csv")
    write_csv(Signal("hr", heart.values[:2700], fs_hz=1), tmp_path / "heart.csv")
    day = [f"wrist={tmp_path / 'wrist.csv'}", tmp_path / "heart.csv", *PERSON, "--height", 1.8]
    for command in ("daily", "estimate"):
        assert "valid hours  ml/kg/min  sedentary" in call(command, *day, "--details")[1]
    assert "give 10, 20, 30 or 60" in call("daily", *day, "--step", 7)[2]
    assert "absent.json" in call("daily", *day, "--calibration", tmp_path / "absent.json")[2]


def test_habits_from_other_programs_get_the_right_hint(call):
    assert "vo2kit estimate FILE" in call("run.fit")[2]
    assert "as --mass" in call("estimate", "run.fit", "--weight", 61)[2]
