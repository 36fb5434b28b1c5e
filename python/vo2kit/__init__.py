"""Estimate VO2max from wearable signals.

person = vo2kit.Person(age_years=24, sex="female", mass_kg=60, height_m=1.68)
result = vo2kit.estimate("run.fit", person)
history = vo2kit.trend("export.zip", person)
"""

import importlib
from typing import TYPE_CHECKING

from .errors import Vo2kitError
from .runtime import set_simd_target, set_threads, simd_target, simd_targets, threads

__all__ = [
    "Estimate",
    "EstimateWarning",
    "FitnessLevel",
    "Overview",
    "Person",
    "Recording",
    "Rider",
    "Signal",
    "Trend",
    "Vo2kitError",
    "beats",
    "dsp",
    "estimate",
    "get_include",
    "get_libraries",
    "get_library_dirs",
    "models",
    "motion",
    "read",
    "read_all",
    "reference",
    "set_simd_target",
    "set_threads",
    "simd_target",
    "simd_targets",
    "simulate",
    "threads",
    "trend",
]

# All else loads on first use, so that a program pays only for what it needs.
_HOMES = {
    **dict.fromkeys(("Estimate", "EstimateWarning", "FitnessLevel", "Overview", "Trend"), "result"),
    **dict.fromkeys(("get_include", "get_libraries", "get_library_dirs"), "linking"),
    "Person": "person",
    "Recording": "recording",
    "Rider": "models.oxygen_cost",
    "Signal": "recording",
    "estimate": "_paths",
    "read": "io",
    "read_all": "io",
    "trend": "_paths",
}
_MODULES = (
    *("beats", "cohort", "dsp", "io", "methods", "models", "motion"),
    *("reference", "report", "simulate", "stream", "study", "summary"),
)

if TYPE_CHECKING:
    from . import beats, dsp, models, motion, reference, simulate
    from ._paths import estimate, trend
    from .io import read, read_all
    from .linking import get_include, get_libraries, get_library_dirs
    from .models.oxygen_cost import Rider
    from .person import Person
    from .recording import Recording, Signal
    from .result import Estimate, EstimateWarning, FitnessLevel, Overview, Trend

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            found = importlib.import_module(f"{__name__}.{name}")
        elif name in _HOMES:
            found = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        elif name == "__version__":
            found = importlib.import_module("importlib.metadata").version(__name__)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
