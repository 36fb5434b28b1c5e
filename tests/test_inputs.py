import numpy as np
import pandas as pd
import pytest

from vo2kit import Person, Recording, Signal, Vo2kitError


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"height_m": 180}, "centimetres: give metres, 1.8"),
        ({"height_m": 70}, "inches"),
        ({"height_m": 5.9}, "feet"),
        ({"mass_kg": 0}, "missing value"),
        ({"mass_kg": 1.8}, "the height"),
        ({"mass_kg": 70_000}, "grams"),
        ({"mass_kg": -70}, "from 10 to 350"),
        ({"mass_kg": float("inf")}, "finite number"),
        ({"age_years": 1990}, "year of birth"),
        ({"age_years": "thirty"}, "finite number"),
        ({"sex": 1}, "'female' or 'male'"),
        ({"beta_blocker": "no"}, "True or False"),
        ({"hr_max_bpm": 90, "hr_rest_bpm": 120}, "swapped"),
    ],
)
def test_an_impossible_detail_names_the_likely_mistake(details, message):
    with pytest.raises(Vo2kitError, match=message):
        Person(**details)


def test_sex_is_taken_in_any_case():
    assert Person(sex=" Female").sex == "female"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Signal("acc", np.ones((9, 3))), "needs its rate"),
        (lambda: Signal("acc", np.ones((3, 9)), fs_hz=50), "transpose"),
        (lambda: Signal("acc", np.ones((9, 3)), fs_hz=50, site="knee"), "tibia"),
        (lambda: Signal("pulse", [60], fs_hz=1), "choose from acc"),
        (lambda: Signal("hr", [], fs_hz=1), "no samples"),
        (lambda: Signal("hr", [60, 61], fs_hz=0), "positive"),
        (lambda: Signal("hr", [60, 61], time_s=[0]), "2 samples but 1 times"),
        (lambda: Signal("hr", [60, 61], time_s=[5, 4]), "backwards"),
        (lambda: Signal("hr", [60, 61], time_s=[0, 1], fs_hz=1), "drop fs_hz"),
        (lambda: Signal("rr", [800, 810], fs_hz=1), "no sampling rate"),
        (lambda: Recording([]), "one or more"),
    ],
)
def test_a_malformed_signal_is_named(make, message):
    with pytest.raises(Vo2kitError, match=message):
        make()


def test_times_rounded_to_milliseconds_still_give_the_rate():
    time_s = np.round(np.arange(50_000) / 1024, 3)
    assert Signal("ecg", np.zeros(50_000), time_s=time_s).fs_hz == 1024


def test_uneven_times_have_no_rate():
    assert Signal("hr", [60] * 5, time_s=[0, 1, 2, 7, 8]).fs_hz is None


def test_intervals_without_times_follow_one_another():
    assert Signal("rr", [800, 700, 900], start_s=10).times_s() == pytest.approx([10.8, 11.5, 12.4])


@pytest.mark.parametrize("empty", [float("nan"), np.float32("nan"), pd.NA, None])
def test_an_empty_cell_of_a_frame_is_an_unknown_detail(empty):
    assert Person(30, *[empty] * 8) == Person(30)
