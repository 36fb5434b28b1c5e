"""The corners of gt3x, cwa and GENEActiv, on files written from their descriptions."""

import struct
from datetime import timedelta, timezone

import numpy as np
import pytest

import sensor_files as sensors
from device_files import START, motion_g
from sensor_files import gt3x, gt3x_log, gt3x_record
from vo2kit import Vo2kitError
from vo2kit.io import blocks, limits, source, strays

UTC_START = START.replace(tzinfo=timezone.utc)
TWO_HOURS = timedelta(hours=2)
SLEEP, WAKE = b"\x08", b"\x09"


def only(recording, kind):
    (signal,) = recording.of_kind(kind)
    return signal


def codes(recording):
    return [warning.code for warning in recording.warnings]


def seconds_log(*seconds):
    """Records of acceleration alone."""
    counts = 256 * motion_g(30 * len(seconds)).reshape(-1, 30, 3)
    return gt3x_log([]) + sensors.gt3x_seconds(seconds, counts)


@pytest.mark.parametrize(("packed", "rate_hz"), [(False, 30), (True, 30), (True, 35)])
def test_gt3x_keeps_a_gap_that_is_not_marked_as_sleep(read, packed, rate_hz):
    recording = read(gt3x(gt3x_log([0, 1, 86_400], rate_hz, packed=packed), rate_hz))
    acc = only(recording, "acc")
    np.testing.assert_array_equal(acc.values, motion_g(3 * rate_hz))
    assert acc.times_s()[[1, 2 * rate_hz]] == pytest.approx([1 / rate_hz, 86_400])
    assert (recording.start, recording.warnings) == (UTC_START - TWO_HOURS, ())
    assert only(recording, "hr").values.tolist() == [70] * 3


def test_gt3x_records_of_every_size_and_packing_are_read_or_counted(read):
    short = (motion_g(12) * 256).astype("<i2").tobytes()
    log = gt3x_log([0, 1, 2]) + gt3x_record(26, 3, short)
    log += gt3x_log([4], packed=True) + gt3x_record(26, 5, b"abc") + gt3x_log([6])
    recording = read(gt3x(log))
    acc = only(recording, "acc")
    np.testing.assert_array_equal(acc.values, np.vstack([motion_g(n) for n in (90, 12, 30, 30)]))
    assert acc.times_s()[[101, 102, 132]] == pytest.approx([3 + 11 / 30, 4, 6])
    assert "1 of its records" in recording.warnings[0].message


@pytest.mark.parametrize("count", [60, 61])
def test_an_old_gt3x_takes_its_scale_from_the_serial_number(read, count):
    recording = read(sensors.old_gt3x(count))
    np.testing.assert_allclose(only(recording, "acc").values, motion_g(count), atol=0.002)
    assert (recording.start, recording.duration_s, codes(recording)) == (START, count / 30, [])


def test_a_cwa_block_with_a_wrong_checksum_leaves_a_gap(read):
    data = bytearray(sensors.cwa())
    data[1024 + 2 * 512 + 99] ^= 1
    recording = read(bytes(data))
    acc = only(recording, "acc")
    assert "1 of its blocks" in recording.warnings[0].message
    assert acc.times_s()[[239, 240]] == pytest.approx(np.array([239, 360]) / 99, abs=0.002)


@pytest.mark.parametrize(
    ("events", "still_s"),
    [
        ([(2, SLEEP), (50, WAKE)], (2, 50)),
        ([(3, SLEEP), (49, WAKE)], (2, 50)),
        ([(2, SLEEP), (20, WAKE)], (2, 20)),
        ([(30, SLEEP), (50, WAKE)], (30, 50)),
        ([(2, SLEEP), (10**8, WAKE)], (2, 50)),
        ([(2, SLEEP), (40, b"\5\1\1")], (2, 40)),
        ([(2, SLEEP)], (0, 0)),
        ([(50, WAKE)], (0, 0)),
    ],
    ids=range(8),
)
def test_idle_sleep_is_stillness_and_other_gaps_stay_gaps(read, events, still_s):
    between = b"".join(gt3x_record(3, *event) for event in events)
    recording = read(gt3x(seconds_log(0, 1) + between + seconds_log(50)[-189:]))
    acc, still = only(recording, "acc"), range(*still_s)
    held_g = np.tile(motion_g(60)[-1], (30 * len(still), 1))
    np.testing.assert_array_equal(acc.values, np.vstack([motion_g(60), held_g, motion_g(30)]))
    assert acc.times_s()[::30] == pytest.approx([0, 1, *still, 50])
    assert (acc.time_s is None, codes(recording)) == (still_s == (2, 50), [])


