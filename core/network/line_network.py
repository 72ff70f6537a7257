"""A network that remembers the lines that it came from, and joins values back to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, Array, best_of_each, offsets_of, ranges, run_starts, steps_of
from ..errors import InputError
from ..layer import Layer
from .ground import Ground
from .lines import Lines
from .network import Network
from .settings import NetworkSettings
from .traits import Traits


class Pieces(NamedTuple):
    """The stretches that features share with edges, in the order in which they were drawn.

    Pieces cover every edge; they overlap where lines were drawn twice.
    """

    feature: Array
    edge: Array
    #: Vertices of ``LineNetwork.shapes``, ``start < end``.
    start: Array
    end: Array
    #: Whether the feature was drawn against the edge.
    against: Array
    #: FORWARD and BACKWARD bits, in the sense of the edge.
    passage: Array


class Problems(NamedTuple):
    """The places where a network looks wrong in one way."""

    kind: str
    xy: Array
    #: The feature at fault, and the other one involved or -1.
    feature: Array
    other: Array
    #: The gap, the doubled length or the island's length; NaN where nothing is measured.
    metres: Array


@dataclass(frozen=True, eq=False, repr=False)
class LineNetwork:
    """A network with the shapes and features of its lines. Make one with ``from_lines``.

    ``network.coords`` are x and y of the layer, and ``network.costs`` lengths in metres. In a
    layer across the antimeridian x runs on past it.
    """

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = (
        *("network", "feature_count", "edge_sources", "degrees", "took_part"),
        *("on_features", "share_of_features"),
    )

    network: Network
    ground: Ground
    feature_count: int
    #: One part for each edge, running from its first node to its second.
    shapes: Lines
    #: For each vertex of ``shapes``, metres from the start of its edge.
    along: Array
    pieces: Pieces
    #: For each node, the code of its id where ids gave the topology; -1 if it has none.
    node_keys: Array | None = None
    #: The ids, by their code.
    key_names: Sequence[str] = ()
    #: The features that the lines came from; read it through ``source``.
    layer: Layer | None = None
    settings: NetworkSettings = field(default_factory=NetworkSettings)
    #: For each feature, a code of its level; None without levels.
    levels: Array | None = None
    #: For each feature, whether it is drawn from its second node id to its first; None without ids.
    turned: Array | None = None
    #: What looked wrong in the lines, and cannot be told from the network afterwards.
    noticed: Sequence[Problems] = ()
    #: The lines that the mode does not use; ``traits`` covers their features too.
    left_out: Lines | None = None
    #: From levels and tags; read it through ``traits``.
    known_traits: Traits | None = None
    #: As it was given to ``from_lines``. The plugin keeps its own.
    crs: Any = None

    def __repr__(self) -> str:
        counts = self.feature_count, self.network.node_count, len(self.network.edges)
        return "<LineNetwork: {} features, {} nodes, {} edges>".format(*counts)

    @cached_property
    def source(self) -> Layer:
        return Layer("INPUT", range(self.feature_count)) if self.layer is None else self.layer

    @cached_property
    def traits(self) -> Traits:
        return self.known_traits or Traits.plain(self.feature_count)

    @property
    def unwrapped(self) -> bool:
        return self.ground.unwrapped

    @cached_property
    def node_vertices(self) -> Array:
        """For each node, a vertex of ``shapes`` that lies on it."""
        vertices = np.empty(self.network.node_count, np.int64)
        offsets = self.shapes.offsets
        ends = np.column_stack([offsets[:-1], offsets[1:] - 1])
        vertices[self.network.edges.ravel()[::-1]] = ends.ravel()[::-1]
        return vertices

    @cached_property
    def node_z(self) -> Array | None:
        return None if self.shapes.z is None else self.shapes.z[self.node_vertices]

    @cached_property
    def degrees(self) -> Array:
        """For each node, the number of edge ends at it, loops and parallel edges included."""
        return np.bincount(self.network.edges.ravel(), minlength=self.network.node_count)

    @cached_property
    def piece_lengths(self) -> Array:
        return self.along[self.pieces.end] - self.along[self.pieces.start]

    def covered(self, pieces: Array) -> Array:
        """For each vertex of ``shapes``, whether a marked piece runs along the segment from it."""
        starts, ends = (
            np.bincount(vertices[pieces], minlength=len(self.along))
            for vertices in (self.pieces.start, self.pieces.end)
        )
        return np.cumsum(starts - ends, dtype=COUNT) > 0

    def features_at(self, segments: Array) -> Array:
        """For segments of the shapes, a feature that drew each: the first one, of exact copies."""
        order = np.argsort(self.pieces.start, kind="stable")
        furthest = np.maximum.accumulate(self.pieces.end[order])
        return self.pieces.feature[order[np.searchsorted(furthest, segments, "right")]]

    def features_ending_at(self, nodes: Array) -> Array:
        """For each of these nodes, a feature that reaches it."""
        vertex = self.node_vertices[nodes]
        return self.features_at(vertex - np.isin(vertex + 1, self.shapes.offsets))

    @cached_property
    def edge_sources(self) -> Array:
        """For each edge, the feature that draws its longest piece."""
        return self.pieces.feature[best_of_each(self.pieces.edge, -self.piece_lengths)]

    @cached_property
    def pair_rows(self) -> Array:
        """For each pair of the simple graph, the shortest of its edges."""
        pair_ids = self.network.simple.pair_of_row
        best = best_of_each(pair_ids, self.network.lengths)
        return best[pair_ids[best] >= 0]

    @cached_property
    def took_part(self) -> Array:
        """For each feature, whether any edge runs along it."""
        return np.bincount(self.pieces.feature, minlength=self.feature_count) > 0

    def on_edges(self, pair_values: Array, loops: float = 0) -> Array:
        """Values of the simple graph's pairs, for each edge."""
        return np.append(pair_values, np.array(loops, pair_values.dtype))[
            self.network.simple.pair_of_row
        ]

    def feature_pairs(self) -> tuple[Array, Array]:
        """Ragged: the distinct pairs along each feature, ascending, and their offsets."""
        pair_ids = self.network.simple.pair_of_row[self.pieces.edge]
        features, pair_ids = self.pieces.feature[pair_ids >= 0], pair_ids[pair_ids >= 0]
        order = np.lexsort((pair_ids, features))
        order = order[run_starts(features[order], pair_ids[order])]
        return pair_ids[order], offsets_of(
            np.bincount(features[order], minlength=self.feature_count)
        )

    def on_features(self, edge_values: Array, combine: Any) -> Array:
        """Combine the values of each feature's edges, say by ``np.fmin``; masked if it has none."""
        values = np.zeros(self.feature_count, edge_values.dtype)
        starts = np.flatnonzero(run_starts(self.pieces.feature))
        values[self.took_part] = combine.reduceat(edge_values[self.pieces.edge], starts)
        return self.where_part(values)

    def share_of_features(self, edge_marks: Array) -> Array:
        """The share of each feature's length that lies on marked edges."""
        feature, lengths = self.pieces.feature, self.piece_lengths
        total = np.bincount(feature, lengths, self.feature_count)
        lengths = np.where(total[feature] > 0, lengths, 1)
        marked = np.bincount(feature, lengths * edge_marks[self.pieces.edge], self.feature_count)
        total = np.bincount(feature, lengths, self.feature_count)
        return self.where_part(marked / np.where(total > 0, total, 1))

    def where_part(self, feature_values: Array) -> Array:
        """The values, masked for the features that took no part."""
        return np.ma.masked_array(feature_values, ~self.took_part)

    def walk(self, edges: Array, backward: Array, offsets: Array) -> tuple[Array, Array]:
        """Ragged vertices of ``shapes`` along paths of one or more edges, and their offsets."""
        first, last = self.shapes.offsets[edges], self.shapes.offsets[edges + 1] - 1
        steps = steps_of(backward)
        # Each edge but a path's first leaves out the vertex that it shares with the one before.
        skip = np.ones(len(edges), np.int64)
        skip[offsets[:-1]] = 0
        sizes = last - first + 1 - skip
        vertices = ranges(np.where(backward, last, first) + skip * steps, sizes, steps)
        return vertices, offsets_of(sizes)[offsets]


def graph_of(net: LineNetwork | Network) -> Network:
    """The nodes and edges, for an analysis that needs no shapes."""
    if not isinstance(net, (LineNetwork, Network)):
        raise InputError("Give a network, as from_lines or Network.from_edges makes one.")
    return net.network if isinstance(net, LineNetwork) else net


def lines_of(net: LineNetwork) -> LineNetwork:
    """The network of an analysis that needs shapes."""
    if not isinstance(net, LineNetwork):
        raise InputError("This needs the shapes of the lines; give what from_lines returns.")
    return net
