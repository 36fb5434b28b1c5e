"""A streamed method."""

import json
import math
import os
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _stream
from .._convert import Floats, as_axes, as_count, as_number, as_series
from ..errors import Vo2kitError, choose
from ..methods import METHODS, ModelChoice, _method_and_model, workout
from ..methods._daily_options import DailyOptions
from ..models._for_c import (
    OPTION_WORKOUT_1,
    SIGNALS,
    SITE_NUMBERS,
    SPORT_NUMBERS,
    model_fields,
    person_fields,
    require_fit,
    rider_fields,
)
from ..models.calibration import Calibration
from ..models.oxygen_cost import Rider
from ..models.workout import RULES_1
from ..person import Person
from ..result import EstimateWarning
from ._abi import BAD_STATE, NEEDS, NEEDS_TRACKER, StreamError, as_state

_MOST_OWN_BYTES = 1 << 24


@dataclass(frozen=True, kw_only=True)
class StreamEstimate:
    """A `vo2_estimate`. A number that the method does not give is NaN."""

    method: str
    model: str
    vo2max_ml_kg_min: float
    vo2max_l_min: float
    interval_ml_kg_min: tuple[float, float]
    score: float
    """The fitness level, from 0 to 1."""
    label: str
    """The level's word, the Ruffier index's class, or the workout's activity."""
    warnings: tuple[EstimateWarning, ...]
    effort_s: tuple[float, float] = field(repr=False)
    """The start and the end of the warm-up or the squats."""
    features: dict[str, float] = field(repr=False)


