"""How large a census will be, how to cut it into chunks, and how to sample it."""

from __future__ import annotations

import math
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..compiled import COMPILED, kernel
from ..errors import InputError, LimitError
from .chance import stream, uniform
from .walk import Graph

#: The size of the sample that a refusal suggests.
SUGGESTED_SAMPLE = 2_000_000
#: A chunk holds at least about this many occurrences.
CHUNK = 50_000
MAX_CHUNK = 8 * CHUNK
PROBES = 2_000
#: Neighbours that all probes together may look at, about.
PROBE_STEPS = 4_000_000
#: Without a node of more neighbours than this, all branches are taken as equally large.
EVEN_DEGREE = 12


class Plan(NamedTuple):
    """Depends on the graph and the rate alone, so a seed gives one sample on any computer."""

    #: Spans of the graph's branches.
    chunks: list[tuple[int, int]]
    #: For each place in an occurrence, the chance that a candidate for it is taken.
    chances: Array
    #: About how many occurrences the search will meet.
    visited: float


def plan_search(graph: Graph, size: int, rate: float, limit: float) -> Plan:
    """Raises ``LimitError`` if more than about ``limit`` occurrences would be visited."""
    if not isinstance(rate, Real) or not 0 < rate <= 1:
        raise InputError(f"SAMPLE_RATE must be above 0 and at most 1, not {rate!r}.")
    if not len(graph.pairs):
        return Plan([], np.ones(size), 0)
    degrees = np.diff(graph.pointer)
    highest = int(degrees.max())
    weights = None
    if highest > EVEN_DEGREE:
        weights = (degrees[graph.pairs].sum(axis=1) - 1.0) ** (size - 2)
        # A hub's branches are not all rooted on it, so the rest keep a share of the probes.
        weights += weights.mean() / 4
    # Uncompiled, all steps are smaller; but a sample depends on its plan, and must not change.
    pace = 1 if COMPILED or rate < 1 else 8
    probes = max(30, min(PROBES, 20 * len(graph.pairs), PROBE_STEPS // (highest * size)) // pace)
    levels = _level_sizes(graph, size, weights, probes)
    visited = levels[-1] * rate
    if limit and visited > limit:
        raise LimitError(
            f"This census would visit about {visited:.2g} occurrences and the limit, "
            f"MAX_OCCURRENCES, is {limit:,.0f}; set SAMPLE_RATE to "
            f"{rate_for(min(SUGGESTED_SAMPLE, limit / 2) / levels[-1])}, or lower SIZE."
        )
    # Every level keeps about as many sets as the last: the least variance for that much work.
    reach = np.minimum.accumulate(np.clip(visited / np.maximum(levels, 1), rate, 1))
    reach[0], reach[-1] = 1, rate
    pieces = max(min(pace * visited / CHUNK, 24), pace * visited / MAX_CHUNK, 1)
    count = min(len(graph.pairs), math.ceil(pieces))
    cuts = _quantiles(weights, len(graph.pairs), np.arange(1, count, dtype=REAL) / count).tolist()
    bounds = sorted({0, *cuts, len(graph.pairs)})
    return Plan(list(zip(bounds, bounds[1:])), reach / np.append(1, reach[:-1]), visited)


def rate_for(share: float) -> str:
    """A rate of one digit that is no more than ``share``."""
    unit = 10.0 ** math.floor(math.log10(share))
    return f"{math.floor(share / unit) * unit:.1g}"


def _quantiles(weights: Array | None, count: int, shares: Array) -> Array:
    if weights is None:
        return (shares * count).astype(COUNT)
    running = np.cumsum(weights, dtype=REAL)
    return np.searchsorted(running, shares * running[-1]).astype(COUNT)


def _level_sizes(graph: Graph, size: int, weights: Array | None, probes: int) -> Array:
    """The estimated number of connected sets of 1, 2, ... ``size`` nodes."""
    # One probe somewhere in each equal stretch: evenly spaced ones would beat with a grid.
    shares = (
        np.arange(probes, dtype=REAL) + np.random.RandomState(0).random_sample(probes)
    ) / probes
    branches = _quantiles(weights, len(graph.pairs), shares)
    if weights is None:
        stands_for = np.full(probes, len(graph.pairs) / probes)
    else:
        stands_for = weights.sum() / weights[branches] / probes
    levels = np.zeros(size)
    _probe(graph, branches, stands_for, stream(0), levels)
    levels[0] = 1
    return levels


@kernel
def _probe(graph: Graph, branches: Array, stands_for: Array, state: Array, levels: Array) -> None:
    """Knuth's (1975) estimate of the search tree: one random way down from each given branch.

    The product of the numbers of choices is an unbiased estimate of each level's size. A probe
    costs the degrees of the nodes on its way.
    """
    pointer, neighbours, pairs = graph.pointer, graph.neighbours, graph.pairs
    seen, extension = np.zeros(len(pointer), INDEX), np.empty(len(pointer), INDEX)
    for probe in range(len(branches)):
        root = node = int(pairs[branches[probe], 0])
        weight = stands_for[probe]
        cursor = end = 0
        for place in range(1, len(levels)):
            for slot in range(pointer[node], pointer[node + 1]):
                other = neighbours[slot]
                if other > root and seen[other] != probe + 1:
                    seen[other] = probe + 1
                    extension[end] = other
                    end += 1
            if place == 1:
                while extension[cursor] != pairs[branches[probe], 1]:
                    cursor += 1
            elif cursor == end:
                break
            else:
                weight *= end - cursor
                cursor += int(uniform(state) * (end - cursor))
            levels[place] += weight
            node = int(extension[cursor])
            cursor += 1
