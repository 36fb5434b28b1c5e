"""Counts the sets of squats that are found, and the other movements that pass for them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import vo2kit
from activity_bouts import NEVER_TRAINED_ON, TRAINING_SETS, files, load, load_exercise
from scoring import markdown_table
from vo2kit import Estimate, Person, Recording, Signal, Vo2kitError, dsp, simulate
from vo2kit._convert import Floats

RATE_HZ = 50
_PERSON = Person(age_years=31, sex="male", mass_kg=80, height_m=1.79)
_TEST_S, _SQUAT_S, _STANDING_S = 45, 1.5, 5
_SEEDS = range(1000, 1100)
_OTHER_MOVEMENTS = {
    "walk": "walking",
    "stairs": "stairs",
    "run": "running",
    "cycle": "cycling",
    "chores": "chores",
    "ball": "playing with a ball",
    "shift": "nurses' shifts",
}


def real_sets(folder: Path) -> Iterator[Floats]:
    """Yield each real set at the metronome's tempo, repeated for 45 s, with standing around it."""
    rng = np.random.default_rng(0)
    for _, data in files(folder / "wrists/squats"):
        for (first, end), count in zip(data["set_bounds"], data["reps"], strict=True):
            to_hz = round(RATE_HZ * _SQUAT_S * count * data["fs_hz"] / (end - first))
            set_g = data["acc_wrist"][first:end].astype(np.float64)
            set_g = dsp.resample(set_g, fs_hz=float(data["fs_hz"]), to_hz=to_hz)
            standing_g = rng.normal(set_g[0], 0.01, (_STANDING_S * RATE_HZ, 3))
            standing_g /= np.linalg.norm(set_g[0])
            yield np.vstack([standing_g, np.resize(set_g, (_TEST_S * RATE_HZ, 3)), standing_g])


def simulated_set(seed: int) -> Floats:
    """Return a set of any depth and unevenness, half of them with a swing, with standing around."""
    rng = np.random.default_rng(seed)
    test = simulate.squat(
        seed,
        fs_hz=RATE_HZ,
        depth=rng.uniform(0.15, 1),
        swing_deg=rng.choice([0, rng.uniform(20, 100)]),
        uneven=rng.uniform(0, 0.1),
        regrip_deg=rng.choice([0, 0, 90]),
    )
    first = round((test.segments_s["squats"][0] - _STANDING_S) * RATE_HZ)
    return test.recording.signals[0].values[first : first + (_TEST_S + 2 * _STANDING_S) * RATE_HZ]


def answer(
    acc_g: Floats, fs_hz: float, method: str | None, start_s: float | None = None
) -> Estimate | None:
    """Return the estimate from a wrist, or None if it is refused."""
    recording = Recording([Signal("acc", acc_g, fs_hz=fs_hz, site="wrist")])
    try:
        return vo2kit.estimate(recording, _PERSON, method, start_s=start_s)
    except Vo2kitError:
        return None


def found(set_g: Floats) -> list[bool]:
    """Tell whether a set is answered from about its start: named, in three ways, and unnamed."""
    trimmed_g = set_g[_STANDING_S * RATE_HZ : -_STANDING_S * RATE_HZ]
    tries = [
        (answer(set_g, RATE_HZ, "squat"), _STANDING_S),
        (answer(trimmed_g, RATE_HZ, "squat"), 0),
        (answer(trimmed_g, RATE_HZ, "squat", start_s=0), 0),
        (answer(set_g, RATE_HZ, None), _STANDING_S),
        (answer(trimmed_g, RATE_HZ, None), 0),
    ]
    return [e is not None and abs(e.segments_s["squats"][0] - s) <= 2 * _SQUAT_S for e, s in tries]


def other_movements(folder: Path, length_s: int) -> dict[str, list[tuple[Floats, float]]]:
    """Cut the wrists' recordings of other activities into clips, each with its rate."""
    clips: dict[str, list[tuple[Floats, float]]] = {name: [] for name in _OTHER_MOVEMENTS}
    for bout in load(folder, (*TRAINING_SETS, *NEVER_TRAINED_ON)) + load_exercise(folder):
        rows = round(length_s * bout.fs_hz)
        for acc_g in bout.acc_g["wrist"] if bout.kind in clips else ():
            firsts = range(0, len(acc_g) - rows + 1, rows)
            clips[bout.kind] += [(acc_g[first : first + rows], bout.fs_hz) for first in firsts]
    return clips


def _pct(hits: list[bool]) -> str:
    return f"{100 * np.mean(hits):.1f}"


def section(folder: Path) -> str:
    """Return the squat test's part of the accuracy page."""
    true = [
        [name, str(len(sets)), *(f"{pct:.0f}" for pct in 100 * np.mean([*map(found, sets)], 0))]
        for name, sets in {
            "real, of one person": list(real_sets(folder)),
            "simulated": [simulated_set(seed) for seed in _SEEDS],
        }.items()
    ]
    minutes, trimmed = other_movements(folder, 60), other_movements(folder, _TEST_S)
    false = [
        [
            words,
            str(len(minutes[kind])),
            _pct([answer(*clip, None) is not None for clip in minutes[kind]]),
            _pct([answer(*clip, "squat") is not None for clip in minutes[kind]]),
            _pct([answer(*clip, None) is not None for clip in trimmed[kind]]),
        ]
        for kind, words in _OTHER_MOVEMENTS.items()
    ]
    ways = ["standing around", "trimmed", "with `--start`", "unnamed", "unnamed, trimmed"]
    return f"""\
Per cent of sets at the wrist that get an estimate, from within two squats of their true start. The
first three columns name the method. The real sets are self-paced: we played each at the metronome's
tempo, without making it larger, and repeated it for 45 s. The simulated ones have 15 to 100 % of a
full squat's depth and an uneven tempo; half swing the arm, and a third change their grip.

{markdown_table(["sets", "n", *ways], true)}

Per cent of real clips of other movements at the wrist that pass for the test. A clip of 45 s is the
harder case, since it lasts as long as the test. The rules' few constants were set with these clips
and the six real sets in view, so only the simulated sets, from other seeds, are an unseen test.

{markdown_table(["movement", "minutes", "unnamed", "named", "unnamed, 45 s"], false)}"""
