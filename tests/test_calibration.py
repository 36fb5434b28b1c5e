import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import rebuild_calibration
from activity_bouts import load_laboratory
from vo2kit import Vo2kitError
from vo2kit.models import calibration

VERSION_1 = Path(__file__).with_name("samples") / "calibration_v1.json"


def test_a_file_of_version_1_opens_whole():
    assert calibration.load(VERSION_1).to_document() == json.loads(VERSION_1.read_text())


def test_saving_replaces_a_calibration_and_nothing_else(tmp_path):
    path, other = tmp_path / "lab.json", tmp_path / "notes.json"
    other.write_text("{}")
    for name in ("first", "second"):
        calibration.save(own := replace(calibration.shipped(), name=name), path)
    assert calibration.load(path) == own
    with pytest.raises(Vo2kitError, match="left as it is"):
        calibration.save(own, other)
    assert other.read_text() == "{}"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "Upgrade vo2kit"),
        ({"format": "vo2kit-model"}, "not a vo2kit calibration"),
        ({"thresholds_g": [0.3, 0.1]}, "two rising numbers"),
        ({"pal_intercept": "1,35"}, "pal_intercept must be a number"),
        ({"pal_slope": 2}, "no key 'pal_slope'"),
        ({"actigraph_counts_min": [0, 1]}, "equally long"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, change, message):
    (path := tmp_path / "lab.json").write_text(
        json.dumps(json.loads(VERSION_1.read_text()) | change)
    )
    with pytest.raises(Vo2kitError, match=message):
        calibration.load(path)


def test_the_grid_search_finds_where_like_classes_cross():
    rng = np.random.default_rng(0)
    movement_g = np.concatenate([rng.lognormal(np.log(m), 0.5, 5000) for m in (0.02, 0.08, 0.32)])
    labels = np.repeat(["sedentary", "other", "ambulatory"], 5000)
    thresholds_g, right = calibration.learn_thresholds(movement_g, labels)
    assert thresholds_g == pytest.approx((0.04, 0.16), rel=0.1)
    # Each threshold is ln(2) / 0.5 standard deviations from a class, which leaves 8.3 % beyond it.
    assert right == pytest.approx(1 - 4 * 0.083 / 3, abs=0.01)
    with pytest.raises(Vo2kitError, match="No window is labelled 'ambulatory'"):
        calibration.learn_thresholds(movement_g[:10_000], labels[:10_000])


def test_the_script_rebuilds_the_shipped_calibration(real_data):
    minutes = rebuild_calibration.minutes_of(load_laboratory(real_data))
    assert rebuild_calibration.rebuild(minutes) == calibration.shipped()
