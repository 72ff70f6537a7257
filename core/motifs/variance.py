"""Standard errors of a RAND-ESU sample.

Two occurrences are sampled together more often the longer the start that they share. With q the
chance to reach that shared start and p the rate, the Horvitz-Thompson estimate of the variance of
a count is the sum of (1 - q) / p ** 2 over all ordered pairs in the sample, which is unbiased.
Level by level, that is a weighted sum of the squared counts below each node of the search tree.
"""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, REAL, Array
from .census import StandardError
from .key_counter import KeyCounter
from .tally import split_votes, votes_of


class Spread:
    """The sums that give the errors of groups of occurrences: types, or classes."""

    def __init__(self, group_count: int) -> None:
        #: Each group with itself, and with the whole sample.
        self._sums = np.zeros((2, group_count))

    def add(self, groups: Array, sums: Array) -> None:
        self._sums[:, groups] += sums

    def errors(self, labels: list[str], met: Array, rate: float) -> dict[str, StandardError]:
        """``met`` counts the sample. A share's error is linearised about the estimate."""
        own, mixed = self._sums
        share = met / max(1, met.sum())
        of_share = np.sqrt(np.maximum(own - 2 * share * mixed + share**2 * mixed.sum(), 0))
        pairs = zip((np.sqrt(own) / rate).tolist(), (of_share / max(1, met.sum())).tolist())
        return dict(zip(labels, map(StandardError._make, pairs)))


def first_changes(nodes: Array, before: Array) -> Array:
    """For each occurrence, the first place at which it differs from the one before it."""
    return (nodes != np.column_stack([before, nodes[:, :-1]])).argmax(axis=0).astype(np.uint8)


def pair_sums(groups: Array, changes: Array, chances: Array) -> tuple[Array, Array]:
    """What the occurrences of whole branches, in their order, give to ``Spread.add``."""
    present = KeyCounter()
    local = present.add(groups.astype(COUNT)[None])
    sums = np.zeros((2, len(present)))
    reach = np.cumprod(chances, dtype=REAL)
    for place in np.flatnonzero(chances < 1):
        starts = np.cumsum(changes <= place, dtype=COUNT)
        table = KeyCounter()
        table.add(votes_of(starts, local)[None])
        (start, group), counts = split_votes(table.keys[0]), table.counts
        weight = (reach[place - 1] - reach[place]) * counts
        sums[0] += np.bincount(group, weight * counts, len(present))
        sums[1] += np.bincount(group, weight * np.bincount(starts)[start], len(present))
    return present.keys[0], sums
