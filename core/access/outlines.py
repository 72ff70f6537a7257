"""From labelled parts of the lines to the polygons of the ground that is nearest to them.

Each vertex of the mesh takes the label of its nearest place. An outline crosses every edge between
two labels once, so rings never touch, neighbours share their outline exactly, and a node is always
on the right side.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, ranges, run_starts
from ..compiled import kernel
from ..network.network import Network
from ..packages import load_shapely
from ..uncompiled import by_element
from .delaunay import following
from .mesh import Mesh, foot_on

#: The label of what is not reached; above all others.
NO_LABEL = 2**31 - 1
#: Where an outline crosses an edge is found by halving it so many times.
HALVINGS = 6


class Spans(NamedTuple):
    """Ascending ranges of the keys of places, each with a label. Two share one key at most."""

    low: Array
    high: Array
    label: Array

    def labels_at(self, keys: Array) -> Array:
        span = np.searchsorted(self.low, keys, "right") - 1
        return np.where((span >= 0) & (keys <= self.high[span]), self.label[span], NO_LABEL)


class Outliner:
    """The scratch memory of one thread. Its work grows with the area, not with the mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._labels = np.full(len(mesh.vertices.points), NO_LABEL, INDEX)
        self._numbers = np.empty(len(mesh.vertices.points), INDEX)
        #: The vertices that have a label, in the order of their labels; and those labels.
        self._painted = self._painted_labels = np.empty(0, INDEX)
        self._spans = Spans(*np.empty((3, 0)))

    def paint(self, spans: Spans) -> None:
        """Label the vertices, in place of the last labels. Of two labels the lower one holds."""
        if spans is self._spans:
            return
        mesh, labels = self._mesh, self._labels
        labels[self._painted] = NO_LABEL
        order = np.argsort(spans.label)
        first = np.searchsorted(mesh.vertices.keys, spans.low[order], "left")
        sizes = np.searchsorted(mesh.vertices.keys, spans.high[order], "right") - first
        vertices = mesh.vertices.of_keys[ranges(first, sizes)]
        once = np.sort(np.unique(vertices, return_index=True)[1])
        self._painted = vertices[once]
        self._painted_labels = np.repeat(spans.label[order], sizes)[once]
        labels[self._painted], self._spans = self._painted_labels, spans

    def polygons(self, regions: Sequence[tuple[int, int]]) -> list[Any]:
        """A MultiPolygon of the ground with the labels from each first to each last; or None."""
        mesh, labels = self._mesh, self._labels
        lowest, highest = min(low for low, _ in regions), max(high for _, high in regions)
        vertices = self._painted[
            slice(*np.searchsorted(self._painted_labels, [lowest, highest + 1]))
        ]
        self._numbers[vertices] = np.arange(len(vertices), dtype=INDEX)
        degrees = mesh.star.pointer[vertices + 1] - mesh.star.pointer[vertices]
        arcs = ranges(mesh.star.pointer[vertices], degrees)
        tails, heads = np.repeat(vertices, degrees), mesh.star.heads[arcs]
        own, other = labels[tails], labels[heads]
        border = self._border(np.sort(mesh.star.rows[arcs[own != other]]))
        once = np.flatnonzero(tails < heads)
        edges, own, other = np.column_stack([tails[once], heads[once]]), own[once], other[once]
        found = []
        for low, high in regions:
            inner = edges[(np.minimum(own, other) >= low) & (np.maximum(own, other) <= high)]
            parts = Network(len(vertices), self._numbers[inner]).components
            found.append(self._polygon(border, low, high, parts))
        return found

    def _border(self, half_edges: Array) -> _Border:
        tails = self._mesh.triangles.tails
        labels = self._labels[tails[np.stack([following(half_edges, step) for step in range(3)])]]
        three = (labels[2] != labels[0]) & (labels[2] != labels[1])
        # The edges of each such triangle, ending with the one across from its highest label.
        highest = following(half_edges[three], labels[:, three].argmax(axis=0))
        around = np.stack([following(highest, step) for step in (0, 2, 1)])
        xy, flat = self._crossings(np.concatenate([half_edges, around.ravel()]))
        points = np.full((len(half_edges), 2, 2), np.nan)
        points[:, 0] = xy[: len(half_edges)]
        # The outline of the highest label runs straight on, and the third meets it at right angles.
        first, second, third = flat[len(half_edges) :].reshape(3, -1)
        share = np.clip(foot_on(second - first, third - first)[0], 0.05, 0.95)[:, None]
        first, second, _ = xy[len(half_edges) :].reshape(3, -1, 2)
        points[three, 1] = first + share * (second - first)
        return _Border(half_edges, labels, points)

    def _crossings(self, half_edges: Array) -> tuple[Array, Array]:
        """Where the label changes along each edge, judged by the lines nearest to its two ends.

        Returns points in the network's coordinates, and on the plane.
        """
        mesh, samples, (tails, twins) = self._mesh, self._mesh.samples, self._mesh.triangles
        rising = self._labels[tails[half_edges]] < self._labels[tails[following(half_edges)]]
        edges, same = np.unique(
            np.where(rising, half_edges, twins[half_edges]), return_inverse=True
        )
        start, end = tails[edges], tails[following(edges)]
        near = mesh.vertices.nearest[np.stack([start, end])]
        segments = np.concatenate([near, samples.before[near]])
        steps = samples.points[samples.after[segments]] - samples.points[segments]
        offsets = mesh.vertices.points[start] - samples.points[segments]
        across, label = mesh.vertices.points[end] - mesh.vertices.points[start], self._labels[start]
        each, share = np.arange(len(edges), dtype=COUNT), np.full(len(edges), 0.5)
        for halving in range(HALVINGS):
            shares, distances = foot_on(steps, offsets + share * across)
            best = distances.argmin(axis=0), each
            found = self._spans.labels_at(samples.keys_at(segments[best], shares[best]))
            inside = (found <= label) & (distances[best] <= mesh.reach)
            share += (inside - 0.5) / 2 ** (halving + 1)
        xy, flat = mesh.vertices.xy, mesh.vertices.points[start] + share * across
        return (xy[start] + share[:, None] * (xy[end] - xy[start]))[same], flat[same]

    def _polygon(self, border: _Border, low: int, high: int, parts: Array) -> Any:
        """``parts`` numbers the connected parts of the region: each has one shell, and holes."""
        shapely, (tails, twins) = load_shapely(), self._mesh.triangles
        inside = (border.labels >= low) & (border.labels <= high)
        leaving = np.flatnonzero(inside[0] & ~inside[1])
        if not len(leaving):
            return None
        edges = border.half_edges[leaving]
        onward = twins[np.where(inside[2, leaving], following(edges), following(edges, 2))]
        order, rings = np.empty((2, len(edges)), INDEX)
        _follow_rings(np.searchsorted(edges, onward).astype(INDEX), order, rings)
        points = border.points[leaving[order]].reshape(-1, 2)
        drawn = ~np.isnan(points[:, 0])
        outlines = shapely.linearrings(points[drawn], indices=np.repeat(rings, 2)[drawn])
        part = parts[self._numbers[tails[edges[order[run_starts(rings)]]]]]
        # A shell reaches further west than its holes.
        order = np.lexsort((shapely.bounds(outlines)[:, 0], part))
        numbers = np.cumsum(run_starts(part[order]), dtype=COUNT) - 1
        area = shapely.multipolygons(shapely.polygons(outlines[order], indices=numbers))
        if shapely.is_valid(area):
            return area
        # Rounding can turn over a triangle whose vertices lie almost on one spot.
        mended = shapely.get_parts(shapely.get_parts(shapely.make_valid(area)))
        return shapely.multipolygons(mended[shapely.get_dimensions(mended) == 2])


class _Border(NamedTuple):
    """The half-edges between two labels, ascending."""

    half_edges: Array
    #: (3, k): the labels of its triangle's vertices, from its tail onward.
    labels: Array
    #: (k, 2, 2): where the outline crosses it, and where three labels meet in its triangle, or NaN.
    points: Array


@by_element
@kernel
def _follow_rings(onward: Array, order: Array, rings: Array) -> None:
    """List the cycles of a permutation, which is used up, with the number of each. O(k)."""
    done = ring = 0
    for start in range(len(onward)):
        if onward[start] < 0:
            continue
        item = start
        while onward[item] >= 0:
            order[done], rings[done] = item, ring
            done += 1
            following_item = int(onward[item])
            onward[item] = -1
            item = following_item
        ring += 1
