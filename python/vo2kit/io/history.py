"""Tells which of many files are one recording."""

import os
from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from itertools import combinations

from ..errors import Vo2kitError
from ..recording import HEART_KINDS, LONGEST_WORKOUT_S, Recording
from .dates import zone_offset_s
from .load import together
from .merge import DATED, clash, merged, shared_kind
from .options import Options
from .part import Part
from .walk import Progress, Walk

_FURTHEST_ZONE_S = 14 * 3600
# So many files are held, in case the next ones complement them. Those that lack a heart or a
# movement are held for longer, up to so many bytes.
_HELD_FILES = 32
_HELD_BYTES = 1 << 30
_SAMPLE_BYTES = 12
_MOST_REASONS = 5


def _is_dated(part: Part) -> bool:
    return part.clock.kind in DATED and not part.clock.date_unsure


class _Placed:
    """A dated file, with the span of UTC in which it may lie."""

    def __init__(self, part: Part, zone: tzinfo | None, *, beside_a_zone: bool) -> None:
        self.part, clock = part, part.clock
        east_s = 0.0 if clock.kind == "utc" else clock.east_s
        if east_s is None and zone is not None:
            east_s = zone_offset_s(zone, clock.zero_s)
        self.zone_unknown = east_s is None
        first_s, end_s = (clock.zero_s - (east_s or 0) + s for s in part.span_s)
        self.own_s = first_s, end_s
        slack_s = _FURTHEST_ZONE_S * (self.zone_unknown and beside_a_zone)
        self.first_s, self.end_s = first_s - slack_s, end_s + slack_s
        self.sports = {s.sport or s.activity for s in part.sessions if s.activity}
        self.is_workout = bool(self.sports)

    def apart_from(self, other: "_Placed") -> bool:
        """Tell whether two files that are near in time are separate recordings even so."""
        if not shared_kind(self.part, other.part):
            return False
        if self.is_workout and other.is_workout and self.sports.isdisjoint(other.sports):
            return True
        if self.zone_unknown != other.zone_unknown:
            return self.is_workout or other.is_workout
        overlap = self.own_s[0] <= other.own_s[1] and other.own_s[0] <= self.own_s[1]
        short, long = sorted((self, other), key=lambda each: each.own_s[1] - each.own_s[0])
        lasts_s = [each.own_s[1] - each.own_s[0] for each in (short, long)]
        within_a_day = lasts_s[0] < LONGEST_WORKOUT_S < lasts_s[1] and short.is_workout
        return within_a_day or (not overlap and (self.is_workout or other.is_workout))


def _groups(parts: list[Part], zone: tzinfo | None) -> list[list[Part]]:
    """Return the dated files that overlap in time and fit together, and then each undated one."""
    dated = [part for part in parts if _is_dated(part)]
    beside_a_zone = any(part.clock.kind == "utc" or part.clock.east_s is not None for part in dated)
    groups: list[list[_Placed]] = []
    current: list[list[_Placed]] = []
    placed = (_Placed(part, zone, beside_a_zone=beside_a_zone) for part in dated)
    for file in sorted(placed, key=lambda each: each.first_s):
        current = [g for g in current if any(each.end_s >= file.first_s for each in g)]
        group = next((g for g in current if not any(map(file.apart_from, g))), None)
        if group is None:
            groups.append(group := [])
            current.append(group)
        group.append(file)
    order = {id(part): place for place, part in enumerate(parts)}
    found = [sorted((f.part for f in group), key=lambda part: order[id(part)]) for group in groups]
    return found + [[part] for part in parts if not _is_dated(part)]


def _lacks_nothing(group: list[Part]) -> bool:
    kinds = {signal.kind for part in group for signal in part.signals}
    moves = any(part.sessions for part in group) or kinds & {"speed", "power", "acc", "counts"}
    return bool(moves and kinds.intersection(HEART_KINDS))


def _bytes(parts: list[Part]) -> int:
    return sum(_SAMPLE_BYTES * signal.rows for part in parts for signal in part.signals)


def _separate(parts: Iterator[Part], zone: tzinfo | None) -> Iterator[tuple[list[Part], bool]]:
    """Yield the files of each recording, and whether they are all the files that there are."""
    held: list[Part] = []
    most, held_bytes, all_held = _HELD_FILES, 0, True
    for part in parts:
        held.append(part)
        held_bytes += _bytes([part])
        if len(held) <= most and (held_bytes <= _HELD_BYTES or len(held) == 1):
            continue
        groups, held, full = _groups(held, zone), [], held_bytes > _HELD_BYTES
        for group in groups:
            may_grow = _is_dated(group[0]) and not full and not _lacks_nothing(group)
            if may_grow or any(each is part for each in group) or (full and len(groups) == 2):
                held += group
            else:
                all_held = False
                yield group, False
        most, held_bytes = 2 * len(held) + _HELD_FILES, _bytes(held)
    groups = _groups(held, zone)
    # Files without a date belong with the others only if there is no choice.
    no_choice = sum(_is_dated(group[0]) for group in groups) <= 1
    if all_held and held and no_choice and not any(clash(*pair) for pair in combinations(held, 2)):
        yield held, True
    else:
        yield from ((group, False) for group in groups)


def _merged_or_each(
    group: list[Part], zone: tzinfo | None, skip: Callable[[str], None]
) -> list[Recording]:
    """Files whose clocks cannot be brought together may still be of use one by one."""
    try:
        return [merged(group, zone)]
    except Vo2kitError as error:
        if len(group) == 1:
            skip(f"{group[0].name}: {error}")
            return []
        skip(f"{error} Until then, each file counts by itself.")
        return [found for part in group for found in _merged_or_each([part], zone, skip)]


def recordings(
    paths: Sequence[str | os.PathLike[str]],
    sites: Sequence[str | None],
    options: Options,
    skip: Callable[[str], None],
    progress: Progress = lambda done, known: None,
) -> Iterator[Recording]:
    """Do the work of `vo2kit.read_all`, but leave a file of several sessions whole."""
    errors: list[Vo2kitError] = []

    def parts() -> Iterator[Part]:
        for found in Walk(options, progress).read([os.fsdecode(path) for path in paths], sites):
            if isinstance(found, Part):
                yield found
            else:
                errors[_MOST_REASONS:] = [found]
                skip(str(found))

    any_read = False
    for group, is_all in _separate(parts(), options.zone):
        any_read = True
        if is_all:
            yield together(group, options)
        else:
            yield from _merged_or_each(group, options.zone, skip)
    if not any_read:
        if len(errors) == 1:
            raise errors[0]
        raise Vo2kitError("\n- ".join(["None of the files holds a recording.", *map(str, errors)]))
