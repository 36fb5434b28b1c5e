"""An estimate's validation, and when it is ranked."""

from dataclasses import replace

import pytest

import vo2kit
from outcomes import codes, rerun
from outings import ATHLETE, outing, workout
from vo2kit import simulate
from vo2kit.cli import render
from vo2kit.models import norms


@pytest.mark.parametrize(
    ("recording", "method", "status"),
    [
        (outing(hr=150, speed=3), None, "measured"),
        (outing("cycle", hr=150, power=180), "workout", "measured"),
        (outing("cycle", hr=140, speed=8), "workout", "none"),
        (outing("walk", hr=115, speed=1.7), "workout", "none"),
        (outing(hr=150, speed=3), "level", "published"),
        (simulate.squat().recording, "squat", "published"),
    ],
)
def test_json_and_the_terminal_say_how_the_model_was_checked(recording, method, status):
    result = vo2kit.estimate(recording, ATHLETE, method)
    assert result.to_dict()["validation"]["status"] == status
    assert result.validation.summary in " ".join(
        " ".join(render.lines(result, ATHLETE, [])).split()
    )


def test_a_users_own_model_is_said_to_be_theirs():
    own = replace(vo2kit.models.get("papini2017-1a"), published=False, population="our club")
    found = rerun(simulate.squat(), model=own).validation
    assert (found.status, "our club" in found.summary) == ("fitted", True)


def test_an_estimate_that_is_mostly_prior_is_not_ranked():
    result = workout(outing("cycle", 240, hr=120, speed=8))
    assert "mostly_prior" in codes(result)
    assert (result.percentile, result.category, result.category_range) == (None, None, None)


def test_the_range_of_categories_is_that_of_the_intervals_ends():
    result = workout(outing(hr=160, speed=2.5))
    low, high = (norms.rank(end, ATHLETE).category for end in result.interval_ml_kg_min)
    assert result.category_range == (low, high) != (result.category, result.category)
