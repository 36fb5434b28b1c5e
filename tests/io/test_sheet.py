import gzip

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from vo2kit import Vo2kitError
from vo2kit.io.sheet import as_sheet, read_sheet

PLAIN = 'id,name,mass_kg,note\n007,Zoë,61.5,"a; b, c"\n7,Bo,,\n010,Al,80,"two\nlines"\n'
EUROPEAN = 'id;name;mass_kg;note\n007;Zoë;61,5;"a; b, c"\n7;Bo;NA\n010;Al;80;"two\nlines"\n'


def sheet_of(tmp_path, data, **options):
    (tmp_path / "t.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_sheet(tmp_path / "t.csv", **options)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace("\n", "\r\n").encode("cp1252"),
        PLAIN.replace("\n", "\r"),
        gzip.compress(PLAIN.encode()),
        "Spring study,,,\nExported, 2024\n\n" + PLAIN + ",,,\n\n",
        PLAIN + PLAIN.partition("\n")[0],
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace(";", "\t").replace("a\t", "a;").encode("utf-16"),
    ],
    ids=range(10),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, data):
    sheet = sheet_of(tmp_path, data)
    assert sheet.columns == ["id", "name", "mass_kg", "note"]
    assert sheet.text("id") == ["007", "7", "010"]
    assert sheet.text("NOTE") == ["a; b, c", "", "two\nlines"]
    assert sheet.text("name")[0] == "Zoë"
    assert_array_equal(sheet.numbers("mass_kg"), [61.5, np.nan, 80])


def test_typed_tables_read_like_text(tmp_path):
    columns = {"id": ["007", None], "n": [1, 2], "x": [1.0, None], "ok": [True, False]}
    pl.DataFrame(columns).write_parquet(tmp_path / "t.parquet")
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for table in (tmp_path / "t.parquet", pl.DataFrame(columns), pd.DataFrame(columns), rows):
        sheet = as_sheet(table)
        assert sheet.text("id") == ["007", ""]
        assert (sheet.text("n"), sheet.text("ok")) == (["1", "2"], ["True", "False"])
        assert_array_equal(sheet.numbers("x"), [1, np.nan])


def test_semicolons_inside_the_cells_of_a_comma_table_do_not_split_it(tmp_path):
    sheet = sheet_of(tmp_path, "id,file,warnings\na,a.csv,x;y\nb,b.csv,x;y\nc,c.csv,x;y\n")
    assert sheet.text("warnings") == ["x;y"] * 3


def test_grouped_thousands_are_never_read_as_decimals(tmp_path):
    data = "mass_kg;vo2_ml_min\n61,5;3.490\n80;2.435\n"
    with pytest.raises(Vo2kitError, match="--decimal"):
        sheet_of(tmp_path, data).numbers("vo2_ml_min")
    assert list(sheet_of(tmp_path, data, decimal="comma").numbers("vo2_ml_min")) == [3490, 2435]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("a,x\n1,2\n\n3,forty\n", "line 4 has 'forty' in the column x"),
        ("a,x\n1,2\n3,inf\n", "line 3"),
        ("a,x\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cells"),
        ('a,x\n1,"2\n3,4\n', "quote on line 2"),
        ("x,x\n1,2\n", "Two columns are called x"),
        ("a,xx\n1,2\n", "Did you mean xx"),
        (b"PK\x03\x04abc", "no workbook, or it is damaged"),
        (b"PAR1abc", "damaged"),
        (bytes(range(256)), "neither text"),
        (gzip.compress(PLAIN.encode())[:-12], "cut short"),
    ],
    ids=range(11),
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, data, message):
    with pytest.raises(Vo2kitError, match=message):
        sheet_of(tmp_path, data).numbers("x")
