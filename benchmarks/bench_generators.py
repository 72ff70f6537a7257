"""Mocnik's model beside NetworKit's, on two threads, and at ten times the size."""

from __future__ import annotations

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

import networkit
import numpy as np
from measure import MB, Row, at_most, best_time, by_turns, faster, same, two_threads
from scipy.spatial import cKDTree

from netpatterns.core import Network, mocnik, mocnik_from_points

NODES = 1_000_000
RHO = 1.6


def rows() -> Iterator[Row]:
    for dim in (2, 3):
        make = partial(mocnik, NODES, RHO, dim, 1)
        work = f"Mocnik, a million nodes, {dim}D"
        ours = best_time(make)
        check_arcs(ours.value)
        theirs = best_time(networkit.generators.MocnikGenerator(dim, NODES, RHO).generate, 1)
        # NetworKit keeps its points to itself, so only the mean degrees can be compared.
        same(round(len(ours.value.edges) / theirs.value.numberOfEdges(), 2), 1)
        yield faster(work, ours.seconds, "NetworKit", theirs.seconds, 35 if dim == 2 else 20)
        yield two_threads(work, make, lambda network: network.edges.tobytes())

    sizes = NODES // 10, NODES
    yield from growth("in the ball", *(partial(mocnik, size, seed=1) for size in sizes))
    for name, place in (("on uniform points", uniform), ("on clustered points", clustered)):
        yield from growth(name, *(partial(mocnik_from_points, place(size)) for size in sizes))


def uniform(count: int) -> np.ndarray:
    return np.random.default_rng(1).random((count, 2))


def clustered(count: int) -> np.ndarray:
    """A hundred towns whose widths differ ten-thousandfold, and one point in 100 between them."""
    random = np.random.default_rng(1)
    centres, widths = random.random((100, 2)), 10 ** random.uniform(-6, -2, (100, 1))
    town = random.integers(100, size=count)
    points = centres[town] + widths[town] * random.normal(size=(count, 2))
    points[: count // 100] = random.random((count // 100, 2))
    return points


def growth(name: str, small: Callable[[], Network], large: Callable[[], Network]) -> Iterator[Row]:
    work = f"Mocnik {name}, a million nodes"
    check_arcs(small())
    few, many = by_turns(lambda: [len(small().edges) for _ in range(10)], large, repeat=5)
    yield at_most(work, many.seconds, "a tenth of them", few.seconds / 10, 12)
    little, much = peak_megabytes(small), peak_megabytes(large)
    against, ratio = f"a tenth of them: {little:.3g} MB", much / little
    result = f"{ratio:.3g} x its memory"
    yield Row(work, f"{much:.3g} MB", against, result, "at most 12 x", ratio <= 12)


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / MB


def check_arcs(network: Network) -> None:
    """The arcs of the first nodes, against SciPy's k-d tree."""
    tree, sample = cKDTree(network.coords), network.coords[:20_000]
    within = tree.query_ball_point(sample, RHO * tree.query(sample, 2)[0][:, 1])
    expected = [[a, b] for a, heads in enumerate(within) for b in sorted(heads) if a != b]
    same(sorted(network.edges[network.edges[:, 0] < len(sample)].tolist()), expected)
