import json
from dataclasses import replace

import numpy as np
import pytest

from outcomes import codes, rerun, width
from outings import ATHLETE, heart_for, lagged, outing, steps, workout
from vo2kit import Person, Recording, Signal, Vo2kitError, models, simulate, stream
from vo2kit.models import Model, Term

STEADY = np.full(600, 3.0)


def alone(recording, *person):
    return workout(recording, *person).features["recording_ml_kg_min"]


@pytest.mark.parametrize(
    ("model", "per_m", "gain", "rating", "prior_sd"),
    [(None, 0.183, 1.06, 7, 14), ("workout-1", 0.18, 1, 6, 7.4)],
)
def test_the_estimate_is_the_line_and_jacksons_prior_weighed_by_their_variances(
    model, per_m, gain, rating, prior_sd
):
    result = workout(outing(hr=150, speed=3, grade=0), model=model)
    found = result.features
    line, prior = (
        3.5 + gain * per_m * 180 * 120 / 90,
        56.363 + 1.921 * rating - 0.381 * 40 - 0.754 * 75 / 3.24 + 10.987,
    )
    assert found["recording_ml_kg_min"] == pytest.approx(line, abs=0.4)
    assert found["prior_ml_kg_min"] == pytest.approx(prior)
    share = prior_sd**2 / (prior_sd**2 + found["recording_sd_ml_kg_min"] ** 2)
    assert (found["recording_share"], found["prior_share"]) == pytest.approx((share, 1 - share))
    assert result.vo2max_ml_kg_min == pytest.approx(share * line + (1 - share) * prior, abs=0.3)
    assert (result.model, result.warnings) == (model or "workout-2", ())
    assert "assumed from the age" in result.assumptions[-1]


@pytest.mark.parametrize("sport", ["run", "cycle", "walk"])
@pytest.mark.parametrize("vo2max", [33, 42])
def test_the_simulated_fitness_is_found(sport, vo2max):
    result = rerun(simulate.workout(2, sport=sport, vo2max_ml_kg_min=vo2max))
    assert result.features["recording_ml_kg_min"] == pytest.approx(vo2max, rel=0.04)
    assert result.labels["activity"] == sport


@pytest.mark.parametrize("minutes", [7, 9, 20])
@pytest.mark.parametrize("vo2max", [42, 55, 70])
def test_a_ramp_works_from_four_minutes_of_running(minutes, vo2max):
    result = rerun(simulate.workout(ramp=True, minutes=minutes, vo2max_ml_kg_min=vo2max))
    assert result.features["line_ml_kg_min"] == pytest.approx(vo2max, rel=0.03)
    assert min(start_s for start_s, _ in result.segments_s.values()) >= 210
    assert width(result) <= 42


@pytest.mark.parametrize("seed", range(20))
def test_a_ramp_of_noisy_breaths_with_a_nervous_walk_and_a_recovery(seed):
    rng = np.random.default_rng(seed)
    km_h = steps((120, 5), *((60, v) for v in range(8, 8 + rng.integers(4, 8))), (180, 5))
    bpm = heart_for(km_h / 3.6, lag_s=rng.uniform(35, 85))
    bpm[:150], bpm[-180:] = np.maximum(bpm[:150], 110), np.maximum(bpm[-180:], 135)
    time_s = np.cumsum(rng.uniform(1, 4, 400))
    at = time_s[time_s < len(km_h)].astype(int)
    read_bpm = np.round(bpm[at] + rng.normal(0, 3, len(at)))
    read_bpm[rng.random(len(at)) < 0.03] = rng.choice([0, 255, np.nan, 225])
    signals = {"hr": read_bpm, "speed": km_h[at] / 3.6}
    result = workout(Recording(Signal(k, v, time_s=time_s[: len(at)]) for k, v in signals.items()))
    assert result.features["line_ml_kg_min"] == pytest.approx(50, rel=0.08)
    assert codes(result) <= {"sport_assumed", "no_grade", "mostly_prior", "beats_corrected"}


