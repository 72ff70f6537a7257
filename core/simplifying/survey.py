"""What the narrow faces of a sketch are: strips within one street, or blocks between streets."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, Array, groups_of
from ..gaps.faces import faces
from ..gaps.widths import widths
from ..holes.outlines import polygon_rings
from ..network.ground import Ground
from ..packages import load_shapely
from ..runner import Runner
from .paths import Paths
from .sketch import Sketch


class Brief(NamedTuple):
    """What holds for a whole run. The arrays have a value for each feature."""

    #: MAX_WIDTH. All other limits are multiples of it.
    width: float
    #: A search tree of the protected polygons.
    protected: Any
    #: -1 for a tunnel, 1 for a bridge, else 0.
    storeys: Array
    #: 0 for a path or service way, 1 for a street, 2 for a fast road. All 1 without a mode.
    kinds: Array
    #: Equal numbers for equal names; 0 for none, and without a mode.
    names: Array


#: A round face up to this many MAX_WIDTH across is a roundabout.
ROUNDABOUT = 2.0
#: Round: its area is at least this share of that of a circle with its perimeter.
ROUNDNESS = 0.9
#: A width that equals its limit, but for the scale of the map, is within it.
SLACK = 1.002


class Faces(NamedTuple):
    """The faces that are narrow or round, with a value of each array for each."""

    polygons: Array
    widths: Array
    #: Whether one can go right round it: no corner is a crossing, and it has no island.
    closed: Array
    #: Whether it must stay.
    block: Array
    round: Array
    #: The vertices on the rims, and the face of each.
    rim: Array
    rim_face: Array

    def at(self, xy: Array) -> Array:
        """The face in which each point lies, or -1."""
        shapely = load_shapely()
        face, points = shapely.STRtree(shapely.points(xy)).query(self.polygons, "contains")
        found = np.full(len(xy), -1, COUNT)
        found[points] = face
        return found


class Blocks:
    """The narrow faces that have been found to be blocks. They stay so as their rims move."""

    def __init__(self) -> None:
        #: The vertices on their rims.
        self.rims = np.empty(0, COUNT)
        self._points = load_shapely().STRtree([])

    def add(self, found: Faces) -> None:
        shapely, rows = load_shapely(), np.flatnonzero(found.block)
        fresh = found.polygons[rows[~self.held_by(found.polygons[rows])]]
        points = np.concatenate([self._points.geometries, shapely.point_on_surface(fresh)])
        self._points = shapely.STRtree(points)
        self.rims = np.union1d(self.rims, found.rim[found.block[found.rim_face]])

    def held_by(self, polygons: Array) -> Array:
        return np.bincount(self._points.query(polygons, "contains")[0], minlength=len(polygons)) > 0


def narrow_faces(edges: Paths, among: Array, blocks: Blocks, brief: Brief, runner: Runner) -> Faces:
    """Those that the marked edges enclose."""
    shapely = load_shapely()
    polygons = faces(edges.lines.without_parts(~among), runner.stage(0, 0.8))
    areas, perimeters = shapely.area(polygons), shapely.length(polygons)
    is_round = 4 * math.pi * areas >= ROUNDNESS * perimeters**2
    limits = np.where(is_round, ROUNDABOUT, 1.0) * brief.width * SLACK
    # Twice the area over the perimeter is at most the width, and far quicker to measure.
    rows = np.flatnonzero((2 * areas <= limits * perimeters) & (areas > 1e-6))
    across = np.empty(0)
    if len(rows):
        across = widths(Ground(), *polygon_rings(polygons[rows]), runner.stage(0.8, 1))
    narrow = across <= limits[rows]
    polygons, across, is_round = polygons[rows[narrow]], across[narrow], is_round[rows[narrow]]
    xy, offsets, owners = polygon_rings(polygons)
    rim, rim_face = _vertices_at(edges.sketch, xy), owners[groups_of(offsets)]
    closed = np.bincount(rim_face, rim < 0, len(polygons)) == 0
    closed &= shapely.get_num_interior_rings(polygons) == 0
    block = blocks.held_by(polygons) | runner.call(is_protected, polygons, brief)
    block |= runner.call(_in_fine_grid, polygons, across, closed & ~is_round, brief)
    return Faces(polygons, across, closed, block, is_round, rim[rim >= 0], rim_face[rim >= 0])


def is_protected(polygons: Array, brief: Brief) -> Array:
    """Whether each face holds a protected polygon, or lies in one."""
    shapely = load_shapely()
    face, rows = brief.protected.query(polygons, predicate="intersects")
    others = brief.protected.geometries[rows]
    held = shapely.contains(polygons[face], shapely.point_on_surface(others))
    held |= shapely.contains(others, shapely.point_on_surface(polygons[face]))
    return np.bincount(face[held], minlength=len(polygons)) > 0


def _vertices_at(sketch: Sketch, xy: Array) -> Array:
    """The vertex at each point, or -1."""
    used = np.flatnonzero(sketch.degrees)
    own, wanted = (points[:, 0] + 1j * points[:, 1] for points in (sketch.xy[used], xy))
    order = np.argsort(own)
    found = order[np.minimum(np.searchsorted(own[order], wanted), len(order) - 1)]
    return np.where(own[found] == wanted, used[found], COUNT(-1))


def _in_fine_grid(polygons: Array, across: Array, closed: Array, brief: Brief) -> Array:
    """Oblong faces that together fill an area far wider than a street are small blocks."""
    shapely = load_shapely()
    rows = np.flatnonzero(closed & (across > brief.width / 3))
    oblongs = across[rows] * (shapely.length(polygons[rows]) / 2 - across[rows])
    rows = rows[shapely.area(polygons[rows]) > 0.85 * oblongs]
    areas = shapely.get_parts(shapely.union_all(polygons[rows]))
    cores = shapely.buffer(areas, -0.75 * brief.width, quad_segs=2)
    wide = shapely.buffer(cores[~shapely.is_empty(cores)], 0.75 * brief.width, join_style="mitre")
    points = shapely.STRtree(shapely.point_on_surface(polygons[rows]))
    marks = np.zeros(len(polygons), bool)
    marks[rows[points.query(wide, predicate="contains")[1]]] = True
    return marks