def test_sleep_past_the_limit_stays_a_gap(read, monkeypatch):
    monkeypatch.setattr(limits, "HELD_SAMPLES", 3000)
    log = seconds_log(0)
    for first, end in ((1, 9000), (9001, 9011)):
        log += gt3x_record(3, first, SLEEP) + gt3x_record(3, end, WAKE) + seconds_log(end)
    recording = read(gt3x(log))
    assert only(recording, "acc").times_s()[::30] == pytest.approx([0, *range(9000, 9012)])
    assert codes(recording) == ["coverage"]


@pytest.mark.parametrize(
    ("kind", "payload", "start"),
    [
        (21, struct.pack("<HHi", 1, 40, -18_000), UTC_START),
        (6, b'{"MetadataType": "LocalTimeLog", "UsedUtc": true}', UTC_START),
        (6, rb'{"JSON":"{\"UsedUtc\":true}"}', UTC_START),
        (21, struct.pack("<HHi", 1, 40, 0), UTC_START - TWO_HOURS),
        (6, b'{"UsedUtc": false, "Parsed": true}', UTC_START - TWO_HOURS),
    ],
    ids=range(5),
)
def test_a_gt3x_says_whether_its_times_are_utc(read, kind, payload, start):
    assert read(gt3x(gt3x_record(kind, 0, payload) + gt3x_log())).start == start


def test_raw_counts_take_the_files_calibration(read):
    np.testing.assert_allclose(only(read(sensors.agdc()), "acc").values, motion_g(64), atol=1e-6)
    as_stored = only(read(sensors.agdc(isCalibrated=True)), "acc").values
    np.testing.assert_array_equal(as_stored[:, 0], motion_g(64)[:, 0] + 37 / 256)
    # With 256 counts in place of 250 across x and y, each loses 1/250 - 1/256 of the other's.
    skewed = only(read(sensors.agdc(sensitivityXY_32=600)), "acc").values
    lost_g = motion_g(64)[:, [1, 0, 2]] * [320, 256, 0] * (1 / 250 - 1 / 256)
    np.testing.assert_allclose(skewed, motion_g(64) - lost_g, atol=1e-6)


@pytest.mark.parametrize(
    "changes", [{"calibrationMethod": 3}, {"sensitivityXX_32": 0}, {"offsetY_32": "a"}], ids=str
)
def test_raw_counts_without_a_sound_calibration_are_refused(read, changes):
    with pytest.raises(Vo2kitError, match="raw counts"):
        read(sensors.agdc(**changes))


@pytest.mark.parametrize(
    ("serial", "firmware", "turned"),
    [("MOS2", "1.6.0", True), ("MOS2", "1.7.0", False), ("TAS1", "1.6.0", False)],
)
def test_one_firmwares_turned_axes_are_turned_back(read, serial, firmware, turned):
    info = {"Serial Number": serial, "Firmware": firmware}
    x, y, z = motion_g(180).T
    values = only(read(gt3x(gt3x_log(packed=True), info=info)), "acc").values
    np.testing.assert_array_equal(values.T, [y, -x, z] if turned else [x, y, z])


def test_zeros_in_a_gt3x_are_missing(read):
    acc = only(read(gt3x(seconds_log(0) + gt3x_record(26, 1, bytes(180)) + seconds_log(2))), "acc")
    assert acc.times_s()[::30].tolist() == [0, 2]


