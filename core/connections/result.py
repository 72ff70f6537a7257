"""``best_connections``, and its result as tables."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError
from ..gaps.gaps import Filter, measure_gaps
from ..gaps.result import gap_table
from ..layer import Layer, is_given
from ..network.demand import demand_on
from ..network.line_network import LineNetwork, lines_of
from ..network.tables import beside, shape_table
from ..options import option
from ..packages import load_shapely
from ..results import NetworkResult
from ..routing.travel import known_amounts
from ..runner import Runner
from ..table import Columns, Table
from . import explaining
from .candidates import Candidates
from .closed_ways import ClosedWays
from .contest import Heats
from .goal import Goal, Objective
from .most_used import MostUsed, computed_flows
from .paths import without_ends
from .proposals import Proposals
from .ranking import Link, Ranking, Scorer, rank_connections, scorer_of, screen
from .reading import warn_of_left_out, with_hairpins, with_layers
from .routes import Routes
from .site import Site
from .straight import StraightLinks
from .streets import Streets

#: Makes the screened candidates and their scorer, as they are before any link.
Start = Callable[[Runner], "tuple[Candidates, Scorer]"]


def best_connections(
    net: LineNetwork,
    *,
    objective: str | int = "trips",
    max_length: float = 300,
    min_detour: float = 2,
    radius: float = 2000,
    count: int = 10,
    budget: float = 0,
    rank_by: str | int = "saving",
    barriers: Any = None,
    clearance: float = 0,
    obstacles: Any = None,
    bridge_factor: float = 10,
    spacing: float = 0,
    allow_crossing: bool = False,
    assume_mended: bool = False,
    area: Any = None,
    elevation: Callable[[Array, Array], Any] | None = None,
    max_slope: float = 8,
    avoid_hairpins: bool = False,
    proposals: Any = None,
    routes: Any = None,
    route_tolerance: float = 0,
    flow_field: Any = None,
    weights: str | int = "count",
    demand: Any = None,
    demand_field: Any = None,
    point_tolerance: float = 1000,
    name_field: Any = None,
    runner: Runner | None = None,
) -> BestLinks:
    """The result of ``bestconnections``: the tables ``links``, ``before`` and ``gaps``.

    ``objective`` is "trips", "outages" or "use", ``rank_by`` "saving" or "per_metre", and
    ``weights`` "count", "length" or "area". Lengths are in metres, and a ``count`` or ``budget``
    of 0 is no limit. ``barriers`` and ``obstacles`` are each a layer or a list of layers.
    ``elevation`` is a function from arrays of x and y, in the network's CRS, to heights in metres.
    """
    net, runner = lines_of(net), runner or Runner()
    goal = Goal(
        Objective(option(objective, "OBJECTIVE", ("trips", "outages", "use"))),
        radius,
        min_detour,
        count or np.inf,
        budget or np.inf,
        per_metre=bool(option(rank_by, "RANK_BY", ("saving", "per_metre"))),
    )
    most_used = goal.objective == Objective.MOST_USED
    if proposals is not None and routes is not None:
        raise InputError("PROPOSALS and ROUTES are two kinds of candidates; give only one.")
    if most_used and routes is None:
        raise InputError("The objective 'most used' ranks streets; give those as ROUTES.")
    if is_given(flow_field) and not most_used:
        raise InputError("FLOW_FIELD serves the objective 'most used'; set OBJECTIVE=2.")
    if elevation is not None and not callable(elevation):
        raise InputError("ELEVATION must be a function from arrays of x and y to heights.")
    if is_given(name_field):
        net.source.values(name_field)
    site = Site(net.ground, bridge_factor=bridge_factor, elevation=elevation, max_slope=max_slope)
    site = with_layers(site, net, barriers, clearance, obstacles, area, runner)
    if avoid_hairpins and proposals is None and routes is None:
        site = with_hairpins(site, net, runner)

    def demand_of(lines: LineNetwork) -> Any:
        return demand_on(lines, demand, demand_field, weights, point_tolerance, runner.stage(0, 0))

    drawn = None if proposals is None else beside(net, proposals, "PROPOSALS")
    streets = None
    if routes is not None:
        layer = beside(net, routes, "ROUTES")
        streets = Streets.of(net, layer, route_tolerance, runner.stage(0, 0.05))
    if streets is None or not most_used:
        amounts = demand_of(net)
    elif is_given(flow_field):
        amounts = _counted_flows(streets, flow_field, runner)
    else:
        amounts = computed_flows(net, streets, radius, demand_of, runner.stage(0.05, 0.15))

    def start(runner: Runner) -> tuple[Candidates, Scorer]:
        candidates: Candidates
        listing = runner.stage(0, 0.5)
        if streets is not None:
            candidates = Routes(net, streets, max_length, site, runner=listing)
        elif drawn is not None:
            reach = point_tolerance or np.inf
            candidates = Proposals(net, drawn.geometries, reach, site, runner=listing)
            warn_of_left_out(candidates, drawn, runner)
        else:
            candidates = StraightLinks(
                net, max_length, allow_crossing, site, spacing, runner=listing
            )
            if net.settings.mode and barriers is None:
                runner.warn(
                    "Without BARRIERS, links run through buildings; give those as BARRIERS."
                )
        screen(candidates, goal, runner.stage(0.5, 1))
        if streets is not None and most_used:
            return candidates, MostUsed(streets, amounts)
        return candidates, scorer_of(candidates, goal, amounts)

    candidates, scorer = start(runner.stage(0.15, 0.3))
    closed = runner.call(ClosedWays, candidates)

    def exists(link: Link, runner: Runner) -> bool:
        return bool(explaining.only_mend(candidates, [link], closed, runner)[0])

    assumed = exists if assume_mended and drawn is None else None
    ranking = rank_connections(candidates, goal, scorer, runner.stage(0.3, 1), assumed)
    done = runner.stage(1, 1)
    found = BestLinks(candidates, goal, ranking, start, closed, drawn, name_field, done)
    _summarise(found.links, ranking, goal, candidates, runner)
    return found


class BestLinks(NetworkResult):
    def __init__(
        self,
        candidates: Candidates,
        goal: Goal,
        ranking: Ranking,
        start: Start,
        closed: ClosedWays,
        proposals: Layer | None,
        name_field: Any,
        runner: Runner,
    ) -> None:
        super().__init__(candidates.net)
        self._net, self._candidates, self._goal = candidates.net, candidates, goal
        self._ranking, self._start, self._proposals = ranking, start, proposals
        self._closed, self._name_field, self._runner = closed, name_field, runner.local()
        self._rows = np.array([link.row for link in ranking.links], COUNT)

    @property
    def candidate_count(self) -> int:
        return self._ranking.candidate_count

    @property
    def link_count(self) -> int:
        return len(self._rows)

    @property
    def total_before(self) -> float:
        return self._ranking.total

    @property
    def total_saving(self) -> float:
        return float(self._each("saving").sum())

    @cached_property
    def links(self) -> Table:
        """A line for each link, the best first."""
        ranking, sources = self._ranking, None
        saving, length, before = map(self._each, ("saving", "length", "before"))
        share, divisor = saving / (ranking.total or 1), np.where(length > 0, length, np.nan)
        columns: Columns = {
            "rank": np.arange(1, len(saving) + 1, dtype=INDEX),
            "saving": saving,
            "length": length,
            "before": before,
            "detour": before / divisor,
            "per_metre": saving / divisor,
            "share": share,
            "near_share": saving / (ranking.near_total or np.nan),
            "cum_length": length.cumsum(dtype=float),
            "cum_share": share.cumsum(dtype=float),
        }
        if isinstance(self._candidates, Proposals) and self._proposals is not None:
            sources = self._candidates.sources[self._rows]
            columns["src_fid"] = np.array(self._proposals.ids, COUNT)[sources]
        shapes = self._candidates.paths(self._rows).to_shapely()
        columns |= self._explanations()
        return shape_table(self._net, columns, shapes, "LineString", sources, self._proposals)

    @cached_property
    def before(self) -> Table:
        """For each link whose ends were joined before it, the way between them."""
        metres = self._each("before")
        joined = np.flatnonzero(np.isfinite(metres))
        shapes = np.empty(len(joined), object)
        for row, place in enumerate(joined.tolist()):
            xy = explaining.way_round(self._candidates, self._ranking.links[place], self._runner)
            shapes[row] = load_shapely().linestrings(xy)
        columns = {"rank": (joined + 1).astype(INDEX), "before": metres[joined]}
        return shape_table(self._net, columns, shapes, "LineString")

    @cached_property
    def gaps(self) -> Table:
        """Each gap with the best link across it, valued on the network without any new link."""
        shapely = load_shapely()
        runner = replace(self._runner, info=lambda _: None, warn=lambda _: None)
        gaps = measure_gaps(self._net, Filter(), runner)
        candidates, scorer = self._start(runner)
        rows = np.flatnonzero(candidates.open)
        tree = shapely.STRtree(runner.call(lambda: without_ends(candidates.paths(rows))))
        gap, link = runner.call(tree.query, gaps.polygons, "intersects")
        heats = Heats(candidates, rows[link], gap, self._goal.per_metre)
        savings = scorer.savings(candidates, heats, runner)
        best = heats.winners(savings)
        saving, length = np.full((2, len(gaps.polygons)), np.nan)
        saving[gap[best]], length[gap[best]] = savings[best], candidates.lengths[heats.rows[best]]
        return gap_table(self._net, gaps, {"saving": saving, "link_len": length})

    def to_html(self) -> str:
        """A report with a page and a map for each link, as one file that loads nothing else."""
        from .report import report

        return report(self._net, self._candidates.site, self._goal, self.links, self.before)

    def _each(self, figure: str) -> Array:
        return np.array([getattr(link, figure) for link in self._ranking.links], float)

    def _explanations(self) -> Columns:
        net, candidates, rows, goal = self._net, self._candidates, self._rows, self._goal
        ends = candidates.xy[candidates.ends[rows].ravel()]
        names = explaining.names_at(net, self._name_field, ends).reshape(-1, 2)
        via = np.full(len(rows), None, object)
        if isinstance(candidates, Routes):
            via = explaining.route_names(candidates, self._name_field, rows)
        near_edge = np.ma.masked_all(len(rows), INDEX)
        if goal.objective != Objective.FEWER_OUTAGES and len(rows):
            links = self._ranking.links
            near_edge[:] = explaining.near_edge(candidates, links, goal.radius, self._runner)
        trips = self._each("trips")
        mends = explaining.only_mend(candidates, self._ranking.links, self._closed, self._runner)
        return {
            "cost": candidates.costs[rows],
            "crosses": explaining.crossed(candidates, rows),
            "slope": candidates.slopes[rows],
            "from_name": names[:, 0],
            "to_name": names[:, 1],
            "via_name": via,
            "trips": trips,
            "trip_share": trips / (self._ranking.near_trips or np.nan),
            "mean_gain": self._each("saving") / np.where(trips > 0, trips, np.nan),
            "near_edge": near_edge,
            "mends": mends.astype(INDEX),
        }


def _counted_flows(streets: Streets, field: Any, runner: Runner) -> Array:
    """For each segment, the highest flow of the features that draw it."""
    amounts, pieces = known_amounts(streets.lines.source, field, "flow"), streets.lines.pieces
    if np.isnan(amounts).all():
        raise InputError("FLOW_FIELD is NULL for every feature; choose a field that holds flows.")
    if empty := np.count_nonzero(np.isnan(amounts)):
        runner.info(f"Features of ROUTES with no flow, counted as 0: {empty:,}.")
    flows = np.zeros(len(streets.missing))
    np.maximum.at(flows, pieces.edge, np.nan_to_num(amounts)[pieces.feature])
    return flows


def _summarise(
    links: Table, ranking: Ranking, goal: Goal, candidates: Candidates, runner: Runner
) -> None:
    if not len(links):
        return
    runner.info(
        f"Links: {len(links):,}, of {links['length'].sum():,.0f} m in all. They save "
        f"{100 * links['share'].sum():.3g}% of the total."
    )
    if ranking.near_total > 0:
        share = 100 * links["near_share"].sum()
        runner.info(f"That is {share:.3g}% of the length of all trips shorter than RADIUS.")
    if candidates.proposed:
        return
    apart = np.count_nonzero(np.isinf(links["before"]))
    if apart and goal.objective == Objective.SHORTER_TRIPS and not candidates.net.settings.mode:
        runner.info(
            f"Links with no way between their ends: {apart:,}. If these only join stray paths, "
            "leave those out with MIN_COMPONENT=1000."
        )
    if mends := np.count_nonzero(links["mends"]):
        runner.warn(
            "Links that probably only mend the drawing, or double a closed way (the field mends): "
            f"{mends:,}. To take such links as there already, set ASSUME_MENDED=true."
        )
