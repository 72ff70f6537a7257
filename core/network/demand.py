"""Who travels: weights on a network's nodes, or trips between them."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array, offsets_of
from ..errors import InputError
from ..layer import is_given
from ..options import option
from ..packages import load_shapely
from ..routing.travel import known_amounts
from ..runner import Runner
from .joining import join_points
from .line_network import LineNetwork
from .lines import Lines
from .repair import single_parts
from .tables import beside


class Weights(IntEnum):
    """The options of WEIGHTS, which apply where there is no DEMAND_FIELD."""

    #: 1 for each node, or for each feature of DEMAND.
    COUNT = 0
    #: Metres of street.
    LENGTH = 1
    #: Square metres of DEMAND's polygons.
    AREA = 2


class Trips(NamedTuple):
    #: (k, 2) int32: the nodes of origin and destination.
    ends: Array
    flows: Array


def demand_on(
    net: LineNetwork,
    demand: Any,
    demand_field: Any,
    weights: str | int,
    point_tolerance: float,
    runner: Runner,
) -> Array | Trips:
    """What the four parameters say: a weight for each node or, if ``demand`` has lines, trips."""
    kind = Weights(option(weights, "WEIGHTS", ("count", "length", "area")))
    if demand is None:
        if is_given(demand_field):
            raise InputError("DEMAND_FIELD needs a layer; set DEMAND, or clear the field.")
        if kind == Weights.AREA:
            raise InputError("WEIGHTS by area needs polygons, such as buildings; set DEMAND.")
        return _street_lengths(net) if kind else np.ones(net.network.node_count, REAL)
    if not point_tolerance >= 0:
        raise InputError("POINT_TOLERANCE must be 0 or more metres.")
    layer = beside(net, demand, "DEMAND")
    dimensions = set(load_shapely().get_dimensions(layer.geometries).tolist()) - {-1}
    if 1 in dimensions and len(dimensions) > 1:
        raise InputError("DEMAND mixes lines with points or polygons; give one or the other.")
    if is_given(demand_field):
        amounts = known_amounts(layer, demand_field, "demand")
        if empty := np.count_nonzero(np.isnan(amounts)):
            runner.info(f"Demand features with no value, counted as 0: {empty:,}.")
    elif kind == Weights.LENGTH:
        raise InputError(
            "WEIGHTS by length and DEMAND are two sources of weights; clear one of them, or set "
            "DEMAND_FIELD."
        )
    elif kind == Weights.AREA:
        if dimensions != {2}:
            raise InputError("WEIGHTS by area needs DEMAND to hold polygons only; change either.")
        amounts = runner.call(_areas, net, layer.geometries)
    else:
        amounts = np.ones(len(layer), REAL)
    join = trips_along if 1 in dimensions else shared_among_nodes
    return join(net, layer.geometries, np.nan_to_num(amounts), point_tolerance or np.inf, runner)


def node_weights(
    net: LineNetwork,
    demand: Any,
    demand_field: Any,
    weights: str | int,
    point_tolerance: float,
    runner: Runner,
) -> Array:
    """``demand_on`` for an analysis that takes no trips."""
    found = demand_on(net, demand, demand_field, weights, point_tolerance, runner)
    if isinstance(found, Trips):
        raise InputError("DEMAND holds lines; give points or polygons.")
    return found


def segments_of(net: LineNetwork, marked: Array) -> Array:
    """For each vertex of ``net.shapes``, whether a marked feature draws the segment from it."""
    return net.covered(marked[net.pieces.feature])


def nodes_of(net: LineNetwork, marked: Array) -> Array:
    """For each node, whether a marked feature runs to it."""
    drawn, offsets = segments_of(net, marked), net.shapes.offsets
    at_ends = np.column_stack([drawn[offsets[:-1]], drawn[offsets[1:] - 2]])
    return np.bincount(net.network.edges[at_ends], minlength=net.network.node_count) > 0


def _street_lengths(net: LineNetwork) -> Array:
    """Half of each edge's metres of street to each of its ends."""
    steps = np.append(np.diff(net.along), 0) * segments_of(net, net.traits.street)
    halves = np.add.reduceat(steps, net.shapes.offsets[:-1]) / 2
    weights = np.bincount(net.network.edges.ravel(), np.repeat(halves, 2), net.network.node_count)
    if not weights.any():
        raise InputError(
            "WEIGHTS by length counts streets, and the layer has only paths, service ways and "
            "fast roads; choose other WEIGHTS, or give DEMAND."
        )
    return weights


def _areas(net: LineNetwork, geometries: Array) -> Array:
    """Square metres on the ground. An invalid polygon counts as repaired."""
    shapely = load_shapely()
    usable = np.flatnonzero(np.isfinite(shapely.bounds(geometries)).all(axis=1))
    parts, owners = single_parts(geometries[usable])
    rings, polygons = shapely.get_rings(parts, return_index=True)
    if not len(rings):
        return np.zeros(len(geometries), REAL)
    offsets = offsets_of(shapely.get_num_coordinates(rings))
    areas = net.ground.ring_areas(shapely.get_coordinates(rings), offsets)
    is_hole = np.append(False, polygons[1:] == polygons[:-1])
    return np.bincount(usable[owners[polygons]], np.where(is_hole, -areas, areas), len(geometries))


