"""ActiLife, Xsens, Shimmer, OpenSignals, Polar's PPI, EDF, WFDB, agd and Parquet."""

import gzip
import json
from datetime import timedelta, timezone

import edfio
import numpy as np
import pytest

import device_files
import text_files as files
import vo2kit
from device_files import START, START_UNIX_S, lines, motion_g
from vo2kit import Vo2kitError
from vo2kit.io import limits
from vo2kit.summary import summarise

COUNTS = "100,200,300\n" * 6


def codes(recording):
    return [warning.code for warning in recording.warnings]


def firsts(recording):
    return {signal.kind: signal.values[0].tolist() for signal in recording.signals}


@pytest.mark.parametrize(
    ("mode", "row", "expected"),
    [
        (12, "100,200,300", {"counts": [200, 100, 300]}),
        (61, "100,200,300,9,80,0,5,0,0", {"counts": [200, 100, 300]}),
        (14, "100,200,300,70", {"counts": [200, 100, 300], "hr": 70}),
        (15, "100,200,300,9,70", {"counts": [200, 100, 300], "hr": 70}),
        (3, "100,9,70", {"hr": 70}),
        (2, "100,70", {"hr": 70}),
    ],
)
def test_actilifes_mode_says_what_its_columns_are(read, mode, row, expected):
    recording = read(files.actilife(f"{row}\n" * 6, mode))
    assert (firsts(recording), recording.start, recording.duration_s) == (expected, START, 60)
    assert codes(recording) == ["column_not_used"] * ("counts" not in expected)


def test_two_axes_and_steps_are_not_three_axes(read):
    with pytest.raises(Vo2kitError, match="three axes"):
        read(files.actilife(COUNTS, 5))


def test_actilifes_limb_is_the_site_unless_one_is_given(read):
    content = files.actilife(COUNTS, note="Multiple Incline Limb: Waist")
    assert [read(content, site=s).signals[0].site for s in (None, "wrist")] == ["waist", "wrist"]


@pytest.mark.parametrize(
    ("form", "date"),
    [
        ("d. M. yyyy", "9. 3. 2024"),
        ("dd-MMM-yy", "09-Mar-24"),
        ("yy-MM-dd", "24-03-09"),
        ("yyyy. MM. dd.", "2024. 03. 09."),
        ("M/d/yyyy", "2024-03-09"),
    ],
)
def test_actilifes_start_in_any_date_format(read, form, date):
    recording = read(files.actilife(COUNTS, date=date, form=f"date format {form}"))
    assert (recording.start, codes(recording)) == (START, [])


def test_a_start_is_neither_guessed_nor_dropped_in_silence(read):
    heart = f"time,hr\n{START + timedelta(seconds=30)},70\n{START + timedelta(seconds=40)},70\n"
    unread = read(files.actilife(COUNTS, date="09-bře-24", form="date format dd-MMM-yy"), heart)
    assert (codes(unread), unread.of_kind("hr")[0].start_s) == (["clock"], 30)
    with pytest.raises(Vo2kitError, match="--date-order"):
        read(files.actilife(COUNTS, form=""), heart)
    assert read(files.actilife(COUNTS, form=""), date_order="mdy").start == START


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%H:%M:%S", "%m/%d/%Y,%H:%M:%S"])
@pytest.mark.parametrize("named", [True, False])
def test_actilifes_rows_are_in_local_time(read, form, named):
    header = "Date," * ("," in form) + "Time,Activity,Activity (Horizontal),3rd Axis\n"
    rows = "".join(f"{START + timedelta(seconds=s):{form}},100,200,300\n" for s in (0, 10, 20))
    recording = read(files.actilife(header * named + rows), zone="America/New_York")
    assert recording.start == (START + timedelta(hours=5)).replace(tzinfo=timezone.utc)
    assert (firsts(recording), codes(recording)) == ({"counts": [200, 100, 300]}, [])


