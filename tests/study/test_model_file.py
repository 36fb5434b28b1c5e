import json
from dataclasses import replace
from pathlib import Path

import pytest

from vo2kit import Person, Vo2kitError, models, study

SAMPLE = Path(__file__).with_name("model_v1.json")


def test_the_sample_of_version_1_opens():
    model = models.load(SAMPLE)
    vo2max = model.predict(Person(sex="female", mass_kg=60), stage0_hr_bpm=150)
    assert vo2max == pytest.approx(30 - 8 - 15 + 40)
    assert (model.rmse, model.ranges["stage0_hr_bpm"], model.published) == (3.5, (120, 180), False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_that_an_editor_saved_again_opens(tmp_path, encoding):
    (tmp_path / "m.json").write_text(SAMPLE.read_text(), encoding=encoding)
    assert models.load(tmp_path / "m.json") == models.load(SAMPLE)


def test_a_saved_model_replaces_an_earlier_one_and_loads_the_same(tmp_path):
    path = tmp_path / "new" / "m.json"
    models.save(models.load(SAMPLE), path)
    other = replace(models.load(SAMPLE), method=None, rmse=1 / 3, site="waist")
    models.save(other, path)
    assert models.load(path) == other
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "content", ["id,vo2max\n1,40\n", "{}", '{"format": "vo2kit-model", "format_version": 3}']
)
def test_saving_overwrites_nothing_else(tmp_path, content):
    (tmp_path / "m.json").write_text(content)
    for path in (tmp_path / "m.json", tmp_path):
        with pytest.raises(Vo2kitError, match="left as it is"):
            models.save(models.load(SAMPLE), path)
    assert (tmp_path / "m.json").read_text() == content


def test_a_model_that_could_not_be_loaded_is_not_saved(tmp_path):
    with pytest.raises(Vo2kitError, match="rmse must be"):
        models.save(replace(models.load(SAMPLE), rmse=float("nan")), tmp_path / "m.json")
    with pytest.raises(Vo2kitError, match="published"):
        models.save(models.get("sartor2016-1"), tmp_path / "m.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "Upgrade vo2kit"),
        ({"format_version": "1"}, "format_version is '1'"),
        ({"format": "other"}, "not a vo2kit model"),
        ({"rsme": 3}, "no key 'rsme'"),
        ({"rmse": 0}, "rmse must be a number above 0"),
        ({"rmse": float("nan")}, "rmse must be"),
        ({"rmse": 10**400}, "rmse must be"),
        ({"unit": "ml_min"}, "unit must be"),
        ({"terms": []}, "terms must be"),
        ({"terms": [{"coefficient": "1", "powers": {}}]}, "terms must be"),
        ({"terms": [{"coefficient": 1, "powers": {"rdi": 0.5}}]}, "terms must be"),
        ({"ranges": {"mass_kg": [90, 50]}}, "ranges must be"),
        ({"ranges": {"rdi": [1, 2]}}, "range for rdi"),
        ({"ranges": {"female": [0, 1]}}, "range for female"),
        ({"site": "nose"}, "site must be"),
        ({"sexes": ["f"]}, "sexes must be"),
    ],
)
def test_a_wrong_value_is_named(tmp_path, change, message):
    (tmp_path / "m.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(Vo2kitError, match=message):
        models.load(tmp_path / "m.json")


def test_each_key_is_required_and_no_value_of_another_type_gets_through(tmp_path):
    document, path = json.loads(SAMPLE.read_text()), tmp_path / "m.json"
    for key in document:
        rest = {k: v for k, v in document.items() if k != key}
        for changed in (rest, rest | {key: [[]]}, rest | {key: {"a": None}}, rest | {key: -1.5}):
            path.write_text(json.dumps(changed))
            with pytest.raises(Vo2kitError, match=r"m\.json"):
                models.load(path)


@pytest.mark.parametrize(
    "data",
    [b"", b"\xff\x00\x91", b"[" * 100_000, SAMPLE.read_bytes()[:200], b'{"a": 1, "a": 2}'],
    ids=len,
)
def test_a_damaged_file_is_refused(tmp_path, data):
    (tmp_path / "m.json").write_bytes(data)
    with pytest.raises(Vo2kitError, match=r"not a vo2kit model|stands twice"):
        models.load(tmp_path / "m.json")


def test_the_sample_of_version_2_opens_and_names_the_workout_model():
    first, second = (models.load(Path(__file__).with_name(f"model_v{n}.json")) for n in (1, 2))
    assert (first.workout_model, second.workout_model) == ("workout-1", "workout-2")


@pytest.mark.parametrize("name", ["workout-1", "workout-2"])
def test_a_fit_remembers_which_workout_model_gave_its_features(name):
    rows = [
        {"id": i, "model": name, "recording_ml_kg_min": 31 + i, "lab": 30 + i + i * 7 % 5}
        for i in range(24)
    ]
    found = study.fit(rows, target="lab", subject="id", method="workout")
    assert found.model.workout_model == name
