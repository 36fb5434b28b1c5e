"""The evidence of the three set tests: squat, Ruffier and treadmill."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..result import Estimate
from ._parts import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WINDOWS = (("first_window", "early window", BLUE), ("second_window", "late window", ORANGE))
_RECOVERY_FITS = (
    ("recovery_line_bpm", "fitted line", BLUE, "-"),
    ("recovery_exponential_bpm", "fitted exponential", GREEN, "--"),
)


def squat(result: Estimate) -> Iterator[Chart]:
    """Yield the signal, the two windows and their correlation."""
    series, features = result.evidence, result.features
    if "correlation_g2" not in series:
        return

    def signal(axes: "Axes") -> None:
        axes.plot(series["signal_time_s"], series["signal_magnitude_g"], color=INK, linewidth=0.8)
        for name, label, colour in _WINDOWS:
            axes.axvspan(*result.segments_s[name], color=colour, alpha=0.2, lw=0, label=label)
        axes.set(xlabel="Time (s)", ylabel="Acceleration (g)", xmargin=0)

    def windows(axes: "Axes") -> None:
        for name, label, colour in _WINDOWS:
            time_s = series[f"{name}_time_s"]
            axes.plot(time_s - time_s[0], series[f"{name}_g"], color=colour, label=label)
        axes.set(xlabel="Time in the window (s)", ylabel="Smoothed (g)", xmargin=0)

    def correlation(axes: "Axes") -> None:
        lag_s, values = series["correlation_lag_s"], series["correlation_g2"]
        axes.plot(lag_s, values, color=INK)
        label = f"best match: {values.max():.3g} g²"
        axes.plot(lag_s[values.argmax()], values.max(), "o", color=RED, label=label)
        axes.set(xlabel="Shift between the windows (s)", ylabel="Correlation (g²)", xmargin=0)

    yield Chart(
        "The squats",
        f"The sensor shows {features['squat_count']:.0f} squats, at a tempo of "
        f"{features['tempo_bpm']:.0f} beats a minute. The test asks for 30, at 80."
        if "tempo_bpm" in features
        else "The sensor shows no rhythm. The test asks for 30 squats, at 80 beats a minute.",
        signal,
        2.2,
    )
    caption = "As a person tires, the squats get shallower and less even."
    yield Chart("Early against late", caption, windows, 2.0)
    caption = "The peak is high when the squats are strong, and as strong late as early."
    yield Chart("How well the two match", caption, correlation, 2.0)


def ruffier(result: Estimate) -> Iterator[Chart]:
    """Yield the heart rate with its phases and corrected beats, and the fit to the recovery."""
    series, features = result.evidence, result.features
    if "heart_rate_bpm" not in series:
        return
    time_s, bpm = series["heart_time_s"], series["heart_rate_bpm"]
    raw_bpm = series.get("corrected_raw_bpm", np.empty(0))

    def whole(axes: "Axes") -> None:
        _heart_rate(axes, result, {name: name for name in result.segments_s})
        if len(raw_bpm):
            # A missed beat halves the rate, which would flatten the curve that matters.
            at_edge = np.clip(raw_bpm, np.nanmin(bpm) - 8, np.nanmax(bpm) + 8)
            when = series["corrected_time_s"] / 60
            axes.plot(when, at_edge, "x", color=GREY, markersize=4, label="beat, before correction")

    def recovery(axes: "Axes") -> None:
        start_s, end_s = result.segments_s["recovery"]
        inside = (time_s >= start_s) & (time_s < end_s)
        axes.plot(time_s[inside] - start_s, bpm[inside], color=RED, label="heart rate")
        for name, label, colour, dashes in _RECOVERY_FITS:
            if name in series:
                since_s = series["recovery_time_s"] - start_s
                axes.plot(since_s, series[name], dashes, color=colour, label=label)
        axes.set(xlabel="Time after the last squat (s)", ylabel="Heart rate (bpm)", xmargin=0)

    caption = f"The heart rate rose from {features['rest_mode_bpm']:.0f} beats a minute at rest"
    caption += f" to {features['squat_peak_bpm']:.0f} in the squats."
    if len(raw_bpm):
        caption += " Crosses are faulty beats that were corrected; those far off are at the edge."
    yield Chart("Rest, squats and recovery", caption, whole)
    caption = "The lower the heart rate after the squats, the fitter the person."
    if "recovery_intercept_bpm" in features:
        caption += f" The fitted line starts at {features['recovery_intercept_bpm']:.0f} bpm."
    yield Chart("The recovery", caption, recovery, 2.3)


def treadmill(result: Estimate) -> Iterator[Chart]:
    """Yield the stages with their heart rate, and a few strides."""
    series, features = result.evidence, result.features
    names = {n: n.removeprefix("stage").replace("warmup", "warm-up") for n in result.segments_s}

    def stages(axes: "Axes") -> None:
        _heart_rate(axes, result, names)
        label = "mean of a stage's last minute"
        for stage, (_, end_s) in enumerate(result.segments_s.values()):
            if bpm := features.get(f"stage{stage}_hr_bpm"):
                axes.plot([end_s / 60 - 1, end_s / 60], [bpm] * 2, color=INK, lw=2.5, label=label)
                label = ""

    def strides(axes: "Axes") -> None:
        time_s = series["strides_time_s"]
        axes.plot(time_s - time_s[0], series["strides_magnitude_g"], color=BLUE, linewidth=1)
        axes.set(xlabel="Time (s)", ylabel="Acceleration (g)", xmargin=0)

    if "heart_rate_bpm" in series:
        caption = "At a given speed, a fitter heart beats more slowly."
        if "hr_warmup_bpm" in features:
            caption += f" The warm-up ended at {features['hr_warmup_bpm']:.0f} beats a minute."
        yield Chart("The stages and the heart rate", caption, stages)
    else:
        caption = "The running that was found. No heart rate was recorded."
        yield Chart("The stages", caption, lambda axes: _phases(axes, result, names), 1.1)
    if "strides_time_s" in series:
        cadence = f"{features['cadence_steps_min']:.0f} steps a minute"
        yield Chart("A few strides", f"From the middle of the warm-up, at {cadence}.", strides, 2.0)


def _phases(axes: "Axes", result: Estimate, names: Mapping[str, str]) -> None:
    """Shade each part of the test, and name it above the plot."""
    spans = np.array([result.segments_s[name] for name in names]) / 60
    for start, end in spans:
        axes.axvspan(start, end, facecolor=PALE, edgecolor="white", linewidth=1.5, zorder=0)
    above = axes.secondary_xaxis("top")
    above.set_xticks(spans.mean(axis=1), list(names.values()))
    above.tick_params(length=0)
    above.spines[:].set_visible(False)
    axes.set(xlabel="Time (min)", xmargin=0)
    axes.yaxis.set_visible("heart_rate_bpm" in result.evidence)


def _heart_rate(axes: "Axes", result: Estimate, names: Mapping[str, str]) -> None:
    series = result.evidence
    axes.plot(series["heart_time_s"] / 60, series["heart_rate_bpm"], color=RED, label="heart rate")
    axes.set_ylabel("Heart rate (bpm)")
    _phases(axes, result, names)
