"""The links that are on offer, and the network as it grows by those that are taken."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from ..arrays import INDEX, Array
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.stars import BOTH
from ..runner import Runner, spans
from .cuts import Cut
from .site import Site

ASSESSED_AT_ONCE = 20_000


class Candidates:
    """Links between nodes of ``network``. Rows are only ever closed or appended.

    The first nodes of ``network`` are those of the layer; any others are places where a link may
    join a line, and weigh nothing. The edges of the links that are built follow the layer's.
    """

    #: Whether the user named each link. Then none needs a detour, or a saving, to be ranked.
    proposed = False

    def __init__(self, net: LineNetwork, cut: Cut, site: Site | None) -> None:
        self.net = net
        self.site = site or Site(net.ground)
        self.network = cut.network
        #: (k, 2) nodes.
        self.ends = np.empty((0, 2), INDEX)
        #: Metres, and as in ``Assessment``.
        self.lengths, self.costs, self.slopes = np.empty((3, 0))
        self.open = np.empty(0, bool)
        #: Why a row was closed by ``assess``, as in ``Assessment``.
        self.faults = np.empty(0, np.uint8)
        #: A part for each edge that was there before any link.
        self.shapes = cut.shapes
        self._built_shapes: list[Array] = []

    @property
    def xy(self) -> Array:
        """The coordinates of the nodes."""
        return cast(Array, self.network.coords)

    def paths(self, rows: Array) -> Lines:
        """The shape of each row, from its first end to its second."""
        raise NotImplementedError

    def build(self, row: int, runner: Runner) -> None:
        """Add a link to the network, and close the rows that it rules out."""
        shape = self.paths(np.full(1, row, INDEX)).xy
        self._add_edges(self.ends[row : row + 1], self.lengths[row : row + 1], [shape])
        self.open[row] = False

    def assess(self, runner: Runner) -> None:
        """Hold the rows that are open, and new since the last call, against the site."""
        known = len(self.faults)
        self.faults = np.append(self.faults, np.zeros(len(self.ends) - known, np.uint8))
        if self.site.is_open:
            return
        new = known + np.flatnonzero(self.open[known:])
        for first, end in spans(len(new), ASSESSED_AT_ONCE):
            rows = new[first:end]
            found = self.site.assess(self.paths(rows), self.lengths[rows], runner)
            self.faults[rows], self.costs[rows], self.slopes[rows] = found
            self.open[rows] = found.faults == 0
            runner.check(end / len(new))

    def shape_along(self, start: int, edges: Array) -> Array:
        """The vertices of the way from a node along edges of the network."""
        own, runs, node = self.shapes, [self.xy[start : start + 1]], start
        for edge in edges.tolist():
            if edge < len(own.features):
                xy = own.xy[own.offsets[edge] : own.offsets[edge + 1]]
            else:
                xy = self._built_shapes[edge - len(own.features)]
            tail, head = self.network.edges[edge].tolist()
            runs.append(xy[1:] if node == tail else xy[-2::-1])
            node = head if node == tail else tail
        return np.concatenate(runs)

    def _offer(self, ends: Array, lengths: Array) -> None:
        self.ends = np.concatenate([self.ends, ends]).astype(INDEX)
        self.lengths, self.costs = np.append(self.lengths, lengths), np.append(self.costs, lengths)
        self.slopes = np.append(self.slopes, np.full(len(lengths), np.nan))
        self.open = np.append(self.open, np.ones(len(lengths), bool))

    def _add_edges(self, edges: Array, lengths: Array, shapes: list[Array]) -> None:
        """New edges are open both ways."""
        old = self.network
        self.network = replace(
            old,
            edges=np.concatenate([old.edges, edges]).astype(INDEX),
            costs=np.append(old.lengths, lengths),
            ways=np.append(old.passage, np.full(len(edges), BOTH, np.uint8)),
        )
        self._built_shapes += shapes
