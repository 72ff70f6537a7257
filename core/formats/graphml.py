"""GraphML, as NetworkX, OSMnx, igraph, Gephi and yEd write it. No entity is ever expanded."""

from __future__ import annotations

import html
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError
from .columns import LABELS, WEIGHTS, axis_columns, crs_of_axes, find, named, weight_name
from .graph_file import GraphFile
from .source import CHUNK, Source, check_column_count, check_edge_count
from .values import column_of, line_error, lines_of, numbers_of, shown

START = re.compile(r"<(\w+:)?graphml[\s>]", re.IGNORECASE)
PROLOG = re.compile(r"<[?!]|<(\w+:)?graphml[\s>]", re.IGNORECASE)
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Items:
    """The nodes or the edges of a graph: their lines, and their values by attribute and number."""

    lines: array[int] = field(default_factory=lambda: array("q"))
    values: dict[str, dict[int, str]] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)

    def names(self) -> list[str]:
        return list({**self.defaults, **self.values})

    def given(self, name: str) -> list[str]:
        """An attribute's default, and the values that items have of their own."""
        return list(filter(None, [self.defaults.get(name), *self.values.get(name, {}).values()]))

    def take(self, name: str) -> list[str]:
        """Remove an attribute, and give its value for each item."""
        cells = [self.defaults.pop(name, "")] * len(self.lines)
        for item, value in self.values.pop(name, {}).items():
            cells[item] = value
        return cells


@dataclass
class Graph:
    name: str
    nodes: Items = field(default_factory=Items)
    edges: Items = field(default_factory=Items)
    #: Attributes of the graph itself.
    own: Items = field(default_factory=Items)
    numbers: dict[str, int] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    one_way: list[bool] = field(default_factory=list)


class Handler:
    """Gathers what expat reads. A nested graph's nodes and edges join the graph round it."""

    def __init__(self, skipped_lines: int) -> None:
        self.graphs: list[Graph] = []
        #: For each key id: the attribute's name, and what it is for.
        self.keys: dict[str, tuple[str, str]] = {}
        self.defaults: dict[str, str] = {}
        self.textual: set[str] = set()
        self._skipped_lines = skipped_lines
        self._directed: list[bool] = []
        self._owners: list[tuple[Items, int]] = []
        self._key = self._attribute = ""
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._skipped_lines

    def _doctype(self, name: str, system: str | None, public: str | None, subset: int) -> None:
        if subset:
            raise line_error(
                self.line, "declares entities or a DTD, which are never expanded", "remove them"
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        self._text.clear()
        if tag == "data":
            key = attributes.get("key", "")
            self._attribute = self.keys.get(key, (key,))[0]
        elif tag == "key":
            self._key = attributes.get("id", "")
            name = "" if "yfiles.type" in attributes else attributes.get("attr.name", self._key)
            self.keys[self._key] = name, attributes.get("for", "all").lower()
            if attributes.get("attr.type") == "string":
                self.textual.add(name)
        elif tag == "graph":
            if not self._directed:
                self.graphs.append(Graph(attributes.get("id", "")))
            self._directed.append(attributes.get("edgedefault", "").lower() == "directed")
            self._owners.append((self.graphs[-1].own, 0))
        elif tag in ("node", "edge"):
            self._add(tag, attributes)
        elif tag == "hyperedge":
            raise line_error(self.line, "has a hyperedge", "save the graph with plain edges")
        elif tag == "geometry" and {"x", "y"} <= attributes.keys():
            # yEd gives a box on a page, whose y runs downward.
            try:
                x, y, width, height = (
                    float(attributes.get(name, 0)) for name in ("x", "y", "width", "height")
                )
            except ValueError:
                raise line_error(self.line, "has a geometry that is not numbers") from None
            self._store("x", repr(x + width / 2), keep=True)
            self._store("y", repr(-y - height / 2), keep=True)

    def _add(self, tag: str, attributes: dict[str, str]) -> None:
        if not self._directed:
            raise line_error(self.line, f"has a <{tag}> outside any <graph>")
        graph = self.graphs[-1]
        for name in ("id",) if tag == "node" else ("source", "target"):
            if name not in attributes:
                raise line_error(self.line, f"has a <{tag}> with no {name}")
        items = graph.nodes if tag == "node" else graph.edges
        number = len(items.lines)
        if tag == "edge":
            graph.ends += attributes["source"], attributes["target"]
            own = attributes.get("directed")
            graph.one_way.append(own.lower() in ("true", "1") if own else self._directed[-1])
        elif graph.numbers.setdefault(attributes["id"], number) != number:
            raise line_error(self.line, f"has a second node with the id {shown(attributes['id'])}")
        items.lines.append(self.line)
        self._owners.append((items, number))

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2].lower()
        if tag == "data":
            self._store(self._attribute, "".join(self._text).strip())
        elif tag == "nodelabel":
            self._store("label", "".join(self._text).strip(), keep=True)
        elif tag == "default":
            self.defaults[self._key] = "".join(self._text).strip()
        elif tag in ("node", "edge", "graph"):
            self._owners.pop()
            if tag == "graph":
                self._directed.pop()
        self._text.clear()

    def _store(self, name: str, value: str, keep: bool = False) -> None:
        if self._owners and name and value:
            items, number = self._owners[-1]
            values = items.values.setdefault(name, {})
            if not keep or number not in values:
                values[number] = value


