"""The network with nodes at the places where links may join its edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, ranges
from ..errors import InputError, LimitError
from ..network.joining import on_vertices
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.nearby import Nearby
from ..network.network import Network
from ..routing.sections import Sections
from .goal import TIE

MAX_PLACES = 20_000_000


class Cut(NamedTuple):
    """The layer's nodes keep their numbers, and new ones follow. The edges are sections."""

    network: Network
    #: A part for each section.
    shapes: Lines
    #: For each section: its edge, and the segment of the layer's network that it starts on.
    edges: Array
    segments: Array
    #: The node of each place.
    nodes: Array

    @classmethod
    def nowhere(cls, net: LineNetwork) -> Cut:
        edges = np.arange(len(net.network.edges), dtype=INDEX)
        return cls(net.network, net.shapes, edges, net.shapes.offsets[:-1], np.empty(0, INDEX))

    @classmethod
    def at(cls, net: LineNetwork, places: Nearby) -> Cut:
        sections, old = Sections.of(net, places), net.network
        count = len(sections.edge)
        each = np.arange(count + 1, dtype=COUNT)
        points, offsets = sections.lines(each[:-1], each)
        xy = np.ascontiguousarray(points[:, :2])
        coords = np.empty((sections.node_count, 2))
        coords[sections.ends] = xy[np.column_stack([offsets[:-1], offsets[1:] - 1])]
        coords[: old.node_count] = net.shapes.xy[net.node_vertices]
        ways = old.passage[sections.edge]
        return cls(
            Network(len(coords), sections.ends, coords, old.directed, sections.lengths, ways),
            Lines(count, xy, None, offsets, each[:-1]),
            sections.edge,
            sections.cut_vertex[sections.first_cut],
            sections.place_nodes,
        )


def spaced_places(net: LineNetwork, spacing: float) -> Nearby:
    """The places that cut each edge into the fewest equal parts of at most ``spacing`` metres."""
    if not 0 < spacing < np.inf:
        raise InputError("SPACING must be 0 or more metres.")
    lengths = net.network.lengths
    if lengths.sum() / spacing > MAX_PLACES:
        raise LimitError(f"SPACING gives more than {MAX_PLACES:,} places; raise it.")
    parts = np.maximum(np.ceil(lengths / spacing * TIE), 1).astype(COUNT)
    edge = groups_of(offsets_of(parts - 1))
    metres = ranges(np.ones(len(parts), COUNT), parts - 1) * (lengths / parts)[edge]
    # Complex numbers sort by their real part, and then by the other.
    segment = np.searchsorted(net.shapes.parts + 1j * net.along, edge + 1j * metres, "right") - 1
    share = (metres - net.along[segment]) / (net.along[segment + 1] - net.along[segment])
    numbers = np.arange(len(edge), dtype=COUNT)
    return on_vertices(net, Nearby(numbers, edge, segment, share, np.zeros(len(edge))))
