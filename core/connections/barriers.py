"""Lines and areas that lie in the way of new links."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network.lines import Lines
from ..network.repair import single_parts
from ..packages import load_shapely
from .paths import without_ends


class Barriers:
    """Shapely geometries in the network's coordinates; invalid polygons are repaired.

    Use it from one thread at a time: GEOS indexes a prepared geometry on first use.
    """

    def __init__(self, geometries: Array) -> None:
        shapely = load_shapely()
        #: The single parts, and the geometry of each.
        self.parts, self.owners = single_parts(geometries)
        shapely.prepare(self.parts)
        self.tree = shapely.STRtree(self.parts)

    def met_by(self, paths: Lines) -> tuple[Array, Array]:
        """The pairs of a part of ``paths`` and a geometry that it meets between its two ends."""
        shapes = without_ends(paths)
        path, part = self.tree.query(shapes)
        meet = load_shapely().intersects(self.parts[part], shapes[path])
        return path[meet], self.owners[part[meet]]

    def block(self, paths: Lines) -> Array:
        """For each part of ``paths``, whether it meets a barrier anywhere but at its two ends."""
        return np.bincount(self.met_by(paths)[0], minlength=len(paths.features)) > 0

    def cover(self, xy: Array) -> Array:
        """For each point, whether it lies on or in a barrier."""
        shapely = load_shapely()
        covered = np.zeros(len(xy), bool)
        point, part = self.tree.query(shapely.points(xy))
        covered[point[shapely.intersects_xy(self.parts[part], *xy[point].T)]] = True
        return covered
