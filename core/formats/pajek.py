"""Pajek's networks (.net) and projects (.paj)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import COUNT, Array
from ..errors import InputError
from .graph_file import GraphFile
from .matrix import Cells, graph_of_matrix
from .source import EdgeRows, Row, Source, check_column_count, node_of, quoted
from .values import column_of, is_number, line_error, lines_of, numbers_of, shown, slots, spelled

START = re.compile(r'^[ \t"]*\*[ \t]*vertices\b', re.IGNORECASE | re.MULTILINE)
HEADING = re.compile(r'^[ \t"]*\*[ \t]*([a-z]+)(.*)', re.IGNORECASE | re.MULTILINE)
LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
COLUMNS = ("partition", "vector")
OTHER_OBJECTS = ("permutation", "cluster", "hierarchy")


@dataclass
class Section:
    """A heading such as *Arcs, and where the lines under it begin."""

    kind: str
    #: The rest of the heading.
    title: str
    line: int
    start: int
    stop: int | None = None

    def rows(self, source: Source) -> Iterator[Row]:
        return source.rows(self.start, ("%", "#"), self.stop, self.line)


@dataclass
class Part:
    """A network, partition or vector of a project."""

    kind: str
    name: str = ""
    vertices: Section | None = None
    links: list[Section] = field(default_factory=list)


def read_pajek(source: Source) -> GraphFile:
    parts = _parts(source)
    networks = [part for part in parts if part.kind == "network" and part.vertices]
    if not networks:
        raise InputError(
            "The file has no network with a *Vertices line; choose a Pajek .net or .paj file."
        )
    relations = list(dict.fromkeys(map(_relation, networks[0].links)))
    if len(networks) == 1 and len(relations) > 1 and source.matrix:
        network, wanted = networks[0], relations[source.choose(relations, "relations")]
        links = [section for section in network.links if _relation(section) == wanted]
    else:
        network = networks[source.choose([part.name for part in networks], "networks")]
        links = network.links
    vertices = network.vertices or Section("", "", 0, 0)
    count, first_mode = _sizes(source, vertices)
    labels, coords = _read_vertices(source, vertices, count, bool(links))

    found = EdgeRows(source)
    sizes = []
    for section in links:
        before = len(found)
        directed = _read_links(source, section, count, first_mode, found)
        sizes.append((len(found) - before, directed))
        _check_promise(source, section, len(found) - before)
    edges, weights = found.arrays()
    counts, ways = np.array(sizes, np.int64).reshape(-1, 2).T
    edge_data = {}
    if len(set(map(_relation, links))) > 1:
        edge_data["relation"] = np.repeat(np.array(list(map(_relation, links)), object), counts)
    return GraphFile(
        count,
        edges,
        np.repeat(ways > 0, counts),
        weights,
        coords,
        labels,
        keys=1,
        first_mode=first_mode,
        node_data=_node_data(source, parts, count),
        edge_data=edge_data,
    )


def _parts(source: Source) -> list[Part]:
    parts: list[Part] = []
    section = Section("", "", 1, 0)
    for heading in HEADING.finditer(source.text):
        section.stop = heading.start()
        line = section.line + source.text.count("\n", section.start, heading.start())
        section = Section(heading[1].lower(), heading[2].strip(' \t;,"'), line, heading.end())
        if section.kind in ("network", *COLUMNS, *OTHER_OBJECTS):
            parts.append(Part(section.kind, section.title))
        elif section.kind == "vertices":
            if not parts or parts[-1].vertices:
                parts.append(Part("network"))
            parts[-1].vertices = section
        elif section.kind in LINKS:
            if not parts or not parts[-1].vertices:
                raise line_error(line, "comes before any *Vertices line", "add one above it")
            parts[-1].links.append(section)
        elif parts:
            raise line_error(line, f"begins the unknown section {shown('*' + heading[1])}")
    return parts


def _check_promise(source: Source, section: Section, found: int) -> None:
    """Some programs put the number of links after the heading."""
    if re.fullmatch(r"\d{1,18}", section.title) and found < int(section.title):
        source.runner.warn(
            f"Line {section.line} promises {int(section.title):,} links and {found:,} follow; the "
            "file may have been cut short."
        )


def _relation(section: Section) -> str:
    """The name, or else the number, in a heading such as *Arcs :2 "likes"."""
    found = re.match(r':\s*(\d+)[\s;,"]*(.*)', section.title)
    return found[2] or found[1] if found else ""


def _sizes(source: Source, vertices: Section) -> tuple[int, int]:
    cells = re.split(r"[\s;,]+", vertices.title.partition("%")[0].strip())
    count = source.node_count(cells[0], vertices.line)
    first_mode = (
        source.node_count(cells[1], vertices.line) if cells[1:2] and is_number(cells[1]) else 0
    )
    if first_mode > count:
        raise line_error(vertices.line, "has more nodes in the first mode than in all")
    return count, first_mode % max(count, 1)


def _read_vertices(
    source: Source, section: Section, count: int, has_links: bool
) -> tuple[list[str] | None, Array | None]:
    labels: dict[int, str] = {}
    places: list[int] = []
    lines: list[int] = []
    values: list[str] = []
    for line, cells in section.rows(source):
        node = node_of(cells[0], line, count)
        if node in labels:
            raise line_error(line, f"describes node {node + 1} a second time")
        labels[node] = cells[1] if len(cells) > 1 else cells[0]
        if len(cells) > 3 and is_number(cells[2]) and is_number(cells[3]):
            places.append(node)
            lines.append(line)
            values += [*cells[2:4], cells[4] if cells[4:] and is_number(cells[4]) else "0"]
    if 0 < len(labels) < count and not has_links:
        raise line_error(
            line, f"ends the network after {len(labels):,} of {count:,} vertices", "get all of it"
        )
    names = [labels.get(node, str(node + 1)) for node in range(count)] if labels else None
    if not places:
        return names, None
    given = numbers_of(values, lambda at: lines[at // 3], source.runner).reshape(-1, 3)
    coords = np.full((count, 3), np.nan)
    coords[places] = given
    # Pajek gives a flat drawing the height 0.5.
    flat = (given[:, 2] == 0).all() or (given[:, 2] == 0.5).all()
    return names, np.ascontiguousarray(coords[:, :2]) if flat else coords


def _read_links(
    source: Source, section: Section, count: int, first_mode: int, found: EdgeRows
) -> bool:
    """Add the links of a section, and tell whether they are arcs."""
    if section.kind == "matrix":
        height, width = (first_mode, count - first_mode) if first_mode else (count, count)
        values = Cells(source, section.rows(source))
        values.check((width for _ in range(height)), height * width)
        graph = graph_of_matrix(values.numbers().reshape(height, width), first_mode > 0)
        weights = [None] * len(graph.edges) if graph.weights is None else spelled(graph.weights)
        for (tail, head), weight in zip(graph.edges.tolist(), weights):
            found.add(tail, head, section.line, weight)
        return bool(graph.one_way.any())
    for line, cells in section.rows(source):
        if section.kind.endswith("list"):
            # A minus sign is a hint for drawing.
            tail, *heads = (node_of(cell.lstrip("-"), line, count) for cell in cells)
            for head in heads:
                found.add(tail, head, line)
        elif len(cells) < 2:
            raise line_error(line, "has one node where a link needs two")
        else:
            weight = cells[2] if len(cells) > 2 and not cells[2][:1].isalpha() else None
            weight = None if weight and weight[0] in "[%#" else weight
            found.add(node_of(cells[0], line, count), node_of(cells[1], line, count), line, weight)
    return section.kind.startswith("arcs")


def _node_data(source: Source, parts: list[Part], count: int) -> dict[str, Array]:
    """The partitions and vectors that have a value for each node."""
    data: dict[str, Array] = {}
    for part in parts:
        if part.kind in COLUMNS and part.vertices:
            # Each line holds one number, so a comma in it is a decimal mark.
            cells = [",".join(row.cells) for row in part.vertices.rows(source)]
            if len(cells) == count:
                check_column_count(len(data) + 1)
                name = re.sub(r"\W+", "_", part.name.partition("/")[0]).strip("_") or part.kind
                data[name if name not in data else f"{name}_{len(data)}"] = column_of(
                    cells, source.runner
                )
    return data


def write_pajek(graph: GraphFile) -> Iterator[str]:
    yield f"*Vertices {graph.node_count}\n"
    coords = [] if graph.coords is None else list(graph.coords.T)
    numbers = np.arange(1, graph.node_count + 1, dtype=COUNT)
    yield from lines_of(slots(2 + len(coords)), numbers, list(map(quoted, graph.names)), *coords)
    for heading, chosen in (("*Arcs", graph.one_way), ("*Edges", ~graph.one_way)):
        if chosen.any():
            part = graph.rows(chosen)
            yield f"{heading}\n"
            yield from part.edge_lines(first=1)
