"""``shortest_paths``: between pairs of points, or as the legs of one route."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, run_starts
from ..errors import InputError
from ..layer import is_given
from ..network.line_network import LineNetwork, lines_of
from ..network.tables import feature_table, shape_table, with_z
from ..network.usable import ARRIVES, LEAVES
from ..options import option
from ..results import NetworkResult
from ..runner import Runner, spans
from ..table import Columns, Table
from .points import (
    POINT_TOLERANCE,
    UNREACHABLE,
    JoinedPoints,
    Points,
    join_layers,
    layer_points,
    one_point,
)
from .routes import PAIRS_AT_ONCE, Paths, Router, all_pairs
from .stops import Legs, plan_legs
from .tables import held_whole, refuse_too_many, strand_table
from .travel import DEFAULT_SPEED, travel_costs
from .turns import turn_table

#: The words for the options of ORDER.
ORDERS = ("given", "keep_first", "keep_ends", "any")


def shortest_paths(
    net: LineNetwork,
    start_points: Any = None,
    end_points: Any = None,
    *,
    start_point: Any = None,
    end_point: Any = None,
    stops: Any = None,
    order_field: Any = None,
    order: int | str = "given",
    tour: bool = False,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    start_id_field: Any = None,
    end_id_field: Any = None,
    stop_id_field: Any = None,
    turns: Any = None,
    turn_from_field: Any = None,
    turn_to_field: Any = None,
    turn_cost_field: Any = None,
    line_id_field: Any = None,
    u_turns: int | str = "junctions",
    runner: Runner | None = None,
) -> ShortestPaths:
    """The best path from every start to every end, or one route through ``stops``.

    Costs are in metres, in hours for the ``strategy`` "fastest", or in the cost field's unit.
    """
    net, runner = lines_of(net), runner or Runner()
    order = ORDERS[option(order, "order", ORDERS)]
    given = {
        "START_POINT": (start_point, None),
        "START_POINTS": (start_points, start_id_field),
        "STOPS": (stops, stop_id_field),
        "END_POINT": (end_point, None),
        "END_POINTS": (end_points, end_id_field),
    }
    names = [name for name, (points, _) in given.items() if is_given(points)]
    _check_points(names, tour)
    groups = [_points(net, name, *given[name], order_field, runner) for name in names]
    is_route = "STOPS" in names or tour
    if not is_route:
        cure = "Use fewer points or, for the costs alone, the cost matrix with a maximum cost."
        refuse_too_many(len(groups[0].xy) * len(groups[1].xy), "The paths", cure)
        groups = [groups[0].only(LEAVES), groups[1].only(ARRIVES)]
    elif sum(len(group.xy) for group in groups) < 2:
        raise InputError("A route needs at least two stops; add one, or a start point.")
    costs = travel_costs(
        net, strategy, speed_field, default_speed, cost_field, reverse_cost_field, runner=runner
    )
    rules = turn_table(
        net, turns, turn_from_field, turn_to_field, turn_cost_field, line_id_field, u_turns
    )
    points = join_layers(net, costs, groups, point_tolerance, runner.stage(0, 0.15))
    router = Router.of(points.sections, costs, points.nodes, rules, runner.stage(0.15, 0.2))
    if not is_route:
        return ShortestPaths(points, router, None, runner.stage(0.2, 1))
    legs = plan_legs(
        router,
        np.concatenate(points.numbers),
        reorder=order != "given",
        keep_first=order != "any" or "START_POINT" in names,
        keep_last=order == "keep_ends" or "END_POINT" in names,
        tour=tour,
        runner=runner.stage(0.2, 0.6),
    )
    return ShortestPaths(points, router, legs, runner.stage(0.6, 1))


def _check_points(names: list[str], tour: bool) -> None:
    """``names`` are the parameters that give points, in the order of travel."""
    if ("STOPS" in names or tour) and {"START_POINTS", "END_POINTS"} & set(names):
        raise InputError(
            "A route has one start and one end; use STOPS, START_POINT and END_POINT only."
        )
    ends = [name.rstrip("S") for name in names]
    if "STOPS" not in names and ends != ["START_POINT", "END_POINT"]:
        raise InputError(
            "Give STOPS, or one of START_POINT and START_POINTS with one of END_POINT and "
            "END_POINTS."
        )


class _Tally:
    """The sums over the paths that have been found so far."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self.cost, self.found, self.missed = 0.0, 0, 0
        #: The passes along each strand, and the paths that use any of each feature.
        self.strands = np.zeros(len(router.sections.strand_section), COUNT)
        self.features = np.zeros(router.sections.net.feature_count, COUNT)

    def add(self, paths: Paths) -> None:
        found = np.isfinite(paths.costs)
        self.cost += float(paths.costs[found].sum())
        self.found += int(found.sum())
        self.missed += int((~found).sum())
        strands, count = self._router.arcs.strand[paths.arcs], len(self.features)
        self.strands += np.bincount(strands, minlength=len(self.strands))
        keys = groups_of(paths.offsets).astype(COUNT) * count
        keys += self._router.sections.strand_feature[strands]
        self.features += np.bincount(np.unique(keys[run_starts(keys)]) % count, minlength=count)


