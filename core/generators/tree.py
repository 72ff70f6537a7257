"""Mocnik's arcs by a k-d tree, for points of any dimension, however they cluster.

The tree is our own because no library that QGIS is sure to have can do this: SciPy is optional,
and shapely's STRtree knows only two dimensions. It also finds a point's nearest node and its arcs
in one walk, where a library needs two queries, and it can be cancelled.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import COMPILED, inline, kernel
from ..runner import Runner
from .reach import COINCIDENT, Buffers, Reach, squared_reach

#: A leaf holds from half as many points to this many.
LEAF = 16
#: The last levels of a branch are built in one task, while its points are in the cache.
LEVELS_IN_A_TASK = 11 if COMPILED else 6


class Tree(NamedTuple):
    """A balanced tree: branch ``b`` has the children ``2b`` and ``2b + 1``, and the root is 1.

    The k-th branch at depth d holds the points from ``k n >> d`` to ``(k + 1) n >> d``.
    """

    points: Array
    #: For each point, its node.
    nodes: Array
    #: For each branch, the least and the greatest coordinates of its points.
    low: Array
    high: Array
    depth: int


def build_tree(points: Array, runner: Runner) -> Tree:
    """Reorders ``points``, which the tree keeps."""
    depth = ((len(points) - 1) // LEAF).bit_length()
    low, high = np.empty((2, 2 << depth, points.shape[1]))
    tree = Tree(points, np.arange(len(points), dtype=INDEX), low, high, depth)
    top = max(0, depth - LEVELS_IN_A_TASK)
    for level in range(top + 1):
        last = level if level < top else depth
        tasks = [(branch, level, last) for branch in range(1 << level, 2 << level)]
        stage = runner.stage(level / (depth + 1), (last + 1) / (depth + 1))
        list(stage.local().map(_build_branch, tree, tasks))
    return tree


def _build_branch(tree: Tree, task: tuple[int, int, int], stop: Array) -> None:
    _split(tree, *task, stop)


@kernel
def _split(tree: Tree, root: int, first_level: int, last_level: int, stop: Array) -> None:
    """Box each branch below ``root``, and halve it along its longest side. O(n) a level.

    Afterwards no point of a first child lies beyond a point of the second on that axis
    (Friedman, Bentley and Finkel 1977).
    """
    points, nodes, low, high, depth = tree
    count, dimensions = points.shape
    for level in range(first_level, last_level + 1):
        for branch in range(root << (level - first_level), (root + 1) << (level - first_level)):
            if stop[0]:
                return
            rank = branch - (1 << level)
            start, end = rank * count >> level, (rank + 1) * count >> level
            longest, side = dimensions - 1, -1.0
            for axis in range(dimensions):
                least = most = points[start, axis]
                for point in range(max(start, 0), end):
                    least = min(least, points[point, axis])
                    most = max(most, points[point, axis])
                low[branch, axis], high[branch, axis] = least, most
                if most - least > side:
                    longest, side = axis, most - least
            if level < depth:
                _select(points, nodes, longest, start, end, (2 * rank + 1) * count >> (level + 1))


@kernel
def _select(points: Array, nodes: Array, axis: int, start: int, end: int, middle: int) -> None:
    """Hoare's selection: no point before ``middle`` lies beyond one from it on. Expected O(n)."""
    last, draw = end - 1, start + 1
    while start < last:
        draw = draw * 48271 % 2147483647
        pivot = points[start + draw % (last - start + 1), axis]
        left, right = start, last
        while left <= right:
            while points[left, axis] < pivot:
                left += 1
            while points[right, axis] > pivot:
                right -= 1
            if left <= right:
                for other in range(points.shape[1]):
                    kept = points[left, other]
                    points[left, other] = points[right, other]
                    points[right, other] = kept
                nodes[left], nodes[right] = nodes[right], nodes[left]
                left += 1
                right -= 1
        if right < middle:
            start = left
        if middle < left:
            last = right


@inline
def _squared_gap(points: Array, point: int, low: Array, high: Array, branch: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        here = points[point, axis]
        gap = max(max(low[branch, axis] - here, here - high[branch, axis]), 0.0)
        total += gap * gap
    return total


@kernel
def search_tree(
    tree: Tree, reach: Reach, span: tuple[int, int], buffers: Buffers, stop: Array
) -> tuple[int, int]:
    """One walk finds both a point's nearest node and its arcs; see ``ArcSearch``.

    ``bound`` is the reach by the nearest node so far, so it only shrinks, and ``found`` holds all
    points seen within it. The walk climbs from the point's leaf, searches each sibling that
    comes within the bound, and ends at a box that holds all of the bound. Most walks end after a
    few levels whatever the size of the tree, so the expected cost is O(1 + arcs) a point.
    """
    points, nodes, low, high, depth = tree
    count, dimensions = points.shape
    leaves = 1 << depth
    waiting = np.empty(depth + 2, np.int64)
    (first, end), (arcs, found, squares) = span, buffers
    used = 0
    for point in range(first, end):
        if stop[0]:
            return point, used
        magnitude = 0.0
        for axis in range(dimensions):
            magnitude = max(magnitude, abs(points[point, axis]))
        nearest = bound = np.inf
        kept = 0
        covered = leaves + (((point + 1) << depth) - 1) // count
        waiting[0], height = covered, 1
        while height:
            height -= 1
            branch = waiting[height]
            if _squared_gap(points, point, low, high, branch) > bound:
                pass
            elif branch < leaves:
                lower = _squared_gap(points, point, low, high, 2 * branch)
                upper = _squared_gap(points, point, low, high, 2 * branch + 1)
                closer = 2 * branch + (1 if upper < lower else 0)
                waiting[height], waiting[height + 1] = closer ^ 1, closer
                height += 2
            else:
                if kept + LEAF > len(found):
                    return point, used
                rank = int(branch) - leaves
                for other in range(max(rank * count >> depth, 0), (rank + 1) * count >> depth):
                    square = 0.0
                    for axis in range(dimensions):
                        step = points[other, axis] - points[point, axis]
                        square += step * step
                    found[kept], squares[kept] = other, square
                    kept += 1 if (square <= bound) & (other != point) else 0
                    nearest = min(nearest, square if other != point else np.inf)
                if nearest == 0:
                    return point, COINCIDENT
                bound = squared_reach(reach, nearest, magnitude)
            if height == 0 and covered > 1:
                inside = np.inf
                for axis in range(dimensions):
                    here = points[point, axis]
                    inside = min(inside, min(here - low[covered, axis], high[covered, axis] - here))
                if inside * inside <= bound:
                    waiting[0], height = covered ^ 1, 1
                    covered >>= 1
        if used + kept > len(arcs):
            return point, used
        for slot in range(kept):
            arcs[used, 0], arcs[used, 1] = nodes[point], nodes[found[slot]]
            used += 1 if squares[slot] <= bound else 0
    return end, used
