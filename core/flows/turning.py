"""How far one turns along each edge and between edges, as a graph of the turns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, offsets_of, ranges, run_starts
from ..errors import InputError, LimitError
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..routing.labelling import CostStar
from ..routing.search import cost_star
from .edge_costs import EdgeCosts

#: Turning is rounded to this many right angles, so that the equal paths of a grid tie. Each step
#: to another edge adds as much, so of those paths the ones with the fewest edges are taken.
GRAIN = 1e-6
MAX_TURNS = 50_000_000


class Bends(NamedTuple):
    #: (edges, 2, dimensions): the unit vector in which an edge leaves each of its nodes.
    outward: Array
    #: For each edge, the right angles through which it bends on its way.
    inner: Array

    @classmethod
    def of(cls, net: LineNetwork | Network) -> Bends:
        if isinstance(net, Network):
            if net.coords is None:
                raise InputError("ANGULAR needs the places of the nodes; give the network coords.")
            steps = net.coords[net.edges[:, 1]] - net.coords[net.edges[:, 0]]
            count = len(steps)
            return cls._of_steps(steps, np.arange(count, dtype=INDEX), count)
        xy, first = net.shapes.xy, net.shapes.segments
        scales = net.ground.local_scale((xy[first] + xy[first + 1]) / 2)
        steps = np.einsum("ijk,ik->ij", scales, xy[first + 1] - xy[first])
        return cls._of_steps(steps, net.shapes.parts[first], len(net.network.edges))

    @classmethod
    def _of_steps(cls, steps: Array, edges: Array, count: int) -> Bends:
        """From the segments of all edges, in order. An edge of no length has no direction."""
        lengths = np.linalg.norm(steps, axis=1)
        units, edges = steps[lengths > 0] / lengths[lengths > 0, None], edges[lengths > 0]
        is_first = run_starts(edges)
        is_last = np.roll(is_first, -1)
        outward = np.zeros((count, 2, steps.shape[1]), REAL)
        outward[edges[is_first], 0], outward[edges[is_last], 1] = units[is_first], -units[is_last]
        inner = right_angles(units[~is_last], units[~is_first])
        return cls(outward, np.bincount(edges[~is_first], inner, count))


def right_angles(first: Array, second: Array) -> Array:
    """The turn from each unit vector to another, from 0 to 2. Unlike arccos, exact near 0."""
    apart, together = np.linalg.norm(first - second, axis=1), np.linalg.norm(first + second, axis=1)
    return np.arctan2(apart, together) * 4 / np.pi


class Turns(NamedTuple):
    """Steps from the middle of one edge to the middle of the next, against the way of travel.

    With m edges, node 2e + k of this graph is edge e on the way from its end k, and node 2m + e is
    the start of a search from edge e. The two stars have the same arcs, and the arcs are the rows.
    """

    by_cost: CostStar
    by_turning: CostStar
    #: For each row: its node of this graph, and the node of the network that it passes.
    tails: Array
    junctions: Array

    @classmethod
    def of(cls, costs: EdgeCosts, bends: Bends) -> Turns:
        count, starts = len(costs.ends), costs.ends.ravel()
        halves = costs.costs[:, ::-1].ravel() / 2
        ways = np.flatnonzero(np.isfinite(halves))
        leaving = ways[np.argsort(starts[ways], kind="stable")]
        offsets = offsets_of(np.bincount(starts[ways], minlength=costs.node_count))
        junctions = starts[ways ^ 1]
        sizes = np.diff(offsets)[junctions]
        if sizes.sum(dtype=COUNT) > MAX_TURNS:
            raise LimitError(
                f"ANGULAR is limited to {MAX_TURNS:,} turns between edges; use a smaller area."
            )
        before, after = np.repeat(ways, sizes), leaving[ranges(offsets[junctions], sizes)]
        onward = before >> 1 != after >> 1
        before, after = before[onward], after[onward]
        outward = bends.outward.reshape(2 * count, bends.outward.shape[2])
        arriving, departing = -outward[before ^ 1], outward[after]
        directed = arriving.any(axis=1) & departing.any(axis=1)
        turning = right_angles(arriving, departing) * directed
        turning += (bends.inner[before >> 1] + bends.inner[after >> 1]) / 2
        tails = np.concatenate([before, 2 * count + (before >> 1)])
        rows = np.column_stack([tails, np.tile(after, 2)]).astype(INDEX)
        by_cost, by_turning = (
            cost_star(Network(3 * count, rows, None, True, np.tile(steps, 2)))
            for steps in (halves[before] + halves[after], (np.round(turning / GRAIN) + 1) * GRAIN)
        )
        return cls(by_cost, by_turning, tails, np.tile(starts[after], 2))
