"""From the ids in an edge list to node numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count

import numpy as np

from ..arrays import INDEX, Array
from ..ids import id_key
from ..runner import Runner, spans
from .source import Source
from .values import BATCH, MISSING, is_number, line_error, shown

GROUPED = re.compile(r"[1-9]\d{0,2}([., '\xa0\u202f]\d{3})+")
#: What programs write where a value is missing or could not be worked out.
GAPS = {*MISSING, "inf", "infinity", "#div/0!", "#ref!", "#value!", "#name?"}


def numbered(
    source: Source,
    lines: Sequence[int],
    tails: list[str],
    heads: list[str],
    listed: Sequence[str] = (),
) -> tuple[list[str], Array]:
    """The ids, ascending if all are whole numbers and else as they appear, and the edges.

    The ``listed`` ids appear first.
    """
    runner = source.runner
    first = {cell: place for place, cell in enumerate(dict.fromkeys(listed))}
    places = defaultdict(count(len(first)).__next__, first)
    ends = np.empty(2 * len(tails), INDEX)
    for start, end in spans(len(tails), BATCH):
        pairs = [""] * (2 * (end - start))
        pairs[::2], pairs[1::2] = tails[start:end], heads[start:end]
        ends[2 * start : 2 * end] = np.fromiter(map(places.__getitem__, pairs), INDEX, len(pairs))
        runner.check()
    cells = list(places)
    spellings = runner.call(keys_of, cells)
    keys = cells if spellings == cells else list(dict.fromkeys(spellings))
    if all(key.isdecimal() and len(key) < 20 for key in keys):
        keys = sorted(keys, key=int)
    elif all(map(is_number, keys)) and not source.from_column:
        for place, key in enumerate(spellings):
            if _is_broken(key) and place in ends:
                raise line_error(
                    lines[int((ends == place).argmax()) // 2],
                    f"has {shown(cells[place])} where a node should be",
                    "set FROM_FIELD and TO_FIELD to the columns of node ids",
                )
    else:
        _warn_of_names(keys, runner)
    if merged := len(cells) - len(keys):
        runner.info(f"Ids that only spell another in a second way, as 7.0 does 7: {merged:,}.")
    if keys is not cells:
        node_of_key = runner.call(lambda: {key: node for node, key in enumerate(keys)})
        ends = np.fromiter(map(node_of_key.__getitem__, spellings), INDEX, len(cells))[ends]
    return keys, ends.reshape(-1, 2)


def _warn_of_names(keys: list[str], runner: Runner) -> None:
    folded = set(map(str.casefold, keys))
    if twins := len(keys) - len(folded):
        runner.warn(f"Names that differ from another only in case, kept apart: {twins:,}.")
    if gaps := sorted(folded & GAPS):
        runner.warn(
            f"{shown(gaps[0])} was read as a node; if it stands for a missing one, delete its rows."
        )


def _is_broken(key: str) -> bool:
    """A fraction, unlike a code of several parts such as 1.2.3."""
    return key.count(".") == 1


def keys_of(cells: list[str]) -> list[str]:
    """Among ids such as 998 and 999, a spreadsheet's 1.000 is the next one, and not 1."""
    others = [cell for cell in cells if not (len(cell) < 4 and cell.isdecimal())]
    if len(others) < len(cells) and all(map(GROUPED.fullmatch, others)):
        return [re.sub(r"\D", "", cell) for cell in cells]
    return list(map(id_key, cells))
