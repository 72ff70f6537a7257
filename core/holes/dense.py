"""The search for holes on bit sets: for small or dense graphs without directions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..uncompiled import wide
from .tasks import Found, Outcome, Task, pack_ring

NONE = np.uint64(0)
ONE = np.uint64(1)
#: Steps without a hole, for each node of the graph, before the path is tested.
PATIENCE = 2


def as_bits(node_count: int, pairs: Array) -> Array:
    """The adjacency matrix, 64 nodes to a word."""
    matrix = np.zeros((node_count, -(-node_count // 64) * 64), bool)
    matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = True
    return np.packbits(matrix, axis=1, bitorder="little").view("<u8").astype(np.uint64)


class Scratch(NamedTuple):
    """Sets of nodes as rows of words."""

    #: For each depth: the nodes next to no node of the path but the root, and those still to try.
    free: Array
    choices: Array
    #: Row k has the nodes that reach a target in k steps: after the path's first step, and in the
    #: test of whether the path can still close.
    near: Array
    test_near: Array
    #: The root's neighbours by which a path may come back.
    targets: Array
    frontier: Array
    #: For each depth, its node.
    path: Array
    #: Has one item if a set is one word. numba compiles for a tuple's length, and then drops the
    #: loops over words.
    one_word: tuple[int, ...]

    @classmethod
    def of(cls, node_count: int, words: int) -> Scratch:
        free, choices, near, test_near = np.zeros((4, node_count + 3, words), np.uint64)
        targets, frontier = np.zeros((2, words), np.uint64)
        path = np.zeros(node_count + 1, INDEX)
        return cls(free, choices, near, test_near, targets, frontier, path, (1,) * (words == 1))


def untried(scratch: Scratch, floor: int, cursor: Array) -> Iterator[tuple[int, Array]]:
    """Each depth from ``floor`` on at which a paused search has choices left, and their cursors."""
    choices = scratch.choices
    for depth in floor + np.flatnonzero(choices[floor : len(cursor)].any(axis=1)):
        octets = choices[depth].astype("<u8").view(np.uint8)
        yield depth, np.flatnonzero(np.unpackbits(octets, bitorder="little"))


@kernel
def count_bits(word: np.uint64) -> int:
    """Kernighan's loop, which the compiler turns into one instruction."""
    count = 0
    while word:
        word &= word - ONE
        count += 1
    return count


@kernel
def _from(node: int, word: int) -> np.uint64:
    """One word of the set of all nodes from ``node`` on."""
    shift = node - 64 * word
    return NONE if shift > 63 else ~NONE << np.uint64(max(shift, 0))


