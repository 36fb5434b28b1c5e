"""Times the loading of long recordings at 100 Hz, and prints each one's peak memory.

    python bench/long_files.py [DAYS...]

Each file is written to a temporary folder first. A week of CSV takes 2.6 GB there.
"""

import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import device_files as files
import sensor_files as sensors

_RATE_HZ = 100
_HOUR = 3600 * _RATE_HZ
_HOUR_G = files.motion_g(_HOUR)

_LOAD = """
import re, sys, time, vo2kit
def peak(): return 1024 * int(re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0])
before, start = peak(), time.perf_counter()
values = vo2kit.read(sys.argv[1]).of_kind("acc")[0].values
print(len(values), values.dtype, time.perf_counter() - start, (peak() - before) / values.nbytes)
"""


def _csv(hours: int, *, dated: bool) -> Iterator[bytes]:
    """Even seconds; or dates, with the jitter that keeps each sample's time in memory."""
    for hour in range(hours):
        ms = 10 * (hour * _HOUR + np.arange(_HOUR))
        moments = np.datetime64(files.START, "ms") + ms + ms // 10 % 4
        time = {"time": moments} if dated else {"time_s": ms / 1000}
        frame = pl.DataFrame(time | dict(zip("xyz", _HOUR_G.T, strict=True)))
        yield frame.write_csv(include_header=hour == 0, float_precision=3).encode()


def _actilife(hours: int) -> Iterator[bytes]:
    yield files.actilife("Accelerometer X,Accelerometer Y,Accelerometer Z\n").replace(
        b"30 Hz", b"100 Hz"
    )
    yield from [files.lines(_HOUR_G.round(3)).encode()] * hours


def _cwa(hours: int) -> Iterator[bytes]:
    first = sensors.cwa(blocks=1)
    yield first[:1024]
    for block in range(hours * _HOUR // 120):
        yield sensors.cwa_block(
            block, block * 120 / 99 + np.sin(block / 500), 0x30, first[1054:1534], 120
        )


def _geneactiv(hours: int) -> Iterator[bytes]:
    head, _, page = sensors.geneactiv(1).partition(b"Recorded Data")
    digits = page.split()[-1].decode()
    yield head
    yield from (sensors.geneactiv_page(3.003 * i, digits).encode() for i in range(hours * 1200))


def _gt3x_log(hours: int) -> Iterator[bytes]:
    counts = (_HOUR_G * 256).reshape(3600, -1, 3)
    yield sensors.gt3x_record(21, 0, struct.pack("<HHI", 0, 55, 0x09400000))
    yield from (sensors.gt3x_seconds(3601 * h + np.arange(3600), counts) for h in range(hours))


def _edf(hours: int) -> Iterator[bytes]:
    data = files.edf(records=hours * 3600)
    yield data[:1536].replace(
        b"100     25      25      25      ", b"1       100     100     100     "
    )
    rows = np.zeros((3600, 311), "<i2")
    rows[:, 1:301] = (_HOUR_G * 64).reshape(3600, 100, 3).transpose(0, 2, 1).reshape(3600, -1)
    yield from [rows.tobytes()] * hours


FORMATS = {
    "CSV, even seconds": lambda hours: _csv(hours, dated=False),
    "CSV, uneven dates": lambda hours: _csv(hours, dated=True),
    "ActiLife CSV": _actilife,
    "gt3x, with gaps": _gt3x_log,
    "cwa": _cwa,
    "GENEActiv": _geneactiv,
    "EDF": _edf,
}


def write(path: Path, name: str, pieces: Iterator[bytes]) -> None:
    if name.startswith("gt3x"):
        with zipfile.ZipFile(path, "w") as archive, archive.open("log.bin", "w") as file:
            file.writelines(pieces)
    else:
        with path.open("wb") as file:
            file.writelines(pieces)


def main(days: list[float]) -> None:
    """Print a row for each format and length."""
    print("| format | length | rows | file | time | per row | peak over the array |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name, make in FORMATS.items():
            for length in days:
                write(path, name, make(round(24 * length)))
                out = subprocess.check_output(
                    [sys.executable, "-c", _LOAD, path], text=True
                ).split()
                rows, seconds, peak = int(out[0]), float(out[2]), float(out[3])
                size_mb = path.stat().st_size / 1e6
                print(
                    f"| {name} | {length:g} d | {rows:,} {out[1]} | {size_mb:.0f} MB "
                    f"| {seconds:.1f} s | {seconds / rows * 1e9:.0f} ns | {peak:.2f}x |",
                    flush=True,
                )


if __name__ == "__main__":
    main([float(days) for days in sys.argv[1:]] or [1, 7])
