"""What all parsers share: lines with their numbers, cells, header counts and the user's choices."""

from __future__ import annotations

import io
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..runner import Runner
from .text import read_text
from .values import GROUPED, FileLimitError, is_number, line_error, numbers_of, shown, whole_number

MAX_NODES = 50_000_000
MAX_EDGES = 100_000_000
#: Each becomes a field, with a value for every node or edge.
MAX_COLUMNS = 250
#: A header may claim this many more nodes than the file has characters, which keeps memory in
#: proportion to the file.
MAX_UNSEEN_NODES = 1_000_000
#: Characters between two looks at the cancel button.
CHUNK = 2**19
PACKED_ENDINGS = ("", ".gz", ".xz", ".bz2", ".zip")

#: What a spreadsheet leaves of an empty row, and after the last cell of a short one.
PADDING = " \t\v\f;,\xa0"
SPACED_CELL = re.compile(r'"([^"]*)"|([^\s;]+)')
COMMA_CELL = re.compile(r'"([^"]*)"|([^\s;,]+)')
#: White space between two cells with no comma beside it.
BARE_GAP = re.compile(r"[^\s,]\s+[^\s,]|;")
DECIMAL_COMMA = re.compile(r"\d,\d+[ \t]*;|\d,\d+[ \t]+-?\d|\d[ \t;]+-?\d+,\d")
ESCAPE = re.compile(r"&#(10|13|34|38);")
PLAIN_BYTES = b"0123456789. \t\n"
DOTTED = re.compile(r"(?<!\d)\d*\.\d*")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Source:
    """A text, and what the user has said about it."""

    text: str
    runner: Runner = field(default_factory=Runner)
    #: The name, or the number from 1, of one among several graphs.
    matrix: str = ""
    #: Whether a matrix may have other columns than rows.
    two_mode: bool = False
    from_column: str = ""
    to_column: str = ""
    weight_column: str = ""
    #: The file that held the text, and the encoding that the user gave for it.
    path: Path | None = None
    encoding: str | None = None

    @property
    def name(self) -> str:
        """The file's name in small letters."""
        return "" if self.path is None else self.path.name.lower()

    def beside(self, *names: str) -> Path | None:
        """The first of these files, packed or not and in any letter case, in the same folder."""
        if self.path is None:
            return None
        try:
            files = {file.name.lower(): file for file in sorted(self.path.parent.iterdir())}
        except OSError:
            return None
        found = (files.get(name.lower() + ending) for name in names for ending in PACKED_ENDINGS)
        return next((file for file in found if file and file != self.path and file.is_file()), None)

    @contextmanager
    def about(self, path: Path) -> Iterator[Runner]:
        """For work on another file, whose name then stands before each warning and error."""
        quiet = self.runner.stage(0, 0)
        try:
            yield replace(quiet, warn=lambda text: self.runner.warn(f"{path.name}: {text}"))
        except InputError as error:
            raise type(error)(f"{path.name}: {error}") from None

    @contextmanager
    def other(self, path: Path, holds: str) -> Iterator[Source]:
        """The text of a file that goes with this one; the log says what it ``holds``."""
        self.runner.info(f"{holds}: {path.name}.")
        with self.about(path) as runner:
            yield Source(read_text(path, self.encoding, runner), runner)

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[str]:
        """The text from a position on, cut at line feeds, which are left out."""
        stop = len(self.text) if stop is None else stop
        while start < stop:
            end = self.text.find("\n", start + CHUNK, stop)
            end = stop if end < 0 else end
            self.runner.check(start / len(self.text))
            yield self.text[start:end]
            start = end + 1

    def replaced(self, pattern: re.Pattern[str], by: str | Callable[[re.Match[str]], str]) -> str:
        """The text with a replacement made within its lines."""
        quiet = replace(self, runner=self.runner.stage(0, 0))
        return "\n".join(pattern.sub(by, chunk) for chunk in quiet.chunks())

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def start_of(self, line: int) -> int:
        """The position at which a line near the top begins."""
        start = 0
        for _ in range(line - 1):
            start = self.text.index("\n", start) + 1
        return start

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    @cached_property
    def decimal_commas(self) -> bool:
        """Whether some line shows that a lone 1,5 is one number and not two."""
        return DECIMAL_COMMA.search(self.text, 0, CHUNK) is not None

    def rows(
        self,
        start: int = 0,
        comments: tuple[str, ...] = ("#", "%"),
        stop: int | None = None,
        first_line: int = 0,
        decimal_commas: bool = False,
    ) -> Iterator[Row]:
        """The lines from a position on that hold anything but a comment, cut into cells."""
        careful = partial(cells_of, decimal_commas=decimal_commas or self.decimal_commas)
        number = first_line or self.line_at(start)
        for chunk in self.chunks(start, stop):
            split = careful if any(mark in chunk for mark in '",;') else str.split
            for line in chunk.split("\n"):
                cells = split(line)
                if cells and not (comments and line.lstrip().startswith(comments)):
                    yield Row(number, cells)
                number += 1

    def plain_table(
        self, start: int, prefix: str = "", separator: str = " ", stop: int | None = None
    ) -> Array | None:
        """The text from a position on, if it is rows of plain numbers that begin with two ids.

        This is the quick way through a large and tidy file. It gives None for all else, and
        leaves that to the careful way, which knows line numbers and says what it guesses.
        """
        tables, doubtful, proven = [], False, False
        for chunk in self.chunks(start, stop):
            chunk = f"\n{chunk}".replace(f"\n{prefix}", "\n").replace(separator, " ")
            data = chunk.encode(errors="replace")
            if data.translate(None, PLAIN_BYTES):
                return None
            if not data.strip():
                continue
            try:
                table = np.loadtxt(io.StringIO(chunk), ndmin=2)
            except ValueError:
                return None
            if table.shape[1] < 2 or _has_odd_ids(data, table.shape[1]):
                return None
            if not proven and "." in chunk:
                doubtful = True
                proven = not all(GROUPED.fullmatch(cell[0]) for cell in DOTTED.finditer(chunk))
            tables.append(table)
        if len({table.shape[1] for table in tables}) != 1 or (doubtful and not proven):
            return None
        table = np.concatenate(tables)
        if table.max() >= 2**53:
            return None
        check_edge_count(len(table))
        return table

    def node_count(self, cell: str, line: int) -> int:
        """The number of nodes that a header claims, refused before it costs any memory."""
        count = whole_number(cell, line, "the number of nodes")
        if count > MAX_NODES:
            raise FileLimitError(
                f"Line {line} claims {shown(cell)} nodes, over the limit of {MAX_NODES:,}; "
                "mend the header, or split the graph."
            )
        if count > MAX_UNSEEN_NODES + len(self.text):
            raise FileLimitError(
                f"Line {line} claims {count:,} nodes, too many for a file of {len(self.text):,} "
                "characters; mend the header, or get the whole file."
            )
        return count

    def choose(self, names: Sequence[str], kind: str) -> int:
        """Which of the file's graphs is wanted; ``kind`` is what the format calls them."""
        wanted = self.matrix.strip().casefold()
        listing = ", ".join(f"{at} {name}".strip() for at, name in enumerate(names[:20], 1))
        if not wanted:
            if len(names) > 1:
                self.runner.warn(
                    f"The file holds {len(names):,} {kind} ({listing}) and the first was read; "
                    "set MATRIX to the name or number of another."
                )
            return 0
        for known in ([name.casefold() for name in names], map(str, range(1, len(names) + 1))):
            for at, name in enumerate(known):
                if name == wanted:
                    return at
        raise InputError(
            f"MATRIX is {shown(self.matrix)}, which is none of the file's {kind}; give a name or "
            f"number from: {listing}."
        )


