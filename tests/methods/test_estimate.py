import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

import vo2kit
from outcomes import RUNNER, rerun, run
from vo2kit import Signal, Vo2kitError, models, simulate
from vo2kit.models import Term


@pytest.fixture(scope="module", params=[name for name in simulate.SIMULATORS if name != "level"])
def simulation(request):
    return simulate.SIMULATORS[request.param](0)


def test_without_a_method_the_one_that_fits_is_found(simulation):
    overview, named = vo2kit.estimate(simulation.recording, simulation.person), rerun(simulation)
    assert overview.estimates == (named,)
    assert overview.to_dict().items() >= named.to_dict().items()
    ran = {named.method, *(["level"] if overview.level else [])}
    assert overview.not_applied.keys() == vo2kit.methods.METHODS.keys() - ran


def test_without_a_method_each_refusal_is_given():
    with pytest.raises(Vo2kitError, match=r"(?s)treadmill: .*ruffier: .*squat: "):
        run(None, Signal("hr", [60] * 600, fs_hz=1))


def test_the_clocks_origin_does_not_matter(simulation):
    later = [signal.shifted(1.7e9) for signal in simulation.recording.signals]
    result = run(simulation.method, *later, person=simulation.person)
    assert result.vo2max_ml_kg_min == pytest.approx(rerun(simulation).vo2max_ml_kg_min)


def test_a_result_survives_json_and_pickle(simulation):
    result = rerun(simulation)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert pickle.loads(pickle.dumps(result)) == result
    assert "et al." in result.source


def test_a_seed_fixes_the_recording(simulation):
    first, again, other = (
        s.recording.signals[0].values
        for s in (simulation, *map(simulate.SIMULATORS[simulation.method], (0, 1)))
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_another_methods_model_is_refused():
    with pytest.raises(Vo2kitError, match="choose from papini2017-1a"):
        run("squat", Signal("hr", [60, 60], fs_hz=1), model="sartor2016-3")


def test_swapped_arguments_are_named():
    with pytest.raises(Vo2kitError, match="Recording and then"):
        vo2kit.estimate(RUNNER, simulate.squat().recording)


def test_a_fitted_models_file_goes_with_any_method_that_has_its_features(simulation, tmp_path):
    own = rerun(simulation).features
    name = next(name for name in simulation.features if name in own)
    terms = (Term(40, {}), Term(0.01, {name: 1}))
    model = replace(models.get("sartor2016-1"), name="ours", method=None, published=False)
    model = replace(model, workout_model="workout-2")
    models.save(replace(model, unit="ml_kg_min", terms=terms, ranges={}), tmp_path / "ours.json")
    named = rerun(simulation, model=str(tmp_path / "ours.json"))
    found = vo2kit.estimate(simulation.recording, simulation.person, model=tmp_path / "ours.json")
    for result in (named, found):
        assert (result.method, result.model) == (simulation.method, "ours")
        assert result.vo2max_ml_kg_min == pytest.approx(40 + 0.01 * own[name])
