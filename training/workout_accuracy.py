"""Measures the workout method against measured VO2max, in people that its fit never saw."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from laboratory_tests import CUTS, ordinary_runners
from scoring import markdown_table
from vo2kit.models.linear import Z_95
from vo2kit.models.workout import RULES, RULES_1
from workout_fit import FOLDS, HARD_CUT, TOP_RATING, WHOLE, Study, cases_of, judged

_PLOT = Path(__file__).resolve().parents[1] / "docs/images/bland_altman.png"
_EASY, _GIVEN, _ERROR = pl.col("cut").is_in(CUTS), pl.col("max_given"), pl.col("error")
_RECORDINGS = {
    "easy, maximum rate assumed": _EASY & ~_GIVEN,
    "easy, maximum rate given": _EASY & _GIVEN,
    "hard, maximum rate assumed": (pl.col("cut") == HARD_CUT) & ~_GIVEN,
    "to exhaustion, maximum rate assumed": (pl.col("cut") == WHOLE) & ~_GIVEN,
    "to exhaustion, maximum rate given": (pl.col("cut") == WHOLE) & _GIVEN,
}
_MAIN = ("easy, maximum rate assumed", "to exhaustion, maximum rate assumed")
_HEADER = ["bias", "RMSE", "inside the interval", "its width"]


def _by_group(table: pl.DataFrame, recording: str) -> pl.DataFrame:
    return (
        table.filter(_RECORDINGS[recording])
        .group_by("group")
        .agg(
            answered=pl.format("{} of {}", _ERROR.count(), pl.len()),
            bias=_ERROR.mean(),
            rmse=(_ERROR**2).mean().sqrt(),
            inside=pl.col("vo2max").is_between("low", "high").mean(),
            width=(pl.col("high") - pl.col("low")).mean(),
        )
        .sort("group")
    )


def _cells(row: dict[str, float]) -> list[str]:
    return "{bias:+.1f} {rmse:.1f} {inside:.0%} {width:.0f}".format(**row).split()


def _against_the_first(table: pl.DataFrame, first: pl.DataFrame) -> Iterator[list[str]]:
    for recording in _RECORDINGS:
        new, old = _by_group(table, recording), _by_group(first, recording)
        for row, old_rmse in zip(new.to_dicts(), old["rmse"], strict=True):
            yield [recording, row["group"], row["answered"], *_cells(row), f"{old_rmse:.1f}"]
            recording = ""
        if new.height > 1:
            mean = _cells(new.mean().to_dicts()[0])
            yield ["", "**mean**", "", *(f"**{c}**" for c in mean), f"{old['rmse'].mean():.1f}"]


def _main_table(table: pl.DataFrame, first: pl.DataFrame) -> str:
    header = ["recording", "group", "answered", *_HEADER, "RMSE of `workout-1`"]
    return markdown_table(header, _against_the_first(table, first))


def _short_table(table: pl.DataFrame) -> str:
    rows = (
        [r, row["group"], *_cells(row)] for r in _MAIN for row in _by_group(table, r).to_dicts()
    )
    return markdown_table(["recording", "group", *_HEADER], rows)


def _agreement(table: pl.DataFrame) -> str:
    wide = table.filter(~_GIVEN).pivot("cut", index=["group", "name"], values="estimate")
    rows = []
    for (group,), own in sorted(wide.partition_by("group", as_dict=True).items()):
        cells = []
        for harder in (CUTS[-1], HARD_CUT, WHOLE):
            apart = (own[str(harder)] - own[str(CUTS[0])]).drop_nulls().to_numpy()
            cells.append(f"{apart.mean():+.1f} ({abs(apart).mean():.1f})" if len(apart) else "")
        rows.append([group, *cells])
    return markdown_table(["group", f"cut at {CUTS[-1]:.0%}", f"at {HARD_CUT:.0%}", "whole"], rows)


def _changes(table: pl.DataFrame) -> str:
    visits = table.filter(~_GIVEN, laboratory="Sylta", cut=CUTS[-1])
    before, after = (visits.filter(pl.col("name").str.ends_with(v)) for v in ("_pre", "_meso3"))
    both = before.join(after, "who")
    measured, found = ((both[f"{c}_right"] - both[c]).to_numpy() for c in ("vo2max", "estimate"))
    return (
        f"In 12 weeks of training, the measured VO2max of {len(found)} of Sylta's cyclists changed "
        f"by {measured.mean():+.1f} ± {measured.std(ddof=1):.1f},\nand the estimate from one easy "
        f"test by {found.mean():+.1f} ± {found.std(ddof=1):.1f}. The two changes correlate by "
        f"{np.corrcoef(measured, found)[0, 1]:.2f}."
    )


def _plot(table: pl.DataFrame) -> None:
    figure = Figure((9, 3.8), layout="constrained")
    for axes, recording in zip(figure.subplots(1, 2, sharex=True, sharey=True), _MAIN, strict=True):
        shown = table.filter(_RECORDINGS[recording], pl.col("cut").is_in([CUTS[1], WHOLE]))
        shown = shown.drop_nulls("error")
        for i, group in enumerate(sorted(set(table["group"]))):
            own = shown.filter(group=group)
            mean = (own["estimate"] + own["vo2max"]) / 2
            axes.plot(mean, own["error"], "o", color=f"C{i}", ms=3.5, alpha=0.7, mew=0, label=group)
        errors = shown["error"].to_numpy()
        for side, style in ((0, "-"), (-1, "--"), (1, "--")):
            axes.axhline(errors.mean() + side * Z_95 * errors.std(ddof=1), c="k", lw=0.8, ls=style)
        axes.set(title=recording.capitalize(), xlabel="Mean of estimated and measured (ml/kg/min)")
    figure.axes[0].set_ylabel("Estimated less measured (ml/kg/min)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(_PLOT, dpi=100, metadata={"Software": None})


def section(data: Path) -> str:
    """Draw the Bland-Altman plot, and return the accuracy page's part on workouts, as Markdown."""
    study, simulated = Study(data), cases_of(list(ordinary_runners()))
    people = study.people_left_out
    _plot(people)
    athletes = [case for case in study.cases if case.test.laboratory != "Yang"]
    ordinary = judged(simulated, RULES)
    return f"""\
### People left out

The constants were fitted {FOLDS} times, each time without a fifth of the {people["who"].n_unique()}
people, who were then estimated. Errors are in ml/kg/min, and the interval is the 95 % one. The
method abstains where a cut leaves under three minutes of effort.

{_main_table(people, judged(study.cases, RULES_1))}

![Bland-Altman plots of easy and whole tests](images/bland_altman.png)

The easy tests in the plot are those cut at {CUTS[1]:.0%}. Its lines are the bias and the 95 %
limits of agreement of all the tests shown, most of which are athletes'.

### Laboratories left out

Here the fit saw nobody from the laboratory. The width of the interval was set from these errors, so
its coverage here and above is no independent check.

{_short_table(study.laboratories_left_out)}

### Athletes who say so

With `--activity-rating {TOP_RATING}`, whose prior was fitted to these same people:

{_short_table(judged(athletes, RULES, TOP_RATING))}

### Ordinary runners, simulated

All the runners above are athletes. These ramps are simulated from the published means of
recreational runners (Mongin et al. 2021, doi:10.13026/7ezk-j442), and nothing was fitted to them.
They scatter so that `workout-1` errs about as it did on the real ramps. The speed at exhaustion is
extrapolated from the heart rates, so the last two rows are the least sure.

{_main_table(ordinary, judged(simulated, RULES_1))}

### One person's easy and hard efforts

This is how far a harder cut of a test reads above its cut at {CUTS[0]:.0%}, with the maximum rate
assumed: the mean difference, and in brackets the mean of its size.

{_agreement(pl.concat([people, ordinary]))}

### Changes with training

{_changes(people)}
"""