def test_the_first_model_gives_what_it_gave_when_it_was_released():
    speed = steps((300, 2.5), (300, 3.5))
    result = workout(outing(hr=lagged(50 + 32 * speed), speed=speed), model="workout-1")
    found = (result.vo2max_ml_kg_min, *result.interval_ml_kg_min)
    assert found == pytest.approx((47.27, 34.68, 59.87), abs=0.05)


def test_an_athlete_is_not_pulled_far_towards_the_average():
    run = simulate.workout(person=ATHLETE, vo2max_ml_kg_min=70)
    assert rerun(run, model="workout-1").vo2max_ml_kg_min < 60
    assert rerun(run).vo2max_ml_kg_min > 64
    rated = workout(run.recording, replace(ATHLETE, activity_rating=10))
    assert rated.vo2max_ml_kg_min > rerun(run).vo2max_ml_kg_min + 1.5


def test_the_persons_own_slope_counts_only_where_the_heart_clearly_follows_the_load():
    speed = steps((240, 2.2), (180, 2.8), (180, 3.4))
    # This heart starts high and rises slowly, so it reaches 180 bpm at 5 m/s.
    bpm = lagged(np.append(60, 90 + 18 * speed[1:]), 60)
    clear = workout(outing(hr=bpm, speed=speed)).features
    from_rest = 3.5 + 1.06 * (clear["mean_cost_ml_kg_min"] - 3.5) * 120 / (
        clear["mean_hr_bpm"] - 60
    )
    assert from_rest + 2 < clear["line_ml_kg_min"] < 3.5 + 1.06 * 0.183 * 300
    wandering = bpm + 7 * np.sin(np.arange(600) / 15)
    assert workout(outing(hr=wandering, speed=speed)).features["own_slope_share"] == 0


def all_out(speed):
    return workout(outing(hr=np.minimum(heart_for(speed), 180), speed=speed))


def test_minutes_near_the_maximum_tell_vo2max_and_narrow_the_interval():
    easy, hard = (all_out(steps((600, 3), (360, last))) for last in (3, 4.3))
    assert (easy.features["effort_share"], hard.features["effort_share"]) == (0, 1)
    assert hard.features["recording_ml_kg_min"] == pytest.approx(3.5 + 1.08 * 0.183 * 258, abs=0.5)
    assert width(hard) < 24 < width(easy) < 38


@pytest.mark.parametrize("end", [[(60, 6.5)], [(45, 6), (45, 2)] * 6])
def test_a_sprint_or_short_intervals_are_no_such_effort(end):
    found = all_out(steps((600, 3), *end)).features
    assert found["effort_share"] == 0
    assert found["recording_ml_kg_min"] == pytest.approx(50, abs=2.5)


def test_a_child_gets_a_warning_and_a_wider_interval():
    child, adult = (
        workout(outing(hr=150, speed=3), replace(ATHLETE, age_years=age)) for age in (14, 18)
    )
    assert (codes(child) - codes(adult)) >= {"person_outside_range"}
    assert width(child) > width(adult) + 4


def test_a_watchs_maximum_is_no_surer_than_an_assumed_one():
    given = replace(ATHLETE, hr_max_bpm=180)
    people = ATHLETE, replace(given, hr_from_settings=True), given
    assumed, setting, measured = (width(workout(outing(hr=150, speed=3), p)) for p in people)
    assert assumed == setting > measured


def test_a_long_clean_run_says_more_than_a_short_one_and_a_known_maximum_more_still():
    known = replace(ATHLETE, hr_max_bpm=180, hr_rest_bpm=60)
    results = [
        rerun(simulate.workout(minutes=minutes, person=person, vo2max_ml_kg_min=48))
        for minutes, person in ((3, ATHLETE), (40, ATHLETE), (40, known))
    ]
    short, long, best = (r.features["recording_share"] for r in results)
    assert short < long - 0.05 < best - 0.1
    assert width(results[0]) > width(results[1]) > width(results[2])


