"""GEXF, as Gephi and NetworkX write it."""

from __future__ import annotations

import re

from .attributed import LAYOUT, Graph, graph_file
from .graph_file import GraphFile
from .source import Source
from .xml_graphs import XmlGraphs

START = re.compile(r"<(\w+:)?gexf[\s>]", re.IGNORECASE)
#: What a node or an edge may say in its own tag, besides its ids.
OWN = ("label", "weight", "kind", "pid", "start", "end")


class Gexf(XmlGraphs):
    """Nodes within nodes join the graph. Of a value that changes with time, the last counts."""

    def __init__(self) -> None:
        super().__init__()
        self.has_times = False
        #: For "node" or "edge" and an attribute's id, its title.
        self._titles: dict[tuple[str, str], str] = {}
        self._class = self._title = ""
        self._directed = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self.graphs.append(Graph(attributes.get("name", "")))
            self.owners.append((self.graphs[-1].own, 0))
            self._directed = attributes.get("defaultedgetype", "").lower() == "directed"
        elif tag == "attributes":
            self._class = attributes.get("class", "node").lower()
        elif tag == "attribute":
            key = attributes.get("id", "")
            self._title = self._titles[self._class, key] = attributes.get("title", key)
            if attributes.get("type") == "string":
                self.textual.add(self._title)
        elif tag in ("node", "edge"):
            kind = attributes.get("type", "").lower()
            self.open_item(tag, attributes, kind == "directed" if kind else self._directed)
            for name in OWN:
                self.store(name, attributes.get(name, "").strip())
        elif tag == "attvalue" and self.owners:
            key = attributes.get("for", attributes.get("id", ""))
            whose = "edge" if self.owners[-1][0] is self.graphs[-1].edges else "node"
            self.store(self._titles.get((whose, key), key), attributes.get("value", "").strip())
        elif tag == "position":
            for axis in "xyz":
                self.store(LAYOUT + axis, attributes.get(axis, "").strip())
        if tag in ("attvalue", "spell", "node", "edge"):
            self.has_times |= not attributes.keys().isdisjoint(("start", "end", "timestamp"))

    def end(self, tag: str, text: str) -> None:
        if tag == "default" and self.graphs and self._title:
            graph = self.graphs[-1]
            (graph.edges if self._class == "edge" else graph.nodes).defaults[self._title] = text
        elif tag in ("node", "edge", "graph"):
            self.owners.pop()


def read_gexf(source: Source) -> GraphFile:
    file = Gexf()
    graph = file.read(source)
    if "weight" in graph.edges.values:  # Gephi leaves out a weight of 1.
        graph.edges.defaults.setdefault("weight", "1")
    if file.has_times:
        source.runner.warn(
            "The graph changes with time. The nodes and edges of all times were read together, "
            "each with the last of its values."
        )
    return graph_file(source, graph, file.textual)
