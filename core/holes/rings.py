"""Batches of holes in one standard form, and what they add up to on nodes, pairs and features."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..compiled import kernel
from ..network.stars import BOTH, FORWARD, SimpleGraph
from .blocks import find_slot


class Rings(NamedTuple):
    """Ragged holes. Each starts at its smallest node, and runs a way that can be travelled.

    If both ways can, it goes on to the smaller of that node's two neighbours.
    """

    nodes: Array
    #: For each node, the pair to the next one.
    pair_ids: Array
    offsets: Array
    #: For each hole, whether it can be travelled either way round.
    two_way: Array

    @classmethod
    def empty(cls) -> Rings:
        return cls(np.empty(0, INDEX), np.empty(0, INDEX), np.zeros(1, COUNT), np.empty(0, bool))


def standard_rings(graph: SimpleGraph, origin: Array, packed: Array, count: int) -> Rings:
    """``packed`` holds each ring's size and then its nodes, which ``origin`` maps to the graph."""
    nodes, pair_ids = np.empty((2, len(packed) - count), INDEX)
    rings = Rings(nodes, pair_ids, np.zeros(count + 1, COUNT), np.empty(count, bool))
    _standardise(graph, origin, packed, rings)
    return rings


class Tally:
    """For groups of pairs, such as features or the pairs at a node: the holes that use any."""

    def __init__(self, pair_ids: Array, groups: Array, pair_count: int, group_count: int) -> None:
        """``pairs[i]`` belongs to ``groups[i]``."""
        self.counts = np.zeros(group_count, COUNT)
        self._groups = groups[np.argsort(pair_ids, kind="stable")].astype(INDEX)
        self._offsets = offsets_of(np.bincount(pair_ids, minlength=pair_count))
        self._latest = np.zeros(group_count, COUNT)
        self._seen = 0

    def add(self, rings: Rings) -> None:
        _tally(rings, self._offsets, self._groups, self._seen, self._latest, self.counts)
        self._seen += len(rings.two_way)


@kernel
def _standardise(graph: SimpleGraph, origin: Array, packed: Array, rings: Rings) -> None:
    """Turn each ring to its smallest node, find its pairs, and reverse it if need be. Linear."""
    pointer, neighbours, slot_pairs, passage, _, _ = graph
    nodes, pair_ids, offsets, two_way = rings
    start = 0
    for ring in range(len(two_way)):
        source = start + ring + 1
        size = packed[source - 1]
        least = 0
        for step in range(size):
            if origin[packed[source + step]] < origin[packed[source + least]]:
                least = step
        for step in range(size):
            turned = step - least if step >= least else step - least + size
            nodes[start + turned] = origin[packed[source + step]]
        end = start + size
        ways = BOTH
        for place in range(start, end):
            following = nodes[place + 1 if place + 1 < end else start]
            slot = find_slot(pointer, neighbours, nodes[place], following)
            pair_ids[place] = slot_pairs[slot]
            ways &= passage[slot]
        two_way[ring] = ways == BOTH
        if not ways & FORWARD or (ways == BOTH and nodes[start + 1] > nodes[end - 1]):
            for step in range(size // 2):
                low, high = start + step, end - 1 - step
                pair_ids[low], pair_ids[high] = pair_ids[high], pair_ids[low]
                nodes[low + 1], nodes[high] = nodes[high], nodes[low + 1]
        offsets[ring + 1] = start = end


@kernel
def _tally(
    rings: Rings, group_offsets: Array, groups: Array, seen: int, latest: Array, counts: Array
) -> None:
    """``latest`` is the last hole that a group has counted, so that none counts twice. Linear."""
    pair_ids, offsets = rings.pair_ids, rings.offsets
    for ring in range(len(offsets) - 1):
        for place in range(offsets[ring], offsets[ring + 1]):
            for member in range(group_offsets[pair_ids[place]], group_offsets[pair_ids[place] + 1]):
                group = groups[member]
                counts[group] += latest[group] != seen + ring + 1
                latest[group] = seen + ring + 1