def test_the_effect_of_the_maximum_heart_rate_is_reported():
    low, high = (
        workout(outing(hr=150, speed=3), replace(ATHLETE, hr_max_bpm=bpm)) for bpm in (180, 190)
    )
    rise = high.vo2max_ml_kg_min - low.vo2max_ml_kg_min
    assert low.features["hr_max_effect_ml_kg_min"] == pytest.approx(rise, rel=0.1)


def test_hills_do_not_bias_it_and_their_absence_is_said():
    grade_pct, speed = steps((400, 7), (200, -14)), steps((400, 2.2), (200, 3.5))
    bpm = heart_for(speed, np.maximum(grade_pct, -7))
    altitude_m = np.cumsum(speed * grade_pct / 100) + np.random.default_rng(0).normal(0, 1.5, 600)
    result = workout(outing(hr=bpm, speed=speed, altitude=altitude_m))
    assert result.features["recording_ml_kg_min"] == pytest.approx(50, abs=1)
    assert result.features["descent_s"] == pytest.approx(200, abs=30)
    assert "no_grade" in codes(workout(outing(hr=bpm, speed=speed)))


def test_warm_up_stops_and_surges_are_not_averaged_in():
    speed = steps((120, 1.3), (240, 3), (90, 0), (200, 3), (20, 5.5), (200, 3))
    result = workout(outing(hr=np.maximum(heart_for(speed), 115), speed=speed))
    assert result.features["recording_ml_kg_min"] == pytest.approx(50, abs=0.7)
    used, time_s = result.evidence["used"] > 0, result.evidence["time_s"]
    assert not used[(time_s < 150) | ((time_s >= 360) & (time_s < 500)) | (time_s == 660)].any()
    assert sum(b - a for a, b in result.segments_s.values()) == 10 * used.sum() > 300
    assert result.evidence["line_ml_kg_min"][-1] == result.features["recording_ml_kg_min"]


def test_drift_does_not_lower_a_long_run():
    speed = np.full(5400, 3.0)
    bpm = heart_for(speed) + np.maximum(0, np.arange(5400) - 600) * 12 / 3600
    assert alone(outing(hr=bpm, speed=speed)) == pytest.approx(50, abs=0.7)


def test_the_estimate_is_never_below_what_was_just_run():
    result = workout(outing(seconds=1500, hr=160, speed=4.5), Person(65, "female", 85, 1.6))
    assert result.vo2max_ml_kg_min == result.features["floor_ml_kg_min"] > 3.5 + 0.18 * 270
    assert result.interval_ml_kg_min[0] > 45
    assert "unlike_prior" in codes(result)


@pytest.mark.parametrize(
    ("span", "wrong_bpm"),
    [
        (slice(200, 500), 172),
        (slice(200, 600), 172),
        (slice(0, 200), 172),
        (slice(300, 360), 225),
        (slice(300, 360), 205),
        (slice(300, 400), 100),
    ],
)
def test_a_lock_a_spike_or_a_dropout_is_flagged_and_left_out(span, wrong_bpm):
    bpm = heart_for(STEADY)
    bpm[span] = wrong_bpm
    result = workout(outing(hr=bpm + np.random.default_rng(0).normal(0, 1, 600), speed=STEADY))
    assert result.features["recording_ml_kg_min"] == pytest.approx(50, abs=1)
    assert result.features["hr_max_bpm"] == 180
    assert "heart_quality" in codes(result)


def test_a_brief_spike_is_no_maximum_but_a_held_rate_is():
    bpm = heart_for(STEADY)
    bpm[300:304], bpm[400:415] = 235, 200
    assert workout(outing(hr=bpm, speed=STEADY)).features["hr_max_bpm"] == 180
    held = workout(outing(hr=lagged(steps((1, 60), (599, 192))), speed=4))
    assert held.features["hr_max_bpm"] == pytest.approx(192, abs=0.1)


