"""Straight links between two places on the network."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..compiled import kernel
from ..errors import InputError, LimitError
from ..network.crossings import ROUNDING
from ..network.demand import nodes_of, segments_of
from ..network.joining import NO_PLACES
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner, spans
from ..uncompiled import by_element
from .candidates import Candidates
from .cuts import Cut, spaced_places
from .goal import TIE, check_max_length
from .paths import straight_paths
from .site import Site

MAX_CANDIDATES = 10_000_000
#: About as many pairs of nodes are looked at in one chunk.
PAIRS_PER_CHUNK = 200_000


class StraightLinks(Candidates):
    """Every straight line of up to ``max_length`` metres that is free to build.

    It runs between two nodes or, with ``spacing``, places along the edges, at ground level and
    off fast roads. Without ``may_cross`` a link meets the network, and the links built before it,
    only at its two ends, though it may pass over a tunnel. With it, only the copy of a straight
    edge is left out: a line drawn twice is one edge.
    """

    def __init__(
        self,
        net: LineNetwork,
        max_length: float = 300.0,
        may_cross: bool = False,
        site: Site | None = None,
        spacing: float = 0.0,
        *,
        runner: Runner | None = None,
    ) -> None:
        check_max_length(max_length)
        runner = (runner or Runner()).local()
        cut = Cut.nowhere(net)
        if spacing:
            cut = runner.call(lambda: Cut.at(net, spaced_places(net, spacing)))
        super().__init__(net, cut, site)
        self._may_cross = may_cross
        self._slack = 4 * ROUNDING * float(np.abs(net.shapes.xy).max())
        nodes = runner.call(self._possible_ends, cut)
        if not len(nodes):
            return
        survey = runner.call(self._survey, cut, nodes, max_length)
        found, count = [], 0
        for pairs in runner.map(_pairs_in_sight, survey, _chunks(survey), ahead=4):
            ends = nodes[np.sort(pairs, axis=1)]
            lengths = net.ground.distances(self.xy[ends[:, 0]], self.xy[ends[:, 1]])
            keep = (lengths > 0) & (lengths <= max_length / TIE)
            found.append((ends[keep], lengths[keep]))
            count += np.count_nonzero(keep)
            if count > MAX_CANDIDATES:
                cure = "lower MAX_LENGTH" + ", or raise SPACING" * bool(spacing)
                raise LimitError(f"There are more than {MAX_CANDIDATES:,} candidates; {cure}.")
        self._offer(*map(np.concatenate, zip(*found)))
        if may_cross:
            self.open = ~runner.call(self._copies_of_edges, cut)

    def paths(self, rows: Array) -> Lines:
        return straight_paths(self.xy[self.ends[rows]])

    def build(self, row: int, runner: Runner) -> None:
        super().build(row, runner)
        if not self._may_cross:
            link = straight_paths(self.xy[self.ends[row]][None])
            walls = _Walls(_boxes(link), link.offsets, link.xy, self._slack)
            # One group, of all candidates, against one line.
            groups = _Groups(np.array([[0, len(self.ends), 0, 1]], COUNT), np.zeros(1, COUNT))
            stop = np.zeros(1, np.uint8)
            runner.call(_close_crossing, self.xy, self.ends, groups, walls, self.open, stop)

    def _possible_ends(self, cut: Cut) -> Array:
        net, traits = self.net, self.net.traits

        def reached_by(features: Array) -> Array:
            """A section lies within one piece, but an edge that was not cut may not."""
            if cut.network is net.network:
                return nodes_of(net, features)
            ends = cut.network.edges[segments_of(net, features)[cut.segments]]
            return np.bincount(ends.ravel(), minlength=len(self.xy)) > 0

        possible = reached_by(traits.at_ground) & ~reached_by(traits.fast_road)
        in_area = self.site.holds(self.xy)
        if not in_area.any():
            raise InputError("No node of the network lies in AREA; check its polygons and its CRS.")
        return np.flatnonzero(possible & in_area).astype(INDEX)

    def _survey(self, cut: Cut, nodes: Array, max_length: float) -> _Survey:
        shapely, ground, xy = load_shapely(), self.net.ground, self.xy[nodes]
        flat = ground.plane(xy).forward(xy)
        reach = max_length * (1 + 1e-6)
        if ground.ellipsoid is not None:
            # The azimuthal equidistant plane stretches by at most angle / sin(angle).
            angle = (np.hypot(*flat.T).max() + max_length) / (0.99 * min(ground.ellipsoid))
            reach *= angle / math.sin(angle) if angle < 3 else 1e9
        lines = self._in_the_open(cut)
        walls = _Walls(_boxes(lines), lines.offsets, lines.xy, self._slack)
        diagonals = walls.boxes.reshape(-1, 2, 2) + np.array([[-self._slack], [self._slack]], float)
        tree = None if self._may_cross else shapely.STRtree(shapely.linestrings(diagonals))
        return _Survey(xy, flat, reach, shapely.STRtree(shapely.points(flat)), tree, walls)

    def _in_the_open(self, cut: Cut) -> Lines:
        """The lines of the network without its tunnels."""
        net = self.net
        if not net.traits.tunnel.any():
            return cut.shapes
        if cut.network is net.network:
            cut = Cut.at(net, NO_PLACES)
        return cut.shapes.without_parts(~segments_of(net, ~net.traits.tunnel)[cut.segments])

    def _copies_of_edges(self, cut: Cut) -> Array:
        """For each row, whether both its ends lie on one straight edge."""
        net, edges = self.net, self.net.network.edges
        spans_of_edges = net.ground.distances(self.xy[edges[:, 0]], self.xy[edges[:, 1]])
        straight = net.network.lengths <= spans_of_edges / TIE
        key = np.array([len(self.xy), 1], COUNT)
        copies = np.isin(self.ends @ key, np.sort(edges[straight], axis=1) @ key)
        # A row's higher node is its second, so that is a place if either is.
        edge_of = np.full(len(self.xy), -1, INDEX)
        edge_of[cut.network.edges] = cut.edges[:, None]
        edge_of[: net.network.node_count] = -1
        first, edge = self.ends[:, 0], edge_of[self.ends[:, 1]]
        on_it = (edge_of[first] == edge) | (edges[edge] == first[:, None]).any(axis=1)
        return copies | ((edge >= 0) & straight[edge] & on_it)


class _Walls(NamedTuple):
    """Ragged lines that links must not meet, and their boxes."""

    boxes: Array
    offsets: Array
    xy: Array
    #: A line this near, in the layer's units, touches.
    slack: float


class _Groups(NamedTuple):
    #: Each row is a span of the links, and the span of ``lines`` that may be in their way.
    spans: Array
    lines: Array


class _Survey(NamedTuple):
    #: The nodes in the layer's coordinates, and on a plane in metres.
    xy: Array
    flat: Array
    #: On that plane, no link is longer.
    reach: float
    nodes: Any
    #: A tree of the walls' boxes; None if links may cross them.
    edges: Any
    walls: _Walls


def _boxes(shapes: Lines) -> Array:
    starts = shapes.offsets[:-1]
    return np.hstack([bound.reduceat(shapes.xy, starts) for bound in (np.minimum, np.maximum)])


def _in_boxes(tree: Any, low: Array, high: Array) -> Array:
    """(2, k): a box, ascending, and an item of the tree in it."""
    return tree.query(load_shapely().linestrings(np.stack([low, high], axis=1)))


def _chunks(survey: _Survey) -> list[tuple[int, int]]:
    sample = survey.flat[:: max(1, len(survey.flat) // 16)]
    near = _in_boxes(survey.nodes, sample - survey.reach, sample + survey.reach)
    return spans(len(survey.flat), PAIRS_PER_CHUNK * len(sample) // near.shape[1])


def _pairs_in_sight(survey: _Survey, span: tuple[int, int], stop: Array) -> Array:
    """The pairs within reach, and with no line between them, whose western node is in the span."""
    here = survey.flat[span[0] : span[1]]
    first, second = _in_boxes(survey.nodes, here - (0, survey.reach), here + survey.reach)
    first += span[0]
    east, north = (axis[second] - axis[first] for axis in survey.flat.T)
    near = (east * east + north * north <= survey.reach**2) & ((east > 0) | (first < second))
    ends = np.column_stack([first[near], second[near]]).astype(INDEX)
    if survey.edges is None or not len(ends):
        return ends
    starts = np.flatnonzero(run_starts(ends[:, 0]))
    origins, targets = survey.xy[ends[starts, 0]], survey.xy[ends[:, 1]]
    group, lines = _in_boxes(
        survey.edges,
        np.minimum(np.minimum.reduceat(targets, starts), origins),
        np.maximum(np.maximum.reduceat(targets, starts), origins),
    )
    cuts = np.searchsorted(group, np.arange(len(starts) + 1, dtype=COUNT))
    bounds = np.column_stack([starts, np.append(starts[1:], len(ends)), cuts[:-1], cuts[1:]])
    groups = _Groups(bounds.astype(COUNT), np.ascontiguousarray(lines, COUNT))
    free = np.ones(len(ends), bool)
    _close_crossing(survey.xy, ends, groups, survey.walls, free, stop)
    return ends[free]


@by_element
@kernel
def _close_crossing(
    nodes: Array, ends: Array, grouped: _Groups, walls: _Walls, free: Array, stop: Array
) -> None:
    """Clear ``free`` for each link that a line crosses, touches or runs along between its ends.

    A line that blocks a link moves to the front (Sleator and Tarjan 1985): the few lines round a
    node block most of its links, so only a free link costs a look at all of them.
    """
    (groups, lines), (boxes, offsets, xy, slack) = grouped, walls
    for group in range(len(groups)):
        front = groups[group, 2]
        for link in range(groups[group, 0], groups[group, 1]):
            if stop[0]:
                return
            if not free[link]:
                continue
            x, y = nodes[ends[link, 0], 0], nodes[ends[link, 0], 1]
            far_x, far_y = nodes[ends[link, 1], 0], nodes[ends[link, 1], 1]
            length = math.sqrt((far_x - x) ** 2 + (far_y - y) ** 2)
            if length == 0:
                continue
            east, north = (far_x - x) / length, (far_y - y) / length
            left, right = min(x, far_x) - slack, max(x, far_x) + slack
            bottom, top = min(y, far_y) - slack, max(y, far_y) + slack
            for place in range(front, groups[group, 3]):
                line = lines[place]
                if boxes[line, 0] > right or boxes[line, 2] < left:
                    continue
                if boxes[line, 1] > top or boxes[line, 3] < bottom:
                    continue
                last_aside = last_ahead = 0.0
                for vertex in range(offsets[line], offsets[line + 1]):
                    aside = east * (xy[vertex, 1] - y) - north * (xy[vertex, 0] - x)
                    ahead = east * (xy[vertex, 0] - x) + north * (xy[vertex, 1] - y)
                    # From ``low`` to ``high`` along the link, the segment up to here lies on it.
                    low = high = -1.0
                    if abs(aside) <= slack:
                        aside, low, high = 0.0, ahead, ahead
                        if last_aside == 0 and vertex > offsets[line]:
                            low, high = min(ahead, last_ahead), max(ahead, last_ahead)
                    elif aside * last_aside < 0:
                        low = high = ahead + (last_ahead - ahead) * aside / (aside - last_aside)
                    if high > slack and low < length - slack:
                        free[link] = False
                        break
                    last_aside, last_ahead = aside, ahead
                if not free[link]:
                    for later in range(place, front, -1):
                        lines[later] = lines[later - 1]
                    lines[front] = line
                    break
