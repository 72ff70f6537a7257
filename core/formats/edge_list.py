"""Edge lists: plain text, CSV, and the lists of SNAP, KONECT and Matrix Market."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..arrays import INDEX
from ..errors import InputError
from . import matrix_market
from .columns import (
    LINK_IDS,
    NOT_WEIGHTS,
    chosen,
    end_columns,
    letter_columns,
    plain,
)
from .directions import DIRECTION_COLUMNS, with_directions, with_unstated_directions
from .foreign import AS_LAYER, refusal
from .graph_file import GraphFile
from .headers import column_names, likely_ends, split_header, usual_width
from .links import graph_of_links, weight_column
from .source import Row, Source, cells_of, check_column_count
from .tables import SAMPLE, separator_of, table_rows
from .text_table import TextTable
from .values import is_number, line_error, shown

SAYS_DIRECTED = re.compile(r"^\W*[#%]\W*(directed|asym)\b", re.IGNORECASE | re.MULTILINE)
SAYS_TWO_MODE = re.compile(r"\s*%\s*bip\b", re.IGNORECASE)
SAYS_EDGES = re.compile(r"^# *Nodes: *\d+\s+Edges: *(\d{1,18})", re.IGNORECASE | re.MULTILINE)
#: NetworkX writes the attributes of an edge as a Python dictionary.
DICTIONARY = re.compile(r"^(\S+) (\S+) \{(.*)\}[ \t]*$", re.MULTILINE)
ATTRIBUTE = re.compile(
    r"""(?:^|, )'([^']{1,99})': (?:np\.\w{1,9}\(([^()]{0,99})\)|'((?:[^'\\]|\\.){0,9999})'"""
    r"""|"([^"]{0,9999})"|(\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\}|<[^<>]*>|[^,]*))"""
)
#: A line that begins as a comment does.
COMMENT = re.compile(r"^[ \t]*(?:[#%]|//).*", re.MULTILINE)
#: NetworkX writes the nodes of its grids as (0, 1).
TUPLES = re.compile(r'^(\([^()"\n]*\)) (\([^()"\n]*\))', re.MULTILINE)
#: "a -> b" is an arc, and "a -- b" an edge.
ARROW = re.compile(r"^( *[^\s#%,;|]+) +-([->]) +", re.MULTILINE)
#: A remark at the end of a line of cells with only spaces between them.
REMARK = re.compile(r'^((?:[^\s#%",;|]+ +){2,9})# .*', re.MULTILINE)


def read_edge_list(source: Source) -> GraphFile:
    if bool(source.from_column) != bool(source.to_column):
        raise InputError("An edge has two ends: set both FROM_FIELD and TO_FIELD, or neither.")
    if matrix_market.START.match(source.text):
        return matrix_market.read_matrix_market(source)
    opening = source.text[:2000]
    source, arrows = _as_plain_table(source)
    one_way = arrows or SAYS_DIRECTED.search(opening) is not None
    if DICTIONARY.search(source.text, 0, 2**16):
        table = _table_of_dictionaries(source)
        ends = list(table.cells)[:2]
        graph = _graph_of(source, table, ends, weight_column(source, table, ends), one_way)
    else:
        graph = _read_under_counts(source, one_way) or _read_table(source, one_way)
    promised = SAYS_EDGES.search(opening)
    if promised and len(graph.edges) < int(promised[1]) != 2 * len(graph.edges):
        source.runner.warn(
            f"Line {source.line_at(promised.start())} promises {int(promised[1]):,} edges and the "
            f"file has {len(graph.edges):,}; it may have been cut short."
        )
    if SAYS_TWO_MODE.match(opening):
        return _as_two_mode(graph)
    return graph.directed(True) if one_way else graph


def _as_plain_table(source: Source) -> tuple[Source, bool]:
    """The same lines without remarks and arrows, and whether they had arrows."""
    if TUPLES.search(source.text, 0, 2000):
        source = replace(source, text=source.replaced(TUPLES, _quoted_tuples))
    opening = source.text[:2000]
    if REMARK.search(opening) and not DICTIONARY.search(opening):
        source = replace(source, text=source.replaced(REMARK, r"\1"))
    signs = [sign for _, sign in ARROW.findall(opening)]
    if 2 * len(signs) <= len(opening.split()) // 3:
        return source, False
    if len(set(signs)) > 1:
        raise InputError("The file has both -> and --; use a column 'direction' to mix them.")
    return replace(source, text=source.replaced(ARROW, r"\1 ")), signs[0] == ">"


def _quoted_tuples(row: re.Match[str]) -> str:
    return " ".join(f'"{node.replace(" ", "")}"' for node in row.groups())


