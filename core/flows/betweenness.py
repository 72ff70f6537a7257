"""Betweenness, reach and closeness by least cost, for several radii from one search a source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import REAL, Array
from ..compiled import kernel
from ..network.network import Network
from ..routing.labelling import CostStar, Scratch, search
from ..runner import PerThread, Runner
from ..uncompiled import by_element, unsigned
from .edge_costs import EdgeCosts
from .fans import TIE, Fan, carry_trips, open_fan
from .sums import summed


class Sums(NamedTuple):
    """Each has a row for each radius."""

    #: The trips on each edge.
    edges: Array
    #: For each node: the trips through it, and of the other nodes that it reaches, the sums of
    #: their weights and of weight / cost.
    through: Array
    reach: Array
    closeness: Array


def edge_betweenness(
    network: Network,
    radii: Sequence[float],
    weights: Array | None = None,
    runner: Runner | None = None,
) -> Array:
    """(radii, rows): the sum over pairs of nodes of w(s) w(t) x the share of their paths on a row.

    A pair is half a trip each way, and a way counts if it costs no more than the radius, which is
    inf for no limit. ``weights`` are finite and not negative; without them each node weighs 1.
    """
    weights = np.ones(network.node_count, REAL) if weights is None else np.asarray(weights, REAL)
    trips = LeastCostTrips(EdgeCosts.of_network(network), np.array(radii, REAL), weights)
    return summed(trips, np.flatnonzero(weights), runner or Runner()).edges


class LeastCostTrips:
    """Trips between the nodes of a network.

    The searches run against the arcs, so that each adds its source to what the other nodes reach.
    A source that weighs nothing then needs no search, and a sample gives values to all nodes.
    """

    def __init__(self, costs: EdgeCosts, radii: Array, weights: Array) -> None:
        self._star = costs.star(backward=True)
        self._limits, self._weights = radii * (1 + TIE), weights
        self._sizes = len(costs.ends), *[costs.node_count] * 3
        self._memory = PerThread(_memory_for, self._star)
        #: For each source, how much it matters.
        self.chances = weights

    def zeros(self) -> Sums:
        return Sums(*(np.zeros((len(self._limits), size), REAL) for size in self._sizes))

    def add(self, sums: Sums, sources: Array, counts: Array, stop: Array) -> None:
        memory = self._memory.get()
        _add_trips(self._star, *memory, self._limits, self._weights, sources, counts, sums, stop)

    def on_edges(self, sums: Sums) -> Array:
        return sums.edges

    def measures(self, sums: Sums) -> tuple[dict[str, Array], dict[str, Array]]:
        """What is measured on edges and on nodes, by the start of the fields' names."""
        return {"btw": sums.edges}, {"btw": sums.through, "rch": sums.reach, "cls": sums.closeness}


def _memory_for(star: CostStar) -> tuple[Scratch, Fan]:
    return Scratch.of(star), Fan.of(star)


@kernel
def _add_trips(
    star: CostStar,
    scratch: Scratch,
    fan: Fan,
    limits: Array,
    weights: Array,
    sources: Array,
    counts: Array,
    sums: Sums,
    stop: Array,
) -> None:
    """Brandes (2001) with weights and radii. One search and O(radii x arcs within it) a source."""
    no_targets = sources[:0]
    for place in range(len(sources)):
        count = search(star, scratch, sources[place], no_targets, limits.max(), stop)
        if stop[0]:
            return
        listed = open_fan(star, scratch, fan, count)
        weight = weights[sources[place]] * counts[place]
        for band in range(len(limits)):
            reach, closeness = sums.reach[band], sums.closeness[band]
            _end_trips(scratch, fan, count, limits[band], weights, weight, reach, closeness)
            carry_trips(star, fan, listed, weight / 2, sums.edges[band])
            _pass_through(scratch, fan, count, weight / 2, sums.through[band])
        _close(scratch, fan, count)


@by_element
@kernel
def _end_trips(
    scratch: Scratch,
    fan: Fan,
    count: int,
    limit: float,
    weights: Array,
    weight: float,
    reach: Array,
    closeness: Array,
) -> None:
    """Let trips end at the nodes within the limit, and add the source's weight to their sums."""
    labels, touched, ending, beyond = scratch.labels, scratch.touched, fan.ending, fan.beyond
    beyond[touched[0]] = 0.0
    for place in range(1, count):
        node = unsigned(touched[place])
        label = labels[node]
        inside = 1.0 if label <= limit else 0.0
        ending[node], beyond[node] = inside * weights[node], 0.0
        reach[node] += inside * weight
        if label > 0:
            closeness[node] += inside * weight / label


@by_element
@kernel
def _pass_through(scratch: Scratch, fan: Fan, count: int, scale: float, through: Array) -> None:
    touched, beyond = scratch.touched, fan.beyond
    for place in range(1, count):
        node = unsigned(touched[place])
        through[node] += scale * beyond[node]


@by_element
@kernel
def _close(scratch: Scratch, fan: Fan, count: int) -> None:
    touched, labels, paths = scratch.touched, scratch.labels, fan.paths
    for place in range(count):
        node = unsigned(touched[place])
        labels[node], paths[node] = np.inf, 0.0
