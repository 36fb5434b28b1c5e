"""What is in a recording, as `vo2kit inspect` shows it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from . import motion
from .methods import what_is_missing
from .recording import Recording, Signal

_STRIDE = 1 << 20


def _about(signal: Signal, zero_s: float) -> dict[str, Any]:
    count, total = 0, 0.0
    for first in range(0, len(signal.values), _STRIDE):
        values = signal.values[first : first + _STRIDE].astype(np.float64)
        sizes = motion.magnitude(values) if values.ndim == 2 else values
        known = sizes[np.isfinite(sizes)]
        count, total = count + len(known), total + float(known.sum())
    return {
        "kind": signal.kind,
        "site": signal.site,
        "n": count,
        "fs_hz": signal.fs_hz,
        "mean": total / count if count else None,
        "typical_hz": signal.typical_hz,
        "start_s": signal.start_s - zero_s,
        "end_s": signal.end_s - zero_s,
    }


def summarise(recording: Recording) -> dict[str, Any]:
    """Return plain dicts, lists, strings and numbers, as `vo2kit inspect --json` prints them."""
    missing = what_is_missing(recording)
    return {
        "format": recording.format,
        "duration_s": recording.duration_s,
        "start": recording.start and recording.start.isoformat(),
        "sport": recording.sport,
        "activity": recording.activity,
        "indoor": recording.indoor,
        "person": recording.person and asdict(recording.person),
        "device_vo2max_ml_kg_min": recording.device_vo2max_ml_kg_min,
        "sessions": [summarise(each.from_zero()) for each in recording.split()]
        if recording.sessions
        else [],
        "signals": [_about(signal, recording.start_s) for signal in recording.signals],
        "methods": [method for method, what in missing.items() if what is None],
        "missing": {method: what for method, what in missing.items() if what},
        "warnings": [asdict(warning) for warning in recording.warnings],
    }
