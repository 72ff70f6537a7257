"""Fewer outages: the exposure of the bridges that a link puts on a cycle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.demand import Trips
from ..network.network import Network
from ..network.stars import BOTH, forward_star
from ..runner import Runner
from .candidates import Candidates


class Forest(NamedTuple):
    """A depth-first spanning forest. It holds every bridge; a root is its own parent."""

    #: The nodes, each after its parent.
    order: Array
    parent: Array
    #: An ancestor, such that any ancestor is O(log n) jumps and steps away.
    jump: Array
    depth: Array
    #: For each node, the row of the edge to its parent if that is a bridge, else -1.
    bridge: Array


class FewerOutages:
    """A link closes a cycle with the forest's path between its ends, and saves the bridges on it.

    So with the exposure summed from the root down, a saving is three look-ups.
    """

    #: Outages know no radius.
    near_total = np.nan

    def __init__(self, demand: Array | Trips) -> None:
        self._demand = demand
        #: The exposure of the network as it was first scored.
        self.total = np.nan

    def savings(self, candidates: Candidates, rows: Array, price: Array, runner: Runner) -> Array:
        """The exact saving of each of ``rows``."""
        network = candidates.network
        forest = runner.call(_forest, network)
        exposure = runner.call(self._exposure, network, forest)
        if np.isnan(self.total):
            self.total = float(exposure.sum())
        _sum_downward(forest.order, forest.parent, exposure)
        ends = candidates.ends[rows]
        top = runner.call(_meeting_points, forest, ends)
        saved = (exposure[ends] - exposure[top, None]).sum(axis=1)
        return np.where(top >= 0, saved, 0)

    def note_link(self, network: Network, ends: Array, runner: Runner) -> None:
        """Nothing is kept from round to round."""

    def _exposure(self, network: Network, forest: Forest) -> Array:
        """For each node, the exposure of the edge to its parent."""

        def below(values: Array) -> Array:
            sums = values.astype(float)
            _sum_upward(forest.order, forest.parent, sums)
            return sums

        def cut(amounts: Array) -> Array:
            if not isinstance(self._demand, Trips):
                inside = below(amounts)
                whole = np.bincount(network.components, amounts)[network.components]
                return inside * (whole - inside)
            # A trip enters the sums at both its ends, and leaves them where those meet.
            places = np.column_stack([self._demand.ends, top])[top >= 0]
            signed = amounts[top >= 0, None] * (1, 1, -2)
            return below(np.bincount(places.ravel(), signed.ravel(), network.node_count))

        if isinstance(self._demand, Trips):
            amounts, top = self._demand.flows, _meeting_points(forest, self._demand.ends)
        else:
            amounts = self._demand
        # Whole counts tell a true zero from what rounding leaves of a difference.
        exposed = (forest.bridge >= 0) & (cut(amounts > 0) > 0)
        return np.where(exposed, np.maximum(cut(amounts), 0) * network.lengths[forest.bridge], 0)


def _forest(network: Network) -> Forest:
    count = network.node_count
    star = forward_star(count, network.edges, np.full(len(network.edges), BOTH, np.uint8))
    forest = Forest(*np.full((5, count), -1, INDEX))
    _grow_forest(*star, star.pointer.copy(), np.empty(count, INDEX), *forest)
    return forest


def _meeting_points(forest: Forest, pairs: Array) -> Array:
    top = np.empty(len(pairs), INDEX)
    _find_ancestors(forest.parent, forest.jump, forest.depth, pairs, top)
    return top


@kernel
def _grow_forest(
    pointer: Array,
    heads: Array,
    rows: Array,
    cursor: Array,
    highest: Array,
    order: Array,
    parent: Array,
    jump: Array,
    depth: Array,
    bridge: Array,
) -> None:
    """Depth-first search with Tarjan's (1974) test for bridges, in O(n + m).

    ``highest`` is the least depth that a node's subtree reaches by an edge other than the one
    that led to it, so a parallel edge is no bridge.
    """
    seen = 0
    for root in range(len(order)):
        if depth[root] >= 0:
            continue
        order[seen] = parent[root] = jump[root] = node = root
        depth[root] = highest[root] = 0
        seen += 1
        while node != root or cursor[node] < pointer[node + 1]:
            arc = cursor[node]
            if arc == pointer[node + 1]:
                if highest[node] < depth[node]:
                    bridge[node] = -1
                highest[parent[node]] = min(highest[parent[node]], highest[node])
                node = parent[node]
                continue
            cursor[node] += 1
            other = heads[arc]
            if depth[other] < 0:
                order[seen], parent[other], bridge[other] = other, node, rows[arc]
                depth[other] = highest[other] = depth[node] + 1
                up = jump[node]
                even = depth[node] - depth[up] == depth[up] - depth[jump[up]]
                jump[other] = jump[up] if even else node
                seen += 1
                node = other
            elif rows[arc] != bridge[node]:
                highest[node] = min(highest[node], depth[other])


@kernel
def _find_ancestors(parent: Array, jump: Array, depth: Array, pairs: Array, top: Array) -> None:
    """The lowest common ancestor of each pair, or -1. Jump pointers (Myers 1983), O(log n) each."""
    for row in range(len(pairs)):
        low, high = pairs[row, 0], pairs[row, 1]
        if depth[low] < depth[high]:
            low, high = high, low
        while depth[low] > depth[high]:
            low = jump[low] if depth[jump[low]] >= depth[high] else parent[low]
        while low != high and depth[low] > 0:
            if jump[low] != jump[high]:
                low, high = jump[low], jump[high]
            else:
                low, high = parent[low], parent[high]
        top[row] = low if low == high else -1


@kernel
def _sum_upward(order: Array, parent: Array, values: Array) -> None:
    """Each value becomes the sum over the node's subtree. O(n)."""
    for place in range(len(order) - 1, -1, -1):
        if parent[order[place]] != order[place]:
            values[parent[order[place]]] += values[order[place]]


@kernel
def _sum_downward(order: Array, parent: Array, values: Array) -> None:
    """Each value becomes the sum over the path from the root to the node. O(n)."""
    for node in order:
        if parent[node] != node:
            values[node] += values[parent[node]]
