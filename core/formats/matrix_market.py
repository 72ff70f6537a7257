"""Matrix Market's list of a sparse matrix's entries, which would pass for an edge list."""

from __future__ import annotations

import re

import numpy as np

from .graph_file import GraphFile
from .source import EdgeRows, Row, Source, node_of
from .values import check_size, line_error, miscount, whole_number

START = re.compile(r"\s*%%?MatrixMarket\s+matrix\s+coordinate", re.IGNORECASE)


def read_matrix_market(source: Source) -> GraphFile:
    directed = "general" in source.text.lstrip()[:200].partition("\n")[0].lower()
    rows = source.rows()
    line, sizes = next(rows, Row(source.last_line, []))
    if len(sizes) != 3:
        raise line_error(line, "should give the numbers of rows, columns and entries")
    height, width = (source.node_count(size, line) for size in sizes[:2])
    shift = height * (height != width)
    found = EdgeRows(source)
    for number, cells in rows:
        if len(cells) not in (2, 3):
            raise miscount(number, len(cells), "2 or 3")
        tail, head = node_of(cells[0], number, height), node_of(cells[1], number, width)
        found.add(tail, shift + head, number, *cells[2:])
    check_size(source.last_line, len(found), whole_number(sizes[2], line, "the number of entries"))
    edges, weights = found.arrays()
    one_way = np.full(len(edges), directed and not shift, bool)
    return GraphFile(shift + width, edges, one_way, weights, keys=1, first_mode=shift)
