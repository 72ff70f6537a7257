"""Gaps: the areas that a network's lines enclose and that no line cuts through."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each, groups_of, offsets_of, ranges
from ..holes.outlines import polygon_areas, polygon_rings
from ..network.chains import number_rows
from ..network.line_network import LineNetwork
from ..packages import load_shapely
from ..runner import Runner, spans
from .detours import worst_detours
from .faces import faces_and_coasts
from .open_ground import report_open_ground
from .widths import widths

NO_GAP = np.iinfo(INDEX).max
#: A crossing is off its lines by no more than this share of the largest coordinate.
ROUNDING = 1e-13
#: A face no wider than this many metres comes from rounding where lines overlap.
SLIVER = 1e-6
BATCH = 50_000
#: A higher detour adds nothing to a gap's barrier.
MAX_DETOUR = 10


class Filter(NamedTuple):
    """Square metres and metres."""

    min_area: float = 0.0
    max_area: float = math.inf
    min_width: float = 0.0
    max_width: float = math.inf


@dataclass(frozen=True)
class Gaps:
    """The gaps, largest first, with measures in metres."""

    polygons: Array
    #: The nodes on its rim, which includes the shores of its islands.
    node_counts: Array
    areas: Array
    perimeters: Array
    widths: Array
    detours: Array
    island_counts: Array
    #: For each feature and each edge, the largest gap that it borders; masked for none.
    of_features: Array
    of_edges: Array

    @property
    def barriers(self) -> Array:
        """The extra metres of a trip across each gap, if it had the gap's detour.

        A sliver has the highest detours, from two nodes that lie almost in one place. So a detour
        counts only up to ``MAX_DETOUR``, and up to that of going half way round the rim.
        """
        limit = np.minimum(self.perimeters / (2 * self.widths), MAX_DETOUR)
        return self.widths * np.maximum(np.minimum(self.detours, limit) - 1, 0)


def measure_gaps(lines: LineNetwork, wanted: Filter, runner: Runner) -> Gaps:
    """Lines that cross bound a gap whether or not they meet; dead ends play no part."""
    shapely, ground = load_shapely(), lines.ground
    polygons, coasts = faces_and_coasts(lines.shapes, runner.stage(0, 0.3))
    polygons = runner.call(shapely.normalize, polygons)
    areas = runner.call(polygon_areas, ground, polygons)
    order = np.argsort(-areas, kind="stable")
    if len(order) and areas[order[0]] > SLIVER:
        report_open_ground(
            ground, coasts, polygons[order[:1]], areas[order[0]], runner.stage(0.4, 0.4)
        )
    order = order[_between(areas[order], wanted.min_area, wanted.max_area)]
    polygons, areas, across = polygons[order], areas[order], np.empty(0)
    if len(polygons):
        across = widths(ground, *runner.call(polygon_rings, polygons), runner.stage(0.4, 0.6))
    keep = _between(across, max(wanted.min_width, SLIVER), wanted.max_width, slack=2e-4)
    polygons, areas, across = polygons[keep], areas[keep], across[keep]
    count = len(polygons)
    if not count:
        sizes = lines.feature_count, len(lines.network.edges)
        nowhere = [np.ma.masked_equal(np.full(size, NO_GAP, INDEX), NO_GAP) for size in sizes]
        none = np.empty(0, INDEX)
        return Gaps(polygons, none, areas, areas, areas, areas, none, *nowhere)

    xy, offsets, owners = runner.call(polygon_rings, polygons)
    gap_at = owners[groups_of(offsets)]
    starts = np.delete(np.arange(len(xy), dtype=COUNT), offsets[1:] - 1)
    perimeters = np.bincount(gap_at[starts], runner.call(ground.steps, xy)[starts], count)
    places = runner.call(number_rows, *(np.concatenate([lines.shapes.xy, xy]) + 0.0).T)
    own, rim = np.split(places.astype(COUNT), [len(lines.shapes.xy)])
    beside = _gaps_beside(lines, own, xy, rim, starts, gap_at, runner)
    runner.check(0.7)
    nodes, node_offsets = runner.call(_rim_nodes, own[lines.node_vertices], rim, gap_at, count)
    by_piece = _least_in(beside, lines.pieces.start, lines.pieces.end)
    by_feature = np.full(lines.feature_count, NO_GAP, INDEX)
    np.minimum.at(by_feature, lines.pieces.feature, by_piece)
    return Gaps(
        polygons,
        np.diff(node_offsets).astype(INDEX),
        areas,
        perimeters,
        across,
        worst_detours(lines, nodes, node_offsets, runner.stage(0.7, 1)),
        (np.bincount(owners) - 1).astype(INDEX),
        np.ma.masked_equal(by_feature, NO_GAP),
        np.ma.masked_equal(np.minimum.reduceat(beside, lines.shapes.offsets[:-1]), NO_GAP),
    )


def _between(values: Array, least: float, most: float, slack: float = 1e-9) -> Array:
    """A value that equals a limit, but for the precision of its measure, is within it."""
    return (values >= least * (1 - slack)) & (values <= most * (1 + 1e-9))


def _matches(keys: Array, asked: Array) -> tuple[Array, Array]:
    """All pairs of a position in ``asked``, ascending, and one in ``keys`` with the same value."""
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], asked)
    sizes = np.searchsorted(keys[order], asked, "right") - first
    return np.repeat(np.arange(len(asked), dtype=COUNT), sizes), order[ranges(first, sizes)]


def _rim_nodes(node_places: Array, rim: Array, gap_at: Array, count: int) -> tuple[Array, Array]:
    """Ragged: the distinct nodes on each gap's rim, in the order of the rim."""
    vertices, nodes = _matches(node_places, rim)
    gaps = gap_at[vertices].astype(COUNT)
    first = np.sort(np.unique(gaps * len(node_places) + nodes, return_index=True)[1])
    return nodes[first], offsets_of(np.bincount(gaps[first], minlength=count))


