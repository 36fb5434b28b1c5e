"""Files from real devices, against what independent readers find in them."""

import json

import actfast
import fitdecode
import numpy as np
import pytest

import vo2kit
from vo2kit.summary import summarise


def test_every_file_agrees_with_its_independent_reader(real_data):
    expected = json.loads((real_data / "devices/expected.json").read_text())
    assert len(expected) >= 30
    for name, theirs in expected.items():
        ours = summarise(vo2kit.read(real_data / "devices" / name))
        assert ours["format"] == theirs["format"], name
        # The PPI file is shorter without its blocked intervals.
        slack = 0.03 if name.endswith("PPI.txt") else 0.02
        assert ours["duration_s"] == pytest.approx(theirs["duration_s"], rel=slack), name
        signals = {signal["kind"]: signal for signal in ours["signals"]}
        if name.endswith("PPI.txt"):
            # The other reader keeps the intervals that the sensor marks as blocked.
            rows = np.loadtxt(
                real_data / "devices" / name, delimiter=";", skiprows=1, usecols=(1, 3)
            )
            rr_ms = rows[rows[:, 1] == 0, 0]
            theirs["signals"] = {"rr": {"n": len(rr_ms), "mean": rr_ms.mean()}}
        for kind, figures in theirs["signals"].items():
            assert signals[kind]["n"] == figures["n"], name
            assert signals[kind]["mean"] == pytest.approx(
                figures.get("mean", signals[kind]["mean"]), rel=1e-3
            ), name


@pytest.mark.parametrize(
    "name",
    ["axivity_cwa/ax3_ggirread.cwa", "axivity_cwa/ax6_ggirread.cwa", "geneactiv_bin/skdh.bin"],
)
def test_each_sample_equals_actfasts(real_data, name):
    theirs = actfast.read(real_data / "devices" / name)["timeseries"]["high_frequency"]
    (acc,) = vo2kit.read(real_data / "devices" / name).signals
    np.testing.assert_allclose(acc.values, theirs["acceleration"], atol=1e-6)
    np.testing.assert_allclose(
        acc.times_s(), (theirs["datetime"] - theirs["datetime"][0]) / 1e9, atol=0.03
    )


def test_each_fit_record_equals_fitdecodes(real_data):
    path = real_data / "devices/fit/fr70_run_compressed.fit"
    records = [m for m in fitdecode.FitReader(path) if m.frame_type == 4 and m.name == "record"]
    theirs = np.array(
        [
            (m.get_raw_value("timestamp"), v)
            for m in records
            if (v := m.get_value("speed", fallback=None)) is not None
        ]
    )
    (speed,) = vo2kit.read(path).of_kind("speed")
    np.testing.assert_allclose(speed.values, theirs[:, 1])
    np.testing.assert_allclose(np.diff(speed.times_s()), np.diff(theirs[:, 0]))


def test_the_gt3x_equals_its_actilife_export(real_data):
    names = ("actigraph_gt3x/link_example.gt3x", "actilife_csv/link_90hz_RAW.csv")
    binary, text = vo2kit.read(*(real_data / "devices" / name for name in names)).signals
    assert binary.start_s == text.start_s == 0
    np.testing.assert_allclose(binary.values[: len(text.values)], text.values, atol=6e-4)


def test_a_shimmer_plot_export_needs_no_flags(real_data):
    (acc,) = vo2kit.read(real_data / "treadmill/sacrum_512hz.csv").signals
    assert acc.typical_hz == pytest.approx(512, rel=0.01)
    assert np.linalg.norm(acc.values.mean(axis=0)) == pytest.approx(1, abs=0.05)


def test_multisport_and_swims_agree_with_fitdecode(real_data):
    expected = json.loads((real_data / "exports/expected.json").read_text())
    for name in (name for name in expected if name.endswith(".fit")):
        whole = summarise(vo2kit.read(real_data / "exports" / name))
        for theirs in expected[name]["signals"]:
            key = theirs["kind"], theirs["n"]
            (ours,) = (s for s in whole["signals"] if (s["kind"], s["n"]) == key)
            assert ours["mean"] == pytest.approx(theirs["mean"], rel=1e-6), name
        legs = [leg["activity"] or "generic" for leg in whole["sessions"] or [whole]]
        assert legs == [session["sport"] for session in expected[name]["sessions"]], name


def test_a_straps_stored_beats_line_up_with_the_watchs_records(real_data):
    path = real_data / "exports/fit_multisport/sample_mulitple_header.fit"
    records, stored = vo2kit.read(path).of_kind("hr")
    both = records.times_s() < stored.end_s
    theirs = np.interp(records.times_s()[both], stored.times_s(), stored.values)
    assert np.median(abs(records.values[both] - theirs)) < 1
