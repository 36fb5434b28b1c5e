"""Bulk exports, written from their layouts."""

import gzip
import json
import zipfile
from datetime import timedelta, timezone

import pytest

import device_files as files
import vo2kit
import watch_files as watch
from device_files import FIT_START, START, fit, fit_message
from vo2kit import Person, Vo2kitError
from vo2kit.io.formats import apple_health
from watch_files import DAY_S, MAN, apple_xml, north, polar

UTC_START = START.replace(tzinfo=timezone.utc)


@pytest.fixture(params=["zip", "folder"])
def export(request, tmp_path):
    """Returns the recordings of an export, and what was said of the rest."""

    def read(contents):
        (path := tmp_path / "export.zip").write_bytes(files.zipped(contents))
        if request.param == "folder":
            with zipfile.ZipFile(path) as archive:
                archive.extractall(path := tmp_path / "unpacked")
        skipped = []
        return list(vo2kit.read_all(path, on_skip=skipped.append)), " ".join(skipped)

    return read


def is_the_plain_run(recording):
    return vo2kit.estimate(recording, MAN).features["mean_cost_ml_kg_min"] == pytest.approx(
        35.6, abs=0.7
    )


def test_garmins_activities_are_found_among_its_logs_of_the_day(export):
    day = [fit_message(0, [(0, "B", 32)]), fit_message(55, [(253, "I", FIT_START), (27, "B", 60)])]
    uploads = {f"{i}.fit": watch.workout(at_s=i * DAY_S, seconds=20) for i in range(20)}
    uploads |= {
        "day.fit": fit(day),
        "weighed.fit": fit([fit_message(3, [(4, "H", 700)]), *watch.leg(at_s=-DAY_S)]),
    }
    user = '{"gender": "FEMALE", "birthDate": "1990-03-09"}'
    body = '[{"height": 168.0, "weight": 61000.0}]'
    found, skipped = export(
        {
            "DI_CONNECT/DI-Connect-Uploaded-Files/UploadedFiles_0-_Part1.zip": files.zipped(
                uploads
            ),
            "DI_CONNECT/DI-Connect-User/user_profile.json": user,
            "DI_CONNECT/DI-Connect-Wellness/7_userBioMetricProfileData.json": body,
            "IT_ORDERS/orders.csv": "time,hr\n0,60\n1,60\n",
        }
    )
    assert len(found) == 21
    assert [r.person for r in found[:2]] == [
        Person(33.9, "female", 70, 1.68),
        Person(34, "female", 61, 1.68),
    ]
    assert "1 of its 22 files hold no recording" in skipped
    assert "3 of its 4 files hold no recording" in skipped


@pytest.mark.parametrize("delimiter", ["; ", "\t"])
def test_stravas_tables_may_have_been_saved_by_a_spreadsheet(export, delimiter):
    tables = {
        "activities.csv": "My rides\n\nActivity Type|Filename\nE-Bike Ride|activities/1.fit\n",
        "profile.csv": "sep=;\nSex|Weight\nMale|75,5\n",
    }
    tables = {name: text.replace("|", delimiter) for name, text in tables.items()}
    (ride,), _ = export(tables | {"activities/1.fit": watch.workout(2)})
    assert (ride.activity, ride.person) == ("e-bike riding", Person(sex="male", mass_kg=75.5))


def test_a_list_of_strava_that_cannot_be_read_is_not_dropped_in_silence(export):
    listed = "Art,Dateiname\nE-Bike-Radfahrt,activities/1.fit\n"
    (ride,), _ = export({"activities.csv": listed, "activities/1.fit": watch.workout(2)})
    assert [warning.code for warning in ride.warnings] == ["sport_assumed"]


def test_stravas_list_names_the_sport_of_each_file(export):
    listed = "Activity ID,Activity Type,Activity Description,Filename\n"
    for number, (kind, name) in enumerate(
        [("Run", "gpx"), ("E-Bike Ride", "fit.gz"), ("Run", "tcx.gz"), ("Ride", "fit")]
    ):
        listed += f'{number},{kind},"Two\nlines",activities/{number}.{name}\n'
    found, skipped = export(
        {
            "me/activities.csv": listed,
            "me/profile.csv": "Athlete ID,Sex,Weight\n7,Male,75.0\n",
            "me/activities/0.gpx": watch.gpx(watch.gpx_track("")),
            "me/activities/1.fit.gz": gzip.compress(watch.workout(2, at_s=DAY_S)),
            "me/activities/2.tcx.gz": gzip.compress(
                b'   <?xml version="1.0"?>' + watch.tcx(watch.tcx_activity("Other", at_s=2 * DAY_S))
            ),
            "me/activities/3.fit": watch.workout(2, 6, at_s=3 * DAY_S),
            "me/routes/1.gpx": watch.gpx(watch.gpx_track(at_s=9 * DAY_S)),
        }
    )
    assert [(r.activity, r.indoor) for r in found] == [
        ("run", False),
        ("e-bike riding", False),
        ("run", False),
        ("ride", True),
    ]
    assert {r.person for r in found} == {Person(sex="male", mass_kg=75)}
    assert "3 of its 7 files" in skipped


