"""Reading a million edges, against igraph."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import igraph
import numpy as np
from measure import Row, at_most, by_turns, same

from netpatterns.core import read_graph

NODES, EDGES = 250_000, 1_000_000


def texts() -> Iterator[tuple[str, str, object]]:
    """What each file is, its text, and igraph's reader for it."""
    random = np.random.default_rng(1)
    ends = random.integers(1, NODES + 1, (EDGES, 2)).tolist()
    weights = random.uniform(1, 500, EDGES).round(2).tolist()
    places = random.random((NODES, 2)).round(6).tolist()
    bare = "".join(f"{a} {b}\n" for a, b in ends)
    weighted = "".join(f"{a} {b} {weight}\n" for (a, b), weight in zip(ends, weights))
    vertices = "".join(f'{at} "n{at}" {x} {y}\n' for at, (x, y) in enumerate(places, 1))
    pajek, names = igraph.Graph.Read_Pajek, partial(igraph.Graph.Read_Ncol, directed=False)
    yield "Pajek", f"*Vertices {NODES}\n*Edges\n{bare}", pajek
    yield (
        "Pajek with names, places and weights",
        f"*Vertices {NODES}\n{vertices}*Edges\n{weighted}",
        pajek,
    )
    yield "a named edge list", "".join(f"n{a} n{b}\n" for a, b in ends), names
    text = "".join(f"n{a} n{b} {weight}\n" for (a, b), weight in zip(ends, weights))
    yield "a named edge list with weights", text, names


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph"
        for name, text, peer in texts():
            path.write_text(text)
            ours, theirs = by_turns(partial(read_graph, path), partial(peer, str(path)), repeat=3)
            graph, other = ours.value, theirs.value
            same(np.array_equal(np.sort(graph.edges), np.sort(other.get_edgelist())), True)
            if other.is_weighted():
                same(graph.weights.tolist() == other.es["weight"], True)
            if other.is_named():
                same(graph.names == other.vs["name"], True)
            yield at_most(f"A million edges of {name}", ours.seconds, "igraph", theirs.seconds, 1)
