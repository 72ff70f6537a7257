"""``cost_matrix``: an array between nodes, or a table between points."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..layer import is_given
from ..network.line_network import LineNetwork, graph_of
from ..network.network import Network
from ..network.usable import ARRIVES, LEAVES
from ..options import option
from ..results import NetworkResult
from ..runner import Runner
from ..table import Table
from .costs import node_matrix, searches_backward
from .points import (
    BEYOND_LIMIT,
    POINT_TOLERANCE,
    UNREACHABLE,
    JoinedPoints,
    join_layers,
    layer_points,
)
from .routes import Router
from .search import cost_star
from .tables import held_whole, refuse_too_many
from .travel import DEFAULT_SPEED, STRATEGIES, cost_unit, limit_of, travel_costs, warn_of_hours
from .turns import turn_table
from .within import PairFinder


def cost_matrix(
    net: LineNetwork | Network,
    origins: Any,
    destinations: Any = None,
    *,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    max_cost: float | None = None,
    keep_unreached: bool = True,
    point_tolerance: float = POINT_TOLERANCE,
    origin_id_field: Any = None,
    destination_id_field: Any = None,
    turns: Any = None,
    turn_from_field: Any = None,
    turn_to_field: Any = None,
    turn_cost_field: Any = None,
    line_id_field: Any = None,
    u_turns: int | str = "junctions",
    runner: Runner | None = None,
) -> Any:
    """The least costs from each origin to each destination, by default the origins.

    Between points on a ``LineNetwork``, this is the result of ``costmatrix``, whose table is
    ``costs``. There a ``max_cost`` of 0 is no limit, as in the plugin.

    Between node numbers it is an array with a row for each origin, by the edges' ``lengths``. A
    cost is inf where there is no way, or none within ``max_cost``.
    """
    graph, runner = graph_of(net), runner or Runner()
    if not isinstance(net, LineNetwork) or _are_numbers(origins):
        fields = speed_field, cost_field, reverse_cost_field, turns
        if option(strategy, "strategy", STRATEGIES) or any(map(is_given, fields)):
            raise InputError(
                "Speeds, cost fields and turns need the network of from_lines, and points in "
                "place of node numbers."
            )
        return node_matrix(graph, origins, destinations, max_cost, runner)
    groups = [layer_points(net, origins, "ORIGINS", origin_id_field, runner=runner)]
    if is_given(destinations):
        if _are_numbers(destinations):
            raise InputError(
                "The origins are points, so destinations must be a list of points too."
            )
        groups.append(
            layer_points(net, destinations, "DESTINATIONS", destination_id_field, runner=runner)
        )
    limit = limit_of(max_cost, "MAX_COST")
    warn_of_hours(cost_unit(strategy, cost_field), limit, "MAX_COST", runner)
    if keep_unreached:
        cure = "Set KEEP_UNREACHED=false with a MAX_COST, or use fewer points."
        refuse_too_many(len(groups[0].xy) * len(groups[-1].xy), "The cost matrix", cure)
    costs = travel_costs(
        net, strategy, speed_field, default_speed, cost_field, reverse_cost_field, runner=runner
    )
    rules = turn_table(
        net, turns, turn_from_field, turn_to_field, turn_cost_field, line_id_field, u_turns
    )
    if len(groups) == 2:
        groups = [groups[0].only(LEAVES), groups[1].only(ARRIVES)]
    points = join_layers(net, costs, groups, point_tolerance, runner.stage(0, 0.15))
    router = Router.of(points.sections, costs, points.nodes, rules, runner.stage(0.15, 0.2))
    return CostMatrix(points, router, limit, keep_unreached, runner.stage(0.2, 1))


class CostMatrix(NetworkResult):
    """The result of ``cost_matrix`` between points. The costs are found when first asked for."""

    def __init__(
        self, points: JoinedPoints, router: Router, limit: float, keep_all: bool, runner: Runner
    ) -> None:
        super().__init__(points.sections.net)
        self._points, self._router, self._runner = points, router, runner
        self._origins, self._destinations = points.numbers[0], points.numbers[-1]
        self._limit, self._keep_all = limit, keep_all
        self._found: int | None = None

    @cached_property
    def costs(self) -> Table:
        """A row for each pair, origin by origin."""
        return held_whole(self.batches())

    def batches(self) -> Iterator[Table]:
        """The rows of ``costs`` part by part, as they are found."""
        points = self._points
        otherwise = UNREACHABLE if self._limit == np.inf else BEYOND_LIMIT
        for starts, ends, costs in self._pairs():
            yield Table(
                {
                    "from_id": points.ids[starts],
                    "to_id": points.ids[ends],
                    "cost": costs,
                    "from_gap": points.gaps[starts],
                    "to_gap": points.gaps[ends],
                    "reason": points.pair_reasons(starts, ends, costs, otherwise),
                }
            )

    @property
    def path_count(self) -> int:
        if self._found is None:
            for _ in self._pairs():
                pass
        return self._found or 0

    @property
    def unreached_count(self) -> int:
        return len(self._origins) * len(self._destinations) - self.path_count

    def _pairs(self) -> Iterator[tuple[Array, Array, Array]]:
        found, first_time = 0, self._found is None
        # From few destinations the rows are found fastest by searching backward.
        few = searches_backward(len(self._origins), len(self._destinations))
        for starts, ends, costs in self._dense() if self._keep_all or few else self._sparse():
            found += np.count_nonzero(np.isfinite(costs))
            yield starts, ends, costs
        self._found = int(found)
        if first_time and self.unreached_count:
            self._runner.info(f"Pairs with no path: {self.unreached_count:,}.")

    def _dense(self) -> Iterator[tuple[Array, Array, Array]]:
        ends = self._destinations
        for starts, block in self._router.cost_rows(self._origins, ends, self._limit, self._runner):
            row, column = np.nonzero(np.isfinite(block) | bool(self._keep_all))
            yield starts[row], ends[column], block[row, column]

    def _sparse(self) -> Iterator[tuple[Array, Array, Array]]:
        router, runner, starts, ends = self._router, self._runner, self._origins, self._destinations
        sources = np.where(router.nodes < 0, -1, router.departures)[starts]
        targets = np.where(router.nodes < 0, -1, router.arrivals)[ends]
        finder = PairFinder(runner.call(cost_star, router.graph), sources, targets, self._limit)
        estimate = finder.estimate(runner)
        cure = "Set a lower MAX_COST, or use fewer points."
        refuse_too_many(estimate, "By a sample of the origins, the cost matrix", cure)
        for _, pairs in finder.in_order(estimate, runner):
            yield starts[pairs.source], ends[pairs.target], pairs.cost


def _are_numbers(given: Any) -> bool:
    """Whether it is a flat list of numbers, and so not one of points."""
    if isinstance(given, dict) or hasattr(given, "columns") or not hasattr(given, "__iter__"):
        return isinstance(given, Real)
    return hasattr(given, "__len__") and isinstance(next(iter(given), 0), Real)
