"""Places for nodes that have none."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, Array
from ..errors import InputError
from ..generators.space import first_at_same_place

#: Under 90, so that the circle is valid even in a format that assumes degrees, as GeoJSON does.
RADIUS = 50.0
#: How far a node moves off another, as a share of the diagonal of all nodes' bounding box.
HAIR = 1e-6
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
MAX_COORDINATE = 1e100


def circle_layout(count: int) -> Array:
    """(count, 2) distinct points round the origin, clockwise from the top."""
    angles = np.arange(count, dtype=COUNT) * (2 * np.pi / max(count, 1))
    return RADIUS * np.column_stack([np.sin(angles), np.cos(angles)])


class Placing(NamedTuple):
    #: Finite, and different in x or y for any two nodes.
    coords: Array
    #: The nodes that had no coordinates.
    invented: Array
    #: The nodes that were moved off another.
    moved: Array


def place_nodes(count: int, coords: Array | None, geographic: bool = False) -> Placing:
    """Give each node a place of its own, so that lines between them draw the same graph.

    Nodes without coordinates go on a circle round the others. Of several nodes at one place, the
    first stays and the rest move a hair's breadth. If all lie at one place, none has coordinates.
    """
    known = np.zeros(count, bool) if coords is None else np.isfinite(coords[:, :2]).all(axis=1)
    if coords is None or not known.any() or _at_one_place(coords):
        return Placing(circle_layout(count), np.ones(count, bool), np.zeros(count, bool))
    if np.abs(coords[known, :2]).max() > MAX_COORDINATE:
        raise InputError(f"A coordinate is beyond {MAX_COORDINATE:g}; mend or scale it.")
    coords = np.where(np.isfinite(coords), coords, 0.0) + 0.0
    xy = coords[:, :2]
    low, high = xy[known].min(axis=0), xy[known].max(axis=0)
    span = float(np.hypot(*(high - low))) or (0.01 if geographic else RADIUS)
    if not known.all():
        ring = circle_layout(count - int(known.sum()))
        xy[~known] = (low + high) / 2 + ring * (0.6 * span / RADIUS)
        if geographic:
            xy[~known] = np.clip(xy[~known], (-179.9, -89.9), (179.9, 89.9))
    return Placing(coords, ~known, _separate(xy, span) & known)


def _at_one_place(coords: Array) -> bool:
    return len(coords) > 1 and bool((coords[:, :2] == coords[0, :2]).all())


def _separate(xy: Array, span: float) -> Array:
    """Move the nodes that lie on an earlier one, in place, and tell which they are."""
    moved = np.zeros(len(xy), bool)
    step = max(span * HAIR, float(np.abs(xy).max()) * 1e-12)
    while len(hidden := np.flatnonzero(first_at_same_place(xy) != np.arange(len(xy), dtype=COUNT))):
        # A sunflower's spiral, folded towards y = 0 so that no node passes a pole.
        turns = np.arange(1, len(hidden) + 1, dtype=COUNT)
        reach = step * np.sqrt(turns / len(hidden))
        xy[hidden, 0] += reach * np.cos(turns * GOLDEN_ANGLE)
        xy[hidden, 1] -= np.copysign(reach * np.sin(turns * GOLDEN_ANGLE), xy[hidden, 1])
        moved[hidden] = True
        step *= 2
    return moved
