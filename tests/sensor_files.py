"""Writes small gt3x, cwa and GENEActiv files, from each format's description."""

import json
import struct
import zipfile
from datetime import timedelta

import numpy as np

from device_files import START, START_UNIX_S, motion_g, zipped


def _packed_12_bits(counts):
    digits = "".join(f"{value & 0xFFF:03x}" for value in counts[:, [1, 0, 2]].ravel())
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def gt3x_record(kind, second, payload):
    record = struct.pack("<BBIH", 0x1E, kind, START_UNIX_S + second, len(payload)) + payload
    return record + bytes([0xFF ^ np.bitwise_xor.reduce(np.frombuffer(record, np.uint8))])


def gt3x_seconds(seconds, counts):
    """A record of 16-bit samples for each second, from counts of shape (seconds, rate, 3)."""
    head = [("mark", "u1", 2), ("second", "<u4"), ("size", "<u2")]
    records = np.zeros(len(counts), [*head, ("counts", "<i2", counts.shape[1:]), ("sum", "u1")])
    records["mark"], records["size"] = (0x1E, 26), 6 * counts.shape[1]
    records["second"], records["counts"] = START_UNIX_S + np.asarray(seconds), counts
    records["sum"] = ~np.bitwise_xor.reduce(records.view("u1").reshape(len(counts), -1), axis=1)
    return records.tobytes()


def gt3x_log(seconds=range(6), rate_hz=30, *, packed=False):
    counts = (motion_g(len(seconds) * rate_hz) * 256).astype("<i2").reshape(-1, rate_hz, 3)
    log = gt3x_record(21, 0, struct.pack("<HHI", 0, 55, 0x09400000)) + gt3x_record(26, 0, b"\x5a")
    for second, rows in zip(seconds, counts, strict=True):
        log += (
            gt3x_record(0, second, _packed_12_bits(rows))
            if packed
            else gt3x_record(26, second, rows.tobytes())
        )
        log += gt3x_record(4, second, bytes([70])) + b"\0\0"
    return log


def gt3x(log=None, rate_hz=30, method=zipfile.ZIP_DEFLATED, info=(), others=()):
    fields = {"Serial Number": "XYZ1", "Sample Rate": rate_hz, "TimeZone": "02:00:00"}
    text = "".join(f"{k}: {v}\r\n" for k, v in (fields | {"Limb": "Wrist"} | dict(info)).items())
    return zipped({"log.bin": log or gt3x_log(), "info.txt": text} | dict(others), method)


def agdc(method=zipfile.ZIP_DEFLATED, **changes):
    """Two seconds of a sensor's raw counts, and the calibration that turns them to `motion_g`."""
    offsets, per_g = [37, -13, 46], np.array([256, 320, 192])
    calibration = {"isCalibrated": False, "calibrationMethod": 2}
    for axis, across, offset, counts in zip("XYZ", ("XY", "XZ", "YZ"), offsets, per_g, strict=True):
        calibration[f"offset{axis}_32"] = offset
        calibration[f"sensitivity{axis}{axis}_32"] = int(100 * counts)
        calibration[f"sensitivity{across}_32"] = 0
    raw = (motion_g(64) * per_g + offsets).astype(int).reshape(2, 32, 3)
    log = b"".join(gt3x_record(27, t, _packed_12_bits(raw[t][:, [1, 0, 2]])) for t in range(2))
    others = {"calibration.json": json.dumps(calibration | changes)}
    return gt3x(log, 32, method, {"Acceleration Scale": 256}, others)


def old_gt3x(count=60):
    ticks = (START_UNIX_S + 62_135_596_800) * 10**7
    info = f"Serial Number: NEO1\nSample Rate: 30\nStart Date: {ticks}\n"
    counts = np.round(motion_g(count) * 341).astype(int)
    return zipped({"info.txt": info, "activity.bin": _packed_12_bits(counts)})


def cwa_block(number, time_s, packing, samples, count):
    """A block at a nominal 100 Hz, whose first sample was taken at `time_s`, if known."""
    whole_s, fraction_s = divmod(time_s or 0, 1)
    t, fraction = START + timedelta(seconds=whole_s), int(fraction_s * 32_768)
    stamp = (
        (t.year - 2000) << 26
        | t.month << 22
        | t.day << 17
        | t.hour << 12
        | t.minute << 6
        | t.second
    )
    scale, offset = 4 << 13 if packing == 0x62 else 0, -(fraction * 100 >> 15)
    head = (
        b"AX",
        508,
        0x8000 | fraction,
        1,
        number,
        0 if time_s is None else stamp,
        scale,
        0,
        0,
        0,
        0x4A,
        packing,
        offset,
        count,
    )
    block = struct.pack("<2sHHIIIHHBBBBhH", *head) + samples.ljust(480, b"\0")
    return block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) & 0xFFFF)


def cwa(packing=0x30, blocks=6, rate_hz=99.0, stamp=lambda _, time_s: time_s):
    """`stamp` turns a block's number and its true time into the time that it is given."""
    count = {0x30: 120, 0x32: 80, 0x62: 40}[packing]
    data = (b"MD\xfc\x03".ljust(64, b"\0") + b"_p=left+thigh").ljust(1024, b" ")
    for number, acc_g in enumerate(motion_g(blocks * count).reshape(blocks, count, 3)):
        if packing == 0x30:
            x, y, z = (acc_g * 128).astype(np.int64).T & 0x3FF
            samples = (1 << 30 | z << 20 | y << 10 | x).astype("<u4")
        else:
            samples = (
                acc_g * 256 if packing == 0x32 else np.hstack([acc_g[::-1], acc_g * 4096])
            ).astype("<i2")
        time_s = stamp(number, number * count / rate_hz)
        data += cwa_block(number, time_s, packing, samples.tobytes(), count)
    return data


def geneactiv_page(time_s, digits):
    t = START + timedelta(seconds=time_s)
    return (
        "Recorded Data\r\nDevice Unique Serial Code:1\r\nSequence Number:0\r\n"
        f"Page Time:{t:%Y-%m-%d %H:%M:%S}:{t.microsecond // 1000:03}\r\n"
        "Unassigned:\r\nTemperature:28.2\r\nBattery voltage:4.1\r\nDevice Status:Recording\r\n"
        f"Measurement Frequency:100.0\r\n{digits}\r\n"
    )


def geneactiv(pages=2, stamp=lambda _, time_s: time_s):
    text = "Device Identity\r\nTime Zone:GMT +02:00\r\nDevice Location Code:left wrist\r\n"
    # Other readers count on each line's place in a real header.
    text += "Notes:\r\n" * 43 + "Calibration Data\r\n"
    text += "".join(f"{axis} gain:25600\r\n{axis} offset:-200\r\n" for axis in "xyz")
    text += f"Volts:300\r\nLux:800\r\n\r\nMemory Status\r\nNumber of Pages:{pages}\r\n\r\n"
    for page, counts in enumerate(
        (motion_g(300 * pages) * 256 - 2).astype(int).reshape(pages, 300, 3)
    ):
        digits = "".join("{:03X}{:03X}{:03X}FFC".format(*row & 0xFFF) for row in counts)
        text += geneactiv_page(stamp(page, 3 * page), digits)
    return text.encode()
