"""Which segments of a network a point may join.

Never one that is closed, nor one outside a strongly connected part of MIN_COMPONENT metres. One off
the ground is joined only if it is a bridge beside the point, or if there is no other in reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..runner import Runner
from .line_network import LineNetwork
from .low_links import strong_components
from .network import Network
from .stars import BACKWARD, BOTH, FORWARD

#: A point this near to a bridge, in metres, may be on it.
ON_BRIDGE = 5.0
#: A scrap is a strongly connected part shorter than these metres, and than this share of the
#: longest part.
SCRAP_METRES = 1000.0
SCRAP_SHARE = 0.1


class Usable(NamedTuple):
    """A value for each vertex of ``LineNetwork.shapes``, about the segment that starts there."""

    allowed: Array
    #: The metres within which it competes with the lines at ground level; inf for those, and
    #: negative for one that never does.
    within: Array
    #: Whether a point that joins it is worth a warning.
    scrap: Array


def usable_segments(net: LineNetwork, passage: Array | None = None) -> Usable:
    """``passage`` replaces the directions of the pieces; 0 closes one."""
    passage = net.pieces.passage if passage is None else passage
    ways = np.zeros(len(net.along), np.uint8)
    for way in (FORWARD, BACKWARD):
        ways[_covered(net, passage & way > 0)] |= way
    metres = _part_lengths(net, ways)
    longest = metres.max()
    allowed = (ways > 0) & (metres >= min(net.settings.least_component, longest))
    # Whoever has set MIN_COMPONENT has said what is long enough.
    short = min(SCRAP_METRES, SCRAP_SHARE * longest) if net.settings.min_component is None else 0
    return Usable(allowed, _by_level(net, passage > 0), metres < short)


def every_segment(net: LineNetwork) -> Usable:
    """For points that mark a line, open or closed, and do not travel from it."""
    pieces = np.ones(len(net.pieces.edge), bool)
    return Usable(_covered(net, pieces), _by_level(net, pieces), np.zeros(len(net.along), bool))


def warn_of_scraps(usable: Usable, joined: Array, who: str, runner: Runner) -> None:
    """``joined`` are the segments that some points have joined."""
    if count := np.count_nonzero(usable.scrap[joined]):
        runner.warn(
            f"{who} that joined a scrap of line, cut off from the rest at least one way: "
            f"{count:,}. Set MIN_COMPONENT={SCRAP_METRES:g} to pass over scraps."
        )


def _by_level(net: LineNetwork, pieces: Array) -> Array:
    features, traits = net.pieces.feature, net.traits
    within = np.full(len(net.along), -1.0)
    within[_covered(net, pieces & traits.bridge[features])] = ON_BRIDGE
    within[_covered(net, pieces & traits.at_ground[features])] = np.inf
    return within


def _covered(net: LineNetwork, pieces: Array) -> Array:
    """For each segment, whether one of the marked pieces runs along it."""
    starts, ends = (
        np.bincount(vertices[pieces], minlength=len(net.along))
        for vertices in (net.pieces.start, net.pieces.end)
    )
    return np.cumsum(starts - ends, dtype=COUNT) > 0


def _part_lengths(net: LineNetwork, ways: Array) -> Array:
    """For each segment, the metres of its strongly connected part; 0 if it lies in none.

    The graph searched has an edge for each run of an edge's segments that have the same ``ways``.
    """
    offsets, network = net.shapes.offsets, net.network
    firsts, lasts = offsets[:-1], offsets[1:] - 1
    is_node = run_starts(ways)
    is_node[firsts] = is_node[lasts] = True
    vertices = np.flatnonzero(is_node)
    node_of_vertex = network.node_count - 1 + np.cumsum(is_node, dtype=INDEX)
    node_of_vertex[firsts], node_of_vertex[lasts] = network.edges.T
    runs = np.flatnonzero(ways[vertices])
    start, end = vertices[runs], vertices[runs + 1]
    edges = np.column_stack([node_of_vertex[start], node_of_vertex[end]]).astype(INDEX)
    graph = Network(network.node_count + len(vertices), edges, ways=ways[start])
    if (graph.passage == BOTH).all():
        parts = graph.components
    else:
        pointer, heads, _ = graph.forward_star
        parts = strong_components(pointer, heads, np.zeros(graph.node_count, bool))
    first, second = parts[edges].T
    inside = first == second
    lengths = np.bincount(first, (net.along[end] - net.along[start]) * inside)
    metres = np.zeros(len(vertices))
    metres[runs] = lengths[first] * inside
    return metres[np.cumsum(is_node, dtype=COUNT) - 1]
