"""Which files are one recording, and what becomes of those that are not."""

import gzip
import json
import logging
import re

import pytest

import device_files as files
import sensor_files as sensors
import vo2kit
import watch_files as watch
from device_files import START_UNIX_S, fit
from vo2kit import Vo2kitError
from watch_files import DAY_S, FLAGS, MAN


def table(header, cells, first_s=0, seconds=600):
    return f"{header}\n" + "".join(f"{first_s + t},{cells}\n" for t in range(0, seconds, 2))


HEART = table("time_s,hr", "146")
SPEED = table("time_s,speed_m_s", "3")
RUN = table("time_s,hr,speed_m_s", "146,3")
SHIN = table("time_s,acc_x_g,acc_y_g,acc_z_g", "0,0,1")
STRAP = table("timestamp,hr", "146", START_UNIX_S + 10)
EMPTY_SWIM = fit(watch.leg(5, 17)[-1:])


@pytest.fixture
def write(tmp_path):
    def write_files(contents):
        named = (
            contents if isinstance(contents, dict) else dict(zip("abcd", contents, strict=False))
        )
        for name, content in named.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        return [tmp_path / name for name in named]

    return write_files


@pytest.mark.parametrize(
    ("contents", "options"),
    [
        ([HEART, SPEED], {}),
        ([watch.workout(), STRAP], {}),
        ([watch.workout(speed=0), SPEED], {}),
        ([RUN, table("time_s,hr,speed_m_s", "146,3", 590)], {}),
        ([RUN, HEART], {"site": ["wrist", "chest"]}),
        ([RUN, SHIN, SHIN], {"site": [None, "tibia", "upper_back"]}),
    ],
    ids=range(6),
)
def test_files_that_complement_each_other_merge(write, contents, options):
    paths = write(contents)
    (recording,) = vo2kit.read_all(paths, **options)
    assert recording.name == ", ".join(map(str, paths))
    assert vo2kit.estimate(vo2kit.read(*paths, **options), MAN, "workout").vo2max_ml_kg_min > 45


@pytest.mark.parametrize(
    "contents", [[RUN, RUN], [RUN, HEART], [watch.workout(), RUN], [SHIN, SHIN]], ids=range(4)
)
def test_files_of_one_kind_are_separate_recordings(write, contents):
    paths = write(contents)
    assert [recording.name for recording in vo2kit.read_all(paths)] == list(map(str, paths))
    with pytest.raises(Vo2kitError, match=r"a and .*b both hold .* separate recordings"):
        vo2kit.estimate(vo2kit.read(*paths), MAN, "workout")


def test_two_sports_at_one_time_are_not_spliced(write):
    paths = write([watch.workout(15, power=200), watch.workout(2, speed=7)])
    assert [recording.name for recording in vo2kit.read_all(paths)] == list(map(str, paths))


def test_an_offset_says_that_files_belong_together(write, cli):
    paths = write([RUN, HEART])
    assert vo2kit.read(*paths, offset_s=2).warnings == ()
    assert cli("workout", *paths, *FLAGS, "--offset", "0").status == 0
    refusal = cli("workout", *paths, *FLAGS)
    assert (refusal.status, refusal.out) == (2, "")
    assert "separate recordings" in refusal.err


def test_a_file_or_a_flag_that_is_not_used_is_named(write):
    run, counts = write([RUN, table("time_s,counts_x,counts_y,counts_z", "1,2,3")])
    recording = vo2kit.read(run, counts, site=["tibia", "wrist"], zone="UTC")
    messages = " ".join(w.message for w in vo2kit.estimate(recording, MAN, "workout").warnings)
    for unused in ("--zone was not used", "site tibia was not used", f"{counts} was not used"):
        assert unused in messages


def test_a_heart_rate_that_loses_to_another_files_is_named(write):
    heart, beats, speed = write([HEART, "rr_ms\n" + "409\n413\n" * 730, SPEED])
    result = vo2kit.estimate(vo2kit.read(heart, beats, speed), MAN, "workout")
    unused = [w.message for w in result.warnings if w.code == "signal_not_used"]
    assert unused == [f"{heart} was not used: another file has the better heart rate."]


def test_each_activity_of_a_file_is_a_recording_however_far_apart(write):
    newest_first = [watch.tcx_activity(at_s=900 * DAY_S, seconds=120), watch.tcx_activity("Biking")]
    found = vo2kit.read_all(write([watch.tcx(*newest_first)]))
    assert [(r.sport, len(r.signals[0].values), r.start_s) for r in found] == [
        ("cycle", 120, 0),
        ("run", 24, 0),
    ]


def test_a_file_that_knows_its_zone_lends_it_to_its_partner(write):
    rows = (f"2024-03-09 07:30:0{t},70" for t in range(5))
    (recording,) = vo2kit.read_all(write([sensors.geneactiv(), "\n".join(["time,hr", *rows, ""])]))
    assert [signal.start_s for signal in recording.signals] == pytest.approx([0, 0])


