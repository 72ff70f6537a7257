"""A network made ready for searches, and the scratch memory of one thread that runs them."""

from __future__ import annotations

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import INDEX, Array, best_of_each, groups_of
from ..network.network import Network
from .labelling import CostStar, Scratch, bucket_search, follow_parents, heap_search, seeded_search

#: A typical arc spans this many buckets.
BUCKETS_AN_ARC = 8
NO_TARGETS = np.empty(0, INDEX)


_stars: WeakKeyDictionary[Network, dict[bool, CostStar]] = WeakKeyDictionary()


def cost_star(network: Network, backward: bool = False) -> CostStar:
    """The network's arcs, all turned round if ``backward``. Kept as long as the network is."""
    known = _stars.setdefault(network, {})
    if backward not in known:
        pointer, heads, rows = network.forward_star
        if backward:
            pointer, trace, heads = network.reverse_star
            rows = rows[trace]
        costs = network.lengths.take(rows)
        # The median, since a few huge costs must not put all the others into one bucket.
        sample = costs[:: max(1, len(costs) // 1000)]
        sample = np.sort(sample[(sample > 1e-300) & (sample < np.inf)])
        typical = float(sample[len(sample) // 2]) if len(sample) else 1.0
        known[backward] = CostStar(pointer, heads, rows, costs, BUCKETS_AN_ARC / typical)
    return known[backward]


class Searcher:
    """Runs one search after another from Python, clearing only what the last one touched."""

    def __init__(self, star: CostStar, with_parents: bool = False) -> None:
        self.star = star
        self._scratch = Scratch.of(star, with_parents)
        self._source = self._count = 0

    def run(
        self,
        source: int,
        stop: Array,
        targets: Array = NO_TARGETS,
        limit: float = np.inf,
        buckets: bool = True,
    ) -> Array:
        """The labels, good until the next run: exact at ``targets`` or, with none, everywhere.

        As ``labelling.search``, but the heap is not compiled unless the costs call for it.
        """
        self._source = int(source)
        for method in (bucket_search, heap_search) if buckets else (heap_search,):
            if 16 * self._count > len(self._scratch.labels):
                self._scratch.labels.fill(np.inf)
            else:
                self._scratch.labels[self.touched] = np.inf
            with np.errstate(over="ignore"):
                count = method(self.star, self._scratch, self._source, targets, float(limit), stop)
            self._count = abs(count)
            if count > 0:
                break
        return self._scratch.labels

    @property
    def touched(self) -> Array:
        """The nodes that the last run labelled."""
        return self._scratch.touched[: self._count]

    @property
    def parents(self) -> Array:
        """For each touched node but the source, the arc that led to it. Needs ``with_parents``."""
        return self._scratch.parents

    def rows_back_from(self, target: int) -> Array:
        """The network's rows from a labelled node back to the source. Needs ``with_parents``."""
        count = follow_parents(self.parents, self.tails, self._source, int(target), self._trail)
        return self.star.rows[self._trail[:count]]

    @cached_property
    def tails(self) -> Array:
        """The node that each arc leaves."""
        return groups_of(self.star.pointer)

    @cached_property
    def _trail(self) -> Array:
        """Room for the longest path."""
        return np.empty(len(self.star.pointer), INDEX)


class NearestOwners:
    """For each node, the least cost from any of several owners, such as centres, and that owner."""

    def __init__(self, star: CostStar) -> None:
        nodes = len(star.pointer) - 1
        self._star, self._tails = star, groups_of(star.pointer)
        self._scratch = Scratch.of(star, with_parents=True, seeds=nodes)
        self.labels = self._scratch.labels
        #: -1 for none.
        self.owners = np.full(nodes, -1, INDEX)

    def plant(self, homes: Array, labels: Array) -> Array:
        """Give owner ``i`` the node ``homes[i]``, unless that is -1 or cheaper for another owner.

        Returns the nodes that were given.
        """
        owners = np.flatnonzero(homes >= 0)
        owners = owners[best_of_each(homes[owners], labels[owners])]
        owners = owners[labels[owners] < self.labels[homes[owners]]]
        self.labels[homes[owners]], self.owners[homes[owners]] = labels[owners], owners
        return homes[owners]

    def spread(self, seeds: Array, limit: float = np.inf) -> None:
        """Label onward from distinct nodes that have owners."""
        scratch, stop = self._scratch, np.zeros(1, np.uint8)
        scratch.parents[seeds] = -1
        with np.errstate(over="ignore"):
            count = seeded_search(self._star, scratch, seeds.astype(INDEX), float(limit), stop)
        nodes = scratch.touched[:count]
        nodes = nodes[scratch.parents[nodes] >= 0]
        # Each round doubles the steps that a node looks back along its path, up to its seed.
        above = np.arange(len(self.owners), dtype=INDEX)
        above[nodes] = self._tails[scratch.parents[nodes]]
        while not np.array_equal(higher := above[above[nodes]], above[nodes]):
            above[nodes] = higher
        self.owners[nodes] = self.owners[above[nodes]]
