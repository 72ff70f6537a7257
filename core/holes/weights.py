"""The least and the mean weight of each hole, and those by size."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..errors import InputError
from ..layer import Layer
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..runner import Runner
from ..table import Columns
from .rings import Rings


class PairWeights(NamedTuple):
    """For each pair of adjacent nodes, over all that is drawn between them; NaN if one has none."""

    least: Array
    #: By length.
    mean: Array

    @classmethod
    def of(cls, net: LineNetwork | Network, field: Any, runner: Runner) -> PairWeights:
        """``field`` has a weight for each feature or, on a ``Network``, for each edge."""
        simple = graph_of(net).simple
        if isinstance(net, LineNetwork):
            layer, rows, lengths = net.source, net.pieces.feature, net.piece_lengths
            pairs = simple.pair_of_row[net.pieces.edge]
        else:
            layer, pairs = Layer("edges", range(len(net.edges))), simple.pair_of_row
            rows, lengths = np.arange(len(pairs), dtype=INDEX), net.lengths
        rows, lengths, pairs = rows[pairs >= 0], lengths[pairs >= 0], pairs[pairs >= 0]
        weights = layer.numbers(field)[rows]
        missing = ~np.isfinite(weights)
        if missing.any():
            if missing.all():
                raise InputError("No line has a number in WEIGHT_FIELD; choose another field.")
            runner.warn(
                f"Lines with no number in WEIGHT_FIELD: {len(np.unique(rows[missing])):,}. The "
                "holes along them have no weight, and are left out of the weights by size."
            )
        count = len(simple.pairs)
        least = np.full(count, np.inf)
        np.minimum.at(least, pairs[~missing], weights[~missing])
        least[pairs[missing]] = weights[missing] = np.nan
        lengths = np.where(np.bincount(pairs, lengths, count)[pairs] > 0, lengths, 1)
        shares = lengths / np.bincount(pairs, lengths, count)[pairs]
        return cls(least, np.bincount(pairs, weights * shares, count))

    @np.errstate(invalid="ignore")
    def of_holes(self, rings: Rings) -> Columns:
        starts = rings.offsets[:-1]
        return {
            "min_weight": np.minimum.reduceat(self.least[rings.pair_ids], starts),
            "avg_weight": np.add.reduceat(self.mean[rings.pair_ids], starts)
            / np.diff(rings.offsets),
        }


class WeightsBySize:
    """Running totals over the holes that have a weight, so that none need be kept."""

    def __init__(self, largest: int) -> None:
        self._counts = np.zeros(largest + 1, COUNT)
        self._lowest, self._highest = np.full((2, largest + 1), np.nan, REAL)
        self._least_sums, self._mean_sums = np.zeros((2, largest + 1), REAL)

    def add(self, sizes: Array, weights: Columns) -> None:
        known = ~np.isnan(weights["min_weight"])
        sizes, least = sizes[known], weights["min_weight"][known]
        np.fmin.at(self._lowest, sizes, least)
        np.fmax.at(self._highest, sizes, least)
        self._counts += np.bincount(sizes, minlength=len(self._counts))
        self._least_sums += np.bincount(sizes, least, len(self._counts))
        self._mean_sums += np.bincount(sizes, weights["avg_weight"][known], len(self._counts))

    @np.errstate(invalid="ignore")
    def columns(self, sizes: Array) -> Columns:
        return {
            "min_weight": self._lowest[sizes],
            "avg_least": self._least_sums[sizes] / self._counts[sizes],
            "max_least": self._highest[sizes],
            "avg_weight": self._mean_sums[sizes] / self._counts[sizes],
        }
