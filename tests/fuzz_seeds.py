"""Writes the files that each target of cpp/fuzz starts from, in a folder of its name."""

import random
import sys
from pathlib import Path

import device_files as files
import sensor_files as sensors

SEEDS = {
    # Each kind of object, some random settings, and then steps of every kind.
    "capi": [bytes([kind]) + random.Random(kind).randbytes(200) for kind in range(27)],
    "cwa": [sensors.cwa(packing, blocks=2)[1024:] for packing in (0x30, 0x32, 0x62)],
    "geneactiv": [sensors.geneactiv()],
    "gt3x": [sensors.gt3x_log(range(3), 5), sensors.gt3x_log(range(3), 5, packed=True)],
    "state": [path.read_bytes() for path in Path(__file__).parent.glob("stream/states/*/*.state")],
    "table": [
        b"-1.25;3\n0.123456789012345678;1e3\n" * 9,
        b"-1.25;3\n-123456789.12345;1234567890123456\n" * 9,
        b"2024-03-09T07:30:00.25+01:00;1,5\n2024-03-09 07:30:01Z;2\n" * 3,
        b"3/9/2024 7:30:00;1\n" * 3,
    ],
    "fit": [
        files.fit_run(3) * 2,
        files.fit([files.fit_message(20, [(5, "f", [1, 2])], order=">")]),
    ],
}

if __name__ == "__main__":
    for target, seeds in SEEDS.items():
        for number, seed in enumerate(seeds):
            (Path(sys.argv[1]) / target / f"seed{number}").write_bytes(seed)
