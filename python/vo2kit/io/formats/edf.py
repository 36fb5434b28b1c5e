"""EDF and EDF+ (Kemp et al. 1992; Kemp and Olivan 2003), a few megabytes of records at a time."""

import math
import re
from dataclasses import replace
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._convert import Floats
from ...errors import Vo2kitError
from .. import dates, limits, strays
from ..channels import Channel, ChannelReader
from ..options import Options
from ..part import Part
from ..source import Source

_FIXED_BYTES = 256
# Each field stands for all the channels before the next field begins.
_FIELDS = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "least": 8, "most": 8}
_FIELDS |= {"filter": 80, "samples": 8}
_ANNOTATIONS = "EDF Annotations"
_ONSET = re.compile(rb"[+-]\d{1,12}(\.\d{1,20})?(?=\x14)")
_HIDDEN_DATE = "01.01.85"
_LONGEST_RECORD_BYTES = 256 << 20
_DAMAGED = "The EDF header is damaged, or no whole record follows it. Export the file again."


def _text(field: bytes) -> str:
    """Some writers pad with zeros."""
    return field.decode("latin-1").replace("\0", " ").strip()


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _channels(header: bytes, count: int) -> list[Channel]:
    starts = accumulate((size * count for size in _FIELDS.values()), initial=_FIXED_BYTES)
    fields = {
        name: [_text(header[start + size * i :][:size]) for i in range(count)]
        for (name, size), start in zip(_FIELDS.items(), starts, strict=False)
    }
    sizes = list(map(_number, fields["samples"]))
    if not all(size >= 0 for size in sizes) or not 1 <= sum(sizes) <= _LONGEST_RECORD_BYTES / 2:
        raise Vo2kitError(_DAMAGED)
    channels = []
    for i, cells in enumerate(pairwise(accumulate(map(int, sizes), initial=0))):
        low, high, least, most = (_number(fields[n][i]) for n in ("low", "high", "least", "most"))
        gain = (high - low) / (most - least) if most != least and high != low else math.nan
        label, unit = fields["label"][i], fields["unit"][i]
        channels.append(Channel(label, unit, slice(*cells), gain, low - gain * least))
    return channels


def _set_clock(part: Part, header: bytes) -> None:
    date, time = _text(header[168:176]), _text(header[176:184])
    stated = re.findall(r"\d+", date)
    if date == _HIDDEN_DATE:
        # That is what EDF+ has in the place of a date that is unknown or was removed.
        stated = []
    elif len(stated) == 3 and len(stated[2]) <= 2:
        stated[2] = str(int(stated[2]) + (1900 if int(stated[2]) >= 85 else 2000))
    dates.set_start(part, ".".join(stated), ":".join(re.findall(r"\d+", time)), "dmy")
    if part.clock.kind != "local":
        return
    if not re.fullmatch(r"(\d\d\D){2}\d{4}(\D\d\d){2}", date + time):
        part.warn("clock", f"Its start, {date} {time}, is not written as EDF requires. Check it.")
    if zone := re.search(r"TZ=([+-]\d{4})", _text(header[88:168])):
        part.clock = replace(part.clock, east_s=dates.offset_s(zone[1]))


def _stated_onsets_s(records: NDArray[Any], annotations: Channel) -> Floats:
    found = (_ONSET.match(record.tobytes()) for record in records[:, annotations.cells][:, :18])
    return np.array([float(onset[0]) if onset else np.inf for onset in found])


def _header(source: Source) -> tuple[bytes, Source]:
    """Return the header, and all the bytes again. Writers get its stated size wrong."""
    count = _number(_text(source.head[252:256]))
    if not 1 <= count <= limits.COLUMNS:
        raise Vo2kitError(_DAMAGED)
    size, pieces, first = _FIXED_BYTES * (int(count) + 1), source.pieces(limits.EDF_BYTES), b""
    while len(first) < size and (piece := next(pieces, b"")):
        first += piece
    if len(first) < size:
        raise Vo2kitError(_DAMAGED)
    return first[:size], Source(chain([first[size:]], pieces))


def read(source: Source, options: Options) -> Part:
    """Read the channels whose labels we recognise."""
    header, body = _header(source)
    channels = _channels(header, len(header) // _FIXED_BYTES - 1)
    width, record_s = channels[-1].cells.stop, _number(_text(header[244:252]))
    if not 1e-6 <= record_s <= 86_400:
        raise Vo2kitError(_DAMAGED)
    part = Part("edf")
    _set_clock(part, header)
    annotations = next((c for c in channels if c.label == _ANNOTATIONS), None)
    signals = [c for c in channels if c.label != _ANNOTATIONS]
    reader = ChannelReader(part, signals, record_s, options)
    reader.require_samples(source.size // (2 * width))

    count, start_s = 0, 0.0
    for block in body.records(2 * width):
        records = np.frombuffer(block, "<i2").reshape(-1, width)
        if annotations and header[192:197] == b"EDF+D":
            stated_s = _stated_onsets_s(records, annotations)
            onsets_s = strays.in_line(stated_s, part, lasts_s=record_s, least_set_back_s=np.inf)
        else:
            if annotations and not count:
                start_s = float(
                    np.nan_to_num(_stated_onsets_s(records[:1], annotations)[0], posinf=0)
                )
            onsets_s = start_s + record_s * np.arange(count, count + len(records), dtype=float)
        reader.take(records, onsets_s)
        count += len(records)
    if not count:
        raise Vo2kitError(_DAMAGED)
    claimed = _number(_text(header[236:244]))
    source.damaged |= body.damaged or claimed > count
    if not claimed >= count:
        part.warn("damaged_file", "Its header was never finished; all its records were read.")
    return reader.finish()
