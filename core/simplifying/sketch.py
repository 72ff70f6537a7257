"""The network while it is being simplified: vertices in metres, and straight segments.

A sketch changes only by cutting segments, moving vertices, making vertices one, and folding a
segment onto a path between its ends. Every route therefore has an image, in the same direction,
and every feature is carried along to the segments that stand for it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, best_of_each, offsets_of, ranges, run_starts
from ..network.network import Network
from ..network.stars import reversed_passage

#: A vertex is not moved by fewer metres than this.
UNMOVED = 0.005


class Vertices(NamedTuple):
    xy: Array
    z: Array
    #: The vertex of the network's shapes that it was at first, or -1.
    origin: Array
    moved: Array


class Segments(NamedTuple):
    ends: Array
    #: FORWARD and BACKWARD bits.
    ways: Array
    #: How many lines side by side it stands for.
    strands: Array
    #: The feature that drew it, and whether from its second end to its first.
    feature: Array
    against: Array
    moved: Array

    def taking(self, rows: Array) -> Segments:
        return Segments(*(column[rows] for column in self))


class Cover(NamedTuple):
    """Rows that say how many metres of a feature a segment stands for."""

    segment: Array
    feature: Array
    metres: Array

    def passed_on(self, old: Array, new: Array, weights: Array) -> Cover:
        """Each segment in ``old`` shares its rows among its ``new`` ones, by their weights."""
        shares = weights / np.bincount(old, weights)[old]
        rows, heirs = matches(self.segment, old)
        return Cover(new[heirs], self.feature[rows], self.metres[rows] * shares[heirs])

    def summed(self) -> Cover:
        """One row for each segment and feature, in their order."""
        order = np.argsort(pair_keys(self.segment, self.feature), kind="stable")
        first = np.flatnonzero(run_starts(self.segment[order], self.feature[order]))
        metres = np.add.reduceat(self.metres[order], first)
        return Cover(self.segment[order[first]], self.feature[order[first]], metres)


class Folds(NamedTuple):
    """Rows that lay a segment onto another, which may run the other way."""

    segment: Array
    onto: Array
    flipped: Array


@dataclass(frozen=True, eq=False)
class Sketch:
    """No segment is a loop or has the ends of another. A vertex keeps its number, used or not."""

    vertices: Vertices
    segments: Segments
    cover: Cover

    @property
    def xy(self) -> Array:
        return self.vertices.xy

    @property
    def ends(self) -> Array:
        return self.segments.ends

    @cached_property
    def lengths(self) -> Array:
        return norms(self.xy[self.ends[:, 1]] - self.xy[self.ends[:, 0]])

    @cached_property
    def degrees(self) -> Array:
        return np.bincount(self.ends.ravel(), minlength=len(self.xy))

    def moving(self, which: Array, targets: Array) -> Sketch:
        xy, moved = self.xy.copy(), self.vertices.moved.copy()
        far = norms(targets - xy[which]) > UNMOVED
        xy[which[far]], moved[which[far]] = targets[far], True
        segments = self.segments._replace(moved=self.segments.moved | moved[self.ends].any(axis=1))
        return Sketch(self.vertices._replace(xy=xy, moved=moved), segments, self.cover)

    def folding(self, folds: Folds, side_by_side: bool = False) -> Sketch:
        """Without the folded segments; those that they lie on take their ways and features.

        The caller sees to it that each one lies on a path between its ends, once those are joined.
        """
        old = self.segments
        ways, strands = old.ways.copy(), old.strands.copy()
        added = old.ways[folds.segment]
        np.bitwise_or.at(ways, folds.onto, np.where(folds.flipped, reversed_passage(added), added))
        if side_by_side:
            np.add.at(strands, folds.onto, old.strands[folds.segment])
        stays = np.ones(len(ways), bool)
        stays[folds.segment] = False
        kept, number = np.flatnonzero(stays), np.cumsum(stays, dtype=INDEX) - 1
        heirs = np.concatenate([kept, folds.onto])
        cover = self.cover.passed_on(
            np.concatenate([kept, folds.segment]), number[heirs], self.lengths[heirs] + UNMOVED
        )
        segments = old._replace(ways=ways, strands=strands).taking(kept)
        return Sketch(self.vertices, segments, cover.summed())

    def joining(self, into: Array) -> Sketch:
        """With each vertex replaced by the one that ``into`` names, and the result made simple.

        The features of a segment that shrinks to a point go to the segments that meet there. A
        component that would shrink to a point is left as it is.
        """
        ends = into[self.ends]
        alone = np.bincount(ends[ends[:, 0] != ends[:, 1]].ravel(), minlength=len(into)) == 0
        ends = np.where(alone[ends], self.ends, ends)
        points = ends[:, 0] == ends[:, 1]
        lines = np.flatnonzero(~points)
        _, first, twin = np.unique(
            pair_keys(*np.sort(ends[lines], axis=1).T), return_index=True, return_inverse=True
        )
        kept, original = lines[first], lines[first[twin]]
        twins, original = lines[original != lines], original[original != lines]
        rows, halves = matches(ends[points, 0], ends[kept].ravel())
        shrunk = np.flatnonzero(points)[rows]
        segments = self.segments._replace(ends=ends, ways=np.where(points, 0, self.segments.ways))
        folds = Folds(
            np.concatenate([twins, shrunk]),
            np.concatenate([original, kept[halves // 2]]),
            np.concatenate([ends[twins, 0] != ends[original, 0], np.zeros(len(shrunk), bool)]),
        )
        return replace(self, segments=segments).folding(folds)


def norms(steps: Array) -> Array:
    return np.hypot(steps[..., 0], steps[..., 1])


def units(steps: Array) -> Array:
    return steps / np.maximum(norms(steps), 1e-12)[..., None]


def dots(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def crosses(first: Array, second: Array) -> Array:
    """Positive where ``second`` points to the left of ``first``."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def pair_keys(first: Array, second: Array) -> Array:
    return first.astype(COUNT) * 2**32 + second.astype(COUNT)


def matches(keys: Array, others: Array) -> tuple[Array, Array]:
    """All pairs of positions at which two arrays of small whole numbers are equal."""
    counts = np.bincount(others, minlength=int(keys.max(initial=0)) + 1)
    order = np.argsort(others, kind="stable")
    found = order[ranges(offsets_of(counts)[keys], counts[keys])]
    return np.repeat(np.arange(len(keys), dtype=COUNT), counts[keys]), found


def sums(groups: Array, values: Array, count: int) -> Array:
    """The sum of each group's rows."""
    return np.column_stack([np.bincount(groups, one, count) for one in values.T]).astype(REAL)


def leaders(pairs: Array, scores: Array) -> Array:
    """For each vertex, the one with the lowest score among all that the pairs tie it to."""
    groups = Network(len(scores), pairs.astype(INDEX)).components
    return best_of_each(groups, scores)[groups].astype(INDEX)
