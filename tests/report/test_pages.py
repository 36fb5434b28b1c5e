"""What a page says."""

import math
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pages import KINDS, NASTY, Page, cohort_of, html_of, result_of, simulated

import vo2kit
from vo2kit import EstimateWarning, Person, Recording, Signal, Vo2kitError, report, simulate


def ranked(vo2max, interval):
    """Among the simulated squatter's peers, whose fifths begin at 23.4, 28.1, 31.5 and 38.1."""
    rank, low, high = (
        vo2kit.models.norms.rank(value, simulated("squat").person, test="cycle")
        for value in (vo2max, *interval)
    )
    changes = {"percentile": rank.percentile, "category": rank.category}
    changes["category_range"] = low.category, high.category
    result = replace(result_of("squat"), vo2max_ml_kg_min=vo2max, interval_ml_kg_min=interval)
    return replace(result, **changes)


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_needs_nothing_else_and_users_text_stays_text(kind):
    page = Page(html_of(kind))
    assert len(page.charts) >= 2
    assert len(page.addresses) == 2 * len(page.charts)
    assert all(address.startswith("data:image/svg+xml;") for address in page.addresses)
    assert not {"script", "link", "iframe"} & set(page.tags)
    assert NASTY in page.text


def test_a_page_opens_with_the_estimate_then_the_warnings_then_the_evidence():
    result = replace(ranked(30.1, (24.0, 36.2)), warnings=(EstimateWarning("site", NASTY),))
    page = Page(report.html(result, person=simulated("squat").person))
    in_order = [
        "male, 31 years, 80 kg",
        "30.1 ml/kg/min",
        "between 24.0 and 36.2",
        "counts as fair: it is higher than in about 50 % of men aged 30 to 39",
        "anything from poor to good",
        "Only the paper's own error is known",
        NASTY,
        "The evidence",
        "not a medical device",
    ]
    places = [page.text.index(words) for words in in_order]
    assert places == sorted(places)
    assert "script" not in page.tags


@pytest.mark.parametrize(
    ("vo2max", "words"),
    [(9, "very poor: it is in the lowest 5 %"), (70, "excellent: it is in the top 5 %")],
)
def test_beyond_the_norms_no_percentile_is_made_up(vo2max, words):
    text = Page(ranked(vo2max, (vo2max - 2, vo2max + 2))._repr_html_()).text
    assert words in text
    assert "anything from" not in text


@pytest.mark.parametrize(
    ("change", "words"),
    [({"age_years": 18}, "no comparison with peers"), ({"beta_blocker": True}, "may not hold")],
)
def test_nobody_is_ranked_without_norms_or_by_an_estimate_that_does_not_hold(change, words):
    test = simulated("ruffier")
    result = vo2kit.estimate(test.recording, replace(test.person, **change), "ruffier")
    page = Page(report.html(result))
    assert words in page.text.partition("Warnings")[0]
    assert "Among peers" not in page.charts
    assert "percentile" not in page.text


def test_an_overview_shows_the_level_and_no_test_that_nobody_did():
    result, page = result_of("estimate"), Page(html_of("estimate"))
    assert {"Heart rate against oxygen cost", "The level over time"} <= set(page.charts)
    opening = page.text.partition("The evidence")[0]
    assert f"The fitness level below is {result.level.label}. The level is a coarser" in opening
    assert "squat" not in page.text


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "cohort"])
def test_a_page_has_no_internal_names(kind):
    text = Page(html_of(kind)).text
    assert re.findall(r"\w+_\w+|\b(?:part|stage)\d|\b[a-z]+20\d\d|workout-\d", text) == []


def test_a_page_has_the_distance_and_the_pace_without_the_stops_and_pauses():
    time_s = np.r_[0:900, 1500:2101]
    speed_m_s = np.where((time_s > 400) & (time_s <= 700), 0, 10 / 3)
    heart = Signal("hr", 150.0 + time_s % 3, time_s=time_s)
    run = Recording([heart, Signal("speed", speed_m_s, time_s=time_s)], sport="run")
    person = simulated("workout").person
    assert (
        "The run was 4.0 km in 20:00, at 5:00 /km."
        in Page(report.html(vo2kit.estimate(run, person, "workout"))).text
    )


def test_a_trend_has_each_date_and_its_verdict():
    text = Page(html_of("trend")).text
    assert all(date in text for date in ("2025-03-01", "2025-03-31", "2025-04-30"))
    assert re.search(r"2025-04-30 run [\d.]+ km \d:\d\d /km", text)
    assert re.search(r"The trend is \+1\d.\d ml/kg/min in 60 days, more than the noise", text)
    assert (
        f"Current VO\N{SUBSCRIPT TWO}max {result_of('trend').current.vo2max_ml_kg_min:.1f}" in text
    )


