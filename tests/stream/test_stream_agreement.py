"""The streamed methods against the batch ones."""

from dataclasses import replace

import numpy as np
import pytest

import vo2kit
from outcomes import RUNNER, codes, width
from outings import ATHLETE, heart_for, outing, steps
from stream_cases import REAL, SIMULATED, Case, of, value
from vo2kit import Person, Recording, Rider, Signal, dsp, models, simulate, stream
from vo2kit.models.linear import term


def assert_agree(batch, streamed, *, warnings=True):
    assert streamed.model == batch.model
    # A level is one of 17 steps, so nothing less than the same will do.
    assert value(streamed) == pytest.approx(value(batch), abs=0 if batch.method == "level" else 0.5)
    if warnings:
        assert codes(streamed) == codes(batch)
        assert batch.method == "level" or width(streamed) == pytest.approx(width(batch), rel=0.03)


@pytest.mark.parametrize("name", SIMULATED)
def test_simulated_recordings_give_the_batch_estimate(name):
    for case in SIMULATED[name]():
        batch, streamed = case.outcomes()
        assert_agree(batch, streamed)
        for feature, found in streamed.features.items():
            # Each detector has its own faults, and its own last beat.
            if "ECG" not in name or not feature.startswith(("beats_", "recovery_end")):
                slack = 10 if feature.endswith("_s") and case.method == "workout" else 0.01
                assert found == pytest.approx(batch.features[feature], rel=0.03, abs=slack), feature


@pytest.mark.parametrize("name", [name for name in REAL if "squat" not in name])
def test_real_recordings_give_the_batch_estimate_or_none(real_data, name):
    # The causal ECG detector is the weaker one.
    same_front_end = "ECG" not in name
    answers = 0
    for case in REAL[name](real_data):
        batch, streamed = case.outcomes()
        if same_front_end:
            assert (batch is None) == (streamed is None)
        if streamed is not None:
            assert_agree(batch, streamed, warnings=same_front_end)
            answers += 1
    assert answers > 0


def test_real_minutes_without_squats_are_refused_by_both(real_data):
    outcomes = [case.outcomes() for case in REAL["squat, minutes of 19 activities"](real_data)]
    assert len(outcomes) > 300
    for path in zip(*outcomes, strict=True):
        assert sum(result is not None for result in path) <= 0.02 * len(outcomes)
    for batch, streamed in filter(all, outcomes):
        assert_agree(batch, streamed, warnings=False)


def test_a_real_knee_agrees_at_1024_hz_too(real_data):
    files = [real_data / "treadmill" / name for name in ("knee_8kmh.csv", "heart_rate_run.csv")]
    acc, heart = vo2kit.read(*files, site="tibia").signals
    fast = Signal("acc", dsp.resample(acc.values, fs_hz=25, to_hz=1024), fs_hz=1024, site="tibia")
    assert_agree(*Case("treadmill", Recording([fast, heart])).outcomes())


SHORT = {
    "treadmill": lambda: simulate.treadmill(stages=0, sites=["tibia"], fs_hz=128),
    "squat": simulate.squat,
    "ruffier": simulate.ruffier,
    "daily": lambda: simulate.daily(days=1),
    "workout": lambda: simulate.workout(minutes=10),
    "level": simulate.level,
}


@pytest.mark.parametrize("method", SHORT)
def test_the_size_of_the_blocks_changes_nothing(method):
    test = SHORT[method]()
    sizes_s = (7.3, 61, 600) if method == "daily" else (0.007, 0.31, 3600)
    results = [stream.replay(test.recording, test.person, method, block_s=s) for s in sizes_s]
    assert len({(repr(result), repr(result.features)) for result in results}) == 1


@pytest.mark.parametrize("method", SHORT)
def test_asking_early_changes_nothing_later(method, monkeypatch):
    test, push, outcomes = SHORT[method](), stream.Method.push, set()
    block_s = test.recording.duration_s / 157

    def push_and_ask(self, *args, **options):
        push(self, *args, **options)
        try:
            outcomes.add(value(self.estimate()))
        except stream.StreamError:
            outcomes.add(None)

    expected = stream.replay(test.recording, test.person, method, block_s=block_s)
    monkeypatch.setattr(stream.Method, "push", push_and_ask)
    found = stream.replay(test.recording, test.person, method, block_s=block_s)
    assert (repr(found), found.features) == (repr(expected), expected.features)
    assert None in outcomes
    assert len(outcomes) > 1


def changed(case, kind, change, **fields):
    """Return the case with one signal's values changed."""

    def signal(old):
        if old.kind != kind:
            return old
        clock = {"fs_hz": old.fs_hz} if old.fs_hz else {}
        return Signal(kind, change(old.values.copy()), **{"site": old.site, **clock, **fields})

    recording = Recording(map(signal, case.recording.signals), sport=case.recording.sport)
    return replace(case, recording=recording)


def put(rows, to):
    def change(values):
        values[rows] = values[rows.start] if to == "frozen" else to
        return values

    return change


def same(values):
    return values


