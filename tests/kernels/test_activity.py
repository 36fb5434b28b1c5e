from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import activity_bouts
import vo2kit
from parity import arrays, assert_parity
from vo2kit import Vo2kitError, dsp, motion, simulate
from vo2kit.reference import _network
from vo2kit.simulate._simulation import random_rotation

SITES = st.sampled_from([["wrist"], ["chest"], ["foot", "wrist"], ["thigh", "waist", "wrist"]])


@pytest.fixture(scope="module")
def run():
    """Ten chunks of a simulated treadmill test at 50 Hz: standing for two, running from the 7th."""
    signals = simulate.treadmill(stages=0, fs_hz=50).recording.of_kind("acc")
    return {signal.site: signal.values[:5000] for signal in signals[:2]}


@settings(max_examples=25)
@given(SITES, st.sampled_from([19.8, 20, 25, 32, 98.7654]), st.data())
def test_the_network_matches_its_twin(sites, fs_hz, data):
    noise = arrays(st.integers(0, 7000), columns=[3], offset=0.7, faults=(np.nan, np.inf))
    acc_g = {site: data.draw(noise) for site in sites}
    assert_parity("motion.activity_probabilities", acc_g, fs_hz=fs_hz, wide=1e-4, narrow=1e-4)


def test_the_network_matches_its_twin_on_real_people(real_data):
    data = np.load(real_data / "activity/dsads/p1.npz")
    rows = np.arange(len(data["label"])) % 7500 < 1000
    acc_g = {"wrist": data["acc_wrist_l"][rows], "chest": data["acc_chest"][rows]}
    assert_parity("motion.activity_probabilities", acc_g, fs_hz=25, narrow=1e-3)


def test_the_network_matches_pytorch(run):
    torch = pytest.importorskip("torch")
    from activity_network import Network

    # Quieter and quieter, so that the answers are not all certain.
    fading = np.geomspace(1, 0.01, 5000)[:, None]
    acc_g = {site: (x[::-1] - x.mean(axis=0)) * fading + [0, 0, 1] for site, x in run.items()}
    parts = [_network.describe(_network.chunks(acc_g[s], 50)) for s in ("lower_back", "tibia")]
    inputs = (torch.tensor(np.concatenate(part)).float() for part in zip(*parts, strict=True))
    present = torch.tensor([[False, True, True]] * 10)
    expected = Network.with_weights(_network.shipped())(*inputs, present).softmax(dim=1).detach()
    found = motion.activity_probabilities(acc_g, fs_hz=50)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_the_shipped_weights_are_small():
    assert Path(_network.__file__).with_name("activity_network.npz").stat().st_size < 300_000


def test_turning_or_mirroring_a_sensor_changes_nothing(real_data):
    acc_g = np.load(real_data / "exercise/s3_walk.npz")["acc_wrist"].astype(np.float64)
    turned_g = acc_g @ random_rotation(np.random.default_rng(0)) * [1, -1, 1]
    first, second = (
        motion.activity_probabilities({"wrist": x}, fs_hz=256) for x in (acc_g, turned_g)
    )
    np.testing.assert_allclose(first, second, atol=1e-3)


@pytest.mark.parametrize("fs_hz", [20, 256])
def test_it_knows_people_and_a_device_that_it_was_not_trained_on(real_data, fs_hz):
    right = {}
    for bout in activity_bouts.load_exercise(real_data):
        acc_g = dsp.resample(bout.acc_g["wrist"][0], fs_hz=bout.fs_hz, to_hz=fs_hz)
        found = motion.classify_activity({"wrist": acc_g}, fs_hz=fs_hz)
        right.setdefault(bout.kind, []).extend(found == bout.kind)
    assert np.mean([np.mean(hits) for hits in right.values()]) > 0.7


def test_a_sensor_is_left_out_only_where_it_has_a_gap(run):
    tibia_g, back_g = run["tibia"].copy(), run["lower_back"].copy()
    tibia_g[[3600, 4100]], back_g[4499] = np.nan, 0
    labels = motion.classify_activity({"tibia": tibia_g, "lower_back": back_g}, fs_hz=50)
    assert labels[[0, 7, 8, 9]].tolist() == ["rest", "run", "unknown", "run"]


def test_a_sensor_without_any_noise_is_at_rest():
    still_g = np.tile([0, 0, -1.0], (400, 1))
    assert motion.classify_activity({"wrist": still_g}, fs_hz=20).tolist() == ["rest", "rest"]
    assert motion.classify_activity({"wrist": still_g[:199]}, fs_hz=20).tolist() == []


def test_the_thread_count_changes_nothing(run):
    results = []
    for threads in (1, 3):
        vo2kit.set_threads(threads)
        results.append(
            motion.activity_probabilities({"foot": np.tile(run["tibia"], (12, 1))}, fs_hz=50)
        )
    np.testing.assert_array_equal(*results)


def test_bad_input_says_what_to_do(run):
    acc_g = run["tibia"]
    for given_g, fs_hz, advice in [
        (acc_g, 50, "by site"),
        ({"ankle": acc_g}, 50, "choose from wrist"),
        ({"tibia": acc_g, "foot": acc_g}, 50, "Give one of them"),
        ({"tibia": acc_g}, 12.5, "higher rate"),
        ({"tibia": acc_g * 9.81}, 50, "m/s²"),
    ]:
        with pytest.raises(Vo2kitError, match=advice):
            motion.classify_activity(given_g, fs_hz=fs_hz)
