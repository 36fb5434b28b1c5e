"""The sport that a file names is believed."""

import math
from dataclasses import replace

import pytest

import vo2kit
import watch_files as watch
from device_files import fit
from vo2kit import Vo2kitError
from watch_files import MAN


@pytest.fixture
def plain_run(read):
    return vo2kit.estimate(read(watch.workout()), MAN)


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("sport", "name"),
    [((30,), "inline skating"), ((4, 14), "indoor rowing"), ((10, 20), "strength training")],
)
def test_another_sport_is_named_and_gets_no_estimate_unless_one_insists(read, sport, name):
    recording = read(watch.workout(*sport))
    with pytest.raises(Vo2kitError, match=f"sport is {name}, .* give --sport"):
        vo2kit.estimate(recording, MAN)
    assert "other_sport" in codes(vo2kit.estimate(recording, MAN, "workout"))
    assert "other_sport" not in codes(vo2kit.estimate(replace(recording, sport="run"), MAN))


@pytest.mark.parametrize("method", [None, "workout", "level"])
@pytest.mark.parametrize(("sub_sport", "why"), [(28, "e-bike"), (6, "trainer")])
def test_an_e_bike_and_a_trainer_need_the_riders_own_power(read, method, sub_sport, why):
    with pytest.raises(Vo2kitError, match=why):
        vo2kit.estimate(read(watch.workout(2, sub_sport, speed=9)), MAN, method)
    theirs, plain = (
        vo2kit.estimate(read(watch.workout(2, sub, speed=9, power=180)), MAN, method)
        for sub in (sub_sport, 0)
    )
    assert theirs.features == plain.features


def test_a_multisport_file_is_judged_leg_by_leg(read, plain_run):
    legs = [(2, {"speed": 8.5, "power": 170}), (1, {"power": 330}), (5, {"speed": 1})]
    brick = read(
        fit(m for i, (s, own) in enumerate(legs) for m in watch.leg(s, at_s=600 * i, **own))
    )
    assert brick.sport is None
    result = vo2kit.estimate(brick, MAN)
    assert result.vo2max_ml_kg_min == pytest.approx(plain_run.vo2max_ml_kg_min, abs=0.05)
    ride = vo2kit.estimate(replace(brick, sport="cycle"), MAN)
    assert (
        ride.labels["activity"]
        == vo2kit.estimate(brick, MAN, start_s=60).labels["activity"]
        == "cycle"
    )
    assert (
        f"07:30 gives {ride.vo2max_ml_kg_min:.1f} ml/kg/min; swimming"
        in result.warnings[-1].message
    )
    points = vo2kit.trend([brick], MAN, "workout").points
    assert [p.estimate and p.estimate.labels["activity"] for p in points] == ["cycle", "run", None]


@pytest.mark.parametrize(
    "content",
    [
        watch.workout(1, 1, altitude=lambda t: 10 + 9 * math.sin(t / 50)),
        watch.gpx(watch.gpx_track(step_s=1, noise_m=1.5)),
        watch.gpx(watch.gpx_track("9", more="<power>330</power>"), creator="StravaGPX"),
    ],
    ids=["a barometer indoors", "noisy positions", "running power"],
)
def test_it_is_as_the_plain_run(read, plain_run, content):
    result = vo2kit.estimate(read(content), MAN)
    assert result.vo2max_ml_kg_min == pytest.approx(plain_run.vo2max_ml_kg_min, abs=1)
    assert result.features["mean_cost_ml_kg_min"] == pytest.approx(
        plain_run.features["mean_cost_ml_kg_min"], rel=0.02
    )
