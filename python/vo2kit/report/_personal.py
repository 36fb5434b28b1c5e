"""One person's result, in words for someone who has never heard of VO2max."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from .._sports import reasons
from ..methods.daily import DailyEstimate
from ..models import norms, smisek
from ..result import Estimate, Fitness, FitnessLevel, Overview, Trend
from . import _daily, _findings, _outings, _protocols, _scales, facts
from ._parts import VO2MAX, Chart, Section, Story, Table, counted

# What each method's estimate comes from, and the charts that show it.
_METHODS: dict[str, tuple[str, Callable[[Estimate], Iterator[Chart]]]] = {
    "squat": ("the squat test", _protocols.squat),
    "ruffier": ("the Ruffier squat test", _protocols.ruffier),
    "treadmill": ("the treadmill test", _protocols.treadmill),
    "daily": ("daily life", _daily.charts),
    "workout": ("a workout", _outings.workout),
}
_NOT_MEDICAL = (
    "This is an estimate from a wearable's signals, not a measurement of the breath and not a "
    "diagnosis. vo2kit is not a medical device."
)


def _occasion(result: Estimate) -> str:
    return (
        f"a {facts.kind_of(result)}" if result.method == "workout" else _METHODS[result.method][0]
    )


def estimate(result: Estimate) -> Story:
    """Return the story of one method's estimate, or of all that a recording allowed."""
    sections = [_evidence(facts.own(result), "The evidence")]
    if isinstance(result, Overview):
        sections += _others(result)
    return Story(
        title=f"Aerobic fitness, from {_occasion(result)}",
        quantity=f"Estimated {VO2MAX}",
        value=f"{result.vo2max_ml_kg_min:.1f}",
        unit="ml/kg/min",
        sentences=[*_outing(result), *_meaning(result), *_heed(result)],
        scale=_scales.among_peers(result) if result.category else None,
        warnings=[warning.message for warning in result.warnings],
        sections=sections,
        footnote=f"{VO2MAX} is the most oxygen that the body can use in a minute, in millilitres "
        f"for each kilogram of its mass. The higher it is, the fitter. {_NOT_MEDICAL}",
    )


def level(result: FitnessLevel) -> Story:
    """Return the story of a fitness level."""
    place = smisek.LABELS.index(result.label) + 1
    return Story(
        title="Aerobic fitness, from an outing",
        quantity="Fitness level",
        value=result.label,
        unit=f"score {result.score:.2f} of 1",
        sentences=[
            f"That is step {place} of {len(smisek.LABELS)}. The less the heart has to work for an "
            "effort, the higher the step.",
            f"It is a rough rank and not a {VO2MAX}, so it has no interval, and no norms for age "
            "and sex.",
            *_heed(result),
        ],
        scale=_scales.among_levels(result),
        warnings=[warning.message for warning in result.warnings],
        sections=[_level_evidence(result, "The evidence")],
        footnote=_NOT_MEDICAL,
    )


def trend(result: Trend) -> Story:
    """Return the story of the current value, how it came about, and the latest recording."""
    current, latest = result.current, estimate(result.latest)
    summary = Table("", [row for row in facts.history(result) if row[0] in ("From", "Latest")])
    evidence = latest.sections[0]
    return replace(
        latest,
        title=f"Aerobic fitness, from {counted(current.recordings, 'recording')}",
        quantity=f"Current {VO2MAX}",
        value=f"{current.vo2max_ml_kg_min:.1f}",
        sentences=[*_meaning(current), f"The trend is {facts.change(result)}.", *_heed(current)],
        scale=_scales.among_peers(current) if current.category else None,
        warnings=[warning.message for warning in current.warnings],
        sections=[
            Section("Over time", [_scales.over_time(result)], [summary]),
            _warned(replace(evidence, title="The latest recording"), result.latest),
            Section("Each recording", tables=list(_recordings(result))),
        ],
    )


