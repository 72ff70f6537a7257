"""From a network of lines to the graph that a file will hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each
from ..network.line_network import LineNetwork
from ..network.nearby import Nearby
from ..network.stars import BACKWARD, FORWARD
from ..packages import load_shapely
from ..routing.sections import Sections
from .graph_file import GraphFile


def graph_of_lines(net: LineNetwork, feature_weights: Array | None = None) -> GraphFile:
    """The edges that can be travelled, weighted by their lengths or by their features' weights.

    A feature's weight is shared among its edges by length. Where lines were drawn twice the least
    weight counts, and an edge whose two directions then differ becomes two arcs.
    """
    graph = GraphFile.of(net.network)
    if net.node_z is not None and graph.coords is not None:
        graph = replace(graph, coords=np.column_stack([graph.coords, np.nan_to_num(net.node_z)]))
    if feature_weights is None:
        return graph
    nowhere = np.zeros(0, INDEX)
    sections = Sections.of(net, Nearby(nowhere, nowhere, nowhere, np.zeros(0), np.zeros(0)))
    amounts = feature_weights[sections.strand_feature] * sections.shares_of_features()
    passage, edges = net.network.passage, net.network.edges
    totals = []
    for way in (FORWARD, BACKWARD):
        least = np.full(len(sections.edge), np.nan)
        is_open = net.pieces.passage[sections.strand_piece] & way > 0
        np.fmin.at(least, sections.strand_section[is_open], amounts[is_open])
        totals.append(np.bincount(sections.edge, least, len(edges)))
    there, back = totals
    opened = np.column_stack([passage & FORWARD, passage & BACKWARD]) > 0
    alike = opened.all(axis=1) & ((there == back) | (np.isnan(there) & np.isnan(back)))
    opened[alike, 1] = False
    rows, sense = np.nonzero(opened)
    return replace(
        graph,
        edges=np.column_stack([edges[rows, sense], edges[rows, 1 - sense]]),
        one_way=~alike[rows],
        weights=np.where(sense, back[rows], there[rows]),
    )


def points_at_nodes(net: LineNetwork, xy: Array, radius: float) -> Array:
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


def with_points(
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