def test_local_clocks_do_not_chain_the_days_together(write):
    days = [files.hrm().replace(b"0309", day) for day in (b"0309", b"0310")]
    assert len(list(vo2kit.read_all(write([*days, watch.workout(at_s=DAY_S // 2)])))) == 3


def test_a_folder_is_read_to_any_depth_and_a_bad_file_costs_no_other(write, tmp_path, caplog):
    inner = files.zipped({"b.fit": watch.workout(at_s=DAY_S), "photo.jpg": b"\xff\xd8\1\2"})
    write(
        {
            "2024/a.fit.gz": gzip.compress(watch.workout()),
            "2024/strap.csv": STRAP,
            "more.zip": files.zipped({"inner.zip": inner, "pool.fit": EMPTY_SWIM}),
            ".hidden": "x",
            **{
                f"e4/{name}": text.replace(str(START_UNIX_S)[:6], "160000")
                for name, text in files.empatica_files().items()
            },
        }
    )
    skipped = []
    found = [recording.format for recording in vo2kit.read_all(tmp_path, on_skip=skipped.append)]
    assert found == ["empatica_e4", "fit+table", "fit"]
    assert len(skipped) == 2
    assert "1 of its 2 files hold no recording" in skipped[0]
    assert "more.zip/pool.fit: It has a summary of swimming" in skipped[1]
    with caplog.at_level(logging.WARNING):
        assert len(list(vo2kit.read_all(str(tmp_path / "*.zip")))) == 1
    assert caplog.messages == skipped


def test_many_files_are_not_all_held_and_partners_far_apart_still_merge(write):
    def dated(header, cells):
        return {
            f"{header}{day:02}": table(f"timestamp,{header}", cells, START_UNIX_S + day * DAY_S, 9)
            for day in range(40)
        }

    found = list(vo2kit.read_all(write(dated("hr", "99") | dated("speed_m_s", "3"))))
    assert [len(recording.signals) for recording in found] == [2] * 40
    runs = write({f"{day:02}": watch.workout(at_s=day * DAY_S, seconds=9) for day in range(70)})
    skipped, each = [], vo2kit.read_all([*runs, "absent"], on_skip=lambda why: skipped.append(why))
    assert (next(each).name, skipped) == (str(runs[0]), [])
    assert (len(list(each)), len(skipped)) == (69, 1)


def test_only_nothing_at_all_is_an_error(write):
    with pytest.raises(Vo2kitError, match=r"(?s)None of the files.*swimming.*Cannot read absent"):
        list(vo2kit.read_all([*write([EMPTY_SWIM]), "absent"], on_skip=lambda why: None))


def test_one_bad_file_never_costs_a_trend_another(write, cli):
    runs = [watch.workout(at_s=day * DAY_S) for day in (0, 4)]
    bad = {"pool": EMPTY_SWIM, "ski": watch.workout(12, at_s=9 * DAY_S), "undated": RUN}
    answer = cli("estimate", *write({"a": runs[0], "b": runs[1]} | bad), *FLAGS, "--json")
    trend = json.loads(answer.out)["trend"]
    assert [bool(point["vo2max_ml_kg_min"]) for point in trend["points"]] == [True, True, False]
    assert "ski: The file's sport is cross country skiing" in trend["points"][2]["error"]
    pool, undated = trend["left_out"]
    assert "pool: It has a summary of swimming" in pool
    assert "undated has no date for a trend. By itself it gives" in undated
    assert pool in answer.err


def test_the_files_person_is_used_and_shown_unless_a_flag_says_otherwise(write, cli):
    user = [(1, "B", 1), (2, "B", 35), (3, "B", 180), (4, "H", 750), (8, "B", 52)]
    owner = [files.fit_message(3, user), files.fit_message(7, [(1, "B", 191)])]
    (path,) = write([fit([*owner, *watch.leg()])])
    shown = "male, 35 years, 75 kg, 1.80 m, resting 52 bpm, maximum 191 bpm"
    assert shown in " ".join(cli("estimate", path).out.split())
    result = json.loads(cli("estimate", path, "--mass", "90", "--hr-max", "180", "--json").out)
    assert (result["person"]["mass_kg"], result["person"]["hr_from_settings"]) == (90, False)
    assert (result["features"]["hr_rest_bpm"], result["features"]["hr_max_bpm"]) == (52, 180)


def test_the_person_is_taken_as_people_type_it_and_echoed(write, cli):
    typed = ("--born", "1989-01-01", "--sex", "M", "--mass", "165lb", "--height", "5'11\"")
    assert (
        "male, 35.1 years, 74.8 kg, 1.80 m"
        in cli("estimate", *write([watch.workout()]), *typed).out
    )


def test_a_flag_that_the_method_does_not_use_is_named(write, cli):
    flags = (*FLAGS, "--tilt", "arcsine", "--cda", "0.5", "--hr-max", "190")
    for sport, unused in ((1, ["--tilt", "--cda"]), (2, ["--tilt"])):
        done = cli("workout", *write([watch.workout(sport, speed=3 * sport**1.5)]), *flags)
        about = [line for line in done.err.splitlines() if " use" in line]
        assert (done.status, re.findall(r"--[a-z-]+", " ".join(about))) == (0, unused)
