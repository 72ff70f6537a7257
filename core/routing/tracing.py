"""All that lies upstream or downstream of a place, and sums over it (Zhan 1998, section 4.1)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, ranges
from ..compiled import kernel
from ..network.joining import NO_PLACES, ON_VERTEX, on_vertices
from ..network.line_network import LineNetwork
from ..network.low_links import strong_components
from ..network.nearby import Nearby, segments_near
from ..network.stars import BACKWARD, BOTH, FORWARD, reversed_passage
from ..packages import load_shapely
from ..runner import PerThread, Runner, spans
from ..uncompiled import by_element
from .sections import Sections
from .travel import on_pieces


class Direction(IntEnum):
    UPSTREAM = 0
    DOWNSTREAM = 1
    CONNECTED = 2


class Totals(NamedTuple):
    """A value for each trace. A section that was drawn twice counts for both its features."""

    metres: Array
    features: Array
    sums: Array


class _Flow(NamedTuple):
    """A forward star in the sense of the trace, and what its arcs add to the totals."""

    pointer: Array
    heads: Array
    strands: Array
    #: For each node, whether a trace that arrives there ends.
    blocked: Array
    #: For each strand.
    features: Array
    metres: Array
    strand_amounts: Array
    #: For each feature; added when the trace first touches it.
    feature_amounts: Array


class _Marks(NamedTuple):
    """For each node, strand and feature, the number of the last trace that met it."""

    nodes: Array
    strands: Array
    features: Array
    #: The arcs that the trace has yet to follow.
    stack: Array

    @classmethod
    def of(cls, flow: _Flow) -> _Marks:
        sizes = len(flow.blocked), len(flow.features), len(flow.feature_amounts)
        nodes, strands, features = (np.full(size, -1, INDEX) for size in sizes)
        return cls(nodes, strands, features, np.empty(2 * len(flow.heads), INDEX))


@dataclass(frozen=True, eq=False)
class Tracer:
    sections: Sections
    flow: _Flow

    @classmethod
    def of(
        cls,
        sections: Sections,
        direction: Direction,
        barriers: Array,
        values: Array | None = None,
        by_length: bool = False,
    ) -> Tracer:
        """``barriers`` are nodes. ``values`` has one for each feature, NaN for none; a feature that
        is traced in part gives all of it or, with ``by_length``, that part.

        A network without directions flows the way that its lines were drawn.
        """
        net = sections.net
        passage = net.pieces.passage
        if direction == Direction.CONNECTED:
            passage = np.full(len(passage), BOTH, np.uint8)
        elif not net.network.directed:
            passage = np.where(net.pieces.against, BACKWARD, FORWARD)
        passage = np.where(net.pieces.passage > 0, passage, 0).astype(np.uint8)
        if direction == Direction.UPSTREAM:
            passage = reversed_passage(passage)
        # Lines that were drawn twice are one channel, open in every sense that one of them is.
        channels = np.zeros(len(sections.edge), np.uint8)
        for way in (FORWARD, BACKWARD):
            channels[sections.strand_section[(passage & way > 0)[sections.strand_piece]]] |= way
        arcs = sections.arcs(net.piece_lengths, channels[sections.strand_section])
        pointer, heads, rows = arcs.network.forward_star
        blocked = np.zeros(sections.node_count, bool)
        blocked[barriers] = True
        nothing = np.zeros(net.feature_count)
        values = nothing if values is None else np.where(np.isnan(values), 0.0, values)
        flow = _Flow(
            pointer,
            heads,
            arcs.strand[rows].astype(INDEX),
            blocked,
            sections.strand_feature.astype(INDEX),
            sections.lengths[sections.strand_section],
            sections.on_strands(on_pieces(net, values if by_length else nothing)),
            nothing if by_length else values,
        )
        return cls(sections, flow)

    def together(self, nodes: Array, runner: Runner) -> tuple[Array, Totals]:
        """For each strand, whether a trace from any of the nodes runs along it; and the totals of
        that, in which nothing counts twice.
        """
        arcs, _ = self._leaving(np.unique(nodes))
        marks = _Marks.of(self.flow)
        totals = np.zeros((1, 3))
        offsets, stop = np.array([0, len(arcs)], np.int64), np.zeros(1, np.uint8)
        runner.call(_trace, self.flow, marks, arcs.astype(COUNT), offsets, 0, totals, stop)
        return marks.strands == 0, Totals(*totals[0])

    def from_nodes(self, nodes: Array, runner: Runner) -> Totals:
        """The totals of a trace from each node. A barrier does not hold back its own trace."""
        return self._each(*self._leaving(nodes), runner)

    def from_features(self, runner: Runner) -> Totals:
        """The totals of each feature, all that is drawn over it, and all that a trace reaches."""
        sections = self.sections
        count = len(sections.edge)
        section_of_arc = sections.strand_section[self.flow.strands]
        bounds = offsets_of(np.bincount(section_of_arc, minlength=count))
        keys = np.unique(sections.strand_feature.astype(np.int64) * count + sections.strand_section)
        feature, section = np.divmod(keys, count)
        sizes = np.diff(bounds)[section]
        arcs = np.argsort(section_of_arc, kind="stable")[ranges(bounds[section], sizes)]
        totals = np.bincount(feature, sizes, sections.net.feature_count).astype(np.int64)
        return self._each(arcs, offsets_of(totals), runner)

    def _leaving(self, nodes: Array) -> tuple[Array, Array]:
        sizes = np.diff(self.flow.pointer)[nodes]
        return ranges(self.flow.pointer[nodes], sizes), offsets_of(sizes)

    def _each(self, arcs: Array, offsets: Array, runner: Runner) -> Totals:
        distinct, same_as = runner.call(self._distinct, arcs, offsets)
        sizes = np.diff(offsets)[distinct]
        arcs = arcs[ranges(offsets[distinct], sizes)].astype(np.int64)
        shared = self.flow, arcs, offsets_of(sizes), PerThread(_Marks.of, self.flow)
        chunks = spans(len(distinct), min(1000, len(distinct) // 50 + 1))
        blocks = runner.map(_trace_some, shared, chunks)
        return Totals(*np.concatenate([np.zeros((0, 3)), *blocks])[same_as].T)

    def _distinct(self, arcs: Array, offsets: Array) -> tuple[Array, Array]:
        """The traces that must be made, and for each of all its place among them.

        Traces that start wholly within one strong component, as most do on streets, are equal.
        """
        flow, count, trace = self.flow, len(offsets) - 1, groups_of(offsets)
        component = strong_components(flow.pointer, flow.heads, flow.blocked)
        tails, heads = component[groups_of(flow.pointer)[arcs]], component[flow.heads[arcs]]
        keys = np.full(count, -1, COUNT)
        keys[trace] = heads
        keys[trace[(tails != heads) | (heads != keys[trace])]] = -1
        keys = np.where(keys < 0, -1 - np.arange(count, dtype=COUNT), keys)
        return np.unique(keys, return_index=True, return_inverse=True)[1:]


def barrier_places(net: LineNetwork, shapes: Array) -> Nearby:
    """Where the network meets shapely lines, or the outlines of polygons."""
    shapely = load_shapely()
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    edges = net.shapes.to_shapely()
    barrier, edge = shapely.STRtree(edges).query(outlines, predicate="intersects")
    points = shapely.get_coordinates(shapely.intersection(outlines[barrier], edges[edge]))
    if not len(points):
        return NO_PLACES
    return on_vertices(net, segments_near(net, points, ON_VERTEX / 100))


def _trace_some(
    shared: tuple[_Flow, Array, Array, PerThread[_Marks]], chunk: tuple[int, int], stop: Array
) -> Array:
    flow, arcs, offsets, marks = shared
    first, end = chunk
    totals = np.zeros((end - first, 3))
    _trace(flow, marks.get(), arcs, offsets[first : end + 1], first, totals, stop)
    return totals


@by_element
@kernel
def _trace(
    flow: _Flow,
    marks: _Marks,
    first_arcs: Array,
    offsets: Array,
    first_mark: int,
    totals: Array,
    stop: Array,
) -> None:
    """A depth-first search from each group of arcs. O(arcs reached) for each.

    A strand or feature counts when it is first marked, so braids and rings count once.
    """
    pointer, heads, features, stack = flow.pointer, flow.heads, flow.features, marks.stack
    for trace in range(len(offsets) - 1):
        mark = first_mark + trace
        size = 0
        for place in range(offsets[trace], offsets[trace + 1]):
            stack[size] = first_arcs[place]
            size += 1
        length = count = total = 0.0
        while size > 0 and not stop[0]:
            size -= 1
            strand, head = flow.strands[stack[size]], heads[stack[size]]
            if marks.strands[strand] != mark:
                marks.strands[strand] = mark
                length += flow.metres[strand]
                total += flow.strand_amounts[strand]
                if marks.features[features[strand]] != mark:
                    marks.features[features[strand]] = mark
                    count += 1
                    total += flow.feature_amounts[features[strand]]
            if marks.nodes[head] != mark and not flow.blocked[head]:
                marks.nodes[head] = mark
                for arc in range(pointer[head], pointer[head + 1]):
                    stack[size] = arc
                    size += 1
        totals[trace, 0] = length
        totals[trace, 1] = count
        totals[trace, 2] = total
