"""What a table's columns mean: its clock, its stray times, its speed, and its flags."""

from datetime import timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import device_files as files
import vo2kit
from device_files import START, START_UNIX_S, lines
from vo2kit import Vo2kitError

START_UTC = START.replace(tzinfo=timezone.utc)


def codes(recording):
    return [warning.code for warning in recording.warnings]


def at(seconds, form="%Y-%m-%d %H:%M:%S"):
    return f"{START + timedelta(seconds=seconds):{form}}"


@pytest.mark.parametrize(
    ("name", "clock", "start"),
    [
        ("unix_timestamp_microsec", lambda s: round((START_UNIX_S + s) * 1e6), START_UTC),
        ("timestamp", lambda s: START_UNIX_S + int(s), START_UTC),
        ("", lambda s: at(s, "%Y-%m-%dT%H:%M:%S.%fZ"), START_UTC),
        ("Date,Time", lambda s: at(s, "%Y-%m-%d,%H:%M:%S"), START),
    ],
)
def test_a_clock_beside_elapsed_time_says_when_it_began(read, name, clock, start):
    rows = "".join(f"{clock(i / 50)},{7 + i / 50:.2f},0,0,1\n" for i in range(20, 500))
    recording = read(f"{name},time_s,x,y,z\n{rows}")
    assert (recording.start - start).total_seconds() == pytest.approx(0.4, abs=1e-3)
    assert (recording.signals[0].fs_hz, codes(recording)) == (50, [])


def test_the_clock_wins_over_a_stopwatch_that_paused(read):
    content = "time_s,timestamp,hr\n" + lines((t, at(t + 60 * (t > 1)), 70) for t in range(4))
    assert read(content).signals[0].times_s().tolist() == [0, 1, 62, 63]
    assert read(content, columns={"time": "time_s"}).duration_s == 4
    frame = pd.DataFrame(
        {"time_s": [0, 1], "hr": 70}, index=pd.date_range(START, periods=2, freq="s")
    )
    assert vo2kit.read(frame).start == START


@pytest.mark.parametrize("stamp", [at(0), "Sat 9 March 2024 7:30", "1 709 969 400"])
def test_a_clock_that_cannot_serve_is_named(read, stamp):
    recording = read("time_s,timestamp,hr\n" + lines((t, stamp, 70) for t in range(30)))
    assert (recording.start, codes(recording)) == (None, ["clock"])


@pytest.mark.parametrize("row", [0, 2, 20, 40])
@pytest.mark.parametrize(
    ("clock", "stray", "start"),
    [
        (at, "1970-01-01 00:00:00", START),
        (at, "2106-02-07 06:28:15", START),
        (at, "0000-00-00 00:00:00", START),
        (at, "Invalid date", START),
        (lambda s: at(s, "%d.%m.%Y %H:%M:%S"), "01.01.1970 00:00:00", START),
        (lambda s: START_UNIX_S + s, 0, START_UTC),
        (lambda s: (START_UNIX_S + s) * 1000, -1, START_UTC),
        (lambda s: START_UNIX_S + s, "#VALUE!", START_UTC),
        (lambda s: at(s + 36_000, "%H:%M:%S"), "00:00:00", None),
    ],
    ids=range(9),
)
def test_a_bad_time_costs_only_its_own_row(read, clock, stray, start, row):
    rows = [f"{clock(s)},{100 + s}\n" for s in range(40)]
    rows.insert(row, f"{stray},60\n")
    recording = read("time,hr\n" + "".join(rows))
    (hr,) = recording.signals
    assert (hr.values - hr.times_s()).tolist() == [100] * 40
    assert (recording.start, codes(recording)) == (start, ["clock"])


