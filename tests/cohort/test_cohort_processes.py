"""Workers that die, a parent that is killed, and the command line."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest
from cohorts import assert_same_table, errors, has_ended, posix, started, until

import vo2kit
from vo2kit import Vo2kitError
from vo2kit.cli import cohort as command
from vo2kit.cohort import Progress, _local


@posix
@pytest.mark.usefixtures("faults")
def test_a_worker_that_dies_costs_only_the_guilty_recording(study):
    study.squats("a", "crash", "b", "crash_once", "bug", "no_memory", "chatter", "c")
    found = errors(study.run(jobs=2))
    assert found.keys() == {"crash", "bug", "no_memory"}
    assert "worker died" in found["crash"]
    assert "Segmentation fault" in found["crash"]
    assert "ZeroDivisionError: on purpose" in found["bug"]
    assert "memory" in found["no_memory"]
    assert {tuple(read[2:]) for read in study.reads()} == {("1", "1", "1")}
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH")
        again = study.run()
    assert (again.computed, again.failed) == (3, 0)


@posix
@pytest.mark.usefixtures("faults")
def test_the_recording_that_waited_behind_a_crash_is_read_once(study):
    names = ["a", "crash", *"bcdefgh"]
    assert errors(study.squats(*names).run()).keys() == {"crash"}
    assert [read[0] for read in study.reads()] == [*names, "crash"]


@posix
@pytest.mark.usefixtures("faults")
@pytest.mark.parametrize("how", ["kill -9", "Ctrl-C"])
def test_a_run_that_is_ended_leaves_no_worker_and_no_lock_and_loses_nothing(study, how, tmp_path):
    study.squats("a", "b", "c", "wait-1", "wait-2", "d").gate.touch()
    options = {"stderr": subprocess.PIPE, "start_new_session": True}
    with started(study.command("--jobs", 2), **options) as parent:
        workers = {study.pid_reading("wait-1"), study.pid_reading("wait-2")}
        until(lambda: study.stored() == 3)
        with pytest.raises(Vo2kitError, match="Another run"):
            study.run()
        if how == "Ctrl-C":
            os.killpg(parent.pid, signal.SIGINT)
        else:
            parent.kill()
        told = parent.communicate(timeout=120)[1]
        until(lambda: all(map(has_ended, workers)))
    assert len(workers) == 2
    assert "Traceback" not in told
    if how == "Ctrl-C":
        assert (parent.returncode, "run the same command again" in told) == (130, True)
    study.gate.unlink()
    again = study.run()
    assert (again.reused, again.computed) == (3, 3)
    assert_same_table(again, study.run(tmp_path / "fresh"))


def test_an_interrupted_call_ends_its_workers_and_frees_the_folder(study):
    def interrupt(progress):
        if (progress.stage, progress.done) == ("computing", 2):
            raise KeyboardInterrupt

    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt):
        study.squats(*"abcde").run(jobs=2, progress=interrupt)
    assert set(psutil.Process().children()) == before
    assert study.run().reused == 2


def test_a_script_needs_no_main_guard(study):
    script = study.squats("a", "b").folder / "script.py"
    script.write_text(
        "import sys, vo2kit\n"
        "print('top')\n"
        "print(vo2kit.cohort.run(sys.argv[1], sys.argv[2]).table()['vo2max_l_min'].count())"
    )
    # A worker must not import what happens to lie in the current folder.
    (study.folder / "cwd").mkdir()
    (study.folder / "cwd/signal.py").write_text("raise SystemExit(1)")
    words = [sys.executable, script, study.save(), study.out]
    assert subprocess.check_output(words, text=True, cwd=study.folder / "cwd") == "top\n2\n"


def test_workers_that_cannot_start_end_the_run_and_blame_no_recording(study, monkeypatch):
    monkeypatch.setattr(_local, "_START", "raise SystemExit(3)")
    with pytest.raises(Vo2kitError, match=r"end as they start \(exit code 3\)"):
        study.squats("a").run()
    assert study.stored() == 0


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_the_default_is_every_core_that_the_container_grants(tmp_path, monkeypatch, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_local, "_CGROUP", tmp_path)
    vo2kit.set_threads(64)
    assert _local.cores() == cores


def test_the_summary_has_the_commonest_failures_and_users_text_stays_text(study, capsys):
    study.squats("good").row("rare", "good.csv", mass_kg=0)
    for name in ("[bold]a[/x]", "\x1b[2Jb"):
        study.row(name, f"{name}.csv")
    command.cohort(study.save(), study.out)
    out, err = capsys.readouterr()
    assert "Recordings: 4. Estimated: 1," in out
    assert out.index("2  Cannot read [bold]a[/x].csv") < out.index("1  The mass is 0")
    assert "id: [bold]a[/x], \\x1b[2Jb" in out
    assert "\x1b" not in out + err
    assert "Computing 3/3" in err

    command.cohort(study.manifest, study.out, as_json=True)
    summary = json.loads(capsys.readouterr().out)
    assert (summary["failed"], summary["reused"], summary["failures"][1]["ids"]) == (3, 1, ["rare"])


def test_a_terminal_gets_a_bar_with_the_rate_and_the_time_left(capsys, monkeypatch):
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "100"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(command, "monotonic", iter([0, 0, 10]).__next__)
    with command._shown() as show:
        show(Progress("computing", 0, 2000))
        show(Progress("computing", 200, 2000, failed=3))
    drawn = capsys.readouterr().err
    assert "200/2,000, 20.0/s, 0:01:30 left, 3 failed" in drawn
    assert "\N{BOX DRAWINGS HEAVY HORIZONTAL}" in drawn
