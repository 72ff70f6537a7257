"""The bounded faces of a drawing, by walking round them.

shapely's ``polygonize`` gives the same polygons, but holds Python's lock for as long as it runs,
so that a large layer could not be cancelled.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each, groups_of, ranges, run_starts
from ..compiled import kernel
from ..network.chains import number_rows
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner, spans
from .tangles import tangled

#: Two bearings that differ by fewer radians are compared in exact arithmetic.
ROUNDING = 1e-14
BATCH = 10_000
#: In a smaller drawing, all lines are cut in less time than it takes to compile a kernel.
MANY_VERTICES = 20_000


def faces(lines: Lines, runner: Runner) -> Array:
    """A valid polygon for each area that the lines enclose, cut wherever they cross or touch."""
    return faces_and_coasts(lines, runner)[0]


def faces_and_coasts(lines: Lines, runner: Runner) -> tuple[Array, Array]:
    """The faces, and the rings that part them from the open ground outside.

    An arc is an edge run along with its face on the left: 2e as edge e is drawn, 2e + 1 back.
    """
    shapely = load_shapely()
    edges = _cut_at_crossings(lines, runner.stage(0, 0.7))
    tails = np.column_stack([edges.offsets[:-1], edges.offsets[1:] - 1]).ravel()
    steps = np.tile(np.array([1, -1], COUNT), len(edges.features))
    nodes = runner.call(number_rows, *edges.xy[tails].T)
    following = runner.call(_following, nodes, edges.xy[tails], edges.xy[tails + steps])
    arcs, walks, stack, place = np.zeros((4, len(nodes)), INDEX)
    offsets = np.zeros(len(nodes) + 1, INDEX)
    count = runner.call(_walk, nodes, following, stack, place, arcs, offsets, walks)
    if not count:
        return np.empty(0, object), np.empty(0, object)
    rings = np.empty(count, object)
    for start, end in spans(count, BATCH):
        own = arcs[offsets[start] : offsets[end]]
        sizes = np.abs(tails[own ^ 1] - tails[own])
        ring = np.repeat(groups_of(offsets[start : end + 1]), sizes)
        points = edges.xy[ranges(tails[own], sizes, steps[own])]
        rings[start:end] = shapely.linearrings(points, indices=ring)
        runner.check(0.7 + 0.2 * end / count)
    return runner.call(_assemble, rings, walks[:count])


def _cut_at_crossings(lines: Lines, runner: Runner) -> Lines:
    """Lines that meet only at their ends, with nothing drawn twice."""
    if len(lines.xy) < MANY_VERTICES:
        return _union(lines, runner)
    # Adding 0 makes -0 and 0 one place.
    lines = runner.call(replace(lines, xy=lines.xy + 0.0, z=None).without_repeats).without_points()
    if not len(lines.xy):
        return lines
    marked = tangled(lines, runner.stage(0, 0.3))
    if not marked.any():
        return lines
    tangles = lines.without_parts(~marked)
    cut = _union(tangles, runner.stage(0.3, 1))
    # Where its arithmetic fails, GEOS snaps vertices, which can part them from the other lines.
    places = runner.call(number_rows, *(np.concatenate([cut.xy, tangles.xy]) + 0.0).T)
    if places[len(cut.xy) :].max() > places[: len(cut.xy)].max(initial=-1):
        return _union(lines, runner.stage(1, 1))
    return Lines.joined([lines.without_parts(marked), replace(cut, xy=cut.xy + 0.0)])


def _union(lines: Lines, runner: Runner) -> Lines:
    shapely = load_shapely()

    @np.errstate(all="ignore")  # GEOS divides by zero on lines that nearly overlap, and recovers.
    def union() -> Any:
        return shapely.union_all(shapely.linestrings(lines.xy, indices=lines.parts))

    drawing = runner.call(union)
    count, batches = shapely.get_num_geometries(drawing), []
    for start, end in spans(max(1, count), BATCH):
        batches.append(
            Lines.from_shapely(shapely.get_geometry(drawing, np.arange(start, end, dtype=COUNT)))
        )
        runner.check(0.8 + 0.2 * end / max(1, count))
    return runner.call(lambda: Lines.joined(batches).without_repeats().without_points())


def _following(nodes: Array, starts: Array, towards: Array) -> Array:
    """For each arc, the next one round its face: the sharpest left turn at its end."""
    step = towards - starts
    bearings = np.arctan2(step[:, 1], step[:, 0])
    order = np.lexsort((bearings, nodes))
    first = run_starts(nodes[order])

    def turn(arc: int, other: int) -> int:
        x, y = map(Fraction, starts[arc])
        (a, b), (c, d) = (map(Fraction, towards[one]) for one in (arc, other))
        return 1 if (a - x) * (d - y) < (b - y) * (c - x) else -1

    apart = first | (np.diff(bearings[order], prepend=0) > ROUNDING)
    bundles = np.append(np.flatnonzero(apart), len(order))
    for bundle in np.flatnonzero(np.diff(bundles) > 1):
        span = slice(bundles[bundle], bundles[bundle + 1])
        order[span] = sorted(order[span], key=cmp_to_key(turn))
    before = np.arange(len(order), dtype=COUNT) - 1
    before[first] = np.flatnonzero(np.roll(first, -1))
    following = np.empty(len(order), INDEX)
    following[order ^ 1] = order[before]
    return following


@kernel
def _walk(
    nodes: Array,
    following: Array,
    stack: Array,
    place: Array,
    arcs: Array,
    offsets: Array,
    walks: Array,
) -> int:
    """Follow each boundary once round, and cut off a ring whenever it is back at a node. Linear.

    ``place`` is 1 + where a node is on the ``stack`` of arcs, which thus never passes a node
    twice. A ring that only runs out and back is a dead end or a causeway, and is dropped. The
    others go ragged into ``arcs``, each with its boundary in ``walks``. Returns their number.
    """
    count = used = 0
    for first in range(len(nodes)):
        arc, top = first, 0
        while following[arc] >= 0:
            stack[top] = arc
            top += 1
            place[nodes[arc]] = top
            bottom = place[nodes[arc ^ 1]] - 1
            if bottom >= 0:
                for step in range(bottom, top):
                    place[nodes[stack[step]]] = 0
                    arcs[used + step - bottom] = stack[step]
                if stack[bottom] != arc ^ 1:
                    used += top - bottom
                    walks[count], offsets[count + 1] = first, used
                    count += 1
                top = bottom
            ahead = following[arc]
            following[arc] = -1
            arc = ahead
    return count


def _assemble(rings: Array, walks: Array) -> tuple[Array, Array]:
    """A boundary with an anticlockwise ring is a face's own; any other is an island's shore."""
    shapely = load_shapely()
    outer = shapely.is_ccw(rings)
    filled = shapely.polygons(rings[outer])
    areas = shapely.area(filled)
    # Rounding can turn a sliver's ring, and so give a boundary a second one that is anticlockwise.
    largest = best_of_each(walks[outer], -areas)
    face_of = np.full(walks.max() + 1, -1, dtype=COUNT)
    face_of[walks[outer][largest]] = largest
    owners = face_of[walks]
    owners[outer] = np.arange(len(filled), dtype=COUNT)
    shores = np.flatnonzero(owners < 0)
    points = shapely.get_point(rings[shores], 0)
    around, shore = shapely.STRtree(points).query(filled, predicate="contains")
    nearest = best_of_each(shore, areas[around])
    owners[shores[shore[nearest]]] = around[nearest]
    order = np.lexsort((~outer, owners))
    order = order[owners[order] >= 0]
    return shapely.polygons(rings[order], indices=owners[order]), rings[owners < 0]
