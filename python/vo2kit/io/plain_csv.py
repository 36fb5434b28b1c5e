"""Writes our own CSV: `time_s`, and a column per channel whose name carries its unit."""

import os
from pathlib import Path

import numpy as np

from ..errors import Vo2kitError
from ..recording import Signal

_COLUMNS = {
    "acc": ("acc_x_g", "acc_y_g", "acc_z_g"),
    "ecg": ("ecg",),
    "ppg": ("ppg",),
    "rr": ("rr_ms",),
    "hr": ("hr_bpm",),
    "speed": ("speed_m_s",),
    "altitude": ("altitude_m",),
    "grade": ("grade_pct",),
    "power": ("power_w",),
    "counts": ("counts_x", "counts_y", "counts_z"),
    "cadence": ("cadence",),
}


def write_csv(signal: Signal, path: str | os.PathLike[str]) -> None:
    """Write one signal to a new file. An existing file is never overwritten."""
    names = ("time_s", *_COLUMNS[signal.kind])
    rows = np.column_stack([signal.times_s(), signal.values])
    formats = ["%.6f"] + ["%.7g"] * (len(names) - 1)
    try:
        with Path(path).open("x", encoding="ascii", newline="\n") as file:
            np.savetxt(file, rows, formats, delimiter=",", header=",".join(names), comments="")
    except OSError as error:
        raise Vo2kitError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
