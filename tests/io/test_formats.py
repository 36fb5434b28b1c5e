"""Each format's corners, on files written from its description."""

import gzip
from datetime import timedelta, timezone

import fitdecode
import numpy as np
import pytest

import device_files as files
import sensor_files as sensors
import vo2kit
from device_files import FIT_START, START, fit, fit_message, motion_g
from vo2kit import Vo2kitError

UTC_START = START.replace(tzinfo=timezone.utc)
TWO_HOURS = timedelta(hours=2)


def only(recording, kind):
    (signal,) = recording.of_kind(kind)
    return signal


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzipped"])
@pytest.mark.parametrize(
    ("content", "name", "rate_hz", "site", "start"),
    [
        (sensors.cwa(0x30), "axivity_cwa", 99, "thigh", START),
        (sensors.cwa(0x32), "axivity_cwa", 99, "thigh", START),
        (sensors.cwa(0x62), "axivity_cwa", 99, "thigh", START),
        (sensors.geneactiv(), "geneactiv_bin", 100, "wrist", UTC_START - TWO_HOURS),
        (files.edf(), "edf", 25, None, START),
        (files.actilife(), "actilife_csv", 30, None, START),
        (
            files.actilife(files.lines(motion_g(9)), "09.03.2024", "dd.MM.yyyy"),
            "actilife_csv",
            30,
            None,
            START,
        ),
        (files.polar_logger(), "polar_sensor_logger", 50, None, START),
        (files.shimmer(), "shimmer", 50, None, UTC_START),
        (files.empatica_files()["ACC.csv"].encode(), "empatica_e4", 32, "wrist", UTC_START),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_acceleration_comes_back_in_g(read, pack, content, name, rate_hz, site, start):
    recording = read(pack(content))
    acc = only(recording, "acc")
    assert (recording.format, recording.warnings, acc.site) == (name, (), site)
    assert abs(recording.start - start) < timedelta(milliseconds=1)
    assert acc.values.dtype == np.float32
    assert acc.fs_hz == pytest.approx(rate_hz, rel=1e-3)
    np.testing.assert_allclose(acc.values, motion_g(len(acc.values)), atol=1e-6)


def test_actilife_zeros_are_missing_and_epochs_are_counts(read):
    acc = only(read(files.actilife("0,0,1\n0,0,0\n0,0,1\n")), "acc")
    assert np.isnan(acc.values[:, 0]).tolist() == [False, True, False]
    counts = only(
        read(files.actilife("Axis1,Axis2,Axis3,Steps\n1,2,3,4\n0,0,0,0\n", epoch="00:01:00")),
        "counts",
    )
    assert (counts.values.tolist(), counts.fs_hz) == ([[2, 1, 3], [0, 0, 0]], 1 / 60)


@pytest.mark.parametrize(
    "options", [{}, {"order": ">"}, {"developer": b"\1\2\3"}, {"local": 13}], ids=str
)
@pytest.mark.parametrize(
    "fields",
    [
        [(6, "H", 2500), (2, "H", 3000)],
        [(6, "H", 0xFFFF), (73, "I", 2500), (2, "H", 0xFFFF), (78, "I", 3000)],
        [(8, "3s", bytes([250, 0x70, 0x12])), (2, "H", 3000)],
    ],
    ids=["plain", "enhanced", "packed"],
)
def test_fit_speed_in_each_form(read, fields, options):
    records = [
        [(253, "I", FIT_START + t), (3, "B", hr), (7, "H", 0), *fields]
        for t, hr in ((0, 99), (1, 255), (7, 101))
    ]
    recording = read(fit(fit_message(20, record, **options) for record in records))
    assert (recording.start, recording.warnings) == (UTC_START, ())
    found = {s.kind: s.values.tolist() for s in recording.signals}
    assert found == {"hr": [99, 101], "speed": [2.5] * 3, "altitude": [100] * 3, "power": [0] * 3}
    assert only(recording, "hr").times_s().tolist() == [0, 7]


def test_fit_short_timestamps_roll_over_as_fitdecode_reads_them(read):
    messages = [fit_message(20, [(253, "I", FIT_START), (3, "B", 90)])]
    messages += [
        fit_message(20, [(3, "B", 90)], local=2, short_time=FIT_START + t)
        for t in range(13, 99, 13)
    ]
    theirs = [
        m.get_raw_value("timestamp")
        for m in fitdecode.FitReader(fit(messages))
        if m.frame_type == 4
    ]
    assert (only(read(fit(messages)), "hr").times_s() + FIT_START).tolist() == theirs


def test_fit_intervals_follow_the_records_across_a_dropout(read):
    messages = []
    for t in range(200):
        messages.append(fit_message(20, [(253, "I", FIT_START + t), (3, "B", 120)]))
        messages += [] if 60 <= t < 120 else [fit_message(78, [(0, "H", [500, 500, 0xFFFF])])]
    recording = read(fit(messages))
    rr, hr = only(recording, "rr"), only(recording, "hr")
    assert (rr.times_s() - hr.start_s)[[119, 121, -1]] == pytest.approx([59, 120, 199])
    assert [w.code for w in recording.warnings] == ["coverage"]
    assert "70%" in recording.warnings[0].message


def test_chained_fit_files_are_all_read(read):
    recording = read(files.fit_run() + files.fit_run(start=FIT_START + 20))
    assert (len(only(recording, "hr").values), recording.sport, recording.warnings) == (
        40,
        "run",
        (),
    )


def test_a_fit_file_that_was_never_closed_or_has_a_flipped_bit_is_read_with_a_warning(read):
    data = files.fit_run()
    for content, message in (
        (data[:4] + bytes(4) + data[8:-2], "cut short"),
        (data[:-3] + b"\1" + data[-2:], "checksum"),
    ):
        recording = read(content)
        assert len(only(recording, "hr").values) == 20
        assert message in recording.warnings[0].message


@pytest.mark.parametrize(
    ("make", "sport"), [(files.gpx, "run"), (files.tcx, "cycle"), (files.polar_flow, "run")]
)
@pytest.mark.parametrize(
    "save", [bytes, lambda data: b"   \n" + data, lambda data: data.decode().encode("utf-16")]
)
def test_tracks_give_heart_rate_and_speed(read, make, sport, save):
    recording = read(save(make()))
    assert (recording.sport, recording.warnings) == (sport, ())
    assert recording.start.replace(tzinfo=None) == START
    assert only(recording, "hr").values.tolist() == list(range(120, 140))
    assert only(recording, "speed").values == pytest.approx(3, rel=1e-3)


def test_one_time_far_ahead_costs_one_point(read):
    recording = read(files.gpx().replace(b"2024-03-09T07:30:05", b"2044-03-09T07:30:05"))
    assert len(only(recording, "hr").values) == 19
    assert [w.code for w in recording.warnings] == ["clock"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            files.hrm(),
            {"hr": [120, 130], "speed": [3, 3.5], "altitude": [200, 210], "cadence": [80, 82]},
        ),
        (
            files.hrm("SMode=10110011", rows=[(120, 100, 1000, 250)]),
            {"hr": [120], "speed": [4.4704], "altitude": [304.8], "power": [250]},
        ),
        (
            files.hrm("Mode=110", rows=[(120, 108, 20)], version=102),
            {"hr": [120], "speed": [3], "altitude": [200]},
        ),
        (files.hrm("SMode=000000000", 238, [812, 255, 790]), {"rr": [812, 255, 790]}),
    ],
    ids=["metric", "imperial", "old", "intervals"],
)
def test_hrm_columns_follow_its_mode(read, content, expected):
    recording = read(content)
    assert {s.kind: s.values.tolist() for s in recording.signals} == {
        k: pytest.approx(v) for k, v in expected.items()
    }
    assert recording.start == START


