"""The result of ``centrality``: its measures as fields of features, edges and nodes."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..errors import InputError
from ..layer import Layer, is_given
from ..network.demand import node_weights
from ..network.line_network import LineNetwork, graph_of, lines_of
from ..network.network import Network
from ..network.tables import edge_table, feature_table, node_table
from ..options import option
from ..results import NetworkResult
from ..routing.points import POINT_TOLERANCE
from ..routing.travel import (
    DEFAULT_SPEED,
    STRATEGIES,
    known_amounts,
    spread_by_length,
    travel_costs,
)
from ..runner import Runner
from ..table import Columns, Table
from .angular import LeastTurningTrips
from .betweenness import LeastCostTrips
from .edge_costs import EdgeCosts, ways_round
from .radii import field_names, radii_of
from .sums import GROUPS, sampled, summed, warn_if_long
from .turning import Bends

#: By the start of the fields' names: a row of values for each radius.
Measures = dict[str, Array]


def centrality(
    net: LineNetwork | Network,
    *,
    radii: Any = (800, 2000),
    angular: bool = False,
    weights: Any = "count",
    demand: Any = None,
    demand_field: Any = None,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    way_round: bool = False,
    samples: int = 0,
    seed: int | None = None,
    runner: Runner | None = None,
) -> Centrality:
    """Betweenness, reach and closeness within each radius: ``features``, ``edges`` and ``nodes``.

    A radius is in the unit of the costs, and 0 is no limit. ``weights`` is "count", "length",
    "area" or a number for each node. A ``Network`` is travelled by its own ``lengths``.
    """
    runner, graph, limits = runner or Runner(), graph_of(net), radii_of(radii)
    if not len(graph.edges):
        raise InputError("The network has no edges; give it some.")
    field_names("nach" if angular else "btw", limits)  # To refuse them before the work.
    _check_sampling(samples, seed)
    fields = speed_field, cost_field, reverse_cost_field
    fastest = STRATEGIES[option(strategy, "strategy", STRATEGIES)] == "fastest"
    if isinstance(net, LineNetwork) or fastest or any(map(is_given, fields)):
        lines = lines_of(cast(LineNetwork, net))
        pieces = travel_costs(lines, strategy, fields[0], default_speed, *fields[1:], runner=runner)
        costs = runner.call(EdgeCosts.of_lines, lines, pieces)
    else:
        costs = EdgeCosts.of_network(graph)
    if fastest and not is_given(cost_field) and ((limits > 24) & (limits < np.inf)).any():
        runner.warn("For the fastest path RADII are in hours; 0.25 is 15 minutes.")
    on_nodes = _node_weights(
        net, weights, demand, demand_field, point_tolerance, runner.stage(0, 0)
    )

    trips: LeastCostTrips | LeastTurningTrips
    if angular:
        alike = demand is None and np.ndim(weights) == 0 and (on_nodes == 1).all()
        on_edges = np.ones(len(graph.edges), REAL) if alike else _edge_weights(net, on_nodes)
        trips = runner.call(lambda: LeastTurningTrips(costs, Bends.of(net), limits, on_edges))
    else:
        trips = runner.call(LeastCostTrips, costs, limits, on_nodes)
    searching = runner.stage(0, 0.85 if way_round else 1)
    sources, errors = np.flatnonzero(trips.chances), None
    if 0 < samples < len(sources):
        sums, errors = sampled(trips, trips.chances, int(samples), seed, searching)
    else:
        warn_if_long(trips, sources, searching)
        sums = summed(trips, sources, searching)
    rounds = ways_round(costs, runner.stage(0.85, 1)) if way_round else None
    found = Centrality(net, costs, limits, *trips.measures(sums), errors, rounds)
    found._report(runner)
    return found


class Centrality(NetworkResult):
    def __init__(
        self,
        net: LineNetwork | Network,
        costs: EdgeCosts,
        radii: Array,
        on_edges: Measures,
        on_nodes: Measures,
        errors: Array | None,
        ways_round: Array | None,
    ) -> None:
        super().__init__(net)
        self._net, self._radii, self._errors, self._ways_round = net, radii, errors, ways_round
        self._on_edges, self._on_nodes = on_edges, on_nodes
        self._is_open = np.isfinite(costs.costs).any(axis=1)

    @property
    def error(self) -> float:
        """The edges' standard errors as a share of their betweenness, at the worst radius."""
        if self._errors is None:
            return 0.0
        totals = self._on_edges["btw"].sum(axis=1)
        return float((self._errors.sum(axis=1) / np.where(totals > 0, totals, 1)).max())

    @cached_property
    def edges(self) -> Table:
        """On a ``Network``, a row for each row of its edges."""
        columns = self._ranked(self._edge_columns, self._graph.lengths)
        if self._ways_round is not None:
            columns["way_round"] = self._ways_round
        if isinstance(self._net, LineNetwork):
            return edge_table(self._net, columns)
        first, second = self._graph.edges.T
        ids = np.arange(len(first), dtype=INDEX)
        return Table({"edge_id": ids, "from_node": first, "to_node": second, **columns})

    @cached_property
    def nodes(self) -> Table:
        """What is measured on edges alone comes as the mean of a node's open edges."""
        ends, count = self._graph.edges[self._is_open], self.node_count
        measures = dict(self._on_nodes)
        for name, rows in self._on_edges.items():
            if name not in measures:
                at_ends = np.repeat(rows[:, self._is_open], 2, axis=1)
                measures[name] = np.stack([_means(ends.ravel(), one, count) for one in at_ends])
        is_open = np.bincount(ends.ravel(), minlength=count) > 0
        is_open |= np.bincount(self._graph.edges.ravel(), minlength=count) == 0
        columns = self._ranked(self._columns(measures, is_open), np.ones(count, REAL))
        if isinstance(self._net, LineNetwork):
            return node_table(self._net, columns)
        return Table({"node_id": np.arange(count, dtype=INDEX), **columns})

    @cached_property
    def features(self) -> Table:
        """The mean of a feature's open edges by length, and the longest of their ways round."""
        net = lines_of(cast(LineNetwork, self._net))
        is_open = self._is_open[net.pieces.edge]
        features, edges = net.pieces.feature[is_open], net.pieces.edge[is_open]
        lengths, count = net.piece_lengths[is_open], net.feature_count
        means = {
            name: _means(features, values[edges], count, lengths)
            for name, values in self._edge_columns.items()
        }
        columns = self._ranked(means, np.bincount(features, lengths, count))
        if self._ways_round is not None:
            columns["way_round"] = np.ma.filled(net.on_features(self._ways_round, np.fmax), np.nan)
        return feature_table(net, columns)

    @cached_property
    def _edge_columns(self) -> Columns:
        """What is measured on nodes alone comes as the mean of an edge's two ends."""
        measures = dict(self._on_edges)
        for name, rows in self._on_nodes.items():
            measures.setdefault(name, rows[:, self._graph.edges].mean(axis=2))
        if self._errors is not None:
            measures["err"] = self._errors
        return self._columns(measures, self._is_open)

    def _columns(self, measures: Measures, is_open: Array) -> Columns:
        return {
            field: np.where(is_open, values, np.nan)
            for name, rows in measures.items()
            for field, values in zip(field_names(name, self._radii), rows)
        }

    def _ranked(self, columns: Columns, sizes: Array) -> Columns:
        """After ``use_rank``: the per cent of ``sizes`` that is less used at the largest radius."""
        values = columns[field_names("btw", self._radii)[np.argmax(self._radii)]]
        order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
        below = np.append(0.0, np.cumsum(sizes[order], dtype=REAL))
        # Sums that are equal but for their rounding share a rank.
        less = below[np.searchsorted(values[order], values * (1 - 1e-9))]
        ranks = np.where(np.isnan(values), np.nan, 100 * less / (below[-1] or 1))
        return {"use_rank": ranks, **columns}

    def _report(self, runner: Runner) -> None:
        for radius, trips in zip(self._radii, self._on_edges["btw"]):
            if radius < np.inf and np.count_nonzero(trips) < np.count_nonzero(self._is_open) / 4:
                runner.warn(
                    f"Most edges carry no trip within the radius {radius:g}. RADII are in the unit "
                    "of the costs, and a comma parts two of them; check them, and the weights."
                )
        if self._errors is not None:
            runner.info(f"The sample's standard error is {self.error:.1%} of the betweenness.")


