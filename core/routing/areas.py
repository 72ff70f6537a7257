"""``allocate``: an allocation summed up by centre, by feature, and as unbroken lines."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, Array, best_of_each, offsets_of, ranges, run_starts
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork, lines_of
from ..network.tables import feature_table
from ..network.usable import ARRIVES, LEAVES
from ..options import option
from ..results import NetworkResult
from ..runner import Runner
from ..table import Table
from .allocation import Allocation, Claims, grow_areas
from .points import POINT_TOLERANCE, JoinedPoints, join_layers, layer_points
from .sections import Sections
from .tables import section_table
from .travel import (
    DEFAULT_SPEED,
    TRAVEL_DIRECTIONS,
    amounts_of,
    cost_unit,
    limit_of,
    on_pieces,
    own_or,
    travel_costs,
    warn_of_hours,
)


def allocate(
    net: LineNetwork,
    centres: Any,
    *,
    centre_id_field: Any = None,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    max_cost: float = 0,
    travel_direction: int | str = "from",
    capacity: float = 0,
    capacity_field: Any = None,
    demand_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    runner: Runner | None = None,
) -> Allocated:
    """Give each place on the network to the nearest of the ``centres`` that has room.

    ``max_cost`` is in metres, hours or the cost field's unit; ``capacity`` is in that of
    ``demand_field``, or else in metres of line. For both, 0 is no limit.
    """
    net, runner = lines_of(net), runner or Runner()
    towards = option(travel_direction, "travel_direction", TRAVEL_DIRECTIONS) == 1
    costs = travel_costs(
        net, strategy, speed_field, default_speed, cost_field, reverse_cost_field, runner=runner
    )
    warn_of_hours(cost_unit(strategy, cost_field), max_cost or 0, "MAX_COST", runner)
    given = layer_points(net, centres, "CENTRES", centre_id_field, runner=runner)
    capacities = own_or(limit_of(capacity, "CAPACITY"), given.layer, capacity_field, "capacity")
    demands = None
    if is_given(demand_field):
        demands = on_pieces(net, amounts_of(net.source, demand_field, "demand"))
    given = given.only(ARRIVES if towards else LEAVES)
    points = join_layers(net, costs, [given], point_tolerance, runner.stage(0, 0.3))
    limit, runner = limit_of(max_cost, "MAX_COST"), runner.stage(0.3, 1)
    allocation = grow_areas(
        points.sections, costs, demands, points.nodes, capacities, limit, towards, runner
    )
    if allocation.full.any():
        runner.info(f"Centres that are full: {allocation.full.sum():,}.")
    return Allocated(given.layer, points, allocation, runner)


class Allocated(NetworkResult):
    """The result of ``allocate``."""

    def __init__(
        self, centres: Layer, points: JoinedPoints, allocation: Allocation, runner: Runner
    ) -> None:
        super().__init__(points.sections.net)
        self._centres, self._points, self._runner = centres, points, runner
        self._sections, self._claims, self._full = points.sections, *allocation
        self._totals = runner.call(centre_totals, self._sections, self._claims, len(centres))

    @property
    def allocated_length(self) -> float:
        return float(self._totals.metres.sum())

    @property
    def unallocated_length(self) -> float:
        return self._totals.metres_left

    @cached_property
    def features(self) -> Table:
        """The input, with the centre that has most of each feature."""
        net = self._sections.net
        centre, share = self._runner.call(_main_centres, self._sections, self._claims)
        columns = {"centre_id": self._ids(centre), "alloc_frac": net.where_part(share)}
        return feature_table(net, columns)

    @cached_property
    def edges(self) -> Table:
        """The network, cut at its nodes and where areas end."""
        claims = self._claims
        offsets, sources = _merged_runs(self._sections, claims)
        firsts = offsets[:-1]
        columns = {
            "centre_id": self._ids(claims.centre[firsts]),
            "min_cost": np.minimum.reduceat(claims.near, firsts),
            "max_cost": np.maximum.reduceat(claims.far, firsts),
            "demand": np.add.reduceat(claims.demand, firsts),
        }
        runs = claims.section, claims.start, claims.end, offsets
        return self._runner.call(section_table, self._sections, *runs, sources, columns)

    @cached_property
    def centres(self) -> Table:
        """The centres, with the totals of their areas."""
        points, totals = self._points, self._totals
        lost = points.nodes < 0
        columns = {
            "centre_id": points.ids,
            "length": np.where(lost, np.nan, totals.metres),
            "demand": np.where(lost, np.nan, totals.demand),
            "max_cost": totals.max_cost,
            "full": np.ma.masked_array(self._full, lost),
            "gap": points.gaps,
            "reason": points.reasons,
        }
        return Table.on_features(self._centres, columns, self._sections.net.crs)

    def _ids(self, centres: Array) -> Array:
        return np.ma.masked_where(centres < 0, self._points.ids[centres])


class CentreTotals(NamedTuple):
    metres: Array
    demand: Array
    #: NaN for a centre with no area.
    max_cost: Array
    #: Of the claims that have no centre.
    metres_left: float


def centre_totals(sections: Sections, claims: Claims, count: int) -> CentreTotals:
    slot = claims.centre + 1
    lengths = sections.lengths[claims.section] * (claims.end - claims.start)
    metres = np.bincount(slot, lengths, count + 1)
    furthest = np.full(count + 1, np.nan)
    last = best_of_each(slot, -claims.far)
    furthest[slot[last]] = claims.far[last]
    demand = np.bincount(slot, claims.demand, count + 1)
    return CentreTotals(metres[1:], demand[1:], furthest[1:], float(metres[0]))


def _main_centres(sections: Sections, claims: Claims) -> tuple[Array, Array]:
    """For each feature, the centre that has most of it, or -1; and that centre's share of it."""
    taken = claims.where(claims.centre >= 0)
    offsets = offsets_of(np.bincount(taken.section, minlength=len(sections.edge)))
    sizes = np.diff(offsets)[sections.strand_section]
    on_strands = taken.where(ranges(offsets[sections.strand_section], sizes))
    shares = np.repeat(sections.shares_of_features(), sizes) * (on_strands.end - on_strands.start)
    width = int(claims.centre.max()) + 2
    keys = np.repeat(sections.strand_feature, sizes).astype(np.int64) * width + on_strands.centre
    pairs, pair = np.unique(keys, return_inverse=True)
    feature, centre = np.divmod(pairs, width)
    # Rounded, so that a whole feature is exactly 1 and a tie goes to the first centre.
    sums = np.bincount(pair, shares).round(12)
    best = best_of_each(feature, -sums)
    count = sections.net.feature_count
    centres, main_shares = np.full(count, -1, COUNT), np.zeros(count)
    centres[feature[best]], main_shares[feature[best]] = centre[best], sums[best]
    return centres, main_shares


def _merged_runs(sections: Sections, claims: Claims) -> tuple[Array, Array]:
    """The offsets of the runs of claims with one edge, centre and feature; and those features.

    A section that was drawn twice belongs to the first of its features.
    """
    sources = np.empty(len(sections.edge), np.int64)
    sources[sections.strand_section[::-1]] = sections.strand_feature[::-1]
    sources = sources[claims.section]
    firsts = np.flatnonzero(run_starts(sections.edge[claims.section], claims.centre, sources))
    return np.append(firsts, len(sources)), sources[firsts]