def _table_of_dictionaries(source: Source) -> TextTable:
    lines: list[int] = []
    ends: list[str] = []
    values: dict[str, dict[int, str]] = {}
    for line, text in enumerate((text for part in source.chunks() for text in part.split("\n")), 1):
        if not text.strip() or COMMENT.match(text):
            continue
        row = DICTIONARY.match(text.strip())
        if row is None:
            raise line_error(line, "is not two nodes and their attributes in braces")
        for name, *forms in ATTRIBUTE.findall(row[3]):
            values.setdefault(name, {})[len(lines)] = "".join(forms)
        check_column_count(len(values))
        lines.append(line)
        ends += row[1].strip('"'), row[2].strip('"')
    columns = [[given.get(row, "") for row in range(len(lines))] for given in values.values()]
    names = column_names(["", "", *values])
    return TextTable(lines, dict(zip(names, [ends[::2], ends[1::2], *columns])))


def _read_under_counts(source: Source, one_way: bool) -> GraphFile | None:
    """The graph, if the first line gives its numbers of nodes and edges and is no edge itself."""
    line, cells = next(table_rows(source), Row(0, []))
    if (
        source.from_column
        or len(cells) != 2
        or not re.fullmatch(r"\d{1,9} \d{1,9}", " ".join(cells))
    ):
        return None
    nodes, edges = map(int, cells)
    rest = islice(table_rows(source), 1, None)
    if not 0 < edges <= source.last_line - line <= 3 * edges:
        return None
    second = next(rest, Row(0, [])).cells
    if not second or not _are_among(second[:2], nodes):
        return None
    if sum(1 for _ in islice(rest, edges)) != edges - 1:
        return None
    graph = _read_table(source, one_way, skipped=1)
    if graph.node_count > nodes or not _are_among(graph.ids, nodes):
        return None
    if len(second) == 2 and edges <= nodes:
        source.runner.warn(
            f"Line {line} was read as an edge; if it gives the numbers of nodes and edges, put # "
            "before it."
        )
        return None
    source.runner.warn(
        f"Line {line} was taken for the numbers of nodes and edges; if it is an edge, set "
        "FROM_FIELD=1 and TO_FIELD=2."
    )
    return graph


def _are_among(ids: list[str], count: int) -> bool:
    return all(len(key) < 10 and key.isdecimal() and int(key) <= count for key in ids)


def _read_table(source: Source, one_way: bool, skipped: int = 0) -> GraphFile:
    separator = separator_of(source)
    rows: Iterator[Row] = islice(table_rows(source, separator), skipped, None)
    header, head = split_header(source, list(islice(rows, SAMPLE)))
    if not head:
        raise line_error(source.last_line, "ends the file before any edge", "choose a graph file")
    width = len(header) if header else max(2, usual_width(head))
    check_column_count(width)
    names = column_names(header or [""] * width)
    # pandas and R write their row numbers first, under no name.
    skip = int(header is not None and width > 2 and not header[0])
    ends = _ends(source, header, names, skip, head)
    others = [name for name in names[skip:] if name not in ends]
    _warn_of_comments(source, head[0].line, separator, width)
    if ends == names[:2] and not source.weight_column and not any(map(_is_no_weight, others)):
        if width < 4 and (graph := _read_numbers(source, head[0].line, separator, names)):
            return graph if one_way else with_unstated_directions(graph, ends, source.runner)
    rows = chain(head, rows)
    table = TextTable.if_tidy(source, head[0].line, separator, names)
    if header and all(map(is_number, head[0].cells)):  # Files that were joined repeat it.
        if table is None or header[0] in table.cells[names[0]]:
            table = TextTable.of((row for row in rows if row.cells != header), names)
    table = (table or TextTable.of(rows, names)).without_margins(ends, source.runner)
    weight = weight_column(source, table, ends)
    if not weight and others and not (header and others[1:]) and not _is_no_weight(others[0]):
        weight = others[0] if any(map(is_number, table.cells[others[0]][:SAMPLE])) else None
    graph = _graph_of(source, table, ends, weight, one_way)
    lines, cells = table.lines, list(table.cells.values())
    if not header and not source.from_column and _has_relations(cells):
        source.runner.warn(
            f"The second column is always {shown(cells[1][0])} and was read as a node; if it names "
            "a relation, set FROM_FIELD=1 and TO_FIELD=3."
        )
    if not header and not weight and _begins_with_a_stray(graph):
        source.runner.warn(
            f"Line {lines[0]} was read as an edge, though neither of its names comes again; if it "
            "is a title or a header, put # before it."
        )
    return graph