def _means(groups: Array, values: Array, count: int, sizes: Array | None = None) -> Array:
    """The mean of each group, by ``sizes`` where it has any; NaN for an empty group."""
    sizes = np.ones(len(groups), REAL) if sizes is None else sizes
    sums = np.bincount(groups, values * spread_by_length(np.ones(count), groups, sizes), count)
    return np.where(np.bincount(groups, minlength=count) > 0, sums, np.nan)


def _check_sampling(samples: Any, seed: Any) -> None:
    if samples != 0 and not (GROUPS <= samples < np.inf and samples % 1 == 0):
        raise InputError(f"SAMPLES is {samples}; make it {GROUPS} or more, or 0 for an exact run.")
    if seed is not None and not (0 <= seed < 2**32 and isinstance(seed, (int, np.integer))):
        raise InputError(f"SEED is {seed}; give a whole number from 0 to {2**32 - 1:,}.")


def _node_weights(
    net: Any, weights: Any, demand: Any, field: Any, tolerance: float, runner: Runner
) -> Array:
    graph = graph_of(net)
    if np.ndim(weights):
        if demand is not None or is_given(field) or len(weights) != graph.node_count:
            raise InputError("weights must be a word, or a number for each node and no demand.")
        nodes = Layer("the nodes", range(graph.node_count))
        amounts = np.nan_to_num(known_amounts(nodes, weights, "weight"))
        if not amounts.any():
            raise InputError("All weights are 0, so nobody travels; give some nodes a weight.")
        return amounts
    kind = option(weights, "WEIGHTS", ("count", "length", "area"))
    if isinstance(net, LineNetwork) or demand is not None or is_given(field) or kind == 2:
        return node_weights(lines_of(net), demand, field, weights, tolerance, runner)
    if kind == 0:
        return np.ones(graph.node_count, REAL)
    halves = np.nan_to_num(graph.lengths, posinf=0) / 2
    return np.bincount(graph.edges.ravel(), np.repeat(halves, 2), graph.node_count)


def _edge_weights(net: LineNetwork | Network, on_nodes: Array) -> Array:
    """Each node's weight, shared by length among its streets or, with none, among its edges."""
    graph = graph_of(net)
    ends, lengths = graph.edges.ravel(), np.nan_to_num(graph.lengths, posinf=0)
    if isinstance(net, LineNetwork):
        streets = net.pieces.edge[net.traits.street[net.pieces.feature]]
        lengths = lengths * (np.bincount(streets, minlength=len(lengths)) > 0)
    return spread_by_length(on_nodes, ends, np.repeat(lengths, 2)).reshape(-1, 2).sum(axis=1)
