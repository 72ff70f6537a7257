"""A sketch's segments strung into paths: edges between junctions, or strokes through them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each, groups_of, offsets_of, ranges
from ..network.chains import trace_chains
from ..network.lines import Lines
from ..network.network import Network
from ..network.stars import reversed_passage
from .sketch import Sketch, Vertices, dots, matches, norms, pair_keys, units

#: Metres between the stations of one path and the next.
APART = 1e4
#: A cut within this many metres of a vertex is made at the vertex.
SNAP = 0.05
#: A stroke goes on through a junction, and through a plain vertex, if it turns by less.
JUNCTION_TURN, VERTEX_TURN = math.radians(40), math.radians(65)
#: The heading of an edge at its end is taken over this many metres.
HEADING_SPAN = 12.0
#: A line whose end is moved sideways is back on its course within this many times the distance.
EASE = 2.5


@dataclass(frozen=True, eq=False)
class Paths:
    """Paths that hold each segment once.

    A *stop* is a place in the ragged ``vertices``, and a *station* is metres along all the paths
    laid end to end. The sketch's segments follow the paths: stop ``s`` of path ``p`` starts
    segment ``s - p``.
    """

    sketch: Sketch
    vertices: Array
    offsets: Array
    stations: Array

    @classmethod
    def edges(cls, sketch: Sketch, also: Array | None = None) -> Paths:
        """From junction to junction, and ending at the vertices that ``also`` marks."""
        is_node = sketch.degrees != 2
        return cls._traced(sketch, sketch.ends, is_node if also is None else is_node | also)

    @classmethod
    def strokes(cls, edges: Paths, kinds: Array) -> Paths:
        """Paths of good continuation (Thomson and Richardson 1999).

        At a junction a stroke prefers to go on along a feature of the same kind.
        """
        sketch = edges.sketch
        steps = units(sketch.xy[sketch.ends[:, 1]] - sketch.xy[sketch.ends[:, 0]])
        headings = np.stack([steps, -steps], axis=1)
        headings[edges.segment_of(edges.first), 0] = edges.headings[:, 0]
        headings[edges.segment_of(edges.last - 1), 1] = edges.headings[:, 1]
        headings, at = headings.reshape(-1, 2), sketch.ends.ravel()
        one, other = matches(at, at)
        one, other = one[one != other], other[one != other]
        turns = np.arccos(np.clip(-dots(headings[one], headings[other]), -1, 1))
        fits = turns < np.where(sketch.degrees[at[one]] == 2, VERTEX_TURN, JUNCTION_TURN)
        kind = kinds[sketch.segments.feature]
        turns += kind[one // 2] != kind[other // 2]
        one, other, turns = one[fits], other[fits], turns[fits]
        partner = np.arange(len(at), dtype=INDEX)
        while len(one):
            best = best_of_each(one, turns)
            choice = np.full(len(at), -1, COUNT)
            choice[one[best]] = other[best]
            mutual = best[choice[other[best]] == one[best]]
            partner[one[mutual]] = other[mutual]
            free = (partner[one] == one) & (partner[other] == other)
            one, other, turns = one[free], other[free], turns[free]
        halves = np.arange(len(at), dtype=INDEX)
        return cls._traced(sketch, np.minimum(halves, partner).reshape(-1, 2), partner == halves)

    @classmethod
    def _traced(cls, sketch: Sketch, joints: Array, is_end: Array) -> Paths:
        """``joints`` numbers the segments' ends, alike where a path goes on from one to another."""
        graph = Network(len(is_end), joints)
        rings = np.bincount(graph.components, is_end) == 0
        starts = np.unique(graph.components, return_index=True)[1]
        is_end = is_end.copy()
        is_end[starts[rings]] = True
        chained, offsets, position = trace_chains(graph.simple, joints, is_end)
        vertex_of = np.zeros(len(is_end), INDEX)
        vertex_of[joints] = sketch.ends
        stop_of = position[graph.simple.pair_of_row]
        order = np.argsort(stop_of)
        flipped = (chained[stop_of] != joints[:, 0])[order]
        old = sketch.segments.taking(order)
        segments = old._replace(
            ends=np.where(flipped[:, None], old.ends[:, ::-1], old.ends),
            ways=np.where(flipped, reversed_passage(old.ways), old.ways),
            against=old.against ^ flipped,
        )
        number = np.empty(len(order), INDEX)
        number[order] = np.arange(len(order), dtype=INDEX)
        cover = sketch.cover._replace(segment=number[sketch.cover.segment])
        steps = np.zeros(len(chained))
        steps[offsets[1:-1]] = APART
        # Stations must rise even where two vertices have come to lie on one another.
        steps[stop_of + 1] = np.maximum(sketch.lengths, 1e-5)
        stations = np.cumsum(steps, dtype=steps.dtype)
        return cls(Sketch(sketch.vertices, segments, cover), vertex_of[chained], offsets, stations)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def first(self) -> Array:
        return self.offsets[:-1]

    @cached_property
    def last(self) -> Array:
        return self.offsets[1:] - 1

    @cached_property
    def path_of(self) -> Array:
        """For each stop, its path."""
        return groups_of(self.offsets)

    @cached_property
    def starts(self) -> Array:
        """For each segment, the stop at which it starts."""
        return np.delete(np.arange(len(self.vertices), dtype=COUNT), self.last)

    @cached_property
    def xy(self) -> Array:
        return self.sketch.xy[self.vertices]

    @cached_property
    def ends(self) -> Array:
        """For each path, its first and last vertex."""
        return self.vertices[np.column_stack([self.first, self.last])]

    @cached_property
    def lengths(self) -> Array:
        return self.stations[self.last] - self.stations[self.first]

    @cached_property
    def headings(self) -> Array:
        """(paths, 2, 2): the unit vectors with which each path leaves its two ends."""
        span = np.minimum(self.lengths, HEADING_SPAN)
        out = self.at(self.stations[self.first] + span) - self.xy[self.first]
        back = self.at(self.stations[self.last] - span) - self.xy[self.last]
        return units(np.stack([out, back], axis=1))

    @cached_property
    def shapes(self) -> Array:
        return self.lines.to_shapely()

    @property
    def lines(self) -> Lines:
        return Lines(len(self), self.xy, None, self.offsets, np.arange(len(self), dtype=INDEX))

    def segment_of(self, stops: Array) -> Array:
        return stops - self.path_of[stops]

    def segment_at(self, stations: Array) -> Array:
        return self.segment_of(self.stop_before(stations))

    def paths_in(self, other: Paths) -> Array:
        """For each segment, its path among other paths of the same sketch."""
        own, theirs = (pair_keys(*np.sort(one.sketch.ends, axis=1).T) for one in (self, other))
        paths = np.empty(len(own), INDEX)
        paths[np.argsort(own)] = other.path_of[other.starts[np.argsort(theirs)]]
        return paths

    def stops_of(self, paths: Array) -> tuple[Array, Array]:
        """The stops of some paths, and for each the position of its path among them."""
        sizes = self.offsets[paths + 1] - self.offsets[paths]
        return ranges(self.offsets[paths], sizes), groups_of(offsets_of(sizes))

    def stop_before(self, stations: Array) -> Array:
        """The stop that starts the segment on which each station lies."""
        stops = np.searchsorted(self.stations, stations + SNAP / 100, "right") - 1
        return np.minimum(stops, self.last[self.path_of[stops]] - 1)

    def nearest_stop(self, stations: Array) -> Array:
        stops = self.stop_before(stations)
        return stops + (2 * stations > self.stations[stops] + self.stations[stops + 1])

    def at(self, stations: Array) -> Array:
        stops = self.stop_before(stations)
        low, high = self.stations[stops], self.stations[stops + 1]
        share = ((stations - low) / (high - low))[:, None]
        return self.xy[stops] + share * (self.xy[stops + 1] - self.xy[stops])

    def holding(self, vertex_marks: Array) -> Array:
        """For each path, whether any of its vertices is marked."""
        return np.logical_or.reduceat(vertex_marks[self.vertices], self.first)

    def any_along(self, segment_marks: Array) -> Array:
        """For each path, whether any of its segments is marked."""
        return np.logical_or.reduceat(segment_marks, self.segment_of(self.first))

    def cut(self, stations: Array) -> Paths:
        """The same paths with a vertex at, or within ``SNAP`` of, each of the stations."""
        stations = np.unique(stations)
        stations = stations[np.diff(stations, prepend=-np.inf) > SNAP / 10]
        stations = stations[np.abs(self.stations[self.nearest_stop(stations)] - stations) > SNAP]
        before, sketch, count = self.stop_before(stations), self.sketch, len(stations)
        old = sketch.vertices
        added = Vertices(
            self.at(stations),
            np.interp(stations, self.stations, old.z[self.vertices]),
            np.full(count, -1, COUNT),
            old.moved[self.vertices[before]] | old.moved[self.vertices[before + 1]],
        )
        numbers = np.arange(len(old.xy), len(old.xy) + count, dtype=INDEX)
        vertices = np.insert(self.vertices, before + 1, numbers)
        offsets = self.offsets + np.searchsorted(before, self.offsets)
        whole = np.arange(len(sketch.ends), dtype=COUNT)
        parents = np.sort(np.concatenate([whole, self.segment_of(before)]))
        starts = np.delete(np.arange(len(vertices), dtype=COUNT), offsets[1:] - 1)
        stations = np.insert(self.stations, before + 1, stations)
        ends = np.column_stack([vertices[starts], vertices[starts + 1]])
        parts = np.arange(len(parents), dtype=INDEX)
        sketch = Sketch(
            Vertices(*map(np.concatenate, zip(old, added))),
            sketch.segments.taking(parents)._replace(ends=ends),
            sketch.cover.passed_on(parents, parts, np.diff(stations)[starts]),
        )
        return Paths(sketch, vertices, offsets, stations)


