"""Mocnik's model: an arc a -> b when b is at most rho times as far as a's nearest node."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, run_starts
from ..errors import InputError
from ..network.ground import Ground
from ..network.network import Network
from ..runner import Runner
from . import checks
from .cells import build_cells, search_cells
from .reach import MAX_STRETCH, ArcSearch, CoincidentPoints, Reach, collect_arcs
from .scatter import points_in_ball
from .space import Space, first_at_each_place
from .tree import build_tree, search_tree

#: Metres by which a geodesic or a chord between two points on the globe may be off.
GROUND_ROUNDING = 2e-8


class Level(NamedTuple):
    """The model on the first ``size`` nodes. A cost is a length times ``weight``, if any."""

    size: int
    rho: float
    weight: float | None


class Hierarchy(NamedTuple):
    network: Network
    #: For each edge, the highest level that makes it; 0 is the base.
    edge_levels: Array
    #: For each node, the highest level that holds it.
    node_levels: Array

    def in_order(self) -> Hierarchy:
        """With the edges sorted by their first node, then by their second."""
        edges, costs = self.network.edges, self.network.costs
        order = np.argsort(edges[:, 0].astype(np.int64) * self.network.node_count + edges[:, 1])
        costs = None if costs is None else costs[order]
        network = replace(self.network, edges=edges[order], costs=costs)
        return Hierarchy(network, self.edge_levels[order], self.node_levels)


def mocnik(
    nodes: int | Sequence[int],
    rho: float | Sequence[float] = 1.6,
    dim: int = 2,
    seed: int | None = None,
    *,
    weights: Sequence[float] | None = None,
    directed: bool = True,
    runner: Runner | None = None,
) -> Network:
    """Mocnik's model on random points in the unit ball of ``dim`` dimensions.

    For a hierarchy, ``nodes`` lists the sizes of the levels from the base up: each level is the
    first nodes of the one below. ``rho`` may then be a list too. With ``weights``, one for each
    level, an arc's cost is its length times the weight of the highest level that makes it.
    """
    dimensions = checks.whole(dim, "The dimension", 1)
    levels = plan_levels(nodes, rho, weights, dimensions)
    runner = runner or Runner()
    points = points_in_ball(levels[0].size, dimensions, checks.entropy(seed), runner.stage(0, 0.1))
    return link_points(Space(points), levels, directed, runner.stage(0.1, 1), in_ball=True).network


def mocnik_from_points(
    coords: Any,
    rho: float | Sequence[float] = 1.6,
    *,
    counts: Sequence[int] | None = None,
    weights: Sequence[float] | None = None,
    directed: bool = True,
    ground: Ground | None = None,
    runner: Runner | None = None,
) -> Network:
    """Mocnik's model on given points: row i of ``coords`` is node i.

    ``counts`` lists the sizes of a hierarchy's levels, beginning with all points; see ``mocnik``.
    ``ground`` says how x and y are measured, by default in the plane. Of several points at one
    place only the first gets arcs.
    """
    points = checks.points(coords)
    levels = plan_levels(len(points) if counts is None else counts, rho, weights, points.shape[1])
    if levels[0].size != len(points):
        raise InputError(f"counts must begin with the number of points, {len(points):,}.")
    space = Space(points, ground or Ground())
    return link_points(space, levels, directed, runner or Runner()).network


def plan_levels(counts: Any, rhos: Any, weights: Any, dimensions: int) -> list[Level]:
    """Check a request, and refuse it if it is too large. One value serves all levels."""
    counts = [counts] if np.ndim(counts) == 0 else list(counts)
    if not counts:
        raise InputError("The list of levels is empty; give a number of nodes for each level.")
    counts = [checks.node_count(count, dimensions) for count in counts]
    for below, above in zip(counts, counts[1:]):
        if above >= below:
            raise InputError(
                f"Each level needs fewer nodes than the one below it, but {above:,} follows "
                f"{below:,}; list the levels from the largest to the smallest."
            )
    rhos = [checks.number(rho, "Rho", 1) for rho in _for_each(rhos, len(counts), "rho")]
    weights = [
        None if weights is None else checks.number(weight, "A level's weight", 0)
        for weight in _for_each(weights, len(counts), "weight")
    ]
    levels = [Level(*values) for values in zip(counts, rhos, weights)]
    expected = sum(level.size * _degree(level, dimensions) for level in levels)
    checks.edge_count(expected, "lower rho, the dimension or the number of nodes")
    return levels


def link_points(
    space: Space, levels: list[Level], directed: bool, runner: Runner, in_ball: bool = False
) -> Hierarchy:
    """The model on given points; ``in_ball`` promises that they fill the unit ball evenly."""
    done = 0.9 * np.cumsum([0] + [level.size for level in levels], dtype=REAL)
    done /= sum(level.size for level in levels)
    by_cells = in_ball and space.coords.shape[1] in (2, 3) and space.ground.ellipsoid is None
    find = _arcs_in_ball if by_cells else _arcs_anywhere
    arcs = [
        find(space, level, runner.stage(start, end))
        for level, start, end in zip(levels, done.tolist(), done[1:].tolist())
    ]
    if len(levels) == 1 and directed:
        edges, edge_levels = arcs[0], np.zeros(len(arcs[0]), INDEX)
    else:
        edges, edge_levels = runner.call(_merged, arcs, levels, directed)
    costs = None
    if levels[0].weight is not None:
        costs = space.lengths(edges, runner.stage(0.9, 1))
        costs *= np.array([level.weight for level in levels], REAL)[edge_levels]
    runner.check(1)
    network = Network(len(space.coords), edges, space.coords, bool(directed), costs)
    node_levels = np.zeros(network.node_count, INDEX)
    for level in levels[1:]:
        node_levels[: level.size] += 1
    return Hierarchy(network, edge_levels, node_levels)


def link_ranked(
    space: Space, ranks: Array, levels: list[Level], directed: bool, runner: Runner
) -> Hierarchy:
    """The model where a level is the nodes of the highest ranks, wherever they stand in order."""
    if len(levels) == 1:
        return link_points(space, levels, directed, runner)
    order = np.argsort(-ranks, kind="stable").astype(INDEX)
    made = link_points(Space(space.coords[order], space.ground), levels, directed, runner)
    edges = order[made.network.edges]
    edges = edges if directed else np.sort(edges, axis=1)
    node_levels = np.empty_like(made.node_levels)
    node_levels[order] = made.node_levels
    network = replace(made.network, edges=edges, coords=space.coords)
    return Hierarchy(network, made.edge_levels, node_levels)


def _for_each(values: Any, count: int, what: str) -> list[Any]:
    values = [values] if np.ndim(values) == 0 else list(values)
    if len(values) not in (1, count):
        raise InputError(
            f"The number of levels is {count}, but {len(values)} values of {what} were given; "
            "give one for each level, from the base up."
        )
    return values * (count // len(values))


def _degree(level: Level, dimensions: int) -> float:
    """The mean out-degree of evenly spread nodes."""
    return math.exp(min(dimensions * math.log(level.rho), math.log(level.size - 1)))


def _arcs_in_ball(space: Space, level: Level, runner: Runner) -> Array:
    cells = build_cells(space.coords[: level.size], level.rho, runner.stage(0, 0.2))
    degree = _degree(level, space.coords.shape[1])
    search = ArcSearch(search_cells, cells, level.size, Reach(level.rho), degree)
    return collect_arcs(search, runner.stage(0.2, 1))


def _arcs_anywhere(space: Space, level: Level, runner: Runner) -> Array:
    points = runner.call(lambda: space.straight)[: level.size]
    try:
        arcs = _arcs_by_tree(points, space, level, runner)
    except CoincidentPoints:
        nodes = runner.call(first_at_each_place, points).astype(INDEX)
        if len(nodes) < 2:
            raise InputError("All points are at one place; give at least two places.") from None
        try:
            arcs = nodes[_arcs_by_tree(points[nodes], space, level, runner)]
        except CoincidentPoints:
            raise InputError("Some points are too close to be measured; merge them.") from None
    return arcs if space.ground.ellipsoid is None else _along_ground(arcs, space, level, runner)


def _arcs_by_tree(points: Array, space: Space, level: Level, runner: Runner) -> Array:
    """The arcs in a flat space; on an ellipsoid, these and a few more."""
    if space.ground.ellipsoid is None:
        # Scaling by a power of two is exact, and keeps squares from overflow and underflow.
        _, exponent = math.frexp(max(points.max(), -points.min()))
        points, reach = np.ldexp(points, 200 - exponent), Reach(level.rho)
    else:
        # A geodesic over a chord c is shorter than c (1 + (c / 2r)^2), if r is the least radius
        # of curvature.
        major, minor = space.ground.ellipsoid
        bend = (major / minor**2 / 2) ** 2
        points, reach = points.copy(), Reach(level.rho, bend, 3 * (1 + level.rho) * GROUND_ROUNDING)
    tree = build_tree(points, runner.stage(0, 0.4))
    search = ArcSearch(search_tree, tree, len(points), reach, _degree(level, space.coords.shape[1]))
    return collect_arcs(search, runner.stage(0.4, 0.9))


def _along_ground(candidates: Array, space: Space, level: Level, runner: Runner) -> Array:
    """The candidates that are arcs by their geodesics. A node's nearest is always among them."""
    lengths = space.lengths(candidates, runner.stage(0.9, 1))
    starts = run_starts(candidates[:, 0])
    reach = level.rho * np.minimum.reduceat(lengths, np.flatnonzero(starts))
    reach += np.minimum((1 + level.rho) * GROUND_ROUNDING, MAX_STRETCH * reach)
    return candidates[lengths <= reach[np.cumsum(starts, dtype=COUNT) - 1]]


def _merged(arcs: list[Array], levels: list[Level], directed: bool) -> tuple[Array, Array]:
    """Each arc, or each pair, once, and its highest level."""
    edges = np.concatenate(arcs)
    edge_levels = np.repeat(np.arange(len(arcs), dtype=INDEX), [len(part) for part in arcs])
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    if directed:
        rows = np.flatnonzero(high < levels[1].size)  # Only these can occur twice.
    else:
        edges, rows = np.column_stack([low, high]), np.arange(len(edges), dtype=COUNT)
    keys = edges[rows, 0].astype(np.int64) * levels[0].size + edges[rows, 1]
    order = np.argsort(keys, kind="stable")
    keep = np.ones(len(edges), bool)
    keep[rows[order]] = np.roll(run_starts(keys[order]), -1)
    return edges[keep], edge_levels[keep]
