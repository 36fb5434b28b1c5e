"""The manual's example and tables, against the product."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from vo2kit.cli import app, main
from vo2kit.cohort import _cells

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "cohorts.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.S)[1]


def named_in(heading):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\|([^|]*)", section)))


def test_the_example_gives_the_documented_table_and_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("manifest.csv").write_text(block("csv"))
    for line in "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)).splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit, match="0"):
            main()
    exec(block("python"), names := {})
    cohort, columns = names["cohort"], named_in("The table")
    table = cohort.table()
    assert table.columns[: len(columns) + 1] == [*columns, "file"]
    assert table.drop_nulls("vo2max_ml_kg_min")["id"].to_list() == ["007", "008"]
    assert (cohort.reused, cohort.failures[0].ids) == (2, ("009",))
    assert "id: 009" in Path("cohort.html").read_text(encoding="utf-8")


def test_the_manual_names_every_column_that_a_manifest_may_have():
    assert set(named_in("The manifest")) == {*_cells.KNOWN, "visit"}


def test_the_manual_names_every_command():
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    commands = [command.name for command in app.build_app(None).registered_commands]
    assert [name for name in commands if not re.search(rf"`(vo2kit )?{name}\b", page)] == []