PACKETS = np.delete(np.arange(60), [30, 31])
UTC = {"Year": 2024, "Month": 3, "Day": 9, "Hour": 7, "Minute": 30, "Second": 0, "Nano": 0}


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (files.xsens("// Sample rate: 100.0Hz\n", {"Counter": (PACKETS - 9) % 2**16}), None),
        (files.xsens("", {"PacketCounter": PACKETS, "SampleTimeFine": 100 * PACKETS}), None),
        (
            files.xsens(
                "// Start Time: Unknown\n// Update Rate: 100.0Hz\n",
                {"PacketCounter": PACKETS, "SampleTimeFine": [""] * 58}
                | {f"UTC_{name}": [value] * 58 for name, value in UTC.items()},
            ),
            START.replace(tzinfo=timezone.utc),
        ),
        (
            files.xsens(
                "sep=,\nDeviceTag:,1\nStartTime: ,2024-03-09_07:30:00_000 CET\n\n",
                {"PacketCounter": range(58), "SampleTimeFine": (PACKETS - 9) * 10**4 % 2**32},
                ", ",
            ),
            START,
        ),
    ],
    ids=["counter", "ticks", "wireless", "dot"],
)
def test_xsens_counters_time_the_samples_across_a_turn_and_a_loss(read, content, start):
    recording = read(content)
    (acc,) = recording.signals
    assert (recording.format, recording.start, codes(recording)) == ("xsens", start, [])
    np.testing.assert_allclose(acc.times_s(), PACKETS / 100, atol=1e-9)
    np.testing.assert_allclose(acc.values, motion_g(58), atol=1e-6)


@pytest.mark.parametrize(
    "names",
    [
        "S1_Timestamp_Unix_CAL S1_PPG_A13_UNCAL",
        "S_PPG_TimestampSync_Unix_CAL S_PPG_Int_Exp_A13_UNCAL",
        "HR_max_Timestamp_Unix_CAL HR_max_PPG_A13_CAL",
        "S1_Timestamp_UNCAL S1_PPG_A13_UNCAL",
    ],
)
def test_a_shimmer_of_any_name(read, names):
    steps = np.arange(200) / 128
    times = (START_UNIX_S + steps) * 1000 if "Unix" in names else (steps - 1) * 32768 % 2**24
    head = (
        '"sep=\t"\n'
        + names.replace(" ", "\t")
        + f"\t\n{'ms' if 'Unix' in names else 'Ticks'}\tno_units\t\n"
    )
    content = head + lines(((t, 2000) for t in times), "\t")
    for columns in ({}, {"ppg": names.split()[1]}):
        recording = read(content, columns=columns)
        assert (recording.format, firsts(recording)) == ("shimmer", {"ppg": 2000})
        assert recording.signals[0].fs_hz == 128


def test_a_shimmers_derived_channels_are_no_waveforms(read):
    names = ["Timestamp_Unix", "PPG_IBI", "ECG_RESP_24BIT", "PPG_A13", "ECG_LL-RA_24BIT", "PPGtoHR"]
    rows = lines((START_UNIX_S * 1000 + 10 * i, 800, 1, 2, 3, 75) for i in range(9))
    content = ",".join(f"S_{name}_CAL" for name in names) + "\nms,ms,mV,mV,mV,BPM\n" + rows
    assert firsts(read(content)) == {"rr": 800, "ppg": 2, "ecg": 3, "hr": 75}


@pytest.mark.parametrize("turn", [16, 2**16])
def test_opensignals_names_what_it_leaves_and_shows_lost_samples(read, turn):
    content = files.opensignals(
        ["XYZ", "ECGBIT", "XYZ", "XYZ"], ["X", "A2", "Y", "Z"], PACKETS % turn
    )
    recording = read(content)
    assert (firsts(recording), codes(recording)) == ({"ecg": 501}, ["column_not_used"])
    np.testing.assert_allclose(recording.signals[0].times_s(), PACKETS / 100)
    assert firsts(read(content, columns={"ecg": "Y"})) == {"ecg": 502}


@pytest.mark.parametrize("clock", ["Phone timestamp", "Phone Data RX timestamp"])
def test_intervals_that_polar_marks_as_spoiled_are_left_out(read, clock):
    marks = ["833;0;1;1", "400;1;1;1", "400;0;0;1", "833;0;0;0"] * 5
    rows = "".join(f"2024-03-09T07:30:{s:02}.000;{mark}\n" for s, mark in enumerate(marks))
    recording = read(f"{clock};PP-interval [ms];blocker;contact;contact\n{rows}")
    assert (recording.signals[0].values.tolist(), codes(recording)) == ([833] * 10, ["coverage"])


