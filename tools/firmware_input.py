"""A simulated test as cpp/examples/firmware/firmware.c reads it: a header, a state and packets."""

import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import vo2kit
from vo2kit.recording import SITES, SPORTS
from vo2kit.simulate import Simulation
from vo2kit.stream import Method

# As in firmware.c and vo2kit.h.
_FIFO_SAMPLES = 32
_G_PER_STEP = 1 / 2048
_EVEN = ("acc", "ecg", "ppg")
_NUMBERS = {
    kind: number
    for number, kind in enumerate(
        ("steps", *_EVEN, "hr", "rr", "speed", "altitude", "grade", "power"), start=-1
    )
}


class Packet(NamedTuple):
    """What a sensor delivers at once. "steps" are acceleration in int16, with their time."""

    end_s: float
    start_s: float
    kind: str
    values: NDArray[Any]

    def packed(self) -> bytes:
        head = struct.pack("<diI", self.start_s, _NUMBERS[self.kind], len(self.values))
        return head + self.values.tobytes()

    def push_to(self, method: Method) -> None:
        """Make the call that the firmware makes."""
        if self.kind == "steps":
            method.push("acc", self.values, start_s=self.start_s, scale=_G_PER_STEP)
        else:
            time_s = None if self.kind in _EVEN else [self.start_s]
            method.push(self.kind, self.values, time_s=time_s)


def signal_of(test: Simulation, kind: str) -> vo2kit.Signal | None:
    return next((signal for signal in test.recording.signals if signal.kind == kind), None)


def _packets(signal: vo2kit.Signal) -> Iterator[Packet]:
    kind, times_s = signal.kind, signal.times_s()
    step = _FIFO_SAMPLES if kind in _EVEN else 1
    missing = np.isnan(signal.values)
    values: NDArray[Any] = signal.values.astype("<f4")
    if kind == "acc" and missing.any():
        kind, values = "steps", np.nan_to_num(values / _G_PER_STEP).round().astype("<i2")
    for first in range(0, len(values), step):
        block = values[first : first + step]
        if kind in _EVEN or not missing[first : first + step].any():
            yield Packet(times_s[first + len(block) - 1], times_s[first], kind, block)


def packets(test: Simulation) -> list[Packet]:
    """Return them as they arrive. Acceleration with a gap comes as steps, and none in the gap."""
    every = (packet for signal in test.recording.signals for packet in _packets(signal))
    return sorted(every, key=lambda packet: packet.end_s)


def contents(
    name: str, test: Simulation, sent: Iterable[Packet], state: bytes = b"", *, ends: bool = True
) -> bytes:
    """Return the file for the method of that name. Unless it `ends` the test, none is estimated."""
    acc, who, sport = signal_of(test, "acc"), test.person, test.recording.sport
    header = struct.pack(
        "<16sii3d",
        name.encode(),
        SITES.index(acc.site) + 1 if acc and acc.site else 0,
        SPORTS.index(sport) + 2 if sport else 0,
        *(signal.fs_hz if (signal := signal_of(test, kind)) else 0 for kind in _EVEN),
    )
    details = (
        *(who.age_years, (None, "female", "male").index(who.sex), who.mass_kg, who.height_m),
        *(who.hr_max_bpm, who.hr_rest_bpm, who.beta_blocker, who.coronary_disease),
        *(who.activity_rating is not None, who.activity_rating),
    )
    header += struct.pack("<fi4f3if8x", *(value or 0 for value in details))
    header += struct.pack("<II", len(state), ends)
    return header + state + b"".join(packet.packed() for packet in sent)
