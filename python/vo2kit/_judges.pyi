from collections.abc import Mapping, Sequence
from typing import Any, overload

from numpy.typing import ArrayLike

_Fields = Mapping[str, Any]
_Series = tuple[ArrayLike, ArrayLike]
_Found = dict[str, Any]

class Heart:
    @overload
    def __init__(self, cell_s: int, /) -> None: ...
    @overload
    def __init__(self, kind: int, series: _Series, cell_s: int, /) -> None: ...
    @staticmethod
    def tracked(series: _Series, quality: ArrayLike, cell_s: int, /) -> Heart: ...
    def __len__(self) -> int: ...
    def known_s(self, sound: bool = ..., first_s: int = ..., end_s: int = ...) -> int: ...
    def joined(self, other: Heart, like: Heart | None = None) -> Heart: ...

class Exercise:
    def __init__(self, epochs: int, /) -> None: ...
    def add_series(self, signal: int, series: Sequence[_Series], /) -> None: ...
    def add_motion(
        self, sensed: ArrayLike, cadence_steps_min: ArrayLike, unused: bool, assumed: bool, /
    ) -> None: ...

class Wear:
    def __init__(self, epochs: int, site: int, fs_hz: float, /) -> None: ...
    def add_movement(
        self, first: int, movement_g: ArrayLike, still: ArrayLike, clipped: ArrayLike, /
    ) -> None: ...
    def add_counts(self, series: _Series, row_s: float, /) -> None: ...

def cadence_steps_min(acc_g: ArrayLike, /) -> float: ...
def check_heart(request: _Fields, heart: Heart, with_corrections: bool, /) -> _Found: ...
def predict(model: _Fields, person: _Fields, features: Mapping[str, float], /) -> float: ...
def workout(
    request: _Fields,
    rules: bytes,
    heart: Heart,
    log: Exercise,
    sport: int,
    rider: _Fields,
    indoor: bool,
    /,
) -> _Found: ...
def warning_codes() -> list[str]: ...
def observe(estimate: dict[str, Any], day: float, /) -> list[float]: ...

class History:
    def add(
        self, rules: bytes, seen: tuple[float, ...], warnings: int, /
    ) -> tuple[float, float, float, float, int, tuple[float, float], int]: ...

def level(
    request: _Fields,
    rules: bytes,
    heart: Heart,
    log: Exercise,
    sport: int,
    rider: _Fields,
    indoor: bool,
    /,
) -> _Found: ...
def ruffier(request: _Fields, rules: bytes, heart: Heart, /) -> _Found: ...
def ruffier_class(rules: bytes, index: float, /) -> str: ...
def squat(
    request: _Fields,
    rules: bytes,
    site: int,
    fs_hz: float,
    start_s: float,
    acc_g: ArrayLike,
    missing: Sequence[float],
    /,
) -> _Found: ...
def daily(
    request: _Fields,
    rules: bytes,
    heart: Heart,
    wear: Wear,
    calibration: _Fields,
    step_s: int,
    duration_s: float,
    midnights: Sequence[int],
    /,
) -> list[_Found]: ...
def treadmill(
    request: _Fields,
    rules: bytes,
    heart: Heart,
    sensors: list[_Fields],
    speed_m_s: _Series | None,
    grade_pct: _Series | None,
    asked: Sequence[str],
    /,
) -> _Found: ...