class ShortestPaths(NetworkResult):
    """The result of ``shortest_paths``. The paths are found when first asked for."""

    def __init__(
        self, points: JoinedPoints, router: Router, legs: Legs | None, runner: Runner
    ) -> None:
        self._net = points.sections.net
        super().__init__(self._net)
        self._points, self._router, self._legs, self._runner = points, router, legs, runner
        self._tallied: _Tally | None = None

    @cached_property
    def paths(self) -> Table:
        """A line for each pair of points, or for each leg of the route."""
        return held_whole(self.batches())

    def batches(self) -> Iterator[Table]:
        """The rows of ``paths`` part by part, as they are found."""
        points, router = self._points, self._router
        done, cost = 0, 0.0
        for starts, ends, paths in self._search():
            columns = {
                "from_id": points.ids[starts],
                "to_id": points.ids[ends],
                "cost": paths.costs,
                "length": router.lengths(paths),
                "from_gap": points.gaps[starts],
                "to_gap": points.gaps[ends],
                "reason": points.pair_reasons(starts, ends, paths.costs, UNREACHABLE),
            }
            if self._legs is not None:
                found = np.isfinite(paths.costs)
                running = cost + np.cumsum(np.where(found, paths.costs, 0), dtype=REAL)
                columns["leg"] = np.arange(done + 1, done + len(starts) + 1, dtype=INDEX)
                columns["cum_cost"] = np.where(found, running, np.nan)
                done, cost = done + len(starts), running[-1]
            yield self._table(columns, self._runner.call(router.shapes, paths))
        if self._legs is not None:
            yield self._left_out(self._legs.left_out)

    @cached_property
    def features(self) -> Table:
        """The input, with the number of paths that use any of each feature."""
        return feature_table(self._net, {"paths": self._net.where_part(self._tally.features)})

    @cached_property
    def edges(self) -> Table:
        """Only what the paths use, with the number of times that they pass along it."""
        passes, sections = self._tally.strands, self._router.sections
        return self._runner.call(strand_table, sections, passes > 0, {"paths": passes})

    @property
    def travel_cost(self) -> float | None:
        """Of all paths together; None if there is none."""
        return self._tally.cost if self._tally.found else None

    @property
    def path_count(self) -> int:
        return self._tally.found

    @property
    def unreached_count(self) -> int:
        return self._tally.missed

    @property
    def _tally(self) -> _Tally:
        while self._tallied is None:
            for _ in self._search():
                pass
        return self._tallied

    def _search(self) -> Iterator[tuple[Array, Array, Paths]]:
        """Batches of starts and ends with their paths, few enough to fit in memory."""
        tally, legs, done = _Tally(self._router), self._legs, 0
        if legs is None:
            starts, ends = self._points.numbers
            count, batches = len(starts) * len(ends), all_pairs(starts, ends)
        else:
            count, tally.missed = len(legs.starts), len(legs.left_out)
            batches = ((legs.starts[a:b], legs.ends[a:b]) for a, b in spans(count, PAIRS_AT_ONCE))
        for starts, ends in batches:
            stage = self._runner.stage(done / count, (done + len(starts)) / count)
            paths = self._router.paths(starts, ends, stage)
            tally.add(paths)
            done += len(starts)
            yield starts, ends, paths
        if tally.missed and self._tallied is None:
            self._runner.warn(
                f"Rows with no path: {tally.missed:,}. Their field 'reason' says why."
            )
        self._tallied = tally

    def _left_out(self, stops: Array) -> Table:
        points, nothing = self._points, np.full(len(stops), np.nan)
        columns = {
            "from_id": np.ma.masked_array(points.ids[stops], True),
            "to_id": points.ids[stops],
            "cost": nothing,
            "length": nothing,
            "from_gap": nothing,
            "to_gap": points.gaps[stops],
            "reason": np.where(points.nodes[stops] < 0, points.reasons[stops], UNREACHABLE),
            "leg": np.ma.masked_all(len(stops), INDEX),
            "cum_cost": nothing,
        }
        return self._table(columns, np.full(len(stops), None, object))

    def _table(self, columns: Columns, lines: Array) -> Table:
        return shape_table(self._net, columns, lines, with_z(self._net, "LineString"))


def _points(
    net: LineNetwork, name: str, given: Any, id_field: Any, order_field: Any, runner: Runner
) -> Points:
    if not name.endswith("S"):
        return one_point(net, given, name, runner=runner)
    points = layer_points(net, given, name, id_field, runner=runner)
    if name != "STOPS" or not is_given(order_field):
        return points
    layer = points.layer
    values = layer.values(order_field)
    if None in values:
        field = f"'{order_field}'" if isinstance(order_field, str) else "ORDER_FIELD"
        raise InputError(
            f"Feature {layer.ids[values.index(None)]} of {layer.name} has no value in {field}; "
            "give every stop its place."
        )
    with suppress(InputError):  # Texts, dates and times have an order of their own.
        values = layer.numbers(order_field).tolist()
    order = sorted(range(len(values)), key=values.__getitem__)
    return points._replace(xy=points.xy[order], ids=points.ids[order])
