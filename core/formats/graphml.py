"""GraphML, as NetworkX, OSMnx, igraph, Gephi and yEd write it. No entity is ever expanded."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

import numpy as np

from ..arrays import COUNT, Array
from .attributed import Graph, graph_file
from .graph_file import GraphFile
from .source import Source
from .values import line_error, lines_of
from .xml_graphs import XmlGraphs

START = re.compile(r"<(\w+:)?graphml[\s>]", re.IGNORECASE)
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class GraphML(XmlGraphs):
    """A nested graph's nodes and edges join the graph round it."""

    def __init__(self) -> None:
        super().__init__()
        #: For each key id: the attribute's name, and what it is for.
        self.keys: dict[str, tuple[str, str]] = {}
        self.defaults: dict[str, str] = {}
        self._directed: list[bool] = []
        self._key = self._attribute = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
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
            self.owners.append((self.graphs[-1].own, 0))
        elif tag in ("node", "edge"):
            own = attributes.get("directed", "").lower()
            one_way = own in ("true", "1") if own else any(self._directed[-1:])
            self.open_item(tag, attributes, one_way)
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
            self.store("x", repr(x + width / 2), keep=True)
            self.store("y", repr(-y - height / 2), keep=True)

    def end(self, tag: str, text: str) -> None:
        if tag == "data":
            self.store(self._attribute, text)
        elif tag == "nodelabel":
            self.store("label", text, keep=True)
        elif tag == "default":
            self.defaults[self._key] = text
        elif tag in ("node", "edge", "graph"):
            self.owners.pop()
            if tag == "graph":
                self._directed.pop()


def read_graphml(source: Source) -> GraphFile:
    file = GraphML()
    graph = file.read(source)
    for kind, items in (("node", graph.nodes), ("edge", graph.edges)):
        for key, value in file.defaults.items():
            name, whose = file.keys.get(key, ("", ""))
            if name and whose in (kind, "all"):
                items.defaults[name] = value
    return graph_file(source, graph, file.textual)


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
