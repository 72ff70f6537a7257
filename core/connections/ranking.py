"""Take the best link, add it, and score again."""

from __future__ import annotations

from typing import Callable, NamedTuple, Protocol

import numpy as np

from ..arrays import REAL, Array
from ..errors import InputError
from ..network.demand import Trips
from ..network.network import Network
from ..runner import Runner
from .balls import Graph, nodes_within, pair_costs
from .candidates import Candidates
from .contest import Contest
from .gains import Arcs
from .goal import TIE, Goal, Objective
from .outages import FewerOutages
from .shorter_trips import AlongTrips, BetweenNodes
from .site import AMONG_HAIRPINS

#: Each link that is taken to exist costs a round. Beyond so many they are listed like the others.
MAX_ASSUMED = 50


class Scorer(Protocol):
    """An objective."""

    #: As in ``Ranking``; known after the first ``savings``.
    total: float
    near_total: float
    near_trips: float

    def savings(self, candidates: Candidates, contest: Contest, runner: Runner) -> Array:
        """For each row of the contest its saving; a bound only if it cannot win."""

    def trips(self, candidates: Candidates, row: int, runner: Runner) -> float:
        """For the row that has just won, the weight of the trips that gain."""

    def note_link(self, network: Network, link: Arcs, runner: Runner) -> None:
        """Take note of a link that ``network`` now has."""


class Link(NamedTuple):
    #: Its row among the candidates.
    row: int
    saving: float
    length: float
    #: The distance between its ends with all earlier links built, the longer one if directions
    #: make two; infinite if there is no way.
    before: float
    trips: float
    #: How many edges the candidates' network had before it.
    edge_count: int


class Ranking(NamedTuple):
    links: list[Link]
    #: What the savings come off: the objective's sum before any link.
    total: float
    #: For shorter trips, the part of it that is trips shorter than the radius, and the weight of
    #: those trips; else NaN.
    near_total: float
    near_trips: float
    #: The number of candidates at the start.
    candidate_count: int


def scorer_of(candidates: Candidates, goal: Goal, demand: Array | Trips) -> Scorer:
    """For shorter trips or fewer outages. ``demand`` is on the nodes of the layer."""
    count = candidates.network.node_count
    if not isinstance(demand, Trips):
        demand = np.append(demand, np.zeros(count - len(demand)))
    if goal.objective == Objective.FEWER_OUTAGES:
        return FewerOutages(demand)
    if isinstance(demand, Trips):
        return AlongTrips(demand, count, goal.radius)
    return BetweenNodes(demand, goal.radius)


def screen(candidates: Candidates, goal: Goal, runner: Runner) -> None:
    """Close the candidates that are no detour or that the site rules out. Do this first."""
    _close_direct(
        candidates, candidates.open, _least_detour(candidates, goal), runner.stage(0, 0.3)
    )
    candidates.assess(runner.stage(0.3, 1))
    if steep := np.count_nonzero(candidates.faults == AMONG_HAIRPINS):
        runner.warn(
            f"Candidates among hairpin bends, left out as probably steep: {steep:,}. Give "
            "ELEVATION to measure their slopes, or set AVOID_HAIRPINS=false to keep them."
        )
    if candidates.site.elevation is None or not candidates.open.any():
        return
    unknown = np.isnan(candidates.slopes[candidates.open])
    if unknown.all() and not np.isfinite(candidates.slopes).any():
        raise InputError("ELEVATION has no height below any candidate; check its extent and CRS.")
    if unknown.any():
        runner.warn(
            f"Candidates for which ELEVATION lacks a height: {np.count_nonzero(unknown):,}. They "
            "take part with no slope, however steep they are."
        )


