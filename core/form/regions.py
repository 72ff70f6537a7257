"""The regions that are measured: region 0 is the whole network, and the zones follow it."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from ..arrays import COUNT, REAL, Array, offsets_of
from ..network.ground import Ground
from ..network.line_network import LineNetwork
from ..packages import load_shapely
from ..runner import Runner, spans

#: Edges that are cut to the zones together.
CHUNK = 20_000
#: Shapely's numbers for a line and a polygon.
LINE, POLYGON = 1, 3


class Members(NamedTuple):
    """Which nodes or edges lie in which region. Zones may overlap, so each may come many times."""

    regions: Array
    items: Array
    region_count: int

    def total(self, values: Array) -> Array:
        """For each region, the sum of a value of each item."""
        return np.bincount(self.regions, values[self.items], self.region_count)


class Regions(NamedTuple):
    nodes: Members
    #: By the point halfway between an edge's ends.
    edges: Members
    #: Metres of the edges, cut at the borders.
    lengths: Array
    #: Square metres.
    areas: Array
    #: The convex hull of the network, which is the outline of region 0; None if it has no area.
    hull: Any


def regions_of(net: LineNetwork, zones: Array, runner: Runner) -> Regions:
    """``zones`` are shapely polygons in the network's coordinates, or None."""
    shapely, graph = load_shapely(), net.network
    xy = cast(Array, graph.coords)
    hull = runner.call(shapely.convex_hull, shapely.linestrings(net.shapes.xy))
    outlines = runner.call(_valid_polygons, np.append(np.array([hull], object), zones))
    zones = outlines[1:]
    shapely.prepare(zones)
    return Regions(
        runner.call(_members, zones, xy),
        runner.call(_members, zones, xy[graph.edges].mean(axis=1)),
        np.append(graph.lengths.sum(), _lengths_within(net, zones, runner)),
        runner.call(_areas, outlines, net.ground),
        hull if shapely.get_type_id(hull) == POLYGON else None,
    )


def _valid_polygons(shapes: Array) -> Array:
    """Each as a valid MultiPolygon, or None if it has no area."""
    shapely = load_shapely()
    parts, owners = _parts(shapely.make_valid(shapes), POLYGON)
    polygons = np.full(len(shapes), None, object)
    return shapely.multipolygons(parts, indices=owners, out=polygons) if len(parts) else polygons


def _parts(shapes: Array, kind: int) -> tuple[Array, Array]:
    """The single parts of one kind, also from within collections, and the shape of each."""
    shapely = load_shapely()
    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    kept = (shapely.get_type_id(parts) == kind) & ~shapely.is_empty(parts)
    return parts[kept], owners[within][kept]


def _members(zones: Array, xy: Array) -> Members:
    shapely = load_shapely()
    zone = item = np.empty(0, COUNT)
    if len(zones):
        zone, item = shapely.STRtree(shapely.points(xy)).query(zones, "intersects")
    return Members(
        np.append(np.zeros(len(xy), COUNT), zone + 1),
        np.append(np.arange(len(xy), dtype=COUNT), item),
        len(zones) + 1,
    )


def _lengths_within(net: LineNetwork, zones: Array, runner: Runner) -> Array:
    shapely, totals = load_shapely(), np.zeros(len(zones), REAL)
    if not len(zones):
        return totals
    lines = runner.call(net.shapes.to_shapely)
    zone, edge = runner.call(lambda: shapely.STRtree(lines).query(zones, "intersects"))

    def measure(span: slice) -> Array:
        polygons, own = zones[zone[span]], lines[edge[span]]
        metres = net.network.lengths[edge[span]]
        cut = ~shapely.covers(polygons, own)
        with np.errstate(invalid="ignore"):  # GEOS 3.11 computes with the heights that are absent.
            metres[cut] = _lengths(shapely.intersection(polygons[cut], own[cut]), net.ground)
        return np.bincount(zone[span], metres, len(zones))

    for start, end in spans(len(zone), CHUNK):
        totals += runner.call(measure, slice(start, end))
        runner.check(end / len(zone))
    return totals


def _lengths(shapes: Array, ground: Ground) -> Array:
    parts, owners = _parts(shapes, LINE)
    xy, part = load_shapely().get_coordinates(parts, return_index=True)
    steps = ground.steps(xy) * (part[1:] == part[:-1]) if len(xy) else np.zeros(0)
    return np.bincount(owners[part[1:]], steps, len(shapes))


def _areas(shapes: Array, ground: Ground) -> Array:
    shapely = load_shapely()
    polygons, owners = _parts(shapes, POLYGON)
    if not len(polygons):
        return np.zeros(len(shapes), REAL)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    offsets = offsets_of(shapely.get_num_coordinates(rings))
    areas = ground.ring_areas(shapely.get_coordinates(rings), offsets)
    # Every ring but a polygon's first is a hole in it.
    areas[1:][polygon[1:] == polygon[:-1]] *= -1
    return np.bincount(owners[polygon], areas, len(shapes))