def test_bluetooth_records_give_rates_and_intervals(read):
    payloads = [
        struct.pack("<BBH", 0x16, 60, 1024),
        struct.pack("<BHHHH", 0x19, 120, 999, 512, 512),
        struct.pack("<BBH", 0x14, 99, 700),
        struct.pack("<BB", 0, 61),
        b"\x11",
    ]
    log = seconds_log(0) + b"".join(gt3x_record(14, t, p) for t, p in enumerate(payloads))
    recording = read(gt3x(log))
    hr, rr = only(recording, "hr"), only(recording, "rr")
    assert (hr.values.tolist(), (hr.times_s() - hr.start_s).tolist()) == ([60, 120, 61], [0, 1, 3])
    assert (rr.values.tolist(), np.diff(rr.times_s()).tolist()) == ([1000, 500, 500], [0.5, 0.5])


@pytest.mark.parametrize("with_previous", [True, False])
def test_ant_records_give_each_interval_once(read, with_previous):
    log = b""
    for beat in (*range(200, 280), *range(290, 300)):
        previous, latest = ((5 + 1024 * b) % 65_536 for b in (beat - 1, beat))
        message = struct.pack("<BHH", beat % 256, previous * with_previous, latest)
        log += gt3x_record(11, beat, 4 * message)
    rr = only(read(gt3x(log)), "rr")
    assert rr.values.tolist() == [1000] * (90 if with_previous else 88)
    assert np.diff(rr.times_s()).max() == (11 if with_previous else 12)


@pytest.mark.parametrize("wild", [[0], [39], [7], [20, 21, 22, 23, 24]], ids=str)
@pytest.mark.parametrize("by_s", [86_400, -(10**9)])
def test_a_stray_gt3x_record_costs_its_own_second(read, wild, by_s):
    seconds, good = np.arange(40), np.delete(np.arange(40), wild)
    seconds[wild] += by_s
    recording = read(gt3x(seconds_log(*seconds)))
    acc = only(recording, "acc")
    np.testing.assert_array_equal(acc.values, motion_g(1200).reshape(40, -1)[good].reshape(-1, 3))
    assert acc.times_s()[::30] == pytest.approx(good - good[0])
    assert codes(recording) == ["clock"]
    assert recording.start == UTC_START - TWO_HOURS + timedelta(seconds=int(good[0]))


def test_damage_to_any_byte_of_a_gt3x_record_costs_no_more_than_two(read):
    log = seconds_log(*range(8))
    for at in (*range(-5 * 189, -5 * 189 + 10), -4 * 189 - 1):
        recording = read(gt3x(log[:at] + bytes([log[at] ^ 0x44]) + log[at + 1 :]))
        assert len(only(recording, "acc").values) == (180 if at == -5 * 189 else 210)
        assert "of its records are damaged" in recording.warnings[0].message


STAMPS = {
    "ahead": lambda n, t: t + 18_000 * (n == 7),
    "behind": lambda n, t: t - 3e8 * (n in (7, 8)),
    "last": lambda n, t: t + 3e8 * (n == 19),
    "first": lambda n, t: t - 3e8 * (n == 0),
    "set back": lambda n, t: t - 5 * (n >= 12),
    "reset": lambda n, t: t - 3e8 * (n >= 12),
}


@pytest.mark.parametrize("fault", [*STAMPS, "unknown"])
def test_a_cwa_block_with_a_bad_time_is_timed_by_its_neighbours(read, fault):
    stamp = STAMPS.get(fault, lambda n, t: None if n in (0, 7) else t)
    recording = read(sensors.cwa(blocks=20, stamp=stamp))
    acc = only(recording, "acc")
    np.testing.assert_array_equal(acc.values, motion_g(2400))
    assert acc.times_s() == pytest.approx(np.arange(2400) / 99, abs=0.002)
    assert abs(recording.start - START) < timedelta(milliseconds=2)
    assert codes(recording) == ["clock"]


def test_a_cwa_whose_clock_was_never_set_has_no_date(read):
    recording = read(sensors.cwa(stamp=lambda *_: None))
    assert (recording.start, only(recording, "acc").fs_hz) == (None, 100)
    assert codes(recording) == ["clock"]


