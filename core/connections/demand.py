"""Who travels: weights on nodes, or trips between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..network.joining import join_points
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner


class Trips(NamedTuple):
    #: (k, 2) int32: the nodes of origin and destination.
    ends: Array
    flows: Array


def node_weights(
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
    nodes[places.point] = net.network.edges[places.edge, past_half.astype(int)]
    return nodes