def beside(case, kind, number):
    extra = Signal(kind, np.full(int(case.recording.duration_s), number), fs_hz=1)
    return replace(case, recording=Recording([*case.recording.signals, extra]))


def after_waiting(seconds):
    return lambda g: np.vstack([np.resize(g[:200], (50 * seconds, 3)), g])


def on_cadence(_):
    run = simulate.treadmill(stages=1, sites=["tibia"], fs_hz=50)
    speed_m_s = np.full(int(run.recording.duration_s), 3.0)
    bpm = heart_for(speed_m_s, vo2max=62)
    bpm[150:250] = run.features["cadence_steps_min"]
    signals = [*outing(speed=speed_m_s, hr=bpm).signals, run.recording.signals[0]]
    return Case("workout", Recording(signals, sport="run"), ATHLETE)


SPEED_M_S = steps((300, 2.8), (300, 3.4), (300, 3.0))
BETA_BLOCKED = replace(RUNNER, beta_blocker=True, hr_max_bpm=170)

# For each: the method, what is done to its short simulation, and the warning that both must give.
DOUBTFUL = {
    "clipped shin": ("treadmill", lambda c: changed(c, "acc", lambda g: g.clip(-2, 2)), "clipping"),
    "shin with gaps": (
        "treadmill",
        lambda c: changed(
            c, "acc", lambda g: np.where(np.arange(len(g))[:, None] % 1280 < 64, np.nan, g)
        ),
        "missing_data",
    ),
    "frozen strap": (
        "treadmill",
        lambda c: changed(c, "hr", put(slice(232, 330), "frozen")),
        "heart_quality",
    ),
    "spikes": (
        "treadmill",
        lambda c: changed(c, "hr", put(slice(0, None, 12), 225)),
        "beats_corrected",
    ),
    "lost strap": (
        "treadmill",
        lambda c: changed(c, "hr", put(slice(250, 268), 0)),
        "missing_data",
    ),
    "fast belt": ("treadmill", lambda c: beside(c, "speed", 2.5), "protocol"),
    "steep belt": ("treadmill", lambda c: beside(c, "grade", 5.0), "protocol"),
    "short run": ("treadmill", lambda c: replace(c, options={"start_s": 72}), "short_phase"),
    "thigh": (
        "treadmill",
        lambda c: replace(changed(c, "acc", same, site="thigh"), options={"model": "f4"}),
        "site",
    ),
    "no heart": (
        "treadmill",
        lambda c: replace(c, recording=Recording(c.recording.signals[:1])),
        "no_signal_used",
    ),
    "old runner": (
        "treadmill",
        lambda c: replace(c, person=Person(70, "male", 80)),
        "person_outside_range",
    ),
    "no age": ("treadmill", lambda c: replace(c, person=Person(None, "male", 80)), "age_unknown"),
    "two sets": (
        "squat",
        lambda c: changed(c, "acc", lambda g: np.vstack([g, g, g])),
        "signal_not_used",
    ),
    "long wait": ("squat", lambda c: changed(c, "acc", after_waiting(600), site=None), "site"),
    "late start": ("squat", lambda c: replace(c, options={"start_s": 19}), "protocol"),
    "pause": (
        "squat",
        lambda c: changed(c, "acc", lambda g: np.insert(g, 1400, np.tile(g[0], (100, 1)), axis=0)),
        "protocol",
    ),
    "wrist with gaps": (
        "squat",
        lambda c: changed(c, "acc", put(slice(0, None, 25), 0)),
        "missing_data",
    ),
    "wrist with a hole": (
        "squat",
        lambda c: changed(c, "acc", put(slice(1400, 1430), np.nan)),
        "missing_data",
    ),
    "chosen group": ("squat", lambda c: replace(c, options={"model": "1b"}), "population"),
    "short rest": ("ruffier", lambda c: changed(c, "rr", lambda rr: rr[150:]), "short_phase"),
    "short recovery": ("ruffier", lambda c: changed(c, "rr", lambda rr: rr[:-110]), "short_phase"),
    "beta blocker": ("ruffier", lambda c: replace(c, person=BETA_BLOCKED), "beta_blocker"),
    "clipped wrist": (
        "daily",
        lambda c: changed(c, "acc", lambda g: (2.5 * g).clip(-1.6, 1.6)),
        "clipping",
    ),
    "one class": (
        "daily",
        lambda c: replace(c, options={"model": "bonomi2020-other"}),
        "short_wear",
    ),
    "plasqui": ("daily", lambda c: replace(c, options={"model": "plasqui"}), "rebuilt_calibration"),
    "little heart": (
        "daily",
        lambda c: changed(c, "hr", put(slice(9000, 70000), np.nan)),
        "missing_data",
    ),
    "cadence lock": ("workout", on_cadence, "heart_quality"),
    "jump": (
        "workout",
        lambda c: changed(c, "hr", lambda bpm: bpm + 35 * (abs(np.arange(600) - 400) < 40)),
        "heart_quality",
    ),
    "no sport": (
        "workout",
        lambda _: Case("workout", outing(None, speed=SPEED_M_S, hr=heart_for(SPEED_M_S)), ATHLETE),
        "sport_assumed",
    ),
    "no meter": (
        "level",
        lambda _: Case(
            "level",
            outing("cycle", speed=8, hr=140),
            ATHLETE,
            {"rider": Rider(cda_m2=0.5, formula="printed")},
        ),
        "power_modelled",
    ),
    "network": (
        "level",
        lambda c: replace(changed(on_cadence(c), "acc", same, site=None), method="level"),
        "site",
    ),
    "useless sensor": (
        "level",
        lambda c: replace(changed(on_cadence(c), "acc", lambda g: 9.81 * g), method="level"),
        "signal_not_used",
    ),
}

