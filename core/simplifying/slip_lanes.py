"""Slip lanes, lay-bys and crossovers are folded onto the streets that they run beside."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import COUNT, REAL, Array, ranges
from ..packages import load_shapely
from ..runner import Runner
from .graph import EdgeGraph
from .paths import Paths
from .sketch import Folds, Sketch, dots
from .survey import Blocks, Brief, is_protected

#: In MAX_WIDTH: how much longer the way round may be.
DETOUR = 1.25
#: In MAX_WIDTH: an island up to this wide is no block, whatever its shape.
ISLAND = 0.55
#: A wider island is one only if the lane leaves and joins the streets at less than this angle.
MERGING = math.radians(40)


def without_slip_lanes(
    graph: EdgeGraph, among: Array, blocks: Blocks, brief: Brief, runner: Runner
) -> Sketch | None:
    """Drops each edge for which another way between its ends runs close by, the least first."""
    edges = graph.edges
    shut: set[int] = set()
    needed: set[int] = set()
    routes = {}
    for edge in _least_first(edges, np.flatnonzero(among), brief).tolist():
        start, goal = graph.ends(edge)
        if edge in needed or start == goal:
            continue
        runner.check()
        shut.add(edge)
        arcs = graph.route([start], [goal], graph.lengths[edge] + DETOUR * brief.width, shut)
        if arcs and _is_beside(edge, arcs, edges, blocks, brief) and _level(edge, arcs, graph):
            routes[edge] = arcs
            needed.update(arc >> 1 for arc in arcs)
        else:
            shut.remove(edge)
    if not routes:
        return None
    folds = [_folds(edges, edge, arcs) for edge, arcs in routes.items()]
    return edges.sketch.folding(Folds(*map(np.concatenate, zip(*folds))))


def _least_first(edges: Paths, rows: Array, brief: Brief) -> Array:
    """Paths before streets, and then by the length of the edges' strokes, so that a street that
    runs on outlasts a lane that ends."""
    sketch = edges.sketch
    strokes = Paths.strokes(edges, brief.kinds)
    own = edges.segment_of(edges.first[rows])
    lengths = strokes.lengths[edges.paths_in(strokes)[own]]
    major = brief.kinds[sketch.segments.feature[own]] > 0
    return rows[np.lexsort((-edges.lengths[rows].round(3), lengths.round(3), major))]


def _level(edge: int, arcs: list[int], graph: EdgeGraph) -> bool:
    """Whether the other way meets none of the edges that this one crosses."""
    nodes = {graph.tails[arc] for arc in arcs[1:]}
    own = {arc >> 1 for arc in arcs}
    others = (other for other in graph.crossed(edge) if other not in own)
    return not any(nodes.intersection(graph.ends(other)) for other in others)


def _stops(edges: Paths, arcs: list[int]) -> tuple[Array, Array]:
    """The stop that starts each segment along the arcs, and whether it is run backwards."""
    numbers = np.array(arcs, COUNT)
    first, last, back = edges.first[numbers >> 1], edges.last[numbers >> 1], numbers & 1
    stops = ranges(np.where(back, last - 1, first), last - first, 1 - 2 * back)
    return stops, np.repeat(back, last - first)


def _is_beside(edge: int, arcs: list[int], edges: Paths, blocks: Blocks, brief: Brief) -> bool:
    """Whether all that lies between an edge and the other way is a traffic island."""
    shapely = load_shapely()
    stops, back = _stops(edges, arcs)
    own = edges.xy[edges.first[edge] : edges.last[edge] + 1]
    ring = np.concatenate([edges.xy[stops + back], own[::-1]])
    if len(ring) < 4:
        return True
    leaves = dots(edges.headings[edge, 0], edges.headings[arcs[0] >> 1, arcs[0] & 1])
    joins = dots(edges.headings[edge, 1], edges.headings[arcs[-1] >> 1, ~arcs[-1] & 1])
    widest = brief.width * (1 if min(leaves, joins) > math.cos(MERGING) else ISLAND)
    if edges.lengths[edge] > 5 * brief.width:
        widest = brief.width * ISLAND
    island = shapely.polygons(ring)
    if 2 * island.area > widest * island.length:
        return False
    island = island if island.is_valid else shapely.make_valid(island)
    if not shapely.buffer(island, -widest / 2, quad_segs=2).is_empty:
        return False
    islands = np.array([island], object)
    return not (blocks.held_by(islands) | is_protected(islands, brief))[0]


def _folds(edges: Paths, edge: int, arcs: list[int]) -> Folds:
    """Lays each segment of an edge on those that are as far along the other way."""
    stops, back = _stops(edges, arcs)
    own = edges.stations[edges.first[edge] : edges.last[edge] + 1]
    own = (own - own[0]) / (own[-1] - own[0])
    other = np.cumsum(edges.stations[stops + 1] - edges.stations[stops], dtype=REAL)
    other /= other[-1]
    breaks = np.union1d(own[1:], other)
    lane = edges.segment_of(edges.first[edge]) + np.searchsorted(own[1:], breaks)
    along = np.searchsorted(other, breaks)
    return Folds(lane, edges.segment_of(stops[along]), back[along] > 0)
