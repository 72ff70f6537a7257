"""Parts of the network's edges as tables of lines, and tables that come in batches."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..arrays import COUNT, Array, groups_of, run_starts
from ..errors import LimitError
from ..network.tables import shape_table, with_z
from ..packages import load_shapely
from ..table import Columns, Table
from .sections import Sections

#: No table has more rows than this, which is about 30 GB of a GeoPackage.
MAX_ROWS = 500_000_000
#: A table of more rows than this is only given in batches.
MAX_HELD_ROWS = 50_000_000


def refuse_too_many(rows: float, what: str, cure: str) -> None:
    if rows > MAX_ROWS:
        raise LimitError(
            f"{what} would have {rows:,.0f} rows, and the limit is {MAX_ROWS:,}. {cure}"
        )


def held_whole(batches: Iterable[Table]) -> Table:
    """One table of all batches, unless they are too many to hold."""
    held, rows = [], 0
    for batch in batches:
        held.append(batch)
        rows += len(batch)
        if rows > MAX_HELD_ROWS:
            raise LimitError(
                f"The table has over {MAX_HELD_ROWS:,} rows; read it part by part with batches()."
            )
    return Table.joined(held)


def section_table(
    sections: Sections,
    chosen: Array,
    start: Array,
    end: Array,
    offsets: Array,
    sources: Array,
    columns: Columns,
) -> Table:
    """A line for each run of the chosen sections, each from the share ``start`` to ``end``, with
    the attributes of its source feature and a value of each column.
    """
    net = sections.net
    points, bounds = sections.lines(chosen, offsets, start, end)
    lines = np.empty(0, object)
    if len(points):
        lines = load_shapely().linestrings(points, indices=groups_of(bounds))
    metres = sections.lengths[chosen] * np.abs(end - start)
    own = {
        "src_fid": np.array(net.source.ids, COUNT)[sources],
        "length": np.bincount(groups_of(offsets), metres, len(sources)).astype(float),
    }
    return shape_table(net, {**own, **columns}, lines, with_z(net, "LineString"), sources)


def strand_table(sections: Sections, marked: Array, columns: Columns) -> Table:
    """A line for each run of marked strands with one piece and the same values in all columns.

    Each runs the way that its feature was drawn, so that it can be analysed again.
    """
    strands = np.flatnonzero(marked)
    pieces = sections.strand_piece[strands]
    against = sections.net.pieces.against[pieces]
    onward = np.where(against, -strands, strands)
    order = np.lexsort((onward, pieces))
    strands, steps = strands[order], onward[order] - np.arange(len(strands), dtype=COUNT)
    firsts = np.flatnonzero(run_starts(pieces, steps, *(one[strands] for one in columns.values())))
    return section_table(
        sections,
        sections.strand_section[strands],
        against * 1.0,
        1.0 - against,
        np.append(firsts, len(strands)),
        sections.strand_feature[strands[firsts]],
        {name: column[strands[firsts]] for name, column in columns.items()},
    )
