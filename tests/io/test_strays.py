"""A bad timestamp costs only its own record."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import device_files as files
from device_files import FIT_START, START
from vo2kit import Vo2kitError
from vo2kit.io import strays
from vo2kit.io.part import Part

YEAR_S = 365 * 86_400


def as_fit(times_s):
    return files.fit(
        files.fit_message(20, [(253, "I", FIT_START + int(t)), (3, "B", 60 + i % 100)])
        for i, t in enumerate(times_s)
    )


def as_table(times_s):
    rows = ((START + timedelta(seconds=int(t)), 60 + i % 100) for i, t in enumerate(times_s))
    return "time,hr\n" + "".join(f"{t},{hr}\n" for t, hr in rows)


@pytest.mark.parametrize("write", [as_fit, as_table])
@pytest.mark.parametrize("by_s", [7200, -7200, 9 * YEAR_S, -9 * YEAR_S])
@pytest.mark.parametrize(
    "wild",
    [[0], [1], [196, 197], [199], [70], [70, 72, 150], range(70, 100), [0, 1, 198, 199]],
    ids=str,
)
def test_wild_times_cost_only_their_own_records(read, write, by_s, wild):
    times_s = np.arange(200)
    good = np.delete(times_s, wild)
    times_s[list(wild)] += by_s
    recording = read(write(times_s))
    (hr,) = recording.signals
    assert hr.values.tolist() == (60 + good % 100).tolist()
    assert hr.times_s() == pytest.approx(good - good[0])
    assert recording.start.replace(tzinfo=None) == START + timedelta(seconds=int(good[0]))
    assert [w.code for w in recording.warnings] == ["clock"]


@pytest.mark.parametrize("write", [as_fit, as_table])
def test_a_pause_is_no_fault(read, write):
    times_s = [*range(100), *range(90_000, 90_010)]
    recording = read(write(times_s))
    assert (recording.signals[0].times_s().tolist(), recording.warnings) == (times_s, ())


@pytest.mark.parametrize(("at", "start_s"), [(150, 0), (50, -1)])
@pytest.mark.parametrize("by_s", [30, 3600, 9 * YEAR_S])
def test_a_clock_set_back_loses_nothing_in_a_log_and_is_refused_in_a_table(read, at, start_s, by_s):
    times_s = np.arange(200) - by_s * (np.arange(200) >= at)
    recording = read(as_fit(times_s))
    assert recording.signals[0].times_s().tolist() == list(range(200))
    assert recording.start.replace(tzinfo=None) == START + timedelta(seconds=start_s * by_s)
    assert f"set back by {by_s} s" in recording.warnings[0].message
    with pytest.raises(Vo2kitError, match="backwards"):
        read(as_table(times_s))


def test_a_table_that_begins_with_the_newest_may_have_a_stray_too(read):
    times_s = np.arange(50)[::-1].copy()
    times_s[20] += YEAR_S
    assert len(read(as_table(times_s)).signals[0].values) == 49


@given(st.lists(st.integers(0, 30), min_size=1, max_size=40))
def test_as_many_records_are_kept_as_can_be_in_order(times):
    longest = []
    for i, t in enumerate(times):
        longest.append(1 + max((longest[j] for j in range(i) if times[j] <= t), default=0))
    mended_s = strays.in_line(np.array(times, float), Part(""), least_set_back_s=np.inf)
    kept_s = mended_s[np.isfinite(mended_s)]
    assert len(kept_s) == max(longest)
    assert (np.diff(kept_s) >= 0).all()
