"""Running again: what is kept, what is redone, and what is never overwritten."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from cohorts import Study, assert_same_table, errors, posix

import vo2kit
from vo2kit import Person, Vo2kitError
from vo2kit.cohort import _manifest
from vo2kit.cohort._journal import Journal
from vo2kit.cohort._task import File, Outcome, Task, fingerprint

SAMPLE = Path(__file__).with_name("samples") / "journal-1"
JOURNAL = ".vo2kit-cohort/journal"


def task(name, folder="", **fields):
    files = (File(f"{name}.csv"),)
    given = {"method": "squat", "files": files, "person": Person(), "version": "1"} | fields
    return Task(id=name, folder=str(folder), **given)


@pytest.fixture(scope="module")
def _finished(tmp_path_factory):
    study = Study(tmp_path_factory.mktemp("finished")).squats(*"abcdef")
    return study, study.run()


@pytest.fixture
def first(_finished):
    return _finished[1]


@pytest.fixture
def copy(_finished, study):
    """A finished cohort, copied with its files' dates."""
    shutil.copytree(_finished[0].folder, study.folder, dirs_exist_ok=True)
    study.rows = [dict(row) for row in _finished[0].rows]
    return study


def test_a_cohort_that_was_moved_or_lost_its_table_needs_no_work(copy, first):
    (copy.out / "results.csv").unlink()
    again = copy.run()
    assert (again.computed, again.reused) == (0, 6)
    assert_same_table(again, first)
    assert {p.name for p in copy.out.iterdir()} == {"results.csv", "results.parquet", JOURNAL[:-8]}


@pytest.mark.usefixtures("faults")
def test_only_what_changed_is_redone(copy, tmp_path):
    shutil.copy(copy.folder / "b.csv", copy.folder / "a.csv")
    copy.rows[1]["mass_kg"] = 70
    copy.rows[2]["model"] = "1b"
    copy.rows[3]["note"] = "only carried along"
    copy.add("new")
    copy.rows.reverse()
    again = copy.run()
    assert sorted(read[0] for read in copy.reads()) == ["a", "b", "c", "new"]
    assert_same_table(again, copy.run(tmp_path / "fresh"))


def test_a_shorter_manifest_shortens_the_table_and_loses_nothing(copy):
    rows, copy.rows = copy.rows, copy.rows[:1]
    assert copy.run().table()["id"].to_list() == ["a"]
    copy.rows = rows
    assert copy.run().computed == 0


def test_another_version_redoes_all_and_a_worker_of_the_wrong_one_refuses(copy, monkeypatch):
    monkeypatch.setattr(_manifest, "library_version", lambda: "99")
    assert ["this run has 99" in error for error in errors(copy.run()).values()] == [True] * 6


def test_a_file_that_is_away_for_one_run_keeps_its_result(copy, first):
    (copy.folder / "a.csv").rename(copy.folder / "away")
    assert errors(copy.run()).keys() == {"a"}
    (copy.folder / "away").rename(copy.folder / "a.csv")
    again = copy.run()
    assert again.computed == 0
    assert_same_table(again, first)


def test_a_refusal_is_kept_and_an_unreadable_file_is_tried_again(study):
    (study.folder / "empty.csv").touch()
    study.row("empty", "empty.csv")
    study.row("absent", "absent.csv")
    study.run()
    again = study.run()
    assert (again.failed, again.computed, again.reused) == (2, 1, 1)


@pytest.mark.parametrize("name", ["a.csv", "export/ACC.csv", "model.json"])
@pytest.mark.parametrize("at", [0, 100_000, 199_999])
def test_one_changed_byte_changes_the_fingerprint(tmp_path, name, at):
    path = tmp_path / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data := bytearray(200_000))
    os.utime(path, (1e9, 1e9))
    work = task("a", tmp_path, files=(File("a.csv"), File("export")), model_file="model.json")
    before, data[at] = fingerprint(work), 1
    path.write_bytes(data)
    # At either end it shows even if the date is put back.
    if at != 100_000:
        os.utime(path, (1e9, 1e9))
    assert fingerprint(work) != before


def test_a_journal_that_is_cut_at_any_byte_keeps_its_whole_lines(tmp_path):
    path, scratch, stamp = tmp_path / "journal", tmp_path / "scratch", b"0" * 32
    scratch.mkdir()
    tasks, ends = [task(name) for name in "ab"], []
    journal = Journal(path, scratch)
    start = path.stat().st_size
    for each in tasks:
        journal.add(each, stamp, Outcome(b'{"error": "%s"}' % each.id.encode()))
        ends.append(path.stat().st_size)
    journal.close()
    whole = path.read_bytes()
    for size in (0, *range(start, len(whole) + 1)):
        path.write_bytes(whole[:size])
        journal = Journal(path, scratch)
        assert [journal.has(each, stamp) for each in tasks] == [size >= end for end in ends]
        for each in tasks[sum(size >= end for end in ends) :]:
            journal.add(each, stamp, Outcome(b'{"error": "%s"}' % each.id.encode()))
        journal.close()
        assert path.read_bytes() == whole


