from dataclasses import replace

import numpy as np
import pytest

import squat_accuracy
import vo2kit
from outcomes import RUNNER, codes, rerun, run, width
from vo2kit import Person, Signal, Vo2kitError, simulate

PATIENT = Person(57, "male", 92, beta_blocker=True, coronary_disease=True)


def sines(*sizes_g, standing_s=5, site="wrist"):
    """Thirty squats whose magnitude is a sum of harmonics."""
    time_s = np.arange(-standing_s * 20, (45 + standing_s) * 20) / 20
    wave_g = sum(g * np.sin(2 * np.pi * k * time_s / 1.5) for k, g in enumerate(sizes_g, 1))
    up_g = 1 + wave_g * ((time_s >= 0) & (time_s < 45))
    return Signal("acc", up_g[:, None] * [0.6, 0, 0.8], fs_hz=20, site=site)


@pytest.mark.parametrize("standing_s", [0, 5, 600])
def test_r_of_a_sine_has_its_closed_form(standing_s):
    result = run("squat", sines(0.5, standing_s=standing_s))
    assert result.features["r_fs_max_g2"] == pytest.approx(150 * 0.5**2 / 2, rel=0.01)
    assert result.segments_s["squats"] == pytest.approx((standing_s, standing_s + 45), abs=0.2)


@pytest.mark.parametrize("site", ["wrist", "waist"])
@pytest.mark.parametrize(("seed", "fs_hz"), [(0, 20), (1, 32), (2, 50), (3, 100), (4, 1024)])
def test_simulated_squats_are_found_at_any_rate(site, seed, fs_hz):
    simulation = simulate.squat(seed, site=site, fs_hz=fs_hz)
    result = rerun(simulation)
    assert (result.model, result.warnings) == (simulation.model, ())
    assert result.segments_s["squats"] == pytest.approx(simulation.segments_s["squats"], abs=0.4)
    for name, value in simulation.features.items():
        assert result.features[name] == pytest.approx(value, rel=0.03), name
    assert result.vo2max_ml_kg_min == pytest.approx(simulation.vo2max_ml_kg_min, abs=0.2)


@pytest.mark.parametrize("sizes_g", [(0.1, 0.45, 0.2), (0.15, 0.2, 0.45)])
def test_a_strong_harmonic_is_not_taken_for_the_tempo(sizes_g):
    features = run("squat", sines(*sizes_g)).features
    assert (features["squat_count"], round(features["tempo_bpm"])) == (30, 80)


@pytest.mark.parametrize(
    ("tempo_bpm", "warned"), [(52, True), (70, True), (74, False), (86, False), (100, True)]
)
def test_a_tempo_more_than_a_tenth_off_is_warned_of(tempo_bpm, warned):
    result = rerun(simulate.squat(tempo_bpm=tempo_bpm, count=round(30 * tempo_bpm / 80)))
    assert result.features["tempo_bpm"] == pytest.approx(tempo_bpm, abs=0.5)
    assert ("tempo" in codes(result)) == warned


def test_squats_must_outlast_the_second_window():
    assert rerun(simulate.squat(count=27)).features["squat_count"] == 27
    with pytest.raises(Vo2kitError, match=r"The squats last 3[89] s"):
        rerun(simulate.squat(count=26))


def test_standing_still_is_refused():
    still_g = np.random.default_rng(0).normal([0, 0, 1], 0.02, (3000, 3))
    with pytest.raises(Vo2kitError, match="no squats"):
        run("squat", Signal("acc", still_g, fs_hz=50, site="wrist"))


@pytest.mark.parametrize(
    ("person", "site", "model", "expected"),
    [
        (RUNNER, "wrist", "1a", set()),
        (RUNNER, "waist", "1a", {"site"}),
        (RUNNER, None, "1a", {"site"}),
        (PATIENT, "waist", "2", set()),
        (PATIENT, "wrist", "1a", {"population", "person_outside_range"}),
        (replace(PATIENT, sex="female"), "waist", "2", {"population"}),
    ],
)
def test_person_and_site_choose_the_model(person, site, model, expected):
    result = run("squat", sines(0.25, site=site), person=person)
    assert (result.model, codes(result)) == (f"papini2017-{model}", expected)


def test_a_wrist_in_the_waist_model_never_passes_quietly():
    assert "site" in codes(run("squat", sines(0.5), person=PATIENT, model="2"))


def test_model_1b_does_not_promise_a_stranger_its_small_error():
    result = run("squat", sines(0.5), model="1b")
    assert "population" in codes(result)
    assert width(result) == pytest.approx(width(run("squat", sines(0.5))))


