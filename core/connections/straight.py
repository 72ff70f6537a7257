"""Straight links between two nodes."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, Array, run_starts
from ..compiled import kernel
from ..errors import LimitError
from ..network.crossings import ROUNDING
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner, spans
from ..uncompiled import by_element
from .barriers import Barriers, straight_paths
from .candidates import TIE, Candidates, check_max_length

MAX_CANDIDATES = 10_000_000
#: About as many pairs of nodes are looked at in one chunk.
PAIRS_PER_CHUNK = 50_000


class StraightLinks(Candidates):
    """Every straight line of up to ``max_length`` metres between two nodes that is free to build.

    Without ``may_cross`` a link meets the network, and the links built before it, only at its two
    ends. With it, only the copy of a straight edge is left out: a line drawn twice is one edge.
    """

    def __init__(
        self,
        net: LineNetwork,
        max_length: float = 300.0,
        may_cross: bool = False,
        barriers: Barriers | None = None,
        *,
        runner: Runner | None = None,
    ) -> None:
        check_max_length(max_length)
        self._xy = net.shapes.xy[net.node_vertices]
        self._may_cross = may_cross
        self._slack = 4 * ROUNDING * float(np.abs(net.shapes.xy).max())
        runner = (runner or Runner()).local()
        survey = runner.call(self._survey, net, max_length)
        found, count = [], 0
        for ends in runner.map(_pairs_in_sight, survey, _chunks(survey), ahead=4):
            lengths = net.ground.distances(self._xy[ends[:, 0]], self._xy[ends[:, 1]])
            keep = (lengths > 0) & (lengths <= max_length / TIE)
            if barriers is not None:
                keep[keep] = ~runner.call(barriers.block, straight_paths(self._xy[ends[keep]]))
            found.append((ends[keep], lengths[keep]))
            count += int(keep.sum())
            if count > MAX_CANDIDATES:
                raise LimitError(
                    f"There are more than {MAX_CANDIDATES:,} candidates; lower MAX_LENGTH."
                )
        super().__init__(net, net.network, *map(np.concatenate, zip(*found)))
        if may_cross:
            self.open = ~runner.call(self._copies_of_edges, net)

    def build(self, row: int, runner: Runner) -> Array:
        self._add_edges(self.ends[row : row + 1], self.lengths[row : row + 1])
        self.open[row] = False
        shape = self._xy[self.ends[row]]
        if not self._may_cross:
            link = straight_paths(shape[None])
            # One group, of all candidates, against one line.
            groups = np.array([[0, len(self.ends), 0, 1]], np.int64)
            lines = (np.zeros(1, np.int64), _boxes(link), link.offsets, link.xy, self._slack)
            runner.call(
                _close_crossing, self._xy, self.ends, groups, *lines, self.open, np.zeros(1, "u1")
            )
        return shape

    def _survey(self, net: LineNetwork, max_length: float) -> _Survey:
        shapely = load_shapely()
        flat = net.ground.plane(self._xy).forward(self._xy)
        reach = max_length * (1 + 1e-6)
        if net.ground.ellipsoid is not None:
            # The azimuthal equidistant plane stretches by at most angle / sin(angle).
            angle = (np.hypot(*flat.T).max() + max_length) / (0.99 * min(net.ground.ellipsoid))
            reach *= angle / math.sin(angle) if angle < 3 else 1e9
        boxes = _boxes(net.shapes)
        diagonals = boxes.reshape(-1, 2, 2) + np.array([[-self._slack], [self._slack]])
        edges = None if self._may_cross else shapely.STRtree(shapely.linestrings(diagonals))
        nodes = shapely.STRtree(shapely.points(flat))
        return _Survey(self._xy, flat, reach, nodes, edges, boxes, net.shapes, self._slack)

    def _copies_of_edges(self, net: LineNetwork) -> Array:
        edges = net.network.edges
        spans_of_edges = net.ground.distances(self._xy[edges[:, 0]], self._xy[edges[:, 1]])
        straight = np.sort(edges[net.network.lengths <= spans_of_edges / TIE], axis=1)
        key = np.array([len(self._xy), 1], np.int64)
        return np.isin(self.ends @ key, straight @ key)


class _Survey(NamedTuple):
    #: The nodes in the layer's coordinates, and on a plane in metres.
    xy: Array
    flat: Array
    #: On that plane, no link is longer.
    reach: float
    nodes: Any
    #: A tree of the edges' boxes; None if links may cross them.
    edges: Any
    boxes: Array
    shapes: Lines
    slack: float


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
    """The pairs within reach, and with no line between them, whose lower node is in the span."""
    here = survey.flat[span[0] : span[1]]
    first, second = _in_boxes(survey.nodes, here - survey.reach, here + survey.reach)
    first += span[0]
    first, second = first[first < second], second[first < second]
    near = np.hypot(*(survey.flat[first] - survey.flat[second]).T) <= survey.reach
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
    cuts = np.searchsorted(group, np.arange(len(starts) + 1))
    groups = np.column_stack([starts, np.append(starts[1:], len(ends)), cuts[:-1], cuts[1:]])
    free = np.ones(len(ends), bool)
    shapes = (survey.boxes, survey.shapes.offsets, survey.shapes.xy, survey.slack)
    _close_crossing(survey.xy, ends, groups, np.ascontiguousarray(lines), *shapes, free, stop)
    return ends[free]


@by_element
@kernel
def _close_crossing(
    nodes: Array,
    ends: Array,
    groups: Array,
    lines: Array,
    boxes: Array,
    offsets: Array,
    xy: Array,
    slack: float,
    free: Array,
    stop: Array,
) -> None:
    """Clear ``free`` for each link that a line crosses, touches or runs along between its ends.

    A row of ``groups`` is a span of ``ends`` and the span of ``lines`` that may be in their way.
    A line that blocks a link moves to the front (Sleator and Tarjan 1985): the few lines round a
    node block most of its links, so only a free link costs a look at all of them.
    """
    for group in range(len(groups)):
        front = groups[group, 2]
        for link in range(groups[group, 0], groups[group, 1]):
            if stop[0]:
                return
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
                last_side = last_ahead = 0.0
                for vertex in range(offsets[line], offsets[line + 1]):
                    side = east * (xy[vertex, 1] - y) - north * (xy[vertex, 0] - x)
                    ahead = east * (xy[vertex, 0] - x) + north * (xy[vertex, 1] - y)
                    # From ``low`` to ``high`` along the link, the segment up to here lies on it.
                    low = high = -1.0
                    if abs(side) <= slack:
                        side, low, high = 0.0, ahead, ahead
                        if last_side == 0 and vertex > offsets[line]:
                            low, high = min(ahead, last_ahead), max(ahead, last_ahead)
                    elif side * last_side < 0:
                        low = high = ahead + (last_ahead - ahead) * side / (side - last_side)
                    if high > slack and low < length - slack:
                        free[link] = False
                        break
                    last_side, last_ahead = side, ahead
                if not free[link]:
                    for later in range(place, front, -1):
                        lines[later] = lines[later - 1]
                    lines[front] = line
                    break
