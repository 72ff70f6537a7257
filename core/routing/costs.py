"""Least costs between nodes: from one to all, from some to some, and from all to all."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import INDEX, REAL, Array, groups_of
from ..errors import InputError, LimitError
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..runner import PerThread, Runner, spans
from .labelling import CostStar, two_queue_search
from .search import Searcher, cost_star

METHODS = ("buckets", "heap", "two_queues")
MAX_ALL_PAIRS_NODES = 2000
#: A matrix of more cells than this is never held whole for the sake of searching backward.
MAX_HELD_CELLS = 20_000_000
#: A Dijkstra search of fewer arcs is over too soon to be worth a thread that can be cancelled.
FEW_ARCS = 100_000


def shortest_costs(
    net: LineNetwork | Network,
    source: int,
    *,
    method: str = "buckets",
    runner: Runner | None = None,
) -> Array:
    """For each node, the least cost of reaching it from ``source``; inf where there is no way.

    An edge costs its ``net.lengths``. ``method`` is "buckets" (Dijkstra with approximate buckets),
    "heap" (Dijkstra with a binary heap) or "two_queues" (Pallottino); all give the same numbers.
    """
    net = graph_of(net)
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}; choose one of {', '.join(METHODS)}.")
    if np.ndim(source):
        raise InputError("source must be one node; cost_matrix takes several.")
    start = int(_checked_nodes(net, [source], "source")[0])
    if runner is None and len(net.edges) < FEW_ARCS and method != "two_queues":
        return _from_one((cost_star(net), method), start, np.zeros(1, np.uint8))
    (labels,) = (runner or Runner()).local().map(_from_one, (cost_star(net), method), [start])
    return labels


def node_matrix(
    net: Network, origins: Any, destinations: Any, max_cost: float | None, runner: Runner
) -> Array:
    """The least costs from each origin (rows) to each destination, by default the origins.

    A cost is inf where there is no way, or none within ``max_cost``.
    """
    sources = _checked_nodes(net, origins, "origins")
    targets = sources if destinations is None else _checked_nodes(net, destinations, "destinations")
    if max_cost is not None and not max_cost >= 0:
        raise InputError("max_cost must be 0 or more, or None for no limit.")
    limit = np.inf if max_cost is None else max_cost
    matrix = np.empty((len(sources), len(targets)))
    for first, block in cost_blocks(net, sources, targets, limit, runner):
        matrix[first : first + len(block)] = block
    return matrix


def cost_blocks(
    net: Network, sources: Array, targets: Array, limit: float, runner: Runner
) -> Iterator[tuple[int, Array]]:
    """The rows of a cost matrix in blocks, each with the number of its first row.

    The searches start from the sources, unless the targets are clearly fewer.
    """
    if not len(sources) or not len(targets):
        yield 0, np.empty((len(sources), len(targets)))
        return
    backward = searches_backward(len(sources), len(targets))
    if backward:
        sources, targets = targets, sources
    shared = (
        PerThread(Searcher, runner.call(cost_star, net, backward)),
        targets.astype(INDEX),
        limit,
    )
    chunks = spans(len(sources), searches_a_chunk(net, len(sources), len(targets)))
    blocks = runner.map(_from_some, shared, [sources[a:b] for a, b in chunks], ahead=8)
    if backward:
        yield 0, np.concatenate(list(blocks)).T
    else:
        for number, block in enumerate(blocks):
            yield chunks[number][0], block


def searches_backward(sources: int, targets: int) -> bool:
    return 2 * targets <= sources and sources * targets <= MAX_HELD_CELLS


def searches_a_chunk(net: Network, searches: int, targets: int) -> int:
    """Enough to outweigh handing the chunk to a thread, and few enough to share the work out."""
    return max(1, min(searches // 16, 1_000_000 // (len(net.edges) + 10 * targets)))


def all_pairs_costs(net: LineNetwork | Network, *, runner: Runner | None = None) -> Array:
    """The n x n least costs of a small network, by Floyd-Warshall. O(n³).

    After round k, each entry is the least cost by way of nodes up to k only.
    """
    net = graph_of(net)
    if net.node_count > MAX_ALL_PAIRS_NODES:
        raise LimitError(
            f"Floyd-Warshall is limited to {MAX_ALL_PAIRS_NODES:,} nodes and this network has "
            f"{net.node_count:,}; use cost_matrix."
        )
    runner = runner or Runner()
    star = cost_star(net)
    matrix = np.full((net.node_count, net.node_count), np.inf)
    np.minimum.at(matrix, (groups_of(star.pointer), star.heads), star.costs)
    np.fill_diagonal(matrix, 0)
    offers = np.empty_like(matrix)
    for via in range(net.node_count):
        runner.check(via / net.node_count)
        with np.errstate(over="ignore"):
            np.add(matrix[:, via, None], matrix[via], out=offers)
        np.minimum(matrix, offers, out=matrix)
    return matrix


def _from_one(shared: tuple[CostStar, str], source: int, stop: Array) -> Array:
    star, method = shared
    if method != "two_queues":
        return Searcher(star).run(source, stop, buckets=method == "buckets")
    labels = np.full(len(star.pointer) - 1, np.inf)
    following = np.full(len(labels), -2, INDEX)
    with np.errstate(over="ignore"):
        two_queue_search(star, source, labels, following, stop)
    return labels


def _from_some(
    shared: tuple[PerThread[Searcher], Array, float], sources: Array, stop: Array
) -> Array:
    searches, targets, limit = shared
    rows = [searches.get().run(node, stop, targets, limit)[targets] for node in sources]
    return np.array(rows, REAL)


def _checked_nodes(net: Network, nodes: Any, name: str) -> Array:
    array = np.asarray(nodes)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{name} must be given by whole node numbers, counted from 0.")
    wrong = array[(array < 0) | (array >= net.node_count)]
    if len(wrong):
        raise InputError(
            f"{name} names node {wrong[0]}, but the network has {net.node_count:,} nodes; "
            "count them from 0."
        )
    return array.astype(INDEX)