def test_a_stray_first_row_does_not_set_the_season_of_the_zone(read):
    rows = "".join(f"2024-07-01 12:00:{s:02},70\n" for s in range(30))
    recording = read(f"time,hr\n1970-01-01 00:00:00,70\n{rows}", zone="Europe/Prague")
    assert (recording.start.hour, recording.duration_s) == (10, 30)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Pace (min/km)", lambda t: "5:00"),
        ("Pace (min/km)", lambda t: "00:05:00"),
        ("Pace (min/km)", lambda t: "5:00:00"),
        ("pace_min_per_km", lambda t: 5.0),
        ("Pace [/mi]", lambda t: "8'02.8"),
        ("Distance (m)", lambda t: t * 10 / 3),
        ("Distance(mile)", lambda t: t * 10 / 3 / 1609.344),
        ("distance_km,Pace (min/km)", lambda t: "0,5:00"),
        ("Pace (min/km),Speed (km/h)", lambda t: "9:00,12"),
    ],
)
def test_speed_comes_from_a_pace_or_a_distance(read, header, cell):
    recording = read(
        f"Time,HR,{header}\n" + "".join(f"{t},140,{cell(t)}\n" for t in range(0, 60, 2))
    )
    np.testing.assert_allclose(recording.of_kind("speed")[0].values, 10 / 3, rtol=1e-4)
    assert codes(recording) == []


def test_a_pace_of_zero_is_standing_and_dashes_are_none(read):
    (speed,) = read("time,pace (min/km)\n0,0:00\n1,--:--\n2,4:10\n").signals
    assert (speed.values.tolist(), speed.times_s().tolist()) == ([0, 4], [0, 2])
    with pytest.raises(Vo2kitError, match="colon"):
        read("time,pace (min/km)\n" + lines((t, 5 + t / 100) for t in range(60)))


@pytest.mark.parametrize(
    "column", ["Pace", "Pace (/500m)", "Distance", "Distance (m)", "acc_x", "pulse (mV)"]
)
def test_a_column_that_gives_no_signal_is_named(read, column):
    recording = read(f"time,hr,{column}\n" + lines((t, 70, 5 + t % 2) for t in range(30)))
    assert ([s.kind for s in recording.signals], codes(recording)) == (["hr"], ["column_not_used"])
    assert column in recording.warnings[0].message


@pytest.mark.parametrize(
    "head",
    ["Stage_Workout (min),HR\n", "Minutes,HR\n,-\n", "t_min,HR\n---,---\n", "t (min),HR\nmin,-\n"],
)
def test_decimal_minutes_under_a_gyms_header(read, head):
    assert read(head + "0.1,70\n0.2,71\n").signals[0].times_s() == pytest.approx([6, 12])


def test_a_rate_above_the_header_times_the_rows_and_checks_their_times(read):
    title = "Sampling rate: 100 Hz\n"
    assert read(title + "x,y,z\n" + "0,0,1\n" * 9).signals[0].fs_hz == 100
    ticks = title + "timestamp,x,y,z\n" + lines((100 * i, 0, 0, 1) for i in range(9))
    assert codes(read(ticks)) == ["clock"]


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"fs_hz": 50}, "--rate"),
        ({"units": {"acc": "mg"}}, "--unit acc"),
        ({"decimal": "comma"}, "--decimal"),
        ({"date_order": "dmy"}, "--date-order"),
    ],
)
def test_a_flag_that_no_file_takes_is_named(read, options, flag):
    (warning,) = read(files.fit_run(), **options).warnings
    assert (warning.code, flag in warning.message) == ("flag_not_used", True)


def test_a_flag_that_one_file_takes_is_used(read):
    options = {"fs_hz": 50, "units": {"acc": "mg"}, "decimal": "point"}
    assert codes(read(files.fit_run(), "x,y,z\n" + "0,0,1000\n" * 99, **options)) == []


@pytest.mark.parametrize("fs_hz", [25, 100, 500])
def test_a_bare_waveform_is_not_taken_for_intervals(read, fs_hz):
    phase = 2 * np.pi * 1.2 * np.arange(25 * fs_hz) / fs_hz
    noise = np.random.default_rng(0).normal(0, 3, len(phase))
    content = lines((550 + 80 * np.sin(phase) + 25 * np.sin(2 * phase) + noise).astype(int))
    with pytest.raises(Vo2kitError, match="--column ppg=1 --rate"):
        read(content)
    assert read(content, columns={"rr": 1}).signals[0].kind == "rr"


def test_real_intervals_without_a_header_are_not_taken_for_a_waveform(read, real_data):
    for path in sorted((real_data / "daily/mmash").glob("*.npz"))[:4]:
        assert read(lines(np.load(path)["rr_s"][:2000])).signals[0].kind == "rr"