def _recordings(result: Trend) -> Iterator[Table]:
    rows = [["Date", "Kind", "Distance", "Pace", "Alone", "Current"]]
    for point in reversed(result.points):
        if found := point.estimate:
            values = (f"{v:.1f}" for v in (found.vo2max_ml_kg_min, point.current_ml_kg_min))
            day, kind = f"{point.start:%Y-%m-%d}", facts.kind_of(found)
            rows.append([day, kind, *facts.distance_and_pace(found), *values])
    note = "In ml/kg/min: what each recording gives alone, and the current value on its date."
    yield Table("", rows, headed=True, note=note)
    if causes := reasons(result.points):
        listed = [(counted(count, "recording"), why) for why, count in causes]
        yield Table("Without an estimate", listed)


def _outing(result: Estimate) -> Iterator[str]:
    if covered := facts.covered(result):
        yield f"The {facts.kind_of(result)} was {covered}."


def _meaning(result: Fitness) -> Iterator[str]:
    low, high = result.interval_ml_kg_min
    if caveats := facts.caveats(result):
        yield " ".join([*caveats, f"The model's own 95 % interval is {low:.1f} to {high:.1f}."])
        return
    yield f"The true value is probably between {low:.1f} and {high:.1f} (the 95 % interval)."
    if result.percentile is None:
        yield "There is no comparison with peers: that takes a sex, and an age from 20 to 89."
        return
    ends = {norms.PERCENTILES[0]: "in the lowest 5 %", norms.PERCENTILES[-1]: "in the top 5 %"}
    place = ends.get(int(result.percentile), f"higher than in about {int(result.percentile)} %")
    spans = facts.category_range(result)
    yield f"The estimate counts as {result.category}: it is {place} of {result.norm_group}." + (
        f" The interval allows anything from {spans}." if spans else ""
    )
    if isinstance(result, Overview) and result.level:
        yield f"The fitness level below is {result.level.label}. {facts.LEVEL_AND_CATEGORY}"


def _heed(result: Fitness | FitnessLevel) -> Iterator[str]:
    yield result.validation.summary
    if count := len(result.warnings):
        yield f"Read the {'warning' if count == 1 else 'warnings'} below before you rely on it."


def _evidence(result: Estimate, title: str) -> Section:
    rows = [
        ("Estimate", f"{facts.brief(result)}, or {result.vo2max_l_min:.2f} L/min"),
        ("Among peers", facts.rank(result) if result.category else ""),
        *_findings.rows(result),
    ]
    tables = [Table("Details", [row for row in rows if row[1]])]
    if isinstance(result, DailyEstimate):
        tables.insert(0, Table("Day by day", facts.days(result), headed=True))
    return Section(title, list(_METHODS[result.method][1](result)), tables)


def _level_evidence(result: FitnessLevel, title: str) -> Section:
    details = Table("Details", facts.effort(result) + _findings.grounds(result))
    return Section(title, list(_outings.level(result)), [details])


def _others(result: Overview) -> Iterator[Section]:
    for other in result.estimates[1:]:
        yield _warned(_evidence(other, f"From {_METHODS[other.method][0]}"), other)
    if result.level:
        title = f"The fitness level: {result.level.label}"
        notes = [facts.LEVEL_AND_CATEGORY] if result.category else []
        yield _warned(_level_evidence(result.level, title), result.level, *notes)
    if len(result.estimates) > 1:
        yield Section("The methods side by side", [_scales.side_by_side(result)])


def _warned(section: Section, result: Estimate | FitnessLevel, *notes: str) -> Section:
    """Add the validation and the warnings of a result that is not the headline to its details."""
    *tables, details = section.tables
    rows = [
        *(("Note", note) for note in notes),
        facts.validation(result),
        *(("Warning", warning.message) for warning in result.warnings),
        *details.rows,
    ]
    return replace(section, tables=[*tables, replace(details, rows=rows)])
