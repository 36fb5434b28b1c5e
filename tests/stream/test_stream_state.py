"""Saving and restoring, on simulated tests.

`states/` keeps one state of each kind and version. This file, run as a script, adds those of a new
version.
"""

import json
import random
import subprocess
import sys
import zlib
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import vo2kit
from outings import ATHLETE, heart_for, outing
from stream_cases import SOMEONE, tracked, value
from vo2kit import Recording, Signal, Vo2kitError, simulate, stream
from vo2kit.models import calibration
from vo2kit.stream._replay import blocks_of

STATES = Path(__file__).parent / "states"


def _with_wave(kind, fs_hz):
    test = simulate.ruffier(1, missed=0, extra=0, ectopic=0)
    beats_s = test.recording.signals[0].times_s()
    x = getattr(simulate, kind)(beats_s, fs_hz=fs_hz, duration_s=beats_s[-1] + 1)
    return replace(test, recording=Recording([Signal(kind, x, fs_hz=fs_hz)]))


def _with_wrist():
    test = simulate.workout(2, sport="run")
    acc_g = simulate.treadmill(stages=0, sites=["tibia"], fs_hz=25).recording.of_kind("acc")[0]
    return replace(test, recording=Recording([*test.recording.signals, acc_g], sport="run"))


def _with_counts():
    test = simulate.daily(days=1)
    counts = np.random.default_rng(0).gamma(1, 300, (2880, 3))
    wrist = Signal("counts", counts, fs_hz=1 / 30, site="wrist")
    return replace(test, recording=Recording([wrist, *test.recording.of_kind("hr")]))


TESTS = {
    "treadmill": lambda: simulate.treadmill(stages=1, sites=["tibia"], fs_hz=128),
    "squat": lambda: simulate.squat(fs_hz=50),
    "ruffier": simulate.ruffier,
    "ruffier-ecg": lambda: _with_wave("ecg", 130),
    "ruffier-ppg": lambda: _with_wave("ppg", 32),
    "daily": lambda: simulate.daily(days=1),
    "daily-counts": _with_counts,
    "workout": _with_wrist,
    "level": simulate.level,
    "treadmill-ppg": lambda: tracked("treadmill"),
}


@cache
def played(name):
    """Return how to make the method, and about a hundred blocks that end at odd times."""
    test = TESTS[name]()
    config, blocks = blocks_of(test.recording, test.method, test.recording.duration_s / 97.3)
    return (test.method, test.person, config), list(blocks)


def after(name, count=None, method=None, first=0, **options):
    (kind, person, config), blocks = played(name)
    method = method or stream.Method(kind, person, **config, **options)
    for signal, values, time_s in blocks[first:count]:
        method.push(signal, values, time_s=time_s)
    return method


def bits(method):
    return repr(asdict(method.estimate()))


def half(name):
    return len(played(name)[1]) // 2


@pytest.mark.parametrize("name", TESTS)
def test_a_reboot_after_every_block_changes_no_bit(name):
    method = after(name, 0)
    for i in range(len(played(name)[1])):
        state = method.save()
        assert len(state) <= method.memory_bytes
        method = after(name, i + 1, stream.Method.restore(state), i)
    whole = after(name)
    assert method.save() == whole.save()
    assert bits(method) == bits(whole)


