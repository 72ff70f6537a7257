"""``accessibility``: what each origin can reach, and where its trips would go."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError
from ..network.line_network import LineNetwork, lines_of
from ..network.usable import ARRIVES, LEAVES
from ..options import option
from ..results import NetworkResult
from ..routing.points import (
    BEYOND_LIMIT,
    POINT_TOLERANCE,
    UNREACHABLE,
    JoinedPoints,
    Points,
    join_layers,
    layer_points,
)
from ..routing.search import NearestOwners, cost_star
from ..routing.tables import held_whole, refuse_too_many, strand_table
from ..routing.travel import (
    DEFAULT_SPEED,
    amounts_of,
    cost_unit,
    limit_of,
    travel_costs,
    warn_of_hours,
)
from ..routing.within import PairFinder
from ..runner import Runner
from ..table import Table
from .huff import DECAYS, Decay, PairSums, Pulls

#: The field ``reason`` of an origin whose destinations within reach all count for nothing.
NO_PULL = "no destination within reach has any weight"


def accessibility(
    net: LineNetwork,
    origins: Any,
    destinations: Any,
    *,
    weight_field: Any = None,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    max_cost: float = 0,
    half_cost: float = 0,
    decay: int | str = "exponential",
    power: float = 2,
    trips_field: Any = None,
    origin_id_field: Any = None,
    destination_id_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    runner: Runner | None = None,
) -> Accessibility:
    """For each origin: the nearest destination, the weight within ``max_cost``, and that weight
    under a decay that is a half at ``half_cost``.

    Both costs are in metres, in hours for the ``strategy`` "fastest", or in the cost field's unit.
    A ``max_cost`` of 0 is no limit, and a ``half_cost`` of 0 is a quarter of ``max_cost``.
    """
    net, runner = lines_of(net), runner or Runner()
    kind, limit = DECAYS[option(decay, "decay", DECAYS)], limit_of(max_cost, "MAX_COST")
    half = limit_of(half_cost, "HALF_COST") if half_cost else limit / 4
    if not 0 < power < np.inf:
        raise InputError("POWER must be more than 0; 2 is usual.")
    if half == np.inf:
        runner.warn("Far destinations count as much as near ones. Set MAX_COST or HALF_COST.")
    elif not half_cost:
        runner.info(f"A destination counts half at a cost of {half:g}, a quarter of MAX_COST.")
    warn_of_hours(cost_unit(strategy, cost_field), max_cost or 0, "MAX_COST", runner)
    starts = layer_points(net, origins, "ORIGINS", origin_id_field, runner=runner)
    ends = layer_points(net, destinations, "DESTINATIONS", destination_id_field, runner=runner)
    amounts = (
        amounts_of(starts.layer, trips_field, "number of trips"),
        amounts_of(ends.layer, weight_field, "weight"),
    )
    costs = travel_costs(
        net, strategy, speed_field, default_speed, cost_field, reverse_cost_field, runner=runner
    )
    groups = [starts.only(LEAVES), ends.only(ARRIVES)]
    points = join_layers(net, costs, groups, point_tolerance, runner.stage(0, 0.2))
    fall = Decay(kind, half, float(power))
    return Accessibility(points, (starts, ends), amounts, costs, limit, fall, runner.stage(0.2, 1))


class Accessibility(NetworkResult):
    """The result of ``accessibility``. Trips are shared out when first asked for."""

    def __init__(
        self,
        points: JoinedPoints,
        given: tuple[Points, Points],
        amounts: tuple[Array, Array],
        costs: Array,
        limit: float,
        decay: Decay,
        runner: Runner,
    ) -> None:
        self._net = points.sections.net
        super().__init__(self._net)
        self._points, self._limit, self._runner = points, limit, runner
        (self._starts, self._ends), (self._trips, weights) = given, amounts
        self._arcs = runner.call(points.sections.arcs, costs)
        self._nodes = origins, destinations = [points.nodes[own] for own in points.numbers]
        self._nearest, self._near_costs = self._nearest_of(destinations)
        base = self._near_costs
        if not weights.all():
            base = self._nearest_of(np.where(weights > 0, destinations, -1))[1]
        base = decay.log2(np.where(np.isfinite(base), base, 0))
        self._pulls = Pulls(decay, weights, np.where(np.isfinite(base), base, 0))
        self._sums = runner.call(
            PairSums, self._arcs.network, origins, destinations, limit, self._pulls
        )
        self._counts, self._weights, self._pull = self._sums.by_origin(runner.stage(0, 0.4))
        if self.unreached_count:
            runner.info(f"Origins with no destination within reach: {self.unreached_count:,}.")

    @property
    def reached_count(self) -> int:
        """The origins that have a destination within ``max_cost``."""
        return int(np.count_nonzero(self._counts))

    @property
    def unreached_count(self) -> int:
        return len(self._counts) - self.reached_count

    @cached_property
    def origins(self) -> Table:
        """The origins, with what each can reach."""
        own, lost = self._points.numbers[0], self._nodes[0] < 0
        columns = {
            "origin_id": self._starts.ids,
            "near_id": np.ma.masked_where(self._nearest < 0, self._ends.ids[self._nearest]),
            "near_cost": self._near_costs,
            "reach_cnt": np.ma.masked_array(self._counts.astype(INDEX), lost),
            "reach": np.where(lost, np.nan, self._weights),
            "gravity": np.where(lost, np.nan, self._pull * np.exp2(self._pulls.base)),
            "gap": self._points.gaps[own],
            "reason": self._reasons,
        }
        return Table.on_features(self._starts.layer, columns, self._net.crs)

    @cached_property
    def destinations(self) -> Table:
        """The destinations, with the trips that each draws."""
        own = self._points.numbers[1]
        columns = {
            "dest_id": self._ends.ids,
            "trips": np.where(self._nodes[1] < 0, np.nan, self._shared[0]),
            "gap": self._points.gaps[own],
            "reason": self._points.reasons[own],
        }
        return Table.on_features(self._ends.layer, columns, self._net.crs)

    @cached_property
    def edges(self) -> Table:
        """The lines that trips use, with the trips of both directions together."""
        sections = self._points.sections
        loads = np.bincount(self._arcs.strand, self._shared[1], len(sections.strand_section))
        return self._runner.call(strand_table, sections, loads > 0, {"trips": loads})

    @cached_property
    def flows(self) -> Table:
        """A row for each origin and each destination within its reach, origin by origin."""
        return held_whole(self.batches())

    def batches(self) -> Iterator[Table]:
        """The rows of ``flows`` part by part. An origin whose trips go nowhere has one row."""
        rows, runner = self._counts.sum(), self._runner.stage(0.7, 1)
        cure = "Set a lower MAX_COST, or leave out OUTPUT_FLOWS."
        refuse_too_many(rows, "The table of flows", cure)
        origins, destinations = self._nodes
        star = runner.call(cost_star, self._arcs.network)
        finder = PairFinder(star, np.where(self._pull > 0, origins, -1), destinations, self._limit)
        for some, (start, end, cost) in finder.in_order(rows, runner):
            pulls = self._pulls.of(start, end, cost)
            shares = pulls / np.bincount(start - some[0], pulls, len(some))[start - some[0]].clip(
                1e-300
            )
            idle = np.setdiff1d(some, start)
            at = np.searchsorted(start, idle)
            start, end = np.insert(start, at, idle), np.insert(end, at, -1)
            shares = np.insert(shares, at, 1)
            yield Table(
                {
                    "from_id": self._starts.ids[start],
                    "to_id": np.ma.masked_where(end < 0, self._ends.ids[end]),
                    "cost": np.insert(cost, at, np.nan),
                    "share": shares,
                    "trips": shares * self._trips[start],
                    "reason": np.insert(np.full(len(cost), None, object), at, self._reasons[idle]),
                }
            )

    @cached_property
    def _reasons(self) -> Array:
        reasons = np.full(len(self._pull), None, object)
        reasons[self._pull == 0] = NO_PULL
        reasons[self._counts == 0] = BEYOND_LIMIT
        reasons[self._nearest < 0] = UNREACHABLE
        return np.where(self._nodes[0] < 0, self._points.reasons[self._points.numbers[0]], reasons)

    @cached_property
    def _shared(self) -> tuple[Array, Array]:
        pulled = self._pull > 0
        if idle := self._trips[~pulled].sum():
            self._runner.warn(f"Trips with no destination within reach, left out: {idle:,.10g}.")
        per_pull = np.where(pulled, self._trips / np.where(pulled, self._pull, 1), 0)
        return self._sums.trips(per_pull, self._runner.stage(0.4, 0.7))

    def _nearest_of(self, destinations: Array) -> tuple[Array, Array]:
        """For each origin, the nearest of the destinations at any cost, or -1; and that cost."""
        nearest = NearestOwners(self._runner.call(cost_star, self._arcs.network, True))
        self._runner.call(nearest.spread, nearest.plant(destinations, np.zeros(len(destinations))))
        origins = self._nodes[0]
        owners = np.where(origins < 0, -1, nearest.owners[origins]).astype(COUNT)
        return owners, np.where(owners < 0, np.inf, nearest.labels[origins])
