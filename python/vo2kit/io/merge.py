"""Puts several files on one clock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone, tzinfo
from itertools import combinations

from ..errors import Vo2kitError
from ..recording import SEPARATE, WORN_KINDS, Recording, Session, Signal
from ..result import EstimateWarning
from . import limits
from .dates import EPOCH, zone_offset_s
from .part import Clock, Part

_DAY_S = 86_400
_SHORTEST_SESSION_S = 1800
DATED = ("utc", "local")
_CLOCKED = (*DATED, "time_of_day")


def _east_s(clock: Clock, others: Sequence[Clock], zone: tzinfo | None) -> float | None:
    """Return how far a local clock is ahead of UTC: as the file, the user or another file says."""
    if clock.east_s is None and zone is not None:
        return zone_offset_s(zone, clock.zero_s)
    return next((c.east_s for c in (clock, *others) if c.east_s is not None), None)


def _with_stopwatches(clocks: list[Clock]) -> list[Clock]:
    """Take 00:05:00 as elapsed time, unless another file's clock is near midnight too."""

    def near_midnight(clock: Clock) -> bool:
        local_s = clock.zero_s + ((clock.east_s or 0) if clock.kind == "utc" else 0)
        return clock.kind in _CLOCKED and (local_s + 3 * 3600) % _DAY_S < 6 * 3600

    early = [clock.kind == "time_of_day" and clock.zero_s < 3600 for clock in clocks]
    if any(near_midnight(c) for c, is_early in zip(clocks, early, strict=True) if not is_early):
        return clocks
    return [replace(c, kind="elapsed") if e else c for c, e in zip(clocks, early, strict=True)]


def _on_common_clock(names: Sequence[str], clocks: list[Clock], zone: tzinfo | None) -> list[Clock]:
    """Give times of day their date, and turn local clocks to UTC if that is known or needed."""
    dated = [clock for clock in clocks if clock.kind in DATED]
    has_utc = any(clock.kind == "utc" for clock in clocks)
    common = []
    for name, clock in zip(names, clocks, strict=True):
        if clock.date_unsure and len(dated) > 1 and not all(c.date_unsure for c in dated):
            raise Vo2kitError(
                f"{name} has dates whose day and month could be either way round. Give "
                "--date-order dmy or mdy."
            )
        if clock.kind in ("local", "time_of_day"):
            near = (dated or [c for c in clocks if c.kind == "time_of_day"])[0]
            east_s = (
                _east_s(clock if clock.kind == "local" else near, clocks, zone) if dated else None
            )
            if east_s is None and has_utc:
                raise Vo2kitError(
                    f"{name} has local times without a zone, and another file has UTC. Give the "
                    "zone, as in --zone Europe/Prague or --zone +02:00."
                )
            if clock.kind == "time_of_day":
                near_s = near.zero_s + ((east_s or 0) if near.kind == "utc" else 0)
                days = round((near_s - clock.zero_s) / _DAY_S)
                clock = Clock("local" if dated else "time_of_day", clock.zero_s + days * _DAY_S)
            if east_s is not None:
                clock = replace(clock, kind="utc", zero_s=clock.zero_s - east_s, east_s=east_s)
        common.append(clock)
    return common


def _zeros_s(parts: Sequence[Part], clocks: Sequence[Clock]) -> list[float]:
    """Return where each file's time 0 lies. Those without a clock start with the first that has."""
    starts_s = [clock.zero_s + part.span_s[0] for part, clock in zip(parts, clocks, strict=True)]

    def first_s(*kinds: str) -> float | None:
        return min(
            (s for s, c in zip(starts_s, clocks, strict=True) if c.kind in kinds), default=None
        )

    clocked_s, elapsed_s = first_s(*_CLOCKED), first_s("elapsed")
    together_s = next(s for s in (clocked_s, elapsed_s, 0.0) if s is not None)
    return [
        clock.zero_s
        + {"none": together_s - start_s, "elapsed": together_s - (elapsed_s or 0)}.get(
            clock.kind, 0
        )
        for clock, start_s in zip(clocks, starts_s, strict=True)
    ]


def _moment(time_s: float, kind: str) -> datetime | None:
    if kind not in DATED or not 0 <= time_s < 1e10:
        return None
    return (EPOCH + timedelta(seconds=time_s)).replace(
        tzinfo=timezone.utc if kind == "utc" else None
    )


def _are_sessions(parts: Sequence[Part], spans_s: list[tuple[float, float]]) -> bool:
    """Tell days of wear that were saved in pieces: each long, with movement and a heart."""
    ends_s: list[float] = []
    kinds: list[set[str]] = []
    for (start_s, end_s), part in sorted(zip(spans_s, parts, strict=True), key=lambda x: x[0]):
        if end_s - start_s < _SHORTEST_SESSION_S:
            return False
        if not ends_s or start_s > ends_s[-1]:
            ends_s.append(end_s)
            kinds.append(set())
        ends_s[-1] = max(ends_s[-1], end_s)
        kinds[-1] |= {signal.kind for signal in part.signals}
    return all(each & {"acc", "counts"} and each & {"ecg", "hr", "ppg", "rr"} for each in kinds)


