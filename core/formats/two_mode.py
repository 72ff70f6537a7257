"""Two-mode graphs, whose ties run only between nodes of two kinds, such as people and events."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, INDEX, ranges, run_starts
from .graph_file import GraphFile
from .values import FileLimitError

MAX_PAIRS = 50_000_000


def projected(graph: GraphFile, rows: bool) -> GraphFile:
    """The nodes of one kind, joined where they share a neighbour; the weight is how many."""
    ends = np.sort(graph.edges, axis=1).astype(np.int64)
    ends = ends[(ends[:, 0] < graph.first_mode) & (ends[:, 1] >= graph.first_mode)]
    kept = slice(0, graph.first_mode) if rows else slice(graph.first_mode, graph.node_count)
    members, groups = ends.T if rows else ends.T[::-1]
    groups, members = np.divmod(np.unique(groups << 32 | (members - kept.start)), 2**32)
    starts = np.flatnonzero(run_starts(groups))
    sizes = np.diff(np.append(starts, len(groups)))
    places = np.arange(len(groups), dtype=COUNT)
    later = np.repeat(starts + sizes, sizes) - places - 1
    if later.sum() > MAX_PAIRS:
        raise FileLimitError(
            f"Joining the nodes of one kind takes {later.sum():,} pairs, over the limit of "
            f"{MAX_PAIRS:,}; keep both kinds as nodes."
        )
    pairs, counts = np.unique(
        np.repeat(members, later) << 32 | members[ranges(places + 1, later)], return_counts=True
    )
    return GraphFile(
        kept.stop - kept.start,
        np.column_stack(np.divmod(pairs, 2**32)).astype(INDEX),
        np.zeros(len(pairs), bool),
        counts.astype(float),
        None if graph.coords is None else graph.coords[kept],
        graph.labels and graph.labels[kept],
        graph.ids[kept],
        graph.crs,
        node_data={name: values[kept] for name, values in graph.node_data.items()},
    )
