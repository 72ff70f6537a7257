"""From the ids in an edge list to node numbers."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from ..arrays import INDEX, Array
from ..ids import id_key
from ..runner import spans
from .source import Source
from .values import BATCH, is_number, line_error, shown

GROUPED = re.compile(r"[1-9]\d{0,2}([., '\xa0\u202f]\d{3})+")


def numbered(
    source: Source, lines: list[int], tails: list[str], heads: list[str]
) -> tuple[list[str], Array]:
    """The ids, ascending if all are whole numbers and else as they appear, and the edges."""
    cells: dict[str, None] = {}
    for start, end in spans(len(tails), BATCH):
        cells.update(dict.fromkeys(chain.from_iterable(zip(tails[start:end], heads[start:end]))))
        source.runner.check()
    spellings = source.runner.call(_keys, list(cells))
    keys = list(dict.fromkeys(spellings))
    source.runner.check()
    if all(key.isdecimal() and len(key) < 20 for key in keys):
        keys.sort(key=int)
    elif all(map(is_number, keys)) and not source.from_column:
        if broken := next((cell for cell, key in zip(cells, spellings) if _is_broken(key)), None):
            row = next(row for row, ends in enumerate(zip(tails, heads)) if broken in ends)
            raise line_error(
                lines[row],
                f"has {shown(broken)} where a node should be",
                "set FROM_FIELD and TO_FIELD to the columns of node ids",
            )
    elif twins := len(keys) - len({key.casefold() for key in keys}):
        source.runner.warn(f"Names that differ from another only in case, kept apart: {twins:,}.")
    node_of_key = source.runner.call(lambda: {key: node for node, key in enumerate(keys)})
    nodes = source.runner.call(
        lambda: {cell: node_of_key[key] for cell, key in zip(cells, spellings)}
    )
    edges = np.empty((len(tails), 2), INDEX)
    for start, end in spans(len(tails), BATCH):
        for side, column in enumerate((tails, heads)):
            edges[start:end, side] = list(map(nodes.__getitem__, column[start:end]))
        source.runner.check()
    return keys, edges


def _is_broken(key: str) -> bool:
    """A fraction, unlike a code of several parts such as 1.2.3."""
    return key.count(".") == 1


def _keys(cells: list[str]) -> list[str]:
    """Among ids such as 998 and 999, a spreadsheet's 1.000 is the next one, and not 1."""
    others = [cell for cell in cells if not (len(cell) < 4 and cell.isdecimal())]
    if len(others) < len(cells) and all(map(GROUPED.fullmatch, others)):
        return [re.sub(r"\D", "", cell) for cell in cells]
    return list(map(id_key, cells))
