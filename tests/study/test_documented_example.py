import re
import shlex
import sys
from pathlib import Path

import pytest

from vo2kit import models
from vo2kit.cli import main

PAGE = (Path(__file__).parents[2] / "docs" / "study.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_manuals_example_goes_from_recordings_to_a_model_in_use(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("python")), names)
    fit, result = names["fit"], names["result"]
    assert "hr_warmup_bpm" in fit.model.features
    assert 1.2 < fit.model.rmse < 2 < fit.cross_validation.baseline_rmse / 2
    assert (result.model, result.warnings) == ("club", ())
    low, high = result.interval_ml_kg_min
    assert low < names["new"].vo2max_ml_kg_min < high
    assert high - low == pytest.approx(2 * 1.96 * fit.model.rmse)

    Path("club.json").unlink()
    for line in "".join(blocks("sh")).splitlines():
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit, match="0"):
            main()
    assert models.load("club.json") == fit.model
    assert re.search(r"model\s+is\s+club", capsys.readouterr().out)
