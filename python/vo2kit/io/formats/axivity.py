"""Axivity's cwa, of the AX3 and the AX6: a header, and then blocks of 512 bytes."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ... import _core
from ..._convert import Floats, Indices, Mask
from .. import strays
from ..blocks import Blocks, Encoding
from ..options import Options
from ..part import Part, local_clock, site_in
from ..source import Source

_ENCODING = Encoding(_core.cwa_blocks, sample_bytes=4, header_bytes=1024)
_LONGEST_STEP_ERROR_S = 0.5


def _borrowed(known: Mask, sequence: Floats) -> Indices:
    """Return for each block a timed one of its unbroken run: itself, if it can be. Or else -1."""
    places, run = np.arange(len(known)), np.cumsum(np.diff(sequence, prepend=0) != 1)
    before = np.maximum.accumulate(np.where(known, places, 0))
    after = np.minimum.accumulate(np.where(known, places, len(known) - 1)[::-1])[::-1]
    choices = [known[near] & (run[near] == run) for near in (before, after)]
    return np.select(choices, [before, after], -1)


def _stretches(
    edges: Floats, anchors: Floats, anchor_s: Floats, rate_hz: float
) -> tuple[Floats, Floats, Floats]:
    """Cut a run of blocks at its timed samples, and return each stretch's count, start and rate.

    The device's clock sets the rate, since the sensor's own is 1 % off.
    """
    anchors, at = np.unique(anchors, return_index=True)
    anchor_s, span = anchor_s[at], np.ptp(anchors)
    step_s = (anchor_s[-1] - anchor_s[0]) / span if span > rate_hz else 1 / rate_hz
    cuts = np.concatenate(
        [edges[:1], anchors[(anchors > edges[0]) & (anchors < edges[1])], edges[1:]]
    )
    cut_s = np.interp(cuts, anchors, anchor_s - step_s * anchors) + step_s * cuts
    counts = np.diff(cuts)
    return counts, cut_s[:-1], counts / np.maximum(np.diff(cut_s), 1e-9)


def _timed(table: Floats, part: Part) -> tuple[Floats, Floats, Floats]:
    counts, sequence, second, fraction_s, offset, rate_hz = np.ascontiguousarray(table.T)
    edges = np.append(0, np.cumsum(counts))
    if np.isnan(second).all():
        part.warn("clock", "Its clock was never set, so its samples are timed by the nominal rate.")
        return counts, np.cumsum(counts / rate_hz) - counts / rate_hz, rate_hz
    # The firmware moved the offset to allow for the fraction, for readers that do not know it.
    offset += np.floor(fraction_s * np.floor(rate_hz))
    zero_s = second[np.isfinite(second)][0]
    start_s = strays.in_line(
        np.nan_to_num(second - zero_s + fraction_s - offset / rate_hz, nan=np.inf),
        part,
        lasts_s=counts / rate_hz,
        jitter_s=_LONGEST_STEP_ERROR_S,
        least_set_back_s=0,
    )
    anchors, anchor_s = edges[:-1] + offset, start_s + offset / rate_hz
    if not (known := np.isfinite(start_s)).all():
        near = _borrowed(known, sequence)
        anchors, anchor_s = anchors[near], np.where(near < 0, np.nan, anchor_s[near])
    error_s = np.diff(anchor_s) - np.diff(anchors) / rate_hz[1:]
    breaks = np.flatnonzero((np.diff(sequence) != 1) | (abs(error_s) > _LONGEST_STEP_ERROR_S)) + 1
    runs = (
        _stretches(edges[[a, b]], anchors[a:b], anchor_s[a:b], rate_hz[a])
        for a, b in pairwise([0, *breaks, len(counts)])
    )
    counts, start_s, rate_hz = map(np.concatenate, zip(*runs, strict=True))
    part.clock = local_clock(zero_s)
    return counts, start_s, rate_hz


def read(source: Source, options: Options) -> Part:
    """Read the blocks whose checksum holds. One without a sound time is timed by its neighbours."""
    part, blocks = Part("axivity_cwa"), Blocks(source, _ENCODING, lazy=options.lazy)
    table = np.concatenate([table for _, table in blocks])
    part.warn_skipped(blocks.damaged, "blocks")
    if len(table):
        counts, start_s, rate_hz = _timed(table, part)
        place = re.search(rb"_p=([^&]*)", source.head[64:512])
        site = site_in(place[1].decode("latin-1")) if place else None
        first_s = blocks.add_to(part, counts.astype(np.int64), start_s, rate_hz, site=site)
        part.clock = replace(part.clock, zero_s=part.clock.zero_s + (first_s or 0))
    return part
