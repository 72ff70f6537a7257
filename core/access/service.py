"""``service_areas``: the ground that each centre reaches within each of several costs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, ranges
from ..errors import InputError
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork, lines_of
from ..network.network import Network
from ..network.tables import beside, shape_table
from ..network.usable import ARRIVES, LEAVES
from ..options import option
from ..packages import load_shapely
from ..results import NetworkResult
from ..routing.allocation import Claims, crossing_costs, divide_within_limits, reached_from
from ..routing.points import POINT_TOLERANCE, JoinedPoints, join_layers, layer_points
from ..routing.search import NearestOwners, Searcher, cost_star
from ..routing.sections import Arcs, Sections
from ..routing.travel import (
    DEFAULT_SPEED,
    TRAVEL_DIRECTIONS,
    amounts_of,
    cost_unit,
    own_or,
    travel_costs,
    warn_of_hours,
)
from ..runner import PerThread, Runner, spans
from ..table import Table
from .bands import Homes, bands_of, in_words, spans_of
from .mesh import mesh_round
from .outlines import Outliner, Spans
from .population import Population

#: The field ``reason`` of a centre that joined the network, but has no ground in a band.
NOTHING_IN_BAND = "reaches nothing in this band"


def service_areas(
    net: LineNetwork,
    centres: Any,
    bands: Any = None,
    *,
    rings: bool = False,
    divide: bool = False,
    strategy: int | str = "shortest",
    speed_field: Any = None,
    default_speed: float = DEFAULT_SPEED,
    cost_field: Any = None,
    reverse_cost_field: Any = None,
    travel_direction: int | str = "from",
    off_network: float = 50.0,
    centre_id_field: Any = None,
    limit_field: Any = None,
    delay_field: Any = None,
    population: Any = None,
    population_field: Any = None,
    point_tolerance: float = POINT_TOLERANCE,
    runner: Runner | None = None,
) -> ServiceAreas:
    """A polygon for each of the ``centres`` and each of the ``bands``.

    Ground belongs to it if its nearest place on a line lies within ``off_network`` metres and
    costs no more than the band. Bands, limits and delays are in metres, in hours for the
    ``strategy`` "fastest", or in the cost field's unit.
    """
    net, runner = lines_of(net), runner or Runner()
    towards = option(travel_direction, "travel_direction", TRAVEL_DIRECTIONS) == 1
    if not 0 < off_network < np.inf:
        raise InputError("OFF_NETWORK must be more than 0 metres; 50 suits a town.")
    if is_given(population_field) and not is_given(population):
        raise InputError("POPULATION_FIELD needs a layer; set POPULATION, or clear the field.")
    unit = cost_unit(strategy, cost_field)
    given = layer_points(net, centres, "CENTRES", centre_id_field, runner=runner)
    bands = bands_of(bands, unit) if is_given(bands) else np.full(1, np.inf)
    limits = np.minimum(own_or(np.inf, given.layer, limit_field, "limit"), bands[-1])
    if np.isinf(limits).any():
        raise InputError("Give BANDS, such as 400,800, or a limit for every centre in LIMIT_FIELD.")
    warn_of_hours(unit, limits.max(), "BANDS", runner)
    delays = np.zeros(len(limits))
    if is_given(delay_field):
        delays = amounts_of(given.layer, delay_field, "delay")
    people = None
    if is_given(population):
        people = Population(beside(net, population, "POPULATION"), population_field, runner)
    costs = travel_costs(
        net, strategy, speed_field, default_speed, cost_field, reverse_cost_field, runner=runner
    )
    given = given.only(ARRIVES if towards else LEAVES)
    points = join_layers(net, costs, [given], point_tolerance, runner.stage(0, 0.05))
    reach = _Reach(np.where(delays <= limits, points.nodes, -1), delays, limits, bands, towards)
    arcs = runner.call(points.sections.arcs, costs)
    drawer = _Drawer(points.sections, arcs, reach, bool(rings), people)
    drawer.prepare(points.sections, arcs, bool(divide), float(off_network), runner.stage(0.05, 0.3))
    return ServiceAreas(given.layer, points, drawer, unit, runner.stage(0.3, 1))


class _Reach(NamedTuple):
    #: For each centre: its node or -1, the cost at which it starts, and that at which it stops.
    nodes: Array
    delays: Array
    limits: Array
    bands: Array
    towards: bool

    def homes(self, centres: Array) -> Homes:
        return Homes(centres, self.nodes[centres], self.delays[centres])

    @property
    def band_counts(self) -> Array:
        """For each centre, its bands up to the one that holds its limit."""
        return np.searchsorted(self.bands, self.limits) + 1


class _Drawer:
    """Draws the areas of some centres on a thread or a worker; it holds nothing of the layers."""

    def __init__(
        self, sections: Sections, arcs: Arcs, reach: _Reach, rings: bool, people: Population | None
    ) -> None:
        self.reach, self.rings, self.people = reach, rings, people
        self._star = cost_star(arcs.network, reach.towards)
        self._searchers = PerThread(Searcher, self._star)
        self._ends, self._crossing = sections.ends, crossing_costs(sections, arcs, reach.towards)
        self._meeting = Network(sections.node_count, sections.ends).forward_star
        self._outliners: PerThread[Outliner] | None = None
        #: What all centres have, if they divide the ground.
        self._divided: Spans | None = None

    def prepare(
        self, sections: Sections, arcs: Arcs, divide: bool, off_network: float, runner: Runner
    ) -> None:
        """Do what all centres share: the mesh and, with ``divide``, the division."""
        nodes, delays, limits, bands, towards = self.reach
        nearest = NearestOwners(self._star)
        runner.call(nearest.spread, nearest.plant(nodes, delays), limits.max())
        reached = (nearest.owners[self._ends] >= 0).any(axis=1)
        if reached.any():
            mesh = mesh_round(sections, reached, off_network, runner.stage(0, 0.8))
            self._outliners = PerThread(Outliner, mesh)
        if divide:
            stage = runner.stage(0.8, 1)
            claims = divide_within_limits(sections, arcs, nodes, delays, limits, towards, stage)
            homes = self.reach.homes(np.flatnonzero(nodes >= 0))
            self._divided = runner.call(spans_of, claims, homes, bands, self._ends)

    def draw(self, chunk: tuple[int, int], stop: Array) -> list[tuple[Any, float]]:
        """For each centre and each of its bands: the polygon or None, and its population."""
        reach, areas = self.reach, []
        for centre, count in enumerate(reach.band_counts[slice(*chunk)].tolist(), chunk[0]):
            if self._outliners is None or reach.nodes[centre] < 0 or stop[0]:
                areas += [None] * count
                continue
            outliner, first = self._outliners.get(), centre * len(reach.bands)
            outliner.paint(self._divided or self._spans(centre, stop))
            lasts = range(first, first + count)
            areas += outliner.polygons([(last if self.rings else first, last) for last in lasts])
        people = self.people
        return [(one, people.within(one) if people and one else 0.0) for one in areas]

    def _spans(self, centre: int, stop: Array) -> Spans:
        """What a centre reaches if no other competes with it."""
        searcher, pointer = self._searchers.get(), self._meeting.pointer
        delay, limit = self.reach.delays[centre], self.reach.limits[centre]
        labels = searcher.run(self.reach.nodes[centre], stop, limit=limit - delay)
        nodes = searcher.touched
        near = self._meeting.rows[ranges(pointer[nodes], pointer[nodes + 1] - pointer[nodes])]
        near = np.unique(near)
        whole = np.tile([0.0, 1.0], (len(near), 1))
        found = []
        for tip in (0, 1):
            state = labels[self._ends[near]] + delay, self._crossing[near], whole
            rows, start, end, low, high = reached_from(tip, *state, limit)
            owner, rising = np.full(len(rows), centre, INDEX), np.full(len(rows), tip == 0, bool)
            found.append(
                Claims(near[rows], start, end, owner, low, high, np.zeros(len(rows)), rising)
            )
        claims, home = Claims(*map(np.concatenate, zip(*found))), np.array([centre], COUNT)
        return spans_of(claims, self.reach.homes(home), self.reach.bands, self._ends)


class ServiceAreas(NetworkResult):
    """The result of ``service_areas``. The polygons are drawn when first asked for."""

    def __init__(
        self,
        centres: Layer,
        points: JoinedPoints,
        drawer: _Drawer,
        unit: str | None,
        runner: Runner,
    ) -> None:
        self._net = points.sections.net
        super().__init__(self._net)
        self._centres, self._points, self._drawer, self._runner = centres, points, drawer, runner
        self._unit = unit
        self._drawn: int | None = None

    @cached_property
    def areas(self) -> Table:
        """A row for each centre and band, centre by centre."""
        return Table.joined(self.batches())

    def batches(self) -> Iterator[Table]:
        """The rows of ``areas`` part by part, as they are drawn."""
        count, drawn, rows = len(self._centres), 0, 0
        chunks = spans(count, min(count // 50 + 1, 100))
        for number, found in enumerate(self._runner.map(_Drawer.draw, self._drawer, chunks, 2)):
            table = self._table(np.arange(*chunks[number], dtype=COUNT), found)
            drawn, rows = drawn + sum(area is not None for area, _ in found), rows + len(found)
            yield table
        if drawn < rows and self._drawn is None:
            self._runner.warn(
                f"Rows with no area: {rows - drawn:,}. Their field 'reason' says why."
            )
        self._drawn = drawn

    @property
    def area_count(self) -> int:
        """The rows that have a polygon."""
        if self._drawn is None:
            for _ in self.batches():
                pass
        return self._drawn or 0

    def _table(self, centres: Array, found: list[tuple[Any, float]]) -> Table:
        shapely, points, reach = load_shapely(), self._points, self._drawer.reach
        counts = reach.band_counts[centres]
        centre, band = np.repeat(centres, counts), ranges(np.zeros(len(counts), COUNT), counts)
        shapes = np.fromiter((area for area, _ in found), object)
        missing, lost = shapely.is_missing(shapes), points.nodes[centre] < 0
        areas = np.where(lost, np.nan, 0.0)
        middles = shapely.get_coordinates(shapely.centroid(shapes[~missing]))
        scales = np.abs(np.linalg.det(self._net.ground.local_scale(middles)))
        areas[~missing] = shapely.area(shapes[~missing]) * scales
        costs = np.minimum(reach.bands[band], reach.limits[centre])
        columns = {
            "centre_id": points.ids[centre],
            "cost": costs,
            "from_cost": np.append(0.0, reach.bands)[band * self._drawer.rings],
            "band": np.array([in_words(cost, self._unit) for cost in costs.tolist()], object),
            "area": areas,
        }
        if self._drawer.people is not None:
            columns["population"] = np.where(lost, np.nan, [people for _, people in found])
        columns["gap"] = points.gaps[centre]
        columns["reason"] = np.where(missing & ~lost, NOTHING_IN_BAND, points.reasons[centre])
        return shape_table(self._net, columns, shapes, "MultiPolygon", centre, self._centres)
