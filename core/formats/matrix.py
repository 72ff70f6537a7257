"""Adjacency matrices as text: Reitsma's (2012), spaced or compact, and weighted ones."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError, LimitError
from ..network.network import MAX_MATRIX_NODES
from .columns import TOTAL, names_links
from .graph_file import GraphFile
from .headers import likely_ends
from .source import Row, Source, check_edge_count
from .tables import separator_of, table_rows, without_padding
from .values import (
    check_size,
    is_number,
    is_value,
    line_error,
    miscount,
    numbers_of,
    shown,
    spelled,
)


class Cells:
    """The cells of many lines as one run, since a row of a matrix may go on in the next line."""

    def __init__(self, source: Source, rows: Iterable[Row]) -> None:
        self.source = source
        self.cells: list[str] = []
        self._starts: list[int] = []
        self._lines: list[int] = []
        for line, cells in rows:
            self._starts.append(len(self.cells))
            self._lines.append(line)
            self.cells += cells

    def line_of(self, place: int) -> int:
        return self._lines[bisect_right(self._starts, place) - 1]

    def check(self, widths: Iterable[int], total: int) -> None:
        """Refuse the cells unless they make rows of these widths, which add up to ``total``."""
        found = np.diff([*self._starts, len(self.cells)]).tolist()
        wanted = list(islice(filter(None, widths), len(found) + 1))
        wrong = [row for row, pair in enumerate(zip(found, wanted)) if pair[0] != pair[1]]
        if wrong and (len(found) == len(wanted) or 2 * len(wrong) <= len(found)):
            if len(self.cells) != total or len(found) == len(wanted):
                row = wrong[0]
                raise miscount(self._lines[row], found[row], wanted[row])
        check_size(self._lines[-1] if found else self.source.last_line, len(self.cells), total)

    def numbers(self, places: Array | None = None) -> Array:
        if places is None:
            return numbers_of(self.cells, self.line_of, self.source.runner)
        cells = list(map(self.cells.__getitem__, places.tolist()))
        return numbers_of(cells, lambda at: self.line_of(places[at]), self.source.runner)


def graph_of_matrix(matrix: Array, two_mode: bool = False) -> GraphFile:
    """An arc for each entry but 0, NaN and infinity. A symmetric matrix is undirected."""
    present = (matrix != 0) & np.isfinite(matrix)
    check_edge_count(np.count_nonzero(present))
    edges = np.ascontiguousarray(np.argwhere(present), INDEX)
    values = matrix[present].astype(float)
    weights = None if (values == 1).all() else values
    rows, columns = matrix.shape
    if not two_mode:
        return GraphFile(rows, edges, np.ones(len(edges), bool), weights).folded()
    edges[:, 1] += rows
    return GraphFile(rows + columns, edges, np.zeros(len(edges), bool), weights, first_mode=rows)


def read_matrix(source: Source) -> GraphFile:
    """A matrix under its number of nodes, or a bare one with or without labels."""
    rows = without_padding(table_rows(source))
    title, first = _first_numbers(rows)
    if len(first.cells) == 1:
        return _read_counted(source, first, rows)
    body = [first, *rows]
    if _is_one_line(body):
        return _read_counted(
            source, Row(first.line, first.cells[:1]), iter([Row(first.line, first.cells[1:])])
        )
    return _read_bare(source, title, body)


def looks_like_matrix(head: Sequence[Row], two_mode: bool) -> bool:
    """Whether the first rows of a table, which has no header of an edge list, are a matrix's."""
    try:
        rows = without_padding(iter(head))
        title, first = _first_numbers(rows)
    except InputError:
        return False
    body = [first, *rows]
    width = len(body[-1].cells)
    if len(first.cells) == 1 or _has_header(title, body) or _is_one_line(body):
        return True
    if title and len(title.cells) == width and not two_mode:
        if names_links(title.cells) or (title.cells[0] and likely_ends(body) is not None):
            return False
    if (
        title
        and len(title.cells) == width > 2
        and not title.cells[0]
        and not is_value(first.cells[0])
    ):
        return all(map(is_value, first.cells[1:]))
    if sum(not is_value(cell) for row in body for cell in row.cells[1:]) > (width > 3):
        return False
    if max(len(first.cells), width) > 3:
        # Some edge lists have a few more columns, such as times.
        ends = [row.cells[:2] for row in body]
        return (
            width > 6
            or len(body) <= 2 * width
            or 2 * len(set(map(tuple, ends))) <= len(body)
            or not all(cell.isdecimal() for cell in chain.from_iterable(ends))
        )
    if len(body) != width or any(len(row.cells) != width for row in body):
        return False
    zeros = ("0", "0.0", "0,0", "")
    return all(row.cells[at] in zeros for at, row in enumerate(body)) or all(
        cell in ("0", "1") for row in body for cell in row.cells
    )


