"""Writes small files in the research formats of text, channels and databases."""

import io
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import polars as pl

from device_files import START, START_UNIX_S, lines, motion_g


def actilife(body, mode=12, date="3/9/2024", form="date format M/d/yyyy", note=""):
    return (
        f"------------ Data File Created By ActiGraph wGT3XBT ActiLife v6.13.3 {form} Filter Normal"
        f" {note} -----------\nSerial Number: X\nStart Time 07:30:00\nStart Date {date}\n"
        f"Epoch Period (hh:mm:ss) 00:00:10\nCurrent Battery Voltage: 4.10     Mode = {mode}\n"
        f"{'-' * 50}\n{body}"
    )


def xsens(title, clocks, delimiter="\t"):
    """`clocks` are the columns before the acceleration, by name."""
    count = len(next(iter(clocks.values())))
    columns = clocks | dict(
        zip(("Acc_X", "Acc_Y", "Acc_Z"), motion_g(count).T * 9.80665, strict=True)
    )
    rows = [[*columns, "Altitude"], *zip(*columns.values(), [0] * count, strict=True)]
    return title + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def opensignals(sensors, names, counter):
    device = {"sensor": sensors, "column": ["nSeq", "DI", *names], "sampling rate": 100}
    device |= {"date": "2024-3-9", "time": "7:30:0.0"}
    rows = lines([(n, 0, *range(500, 500 + len(names))) for n in counter], "\t")
    return f"# OpenSignals Text File Format\n# {json.dumps({'a': device})}\n# EndOfHeader\n{rows}"


def edf(channels, start="09.03.2407.30.00", records=3):
    """Each channel is a label, a unit, and the 10 whole numbers that each of its records holds."""
    head = "0".ljust(168) + start.ljust(16) + str(256 * (len(channels) + 1)).ljust(52)
    head += f"{records:<8}{1:<8}{len(channels):<4}"
    rows = [(name, "", unit, *(-32768, 32767) * 2, "", 10, "") for name, unit, _ in channels]
    for cells, size in zip(zip(*rows, strict=True), (16, 80, *[8] * 5, 80, 8, 32), strict=True):
        head += "".join(str(cell).ljust(size) for cell in cells)
    record = np.array([np.broadcast_to(values, 10) for *_, values in channels], "<i2")
    return head.encode() + record.tobytes() * 3


def wfdb_samples(numbers, form):
    if form == 212:
        a, b = (np.append(numbers, [0] * (len(numbers) % 2)).astype(int) & 0xFFF).reshape(-1, 2).T
        packed = np.column_stack([a & 255, a >> 8 | b >> 8 << 4, b & 255]).astype("u1").tobytes()
        return packed[: (3 * len(numbers) + 1) // 2]
    if form == 24:
        return b"".join(int(n).to_bytes(3, "little", signed=True) for n in numbers)
    shift, dtype = {16: (0, "<i2"), 61: (0, ">i2"), 80: (128, "u1"), 160: (32768, "<u2")}[form]
    return (np.asarray(numbers) + shift).astype(dtype).tobytes()


def agd(columns=("axis1", "axis2", "axis3", "hr"), seconds=range(0, 300, 10)):
    """The columns hold 100, 200, 300 and 70 throughout."""
    ticks = 621_355_968_000_000_000 + START_UNIX_S * 10**7
    values = {"axis1": 100, "axis2": 200, "axis3": 300, "hr": 70}
    with tempfile.TemporaryDirectory() as folder:
        with closing(sqlite3.connect(path := Path(folder, "a.agd"))) as database, database:
            database.execute("pragma page_size = 512")
            database.execute("pragma synchronous = off")
            database.execute("create table settings (settingName, settingValue)")
            database.execute("insert into settings values ('limb', 'Waist')")
            database.execute(f"create table data (dataTimestamp, {', '.join(columns)})")
            rows = [(ticks + s * 10**7, *map(values.get, columns)) for s in seconds]
            database.executemany(f"insert into data values (?{', ?' * len(columns)})", rows)
        return path.read_bytes()


def parquet():
    moments = np.datetime64(START, "ms") + 20 * np.arange(50)
    frame = pl.DataFrame(
        {"when": moments, "tags": [[1]] * 50} | dict(zip("xyz", motion_g(50).T, strict=True))
    )
    frame.write_parquet(out := io.BytesIO())
    return out.getvalue()
