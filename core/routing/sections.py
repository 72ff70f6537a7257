"""A network cut wherever a feature ends or a point joins it, and the arcs along the cuts.

A *section* runs from one cut to the next of its edge. A *strand* is one feature's run along a
section: there are two where a line was drawn twice, each with its own cost and direction.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, ranges
from ..network.joining import NO_PLACES
from ..network.line_network import LineNetwork
from ..network.nearby import Nearby
from ..network.network import Network
from ..network.stars import BACKWARD, FORWARD
from .travel import on_pieces, open_ways, spread_by_length


class Arcs(NamedTuple):
    """A directed network with a row for each way in which a strand can be travelled."""

    network: Network
    strand: Array
    #: Whether the arc runs against its edge.
    backward: Array


@dataclass(frozen=True, eq=False)
class Sections:
    """The network's nodes keep their numbers; the cuts inside edges are further nodes."""

    net: LineNetwork
    node_count: int
    #: For each cut, in order along the edges: its vertex of ``net.shapes``, the share of the way
    #: to the next vertex (below 1), its metres along the edge, and its node.
    cut_vertex: Array
    cut_share: Array
    cut_along: Array
    cut_node: Array
    #: For each section: its edge, and its first cut, which the other follows.
    edge: Array
    first_cut: Array
    #: For each strand; they are in the order of the features.
    strand_piece: Array
    strand_section: Array
    #: For each place that the network was cut at.
    place_nodes: Array

    @classmethod
    def of(cls, net: LineNetwork, places: Nearby = NO_PLACES) -> Sections:
        offsets, pieces = net.shapes.offsets, net.pieces
        at_end = places.share == 1
        vertex, share = places.segment + at_end, np.where(at_end, 0, places.share)
        is_cut = np.zeros(len(net.along), bool)
        is_cut[pieces.start] = is_cut[pieces.end] = True
        ends = np.flatnonzero(is_cut)
        # Complex numbers sort by their real part, and then by the other.
        wanted = vertex + 1j * share
        extra = np.unique(wanted[(share > 0) | ~is_cut[vertex]])
        cuts = np.insert(ends.astype(complex), np.searchsorted(ends, extra.real, "right"), extra)
        cut_vertex, cut_share = cuts.real.astype(np.int64), cuts.imag.copy()

        cut_of_vertex = np.empty(len(is_cut), INDEX)
        cut_of_vertex[cut_vertex[cut_share == 0]] = np.flatnonzero(cut_share == 0)
        first, last = cut_of_vertex[offsets[:-1]], cut_of_vertex[offsets[1:] - 1]
        cut_node = np.full(len(cuts), -1, INDEX)
        cut_node[first], cut_node[last] = net.network.edges.T
        inner = np.flatnonzero(cut_node < 0)
        cut_node[inner] = net.network.node_count + np.arange(len(inner), dtype=INDEX)

        # Each edge has one cut more than sections: section = first cut - edge.
        sizes = cut_of_vertex[pieces.end] - cut_of_vertex[pieces.start]
        return cls(
            net,
            net.network.node_count + len(inner),
            cut_vertex,
            cut_share,
            _between(net.along, cut_vertex, cut_share),
            cut_node,
            groups_of(offsets_of(last - first)),
            ranges(first, last - first),
            groups_of(offsets_of(sizes)),
            ranges(cut_of_vertex[pieces.start] - pieces.edge, sizes),
            cut_node[np.searchsorted(cuts, wanted)],
        )

    @cached_property
    def ends(self) -> Array:
        """(sections, 2) nodes, in the sense of the edge."""
        return np.column_stack([self.cut_node[self.first_cut], self.cut_node[self.first_cut + 1]])

    @cached_property
    def lengths(self) -> Array:
        return np.maximum(np.diff(self.cut_along)[self.first_cut], 0)

    @cached_property
    def strand_feature(self) -> Array:
        return self.net.pieces.feature[self.strand_piece]

    def on_strands(self, piece_amounts: Array) -> Array:
        """Each piece's amount, spread over its strands."""
        return spread_by_length(piece_amounts, self.strand_piece, self.lengths[self.strand_section])

    def shares_of_features(self) -> Array:
        """For each strand, its share of its feature."""
        return self.on_strands(on_pieces(self.net, np.ones(self.net.feature_count)))

    def arcs(self, piece_costs: Array, passage: Array | None = None) -> Arcs:
        """The arcs of all strands with a finite cost; ``passage`` replaces their directions.

        A piece has one cost, or one for each sense as ``travel_costs`` gives them.
        """
        if passage is None:
            passage = self.net.pieces.passage[self.strand_piece]
        senses = piece_costs.reshape(len(piece_costs), -1).T
        costs = np.column_stack([self.on_strands(one) for one in senses])[:, [0, -1]]
        passage = passage & open_ways(costs)
        strand, sense = np.nonzero(np.column_stack([passage & FORWARD, passage & BACKWARD]))
        first = self.first_cut[self.strand_section[strand]]
        ends = np.column_stack([self.cut_node[first + sense], self.cut_node[first + 1 - sense]])
        network = Network(self.node_count, ends, None, True, costs[strand, sense])
        return Arcs(network, strand, sense == 1)

    def lines(
        self,
        sections: Array,
        offsets: Array,
        start: Array | None = None,
        end: Array | None = None,
    ) -> tuple[Array, Array]:
        """Ragged coordinates, with heights if there are any, along runs of one or more sections.

        Each section is followed from the share ``start`` of its length to ``end``, which may be
        less; by default from 0 to 1. Returns the coordinates and their offsets.
        """
        start = np.zeros(len(sections)) if start is None else start
        end = np.ones(len(sections)) if end is None else end
        backward = end < start
        low, low_share = self._position(sections, np.minimum(start, end))
        high, high_share = self._position(sections, np.maximum(start, end))
        sizes = np.maximum(high + (high_share > 0) - low + 1, 2)
        vertex = ranges(low, sizes)
        share = np.zeros(len(vertex))
        bounds = offsets_of(sizes)
        share[bounds[:-1]] = low_share
        vertex[bounds[1:] - 1], share[bounds[1:] - 1] = high, high_share
        # Each section but a run's first leaves out the point that it shares with the one before.
        skip = np.ones(len(sections), np.int64)
        skip[offsets[:-1]] = 0
        steps = np.where(backward, COUNT(-1), COUNT(1))
        firsts = np.where(backward, bounds[1:] - 1, bounds[:-1]) + skip * steps
        order = ranges(firsts, sizes - skip, steps)
        shapes = self.net.shapes
        axes = [*shapes.xy.T] if shapes.z is None else [*shapes.xy.T, shapes.z]
        points = np.column_stack([_between(axis, vertex[order], share[order]) for axis in axes])
        return points, offsets_of(sizes - skip)[offsets]

    def _position(self, sections: Array, shares: Array) -> tuple[Array, Array]:
        """The vertex, and the share of the way to the next, at shares of the sections' lengths."""
        cut = self.first_cut[sections] + (shares >= 1)
        vertex, share = self.cut_vertex[cut], self.cut_share[cut]
        inside = np.flatnonzero((shares > 0) & (shares < 1) & (self.lengths[sections] > 0))
        cut, along = cut[inside], self.net.along
        metres = self.cut_along[cut] + shares[inside] * self.lengths[sections[inside]]
        low = self.cut_vertex[cut]
        high = self.cut_vertex[cut + 1] + (self.cut_share[cut + 1] > 0)
        while (high - low > 1).any():
            middle = (low + high) // 2
            before = along[middle] <= metres
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        vertex[inside] = low
        share[inside] = (metres - along[low]) / np.maximum(along[low + 1] - along[low], 1e-300)
        return vertex, np.clip(share, 0, 1)


def _between(values: Array, vertex: Array, share: Array) -> Array:
    """Values of vertices at shares of the way to the next; exact at the share 0."""
    return values[vertex] + share * (values[vertex + (share > 0)] - values[vertex])