def has_labels(head: Sequence[Row]) -> bool:
    """Whether the first row names the columns just as the rows below it name themselves."""
    return bool(head) and _heads(head[0].cells, head[1:])


def _is_one_line(body: Sequence[Row]) -> bool:
    """Whether the only row is the number of nodes and then all the 0s and 1s of their matrix."""
    count, *cells = body[0].cells
    if len(body) > 1 or not count.isdecimal() or len(count) > 5:
        return False
    digits = "".join(cells)
    return len(digits) == int(count) ** 2 > 4 and not digits.strip("01")


def _counts(cells: Sequence[str]) -> bool:
    """Whether these are the numbers that pandas and R give to rows and columns with no names."""
    firsts = (0, 1) if len(cells) > 2 else ()
    return any(list(cells) == [str(first + at) for at in range(len(cells))] for first in firsts)


def _first_numbers(rows: Iterator[Row]) -> tuple[Row | None, Row]:
    """The first row of numbers, which may begin with a label, and the row above it."""
    above = None
    for row in rows:
        values = row.cells[1:] or row.cells
        labelled_title = len(row.cells) == 2 and not is_number(row.cells[0])
        # One wrong cell must not make a title of the row.
        wrong = sum(not is_value(cell) for cell in values)
        if 3 * wrong <= len(values) and any(map(is_number, values)) and not labelled_title:
            return above, row
        above = row
    raise InputError("The file has no row of numbers, so it is no matrix; choose another FORMAT.")


def _read_counted(source: Source, header: Row, rows: Iterator[Row]) -> GraphFile:
    digits = header.cells[0]
    if len(digits) > 2 and not digits.strip("01"):  # This may be a compact matrix's first row.
        head = list(islice(rows, len(digits)))
        if [list(map(len, row.cells)) for row in head] == [[len(digits)]] * (len(digits) - 1):
            return graph_of_matrix(_compact(source, [header, *head], len(digits)))
        rows = chain(head, rows)
    count = source.node_count(digits, header.line)
    body = list(rows)
    if count > 1 and body and all(len(row.cells) == 1 for row in body) and len(body) < count**2:
        return graph_of_matrix(_compact(source, body, count))
    if len(body) == count + 1 and _has_header(None, body):
        return _read_bare(source, None, body)
    cells = Cells(source, body)
    cells.check((count for _ in range(count)), count**2)
    return graph_of_matrix(cells.numbers().reshape(count, count))


def _compact(source: Source, body: list[Row], count: int) -> Array:
    for line, (digits,) in body:
        if digits.strip("01"):
            raise line_error(line, "has other signs than the 0 and 1 of a compact matrix")
        if len(body) == count and len(digits) != count:
            raise miscount(line, len(digits), count)
    data = "".join(row.cells[0] for row in body).encode()
    check_size(source.last_line, len(data), count**2)
    return np.frombuffer(data, np.uint8).reshape(count, count) == ord("1")


def _has_header(title: Row | None, body: Sequence[Row]) -> bool:
    """Whether the top row holds column labels for rows that begin with their own."""
    return any(
        top is not None and _heads(top.cells, rest)
        for top, rest in ((title, body), (body[0], body[1:]))
    )