ECG = ("ECG", "uV", 7)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (files.edf([ECG], start=""), "clock"),
        (files.edf([ECG], start="01.01.8500.00.00"), "clock"),
        (files.edf([ECG], start=" 9. 3.24 7.30. 0"), "clock"),
        (files.edf([ECG, ("ECG", "uV", 8)]), "column_not_used"),
        (files.edf([ECG, ("Accel X", "mg", 1000)]), "column_not_used"),
        (files.edf([ECG, ("pulse", "uV", 70)]), "column_not_used"),
        (files.edf([ECG, ("Pulse", "", np.arange(-500, 500, 100))]), "column_not_used"),
        (files.edf([ECG, ("Power", "dB", 70)]), "column_not_used"),
        (files.edf([ECG, *((f"Acc {a}", "", 256) for a in "XYZ")]), "column_not_used"),
    ],
    ids=range(9),
)
def test_one_odd_part_of_an_edf_costs_only_itself(read, content, code):
    recording = read(content)
    assert (firsts(recording), recording.duration_s, codes(recording)) == ({"ecg": 7}, 3, [code])
    assert recording.start == (START if content[168:176].endswith(b"24") else None)


@pytest.mark.parametrize("stray", [0, 5, 11])
def test_a_stray_onset_costs_only_its_own_record(read, stray):
    onsets_s = [10**7 if second == stray else second for second in range(12)]
    recording = read(device_files.edf(onsets_s, "EDF+D"))
    assert (len(recording.signals[0].values), codes(recording)) == (275, ["clock"])


def test_an_edf_equals_edfios_reading(tmp_path):
    wave = np.random.default_rng(0).normal(3, 2, 1000)
    signals = [
        edfio.EdfSignal(wave[:100], 10, label="Temp"),
        edfio.EdfSignal(wave, 100, label="V2"),
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, None, "a")]).write(tmp_path / "a.edf")
    (ecg,) = vo2kit.read(tmp_path / "a.edf", columns={"ecg": "V2"}).signals
    np.testing.assert_allclose(ecg.values, edfio.read_edf(tmp_path / "a.edf").signals[1].data, 1e-6)
    assert ecg.fs_hz == 100


@pytest.mark.parametrize(("size", "limit"), [(5 << 30, "4096 MB"), (2 << 30, "samples, the limit")])
def test_a_huge_edf_is_refused_before_it_is_read(tmp_path, monkeypatch, size, limit):
    with (tmp_path / "a.edf").open("wb") as file:
        file.write(files.edf([ECG], records=-1))
        file.truncate(size)
    monkeypatch.setattr("vo2kit.io.source.Source.records", None)
    with pytest.raises(Vo2kitError, match=limit):
        vo2kit.read(tmp_path / "a.edf")


@pytest.mark.parametrize(
    ("form", "bits"), [(16, 16), (61, 16), (160, 16), (80, 8), (212, 12), (24, 24)]
)
def test_wfdb_in_each_format(tmp_path, form, bits):
    # A frame has two samples of ECG and one of something else. The lowest number is no sample.
    frames = np.arange(-49, 50).reshape(33, 3)
    frames[-1, 1] = -(2 ** (bits - 1))
    (tmp_path / "r.dat").write_bytes(b"skip" + files.wfdb_samples(frames.ravel(), form))
    (tmp_path / "r.hea").write_text(
        f"# A note\nr 2 50 33 7:30:00 9/3/2024\nr.dat {form}x2+4 100(-9)/mV 12 0 0 0 0 MLII\n"
        f"r.dat {form}+4 200 12 0 0 0 0 Resp belt\n"
    )
    recording = vo2kit.read(tmp_path / "r.hea")
    (ecg,) = recording.signals
    assert (recording.format, recording.start, codes(recording)) == ("wfdb", START, [])
    assert ecg.fs_hz == 100
    np.testing.assert_allclose(ecg.values, (frames[:, :2].ravel()[:-1] + 9) / 100, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("r 1 250\nother.dat 16 200 12 0 0 0 0 ECG\n", "other.dat, which is not beside it"),
        ("r 1 250\n../r.dat 16 200 12 0 0 0 0 ECG\n", "not beside it"),
        ("r 1 250\nr.dat 311 200 12 0 0 0 0 ECG\n", "format 311"),
        ("r/2 1 250\nr_1 100\nr_2 100\n", "several segments"),
        ("r 1\nr.dat 16\n", "--column ecg="),
    ],
)
def test_a_wfdb_record_that_cannot_be_read_says_why(tmp_path, header, message):
    (tmp_path / "r.dat").write_bytes(bytes(100))
    (path := tmp_path / "inner" / "r.hea").parent.mkdir()
    path.write_text(header)
    with pytest.raises(Vo2kitError, match=message):
        vo2kit.read(path)


