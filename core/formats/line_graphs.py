"""From a network of lines to the graph that a file will hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork
from ..network.nearby import Nearby
from ..network.stars import BACKWARD, FORWARD
from ..packages import load_shapely
from ..routing.sections import Sections
from ..runner import Runner
from ..table_checks import check_encoding
from .columns import find
from .directions import by_direction
from .graph_file import GraphFile
from .node_layers import axes_of, names_in, places_of

#: Metres within which a point of NODE_LAYER lies on a node, unless TOLERANCE is more.
ON_NODE = 0.01


def graph_of_lines(
    net: LineNetwork,
    weight_field: Any,
    node_layer: Any,
    node_id_field: Any,
    with_shapes: bool,
    runner: Runner,
) -> GraphFile:
    """The edges that can be travelled, weighted by their lengths or by their features' weights.

    An edge whose two directions differ in weight becomes two arcs. ``with_shapes`` adds the
    columns "length" and "geometry".
    """
    network = net.network
    coords, weights, back, labels = network.coords, network.costs, None, None
    if net.node_z is not None and coords is not None:
        coords = np.column_stack([coords, np.nan_to_num(net.node_z)])
    if is_given(weight_field):
        weights, back = runner.call(_shared_weights, net, net.source.numbers(weight_field))
    if net.node_keys is not None:
        keys = enumerate(net.node_keys.tolist())
        labels = [net.key_names[key] if key >= 0 else f"node {node}" for node, key in keys]
    data = {}
    if with_shapes:
        data = {
            "length": network.lengths,
            "geometry": net.ground.wrap_shapes(net.shapes.to_shapely()),
        }
    one_way, crs = np.zeros(len(network.edges), bool), _crs_as_text(net.crs)
    graph = GraphFile(
        network.node_count, network.edges, one_way, weights, coords, labels, crs=crs, edge_data=data
    )
    graph, turned = by_direction(graph, network.passage, back)
    if with_shapes:
        graph.edge_data["geometry"] = runner.call(_as_wkt, graph.edge_data["geometry"], turned)
    if is_given(node_layer):
        layer = Layer.of(node_layer, "NODE_LAYER", net.crs)
        graph = _with_node_layer(net, graph, layer, node_id_field, runner)
    return replace(
        graph, coords=None if graph.coords is None else net.ground.wrap_points(graph.coords)
    )


def _crs_as_text(crs: Any) -> str:
    """A code such as EPSG:4326, if the CRS has one."""
    if hasattr(crs, "to_authority"):
        return ":".join(crs.to_authority(min_confidence=100) or ()) or crs.to_wkt()
    return f"EPSG:{crs}" if isinstance(crs, int) else str(crs or "")


def _as_wkt(lines: Array, turned: Array) -> Array:
    shapely = load_shapely()
    return shapely.to_wkt(np.where(turned, shapely.reverse(lines), lines), rounding_precision=-1)


def _with_node_layer(
    net: LineNetwork, graph: GraphFile, layer: Layer, field: Any, runner: Runner
) -> GraphFile:
    xy = net.ground.unwrap_points(places_of(layer, axes_of(layer))[:, :2])
    usable = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(usable) < len(xy):
        runner.warn(f"Points with no place, left out: {len(xy) - len(usable):,}.")
    field = field if is_given(field) else find(layer.fields, ["name"])
    names = None
    if is_given(field):
        names = np.array(names_in(layer, field), object)[usable].tolist()
        check_encoding(filter(None, names), layer.name, runner)
    found = runner.call(_points_at_nodes, net, xy[usable], max(ON_NODE, net.settings.tolerance))
    if alone := len(usable) - np.count_nonzero(found >= 0):
        runner.warn(f"Points on no node, written as nodes with no edge: {alone:,}.")
    return _with_points(graph, found, xy[usable], names)


def _shared_weights(net: LineNetwork, feature_weights: Array) -> list[Array]:
    """Each edge's weight as drawn, and against that.

    A feature's weight is shared among its edges by length. Where lines were drawn twice the least
    weight counts.
    """
    nowhere = np.zeros(0, INDEX)
    sections = Sections.of(net, Nearby(nowhere, nowhere, nowhere, np.zeros(0), np.zeros(0)))
    amounts = feature_weights[sections.strand_feature] * sections.shares_of_features()
    totals = []
    for way in (FORWARD, BACKWARD):
        least = np.full(len(sections.edge), np.nan)
        is_open = net.pieces.passage[sections.strand_piece] & way > 0
        np.fmin.at(least, sections.strand_section[is_open], amounts[is_open])
        totals.append(np.bincount(sections.edge, least, len(net.network.edges)))
    return totals


def _points_at_nodes(net: LineNetwork, xy: Array, radius: float) -> Array:
    """For each node, the nearest point within ``radius`` metres, or -1. None serves two nodes."""
    shapely = load_shapely()
    nodes = net.shapes.xy[net.node_vertices]
    plane = net.ground.plane(nodes)
    tree = shapely.STRtree(shapely.points(plane.forward(xy)))
    (node, point), metres = tree.query_nearest(
        shapely.points(plane.forward(nodes)), radius, return_distance=True, all_matches=False
    )
    best = best_of_each(point, metres)
    points = np.full(len(nodes), -1, COUNT)
    points[node[best]] = point[best]
    return points


def _with_points(
    graph: GraphFile, points: Array, xy: Array, names: Sequence[str | None] | None
) -> GraphFile:
    """The graph whose first nodes are the points, in their order; its other nodes follow.

    ``points`` gives each node's point, or -1. A point at no node becomes a node with no edge.
    """
    added = len(xy) + np.cumsum(points < 0, dtype=COUNT) - 1
    numbers = np.where(points >= 0, points, added).astype(INDEX)
    count = len(xy) + int(np.count_nonzero(points < 0))
    coords = None
    if graph.coords is not None:
        coords = np.zeros((count, graph.coords.shape[1]))
        coords[: len(xy), :2] = xy
        coords[numbers] = graph.coords
    labels = np.full(count, None, object)
    labels[numbers] = graph.labels
    given = [] if names is None else [at for at, name in enumerate(names) if name]
    labels[given] = [names[at] for at in given] if names else []
    named = [label or f"node {node}" for node, label in enumerate(labels)] if labels.any() else None
    return replace(graph, node_count=count, edges=numbers[graph.edges], coords=coords, labels=named)