def _heads(top: list[str], body: Sequence[Row]) -> bool:
    if len(body) < 2 or len(body[0].cells) - len(top) not in (0, 1) or len(body[0].cells) < 3:
        return False
    labels = [cell.casefold() for cell in top[1 - len(body[0].cells) :]]
    starts = [row.cells[0].casefold() for row in body]
    if len(set(labels)) < len(labels) or len(set(starts)) < len(starts):
        return False
    has_corner = len(top) == len(body[0].cells)
    if has_corner and is_number(top[0]):
        return False
    shared = len(set(labels) & set(starts))
    return shared == min(len(labels), len(starts))


def _begins_with_labels(title: Row | None, body: Sequence[Row]) -> bool:
    top = body[0].cells
    if len(body) == len(top) + 1 and _counts(top):
        return True
    is_corner = len(body) > 1 and not top[0] and not title
    return (is_corner or _heads(top, body[1:])) and not _lacks_diagonal(body)


def _lacks_diagonal(body: Sequence[Row]) -> bool:
    """Whether the gap in the corner begins a diagonal of gaps, as in a table of distances."""
    corner, *top = body[0].cells
    if len(body) != len(top) + 1 or not all(map(is_value, body[0].cells)) or _counts(top):
        return False
    if any(row.cells[at : at + 1] != [corner] for at, row in enumerate(body)):
        return False
    # Beside an empty corner, ascending whole numbers that also head the rows are ids.
    ids = not corner and all(map(str.isdecimal, top)) and top == sorted(top, key=float)
    return not (ids and _heads(body[0].cells, body[1:]))


def _read_bare(source: Source, title: Row | None, body: list[Row]) -> GraphFile:
    if _begins_with_labels(title, body):
        title, body = body[0], body[1:]
    numbered = len(body[0].cells) == len(body) + 1 and _counts([row.cells[0] for row in body])
    named_rows = not all(is_value(row.cells[0]) for row in body[:2]) or bool(
        title and (_heads(title.cells, body) or not title.cells[0] or numbered)
    )
    row_labels = [row.cells[0] for row in body] if named_rows else None
    widths = np.array([len(row.cells) - named_rows for row in body], COUNT)
    width = len(body) if len(body) in widths else int(np.bincount(widths).argmax())
    cells = Cells(source, (Row(line, values[named_rows:]) for line, values in body))
    cells.check((width for _ in body), width * len(body))
    matrix = cells.numbers().reshape(len(body), width)
    column_labels = None
    if title and len(title.cells) in (width, width + named_rows):
        # Words with only spaces between them may as well be a title.
        if named_rows or separator_of(source) != " ":
            column_labels = title.cells[len(title.cells) - width :]
    if row_labels or column_labels:
        matrix, column_labels = _without_totals(source, matrix.T, column_labels, "column")
        matrix, row_labels = _without_totals(source, matrix.T, row_labels, "row")
    graph = labelled_graph(source, matrix, row_labels, column_labels)
    matched = row_labels and column_labels and not set(row_labels).isdisjoint(column_labels)
    if not matched and not graph.first_mode and _could_be_links(matrix):
        source.runner.warn(
            f"The {len(matrix):,} rows of {len(matrix):,} numbers were read as a matrix; if each "
            "row is a link, set FROM_FIELD and TO_FIELD to the columns of its ends."
        )
    return graph


def _could_be_links(matrix: Array) -> bool:
    """Whether a square has none of a matrix's marks: an empty diagonal, symmetry, or 0s and 1s."""
    values = np.where(np.isfinite(matrix), matrix, 0)
    return bool(values.diagonal().any() and (values != values.T).any() and values.max() > 1)


def _without_totals(
    source: Source, matrix: Array, labels: list[str] | None, kind: str
) -> tuple[Array, list[str] | None]:
    """Without a last or first row that is labelled as the total and holds the others' sums."""
    for at in (len(matrix) - 1, 0):
        if labels and len(matrix) > 2 and TOTAL.search(labels[at]):
            values, rest = np.where(np.isfinite(matrix), matrix, 0), np.delete(matrix, at, axis=0)
            # Printed sums are rounded, and the corner below the other sums may be empty.
            with np.errstate(all="ignore"):
                wrong = ~np.isclose(2 * values[at], values.sum(axis=0), rtol=0.02)
            if not (wrong & ~np.isnan(matrix[at])).any():
                source.runner.warn(f"The {kind} {shown(labels[at])} holds sums, and was left out.")
                return rest, labels[:at] + labels[at + 1 :]
            source.runner.warn(
                f"The {kind} {shown(labels[at])} is not the sum of the others, so it was read as "
                "a node; if it is none, delete it."
            )
    return matrix, labels


