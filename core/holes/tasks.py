"""What both search kernels take and give.

A kernel works on a chunk until it has taken ``budget`` steps or filled ``rings``, and then says
where it stands: the root, and for each depth of its path a ``cursor`` past the choice made there.
That is all it needs to ``resume``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, MAX_INDEX, Array
from ..compiled import inline

_START = np.empty(0, INDEX)


class Chunk(NamedTuple):
    """Some roots. The rest applies to the first of them, if its search has begun."""

    first_root: int
    end_root: int
    #: It has the choices from this depth on, and at this depth only those before ``limit``.
    floor: int = 0
    limit: int = MAX_INDEX
    resume: Array = _START


class Task(NamedTuple):
    chunk: Chunk
    min_size: int
    max_size: int
    budget: int


class Found(NamedTuple):
    """What a kernel writes to."""

    #: The holes of each size, also of those below ``min_size``.
    counts: Array
    #: Each hole of ``min_size`` or more, as its size and its nodes; empty if only counting.
    rings: Array
    cursor: Array


class Outcome(NamedTuple):
    #: Where it paused; the chunk's ``end_root`` if it has finished.
    root: int
    depth: int
    steps: int
    #: How much of ``rings`` it has filled.
    used: int
    #: Whether ``max_size`` may have kept it from any hole.
    cut: bool


@inline
def pack_ring(rings: Array, used: int, path: Array, size: int, last: int) -> int:
    """Add the ring of the path and one last node. Returns how much of ``rings`` is then filled."""
    rings[used] = size
    for step in range(size - 1):
        rings[used + 1 + step] = path[step]
    rings[used + size] = last
    return used + size + 1
