"""UCINET's DL: full and half matrices, edge lists and node lists, one-mode and two-mode."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..arrays import COUNT
from ..errors import InputError
from .graph_file import GraphFile
from .matrix import Cells, labelled_graph, two_mode_labels
from .source import EdgeRows, Row, Source, node_of, quoted, unescaped
from .values import line_error, lines_of, miscount, shown, whole_number

START = re.compile(
    r'^[ \t"]*dl\b[\s,;"]*(?=n[rcm]?\b|format|labels|data|title)', re.IGNORECASE | re.MULTILINE
)
HEADER_WORD = re.compile(
    r""" "(?P<quoted>[^"\n]*)"
    | (?P<data>data[ \t]*:|data[ \t;,]*$)
    | (?P<size>n[rcm]?)[ \t;,]*=[ \t;,]*(?P<count>[^\s,;]+)
    | format[ \t;,]*=?[ \t;,]*(?P<format>full\ ?matrix|(?:upp|low)er\ ?half|(?<=[=\ ])\w+)
    | diagonal[ \t;,=]+(?P<diagonal>absent|present)
    | (?:(?P<whose>row|col(?:umn)?|matrix|level)[ \t;,]+)?labels?
      (?:[ \t;,=:]+(?P<embedded>embedded)[ \t]*:?|[ \t]*(?P<labels>:))
    | (?P<word>[^\s,;=]+)""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
LAYOUTS = {
    **dict.fromkeys(("fullmatrix", "fm", "full"), "fullmatrix"),
    **dict.fromkeys(("upperhalf", "uh"), "upperhalf"),
    **dict.fromkeys(("lowerhalf", "lh"), "lowerhalf"),
    **dict.fromkeys(("edgelist", "edgelist1", "el1"), "edgelist1"),
    **dict.fromkeys(("edgelist2", "el2"), "edgelist2"),
    **dict.fromkeys(("nodelist", "nodelist1", "nl1"), "nodelist1"),
    **dict.fromkeys(("nodelist2", "nl2"), "nodelist2"),
    "nodelist1b": "nodelist1b",
}
SPACED = re.compile(r"\d[ \t;]+-?\d")
AXES = ("row", "col")
KEYWORDS = ("data", "format", "diagonal", "label", "labels", "dl")


@dataclass
class Header:
    sizes: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    diagonal: bool = True
    #: By "row", "col" and "mat".
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    #: Where the data begin.
    end: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        both = self.sizes.get("n", 0)
        return self.sizes.get("nr", both), self.sizes.get("nc", both)

    @property
    def two_mode(self) -> bool:
        rows, columns = ({name.casefold() for name in self.labels.get(axis, ())} for axis in AXES)
        apart = bool(rows and columns) and rows.isdisjoint(columns) and "n" not in self.sizes
        return apart or self.layout.endswith("2") or self.shape[0] != self.shape[1]


def read_ucinet(source: Source) -> GraphFile:
    header = _read_header(source)
    names = header.labels.get("mat", [])
    count = header.sizes.get("nm", 1)
    chosen = source.choose((names + [""] * count)[:count], "matrices")
    # A half matrix has a row of one value, and only the other rows show whether 1,5 is one.
    spaced = "half" in header.layout and bool(SPACED.search(source.text, header.end))
    rows = source.rows(header.end, (), decimal_commas=spaced)
    if "list" in header.layout:
        graph = _read_lists(source, header, _part(source, rows, chosen, count))
    else:
        graph = _read_matrices(source, header, rows, chosen)
    return replace(graph, keys=1)


def _read_header(source: Source) -> Header:
    start = START.search(source.text)
    if start is None:
        raise InputError(
            "No line begins with DL, so this is no UCINET file; choose another FORMAT."
        )
    header = Header()
    labels: list[str] | None = None
    starts: dict[str, int] = {}
    previous = ""
    for done, word in enumerate(HEADER_WORD.finditer(source.text, start.end())):
        if done % 50_000 == 0:
            source.runner.check()
        whose = (word["whose"] or "")[:3].lower().replace("lev", "mat")
        axes = [whose] if whose else AXES
        if word["data"]:
            header.end = word.end()
            _check_header(source, header, starts)
            return header
        # Before the labels, a size needs no equals sign.
        size = (word["size"] or previous * (labels is None and word[0].isdecimal())).lower()
        previous = word[0]
        if size in ("n", "nr", "nc", "nm"):
            if size not in header.sizes:
                line = source.line_at(word.start())
                header.sizes[size] = source.node_count(word["count"] or word[0], line)
        elif word["format"]:
            header.layout = LAYOUTS.get(word["format"].lower().replace(" ", ""), "")
            if not header.layout:
                raise line_error(
                    source.line_at(word.start()),
                    f"names the format {shown(word['format'])}, which cannot be read",
                    "save the data as a full matrix, an edge list or a node list",
                )
        elif word["diagonal"]:
            header.diagonal = word["diagonal"].lower() == "present"
        elif word["embedded"]:
            header.embedded.update(axes)
        elif word["labels"]:
            labels = []
            header.labels.update(dict.fromkeys(axes, labels))
            starts.update(dict.fromkeys(axes, word.start()))
        elif labels is not None:
            labels.append(word["word"] or unescaped(word["quoted"]))
    raise line_error(source.last_line, "ends the file, and no line said 'data:'", "add that line")


def _check_header(source: Source, header: Header, starts: dict[str, int]) -> None:
    if "n" not in header.sizes and not {"nr", "nc"} <= header.sizes.keys():
        raise line_error(
            source.line_at(header.end), "ends a header that has no size", "add n=, or nr= and nc="
        )
    if not header.sizes.get("nm", 1):
        raise line_error(source.line_at(header.end), "ends a header that promises no matrix")
    for axis, size in zip(AXES, header.shape):
        count = len(header.labels.get(axis, ()))
        if count > size or (0 < count < size and axis not in header.embedded):
            raise line_error(
                source.line_at(starts[axis]), f"begins {count:,} labels for {size:,} nodes"
            )


