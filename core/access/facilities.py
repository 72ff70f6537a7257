"""Where to build: the best candidates for new facilities, on a network or from a cost matrix."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np

from ..arrays import COUNT, REAL, Array
from ..errors import InputError, LimitError
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork, lines_of
from ..network.network import Network
from ..options import option
from ..routing.costs import cost_blocks
from ..routing.points import POINT_TOLERANCE, JoinedPoints, join_layers, layer_points
from ..routing.travel import DEFAULT_SPEED, TRAVEL_DIRECTIONS, amounts_of, limit_of, travel_costs
from ..runner import Runner
from .facility_objectives import Problem, fewest, least_cost, most_demand
from .facility_results import Facilities, NetworkFacilities, Solution

OBJECTIVES = ("cost", "coverage", "fewest")
#: Pairs of a demand point and a site; each takes up to 40 bytes.
MAX_CELLS = 100_000_000
#: A candidate is cut off if less than this part of a new facility's even share can reach it.
LEAST_SHARE = 0.25
CUT_OFF = "cut off from most of the demand"


def locate_facilities(
    net: Any,
    demand: Any = None,
    candidates: Any = None,
    *,
    count: int = 5,
    objective: int | str = "cost",
    max_cost: float | None = None,
    fixed: Any = None,
    demand_field: Any = None,
    candidate_id_field: Any = None,
    fixed_id_field: Any = None,
    travel_direction: int | str = "to",
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    runner: Runner | None = None,
) -> Facilities:
    """Choose ``count`` candidates beside the ``fixed`` facilities.

    ``objective`` is "cost" (the least total cost), "coverage" (the most demand within
    ``max_cost``) or "fewest" (as few as cover all). In place of a network, ``net`` may be a matrix
    of costs[demand, candidate], with inf for no way. ``demand`` is then a weight for each row,
    ``fixed`` lists columns, and the result has no tables.
    """
    runner = runner or Runner()
    goal = OBJECTIVES[option(objective, "OBJECTIVE", OBJECTIVES)]
    limit = limit_of(max_cost, "MAX_COST")
    if goal != "cost" and limit == np.inf:
        raise InputError("To cover demand, set MAX_COST: the cost within which it is covered.")
    if not isinstance(net, (LineNetwork, Network)):
        if candidates is not None or is_given(demand_field):
            raise InputError(
                "With a matrix the columns are the candidates, and demand holds the weights; leave "
                "out candidates and demand_field."
            )
        costs = _checked_matrix(net)
        weights = _weights(Layer("the rows", range(len(costs))), demand)
        is_fixed = _marked_columns(fixed, costs.shape[1])
        _check_count(goal, count, ~is_fixed, is_fixed)
        found = _solved(costs, weights, ~is_fixed, is_fixed, goal, count, limit, runner)
        return Facilities(found, weights)

    lines = lines_of(cast(LineNetwork, net))
    if demand is None:
        raise InputError("DEMAND is missing; give the points or polygons that are to be served.")
    if fixed is None and is_given(fixed_id_field):
        raise InputError("FIXED_ID_FIELD needs a layer; set FIXED, or clear the field.")
    if candidates is None and is_given(candidate_id_field):
        raise InputError("CANDIDATE_ID_FIELD needs a layer; set CANDIDATES, or clear the field.")
    towards = option(travel_direction, "TRAVEL_DIRECTION", TRAVEL_DIRECTIONS) == 1
    groups = [layer_points(lines, demand, "DEMAND", runner=runner)]
    weights = _weights(groups[0].layer, demand_field)
    if candidates is None:
        groups.append(groups[0])
    else:
        groups.append(
            layer_points(lines, candidates, "CANDIDATES", candidate_id_field, runner=runner)
        )
    if fixed is not None and len(Layer.of(fixed, "FIXED")):
        groups.append(layer_points(lines, fixed, "FIXED", fixed_id_field, runner=runner))
    fields = speed_field, default_speed, cost_field, reverse_cost_field
    piece_costs = travel_costs(lines, strategy, *fields, runner=runner)
    # Where the demand points are the candidates too, each warning would come twice.
    joining = replace(runner.stage(0, 0.05), warn=cache(runner.warn))
    points = join_layers(lines, piece_costs, groups, point_tolerance, joining)
    joined = points.nodes[len(weights) :] >= 0
    is_fixed = np.arange(len(joined), dtype=COUNT) >= len(groups[1].xy)
    is_candidate = joined & ~is_fixed
    _check_count(goal, count, is_candidate, joined & is_fixed)
    costs = _costs_between(points, piece_costs, towards, limit, runner.stage(0.05, 0.4))
    counted = np.where(points.nodes[: len(weights)] >= 0, weights, 0)
    if limit == np.inf and (cut_off := _cut_off(costs, counted, is_candidate, count)).any():
        is_candidate &= ~cut_off
        points.reasons[len(weights) + np.flatnonzero(cut_off)] = CUT_OFF
        runner.warn(
            f"Candidates on small parts of the network, left out: {np.count_nonzero(cut_off):,}. "
            "To let them compete, set MAX_COST, or join the parts with TOLERANCE."
        )
    choosing = runner.stage(0.4, 1)
    found = _solved(costs, counted, is_candidate, is_fixed, goal, count, limit, choosing)
    return NetworkFacilities(found, weights, lines, groups, points, limit)


def _solved(
    costs: Array,
    weights: Array,
    is_candidate: Array,
    is_fixed: Array,
    goal: str,
    count: int,
    limit: float,
    runner: Runner,
) -> Solution:
    """Candidates and fixed facilities are columns of ``costs``."""
    nearest = costs.min(axis=1)
    if not (weights[(nearest <= limit) & (nearest < np.inf)] > 0).any():
        raise InputError(
            "No demand can reach any site; check the CRS of the layers, POINT_TOLERANCE, and the "
            "unit of MAX_COST."
        )
    columns = np.flatnonzero(is_candidate)
    existing = costs[:, is_fixed].min(axis=1, initial=np.inf)
    existing[existing > limit] = np.inf
    offered = costs if is_candidate.all() else costs[:, columns]
    problem = Problem(offered, weights, existing, limit)
    if goal == "fewest":
        choice = fewest(problem, runner)
    else:
        choice = (least_cost if goal == "cost" else most_demand)(problem, int(count), runner)
    chosen, fixed = columns[choice.is_open].astype(COUNT), np.flatnonzero(is_fixed).astype(COUNT)
    sites = np.concatenate([fixed, chosen])  # In a tie the facility that exists keeps its demand.
    assigned = sites[costs[:, sites].argmin(axis=1)]
    paid = costs[np.arange(len(costs), dtype=COUNT), assigned]
    paid[paid > limit] = np.inf
    assigned[paid == np.inf] = -1
    found = Solution(chosen, fixed, assigned, paid, choice.total, choice.bound)
    _report(found, weights, goal, limit, runner)
    return found


def _report(found: Solution, weights: Array, goal: str, limit: float, runner: Runner) -> None:
    if found.total == found.bound:
        runner.info("No other choice is better.")
    else:
        gap = abs(found.total - found.bound) / max(found.total, found.bound)
        runner.info(f"The total is {found.total:,.10g}; the best is within {gap:.2%} of it.")
    if unserved := weights[found.assigned < 0].sum():
        cause = "within MAX_COST" if limit < np.inf else "in reach"
        report = runner.info if goal == "coverage" else runner.warn
        report(f"Demand with no facility {cause}: {unserved:,.10g} of {weights.sum():,.10g}.")


def _cut_off(costs: Array, weights: Array, is_candidate: Array, count: int) -> Array:
    """The candidates that too little demand can reach, if enough others are left.

    Real layers have many scraps, and serving all that can be served would spend the facilities on
    them.
    """
    reached = np.einsum("i,ij->j", weights, np.isfinite(costs))
    cut_off = is_candidate & (reached < LEAST_SHARE * weights.sum() / max(count, 2))
    return cut_off & (np.count_nonzero(is_candidate & ~cut_off) >= max(count, 1))


def _costs_between(
    points: JoinedPoints, piece_costs: Array, towards: bool, limit: float, runner: Runner
) -> Array:
    """(demand, sites), by searches from the sites unless they are far more."""
    demand, sites = np.split(points.nodes, [len(points.numbers[0])])
    if len(demand) * len(sites) > MAX_CELLS:
        raise LimitError(
            f"{len(demand):,} demand points and {len(sites):,} sites are more than {MAX_CELLS:,} "
            "pairs; give fewer CANDIDATES, or sum the DEMAND in a grid."
        )
    arcs = runner.call(points.sections.arcs, piece_costs).network
    if towards:
        arcs = Network(arcs.node_count, arcs.edges[:, ::-1].copy(), None, True, arcs.costs)
    rows, columns = np.flatnonzero(demand >= 0), np.flatnonzero(sites >= 0)
    costs = np.full((len(demand), len(sites)), np.inf, REAL)
    for first, block in cost_blocks(arcs, sites[columns], demand[rows], limit, runner):
        costs[np.ix_(rows, columns[first : first + len(block)])] = block.T
    return costs


def _weights(layer: Layer, field: Any) -> Array:
    weights = amounts_of(layer, field, "demand")
    if not weights.any():
        raise InputError("The demand is 0 or NULL everywhere; choose another DEMAND_FIELD.")
    return weights


def _check_count(goal: str, count: Any, is_candidate: Array, is_fixed: Array) -> None:
    most, least = np.count_nonzero(is_candidate), 0 if is_fixed.any() else 1
    if not most:
        raise InputError(
            "No candidate can be used; check CANDIDATES, or DEMAND if it gives them, for its CRS, "
            "and POINT_TOLERANCE."
        )
    if goal != "fewest" and count not in range(least, most + 1):
        raise InputError(
            f"COUNT is {count}, and {most:,} candidates can be used; give a whole number from "
            f"{least} to {most:,}."
        )


def _checked_matrix(given: Any) -> Array:
    try:
        costs = np.asarray(given, REAL)
    except (TypeError, ValueError):
        costs = np.empty(0, REAL)
    if costs.ndim != 2 or not costs.size:
        raise InputError("Give what from_lines returns, or a matrix of costs[demand, candidate].")
    if not (costs >= 0).all():
        row, column = np.argwhere(~(costs >= 0))[0]
        raise InputError(
            f"costs[{row}, {column}] is {costs[row, column]}; make it 0 or more, or inf for no way."
        )
    return costs


def _marked_columns(given: Any, count: int) -> Array:
    columns = np.atleast_1d([] if given is None else given)
    if columns.size and (
        columns.dtype.kind not in "iu" or not 0 <= columns.min() <= columns.max() < count
    ):
        raise InputError(f"With a matrix, fixed must list columns from 0 to {count - 1}.")
    return np.isin(np.arange(count, dtype=COUNT), columns)
