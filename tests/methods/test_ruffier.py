from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import curve_fit

import ruffier_accuracy
import vo2kit
from outcomes import RUNNER, codes, rerun, run
from vo2kit import Signal, Vo2kitError, simulate
from vo2kit.methods.ruffier import rdi_class


def curve_bpm(rest_s=300, pause_s=0, recovery_s=180):
    """A rest at 65 bpm, a straight climb to 125, and an exponential fall: not the simulator's."""
    t = np.arange(rest_s + pause_s + 45 + recovery_s) - rest_s - pause_s
    raised = np.where(
        t < 0, 10.0 * (t >= -pause_s), np.interp(t, [0, 45], [10 * (pause_s > 0), 60])
    )
    return 65 + raised * np.exp(-np.maximum(0, t - 45) / 50)


def heart(bpm):
    return Signal("hr", bpm, fs_hz=1)


def test_every_feature_matches_the_curve():
    result = run("ruffier", heart(curve_bpm()), start_s=300)
    t, recovery = np.arange(180), curve_bpm()[345:]
    (factor, _), _ = curve_fit(lambda t, d, f: d * np.exp(f * t), t, recovery, (100, 0))
    expected = {
        "rest_mode_bpm": 65,
        "p0_bpm": 65,
        "p2_bpm": recovery[60:75].mean(),
        "recovery_intercept_bpm": np.polyfit(t, recovery, 1)[1],
        "recovery_exponential_bpm": factor,
        "recovery_end_bpm": recovery[-1],
    }
    for name, value in expected.items():
        assert result.features[name] == pytest.approx(value, abs=0.1), name
    smoothed_peak = curve_bpm()[343:348].mean()
    assert result.features["squat_peak_bpm"] == pytest.approx(smoothed_peak, abs=0.1)
    index = (smoothed_peak - 70 + 2 * (expected["p2_bpm"] - 65)) / 10
    assert result.features["rdi"] == pytest.approx(index, abs=0.02)
    assert (result.model, result.labels) == ("sartor2016-3", {"rdi_class": "fair"})


@pytest.mark.parametrize("pause_s", [0, 5, 15, 30])
def test_phases_are_found_after_a_standing_pause(pause_s):
    noises = np.random.default_rng(pause_s).normal(0, 2, (9, 525 + pause_s))
    found = [run("ruffier", heart(curve_bpm(pause_s=pause_s) + n)).segments_s for n in noises]
    squat_errors_s = [abs(segments["squats"][0] - 300 - pause_s) for segments in found]
    assert np.median(squat_errors_s) <= 2
    assert max(squat_errors_s) <= 5
    assert max(abs(segments["rest"][1] - 300) for segments in found) <= 8


@pytest.mark.parametrize("seed", range(8))
def test_faulty_beats_are_survived_and_counted(seed):
    simulation = simulate.ruffier(seed, missed=6, extra=5, ectopic=4)
    result = rerun(simulation)
    assert result.segments_s["squats"] == pytest.approx(simulation.segments_s["squats"], abs=3)
    assert result.vo2max_ml_kg_min == pytest.approx(simulation.vo2max_ml_kg_min, abs=0.8)
    assert result.features["rdi"] == pytest.approx(simulation.features["rdi"], abs=0.8)
    assert [result.features[f"beats_{k}"] for k in ("missed", "extra", "ectopic")] == [6, 5, 4]


def test_intervals_that_were_never_recorded_do_not_shift_the_clock():
    simulation = simulate.ruffier(3)
    (rr,) = simulation.recording.signals
    kept = (rr.times_s() < 100) | (rr.times_s() > 130)
    holed = Signal("rr", rr.values[kept], time_s=np.round(rr.times_s()[kept]))
    result = run("ruffier", holed, person=simulation.person)
    assert result.segments_s["squats"] == pytest.approx(simulation.segments_s["squats"], abs=3)
    assert codes(result) == {"missing_data"}


def test_a_spike_is_not_taken_for_the_peak():
    bpm = curve_bpm()
    bpm[[100, 350, 351]] = 225
    clean, spiked = (run("ruffier", heart(x)).features for x in (curve_bpm(), bpm))
    assert spiked["rdi"] == pytest.approx(clean["rdi"], abs=0.05)
    assert spiked["beats_corrected"] == 3


@pytest.mark.parametrize(
    ("index", "label"), [(-1, "good"), (5.4, "good"), (5.5, "fair"), (10.4, "fair"), (10.5, "poor")]
)
def test_the_classes_leave_no_gap(index, label):
    assert rdi_class(index) == label


