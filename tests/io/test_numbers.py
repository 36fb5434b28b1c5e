"""The native reader of numbers, against Python's `float`, and the tables that reach it."""

import math
from datetime import datetime, timedelta, timezone
from itertools import accumulate

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vo2kit
from vo2kit import Vo2kitError, _core

SHORT = st.from_regex(r"-?[0-9]{1,7}(\.[0-9]{0,8})?|-?\.[0-9]{1,15}|-?[0-9]{15}", fullmatch=True)
ANY = (
    st.floats().map(repr)
    | st.from_regex(r"-?[0-9]{7,10}\.?[0-9]{6,10}", fullmatch=True)
    | st.text("0123456789.,-+e /:\0\xae", max_size=18)
)


def parsed(cells, mark):
    lines = "".join(f"{cell};a word;{i}\n" for i, cell in enumerate(cells))
    return _core.parse_numbers(lines.encode(), ";", mark, 3, [0, 2])


@given(st.lists(SHORT, min_size=1, max_size=150), st.sampled_from(".,"))
def test_up_to_15_digits_are_read_to_the_last_bit(cells, mark):
    values, rows = parsed([cell.replace(".", mark) for cell in cells], mark).T
    assert values.tobytes() == np.array(list(map(float, cells))).tobytes()
    assert rows.tolist() == list(range(len(cells)))


@given(st.lists(ANY, min_size=20, max_size=20), st.sampled_from(".,"))
def test_any_other_cell_is_read_to_the_last_bit_or_left_to_the_careful_reader(cells, mark):
    swapped = str.maketrans(".,", ",." if mark == "," else ".,")
    for cell in cells:
        for before in (0, 4, 5, 6, 7):
            if (found := parsed(["1"] * before + [cell, "2", "3", "4"], mark)) is not None:
                assert math.isfinite(expected := float(cell.translate(swapped)))
                assert found[before, 0].hex() == expected.hex()


@given(st.lists(st.sampled_from([b"\r", b"\n", b"a", b"1,2"])).map(b"".join))
def test_each_kind_of_line_end_becomes_a_newline(text):
    assert _core.plain_newlines(text) == text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


@given(st.lists(st.tuples(*[st.sampled_from([0, 0.1, -2, 1e-60, 1e60, math.nan])] * 3), min_size=1))
def test_axes_are_stacked_as_numpy_does_and_a_missing_sample_is_told(rows):
    axes, ours = np.array(rows, dtype=float), np.empty((len(rows), 3), np.float32)
    with np.errstate(over="ignore"):
        theirs = axes.astype(np.float32)
    assert _core.stack_axes(*axes.T, ours) == (np.isfinite(theirs).all() and theirs.any(1).all())
    np.testing.assert_array_equal(ours, theirs)


@pytest.fixture
def long_table(tmp_path):
    def write(odd_line):
        lines = [f"ok,{i},{60 + i % 90}.5" for i in range(30_000)]
        lines[25_000:25_000] = [odd_line]
        (tmp_path / "a.csv").write_text("\n".join(["note,time_s,hr_bpm", *lines, ""]))
        return tmp_path / "a.csv"

    return write


@pytest.mark.parametrize("odd_line", ["# strap,24999.5,99", '"a,24999.5,99\nb",,', "", "ok,1,"])
def test_what_only_looks_like_a_row_is_not_read_as_one(long_table, odd_line):
    (heart,) = vo2kit.read(long_table(odd_line)).signals
    np.testing.assert_array_equal(heart.values, 60.5 + np.arange(30_000) % 90)


def test_a_bad_cell_after_many_plain_blocks_is_found_by_its_line(long_table, monkeypatch):
    monkeypatch.setattr(vo2kit.io.source, "PIECE_BYTES", 70_000)
    with pytest.raises(Vo2kitError, match="Line 25002 has '9x'"):
        vo2kit.read(long_table("ok,24999.5,9x"))


MOMENTS = st.datetimes(datetime(1970, 1, 2), datetime(2199, 1, 1))
FORMS = {"y": "{0:%Y-%m-%dT%H}", "d": "{0:%d.%m.%Y %H}", "m": "{0.month}/{0.day}/{0.year} {0.hour}"}


@given(
    MOMENTS,
    st.lists(st.integers(0, 4 * 10**7) | st.just(10 * 86_400 * 10**6), min_size=1, max_size=30),
    st.sampled_from(list(FORMS)),
    st.sampled_from([None, 0, 345, -210]),
    st.sampled_from(["", ".%f", ".%f789"]),
)
def test_dates_are_read_to_the_microsecond(first, steps_us, order, east_min, decimals):
    zone = timezone(timedelta(minutes=east_min or 0))
    first = first.replace(tzinfo=zone)
    moments = [first + timedelta(microseconds=us) for us in accumulate(steps_us)]
    moments = moments if decimals else [moment.replace(microsecond=0) for moment in moments]
    ending = {None: "", 0: "Z", 345: "+05:45", -210: "-0330"}[east_min]
    lines = "".join(
        f"1,{FORMS[order].format(m)}:{m:%M:%S}{m.strftime(decimals)}{ending}\n" for m in moments
    )
    found = _core.parse_numbers(lines.encode(), ",", ".", 2, [1], (1, order, bool(ending)))
    since = [m - datetime(1970, 1, 1, tzinfo=timezone.utc) for m in moments]
    assert found[:, 0].tolist() == [each // timedelta(microseconds=1) for each in since]


@pytest.mark.parametrize(
    "cell",
    [
        *(f"2024-03-09 07:30:{end}" for end in ("", "5", "60", "01.", "01Z", "01 PM", "01,5")),
        *("2023-02-29 07:30:00", "2024-03-09 24:00:00", "2024-03-09", "09-03-2024 07:30:00", ""),
    ],
)
def test_any_other_date_is_left_to_the_careful_reader(cell):
    lines = f"2024-03-09 07:30:00;1\n{cell};1\n".encode()
    assert _core.parse_numbers(lines, ";", ".", 2, [0, 1], (0, "y", False)) is None


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dT%H:%M:%S+02:00", "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"]
)
def test_a_long_table_of_dates_is_read_by_the_core_as_polars_reads_it(read, monkeypatch, form):
    stamps = pl.datetime_range(datetime(2024, 3, 13), datetime(2024, 3, 15), "10s", eager=True)
    content = pl.DataFrame({"time": stamps, "hr": 70}).write_csv(datetime_format=form)
    parse, blocks = _core.parse_numbers, []
    monkeypatch.setattr(_core, "parse_numbers", lambda *a: blocks.append(parse(*a)) or blocks[-1])
    quick = read(content)
    monkeypatch.setattr(_core, "parse_numbers", lambda *a: None)
    assert (quick.start, quick.signals[0].fs_hz) == (read(content).start, 0.1)
    # The first rows are tried as plain numbers, and then show the dates' form.
    assert blocks[1:]
    assert all(block is not None for block in blocks[1:])


def test_plain_first_rows_still_show_grouped_thousands_and_a_change_of_mark(read):
    with pytest.raises(Vo2kitError, match="group thousands"):
        read("time_s;rr_ms\n1;980\n2;1.024\n3;990\n")
    rows = "".join(f"{i};60{'.' if i < 20_000 else ','}5\n" for i in range(30_000))
    with pytest.raises(Vo2kitError, match="mixes decimal points and decimal commas"):
        read("time_s;hr_bpm\n" + rows)