def read_graphml(source: Source) -> GraphFile:
    handler = _parse(source)
    graph = handler.graphs[source.choose([graph.name for graph in handler.graphs], "graphs")]
    nodes, edges, runner = graph.nodes, graph.edges, source.runner
    for kind, items in (("node", nodes), ("edge", edges)):
        for key, value in handler.defaults.items():
            name, whose = handler.keys.get(key, ("", ""))
            if name and whose in (kind, "all"):
                items.defaults[name] = value
        check_column_count(len(items.names()))
    check_edge_count(len(edges.lines))
    ends = runner.call(np.fromiter, (graph.numbers.get(end, -1) for end in graph.ends), INDEX)
    if (ends < 0).any():
        place = int(ends.argmin())
        raise line_error(
            edges.lines[place // 2], f"has an edge to {shown(graph.ends[place])}, which is no node"
        )

    def numbers(items: Items, name: str) -> Array:
        return numbers_of(items.take(name), items.lines.__getitem__, runner)

    def rest(items: Items) -> dict[str, Array]:
        return {
            name: column_of(items.take(name), runner, name in handler.textual)
            for name in items.names()
        }

    keys = list(graph.numbers)
    axes = axis_columns(nodes.names())
    coords = np.column_stack([numbers(nodes, axis) for axis in axes]) if axes else None
    label = find(nodes.names(), LABELS)
    labels = [name or key for name, key in zip(nodes.take(label), keys)] if label else None
    weight = weight_name(edges.names(), WEIGHTS[:-1], edges.given)
    if source.weight_column:
        weight = named(edges.names(), source.weight_column, "WEIGHT_FIELD")
    weights = numbers(edges, weight) if weight else None
    crs = graph.own.values.get("crs", {}).get(0, crs_of_axes(axes))
    return GraphFile(
        len(keys),
        ends.reshape(-1, 2),
        np.array(graph.one_way, bool),
        weights,
        coords,
        labels,
        keys,
        crs,
        node_data=rest(nodes),
        edge_data=rest(edges),
    )


def _parse(source: Source) -> Handler:
    prolog = PROLOG.search(source.text)
    start = prolog.start() if prolog else 0
    skipped = source.line_at(start) - 1
    handler = Handler(skipped)
    try:
        for position in range(start, len(source.text), CHUNK):
            handler.parser.Parse(source.text[position : position + CHUNK], False)
            source.runner.check(position / len(source.text))
        handler.parser.Parse("", True)
    except expat.ExpatError as error:
        raise line_error(
            error.lineno + skipped,
            f"is not well-formed XML ({expat.ErrorString(error.code)})",
            "mend the file, or get all of it",
        ) from None
    if not handler.graphs:
        raise InputError("The file has no <graph>; choose a GraphML file.")
    return handler


def write_graphml(graph: GraphFile) -> Iterator[str]:
    """Mixed edges and arcs are written as arcs, since few programs read them mixed."""
    directed = bool(graph.one_way.any())
    graph = graph.as_arcs() if directed else graph
    nodes: dict[str, Array | list[str]] = {}
    if graph.labels:
        nodes["name"] = list(map(_escaped, graph.labels))
    if graph.coords is not None:
        nodes.update(zip("xyz", graph.coords.T))
    edges = {} if graph.weights is None else {"weight": graph.weights}
    own = {"crs": _escaped(graph.crs)} if graph.crs else {}

    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for whose, names in (("graph", list(own)), ("node", list(nodes)), ("edge", list(edges))):
        for name in names:
            kind = "string" if name in ("name", "crs") else "double"
            yield f'  <key id="{name}" for="{whose}" attr.name="{name}" attr.type="{kind}"/>\n'
    yield f'  <graph edgedefault="{"directed" if directed else "undirected"}">\n'
    yield from (f'    <data key="{name}">{value}</data>\n' for name, value in own.items())
    for opening, closing, ids, data in (
        ('<node id="{}">', "</node>", [np.arange(graph.node_count, dtype=COUNT)], nodes),
        ('<edge source="{}" target="{}">', "</edge>", list(graph.edges.T), edges),
    ):
        inside = "".join(f'<data key="{name}">{{}}</data>' for name in data)
        for block in lines_of(f"    {opening}{inside}{closing}", *ids, *data.values()):
            yield re.sub(r'<data key="\w+"></data>', "", block) if "></data>" in block else block
    yield "  </graph>\n</graphml>\n"


def _escaped(text: str) -> str:
    return html.escape(NOT_XML.sub("\ufffd", text), quote=False).replace("\r", "&#13;")
