"""The one network type."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import INDEX, MAX_INDEX, REAL, Array, groups_of
from ..errors import InputError, LimitError
from . import stars
from .ground import Ground
from .stars import BOTH, FORWARD, ForwardStar, ReverseStar, SimpleGraph

MAX_MATRIX_NODES = 5000


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Nodes 0..n-1 and the edges between them. Make one with :meth:`from_edges`.

    The stars are built when first asked for, so the arrays must not be changed afterwards.
    The plain constructor checks and copies nothing: it is for arrays that the core made.
    """

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = (
        *("from_edges", "node_count", "edges", "coords", "directed", "costs", "lengths"),
        *("components", "forward_star", "reverse_star", "adjacency_matrix"),
    )

    node_count: int
    #: (m, 2) int32.
    edges: Array
    #: (n, dimensions) float64, or None.
    coords: Array | None = None
    directed: bool = False
    #: (m,) float64, or None.
    costs: Array | None = None
    #: (m,) uint8 of FORWARD and BACKWARD bits, where one-way and two-way edges mix.
    ways: Array | None = None
    #: How ``coords`` relate to metres, in a network that was built from lines.
    ground: Ground | None = None

    @classmethod
    def from_edges(
        cls,
        edges: Any,
        coords: Any = None,
        directed: bool = False,
        costs: Any = None,
        *,
        node_count: int | None = None,
    ) -> Network:
        """A network from (m, 2) node numbers, keeping the order of the rows.

        ``coords`` has a row for each node and ``costs`` a number for each edge. There are as
        many nodes as ``node_count`` or ``coords`` say, or else as the edges need.
        """
        if np.ndim(directed):
            raise InputError("directed is True or False for all edges; give a two-way edge twice.")
        rows = _checked_edges(edges)
        needed = int(rows.max()) + 1 if len(rows) else 0
        points = None if coords is None else _checked_coords(coords)
        if node_count is None:
            node_count = needed if points is None else len(points)
        if not 0 <= node_count <= MAX_INDEX + 1 or node_count % 1:
            raise InputError(f"node_count must be a whole number from 0 to {MAX_INDEX + 1:,}.")
        if points is not None and len(points) != node_count:
            raise InputError(f"coords has {len(points)} rows; give one for each of the nodes.")
        if node_count < needed:
            raise InputError(
                f"An edge names node {needed - 1}, but there are only {node_count} nodes; "
                "number the nodes from 0 and give each a row of coords."
            )
        weights = None if costs is None else _checked_costs(costs, len(rows))
        return cls(int(node_count), rows, points, bool(directed), weights)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Network: {self.node_count} nodes, {len(self.edges)} edges, {kind}>"

    @cached_property
    def passage(self) -> Array:
        """For each row, the FORWARD and BACKWARD bits of the ways it can be travelled."""
        if self.ways is not None:
            return self.ways
        return np.full(len(self.edges), FORWARD if self.directed else BOTH, np.uint8)

    @cached_property
    def lengths(self) -> Array:
        """For each row: its cost; without costs, its straight length; without coords, 1."""
        if self.costs is not None:
            return self.costs
        if self.coords is None:
            return np.ones(len(self.edges), REAL)
        steps = self.coords[self.edges[:, 1]] - self.coords[self.edges[:, 0]]
        return np.sqrt(np.einsum("ij,ij->i", steps, steps))

    @cached_property
    def forward_star(self) -> ForwardStar:
        """Every arc, by the node that it leaves. A two-way edge is two arcs."""
        return stars.forward_star(self.node_count, self.edges, self.passage)

    @cached_property
    def reverse_star(self) -> ReverseStar:
        """Every arc, by the node that it enters, as Zhan's trace array."""
        return stars.reverse_star(self.forward_star)

    @cached_property
    def simple(self) -> SimpleGraph:
        """The graph that holes and motifs see: no loops, parallel edges as one."""
        return stars.simple_graph(self.node_count, self.edges, self.passage)

    @cached_property
    def components(self) -> Array:
        """For each node, its component, from 0; directions play no part."""
        labels = np.empty(self.node_count, INDEX)
        stars.label_components(self.edges, labels)
        return labels

    def adjacency_matrix(self) -> Array:
        """The n x n matrix of the least ``lengths`` from row to column, 0 where there is no arc."""
        if self.node_count > MAX_MATRIX_NODES:
            raise LimitError(
                f"An adjacency matrix is limited to {MAX_MATRIX_NODES:,} nodes and this network "
                f"has {self.node_count:,}; use its edges or its forward star."
            )
        star = self.forward_star
        matrix = np.full((self.node_count, self.node_count), np.inf)
        np.minimum.at(matrix, (groups_of(star.pointer), star.heads), self.lengths[star.rows])
        matrix[np.isinf(matrix)] = 0
        return matrix


def _numbers(values: Any, name: str) -> Array:
    """From an array, a table or any iterable but a dict, whose keys are not its numbers."""
    try:
        as_it_is = isinstance(values, Mapping) or hasattr(values, "shape")
        array = np.asarray(values if as_it_is else list(values))
        array = _unboxed(array) if array.dtype.kind == "O" else array
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be an array of numbers, with rows of one length.")
    return array


def _unboxed(objects: Array) -> Array:
    """An array of Python's numbers, or of rows of them, as floats; a text is no number."""
    return (
        objects
        if any(isinstance(one, str) for one in objects.flat)
        else np.array(objects.tolist(), REAL)
    )


def _checked_edges(edges: Any) -> Array:
    rows = _numbers(list(edges) if isinstance(edges, Mapping) else edges, "edges")
    if rows.size == 0:
        return np.empty((0, 2), INDEX)
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise InputError(f"edges has the shape {rows.shape}; give two node numbers in each row.")
    if rows.dtype.kind == "f" and not np.array_equal(rows, np.floor(rows)):
        raise InputError("edges holds numbers that are not whole; number the nodes 0, 1, 2, ...")
    if rows.min() < 0 or rows.max() > MAX_INDEX:
        raise InputError(f"Node numbers must lie from 0 to {MAX_INDEX:,}; renumber the nodes.")
    return np.array(rows, INDEX, order="C")


def _checked_coords(coords: Any) -> Array:
    points = np.array(_numbers(coords, "coords"), REAL, order="C")
    if points.ndim == 1:
        points = points.reshape(-1, 1)
    if points.ndim != 2 or not np.isfinite(points).all():
        raise InputError("coords must have one row of finite numbers for each node.")
    return points


def _checked_costs(costs: Any, edge_count: int) -> Array:
    weights = np.array(_numbers(costs, "costs"), REAL, order="C")
    if weights.shape != (edge_count,):
        raise InputError(f"costs has the shape {weights.shape}; give one number for each edge.")
    wrong = np.flatnonzero(~(weights >= 0))
    if len(wrong):
        raise InputError(f"Edge {wrong[0]} has the cost {weights[wrong[0]]}; costs must be >= 0.")
    return weights
