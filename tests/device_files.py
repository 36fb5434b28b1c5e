"""Writes small files in each device's format, from the format's description."""

import io
import json
import struct
import zipfile
from datetime import datetime, timedelta, timezone

import numpy as np

START = datetime(2024, 3, 9, 7, 30)
START_UNIX_S = int(START.replace(tzinfo=timezone.utc).timestamp())
FIT_START = START_UNIX_S - 631_065_600


def motion_g(count):
    """Multiples of 1/64 g, which every format holds exactly, of either sign on each axis."""
    return (
        np.round(
            np.random.default_rng(0).normal([0.2, -0.3, 0.9], 0.4, (count, 3)).clip(-1.9, 1.9) * 64
        )
        / 64
    )


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def lines(rows, delimiter=","):
    return "".join(delimiter.join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


_FIT_TYPES = {"B": 2, "h": 0x83, "H": 0x84, "i": 0x85, "I": 0x86, "f": 0x88, "12s": 13, "3s": 13}


def fit_message(number, fields, *, local=0, order="<", developer=b"", short_time=None):
    """A definition and its message. `fields` has (number, struct code, value or values)."""
    layout = struct.pack(order + "BBHB", 0, order == ">", number, len(fields))
    body = b""
    for field, code, value in fields:
        values = value if isinstance(value, list) else [value]
        body += (packed := struct.pack(order + code * len(values), *values))
        layout += bytes([field, len(packed), _FIT_TYPES[code]])
    layout += bytes([1, 0, len(developer), 0]) if developer else b""
    head = local if short_time is None else 0x80 | local << 5 | short_time & 31
    return (
        bytes([0x40 | local | (0x20 if developer else 0)])
        + layout
        + bytes([head])
        + body
        + developer
    )


def _crc(data):
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return struct.pack("<H", crc)


def fit(messages):
    body = b"".join(messages)
    head = struct.pack("<BBHI4s", 14, 0x20, 2100, len(body), b".FIT")
    data = head + _crc(head) + body
    return data + _crc(data)


def fit_run(seconds=20, start=FIT_START):
    messages = [fit_message(12, [(0, "B", 1)])]
    for t in range(seconds):
        record = [(253, "I", start + t), (3, "B", 120 + t % 30), (6, "H", 2500), (2, "H", 3000)]
        messages += [
            fit_message(20, record),
            fit_message(78, [(0, "H", [500, 500, 0xFFFF])], local=1),
        ]
    return fit([*messages, fit_message(34, [(253, "I", start), (5, "I", start + 7200)])])


def _moment(t):
    return (START + timedelta(seconds=t)).isoformat() + "Z"


def gpx(seconds=20):
    """Due north, at 3 m/s."""
    points = "".join(
        f'<trkpt lat="{50 + 3 * t / 111_195:.8f}" lon="14"><ele>{200 + t}</ele><time>{_moment(t)}</time>'
        f"<extensions><g:TrackPointExtension><g:hr>{120 + t}</g:hr></g:TrackPointExtension></extensions></trkpt>\n"
        for t in range(seconds)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="g">'
        f"<trk><type>running</type><trkseg>\n{points}</trkseg></trk></gpx>"
    ).encode()


def tcx(seconds=20):
    """Indoors, at 3 m/s."""
    points = "".join(
        f"<Trackpoint><Time>{_moment(t)}</Time><DistanceMeters>{3 * t}</DistanceMeters>"
        f"<HeartRateBpm><Value>{120 + t}</Value></HeartRateBpm></Trackpoint>\n"
        for t in range(seconds)
    )
    return (
        '<?xml version="1.0"?><TrainingCenterDatabase><Activities><Activity Sport="Biking"><Lap>'
        "<MaximumHeartRateBpm><Value>199</Value></MaximumHeartRateBpm>"
        f"<Track>\n{points}</Track></Lap></Activity></Activities></TrainingCenterDatabase>"
    ).encode()


def hrm(
    mode="SMode=111000100", interval=5, rows=((120, 108, 80, 200), (130, 126, 82, 210)), version=106
):
    params = f"Version={version}\n{mode}\nDate=20240309\nStartTime=07:30:00.0\nInterval={interval}"
    return f"[Params]\n{params}\n\n[Note]\n\n[HRData]\n{lines(rows, chr(9))}".encode()


def edf(onsets_s=(0, 1, 2), kind="EDF+C", records=None):
    """An ECG of 100 Hz that counts its samples, and acceleration of 25 Hz."""
    channels = [
        ("ECG II", "uV", 32767, 100),
        *((f"Accelerometer_{a}", "mg", 2000, 25) for a in "XYZ"),
    ]
    channels.append(("EDF Annotations", "", 1, 10))
    digital = {32767: 32767, 2000: 128, 1: 32767}
    fixed = {
        "0": 8,
        "X X X X": 80,
        "Startdate 09-MAR-2024 X X X": 80,
        "09.03.24": 8,
        "07.30.00": 8,
        "1536": 8,
        kind: 44,
    }
    head = "".join(text.ljust(size) for text, size in fixed.items())
    head += f"{len(onsets_s) if records is None else records:<8}{1:<8}{len(channels):<4}"
    rows = [
        (label, "", unit, -top, top, -digital[top], digital[top], "", n, "")
        for label, unit, top, n in channels
    ]
    for cells, size in zip(
        zip(*rows, strict=True), (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True
    ):
        head += "".join(str(cell).ljust(size) for cell in cells)
    data = head.encode()
    for i, acc_g in enumerate(motion_g(25 * len(onsets_s)).reshape(-1, 25, 3)):
        data += np.append(np.arange(100) + 100 * i, acc_g.T * 64).astype("<i2").tobytes()
        data += f"+{onsets_s[i]}\x14\x14".encode().ljust(20, b"\0")
    return data


def empatica_files(start=f"{START_UNIX_S}.000000"):
    return {
        "ACC.csv": f"{start}, {start}, {start}\n32.000000, 32.000000, 32.000000\n"
        + lines((motion_g(64) * 64).astype(int)),
        "BVP.csv": f"{start}\n64.000000\n" + lines(np.arange(128) / 4),
        "HR.csv": f"{START_UNIX_S + 1}.000000\n1.000000\n70.00\n71.50\n",
        "IBI.csv": f"{start}, IBI\n0.9,0.75\n1.7,0.8\n",
        "EDA.csv": f"{start}\n4.000000\n0.1\n",
    }


def actilife(body=None, date="3/9/2024", form="M/d/yyyy", epoch="00:00:00"):
    body = body or "Accelerometer X,Accelerometer Y,Accelerometer Z\n" + lines(motion_g(60))
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format {form} at 30 Hz ---\n"
        f"Serial Number: X\nStart Time 07:30:00\nStart Date {date}\nEpoch Period (hh:mm:ss) {epoch}\n"
        f"{'-' * 50}\n{body}"
    ).encode()


def polar_flow():
    rows = [(1 if t == 0 else "", f"00:00:{t:02}", 120 + t, 10.8, "05:33", 200) for t in range(20)]
    return (
        "Name,Sport,Date,Start time,Duration\nA,RUNNING,09-03-2024,07:30:00,00:00:20\n"
        "Sample rate,Time,HR (bpm),Speed (km/h),Pace (min/km),Altitude (m)\n" + lines(rows)
    ).encode()


def polar_logger():
    rows = [
        (f"2024-03-09T07:30:00.{i // 10 * 200:03}", 6 * 10**17 + i * 20_000_000, *row * 1000)
        for i, row in enumerate(motion_g(50))
    ]
    head = "Phone timestamp;sensor timestamp [ns];X [mg];Y [mg];Z [mg]\n"
    return (head + "".join(";".join(map(str, row)) + "\n" for row in rows)).encode()


def shimmer():
    names = [
        "Timestamp_Unix",
        *(f"Accel_{sensor}_{axis}" for sensor in ("WR", "LN") for axis in "XYZ"),
    ]
    rows = [
        (START_UNIX_S * 1000 + 20 * i, 9, 9, 9, *row * 9.80665)
        for i, row in enumerate(motion_g(50))
    ]
    head = "\t".join(f"Shimmer_40AC_{name}_CAL" for name in names) + "\nms" + "\tm/(s^2)" * 6
    return f'"sep=\t"\n{head}\n{lines(rows, chr(9))}'.encode()


def opensignals():
    device = {
        "sensor": ["EDA", "ECG"],
        "column": ["nSeq", "DI", "CH1", "CH2"],
        "sampling rate": 100,
    }
    device |= {"date": "2024-3-9", "time": "7:30:0.0"}
    rows = lines([(i, 0, 7, 500 + i) for i in range(50)], "\t")
    return f"# OpenSignals Text File Format\n# {json.dumps({'a': device})}\n# EndOfHeader\n{rows}".encode()
