"""What an estimate rests on, in the words of a page that is handed on."""

import re

from ..result import Estimate, FitnessLevel
from . import facts

# The features that mean something to a reader. JSON has all of them.
_FEATURES = {
    "mean_hr_bpm": ("Mean heart rate", "{:.0f} bpm"),
    "mean_cost_ml_kg_min": ("Mean oxygen cost", "{:.1f} ml/kg/min"),
    "hr_warmup_bpm": ("Heart rate after the warm-up", "{:.0f} bpm"),
    "cadence_steps_min": ("Cadence", "{:.0f} steps a minute"),
    "tibia_variance_g2": ("Variance of the shin's acceleration", "{:.2f} g\N{SUPERSCRIPT TWO}"),
    "squat_count": ("Squats", "{:.0f}"),
    "tempo_bpm": ("Tempo", "{:.0f} beats a minute"),
    "r_fs_max_g2": ("Likeness of early and late squats", "{:.3g} g\N{SUPERSCRIPT TWO}"),
    "recovery_intercept_bpm": ("Heart rate as the recovery began", "{:.0f} bpm"),
    "rdi": ("Ruffier-Dickson index", "{:.1f}"),
    "valid_hours": ("Time that counted", "{:.1f} hours"),
    "tee_pulse_cal_beat": ("Energy for each heart beat", "{:.1f} calories"),
}


def rows(result: Estimate) -> facts.Rows:
    """Return the measures behind an estimate, and its grounds. A row may be empty."""
    known = result.features
    return [
        ("Covered", facts.covered(result)),
        *((label, form.format(known[n])) for n, (label, form) in _FEATURES.items() if n in known),
        facts.left_out(result),
        ("Model", result.model if result.validation.status == "fitted" else ""),
        *grounds(result),
    ]


def grounds(result: Estimate | FitnessLevel) -> facts.Rows:
    """Return what is taken on trust, without the flags that would change it."""
    return [(label, re.sub(r" \(--[^)]*\)", "", text)) for label, text in facts.grounds(result)]
