"""Methods whose heart signal is a simulated wrist's PPG."""

from dataclasses import asdict
from functools import cache

import numpy as np
import pytest

from outcomes import codes
from stream_cases import tracked, value
from vo2kit import stream


@cache
def case(method):
    return tracked(method)


def push(method, case, first_s, end_s, order=1, step_s=1, late_s=0):
    even = [s for s in case.recording.signals if s.kind in ("ppg", "acc")][::order]
    for at_s in range(first_s, end_s, step_s):
        for signal in even:
            rows = slice(int(at_s * signal.fs_hz), int((at_s + step_s) * signal.fs_hz))
            method.push(signal.kind, signal.values[rows], start_s=at_s + late_s)
    return method


def started(case, name=None):
    return stream.Method(name or case.method, case.person, acc_fs_hz=32, ppg_fs_hz=64, site="wrist")


@pytest.mark.parametrize("name", ["treadmill", "ruffier", "workout", "level"])
def test_each_method_agrees_with_python(name):
    batch, streamed = case(name).outcomes()
    assert value(streamed) == pytest.approx(value(batch), abs=0.5 if name != "level" else 0.13)


@pytest.mark.parametrize("name", ["treadmill", "ruffier"])
def test_neither_the_order_the_blocks_nor_a_reboot_changes_a_bit(name):
    test = case(name)
    end_s = int(test.recording.duration_s) // 8 * 8
    whole = push(started(test), test, 0, end_s)
    state = push(started(test), test, 0, 200, order=-1, step_s=8).save()
    assert len(state) <= whole.memory_bytes
    rebooted = push(stream.Method.restore(state), test, 200, end_s, order=-1, step_s=8)
    assert repr(asdict(rebooted.estimate())) == repr(asdict(whole.estimate()))


def test_days_take_a_pulse_across_a_charger():
    test = case("workout")
    method, end_s = started(test, "daily"), int(test.recording.duration_s) // 8 * 8
    for late_s in range(0, 6 * 7 * 3600, 7 * 3600):
        push(method, test, 0, end_s, step_s=8, late_s=late_s)
    found = method.estimate()
    assert found.features["valid_hours"] == pytest.approx(6 * end_s / 3600, rel=0.05)
    assert not {"signal_not_used", "out_of_step"} & codes(found)


def test_blocks_too_far_apart_and_another_unit_are_refused():
    test = case("treadmill")
    with pytest.raises(stream.StreamError, match="side by side"):
        push(started(test), test, 0, 60, step_s=60)
    with pytest.raises(stream.StreamError, match="Give it in g"):
        started(test).push("acc", 9.81 * test.recording.of_kind("acc")[0].values[:320])


def test_the_heart_signal_that_comes_first_is_the_one():
    test = case("treadmill")
    method = started(test)
    method.push("hr", np.full(3, 70), time_s=[0, 1, 2])
    with pytest.raises(stream.StreamError, match="has a heart signal"):
        push(method, test, 0, 1)
    with pytest.raises(stream.StreamError, match="has a heart signal"):
        push(started(test), test, 0, 1).push("hr", [70], time_s=[1])
