"""Which segments of a network a point may join.

Never one that is closed, nor one outside a strongly connected part of MIN_COMPONENT metres, unless
the point lies on it and it leads the way that the point needs. One off the ground is joined only if
it is a bridge beside the point, or if there is no other in reach.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..errors import InputError
from ..runner import Runner
from .line_network import LineNetwork
from .low_links import strong_components
from .network import Network
from .stars import BACKWARD, BOTH, FORWARD

#: A point this near to a line, in metres, may be on it.
ON_LINE = 5.0
#: What trips do at a point, as bits.
LEAVES, ARRIVES = 1, 2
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
    #: Whether it is open in any direction.
    is_open: Array
    #: LEAVES if an allowed segment can be reached from it, and ARRIVES if it can from one.
    serves: Array

    def reaches(self, role: int) -> Array:
        """The metres within which a point that needs ``role`` may join each segment at first."""
        # A point that trips both reach and leave needs a strongly connected part.
        served = (self.serves & role > 0) & (role != LEAVES | ARRIVES)
        on_the_way = np.where(served, np.minimum(self.within, ON_LINE), -1.0)
        return np.where(self.allowed, self.within, on_the_way)


def usable_segments(net: LineNetwork, passage: Array | None = None) -> Usable:
    """``passage`` replaces the directions of the pieces; 0 closes one."""
    passage = net.pieces.passage if passage is None else passage
    ways = np.zeros(len(net.along), np.uint8)
    for way in (FORWARD, BACKWARD):
        ways[net.covered(passage & way > 0)] |= way
    if not ways.any():
        raise InputError("Every line is closed; check VALUE_CLOSED and the cost fields.")
    runs = _Runs(net, ways)
    metres = runs.part_lengths()
    longest = metres.max()
    allowed = metres >= min(net.settings.least_component, longest)
    # Whoever has set MIN_COMPONENT has said what is long enough.
    short = min(SCRAP_METRES, SCRAP_SHARE * longest) if net.settings.min_component is None else 0
    return Usable(
        runs.on_segments(allowed),
        _by_level(net, passage > 0),
        runs.on_segments(allowed & (metres < short)),
        ways > 0,
        runs.on_segments(runs.serving(allowed)),
    )


def every_segment(net: LineNetwork) -> Usable:
    """For points that mark a line, open or closed, and do not travel from it."""
    pieces = np.ones(len(net.pieces.edge), bool)
    every, none = net.covered(pieces), np.zeros(len(net.along), np.uint8)
    return Usable(every, _by_level(net, pieces), none > 0, every, none)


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
    within[net.covered(pieces & traits.bridge[features])] = ON_LINE
    within[net.covered(pieces & traits.at_ground[features])] = np.inf
    return within


class _Runs:
    """A graph with an edge for each open run of an edge's segments that have the same ``ways``."""

    def __init__(self, net: LineNetwork, ways: Array) -> None:
        offsets, network = net.shapes.offsets, net.network
        firsts, lasts = offsets[:-1], offsets[1:] - 1
        self._is_node = run_starts(ways)
        self._is_node[firsts] = self._is_node[lasts] = True
        vertices = np.flatnonzero(self._is_node)
        node_of_vertex = network.node_count - 1 + np.cumsum(self._is_node, dtype=INDEX)
        node_of_vertex[firsts], node_of_vertex[lasts] = network.edges.T
        self._open = ways[vertices] > 0
        start, end = vertices[self._open], vertices[np.flatnonzero(self._open) + 1]
        edges = np.column_stack([node_of_vertex[start], node_of_vertex[end]]).astype(INDEX)
        metres = net.along[end] - net.along[start]
        self._graph = Network(
            network.node_count + len(vertices), edges, costs=metres, ways=ways[start]
        )

    def on_segments(self, values: Array) -> Array:
        """Each run's value on its segments, and 0 on closed ones."""
        spread = np.zeros(len(self._open), values.dtype)
        spread[self._open] = values
        return spread[np.cumsum(self._is_node, dtype=COUNT) - 1]

    def part_lengths(self) -> Array:
        """For each run, the metres of its strongly connected part; 0 if it lies in none."""
        first, second = _parts(self._graph)[self._graph.edges].T
        inside = first == second
        return np.bincount(first, self._graph.lengths * inside)[first] * inside

    def serving(self, goals: Array) -> Array:
        """For each run, LEAVES if it leads to a marked run, and ARRIVES if one leads to it.

        An added hub is entered from the goals and leads to every node, so its strongly connected
        part is all that reaches a goal. Turned round, it finds all that a goal reaches.
        """
        graph, serves = self._graph, np.zeros(len(goals), np.uint8)
        if goals.all() or (graph.passage == BOTH).all():
            return serves
        hub = graph.node_count
        spokes = np.column_stack([np.full(hub, hub, INDEX), np.arange(hub, dtype=INDEX)])
        edges = np.concatenate([graph.edges, spokes])
        for role, way in ((LEAVES, FORWARD), (ARRIVES, BACKWARD)):
            ways = np.full(hub, way, np.uint8)
            ways[graph.edges[goals]] = BOTH
            parts = _parts(Network(hub + 1, edges, ways=np.append(graph.passage, ways)))
            serves[(parts[graph.edges] == parts[hub]).all(axis=1)] |= role
        return serves


def _parts(graph: Network) -> Array:
    if (graph.passage == BOTH).all():
        return graph.components
    pointer, heads, _ = graph.forward_star
    return strong_components(pointer, heads, np.zeros(graph.node_count, bool))
