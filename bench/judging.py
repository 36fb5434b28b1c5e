"""Time each method on signals in memory, beside another release: judging.py [ITS_PYTHON].

Both judge the same simulated signals, on one thread. The time is the best of several runs.
"""

import pickle
import subprocess
import sys
import timeit
from dataclasses import asdict

import vo2kit
from vo2kit import simulate

CASES = {
    "workout, an hour's run": lambda: simulate.workout(minutes=60),
    "level": simulate.level,
    "ruffier": simulate.ruffier,
    "squat, 50 Hz": lambda: simulate.squat(fs_hz=50),
    "treadmill, three sensors at 1024 Hz": lambda: simulate.treadmill(fs_hz=1024),
    "daily, two days at 20 Hz": lambda: simulate.daily(days=2),
}


def plain(test):
    """Return what any release can make the recording from."""
    signals = [
        (s.kind, s.values, {"site": s.site, "fs_hz": s.fs_hz, "start_s": s.start_s})
        if s.time_s is None
        else (s.kind, s.values, {"site": s.site, "time_s": s.time_s})
        for s in test.recording.signals
    ]
    return (
        test.method,
        signals,
        test.recording.sport,
        {name: value for name, value in asdict(test.person).items() if value},
    )


def best_ms(method, signals, sport, person):
    recording = vo2kit.Recording(
        [vo2kit.Signal(k, x, **more) for k, x, more in signals], sport=sport
    )
    person = vo2kit.Person(**person)
    timer = timeit.Timer(lambda: vo2kit.estimate(recording, person, method))
    calls = max(1, int(0.05 / timer.timeit(1)))
    return 1000 * min(timer.repeat(9, calls)) / calls


def main(other_python=None):
    print("| method | ms | the other release, ms | ratio |\n|---|---|---|---|")
    for name, make in CASES.items():
        case = plain(make())
        ours_ms, theirs = best_ms(*case), "|"
        if other_python:
            command = [other_python, __file__, "-"]
            their_ms = float(subprocess.check_output(command, input=pickle.dumps(case)))
            theirs = f"{their_ms:.2f} | {their_ms / ours_ms:.1f}"
        print(f"| {name} | {ours_ms:.2f} | {theirs} |")


if __name__ == "__main__":
    vo2kit.set_threads(1)
    if sys.argv[1:] == ["-"]:
        print(best_ms(*pickle.load(sys.stdin.buffer)))
    else:
        main(*sys.argv[1:])
