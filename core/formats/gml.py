"""GML, the Graph Modelling Language, as NetworkX, igraph, Gephi and yEd write it."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from ..errors import InputError
from ..ids import id_key
from .attributed import LAYOUT, Graph, graph_file
from .columns import WEIGHTS
from .graph_file import GraphFile
from .source import Source
from .values import line_error, shown

START = re.compile(r"(?<!\S)graph\s*\[", re.IGNORECASE)
#: A comment, the end of a list, a key with its value, or else whatever stands there.
TOKEN = re.compile(r'#.*|(\])|([^\s\[\]"]+)\s*(\[|"[^"]*"|(?<=\s)[^\s\[\]"]+)|(\S[^\s\[\]]*)')
REFERENCE = re.compile(r"&#?\w{1,10};")
#: Lists that only say how to draw; of a node's, the position is kept.
DRAWING = ("graphics", "labelgraphics")
#: NetworkX puts this before the only value of a list.
LIST_MARK = "_networkx_list_start"

#: The values of one node or edge. A key may come several times.
Values = dict[str, list[str]]


def read_gml(source: Source) -> GraphFile:
    graphs: list[Graph] = []
    textual: set[str] = set()
    #: The keys of the lists that are open.
    path: list[str] = []
    values: Values = {}
    ways: list[str] = []
    first_line = 0
    for line, key, value in _pairs(source):
        if value == "[":
            path.append(key.lower())
            if path == ["graph"]:
                graphs.append(Graph(""))
            elif len(path) == 2:
                values, first_line = {}, line
        elif value == "]":
            if not path:
                raise line_error(line, "closes a list that was never opened")
            if path in (["graph", "node"], ["graph", "edge"]):
                _add(graphs[-1], path[1], values, first_line, ways)
            elif path == ["graph"]:
                _finish(graphs[-1], ways)
            path.pop()
        elif path == ["graph"]:
            graphs[-1].own.values[key.lower()] = {0: _text(value)}
        elif len(path) > 1 and (name := _name(path, key)) and LIST_MARK not in value:
            values.setdefault(name, []).append(_text(value))
            if value.startswith('"'):
                textual.add(name)
    if path:
        raise line_error(source.last_line, "ends the file within a list", "get all of it")
    if not graphs:
        raise InputError("The file has no 'graph [', so it is no GML; choose another FORMAT.")
    graph = graphs[source.choose([graph.name for graph in graphs], "graphs")]
    return graph_file(source, graph, textual, WEIGHTS)


def _pairs(source: Source) -> Iterator[tuple[int, str, str]]:
    """The line, key and value of each pair. "[" opens a list, and "]", with no key, closes one."""
    start = START.search(source.text)
    position = start.start() if start else 0
    line = source.line_at(position)
    for done, token in enumerate(TOKEN.finditer(source.text, position)):
        line += source.text.count("\n", position, token.start())
        position = token.start()
        closing, key, value, stray = token.groups()
        if stray:
            raise line_error(line, f"has {shown(stray)} where a key and its value should be")
        if closing or key:
            yield line, key or "", closing or value
        if done % 20_000 == 0:
            source.runner.check(position / len(source.text))


def _name(path: list[str], key: str) -> str:
    """The attribute that a key within a node or an edge gives; empty for none."""
    if len(path) == 2:
        return key.lower() if key.lower() in ("id", "source", "target", "directed") else key
    if path[2] in DRAWING:
        is_position = path[1:3] == ["node", "graphics"] and key.lower() in ("x", "y", "z")
        return LAYOUT + key.lower() if is_position and path[3:4] in ([], ["center"]) else ""
    return "_".join([*path[2:6], key])


def _text(value: str) -> str:
    return REFERENCE.sub(lambda found: html.unescape(found[0]), value.strip('"')).strip()


def _add(graph: Graph, kind: str, values: Values, line: int, ways: list[str]) -> None:
    """Add a node or an edge. ``ways`` gets what an edge itself says of its direction."""
    ids = []
    for name in ("id",) if kind == "node" else ("source", "target"):
        if len(values.get(name, ())) != 1:
            raise line_error(
                line, f"begins {'a node' if kind == 'node' else 'an edge'} without just one {name}"
            )
        ids.append(id_key(values.pop(name)[0]))
    if kind == "node":
        items, number = graph.nodes, graph.add_node(ids[0], line)
        if len(values.get("pos", ())) in (2, 3):  # NetworkX's positions.
            values.update({LAYOUT + axis: [cell] for axis, cell in zip("xyz", values.pop("pos"))})
    else:
        items, number = graph.edges, graph.add_edge(ids[0], ids[1], False, line)
        ways.append(values.pop("directed", [""])[0])
    for name, cells in values.items():
        if any(cells):
            items.values.setdefault(name, {})[number] = ";".join(cells)


def _finish(graph: Graph, ways: list[str]) -> None:
    """A graph may give its name and direction after its edges."""
    own = {key: values[0] for key, values in graph.own.values.items()}
    graph.name = own.get("name") or own.get("label", "")
    graph.one_way = [
        id_key(way or own.get("directed", "")).lower() in ("1", "true") for way in ways
    ]
    ways.clear()
