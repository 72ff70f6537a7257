"""The direction in which edges run: in a whole network, in each zone, or round each node.

A grid looks the same after a quarter turn. So each edge stands as the unit vector of four times
its bearing, on which the four directions of a grid agree, and a quarter of the angle of a sum of
such vectors is the bearing of the grid.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, REAL, Array, ranges
from ..compiled import kernel
from ..runner import Runner, spans

#: A sum of unit vectors that is shorter than this points nowhere.
NO_DIRECTION = 1e-6
#: Nodes whose surroundings are summed together.
CHUNK = 8_192
#: More strips than this would cost their sort keys too many digits.
MAX_STRIPS = 2**16


def fourfold(points: Array, pairs: Array) -> Array:
    """For each edge, the cosine and sine of four times its bearing; zeros if it has no length."""
    steps = points[pairs[:, 1], :2] - points[pairs[:, 0], :2]
    angles = 4 * np.arctan2(steps[:, 0], steps[:, 1])
    return np.column_stack([np.cos(angles), np.sin(angles)]) * steps.any(axis=1)[:, None]


def dominant_bearings(vectors: Array, groups: Array, count: int, otherwise: float) -> Array:
    """For each group of ``fourfold`` vectors, a quarter of the angle of their sum.

    In degrees clockwise from north, above -45 and up to 45; ``otherwise`` where there is no mean.
    """
    cosines, sines = _sums(groups, vectors, count).T
    # Rounded, so that the order of the sum decides neither a cell nor between -45 and 45.
    bearings = np.round(np.degrees(np.arctan2(sines, cosines)) / 4, 9) + 0.0
    bearings[bearings == -45] = 45
    return np.where(np.hypot(sines, cosines) > 1e-9, bearings, otherwise)


def turns_of(bearings: Array) -> Array:
    return np.column_stack([np.cos(np.radians(bearings)), np.sin(np.radians(bearings))])


def local_directions(
    points: Array, pairs: Array, nodes: Array, radii: Array, runner: Runner
) -> Array:
    """A row for each of ``nodes``, with two sums of ``fourfold`` vectors.

    The first is over the edges whose middles lie within the node's radius. The second is over its
    own edges, and serves where streets are so long that the first is empty.
    """
    vectors = fourfold(points, pairs)
    directions = np.zeros((len(nodes), 4), REAL)
    if not len(pairs) or not len(nodes):
        return directions
    for ends in pairs.T:
        directions[:, 2:] += _sums(ends, vectors, len(points))[nodes]
    xy = points[:, :2] - points[:, :2].min(axis=0)
    radii = np.minimum(radii, 2 * xy.max())
    middles = (xy[pairs[:, 0]] + xy[pairs[:, 1]]) / 2
    strips = runner.call(Strips.of, middles, vectors, float(xy.max()), float(np.median(radii)))
    order = np.argsort(strips.key(xy[nodes, 1] // strips.height, xy[nodes, 0]))
    circles = np.column_stack([xy[nodes], radii])[order]
    chunks = [circles[start:end] for start, end in spans(len(nodes), CHUNK)]
    directions[order, :2] = np.concatenate(list(runner.local().map(_within, strips, chunks)))
    return directions


class Strips(NamedTuple):
    """The middles of the edges, sorted into strips from south to north, and eastward in each.

    Most of a circle's share of a strip is one run of them, which running sums give at once. Only
    the middles near the circle's rim are measured, so a circle that holds n costs O(sqrt(n)).
    """

    height: float
    #: No coordinate is below 0 or above this.
    extent: float
    keys: Array
    middles: Array
    vectors: Array
    #: The sum of the vectors before each middle, and of all.
    running: Array

    @classmethod
    def of(cls, middles: Array, vectors: Array, extent: float, radius: float) -> Strips:
        extent = extent or 1.0
        least = extent / MAX_STRIPS
        squares = (middles // max(radius, least)) @ (1.0, MAX_STRIPS + 1.0)
        crowds = np.unique(squares, return_counts=True)[1].astype(REAL)
        in_a_circle = math.pi * (crowds @ crowds) / len(middles)
        height = max(radius / max(1, math.sqrt(in_a_circle) / 4), least)
        unsorted = cls(height, extent, middles, middles, vectors, vectors)
        keys = unsorted.key(middles[:, 1] // height, middles[:, 0])
        order = np.argsort(keys)
        running = np.vstack([np.zeros(2), np.cumsum(vectors[order], axis=0, dtype=REAL)])
        return cls(height, extent, keys[order], middles[order], vectors[order], running)

    def key(self, strip: Array, x: Array) -> Array:
        return strip * 4 + np.clip(x / self.extent, -1, 2)


def _within(strips: Strips, circles: Array, stop: Array) -> Array:
    """For each x, y and radius, the sum of the vectors whose middles lie in that circle."""
    x, y, radius = np.ascontiguousarray(circles.T)
    # A middle on the rim is inside, whatever the rounding.
    squared = (radius * (1 + 1e-9)) ** 2
    sums = np.zeros((len(circles), 2), REAL)
    lowest = np.maximum(y - radius * (1 + 1e-9), 0) // strips.height
    highest = np.minimum(y + radius * (1 + 1e-9), strips.extent) // strips.height
    for step in range(int((highest - lowest).max()) + 1):
        if stop[0]:
            break
        strip = lowest + step
        gap = np.abs((strip + 0.5) * strips.height - y)
        outer = np.sqrt(np.maximum(squared - np.maximum(gap - strips.height / 2, 0) ** 2, 0))
        inner = np.sqrt(np.maximum(squared - (gap + strips.height / 2) ** 2, 0))
        west, first, last, east = (
            np.searchsorted(strips.keys, strips.key(strip, x + offset))
            for offset in (-outer, -inner, inner, outer)
        )
        sums += strips.running.take(last, 0) - strips.running.take(first, 0)
        sizes = np.concatenate([first - west, east - last])
        rim = ranges(np.concatenate([west, last]), sizes)
        owners = np.repeat(np.tile(np.arange(len(x), dtype=COUNT), 2), sizes)
        middles = strips.middles.take(rim, 0)
        distances = (middles[:, 0] - x[owners]) ** 2 + (middles[:, 1] - y[owners]) ** 2
        inside = np.flatnonzero(distances <= squared[owners])
        sums += _sums(owners[inside], strips.vectors.take(rim[inside], 0), len(x))
    return sums


def _sums(groups: Array, vectors: Array, count: int) -> Array:
    return np.column_stack([np.bincount(groups, part, count) for part in vectors.T])


@kernel
def turn_by_nodes(directions: Array, nodes: Array, turns: Array) -> None:
    """The cosine and sine of the bearing of each occurrence's axes. O(size) each.

    The bearing is a quarter of the angle of the summed ``local_directions`` of its nodes. Adding
    its length to the first part of a vector halves its angle, with no trigonometry.
    """
    for item in range(len(turns)):
        cosine, sine, length = 1.0, 0.0, 1.0
        for column in (0, 2):
            along = across = 0.0
            for place in range(len(nodes)):
                along += directions[nodes[place, item], column]
                across += directions[nodes[place, item], column + 1]
            summed = math.sqrt(along * along + across * across)
            if summed > NO_DIRECTION:
                cosine, sine, length = along, across, summed
                break
        if cosine >= 0:
            cosine += length
        elif sine > -1e-9 * length:  # Rounding must not choose between -45 and 45 degrees.
            cosine, sine = sine, length - cosine
        else:
            cosine, sine = -sine, cosine - length
        cosine += math.sqrt(cosine * cosine + sine * sine)
        length = math.sqrt(cosine * cosine + sine * sine)
        turns[item, 0], turns[item, 1] = cosine / length, sine / length
