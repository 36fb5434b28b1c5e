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
    "to exhaustion, maximum rate assumed": (pl.col("cut") == WHOLE) & ~_GIVEN,
    "to exhaustion, maximum rate given": (pl.col("cut") == WHOLE) & _GIVEN,
}
_MAIN = ("easy, maximum rate assumed", "to exhaustion, maximum rate assumed")
_HEADER = ["recording", "group", "bias", "RMSE", "coverage", "width"]


def _by_group(table: pl.DataFrame, recording: str) -> pl.DataFrame:
    return (
        table.filter(_RECORDINGS[recording])
        .group_by("group")
        .agg(
            bias=_ERROR.mean(),
            rmse=(_ERROR**2).mean().sqrt(),
            inside=pl.col("vo2max").is_between("low", "high").mean(),
            width=(pl.col("high") - pl.col("low")).mean(),
        )
        .sort("group")
    )


def _cells(row: dict[str, float]) -> list[str]:
    return "{bias:+.1f} {rmse:.1f} {inside:.0%} {width:.0f}".format(**row).split()


def _main_rows(real: pl.DataFrame, simulated: pl.DataFrame) -> Iterator[list[str]]:
    for recording in _RECORDINGS:
        groups = _by_group(real, recording)
        for i, row in enumerate(groups.to_dicts()):
            yield ["" if i else recording, row["group"], *_cells(row)]
        yield ["", "**mean**", *(f"**{c}**" for c in _cells(groups.mean().to_dicts()[0]))]
        yield ["", "simulated runners", *_cells(_by_group(simulated, recording).to_dicts()[0])]


def _laboratory_rows(table: pl.DataFrame) -> Iterator[list[str]]:
    for recording in _MAIN:
        for i, row in enumerate(_by_group(table, recording).to_dicts()):
            yield ["" if i else recording, row["group"], *_cells(row)]


def _span(table: pl.DataFrame, figure: str, form: str) -> str:
    """Return the groups' lowest and highest figure in easy tests, with the maximum assumed."""
    figures = _by_group(table, _MAIN[0])[figure].to_numpy()
    return f"{figures.min():{form}} to {figures.max():{form}}"


def _agreement(table: pl.DataFrame) -> str:
    wide = table.filter(~_GIVEN).pivot("cut", index=["group", "name"], values="estimate")
    rows = []
    for (group,), own in sorted(wide.partition_by("group", as_dict=True).items()):
        cells = []
        for harder in (HARD_CUT, WHOLE):
            apart = (own[str(harder)] - own[str(CUTS[0])]).drop_nulls().to_numpy()
            cells.append(f"{apart.mean():+.1f} ({abs(apart).mean():.1f})" if len(apart) else "")
        rows.append([group, *cells])
    return markdown_table(["group", f"cut at {HARD_CUT:.0%}", "to exhaustion"], rows)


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
    rated, first = judged(athletes, RULES, TOP_RATING), judged(study.cases, RULES_1)
    ordinary, easy = judged(simulated, RULES), people.filter(_RECORDINGS[_MAIN[0]])
    return f"""\
The constants were fitted {FOLDS} times, each time without a fifth of the {people["who"].n_unique()}
people, who were then estimated. Coverage is the share of people inside the 95 % interval, and the
other figures are in ml/kg/min. The method answered {easy["error"].count()} of {easy.height} easy
tests.

{markdown_table(_HEADER, _main_rows(people, ordinary))}

All the real runners are athletes. The simulated ones follow the published means of recreational
runners in [Malaga](#data), and nothing was fitted to them. Their speed at exhaustion is
extrapolated, so those rows are the least sure.

In easy tests with the maximum assumed, the groups' RMSE with `workout-1` is
{_span(first, "rmse", ".1f")}. With `--activity-rating {TOP_RATING}`, whose prior was fitted to
these same athletes, their bias is {_span(rated, "bias", "+.1f")}.

![Bland-Altman plots of tests cut at {CUTS[1]:.0%} and of whole tests](images/bland_altman.png)

The lines are the bias and the 95 % limits of agreement of all the tests shown.

In the next table, the fit saw nobody from the group's laboratory. The interval's width was set from
these errors, so its coverage in either table is no independent check.

{markdown_table(_HEADER, _laboratory_rows(study.laboratories_left_out))}

One person's harder effort reads this much above their test cut at {CUTS[0]:.0%}, with the maximum
rate assumed. The mean absolute difference is in brackets.

{_agreement(pl.concat([people, ordinary]))}

{_changes(people)}
"""
