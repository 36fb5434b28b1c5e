"""An estimate's details as rows of text, the same in a terminal and on a page."""

import textwrap
from collections import Counter

from .._sports import reasons
from .._standing import UNRANKED
from ..methods.daily import DailyEstimate
from ..models import norms
from ..person import Person
from ..result import Estimate, Fitness, FitnessLevel, Overview, Trend
from ._parts import counted

Rows = list[tuple[str, str]]

# Shown beside the model's own features; --json has all of them.
_NOTABLE_FEATURES = (
    "cadence_steps_min",
    "weyand_index",
    "squat_count",
    "tempo_bpm",
    "rdi",
    "beats_corrected",
    "valid_hours",
    "tee_pulse_cal_beat",
    "mean_hr_bpm",
    "mean_cost_ml_kg_min",
)
_LEFT_OUT = {
    "unsteady_s": "changing load",
    "stop_s": "stops",
    "descent_s": "descents",
    "easy_s": "too easy",
    "heart_fault_s": "faulty heart rate",
    "missing_s": "gaps",
}
_ACTIVITIES = {"walk": "walk", "run": "run", "cycle": "ride"}
_MOST_SEGMENTS = 6
_LONGEST_CAUSE = 200

LEVEL_AND_CATEGORY = (
    "The level is a coarser rank, on one scale for every age and sex, so it often differs from the "
    "category among peers. Go by the category."
)


def printable(text: str, *, keep: str = "") -> str:
    """Spell out the control characters of an id or a name, which a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in keep else ascii(c)[1:-1] for c in text)


def own(result: Estimate) -> Estimate:
    """Return the estimate as its method gave it, with all that an overview leaves out."""
    return result.estimates[0] if isinstance(result, Overview) else result


def brief(result: Fitness) -> str:
    """Return the estimate and its interval."""
    low, high = result.interval_ml_kg_min
    return f"{result.vo2max_ml_kg_min:.1f} ml/kg/min ({low:.1f} to {high:.1f})"


def person(who: Person) -> str:
    """Return the person as understood, so that pounds taken for kilograms are seen."""
    forms = (
        (who.sex, "{}"),
        (who.age_years and round(who.age_years, 1), "{:g} years"),
        (who.mass_kg and round(who.mass_kg, 1), "{:g} kg"),
        (who.height_m, "{:.2f} m"),
        (who.hr_rest_bpm, "resting {:.0f} bpm"),
        (who.hr_max_bpm, "maximum {:.0f} bpm" + " (the watch's setting)" * who.hr_from_settings),
        (who.activity_rating, "activity rating {:g}"),
        (who.beta_blocker or None, "takes beta blockers"),
        (who.coronary_disease or None, "has coronary disease"),
    )
    return ", ".join(form.format(value) for value, form in forms if value is not None)


def watch(vo2max_ml_kg_min: float | None) -> str:
    """Return the watch's own estimate, if it has one."""
    if not vo2max_ml_kg_min:
        return ""
    return f"Its own VO2max is {vo2max_ml_kg_min:.0f}. That had no part in this result."


def caveats(result: Fitness) -> list[str]:
    """Return why an estimate is not ranked among peers, if it could have been."""
    codes = {warning.code for warning in result.warnings}
    return [caveat for code, caveat in UNRANKED.items() if code in codes]


def category_range(result: Fitness) -> str:
    """Return the categories that the interval spans, if they are several."""
    least, most = result.category_range or ("", "")
    return f"{least} to {most}" if least != most else ""


def validation(result: Fitness | FitnessLevel) -> tuple[str, str]:
    """Return the row that says how the model was checked."""
    return "Validation", result.validation.summary


def rank(result: Fitness) -> str:
    """Return the place among peers, or why there is none. Without norms, return nothing."""
    if result.percentile is None:
        return f"Not ranked. {' '.join(caveats(result))}" if caveats(result) else ""
    ends = {norms.PERCENTILES[0]: " or below", norms.PERCENTILES[-1]: " or above"}
    place = f"percentile {int(result.percentile)}{ends.get(int(result.percentile), '')}"
    spanned = f" (the interval spans {spans})" if (spans := category_range(result)) else ""
    return f"{result.category}{spanned}: {place} of {result.norm_group}"


def basis(result: Estimate) -> Rows:
    """Return what an estimate rests on. A row that does not apply is empty."""
    names = dict.fromkeys((*result.model_features, *_NOTABLE_FEATURES))
    features = [f"{n} {result.features[n]:.4g}" for n in names if n in result.features]
    features += [f"{name} {label}" for name, label in result.labels.items()]
    found = [f"{n.replace('_', ' ')} {a:.0f}-{b:.0f} s" for n, (a, b) in result.segments_s.items()]
    if result.method == "workout":
        found = [f"{a:.0f}-{b:.0f} s" for a, b in result.segments_s.values()]
    if len(found) > _MOST_SEGMENTS:
        found[_MOST_SEGMENTS:] = [f"and {len(found) - _MOST_SEGMENTS} more"]
    return [
        ("Covered", covered(result)),
        ("Used" if result.method == "workout" else "Found", ", ".join(found)),
        left_out(result),
        ("Features", ", ".join(features)),
        *grounds(result),
    ]


