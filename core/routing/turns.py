"""Turn penalties and bans, as a network whose nodes are the arcs and whose edges are the turns."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, Array, ranges
from ..errors import InputError, LimitError
from ..ids import codes_of
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..options import option
from ..runner import Runner
from .sections import Arcs, Sections
from .travel import refuse_negative

MAX_TURNS = 100_000_000
#: The words for the options of U_TURNS.
U_TURNS = ("junctions", "dead_ends", "nowhere")


class UTurns(IntEnum):
    JUNCTIONS_AND_DEAD_ENDS = 0
    DEAD_ENDS = 1
    NOWHERE = 2


class TurnTable(NamedTuple):
    """Rules for going from one line to another; from a line to itself means a U-turn on it."""

    #: For each feature of the network, the code of its id, from 0; features may share one.
    feature_codes: Array
    #: For each rule: the codes of its two lines, -1 if unknown, and its cost, inf for a ban.
    from_codes: Array
    to_codes: Array
    costs: Array
    u_turns: UTurns = UTurns.JUNCTIONS_AND_DEAD_ENDS


def turn_table(
    net: LineNetwork,
    turns: Any,
    from_field: Any,
    to_field: Any,
    cost_field: Any,
    line_id_field: Any,
    u_turns: int | str,
) -> TurnTable | None:
    """The rules of the parameter TURNS; None without it."""
    where = UTurns(option(u_turns, "u_turns", U_TURNS))
    if not is_given(turns):
        return None
    if not (is_given(from_field) and is_given(to_field)):
        raise InputError("A turn table needs TURN_FROM_FIELD and TURN_TO_FIELD; set both.")
    table, lines = Layer.of(turns, "TURNS"), net.source
    costs = table.numbers(cost_field) if is_given(cost_field) else np.full(len(table), np.nan)
    refuse_negative(costs, table.ids, table.name, "cost")
    ids = lines.values(line_id_field) if is_given(line_id_field) else lines.ids
    codes, _ = codes_of([*ids, *table.values(from_field), *table.values(to_field)])
    own, ends = codes[: len(lines)], codes[len(lines) :].reshape(2, -1)
    ends[ends > own.max()] = -1
    return TurnTable(own, ends[0], ends[1], np.where(np.isnan(costs), np.inf, costs), where)


def turn_network(
    sections: Sections, arcs: Arcs, table: TurnTable, stops: Array, runner: Runner
) -> Network:
    """Node ``a`` is the end of arc ``a``. Then come a node to leave from for each of the distinct
    nodes ``stops``, and one to arrive at, so that no path can use a stop to dodge a turn.
    """
    network = arcs.network
    arc_count, heads = len(network.edges), network.edges[:, 1]
    pointer, _, rows = network.forward_star
    leaving = np.diff(pointer)
    if leaving[heads].sum(dtype=np.int64) > MAX_TURNS:
        raise LimitError(f"The network has over {MAX_TURNS:,} turns; use a smaller area.")
    before = np.repeat(np.arange(arc_count, dtype=INDEX), leaving[heads])
    after = rows[ranges(pointer[heads], leaving[heads])]
    section = sections.strand_section[arcs.strand]
    u_turn = (section[before] == section[after]) & (arcs.backward[before] != arcs.backward[after])
    runner.check()

    codes = table.feature_codes[sections.strand_feature[arcs.strand]]
    penalties = _penalties(table, codes[before], codes[after], u_turn, runner)
    degrees = np.bincount(sections.ends.ravel(), minlength=sections.node_count)
    may_turn_round = {
        UTurns.JUNCTIONS_AND_DEAD_ENDS: degrees != 2,
        UTurns.DEAD_ENDS: degrees == 1,
        UTurns.NOWHERE: degrees < 0,
    }[table.u_turns]
    allowed = np.isfinite(penalties) & (~u_turn | may_turn_round[heads[before]])
    plain = np.flatnonzero(degrees[heads[before]] == 2)
    allowed[plain] &= ~_sidesteps(sections, arcs.strand[before[plain]], arcs.strand[after[plain]])
    before, after, penalties = before[allowed], after[allowed], penalties[allowed]
    runner.check()

    stop_of_node = np.full(sections.node_count, -1, INDEX)
    stop_of_node[stops] = np.arange(len(stops), dtype=INDEX)
    from_stop, to_stop = stop_of_node[network.edges].T
    first, last = np.flatnonzero(from_stop >= 0), np.flatnonzero(to_stop >= 0)
    departures = arc_count + np.arange(len(stops), dtype=INDEX)
    arrivals = departures + len(stops)
    edges = np.empty((len(before) + len(first) + len(last) + len(stops), 2), INDEX)
    edges[:, 0] = np.concatenate([before, departures[from_stop[first]], last, departures])
    edges[:, 1] = np.concatenate([after, first, arrivals[to_stop[last]], arrivals])
    free = np.zeros(len(last) + len(stops))
    costs = np.concatenate([network.lengths[after] + penalties, network.lengths[first], free])
    return Network(arc_count + 2 * len(stops), edges, None, True, costs)


def _sidesteps(sections: Sections, before: Array, after: Array) -> Array:
    """Whether going from strand to strand changes between two lines that both run on.

    Away from junctions this is no turn: it could be made wherever a point has cut the lines.
    """
    features, section = sections.strand_feature.astype(np.int64), sections.strand_section
    keys = features * len(sections.edge)
    sidesteps = features[before] != features[after]
    for one, other in ((before, after), (after, before)):
        sidesteps[sidesteps] = np.isin((keys[one] + section[other])[sidesteps], keys + section)
    return sidesteps


def _penalties(
    table: TurnTable, before: Array, after: Array, u_turn: Array, runner: Runner
) -> Array:
    """The cost of each turn between two codes: the highest of its rules, or 0."""
    known = (table.from_codes >= 0) & (table.to_codes >= 0)
    if not known.all():
        runner.warn(
            f"Turns that name no line of the network, unused: {np.count_nonzero(~known):,}."
        )
    width = int(table.feature_codes.max()) + 1
    pairs = table.from_codes[known].astype(np.int64) * width + table.to_codes[known]
    # The last entry stands for all turns that have no rule.
    rules, rule_of_row = np.unique(np.append(pairs, width * width), return_inverse=True)
    costs = np.zeros(len(rules))
    np.maximum.at(costs, rule_of_row[:-1], table.costs[known])
    turns = before.astype(np.int64) * width + after
    rule = np.searchsorted(rules, turns)
    applies = (rules[rule] == turns) & (before >= 0) & (after >= 0) & ((before != after) | u_turn)
    rule = np.where(applies, rule, len(rules) - 1)
    unused = np.count_nonzero(np.bincount(rule, minlength=len(rules))[rule_of_row[:-1]] == 0)
    if unused:
        runner.warn(f"Turns whose first line does not lead into the second, unused: {unused:,}.")
    return costs[rule]
