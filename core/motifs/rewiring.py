"""Rewiring a network at random while every node keeps its degree and every edge its length band."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of
from ..compiled import COMPILED, inline, kernel
from ..network.network import Network
from .chance import uniform
from .walk import Graph

#: The longest length of a band over its shortest.
BAND = 1.5
BANDS = 60
#: Swaps that one call tries, between two looks at the stop flag.
TRIES_AT_ONCE = 1_000_000 if COMPILED else 5_000


class Bands(NamedTuple):
    """The nodes' positions, and the bands of lengths between them."""

    points: Array
    #: Band b holds the squared lengths above ``limits[b + 1]`` up to ``limits[b]``.
    limits: Array
    #: For each band, how often the finest cells are doubled to be as wide as its edges.
    levels: Array


class Grid(NamedTuple):
    """The nodes in Morton order, in which a cell of any level is one run of them."""

    #: For each node, the column and the row of its finest cell.
    cells: Array
    #: A column's or row's number with a zero between all its bits.
    spread: Array
    #: For each finest cell, its first place in ``order``.
    starts: Array
    order: Array


class Wiring(NamedTuple):
    """For each slot of the graph: the node that it leaves, the one it leads to, and its band."""

    tails: Array
    heads: Array
    bands: Array


class Rewiring:
    """A Markov chain of double edge swaps whose stationary distribution is uniform.

    The bands and the grids depend on the positions of the nodes alone. So every network that the
    chain reaches has the very same chain, which is what makes a test against it exact.
    """

    def __init__(self, graph: Graph, points: Array, directed: bool) -> None:
        self._graph, self._directed = graph, directed
        self._tails = groups_of(graph.pointer)
        points = np.ascontiguousarray(points - points.min(axis=0))
        # The odd factor keeps the lengths of a regular grid off the borders of the bands.
        extent = 1.0137 * float(np.linalg.norm(points.max(axis=0))) or 1.0
        longest = extent / BAND ** np.arange(BANDS, dtype=REAL)
        depth = min(11, math.ceil(math.log(len(points) + 1, 4)) + 1)
        levels = np.clip(np.ceil(np.log2(longest / extent)) + depth, 0, depth).astype(COUNT)
        self._bands = Bands(points, np.append(longest**2, -1.0), levels)
        # Narrow, since every try reads them at a random place.
        cells = (points[:, :2] * (2**depth / extent)).astype(np.uint16)
        columns = np.arange(2**depth, dtype=COUNT)
        spread = np.sum([(columns >> bit & 1) << 2 * bit for bit in range(depth)], axis=0)
        codes = spread[cells[:, 0]] | spread[cells[:, 1]] << 1
        starts = offsets_of(np.bincount(codes, minlength=4**depth)).astype(INDEX)
        self._grid = Grid(cells, spread, starts, np.argsort(codes, kind="stable").astype(INDEX))

    def run(self, heads: Array, tries_per_edge: int, state: Array, stop: Array) -> Array:
        """The neighbours of the graph's slots after the chain has run on from ``heads``."""
        points, limits, _ = self._bands
        steps = points[heads] - points[self._tails]
        squares = np.einsum("ij,ij->i", steps, steps)
        bands = (np.searchsorted(-limits, -squares, "right") - 1).astype(np.uint8)
        wiring = Wiring(self._tails, heads.copy(), bands)
        left = tries_per_edge * (len(heads) // 2)
        while left > 0 and not stop[0]:
            tries = min(left, TRIES_AT_ONCE)
            left -= _swap(self._graph, wiring, self._bands, self._grid, tries, state)
        return wiring.heads

    def network(self, heads: Array) -> Network:
        once = self._tails < heads
        edges = np.column_stack([self._tails[once], heads[once]])
        ways = self._graph.passage[once]
        return Network(len(self._bands.points), edges, None, self._directed, None, ways)


@inline
def _fits(points: Array, first: int, second: int, limits: Array, band: int) -> bool:
    square = 0.0
    for axis in range(points.shape[1]):
        step = points[first, axis] - points[second, axis]
        square += step * step
    return limits[band + 1] < square <= limits[band]


@kernel
def _swap(
    graph: Graph, wiring: Wiring, lengths: Bands, grid: Grid, tries: int, state: Array
) -> int:
    """Try to turn a-b and c-d into a-d and c-b, each new edge in the band of the one it replaces.

    d is drawn from one of the nine cells round a, in a grid as wide as the band; in Morton order
    each such cell is one run of ``order``. Hastings's ratio (1970) makes up for crowded cells
    and high degrees, so the chain is reversible. O(1) a try, and O(degree) a swap. Returns the
    tries made, which are fewer than asked if the swaps were costly.
    """
    pointer, passage = graph.pointer, graph.passage
    (tails, heads, bands), (points, limits, levels) = wiring, lengths
    cells, spread, starts, order = grid
    steps = 0
    for made in range(tries):
        if steps > 100 * TRIES_AT_ONCE:
            return made
        ab = int(uniform(state) * len(heads))
        a, b, band = int(tails[ab]), int(heads[ab]), int(bands[ab])
        level = levels[band]
        draw = uniform(state) * 9
        x = ((np.int64(cells[a, 0]) >> level) + int(draw) % 3 - 1) << level
        y = ((np.int64(cells[a, 1]) >> level) + int(draw) // 3 - 1) << level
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