@pytest.mark.parametrize(
    ("samples", "codes"),
    [
        ({"speed": [lambda t: {"value": 10.8}]}, []),
        ({"distance": [lambda t: {"value": 3 * t}]}, []),
        ({"recordedRoute": [north]}, []),
        ({"recordedRoute": [north, 4828]}, ["clock"]),
    ],
    ids=["speed", "distance", "route", "route on another clock"],
)
def test_polars_json_gives_a_run_and_its_runner(read, samples, codes):
    recording = read(polar(**samples))
    assert [warning.code for warning in recording.warnings] == codes
    assert abs(recording.start - UTC_START) <= timedelta(seconds=1)
    assert recording.person == Person(35.1, "male", 75, 1.8, 191, 52, hr_from_settings=True)
    assert (recording.sport, recording.device_vo2max_ml_kg_min) == ("run", 51)
    assert is_the_plain_run(recording)


def test_polars_other_files_are_passed_over(export):
    found, skipped = export({"training-session-1.json": polar(), "activity-1.json": "{}"})
    assert ([r.format for r in found], "activity-1.json" in skipped) == (["polar_json"], True)


def test_polars_real_session_has_the_distance_that_it_states(real_data):
    recording = vo2kit.read(real_data / "exports/polar_json/running.json")
    hr, speed, altitude = recording.signals
    assert (len(hr.values), hr.values.mean()) == (2751, pytest.approx(137.788441))
    assert (len(altitude.values), altitude.values.mean()) == (2751, pytest.approx(-3.216648))
    assert speed.values.mean() == pytest.approx(6595 / 2754, rel=0.03)


APPLE = {
    "apple_health_export/Export.xml": apple_xml(),
    "apple_health_export/export_cda.xml": "<ClinicalDocument/>",
    "apple_health_export/workout-routes/a.gpx": watch.gpx(watch.gpx_track(hr_every_s=999)),
}


def test_apples_records_are_matched_to_its_workouts(export, monkeypatch):
    monkeypatch.setattr("vo2kit.io.source.PIECE_BYTES", 70_000)
    monkeypatch.setattr(apple_health, "_BLOCK_BYTES", 1)
    found, skipped = export(APPLE)
    assert [r.start for r in found] == [UTC_START + timedelta(days=day) for day in range(3)]
    assert [(len(r.signals), r.indoor) for r in found] == [(3, False), (2, False), (2, True)]
    assert [len(r.of_kind("hr")[0].values) for r in found] == [121] * 3
    assert all(map(is_the_plain_run, found))
    assert [r.person.mass_kg for r in found] == pytest.approx([75, 74, 74], abs=0.01)
    assert found[2].person == Person(35.1, "male", 74, 1.8, hr_rest_bpm=52)
    assert found[0].device_vo2max_ml_kg_min == 47.3
    assert "1 of its 4 workouts have no heart rate. 1 of its records" in skipped


def test_an_export_gives_a_trend_without_a_flag(tmp_path, cli):
    (path := tmp_path / "export.zip").write_bytes(files.zipped(APPLE))
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
    for given in (path, tmp_path / "apple_health_export/Export.xml"):
        result = json.loads(cli("estimate", given, "--json").out)
        assert [bool(point["error"]) for point in result["trend"]["points"]] == [False] * 3
        assert (result["person"]["mass_kg"], result["device_vo2max_ml_kg_min"]) == (74, 47.3)
        with pytest.raises(Vo2kitError, match="read_all"):
            vo2kit.read(given)


def test_apples_real_files_are_understood(real_data):
    for name, why in {
        "parser_export.zip": "no workouts",
        "apple_health_export": "1 of its 1 workouts have no heart rate.$",
        "export6s3sample.xml": "1 of its 1 workouts have no heart rate.$",
    }.items():
        with pytest.raises(Vo2kitError, match=why):
            list(vo2kit.read_all(real_data / "exports/apple_health" / name, on_skip=print))


def test_an_export_whose_download_broke_off_is_called_that(tmp_path):
    whole = files.zipped({f"{i}.fit": watch.workout(at_s=i * DAY_S, seconds=20) for i in range(9)})
    (tmp_path / "export.zip").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(Vo2kitError, match=r"cut short\. Download"):
        list(vo2kit.read_all(tmp_path / "export.zip"))
