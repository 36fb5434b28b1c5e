"""The constants that all methods share. The core is compiled with them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HeartSignal:
    """What is taken for a heart rate, and when it is too poor to use."""

    human_bpm: tuple[float, float] = (25, 230)
    longest_step_s: float = 15
    """Watches that record only on change leave up to about 10 s between readings."""
    longest_sparse_step_s: float = 90
    """Where all readings are far apart, twice their usual step is bridged, up to this."""
    longest_beat_gap_s: float = 5
    spike_bpm: float = 25
    frozen_s: int = 40
    fewest_beats: int = 10
    notable_corrected: float = 0.05
    most_corrected: float = 0.25
    notable_missing: float = 0.05
    most_missing: float = 1 / 3
    least_quality: float = 0.15
    good_quality: float = 0.6
    """Of a pulse that was tracked through movement."""


@dataclass(frozen=True)
class Accelerometer:
    """What is taken for acceleration, and when it is too incomplete to use."""

    rates_hz: tuple[float, float] = (10, 20_000)
    network_hz: float = 20
    """The least at which the activity network is asked."""
    rate_slack: float = 0.98
    """Devices run a little under the rate that they are sold as."""
    largest_g: float = 100
    """No step comes near this, and one such sample would shift a whole stage's variance."""
    notable_missing: float = 0.01
    most_missing: float = 0.1
    longest_count_epoch_s: float = 60


@dataclass(frozen=True)
class Shared:
    """The limits of the signals, and how doubts widen an interval."""

    longest_s: int = 60 * 86_400
    epoch_s: int = 10
    variance_per_kind: float = 2
    """The one outside check that we know of (docs/estimates.md) had both unlike people and an
    unlike protocol, and 5 times the published error variance."""
    slight_weight: float = 0.25
    heart: HeartSignal = HeartSignal()
    acc: Accelerometer = Accelerometer()


RULES = Shared()
