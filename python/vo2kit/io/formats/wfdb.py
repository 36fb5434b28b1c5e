"""PhysioNet's WFDB: a header of text, which names the files of samples beside it."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import Vo2kitError
from .. import limits, text
from ..channels import Channel, ChannelReader
from ..dates import set_start
from ..options import Options
from ..part import Part
from ..source import Source, pieces_of

_NUMBER = r"[-+]?\d{0,12}\.?\d{1,20}(?:e[-+]?\d\d?)?"
_RECORD = re.compile(
    rf"[^\s/]+(?P<segments>/\d+)? (?P<signals>\d{{1,4}})(?: (?P<hz>{_NUMBER})\S*"
    r"(?: (?P<frames>\d{1,12})(?: (?P<time>\S+)(?: (?P<date>\S+))?)?)?)?.*",
    re.ASCII,
)
_SIGNAL = re.compile(
    r"(?P<file>\S+) (?P<format>\d{1,3})(?:x(?P<samples>\d{1,4}))?(?::(?P<skew>\d+))?"
    rf"(?:\+(?P<skip>\d{{1,12}}))?(?: (?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,10}})\))?"
    r"(?:/(?P<unit>\S*))?(?: \d+(?: (?P<zero>-?\d{1,10})"
    r"(?:(?: -?\d+){0,3}(?: (?P<label>.*))?)?)?)?)?",
    re.ASCII,
)
# What the header leaves out is taken to be these.
_USUAL_HZ, _USUAL_GAIN = 250.0, 200.0
# Each format's bits. Its lowest number marks a missing sample.
_BITS = {"16": 16, "61": 16, "160": 16, "80": 8, "212": 12, "24": 24, "32": 32}
_WORDS = {"16": "<i2", "61": ">i2", "160": "<u2", "80": "u1", "32": "<i4"}
_DAMAGED = "The WFDB header is damaged. Copy it again."
_CONVERT = "Convert the record with WFDB's xform, to one segment in format 16."


def _numbers(block: bytearray, form: str) -> NDArray[Any]:
    if form in _WORDS:
        words = np.frombuffer(block, _WORDS[form])
        return words.astype(np.int32) - (1 << _BITS[form] - 1) if words.dtype.kind == "u" else words
    low, middle, high = np.frombuffer(block, np.uint8).reshape(-1, 3).T.astype(np.int32)
    if form == "24":
        packed = low | middle << 8 | high << 16
    else:
        packed = np.column_stack([low | (middle & 15) << 8, high | (middle >> 4) << 8]).ravel()
    sign = 1 << _BITS[form] - 1
    return np.asarray((packed ^ sign) - sign)


def _frames(path: Path, line: re.Match[str], width: int) -> Iterator[NDArray[Any]]:
    form, rest = line["format"], np.empty(0, np.int16)
    size = 3 if form == "212" else _BITS[form] // 8
    with path.open("rb") as file:
        file.seek(int(line["skip"] or 0))
        # A last pair of 12 bits may lack its second half.
        padding = [b"\0"] * (form == "212")
        for block in Source(chain(pieces_of(file), padding)).records(size):
            numbers = np.concatenate([rest, _numbers(block, form)])
            whole = len(numbers) // width * width
            yield numbers[:whole].reshape(-1, width)
            rest = numbers[whole:]


def _channels(lines: list[re.Match[str]]) -> tuple[list[Channel], dict[str, int]]:
    """Return the channels, and how many samples a frame of each file has."""
    channels, widths = [], dict.fromkeys((line["file"] for line in lines), 0)
    for number, line in enumerate(lines, 1):
        first = widths[line["file"]]
        widths[line["file"]] += max(1, int(line["samples"] or 1))
        gain = 1 / (float(line["gain"] or 0) or _USUAL_GAIN)
        channels.append(
            Channel(
                line["label"] or f"signal {number}",
                line["unit"] or "",
                slice(first, widths[line["file"]]),
                gain,
                -gain * int(line["baseline"] or line["zero"] or 0),
                line["file"],
                -(1 << _BITS.get(line["format"], 16) - 1),
            )
        )
    return channels, widths


def _data_path(header: Path | None, line: re.Match[str]) -> Path:
    if line["format"] not in _BITS:
        raise Vo2kitError(f"vo2kit does not read WFDB's format {line['format']}. {_CONVERT}")
    if header is None:
        raise Vo2kitError("A WFDB header needs its samples beside it. Unpack them both.")
    # A header may name only what lies beside it.
    path = header.parent / re.split(r"[/\\:]", line["file"])[-1]
    if not path.is_file():
        raise Vo2kitError(
            f"Its samples are in {path.name[:80]}, which is not beside it. Copy that too."
        )
    return path


def read(source: Source, options: Options) -> Part:
    """Read the signals whose descriptions we recognise."""
    words = (" ".join(line.split()) for line in text.head_lines(source) or [])
    first, *others = (line for line in words if line and not line.startswith("#"))
    record = _RECORD.fullmatch(first)
    if record and record["segments"]:
        raise Vo2kitError(f"It has several segments. Give one segment's header. {_CONVERT}")
    lines = [found for line in others[: limits.COLUMNS] if (found := _SIGNAL.fullmatch(line))]
    rate_hz = float((record and record["hz"]) or _USUAL_HZ)
    if not record or not 0 < len(lines) == int(record["signals"]) or not 1e-5 < rate_hz < 1e6:
        raise Vo2kitError(_DAMAGED)

    part, (channels, widths) = Part("wfdb"), _channels(lines)
    # Zeros stand for a start that is not known.
    if re.search("[1-9]", (record["time"] or "") + (record["date"] or "")):
        time = "0:" * (2 - record["time"].count(":")) + record["time"]
        set_start(part, record["date"] or "", time, "dmy")
    reader, claimed = (
        ChannelReader(part, channels, 1 / rate_hz, options),
        int(record["frames"] or 0),
    )
    for name in reader.files:
        line = next(line for line in lines if line["file"] == name)
        path, count = _data_path(source.path, line), 0
        held = path.stat().st_size * 8 // _BITS[line["format"]] // widths[name]
        reader.require_samples(min(held, claimed or held))
        for block in _frames(path, line, widths[name]):
            frames = block[: claimed - count] if claimed else block
            reader.take(frames, np.arange(count, count + len(frames)) / rate_hz, name)
            count += len(frames)
        source.damaged |= count < claimed
    if any(int(line["skew"] or 0) for line in lines):
        part.warn("clock", f"Its header skews some signals, which were read unskewed. {_CONVERT}")
    return reader.finish()
