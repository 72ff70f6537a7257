"""The places on a network's edges that lie near given points, measured in metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, ranges
from ..packages import load_shapely
from .line_network import LineNetwork

EDGES_AT_ONCE = 20_000


class Nearby(NamedTuple):
    """For pairs of a point and a segment, the segment's nearest place."""

    point: Array
    edge: Array
    #: The segment's first vertex in ``LineNetwork.shapes``.
    segment: Array
    #: From 0 at that vertex to 1 at the next.
    share: Array
    #: Metres from the point.
    distance: Array

    def where(self, chosen: Array) -> Nearby:
        return Nearby(*(column[chosen] for column in self))

    def interpolated(self, vertex_values: Array) -> Array:
        """The value at each place, say of ``along`` or ``shapes.xy``; exact on a vertex."""
        share = self.share.reshape(-1, *[1] * (vertex_values.ndim - 1))
        start, end = vertex_values[self.segment], vertex_values[self.segment + 1]
        return np.where(share == 1, end, start + share * (end - start))


def segments_near(net: LineNetwork, points: Array, radius: float | Array) -> Nearby:
    """Every segment within ``radius`` metres of each point, by the scale at that point."""
    shapely = load_shapely()
    shapes = net.shapes
    radii = np.broadcast_to(radius, len(points))
    scale = net.ground.local_scale(points)
    # The rows of the inverse give the half-sides of the box round the circle on the ground.
    determinant = np.abs(scale[:, 0, 0] * scale[:, 1, 1] - scale[:, 0, 1] * scale[:, 1, 0])
    reach = np.hypot(scale[:, 0, ::-1], scale[:, 1, ::-1])
    reach = reach * (radii / np.maximum(determinant, 1e-300))[:, None]
    around = shapely.linestrings(np.stack([points - reach, points + reach], axis=1))
    found = []
    tree = shapely.STRtree(around)
    for first in range(0, len(shapes.features), EDGES_AT_ONCE):
        offsets = shapes.offsets[first : first + EDGES_AT_ONCE + 1]
        xy, starts = shapes.xy[offsets[0] : offsets[-1]], offsets[:-1] - offsets[0]
        corners = [bound.reduceat(xy, starts) for bound in (np.minimum, np.maximum)]
        edge, point = tree.query(shapely.linestrings(np.stack(corners, axis=1)))
        edge += first
        sizes = shapes.offsets[edge + 1] - shapes.offsets[edge] - 1
        segment = ranges(shapes.offsets[edge], sizes)
        point, edge = np.repeat(point, sizes), np.repeat(edge, sizes)
        start = np.einsum("ijk,ik->ij", scale[point], shapes.xy[segment] - points[point])
        end = np.einsum("ijk,ik->ij", scale[point], shapes.xy[segment + 1] - points[point])
        step = end - start
        squared = np.einsum("ij,ij->i", step, step)
        share = -np.einsum("ij,ij->i", start, step) / np.where(squared > 0, squared, 1)
        share = np.clip(share, 0, 1)
        distance = np.hypot(*(start + share[:, None] * step).T)
        found.append(Nearby(point, edge, segment, share, distance).where(distance <= radii[point]))
    return Nearby(*map(np.concatenate, zip(*found)))
