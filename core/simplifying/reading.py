"""From a network to its sketch, which does not depend on the CRS or on the features' order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import COUNT, INDEX, ranges
from ..network.ground import WGS84, Ground, Plane
from ..network.line_network import LineNetwork
from ..network.stars import reversed_passage
from .sketch import Cover, Segments, Sketch, Vertices, pair_keys

#: Coordinates are rounded to this many decimals of a metre, to hide the noise of a transform.
DECIMALS = 4


def plane_of(net: LineNetwork) -> Plane:
    """One map for a place, whatever its layer's CRS, so that no limit is met in only some."""
    ground, xy = net.ground, net.shapes.xy
    if ground.ellipsoid is None and ground.to_degrees is not Ground().to_degrees:
        curved = replace(ground, ellipsoid=WGS84)
        scale = np.abs(np.linalg.det(curved.local_scale(xy[:1]))) / ground.unit**2
        ground = curved if abs(scale[0] - 1) < 0.02 else ground
    if ground.ellipsoid is None:
        return Plane(ground, None)
    # A vertex is the centre, since the middle of the bounding box differs from one CRS to another.
    space = ground.in_space(xy)
    middle = (space.min(axis=0) + space.max(axis=0)) / 2
    return Plane(ground, xy[np.argmin(((space - middle) ** 2).sum(axis=1))])


def sketch_of(net: LineNetwork, plane: Plane) -> Sketch:
    shapes, pieces = net.shapes, net.pieces
    # The ends of edges are one vertex for each node; all other vertices are their own.
    same = np.arange(len(shapes.xy), dtype=COUNT)
    ends = np.column_stack([shapes.offsets[:-1], shapes.offsets[1:] - 1])
    same[ends] = net.node_vertices[net.network.edges]
    origin = np.unique(same)
    xy = plane.forward(shapes.xy[origin]).round(DECIMALS) + 0.0
    order = np.lexsort(xy.T)
    origin, number = origin[order], np.empty(len(same), INDEX)
    number[origin] = np.arange(len(origin), dtype=INDEX)
    z = np.zeros(len(origin)) if shapes.z is None else shapes.z[origin]
    vertices = Vertices(xy[order], z, origin, np.zeros(len(origin), bool))

    sizes = pieces.end - pieces.start
    starts = ranges(pieces.start, sizes)
    feature, against, ways = (
        np.repeat(column, sizes) for column in (pieces.feature, pieces.against, pieces.passage)
    )
    drawn = number[same[np.column_stack([starts, starts + 1])]]
    flipped = drawn[:, 0] > drawn[:, 1]
    ways = np.where(flipped, reversed_passage(ways), ways).astype(np.uint8)
    drawn = np.sort(drawn, axis=1)
    order = np.lexsort((feature, pair_keys(*drawn.T)))
    strands, moved = np.ones(len(drawn), INDEX), np.zeros(len(drawn), bool)
    segments = Segments(drawn, ways, strands, feature, against ^ flipped, moved)
    metres = net.along[starts + 1] - net.along[starts]
    cover = Cover(np.arange(len(order), dtype=INDEX), feature[order], metres[order])
    sketch = Sketch(vertices, segments.taking(order), cover)
    return sketch.joining(np.arange(len(origin), dtype=INDEX))
