"""GENEActiv's bin, which is text: a header, and then pages of 300 samples in hexadecimal."""

import re
from functools import partial

import numpy as np

from ... import _core
from ..._convert import Floats
from ...errors import Vo2kitError
from .. import dates, strays, text
from ..blocks import Blocks, Encoding
from ..options import Options
from ..part import Part, local_clock, site_in
from ..source import Source

_PAGE_SAMPLES = 300


def _calibration(header: dict[str, str]) -> tuple[Floats, Floats]:
    """Return the gain and the offset of each value of a page."""
    cells = [header.get(f"{axis} {what}", "") for what in ("gain", "offset") for axis in "xyz"]
    if not all(re.fullmatch(r"-?[0-9]{1,9}", cell) for cell in cells) or not all(
        map(int, cells[:3])
    ):
        raise Vo2kitError("The GENEActiv header lacks its calibration. Extract the file again.")
    gains, offsets = np.tile(np.array(cells, dtype=np.float32).reshape(2, 3), _PAGE_SAMPLES)
    return gains, offsets


def _to_g(gains: Floats, offsets: Floats, counts: Floats) -> None:
    # NumPy is ten times faster along rows of a page than of three values.
    whole, rest = np.split(counts.reshape(-1), [counts.size // len(gains) * len(gains)])
    for rows in (whole.reshape(-1, len(gains)), rest[None]):
        rows *= 100
        rows -= offsets[: rows.shape[1]]
        rows /= gains[: rows.shape[1]]


def read(source: Source, options: Options) -> Part:
    """Time each page by its own stamp. The header's count of pages is not to be trusted."""
    fields = (line.partition(":") for line in reversed(text.head_lines(source) or []))
    header = {name.strip().lower(): value.strip() for name, _, value in fields}
    encoding = Encoding(_core.geneactiv_pages, 12, partial(_to_g, *_calibration(header)))
    # The decoder takes any newline, so only a file that was saved again in UTF-16 needs turning.
    narrow = source if b"Device Identity" in source.head else Source(text.pieces(source))
    part, blocks = Part("geneactiv_bin"), Blocks(narrow, encoding, lazy=options.lazy)
    counts, start_s, rate_hz = np.concatenate([table for _, table in blocks]).T
    part.warn_skipped(blocks.damaged, "pages")
    claimed, pages = header.get("number of pages", ""), len(counts) + blocks.damaged
    source.damaged |= bool(re.fullmatch("[0-9]{1,9}", claimed)) and int(claimed) > pages
    source.damaged |= bool((counts < _PAGE_SAMPLES).any())

    start_s = np.nan_to_num(start_s, nan=np.inf)
    start_s = strays.in_line(start_s, part, lasts_s=counts / rate_hz, least_set_back_s=0)
    site = site_in(header.get("device location code", ""))
    zero_s = blocks.add_to(part, counts.astype(np.int64), start_s, rate_hz, site=site)
    part.clock = local_clock(zero_s, dates.offset_s(header.get("time zone", "")))
    return part
