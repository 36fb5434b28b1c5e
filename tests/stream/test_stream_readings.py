"""Readings as real devices give them: with spikes, gaps, wild times, and at any pace."""

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import vo2kit
from outcomes import codes
from outings import ATHLETE, heart_for, lagged, steps
from stream_cases import Case, value
from vo2kit import Recording, Signal, Vo2kitError, stream

SPEED_M_S = steps((60, 1), (300, 2.8), (300, 3.4), (240, 3.0))
TESTS = {
    "workout": ("run", {"hr": heart_for(SPEED_M_S), "speed": SPEED_M_S}),
    "workout on a bicycle": ("cycle", {"hr": heart_for(SPEED_M_S), "power": 60 * SPEED_M_S}),
    "level": (
        None,
        {"hr": heart_for(SPEED_M_S), "speed": SPEED_M_S, "altitude": SPEED_M_S.cumsum() / 50},
    ),
    "ruffier": (None, {"hr": lagged(steps((300, 65), (45, 135), (200, 70)), 25)}),
    "treadmill": (
        None,
        {"hr": lagged(steps((60, 70), (240, 155), (60, 90)), 25), "speed": np.full(360, 2.55)},
    ),
}


def recorded(kind, each_second, rng, step_s, spike_share, gaps):
    uneven = step_s == "uneven"
    steps_s = rng.uniform(0.1, 7, 4 * len(each_second)) if uneven else np.full(4000, step_s)
    time_s = np.append(0, steps_s.cumsum())
    time_s = time_s[time_s < len(each_second)]
    for first_s in rng.uniform(10, len(each_second), gaps):
        time_s = time_s[(time_s < first_s) | (time_s > first_s + rng.uniform(3, 40))]
    values = np.interp(time_s, np.arange(len(each_second)), each_second)
    if kind == "hr":
        values = (values + rng.normal(0, 1, len(values))).round()
        spikes = rng.random(len(values)) < spike_share
        values[spikes] = rng.choice([0, 30, 190, 215, 228, 255, np.nan], spikes.sum())
    return Signal(kind, values, time_s=time_s)


def case_of(name, seed=0, step_s=1, spike_share=0, gaps=0):
    (sport, signals), rng = TESTS[name], np.random.default_rng(seed)
    found = [recorded(kind, x, rng, step_s, spike_share, gaps) for kind, x in signals.items()]
    return Case(name.split()[0], Recording(found, sport=sport), ATHLETE)


@pytest.mark.parametrize("name", TESTS)
def test_python_and_c_agree_on_any_readings(name):
    answered = []

    @settings(max_examples=40)
    @given(
        st.integers(0, 2**16),
        st.sampled_from([0.25, 1, 1, 5, 20, "uneven"]),
        st.sampled_from([0, 0.02, 0.1, 0.4]),
        st.integers(0, 4),
    )
    def agree(seed, step_s, spike_share, gaps):
        batch, streamed = case_of(name, seed, step_s, spike_share, gaps).outcomes(block_s=37)
        assert (batch is None) == (streamed is None)
        event("refused" if batch is None else "answered")
        if batch is not None:
            assert value(streamed) == pytest.approx(value(batch), abs=0.02)
            assert codes(streamed) == codes(batch)
            answered.append(seed)

    agree()
    assert len(answered) >= 10


@pytest.mark.parametrize("step_s", [0.25, 1])
@pytest.mark.parametrize("name", ["ruffier", "workout"])
def test_spikes_are_left_out_at_any_pace(name, step_s):
    clean, spiky = (case_of(name, 1, step_s, share).outcomes()[0] for share in (0, 0.03))
    assert value(spiky) == pytest.approx(value(clean), abs=0.3)