def test_the_first_cwa_firmware_writes_its_rate_in_place_of_the_offset(read):
    data = bytearray(sensors.cwa(0x32, blocks=1))
    data[1024 + 24], data[1024 + 26] = 0, 0x4A
    assert only(read(bytes(data)), "acc").fs_hz == 0x4A


@pytest.mark.parametrize(
    ("fault", "lost"),
    [("ahead", [7]), ("behind", [7, 8]), ("last", [19]), ("first", [0]), ("set back", [])],
)
def test_a_geneactiv_page_with_a_bad_time_costs_only_itself(read, fault, lost):
    recording, good = read(sensors.geneactiv(20, STAMPS[fault])), np.delete(np.arange(20), lost)
    acc = only(recording, "acc")
    np.testing.assert_allclose(acc.values, motion_g(6000).reshape(20, -1)[good].reshape(-1, 3))
    assert acc.times_s()[::300] == pytest.approx(3 * (good - good[0]))
    assert codes(recording) == ["clock"]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [(b"03-09 07:30:03", b"02-30 07:30:03", "clock"), (b"FFC", b"FGC", "damaged_file")],
)
def test_a_geneactiv_page_that_cannot_be_read_is_left_out(read, old, new, code):
    recording = read(sensors.geneactiv(3).replace(old, new, 1))
    assert (len(only(recording, "acc").values), codes(recording)) == (600, [code])


@pytest.mark.parametrize(
    "save",
    [
        lambda data: data.replace(b"\r", b""),
        lambda data: data.replace(b"100.0", b"100,0 Hz"),
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_a_geneactiv_file_may_have_been_saved_elsewhere(read, save):
    recording = read(save(sensors.geneactiv()))
    np.testing.assert_allclose(only(recording, "acc").values, motion_g(600))
    assert (recording.duration_s, codes(recording)) == (6, [])


@pytest.mark.parametrize(
    "make",
    [
        lambda: gt3x(gt3x_log(range(500))),
        lambda: sensors.old_gt3x(20_001),
        lambda: sensors.cwa(blocks=150),
        lambda: sensors.geneactiv(25),
    ],
    ids=["gt3x", "old gt3x", "cwa", "geneactiv"],
)
@pytest.mark.parametrize("piece_bytes", [7, 9001])
def test_no_sample_depends_on_where_the_pieces_end(read, monkeypatch, make, piece_bytes):
    content = make()
    whole = read(content)
    monkeypatch.setattr(source, "PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(blocks, "_SEAM_BYTES", 5000)
    in_pieces = read(content)
    assert whole.warnings == in_pieces.warnings == ()
    for a, b in zip(whole.signals, in_pieces.signals, strict=True):
        np.testing.assert_array_equal(a.values, b.values)
        np.testing.assert_array_equal(a.times_s(), b.times_s())


@pytest.mark.parametrize("seed", range(40))
def test_runs_of_gt3x_records_read_as_the_records_do_one_by_one(read, monkeypatch, seed):
    rng, second, log = np.random.default_rng(seed), 0, gt3x_log([])
    for step in rng.choice([1, 0, 9, 4000, -30], 40, p=[0.85, 0.005, 0.1, 0.04, 0.005]).tolist():
        if rng.random() < 0.3:
            log += gt3x_record(3, second + 1, [SLEEP, WAKE, b"\x01"][rng.integers(3)])
        second += step
        counts = rng.integers(1, 300, (rng.choice([30, 20], p=[0.97, 0.03]), 3))
        log += gt3x_record(26, second, counts.astype("<i2").tobytes())
    by_runs = read(gt3x(log))
    monkeypatch.setattr(strays, "runs_in_line", lambda *_: False)
    singly = read(gt3x(log))
    assert (by_runs.start, by_runs.warnings) == (singly.start, singly.warnings)
    np.testing.assert_array_equal(only(by_runs, "acc").values, only(singly, "acc").values)
    np.testing.assert_array_equal(only(by_runs, "acc").times_s(), only(singly, "acc").times_s())
