"""Ends that stop just short of another line, and joining them to it."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each, ranges, run_starts
from ..errors import LimitError
from ..routing.search import Searcher, cost_star
from ..runner import Runner
from .chains import number_rows
from .line_network import LineNetwork
from .lines import Lines
from .nearby import Nearby, segments_near
from .network import Network

#: Pairs of a loose end and a segment: those measured at one time, which bounds the memory; those
#: measured in all, which bounds the time; and those kept until the ends choose among them.
MEASURED_AT_ONCE = 1_000_000
MAX_MEASURED = 300_000_000
MAX_KEPT = 4_000_000


class NearMisses(NamedTuple):
    """For each loose end with a line in reach, the place where it would join."""

    node: Array
    target: Nearby


class Joinable(NamedTuple):
    """What a loose end may join."""

    #: Only these points; None for any place on a line.
    line_ends: Array | None = None
    #: A code for each feature: a line on another level is joined only at its end.
    levels: Array | None = None


ANYWHERE = Joinable()


def find_near_misses(net: LineNetwork, radius: float, joinable: Joinable = ANYWHERE) -> NearMisses:
    """Each loose end that has another line within the radius."""
    loose = np.flatnonzero(net.degrees == 1)
    near = _in_reach(net, loose, radius, joinable)
    near = near.where(best_of_each(near.point, near.distance))
    return NearMisses(loose[near.point], near)


def find_joins(net: LineNetwork, radius: float, joinable: Joinable, runner: Runner) -> NearMisses:
    """An end joins the nearest segment: at its nearer vertex if that is in reach too.

    Ends that have found only one another go on to join the next nearest line, so an end may be
    listed twice.
    """
    loose = np.flatnonzero(net.degrees == 1)
    points = net.shapes.xy[net.node_vertices[loose]]
    # A goal is the number of a loose end, or ``fixed`` for any place that will not move.
    fixed = len(loose)
    goal_at = np.full(len(net.along), fixed, INDEX)
    goal_at[net.node_vertices[loose]] = np.arange(fixed, dtype=INDEX)

    def aimed(near: Nearby) -> tuple[Nearby, Array]:
        vertex = _at_share(net, points, near, np.round(near.share))
        aims = Nearby(*(np.where(vertex.distance <= radius, *pair) for pair in zip(vertex, near)))
        return aims, np.where(aims.share % 1 == 0, goal_at[aims.segment + (aims.share == 1)], fixed)

    def worth_keeping(batch: Array) -> Nearby:
        """An end never goes further than to its nearest fixed place."""
        near = _in_reach(net, loose[batch], radius, joinable)
        near = near._replace(point=batch[near.point])
        stays = np.flatnonzero(aimed(near)[1] == fixed)
        nearest = stays[best_of_each(near.point[stays], near.distance[stays])]
        furthest = np.full(fixed, np.inf)
        furthest[near.point[nearest]] = near.distance[nearest]
        return near.where(near.distance <= furthest[near.point])

    found = []
    for batch in _batches(net, loose, radius):
        found.append(runner.call(worth_keeping, batch))
        if sum(len(near.point) for near in found) > MAX_KEPT + 10 * fixed:
            raise _too_wide(radius)
    near = Nearby(*map(np.concatenate, zip(*found)))
    near = near.where(np.argsort(near.edge, kind="stable"))
    targets, goals = aimed(near)
    pairs = np.column_stack([targets.point, goals]).astype(INDEX)
    chosen = np.zeros(0, np.int64)
    while True:
        groups = Network(fixed + 1, pairs[chosen]).components
        own, other = groups[pairs].T
        open_pairs = np.flatnonzero((own != other) & (own != groups[fixed]))
        if not len(open_pairs):
            break
        runner.check()
        best = best_of_each(own[open_pairs], near.distance[open_pairs])
        chosen = np.append(chosen, open_pairs[best])
    targets = targets.where(chosen[np.lexsort((targets.share[chosen], targets.segment[chosen]))])

    # Ends that reach one spot of a segment, as from both sides of a street, make one junction.
    inside = targets.share % 1 > 0
    spot = run_starts(targets.segment, inside) | ~inside
    spot[1:] |= np.diff(targets.interpolated(net.along)) > radius
    shared = _at_share(net, points, targets, targets.share[spot][np.cumsum(spot, dtype=COUNT) - 1])
    targets = Nearby(*(np.where(shared.distance <= radius, *pair) for pair in zip(shared, targets)))
    return NearMisses(loose[targets.point], targets)


def _batches(net: LineNetwork, loose: Array, radius: float) -> list[Array]:
    """Runs of loose ends that are likely to have few enough segments in reach."""
    xy = net.shapes.xy
    scale = np.nan_to_num(net.ground.local_scale(xy[len(xy) // 2][None])[0])
    cells = number_rows(*(np.floor((xy - xy.min(axis=0)) @ scale.T / (2 * radius)) + 0.0).T)
    load = np.cumsum(np.bincount(cells)[cells[net.node_vertices[loose]]], dtype=COUNT)
    if len(load) and load[-1] > MAX_MEASURED + 100 * len(load):
        raise _too_wide(radius)
    starts = np.flatnonzero(run_starts(load // MEASURED_AT_ONCE))
    return np.split(np.arange(len(loose), dtype=COUNT), starts[1:])


def _too_wide(radius: float) -> LimitError:
    return LimitError(
        f"A TOLERANCE of {radius:,.0f} m puts too many lines in reach of each loose end; it is "
        "meant for gaps in the drawing, so try a few metres."
    )


def _in_reach(net: LineNetwork, loose: Array, radius: float, joinable: Joinable) -> Nearby:
    """The segments near loose ends.

    Places within twice the radius along the network are the end's own line, and do not count.
    """
    points = net.shapes.xy[net.node_vertices[loose]]
    near = segments_near(net, points, radius)
    line_ends, levels = joinable
    along = near.interpolated(net.along)
    at_node = (along <= 0) | (along >= net.network.lengths[near.edge])
    # Two nodes at one point were kept apart by their levels, or else by their ids.
    keep = ~at_node | (near.distance > 0) | (net.node_keys is not None)
    if levels is not None:
        own = levels[net.features_ending_at(loose)][near.point]
        keep &= at_node | (own == levels[net.features_at(near.segment)])
    near = near.where(keep)
    if line_ends is not None:
        sides = [_at_share(net, points, near, share) for share in (0, 1)]
        near = Nearby(*map(np.concatenate, zip(*sides)))
        numbers = number_rows(*np.concatenate([line_ends, near.interpolated(net.shapes.xy)]).T)
        is_end = numbers[len(line_ends) :] <= numbers[: len(line_ends)].max()
        near = near.where(is_end & (near.distance <= radius))
    return near.where(~_within_walk(net, loose, near, 2 * radius))


def with_ends_joined(lines: Lines, net: LineNetwork, misses: NearMisses) -> Lines:
    """The lines that made ``net``, with each loose end moved onto its target."""
    target, shapes = misses.target, net.shapes.xy
    ends, points = shapes[net.node_vertices[misses.node]], target.interpolated(shapes) + 0.0
    groups = [lines.xy, ends, points, shapes[target.segment], shapes[target.segment + 1]]
    everything = np.concatenate(groups)
    numbers = number_rows(*everything.T)
    places, movers, goals, *sides = np.split(
        numbers, np.cumsum([len(g) for g in groups[:-1]], dtype=COUNT)
    )
    xy = np.empty((numbers.max() + 1, 2))
    xy[numbers] = everything

    # Ends that aim at one another gather at a place that stays, else at the westernmost of them.
    gatherings = Network(len(xy), np.column_stack([movers, goals])).components
    moves = np.zeros(len(xy), bool)
    moves[movers[movers != goals]] = True
    involved = np.unique(np.concatenate([movers, goals]))
    involved = involved[np.lexsort((xy[involved, 1], xy[involved, 0]))]
    stays = involved[best_of_each(gatherings[involved], moves[involved])]
    home = np.arange(len(xy), dtype=INDEX)
    home[involved] = stays[np.searchsorted(gatherings[stays], gatherings[involved])]

    # A target between two vertices goes into every line that drew its segment.
    starts = lines.segments
    drawn = _pair_keys(places[starts], places[starts + 1])
    order = np.argsort(drawn)
    inside = (target.share > 0) & (target.share < 1)
    wanted = _pair_keys(*sides)[inside]
    low, high = drawn[order].searchsorted(wanted), drawn[order].searchsorted(wanted, "right")
    joined = replace(lines, xy=xy[home[places]]).inserting(
        starts[order[ranges(low, high - low)]], xy[home[np.repeat(goals[inside], high - low)]]
    )
    return joined.without_repeats().without_points()


def _pair_keys(first: Array, second: Array) -> Array:
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def _at_share(net: LineNetwork, points: Array, near: Nearby, share: float | Array) -> Nearby:
    moved = near._replace(share=np.full(len(near.share), share, float))
    distance = net.ground.distances(points[near.point], moved.interpolated(net.shapes.xy))
    return moved._replace(distance=distance)


def _within_walk(net: LineNetwork, loose: Array, near: Nearby, limit: float) -> Array:
    """Whether each place is at most ``limit`` along the network from its loose end."""
    network = net.network
    # For each place, the metres from its loose end to the two nodes of its edge.
    nodes = network.edges[near.edge]
    walked = np.where(nodes == loose[near.point, None], 0, np.inf)
    short = np.flatnonzero(network.lengths <= limit)
    walkers = np.intersect1d(np.flatnonzero(np.isin(loose, network.edges[short])), near.point)
    if len(walkers):
        nearby = Network(network.node_count, network.edges[short], costs=network.lengths[short])
        searcher, stop = Searcher(cost_star(nearby)), np.zeros(1, np.uint8)
        order = np.argsort(near.point, kind="stable")
        bounds = near.point[order].searchsorted([walkers, walkers + 1])
        for end, first, last in zip(loose[walkers], *bounds):
            own = order[first:last]
            walked[own] = searcher.run(end, stop, limit=limit, buckets=False)[nodes[own]]
    along = near.interpolated(net.along)
    rest = network.lengths[near.edge] - along
    return (walked[:, 0] + along <= limit) | (walked[:, 1] + rest <= limit)
