"""Long recordings whose samples stay in their file."""

import zipfile
from datetime import timedelta

import numpy as np
import pytest

import sensor_files as sensors
import vo2kit
from device_files import START, motion_g, zipped
from sensor_files import gt3x, gt3x_log, gt3x_record
from vo2kit import Vo2kitError
from vo2kit.io import block_signal, blocks, source

PERSON = vo2kit.Person(age_years=35, sex="male", mass_kg=75, height_m=1.8)
FLAGS = ["--age", "35", "--sex", "male", "--mass", "75", "--height", "1.8", "--zone", "+2"]


@pytest.fixture(autouse=True)
def _small_files_are_long(monkeypatch):
    monkeypatch.setattr(blocks, "_LEAST_LAZY_BYTES", 1)
    monkeypatch.setattr(source, "PIECE_BYTES", 30_000)
    monkeypatch.setattr(block_signal, "_PIECE_ROWS", 5000)


def worn_log(seconds, *, clean=True):
    """At 30 Hz, clipping now and then; unless clean, with a stray time, a sleep and a gap."""
    size = 1.2 + np.sin(np.arange(30 * seconds) / 9000)[:, None]
    counts = (256 * (motion_g(30 * seconds) * size).clip(-2, 2)).astype("<i2").reshape(-1, 90)
    log = [gt3x_record(26, t, row.tobytes()) for t, row in enumerate(counts)]
    if not clean:
        log[100] = gt3x_record(26, 10**6, counts[100].tobytes())
        log[500:900] = [gt3x_record(3, 500, b"\x08"), gt3x_record(3, 900, b"\x09")]
        del log[1000:1077]
    return gt3x_log([]) + b"".join(log)


def heart(seconds):
    first = START - timedelta(seconds=3)
    rows = (f"{first + timedelta(seconds=t)},{70 + t % 9}\n" for t in range(0, seconds, 2))
    return "time,hr\n" + "".join(rows)


def drifting_cwa(blocks):
    return sensors.cwa(blocks=blocks, stamp=lambda n, t: None if n == 9 else t + np.sin(n / 50))


@pytest.mark.parametrize(
    "make",
    [
        lambda: gt3x(worn_log(2000, clean=False)),
        lambda: gt3x(worn_log(2000), method=zipfile.ZIP_STORED),
        sensors.agdc,
        lambda: sensors.old_gt3x(20_001),
        lambda: drifting_cwa(200),
        lambda: zipped({"a.cwa": drifting_cwa(200)}),
        lambda: sensors.geneactiv(25, lambda page, t: t + 9000 * (page == 3)),
    ],
    ids=range(7),
)
def test_a_lazy_signal_is_the_same_signal(read, make):
    content = make()
    (whole,), (lazy,) = read(content).signals, read(content, lazy=True).signals
    plain = vo2kit.Signal("acc", whole.values, time_s=whole.times_s() + 7)
    lazy, probes_s = lazy.shifted(7), np.arange(0.001, 2020, 0.37)
    assert (lazy.end_s, lazy.typical_hz) == pytest.approx((plain.end_s, plain.typical_hz))
    np.testing.assert_array_equal(lazy.rows_before(probes_s), plain.rows_before(probes_s))
    np.testing.assert_array_equal(np.concatenate(list(lazy.pieces())), whole.values)
    assert "values" not in vars(lazy)
    np.testing.assert_allclose(lazy.times_s(), plain.times_s())
    some, expected = lazy.between(7.51, 8.51), plain.between(7.51, 8.51)
    np.testing.assert_array_equal(some.values, expected.values)
    assert some.end_s == pytest.approx(expected.end_s)


@pytest.mark.parametrize("clean", [True, False])
def test_daily_gives_the_same_piece_by_piece(read, clean):
    contents = gt3x(worn_log(3000, clean=clean)), heart(3000)
    whole, lazy = (
        vo2kit.estimate(read(*contents, lazy=lazy), PERSON, "daily") for lazy in (False, True)
    )
    assert lazy.features == pytest.approx(whole.features, rel=1e-9)
    assert lazy.warnings == whole.warnings
    assert "clipping" in [warning.code for warning in lazy.warnings]


@pytest.mark.parametrize("command", ["daily", "estimate"])
def test_the_command_never_holds_the_samples(cli, tmp_path, monkeypatch, command):
    (tmp_path / "a.gt3x").write_bytes(gt3x(worn_log(4000)))
    (tmp_path / "hr.csv").write_text(heart(4000))
    monkeypatch.setattr(block_signal, "gathered", None)
    assert "daily" in cli(command, tmp_path / "a.gt3x", tmp_path / "hr.csv", *FLAGS).out


def test_a_file_that_changes_meanwhile_is_an_error(read, tmp_path):
    (acc,) = read(sensors.cwa(blocks=200), lazy=True).signals
    (path,) = tmp_path.iterdir()
    path.write_bytes(sensors.cwa())
    with pytest.raises(Vo2kitError, match="changed"):
        list(acc.pieces())
    path.unlink()
    with pytest.raises(Vo2kitError, match="Cannot read"):
        list(acc.pieces())
