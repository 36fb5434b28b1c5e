"""The C interface's streaming objects, to try in Python what firmware will compute.

Push samples as they arrive, in blocks of any size. All arithmetic is in float32. docs/embedding.md
says where the results differ from the batch ones.
"""

from ._abi import StreamError
from ._history import History, StreamCurrent
from ._kernels import (
    ActivityClassifier,
    BeatDetector,
    Counts,
    Filter,
    MovingAverage,
    PulseTracker,
    Tilt,
)
from ._method import Method, StreamEstimate
from ._replay import replay

__all__ = [
    "ActivityClassifier",
    "BeatDetector",
    "Counts",
    "Filter",
    "History",
    "Method",
    "MovingAverage",
    "PulseTracker",
    "StreamCurrent",
    "StreamError",
    "StreamEstimate",
    "Tilt",
    "replay",
]