class Method:
    """One test of one person. Its clock starts at 0 s, with the first sample of each even signal.

    Give the rate of each even signal that will be pushed, and `site` for the accelerometer or the
    counts. `duration_s` is how much to make room for. The other options are those of
    `vo2kit.estimate`. With the rates of both, a PPG is tracked through movement beside the
    acceleration: push the two within 10 s of each other.
    """

    def __init__(
        self,
        method: str,
        person: Person,
        *,
        acc_fs_hz: float | None = None,
        ecg_fs_hz: float | None = None,
        ppg_fs_hz: float | None = None,
        counts_epoch_s: float | None = None,
        site: str | None = None,
        sport: str | None = None,
        duration_s: float | None = None,
        model: ModelChoice | None = None,
        start_s: float | None = None,
        rider: Rider | None = None,
        calibration: Calibration | str | os.PathLike[str] | None = None,
    ) -> None:
        choose("method", method, METHODS)
        if not isinstance(person, Person) or not isinstance(rider, Rider | None):
            raise Vo2kitError("The person must be a vo2kit.Person, and a rider a vo2kit.Rider.")
        numbers = {
            "acc_fs_hz": acc_fs_hz,
            "ecg_fs_hz": ecg_fs_hz,
            "ppg_fs_hz": ppg_fs_hz,
            "counts_epoch_s": counts_epoch_s,
            "start_s": start_s,
            "duration_s": duration_s,
        }
        config: dict[str, Any] = {
            n: 0 if v is None else as_number(v, n) for n, v in numbers.items()
        }
        config |= {
            "person": person_fields(person),
            "acc_site": 0 if site is None else choose("sensor site", site, SITE_NUMBERS),
            "sport": 0 if sport is None else choose("sport", sport, SPORT_NUMBERS),
            "start_known": start_s is not None,
            "tracked": bool(acc_fs_hz and ppg_fs_hz),
        }
        if duration_s is not None:
            config["duration_s"] = as_count(math.ceil(config["duration_s"]), "duration_s")
        chosen = _method_and_model(method, model)[1]
        config["options"] = OPTION_WORKOUT_1 * (workout.rules_of(model, chosen) == RULES_1)
        self._start(method, config | _pointed_to(method, chosen, calibration, rider))

    def _start(self, method: str, config: dict[str, Any]) -> None:
        self._method = method
        self._pointed_to = {name: config[name] for name in NEEDS if name in config}
        self._native = _stream.Method(method, config)

    def save(self) -> bytes:
        """Return the state, with the person and the configuration, as `vo2_save` writes it.

        A model, calibration or rider of your own follows it, which `vo2_restore` passes over.
        """
        own = json.dumps(self._pointed_to).encode()
        return self._native.save() + (zlib.compress(own) if self._pointed_to else b"")

    @classmethod
    def restore(cls, data: bytes, **own: Any) -> "Method":
        """Go on from what `save` or a device's `vo2_save` wrote.

        A device's state lacks the `model`, `calibration` or `rider` that it was given, so give
        that again.
        """
        state = as_state(data)
        method, length, needs = _stream.describe(state)
        config = _unpacked(state[length:]) | _pointed_to(method, **own)
        if lacking := [name for name, bit in NEEDS.items() if needs & bit and name not in config]:
            raise Vo2kitError(f"This state was saved with its own {lacking[0]}. Give it again.")
        restored = cls.__new__(cls)
        restored._start(method, config | {"state": state, "tracked": bool(needs & NEEDS_TRACKER)})
        restored._native.restore(state)
        return restored

    @property
    def memory_bytes(self) -> int:
        """What it takes on this platform."""
        return self._native.memory_bytes()

    def push(
        self,
        kind: str,
        values: ArrayLike,
        *,
        time_s: ArrayLike | None = None,
        start_s: float | None = None,
        scale: float | None = None,
    ) -> None:
        """Push the next values of one kind of signal.

        "acc", "ecg" and "ppg" are even. Give such a block the time of its first sample as
        `start_s`, or else push NaN for each sample that was lost. With `scale`, which for
        acceleration is in g, its values are a sensor's int16 steps. The other kinds need `time_s`,
        but for beat intervals that follow one another without a gap.
        """
        signal = choose("kind of signal", kind, {"acc": 0, **SIGNALS})
        even = kind in ("acc", "ecg", "ppg")
        if kind != "rr" and even != (time_s is None):
            raise Vo2kitError(f"Push the {kind} signal with{'out' * even} time_s.")
        if even:
            block = as_axes(values, kind) if kind == "acc" else as_series(values, kind)
            at_s = math.nan if start_s is None else as_number(start_s, "start_s")
            if scale is None:
                return self._native.push_block(signal, at_s, block)
            return self._native.push_steps(signal, at_s, _steps(block), as_number(scale, "scale"))
        if start_s is not None or scale is not None:
            raise Vo2kitError(f"start_s and scale are for acc, ecg and ppg, and not for {kind}.")
        series = as_axes(values, kind).sum(axis=1) if kind == "counts" else as_series(values, kind)
        times_s = None if time_s is None else as_series(time_s, "time_s")
        if times_s is not None and len(times_s) != len(series):
            raise Vo2kitError(f"There are {len(series)} values but {len(times_s)} times.")
        return self._native.push_readings(signal, series, times_s)

    def estimate(self) -> StreamEstimate:
        """Estimate from all that was pushed so far. You can push more, and ask again."""
        found = self._native.estimate()
        found["warnings"] = tuple(EstimateWarning(*pair) for pair in found["warnings"])
        return StreamEstimate(method=self._method, **found)


def _pointed_to(
    method: str,
    model: ModelChoice | None = None,
    calibration: Calibration | str | os.PathLike[str] | None = None,
    rider: Rider | None = None,
) -> dict[str, Any]:
    """Return the fields of what a `vo2_config` points to."""
    fields = {}
    if chosen := _method_and_model(method, model)[1]:
        require_fit(chosen)
        fields["model"] = model_fields(chosen)
    if rider:
        fields["rider"] = rider_fields(rider)
    if calibration is not None:
        fields["calibration"] = asdict(DailyOptions(calibration=calibration).loaded_calibration())
    return fields


def _unpacked(tail: bytes) -> dict[str, Any]:
    if not tail:
        return {}
    unpacker = zlib.decompressobj()
    with suppress(zlib.error, ValueError, TypeError):
        fields = dict(json.loads(unpacker.decompress(tail, _MOST_OWN_BYTES)))
        if unpacker.eof and not unpacker.unused_data:
            return fields
    raise StreamError("The state's end is damaged. Use another copy.", BAD_STATE)


def _steps(block: Floats) -> NDArray[np.int16]:
    if not np.array_equal(block, np.clip(block.round(), -32768, 32767)):
        raise Vo2kitError("With a scale, give whole numbers from -32768 to 32767.")
    return block.astype(np.int16)
