"""Pajek's networks (.net) and projects (.paj)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..errors import InputError
from .graph_file import GraphFile
from .matrix import Cells, graph_of_matrix
from .source import (
    EdgeRows,
    Row,
    Source,
    check_column_count,
    check_edge_count,
    node_of,
    quoted,
    unescaped,
)
from .text_table import LINE_END
from .values import (
    column_of,
    is_number,
    line_error,
    lines_of,
    numbers_of,
    shown,
    slots,
    whole_number,
)

START = re.compile(r'^[ \t"]*\*[ \t]*vertices\b', re.IGNORECASE | re.MULTILINE)
HEADING = re.compile(r'^[ \t"]*\*[ \t]*([a-z]+)(.*)', re.IGNORECASE | re.MULTILINE)
#: A relation's number, after a heading or before a link.
RELATION = re.compile(r'^[ \t"]*(?:\*[ \t]*[a-z]+[ \t;,"]*:|\d+:)', re.IGNORECASE | re.MULTILINE)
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


class Links(NamedTuple):
    """The edges or arcs of one section."""

    edges: Array
    weights: Array | None
    directed: bool
    #: For the rows that begin with the number of their relation, that number.
    relations: dict[int, str]


def read_pajek(source: Source) -> GraphFile:
    parts = _parts(source)
    networks = [part for part in parts if part.kind == "network" and part.vertices]
    if not networks:
        raise InputError(
            "The file has no network with a *Vertices line; choose a Pajek .net or .paj file."
        )
    # MATRIX chooses among the networks of a project, or else among the relations of its only one.
    related = len(networks) == 1 and RELATION.search(source.text) if source.matrix else None
    names = [part.name for part in networks]
    network = networks[0 if related else source.choose(names, "networks")]
    links = network.links
    vertices = network.vertices or Section("", "", 0, 0)
    count, first_mode = _sizes(source, vertices)
    labels, coords = _read_vertices(source, vertices, count, bool(links))
    named = {number: name for number, name in map(_relation, links) if name}
    found = [_read_links(source, section, count, first_mode) for section in links]
    sizes = [len(one.edges) for one in found]
    for section, size in zip(links, sizes):
        _check_promise(source, section, size)
    weights = None
    if any(one.weights is not None for one in found):
        given = [np.ones(len(one.edges)) if one.weights is None else one.weights for one in found]
        weights = np.concatenate(given)
    graph = GraphFile(
        count,
        np.concatenate([np.empty((0, 2), INDEX), *(one.edges for one in found)]),
        np.repeat(np.array([one.directed for one in found], bool), np.array(sizes, COUNT)),
        weights,
        coords,
        labels,
        keys=1,
        first_mode=first_mode,
        node_data=_node_data(source, parts, count),
    )
    check_edge_count(len(graph.edges))
    # A heading without a relation counts as one only if some of its lines name none either.
    headed = [
        _relation(at)[0]
        for at, one in zip(links, found)
        if len(one.relations) < len(one.edges) or _relation(at)[0]
    ]
    numbers = dict.fromkeys(chain(headed, *(one.relations.values() for one in found)))
    titles = {number: named.get(number) or number for number in numbers}
    relations = list(dict.fromkeys(titles.values()))
    if len(relations) < 2:
        if related:
            source.choose(names, "networks")
        return graph
    column = np.repeat(np.array([titles.get(_relation(one)[0]) for one in links], object), sizes)
    for first, one in zip(offsets_of(np.array(sizes, COUNT)), found):
        for row, number in one.relations.items():
            column[first + row] = titles[number]
    if related:
        return graph.rows(column == relations[source.choose(relations, "relations")])
    return replace(graph, edge_data={"relation": column})


def _parts(source: Source) -> list[Part]:
    parts: list[Part] = []
    section = Section("", "", 1, 0)
    for heading in _headings(source.text):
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


def _relation(section: Section) -> tuple[str, str]:
    """The number and the name in a heading such as *Arcs :2 "likes"; empty where it has none."""
    found = re.match(r':\s*(\d+)[\s;,"]*(.*)', section.title)
    return (found[1], found[2]) if found else ("", "")


def _headings(text: str) -> Iterator[re.Match[str]]:
    """Looking for the star first is many times as quick as trying every line."""
    end = 0
    while (star := text.find("*", end)) >= 0:
        if heading := HEADING.match(text, text.rfind("\n", 0, star) + 1):
            yield heading
        end = text.find("\n", star) + 1 or len(text)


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
    if tidy := _tidy_vertices(source, section, count):
        return tidy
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
    return names, _without_flat_heights(coords, given[:, 2])


def _without_flat_heights(coords: Array, heights: Array) -> Array:
    """Pajek gives a flat drawing the height 0.5."""
    flat = (heights == 0).all() or (heights == 0.5).all()
    return np.ascontiguousarray(coords[:, :2]) if flat else coords


def _tidy_vertices(
    source: Source, section: Section, count: int
) -> tuple[list[str], Array | None] | None:
    """The quick way, if each node in turn has a name in quotes and perhaps numbers; else None."""
    parts = source.text[section.start + 1 : section.stop].rstrip().split('"')
    labels, rest = parts[1::2], ' " '.join(parts[::2])
    if len(parts) != 2 * count + 1 or not count or "," in rest or "\n" in "".join(labels):
        return None
    cells = f"{rest}\n".replace("\n", f" {LINE_END} ").split()
    width = cells.index(LINE_END) + 1
    if (
        width not in (3, 5, 6)
        or cells[width - 1 :: width] != [LINE_END] * count
        or cells[1::width] != ['"'] * count
        or cells[::width] != list(map(str, range(1, count + 1)))
        or not all(map(is_number, cells[2 : width - 1]))
    ):
        return None
    names = list(map(unescaped, labels))
    if width == 3:
        return names, None
    values = list(chain.from_iterable(cells[at::width] for at in range(2, width - 1)))
    try:
        given = numbers_of(values, lambda at: section.line + 1 + at % count, source.runner)
    except InputError:  # A word for the node's shape stands among the numbers.
        return None
    coords = np.ascontiguousarray(given.reshape(-1, count).T)
    return names, _without_flat_heights(coords, coords[:, 2:])


def _read_links(source: Source, section: Section, count: int, first_mode: int) -> Links:
    if section.kind == "matrix":
        height, width = (first_mode, count - first_mode) if first_mode else (count, count)
        values = Cells(source, section.rows(source))
        values.check((width for _ in range(height)), height * width)
        graph = graph_of_matrix(values.numbers().reshape(height, width), first_mode > 0)
        return Links(graph.edges, graph.weights, bool(graph.one_way.any()), {})
    directed, is_list = section.kind.startswith("arcs"), section.kind.endswith("list")
    table = None if is_list else source.plain_table(section.start, stop=section.stop)
    if table is not None and table[:, :2].min() >= 1 and table[:, :2].max() <= count:
        weights = table[:, 2].copy() if table.shape[1] > 2 else None
        return Links(table[:, :2].astype(INDEX) - INDEX(1), weights, directed, {})
    found, relations = EdgeRows(source), {}
    for line, cells in section.rows(source):
        relation, colon, first = cells[0].partition(":")
        if colon:
            cells, before = [first] * bool(first) + cells[1:], len(found)
        if len(cells) < 2 - is_list:
            raise line_error(line, "has one node where a link needs two")
        if is_list:
            # A minus sign is a hint for drawing.
            tail, *heads = (node_of(cell.lstrip("-"), line, count) for cell in cells)
            for head in heads:
                found.add(tail, head, line)
        else:
            weight = cells[2] if len(cells) > 2 and not cells[2][:1].isalpha() else None
            weight = None if weight and weight[0] in "[%#" else weight
            found.add(node_of(cells[0], line, count), node_of(cells[1], line, count), line, weight)
        if colon:
            number = str(whole_number(relation, line, "the number of a relation"))
            relations.update(dict.fromkeys(range(before, len(found)), number))
    return Links(*found.arrays(), directed, relations)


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
