"""The facilities that were chosen, and whom they serve."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array
from ..network.line_network import LineNetwork
from ..network.tables import shape_table
from ..packages import load_shapely
from ..results import NetworkResult
from ..routing.points import BEYOND_LIMIT, UNREACHABLE, JoinedPoints, Points
from ..table import Table


class Solution(NamedTuple):
    """As the attributes of ``Facilities``."""

    chosen: Array
    fixed: Array
    assigned: Array
    costs: Array
    total: float
    bound: float


class Facilities:
    """``total`` is the objective's value, and no choice is better than ``bound``.

    ``chosen`` are the new facilities' rows of the candidates, or columns of the matrix. For each
    demand point, ``assigned`` is its facility or -1, and ``costs`` its cost or inf. On a network
    the fixed facilities are counted on from the last candidate.
    """

    def __init__(self, solution: Solution, weights: Array) -> None:
        self.chosen, fixed, self.assigned, self.costs, self.total, self.bound = solution
        self._weights, self._sites = weights, np.concatenate([self.chosen, fixed])

    @property
    def chosen_count(self) -> int:
        return len(self.chosen)

    @property
    def served(self) -> float:
        return float(self._weights[self.assigned >= 0].sum())

    @property
    def unserved(self) -> float:
        return float(self._weights[self.assigned < 0].sum())

    @property
    def mean_cost(self) -> float:
        """Of the demand that is served; 0 if there is none."""
        served = self.assigned >= 0
        return float((self._weights[served] * self.costs[served]).sum() / (self.served or 1))

    def __repr__(self) -> str:
        return (
            f"<Facilities: {self.chosen_count} chosen, total {self.total:g}, bound {self.bound:g}>"
        )


class NetworkFacilities(Facilities, NetworkResult):
    """With the tables ``facilities``, ``candidates``, ``demand`` and ``lines``."""

    def __init__(
        self,
        solution: Solution,
        weights: Array,
        net: LineNetwork,
        groups: list[Points],
        points: JoinedPoints,
        limit: float,
    ) -> None:
        NetworkResult.__init__(self, net)
        Facilities.__init__(self, solution, weights)
        self._net, self._groups, self._points = net, groups, points
        self._otherwise = UNREACHABLE if limit == np.inf else BEYOND_LIMIT
        self._xy = np.concatenate([group.xy for group in groups])
        #: For each site its facility, from 1, or 0. The last entry is for no site.
        self._numbers = np.zeros(len(self._xy) - len(weights) + 1, INDEX)
        self._numbers[self._sites] = np.arange(1, len(self._sites) + 1, dtype=INDEX)

    @cached_property
    def facilities(self) -> Table:
        """The chosen candidates with their attributes, and then the fixed facilities."""
        count, sites = len(self._sites), self._sites
        own = len(self._weights) + sites
        served = self.assigned >= 0
        facility = self._numbers[self.assigned[served]] - 1
        weights, costs = self._weights[served], self.costs[served]
        demand = np.bincount(facility, weights, count).astype(REAL)
        highest = np.full(count, np.nan, REAL)
        np.fmax.at(highest, facility[weights > 0], costs[weights > 0])
        is_fixed = np.arange(count, dtype=INDEX) >= self.chosen_count
        columns = {
            "facility": self._numbers[sites],
            "site_id": self._points.ids[own],
            "fixed": is_fixed.astype(INDEX),
            "demand": demand,
            "mean_cost": np.bincount(facility, weights * costs, count)
            / np.where(demand, demand, np.nan),
            "max_cost": highest,
            "gap": self._points.gaps[own],
            "reason": self._points.reasons[own],
        }
        xy = self._xy[own]
        shapes = load_shapely().points(xy)
        shapes[~np.isfinite(xy).all(axis=1)] = None
        sources = np.where(is_fixed, COUNT(-1), sites)
        return shape_table(self._net, columns, shapes, "Point", sources, self._groups[1].layer)

    @cached_property
    def candidates(self) -> Table:
        own = self._points.numbers[1]
        numbers = self._numbers[: len(own)]
        columns = {
            "chosen": (numbers > 0).astype(INDEX),
            "facility": np.ma.masked_equal(numbers, 0),
            "gap": self._points.gaps[own],
            "reason": self._points.reasons[own],
        }
        return Table.on_features(self._groups[1].layer, columns, self._net.crs)

    @cached_property
    def demand(self) -> Table:
        own, unserved = self._points.numbers[0], self.assigned < 0
        reasons = self._points.reasons[own]
        reasons[unserved & (self._points.nodes[own] >= 0)] = self._otherwise
        ids = self._points.ids[len(own) + self.assigned]
        columns = {
            "facility": np.ma.masked_equal(self._numbers[self.assigned], 0),
            "site_id": np.ma.masked_where(unserved, ids),
            "cost": self.costs,
            "gap": self._points.gaps[own],
            "reason": reasons,
        }
        return Table.on_features(self._groups[0].layer, columns, self._net.crs)

    @cached_property
    def lines(self) -> Table:
        """A straight line from each demand point that is served to its facility."""
        served = np.flatnonzero(self.assigned >= 0)
        columns = {name: self.demand[name][served] for name in ("facility", "site_id", "cost")}
        ends = np.column_stack([served, len(self._weights) + self.assigned[served]])
        shapes = load_shapely().linestrings(self._xy[ends])
        return shape_table(self._net, columns, shapes, "LineString", served, self._groups[0].layer)
