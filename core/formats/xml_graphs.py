"""What GraphML and GEXF share: an XML parser that never expands an entity."""

from __future__ import annotations

import re
from xml.parsers import expat

from ..errors import InputError
from .attributed import Graph, Items
from .source import CHUNK, Source
from .values import line_error

PROLOG = re.compile(r"<[?!]|<(\w+:)?(graphml|gexf)[\s>]", re.IGNORECASE)


class XmlGraphs:
    """Gathers what expat reads. A subclass gives ``start`` and ``end``, which get plain tags."""

    def __init__(self) -> None:
        self.graphs: list[Graph] = []
        #: The attributes that the file declares to be text.
        self.textual: set[str] = set()
        #: The open graphs, nodes and edges, each as its kind's items and its number among them.
        self.owners: list[tuple[Items, int]] = []
        self._text: list[str] = []
        self._skipped_lines = 0
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str, text: str) -> None:
        raise NotImplementedError

    def read(self, source: Source) -> Graph:
        """The graph that the user has chosen."""
        prolog = PROLOG.search(source.text)
        start = prolog.start() if prolog else 0
        self._skipped_lines = source.line_at(start) - 1
        try:
            for position in range(start, len(source.text), CHUNK):
                self._parser.Parse(source.text[position : position + CHUNK], False)
                source.runner.check(position / len(source.text))
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            raise line_error(
                error.lineno + self._skipped_lines,
                f"is not well-formed XML ({expat.ErrorString(error.code)})",
                "mend the file, or get all of it",
            ) from None
        if not self.graphs:
            raise InputError("The file has no <graph>; choose a GraphML or GEXF file.")
        return self.graphs[source.choose([graph.name for graph in self.graphs], "graphs")]

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped_lines

    def open_item(self, tag: str, attributes: dict[str, str], one_way: bool) -> None:
        """Add a node or an edge, which owns the values that follow."""
        if not self.owners:
            raise line_error(self.line, f"has a <{tag}> outside any <graph>")
        for name in ("id",) if tag == "node" else ("source", "target"):
            if name not in attributes:
                raise line_error(self.line, f"has a <{tag}> with no {name}")
        graph = self.graphs[-1]
        if tag == "node":
            self.owners.append((graph.nodes, graph.add_node(attributes["id"], self.line)))
        else:
            ends = attributes["source"], attributes["target"]
            self.owners.append((graph.edges, graph.add_edge(*ends, one_way, self.line)))

    def store(self, name: str, value: str, keep: bool = False) -> None:
        """Give the innermost owner a value; with ``keep``, only if it has none."""
        if self.owners and name and value:
            items, number = self.owners[-1]
            values = items.values.setdefault(name, {})
            if not keep or number not in values:
                values[number] = value

    def _doctype(self, name: str, system: str | None, public: str | None, subset: int) -> None:
        if subset:
            raise line_error(
                self.line, "declares entities or a DTD, which are never expanded", "remove them"
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        self.start(tag.rpartition(":")[2].lower(), attributes)

    def _end(self, tag: str) -> None:
        self.end(tag.rpartition(":")[2].lower(), "".join(self._text).strip())
        self._text.clear()
