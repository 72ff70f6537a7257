"""TNTP, the format of the Transportation Networks for Research: links, nodes and trips."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..arrays import INDEX
from .columns import axis_columns, find, plain
from .graph_file import GraphFile
from .headers import column_names, usual_width
from .links import graph_of_links, weight_column, with_node_table
from .node_ids import keys_of
from .source import Row, Source
from .tables import SAMPLE
from .text_table import TextTable
from .values import is_number, line_error, numbers_of, shown, whole_number

START = re.compile(
    r'^[ \t"]*<\s?(number\sof\s(zones|nodes|links)|end\sof\smetadata)\s?>', re.I | re.MULTILINE
)
TAG = re.compile(r'^[ \t"]*<([^<>\n]{1,60})>[ \t\xa0;,"]*([^\s;"~]*)', re.MULTILINE)
HEADER = re.compile(r'^[ \t"]*~(.*)', re.MULTILINE)
COMMENTS = ("~", "<", '"~', '"<', "#", "%", "```")
#: The columns in the format's own order, for a file that does not name them.
COLUMNS = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)
#: The characters in which the metadata are looked for.
OPENING = 2**16


def read_tntp(source: Source) -> GraphFile:
    """The links of a network file, or the trips of a trips file; either are one-way."""
    tags = {plain(tag[1]): tag for tag in TAG.finditer(source.text, 0, OPENING)}
    rows = source.rows(min((tag.start() for tag in tags.values()), default=0), COMMENTS)
    head = list(islice(rows, SAMPLE))
    if not head:
        raise line_error(source.last_line, "ends the file before any link", "get all of it")
    stated = {
        name: Row(source.line_at(tag.start()), [tag[2].rstrip(",")]) for name, tag in tags.items()
    }
    if head[0].cells[0].lower().startswith("origin"):
        return _read_trips(source, stated, chain(head, rows))
    return _read_links(source, stated, head, rows)


def _count(source: Source, stated: dict[str, Row], name: str) -> int:
    """The number of nodes or zones in the metadata, or 0."""
    return source.node_count(stated[name].cells[0], stated[name].line) if name in stated else 0


def _read_links(
    source: Source, stated: dict[str, Row], head: list[Row], rows: Iterator[Row]
) -> GraphFile:
    if not is_number(head[0].cells[0]) and head[1:]:  # A header without its tilde.
        head = head[1:]
    names = _names(source.text[: source.start_of(head[0].line)], max(2, usual_width(head)))
    table = TextTable.of(chain(head, rows), names)
    count = _count(source, stated, "numberofnodes")
    graph = _graph(source, table, weight_column(source, table, names[:2]), count, True)
    for what, found in (("nodes", graph.node_count), ("links", len(graph.edges))):
        line, (cell,) = stated.get(f"numberof{what}", Row(0, [str(found)]))
        if found != (promised := whole_number(cell, line, f"the number of {what}")):
            cause = "; it may have been cut short" * (found < promised)
            source.runner.warn(
                f"Line {line} promises {promised:,} {what} and the file has {found:,}{cause}."
            )
    return _with_zones(source, stated, graph)


def _names(above: str, width: int) -> list[str]:
    """From the last line with a tilde that has a name for each column."""
    for line in reversed(HEADER.findall(above[-OPENING:])):
        line = re.sub(r'\([^()]*\)|"', "", line)
        for marks in ("[\t;,]", r"[\s;,]"):
            names = [name.strip() for name in re.split(marks, line) if name.strip()]
            if len(names) == width and not any(map(is_number, names)):
                return column_names(names)
    return column_names([*COLUMNS, *[""] * width][:width])


def _with_zones(source: Source, stated: dict[str, Row], graph: GraphFile) -> GraphFile:
    """Zones are the first nodes. No route may pass through a node below the first through node."""
    zones, first_through = (_count(source, stated, n) for n in ("numberofzones", "firstthrunode"))
    nodes = np.arange(graph.node_count, dtype=INDEX)
    connectors = (graph.edges < first_through - 1).any(axis=1)
    if connectors.any():
        source.runner.warn(
            f"The model lets no route pass through the first {first_through - 1:,} nodes, but "
            f"other algorithms would. Their {connectors.sum():,} links have connector = 1; filter "
            "those out to route on the roads alone."
        )
    return replace(
        graph,
        node_data={**graph.node_data, "zone": (nodes < zones).astype(INDEX)},
        edge_data={**graph.edge_data, "connector": connectors.astype(INDEX)},
    )


def _read_trips(source: Source, stated: dict[str, Row], rows: Iterator[Row]) -> GraphFile:
    def trips() -> Iterator[Row]:
        origin = ""
        for line, cells in rows:
            words = " ".join(cells).replace(":", " : ").split()
            if words[1:] and words[0].lower() == "origin":
                origin, words = words[1], words[2:]
            if len(words) % 3 or set(words[1::3]) - {":"}:
                raise line_error(line, "is neither like 'Origin 1' nor like '2 : 100.0;'")
            yield from (Row(line, [origin, *trip]) for trip in zip(words[::3], words[2::3]))

    runner, table = source.runner, TextTable.of(trips(), ["origin", "destination", "trips"])
    graph = _graph(source, table, "trips", _count(source, stated, "numberofzones"), False)
    flows = np.nan_to_num(table.numbers("trips", replace(runner, warn=lambda _: None)), posinf=0)
    if "totalodflow" in stated:
        line, cells = stated["totalodflow"]
        (total,) = numbers_of(cells, lambda _: line, runner)
        if abs(flows.sum() - total) > 1e-3 * abs(total):
            runner.warn(
                f"Line {line} promises {total:,.10g} trips and the file has {flows.sum():,.10g}."
            )
    within = graph.edges[:, 0] == graph.edges[:, 1]
    runner.info(
        f"Each line joins two zones; its weight is their trips. Left out: {(flows == 0).sum():,} "
        f"pairs with no trips, and {flows[within].sum():,.10g} trips within one zone."
    )
    if graph.coords is None:
        runner.warn("To lay the trips over their network, give the network's nodes as NODE_LAYER.")
    return graph.rows((flows != 0) & ~within)


def _graph(
    source: Source, table: TextTable, weight: str | None, count: int, all_nodes: bool
) -> GraphFile:
    """Arcs among the nodes 1 to ``count``, unless the rows show that nodes have other numbers.

    With ``all_nodes``, each node of the node file is a node, even if no row names it.
    """
    ends = list(table.cells)[:2]
    cells = list({*table.cells[ends[0]], *table.cells[ends[1]]})
    keys = dict(zip(cells, keys_of(cells)))
    if odd := {cell for cell, key in keys.items() if len(key) > 18 or not key.isdecimal()}:
        rows = zip(table.lines, *(table.cells[end] for end in ends))
        line, cell = next((line, cell) for line, *pair in rows for cell in pair if cell in odd)
        raise line_error(line, f"has {shown(cell)} where a node number should be")
    is_counted = all(0 < int(key) <= count for key in keys.values())
    listed = list(map(str, range(1, count + 1))) if is_counted else []
    path = source.beside(*_node_files(source))
    if path is None:
        source.runner.info("No node file, with _node in its name, lies beside this one.")
        return graph_of_links(source, table, ends, weight, listed).directed(True)
    with source.other(path, "Nodes") as other:
        nodes = _node_table(other)
    key = find(nodes.cells, ["node", "nodeid", "id"]) or next(iter(nodes.cells))
    names = [name for name in nodes.cells if name != key]
    listed += nodes.cells[key] * all_nodes
    graph = graph_of_links(source, table, ends, weight, listed).directed(True)
    with source.about(path) as runner:
        return with_node_table(graph, nodes, key, axis_columns(names) or names[:2], runner)


def _node_files(source: Source) -> list[str]:
    parts = re.fullmatch(r"(.*)(?:net|trips)(?:work)?(.*?\.\w+?)(\.(gz|xz|bz2|zip))?", source.name)
    if parts is None:
        return []
    return [parts[1] + word + end for end in (parts[2], ".tntp") for word in ("node", "nodes")]


def _node_table(source: Source) -> TextTable:
    """A node's number, x and y, with or without a header."""
    rows = list(source.rows(0, COMMENTS))
    first = next((at for at, row in enumerate(rows) if is_number(row.cells[0])), None)
    if first is None:
        raise line_error(source.last_line, "ends the file before any node", "get all of it")
    width = max(3, usual_width(rows[first : first + SAMPLE]))
    names = rows[first - 1].cells if first else []
    names = names if len(names) == width else ["node", "x", "y", *[""] * (width - 3)]
    return TextTable.of(rows[first:], column_names(names))