def test_a_discontinuous_edf_keeps_its_gaps(read):
    ecg = only(read(files.edf((0, 1, 30.5), "EDF+D")), "ecg")
    assert ecg.values.tolist() == list(range(300))
    assert ecg.times_s()[[199, 200]] == pytest.approx([1.99, 30.5])


@pytest.mark.parametrize("records", [-1, 0, 99])
def test_an_unfinished_edf_is_read_with_a_warning(read, records):
    recording = read(files.edf(records=records).replace(b"X X X X  ", b"M\xfcller\0\0\0"))
    assert (len(only(recording, "ecg").values), recording.warnings[0].code) == (300, "damaged_file")


@pytest.mark.parametrize("start", [f"{files.START_UNIX_S}.000000", "2024-03-09 07:30:00"])
def test_an_empatica_session_reads_as_a_folder_or_a_zip(read, tmp_path, start):
    (folder := tmp_path / "session").mkdir()
    for name, content in files.empatica_files(start).items():
        (folder / name).write_text(content)
    nested = {f"A01/{name}": content for name, content in files.empatica_files(start).items()}
    for recording in (
        vo2kit.read(folder),
        read(files.zipped(nested | {"__MACOSX/A01/._HR.csv": "x"})),
    ):
        assert [(s.kind, s.start_s) for s in recording.signals] == [
            ("acc", 0),
            ("ppg", 0),
            ("hr", 1),
            ("rr", pytest.approx(0.15)),
        ]
        assert (only(recording, "rr").values.tolist(), recording.start) == ([750, 800], UTC_START)


def test_opensignals_finds_the_ecg_among_its_sensors(read):
    (ecg,) = read(files.opensignals()).signals
    assert (ecg.kind, ecg.fs_hz, ecg.values[0]) == ("ecg", 100, 500)


def test_a_zip_of_one_recording_is_that_recording(read):
    assert read(files.zipped({"run.fit": files.fit_run()})).format == "fit"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (files.zipped({"a.fit": b"", "b.fit": b""}), "a.fit, b.fit"),
        (files.zipped({"[Content_Types].xml": b""}), "Excel"),
        (np.random.default_rng(0).bytes(500), "not a text file"),
        (files.gpx().replace(b"time>", b"name>"), "route"),
        (files.hrm(interval=204), "no samples"),
        (
            files.edf().replace(b"ECG II", b"EEG Fz").replace(b"Accelerometer", b"Gyro         "),
            "EEG Fz",
        ),
    ],
    ids=range(6),
)
def test_what_is_no_recording_is_named(read, content, message):
    with pytest.raises(Vo2kitError, match=message):
        read(content)
