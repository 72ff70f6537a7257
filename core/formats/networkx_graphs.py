"""From and to NetworkX, which is imported only when a graph is made."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import INDEX, Array, best_of_each
from ..errors import InputError
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..packages import require
from .graph_file import GraphFile

#: OSMnx's name comes first.
COST_ATTRIBUTES = ("length", "weight")


def from_networkx(graph: Any, cost: str | None = None) -> Network:
    """Node ``i`` is ``list(graph.nodes)[i]``, and row ``j`` is ``list(graph.edges)[j]``.

    Any of NetworkX's four kinds of graph will do, an OSMnx graph too. Coordinates come from the
    node attributes x, y and z, or pos, and stay in their own unit. Costs come from the edge
    attribute ``cost``; by default from length or else weight, if every edge has it.
    """
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"graph is a {type(graph).__name__}; give a NetworkX graph.")
    numbers = {node: number for number, node in enumerate(graph.nodes)}
    rows = list(graph.edges(data=True))
    edges = np.array([(numbers[tail], numbers[head]) for tail, head, _ in rows], INDEX)
    if cost is None and rows:
        whole = (name for name in COST_ATTRIBUTES if all(name in row[2] for row in rows))
        cost = next(whole, None)
    costs = None
    if cost is not None:
        costs = _floats([(row[:2], row[2]) for row in rows], cost, "Edge")
    return Network.from_edges(
        edges, _coords(graph), graph.is_directed(), costs, node_count=len(numbers)
    )


def _coords(graph: Any) -> Array | None:
    nodes = list(graph.nodes(data=True))
    if any("x" in data and "y" in data for _, data in nodes):
        axes = "xyz" if all("z" in data for _, data in nodes) else "xy"
        return np.column_stack([_floats(nodes, axis, "Node") for axis in axes])
    return _floats(nodes, "pos", "Node") if any("pos" in data for _, data in nodes) else None


def _floats(items: Sequence[tuple[Any, dict[str, Any]]], name: str, kind: str) -> Array:
    """One attribute of all items. Text is taken too, as GraphML files often give it."""
    for key, data in items:
        if data.get(name) is None:
            raise InputError(f"{kind} {key!r} has no '{name}'; give it to all or to none.")
    try:
        return np.array([data[name] for _, data in items], float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The attribute '{name}' must hold numbers ({error}).") from None


def to_networkx(
    net: LineNetwork | Network,
    names: Sequence[Hashable] | None = None,
    *,
    cost: str = "weight",
    multigraph: bool | None = None,
) -> Any:
    """A graph whose nodes have x, y, z and pos, and whose edges have ``row`` and their cost.

    It is directed if ``net`` is, with two arcs for a two-way edge. It is a multigraph if there
    are parallel edges; with ``multigraph=False`` the cheapest of them stays. A network with
    coordinates and no costs gives its straight lengths.
    """
    networkx, net = require("networkx"), graph_of(net)
    nodes = list(range(net.node_count) if names is None else names)
    if len(nodes) != net.node_count or len(set(nodes)) != len(nodes):
        raise InputError(f"names must hold {net.node_count} different names, one for each node.")
    drawn = replace(GraphFile.of(net), edge_data={"row": np.flatnonzero(net.passage)})
    drawn = drawn.as_arcs() if net.directed else drawn
    rows = drawn.edge_data["row"]
    pairs = drawn.edges if net.directed else np.sort(drawn.edges, axis=1)
    cheapest = best_of_each(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], net.lengths[rows])
    if multigraph is None:
        multigraph = len(cheapest) < len(rows)
    if not multigraph:
        drawn = drawn.rows(np.sort(cheapest))

    kind = ("Multi" if multigraph else "") + ("DiGraph" if net.directed else "Graph")
    graph = getattr(networkx, kind)()
    graph.add_nodes_from(nodes)
    if net.coords is not None:
        for node, point in zip(nodes, net.coords.tolist()):
            graph.nodes[node].update(zip("xyz", point), pos=tuple(point))
    rows = drawn.edge_data["row"]
    costly = net.costs is not None or net.coords is not None
    graph.add_edges_from(
        (nodes[tail], nodes[head], {"row": row, cost: length} if costly else {"row": row})
        for (tail, head), row, length in zip(
            drawn.edges.tolist(), rows.tolist(), net.lengths[rows].tolist()
        )
    )
    return graph
