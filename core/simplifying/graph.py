"""Short searches along the edges of a sketch."""

from __future__ import annotations

import heapq
from collections.abc import Collection, Container
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, offsets_of
from ..packages import load_shapely
from .paths import Paths


class EdgeGraph:
    """An *arc* is ``2 * edge``, or one more for the edge run backwards.

    These searches reach a few dozen nodes each, and edges are struck out between them, so they
    use a dictionary and not the routing kernels, whose arrays span the network.
    """

    def __init__(self, edges: Paths) -> None:
        self.edges = edges
        tails = edges.ends.ravel()
        #: For each arc, the vertex that it leaves.
        self.tails: list[int] = tails.tolist()
        self.lengths: list[float] = edges.lengths.tolist()
        self._arcs = np.argsort(tails, kind="stable")
        self._pointer = offsets_of(np.bincount(tails))

    def ends(self, edge: int) -> list[int]:
        return self.tails[2 * edge : 2 * edge + 2]

    def leaving(self, node: int) -> list[int]:
        return self._arcs[self._pointer[node] : self._pointer[node + 1]].tolist()

    def route(
        self, starts: Collection[int], goals: Container[int], limit: float, shut: Container[int]
    ) -> list[int] | None:
        """The arcs of a shortest way of at most ``limit`` metres that avoids the shut edges."""
        heap = [(0.0, start, -1) for start in sorted(starts)]
        arrival: dict[int, int] = {}
        while heap:
            metres, node, arc = heapq.heappop(heap)
            if node in arrival:
                continue
            arrival[node] = arc
            if node in goals:
                arcs = []
                while node not in starts:
                    arcs.append(arrival[node])
                    node = self.tails[arcs[-1]]
                return arcs[::-1]
            for arc in self.leaving(node):
                further = metres + self.lengths[arc >> 1]
                if further <= limit and arc >> 1 not in shut:
                    heapq.heappush(heap, (further, self.tails[arc ^ 1], arc))
        return None

    @cached_property
    def tree(self) -> Any:
        return load_shapely().STRtree(self.edges.shapes)

    def near(self, marks: Array, metres: float) -> Array:
        """Marks the edges whose bounding boxes come within some metres of a marked edge's."""
        if marks.all():
            return marks
        shapely = load_shapely()
        boxes = shapely.bounds(self.edges.shapes[marks]) + np.multiply((-1, -1, 1, 1), metres)
        return np.bincount(self.tree.query(shapely.box(*boxes.T))[1], minlength=len(marks)) > 0
