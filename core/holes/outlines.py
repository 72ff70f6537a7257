"""Holes as polygons along the real shapes of their lines, and the areas of polygons."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of
from ..network.ground import Ground
from ..network.line_network import LineNetwork
from ..packages import load_shapely
from ..table import Columns
from .rings import Rings

#: About this many vertices are turned into polygons at one time.
BATCH = 200_000
#: The values of the field ``direction``.
DIRECTIONS = np.array(["clockwise", "anticlockwise", "both"], object)


def outlines(net: LineNetwork, rings: Rings) -> Iterator[tuple[Columns, Array]]:
    """The measures and polygons of the holes, in their order, in one batch or more.

    Of parallel edges, the shortest is followed. A polygon is a valid multipolygon, or None for a
    ring that encloses nothing.
    """
    if not len(rings.two_way):
        none = sizes_and_perimeters(np.empty(0), rings.offsets)
        yield {**none, "area": np.empty(0), "direction": DIRECTIONS[:0]}, np.empty(0, object)
        return
    rows = net.pair_rows[rings.pair_ids]
    vertices = offsets_of(net.shapes.offsets[rows + 1] - net.shapes.offsets[rows])
    starts = np.flatnonzero(np.diff(vertices[rings.offsets[:-1]] // BATCH, prepend=-1))
    for first, end in zip(starts, [*starts[1:], len(rings.two_way)]):
        offsets = rings.offsets[first : end + 1]
        span = slice(offsets[0], offsets[-1])
        yield _outline(
            net, rings.nodes[span], rows[span], offsets - offsets[0], rings.two_way[first:end]
        )


def sizes_and_perimeters(lengths: Array, offsets: Array) -> Columns:
    perimeters = np.add.reduceat(lengths, offsets[:-1])
    return {"size": np.diff(offsets).astype(INDEX), "perimeter": perimeters}


def _outline(
    lines: LineNetwork, nodes: Array, rows: Array, offsets: Array, two_way: Array
) -> tuple[Columns, Array]:
    shapely = load_shapely()
    vertices, ends = lines.walk(rows, lines.network.edges[rows, 0] != nodes, offsets)
    shells = shapely.linearrings(lines.shapes.xy[vertices], indices=groups_of(ends))
    # A ring that passes over itself on a bridge becomes one part for each lobe.
    parts, owners = valid_parts(shapely.polygons(shells))
    polygons = np.full(len(shells), None, object)
    if len(parts):
        shapely.multipolygons(parts, indices=owners, out=polygons)
    columns = sizes_and_perimeters(lines.network.lengths[rows], offsets)
    areas = np.bincount(owners, polygon_areas(lines.ground, parts), len(shells))
    columns["area"] = areas.astype(REAL)
    columns["direction"] = DIRECTIONS[np.where(two_way, 2, shapely.is_ccw(shells))]
    return columns, polygons


def valid_parts(polygons: Array) -> tuple[Array, Array]:
    """Valid single polygons that cover the same ground, and for each the polygon it came from."""
    shapely = load_shapely()
    parts, owners = polygons.copy(), np.arange(len(polygons), dtype=COUNT)
    broken = ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken])
    while ((kinds := shapely.get_type_id(parts)) >= shapely.GeometryType.MULTIPOINT).any():
        parts, inside = shapely.get_parts(parts, return_index=True)
        owners = owners[inside]
    keep = (kinds == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[keep], owners[keep]


def polygon_rings(polygons: Array) -> tuple[Array, Array, Array]:
    """The ragged points of all rings, their offsets, and each ring's polygon; shells first."""
    shapely = load_shapely()
    rings, owners = shapely.get_rings(polygons, return_index=True)
    return shapely.get_coordinates(rings), offsets_of(shapely.get_num_coordinates(rings)), owners


def polygon_areas(ground: Ground, polygons: Array) -> Array:
    """Square metres of single polygons, without their inner rings."""
    if not len(polygons):
        return np.empty(0)
    xy, offsets, owners = polygon_rings(polygons)
    signs = np.where(np.diff(owners, prepend=-1) > 0, 1.0, -1.0)
    return np.bincount(owners, signs * ground.ring_areas(xy, offsets), len(polygons))