def _require_overlap(names: Sequence[str], spans_s: list[tuple[float, float]], kind: str) -> None:
    def shown(time_s: float) -> str:
        if moment := _moment(time_s, kind):
            return f"{moment:%Y-%m-%d %H:%M:%S %Z}".strip()
        if kind == "time_of_day":
            return str(timedelta(seconds=round(time_s % _DAY_S)))
        return f"{time_s:.0f} s"

    reach_s = min(spans_s)[1]
    for start_s, end_s in sorted(spans_s):
        if start_s > reach_s:
            listed = "; ".join(
                f"{name} runs from {shown(a).removesuffix(' s')} to {shown(b)}"
                for name, (a, b) in zip(names, spans_s, strict=True)
            )
            raise Vo2kitError(
                f"The files do not overlap in time: {listed}. If they are one recording, give "
                "the zone of a local clock with --zone, or move a file with --offset FILE=SECONDS."
            )
        reach_s = max(reach_s, end_s)


def _measured(part: Part) -> set[tuple[str, str | None]]:
    """Return each kind that a file is a record of, with its site. Any watch logs the others too."""

    def counts(signal: Signal) -> bool:
        if signal.kind in ("speed", "power"):
            return bool((signal.values > 0).any())
        return signal.kind not in ("altitude", "grade", "cadence")

    return {(s.kind, s.site or part.site) for s in part.signals if counts(s)}


def shared_kind(a: Part, b: Part) -> str | None:
    """Return a kind of signal that both files hold, unless from sensors at different sites."""
    for kind, site in sorted(_measured(a), key=str):
        for other_kind, other_site in _measured(b):
            unsure = kind not in WORN_KINDS and None in (site, other_site)
            if kind == other_kind and (site == other_site or unsure):
                return kind
    return None


def clash(a: Part, b: Part) -> str | None:
    """Return the kind that makes two files separate recordings, whatever their times are.

    Clocks that tell the time of day show two sensors in one session. Elapsed times show only that
    one file goes on where the other ends.
    """
    kinds = {clock.kind for clock in _with_stopwatches([a.clock, b.clock])}
    if kinds <= set(_CLOCKED):
        return None
    if kinds == {"elapsed"}:
        starts_s, ends_s = zip(
            *([p.clock.zero_s + s for s in p.span_s] for p in (a, b)), strict=True
        )
        shortest_s = min(end_s - start_s for start_s, end_s in zip(starts_s, ends_s, strict=True))
        if 0 <= min(ends_s) - max(starts_s) < shortest_s / 2:
            return None
    return shared_kind(a, b)


def _separate(parts: Sequence[Part]) -> list[EstimateWarning]:
    for a, b in combinations(parts, 2):
        if kind := clash(a, b):
            message = (
                f"{a.name} and {b.name} both hold {kind}, and no clock shows that they are of one "
                "session, so they are separate recordings. Give them one at a time. If they are "
                "one, give each its site as SITE=FILE, or line them up with --offset FILE=SECONDS."
            )
            return [EstimateWarning(SEPARATE, message)]
    return []


def merged(
    parts: Sequence[Part], zone: tzinfo | None, offsets_s: Sequence[float] | None = None
) -> Recording:
    """Return one recording. If any file has a clock, its time 0 is the first sample.

    Whoever gives `offsets_s` has said that the files belong together.
    """
    names = [part.name for part in parts]
    clocks = _on_common_clock(names, _with_stopwatches([part.clock for part in parts]), zone)
    kinds = {clock.kind for clock in clocks}
    kind = next((k for k in _CLOCKED if k in kinds), "elapsed")
    zeros_s = _zeros_s(parts, clocks)
    if offsets_s is not None:
        zeros_s = [a + b for a, b in zip(zeros_s, offsets_s, strict=True)]
    own_spans_s = [part.span_s for part in parts]
    spans_s = [(z + a, z + b) for z, (a, b) in zip(zeros_s, own_spans_s, strict=True)]
    if kind not in DATED or not _are_sessions(parts, spans_s):
        _require_overlap(names, spans_s, kind)
    start_s = min(spans_s)[0]
    # A file of several activities may be a history of years.
    if all(len(part.sessions) < 2 for part in parts):
        limits.require_span(max(end_s for _, end_s in spans_s) - start_s)
    warnings = [] if offsets_s is not None else _separate(parts)
    warnings += [
        EstimateWarning(warning.code, f"{part.name}: {warning.message}")
        for part in parts
        for warning in part.warnings
    ]

    # The difference of two dates is taken first, which keeps the microseconds.
    first = spans_s.index(min(spans_s))
    shifts_s = (
        zeros_s
        if kind == "elapsed"
        else [z - zeros_s[first] - own_spans_s[first][0] for z in zeros_s]
    )
    moved = list(zip(parts, shifts_s, strict=True))
    sessions = max(
        ([session.shifted(by_s) for session in part.sessions] for part, by_s in moved),
        key=lambda own: (len(own), any(s.sport for s in own), any(s.activity for s in own)),
    )
    alike = len({(s.sport, s.activity, s.indoor) for s in sessions}) == 1
    whole = sessions[0] if alike else Session()
    return Recording(
        (s.shifted(by_s, in_place=True).from_file(p.name) for p, by_s in moved for s in p.signals),
        sport=whole.sport,
        activity=whole.activity,
        indoor=whole.indoor,
        sessions=sessions if len(sessions) > 1 else (),
        format="+".join(dict.fromkeys(part.format for part in parts)),
        start=None if any(clock.date_unsure for clock in clocks) else _moment(start_s, kind),
        warnings=warnings,
        person=next(filter(None, (part.person for part in parts)), None),
        device_vo2max_ml_kg_min=next(
            filter(None, (p.device_vo2max_ml_kg_min for p in parts)), None
        ),
    )