def labelled_graph(
    source: Source,
    matrix: Array,
    rows: list[str] | None,
    columns: list[str] | None,
    two_mode: bool = False,
) -> GraphFile:
    """The graph of a matrix whose labels, where it has both kinds, say which column is which."""
    height, width = matrix.shape
    if rows and columns and not two_mode:
        row_keys, column_keys = ([name.casefold() for name in names] for names in (rows, columns))
        if row_keys != column_keys and sorted(row_keys) == sorted(set(column_keys)):
            place = {key: at for at, key in enumerate(column_keys)}
            matrix = matrix[:, [place[key] for key in row_keys]]
        two_mode = set(row_keys).isdisjoint(column_keys) and (height != width or source.two_mode)
        if height == width > len(set(row_keys) & set(column_keys)) > 0 and row_keys != column_keys:
            at = next(at for at in range(height) if row_keys[at] != column_keys[at])
            source.runner.warn(
                f"Row {at + 1} is {shown(rows[at])} and column {at + 1} is {shown(columns[at])}; "
                "columns were matched to rows by their order."
            )
    if height != width and not two_mode and not source.two_mode:
        raise line_error(
            source.last_line,
            f"ends a matrix of {height:,} rows and {width:,} columns, which is not square",
            "get the whole file, or set TWO_MODE if it is a two-mode matrix, or FROM_FIELD and "
            "TO_FIELD if each row is a link",
        )
    if two_mode or height != width or (source.two_mode and not (rows and columns)):
        labels = two_mode_labels(rows, columns, height, width)
        return replace(graph_of_matrix(matrix, True), labels=labels)
    return replace(graph_of_matrix(matrix), labels=rows or columns)


def two_mode_labels(
    rows: list[str] | None, columns: list[str] | None, height: int, width: int
) -> list[str]:
    rows = rows or [f"row {number}" for number in range(1, height + 1)]
    return rows + (columns or [f"column {number}" for number in range(1, width + 1)])


def matrix_text(matrix: Array, compact: bool = False) -> str:
    """Reitsma's format: the number of nodes, then 1 for each entry that is not 0, else 0.

    Spaced, it has a line for each row; compact, all digits stand on one line.
    """
    digits = (np.asarray(matrix) != 0).astype(np.uint8) + np.uint8(ord("0"))
    count = len(digits)
    if compact:
        return f"{count}\n{digits.tobytes().decode()}\n"
    cells = np.full((count, 2 * count), ord(" "), np.uint8)
    cells[:, ::2] = digits
    cells[:, -1:] = ord("\n")
    return f"{count}\n{cells.tobytes().decode()}"


def write_matrix(graph: GraphFile, compact: bool = False) -> Iterator[str]:
    yield matrix_text(~np.isnan(_dense(replace(graph, weights=None))), compact)


def write_weighted_matrix(graph: GraphFile) -> Iterator[str]:
    """The number of nodes, then the least weight from each row to each column."""
    if graph.weights is not None and (graph.weights == 0).any():
        raise InputError(
            "An edge has the weight 0, which in a matrix means no edge; choose another format."
        )
    matrix = _dense(graph)
    yield f"{graph.node_count}\n"
    for row in matrix:
        cells = np.full(len(row), "0", object)
        cells[~np.isnan(row)] = spelled(row[~np.isnan(row)])
        yield " ".join(cells) + "\n"


def _dense(graph: GraphFile) -> Array:
    """The least weights, NaN where there is no arc."""
    if graph.node_count > MAX_MATRIX_NODES:
        raise LimitError(
            f"A matrix is limited to {MAX_MATRIX_NODES:,} nodes and this network has "
            f"{graph.node_count:,}; choose another format."
        )
    arcs = graph.as_arcs()
    matrix = np.full((graph.node_count, graph.node_count), np.nan)
    np.fmin.at(matrix, tuple(arcs.edges.T), 1 if arcs.weights is None else arcs.weights)
    return matrix
