"""The shapes of links, as ``Lines`` with a part for each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import COUNT, Array, groups_of, offsets_of, ranges
from ..network.ground import Ground
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from .goal import TIE

#: The share of a path's first and last segment that may lie on a barrier: a quay is on the shore.
END_MARGIN = 1e-4


def without_ends(paths: Lines) -> Array:
    """A LineString for each part, a hair short of both its ends."""
    if not len(paths.features):
        return np.empty(0, object)
    xy = paths.xy.copy()
    for end, inward in ((paths.offsets[:-1], 1), (paths.offsets[1:] - 1, -1)):
        xy[end] += END_MARGIN * (paths.xy[end + inward] - paths.xy[end])
    return load_shapely().linestrings(xy, indices=paths.parts)


def paths_of(xy: Array, offsets: Array) -> Lines:
    """A part for each run of ragged points."""
    count = len(offsets) - 1
    return Lines(count, xy, None, offsets, np.arange(count, dtype=COUNT))


def straight_paths(ends: Array) -> Lines:
    """A part for each row of (k, 2, 2) end points."""
    return paths_of(ends.reshape(-1, 2), 2 * np.arange(len(ends) + 1, dtype=COUNT))


def drawn_on(lines: Lines, places: Array, apart: Array) -> Lines:
    """Each part from its first place to its second; an end that is not ``apart`` moves there."""
    xy = lines.xy.copy()
    xy[np.flatnonzero(lines.ends)[~apart]] = places[~apart]
    slots = np.repeat(lines.offsets, 2)[1:-1]
    sizes = np.diff(lines.offsets) + apart.reshape(-1, 2).sum(axis=1)
    xy = np.insert(xy, slots[apart], places[apart], axis=0)
    return replace(lines, xy=xy, offsets=offsets_of(sizes))


def points_along(paths: Lines, ground: Ground, spacings: Array) -> tuple[Array, Array]:
    """Points at most each path's spacing apart, with both ends of each segment; and their paths."""
    starts = paths.segments
    owners = paths.parts[starts]
    steps = np.ceil(ground.steps(paths.xy)[starts] / spacings[owners] * TIE)
    steps = np.maximum(steps, 1).astype(COUNT)
    segment = groups_of(offsets_of(steps + 1))
    shares = ranges(np.zeros(len(steps), COUNT), steps + 1) / steps[segment]
    here, there = paths.xy[starts[segment]], paths.xy[starts[segment] + 1]
    return here + shares[:, None] * (there - here), owners[segment]


def lines_left_out(net: LineNetwork, marked: Array) -> Lines:
    """Of the marked features, the lines that the mode left out, in the network's coordinates."""
    if net.left_out is None:
        return paths_of(np.empty((0, 2)), np.zeros(1, COUNT))
    lines = net.left_out.without_parts(~marked[net.left_out.features])
    lines = lines.keeping(np.isfinite(lines.xy).all(axis=1)).without_repeats().without_points()
    return paths_of(net.ground.unwrap_points(lines.xy), lines.offsets)
