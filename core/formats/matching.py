"""Joining a table of places to a graph's nodes by id."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, Array
from ..ids import id_key
from .graph_file import GraphFile


class Match(NamedTuple):
    #: For each node, its row of the table, or -1.
    rows: Array
    #: What the ids turned out to be, in words.
    by: str

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.rows >= 0))


def match_nodes(graph: GraphFile, ids: Sequence[str | None]) -> Match:
    """The reading of the ids that finds the most nodes; of equal ids, the first counts."""
    best = Match(np.full(graph.node_count, -1, COUNT), "nothing")
    for spell in (str, str.casefold):
        row_of = {spell(key): row for row, key in reversed(list(enumerate(ids))) if key}
        for by, names in _readings(graph):
            keys = (spell(id_key(name.strip())) for name in names)
            match = Match(np.fromiter((row_of.get(key, -1) for key in keys), np.int64), by)
            if match.size == graph.node_count:
                return match
            best = max(best, match, key=lambda match: match.size)
    return best


def _readings(graph: GraphFile) -> Iterator[tuple[str, Sequence[str]]]:
    if graph.labels:
        yield "their names", graph.labels
    if graph.keys is not None:
        yield "their ids in the file", graph.ids
    else:  # Reitsma counts the rows of a matrix from 0, and Zhan from 1.
        yield "their rows, from 0", graph.ids
        yield "their rows, from 1", list(map(str, range(1, graph.node_count + 1)))
