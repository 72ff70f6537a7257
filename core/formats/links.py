"""From a table with a row for each edge, and perhaps one of nodes, to a graph."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import COUNT, REAL, Array
from ..runner import Runner
from .columns import LABELS, WEIGHTS, axis_columns, chosen, crs_of_axes, find, plain, weight_name
from .graph_file import GraphFile
from .node_ids import keys_of, numbered
from .source import Source
from .text_table import TextTable
from .values import line_error, shown

#: Two places of one node are the same if they differ by less than this share of all nodes' span.
SAME_PLACE = 1e-6


def weight_column(source: Source, table: TextTable, ends: Sequence[str]) -> str | None:
    """The column that the user has chosen, or else one with a usual name for weights."""
    if source.weight_column:
        return chosen(list(table.cells), source.weight_column, "WEIGHT_FIELD")
    others = [name for name in table.cells if name not in ends]
    return weight_name(others, WEIGHTS, table.cells.__getitem__, source.runner)


def graph_of_links(
    source: Source,
    table: TextTable,
    ends: Sequence[str],
    weight: str | None,
    listed: Sequence[str] = (),
) -> GraphFile:
    """A two-way edge for each row. The ``listed`` ids are nodes even if no row names them."""
    runner, (tails, heads) = source.runner, (table.cells[end] for end in ends)
    if not (all(tails) and all(heads)):
        row = next(row for row, pair in enumerate(zip(tails, heads)) if not all(pair))
        raise line_error(table.lines[row], "lacks one of the two nodes of its edge")
    keys, edges = numbered(source, table.lines, tails, heads, listed)
    weights = None
    if weight:
        runner.info(f"Weights: the column {shown(weight)}.")
        weights = table.numbers(weight, runner)
        if len(missing := np.flatnonzero(~np.isfinite(weights))):
            first = table.lines[missing[0]]
            runner.warn(f"Edges with no weight: {len(missing):,}, the first in line {first}.")
    first_axes, second_axes = _axes_of_ends(table, ends)
    coords = None
    if first_axes:
        axes = [name for pair in (first_axes, second_axes) for name in pair]
        places = np.column_stack([table.numbers(axis, runner) for axis in axes])
        coords = node_places(keys, edges.ravel(), places.reshape(-1, len(first_axes)), runner)
    return GraphFile(
        len(keys),
        edges,
        np.zeros(len(edges), bool),
        weights,
        coords,
        keys=keys,
        crs=crs_of_axes(first_axes),
        edge_data=table.data([*ends, weight, *first_axes, *second_axes], runner),
    )


def _axes_of_ends(table: TextTable, ends: Sequence[str]) -> list[list[str]]:
    """Columns such as source_x and target_x, or x1 and x2."""
    stems = [re.sub("(node|id|name)+$", "", plain(end)) for end in ends]
    axes = [axis_columns(table.cells, stem) for stem in stems]
    axes = axes if all(axes) else [axis_columns(table.cells, after=end) for end in "12"]
    return axes if len(axes[0]) == len(axes[1]) else [[], []]


def node_places(ids: Sequence[str], nodes: Array, places: Array, runner: Runner) -> Array:
    """Each node's coordinates, from a row of ``places`` for each mention of it; the last counts."""
    coords = np.full((len(ids), places.shape[1]), np.nan, REAL)
    apart = np.zeros(len(nodes), bool)
    for axis, values in enumerate(places.T):
        given = np.flatnonzero(np.isfinite(values))
        coords[nodes[given], axis] = values[given]
        if len(given):
            halves = values[given] / 2  # Whose differences cannot overflow.
            gaps = np.abs(coords[nodes[given], axis] / 2 - halves)
            apart[given] |= gaps > SAME_PLACE * np.ptp(halves)
    if len(torn := np.unique(nodes[apart])):
        runner.warn(
            f"Nodes that the file puts at several places, of which the last is used: "
            f"{len(torn):,} ({_some(ids, torn)}). If they are two nodes, give each an id."
        )
    return coords


def with_node_table(
    graph: GraphFile, table: TextTable, key: str, axes: Sequence[str], runner: Runner
) -> GraphFile:
    """The graph with the places, names and attributes of the nodes whose ids are in ``key``."""
    row_of: dict[str, int] = {}
    for row, node in enumerate(keys_of(table.cells[key])):
        if not node:
            raise line_error(table.lines[row], "has a node with no id")
        if row_of.setdefault(node, row) != row:
            raise line_error(table.lines[row], f"has a second node with the id {shown(node)}")
    rows = np.array([row_of.get(node, -1) for node in graph.ids], COUNT)
    if len(absent := np.flatnonzero(rows < 0)):
        runner.warn(f"Nodes that it does not list: {len(absent):,} ({_some(graph.ids, absent)}).")
    order = rows.tolist()
    lines = [*table.lines, 0]
    cells = {name: [*column, ""] for name, column in table.cells.items()}
    table = TextTable(
        [lines[row] for row in order],
        {name: [column[row] for row in order] for name, column in cells.items()},
    )
    label, coords = find(table.cells, LABELS), graph.coords
    if axes:
        coords = np.column_stack([table.numbers(axis, runner) for axis in axes])
        coords = coords if np.isfinite(coords[:, 2:]).any() else coords[:, :2].copy()
    names = [name or node for name, node in zip(table.cells[label], graph.ids)] if label else None
    data = table.data([key, label, *axes], runner)
    return replace(graph, coords=coords, labels=names, node_data=data, crs=crs_of_axes(axes))


def _some(ids: Sequence[str], nodes: Array) -> str:
    return ", ".join([shown(ids[node]) for node in nodes[:5]] + ["..."] * (len(nodes) > 5))
