"""Take the best link, add it, and score again."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..network.demand import Trips
from ..runner import Runner
from .balls import Graph, nodes_within, pair_costs
from .candidates import TIE, Candidates
from .outages import FewerOutages
from .shorter_trips import AlongTrips, BetweenNodes

#: Per metre, a link counts as at least this long.
SHORTEST = 1e-6


class Objective(IntEnum):
    SHORTER_TRIPS = 0
    FEWER_OUTAGES = 1


@dataclass(frozen=True)
class Goal:
    """What makes a link good, and when to stop. Lengths are in metres."""

    objective: Objective = Objective.SHORTER_TRIPS
    radius: float = 2000.0
    min_detour: float = 2.0
    count: float = 10
    budget: float = np.inf
    per_metre: bool = False


class Link(NamedTuple):
    #: Its row among the candidates.
    row: int
    saving: float
    length: float
    #: The distance between its ends with all earlier links built, the longer one if directions
    #: make two; infinite if there is no way.
    before: float
    #: (v, 2) vertices in the network's coordinates.
    xy: Array


class Ranking(NamedTuple):
    links: list[Link]
    #: What the savings come off: the objective's sum before any link.
    total: float
    #: For shorter trips, the part of it that is trips shorter than the radius; else NaN.
    near_total: float
    #: The number of candidates at the start.
    candidate_count: int


def rank_connections(
    candidates: Candidates,
    goal: Goal | None = None,
    demand: Array | Trips | None = None,
    *,
    runner: Runner | None = None,
) -> Ranking:
    """The best links in turn, each scored with the earlier ones built; this uses up ``candidates``.

    ``demand`` is a weight for each node of the layer, or trips between them; by default 1 a node.
    """
    goal, runner = goal or Goal(), (runner or Runner()).local()
    scorer = _scorer(candidates, goal, demand)
    needs_detour = goal.objective == Objective.SHORTER_TRIPS and not candidates.proposed
    min_detour = goal.min_detour if needs_detour else 0
    _close_direct(candidates, candidates.open, min_detour, runner.stage(0, 0.03))
    offered = int(candidates.open.sum())
    runner.info(f"Candidates: {offered:,}.")
    links: list[Link] = []
    left, done = goal.budget, 0.03
    while len(links) < goal.count:
        # The first round scores every candidate, the others only those near the last link.
        rounds_left = min(goal.count - len(links), max(1, offered))
        if links and goal.budget < np.inf:
            rounds_left = min(rounds_left, 1 + left * len(links) / max(goal.budget - left, 1e-9))
        until = done + (1 - done) / (rounds_left if links else min(rounds_left, 2))
        scoring, aside, done = runner.stage(done, until), runner.stage(until, until), until

        rows = np.flatnonzero(candidates.open & (candidates.lengths * TIE <= left))
        price = np.maximum(candidates.lengths[rows], SHORTEST) if goal.per_metre else np.ones(1)
        savings = scorer.savings(candidates, rows, price, scoring)
        lists_all = candidates.proposed and goal.budget == np.inf
        if not len(rows) or not (savings.max() > 0 or lists_all):
            break
        best = _best(candidates, rows, savings / price)
        row, known = int(rows[best]), len(candidates.ends)
        ends, length = candidates.ends[row], float(candidates.lengths[row])
        before = _distances(candidates, rows[best : best + 1], np.full(1, np.inf), aside)
        xy = candidates.build(row, aside)
        links.append(Link(row, float(savings[best]), length, float(before[0]), xy))
        left = max(left - length, 0)
        scorer.note_link(candidates.network, ends, aside)
        if min_detour:
            reach = min_detour * candidates.lengths.max()
            near = nodes_within(candidates.network, ends, reach, aside)[candidates.ends[:, 0]]
            near[known:] = True
            _close_direct(candidates, near & candidates.open, min_detour, aside)
    if not links:
        runner.warn(_why_none(goal, offered, scorer.total))
    elif len(links) < goal.count < np.inf:
        runner.info("No further candidate saves anything within the limits.")
    if apart := sum(link.before == np.inf for link in links) * needs_detour:
        runner.info(
            f"Links with no way between their ends: {apart:,}. If these only mend gaps in the "
            "drawing, join the lines with TOLERANCE, or give DEMAND so that stray paths weigh less."
        )
    runner.check(1)
    return Ranking(links, scorer.total, scorer.near_total, offered)


def _scorer(
    candidates: Candidates, goal: Goal, demand: Array | Trips | None
) -> FewerOutages | AlongTrips | BetweenNodes:
    if not (goal.count >= 1 and goal.budget >= 0 and 0 <= goal.min_detour < np.inf):
        raise InputError("COUNT must be 1 or more, and BUDGET and MIN_DETOUR 0 or more.")
    count, own = candidates.network.node_count, candidates.layer_node_count
    if not isinstance(demand, Trips):
        weights = np.ones(own) if demand is None else np.asarray(demand, float)
        if weights.shape != (own,) or not ((weights >= 0) & (weights < np.inf)).all():
            raise InputError("The demand must be a finite weight of 0 or more for each node.")
        demand = np.append(weights, np.zeros(count - own))
    if goal.objective == Objective.FEWER_OUTAGES:
        return FewerOutages(demand)
    if isinstance(demand, Trips):
        return AlongTrips(demand, count, goal.radius)
    return BetweenNodes(demand, goal.radius)


def _why_none(goal: Goal, offered: int, total: float) -> str:
    outages = goal.objective == Objective.FEWER_OUTAGES
    if outages and not total:
        return "No link is needed: the loss of no single edge cuts any demand off."
    if not offered:
        cure = "allow crossing" if outages else "lower MIN_DETOUR"
        return f"There is no candidate; raise MAX_LENGTH or {cure}."
    limits = "MAX_LENGTH" if outages else "MAX_LENGTH or RADIUS"
    if goal.budget < np.inf:
        return f"No candidate that fits the budget saves anything; raise BUDGET or {limits}."
    return f"No candidate saves anything; raise {limits}."


def _best(candidates: Candidates, rows: Array, scores: Array) -> int:
    """In a tie the shortest link wins, then the one with the westernmost, southernmost end."""
    tied = np.flatnonzero(scores >= scores.max() * TIE)
    lengths = candidates.lengths[rows[tied]]
    tied = tied[lengths * TIE <= lengths.min()]
    # Complex numbers sort by x, then y.
    ends = np.sort(candidates.xy[candidates.ends[rows[tied]]] @ (1, 1j), axis=1)
    return int(tied[np.lexsort((ends[:, 1], ends[:, 0]))[0]])


def _distances(candidates: Candidates, rows: Array, limits: Array, runner: Runner) -> Array:
    """Up to its limit, the distance between each row's ends; of two, the longer."""
    graph, ends = runner.call(Graph.of, candidates.network), candidates.ends[rows]
    there = pair_costs(graph, ends, limits, runner)
    if not graph.back:
        return there
    return np.maximum(there, pair_costs(graph, ends + graph.back, limits, runner))


def _close_direct(candidates: Candidates, marked: Array, min_detour: float, runner: Runner) -> None:
    """Close the marked rows whose ends are too near along the network; links only add to them."""
    if min_detour:
        rows = np.flatnonzero(marked)
        limits = candidates.lengths[rows] * min_detour * TIE
        candidates.open[rows] = _distances(candidates, rows, limits, runner) >= limits
