"""Fits the warnings into the lines that a short answer has left."""

import re
from collections.abc import Iterable

from ..result import EstimateWarning
from .terminal import COLUMNS, WARNING

MOST_LINES, MOST_LINES_OF_A_HISTORY = 12, 30

# Which warnings keep their place. Any other stands between these two groups.
_FIRST = (
    *("beta_blocker", "flag_not_used", "no_signal_used", "methods_disagree", "heart_quality"),
    *("unit", "other_sport", "sport_assumed", "person_outside_range", "unlike_prior"),
)
# The rows above the warnings say the first of these already.
_LAST = ("mostly_prior", "no_grade", "file_not_used")


def _place(warning: EstimateWarning) -> int:
    order = (*_FIRST, "", *_LAST)
    return order.index(warning.code if warning.code in order else "")


def height(text: str) -> int:
    """Return how many lines of a terminal a message fills."""
    return sum(-(-len(line) // COLUMNS) or 1 for line in text.split("\n"))


def _first_sentence(message: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])|\n", message)[0]


def fitted(warnings: Iterable[EstimateWarning], room: int) -> tuple[list[str], str]:
    """Return the messages that fit, the gravest first, and a line on what was cut, if any was."""
    whole = [warning.message for warning in sorted(warnings, key=_place)]
    shown = list(whole)

    def spare() -> int:
        return room - (shown != whole) - sum(height(WARNING + message) for message in shown)

    if spare() >= 0:
        return shown, ""
    shown = [_first_sentence(message) for message in whole]
    while len(shown) > 1 and spare() < 0:
        shown.pop()
    if spare() < 0:
        shown[0] = shown[0][: max(1, room - 1) * COLUMNS - len(WARNING + "...")] + "..."
    for i, brief in enumerate(shown):
        shown[i] = whole[i]
        if spare() < 0:
            shown[i] = brief
    if more := len(whole) - len(shown):
        return shown, f"--details has {more:,} more warning{'s' * (more > 1)}."
    return shown, "--details has the warnings in full."
