"""Auto-calibration, on simulated sensors whose errors are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parity import LAYOUTS, each_target
from vo2kit import Vo2kitError, motion, reference

GAIN, OFFSET_G = np.array([0.98, 1.03, 0.975]), np.array([0.03, -0.05, 0.02])
SIDES = np.vstack([np.eye(3), -np.eye(3)])


def measured_g(postures, seed=0, noise_g=0.004):
    """At 10 Hz: 20 s at rest in each posture, and then 10 s of movement."""
    rng = np.random.default_rng(seed)
    true_g = np.repeat(postures / np.linalg.norm(postures, axis=1, keepdims=True), 300, axis=0)
    moving = np.arange(len(true_g)) % 300 >= 200
    true_g += rng.normal(size=true_g.shape) * np.where(moving, 0.1, noise_g)[:, None]
    return (true_g - OFFSET_G) / GAIN


def any_postures(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 3))


@pytest.mark.parametrize("postures", [SIDES, any_postures(60)], ids=["six sides", "any"])
def test_known_errors_are_found(postures):
    found = motion.calibrate(measured_g(postures), fs_hz=10)
    assert found.gain == pytest.approx(GAIN, abs=0.001)
    assert found.offset_g == pytest.approx(OFFSET_G, abs=0.001)
    assert found.still_epochs == 2 * len(postures)
    assert found.error_after_g < 0.001 < 0.02 < found.error_before_g


def test_calibrated_samples_have_the_true_enmo_and_keep_their_gaps():
    acc_g = measured_g(any_postures(60)).astype(np.float32)
    acc_g[:50], acc_g[50:100] = 0, np.nan
    calibrated_g = motion.calibrate(acc_g, fs_hz=10).apply(acc_g)
    true_g, raw_g, mended_g = (
        motion.enmo(x, fs_hz=10) for x in (acc_g * GAIN + OFFSET_G, acc_g, calibrated_g)
    )
    assert np.isnan(mended_g[:2]).all()
    assert calibrated_g.dtype == np.float32
    assert abs(mended_g - true_g)[2:].max() < 0.001 < 0.03 < abs(raw_g - true_g)[2:].max()


def test_idle_sleep_and_a_lift_do_not_sway_it():
    acc_g = measured_g(any_postures(60))
    asleep_g, lift_g = np.tile(acc_g[0] * 1.02, (90_000, 1)), acc_g[300:400] * 1.3
    found = motion.calibrate(np.vstack([acc_g, asleep_g, lift_g]), fs_hz=10)
    assert found.gain == pytest.approx(GAIN, abs=0.002)


@pytest.mark.parametrize(
    ("acc_g", "message"),
    [
        (measured_g(SIDES[:5]), "too few orientations.* along -z"),
        (measured_g(SIDES, noise_g=0.05), "too few orientations"),
        (measured_g(np.array([[1.0, 1, 1], [-1, -1, -1]] * 20)), "too few orientations.*alike"),
        (np.ones((5, 3)), "too few orientations"),
        (measured_g(SIDES) * 9.81, "m/s²"),
        (np.vstack([measured_g(SIDES), measured_g(SIDES) * 1.2]), "one sensor"),
    ],
    ids=range(6),
)
def test_what_cannot_be_calibrated_is_refused(acc_g, message):
    for calibrate in (motion.calibrate, reference.motion.calibrate):
        with pytest.raises(Vo2kitError, match=message):
            calibrate(acc_g, fs_hz=10)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from(list(LAYOUTS)), st.sampled_from(["f4", "f8"]))
def test_calibrate_equals_its_twin(seed, layout, dtype):
    postures = np.vstack([SIDES, any_postures(seed % 20, seed)])
    acc_g = LAYOUTS[layout](measured_g(postures, seed).astype(dtype))
    expected = vars(reference.motion.calibrate(acc_g, fs_hz=10))
    for target in each_target():
        for name, value in vars(motion.calibrate(acc_g, fs_hz=10)).items():
            assert value == pytest.approx(expected[name], abs=1e-6), (target, name)