def test_another_process_goes_on_from_a_state(tmp_path):
    (tmp_path / "state").write_bytes(after("workout").save())
    code = (
        "import sys, vo2kit; state = open(sys.argv[1], 'rb').read();"
        "print(vo2kit.stream.Method.restore(state).estimate().vo2max_ml_kg_min)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "state"])
    assert float(printed) == after("workout").estimate().vo2max_ml_kg_min


def test_a_state_is_framed_as_the_manual_says():
    state = after("ruffier", 0).save()
    assert (state[:5], int.from_bytes(state[6:10], "little")) == (b"VO2S\1", len(state))
    assert int.from_bytes(state[-4:], "little") == zlib.crc32(state[:-4])
    assert len(state) < 400


@pytest.mark.parametrize("options", [{}, {"model": "f2"}])
def test_damaged_and_foreign_bytes_are_refused(options):
    state, rng = after("treadmill", 60, **options).save(), random.Random(0)
    wrong = [b"", b"VO2S", rng.randbytes(500), state + b"\0", stream.History().save()]
    wrong += [state[:length] for length in range(0, len(state), 37)]
    for at in range(len(state)):
        wrong.append(state[:at] + bytes([state[at] ^ 0xFF]) + state[at + 1 :])
    for data in wrong:
        with pytest.raises(Vo2kitError, match=r"damaged|another method|Give it again"):
            stream.Method.restore(data)
    with pytest.raises(Vo2kitError, match="another method"):
        stream.History.restore(state)
    with pytest.raises(Vo2kitError, match="not a str"):
        stream.Method.restore("state.bin")


def test_a_later_version_is_refused():
    head = bytearray(after("ruffier", 9).save()[:-4])
    head[4] += 1
    with pytest.raises(stream.StreamError, match="later version"):
        stream.Method.restore(head + zlib.crc32(head).to_bytes(4, "little"))


def test_a_calibration_travels_with_the_state_or_is_asked_for():
    own = replace(calibration.shipped(), pal_per_g=5.0)
    state = after("daily", half("daily"), calibration=own).save()
    whole = bits(after("daily", calibration=own))
    assert whole != bits(after("daily"))
    assert bits(after("daily", None, stream.Method.restore(state), half("daily"))) == whole

    from_device = state[: int.from_bytes(state[6:10], "little")]
    with pytest.raises(Vo2kitError, match="its own calibration"):
        stream.Method.restore(from_device)
    with pytest.raises(stream.StreamError, match="configuration"):
        stream.Method.restore(from_device, calibration=calibration.shipped())
    assert stream.Method.restore(from_device, calibration=own).save() == state


def _runs():
    speed = np.full(600, 2.8)
    for i in range(12):
        yield 4 * i, outing(hr=heart_for(speed, vo2max=45 + i * 7 % 10), speed=speed)


def _history(first, end, history):
    for day, run in list(_runs())[first:end]:
        history.add(stream.replay(run, ATHLETE, "workout"), day=19_000 + day)
    return history


def test_a_restored_history_is_the_trend():
    history = stream.History()
    for i in range(12):
        history = stream.History.restore(_history(i, i + 1, history).save())
    assert history.save() == _history(0, 12, stream.History()).save()

    start = np.datetime64("2022-01-08T00:00")
    runs = [replace(run, start=(start + np.timedelta64(day, "D")).item()) for day, run in _runs()]
    found, batch = history.current(), vo2kit.trend(runs, ATHLETE, "workout").current
    assert found.vo2max_ml_kg_min == pytest.approx(batch.vo2max_ml_kg_min, abs=1e-3)
    assert found.interval_ml_kg_min == pytest.approx(batch.interval_ml_kg_min, abs=1e-3)
    assert (found.recordings, found.activity, found.hr_max_bpm) == (12, "run", batch.hr_max_bpm)
    assert {w.code for w in found.warnings} == {w.code for w in batch.warnings} >= {"no_grade"}


def test_a_history_refuses_what_it_cannot_follow():
    history, test = stream.History(), after("ruffier").estimate()
    with pytest.raises(stream.StreamError, match="empty"):
        history.current()
    with pytest.raises(Vo2kitError, match="with a VO2max"):
        history.add(after("level").estimate(), day=0)
    with pytest.raises(stream.StreamError, match="out of range"):
        history.add(test, day=1.7e9)
    history.add(test, day=3)
    assert history.current().vo2max_ml_kg_min == pytest.approx(test.vo2max_ml_kg_min)


def _finished(name, state):
    if name == "history":
        return _history(6, 12, stream.History.restore(state)).current().vo2max_ml_kg_min
    return value(after(name, None, stream.Method.restore(state), half(name)).estimate())


@pytest.mark.parametrize("name", [*TESTS, "history"])
def test_each_stored_state_still_finishes(name):
    folders = sorted(STATES.iterdir())
    assert folders[-1].name == str(stream.Method("ruffier", SOMEONE).save()[4])
    for folder in folders:
        expected = json.loads((folder / "results.json").read_text())[name]
        found = _finished(name, (folder / f"{name}.state").read_bytes())
        assert found == pytest.approx(expected, abs=0.01)


if __name__ == "__main__":
    states = {name: after(name, half(name)).save() for name in TESTS}
    states["history"] = _history(0, 6, stream.History()).save()
    folder = STATES / str(states["history"][4])
    folder.mkdir(parents=True)
    for name, state in states.items():
        (folder / f"{name}.state").write_bytes(state)
    results = {name: round(_finished(name, state), 3) for name, state in states.items()}
    (folder / "results.json").write_text(json.dumps(results, indent=2) + "\n")
