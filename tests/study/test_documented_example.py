import json
import re
import shlex
from pathlib import Path

import pytest

from vo2kit import models

PAGE = (Path(__file__).parents[2] / "docs" / "study.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.S))


def test_the_manuals_example_goes_from_recordings_to_a_model_in_use(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    exec(blocks("python"), {})
    fit, simulation, use, validation = (shlex.split(line)[1:] for line in blocks("sh").splitlines())

    errors = json.loads(cli(*fit, "--json").out)["cross_validation"]
    model = models.load("club.json")
    assert "hr_warmup_bpm" in model.features
    assert 1.2 < model.rmse < 2 < errors["baseline_rmse"] / 2

    assert cli(*simulation).status == 0
    truth = json.loads(Path("new/treadmill_truth.json").read_text())["vo2max_ml_kg_min"]
    result = json.loads(cli(*use, "--json").out)
    assert (result["model"], result["warnings"]) == ("club", [])
    low, high = result["interval_ml_kg_min"]
    assert low < truth < high
    assert high - low == pytest.approx(2 * 1.96 * model.rmse)

    # The example's measurements have noise with an SD of 1.5.
    assert json.loads(cli(*validation, "--json").out)["rmse"] == pytest.approx(1.5, abs=0.5)
