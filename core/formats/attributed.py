"""Graphs whose nodes and edges come one by one with attributes: GraphML, GEXF and GML."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import INDEX, Array
from .columns import LABELS, WEIGHTS, axis_columns, crs_of_axes, find, named, weight_name
from .graph_file import GraphFile
from .source import Source, check_column_count, check_edge_count
from .values import column_of, line_error, numbers_of, shown

#: Before x, y and z of a drawing, which give way to coordinates among the attributes.
LAYOUT = "layout_"


@dataclass
class Items:
    """The nodes or the edges of a graph: their lines, and their values by attribute and number."""

    lines: array[int] = field(default_factory=lambda: array("q"))
    values: dict[str, dict[int, str]] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)

    def names(self) -> list[str]:
        return list({**self.defaults, **self.values})

    def given(self, name: str) -> list[str]:
        """An attribute's default, and the values that items have of their own."""
        return list(filter(None, [self.defaults.get(name), *self.values.get(name, {}).values()]))

    def take(self, name: str) -> list[str]:
        """Remove an attribute, and give its value for each item."""
        cells = [self.defaults.pop(name, "")] * len(self.lines)
        for item, value in self.values.pop(name, {}).items():
            cells[item] = value
        return cells


@dataclass
class Graph:
    name: str
    nodes: Items = field(default_factory=Items)
    edges: Items = field(default_factory=Items)
    #: Attributes of the graph itself.
    own: Items = field(default_factory=Items)
    numbers: dict[str, int] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    one_way: list[bool] = field(default_factory=list)

    def add_node(self, key: str, line: int) -> int:
        """The new node's number."""
        if key in self.numbers:
            raise line_error(line, f"has a second node with the id {shown(key)}")
        self.numbers[key] = len(self.numbers)
        self.nodes.lines.append(line)
        return self.numbers[key]

    def add_edge(self, tail: str, head: str, one_way: bool, line: int) -> int:
        """The new edge's number. Its nodes may come later."""
        self.ends += tail, head
        self.one_way.append(one_way)
        self.edges.lines.append(line)
        return len(self.one_way) - 1


def graph_file(
    source: Source, graph: Graph, textual: Collection[str], weighty: Sequence[str] = WEIGHTS[:-1]
) -> GraphFile:
    """The attributes in ``textual`` stay text; the first of ``weighty`` gives the weights."""
    nodes, edges, runner = graph.nodes, graph.edges, source.runner
    for items in (nodes, edges):
        check_column_count(len(items.names()))
    check_edge_count(len(edges.lines))
    ends = runner.call(np.fromiter, (graph.numbers.get(end, -1) for end in graph.ends), INDEX)
    if (ends < 0).any():
        place = int(ends.argmin())
        raise line_error(
            edges.lines[place // 2], f"has an edge to {shown(graph.ends[place])}, which is no node"
        )

    def numbers(items: Items, name: str) -> Array:
        return numbers_of(items.take(name), items.lines.__getitem__, runner)

    def rest(items: Items) -> dict[str, Array]:
        return {
            name: column_of(items.take(name), runner, name in textual) for name in items.names()
        }

    keys = list(graph.numbers)
    own_axes = axis_columns(nodes.names())
    axes = own_axes or axis_columns(nodes.names(), LAYOUT.strip("_"))
    coords = np.column_stack([numbers(nodes, axis) for axis in axes]) if axes else None
    if coords is not None and not own_axes and not np.nan_to_num(coords[:, 2:]).any():
        coords = coords[:, :2].copy()
    label = find(nodes.names(), LABELS)
    labels = [name or key for name, key in zip(nodes.take(label), keys)] if label else None
    if source.weight_column:
        weight: str | None = named(edges.names(), source.weight_column, "WEIGHT_FIELD")
    else:
        weight = weight_name(edges.names(), weighty, edges.given, runner)
    weights = numbers(edges, weight) if weight else None
    if weight and weights is not None:
        runner.info(f"Weights: the attribute {shown(weight)}.")
        if missing := np.count_nonzero(~np.isfinite(weights)):
            runner.warn(f"Edges with no weight: {missing:,}.")
    crs = graph.own.values.get("crs", {}).get(0, crs_of_axes(axes))
    return GraphFile(
        len(keys),
        ends.reshape(-1, 2),
        np.array(graph.one_way, bool),
        weights,
        coords,
        labels,
        keys,
        crs,
        node_data=rest(nodes),
        edge_data=rest(edges),
    )