def test_each_axis_is_clipped_at_2_g():
    up_g = 1 + 1.5 * np.sin(2 * np.pi * np.arange(900) / 30) ** 9
    results = [
        run("squat", Signal("acc", z[:, None] * [0, 0, 1], fs_hz=20, site="wrist"), start_s=0)
        for z in (up_g, np.minimum(up_g, 2))
    ]
    assert results[0].features == results[1].features


def test_a_start_where_nobody_squats_says_where_they_do():
    with pytest.raises(Vo2kitError, match="only from 60 to 105 s"):
        run("squat", sines(0.5, standing_s=60), start_s=10)


def test_real_rest_walking_running_and_cycling_are_refused(real_data):
    for path in sorted((real_data / "activity/dsads").glob("*.npz")):
        with np.load(path) as person:
            activity = person["activity"]
            sensors = {"wrist": person["acc_wrist_r"], "waist": person["acc_chest"]}
        for site, acc_g in sensors.items():
            for number in (1, 2, 3, 9, 10, 11, 12, 15, 16):
                minute_g = acc_g[activity == number][1500:3000]
                with pytest.raises(Vo2kitError):
                    run("squat", Signal("acc", minute_g, fs_hz=25, site=site))


def test_a_pause_where_the_squats_are_measured_is_doubted():
    values_g = sines(0.5).values
    paused_g = np.insert(values_g, 370, np.tile(values_g[0], (40, 1)), axis=0)
    result = run("squat", Signal("acc", paused_g, fs_hz=20, site="wrist"))
    assert any("pause" in warning.message for warning in result.warnings)


@pytest.mark.parametrize("estimate", [vo2kit.estimate, vo2kit.stream.replay])
@pytest.mark.parametrize("gain", [0.55, 2])
def test_a_sensor_read_with_the_wrong_range_is_refused(estimate, gain):
    test = simulate.squat()
    test.recording.signals[0].values[:] *= gain
    with pytest.raises(Vo2kitError, match="gravity"):
        estimate(test.recording, test.person, "squat")


def test_real_squats_are_found_with_standing_around_them_and_trimmed(real_data):
    assert np.all([squat_accuracy.found(set_g) for set_g in squat_accuracy.real_sets(real_data)])


@pytest.mark.parametrize(
    "habits", [{"depth": 0.2}, {"swing_deg": 70}, {"uneven": 0.08}, {"regrip_deg": 90}]
)
def test_each_persons_habits_leave_the_squats_measurable(habits):
    simulation = simulate.squat(5, **habits)
    result = rerun(simulation)
    assert result.segments_s["squats"] == pytest.approx(simulation.segments_s["squats"], abs=0.8)
    for name, value in simulation.features.items():
        assert result.features[name] == pytest.approx(value, rel=0.08), name


def test_a_trimmed_movement_that_is_like_steps_needs_the_methods_name():
    steps_g = sines(0.04, 0.2, standing_s=0).values
    steps_g += 0.15 * np.sin(2 * np.pi * np.arange(900) / 30)[:, None] * [0, 1, 0]
    assert "slow walk" in squat_accuracy.answer(steps_g, 20, "squat").warnings[0].message
    assert squat_accuracy.answer(steps_g, 20, None) is None
    assert squat_accuracy.answer(np.tile(steps_g, (2, 1)), 20, "squat") is None


def test_a_long_walk_with_a_hanging_arm_is_refused():
    steps_g = np.tile(sines(0.08, 0.3, standing_s=0).values, (2, 1))
    assert squat_accuracy.answer(steps_g[:900], 20, "squat") is not None
    assert squat_accuracy.answer(steps_g, 20, "squat") is None


@pytest.mark.parametrize("stands", [True, False])
def test_a_set_as_slow_as_rowing_needs_standing_beside_it(stands):
    time_s = np.arange(-100 * stands, 1200) / 20
    up_g = 1 + 0.2 * np.sin(2 * np.pi * time_s / 3) * (time_s >= 0)
    assert (squat_accuracy.answer(up_g[:, None] * [0, 0, 1], 20, "squat") is not None) == stands


@pytest.mark.parametrize("estimate", [vo2kit.estimate, vo2kit.stream.replay])
@pytest.mark.parametrize("length_s", [60, 200])
def test_a_given_start_is_believed_wherever_the_sensor_moves(estimate, length_s):
    shaken_g = np.random.default_rng(0).normal([0, 0, 1], 0.3, (20 * length_s, 3))
    recording = vo2kit.Recording([Signal("acc", shaken_g, fs_hz=20, site="wrist")])
    result = estimate(recording, RUNNER, "squat", start_s=10)
    assert "protocol" in codes(result)
    assert "tempo_bpm" not in result.features
    assert 0.2 < result.features["r_fs_max_g2"] < 3


def test_a_recording_that_ends_early_after_the_given_start_is_refused():
    with pytest.raises(Vo2kitError, match="ends 35 s after"):
        run("squat", sines(0.5), start_s=20)
