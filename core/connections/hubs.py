"""One stand-in for many candidates that lie side by side, which saves at least as much as each.

Each node has a *hub* a short way off. A trip over a link could as well go by the hubs of its two
ends, on a link between those that is shorter by the two ways to them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..compiled import kernel
from ..network.network import Network
from ..network.stars import BOTH
from ..routing.labelling import CostStar, Scratch, clear, search
from ..routing.search import cost_star
from ..uncompiled import by_element, wide


class Hubs(NamedTuple):
    """For each node. New links only shorten the ways, so these hold as the network grows."""

    nodes: Array
    #: Metres to the hub, and back.
    ways: Array

    @classmethod
    def of(cls, network: Network, reach: float) -> Hubs:
        count, two_way = network.node_count, network.passage == BOTH
        star = cost_star(Network(count, network.edges[two_way], costs=network.lengths[two_way]))
        hubs = cls(np.full(count, -1, INDEX), np.full(count, np.inf))
        busiest_first = np.argsort(-np.diff(star.pointer), kind="stable").astype(INDEX)
        _gather(star, Scratch.of(star), busiest_first, reach, hubs, np.zeros(1, np.uint8))
        return hubs

    def stand_ins(self, ends: Array, lengths: Array) -> tuple[Array, Array, Array]:
        """The ends and lengths of the stand-ins, and for each link its own; -1 if it has none.

        It has none if it would be alone, or if the stand-in would be shorter than nothing.
        """
        hubs = np.sort(self.nodes[ends], axis=1)
        shortened = lengths - self.ways[ends].sum(axis=1)
        rows = np.flatnonzero((shortened >= 0) & (hubs[:, 0] != hubs[:, 1]))
        keys = hubs[rows] @ np.array([len(self.nodes), 1], COUNT)
        order = np.argsort(keys)
        rows, starts = rows[order], run_starts(keys[order])
        shared = ~(starts & np.roll(starts, -1))
        rows, starts = rows[shared], starts[shared]
        own = np.full(len(ends), -1, COUNT)
        own[rows] = np.cumsum(starts, dtype=COUNT) - 1
        firsts = np.flatnonzero(starts)
        least = np.minimum.reduceat(shortened[rows], firsts) if len(rows) else np.empty(0)
        return hubs[rows[firsts]], least, own


@by_element
@kernel
def _gather(
    star: CostStar, scratch: Scratch, order: Array, reach: float, hubs: Hubs, stop: Array
) -> None:
    """Each node that has no hub yet becomes one, and takes the nodes to which it is the nearest.

    One short search for each hub.
    """
    for hub in order:
        if hubs.nodes[hub] < 0:
            count = search(star, scratch, wide(hub), order[:0], reach, stop)
            for node in scratch.touched[:count]:
                if scratch.labels[node] < hubs.ways[node]:
                    hubs.nodes[node], hubs.ways[node] = hub, scratch.labels[node]
            clear(scratch, count)
