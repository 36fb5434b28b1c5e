"""Recordings on which the streamed methods are held to the batch ones, in sets by name."""

from dataclasses import dataclass, field, replace

import numpy as np

import vo2kit
from daily_accuracy import mmash, shifts
from oxygen_accuracy import actes
from vo2kit import Person, Recording, Signal, Vo2kitError, simulate, stream

SOMEONE = Person(age_years=30, sex="female", mass_kg=62, height_m=1.68)


@dataclass(frozen=True)
class Case:
    method: str
    recording: Recording
    person: Person = SOMEONE
    options: dict = field(default_factory=dict)

    def outcomes(self, block_s=600):
        """Return the batch result and the streamed one, with None for a refusal."""
        return self._run(vo2kit.estimate), self._run(stream.replay, block_s=block_s)

    def _run(self, function, **more):
        try:
            return function(self.recording, self.person, self.method, **self.options, **more)
        except Vo2kitError:
            return None


def value(result):
    return result.score if result.method == "level" else result.vo2max_ml_kg_min


def of(simulation, **options):
    return Case(simulation.method, simulation.recording, simulation.person, options)


def _treadmills():
    for seed, fs_hz in enumerate((25, 100, 256, 1024)):
        run = simulate.treadmill(seed, stages=0, sites=["tibia"], fs_hz=fs_hz)
        yield of(run)
        yield Case("treadmill", Recording(run.recording.of_kind("hr")), run.person)
    for seed in range(2):
        yield of(simulate.treadmill(seed, stages=1, sites=["lower_back"], fs_hz=100), model="f3")


def _squats():
    for seed, fs_hz in enumerate((10, 20, 25, 32, 50, 100, 1024)):
        for site in ("wrist", "waist"):
            yield of(simulate.squat(seed, site=site, fs_hz=fs_hz))
    for tempo_bpm in (52, 70, 100):
        yield of(simulate.squat(tempo_bpm=tempo_bpm, count=max(30, round(30 * tempo_bpm / 80))))


def _raw_ruffiers():
    for seed in range(3):
        test = simulate.ruffier(seed, missed=0, extra=0, ectopic=0)
        beats_s = test.recording.signals[0].times_s()
        for kind, wave, fs_hz in (("ecg", simulate.ecg, 250), ("ppg", simulate.ppg, 64)):
            x = wave(beats_s, fs_hz=fs_hz, duration_s=beats_s[-1] + 1, seed=seed)
            yield Case("ruffier", Recording([Signal(kind, x, fs_hz=fs_hz)]), test.person)


def tracked(method, seed=0):
    """Return a test whose heart signal is the PPG of a wrist, which swings in a run."""
    options = {"treadmill": {"stages": 0}, "ruffier": {"missed": 0, "extra": 0, "ectopic": 0}}
    test = getattr(simulate, method)(seed, **options.get(method, {}))
    heart = (test.recording.of_kind("hr") or test.recording.of_kind("rr"))[0]
    rates_bpm = heart.values if heart.kind == "hr" else 60_000 / heart.values
    bpm = np.interp(np.arange(int(test.recording.duration_s)), heart.times_s(), rates_bpm)
    cadence = np.full(len(bpm), 0.0 if method == "ruffier" else 170.0)
    if method == "treadmill":
        first_s, end_s = map(int, test.segments_s["warmup"])
        cadence[:first_s] = cadence[end_s:] = 0
    ppg, acc_g = simulate.moving_wrist(simulate.beat_times_s(bpm), cadence, fs_hz=64, seed=seed)
    wrist = [Signal("ppg", ppg, fs_hz=64), Signal("acc", acc_g[::2], fs_hz=32, site="wrist")]
    others = [s for s in test.recording.signals if s.kind not in ("hr", "rr", "acc")]
    return Case(method, Recording([*wrist, *others], sport=test.recording.sport), test.person)


def _workouts():
    for seed in range(4):
        for sport in ("run", "cycle", "walk"):
            yield of(simulate.workout(seed, sport=sport, ramp=seed == 1))


SIMULATED = {
    "treadmill": _treadmills,
    "squat": _squats,
    "ruffier": lambda: (of(simulate.ruffier(seed, pause_s=4 * seed)) for seed in range(10)),
    "ruffier, from ECG or PPG": _raw_ruffiers,
    "daily": lambda: (of(simulate.daily(seed, days=2)) for seed in range(2)),
    "workout": _workouts,
    "level": lambda: (of(simulate.level(i, score=s)) for i, s in enumerate((0.375, 0.5, 0.625))),
}


def _dsads(data):
    for path in sorted((data / "activity/dsads").glob("*.npz")):
        with np.load(path) as person:
            yield dict(person)


def _knees(data):
    (heart,) = vo2kit.read(data / "treadmill/heart_rate_run.csv").signals
    for person in _dsads(data):
        for knee in ("acc_knee_l", "acc_knee_r"):
            for activity in np.unique(person["activity"]):
                acc_g = person[knee][person["activity"] == activity]
                yield Case(
                    "treadmill", Recording([Signal("acc", acc_g, fs_hz=25, site="tibia"), heart])
                )


def _exercise_ecgs(data):
    for path in sorted((data / "exercise").glob("*.npz")):
        with np.load(path) as record:
            yield Case("treadmill", Recording([Signal("ecg", record["ecg"], fs_hz=256)]))


def _no_squats(data):
    sites = {"acc_chest": "waist", "acc_wrist_r": "wrist", "acc_wrist_l": "wrist"}
    for person in _dsads(data):
        for name, site in sites.items():
            for activity in np.unique(person["activity"]):
                minute_g = person[name][person["activity"] == activity][1500:3000]
                yield Case("squat", Recording([Signal("acc", minute_g, fs_hz=25, site=site)]))


def _brief_efforts(data):
    """Ten minutes of beats from each hour of a day. A few hold an effort like the squats."""
    for path in sorted((data / "daily/mmash").glob("*.npz")):
        with np.load(path) as day:
            time_s, rr_ms = day["rr_t_s"].astype(np.float64), 1000 * day["rr_s"].astype(np.float64)
        for first_s in np.arange(time_s[0], time_s[-1], 3600):
            rows = (time_s >= first_s) & (time_s < first_s + 600)
            if rows.sum() > 400:
                yield Case("ruffier", Recording([Signal("rr", rr_ms[rows])]))


def _outings(method):
    def cases(data):
        for folder in ("fit", "gpx", "tcx", "polar_flow_csv"):
            for path in sorted((data / "devices" / folder).iterdir()):
                yield Case(method, vo2kit.read(path))
        for test in actes(data):
            yield Case(method, test.recording, replace(test.person, sex="male"))

    return cases


def _shifts(data):
    for path in sorted((data / "daily/nurses").glob("*.npz")):
        yield from (Case("daily", shift) for shift in shifts(path))


REAL = {
    "treadmill, knees in 19 activities": _knees,
    "treadmill, ECG in exercise": _exercise_ecgs,
    "squat, minutes of 19 activities": _no_squats,
    "ruffier, beats in daily life": _brief_efforts,
    "daily, counts": lambda data: (Case("daily", *day) for day in mmash(data)),
    "daily, acceleration": _shifts,
    "workout, runs and rides": _outings("workout"),
    "level, runs and rides": _outings("level"),
}