def test_a_short_recovery_falls_back_to_the_index():
    short = heart(curve_bpm(recovery_s=90))
    result = run("ruffier", short)
    assert (result.model, codes(result)) == ("sartor2016-2", {"short_phase"})
    with pytest.raises(Vo2kitError, match="Keep recording"):
        run("ruffier", short, model="3")


@pytest.mark.parametrize(
    ("bpm", "message"),
    [
        (np.full(540, 66.0), "does not rise"),
        (np.interp(np.arange(540), [300, 345], [65, 150]), "does not rise|no recovery"),
        (curve_bpm(rest_s=10), "of rest"),
        (curve_bpm() + 60, "not someone lying at rest"),
        (curve_bpm()[:3], "does not rise"),
    ],
    ids=["only rest", "no recovery", "no rest", "a sprint within a run", "three readings"],
)
def test_a_heart_rate_without_the_test_is_refused(bpm, message):
    with pytest.raises(Vo2kitError, match=message):
        run("ruffier", heart(bpm))


def test_intervals_in_seconds_are_named():
    with pytest.raises(Vo2kitError, match="multiply them by 1000"):
        run("ruffier", Signal("rr", simulate.ruffier().recording.signals[0].values / 1000))


def test_beta_blockers_point_to_the_squat_method():
    result = run("ruffier", heart(curve_bpm()), person=replace(RUNNER, beta_blocker=True))
    assert codes(result) == {"beta_blocker"}
    assert "squat" in result.warnings[0].message


def test_a_child_is_refused_where_the_model_blows_up():
    with pytest.raises(Vo2kitError, match="not humanly possible"):
        run("ruffier", heart(curve_bpm()), person=vo2kit.Person(8, "male", 26, 1.28))


def test_a_real_run_is_refused(real_data):
    with pytest.raises(Vo2kitError, match="5 minutes lying down"):
        run("ruffier", *vo2kit.read(real_data / "treadmill/heart_rate_run.csv").signals)


def test_an_effort_twice_as_long_is_doubted():
    t = np.arange(-300.0, 280)
    raised = 60 * -np.expm1(-np.clip(t, 0, 95) / 20) * np.exp(-np.maximum(0, t - 95) / 45)
    assert any("much longer" in w.message for w in run("ruffier", heart(65 + raised)).warnings)


def test_a_second_test_in_the_file_is_mentioned():
    assert "signal_not_used" in codes(run("ruffier", heart(np.tile(curve_bpm(), 2))))


def test_row_numbers_are_not_taken_for_the_beats_times():
    (rr,) = simulate.ruffier(3).recording.signals
    with pytest.raises(Vo2kitError, match="row numbers"):
        run("ruffier", Signal("rr", rr.values, time_s=np.arange(len(rr.values))))


@pytest.mark.parametrize(("effort_s", "word"), [(20, "shorter"), (45, None), (75, "longer")])
def test_an_effort_of_another_length_is_warned_of(effort_s, word):
    messages = [w.message for w in rerun(simulate.ruffier(1, effort_s=effort_s)).warnings]
    expected = [f"The heart rate shows an effort much {word} than 45 s."] if word else []
    assert [message for message in messages if "effort much" in message] == expected


@pytest.mark.parametrize(
    ("bpm", "reason"),
    [
        (curve_bpm(rest_s=120), "rest lasts"),
        (curve_bpm(recovery_s=100), "into the recovery"),
        (65 + (curve_bpm() - 65) * 0.4, "rises by only"),
        (np.maximum(curve_bpm(), 105 * (np.arange(525) > 345)), "falls by only"),
        (curve_bpm() + 42, "fast for someone lying"),
    ],
)
def test_without_its_whole_shape_the_test_runs_only_by_name(bpm, reason):
    assert any(reason in warning.message for warning in run("ruffier", heart(bpm)).warnings)
    with pytest.raises(Vo2kitError, match=reason):
        vo2kit.estimate(vo2kit.Recording([heart(bpm)]), RUNNER)


def test_a_real_day_seldom_passes_for_the_test(real_data):
    day = dict(np.load(real_data / "daily/mmash/user_9.npz"))
    passed = [bool(ruffier_accuracy.answer(r, None)) for r in ruffier_accuracy.stretches(day)]
    assert np.mean(passed) < 0.01
