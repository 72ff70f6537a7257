"""From a graph file to what its two layers need: a place for each node, shapes, and fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..field_names import free_name
from ..layer import Layer
from ..network.network import Network
from ..runner import Runner
from ..table import Columns
from .graph_file import GraphFile
from .layout import Placing, place_nodes
from .node_layers import places_of, rows_of_nodes
from .shapes import between_nodes, places_at_ends, shapes_in


class Drawing(NamedTuple):
    #: Every node has coordinates of its own.
    network: Network
    #: A shapely line for each edge, None for a straight one; or None if all are straight.
    shapes: Array | None
    edge_columns: Columns
    node_columns: Columns
    #: For each node, its feature of the node layer or -1; None without that layer.
    node_sources: Array | None
    #: Whether all places are made up, and so are in no CRS.
    is_invented: bool


def draw_graph(
    graph: GraphFile,
    node_layer: Layer | None,
    node_id_field: str,
    axes: Sequence[str],
    geographic: bool,
    runner: Runner,
) -> Drawing:
    """Nodes lie where the file says, or at ``node_layer``'s points or its fields ``axes``."""
    shapes, rows, coords = shapes_in(graph, runner), None, graph.coords
    if node_layer is not None:
        rows = rows_of_nodes(graph, node_layer, node_id_field, runner)
        coords = np.where(rows[:, None] >= 0, places_of(node_layer, axes)[rows], np.nan)
    elif shapes is not None and coords is None:
        coords = places_at_ends(graph, shapes, runner)
    placing = runner.call(place_nodes, graph.node_count, coords, geographic)
    _report(placing, runner)
    if shapes is not None:
        shapes = between_nodes(shapes, graph.edges, placing.coords, runner)
    words = np.array(["file" if node_layer is None else "layer", "moved", "circle"], object)
    columns = runner.call(_columns, graph, words[placing.moved + 2 * placing.invented])
    network = replace(graph.network, coords=placing.coords)
    return Drawing(network, shapes, *columns, rows, bool(placing.invented.all()))


def _report(placing: Placing, runner: Runner) -> None:
    if placing.invented.all():
        runner.info(
            "The nodes have no coordinates, or all the same, and are laid out on a circle. Holes "
            "are true to the graph; lengths, areas and spatial motifs mean nothing."
        )
    elif count := np.count_nonzero(placing.invented):
        runner.warn(f"Nodes with no coordinates, put on a circle round the others: {count:,}.")
    if count := np.count_nonzero(placing.moved):
        runner.warn(f"Nodes at the x and y of another, moved a hair's breadth off it: {count:,}.")


def _columns(graph: GraphFile, placed: Array) -> tuple[Columns, Columns]:
    """The fields of the edges and of the nodes. Ours keep their names; the file's give way."""

    names = np.array(graph.names, object)
    edges = {
        "from_name": names[graph.edges[:, 0]],
        "to_name": names[graph.edges[:, 1]],
        "direction": np.array(["both", "forward"], object)[graph.one_way.astype(np.int8)],
    }
    if graph.weights is not None:
        edges["weight"] = graph.weights
    nodes = {"src_id": np.array(graph.ids, object), "name": names, "placed": placed}
    if graph.first_mode:
        nodes["mode"] = np.ones(graph.node_count, INDEX)
        nodes["mode"][graph.first_mode :] = 2
    for columns, data, own in (
        (edges, graph.edge_data, ["from_node", "to_node", "length"]),
        (nodes, graph.node_data, ["node_id"]),
    ):
        for name, values in data.items():
            # A GeoPackage keeps the last two names for itself.
            word = re.sub(r"\W+", "_", name).strip("_") or "column"
            columns[free_name(word, [*own, *columns, "fid", "geom"])] = values
    return edges, nodes
