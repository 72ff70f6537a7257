"""A few nodes whose searches stand in for those of their neighbours, in a bound."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array, in_z_order
from ..network.network import Network
from ..routing.search import NearestOwners, cost_star

#: One in so many weighted nodes is a hub.
NODES_A_HUB = 12
#: A node that is further than this share of the radius from every hub is its own.
REACH = 0.1


class Hubs(NamedTuple):
    """For each node, its hub and the metres to it. New links only make that way shorter."""

    nodes: Array
    metres: Array

    @classmethod
    def everywhere(cls, count: int) -> Hubs:
        return cls(np.arange(count, dtype=INDEX), np.zeros(count))

    @classmethod
    def of(cls, network: Network, xy: Array, weights: Array, radius: float) -> Hubs:
        weighted = np.flatnonzero(weights > 0)
        chosen = weighted[in_z_order(xy[weighted])][::NODES_A_HUB]
        nearest = NearestOwners(cost_star(network, backward=network.directed))
        nearest.spread(nearest.plant(chosen, np.zeros(len(chosen))), REACH * radius)
        hubs, served = cls.everywhere(len(weights)), nearest.owners >= 0
        hubs.nodes[served] = chosen[nearest.owners[served]]
        hubs.metres[served] = nearest.labels[served]
        return hubs
