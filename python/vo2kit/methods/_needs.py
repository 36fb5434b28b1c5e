"""Which methods a recording has the signals for, without running them."""

from collections.abc import Iterator

from .._gravity import has_gravity
from ..recording import HEART_KINDS, Recording, Signal
from ..result import EstimateWarning
from ._exercise import moves
from ._request import Request

_LEAST_ACCELERATION_HZ = 9.8
_EFFORT = {"the heart's signal": HEART_KINDS, "speed or power": ("speed", "power")}
# For each method: the least that it can use, in seconds, of each thing that it needs.
_NEEDS: dict[str, tuple[int, dict[str, tuple[str, ...]]]] = {
    "treadmill": (210, {"the heart's signal or acceleration with gravity": (*HEART_KINDS, "acc")}),
    "ruffier": (150, {"the heart's signal": HEART_KINDS}),
    "squat": (40, {"acceleration with gravity": ("acc",)}),
    "daily": (
        1800,
        {"wrist acceleration or counts": ("acc", "counts"), "the heart's signal": HEART_KINDS},
    ),
    "workout": (180, _EFFORT),
    "level": (60, _EFFORT),
}
# What a method uses if it is there, beside what it needs.
_TERRAIN = ("acc", "altitude", "grade", "cadence")
_WELCOME = {
    "treadmill": ("speed", "grade"),
    "ruffier": (),
    "squat": (),
    "daily": (),
    "workout": _TERRAIN,
    "level": _TERRAIN,
}


def _usable(signal: Signal) -> bool:
    if signal.kind in ("speed", "power"):
        return moves(signal)
    return signal.kind != "acc" or (
        signal.typical_hz >= _LEAST_ACCELERATION_HZ and has_gravity(signal)
    )


def what_is_missing(recording: Recording) -> dict[str, str | None]:
    """Return for each method what the recording lacks, or None if it has the signals.

    Whether it shows the method's protocol, only running the method tells.
    """
    usable = [signal for signal in recording.signals if _usable(signal)]
    missing: dict[str, str | None] = {}
    for method, (least_s, needs) in _NEEDS.items():
        long_enough = {s.kind for s in usable if s.end_s - s.start_s >= least_s}
        lacks = [what for what, kinds in needs.items() if long_enough.isdisjoint(kinds)]
        missing[method] = f"at least {least_s} s of {', and of '.join(lacks)}" if lacks else None
    return missing


def unused_files(request: Request, method: str) -> Iterator[EstimateWarning]:
    """Name each file that has nothing for this method, or only a second heart rate."""
    recording = request.recording
    taken = {kind for kinds in (*_NEEDS[method][1].values(), _WELCOME[method]) for kind in kinds}
    if "ppg" in taken and recording.of_kind("ppg"):
        # An accelerometer takes the movement out of a PPG.
        taken.add("acc")
    used = {s.file for s in recording.signals if s.kind in taken and s not in request.passed_over}
    for file in dict.fromkeys(s.file for s in recording.signals if s.file and s.file not in used):
        kinds = {signal.kind for signal in recording.signals if signal.file == file}
        why = f"the {method} method takes no {' or '.join(sorted(kinds))}"
        why = "another file has the better heart rate" if kinds & taken else why
        yield EstimateWarning("signal_not_used", f"{file} was not used: {why}.")
