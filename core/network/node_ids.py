"""Node ids beside coordinates: which end of a line has which id, and ids that lie apart."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array, best_of_each, run_starts
from .ground import Ground
from .lines import Lines

#: A line is turned only if its ends then lie this many times nearer to where its ids are.
CLEARLY = 4


def feature_ends(lines: Lines) -> tuple[Array, Array]:
    """The features that have a line, and (k, 2, 2) the first and last point of each."""
    first = run_starts(lines.features)
    vertices = lines.offsets[:-1][first], lines.offsets[1:][np.roll(first, -1)] - 1
    return lines.features[first], lines.xy[np.column_stack(vertices)]


def drawn_backward(lines: Lines, end_keys: Array) -> Array:
    """For each feature, whether it is drawn from its second id to its first.

    An id lies at one of the two ends of its first line: at the one that its other lines come
    nearer to. A dead end does not tell, and its line is judged by its other id.
    """
    features, ends = feature_ends(lines)
    keys = end_keys[features]
    firsts = np.zeros(keys.max() + 1, COUNT)
    firsts[keys.ravel()[::-1]] = np.arange(keys.size, dtype=COUNT)[::-1]
    claimed, opposite = ends.reshape(-1, 2)[firsts], ends.reshape(-1, 2)[firsts ^ 1]

    def misfit(points: Array) -> Array:
        nearest = np.minimum(*(_apart(points[keys], ends[:, [end]]) for end in (0, 1)))
        return np.bincount(keys.ravel(), nearest.ravel())

    own, other = misfit(claimed), misfit(opposite)
    where = np.where((other < own)[:, None], opposite, claimed)
    telling = (2 * np.abs(own - other) > np.minimum(own + other, _apart(claimed, opposite)))[keys]
    # Parallel lines that meet nothing else follow the first of them.
    telling[~telling.any(axis=1)] = True
    kept, turned = (
        (_apart(where[keys], way) * telling).sum(axis=1) for way in (ends, ends[:, ::-1])
    )
    backward = np.zeros(lines.feature_count, bool)
    backward[features] = (CLEARLY * turned < kept) & (keys[:, 0] != keys[:, 1])
    return backward


def scattered_ids(
    lines: Lines, end_keys: Array, ground: Ground, radius: float
) -> tuple[Array, Array, Array, Array, Array]:
    """The ids that have a line's end over ``radius`` metres from their first.

    Returns their codes, the furthest such end of each, its feature, the feature of the first end,
    and the metres between.
    """
    features, ends = feature_ends(lines)
    keys, points, owners = end_keys[features].ravel(), ends.reshape(-1, 2), np.repeat(features, 2)
    firsts = np.zeros(keys.max() + 1, COUNT)
    firsts[keys[::-1]] = np.arange(len(keys), dtype=COUNT)[::-1]
    moved = np.flatnonzero((points != points[firsts[keys]]).any(axis=1))
    metres = ground.distances(points[moved], points[firsts[keys[moved]]])
    furthest = best_of_each(keys[moved], -metres)
    furthest = furthest[metres[furthest] > radius]
    end = moved[furthest]
    return keys[end], points[end], owners[end], owners[firsts[keys[end]]], metres[furthest]


def _apart(first: Array, second: Array) -> Array:
    return np.linalg.norm(first - second, axis=-1)