# And the status of vo2kit.h with which the stream must refuse, as the batch method does.
REFUSED = {
    "m/s²": ("treadmill", lambda c: changed(c, "acc", lambda g: 9.81 * g), 31),
    "zeros": ("squat", lambda c: changed(c, "acc", np.zeros_like), 30),
    "standing": (
        "treadmill",
        lambda c: changed(c, "acc", lambda g: np.resize(g[:999], g.shape)),
        36,
    ),
    "half a run": ("treadmill", lambda c: changed(c, "acc", lambda g: g[: 150 * 128]), 37),
    "other speed": ("treadmill", lambda c: beside(c, "speed", 3.4), 38),
    "resting heart": ("treadmill", lambda c: changed(c, "hr", lambda bpm: bpm / 2), 38),
    "no strap at the end": (
        "treadmill",
        lambda c: changed(c, "hr", put(slice(240, 290), np.nan)),
        35,
    ),
    "few squats": ("squat", lambda _: of(simulate.squat(count=25)), 37),
    "endless squats": ("squat", lambda _: of(simulate.squat(count=120)), 38),
    "seconds for ms": ("ruffier", lambda c: changed(c, "rr", lambda rr: rr / 1000), 33),
    "row numbers": (
        "ruffier",
        lambda c: changed(c, "rr", same, time_s=np.arange(len(c.recording.signals[0].values))),
        5,
    ),
    "noisy beats": ("ruffier", lambda c: changed(c, "rr", put(slice(0, None, 3), 1900)), 34),
    "child": ("ruffier", lambda c: replace(c, person=Person(6, "male", 20, 1.1)), 40),
    "off the wrist": ("daily", lambda c: changed(c, "acc", lambda g: np.full_like(g, 0.577)), 37),
    "no height": ("workout", lambda c: replace(c, person=Person(30, "male", 70)), 7),
    "km/h": ("workout", lambda c: changed(c, "speed", lambda v: 3.6 * v), 42),
    "no speed": ("level", lambda c: changed(c, "speed", np.zeros_like), 41),
}


@pytest.fixture(scope="module")
def short():
    return {method: of(make()) for method, make in SHORT.items()}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubtful_recording_gets_the_batch_warnings(short, name):
    method, spoil, code = DOUBTFUL[name]
    batch, streamed = spoil(short[method]).outcomes()
    assert code in codes(batch)
    assert_agree(batch, streamed)


@pytest.mark.parametrize("name", REFUSED)
def test_what_the_batch_method_refuses_is_refused(short, name):
    method, spoil, status = REFUSED[name]
    case = spoil(short[method])
    assert case.outcomes() == (None, None)
    with pytest.raises(stream.StreamError) as refusal:
        stream.replay(case.recording, case.person, method)
    assert refusal.value.status == status


@pytest.mark.parametrize("rest_after_warmup", [True, False])
def test_a_fitted_model_can_take_any_stage_of_the_one_sensor(rest_after_warmup):
    names = [
        "stage3_hr_bpm",
        "inverse_stage1_hr_bpm",
        "stage1_tibia_x_sd_g",
        "stage3_tibia_y_rms_g",
    ]
    names += ["inverse_stage2_tibia_total_power_g2", "stage0_tibia_total_mean_g"]
    terms = (term(40), *(term(0.01, **{name: 1}) for name in names))
    model = replace(models.get("debrabandere2018-f4"), terms=terms, ranges={}, published=False)
    run = simulate.treadmill(sites=["tibia"], fs_hz=128)
    case, end_s = of(run, model=model), int(run.segments_s["warmup"][1])
    for kind, fs_hz in {} if rest_after_warmup else {"acc": 128, "hr": 1}.items():
        rows = slice(fs_hz * end_s, fs_hz * (end_s + 60))
        case = changed(case, kind, lambda x, rows=rows: np.delete(x, rows, axis=0))
    batch, streamed = case.outcomes()
    assert_agree(batch, streamed)
    for name in names:
        assert streamed.features[name] == pytest.approx(batch.features[name], 0.01, 0.005), name


def test_a_calibration_of_ones_own_is_used(short):
    own = replace(
        models.calibration.shipped(), rebuilt=False, pal_per_g=4, thresholds_g=(0.03, 0.1)
    )
    batch, streamed = replace(short["daily"], options={"calibration": own}).outcomes()
    assert_agree(batch, streamed)
    assert abs(value(streamed) - value(short["daily"].outcomes()[1])) > 1