def _has_odd_ids(data: bytes, width: int) -> bool:
    """Whether an id, in rows of ``width`` plain numbers, has a point or a leading zero."""
    codes = np.frombuffer(data + b"\n", np.uint8)
    filled = codes > ord(" ")
    starts = np.flatnonzero(filled[1:] > filled[:-1]) + 1
    ids = starts.reshape(-1, width)[:, :2]
    dotted = np.searchsorted(starts, np.flatnonzero(codes == ord(".")), "right") - 1
    return bool(((codes[ids] == ord("0")) & filled[ids + 1]).any() or (dotted % width < 2).any())


class EdgeRows:
    """Collects edges between numbered nodes. A missing weight is 1, if any edge has one."""

    def __init__(self, source: Source) -> None:
        self._runner = source.runner
        self._ends = array("i")
        self._weighted, self._lines = array("q"), array("q")
        self._weights: list[str] = []

    def __len__(self) -> int:
        return len(self._ends) // 2

    def add(self, tail: int, head: int, line: int, weight: str | None = None) -> None:
        if weight is not None:
            self._weighted.append(len(self))
            self._weights.append(weight)
            self._lines.append(line)
        self._ends.extend((tail, head))

    def arrays(self) -> tuple[Array, Array | None]:
        """The edges and their weights."""
        check_edge_count(len(self))
        edges = np.array(self._ends, INDEX).reshape(-1, 2)
        if not self._weights:
            return edges, None
        weights = np.ones(len(edges))
        weights[self._weighted] = numbers_of(self._weights, self._lines.__getitem__, self._runner)
        return edges, weights


def check_edge_count(count: int) -> None:
    if count > MAX_EDGES:
        raise FileLimitError(
            f"The graph has {count:,} edges, over the limit of {MAX_EDGES:,}; split it."
        )


def check_column_count(count: int) -> None:
    if count > MAX_COLUMNS:
        raise FileLimitError(
            f"The file has {count:,} columns or attributes, over the limit of {MAX_COLUMNS}; save "
            "it with fewer."
        )


def node_of(cell: str, line: int, count: int, first: int = 1) -> int:
    """The node, from 0, that a file's number names."""
    node = whole_number(cell, line, "a node number") - first
    if not 0 <= node < count:
        raise line_error(
            line,
            f"names node {shown(cell)}, but the nodes are {first} to {first + count - 1}",
            "mend the line or the header",
        )
    return node


def cells_of(line: str, decimal_commas: bool = False) -> list[str]:
    """Cut at white space and semicolons, or else at commas; double quotes keep a cell whole."""
    line = line.strip(PADDING)
    if decimal_commas and line.count(",") == 1 and is_number(line):
        return [line]
    bare = re.sub(r'"[^"]*"', "q", line) if '"' in line else line
    spaced = BARE_GAP.search(bare) and (";" in bare or ", " not in bare)
    pattern = SPACED_CELL if spaced else COMMA_CELL
    return [plain or unescaped(within) for within, plain in pattern.findall(line)]


def quoted(name: str) -> str:
    """A name in double quotes, with character references as Pajek and igraph write them."""
    return '"' + re.sub('["\n\r]|&(?=#)', lambda mark: f"&#{ord(mark[0])};", name) + '"'


def unescaped(name: str) -> str:
    return ESCAPE.sub(lambda mark: chr(int(mark[1])), name) if "&#" in name else name
