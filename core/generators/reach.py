"""How far a node reaches in Mocnik's model, and collecting the arcs that an index finds."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..compiled import COMPILED, inline
from ..errors import LimitError
from ..runner import Runner, spans
from . import checks

#: The error of a difference of coordinates, as a share of their size: two units in the last place.
ROUNDING = 2.0**-51
#: Rounding never stretches a reach by more than this share of it.
MAX_STRETCH = 1e-7
#: Nodes in a chunk of the search.
CHUNK = 16_384 if COMPILED else 1024
#: What a search returns in place of a count of arcs when two points coincide.
COINCIDENT = -1


class CoincidentPoints(Exception):
    """The model needs a nearest node at some distance, and two points are at one place."""


class Reach(NamedTuple):
    """A node whose nearest node is at d reaches rho d (1 + bend d^2) + margin, and its ties.

    ``bend`` and ``margin`` are 0 in the model itself. They widen a search along chords so that it
    misses nothing along the curved ground.
    """

    rho: float
    bend: float = 0.0
    margin: float = 0.0


@inline
def squared_reach(reach: Reach, squared_nearest: float, magnitude: float) -> float:
    """The square of the reach of a node whose largest coordinate is ``magnitude``.

    Distances that differ only by the rounding of the coordinates are a tie, and a tie is an arc:
    else a lattice of spacing 0.1 would get other arcs than one of spacing 1. Rises with the
    nearest distance, so any upper bound of that gives an upper bound of the reach.
    """
    exact = reach.rho * math.sqrt(squared_nearest) * (1 + reach.bend * squared_nearest)
    rounding = ROUNDING * ((1 + reach.rho) * magnitude + 2 * exact)
    far = exact + min(rounding, MAX_STRETCH * exact) + reach.margin
    return far * far


class Buffers(NamedTuple):
    arcs: Array
    #: Scratch for one point: the points near it, and the squares of their distances.
    found: Array
    squares: Array


class ArcSearch(NamedTuple):
    """``kernel(structure, reach, span, buffers, stop)`` fills ``buffers.arcs``.

    It takes the structure's points in ``span`` for as long as the buffers hold all that a point
    needs, and returns the next point and the number of arcs.
    """

    kernel: Callable[..., tuple[int, int]]
    structure: tuple[Any, ...]
    size: int
    reach: Reach
    #: The expected number of arcs of a node.
    degree: float


def collect_arcs(search: ArcSearch, runner: Runner) -> Array:
    """All (m, 2) arcs, with those of a node side by side, in an order fixed by the points."""
    chunks = spans(search.size, max(1, min(CHUNK, int(16 * CHUNK / search.degree))))
    parts: list[Array] = []
    total = 0
    for found in runner.map(_search_chunk, search, chunks, ahead=4):
        parts += found
        total += sum(map(len, found))
        _check_total(total)
    arcs = np.empty((total, 2), INDEX)
    offsets = offsets_of(np.array([len(part) for part in parts], COUNT))

    def copy(_: None, span: tuple[int, int], stop: Array) -> None:
        np.concatenate(parts[slice(*span)], out=arcs[offsets[span[0]] : offsets[span[1]]])

    list(runner.stage(1, 1).local().map(copy, None, spans(len(parts), 8)))
    return arcs


def _search_chunk(search: ArcSearch, span: tuple[int, int], stop: Array) -> list[Array]:
    first, end = span
    room = int(1.1 * search.degree * (end - first)) + 256
    parts = []
    total = 0
    while first < end and not stop[0]:
        arcs = np.empty((room, 2), INDEX)
        buffers = Buffers(arcs, np.empty(room, INDEX), np.empty(room))
        reached, used = search.kernel(search.structure, search.reach, (first, end), buffers, stop)
        if used == COINCIDENT:
            raise CoincidentPoints
        parts.append(arcs[:used] if 2 * used > room else arcs[:used].copy())
        total += used
        _check_total(total)
        if reached == first:
            room *= 4
        first = reached
    return parts


def _check_total(total: int) -> None:
    if total > checks.MAX_EDGES:
        raise LimitError(
            f"These points make more than the limit of {checks.MAX_EDGES:,} arcs; lower rho, or "
            "leave out the points that lie far from all others."
        )
