"""Writing edge lists, as text and as CSV."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..ids import id_key
from ..spreadsheets import csv_cell
from .graph_file import GraphFile
from .values import lines_of, slots


def write_edge_list(graph: GraphFile) -> Iterator[str]:
    """As SNAP has them: comments, then an edge a line, with tabs between."""
    directed = bool(graph.one_way.any())
    graph = graph.as_arcs() if directed else graph
    yield f"# {'Directed' if directed else 'Undirected'} graph\n"
    yield f"# Nodes: {graph.node_count} Edges: {len(graph.edges)}\n"
    columns = _edge_columns(graph)
    # Names need a header, or one edge could pass for it.
    yield ("" if graph.labels else "# ") + "\t".join(columns) + "\n"
    yield from lines_of(slots(len(columns), "\t"), *columns.values())


def write_csv(graph: GraphFile) -> Iterator[str]:
    columns = _edge_columns(graph)
    if graph.one_way.any():
        columns["direction"] = np.where(graph.one_way, "forward", "both")
    if graph.coords is not None:
        for end, nodes in zip(("source", "target"), graph.edges.T):
            columns.update(zip((f"{end}_{axis}" for axis in "xyz"), graph.coords[nodes].T))
    # Without the mark, Excel takes UTF-8 for the local code page.
    yield "" if all(map(str.isascii, graph.names)) else "\ufeff"
    yield ",".join(columns) + "\n"
    yield from lines_of(slots(len(columns), ","), *columns.values())


def _edge_columns(graph: GraphFile) -> dict[str, Array]:
    names = np.array(list(map(csv_cell, _distinct(graph.names))), object)
    columns = {"source": names[graph.edges[:, 0]], "target": names[graph.edges[:, 1]]}
    return columns if graph.weights is None else {**columns, "weight": graph.weights}


def _distinct(names: list[str]) -> list[str]:
    """A list knows nodes by name alone, so a name that came before gets the node's number."""
    taken: set[str] = set()
    distinct = []
    for node, name in enumerate(names):
        while not name.strip() or id_key(name.strip()) in taken:
            name = f"{name} ({node})".strip()
        taken.add(id_key(name.strip()))
        distinct.append(name)
    return distinct
