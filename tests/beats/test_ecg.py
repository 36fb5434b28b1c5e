import numpy as np
import pytest

import recordings
from scoring import f1_pct, tally
from vo2kit import Vo2kitError, beats, simulate

BATCH = ["ensemble", "wavelet", "phasor", "stockwell"]


def heart(bpm=72, fs_hz=250, duration_s=60, **shape):
    beat_s = simulate.beat_times_s(np.full(duration_s, bpm))
    return simulate.ecg(beat_s, fs_hz=fs_hz, duration_s=duration_s, **shape), beat_s


@pytest.mark.parametrize("fs_hz", [100, 130, 512, 2000])
@pytest.mark.parametrize("bpm", [30, 72, 150, 220])
@pytest.mark.parametrize("detector", BATCH)
def test_every_r_wave_is_found_at_any_rate(detector, bpm, fs_hz):
    x, beat_s = heart(bpm, fs_hz)
    found_s = beats.detect_ecg(x, fs_hz=fs_hz, detector=detector) / fs_hz
    assert found_s == pytest.approx(beat_s, abs=0.004 + 1 / fs_hz)


@pytest.mark.parametrize("fs_hz", [100, 2000])
@pytest.mark.parametrize("bpm", [30, 72, 150, 220])
def test_the_causal_detector_needs_no_more_than_its_delay(bpm, fs_hz):
    x, beat_s = heart(bpm, fs_hz)
    found = beats.detect_ecg(x, fs_hz=fs_hz, detector="causal")
    middle = (found > 6 * fs_hz) & (found < 58 * fs_hz)
    assert found[middle] / fs_hz == pytest.approx(beat_s[(beat_s > 6) & (beat_s < 58)], abs=0.011)
    so_far = x[: found[9] + int(0.35 * fs_hz) + 1]
    assert np.array_equal(beats.detect_ecg(so_far, fs_hz=fs_hz, detector="causal")[:10], found[:10])


def test_the_causal_detector_does_not_stay_on_every_other_beat():
    """Spikes between the first beats teach it to distrust early peaks. Then the rate doubles."""
    beat_s = np.cumsum([0.8] * 80 + [0.4] * 60)
    x = simulate.ecg(beat_s, fs_hz=250, duration_s=89)
    x += 0.3 * simulate.ecg(beat_s[:79] + 0.5, fs_hz=250, duration_s=89)
    found_s = beats.detect_ecg(x, fs_hz=250, detector="causal") / 250
    assert found_s[found_s > 75] == pytest.approx(beat_s[beat_s > 75], abs=0.011)


def test_the_causal_detector_keeps_a_fast_heart_in_muscle_noise():
    x, beat_s = heart(180)
    x += np.random.default_rng(0).normal(0, 0.25, len(x))
    assert f1_pct([tally(beats.detect_ecg(x, fs_hz=250, detector="causal") / 250, beat_s)]) > 96


@pytest.mark.parametrize("detector", [*BATCH, "causal"])
@pytest.mark.parametrize(("scale", "offset"), [(-1, 0), (1e-9, 0), (-1e12, 3e12), (1, 1e7)])
def test_unit_offset_and_polarity_change_nothing(detector, scale, offset):
    x, _ = heart()
    expected = beats.detect_ecg(x, fs_hz=250, detector=detector)
    assert np.array_equal(
        beats.detect_ecg(scale * x + offset, fs_hz=250, detector=detector), expected
    )


@pytest.mark.parametrize("bpm", [50, 105, 220])
@pytest.mark.parametrize("t_wave_mv", [-1, 1, 2])
def test_tall_t_waves_are_not_beats(bpm, t_wave_mv):
    x, beat_s = heart(bpm, t_wave_mv=t_wave_mv)
    assert beats.detect_ecg(x, fs_hz=250) / 250 == pytest.approx(beat_s, abs=0.008)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_hum_as_large_as_the_qrs_costs_no_beat(mains_hz):
    x, beat_s = heart(fs_hz=500)
    x += np.sin(2 * np.pi * mains_hz * np.arange(len(x)) / 500)
    assert tally(beats.detect_ecg(x, fs_hz=500) / 500, beat_s)[1:] == (0, 0)


def test_early_beats_and_an_irregular_rhythm_are_kept():
    steps_s = np.concatenate(
        [np.tile([0.9] * 6 + [0.45, 0.45], 10), np.random.default_rng(0).uniform(0.35, 1.3, 80)]
    )
    beat_s = np.cumsum(steps_s)
    x = simulate.ecg(beat_s, fs_hz=250, duration_s=beat_s[-1] + 1)
    assert beats.detect_ecg(x, fs_hz=250) / 250 == pytest.approx(beat_s, abs=0.008)


def test_single_missing_samples_cost_no_beat():
    x, beat_s = heart()
    x[np.random.default_rng(0).random(len(x)) < 0.02] = np.nan
    assert tally(beats.detect_ecg(x, fs_hz=250) / 250, beat_s)[1:] == (0, 0)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.zeros(999), {"fs_hz": 50}, "takes 100 to"),
        (np.zeros(999), {"fs_hz": 0}, "positive"),
        (np.zeros(999), {"fs_hz": 4000, "detector": "causal"}, "100 to 2000"),
        (np.zeros(999), {"fs_hz": 250, "detector": "cwt"}, "wavelet"),
        (np.zeros((999, 2), np.int16), {"fs_hz": 250}, "one value per sample"),
    ],
)
def test_bad_arguments_are_named(x, options, message):
    with pytest.raises(Vo2kitError, match=message):
        beats.detect_ecg(x, **options)


@pytest.mark.parametrize(
    ("detector", "name", "least_pct"),
    [
        ("ensemble", "ecg/mitdb", 99.7),
        ("ensemble", "ecg/nstdb", 93),
        ("ensemble", "exercise", 97.9),
        ("causal", "ecg/mitdb", 99.5),
        ("causal", "ecg/nstdb", 91),
        ("causal", "exercise", 97.5),
    ],
)
def test_real_recordings_keep_their_floor(real_data, detector, name, least_pct):
    """The weights saw these people, so this guards against regressions and proves no more."""
    records = [record for record in recordings.load(real_data) if record.set_name == name]
    found = [(beats.detect_ecg(r.ecg, fs_hz=r.fs_hz, detector=detector), r) for r in records]
    assert f1_pct(tally(indices / r.fs_hz, r.beats / r.fs_hz) for indices, r in found) >= least_pct