def rank_connections(
    candidates: Candidates,
    goal: Goal,
    scorer: Scorer,
    runner: Runner,
    exists: Callable[[Link, Runner], bool] | None = None,
) -> Ranking:
    """The best links in turn, each scored with the earlier ones built; this uses up both.

    A winner of which ``exists`` holds is built, but is not listed and costs nothing.
    """
    runner, offered = runner.local(), np.count_nonzero(candidates.open)
    runner.info(f"Candidates: {offered:,}.")
    links: list[Link] = []
    left, done, assumed = goal.budget, 0.0, 0
    while len(links) < goal.count:
        # The first round scores every candidate, the others only those near the last link.
        rounds_left = min(goal.count - len(links), max(1, offered))
        if links and goal.budget < np.inf:
            rounds_left = min(rounds_left, 1 + left * len(links) / max(goal.budget - left, 1e-9))
        until = done + (1 - done) / (rounds_left if links else min(rounds_left, 2))
        scoring, aside, done = runner.stage(done, until), runner.stage(until, until), until

        rows = np.flatnonzero(candidates.open & (candidates.costs * TIE <= left))
        contest = Contest(candidates, rows, goal.per_metre)
        savings = scorer.savings(candidates, contest, scoring)
        lists_all = candidates.proposed and goal.budget == np.inf
        if not len(rows) or not (savings.max() > 0 or lists_all):
            break
        best = contest.winner(savings)
        row = int(rows[best])
        link = _build(candidates, goal, scorer, row, float(savings[best]), aside)
        if exists is not None and assumed < MAX_ASSUMED and exists(link, aside):
            assumed += 1
        else:
            links.append(link)
            left = max(left - candidates.costs[row], 0)
    if assumed:
        runner.info(f"Links that mend the drawing or double a way, taken as built: {assumed:,}.")
    if not links:
        runner.warn(_why_none(candidates, goal, offered, scorer.total))
    elif len(links) < goal.count < np.inf:
        runner.info("No further candidate saves anything within the limits.")
    runner.check(1)
    return Ranking(links, scorer.total, scorer.near_total, scorer.near_trips, int(offered))


def _build(
    candidates: Candidates, goal: Goal, scorer: Scorer, row: int, saving: float, runner: Runner
) -> Link:
    ends, known = candidates.ends[row], len(candidates.ends)
    link = Link(
        row,
        saving,
        float(candidates.lengths[row]),
        float(_distances(candidates, ends[None], np.full(1, np.inf), runner)[0]),
        scorer.trips(candidates, row, runner),
        len(candidates.network.edges),
    )
    candidates.build(row, runner)
    scorer.note_link(candidates.network, Arcs(ends[None], np.full(1, link.length, REAL)), runner)
    if min_detour := _least_detour(candidates, goal):
        reach = min_detour * candidates.lengths.max()
        near = nodes_within(candidates.network, ends, reach, runner)[candidates.ends[:, 0]]
        near[known:] = True
        _close_direct(candidates, near & candidates.open, min_detour, runner)
    candidates.assess(runner)
    return link


def _least_detour(candidates: Candidates, goal: Goal) -> float:
    exempt = goal.objective == Objective.FEWER_OUTAGES or candidates.proposed
    return 0 if exempt else goal.min_detour


def _why_none(candidates: Candidates, goal: Goal, offered: int, total: float) -> str:
    outages = goal.objective == Objective.FEWER_OUTAGES
    if outages and not total:
        return "No link is needed: the loss of no single edge cuts any demand off."
    if not offered:
        cure = "allow crossing" if outages else "lower MIN_DETOUR"
        ruled_out = np.count_nonzero(candidates.faults)
        why = f" Ruled out by BARRIERS, AREA or their slope: {ruled_out:,}." if ruled_out else ""
        return f"There is no candidate; raise MAX_LENGTH or {cure}.{why}"
    limits = "MAX_LENGTH" if outages else "MAX_LENGTH or RADIUS"
    if goal.budget < np.inf:
        return f"No candidate that fits the budget saves anything; raise BUDGET or {limits}."
    return f"No candidate saves anything; raise {limits}."


def _distances(candidates: Candidates, ends: Array, limits: Array, runner: Runner) -> Array:
    """Up to its limit, the distance between each pair of ends; of two, the longer."""
    graph = runner.call(Graph.of, candidates.network)
    there = pair_costs(graph, ends, limits, runner)
    if not graph.back:
        return there
    return np.maximum(there, pair_costs(graph, ends + graph.back, limits, runner))


def _close_direct(candidates: Candidates, marked: Array, min_detour: float, runner: Runner) -> None:
    """Close the marked rows whose ends are too near along the network; links only add to them."""
    if min_detour:
        rows = np.flatnonzero(marked)
        limits = candidates.lengths[rows] * min_detour * TIE
        distances = _distances(candidates, candidates.ends[rows], limits, runner)
        candidates.open[rows] = distances >= limits
