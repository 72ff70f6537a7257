"""The largest circle inside each of many polygons.

shapely's ``maximum_inscribed_circle`` needs shapely 2.1, which many a QGIS lacks, and its
``polylabel`` is plain Python. Neither can be cancelled, and both bound a cell only by its diagonal,
which is slow on oblong blocks (see ``_inscribe``).
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import COUNT, REAL, Array, groups_of
from ..compiled import kernel
from ..network.ground import Ground
from ..runner import PerThread, Runner, spans

#: A radius is too small by no more than this share of itself, or this share of the polygon's span.
PRECISION = 1e-4
SPAN_PRECISION = 1e-6
#: The room for waiting cells, and the part of it that is kept for going depth first.
CELLS = 2**16
RESERVE = 256


def widths(ground: Ground, xy: Array, offsets: Array, owners: Array, runner: Runner) -> Array:
    """Diameters in metres, for polygons as ``polygon_rings`` gives them.

    Shells and inner rings must turn opposite ways. Each polygon is measured by the scale at its
    middle.
    """
    shared = *runner.call(_in_metres, ground, xy, offsets, owners), PerThread(np.empty, (CELLS, 4))
    count = len(shared[2])
    chunks = spans(count, max(16, count // 256))
    return 2 * np.concatenate(list(runner.local().map(_radii, shared, chunks)))


def _in_metres(
    ground: Ground, xy: Array, offsets: Array, owners: Array
) -> tuple[Array, Array, Array]:
    """The polygons' ragged segments, their offsets, and the polygons' boxes."""
    starts = np.append(offsets[:-1][np.diff(owners, prepend=-1) > 0], len(xy))
    low, high = np.minimum.reduceat(xy, starts[:-1]), np.maximum.reduceat(xy, starts[:-1])
    middles, polygon = (low + high) / 2, groups_of(starts)
    scales = ground.local_scale(middles)[polygon]
    local = _lengthwise(np.einsum("ijk,ik->ij", scales, xy - middles[polygon]), starts, polygon)
    first = np.delete(np.arange(len(xy), dtype=COUNT), offsets[1:] - 1)
    # A segment is its start, its step, and the exact y of its end for the test of being inside.
    segments = np.column_stack([local[first], local[first + 1] - local[first], local[first + 1, 1]])
    boxes = np.column_stack([f.reduceat(local, starts[:-1]) for f in (np.minimum, np.maximum)])
    return segments, np.searchsorted(first, starts), boxes


def _lengthwise(xy: Array, starts: Array, polygon: Array) -> Array:
    """Each polygon turned so that its main axis is x, which gives a sliver a box as thin."""
    points = xy[:, 0] + 1j * xy[:, 1]
    points -= (np.add.reduceat(points, starts[:-1]) / np.diff(starts))[polygon]
    angles = -0.5 * np.angle(np.add.reduceat(points**2, starts[:-1]))
    # numpy's own cosine differs in its last bit between processors, and the search would follow.
    cosine, sine = (np.fromiter(map(f, angles), REAL)[polygon] for f in (math.cos, math.sin))
    x, y = points.real, points.imag
    return np.column_stack([x * cosine - y * sine, x * sine + y * cosine])


def _radii(
    shared: tuple[Array, Array, Array, PerThread[Array]], span: tuple[int, int], stop: Array
) -> Array:
    segments, offsets, boxes, cells = shared
    radii = np.zeros(span[1] - span[0])
    _inscribe(segments, offsets[span[0] :], boxes[span[0] :], cells.get(), radii, stop)
    return radii


@kernel
def _squared(x: float, y: float, from_x: float, from_y: float, by_x: float, by_y: float) -> float:
    """The squared distance from a point to a segment."""
    x, y = x - from_x, y - from_y
    share = min(1.0, max(0.0, (x * by_x + y * by_y) / (by_x * by_x + by_y * by_y + 1e-300)))
    return (x - share * by_x) ** 2 + (y - share * by_y) ** 2


@kernel
def _inscribe(
    segments: Array, offsets: Array, boxes: Array, cells: Array, radii: Array, stop: Array
) -> None:
    """Branch and bound on cells, as in Agafonkin's polylabel; a cell costs O(segments).

    No centre in a cell beats its middle by more than half its diagonal. That bound alone would
    cut the whole midline of an oblong block into the finest cells, so there is a second: the mean
    distance to the nearest wall and the nearest facing one is convex, and thus peaks at a corner.
    Cells keep the shape of the polygon's box until they are thin beside the best circle.
    """
    for polygon in range(len(radii)):
        span = max(boxes[polygon, 2] - boxes[polygon, 0], boxes[polygon, 3] - boxes[polygon, 1])
        cells[0, 0] = (boxes[polygon, 0] + boxes[polygon, 2]) / 2
        cells[0, 1] = (boxes[polygon, 1] + boxes[polygon, 3]) / 2
        cells[0, 2] = (boxes[polygon, 2] - boxes[polygon, 0]) / 2
        cells[0, 3] = (boxes[polygon, 3] - boxes[polygon, 1]) / 2
        head, waiting, best = 0, 1, 0.0
        while waiting and not stop[0]:
            waiting -= 1
            cell = head if waiting < CELLS - RESERVE else (head + waiting) % CELLS
            head = (head + (waiting < CELLS - RESERVE)) % CELLS
            x, y, half_x, half_y = cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, 3]
            least, wall, inside = math.inf, 0, False
            for row in range(offsets[polygon], offsets[polygon + 1]):
                from_x, from_y = segments[row, 0], segments[row, 1]
                by_x, by_y = segments[row, 2], segments[row, 3]
                if (from_y > y) != (segments[row, 4] > y):
                    inside ^= x < from_x + (y - from_y) / by_y * by_x
                squared = _squared(x, y, from_x, from_y, by_x, by_y)
                if squared < least:
                    least, wall = squared, row
            radius = math.sqrt(least) if inside else -math.sqrt(least)
            best = max(best, radius)
            enough = best + max(best * PRECISION, span * SPAN_PRECISION)
            if not radius + math.sqrt(half_x**2 + half_y**2) > enough:
                continue
            least, facing = math.inf, wall
            for row in range(offsets[polygon], offsets[polygon + 1]):
                from_x, from_y = segments[row, 0], segments[row, 1]
                by_x, by_y = segments[row, 2], segments[row, 3]
                if by_x * segments[wall, 2] + by_y * segments[wall, 3] < 0:
                    squared = _squared(x, y, from_x, from_y, by_x, by_y)
                    if squared < least:
                        least, facing = squared, row
            # The children's middles lie this far from the cell's; 0 on an axis that is not halved.
            shift_x = half_x / 2 if 2 * half_x > min(half_y, best) else 0.0
            shift_y = half_y / 2 if 2 * half_y > min(half_x, best) else 0.0
            bound, children = 0.0, 0
            for corner in range(4):
                east, north = corner % 2 * 2 - 1, corner // 2 * 2 - 1
                at_x, at_y = x + half_x * east, y + half_y * north
                mean = 0.0
                for row in (wall, facing):
                    from_x, from_y = segments[row, 0], segments[row, 1]
                    by_x, by_y = segments[row, 2], segments[row, 3]
                    mean += math.sqrt(_squared(at_x, at_y, from_x, from_y, by_x, by_y)) / 2
                bound = max(bound, mean)
                if (shift_x > 0 or east < 0) and (shift_y > 0 or north < 0):
                    cell = (head + waiting + children) % CELLS
                    cells[cell, 0], cells[cell, 1] = x + shift_x * east, y + shift_y * north
                    cells[cell, 2], cells[cell, 3] = half_x - shift_x, half_y - shift_y
                    children += 1
            if bound > enough:
                waiting += children
        radii[polygon] = best
