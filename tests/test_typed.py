"""Masses, heights and dates as people type them."""

from datetime import date

import pytest

from vo2kit import Vo2kitError, _typed


@pytest.mark.parametrize(
    ("text", "unit", "kg"),
    [
        ("61", None, 61),
        ("61,5 KG", None, 61.5),
        ("135lb", None, 61.235),
        ("135 lbs.", "kg", 61.235),
        ("135", "lb", 61.235),
        ("9st 9lb", None, 61.235),
        ("9 stone 9", None, 61.235),
    ],
)
def test_a_mass(text, unit, kg):
    assert _typed.mass_kg(text, unit) == pytest.approx(kg, abs=1e-3)


@pytest.mark.parametrize(
    ("texts", "unit", "m"),
    [
        (["1.68", "1,68", "168", "168cm", "1.68 m", "1m68", "1680 mm"], None, 1.68),
        (
            ["5'6\"", "5'6", "5' 6''", "5\u20196\u201d", "5ft6in", "5 ft. 6 in.", "66in"],
            None,
            1.6764,
        ),
        (["66", "5'6"], "in", 1.6764),
        (["6'", "6ft"], None, 1.8288),
    ],
)
def test_a_height(texts, unit, m):
    assert [_typed.height_m(text, unit) for text in texts] == [m] * len(texts)


@pytest.mark.parametrize("text", ["", "tall", "5.6ft", "5'13", "1 68", "168kg", "1.6.8", "nan"])
def test_a_doubtful_height_is_refused(text):
    with pytest.raises(Vo2kitError, match="Write it as"):
        _typed.height_m(text)


@pytest.mark.parametrize(
    "text", ["1990-04-02", "1990-04-02 00:00:00", "2.4.1990", "2nd April 1990", "Apr 2, 1990"]
)
def test_a_date(text):
    assert _typed.day(text) == date(1990, 4, 2)


def test_the_order_of_a_date_is_never_guessed():
    assert _typed.day("13/04/1990") == _typed.day("04/13/1990") == date(1990, 4, 13)
    assert _typed.day("04/02/1990", "mdy") == date(1990, 4, 2)
    for text, fault in [("04/02/1990", "either way"), ("2.4.90", "no whole"), ("1990", "no whole")]:
        with pytest.raises(Vo2kitError, match=fault):
            _typed.day(text)


def test_an_age_turns_on_the_birthday():
    days = [date(2020, 4, 1), date(2020, 4, 2), date(2020, 10, 10)]
    assert [_typed.age_years(date(1990, 4, 2), on) for on in days] == [29.9, 30, 30.5]
