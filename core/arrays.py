"""The dtypes of the core, and whole-array idioms for ragged data.

Ragged data is one flat array plus ``offsets``: group ``i`` is ``flat[offsets[i]:offsets[i + 1]]``.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

#: Nodes, edges and arcs.
INDEX = np.int32
#: Counts, and offsets into ragged data.
COUNT = np.int64
#: Coordinates and costs.
REAL = np.float64

MAX_INDEX = 2**31 - 2


def offsets_of(sizes: Array) -> Array:
    """The offsets of consecutive groups of the given sizes."""
    offsets = np.zeros(len(sizes) + 1, COUNT)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def groups_of(offsets: Array) -> Array:
    """For each item of ragged data, the number of its group."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=INDEX), np.diff(offsets))


def ranges(starts: Array, sizes: Array, steps: Array | None = None) -> Array:
    """Runs of ``sizes[i]`` integers from ``starts[i]``, end to end; ``steps[i]`` is 1 or -1."""
    offsets = offsets_of(sizes)
    within = np.arange(offsets[-1], dtype=COUNT) - np.repeat(offsets[:-1], sizes)
    if steps is not None:
        within *= np.repeat(steps, sizes)
    return np.repeat(starts, sizes) + within


def steps_of(backward: Array) -> Array:
    """-1 where marked, and elsewhere 1."""
    return np.where(backward, np.int8(-1), np.int8(1))


def run_starts(*keys: Array) -> Array:
    """True at the first item, and wherever any key differs from the item before."""
    starts = np.zeros(len(keys[0]), bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def best_of_each(groups: Array, scores: Array) -> Array:
    """The position of the lowest score in each group that occurs; the first one in a tie."""
    order = np.lexsort((scores, groups))
    return order[run_starts(groups[order])]


def z_order(points: Array) -> Array:
    """A distinct key for each distinct whole point; points with near keys lie near each other."""
    bits = points.astype(COUNT)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        bits = (bits | bits << shift) & mask
    return bits[:, 0] | bits[:, 1] << 1


def in_z_order(xy: Array) -> Array:
    """An order of points that keeps neighbours together (Morton 1966)."""
    if not len(xy):
        return np.empty(0, COUNT)
    xy = xy - xy.min(axis=0)
    return np.argsort(z_order(xy / max(xy.max(), 1e-300) * 0xFFFF), kind="stable")
