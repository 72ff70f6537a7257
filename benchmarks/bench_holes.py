"""The hole search beside NetworkX and SciPy, what a second thread gives, and a refusal."""

from __future__ import annotations

import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely
from holes_oracle import diamond_ring, grid_edges
from measure import (
    Row,
    at_most,
    best_time,
    by_turns,
    faster,
    qgis_process,
    same,
    seconds,
    two_threads,
)
from real_data import data_file, dimacs_edges, lines_file
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from netpatterns.core import Network, Runner, count_holes, find_gaps, from_lines, smallest_holes

#: The holes of 4 to 12 nodes in dimacs_NE, by a separate brute-force program.
ROAD_HOLES = 996_530
REFUSAL_SECONDS = 15
WAYS = "two threads", "two threads, building the `Network` too", "one thread"


def rows() -> Iterator[Row]:
    grid = grid_edges(8)
    yield _beside_networkx("all holes of the 8 x 8 grid", grid, 80)
    web = np.loadtxt(data_file("foodwebs/floridabay.niche.txt"), int)
    yield _beside_networkx("all holes of Florida Bay", web, 100)
    roads = dimacs_edges("dimacs_NE")
    yield from _beside_dijkstra("`dimacs_NE`", roads, *WAYS)
    shuffled = np.random.default_rng(1).permutation(roads.max() + 1)[roads]
    yield from _beside_dijkstra("`dimacs_NE`, numbered at random", shuffled, WAYS[0])
    yield _long_rim()
    yield _band_of_cliques()
    for work, edges, size in (
        ("holes to size 12 of `dimacs_NE`", roads, 12),
        ("holes to size 18 of `dimacs_NY`", dimacs_edges("dimacs_NY"), 18),
        ("all holes of the 8 x 8 grid, most from a few start nodes", grid, None),
        ("all holes of a ring of 26 diamonds, all from one start node", diamond_ring(26), None),
    ):
        yield two_threads(work, partial(count_holes, Network.from_edges(edges), 4, size))
    yield _refusal()


def _from_scratch(edges: Any, max_size: int | None, threads: int) -> dict[int, int]:
    return count_holes(Network.from_edges(edges), 4, max_size, runner=Runner(threads))


def _beside_networkx(work: str, edges: Any, times: float) -> Row:
    graph = nx.Graph(edges.tolist())
    ours = best_time(partial(_from_scratch, edges, None, 1))
    theirs = best_time(lambda: Counter(map(len, nx.chordless_cycles(graph))), 1)
    same(ours.value, {size: count for size, count in theirs.value.items() if size >= 4})
    peer = "NetworkX `chordless_cycles`"
    return faster(f"{work}, one thread", ours.seconds, peer, theirs.seconds, times)


def _beside_dijkstra(name: str, edges: Any, *ways: str) -> Iterator[Row]:
    """SciPy is given its matrix ready made, with both arcs of each edge."""
    net = Network.from_edges(edges)
    pairs = net.simple.pairs
    costs = np.tile(np.random.default_rng(1).uniform(1, 100, len(pairs)), 2)
    matrix = csr_matrix((costs, tuple(np.vstack([pairs, pairs[:, ::-1]]).T)))
    calls = (
        partial(count_holes, net, 4, 12, runner=Runner(2)),
        partial(_from_scratch, edges, 12, 2),
        partial(count_holes, net, 4, 12, runner=Runner(1)),
    )
    chosen = [calls[WAYS.index(how)] for how in ways]
    theirs, *timings = by_turns(partial(dijkstra, matrix, indices=0), *chosen)
    for how, ours in zip(ways, timings):
        same(sum(ours.value.values()), ROAD_HOLES)
        work = f"holes to size 12 of {name}, {how}"
        yield at_most(work, ours.seconds, "one SciPy `dijkstra`", theirs.seconds, 0.4)


def _long_rim() -> Row:
    angles = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    points = 10_000 * np.column_stack([np.cos(angles), np.sin(angles)])
    lines = shapely.linestrings(np.stack([points, np.roll(points, 1, axis=0)], axis=1))
    net = from_lines(lines)
    theirs, ours = by_turns(
        lambda: shapely.polygonize([shapely.union_all(lines)]), partial(find_gaps, net)
    )
    same(ours.value.gaps["detour"].round(6).tolist(), [round(np.pi / 2, 6)])
    work, peer = "a gap with 100,000 nodes on its rim", "shapely's union and `polygonize`"
    return at_most(work, ours.seconds, peer, theirs.seconds, 2)


def _band_of_cliques() -> Row:
    """Each of 20,000 nodes is joined to the next ten, so there is no hole."""
    edges = np.array([(a, b) for a in range(20_000) for b in range(a + 1, min(a + 11, 20_000))])
    graph, net = nx.Graph(edges.tolist()), Network.from_edges(edges)
    theirs, ours = by_turns(partial(nx.core_number, graph), partial(smallest_holes, net))
    same(bool(ours.value.any()), False)
    work = "`hole_min` on a band of cliques with 20,000 nodes"
    return at_most(work, ours.seconds, "NetworkX `core_number`", theirs.seconds, 1)


def _refusal() -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / "out.gpkg"
        run = partial(qgis_process, "netpatterns:findholes", OUTPUT=output)
        run(INPUT=lines_file("espinho"))  # Compiles.
        output.unlink()
        start, message = time.perf_counter(), ""
        try:
            run(INPUT=lines_file("portland"), MAX_SIZE=0)
        except RuntimeError as error:
            message = str(error)
        taken = time.perf_counter() - start
        same(("fits up to size" in message, output.exists()), (True, False))
    work, target = "`findholes` with `MAX_SIZE=0` on Portland, a whole run", f"{REFUSAL_SECONDS} s"
    return Row(work, seconds(taken), "", "refused", target, taken <= REFUSAL_SECONDS)