def test_a_heart_rate_that_is_the_accelerometers_step_rate_is_refused():
    angle = 2 * np.pi * 168 / 60 * np.arange(15_000) / 25
    acc = Signal("acc", np.c_[np.sin(angle / 2), 0 * angle, 1 + np.sin(angle)], fs_hz=25)
    locked, free = (
        Recording([*outing(hr=bpm, speed=3).signals, acc], sport="run") for bpm in (168, 158)
    )
    assert workout(free).features["heart_fault_s"] == 0
    with pytest.raises(Vo2kitError, match="locks on to the steps"):
        workout(locked)


def test_smart_recording_gives_what_every_second_does():
    speed = steps((300, 2.5), (300, 3.5))
    bpm, at = heart_for(speed), np.r_[0:300, 300:600:9]
    sparse = Recording([Signal("hr", bpm[at], time_s=at), Signal("speed", speed[at], time_s=at)])
    full = workout(outing(hr=bpm, speed=speed)).features
    for name in ("mean_hr_bpm", "mean_cost_ml_kg_min", "recording_ml_kg_min"):
        assert workout(sparse).features[name] == pytest.approx(full[name], abs=0.3)


def test_a_ride_without_power_says_little():
    result = workout(outing("cycle", hr=140, speed=8, grade=0))
    assert "power_modelled" in codes(result)
    assert result.features["recording_share"] < 0.5


@pytest.mark.parametrize(
    ("recording", "person", "message"),
    [
        (outing(hr=75, speed=0.9), ATHLETE, "too easy"),
        (outing(hr=150, speed=3, seconds=120), ATHLETE, "no usable effort"),
        (outing(hr=150, speed=3, grade=-6), ATHLETE, "600 s of descent"),
        (outing(hr=100, speed=6.5), ATHLETE, "cannot be right"),
        (outing(hr=165, speed=steps((300, 2.5), (300, 3.6))), ATHLETE, "does not follow"),
        (outing(hr=60), ATHLETE, "needs speed or power"),
        (outing(hr=150, speed=3), Person(mass_kg=70), "Give --age, --sex, --height"),
        (outing(hr=150, speed=3), replace(ATHLETE, beta_blocker=True), "--hr-max"),
        (outing(hr=150, speed=3), Person(99, "male", 70, 1.7, hr_rest_bpm=130), "span only"),
    ],
)
def test_without_a_usable_effort_it_abstains(recording, person, message):
    with pytest.raises(Vo2kitError, match=message):
        workout(recording, person)


def test_the_activity_rating_moves_the_prior():
    idle = workout(outing(hr=150, speed=3), replace(ATHLETE, activity_rating=0)).features
    usual = workout(outing(hr=150, speed=3)).features
    assert usual["prior_ml_kg_min"] - idle["prior_ml_kg_min"] == pytest.approx(7 * 1.921)
    with pytest.raises(Vo2kitError, match="give 0"):
        Person(activity_rating=11)


@pytest.mark.parametrize("fitted_on", [{}, {"workout_model": "workout-2"}])
def test_a_fitted_model_takes_the_features_that_it_was_fitted_on(fitted_on, tmp_path):
    model = Model(
        name="ours",
        method="workout",
        unit="ml_kg_min",
        terms=(Term(20, {}), Term(0.5, {"recording_ml_kg_min": 1})),
        rmse=4,
        ranges={},
        population="our club",
        reference_test="cycle",
        source="our own fit",
        published=False,
        **fitted_on,
    )
    models.save(model, path := tmp_path / "model.json")
    assert json.loads(path.read_text())["format_version"] == 1 + len(fitted_on)
    run = outing(hr=150, speed=3)
    result, own = (
        workout(run, model=m) for m in (path, fitted_on.get("workout_model", "workout-1"))
    )
    assert result.vo2max_ml_kg_min == 20 + 0.5 * own.features["recording_ml_kg_min"]
    for choice, wanted in ((path, result), (own.model, own)):
        streamed = stream.replay(run, ATHLETE, "workout", model=choice)
        assert streamed.vo2max_ml_kg_min == pytest.approx(wanted.vo2max_ml_kg_min, abs=0.01)
    assert (result.model, width(result)) == ("ours", pytest.approx(3.92 * 4))
    assert "cycle tests" in result.norm_group
