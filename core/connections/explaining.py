"""What a reader needs to judge a link: its streets, the old way round, and reasons for doubt."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..layer import is_given
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.nearby import segments_near
from ..network.network import Network
from ..routing.search import Searcher, cost_star
from ..runner import Runner
from .balls import nearest_costs
from .barriers import Barriers
from .candidates import Candidates
from .closed_ways import ClosedWays
from .goal import TIE
from .paths import lines_left_out, points_along
from .ranking import Link
from .reading import text_of
from .routes import Routes
from .streets import TOUCHING

#: A link that is nowhere further than these metres from a line, though its ends were so many times
#: its length apart, is more likely missing from the drawing than from the ground.
BESIDE, SLIP_DETOUR = 10.0, 4.0
LONGEST_SLIP = 300.0
#: The layer ends at a node from which a wedge, of one of so many directions and twice as wide as
#: the angle between them, holds no node beyond these metres.
WEDGES, MARGIN = 16, 25.0
#: Only so many such nodes count for each end of a link, the nearest.
MAX_EXITS = 1000


def names_at(net: LineNetwork, name_field: Any, points: Array) -> Array:
    """For each point on the network, the name of a line there; streets on the ground go first."""
    found, names = np.full(len(points), None, object), _names(net, name_field)
    if names is None or not len(points):
        return found
    near, pieces, traits = segments_near(net, points, TOUCHING), net.pieces, net.traits
    close = np.flatnonzero(np.isin(pieces.edge, near.edge))
    for point in np.unique(near.point).tolist():
        segments = near.segment[near.point == point, None]
        there = ((pieces.start[close] <= segments) & (segments < pieces.end[close])).any(axis=0)
        choices = [
            (not traits.at_ground[feature], not traits.street[feature], name)
            for feature in pieces.feature[close[there]].tolist()
            if (name := text_of(names[feature]))
        ]
        found[point] = min(choices)[2] if choices else None
    return found


def route_names(routes: Routes, name_field: Any, rows: Array) -> Array:
    """For each row, the name that the most metres of its route have."""
    streets = routes.streets.lines
    named = isinstance(name_field, str) and name_field in streets.source.fields
    found = np.full(len(rows), None, object)
    if (names := _names(streets, name_field if named else None)) is not None:
        for place, row in enumerate(rows.tolist()):
            metres: Any = Counter()
            for segment in routes.routes[row].segments.tolist():
                if name := text_of(names[streets.edge_sources[segment]]):
                    metres[name] += streets.network.lengths[segment]
            found[place] = max(metres, key=metres.get, default=None)
    return found


def _names(net: LineNetwork, name_field: Any) -> Any:
    return net.source.values(name_field) if is_given(name_field) else net.traits.names


def crossed(candidates: Candidates, rows: Array) -> Array:
    """For each row, what it crosses: obstacles or, if none were given, fast roads left out."""
    paths = candidates.paths(rows)
    kinds = candidates.site.crossed(paths)
    if candidates.site.obstacles is None and not isinstance(candidates, Routes):
        kinds[_fast_roads_crossed(candidates.net, paths)] = "fast road"
    return kinds


def only_mend(
    candidates: Candidates, links: list[Link], closed: ClosedWays, runner: Runner
) -> Array:
    """For each link, whether it is more likely missing from the network than from the ground."""
    rows = np.array([link.row for link in links], COUNT)
    lengths, before = candidates.lengths[rows], np.array([link.before for link in links], float)
    # Every route lies beside a line, so only the shortest are in doubt.
    longest = 2 * BESIDE if isinstance(candidates, Routes) else LONGEST_SLIP
    mends = (before >= SLIP_DETOUR * lengths) & (lengths <= longest)
    mends[mends] = runner.call(_beside_lines, candidates.net, candidates.paths(rows[mends]))
    if mends.any():
        mends[mends] = ~runner.call(crossed, candidates, rows[mends]).astype(bool)
    if isinstance(candidates, Routes):
        return mends
    return mends | closed.stand_in(rows, before, runner)


def _fast_roads_crossed(net: LineNetwork, paths: Lines) -> Array:
    """For each path, whether it crosses a motorway or the like that the mode left out."""
    if net.left_out is None:
        return np.zeros(len(paths.features), bool)
    roads = lines_left_out(net, net.traits.fast_road & ~net.traits.tunnel)
    return Barriers(roads.to_shapely()).block(paths)


def _beside_lines(net: LineNetwork, paths: Lines) -> Array:
    """For each path, whether all of it lies beside lines of the layer, used by the mode or not."""
    if not len(paths.features):
        return np.zeros(0, bool)
    xy, owners = points_along(paths, net.ground, np.full(len(paths.features), BESIDE / 4))
    beside = np.zeros(len(xy), bool)
    beside[segments_near(net, xy, BESIDE).point] = True
    if len((rest := lines_left_out(net, np.ones(net.feature_count, bool))).xy):
        beside[segments_near(replace(net, shapes=rest), xy, BESIDE).point] = True
    return np.bincount(owners, ~beside) == 0


def way_round(candidates: Candidates, link: Link, runner: Runner) -> Array:
    """The vertices of the way that ``link.before`` measures, which must be finite."""
    network, ends = _network_before(candidates, link), candidates.ends[link.row]
    searcher = Searcher(runner.call(cost_star, network), with_parents=True)

    def task(_: None, pair: Array, stop: Array) -> tuple[float, int, Array]:
        labels = searcher.run(pair[0], stop, np.array(pair[1:], INDEX))
        edges = pair[:0] if stop[0] else searcher.rows_back_from(pair[1])[::-1]
        return float(labels[pair[1]]), int(pair[0]), edges

    senses = [ends, ends[::-1]] if network.directed else [ends]
    ways = [next(runner.map(task, None, [pair])) for pair in senses]
    xy = candidates.shape_along(*max(ways, key=lambda way: way[0])[1:])
    return xy if len(xy) > 1 else np.repeat(xy, 2, axis=0)


def near_edge(candidates: Candidates, links: list[Link], radius: float, runner: Runner) -> Array:
    """For each link, whether lines beyond the layer's edge could give a shorter way round.

    Such a way leaves the layer at one node and comes back at another, at best in a straight line.
    It changes a saving only if it is shorter than the known way and than the radius.
    """
    found = np.zeros(len(links), bool)
    net = candidates.net
    xy = net.shapes.xy[net.node_vertices]
    exits = runner.call(lambda: np.flatnonzero(_outermost(net.ground.plane(xy).forward(xy))))
    places = net.ground.in_space(xy[exits])
    for number, link in enumerate(links):
        ends, limit = candidates.ends[link.row], min(link.before, radius) * TIE
        direct = _apart(net.ground.in_space(candidates.xy[ends]), places)
        if not direct.min(axis=1).sum() < limit:
            continue
        network = _network_before(candidates, link)
        star = runner.call(cost_star, replace(network, directed=False, ways=None))
        out, back = (nearest_costs(star, end, limit, runner)[exits] for end in ends[:, None])
        left, entered = (
            np.argsort(costs)[: min(MAX_EXITS, np.count_nonzero(costs < limit))]
            for costs in (out, back)
        )
        ways = out[left, None] + _apart(places[left], places[entered]) + back[entered]
        # Two nodes that are joined as directly as can be hide nothing.
        found[number] = (ways < limit - MARGIN * (link.before < radius)).any()
    return found


def _apart(first: Array, second: Array) -> Array:
    return np.linalg.norm(first[:, None] - second, axis=2)


def _outermost(flat: Array) -> Array:
    """For each point in metres, whether the layer ends there. O(n log n).

    Unlike the convex hull, this follows a ragged or bent outline; lakes and parks do not count.
    """
    outermost, turn = np.zeros(len(flat), bool), 2 * np.pi / WEDGES
    for axis in turn * np.arange(WEDGES, dtype=float):
        # The wedge is where a point lies further than its tip along both its sides' normals.
        normals = axis + np.array([1, -1], float) * (np.pi / 2 - turn)
        first, second = np.column_stack([np.cos(normals), np.sin(normals)]) @ flat.T
        order, margin = np.argsort(first), MARGIN * np.sin(turn)
        furthest = np.append(np.maximum.accumulate(second[order[::-1]])[::-1], -np.inf)
        beyond = np.searchsorted(first[order], first[order] + margin, "right")
        outermost[order] |= furthest[beyond] <= second[order] + margin
    return outermost


def _network_before(candidates: Candidates, link: Link) -> Network:
    now, count = candidates.network, link.edge_count
    return replace(
        now, edges=now.edges[:count], costs=now.lengths[:count], ways=now.passage[:count]
    )