def left_out(result: Estimate) -> tuple[str, str]:
    """Return the row of what did not count in a workout."""
    return "Left out", _minutes(result, _LEFT_OUT) if result.method == "workout" else ""


def clock(seconds: float) -> str:
    """Return a time as a stopwatch shows it."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def distance_and_pace(result: Estimate) -> tuple[str, str]:
    """Return how far and how fast a workout went, if it has a speed. A cyclist's is in km/h."""
    if "distance_m" not in result.evidence:
        return "", ""
    km, moving_s = result.evidence["distance_m"][0] / 1000, result.evidence["moving_s"][0]
    rides = result.labels["activity"] == "cycle"
    pace = f"{3600 * km / moving_s:.1f} km/h" if rides else f"{clock(moving_s / km)} /km"
    return f"{km:.1f} km", pace


def covered(result: Estimate) -> str:
    """Return a workout's distance, time in motion and pace."""
    distance, pace = distance_and_pace(result)
    return distance and f"{distance} in {clock(result.evidence['moving_s'][0])}, at {pace}"


def grounds(result: Estimate | FitnessLevel) -> Rows:
    """Return what is taken on trust, and whose method it is."""
    return [("Assumes", " ".join(result.assumptions)), ("Source", result.source)]


def effort(result: FitnessLevel) -> Rows:
    """Return what was done, and how much of it counts towards the level."""
    features = result.features
    activities = {f"{name}_s": name for name in ("rest", "walk", "run", "cycle")}
    return [
        (
            "Activity",
            f"{_minutes(result, activities)}; from the {result.labels['activity_source']}",
        ),
        (
            "Counted",
            f"{features['used_s'] / 60:.1f} min, at {features['mean_met']:.1f} MET and "
            f"{features['mean_hr_bpm']:.0f} bpm on average",
        ),
    ]


def other_methods(result: Overview) -> Rows:
    """Return what each method but the headline's gave, or why it was not applied."""
    rows = [(e.method, f"{brief(e)}. {e.validation.summary}") for e in result.estimates[1:]]
    if level := result.level:
        explained = f". {LEVEL_AND_CATEGORY}" if result.category else ""
        rows.append(("level", f"{level.label} ({level.score:.2f} of 1){explained}"))
    return rows + [(method, f"Not applied. {why}") for method, why in result.not_applied.items()]


def days(result: DailyEstimate) -> list[list[str]]:
    """Return a header, and a row for each day."""
    table = [["day", "valid hours", "ml/kg/min", *result.days[0].shares]]
    for day in result.days:
        vo2max = "none" if day.vo2max_ml_kg_min is None else f"{day.vo2max_ml_kg_min:.1f}"
        shares = (f"{share:.0%}" for share in day.shares.values())
        table.append([day.date or str(day.day), f"{day.valid_hours:.1f}", vo2max, *shares])
    return table


def kind(method: str, activity: str | None) -> str:
    """Return what a recording was, as in "ride" or "squat test"."""
    other = "daily recording" if method == "daily" else f"{method} test"
    return _ACTIVITIES.get(activity or "", other)


def history(result: Trend) -> Rows:
    """Return what a history says besides its current value, in a few rows however long it is."""
    current, causes = result.current, reasons(result.points)
    failed = counted(sum(count for _, count in causes), "recording")
    why = causes and textwrap.shorten(causes[0][0], _LONGEST_CAUSE, placeholder=" ...")
    latest = next(point for point in reversed(result.points) if point.estimate)
    kinds = Counter(kind_of(point.estimate) for point in result.points if point.estimate)
    counts = ", ".join(counted(count, name) for name, count in kinds.most_common())
    if len(kinds) > 1:
        counts += f". The value is that of the {kind(current.method, current.activity)}s"
    if current.hr_max_bpm:
        counts += f", with a maximum heart rate of {current.hr_max_bpm:.0f} bpm"
    return [
        ("From", counts),
        ("Trend", change(result)),
        ("Latest", f"{brief(result.latest)}, a {kind_of(result.latest)} on {latest.start:%F}"),
        ("No estimate", f"{failed}{', most often' * (len(causes) > 1)}: {why}" if why else ""),
    ]


def change(result: Trend) -> str:
    """Return how much fitness changed, and whether chance could explain that."""
    if (found := result.change) is None:
        return "none yet: that takes one kind of recording on different days"
    return (
        f"{found.change_ml_kg_min:+.1f} ml/kg/min in {counted(round(found.days), 'day')}, "
        f"{'more than' if found.exceeds_noise else 'within'} the noise of "
        f"{found.noise_ml_kg_min:.1f}"
    )


def dates(result: Trend) -> Rows:
    """Return a row for each recording."""
    return [
        (
            f"{point.start:%Y-%m-%d %H:%M}",
            f"{brief(found)}, {kind_of(found)}; current {point.current_ml_kg_min:.1f}"
            if (found := point.estimate)
            else f"No estimate. {point.error}",
        )
        for point in result.points
    ]


def kind_of(result: Estimate) -> str:
    """Return what the recording of an estimate was."""
    return kind(result.method, result.labels.get("activity"))


def _minutes(result: Estimate | FitnessLevel, names: dict[str, str]) -> str:
    spent_s = ((what, result.features.get(name)) for name, what in names.items())
    return ", ".join(f"{what} {seconds / 60:.1f} min" for what, seconds in spent_s if seconds)
