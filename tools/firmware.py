"""Stream simulated tests through the Cortex-M firmware, and hold it to its budgets.

Run by `make test-cortex-m4` and its like. Each estimate must also agree with Python's, and
each test must survive a reboot.
"""

import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import emulator
import vo2kit
from firmware_input import Packet, contents, packets, signal_of
from vo2kit import simulate, stream


def _treadmill() -> simulate.Simulation:
    return simulate.treadmill(stages=0, sites=["tibia"], fs_hz=1024)


def _treadmill_with_ecg() -> simulate.Simulation:
    test = _treadmill()
    acc, heart = test.recording.signals
    ecg = simulate.ecg(simulate.beat_times_s(heart.values), fs_hz=250, duration_s=heart.end_s)
    return replace(test, recording=vo2kit.Recording([acc, vo2kit.Signal("ecg", ecg, fs_hz=250)]))


def _workout_with_ppg() -> simulate.Simulation:
    test = simulate.workout(minutes=15)
    others = {signal.kind: signal for signal in test.recording.signals}
    beat_s = simulate.beat_times_s(others.pop("hr").values)
    ppg, acc_g = simulate.moving_wrist(beat_s, 165 * (others["speed"].values > 1), fs_hz=25)
    wrist = vo2kit.Signal("ppg", ppg, fs_hz=25), vo2kit.Signal("acc", acc_g, fs_hz=25, site="wrist")
    return replace(test, recording=vo2kit.Recording([*wrist, *others.values()], sport="run"))


def _day_with_a_charger() -> simulate.Simulation:
    test = simulate.daily(days=1)
    signals = []
    for signal in test.recording.signals:
        values = signal.values.copy()
        values[(signal.times_s() >= 16 * 3600) & (signal.times_s() < 22 * 3600)] = np.nan
        signals.append(vo2kit.Signal(signal.kind, values, fs_hz=signal.fs_hz, site=signal.site))
    return replace(test, recording=vo2kit.Recording(signals))


# The first word is the name that the firmware knows.
_TESTS: dict[str, Callable[[], simulate.Simulation]] = {
    "treadmill": _treadmill,
    "treadmill with a raw ECG": _treadmill_with_ecg,
    "squat": simulate.squat,
    "ruffier": simulate.ruffier,
    "workout": simulate.workout,
    "workout with a raw PPG": _workout_with_ppg,
    "level": simulate.level,
    "daily with 6 h on a charger": _day_with_a_charger,
    "network": simulate.squat,
}

_IMAGES = "cpp/examples/firmware"
# RAM and flash of each image on the Cortex-M4, in bytes.
_BUDGETS = {
    **dict.fromkeys(("treadmill", "squat", "ruffier"), (8_000, 32_000)),
    # 16,000 of it are the pulse tracker's.
    "everything": (80_000, 400_000),
}
_COSTS = {
    "instructions_per_sample": "per sample",
    "in_the_busiest_10_s": "in the busiest 10 s",
    "slowest_push": "slowest push",
    "estimate_instructions": "estimate",
    "save_instructions": "save",
}
_MOST_INSTRUCTIONS = {
    "treadmill": {"in_the_busiest_10_s": 250},
    "squat": {"instructions_per_sample": 4_150, "estimate_instructions": 3_000_000},
    "ruffier": {"estimate_instructions": 5_400_000},
}
# How far from Python's each printed value may be.
_TOLERANCES = {"vo2max_ml_kg_min": 0.5, "score": 0.01, "probability": 0.002}
# How far a test that moves from the board to this machine may end from one that stays.
_MOVED_TOLERANCE = 0.01


class _Printed:
    """What the firmware prints on a file of sensors."""

    def __init__(self, build: Path, image: str, sensors: bytes, name: str = "part") -> None:
        file = build / _IMAGES / f"{name}.sensors"
        file.write_bytes(sensors)
        options = "-icount", "shift=3", "-semihosting-config", f"arg={file.name}"
        command = emulator.command(build, Path(f"{image}.elf"), *options)
        done = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, timeout=600)
        if done.returncode != 0:
            sys.exit(f"{image}.elf failed on {file.name}:\n{done.stderr}")
        self._text = done.stderr

    def numbers(self, name: str) -> list[float]:
        return [float(n) for n in re.findall(rf"(?m)^{name} ([\d.]+)$", self._text)]

    def stored(self, name: str) -> bytes:
        return bytes.fromhex("".join(re.findall(rf"(?m)^{name} 0x(\w+)$", self._text)))


def _in_python(name: str, test: simulate.Simulation) -> tuple[str, list[float]]:
    """Return the name of the result that the firmware prints, and its values by the batch path."""
    if name == "network" and (acc := signal_of(test, "acc")):
        sensors = dict.fromkeys(("wrist", "chest", "thigh"), acc.values)
        found = vo2kit.motion.activity_probabilities(sensors, fs_hz=acc.typical_hz)
        return "probability", found.ravel().tolist()
    result = vo2kit.estimate(test.recording, test.person, name)
    key = "score" if name == "level" else "vo2max_ml_kg_min"
    return key, [getattr(result, key)]