def _graph_of(
    source: Source, table: TextTable, ends: list[str], weight: str | None, one_way: bool
) -> GraphFile:
    graph = graph_of_links(source, table, ends, weight)
    others = {name: cells for name, cells in table.cells.items() if name not in ends}
    if directed := with_directions(graph, TextTable(table.lines, others), weight, source.runner):
        return directed
    return graph if one_way else with_unstated_directions(graph, ends, source.runner)


def _is_no_weight(name: str) -> bool:
    """Whether a column's name shows that its numbers are no weights."""
    return plain(name) in (*NOT_WEIGHTS, *DIRECTION_COLUMNS)


def _warn_of_comments(source: Source, first_line: int, separator: str, width: int) -> None:
    """A name may begin with #, and its row then looks like a comment."""
    if not any(mark in source.text for mark in ("#", "%", "//")):
        return
    top, rows = source.start_of(first_line), []
    for comment in COMMENT.finditer(source.text):
        text = comment[0].strip()
        cells = cells_of(text) if separator == " " else text.split(separator)
        is_prose = not text.lstrip("#%/")[:1].strip() and (
            separator == " " or comment.start() < top
        )
        is_header = comment.start() < top and end_columns(cells) is not None
        if len(cells) == width and not is_prose and not is_header:
            rows.append(comment.start())
    if rows:
        source.runner.warn(
            f"Rows that were left out because they begin as comments do, with # or %: "
            f"{len(rows):,}, the first in line {source.line_at(rows[0])}. If they are edges, put "
            "their first name in double quotes."
        )


def _has_relations(columns: list[list[str]]) -> bool:
    """Whether the rows are like "a likes b", as in Cytoscape's SIF."""
    if len(columns) != 3 or len(columns[1]) < 2 or is_number(columns[1][0]):
        return False
    return len(set(columns[1])) == 1 and not set(columns[0]).isdisjoint(columns[2])


def _begins_with_a_stray(graph: GraphFile) -> bool:
    """Whether the first edge is between two names and, alone of all edges, meets no other."""
    strays = (np.bincount(graph.edges.ravel())[graph.edges] == 1).all(axis=1)
    return len(strays) > 2 and strays[0] and strays.sum() == 1 and not is_number(graph.ids[0])


def _ends(
    source: Source, header: list[str] | None, names: list[str], skip: int, head: list[Row]
) -> list[str]:
    """The names of the two columns of nodes."""
    if len(names) < 2:
        raise InputError("The file has one column, so it is no edge list; choose a graph file.")
    if source.from_column:
        given = (source.from_column, "FROM_FIELD"), (source.to_column, "TO_FIELD")
        return [chosen(names, *field) for field in given]
    if known := end_columns(header or []) or letter_columns(header or []):
        return [names[at] for at in known]
    first, second = names[skip : skip + 2]
    if header and len(header) > 2 + skip:
        if plain(first) in ("wkt", "geometry"):
            raise refusal("a table of shapes that names no nodes", AS_LAYER)
        if plain(first) in LINK_IDS or likely_ends(head, skip) == skip + 1:
            raise InputError(
                "The names of the columns do not tell which hold the two ends of a link; set "
                f"FROM_FIELD and TO_FIELD to two of: {', '.join(names[:30])}."
            )
        source.runner.warn(
            f"The columns {shown(first)} and {shown(second)} were taken for the ends of the "
            "edges; set FROM_FIELD and TO_FIELD for others."
        )
    return [first, second]


def _read_numbers(
    source: Source, first_line: int, separator: str, names: list[str]
) -> GraphFile | None:
    """The quickest way, for two columns of whole numbers and perhaps one of weights."""
    table = source.plain_table(source.start_of(first_line), separator=separator)
    if table is None or table.shape[1] != len(names) or (names[2:] and not table[:, 2].any()):
        return None
    ids, ends = source.runner.call(np.unique, table[:, :2].astype(np.int64), False, True)
    weights = None
    if names[2:]:
        source.runner.info(f"Weights: the column {shown(names[2])}.")
        weights = table[:, 2].copy()
    edges = ends.astype(INDEX).reshape(-1, 2)
    keys = list(map(str, ids.tolist()))
    return GraphFile(len(keys), edges, np.zeros(len(edges), bool), weights, keys=keys)


def _as_two_mode(graph: GraphFile) -> GraphFile:
    """KONECT numbers the nodes of each column on their own."""
    (rows, tails), (columns, heads) = (np.unique(end, return_inverse=True) for end in graph.edges.T)
    keys = [f"row {graph.ids[node]}" for node in rows]
    keys += [f"column {graph.ids[node]}" for node in columns]
    edges = np.column_stack([tails, heads + len(rows)]).astype(INDEX)
    return replace(
        graph, node_count=len(keys), edges=edges, coords=None, keys=keys, first_mode=len(rows)
    )
