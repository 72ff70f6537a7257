"""Lines and areas that a new link must keep clear of."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network.lines import Lines
from ..packages import load_shapely

#: The share of a path's first and last segment that may lie on a barrier: a quay is on the shore.
END_MARGIN = 1e-4


class Barriers:
    """Shapely geometries in the network's coordinates. They need not be valid."""

    def __init__(self, geometries: Array) -> None:
        shapely = load_shapely()
        parts = shapely.get_parts(geometries)
        self._parts = parts[np.isfinite(shapely.bounds(parts)).all(axis=1)]
        shapely.prepare(self._parts)
        self._tree = shapely.STRtree(self._parts)

    def block(self, paths: Lines) -> Array:
        """For each part of ``paths``, whether it meets a barrier anywhere but at its two ends.

        Call it from one thread at a time: GEOS indexes a prepared geometry on first use.
        """
        shapely = load_shapely()
        blocked = np.zeros(len(paths.features), bool)
        if not len(blocked):
            return blocked
        xy = paths.xy.copy()
        for end, inward in ((paths.offsets[:-1], 1), (paths.offsets[1:] - 1, -1)):
            xy[end] += END_MARGIN * (paths.xy[end + inward] - paths.xy[end])
        shapes = shapely.linestrings(xy, indices=paths.parts)
        path, part = self._tree.query(shapes)
        blocked[path[shapely.intersects(self._parts[part], shapes[path])]] = True
        return blocked

    def cover(self, xy: Array) -> Array:
        """For each point, whether it lies on or in a barrier."""
        shapely = load_shapely()
        covered = np.zeros(len(xy), bool)
        point, part = self._tree.query(shapely.points(xy))
        covered[point[shapely.intersects_xy(self._parts[part], *xy[point].T)]] = True
        return covered


def straight_paths(ends: Array) -> Lines:
    """A part for each row of (k, 2, 2) end points."""
    count = len(ends)
    return Lines(count, ends.reshape(-1, 2), None, 2 * np.arange(count + 1), np.arange(count))
