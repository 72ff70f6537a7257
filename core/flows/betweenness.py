"""Betweenness, reach and closeness by least cost, for several radii from one search a source."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..compiled import kernel
from ..errors import LimitError
from ..network.network import Network
from ..routing.labelling import CostStar, Scratch, search
from ..routing.search import cost_star
from ..runner import PerThread, Runner, spans
from ..uncompiled import by_element, unsigned
from .fans import TIE, Fan, carry_trips, open_fan

#: The sources are cut into about this many chunks, whatever the threads, so sums never differ.
CHUNKS = 64
MOST_SOURCES_A_CHUNK = 500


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
    trips = LeastCostTrips(network, np.array(radii, REAL), weights)
    sources = np.flatnonzero(weights)
    return summed(trips, sources, np.ones(len(sources), REAL), runner or Runner()).edges


class LeastCostTrips:
    """Trips between the nodes of a network, by its ``lengths``.

    The searches run against the arcs, so that each adds its source to what the other nodes reach.
    A source that weighs nothing then needs no search, and a sample gives values to all nodes.
    """

    def __init__(self, network: Network, radii: Array, weights: Array) -> None:
        self.star = cost_star(network, backward=True)
        self.limits, self.weights = radii * (1 + TIE), weights
        self._sizes = len(network.edges), *[network.node_count] * 3
        self._memory = PerThread(_memory_for, self.star)

    def zeros(self) -> Sums:
        return Sums(*(np.zeros((len(self.limits), size), REAL) for size in self._sizes))

    def add(self, sums: Sums, sources: Array, counts: Array, stop: Array) -> None:
        """Add the trips of each source, ``counts`` times."""
        memory = self._memory.get()
        _add_trips(self.star, *memory, self.limits, self.weights, sources, counts, sums, stop)


def summed(trips: LeastCostTrips, sources: Array, counts: Array, runner: Runner) -> Sums:
    """The sums over the sources, each of which stands for ``counts`` of its kind."""
    size = min(len(sources) // CHUNKS + 1, MOST_SOURCES_A_CHUNK)
    sources = sources.astype(INDEX)
    chunks = [(sources[a:b], counts[a:b]) for a, b in spans(len(sources), size)]
    totals = trips.zeros()
    for sums in runner.map(_of_chunk, trips, chunks, ahead=2):
        for total, part in zip(totals, sums):
            total += part
    if not all(np.isfinite(total).all() for total in totals):
        raise LimitError(
            "There are too many equally cheap paths to count, or the weights are too large; use "
            "smaller RADII or smaller weights."
        )
    return totals


def _of_chunk(trips: LeastCostTrips, chunk: tuple[Array, Array], stop: Array) -> Sums:
    sums = trips.zeros()
    with np.errstate(over="ignore", invalid="ignore"):
        trips.add(sums, *chunk, stop)
    return sums


def _memory_for(star: CostStar) -> tuple[Scratch, Fan, Array]:
    return Scratch.of(star), Fan.of(star), np.empty(len(star.pointer), REAL)


@kernel
def _add_trips(
    star: CostStar,
    scratch: Scratch,
    fan: Fan,
    ending: Array,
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
            _end_trips(scratch, count, limits[band], weights, ending, weight, reach, closeness)
            carry_trips(star, fan, listed, ending, weight / 2, sums.edges[band])
            _pass_through(scratch, fan, count, weight / 2, sums.through[band])
        _close(scratch, fan, count)


@by_element
@kernel
def _end_trips(
    scratch: Scratch,
    count: int,
    limit: float,
    weights: Array,
    ending: Array,
    weight: float,
    reach: Array,
    closeness: Array,
) -> None:
    """Let trips end at the nodes within the limit, and add the source's weight to their sums."""
    labels, touched = scratch.labels, scratch.touched
    for place in range(1, count):
        node = unsigned(touched[place])
        label = labels[node]
        inside = 1.0 if label <= limit else 0.0
        ending[node] = inside * weights[node]
        reach[node] += inside * weight
        if label > 0:
            closeness[node] += inside * weight / label


@by_element
@kernel
def _pass_through(scratch: Scratch, fan: Fan, count: int, scale: float, through: Array) -> None:
    touched, beyond = scratch.touched, fan.beyond
    beyond[touched[0]] = 0.0
    for place in range(1, count):
        node = unsigned(touched[place])
        through[node] += scale * beyond[node]
        beyond[node] = 0.0


@by_element
@kernel
def _close(scratch: Scratch, fan: Fan, count: int) -> None:
    touched, labels, paths = scratch.touched, scratch.labels, fan.paths
    for place in range(count):
        node = unsigned(touched[place])
        labels[node], paths[node] = np.inf, 0.0
