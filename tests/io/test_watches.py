"""The messages of FIT, and the corners of TCX, GPX and Polar's files."""

import subprocess
import sys
from datetime import timedelta, timezone

import numpy as np
import pytest

import device_files as files
import watch_files as watch
from device_files import FIT_START, START, fit, fit_message
from vo2kit import Person, Vo2kitError, _core
from vo2kit.io.profile import session_named

UTC_START = START.replace(tzinfo=timezone.utc)
RECORD = fit_message(20, [(253, "I", FIT_START), (6, "H", 3000)])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("code", "values", "invalid"),
    [
        ("B", [0, 254], 255),
        ("h", [-32_768, -1, 32_766], 32_767),
        ("H", [0, 65_534], 65_535),
        ("i", [-(2**31), 7], 2**31 - 1),
        ("I", [2**32 - 2, 1], 2**32 - 1),
        ("f", [-1.5, 2**100], np.nan),
    ],
)
def test_each_base_type_decodes_to_its_ends(order, code, values, invalid):
    arrays = [[invalid, *values], values]
    messages = _core.FitMessages(
        fit(fit_message(99, [(1, "B", 0), (5, code, a)], order=order) for a in arrays), [99]
    )
    np.testing.assert_array_equal(messages.first_values(99, 5), [np.nan, values[0]])
    found, keys = messages.all_values(99, 5)
    places = np.arange(len(values))
    assert (found.tolist(), keys.tolist()) == (values * 2, [*(places + 1), *(places + 256)])


def test_a_days_heart_rate_is_timed_across_the_roll_of_its_16_bits(read):
    times_s = FIT_START + 60 * np.arange(1, 1200)
    messages = [fit_message(55, [(253, "I", FIT_START)])]
    messages += [fit_message(55, [(26, "H", int(t) & 0xFFFF), (27, "B", 70)]) for t in times_s]
    messages.insert(9, fit_message(55, [(26, "H", (FIT_START + 400) & 0xFFFF), (27, "B", 0)]))
    recording = read(fit(messages))
    assert (recording.start, recording.warnings) == (UTC_START + timedelta(minutes=1), ())
    np.testing.assert_allclose(recording.signals[0].times_s(), times_s - times_s[0], atol=1e-6)


def test_a_straps_stored_beats_are_timed_from_their_anchor(read):
    ticks = 3_000_000_000 + 700 * np.arange(25)
    anchor = [(253, "I", FIT_START + 5), (0, "H", 16_384), (9, "I", int(ticks[0])), (6, "B", 80)]
    messages = [fit_message(132, anchor)]
    for eight in ticks[1:].reshape(-1, 8).tolist():
        packed = sum((t & 0xFFF) << 12 * i for i, t in enumerate(eight)).to_bytes(12, "little")
        messages.append(fit_message(132, [(6, "B", [90] * 8), (10, "12s", packed)]))
    data = fit([RECORD]) + fit(messages)
    (hr,) = read(data).of_kind("hr")
    assert hr.values.tolist() == [80] + [90] * 24
    np.testing.assert_allclose(hr.times_s(), 5.5 + (ticks - ticks[0]) / 1024)


@pytest.mark.parametrize(("first", "code", "per_g"), [(5, "f", 1), (5, "f", 1000), (8, "h", 1000)])
def test_acceleration_comes_in_g_at_its_offsets(read, first, code, per_g):
    acc_g = np.tile([0, -1, 1], (25, 1))
    axes = [(first + i, code, (per_g * axis).tolist()) for i, axis in enumerate(acc_g.T)]
    timing = [(0, "H", 500), (1, "H", list(range(0, 1000, 40)))]
    messages = [fit_message(165, [(253, "I", FIT_START + t), *timing, *axes]) for t in range(3)]
    (acc,) = read(fit([RECORD, *messages])).of_kind("acc")
    assert (acc.values.tolist(), acc.start_s, acc.fs_hz) == ([[0, -1, 1]] * 75, 0.5, 25)


def test_timed_intervals_keep_their_gaps(read):
    fields = [(0, "H", 0), (1, "H", [500, 500, 0xFFFF])]
    seconds = [*range(40), *range(100, 140)]
    (rr,) = read(
        fit(fit_message(290, [(253, "I", FIT_START + t), *fields]) for t in seconds)
    ).signals
    assert (len(rr.values), np.diff(rr.times_s()).max()) == (160, 60.5)


def test_the_owner_and_the_watchs_own_estimate_are_read(read):
    user = fit_message(3, [(1, "B", 0), (3, "B", 165), (4, "H", 544), (8, "B", 0)])
    metrics = fit_message(79, [(0, "H", 14_629), (1, "B", 47), (6, "B", 170)])
    recording = read(fit([user, metrics, fit_message(7, [(1, "B", 188)]), RECORD]))
    assert recording.person == Person(47, "female", 54.4, 1.65, 188, hr_from_settings=True)
    assert (recording.device_vo2max_ml_kg_min, read(fit([RECORD])).person) == (50, None)


