"""Slip lanes, lay-bys and crossovers are folded onto the streets that they run beside."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import COUNT, REAL, Array, ranges
from ..packages import load_shapely
from ..runner import Runner
from .graph import EdgeGraph
from .overpasses import Overpasses
from .paths import HEADING_SPAN, Paths
from .sketch import Folds, Sketch, dots
from .survey import Blocks, Brief, is_protected

#: In MAX_WIDTH: how much longer the other way may be.
DETOUR = 1.5
#: In MAX_WIDTH: an island up to this wide is no block, whatever its shape.
ISLAND = 0.55
#: A wider island is one if the lane leaves and joins the streets at less than this angle.
MERGING = math.radians(40)


def without_slip_lanes(
    graph: EdgeGraph, among: Array, blocks: Blocks, brief: Brief, runner: Runner
) -> Sketch | None:
    """Drops each of the marked edges for which another way between its ends runs close by."""
    edges, overpasses = graph.edges, Overpasses(graph.edges.sketch)
    shut: set[int] = set()
    needed: set[int] = set()
    folds = []
    for edge in _least_first(edges, np.flatnonzero(among), brief).tolist():
        start, goal = graph.ends(edge)
        if edge in needed or start == goal:
            continue
        runner.check()
        shut.add(edge)
        arcs = graph.route([start], [goal], graph.lengths[edge] + DETOUR * brief.width, shut)
        if arcs and _is_beside(edge, arcs, graph, blocks, brief):
            fold = _folds(edges, edge, arcs)
            if not overpasses.forbid_fold(fold.segment, edges.sketch.ends[fold.onto].ravel()):
                folds.append(fold)
                needed.update(arc >> 1 for arc in arcs)
                continue
        shut.remove(edge)
    return edges.sketch.folding(Folds(*map(np.concatenate, zip(*folds)))) if folds else None


def _least_first(edges: Paths, rows: Array, brief: Brief) -> Array:
    """Paths before streets, and then by the length of the edges' strokes, so that a street that
    runs on outlasts a lane that ends."""
    strokes = Paths.strokes(edges, brief.kinds)
    own = edges.segment_of(edges.first[rows])
    lengths = strokes.lengths[edges.paths_in(strokes)[own]]
    major = brief.kinds[edges.sketch.segments.feature[own]] > 0
    return rows[np.lexsort((-edges.lengths[rows].round(3), lengths.round(3), major))]


def _stops(edges: Paths, arcs: list[int]) -> tuple[Array, Array]:
    """The first stop of each segment along the arcs, and 1 where it is run backwards."""
    numbers = np.array(arcs, COUNT)
    first, last, back = edges.first[numbers >> 1], edges.last[numbers >> 1], numbers & 1
    stops = ranges(np.where(back, last - 1, first), last - first, 1 - 2 * back)
    return stops, np.repeat(back, last - first)


@np.errstate(all="ignore")  # GEOS divides by zero on lines that overlap, and recovers.
def _is_beside(edge: int, arcs: list[int], graph: EdgeGraph, blocks: Blocks, brief: Brief) -> bool:
    """Whether all that lies between an edge and the other way is a traffic island."""
    shapely, edges = load_shapely(), graph.edges
    stops, back = _stops(edges, arcs)
    own = edges.xy[edges.first[edge] : edges.last[edge] + 1]
    island = shapely.polygons(np.concatenate([edges.xy[stops + back], own[::-1]]))
    if 2 * island.area > brief.width * island.length:
        return False
    headings = edges.headings.reshape(-1, 2)
    lane, street = [2 * edge, 2 * edge + 1], [arcs[0], arcs[-1] ^ 1]
    tapers = dots(headings[lane], headings[street]).min() > math.cos(MERGING)
    widest = brief.width * (1 if tapers or _has_underpass(island, lane, street, graph) else ISLAND)
    island = island if island.is_valid else shapely.make_valid(island)
    if not shapely.buffer(island, -widest / 2, quad_segs=2).is_empty:
        return False
    islands = np.array([island], object)
    return not (blocks.held_by(islands) | is_protected(islands, brief))[0]


def _has_underpass(island: Any, lane: list[int], street: list[int], graph: EdgeGraph) -> bool:
    """Whether a third road leads from an end of the lane into the island, as between two ramps."""
    edges = graph.edges
    arcs = [arc for end in lane for arc in graph.leaving(graph.tails[end])]
    others = np.array([arc for arc in arcs if arc not in lane + street], COUNT)
    tails = edges.sketch.xy[edges.ends.ravel()[others]]
    ahead = tails + HEADING_SPAN * edges.headings.reshape(-1, 2)[others]
    return bool(load_shapely().contains_xy(island, *ahead.T).any())


def _folds(edges: Paths, edge: int, arcs: list[int]) -> Folds:
    """Lays each segment of an edge on those that are as far along the other way."""
    stops, back = _stops(edges, arcs)
    own = edges.stations[edges.first[edge] : edges.last[edge] + 1]
    own = (own[1:] - own[0]) / (own[-1] - own[0])
    other = np.cumsum(edges.stations[stops + 1] - edges.stations[stops], dtype=REAL)
    other /= other[-1]
    breaks = np.union1d(own, other)
    lane = edges.segment_of(edges.first[edge]) + np.searchsorted(own, breaks)
    along = np.searchsorted(other, breaks)
    return Folds(lane, edges.segment_of(stops[along]), back[along] > 0)
