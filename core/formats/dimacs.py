"""The DIMACS challenges' formats for shortest paths, colouring and flows, and PACE's bare pairs."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from .graph_file import GraphFile
from .source import EdgeRows, Source, node_of
from .values import line_error, miscount, numbers_of, shown, whole_number

START = re.compile(r'^[ \t"]*p[ \t;,"]+(?:[a-z]+[ \t;,"]+){1,3}\d.*', re.IGNORECASE | re.MULTILINE)
COMMENT_LINES = re.compile(r"(?:\s*\n|c\b.*\n){0,1000}")
#: The problems whose bare pairs are arcs.
DIRECTED = ("sp", "max", "min", "asn")


def read_dimacs(source: Source) -> GraphFile:
    line, words, start = _problem(source)
    if words[1] == "aux":
        raise line_error(
            line, "begins a file that only goes with a graph", "choose the .gr file beside it"
        )
    sizes = [word for word in words if word[:1].isdigit()]
    if len(sizes) < 2:
        raise line_error(line, "lacks the number of nodes or that of edges")
    count = source.node_count(sizes[0], line)
    promised = whole_number(sizes[1], line, "the number of edges")
    graph = _read_tidy(source, start, count, words[1]) or _read_any(source, start, count, words[1])
    found = len(graph.edges)
    # Colouring files disagree on whether an edge counts once or twice.
    if found != promised and (graph.one_way.any() or promised not in (2 * found, found / 2)):
        raise line_error(
            source.last_line,
            f"ends the file after {found:,} edges, but line {line} promises {promised:,}",
            "mend that line, or get the whole file",
        )
    graph = graph.folded() if graph.one_way.all() else graph
    beside = source.beside(re.sub(r"\.gr(\.\w+)?$", "", source.name) + ".co")
    if graph.coords is not None or beside is None:
        return graph
    with source.other(beside, "Coordinates") as other:
        return _with_coordinates(graph, other)


def _with_coordinates(graph: GraphFile, source: Source) -> GraphFile:
    """The graph with the coordinates of a .co file."""
    _, _, start = _problem(source)
    coords = _read_any(source, start, graph.node_count, "aux").coords
    if coords is not None and "9th dimacs" in source.text[:start].lower():
        # That challenge's roads are in millionths of a degree.
        if 1000 < np.nanmax(np.abs(coords), initial=0) <= 180e6:
            return replace(graph, coords=coords / 1e6, crs="EPSG:4326")
    return replace(graph, coords=coords)


def _problem(source: Source) -> tuple[int, list[str], int]:
    """The number and the words of the p line, and where the data begin."""
    found = START.search(source.text)
    if found is None:
        raise InputError("No line begins with p, so this is no DIMACS file; choose another FORMAT.")
    comments = COMMENT_LINES.match(source.text, found.end())
    start = comments.end() if comments else found.end()
    return source.line_at(found.start()), re.findall(r"[^\s;,\"]+", found[0].lower()), start


def _read_tidy(source: Source, start: int, count: int, problem: str) -> GraphFile | None:
    mark = source.text[start : start + 2]
    prefix = mark if mark in ("a ", "e ") else ""
    table = source.plain_table(start, prefix)
    if table is None or table.shape[1] > 3 or table[:, :2].min() < 1 or table[:, :2].max() > count:
        return None
    one_way = np.full(len(table), prefix == "a " or (not prefix and problem in DIRECTED), bool)
    weights = table[:, 2].copy() if table.shape[1] == 3 else None
    return GraphFile(count, table[:, :2].astype(INDEX) - INDEX(1), one_way, weights, keys=1)


def _read_any(source: Source, start: int, count: int, problem: str) -> GraphFile:
    found = EdgeRows(source)
    one_way: list[bool] = []
    places: list[int] = []
    lines: list[int] = []
    values: list[str] = []
    widths: dict[str, int] = {}
    for line, cells in source.rows(start, ("c", "C", "#", "%")):
        kind = "" if cells[0][:1].isdigit() else cells.pop(0).lower()
        if kind in ("n", "d", "x"):  # Sources, sinks, supplies and settings.
            continue
        if kind not in ("", "a", "e", "v"):
            raise line_error(line, f"begins with {shown(kind)}, which DIMACS does not know")
        width = widths.setdefault(kind, max(len(cells), 3 if kind == "v" else 2))
        if len(cells) != width:
            raise miscount(line, len(cells), width)
        if kind == "v":
            places.append(node_of(cells[0], line, count))
            lines.append(line)
            values += cells[1:3]
        else:
            # An arc of a least-cost flow has two bounds before its cost.
            weight = cells[4 if width == 5 else 2] if width > 2 else None
            found.add(node_of(cells[0], line, count), node_of(cells[1], line, count), line, weight)
            one_way.append(kind == "a" or (not kind and problem in DIRECTED))
    coords: Array | None = None
    if places:
        coords = np.full((count, 2), np.nan)
        coords[places] = numbers_of(values, lambda at: lines[at // 2], source.runner).reshape(-1, 2)
    edges, weights = found.arrays()
    return GraphFile(count, edges, np.array(one_way, bool), weights, coords, keys=1)


def write_dimacs(graph: GraphFile) -> Iterator[str]:
    """The format for shortest paths, or that for colouring if there are no weights or arcs."""
    if graph.weights is None and not graph.one_way.any():
        yield f"p edge {graph.node_count} {len(graph.edges)}\n"
        yield from graph.edge_lines(1, "e ")
        return
    arcs = graph.as_arcs()
    if arcs.weights is None:
        arcs = replace(arcs, weights=np.ones(len(arcs.edges)))
    yield f"p sp {arcs.node_count} {len(arcs.edges)}\n"
    yield from arcs.edge_lines(1, "a ")