def test_a_watch_that_counts_from_its_start_is_dated_by_its_local_time(read):
    records = [fit_message(20, [(253, "I", 1000 + t), (3, "B", 99)]) for t in range(9)]
    assert read(fit(records)).start is None
    end = fit_message(34, [(253, "I", 1010), (5, "I", FIT_START + 10)])
    assert read(fit([*records, end])).start == START


@pytest.mark.parametrize("strays", [[0], [30], [59], [0, 1], range(20, 27)], ids=str)
@pytest.mark.parametrize("by_s", [-FIT_START + 99, -7 * watch.DAY_S, 10**8])
def test_a_stray_fit_time_costs_only_its_record(read, strays, by_s):
    times_s = [FIT_START + t + by_s * (t in strays) for t in range(60)]
    recording = read(fit(fit_message(20, [(253, "I", t), (3, "B", 99)]) for t in times_s))
    assert len(recording.signals[0].values) == 60 - len(strays)
    assert abs(recording.start - UTC_START) <= timedelta(seconds=2)
    assert [warning.code for warning in recording.warnings] == ["clock"]


def test_a_clock_that_wavers_by_a_second_costs_nothing(read):
    times_s = [0, 1, 3, 2, 4, 5]
    recording = read(
        fit(fit_message(20, [(253, "I", FIT_START + t), (3, "B", 9 + 90)]) for t in times_s)
    )
    assert (recording.signals[0].times_s().tolist(), recording.warnings) == ([0, 1, 3, 3, 4, 5], ())


@pytest.mark.parametrize("stray", ["0001-01-01T00:00:00Z", "1970-01-01T00:00:00Z", "noon"])
@pytest.mark.parametrize("at_s", [0, 8, 596])
def test_a_stray_gpx_time_costs_only_its_point(read, stray, at_s):
    recording = read(watch.gpx(watch.gpx_track().replace(watch.moment(at_s), stray)))
    assert len(recording.of_kind("hr")[0].values) == 149
    assert [warning.code for warning in recording.warnings] == ["clock"]
    assert recording.start == UTC_START + timedelta(seconds=4 * (at_s == 0))


def test_a_cut_multisport_file_keeps_its_legs(read):
    ride, run = watch.leg(2)[:-1], watch.leg(1, at_s=600)[:-1]
    sports = [fit_message(12, [(0, "B", sport), (1, "B", 0)]) for sport in (2, 1)]
    recording = read(fit([sports[0], *ride, sports[1], *run])[:-5])
    assert [each.sport for each in recording.split()] == ["cycle", "run"]


@pytest.mark.parametrize(
    ("name", "sport", "indoor"),
    [
        *((name, "run", False) for name in ("Running", "TrailRun", "ULTRARUNNING", "Hardlopen")),
        *((name, "cycle", False) for name in ("Biking", "MountainBikeRide", "road_biking")),
        *((name, "walk", False) for name in ("Hike", "NORDIC_WALKING")),
        *((name, "run", True) for name in ("treadmill_running", "VirtualRun")),
        *((name, "cycle", True) for name in ("INDOOR_CYCLING", "VirtualRide", "Spinning")),
        ("treadmill walking", "walk", True),
        *((name, None, False) for name in ("motorcycling", "Handcycle", "EMountainBikeRide")),
        *((name, None, False) for name in ("wheelchair_push_run", "bike_to_run_transition")),
        *((name, None, False) for name in ("E-Bike Ride", "e_biking", "water running", "Rowing")),
    ],
)
def test_names_of_sports(name, sport, indoor):
    session = session_named(name)
    assert (session.sport, session.indoor, bool(session.activity)) == (sport, indoor, True)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (watch.workout(4, 1, seconds=9), ("run", "treadmill", True)),
        (watch.workout(2, 58, seconds=9), ("cycle", "virtual cycling", True)),
        (watch.workout(2, 47, seconds=9), (None, "e-bike riding", False)),
        (watch.workout(2, seconds=9, more=[(118, "B", 80)]), (None, "e-bike riding", False)),
        (watch.workout(200, seconds=9), (None, "sport 200 of the fit profile", False)),
        (watch.workout(0, seconds=9), (None, None, False)),
        (watch.gpx(watch.gpx_track("9"), creator="StravaGPX"), ("run", "running", False)),
        (watch.gpx(watch.gpx_track("7"), creator="StravaGPX"), (None, "strava type 7", False)),
        (watch.gpx(watch.gpx_track("1")), (None, None, False)),
        (watch.tcx(watch.tcx_activity("Other")), (None, None, False)),
        (
            watch.tcx(watch.tcx_activity(more="<Creator><Name>Forerunner</Name></Creator>")),
            ("run", "running", True),
        ),
        (
            watch.tcx(
                watch.tcx_activity(
                    "Other",
                    more="<Training><Plan><Name>Indoor rowing</Name></Plan></Training>"
                    "<Creator><Name>Polar M430</Name></Creator>",
                )
            ),
            (None, "indoor rowing", True),
        ),
        (files.polar_flow().replace(b"RUNNING", b"SKATING"), (None, "skating", False)),
        (files.hrm("SMode=10010010", rows=[(120, 300, 200)]), ("cycle", "cycling", False)),
    ],
    ids=range(14),
)
def test_each_format_tells_its_sport(read, content, expected):
    recording = read(content)
    assert (recording.sport, recording.activity, recording.indoor) == expected