def _gaps_beside(
    lines: LineNetwork,
    own: Array,
    xy: Array,
    rim: Array,
    starts: Array,
    gap_at: Array,
    runner: Runner,
) -> Array:
    """For each vertex of the lines, the first gap along the segment that starts there.

    ``own`` and ``rim`` number the places of the lines' vertices and of the rims' ``xy``.
    """
    shapely, points = load_shapely(), lines.shapes.xy
    segments = lines.shapes.segments

    def keys(places: Array, first: Array) -> Array:
        ends = places[first], places[first + 1]
        return np.minimum(*ends) << 32 | np.maximum(*ends)

    beside = np.full(len(points), NO_GAP, INDEX)
    segment, match = runner.call(_matches, keys(rim, starts), keys(own, segments))
    best = runner.call(best_of_each, segment, match)
    beside[segments[segment[best]]] = gap_at[starts[match[best]]]

    # What is left is a dead end, or was cut at a crossing: then a rim's middle lies on it.
    left = segments[beside[segments] == NO_GAP]
    ends = np.stack([points[left], points[left + 1]], axis=1)
    slack = ROUNDING * np.abs(points).max()
    boxes = np.stack([ends.min(axis=1) - slack, ends.max(axis=1) + slack], axis=1)
    if not len(left):
        return beside
    tree = runner.call(lambda: shapely.STRtree(shapely.linestrings(boxes)))
    starts = starts[runner.call(_parallel, xy[starts + 1] - xy[starts], ends, slack)]
    for begin, end in spans(len(starts), BATCH):
        first = starts[begin:end]
        near, line = tree.query(shapely.points((xy[first] + xy[first + 1]) / 2))
        first, origin, step = first[near], ends[line, 0], ends[line, 1] - ends[line, 0]
        along = np.ones(len(line), bool)
        for offset in (xy[first] - origin, xy[first + 1] - origin):
            aside = np.abs(offset[:, 0] * step[:, 1] - offset[:, 1] * step[:, 0])
            along &= aside < slack * np.hypot(*step.T)
        np.minimum.at(beside, left[line[along]], gap_at[first[along]].astype(INDEX))
        runner.check()
    return beside


def _parallel(steps: Array, ends: Array, slack: float) -> Array:
    """Whether each step could lie within ``slack`` of one of the segments, by its bearing alone."""
    own, theirs = (np.arctan2(*way.T) % np.pi for way in (steps, ends[:, 1] - ends[:, 0]))
    theirs = np.sort(np.concatenate([theirs - np.pi, theirs, theirs + np.pi]))
    leeway = 4 * slack / np.maximum(np.hypot(*steps.T), slack) + ROUNDING
    return np.searchsorted(theirs, own - leeway) < np.searchsorted(theirs, own + leeway)


def _least_in(values: Array, starts: Array, ends: Array) -> Array:
    """The least of ``values[start:end]`` for spans that are not empty."""
    sizes = ends - starts
    return np.minimum.reduceat(values[ranges(starts, sizes)], offsets_of(sizes)[:-1])
