"""The smallest hole through each edge, found without listing any."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import kernel
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..network.stars import SimpleGraph
from ..runner import PerThread, Runner, spans
from .blocks import find_slot, split_into_blocks

#: Marks a neighbour of both ends of a pair; 1 and 2 mark what each end has reached.
COMMON = 3
#: A search along a band of cliques runs to its end, so such bands are stripped first.
MAX_CLIQUE = 128


class Fronts(NamedTuple):
    """For the search from each end: its queue, its last layer in that, and that layer's arcs."""

    queues: Array
    heads: Array
    tails: Array
    costs: Array


def smallest_holes(net: LineNetwork | Network, *, runner: Runner | None = None) -> Array:
    """For each row of ``net.edges``, the size of the smallest hole along it, or 0 for none.

    Directions play no part.
    """
    runner, graph = runner or Runner(), graph_of(net)
    sizes = smallest_by_pair(graph.simple, runner)
    return np.append(sizes, INDEX(0))[graph.simple.pair_of_row]


def smallest_by_pair(simple: SimpleGraph, runner: Runner) -> Array:
    """The same for each pair of adjacent nodes."""
    blocks = runner.call(split_into_blocks, simple, MAX_CLIQUE)
    graph, sizes = blocks.graph, np.zeros(len(simple.pairs), INDEX)
    if not len(graph.pairs):
        return sizes
    # The pairs of a chain lie on the very same cycles, so one of them answers for all.
    bends = graph.pointer[:-1][np.diff(graph.pointer) == 2]
    joined = np.column_stack([graph.pair_ids[bends], graph.pair_ids[bends + 1]])
    chain = Network(len(graph.pairs), joined).components
    asked = np.empty(chain.max() + 1, INDEX)
    asked[chain] = np.arange(len(chain), dtype=INDEX)
    shared = graph, graph.pairs[asked], PerThread(np.zeros, (3, len(blocks.nodes)), INDEX)
    chunks = spans(len(asked), max(256, len(asked) // 64))
    found = np.concatenate(list(runner.local().map(_measure, shared, chunks)))
    sizes[blocks.pair_ids] = found[chain[graph.pair_of_row]]
    return sizes


def _measure(
    shared: tuple[SimpleGraph, Array, PerThread[Array]], span: tuple[int, int], stop: Array
) -> Array:
    graph, pairs, scratch = shared
    sizes = np.zeros(span[1] - span[0], INDEX)
    reached_by, fronts = scratch.get()[0], Fronts(scratch.get()[1:], *np.empty((3, 2), COUNT))
    _meet(graph, pairs[slice(*span)], reached_by, fronts, sizes, stop)
    return sizes


@kernel
def _meet(
    graph: SimpleGraph,
    pairs: Array,
    reached_by: Array,
    fronts: Fronts,
    sizes: Array,
    stop: Array,
) -> None:
    """Breadth-first search from both ends of each pair, round it and their common neighbours.

    A path of fewest edges has no chord, so with the pair it is the smallest hole. Each turn takes
    the end whose next layer is cheaper, which spares hubs and ends as soon as either is
    shut in. A pair costs the two balls of half its hole's size.
    """
    pointer, neighbours = graph.pointer, graph.neighbours
    queues, heads, tails, costs = fronts
    for pair in range(len(pairs)):
        if stop[0]:
            return
        for end in range(2):
            node = pairs[pair, end]
            queues[end, 0] = node
            reached_by[node] = end + 1
            heads[end], tails[end], costs[end] = 0, 1, pointer[node + 1] - pointer[node]
        lesser = pairs[pair, 0 if costs[0] <= costs[1] else 1]
        size, met = 1, False
        while not met and costs[0] and costs[1]:
            end = 0 if costs[0] <= costs[1] else 1
            opposite = pairs[pair, 1 - end]
            head, tail, cost = heads[end], tails[end], 0
            heads[end] = tail
            size += 1
            for place in range(head, heads[end]):
                node = queues[end, place]
                for slot in range(pointer[node], pointer[node + 1]):
                    other = neighbours[slot]
                    if reached_by[other] == 2 - end:
                        met |= head > 0 or other != opposite
                    elif reached_by[other] == 0:
                        if head == 0 and find_slot(pointer, neighbours, opposite, other) >= 0:
                            reached_by[other] = COMMON
                            continue
                        reached_by[other] = end + 1
                        queues[end, tail] = other
                        tail += 1
                        cost += pointer[other + 1] - pointer[other]
                if met:
                    break
            tails[end], costs[end] = tail, cost
        sizes[pair] = size if met else 0
        for slot in range(pointer[lesser], pointer[lesser + 1]):
            reached_by[neighbours[slot]] = 0
        for end in range(2):
            for place in range(tails[end]):
                reached_by[queues[end, place]] = 0