def test_a_validation_has_its_error_and_its_limits():
    text = Page(html_of("validate")).text
    # The errors are 3, 1, 3 and 1.
    reach = 1.96 * math.sqrt(4 / 3)
    assert f"(RMSE) {math.sqrt(5):.2f}" in text
    assert "In 4 tests, the estimates were 2 too high" in text
    assert f"between {2 - reach:.3f} and {2 + reach:.2f}" in text


def test_a_cohort_has_its_counts_its_median_and_who_had_which_trouble():
    text = Page(html_of("cohort")).text
    assert "3 of 5" in text
    assert f"3 estimates is {result_of('squat').vo2max_ml_kg_min:.1f}" in text
    assert "1 result came with a warning, and 2 recordings failed" in text
    assert "3 results came from a model of which only its paper's own error is known" in text
    low, high = result_of("squat").interval_ml_kg_min
    assert f"b squat {result_of('squat').vo2max_ml_kg_min:.1f} {low:.1f} to {high:.1f}" in text
    assert "c failed" in text
    warnings, failures = text.split("Warnings")[1].split("Failures")
    assert f"id: {NASTY}" in warnings
    assert f"Cannot read {NASTY[:40]}" in failures


def test_a_cohort_of_many_failures_and_no_result_has_a_short_page(tmp_path):
    cohort = cohort_of(tmp_path, [(f"p{i}", "", "squat", "") for i in range(500)])
    text = Page(report.html(cohort)).text
    assert "0 of 500" in text
    assert "p7 and 492 more" in text
    assert len(text) < 1000


def test_a_week_through_every_method_that_it_allows_is_under_2_mb():
    days = simulate.daily(days=7)
    wrist, heart = days.recording.signals
    rng, time_s = np.random.default_rng(0), np.arange(0, 7 * 86_400, 5.0)
    speed = np.repeat(rng.choice([0, 1.4, 3], 7 * 96), 180) * rng.uniform(0.95, 1.05, len(time_s))
    bpm = 62 + 30 * speed + rng.normal(0, 3, len(time_s))
    outing = Recording([Signal("speed", speed, time_s=time_s), Signal("hr", bpm, time_s=time_s)])
    overview = vo2kit.estimate(outing, days.person)
    daily = vo2kit.estimate(Recording([wrist, heart]), days.person, "daily")
    html = report.html(replace(overview, estimates=(*overview.estimates, daily)))
    assert {"Each day's activity", "The workout", "The effort"} <= set(Page(html).charts)
    assert len(html.encode()) < 2_000_000


def test_a_name_that_is_no_unicode_is_spelled_out(tmp_path):
    report.write(result_of("validate"), tmp_path / "a.html", about={"File": "caf\udce9\x1b.csv"})
    assert "caf\\udce9\\x1b.csv" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_same_result_gives_the_same_page_whatever_the_users_style():
    import matplotlib as mpl

    with mpl.rc_context({"axes.facecolor": "black", "text.usetex": True}):
        again = html_of.__wrapped__("validate")
        assert mpl.rcParams["axes.facecolor"] == "black"
    assert again == html_of("validate")


def test_other_things_than_results_are_refused():
    with pytest.raises(Vo2kitError, match="no report of a dict"):
        report.html(result_of("squat").to_dict())
    with pytest.raises(Vo2kitError, match="a dict as about"):
        report.html(result_of("squat"), person=Person(), about="Eva")


@pytest.mark.parametrize("kind", KINDS)
def test_a_notebook_shows_the_pages_opening_words(kind):
    card = Page(result_of(kind)._repr_html_()).text
    assert card.split(". ")[-1].split("Warning: ")[-1] in Page(html_of(kind)).text


def test_a_notebook_escapes_warnings():
    card = Page(replace(result_of("squat"), warnings=(EstimateWarning("a", NASTY),))._repr_html_())
    assert NASTY in card.text
    assert "script" not in card.tags


def test_a_notebook_and_the_commands_load_nothing_of_the_report_extra():
    code = """if True:
        import sys, vo2kit, vo2kit.cli.app
        vo2kit.cli.app.build_app(None)
        test = vo2kit.simulate.squat()
        vo2kit.study.compare([1, 2, 3], [1, 3, 3])._repr_html_()
        print("ml/kg/min" in vo2kit.estimate(test.recording, test.person)._repr_html_())
        print({"jinja2", "markupsafe", "matplotlib"} & set(sys.modules))
    """
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\nset()\n"