def test_an_agd_with_a_stray_time(read):
    recording = read(gzip.compress(files.agd(seconds=[-(10**9), *range(0, 300, 10)])))
    assert firsts(recording) == {"counts": [200, 100, 300], "hr": 70}
    assert (recording.start, recording.duration_s, codes(recording)) == (START, 300, ["clock"])
    assert [signal.site for signal in recording.signals] == ["waist", None]
    with pytest.raises(Vo2kitError, match="fewer than three axes"):
        read(files.agd(["axis1"]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_parquet_with_moments_under_any_name(read, pack):
    recording = read(pack(files.parquet()))
    assert (recording.format, recording.start, recording.signals[0].fs_hz) == ("parquet", START, 50)
    np.testing.assert_array_equal(recording.signals[0].values, motion_g(50))


def test_parquets_rows_are_counted_before_they_are_unpacked(read, monkeypatch):
    monkeypatch.setattr(limits, "SAMPLES", 49)
    monkeypatch.setattr("vo2kit.io.table.frames.read", None)
    with pytest.raises(Vo2kitError, match="the limit"):
        read(files.parquet())


def test_real_exports_agree_with_their_independent_readers(real_data):
    expected = json.loads((real_data / "exports/expected.json").read_text())
    names = [n for n in expected if n.startswith(("acti", "xsens", "wfdb", "parquet"))]
    assert len(names) == 7
    for name in names:
        recording, theirs = vo2kit.read(real_data / "exports" / name), expected[name]["signals"][0]
        (ours,) = summarise(recording)["signals"]
        assert (ours["kind"], ours["n"]) == (theirs["kind"], theirs["n"]), name
        assert ours["mean"] == pytest.approx(theirs["mean"], rel=1e-3), name
        if rate_hz := theirs.get("fs_hz") or 1 / theirs.get("epoch_s", np.inf):
            assert recording.signals[0].fs_hz == rate_hz, name
        if "axis_means" in theirs:
            means = recording.signals[0].values.mean(axis=0)[[1, 0, 2]]
            np.testing.assert_allclose(means, theirs["axis_means"], rtol=1e-5)


def same(a, b):
    assert (a.start, a.sport, codes(a)) == (b.start, b.sport, codes(b))
    for ours, theirs in zip(a.signals, b.signals, strict=True):
        np.testing.assert_array_equal(ours.values, theirs.values)
        np.testing.assert_array_equal(ours.times_s(), theirs.times_s())


@pytest.mark.parametrize("title", ["Visit 2,,\n,,\n", "# Exported: 2024-03-09\n# Source: lab\n"])
def test_a_title_typed_into_a_devices_file_is_passed_over(read, title):
    plain = device_files.actilife()
    same(read(plain.replace(b"Accelerometer X", title.encode() + b"Accelerometer X")), read(plain))
    for name, content in device_files.empatica_files().items():
        if name != "EDA.csv":
            same(read(title + content), read(content))


def test_an_empatica_start_with_an_exponent_is_read_unless_it_was_rounded(read):
    content = device_files.empatica_files()["IBI.csv"]
    start = f"{START_UNIX_S}.000000"
    same(read(content.replace(start, f"{START_UNIX_S:.12E}")), read(content))
    with pytest.raises(Vo2kitError, match="lacks its start"):
        read(content.replace(start, f"{START_UNIX_S:.2E}"))


def test_polar_flows_columns_may_come_in_any_order(read):
    plain = device_files.polar_flow()
    turned = b"".join(b",".join(line.split(b",")[::-1]) + b"\n" for line in plain.splitlines())
    same(read(turned), read(plain))


@pytest.mark.parametrize("mark", ",.")
def test_opensignals_counts_may_have_their_thousands_grouped(read, mark):
    head = device_files.opensignals().decode().partition("EndOfHeader\n")
    rows = [(990 + i, 0, 7, 30_000 + i) for i in range(50) if i != 30]
    grouped = "".join("\t".join(f"{n:,}" for n in row) + "\n" for row in rows).replace(",", mark)
    same(read("".join(head[:2]) + grouped), read("".join(head[:2]) + lines(rows, "\t")))
