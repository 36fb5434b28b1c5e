"""The numbers of vo2kit.h that only the streaming objects use, and their error."""

from ..errors import Vo2kitError

SENSORS = {"wrist": 16, "trunk": 32, "leg": 64}
COUNT_KINDS = {"integral": 0, "actigraph": 1}
NEEDS = {"model": 1, "calibration": 2, "rider": 4}
NEEDS_TRACKER = 8
BAD_STATE = 11


class StreamError(Vo2kitError):
    """What a C call refused."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status
        """The `vo2_status` that firmware would get."""


def as_state(data: object) -> bytes:
    """Return a saved state as bytes."""
    if not isinstance(data, bytes | bytearray | memoryview):
        raise Vo2kitError(f"restore() takes the bytes of a state, not a {type(data).__name__}.")
    return bytes(data)
