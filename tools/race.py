"""Count the instructions of our kernels and of CMSIS-DSP's, and fail if we take more.

Run by `make bench-arm`. QEMU logs each instruction that cpp/bench/race.c executes.
"""

import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import emulator

# Here the cost of the call decides, and ours checks its arguments and takes several channels.
_KNOWN_LOSS = "biquad, 1 section, blocks of 32"
RACES = (
    ("biquad, 1 section, blocks of 256", 1024),
    ("biquad, 2 sections, blocks of 256", 1024),
    ("biquad, 4 sections, blocks of 256", 1024),
    (_KNOWN_LOSS, 1024),
    ("biquad, 2 sections, blocks of 32", 1024),
    ("biquad, 2 sections, blocks of 8", 1024),
    ("correlation, 150 by 150", 150),
    ("correlation, 1024 by 32", 1024),
    ("variance of 1024", 1024),
    ("variance of 150", 150),
)
"""What race.c runs, in its order, and the samples in each."""


def count_calls(functions: Iterable[str]) -> list[tuple[int, int]]:
    """Return our count and CMSIS-DSP's lowest in each race, from each instruction's function.

    A call lasts until its caller runs again.
    """
    races: list[list[int]] = []
    caller = previous = None
    for function in functions:
        if function == caller:
            caller = None
        elif caller is None and function.startswith(("ours_", "cmsis_")):
            caller = previous
            if function.startswith("ours_"):
                races.append([])
            races[-1].append(0)
        if caller is not None:
            races[-1][-1] += 1
        previous = function
    return [(ours, min(theirs)) for ours, *theirs in races]


def _run(build: Path, program: Path) -> list[tuple[int, int]]:
    qemu = emulator.command(build, program)[0]
    usage = subprocess.run([qemu, "-h"], capture_output=True, text=True, check=False).stdout
    if "one-insn-per-tb" not in usage:  # Before QEMU 8.1.
        stepping = ["-singlestep"]
    else:
        stepping = (
            ["-accel", "tcg,one-insn-per-tb=on"] if "system" in qemu else ["-one-insn-per-tb"]
        )
    log = program.with_suffix(".trace")
    command = emulator.command(build, program, *stepping, "-d", "exec,nochain", "-D", str(log))
    if subprocess.run(command, check=False, timeout=600).returncode != 0:
        sys.exit(f"In {program}, our results and CMSIS-DSP's differ.")
    with log.open(encoding="utf-8") as lines:
        counts = count_calls(line.rpartition("]")[2].strip() for line in lines if "Trace" in line)
    log.unlink()
    return counts


def main(builds: list[Path]) -> None:
    """Print instructions per sample, against the best of CMSIS-DSP's configurations."""
    rows = [[name] for name, _ in RACES]
    lost = []
    for build in builds:
        programs = sorted((build / "cpp/bench").glob("race_*.elf"))
        runs = zip(*(_run(build, program) for program in programs), strict=True)
        for row, (name, samples), counts in zip(rows, RACES, runs, strict=True):
            ours, theirs = max(pair[0] for pair in counts), min(pair[1] for pair in counts)
            row += [f"{ours / samples:.2f}", f"{theirs / samples:.2f}"]
            if ours > theirs and name != _KNOWN_LOSS:
                lost.append(f"{name} on {build.name}")
    print("| kernel |", *(f"{build.name}, ours | CMSIS-DSP |" for build in builds))
    print("|---|" + "---|---|" * len(builds))
    for row in rows:
        print("|", " | ".join(row), "|")
    if lost:
        sys.exit(f"CMSIS-DSP takes fewer instructions: {'; '.join(lost)}.")


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])