@pytest.mark.parametrize(
    ("content", "cadence"),
    [
        (watch.workout(seconds=9, cadence=80, more=[(53, "B", 64)]), 80.5),
        (watch.gpx(watch.gpx_track(more="<g:cad>80</g:cad>")), 80),
        (watch.tcx(watch.tcx_activity()), 80),
        (files.hrm(rows=[(120, 108, 80, 200)]), 80),
        ("time_s,hr,Cadence (spm)\n0,99,160\n1,99,160\n", 160),
    ],
    ids=range(5),
)
def test_cadence_is_read(read, content, cadence):
    assert set(read(content).of_kind("cadence")[0].values) == {cadence}


def test_a_value_that_only_some_points_have_keeps_their_times(read):
    (hr,) = read(watch.gpx(watch.gpx_track(hr_every_s=20))).of_kind("hr")
    assert hr.times_s().tolist() == list(range(0, 600, 20))


def test_tracks_are_one_activity_across_a_pause_but_not_across_a_day(read):
    tracks = [watch.gpx_track(at_s=at_s) for at_s in (watch.DAY_S, 0, 900)]
    assert [each.duration_s for each in read(watch.gpx(*tracks)).split()] == [1496, 600]


@pytest.mark.parametrize(("noise_m", "step_s"), [(0, 1), (1.5, 1), (3, 1), (2, 4)])
def test_noisy_positions_add_no_speed(read, noise_m, step_s):
    (speed,) = read(watch.gpx(watch.gpx_track(step_s=step_s, noise_m=noise_m))).of_kind("speed")
    assert speed.values.mean() == pytest.approx(3, rel=0.025 if noise_m else 1e-3)


def test_a_prefix_that_was_never_declared_costs_nothing(read):
    recording = read(watch.gpx(watch.gpx_track()).replace(b' xmlns:g="g"', b""))
    assert (len(recording.of_kind("hr")[0].values), recording.warnings) == (150, ())


def test_polars_files_tell_of_their_owner_and_of_a_clock_that_is_lost(read):
    names, cells = b"Duration,Height (ft in),Weight (lbs),HR max\n", b"00:00:20,5 11,165.0,190\n"
    flow = files.polar_flow().replace(b"Duration\n", names).replace(b"00:00:20\n", cells)
    person = read(flow).person
    assert (person.height_m, person.mass_kg, person.hr_max_bpm) == pytest.approx(
        (1.8034, 74.843, 190), abs=1e-3
    )
    for content in (flow.replace(b"09-03-2024", b"today"), files.hrm().replace(b"0309", b"")):
        assert [warning.code for warning in read(content).warnings] == ["clock"]
    late = files.hrm("SMode=000000000\nStartDelay=500", 238, [812, 790])
    assert read(late).start == START + timedelta(seconds=0.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xml version="1.0"?><pwx xmlns="x">' + "<sample><hr>99</hr></sample>" * 30_000, "PWX"),
        ("<!-- gpx --><sml><DeviceLog>" + "<Sample/>" * 99_000, "Suunto"),
        ('{"DeviceLog": {"Samples": [' + '{"HR": 2},' * 90_000, "Suunto"),
        ('[{"dateTime": "01/02/24 00:00:01", "value": {"bpm": 60}}]', "Fitbit"),
        ("<!DOCTYPE html><html><body>Log in", "web page"),
        ("<survey><a>" + "<b>1</b>" * 99_000, "XML of a kind"),
        ("aB" * 400_000, "No column"),
        (fit([fit_message(0, [(0, "B", 6)]), RECORD]), "course"),
        (fit(watch.leg(5, 17)[-1:]), "swimming, and no samples"),
    ],
    ids=range(9),
)
def test_a_format_that_is_not_read_is_named(read, content, message):
    with pytest.raises(Vo2kitError, match=message):
        read(content)


def test_a_fit_run_is_estimated_without_the_slow_imports(tmp_path):
    (tmp_path / "run.fit").write_bytes(fit(watch.leg(altitude=lambda t: t / 30)))
    script = (
        "import sys, vo2kit; (run,) = vo2kit.read_all(sys.argv[1], on_skip=print); "
        "vo2kit.estimate(run, vo2kit.Person(35, 'male', 75, 1.8)); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / "run.fit"]).split()
    assert b"vo2kit.io.formats.fit" in loaded
    assert not {b"polars", b"lxml", b"numpy.ma", b"zipfile"}.intersection(loaded)
