"""Ways that exist but are closed to the mode: a cycleway for a walker, or a one-way street."""

from __future__ import annotations

import numpy as np

from ..arrays import INDEX, Array
from ..network.lines import Lines
from ..network.network import Network
from ..network.settings import Mode
from ..runner import Runner
from .balls import Graph, pair_costs
from .candidates import Candidates
from .goal import TIE
from .paths import lines_left_out, paths_of

#: A way stands in for a link if it is less than so many times as long, and takes more than this
#: share of the link's gain off the way round.
LONGEST, LEAST_GAIN = 3.0, 0.5


class ClosedWays:
    """The candidates' network before any link, with those ways added and all open both ways.

    Lines meet at shared vertices. Fast roads are not added, since nobody would open one. Nor are
    any lines for cars, which cannot take a path.
    """

    def __init__(self, candidates: Candidates) -> None:
        net, self._candidates = candidates.net, candidates
        self._graph = None
        if net.settings.mode not in (Mode.WALK, Mode.CYCLE, Mode.DRIVE):
            return
        usable = net.traits.built & ~net.traits.fast_road & (net.settings.mode != Mode.DRIVE)
        own = paths_of(candidates.shapes.xy, candidates.shapes.offsets)
        lines = Lines.joined([own, lines_left_out(net, usable)])
        # Complex numbers sort by x, then y.
        self._places, nodes = np.unique(lines.xy @ (1, 1j), return_inverse=True)
        starts = lines.segments
        edges = np.column_stack([nodes[starts], nodes[starts + 1]]).astype(INDEX)
        lengths = net.ground.steps(lines.xy)[starts]
        self._graph = Graph.of(Network(len(self._places), edges, costs=lengths))

    def stand_in(self, rows: Array, before: Array, runner: Runner) -> Array:
        """For each row, with its way round of ``before`` metres, whether it doubles such a way."""
        if self._graph is None or not len(rows):
            return np.zeros(len(rows), bool)
        candidates = self._candidates
        ends = candidates.xy[candidates.ends[rows]] @ (1, 1j)
        pairs = np.searchsorted(self._places, ends).astype(INDEX)
        lengths = candidates.lengths[rows]
        enough = LEAST_GAIN * lengths + (1 - LEAST_GAIN) * before
        limits = np.min([LONGEST * lengths, enough, before], axis=0) * TIE
        return pair_costs(self._graph, pairs, limits, runner) < limits