def shared_among_nodes(
    net: LineNetwork, geometries: Array, amounts: Array, reach: float, runner: Runner
) -> Array:
    """For each node, the amount that points and polygons give it.

    A polygon's amount is shared evenly among the nodes in it or on its border; with none, it
    counts as a point inside it. A multi-point's amount is shared evenly among its points.
    """
    shapely = load_shapely()
    count = net.network.node_count
    areas = np.flatnonzero(shapely.get_dimensions(geometries) == 2)
    areas = areas[np.isfinite(shapely.bounds(geometries[areas])).all(axis=1)]
    tree = runner.call(lambda: shapely.STRtree(shapely.points(net.shapes.xy[net.node_vertices])))
    area, node = runner.call(tree.query, geometries[areas], "intersects")
    if net.settings.mode:  # Nobody lives in the tunnel below a building.
        on_ground = nodes_of(net, net.traits.at_ground)[node]
        area, node = area[on_ground], node[on_ground]
    inside = np.bincount(areas[area], minlength=len(geometries))
    weights = np.bincount(node, amounts[areas[area]] / inside[areas[area]], count)

    spots = geometries.copy()
    spots[shapely.get_dimensions(geometries) != 0] = None
    bare = areas[inside[areas] == 0]
    spots[bare] = runner.call(shapely.point_on_surface, geometries[bare])
    xy, owner = shapely.get_coordinates(spots, return_index=True)
    shares = amounts[owner] / np.bincount(owner, minlength=len(geometries))[owner]
    nodes = nearest_nodes(net, xy, reach, runner)
    weights = weights + np.bincount(nodes[nodes >= 0], shares[nodes >= 0], count)

    inside[owner[nodes >= 0]] = 1
    inside[owner[nodes < 0]] = 0
    if lost := np.count_nonzero((inside == 0) & (amounts > 0)):
        runner.warn(
            f"Demand features with no geometry, or more than {reach:g} m from every line, left "
            f"out: {lost:,}, with a weight of {amounts.sum() - weights.sum():,.6g}."
        )
    if np.count_nonzero(weights) < 2:
        raise InputError(
            "The demand gives weight to fewer than two nodes, so nobody travels; check its "
            "field, its CRS and POINT_TOLERANCE."
        )
    runner.info(f"Demand: {weights.sum():,.10g} on {np.count_nonzero(weights):,} nodes.")
    return weights


def trips_along(
    net: LineNetwork, geometries: Array, flows: Array, reach: float, runner: Runner
) -> Trips:
    """A trip from the first vertex of each line to its last."""
    lines = Lines.from_shapely(geometries)
    drawn, first, parts = np.unique(lines.features, return_index=True, return_counts=True)
    vertices = np.column_stack([lines.offsets[first], lines.offsets[first + parts] - 1])
    # Many trips share an end, and joining it is the slow step.
    places, inverse = np.unique(lines.xy[vertices.ravel()] @ (1, 1j), return_inverse=True)
    nodes = nearest_nodes(net, np.column_stack([places.real, places.imag]), reach, runner)
    ends = np.full((len(geometries), 2), -1, INDEX)
    ends[drawn] = nodes[inverse].reshape(-1, 2)
    joined = (ends >= 0).all(axis=1)
    if lost := np.count_nonzero(~joined):
        runner.warn(
            f"Trips with no geometry, or an end more than {reach:g} m from every line, left out: "
            f"{lost:,}, with a flow of {flows[~joined].sum():,.6g}."
        )
    if still := np.count_nonzero(joined & (ends[:, 0] == ends[:, 1])):
        runner.info(f"Trips that start and end at one node, left out: {still:,}.")
    keep = joined & (ends[:, 0] != ends[:, 1]) & (flows > 0)
    if not keep.any():
        raise InputError(
            "No trip with a flow joins two nodes; check the demand's field, its CRS and "
            "POINT_TOLERANCE."
        )
    runner.info(f"Demand: {keep.sum():,} trips with a flow of {flows[keep].sum():,.10g}.")
    return Trips(ends[keep], flows[keep])


def nearest_nodes(net: LineNetwork, points: Array, reach: float, runner: Runner) -> Array:
    """For each point, the nearer end of the nearest edge within ``reach`` metres, or -1."""
    places = join_points(net, points, reach, runner=runner)
    past_half = places.interpolated(net.along) > net.network.lengths[places.edge] / 2
    nodes = np.full(len(points), -1, INDEX)
    nodes[places.point] = net.network.edges[places.edge, past_half.astype(INDEX)]
    return nodes