def pulled(sketch: Sketch, which: Array, targets: Array) -> Sketch:
    """With some vertices moved, and the lines that leave them bent to follow without a kink.

    Each such line runs straight from its new end to a place further along its old course.
    """
    held = np.zeros(len(sketch.xy), bool)
    held[which] = True
    placed = sketch.moving(which, targets).xy
    edges = Paths.edges(sketch, held)
    shifts = placed[edges.ends] - sketch.xy[edges.ends]
    ahead = dots(shifts, edges.headings)
    aside = norms(shifts - ahead[..., None] * edges.headings)
    reach = np.where(ahead > 0, 1.5 * ahead, 0) + np.where(aside > SNAP, EASE * aside, 0)
    # A loop keeps its middle third, or else it might shrink to a point.
    loops = edges.ends[:, 0] == edges.ends[:, 1]
    reach = np.where(loops[:, None], np.minimum(reach, edges.lengths[:, None] / 3), reach)
    carried = held[edges.ends].all(axis=1) & (np.diff(edges.offsets) == 2)
    bent = np.flatnonzero(reach.any(axis=1) & ~carried)
    low, high = edges.stations[edges.first[bent]], edges.stations[edges.last[bent]]
    left, right = low + reach[bent, 0], high - reach[bent, 1]
    straight = (left + 1 >= right) & ~loops[bent]
    left, right = np.where(straight, high, left), np.where(straight, high, right)
    edges = edges.cut(np.concatenate([left, right]))
    placed = np.concatenate([placed, edges.sketch.xy[len(placed) :]])
    first = edges.nearest_stop(np.concatenate([low, right]))
    last = edges.nearest_stop(np.concatenate([left, high]))
    sizes = np.maximum(last - first - 1, 0)
    stops, first, last = ranges(first + 1, sizes), np.repeat(first, sizes), np.repeat(last, sizes)
    stations, start, end = edges.stations, edges.vertices[first], edges.vertices[last]
    share = (stations[stops] - stations[first]) / (stations[last] - stations[first])
    eased = placed[start] + share[:, None] * (placed[end] - placed[start])
    return edges.sketch.moving(which, targets).moving(edges.vertices[stops], eased)
