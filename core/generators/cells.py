"""Mocnik's arcs by equal cells, for points that fill the unit disc or ball evenly.

This is the paper's index. It is several times as fast as the tree, and quadratic on clusters.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array, offsets_of
from ..compiled import inline, kernel
from ..runner import Runner, spans
from .reach import Buffers, Reach, squared_reach

#: The first look round a point is wide enough but for a share of exp(-this) of the points.
FIRST_LOOK = 1.8
#: Cells are short along x, since a run of them in a row costs no more to visit than one.
POINTS_IN_A_CELL = 1.5
#: Points are sorted into blocks of 2 ** this many cells, then each block within the cache.
BLOCK_BITS = 14
CHUNK = 65_536


class Layout(NamedTuple):
    """How many cells cut the span from -1 to 1 along x, y and z."""

    columns: int
    rows: int
    layers: int


class Cells(NamedTuple):
    #: In the order of their cells.
    points: Array
    #: For each point, its node.
    nodes: Array
    #: For each cell, its first point.
    starts: Array
    layout: Layout
    #: The radius of the first look.
    radius: float


def build_cells(points: Array, rho: float, runner: Runner) -> Cells:
    """Sort points of two or three dimensions by cell, in two stable counting sorts."""
    count, dimensions = points.shape
    radius = min(2.0, rho * (FIRST_LOOK / count) ** (1 / dimensions))
    rows = max(1, int(1 / radius))
    layers = rows if dimensions == 3 else 1
    in_the_box = count * (6 if dimensions == 3 else 4) / math.pi
    layout = Layout(math.ceil(in_the_box / POINTS_IN_A_CELL / rows / layers), rows, layers)
    blocks = (math.prod(layout) >> BLOCK_BITS) + 1
    starts = np.empty(blocks << BLOCK_BITS, np.uint32)
    cells = Cells(np.empty_like(points), np.empty(count, INDEX), starts, layout, radius)
    chunks = spans(count, CHUNK)
    sizes = np.zeros((len(chunks), blocks), np.int64)

    def count_chunk(_: None, chunk: int, stop: Array) -> None:
        sizes[chunk] = _count_blocks(points[slice(*chunks[chunk])], layout, sizes[chunk].copy())

    def deal_chunk(_: None, chunk: int, stop: Array) -> None:
        start, end = chunks[chunk]
        cursors = offsets[chunk : -1 : len(chunks)].copy()
        _deal(points[start:end], start, layout, cursors, cells.points, cells.nodes)

    def sort_blocks(_: None, span: tuple[int, int], stop: Array) -> None:
        for block in range(*span):
            start, end = offsets[block * len(chunks)], offsets[(block + 1) * len(chunks)]
            unsorted = cells.points[start:end].copy(), cells.nodes[start:end].copy()
            own = starts[block << BLOCK_BITS : (block + 1) << BLOCK_BITS]
            _sort_block(*unsorted, layout, end, own, cells.points, cells.nodes)

    runner = runner.local()
    list(runner.stage(0, 0.2).map(count_chunk, None, range(len(chunks))))
    offsets = offsets_of(sizes.T.ravel())
    list(runner.stage(0.2, 0.6).map(deal_chunk, None, range(len(chunks))))
    list(runner.stage(0.6, 1).map(sort_blocks, None, spans(blocks, 4)))
    return cells


@inline
def _step(coordinate: float, steps: int) -> int:
    """The cell along one axis. It never falls as the coordinate rises, even with rounding."""
    return max(0, min(int((coordinate + 1) * (0.5 * steps)), steps - 1))


@inline
def _cell(points: Array, point: int, layout: Layout) -> int:
    row = _step(points[point, 1], layout.rows)
    if layout.layers > 1:
        row += _step(points[point, 2], layout.layers) * layout.rows
    return row * layout.columns + _step(points[point, 0], layout.columns)


@inline
def _copy_point(points: Array, point: int, target: Array, place: int) -> None:
    last = points.shape[1] - 1
    target[place, 0] = points[point, 0]
    target[place, 1] = points[point, 1]
    target[place, last] = points[point, last]


@kernel
def _count_blocks(points: Array, layout: Layout, sizes: Array) -> Array:
    for point in range(len(points)):
        sizes[_cell(points, point, layout) >> BLOCK_BITS] += 1
    return sizes


@kernel
def _deal(
    points: Array, first: int, layout: Layout, cursors: Array, dealt: Array, nodes: Array
) -> None:
    """Put each point at the cursor of its block. O(n)."""
    for point in range(len(points)):
        block = _cell(points, point, layout) >> BLOCK_BITS
        place = cursors[block]
        cursors[block] = place + 1
        nodes[place] = first + point
        _copy_point(points, point, dealt, place)


@kernel
def _sort_block(
    points: Array,
    nodes: Array,
    layout: Layout,
    end: int,
    starts: Array,
    sorted_points: Array,
    sorted_nodes: Array,
) -> None:
    """Counting sort of a block into the places before ``end``. O(points + cells)."""
    mask = len(starts) - 1
    for cell in range(len(starts)):
        starts[cell] = 0
    for point in range(len(points)):
        starts[_cell(points, point, layout) & mask] += 1
    total = end - len(points)
    for cell in range(len(starts)):
        total += starts[cell]
        starts[cell] = total
    for point in range(len(points) - 1, -1, -1):
        cell = _cell(points, point, layout) & mask
        starts[cell] -= 1
        place = starts[cell]
        sorted_nodes[place] = nodes[point]
        _copy_point(points, point, sorted_points, place)


@kernel
def search_cells(
    cells: Cells, reach: Reach, span: tuple[int, int], buffers: Buffers, stop: Array
) -> tuple[int, int]:
    """Look round each point, and again farther if it reaches farther; see ``ArcSearch``.

    After a look, ``found`` holds every other point within the radius, so it holds all arcs once
    the reach is no larger. Expected O(rho ** dimensions) a point (Mocnik, algorithm 2).
    """
    points, nodes, starts, (columns, rows, layers), first_radius = cells
    (first, end), (arcs, found, squares) = span, buffers
    solid, flat_points, flat_arcs = points.shape[1] == 3, points.ravel(), arcs.ravel()
    used = 0
    for point in range(max(first, 0), end):
        if stop[0]:
            return point, used
        x, y = points[point, 0], points[point, 1]
        z = points[point, 2] if solid else 0.0
        magnitude = max(max(abs(x), abs(y)), abs(z))
        radius, within = first_radius, first_radius * first_radius
        while True:
            radius += 1e-12  # More than any rounding in the unit ball.
            west, east = _step(x - radius, columns), _step(x + radius, columns) + 1
            south, north = _step(y - radius, rows), _step(y + radius, rows) + 1
            low, high = 0, 1
            if solid:
                low, high = _step(z - radius, layers), _step(z + radius, layers) + 1
            kept, nearest = 0, np.inf
            for layer in range(low, high):
                for row in range(layer * rows + south, layer * rows + north):
                    start = int(starts[np.uint64(row * columns + west)])
                    past = int(starts[np.uint64(row * columns + east)])
                    if kept + past - start > len(found):
                        return point, used
                    for other in range(start, past):
                        at = np.int64(other) * (3 if solid else 2)
                        square = (flat_points[np.uint64(at)] - x) ** 2
                        square += (flat_points[np.uint64(at + 1)] - y) ** 2
                        if solid:
                            square += (flat_points[np.uint64(at + 2)] - z) ** 2
                        square = square if other != point else np.inf
                        found[np.uint64(kept)], squares[np.uint64(kept)] = other, square
                        kept += 1 if square <= within else 0
                        nearest = square if square < nearest else nearest
            bound = squared_reach(reach, nearest, magnitude) if nearest < np.inf else 4 * within
            if bound <= within:
                break
            radius, within = min(math.sqrt(bound), 2.0), bound
        if used + kept > len(arcs):
            return point, used
        node = nodes[point]
        for slot in range(kept):
            flat_arcs[np.uint64(2 * used)] = node
            flat_arcs[np.uint64(2 * used + 1)] = nodes[np.uint32(found[slot])]
            used += 1 if squares[slot] <= bound else 0
    return end, used
