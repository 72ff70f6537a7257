"""From the final sketch to lines in the layer's coordinates."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each, offsets_of, ranges, run_starts
from ..network.chains import number_rows
from ..network.ground import Plane
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.stars import reversed_passage
from ..packages import load_shapely
from .paths import EASE, Paths
from .sketch import Cover, Sketch, dots, norms, pair_keys, units
from .survey import Brief

#: In MAX_WIDTH: a new vertex is dropped if the line is no further than this from it without.
SMOOTH = 0.025
#: A turn by more than SHARP, with a leg of up to JOG times MAX_WIDTH, is a jog.
SHARP, JOG = math.radians(35), 0.5
#: Metres by which a vertex slides along its line, to leave one that it must not meet.
SLIDE = 0.01


class Finished(NamedTuple):
    """The lines, and a value of each array for each."""

    lines: Lines
    main: Array
    changed: Array
    strands: Array
    ways: Array
    #: With lines in place of segments.
    cover: Cover


def finished(sketch: Sketch, net: LineNetwork, plane: Plane, brief: Brief) -> Finished:
    edges = Paths.edges(sketch)
    paths = Paths.edges(edges.sketch, _changes(edges, net, brief))
    sketch, line_of = paths.sketch, paths.path_of[paths.starts]
    segments, first = sketch.segments, paths.segment_of(paths.first)
    drawn = Cover(line_of, segments.feature, sketch.lengths).summed()
    # Of features that drew equally much, the first along the line, whatever the layer's order.
    own = np.searchsorted(pair_keys(*drawn[:2]), pair_keys(line_of, segments.feature))
    leading = best_of_each(line_of, -drawn.metres[own].round(2))
    back = segments.against[leading]
    ways = np.bitwise_and.reduceat(segments.ways, first)
    strands = np.bincount(line_of, segments.strands * sketch.lengths) / paths.lengths
    changed = paths.any_along(segments.moved | (segments.strands > 1))
    return Finished(
        _lines(paths, back, net, plane, brief),
        segments.feature[leading],
        changed,
        np.maximum(strands.round(), 1).astype(INDEX),
        np.where(back, reversed_passage(ways), ways),
        sketch.cover._replace(segment=line_of[sketch.cover.segment]).summed(),
    )


def _changes(edges: Paths, net: LineNetwork, brief: Brief) -> Array:
    """Marks the vertices within edges at which the direction or the level changes."""
    segments = edges.sketch.segments
    keys = [segments.ways, brief.storeys[segments.feature]]
    if net.levels is not None:
        keys.append(net.levels[segments.feature])
    marks = np.zeros(len(edges.sketch.xy), bool)
    marks[segments.ends[run_starts(*keys), 0]] = True
    return marks


def _lines(paths: Paths, back: Array, net: LineNetwork, plane: Plane, brief: Brief) -> Lines:
    """A vertex that never moved has the very coordinates that it was read with."""
    vertices = paths.sketch.vertices
    exact = (vertices.origin >= 0) & ~vertices.moved
    sizes = np.diff(paths.offsets)
    stops = ranges(np.where(back, paths.last, paths.first), sizes, 1 - 2 * back.astype(COUNT))
    tolerances = np.where(paths.any_along(paths.sketch.segments.moved), SMOOTH * brief.width, 1e-4)
    stops = stops[_needed(paths, exact, tolerances)[stops]]
    used, offsets = paths.vertices[stops], offsets_of(np.bincount(paths.path_of[stops]))
    z = None if net.shapes.z is None else vertices.z[used]
    lines = Lines(len(paths), vertices.xy[used], z, offsets, np.arange(len(paths), dtype=INDEX))
    placed = _without_jogs(lines, vertices.moved[used] & ~lines.ends, JOG * brief.width)
    xy = net.shapes.xy[vertices.origin[used]]
    new = np.flatnonzero(~exact[used])
    xy[new] = plane.back(placed[new])
    return _apart(replace(lines, xy=xy), used, net)


def _without_jogs(lines: Lines, loose: Array, short: float) -> Array:
    """The vertices, with the loose ones of each short, sharp step slid along their long legs.

    Such a step is left where a second carriageway starts at a right angle.
    """
    steps = np.diff(lines.xy, axis=0, prepend=0, append=0)
    back, ahead = -steps[:-1], steps[1:]
    sharp = lines.ends | (dots(units(back), units(ahead)) > -math.cos(SHARP))
    backwards = norms(back) > norms(ahead)
    longer, least = np.where(backwards[:, None], back, ahead), np.minimum(norms(back), norms(ahead))
    stepped = np.where(backwards, np.roll(sharp, -1), np.roll(sharp, 1))
    jog = loose & sharp & stepped & (least <= short)
    slide = np.minimum(EASE * least, 0.45 * norms(longer)) * jog
    return lines.xy + units(longer) * slide[:, None]


def _apart(lines: Lines, vertices: Array, net: LineNetwork) -> Lines:
    """Lines that meet only where their vertices are one, even if they are read without levels.

    A vertex that shares its coordinates with another slides a little way along its own line. The
    one with the most lines at it stays.
    """
    places = number_rows(*lines.xy.T)
    uses = np.bincount(vertices)[vertices]
    owner = vertices[best_of_each(places, -uses)][places]
    rows = np.flatnonzero(owner != vertices)
    if not len(rows):
        return lines
    _, first, number = np.unique(vertices[rows], return_index=True, return_inverse=True)
    own, xy = rows[first], lines.xy.copy()
    towards = np.where(np.isin(own, lines.offsets[1:] - 1), own - 1, own + 1)
    metres = net.ground.distances(xy[own], xy[towards])
    step = (xy[towards] - xy[own]) * (SLIDE / np.maximum(metres, 2 * SLIDE))[:, None]
    xy[rows] += step[number]
    return replace(lines, xy=xy)


def _needed(paths: Paths, exact: Array, tolerances: Array) -> Array:
    """Marks the stops to keep: ends, exact vertices, and what Douglas-Peucker keeps between."""
    shapely = load_shapely()
    keep = exact[paths.vertices]
    keep[paths.first] = keep[paths.last] = True
    kept = np.flatnonzero(keep)
    wide = np.flatnonzero(np.diff(kept) > 1)
    if len(wide):
        sizes = np.diff(kept)[wide] + 1
        stops = ranges(kept[wide], sizes)
        # The third coordinate carries each stop's number through GEOS.
        points = np.column_stack([paths.xy[stops], stops])
        lines = shapely.linestrings(
            points, indices=np.repeat(np.arange(len(wide), dtype=COUNT), sizes)
        )
        tolerance = tolerances[paths.path_of[kept[wide]]]
        thinned = shapely.get_coordinates(shapely.simplify(lines, tolerance), include_z=True)
        keep[thinned[:, 2].astype(COUNT)] = True
    return keep
