"""Fewer outages: the exposure of the bridges that a link puts on a cycle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.demand import Trips
from ..network.low_links import low_links
from ..network.network import Network
from ..network.stars import BOTH, forward_star
from ..runner import Runner
from .candidates import Candidates
from .contest import Contest
from .gains import Arcs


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
    near_total = near_trips = np.nan

    def __init__(self, demand: Array | Trips) -> None:
        self._demand = demand
        #: The exposure of the network as it was first scored.
        self.total = np.nan

    def savings(self, candidates: Candidates, contest: Contest, runner: Runner) -> Array:
        network = candidates.network
        forest = runner.call(_forest, network)
        exposure = runner.call(self._exposure, network, forest)
        if np.isnan(self.total):
            self.total = float(exposure.sum())
        _sum_downward(forest.order, forest.parent, exposure)
        ends = candidates.ends[contest.rows]
        top = runner.call(_meeting_points, forest, ends)
        saved = (exposure[ends] - exposure[top, None]).sum(axis=1)
        return np.where(top >= 0, saved, 0)

    def trips(self, candidates: Candidates, row: int, runner: Runner) -> float:
        """The weight of the pairs that a bridge between the link's ends would cut apart."""
        network = candidates.network
        forest = runner.call(_forest, network)
        ends = candidates.ends[row : row + 1]
        top = _meeting_points(forest, ends)[0]
        if top < 0:
            return 0.0
        # The bridges with one end of the link below them are those on the path between its ends.
        below = np.bincount(ends[0], (1, -1), network.node_count)
        _sum_upward(forest.order, forest.parent, below)
        saved = forest.bridge[(below != 0) & (forest.bridge >= 0)]
        parts = Network(network.node_count, np.delete(network.edges, saved, axis=0)).components
        inside = network.components == network.components[top]
        if isinstance(self._demand, Trips):
            pairs, flows = self._demand
            apart = parts[pairs[:, 0]] != parts[pairs[:, 1]]
            return float(flows[apart & inside[pairs].all(axis=1)].sum())
        weights = np.bincount(parts[inside], self._demand[inside])
        return float(weights[1:] @ weights.cumsum(dtype=float)[:-1])

    def note_link(self, network: Network, link: Arcs, runner: Runner) -> None:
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
    found = low_links(star.pointer, star.heads, edges=star.rows)
    below_bridge = (found.arc >= 0) & (found.component == np.arange(count, dtype=INDEX))
    bridge = np.full(count, -1, INDEX)
    bridge[below_bridge] = star.rows[found.arc[below_bridge]]
    jump, depth = np.empty((2, count), INDEX)
    forest = Forest(found.order, found.parent, jump, depth, bridge)
    _set_jumps(forest)
    return forest


def _meeting_points(forest: Forest, pairs: Array) -> Array:
    top = np.empty(len(pairs), INDEX)
    _find_ancestors(forest, pairs, top)
    return top


@kernel
def _set_jumps(forest: Forest) -> None:
    """Fill ``depth`` and ``jump``, parents first (Myers 1983). O(n)."""
    order, parent, jump, depth, _ = forest
    for node in order:
        above = parent[node]
        if above == node:
            jump[node], depth[node] = node, 0
        else:
            up = jump[above]
            even = depth[above] - depth[up] == depth[up] - depth[jump[up]]
            jump[node], depth[node] = jump[up] if even else above, depth[above] + 1


@kernel
def _find_ancestors(forest: Forest, pairs: Array, top: Array) -> None:
    """The lowest common ancestor of each pair, or -1. Jump pointers (Myers 1983), O(log n) each."""
    parent, jump, depth = forest.parent, forest.jump, forest.depth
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