def test_a_damaged_line_costs_one_recording(copy, first):
    lines = (copy.out / JOURNAL).read_bytes().split(b"\n")
    lines[3] = lines[3].replace(b'"vo2max_ml_kg_min":', b'"vo2max_ml_kg_min":1')
    (copy.out / JOURNAL).write_bytes(b"\n".join(lines) + b"\0" * 4096)
    again = copy.run()
    assert again.computed == 1
    assert_same_table(again, first)


def test_superseded_lines_do_not_pile_up(copy, first):
    header, _, lines = (copy.out / JOURNAL).read_bytes().partition(b"\n")
    (copy.out / JOURNAL).write_bytes(header + b"\n" + lines * 3)
    again = copy.run()
    assert (again.computed, copy.stored()) == (0, 6)
    assert_same_table(again, first)


def test_the_sample_of_format_1_opens(tmp_path):
    journal = Journal(Path(shutil.copy(SAMPLE, tmp_path)), tmp_path / "unused")
    result, refusal = journal.record(task("good")), journal.record(task("empty"))
    journal.close()
    assert result["model"] == "papini2017-1a"
    assert result["features"]["r_fs_max_g2"] > 0
    assert refusal["error"].startswith("empty.csv: ")


@pytest.mark.parametrize(
    ("header", "words"),
    [(b"vo2kit cohort journal 2\n", "format 2.*Upgrade"), (b"my notes", "not a cohort's journal")],
)
def test_a_newer_or_foreign_journal_is_refused_and_left(copy, header, words):
    (copy.out / JOURNAL).write_bytes(header)
    with pytest.raises(Vo2kitError, match=words):
        copy.run()
    assert (copy.out / JOURNAL).read_bytes() == header


@pytest.mark.parametrize("name", ["results.csv", "results.parquet"])
def test_someone_elses_file_stops_the_run_before_it_writes(study, name):
    study.row("a", "a.csv")
    study.out.mkdir()
    (study.out / name).write_text("mine")
    with pytest.raises(Vo2kitError, match="not written by vo2kit"):
        study.run()
    assert [(p.name, p.read_text()) for p in study.out.iterdir()] == [(name, "mine")]


@pytest.mark.parametrize("midway", [False, True])
def test_a_table_that_the_user_edited_is_not_overwritten(copy, midway):
    def edit(_=None):
        (copy.out / "results.csv").write_text("my notes")

    if not midway:
        edit()
    with pytest.raises(Vo2kitError, match="changed since"):
        copy.run(progress=edit if midway else None)
    assert (copy.out / "results.csv").read_text() == "my notes"


def test_the_output_may_share_the_recordings_folder_but_cannot_be_a_file(study):
    study.row("a", "a.csv", mass_kg=0)
    assert study.run(study.folder).csv_path.parent == study.folder
    with pytest.raises(Vo2kitError, match="Cannot write"):
        study.run(study.manifest)


def test_a_second_run_on_the_folder_is_refused(copy, first):
    refusals = []

    def intrude(_):
        with pytest.raises(Vo2kitError, match="Another run") as caught:
            copy.run()
        refusals.append(caught)

    assert_same_table(copy.run(progress=intrude), first)
    assert refusals


@pytest.mark.parametrize("name", ["results.parquet", "results.csv"])
def test_a_run_that_stops_between_its_two_tables_can_go_on(copy, monkeypatch, name):
    def replace(path, target, real=Path.replace):
        if target.name == name:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(path, target)

    del copy.rows[0]
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(Vo2kitError, match="No space left"):
            copy.run()
    del copy.rows[0]
    assert copy.run().table()["id"].to_list() == list("cdef")


def test_a_finished_cohort_is_recalled_until_anything_is_touched(copy):
    def again():
        stages = []
        cohort = vo2kit.cohort.run(copy.manifest, copy.out, jobs=1, progress=stages.append)
        return cohort, any(each.stage == "writing" for each in stages)

    whole = copy.run()
    recalled, written = again()
    assert (vars(recalled) | {"elapsed_s": whole.elapsed_s}, written) == (vars(whole), False)

    path = copy.folder / copy.rows[0]["file"]
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"time_s", b"TIME_S"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert again()[0].computed == 1
    for touch in (copy.save, whole.csv_path.unlink, (copy.out / JOURNAL).touch):
        touch()
        assert [again()[1], again()[1]] == [True, False]
    (copy.out / JOURNAL).with_name("finished").write_text("[1")
    assert again()[1]


@posix
@pytest.mark.parametrize("full_at", [JOURNAL, "results.parquet"])
def test_a_full_disk_is_a_clear_error_and_loses_nothing(copy, first, full_at):
    resource = pytest.importorskip("resource")
    room = (copy.out / full_at).stat().st_size - 100
    shutil.rmtree(copy.out)
    done = subprocess.run(
        copy.command("--jobs", 1),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "What was finished is kept" in done.stderr
    assert not list(copy.out.glob("results.*"))
    again = copy.run()
    assert again.computed == (1 if full_at == JOURNAL else 0)
    assert_same_table(again, first)
