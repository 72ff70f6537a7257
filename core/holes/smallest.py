"""The smallest hole through each edge, found without listing any."""

from __future__ import annotations

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..network.stars import SimpleGraph
from ..runner import PerThread, Runner, spans
from .blocks import Blocks, find_slot, split_into_blocks

#: Marks a neighbour of both ends of a link; 1 and 2 mark what each end has reached.
COMMON = 3


def smallest_holes(net: LineNetwork | Network, *, runner: Runner | None = None) -> Array:
    """For each row of ``net.edges``, the size of the smallest hole along it, or 0 for none.

    Directions play no part.
    """
    runner, graph = runner or Runner(), graph_of(net)
    blocks = runner.call(lambda: split_into_blocks(graph.simple))
    sizes = smallest_by_pair(blocks, len(graph.simple.pairs), runner)
    return np.append(sizes, INDEX(0))[graph.simple.link_of_row]


def smallest_by_pair(blocks: Blocks, link_count: int, runner: Runner) -> Array:
    """The same for each link of the graph that ``blocks`` was made from."""
    graph = blocks.graph
    sizes = np.zeros(link_count, INDEX)
    if not len(graph.pairs):
        return sizes
    # The links of a chain lie on the very same cycles, so one of them answers for all.
    joints = graph.pointer[:-1][np.diff(graph.pointer) == 2]
    joined = np.column_stack([graph.links[joints], graph.links[joints + 1]])
    chain = Network(len(graph.pairs), joined).components
    asked = np.empty(chain.max() + 1, INDEX)
    asked[chain] = np.arange(len(chain), dtype=INDEX)
    shared = graph, graph.pairs[asked], PerThread(np.zeros, (3, len(blocks.nodes)), INDEX)
    chunks = spans(len(asked), max(256, len(asked) // 64))
    found = np.concatenate(list(runner.local().map(_measure, shared, chunks)))
    sizes[blocks.links] = found[chain[graph.link_of_row]]
    return sizes


def _measure(
    shared: tuple[SimpleGraph, Array, PerThread[Array]], span: tuple[int, int], stop: Array
) -> Array:
    graph, pairs, scratch = shared
    sizes = np.zeros(span[1] - span[0], INDEX)
    side, queues = scratch.get()[0], scratch.get()[1:]
    state = np.empty((3, 2), np.int64)
    _meet(graph.pointer, graph.neighbours, pairs[slice(*span)], side, queues, state, sizes, stop)
    return sizes


@kernel
def _meet(
    pointer: Array,
    neighbours: Array,
    pairs: Array,
    side: Array,
    queues: Array,
    state: Array,
    sizes: Array,
    stop: Array,
) -> None:
    """Breadth-first search from both ends of each link, round it and their common neighbours.

    A path of fewest edges has no chord, so with the link it is the smallest hole. Each turn takes
    the side whose next layer is cheaper, which spares hubs and ends as soon as either side is
    shut in. A link costs the two balls of half its hole's size.
    """
    heads, tails, costs = state[0], state[1], state[2]
    for link in range(len(pairs)):
        if stop[0]:
            return
        for end in range(2):
            node = pairs[link, end]
            queues[end, 0] = node
            side[node] = end + 1
            heads[end], tails[end], costs[end] = 0, 1, pointer[node + 1] - pointer[node]
        lesser = pairs[link, 0 if costs[0] <= costs[1] else 1]
        size, met = 1, False
        while not met and costs[0] and costs[1]:
            end = 0 if costs[0] <= costs[1] else 1
            opposite = pairs[link, 1 - end]
            head, tail, cost = heads[end], tails[end], 0
            heads[end] = tail
            size += 1
            for place in range(head, heads[end]):
                node = queues[end, place]
                for slot in range(pointer[node], pointer[node + 1]):
                    other = neighbours[slot]
                    if side[other] == 2 - end:
                        met |= head > 0 or other != opposite
                    elif side[other] == 0:
                        if head == 0 and find_slot(pointer, neighbours, opposite, other) >= 0:
                            side[other] = COMMON
                            continue
                        side[other] = end + 1
                        queues[end, tail] = other
                        tail += 1
                        cost += pointer[other + 1] - pointer[other]
                if met:
                    break
            tails[end], costs[end] = tail, cost
        sizes[link] = size if met else 0
        for slot in range(pointer[lesser], pointer[lesser + 1]):
            side[neighbours[slot]] = 0
        for end in range(2):
            for place in range(tails[end]):
                side[queues[end, place]] = 0
