"""The commonest class, or cell, among the occurrences of each feature, edge or node."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, run_starts
from ..compiled import kernel
from .search import Batch
from .walk import Graph

#: A vote is one integer: who casts it above this bit, and for what below.
SHIFT = 31
_VALUE = (1 << SHIFT) - 1
#: Votes that may pile up before they are first merged.
MAX_PILE = 1_000_000


class Commonest(NamedTuple):
    #: For each owner, the value that it has most often, the smallest in a tie; -1 for none.
    value: Array
    #: That value's share; NaN for none.
    share: Array


class Owners(NamedTuple):
    """Sets of pairs, such as features. Link ``i`` is in ``sets[offsets[i]:offsets[i + 1]]``."""

    sets: Array
    offsets: Array
    #: For each set, the highest node that can be the smallest of one of its occurrences.
    last_roots: Array

    @classmethod
    def of(cls, pair_ids: Array, offsets: Array, pairs: Array) -> Owners:
        """From the ragged pairs of each set, ascending, and the two nodes of each pair."""
        filled = np.diff(offsets) > 0
        last_roots = np.zeros(len(filled), INDEX)
        last_roots[filled] = pairs[pair_ids[offsets[1:][filled] - 1], 0]
        sets = groups_of(offsets)[np.argsort(pair_ids, kind="stable")]
        return cls(sets, offsets_of(np.bincount(pair_ids, minlength=len(pairs))), last_roots)

    def votes(self, graph: Graph, batch: Batch, classes: Array) -> Array:
        """One vote for its class from each set that an occurrence has a pair of."""
        room = 2 * len(batch.nodes) * batch.width
        while True:
            votes = np.empty(room, COUNT)
            count = _pair_votes(graph, self, batch.nodes, batch.matrices, classes, votes)
            if count >= 0:
                return votes[:count]
            room *= 4


def votes_of(owners: Array, values: Array) -> Array:
    return (owners.astype(COUNT) << SHIFT | values).ravel()


def split_votes(votes: Array) -> tuple[Array, Array]:
    return votes >> SHIFT, votes & _VALUE


class Ballot:
    """Piles up votes, and merges equal ones whenever the pile has doubled."""

    def __init__(self) -> None:
        self._restart(*np.empty((2, 0), COUNT))

    def add(self, votes: Array, counts: Array | None = None) -> None:
        self._pile.append((votes, np.ones(len(votes), COUNT) if counts is None else counts))
        self._room -= len(votes)
        if self._room < 0:
            self._restart(*self._still_open(*self.merged()))

    def merged(self) -> tuple[Array, Array]:
        """The distinct votes, by ascending owner, and their counts."""
        votes, counts = map(np.concatenate, zip(*self._pile))
        if not len(votes):
            return votes, counts
        first, last = int(votes.min()) >> SHIFT, int(votes.max()) >> SHIFT
        starts = np.zeros(last - first + 3, COUNT)
        places = np.full(int((votes & _VALUE).max()) + 1, -1, COUNT)
        distinct, totals = np.empty((2, len(votes)), COUNT)
        size = _merge(votes, counts, first, starts, places, distinct, totals)
        return distinct[:size].copy(), totals[:size].copy()

    def _restart(self, votes: Array, counts: Array) -> None:
        self._pile = [(votes, counts)]
        self._room = MAX_PILE + len(votes)

    def _still_open(self, votes: Array, counts: Array) -> tuple[Array, Array]:
        return votes, counts


class Election(Ballot):
    """Adds up votes, chunk by chunk, and forgets those of owners that can get no more."""

    def __init__(self, last_roots: Array) -> None:
        super().__init__()
        self._last_roots = last_roots
        self._next_root = 0
        self._result = Commonest(
            np.full(len(last_roots), -1, COUNT), np.full(len(last_roots), np.nan)
        )

    def add_chunk(self, votes: Array, counts: Array, next_root: int) -> None:
        """No later occurrence has a node below ``next_root``."""
        self._next_root = next_root
        self.add(votes, counts)

    def result(self) -> Commonest:
        self._settle(*self.merged())
        return self._result

    def _still_open(self, votes: Array, counts: Array) -> tuple[Array, Array]:
        done = self._last_roots[votes >> SHIFT] < self._next_root
        self._settle(votes[done], counts[done])
        return votes[~done], counts[~done]

    def _settle(self, votes: Array, counts: Array) -> None:
        owners, values = split_votes(votes)
        starts = np.flatnonzero(run_starts(owners))
        most = np.maximum.reduceat(counts, starts)
        values[counts < np.repeat(most, np.diff(starts, append=len(votes)))] = _VALUE
        self._result.value[owners[starts]] = np.minimum.reduceat(values, starts)
        self._result.share[owners[starts]] = most / np.add.reduceat(counts, starts)


@kernel
def _merge(
    votes: Array,
    counts: Array,
    first_owner: int,
    starts: Array,
    places: Array,
    distinct: Array,
    totals: Array,
) -> int:
    """Counting sort by owner, then add up each owner's equal votes. O(votes + owners).

    ``places`` says where each value was last written. With large motifs nearly all votes differ,
    and a hash table would miss the cache for each. Returns the number of distinct votes.
    """
    for item in range(len(votes)):
        starts[(votes[item] >> SHIFT) - first_owner + 2] += 1
    for owner in range(2, len(starts)):
        starts[owner] += starts[owner - 1]
    for item in range(len(votes)):
        owner = (votes[item] >> SHIFT) - first_owner + 1
        distinct[starts[owner]], totals[starts[owner]] = votes[item], counts[item]
        starts[owner] += 1
    size = 0
    for item in range(len(votes)):
        vote, count = distinct[item], totals[item]
        place = places[vote & _VALUE]
        if place >= 0 and distinct[place] == vote:
            totals[place] += count
        else:
            places[vote & _VALUE] = size
            distinct[size], totals[size] = vote, count
            size += 1
    return size


@kernel
def _pair_votes(
    graph: Graph, owners: Owners, nodes: Array, matrices: Array, classes: Array, votes: Array
) -> int:
    """No set votes twice for one occurrence. O(log degree) a pair; -1 if ``votes`` is too short."""
    pointer, neighbours, _, _, pair_ids = graph
    sets, offsets, _ = owners
    size = len(nodes)
    count = 0
    for item in range(len(classes)):
        first = count
        for row in range(size):
            for column in range(row):
                there = matrices[item] >> (size - row) * size - 1 - column
                back = matrices[item] >> (size - column) * size - 1 - row
                if (there | back) & 1 == 0:
                    continue
                node = int(nodes[row, item])
                low, high = int(pointer[node]), int(pointer[node + 1]) - 1
                while low < high:
                    middle = (low + high) >> 1
                    if neighbours[middle] < nodes[column, item]:
                        low = middle + 1
                    else:
                        high = middle
                for place in range(offsets[pair_ids[low]], offsets[pair_ids[low] + 1]):
                    vote = np.int64(sets[place]) << SHIFT | classes[item]
                    earlier = first
                    while earlier < count and votes[earlier] != vote:
                        earlier += 1
                    if earlier == count:
                        if count == len(votes):
                            return -1
                        votes[count] = vote
                        count += 1
    return count