def _check_reboot(
    build: Path, name: str, test: simulate.Simulation, sent: list[Packet], unbroken: _Printed
) -> Iterator[str]:
    """Cut the power halfway, go on from the state on the board and here, and yield the faults."""
    before, after = sent[: len(sent) // 2], sent[len(sent) // 2 :]
    state = _Printed(build, "everything", contents(name, test, before, ends=False)).stored("state")
    rebooted = _Printed(build, "everything", contents(name, test, after, state))
    for what in ("state", "estimate"):
        if not unbroken.stored(what) or rebooted.stored(what) != unbroken.stored(what):
            yield f"a reboot changes the {what}."

    method = stream.Method.restore(state)
    for packet in after:
        packet.push_to(method)
    key = "score" if name == "level" else "vo2max_ml_kg_min"
    here, (there,) = method.estimate(), unbroken.numbers(key)
    if not abs(getattr(here, key) - there) <= _MOVED_TOLERANCE:
        yield f"the board ends at {there}, and this machine at {here} from its state."
    if name != "level":
        history = stream.History()
        history.add(here, day=0)
        ours, boards = (
            history.current(),
            stream.History.restore(unbroken.stored("history")).current(),
        )
        if not abs(ours.vo2max_ml_kg_min - boards.vo2max_ml_kg_min) <= _MOVED_TOLERANCE:
            yield f"the board's history gives {boards}, and this machine's {ours}."


def _check_test(build: Path, title: str, stack_bytes: dict[str, int]) -> Iterator[str]:
    """Print a test's result and cost, note each image's stack, and yield the faults."""
    name, test = title.split()[0], _TESTS[title]()
    sent = packets(test)
    key, expected = _in_python(name, test)
    images = ("everything", name) if name in _BUDGETS else ("everything",)
    sensors = contents(name, test, sent)
    runs = [_Printed(build, image, sensors, title.replace(" ", "_")) for image in images]
    for image, printed in zip(images, runs, strict=True):
        stack_bytes[image] = max(stack_bytes[image], int(printed.numbers("stack_bytes")[0]))
        found = printed.numbers(key)
        if len(found) != len(expected) or not np.allclose(found, expected, 0, _TOLERANCES[key]):
            yield f"{image}.elf gives {found} and Python {expected}."
        for cost, most in _MOST_INSTRUCTIONS.get(name, {}).items():
            if not 0 < printed.numbers(cost)[0] <= most:
                yield f"{cost} is {printed.numbers(cost)[0]:,.0f}, and its budget {most:,}."
    if name != "network":
        yield from _check_reboot(build, name, test, sent, runs[0])

    acc, state = signal_of(test, "acc"), runs[0].stored("state")
    cells = [title, f"{found[0]:.3f}", f"{expected[0]:.3f}", f"{acc.fs_hz:g}" if acc else ""]
    cells += ["".join(f"{count:,.0f}" for count in runs[0].numbers(cost)) for cost in _COSTS]
    print("|", " | ".join(cells), "|", f"{len(state):,}" if state else "", "|", flush=True)


def _check_tests(build: Path, stack_bytes: dict[str, int]) -> Iterator[str]:
    columns = "test", "firmware", "Python", "Hz", *_COSTS.values(), "state, bytes"
    print("|", " | ".join(columns), "|")
    print("|" + "---|" * len(columns))
    for title in _TESTS:
        yield from (f"On {title}, {fault}" for fault in _check_test(build, title, stack_bytes))


def _check_memory(build: Path, stack_bytes: dict[str, int]) -> Iterator[str]:
    """Print what each image takes, and yield the faults."""
    print("\n| image | static | stack | RAM | its budget | flash | its budget |")
    print("|---|---|---|---|---|---|---|")
    for image, (most_ram, most_flash) in _BUDGETS.items():
        linker_map = (build / _IMAGES / f"{image}.map").read_text(encoding="utf-8")
        sections = re.findall(r"^(\.\S+)\s+0x\w+ +0x(\w+)", linker_map, re.MULTILINE)
        size = {name: int(digits, 16) for name, digits in sections}
        static = size[".data"] + size[".bss"]
        flash = size[".text"] + size.get(".ARM.exidx", 0) + size[".data"]
        ram = static + stack_bytes[image]
        figures = static, stack_bytes[image], ram, most_ram, flash, most_flash
        print(f"| {image} |", " | ".join(f"{figure:,}" for figure in figures), "|")
        if build.name == "cortex-m4" and (ram > most_ram or flash > most_flash):
            yield f"{image}.elf is over its budget."


def main(build: Path) -> None:
    """Print a table of estimates and one of memory, and fail with whatever is over its limit."""
    stack_bytes = dict.fromkeys(_BUDGETS, 0)
    if faults := [*_check_tests(build, stack_bytes), *_check_memory(build, stack_bytes)]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
