"""The input of Ferreira's motif counter (2022, section 4.1).

0 for undirected or 1 for directed; the number of nodes; a line of coordinates for each; the number
of edges; and for each a line with its two nodes and its weight.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, islice

import numpy as np

from ..errors import InputError
from .graph_file import GraphFile
from .source import EdgeRows, Row, Source, node_of
from .values import is_number, line_error, lines_of, miscount, numbers_of, slots, whole_number

FLAGS = {"0": False, "1": True, "false": False, "true": True}


def looks_like_ferreira(head: Sequence[Row]) -> bool:
    rows = [row.cells for row in islice(_after_title(iter(head)), 3)]
    widths = [len(list(filter(None, cells))) for cells in rows]
    return widths[:2] == [1, 1] and len(widths) == 3 and rows[0][0].lower() in FLAGS


def _after_title(rows: Iterator[Row]) -> Iterator[Row]:
    def is_title(row: Row) -> bool:
        return row.cells[0].lower() not in FLAGS and not all(
            map(is_number, filter(None, row.cells))
        )

    return dropwhile(is_title, rows)


def read_ferreira(source: Source) -> GraphFile:
    rows = _after_title(source.rows())

    def take(meaning: str, *widths: int) -> Row:
        row = next(rows, None)
        if row is None:
            raise line_error(source.last_line, f"ends the file before {meaning}", "get all of it")
        if len(row.cells) not in widths:
            raise miscount(row.line, len(row.cells), meaning)
        return row

    line, (flag,) = take("0 for undirected or 1 for directed", 1)
    if flag.lower() not in FLAGS:
        raise line_error(line, "is neither 0 for undirected nor 1 for directed")
    line, (cell,) = take("the number of nodes", 1)
    count = source.node_count(cell, line)
    values: list[str] = []
    lines: list[int] = []
    widths = (2, 3)
    for _ in range(count):
        line, cells = take("the coordinates of a node", *widths)
        widths = (len(cells),) * 2
        values += cells
        lines.append(line)
    coords = numbers_of(values, lambda at: lines[at // widths[0]], source.runner)

    line, (cell,) = take("the number of edges", 1)
    found = EdgeRows(source)
    widths, zero_line, top_line = (2, 3), 0, 0
    for _ in range(whole_number(cell, line, "the number of edges")):
        line, cells = take("the nodes and weight of an edge", *widths)
        widths = (len(cells),) * 2
        tail, head = (node_of(cell, line, count + 1, 0) for cell in cells[:2])
        zero_line = zero_line or line * (0 in (tail, head))
        top_line = top_line or line * (count in (tail, head))
        found.add(tail, head, line, *cells[2:])
    if extra := next(rows, None):
        raise line_error(extra.line, f"goes on after the {len(found):,} edges that were promised")
    first = _first_number(source, count, zero_line, top_line)
    edges, weights = found.arrays()
    one_way = np.full(len(edges), FLAGS[flag.lower()], bool)
    points = coords.reshape(count, -1) if count else None
    return GraphFile(count, edges - np.int32(first), one_way, weights, points, keys=first)


def _first_number(source: Source, count: int, zero_line: int, top_line: int) -> int:
    """The thesis does not say whether nodes count from 0 or 1; the edges nearly always do."""
    if zero_line and top_line:
        raise line_error(
            top_line,
            f"names node {count} and line {zero_line} node 0, but there are only {count} nodes",
        )
    if not zero_line and not top_line:
        source.runner.warn(
            f"No edge names node 0 or node {count}, so the nodes were taken to count from 0; if "
            "they count from 1, leave out the last node."
        )
    return int(top_line > 0)


def write_ferreira(graph: GraphFile) -> Iterator[str]:
    coords = graph.coords
    if coords is None:
        raise InputError("This format needs coordinates for every node; choose another.")
    directed = bool(graph.one_way.any())
    graph = graph.as_arcs() if directed else graph
    if graph.weights is None:
        graph = replace(graph, weights=np.ones(len(graph.edges)))
    yield f"{directed:d}\n{graph.node_count}\n"
    yield from lines_of(slots(coords.shape[1]), *coords.T)
    yield f"{len(graph.edges)}\n"
    yield from graph.edge_lines(first=0)