@kernel
def search_bits(
    adjacent: Array, scratch: Scratch, task: Task, found: Found, stop: Array
) -> Outcome:
    """The search of ``sparse.search_lists``, with every node a root; a step costs O(n / 64).

    Unless rings are wanted, the targets that close a path are counted a word at a time and never
    stepped on.
    """
    free, choices, near, test_near, targets, _, path, one_word = scratch
    (first_root, end_root, floor, limit, resume), min_size, max_size, budget = task
    counts, rings, cursor = found
    words = len(one_word) or adjacent.shape[1]
    listed = ~NONE if len(rings) else NONE
    steps = used = layers = 0
    cut = False
    for root in range(first_root, end_root):
        replay = len(resume) - 1 if root == first_root else -1
        bottom = floor if root == first_root else 0
        until = limit if root == first_root else len(adjacent)
        path[0] = root
        cursor[0] = resume[0] - (replay > 0) if replay >= 0 else root + 1
        for word in range(words):
            choices[0, word] = adjacent[root, word] & _from(wide(cursor[0]), word)
        depth = 0
        patience = PATIENCE * len(adjacent)
        due = steps + patience
        while depth >= bottom or depth < replay:
            if depth < replay:
                node = wide(cursor[depth])
                word = node >> 6
                choices[depth, word] &= _from(node + 1, word)
            else:
                replay = -1
                if steps >= budget or stop[0] or (listed and used + max_size >= len(rings)):
                    return Outcome(root, depth, steps, used, cut)
                if steps > due:
                    # Keep only the choices from which a target can still be reached.
                    for trial in range(max(bottom, 2), depth + 1):
                        room = max_size - trial - 2
                        last = _flood(adjacent, scratch, trial, room, test_near)
                        cut |= last >= room
                        for word in range(words):
                            choices[trial, word] &= test_near[last, word] | targets[word]
                        steps += last
                    due = steps + max(patience, depth * len(adjacent) // 2)
                word = 0
                while word < words and not choices[depth, word]:
                    word += 1
                if word == words:
                    depth -= 1
                    continue
                bits = choices[depth, word]
                choices[depth, word] = bits & (bits - ONE)
                node = 64 * word + count_bits(~bits & (bits - ONE))
                if node >= until and depth == bottom:
                    break
            cursor[depth] = node + 1
            steps += 1
            if depth == 0:
                for word in range(words):
                    beside = adjacent[root, word]
                    targets[word] = beside & ~adjacent[node, word] & _from(node + 1, word)
                    free[0, word] = (_from(root + 1, word) & ~beside) | targets[word]
                    free[1, word] = free[0, word] & ~adjacent[node, word]
                layers = _flood(adjacent, scratch, wide(1), max_size - 3, near)
                cut |= layers >= max_size - 3
            elif listed and targets[word] >> np.uint64(node & 63) & ONE:
                size = depth + 2
                due = steps + patience
                counts[size] += 1
                if size >= min_size:
                    used = pack_ring(rings, used, path, size, node)
                continue
            layer = max(0, min(layers, max_size - depth - 3))
            closed, left, onward, distant = 0, NONE, NONE, NONE
            for word in range(words):
                new = adjacent[node, word] & free[depth, word]
                free[depth + 1, word] = free[depth, word] ^ new
                left |= (free[depth, word] ^ new) & targets[word]
                closed += count_bits(new & targets[word])
                distant |= new & near[layers, word] & ~near[layer, word]
                new &= near[layer, word] & (listed | ~targets[word])
                choices[depth + 1, word] = new
                onward |= new
            cut |= (distant != NONE) & (left != NONE)
            if listed:
                if not left:
                    for word in range(words):
                        choices[depth + 1, word] &= targets[word]
            elif replay < 0:
                counts[min(depth + 3, max_size + 1)] += closed
                due = steps + patience if closed else due
                if not left or not onward:
                    continue
            depth += 1
            path[depth] = node
            cursor[depth] = 0
            if depth <= replay:
                cursor[depth] = resume[depth] - (depth < replay)
                for word in range(words):
                    choices[depth, word] &= _from(wide(cursor[depth]), word)
    return Outcome(end_root, wide(-1), steps, used, cut)


@kernel
def _flood(adjacent: Array, scratch: Scratch, depth: int, radius: int, near: Array) -> int:
    """Fill ``near[k]`` with the nodes that reach a target in k steps over nodes free at ``depth``.

    Returns the last k filled: ``radius``, or less if nothing lies further. O(n * n / 64).
    """
    free, targets, frontier = scratch.free, scratch.targets, scratch.frontier
    words = len(scratch.one_word) or len(targets)
    for word in range(words):
        near[0, word] = frontier[word] = targets[word] & free[depth, word]
    layer = 0
    while layer < radius:
        growing = False
        for word in range(words):
            near[layer + 1, word] = near[layer, word]
        for word in range(words):
            bits = frontier[word]
            while bits:
                node = 64 * word + count_bits(~bits & (bits - ONE))
                bits &= bits - ONE
                growing = True
                for other in range(words):
                    near[layer + 1, other] |= adjacent[node, other]
        if not growing:
            break
        for word in range(words):
            frontier[word] = near[layer + 1, word] & ~near[layer, word] & free[depth, word]
        layer += 1
    return layer
