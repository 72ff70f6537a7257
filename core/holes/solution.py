"""Reitsma's (2012) solution and delta matrices, and listing the holes again from a solution."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ..arrays import Array, groups_of
from ..compiled import kernel
from ..errors import InputError, LimitError
from ..network.line_network import LineNetwork, graph_of
from ..network.network import MAX_MATRIX_NODES, Network
from ..network.stars import BACKWARD, BOTH, FORWARD, SimpleGraph, reversed_ways
from ..runner import Runner
from .blocks import pair_passage
from .rings import Rings
from .search import MAX_COUNTED, HoleSearch, node_rings


class Solution:
    """Collects the arcs along which holes can be travelled."""

    def __init__(self, graph: SimpleGraph) -> None:
        self._graph = graph
        #: For each pair, as a passage from its smaller node.
        self._ways = np.zeros(len(graph.pairs), np.uint8)

    def add(self, rings: Rings) -> None:
        _mark_ways(rings, self._graph.pairs, self._ways)

    def matrix(self, order: Array | None = None) -> Array:
        """The arcs on holes, with the nodes in the given ``order``."""
        return self._adjacency(self._ways, order)

    def delta(self, order: Array | None = None) -> Array:
        """All other arcs of the simple graph."""
        return self._adjacency(pair_passage(self._graph) & ~self._ways, order)

    def _adjacency(self, ways: Array, order: Array | None) -> Array:
        count, pairs = len(self._graph.pointer) - 1, self._graph.pairs
        first, second = (pairs if order is None else np.argsort(order)[pairs]).T
        arcs = np.zeros((count, count), bool)
        arcs[first, second], arcs[second, first] = ways & FORWARD, ways & BACKWARD
        return arcs


@kernel
def _mark_ways(rings: Rings, pairs: Array, ways: Array) -> None:
    """Add the ways in which the rings pass each pair to its bits. Linear."""
    nodes, pair_ids, offsets, two_way = rings
    for ring in range(len(two_way)):
        way = BOTH if two_way[ring] else FORWARD
        for place in range(offsets[ring], offsets[ring + 1]):
            pair = pair_ids[place]
            ways[pair] |= way if pairs[pair, 0] == nodes[place] else reversed_ways(way)


def check_matrix_size(graph: Network) -> None:
    if graph.node_count > MAX_MATRIX_NODES:
        raise LimitError(
            f"The solution and delta matrices are limited to {MAX_MATRIX_NODES:,} nodes and this "
            f"network has {graph.node_count:,}; use the field in_hole of OUTPUT_EDGES in findholes."
        )


def matrix_order(net: LineNetwork | Network) -> Array | None:
    """The nodes by ascending id, and then those with none; None if the network has no ids."""
    if not isinstance(net, LineNetwork) or net.node_keys is None:
        return None
    ascending = sorted(range(len(net.key_names)), key=lambda key: _id_rank(net.key_names[key]))
    ranks = np.append(np.argsort(ascending), len(ascending))
    return np.argsort(ranks[net.node_keys], kind="stable")


def _id_rank(text: str) -> tuple[bool, Decimal | str, str]:
    """Numbers by their value, then texts by the alphabet, in which case and accents come last."""
    if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?", text):
        return False, Decimal(text), text
    letters = unicodedata.normalize("NFKD", text.casefold())
    return True, "".join(one for one in letters if not unicodedata.combining(one)), text


def hole_matrices(
    net: LineNetwork | Network,
    min_size: int = 4,
    max_size: int | None = None,
    *,
    max_perimeter: float | None = None,
    max_holes: int | None = MAX_COUNTED,
    runner: Runner | None = None,
) -> tuple[Array, Array]:
    """Two n x n boolean matrices: the arcs on holes (the solution), and all others (the delta)."""
    runner, net = runner or Runner(), graph_of(net)
    search = HoleSearch.of(net, min_size, max_size, max_perimeter)
    check_matrix_size(net)
    solution = Solution(net.simple)
    counts = search.counts(max_holes, runner.stage(0, 0.4))
    if counts:
        for rings in search.rings(runner.stage(0.4, 1), max(counts)):
            solution.add(rings)
    return solution.matrix(), solution.delta()


def holes_from_solution(
    net: LineNetwork | Network,
    solution: Any,
    min_size: int = 4,
    max_size: int | None = None,
    *,
    max_perimeter: float | None = None,
    runner: Runner | None = None,
) -> Iterator[list[int]]:
    """As ``iter_holes``, but travelling only the arcs of an n x n ``solution`` matrix.

    Every edge of ``net`` still counts as a chord. The paper searches the solution alone, and so
    reports rings whose chord lies in the delta.
    """
    arcs, net = np.asarray(solution) != 0, graph_of(net)
    if arcs.shape != (net.node_count, net.node_count):
        raise InputError(
            f"The solution has the shape {arcs.shape}; give a row and a column for each of the "
            f"{net.node_count:,} nodes."
        )
    search = HoleSearch.of(net, min_size, max_size, max_perimeter)
    graph = search.graph
    tails, heads = groups_of(graph.pointer), graph.neighbours
    allowed = (FORWARD * arcs[tails, heads] + BACKWARD * arcs[heads, tails]).astype(np.uint8)
    narrowed = replace(search, graph=graph._replace(passage=graph.passage & allowed))
    return node_rings(narrowed, runner or Runner())
