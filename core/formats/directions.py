"""Which way the rows of a table of links run: by a column of words, or by their two costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import COUNT, Array
from ..network.stars import BACKWARD, BOTH, FORWARD
from ..runner import Runner
from .columns import find, plain
from .graph_file import GraphFile
from .text_table import TextTable
from .values import is_number, shown

REVERSE_COSTS = ("reversecost", "rcost", "revcost", "costreverse", "backcost", "backwardcost")
#: Columns that may hold other things too, such as compass points or kinds of road.
VAGUE = ("direction", "directed", "type", "dir")
ONE_WAY = ("oneway", "isoneway", "isdirected")
TWO_WAY = ("twoway", "istwoway", "bidirectional", "isbidirectional", "undirected")
#: Those whose numbers are no weights.
DIRECTION_COLUMNS = ("direction", "directed", "dir", *ONE_WAY, *TWO_WAY)
GEPHI = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
#: A column of these words says no more than the field "direction" will, and is not kept.
PLAIN = {
    **GEPHI,
    **dict.fromkeys(("forward", "true", "yes", "1"), FORWARD),
    **dict.fromkeys(("both", "false", "no", "0", ""), BOTH),
}
WAYS = {
    **PLAIN,
    **dict.fromkeys(("ft", "ab", "oneway", "one-way", "1.0"), FORWARD),
    **dict.fromkeys(("tf", "ba", "backward", "reverse", "-1", "-1.0"), BACKWARD),
    **dict.fromkeys(("b", "twoway", "two-way", "0.0", "nan", "na", "null", "none"), BOTH),
}
#: The rows that are looked at to tell whether a table lists each direction on its own.
SAMPLE = 500


def by_direction(graph: GraphFile, passage: Array, back: Array | None) -> tuple[GraphFile, Array]:
    """The rows as they can be travelled, and for each whether it was turned round.

    ``passage`` has FORWARD and BACKWARD bits, and ``back`` the weights against the rows, if those
    differ. A closed row is left out, and one with two different weights becomes two arcs.
    """
    there = graph.weights
    opened = np.column_stack([passage & FORWARD, passage & BACKWARD]) > 0
    alike = opened.all(axis=1)
    if there is not None and back is not None:
        alike &= (there == back) | (np.isnan(there) & np.isnan(back))
    opened[alike, 1] = False
    rows, sense = np.nonzero(opened)
    turned, graph = sense > 0, graph.rows(rows)
    graph.edges[turned] = graph.edges[turned, ::-1]
    if graph.weights is not None and back is not None:
        graph.weights[turned] = back[rows[turned]]
    return replace(graph, one_way=~alike[rows]), turned


def with_directions(
    graph: GraphFile, table: TextTable, weight: str | None, runner: Runner
) -> GraphFile | None:
    """The graph, which has an edge for each row, as its columns direct it; None if none does."""
    cost, reverse = find(table.cells, ["cost"]) or weight, find(table.cells, REVERSE_COSTS)
    back = None
    if cost and reverse and any(map(is_number, table.cells[reverse])):
        column, costs = reverse, table.numbers(reverse, runner)
        with np.errstate(invalid="ignore"):
            passage = FORWARD * (table.numbers(cost, runner) >= 0) + BACKWARD * (costs >= 0)
        back = costs if weight == cost else None
    elif found := _column_of_words(table, runner):
        column, passage, is_plain = found
        if is_plain:
            data = {name: values for name, values in graph.edge_data.items() if name != column}
            graph = replace(graph, edge_data=data)
    else:
        return None
    if len(closed := np.flatnonzero(passage == 0)):
        runner.warn(
            f"Rows that are closed both ways, left out: {len(closed):,}, the first in line "
            f"{table.lines[closed[0]]}."
        )
    graph, turned = by_direction(graph, passage, back)
    runner.info(
        f"Directions: the column {shown(column)}. One-way lines: {graph.one_way.sum():,} of "
        f"{len(turned):,}, of which {turned.sum():,} run against their rows."
    )
    return graph


def _column_of_words(table: TextTable, runner: Runner) -> tuple[str, Array, bool] | None:
    """The first column that gives directions, their bits, and whether its words are plain."""
    for kind in (*VAGUE, *ONE_WAY, *TWO_WAY):
        name = find(table.cells, [kind])
        words = [cell.casefold() for cell in table.cells[name]] if name else []
        if not name or not any(words):
            continue
        present = set(words)
        ways = _meanings(kind, present)
        if unknown := [row for row, word in enumerate(words) if word not in ways]:
            where = f"Line {table.lines[unknown[0]]} has the unknown direction"
            where += f" {shown(table.cells[name][unknown[0]])}"
            if kind in VAGUE:
                if kind == "directed" or {"forward", "directed"} & present:
                    runner.warn(
                        f"{where}, so the column {shown(name)} gives no directions; use forward "
                        "and both."
                    )
                continue
            runner.warn(f"{where} in {shown(name)}. Such rows, read as two-way: {len(unknown):,}.")
        passage = np.array([ways.get(word, BOTH) for word in words], np.uint8)
        return name, passage, kind in VAGUE and kind != "dir" and present <= PLAIN.keys()
    return None


def _meanings(kind: str, present: set[str]) -> dict[str, int]:
    """What each word means in a column of this kind. The other words tell what a letter means."""
    if kind == "type":
        return GEPHI
    if kind in TWO_WAY:
        yes = dict.fromkeys(("true", "yes", "1", "t", "y", "1.0"), BOTH)
        return {**yes, **dict.fromkeys(("false", "no", "0", "f", "n", "0.0"), FORWARD)}
    if present & {"ft", "tf"}:  # Esri's, where N is closed.
        return {**WAYS, "n": 0}
    if "b" in present and kind in ONE_WAY:  # From the start only, or towards it only.
        return {**WAYS, "f": FORWARD, "t": BACKWARD}
    if kind in ("direction", "dir"):  # N is north, and B may be backward.
        return {word: way for word, way in WAYS.items() if word != "b"}
    return {**WAYS, "t": FORWARD, "y": FORWARD, "f": BOTH, "n": BOTH}


def with_unstated_directions(graph: GraphFile, ends: Sequence[str], runner: Runner) -> GraphFile:
    """For a table that does not say: two-way, unless it has the marks of a transport model's."""
    sample = graph.edges[:: 1 + len(graph.edges) // SAMPLE].astype(COUNT)
    sample = sample[sample[:, 0] != sample[:, 1]]
    is_head = np.zeros(graph.node_count, bool)
    is_head[sample[:, 1]] = True
    near = graph.edges[is_head[graph.edges[:, 0]]].astype(COUNT)
    twins = np.isin(sample[:, 1] << 32 | sample[:, 0], near[:, 0] << 32 | near[:, 1])
    paired = 2 * np.count_nonzero(twins) > len(twins)
    names = [plain(end).removesuffix("node") for end in ends]
    if names == ["init", "term"] or (paired and names == ["a", "b"]):
        runner.info(
            "Each row was read as one way, as in a transport model; DIRECTION overrules it."
        )
        return graph.directed(True)
    if paired:
        (runner.info if twins.all() else runner.warn)(
            "Most edges are listed once in each direction, but no column gives directions, so "
            "every row was read as two-way. If the rows are one-way, set DIRECTION."
        )
    return graph
