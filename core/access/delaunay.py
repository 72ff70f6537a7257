"""A Delaunay triangulation as arrays.

GEOS has one, but it makes a geometry of each triangle, which takes over a gigabyte for the million
points of a city, and it does not say which triangles are neighbours.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import inline, kernel
from ..runner import Runner, spans
from ..uncompiled import by_element

#: Coordinates are whole numbers below this, so that 64 bits hold their products exactly.
SIDE = 2**28
POINTS_AT_ONCE = 50_000


class Triangles(NamedTuple):
    """Triangle ``t`` has the half-edges ``3t``, ``3t + 1`` and ``3t + 2``, anticlockwise."""

    #: For each half-edge, the vertex that it leaves.
    tails: Array
    #: For each half-edge, the one that runs the other way; -1 on the outer square.
    twins: Array


def triangulate(points: Array, runner: Runner) -> Triangles:
    """Of distinct (n, 2) whole points from 0 below ``SIDE``, and the corners of a square round
    them, which are the vertices n to n + 3. It is fastest if the points are in ``z_order``.
    """
    count = len(points)
    square = np.array([(-1, -1), (2, -1), (2, 2), (-1, 2)], COUNT) * SIDE
    x, y = np.concatenate([points, square]).T.copy()
    triangles = Triangles(*np.full((2, 6 * count + 6), -1, INDEX))
    triangles.tails[:6] = count + np.array([0, 1, 2, 0, 2, 3], INDEX)
    triangles.twins[[2, 3]] = 3, 2
    # Rounds of growing size, each in the given order (Amenta, Choi and Rote 2003).
    rounds = np.random.RandomState(0).geometric(0.75, count).astype(np.int8)
    order = np.argsort(-rounds, kind="stable").astype(INDEX)
    stack = np.empty(count + 8, INDEX)
    for first, end in spans(count, POINTS_AT_ONCE):
        runner.call(_insert, x, y, order[first:end], 6 * first + 6, triangles, stack)
        runner.check(end / count)
    return triangles


def following(half_edges: Array, steps: int | Array = 1) -> Array:
    """The half-edges that come so many steps later in their triangles."""
    return half_edges - half_edges % 3 + (half_edges + steps) % 3


@by_element
@kernel
def _insert(x: Array, y: Array, points: Array, used: int, mesh: Triangles, stack: Array) -> None:
    """Split each point's triangle in three, and flip edges (Lawson 1977). O(1) a point, expected.

    Between points, no triangle is flat or clockwise, and none has a vertex clearly inside its
    circle. ``used`` half-edges exist. The stack holds half-edges that face the new point.
    """
    tails, twins = mesh
    for point in points:
        base = _triangle_at(x, y, mesh, point, used - 3)
        a, b, c = tails[base], tails[base + 1], tails[base + 2]
        ab, bc, ca = twins[base], twins[base + 1], twins[base + 2]
        _set(mesh, base, a, b, point, ab)
        _set(mesh, used, b, c, point, bc)
        _set(mesh, used + 3, c, a, point, ca)
        _pair(twins, base + 1, used + 2)
        _pair(twins, used + 1, used + 5)
        _pair(twins, used + 4, base + 2)
        stack[0], stack[1], stack[2] = base, used, used + 3
        used += 6
        size = 3
        while size > 0:
            size -= 1
            near = stack[size]
            twin = twins[near]
            if twin < 0:
                continue
            far = twin - twin % 3
            after, before = far + (twin + 1) % 3, far + (twin + 2) % 3
            a, b, opposite = tails[near], tails[near + 1], tails[before]
            if _turn(x, y, a, b, point) > 0 and not _in_circle(x, y, a, b, point, opposite):
                continue
            first, second, onward = twins[after], twins[before], twins[near + 1]
            _set(mesh, near, a, opposite, point, first)
            _set(mesh, far, opposite, b, point, second)
            _pair(twins, far + 1, onward)
            _pair(twins, near + 1, far + 2)
            stack[size], stack[size + 1] = near, far
            size += 2


@inline
def _triangle_at(x: Array, y: Array, mesh: Triangles, point: int, base: int) -> int:
    """Walk from one triangle to the point's, always over an edge that has the point beyond it.

    Which edge is tried first changes at random, so that the walk cannot go round in circles.
    """
    tried, dice = 0, 1
    while tried < 3:
        edge = (dice + tried) % 3
        if _turn(x, y, mesh.tails[base + edge], mesh.tails[base + (edge + 1) % 3], point) < 0:
            base = mesh.twins[base + edge] // 3 * 3
            tried, dice = 0, dice * 75 % 65537
        else:
            tried += 1
    return base


@inline
def _set(mesh: Triangles, base: int, a: int, b: int, c: int, twin_of_first: int) -> None:
    mesh.tails[base], mesh.tails[base + 1], mesh.tails[base + 2] = a, b, c
    _pair(mesh.twins, base, twin_of_first)


@inline
def _pair(twins: Array, one: int, other: int) -> None:
    twins[one] = other
    if other >= 0:
        twins[other] = one


@inline
def _turn(x: Array, y: Array, a: int, b: int, c: int) -> int:
    """Positive if the three run anticlockwise, and 0 if they lie on a line. Exact."""
    return (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])


@inline
def _in_circle(x: Array, y: Array, a: int, b: int, c: int, d: int) -> bool:
    """Whether ``d`` is inside the circle of an anticlockwise triangle by more than rounding."""
    first = _squared(x, y, a, d) * _turn(x, y, d, b, c)
    second = _squared(x, y, b, d) * _turn(x, y, d, c, a)
    third = _squared(x, y, c, d) * _turn(x, y, d, a, b)
    return first + second + third > 1e-14 * (abs(first) + abs(second) + abs(third))


@inline
def _squared(x: Array, y: Array, a: int, b: int) -> float:
    return float((x[a] - x[b]) * (x[a] - x[b]) + (y[a] - y[b]) * (y[a] - y[b]))
