"""Kernels that turn drawn vertices into places, and segments into chains between nodes."""

from __future__ import annotations

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import COMPILED, kernel
from .stars import SimpleGraph


def number_rows(*columns: Array) -> Array:
    """Give equal rows of 8-byte columns one number, counting in order of first appearance."""
    keys = np.column_stack([np.ascontiguousarray(column).view(np.uint64) for column in columns])
    if not COMPILED:
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True, axis=0)
        return np.argsort(np.argsort(first)).astype(INDEX)[inverse.ravel()]
    numbers = np.empty(len(keys), INDEX)
    _number_rows(keys, np.full(2 << len(keys).bit_length(), -1, INDEX), numbers)
    return numbers


@kernel
def _number_rows(keys: Array, table: Array, numbers: Array) -> None:
    """Open addressing in a table whose size is a power of two. Expected O(rows)."""
    mask = len(table) - 1
    count = 0
    for row in range(len(keys)):
        mixed = np.uint64(0)
        for column in range(keys.shape[1]):
            mixed ^= keys[row, column]
            for _ in range(2):
                mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(mixed >> np.uint64(31)) & mask
        while table[slot] >= 0:
            same = True
            for column in range(keys.shape[1]):
                same &= keys[table[slot], column] == keys[row, column]
            if same:
                break
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = row
            numbers[row] = count
            count += 1
        else:
            numbers[row] = numbers[table[slot]]


def trace_chains(graph: SimpleGraph, segments: Array, is_node: Array) -> tuple[Array, Array, Array]:
    """Cut a graph of places into chains that run from node to node, each pair in one chain.

    Chains come in the order of their first segment and run its way. Every ring must hold a node.
    Returns the places of all chains, their offsets, and for each pair its first index in them.
    """
    pair_count = len(graph.pairs)
    places = np.empty(2 * pair_count, INDEX)
    offsets = np.zeros(pair_count + 1, np.int64)
    position = np.full(pair_count, -1, INDEX)
    stars = graph.pointer, graph.neighbours, graph.pair_ids
    count = _trace(*stars, graph.pair_of_row, segments, is_node, places, offsets, position)
    return places[: offsets[count]].copy(), offsets[: count + 1].copy(), position


@kernel
def _trace(
    pointer: Array,
    neighbours: Array,
    pair_ids: Array,
    pair_of_segment: Array,
    segments: Array,
    is_node: Array,
    places: Array,
    offsets: Array,
    position: Array,
) -> int:
    """A place that is no node has two neighbours: walk back to a node, then on. O(segments)."""
    count = size = 0
    for segment in range(len(segments)):
        pair = pair_of_segment[segment]
        if pair < 0 or position[pair] >= 0:
            continue
        here, ahead = segments[segment, 0], segments[segment, 1]
        while not is_node[here]:
            slot = pointer[here] + (neighbours[pointer[here]] == ahead)
            here, ahead, pair = neighbours[slot], here, pair_ids[slot]
        while True:
            places[size] = here
            position[pair] = size
            size += 1
            if is_node[ahead]:
                break
            slot = pointer[ahead] + (neighbours[pointer[ahead]] == here)
            here, ahead, pair = ahead, neighbours[slot], pair_ids[slot]
        places[size] = ahead
        size += 1
        count += 1
        offsets[count] = size
    return count
