"""Stream simulated tests through the Cortex-M firmware, and hold it to its budgets.

Run by `make test-cortex-m4` and its like. Each estimate must also agree with Python's.
"""

import re
import struct
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import emulator
import vo2kit
from vo2kit import simulate
from vo2kit.recording import SITES, SPORTS


def _treadmill() -> simulate.Simulation:
    return simulate.treadmill(stages=0, sites=["tibia"], fs_hz=1024)


def _treadmill_with_ecg() -> simulate.Simulation:
    test = _treadmill()
    acc, heart = test.recording.signals
    ecg = simulate.ecg(simulate.beat_times_s(heart.values), fs_hz=250, duration_s=heart.end_s)
    return replace(test, recording=vo2kit.Recording([acc, vo2kit.Signal("ecg", ecg, fs_hz=250)]))


# The first word is the name that the firmware knows.
_TESTS: dict[str, Callable[[], simulate.Simulation]] = {
    "treadmill": _treadmill,
    "treadmill with a raw ECG": _treadmill_with_ecg,
    "squat": simulate.squat,
    "ruffier": simulate.ruffier,
    "workout": simulate.workout,
    "level": simulate.level,
    "daily": lambda: simulate.daily(days=1),
    "network": simulate.squat,
}

_IMAGES = "cpp/examples/firmware"
# RAM and flash of each image on the Cortex-M4, in bytes.
_BUDGETS = {
    **dict.fromkeys(("treadmill", "squat", "ruffier"), (8_000, 32_000)),
    "everything": (64_000, 400_000),
}
_COSTS = ("instructions_per_sample", "in_the_busiest_10_s", "estimate_instructions")
_MOST_INSTRUCTIONS = {
    "treadmill": {"in_the_busiest_10_s": 250},
    "squat": {"instructions_per_sample": 4_150, "estimate_instructions": 3_000_000},
    "ruffier": {"estimate_instructions": 5_400_000},
}
# How far from Python's each printed value may be.
_TOLERANCES = {"vo2max_ml_kg_min": 0.5, "score": 0.01, "probability": 0.002}

# As in firmware.c and vo2kit.h.
_FIFO_SAMPLES = 32
_SIGNALS = {"acc": 0, "ecg": 1, "hr": 3, "rr": 4, "speed": 5, "altitude": 6, "grade": 7, "power": 8}


def _packets(signal: vo2kit.Signal) -> Iterator[tuple[float, bytes]]:
    """Yield what a sensor would deliver, and when."""
    values, times_s = signal.values.astype("<f4"), signal.times_s()
    step = _FIFO_SAMPLES if signal.kind in ("acc", "ecg") else 1
    for first in range(0, len(values), step):
        block = values[first : first + step]
        time_s = float(times_s[first + len(block) - 1])
        yield (
            time_s,
            struct.pack("<diI", time_s, _SIGNALS[signal.kind], len(block)) + block.tobytes(),
        )


def _signal(test: simulate.Simulation, kind: str) -> vo2kit.Signal | None:
    return next((signal for signal in test.recording.signals if signal.kind == kind), None)


def _sensor_file(name: str, test: simulate.Simulation) -> bytes:
    acc, who, sport = _signal(test, "acc"), test.person, test.recording.sport
    header = struct.pack(
        "<16siidd",
        name.encode(),
        SITES.index(acc.site) + 1 if acc and acc.site else 0,
        SPORTS.index(sport) + 2 if sport else 0,
        *(signal.fs_hz if signal else 0 for signal in (acc, _signal(test, "ecg"))),
    )
    details = (
        *(who.age_years, (None, "female", "male").index(who.sex), who.mass_kg, who.height_m),
        *(who.hr_max_bpm, who.hr_rest_bpm, who.beta_blocker, who.coronary_disease),
        *(who.activity_rating is not None, who.activity_rating),
    )
    person = struct.pack("<fi4f3if8x", *(value or 0 for value in details))
    packets = sorted(packet for signal in test.recording.signals for packet in _packets(signal))
    return header + person + b"".join(data for _, data in packets)


def _in_python(name: str, test: simulate.Simulation) -> tuple[str, list[float]]:
    """Return the name of the result that the firmware prints, and its values by the batch path."""
    if name == "network" and (acc := _signal(test, "acc")):
        sensors = dict.fromkeys(("wrist", "chest", "thigh"), acc.values)
        found = vo2kit.motion.activity_probabilities(sensors, fs_hz=acc.typical_hz)
        return "probability", found.ravel().tolist()
    result = vo2kit.estimate(test.recording, test.person, name)
    key = "score" if name == "level" else "vo2max_ml_kg_min"
    return key, [getattr(result, key)]


def _run(build: Path, image: str, sensors: Path) -> dict[str, list[float]]:
    """Return the numbers that the firmware prints, by their names."""
    options = "-icount", "shift=3", "-semihosting-config", f"arg={sensors.name}"
    command = emulator.command(build, Path(f"{image}.elf"), *options)
    done = subprocess.run(command, cwd=sensors.parent, capture_output=True, text=True, timeout=600)
    if done.returncode != 0:
        sys.exit(f"{image}.elf failed on {sensors.name}:\n{done.stderr}")
    printed = defaultdict(list)
    for name, number in re.findall(r"^(\w+) ([\d.]+)$", done.stderr, re.MULTILINE):
        printed[name].append(float(number))
    return printed


def _check_tests(build: Path, stack_bytes: dict[str, int]) -> Iterator[str]:
    """Print each test's result and cost, note each image's stack, and yield the faults."""
    print("| test | firmware | Python | Hz | per sample | in the busiest 10 s | per estimate |")
    print("|---|---|---|---|---|---|---|")
    for title, simulator in _TESTS.items():
        name, test = title.split()[0], simulator()
        sensors = build / _IMAGES / f"{title.replace(' ', '_')}.sensors"
        sensors.write_bytes(_sensor_file(name, test))
        key, expected = _in_python(name, test)
        for image in ("everything", name) if name in _BUDGETS else ("everything",):
            printed = _run(build, image, sensors)
            stack_bytes[image] = max(stack_bytes[image], int(printed["stack_bytes"][0]))
            found = printed[key]
            if len(found) != len(expected) or not np.allclose(found, expected, 0, _TOLERANCES[key]):
                yield f"On {title}, {image}.elf gives {found} and Python {expected}."
        acc = _signal(test, "acc")
        for cost, most in _MOST_INSTRUCTIONS.get(name, {}).items():
            if not 0 < printed[cost][0] <= most:
                yield f"On {title}, {cost} is {printed[cost][0]:,.0f}, and its budget {most:,}."
        cells = [title, f"{found[0]:.3f}", f"{expected[0]:.3f}", f"{acc.fs_hz:g}" if acc else ""]
        cells += ["".join(f"{count:,.0f}" for count in printed[cost]) for cost in _COSTS]
        print("|", " | ".join(cells), "|")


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
