"""Levels: which of the lines that share a point meet there, and which lines are on the ground."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, best_of_each, run_starts
from ..ids import codes_of, key_of
from ..numbers import number_of
from .chains import number_rows
from .lines import Lines
from .traits import Traits


class Levels(NamedTuple):
    #: For each feature, a code that is equal for equal levels. A ramp has a code of its own.
    codes: Array
    #: (features, 2) levels of the two ends as numbers; NaN for a level that is a word.
    heights: Array
    #: (features, 2) codes of the two ends, where TO_LEVEL_FIELD gave them.
    end_codes: Array | None = None
    #: False for the levels of tags: in OpenStreetMap, lines that share a vertex always meet.
    keep_apart: bool = True

    @classmethod
    def of_fields(cls, starts: list[Any], ends: list[Any] | None) -> Levels:
        """An empty value is level 0."""
        codes, names = codes_of((key_of(one) or "0").lower() for one in starts + (ends or starts))
        pairs = codes.reshape(2, -1).T
        numbers = np.array([number_of(name, ".") for name in names], REAL)
        if ends is None:
            return cls(pairs[:, 0], numbers[pairs])
        low, high = np.sort(pairs, axis=1).T
        return cls(np.where(low == high, low, (1 + low) * len(names) + high), numbers[pairs], pairs)

    @classmethod
    def of_tags(cls, heights: Array) -> Levels:
        codes = np.unique(heights, return_inverse=True)[1].astype(COUNT)
        return cls(codes, np.column_stack([heights, heights]), keep_apart=False)

    def applied(self, traits: Traits, counted: Array) -> Traits:
        """The traits with the ground at the commonest level of the ``counted`` features."""
        if (counted & traits.at_ground).any():  # However many tunnels there are.
            counted = counted & traits.at_ground
        _, first, sizes = np.unique(self.codes[counted], return_index=True, return_counts=True)
        examples = np.flatnonzero(counted)[first]
        from_zero = np.nan_to_num(np.abs(self.heights[examples]).sum(axis=1), nan=np.inf)
        is_ramp = np.diff(self.heights[examples]).ravel() != 0
        is_ramp &= self.end_codes is not None
        usual = examples[np.lexsort((from_zero, -sizes, is_ramp))[0]]
        on_it = self.codes == self.codes[usual]
        at_ground = traits.at_ground & on_it
        if not self.keep_apart:
            return traits._replace(at_ground=at_ground)
        below = ~on_it & (self.heights.min(axis=1) < self.heights[usual, 0])
        return traits._replace(
            at_ground=at_ground,
            bridge=traits.bridge | (~on_it & ~below),
            tunnel=traits.tunnel | below,
        )

    def of_vertices(self, lines: Lines) -> Array:
        features = lines.features[lines.parts]
        codes = self.codes[features]
        if self.end_codes is not None:
            first = run_starts(features)
            last = np.roll(first, -1)
            codes[first] = self.end_codes[features[first], 0]
            codes[last] = self.end_codes[features[last], 1]
        return codes


def levels_passing(lines: Lines, points: Array, codes: Array, joinable: Array) -> Array:
    """Whether each vertex is on a level with two or more edge ends at its point, as is another.

    ``points`` and ``codes`` give each vertex its position and its level. Only the ``joinable``
    vertices count.
    """
    starts = lines.segments
    own, beside = np.append(starts, starts + 1), np.append(starts + 1, starts)
    own, beside = own[joinable[own]], beside[joinable[own]]
    storeys = number_rows(points.astype(COUNT), codes)
    # A line that is drawn twice gives one edge end.
    distinct = np.unique(storeys[own].astype(COUNT) << 32 | points[beside])
    through = np.bincount(distinct >> 32, minlength=len(points)) >= 2
    point_of = np.zeros(len(points), INDEX)
    point_of[storeys] = points
    crowded = np.bincount(point_of[through], minlength=len(points)) >= 2
    return through[storeys] & crowded[points] & joinable


def passing_codes(lines: Lines, points: Array, levels: Levels, joinable: Array) -> Array:
    """For each vertex, the level that it keeps to where levels pass one another; elsewhere -1.

    A line that ends there alone on a third level joins the nearest of them.
    """
    features = lines.features[lines.parts]
    codes, heights = levels.codes[features], levels.heights[features, 0]
    passing = levels_passing(lines, points, codes, joinable)
    kept = np.where(passing, codes, -1)
    through = np.flatnonzero(passing)
    through = through[np.argsort(points[through], kind="stable")]
    bounds = points[through]
    for vertex in np.flatnonzero(np.isin(points, points[through]) & joinable & ~passing):
        others = through[slice(*bounds.searchsorted([points[vertex], points[vertex] + 1]))]
        climb = np.nan_to_num(np.abs(heights[others] - heights[vertex]))
        kept[vertex] = codes[others[np.lexsort((np.abs(heights[others]), climb))[0]]]
    return kept


def with_floors_apart(lines: Lines, places: Array, codes: Array) -> tuple[Lines, Array, Array]:
    """Give a middle vertex to each segment that repeats one of another level.

    Two segments between the same places would become one edge. Returns the lines, their places,
    and the places that were added.
    """
    starts = lines.segments
    ends = np.sort([places[starts], places[starts + 1]], axis=0).astype(COUNT)
    segments, level = number_rows(*ends), codes[lines.features[lines.parts[starts]]]
    above = level != level[best_of_each(segments, level)][segments]
    if not above.any():
        return lines, places, np.empty(0, INDEX)
    starts = starts[above]
    added = places.max() + 1 + number_rows(segments[above].astype(COUNT), level[above])
    middles = (lines.xy[starts] + lines.xy[starts + 1]) / 2
    return lines.inserting(starts, middles), np.insert(places, starts + 1, added), added
