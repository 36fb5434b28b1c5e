"""Runs the manual's examples, and follows its links."""

import gzip
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

import device_files
import watch_files
from vo2kit import Signal, simulate
from vo2kit.io import write_csv

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
# Their examples build on one another, and have tests that check their results too.
TESTED_APART = ("cohorts", "embedding", "linking", "reports", "study")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def commands(*texts):
    lines = "".join(texts).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("vo2kit ")]


def write_workbook(path, rows):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, [int(cell) if cell.isdigit() else cell for cell in row])


def write_study(folder):
    """Write the README's own table as a workbook, with a dated run for each of its rows."""
    table = re.search(r"(?m)^\| Participant.*\n(\|.*\n)+", README.read_text(encoding="utf-8"))[0]
    header, _, *rows = (line.strip("| ").split(" | ") for line in table.splitlines())
    write_workbook(folder / "study.xlsx", [header, *rows])
    write_workbook(folder / "people.xlsx", [[row[0], *row[2:]] for row in (header, *rows)])
    runs = {
        row[1]: watch_files.workout(at_s=7 * i * watch_files.DAY_S) for i, row in enumerate(rows)
    }
    (folder / "runs").mkdir()
    for name, content in runs.items():
        (folder / name).write_bytes(content)
    (folder / "export.zip").write_bytes(device_files.zipped(runs))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Simulations under the manual's file names. Most are our CSV: content tells the format."""
    folder = tmp_path_factory.mktemp("manual")

    def write(names, *signals):
        frames = []
        for signal in signals:
            write_csv(signal, part := folder / "part")
            frames.append(pl.read_csv(part, infer_schema_length=None))
            part.unlink()
        for name in names.split():
            pl.concat(frames, how="diagonal_relaxed").sort("time_s").write_csv(folder / name)

    shin, heart = simulate.treadmill(stages=0, sites=["tibia"], fs_hz=64).recording.signals
    write("shin.csv shin.cwa", shin)
    write("heart.csv strap.fit", heart)
    write("watch.csv belt.csv", *simulate.squat().recording.signals)
    write("beats.csv", *simulate.ruffier().recording.signals)
    write("run.fit", *simulate.workout().recording.signals)
    write("ride.gpx", *simulate.workout(sport="cycle").recording.signals)
    (folder / "run.fit.gz").write_bytes(gzip.compress((folder / "run.fit").read_bytes()))
    wrist, heart = simulate.daily(days=1).recording.signals
    wrist = Signal("acc", wrist.values[:54_000], fs_hz=20)
    heart = Signal("hr", heart.values[:2700], fs_hz=1)
    write("week.gt3x", wrist)
    write("week.fit", heart)
    write_study(folder)
    return folder


@pytest.fixture
def here(files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "files"))


def pages(has_examples):
    chosen = [page for page in PAGES if page.stem not in TESTED_APART and has_examples(page)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.stem)


@pages(lambda page: blocks(page, "python"))
def test_the_python_runs_in_a_new_interpreter(page, here):
    subprocess.run([sys.executable, "-c", "\n".join(blocks(page, "python"))], check=True)


@pages(lambda page: commands(*blocks(page, "sh")))
def test_the_commands_run(page, here, cli):
    for words in commands(*blocks(page, "sh")):
        ended = cli(*words)
        assert ended.status == 0, (words, ended.err)


def test_the_readmes_first_example_needs_no_file_and_prints_what_is_shown(
    tmp_path, monkeypatch, cli
):
    monkeypatch.chdir(tmp_path)
    *_, last = (cli(*words) for words in commands(blocks(README, "sh")[0]))
    assert (last.out + last.err).split() == blocks(README, "text")[0].split()


def test_the_readmes_sheet_gives_each_person_an_estimate_and_can_be_drafted(here, cli):
    draft = re.search(r"`vo2kit (manifest .*?)`", README.read_text(encoding="utf-8"))[1]
    assert cli(*draft.split()).status == 0
    values = []
    for sheet in ("study.xlsx", "manifest.csv"):
        assert cli("cohort", sheet, "--out", "results").status == 0
        values.append(pl.read_csv("results/results.csv")["vo2max_ml_kg_min"].drop_nulls().to_list())
    assert len(values[0]) == 2
    assert values[0] == values[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    readme = README.read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