def _read_matrices(source: Source, header: Header, rows: Iterator[Row], chosen: int) -> GraphFile:
    height, width = header.shape
    if height != width and (header.layout != "fullmatrix" or not header.diagonal):
        raise line_error(source.line_at(header.end), "ends the header of a half matrix not square")
    at = np.arange(height, dtype=COUNT)
    absent = int(not header.diagonal)
    sizes = {"fullmatrix": at * 0 + width, "upperhalf": width - at, "lowerhalf": at + 1}
    named = int("row" in header.embedded)
    top = width * ("col" in header.embedded)
    widths = sizes[header.layout] - absent + named
    size, count = top + int(widths.sum()), header.sizes.get("nm", 1)
    cells = Cells(source, (row for row in rows if row.cells != ["!"]))
    one = [top, *widths.tolist()]
    cells.check(chain.from_iterable(one for _ in range(count * bool(size))), size * count)

    first = chosen * size
    places = np.arange(first + top, first + size, dtype=COUNT)
    row_labels, column_labels = (header.labels.get(axis) for axis in AXES)
    if top:
        column_labels = cells.cells[first : first + top]
    if named:
        row_starts = np.cumsum(widths, dtype=COUNT) - widths
        row_labels = [cells.cells[place] for place in places[row_starts].tolist()]
        places = np.delete(places, row_starts)
    given = np.ones((height, width), bool)
    if header.layout != "fullmatrix":
        given = np.triu(given) if header.layout == "upperhalf" else np.tril(given)
    if absent:
        np.fill_diagonal(given, False)
    matrix = np.zeros((height, width))
    matrix[given] = cells.numbers(None if len(places) == len(cells.cells) else places)
    if header.layout != "fullmatrix":
        matrix = np.where(given, matrix, matrix.T)
    return labelled_graph(source, matrix, row_labels, column_labels, header.two_mode)


def _part(source: Source, rows: Iterator[Row], chosen: int, count: int) -> Iterator[Row]:
    """The rows of one among several lists, which an exclamation mark parts."""
    part = 0
    for row in rows:
        if row.cells == ["!"]:
            part += 1
        elif part == chosen:
            yield row
        elif part >= count:
            raise line_error(row.line, f"begins list {part + 1} of {count}", "mend nm=")
    if part < count - 1:
        raise line_error(source.last_line, f"ends the file after {part + 1} of {count} lists")


class Axis:
    """The nodes of one kind, found by number or, whatever its letter case, by label."""

    def __init__(self, header: Header, axis: str) -> None:
        self.size = header.shape[AXES.index(axis)]
        self.embedded = axis in header.embedded
        self.labels = list(header.labels.get(axis) or ())
        self._nodes = {name.casefold(): node for node, name in enumerate(self.labels)}

    def node(self, cell: str, line: int) -> int:
        key = cell.casefold()
        if not self.embedded and (cell.isdecimal() or key not in self._nodes):
            return node_of(cell, line, self.size)
        if key not in self._nodes:
            if len(self.labels) == self.size:
                raise line_error(
                    line, f"names {shown(cell)}, one more than the header's {self.size:,} nodes"
                )
            self._nodes[key] = len(self.labels)
            self.labels.append(cell)
        return self._nodes[key]

    def names(self) -> list[str] | None:
        unnamed = range(len(self.labels) + 1, self.size + 1)
        return self.labels + list(map(str, unnamed)) if self.labels else None


def _read_lists(source: Source, header: Header, rows: Iterator[Row]) -> GraphFile:
    two_mode = header.two_mode
    tails = Axis(header, "row" if two_mode or "col" not in header.labels else "col")
    tails.embedded |= not two_mode and bool(header.embedded)
    heads = Axis(header, "col") if two_mode else tails
    shift = tails.size * two_mode
    found = EdgeRows(source)
    for done, (line, cells) in enumerate(rows):
        if header.layout == "nodelist1b":
            tail = node_of(str(done + 1), line, tails.size)
            if whole_number(cells[0], line, "a number of ties") != len(cells) - 1:
                raise line_error(line, f"promises {cells[0]} ties and has {len(cells) - 1}")
        else:
            tail = tails.node(cells[0], line)
        if header.layout.startswith("node"):
            for cell in cells[1:]:
                found.add(tail, shift + heads.node(cell, line), line)
        elif len(cells) in (2, 3):
            found.add(tail, shift + heads.node(cells[1], line), line, *cells[2:])
        elif len(cells) > 3 or not tails.embedded:  # A label alone is a node with no ties.
            raise miscount(line, len(cells), "2 or 3")
    edges, weights = found.arrays()
    graph = GraphFile(shift + heads.size, edges, np.full(len(edges), not two_mode), weights)
    if not two_mode:
        return replace(graph, labels=tails.names()).folded()
    labels = two_mode_labels(tails.names(), heads.names(), *header.shape)
    return replace(graph, labels=labels, first_mode=shift)


def write_ucinet(graph: GraphFile) -> Iterator[str]:
    """An edge list of numbers under the labels; a two-way edge is two arcs."""
    yield f"DL n={graph.node_count}\nformat = edgelist1\n"
    if graph.labels:
        yield "labels:\n"
        yield from lines_of("{}", list(map(_label, graph.labels)))
    yield "data:\n"
    yield from graph.as_arcs().edge_lines(first=1)


def _label(name: str) -> str:
    plain = re.fullmatch(r"\w+", name) and not name.lower().startswith(KEYWORDS)
    return name if plain else quoted(name)
