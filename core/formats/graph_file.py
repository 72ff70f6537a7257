"""A graph as files hold it: with names, weights of any sign, and coordinates that may be absent."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import COUNT, Array
from ..network.network import Network
from ..network.stars import BACKWARD, BOTH, FORWARD
from .values import lines_of, slots


@dataclass(frozen=True, eq=False, repr=False)
class GraphFile:
    """Nodes 0..n-1 and a row for each edge or arc, loops and parallel edges included."""

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = (
        *("node_count", "edges", "one_way", "weights", "coords", "crs", "first_mode"),
        *("ids", "labels", "names", "node_data", "edge_data", "network"),
    )

    node_count: int
    #: (m, 2) int32.
    edges: Array
    #: For each row, whether it is an arc from its first node to its second.
    one_way: Array
    #: For each row, or None; NaN where one is missing.
    weights: Array | None = None
    #: (n, 2) or (n, 3), or None; NaN for a node that has none.
    coords: Array | None = None
    #: What people call the nodes, if the file says so; two nodes may share a label.
    labels: list[str] | None = None
    #: What the file's edges call the nodes, or the number that it gives the first of them.
    #: None if it only implies an order, as a matrix does.
    keys: list[str] | int | None = None
    #: An authority code, a PROJ string or WKT; empty if unknown.
    crs: str = ""
    #: In a two-mode graph, the number of nodes of the first kind, which come first.
    first_mode: int = 0
    #: Other columns of the file: numbers, or text in object arrays.
    node_data: dict[str, Array] = field(default_factory=dict)
    edge_data: dict[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, labels: list[str] | None = None) -> GraphFile:
        """The edges of a network that can be travelled, with its costs as weights."""
        passage = network.passage
        edges = np.where((passage == BACKWARD)[:, None], network.edges[:, ::-1], network.edges)
        coords = network.coords
        if coords is not None and coords.shape[1] not in (2, 3):
            coords = np.pad(coords, ((0, 0), (0, 1))) if coords.shape[1] == 1 else None
        graph = cls(network.node_count, edges, passage != BOTH, network.costs, coords, labels)
        return graph.rows(passage > 0)

    def __repr__(self) -> str:
        return f"<GraphFile: {self.node_count} nodes, {len(self.edges)} edges>"

    @cached_property
    def ids(self) -> list[str]:
        """For each node, the file's own id; the rows of a matrix count from 0."""
        if isinstance(self.keys, list):
            return self.keys
        first = self.keys or 0
        return list(map(str, range(first, first + self.node_count)))

    @property
    def names(self) -> list[str]:
        """For each node, its label or else its id."""
        return self.labels or self.ids

    @cached_property
    def network(self) -> Network:
        """With coordinates if all nodes have them, and weights as costs if all are 0 or more."""
        placed = self.coords is not None and np.isfinite(self.coords).all()
        costly = self.weights is not None and (self.weights >= 0).all()
        directed = bool(self.one_way.any())
        mixed = directed and not self.one_way.all()
        return Network(
            self.node_count,
            self.edges,
            self.coords if placed else None,
            directed,
            self.weights if costly else None,
            np.where(self.one_way, FORWARD, BOTH).astype(np.uint8) if mixed else None,
        )

    def rows(self, chosen: Array) -> GraphFile:
        """The same nodes with only some rows, given by a mask or by their numbers."""
        return replace(
            self,
            edges=np.ascontiguousarray(self.edges[chosen]),
            one_way=self.one_way[chosen],
            weights=None if self.weights is None else self.weights[chosen],
            edge_data={name: values[chosen] for name, values in self.edge_data.items()},
        )

    def as_arcs(self) -> GraphFile:
        """Each two-way edge as two arcs, one after the other; a loop stays one."""
        twice = ~self.one_way & (self.edges[:, 0] != self.edges[:, 1])
        arcs = self.rows(np.repeat(np.arange(len(twice), dtype=COUNT), 1 + twice))
        backs = (np.cumsum(1 + twice, dtype=COUNT) - 1)[twice]
        arcs.edges[backs] = arcs.edges[backs, ::-1]
        return replace(arcs, one_way=np.ones(len(arcs.edges), bool))

    def folded(self) -> GraphFile:
        """Undirected, if every arc has a twin of equal weight that runs back; else unchanged.

        This is how formats that know only arcs hold an undirected graph.
        """
        tails, heads = self.edges.T
        if np.count_nonzero(tails < heads) != np.count_nonzero(tails > heads):
            return self
        pairs = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
        weights = np.zeros(len(pairs)) if self.weights is None else self.weights
        there, back = (
            rows[np.lexsort((weights[rows], pairs[rows]))]
            for rows in (np.flatnonzero(tails < heads), np.flatnonzero(tails > heads))
        )
        if (pairs[there] != pairs[back]).any() or (weights[there] != weights[back]).any():
            return self
        return self.rows(tails <= heads).directed(False)

    def directed(self, one_way: bool) -> GraphFile:
        """The same rows, all as arcs or all as two-way edges."""
        return replace(self, one_way=np.full(len(self.edges), one_way, bool))

    def edge_lines(self, first: int, prefix: str = "") -> Iterator[str]:
        """A line for each row: its nodes, counted from ``first``, and its weight if it has one."""
        columns = [*(self.edges + first).T, *([] if self.weights is None else [self.weights])]
        return lines_of(prefix + slots(len(columns)), *columns)
