"""Cut and corrupted files, and files past the limits."""

import gzip
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import device_files as files
import sensor_files as sensors
import text_files
import vo2kit
import watch_files as watch
from vo2kit import Vo2kitError
from vo2kit.summary import summarise

TABLE = (
    "time;hr;Speed (km/h)\n"
    + "".join(f"2024-03-09 07:30:{t:02};{99 + t};10,5\n" for t in range(40))
).encode()
SAMPLES = {
    "fit": files.fit_run(),
    "fit of everything": watch.fit_of_everything(),
    "polar json": watch.polar(seconds=5, recordedRoute=[watch.north]).encode(),
    "gpx": files.gpx(),
    "tcx": files.tcx(),
    "hrm": files.hrm(rows=[(120, 108, 80, 200)] * 30),
    "gt3x": sensors.gt3x(),
    "stored gt3x": sensors.gt3x(method=zipfile.ZIP_STORED),
    "old gt3x": sensors.old_gt3x(),
    "agdc": sensors.agdc(method=zipfile.ZIP_STORED),
    "cwa": sensors.cwa(),
    "geneactiv": sensors.geneactiv(),
    "edf": files.edf((0, 1, 5, 6, 7, 8, 9, 10), "EDF+D"),
    "empatica": files.zipped(files.empatica_files(), zipfile.ZIP_STORED),
    "actilife": files.actilife(),
    "polar flow": files.polar_flow(),
    "polar logger": files.polar_logger(),
    "shimmer": files.shimmer(),
    "opensignals": files.opensignals(),
    "actilife epochs": text_files.actilife("1,2,3,4,70\n" * 9, 15).encode(),
    "xsens": text_files.xsens("// Sample rate: 50Hz\n", {"Counter": range(30)}).encode(),
    "agd": text_files.agd(),
    "parquet": text_files.parquet(),
    "wfdb": b"r 1 250 9 7:30:00 9/3/2024\nFile0.DAT 212x2+4 100(-9)/mV 12 0 0 0 0 II\n",
    "paces": (
        "time_s,utc,pace (min/km)\n"
        + files.lines((t, files.START_UNIX_S + t, "5:30") for t in range(30))
    ).encode(),
    "table": TABLE,
    "numeric table": (
        "t,x,y,z\n" + files.lines(np.column_stack([np.arange(40) / 50, files.motion_g(40)]))
    ).encode(),
    "intervals": files.lines(800 + np.arange(40) % 7).encode(),
    "gzip": gzip.compress(files.gpx(60), mtime=0),
}
_ODD = [
    b"\0",
    b"\xff",
    b"\n",
    b",",
    b'"',
    b"-",
    b"9" * 30,
    b"1e999",
    b"1e300",
    b"0",
    b":",
    b" ",
    "²".encode(),
]


@st.composite
def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, max(0, len(data) - 1)) | st.integers(0, 300))
        gone = draw(st.sampled_from([0, 1, 1, 1, 4, 50, len(data)]))
        data[at : at + gone] = draw(
            st.sampled_from([b"", *_ODD])
            | st.binary(min_size=1, max_size=1)
            | st.binary(min_size=4, max_size=4)
        )
    return bytes(data)


def assert_recording_or_error(read, content):
    try:
        summary = summarise(read(content))
    except Vo2kitError as error:
        message = str(error)
    else:
        message = json.dumps(summary, allow_nan=False)
        assert all(signal["n"] > 0 for signal in summary["signals"])
    assert len(message) < 3000 * (1 + message.count('"sessions": []'))


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_any_damage_gives_a_recording_or_our_error(read, name, data):
    assert_recording_or_error(read, data.draw(damaged(SAMPLES[name])))


@given(damaged(watch.apple_xml(step_s=300).encode()))
def test_damage_to_apples_export_does_too(tmp_path, content):
    (path := tmp_path / "export.xml").write_bytes(content)
    assert_recording_or_error(lambda _: next(vo2kit.read_all(path, on_skip=len)), content)


@given(damaged(sensors.gt3x_log()) | damaged(sensors.gt3x_log(packed=True)))
def test_damage_inside_a_sound_zip_does_too(read, log):
    assert_recording_or_error(read, sensors.gt3x(log))


_SECONDS = st.integers(0, 30) | st.sampled_from([-(10**9), 10**5, 10**9])
_PAYLOADS = st.sampled_from([b"\x08", b"\x09", b"\1\0" * 6, bytes(9)]) | st.binary(max_size=20)


@given(
    st.lists(st.tuples(st.sampled_from([0, 3, 3, 4, 11, 14, 21, 26, 26, 27]), _SECONDS, _PAYLOADS))
)
def test_any_sound_gt3x_records_do_too(read, records):
    log = b"".join(sensors.gt3x_record(*record) for record in records)
    assert_recording_or_error(read, sensors.gt3x(log, info={"Acceleration Scale": 256}))


@given(st.integers(2, 29), st.integers(0, 255), st.integers(0, 5))
def test_any_cwa_block_with_a_sound_checksum_does_too(read, at, value, block):
    data = np.frombuffer(sensors.cwa(), np.uint8).copy()
    words = data[1024 + 512 * block :][:512]
    words[at] = value
    words.view("<u2")[-1] = -int(words.view("<u2")[:-1].sum()) & 0xFFFF
    assert_recording_or_error(read, data.tobytes())


@pytest.mark.parametrize(
    "name", ["fit", "gpx", "tcx", "gt3x", "stored gt3x", "cwa", "geneactiv", "edf", "table", "gzip"]
)
def test_a_cut_file_gives_its_beginning_and_a_warning(read, name):
    whole, cut = read(SAMPLES[name]), read(SAMPLES[name][: len(SAMPLES[name]) * 7 // 10])
    assert [warning.code for warning in cut.warnings] == ["damaged_file"]
    some, every = cut.signals[0].values, whole.signals[0].values
    assert 0 < len(some) < len(every)
    np.testing.assert_array_equal(some, every[: len(some)])


_ENTITIES = b'<!DOCTYPE gpx [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gzip.compress(b"<gpx>" + b" " * (40 << 20)), "times its size"),
        (lambda: files.zipped({"log.bin": bytes(40 << 20)}), "times its size"),
        (lambda: b"time_s,hr_bpm\n0," + b"6" * (3 << 20), "line is longer"),
        (lambda: b"<gpx>" + b"<a>" * 100_000, "nested deeper"),
        (lambda: files.gpx().replace(b"<gpx", _ENTITIES + b"<gpx"), "document type"),
        (lambda: b"time_s,hr_bpm\n0,60\n1,60\n900000000,60\n", "limit of 366"),
        (lambda: sensors.gt3x(sensors.gt3x_log([0, 1, 10**9])), "limit of 366"),
        (lambda: files.zipped({f"{i}.csv": "" for i in range(1001)}), "limit of 1000"),
    ],
    ids=range(8),
)
def test_a_file_past_a_limit_is_refused(read, make, message):
    with pytest.raises(Vo2kitError, match=message):
        read(make())
