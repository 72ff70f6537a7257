"""Where one stroke runs abreast of another, found by looking sideways every few metres."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, REAL, Array, best_of_each, groups_of, offsets_of, ranges
from ..packages import load_shapely
from ..runner import Runner, spans
from .paths import Paths
from .sketch import crosses, dots, units

#: In MAX_WIDTH: the distance between two looks.
STEP = 0.15
#: Lines are parallel up to this angle.
PARALLEL = math.radians(32)
BATCH = 10_000


class Sightings(NamedTuple):
    """The nearest parallel line to the left of each look, in order; then those to the right."""

    #: Looks are numbered along the strokes.
    look: Array
    station: Array
    seen: Array
    #: Metres, positive to the left.
    offset: Array
    #: Whether the two strokes are drawn in opposite directions.
    opposed: Array

    def taking(self, rows: Array | slice) -> Sightings:
        return Sightings(*(column[rows] for column in self))


def sightings(
    strokes: Paths, among: Array, around: Array, width: float, runner: Runner
) -> Sightings:
    """From the marked strokes to the segments that ``around`` marks, within ``width`` metres."""
    shapely, starts = load_shapely(), strokes.starts
    counts = np.maximum(np.round(strokes.lengths / (STEP * width)), 1).astype(COUNT) * among
    stroke = groups_of(offsets_of(counts))
    share = (ranges(np.zeros_like(counts), counts) + 0.5) / counts[stroke]
    looks = strokes.stations[strokes.first][stroke] + share * strokes.lengths[stroke]
    tails, heads = strokes.xy[starts], strokes.xy[starts + 1]
    visible = np.flatnonzero(around)
    tree = shapely.STRtree(shapely.linestrings(np.stack([tails, heads], axis=1)[visible]))
    along = units(heads - tails)
    first_look = np.searchsorted(looks, strokes.stations)
    looking = np.flatnonzero(first_look[starts + 1] > first_look[starts])
    found = []
    for start, end in spans(len(looking), BATCH):
        own = looking[start:end]
        reach = np.abs(along[own, ::-1]) * width
        low, high = np.minimum(tails[own], heads[own]), np.maximum(tails[own], heads[own])
        rows, other = tree.query(shapely.box(*(low - reach).T, *(high + reach).T))
        own, other = own[rows], visible[other]
        fits = (np.abs(dots(along[own], along[other])) > math.cos(PARALLEL)) & (own != other)
        own, other = own[fits], other[fits]
        found.append(_nearest(strokes, looks, starts[own], starts[other], along[own], width))
        runner.check()
    joined = Sightings(*map(np.concatenate, zip(*found)))
    return joined.taking(np.argsort(joined.offset < 0, kind="stable"))


def _nearest(
    strokes: Paths, looks: Array, own: Array, other: Array, along: Array, width: float
) -> Sightings:
    """From pairs of parallel segments, given by their first stops."""
    xy, stations = strokes.xy, strokes.stations
    tail, head = xy[other] - xy[own], xy[other + 1] - xy[own]
    near, far = stations[own] + dots(tail, along), stations[own] + dots(head, along)
    low = np.maximum(np.minimum(near, far), stations[own])
    high = np.minimum(np.maximum(near, far), stations[own + 1])
    rows = np.flatnonzero(high > low)
    first = np.searchsorted(looks, low[rows])
    sizes = np.searchsorted(looks, high[rows]) - first
    look, rows = ranges(first, sizes), np.repeat(rows, sizes)
    share = (looks[look] - near[rows]) / (far - near)[rows]
    offset = crosses(along[rows], tail[rows] + share[:, None] * (head - tail)[rows])
    seen = stations[other[rows]] + share * (stations[other + 1] - stations[other])[rows]
    found = Sightings(look, looks[look], seen, offset.astype(REAL), (far < near)[rows])
    found = found.taking(np.abs(offset) <= width * 1.001)
    return found.taking(best_of_each(2 * found.look + (found.offset < 0), np.abs(found.offset)))
