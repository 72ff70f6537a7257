"""What one pass over the holes adds up: for pairs of nodes, for features and by size."""

from __future__ import annotations

import numpy as np

from ..arrays import INDEX, Array, groups_of
from ..network.line_network import LineNetwork, graph_of
from ..network.network import MAX_MATRIX_NODES, Network
from ..table import Columns
from .rings import Rings, Tally
from .solution import Solution
from .weights import PairWeights, WeightsBySize


class Survey:
    """Its memory does not grow with the number of holes."""

    def __init__(
        self, net: LineNetwork | Network, weights: PairWeights | None, largest: int
    ) -> None:
        graph = graph_of(net)
        self._pair_count = count = len(graph.simple.pairs)
        # One tally serves both: its groups are the pairs, then the features.
        members = groups = np.arange(count, dtype=INDEX)
        features = 0
        if isinstance(net, LineNetwork):
            along, offsets = net.feature_pairs()
            members = np.concatenate([members, along])
            groups = np.concatenate([groups, count + groups_of(offsets)])
            features = net.feature_count
        self._tally = Tally(members, groups, count, count + features)
        self._weights = weights
        self._has_matrices = graph.node_count <= MAX_MATRIX_NODES
        self.solution = Solution(graph.simple)
        self.by_size = WeightsBySize(largest)

    def add(self, rings: Rings) -> Columns:
        """Count a batch of holes, and return their weights, if there are any."""
        self._tally.add(rings)
        if self._has_matrices:
            self.solution.add(rings)
        if self._weights is None:
            return {}
        weights = self._weights.of_holes(rings)
        self.by_size.add(np.diff(rings.offsets), weights)
        return weights

    @property
    def pair_counts(self) -> Array:
        return self._tally.counts[: self._pair_count]

    @property
    def feature_counts(self) -> Array:
        return self._tally.counts[self._pair_count :]
