"""Rewiring a network at random while every node keeps its degree and every edge its length band."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of
from ..compiled import COMPILED, kernel
from ..network.network import Network
from .chance import uniform
from .walk import Graph

#: The longest length of a band over its shortest.
BAND = 1.5
BANDS = 60
#: Swaps that one call tries, between two looks at the stop flag.
TRIES_AT_ONCE = 1_000_000 if COMPILED else 5_000


class Rewiring:
    """A Markov chain of double edge swaps whose stationary distribution is uniform.

    The bands and the grids depend on the positions of the nodes alone. So every network that the
    chain reaches has the very same chain, which is what makes a test against it exact.
    """

    def __init__(self, graph: Graph, points: Array, directed: bool) -> None:
        self._graph, self._directed = graph, directed
        self._points = np.ascontiguousarray(points - points.min(axis=0))
        self._tails = groups_of(graph.pointer)
        # The odd factor keeps the lengths of a regular grid off the borders of the bands.
        extent = 1.0137 * float(np.linalg.norm(self._points.max(axis=0))) or 1.0
        longest = extent / BAND ** np.arange(BANDS + 1, dtype=REAL)
        #: Band b holds the squared lengths above ``limits[b + 1]`` up to ``limits[b]``.
        self._limits = np.append(longest[:-1] ** 2, -1.0)
        depth = min(11, math.ceil(math.log(len(points) + 1, 4)) + 1)
        self._cells = (self._points[:, :2] * (2**depth / extent)).astype(COUNT)
        #: For each band, how often the finest cells are doubled to be as wide as its edges.
        doublings = np.ceil(np.log2(longest[:-1] / extent)) + depth
        self._levels = np.clip(doublings, 0, depth).astype(COUNT)
        side = np.arange(2**depth, dtype=COUNT)
        self._spread = np.sum([(side >> bit & 1) << 2 * bit for bit in range(depth)], axis=0)
        codes = self._spread[self._cells[:, 0]] | self._spread[self._cells[:, 1]] << 1
        self._order = np.argsort(codes, kind="stable").astype(INDEX)
        self._starts = offsets_of(np.bincount(codes, minlength=4**depth)).astype(INDEX)

    def run(self, heads: Array, tries_per_edge: int, state: Array, stop: Array) -> Array:
        """The neighbours of the graph's slots after the chain has run on from ``heads``."""
        heads = heads.copy()
        steps = self._points[heads] - self._points[self._tails]
        squares = np.einsum("ij,ij->i", steps, steps)
        bands = (np.searchsorted(-self._limits, -squares, "right") - 1).astype(np.uint8)
        left = tries_per_edge * (len(heads) // 2)
        while left > 0 and not stop[0]:
            left -= _swap(
                self._graph.pointer,
                self._tails,
                heads,
                self._graph.passage,
                bands,
                self._points,
                self._limits,
                self._levels,
                self._cells,
                self._spread,
                self._starts,
                self._order,
                min(left, TRIES_AT_ONCE),
                state,
            )
        return heads

    def network(self, heads: Array) -> Network:
        once = self._tails < heads
        edges = np.column_stack([self._tails[once], heads[once]])
        ways = self._graph.passage[once]
        return Network(len(self._points), edges, None, self._directed, None, ways)


@kernel
def _fits(points: Array, first: int, second: int, limits: Array, band: int) -> bool:
    square = 0.0
    for axis in range(points.shape[1]):
        step = points[first, axis] - points[second, axis]
        square += step * step
    return limits[band + 1] < square <= limits[band]


@kernel
def _swap(
    pointer: Array,
    tails: Array,
    heads: Array,
    passage: Array,
    bands: Array,
    points: Array,
    limits: Array,
    levels: Array,
    cells: Array,
    spread: Array,
    starts: Array,
    order: Array,
    tries: int,
    state: Array,
) -> int:
    """Try to turn a-b and c-d into a-d and c-b, each new edge in the band of the one it replaces.

    d is drawn from one of the nine cells round a, in a grid as wide as the band; in Morton order
    each such cell is one stretch of ``order``. Hastings's ratio (1970) makes up for crowded cells
    and high degrees, so the chain is reversible. O(1) a try, and O(degree) a swap. Returns the
    tries made, which are fewer than asked if the swaps were costly.
    """
    steps = 0
    for made in range(tries):
        if steps > 100 * TRIES_AT_ONCE:
            return made
        ab = int(uniform(state) * len(heads))
        a, b, band = int(tails[ab]), int(heads[ab]), int(bands[ab])
        level = levels[band]
        draw = uniform(state) * 9
        x = ((cells[a, 0] >> level) + int(draw) % 3 - 1) << level
        y = ((cells[a, 1] >> level) + int(draw) // 3 - 1) << level
        if x < 0 or y < 0 or x >= len(spread) or y >= len(spread):
            continue
        code = spread[x] | spread[y] << 1
        crowd = int(starts[code + (1 << 2 * level)] - starts[code])
        if crowd == 0:
            continue
        d = int(order[starts[code] + int((draw - int(draw)) * crowd)])
        degree = int(pointer[d + 1] - pointer[d])
        if d in (a, b) or degree == 0 or not _fits(points, a, d, limits, band):
            continue
        dc = int(pointer[d]) + int(uniform(state) * degree)
        c = int(heads[dc])
        if c in (a, b) or not _fits(points, c, b, limits, int(bands[dc])):
            continue
        code = (spread[cells[b, 0]] | spread[cells[b, 1]] << 1) >> 2 * level << 2 * level
        way_back = int(starts[code + (1 << 2 * level)] - starts[code])
        if uniform(state) * way_back * int(pointer[b + 1] - pointer[b]) > crowd * degree:
            continue
        ba = cd = -1
        joined = False
        for slot in range(pointer[b], pointer[b + 1]):
            joined |= heads[slot] == c
            ba = slot if heads[slot] == a else ba
        for slot in range(pointer[c], pointer[c + 1]):
            cd = slot if heads[slot] == d else cd
        for slot in range(pointer[d], pointer[d + 1]):
            joined |= heads[slot] == a
        steps += degree + int(pointer[b + 1] - pointer[b]) + int(pointer[c + 1] - pointer[c])
        if not joined and passage[ab] == passage[cd]:
            heads[ab], heads[dc], heads[cd], heads[ba] = d, a, b, c
            bands[ba], bands[dc] = bands[dc], bands[ba]
    return tries
