"""Keeping apart the lines that cross without meeting.

The two lines at each crossing get a *marker* for some way to either hand. Markers are carried
along like features, so each step can see whether it would bring the two of a crossing together.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import INDEX, Array, groups_of, offsets_of, ranges
from ..packages import load_shapely
from .paths import Paths
from .sketch import Cover, Sketch, crosses, norms, units
from .survey import Brief

#: In MAX_WIDTH: how far a marker reaches to either hand.
REACH = 1.25
#: Lines of one level that cross at a smaller angle are the same street, drawn carelessly.
GLANCING = math.radians(15)


def with_markers(sketch: Sketch, brief: Brief) -> Sketch:
    """Markers are features ``-1 - m``, where ``m`` and ``m ^ 1`` are those of one crossing."""
    strokes = Paths.strokes(Paths.edges(sketch), brief.kinds)
    stations = _crossings(strokes, brief).ravel()
    stroke = strokes.path_of[strokes.stop_before(stations)]
    low = np.maximum(stations - REACH * brief.width, strokes.stations[strokes.first[stroke]])
    high = np.minimum(stations + REACH * brief.width, strokes.stations[strokes.last[stroke]])
    strokes = strokes.cut(np.concatenate([low, high]))
    first, last = strokes.nearest_stop(low), strokes.nearest_stop(high)
    segments = strokes.segment_of(ranges(first, last - first))
    markers = groups_of(offsets_of(last - first))
    # Where the two lines already meet this close by, there is nothing to keep apart.
    vertices = strokes.sketch.ends[segments].ravel()
    touches = np.unique(np.column_stack([vertices, np.repeat(markers, 2)]), axis=0)
    met = (touches[1:, 0] == touches[:-1, 0]) & (touches[1:, 1] == touches[:-1, 1] ^ 1)
    keep = ~np.isin(markers >> 1, touches[1:, 1][met] >> 1)
    added = Cover(segments[keep].astype(INDEX), -1 - markers[keep], np.zeros(keep.sum()))
    cover = Cover(*map(np.concatenate, zip(strokes.sketch.cover, added)))
    return replace(strokes.sketch, cover=cover)


def without_markers(sketch: Sketch) -> Sketch:
    real = sketch.cover.feature >= 0
    return replace(sketch, cover=Cover(*(column[real] for column in sketch.cover)))


def _crossings(strokes: Paths, brief: Brief) -> Array:
    """(k, 2) stations, one on each line."""
    shapely, sketch, starts = load_shapely(), strokes.sketch, strokes.starts
    lines = shapely.linestrings(sketch.xy[sketch.ends])
    pairs = shapely.STRtree(lines).query(lines).T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    ends = sketch.ends[pairs]
    pairs = pairs[~(ends[:, 0, :, None] == ends[:, 1, None, :]).any(axis=(1, 2))]
    tails = strokes.xy[starts[pairs]]
    steps = strokes.xy[starts[pairs] + 1] - tails
    along, between = units(steps), tails[:, 1] - tails[:, 0]
    sine, storeys = crosses(along[:, 0], along[:, 1]), brief.storeys[sketch.segments.feature[pairs]]
    least = np.where(storeys[:, 0] == storeys[:, 1], math.sin(GLANCING), 1e-6)
    steep = np.abs(sine) > least
    metres = crosses(between[:, None], along[:, ::-1]) / np.where(steep, sine, 1.0)[:, None]
    found = steep & ((metres > -1e-3) & (metres < norms(steps) + 1e-3)).all(axis=1)
    return (strokes.stations[starts[pairs]] + np.clip(metres, 0, norms(steps)))[found]


class Overpasses:
    """The markers of a sketch, by the segments that carry them and the vertices that they touch."""

    def __init__(self, sketch: Sketch) -> None:
        rows = sketch.cover.feature < 0
        segments, markers = sketch.cover.segment[rows], -1 - sketch.cover.feature[rows]
        self._carried = _Markers(segments, markers, len(sketch.ends))
        self._touched = _Markers(sketch.ends[segments].ravel(), markers.repeat(2), len(sketch.xy))

    def forbid_join(self, vertices: Array, others: Array) -> bool:
        """Whether joining some vertices to others would make two lines meet that only cross."""
        return self._opposed(self._touched.of(vertices), others)

    def forbid_fold(self, segments: Array, path: Array) -> bool:
        """The same for laying some segments along the vertices of a path."""
        return self._opposed(self._carried.of(segments), path)

    def _opposed(self, markers: set[int], vertices: Array) -> bool:
        return bool(markers) and any(one ^ 1 in markers for one in self._touched.of(vertices))


class _Markers:
    """Markers filed under keys from 0 to ``count``."""

    def __init__(self, keys: Array, markers: Array, count: int) -> None:
        self._markers, self._counts = markers[np.argsort(keys)], np.bincount(keys, minlength=count)
        self._offsets = offsets_of(self._counts)

    def of(self, keys: Array) -> set[int]:
        counts = self._counts[keys]
        if not counts.any():
            return set()
        return set(self._markers[ranges(self._offsets[keys], counts)].tolist())
