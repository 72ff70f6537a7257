"""Most used: the metres travelled along a route, on the network and the streets together.

After Vybornova, Cunha, Gühnemann and Szell, Automated detection of missing links in bicycle
networks (arXiv 2201.03402).
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable, cast

import numpy as np

from ..arrays import COUNT, Array, offsets_of, run_starts
from ..flows.betweenness import edge_betweenness
from ..network.assemble import Rules, assemble
from ..network.demand import Trips
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.network import Network
from ..network.stars import BOTH
from ..network.traits import Traits
from ..routing.search import Searcher, cost_star
from ..runner import PerThread, Runner, spans
from .candidates import Candidates
from .contest import Contest
from .cuts import Cut
from .gains import Arcs
from .paths import drawn_on, paths_of
from .routes import Routes
from .streets import Streets


class MostUsed:
    """A route's saving is flow x length over its segments. Building one changes no flow."""

    #: Flows know no trip's length.
    near_total = near_trips = np.nan

    def __init__(self, streets: Streets, flows: Array) -> None:
        """``flows`` has a value for each segment of the streets."""
        self._flows = flows
        self._travelled = flows * streets.lines.network.lengths
        self.total = float(self._travelled[streets.missing].sum())
        self._savings = np.empty(0)

    def savings(self, candidates: Candidates, contest: Contest, runner: Runner) -> Array:
        new = cast(Routes, candidates).routes[len(self._savings) :]
        self._savings = np.append(self._savings, [self._travelled[r.segments].sum() for r in new])
        return self._savings[contest.rows]

    def trips(self, candidates: Candidates, row: int, runner: Runner) -> float:
        """The flow on the route's busiest segment."""
        return float(self._flows[cast(Routes, candidates).routes[row].segments].max())

    def note_link(self, network: Network, link: Arcs, runner: Runner) -> None:
        """Nothing changes."""


def computed_flows(
    net: LineNetwork,
    streets: Streets,
    radius: float,
    demand_on: Callable[[LineNetwork], Any],
    runner: Runner,
) -> Array:
    """For each segment of the streets that the network lacks, its betweenness on both layers."""
    flows = np.zeros(len(streets.missing))
    if not streets.missing.any():
        return flows
    both, segments, features = runner.call(_both_layers, net, streets)
    demand = demand_on(both)
    if isinstance(demand, Trips):
        on_edges = _loads(both.network, demand, radius, runner.local())
    else:
        on_edges = edge_betweenness(both.network, [radius], demand, runner)[0]
    # Routes take a feature of ``both`` whole or not at all, so its mean flow gives exact sums.
    pieces, lengths = both.pieces, both.piece_lengths
    travelled = np.bincount(pieces.feature, on_edges[pieces.edge] * lengths, both.feature_count)
    metres = np.bincount(pieces.feature, lengths, both.feature_count)
    flows[segments] = (travelled / np.where(metres > 0, metres, 1))[features]
    return flows


def _both_layers(net: LineNetwork, streets: Streets) -> tuple[LineNetwork, Array, Array]:
    """One network, with its nodes by the rule of ``net``; the missing segments; their features.

    The features are the network's sections, and then the runs of missing segments between the
    streets' ends, junctions and contacts. They meet by node numbers, so levels stay apart.
    """
    pieces, edges = streets.lines.pieces, streets.lines.network.edges
    drawn = np.sort(np.unique(pieces.edge, return_index=True)[1])
    drawn = drawn[streets.missing[pieces.edge[drawn]]]
    segments, sources = pieces.edge[drawn], pieces.feature[drawn]
    tails, heads = np.where(pieces.against[drawn, None], edges[segments, ::-1], edges[segments]).T
    degrees = np.bincount(edges[segments].ravel(), minlength=len(streets.xy))
    contacts = streets.contacts.where(degrees[streets.contacts.point] > 0)
    cut = Cut.at(net, contacts)
    nodes = cut.network.node_count + np.arange(len(streets.xy), dtype=COUNT)
    nodes[contacts.point] = cut.nodes

    starts = run_starts(sources) | (degrees[tails] != 2) | np.isin(tails, contacts.point)
    starts[1:] |= tails[1:] != heads[:-1]
    firsts, lasts = np.flatnonzero(starts), np.flatnonzero(np.roll(starts, -1))
    vertices = np.insert(heads, firsts, tails[firsts])
    ends = np.column_stack([tails[firsts], heads[lasts]])
    places = np.concatenate([cast(Array, cut.network.coords), streets.xy])[nodes[ends.ravel()]]
    runs = paths_of(streets.xy[vertices], offsets_of(lasts - firsts + 2))
    runs = drawn_on(runs, places, streets.apart[ends.ravel()] > 0)

    keys = np.concatenate([cut.network.edges, nodes[ends]])
    ways = np.append(cut.network.passage, np.full(len(ends), BOTH, np.uint8))
    rules = Rules(net.settings.nodes, end_keys=keys, passage=ways if net.network.directed else None)
    both = assemble(Lines.joined([cut.shapes, runs]), rules, net.ground)
    own = net.features_at(cut.segments)
    marks = {
        name: np.append(getattr(net.traits, name)[own], marks[sources[firsts]])
        for name, marks in streets.lines.traits._asdict().items()
        if marks is not None and marks.dtype == bool
    }
    both = replace(both, settings=net.settings, crs=net.crs, known_traits=Traits(**marks))
    return both, segments, len(cut.edges) + np.cumsum(starts, dtype=COUNT) - 1


def _loads(network: Network, trips: Trips, radius: float, runner: Runner) -> Array:
    """For each edge, the flow of the trips within the radius that take it on a shortest way."""
    order = np.argsort(trips.ends[:, 0], kind="stable")
    groups = np.split(order, np.flatnonzero(run_starts(trips.ends[order, 0]))[1:])
    searchers = PerThread(Searcher, runner.call(cost_star, network), True)

    def task(_: None, span: tuple[int, int], stop: Array) -> tuple[Array, int]:
        searcher, loads, far = searchers.get(), np.zeros(len(network.edges)), 0
        for group in groups[span[0] : span[1]]:
            labels = searcher.run(trips.ends[group[0], 0], stop, limit=radius)
            near = group[labels[trips.ends[group, 1]] < np.inf]
            far += len(group) - len(near)
            for trip in [] if stop[0] else near.tolist():
                loads[searcher.rows_back_from(trips.ends[trip, 1])] += trips.flows[trip]
        return loads, far

    total, lost = np.zeros(len(network.edges)), 0
    for loads, far in runner.map(task, None, spans(len(groups), 256), ahead=2):
        total, lost = total + loads, lost + far
    if lost:
        runner.warn(
            f"Trips with no way within RADIUS, left out: {lost:,} of {len(order):,}. Raise RADIUS "
            "to count them."
        )
    return total