def five_days(step_s):
    """Return counts each 30 s and a heart rate, of someone who is active in every other hour."""
    counts_s, heart_s = np.arange(0, 5 * 86_400, 30.0), np.arange(0, 5 * 86_400, float(step_s))
    active = counts_s // 3600 % 2
    counts = np.outer(20 + 3000 * active, [1, 0, 0])
    bpm = 70 + 35 * np.interp(heart_s, counts_s, active) + 3 * np.sin(heart_s / 700)
    signals = (
        Signal("counts", counts, time_s=counts_s, site="wrist"),
        Signal("hr", bpm, time_s=heart_s),
    )
    return Case("daily", Recording(signals), ATHLETE)


def with_a_wild_time(case, kind, ahead_s, block, **options):
    """Stream the case in blocks of `block` seconds, with the 100th reading of one signal ahead."""
    method = stream.Method(case.method, case.person, sport=case.recording.sport, **options)
    for first_s in range(0, int(case.recording.duration_s) + 1, block):
        for signal in case.recording.signals:
            rows = np.arange(*np.searchsorted(signal.time_s, [first_s, first_s + block]))
            time_s = signal.time_s[rows] + ahead_s * (rows == 100) * (signal.kind == kind)
            try:
                method.push(signal.kind, signal.values[rows], time_s=time_s)
            except stream.StreamError as error:
                # Only a time past the memory's end is known to be wild at once.
                assert (error.status, 100 in rows) == (20, True)  # noqa: PT017
    return method.estimate()


@pytest.mark.parametrize("kind", ["hr", "counts"])
def test_a_wild_time_does_not_cost_the_days_after_it(kind):
    case = five_days(step_s=10)
    whole = case.outcomes()[1]
    found = with_a_wild_time(case, kind, 30 * 86_400, 600, counts_epoch_s=30, site="wrist")
    assert found.features["valid_hours"] == pytest.approx(120, abs=0.05)
    assert value(found) == pytest.approx(value(whole), abs=0.01)
    assert codes(found) == codes(whole) | {"signal_not_used"}


@pytest.mark.parametrize("block", [1, 60])
@pytest.mark.parametrize("ahead_s", [40, 3600, 30 * 86_400])
@pytest.mark.parametrize("kind", ["hr", "speed"])
def test_a_wild_time_does_not_cost_the_rest_of_a_workout(kind, ahead_s, block):
    case = case_of("workout")
    whole, found = case.outcomes()[1], with_a_wild_time(case, kind, ahead_s, block)
    assert found.features["used_s"] == whole.features["used_s"]
    assert value(found) == pytest.approx(value(whole), abs=0.01)
    assert codes(found) == codes(whole) | {"signal_not_used"}


def test_a_heart_rate_once_a_minute_serves_for_days():
    dense = five_days(step_s=10).outcomes()[0]
    for sparse in five_days(step_s=60).outcomes():
        assert value(sparse) == pytest.approx(value(dense), abs=0.2)
        assert sparse.features["valid_hours"] > 115


@pytest.mark.parametrize("step_s", [20, 45])
def test_a_sparse_watch_serves_for_a_workout(step_s):
    dense = case_of("workout").outcomes()[0]
    for sparse in case_of("workout", step_s=step_s).outcomes():
        assert value(sparse) == pytest.approx(value(dense), abs=1)


@pytest.mark.parametrize("case", [five_days(300), case_of("ruffier", step_s=20)])
def test_a_heart_rate_that_is_too_sparse_is_blamed_and_not_the_call(case):
    with pytest.raises(Vo2kitError, match=r"only every (300|20) s.*record every second"):
        vo2kit.estimate(case.recording, case.person, case.method)
    with pytest.raises(stream.StreamError, match="too sparse") as refusal:
        stream.replay(case.recording, case.person, case.method)
    assert refusal.value.status >= 30


@pytest.mark.parametrize("fs_hz", [10_738, 12_800, 20_000])
def test_the_network_takes_the_highest_rates(fs_hz):
    acc_g = np.zeros((10 * fs_hz + 1, 3), np.float32)
    acc_g[:, 2] = 1
    assert vo2kit.motion.classify_activity({"wrist": acc_g}, fs_hz=fs_hz).tolist() == ["rest"]
