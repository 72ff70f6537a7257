"""Kernels for what an arc saves: a bound from its two catchments, and the exact sum.

Those that take arcs need the arcs' balls in the pool, and ``labels`` infinite, as they leave it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..compiled import kernel
from ..routing.labelling import CostStar, Scratch, clear, search
from ..uncompiled import by_element, unsigned, wide
from .balls import SHORTER, Balls, find_catchments
from .goal import TIE

#: A bound rounds distances down to one of this many steps.
STEPS = 128
#: A trip counts as shorter if it gains more than this many metres, which rounding never gives.
NOTICED = 1e-6


class Arcs(NamedTuple):
    #: (k, 2) nodes: tail and head.
    ends: Array
    lengths: Array


class Bounds(NamedTuple):
    """A row for each arc."""

    savings: Array
    #: The most that the newest link has added to the saving.
    rises: Array
    #: (k, 2): the sizes of the catchments.
    sizes: Array


class Catchments(NamedTuple):
    """Those of many arcs, end to end. An *entry* is a node in one of them."""

    #: (k, 2): where each arc's catchments start, and their sizes.
    starts: Array
    sizes: Array
    #: For each entry: its node, and its distances to the ends of the arc as in ``Balls``.
    nodes: Array
    near: Array
    far: Array


class Origins(NamedTuple):
    """The entries of all catchments 0, and what their trips gain."""

    #: The entries by their hub; a group is the entries of one hub.
    order: Array
    #: For each entry: the node whose search serves it, and the most metres from its own to that.
    hubs: Array
    to_hubs: Array
    #: For each entry: its arc, the metres that its trips gain, and the weight of those that do.
    arcs: Array
    gains: Array
    trips: Array


class TripStar(NamedTuple):
    """Trips by their origin, with their costs up to the radius."""

    pointer: Array
    destinations: Array
    flows: Array
    costs: Array


@by_element
@kernel
def bound_arcs(
    balls: Balls, labels: Array, arcs: Arcs, via: Array, table: Array, found: Bounds, stop: Array
) -> None:
    """An upper bound on each arc's saving. Linear in its balls.

    A trip from s to t gains no more than s gains on its way to the head, since d(s, t) <=
    d(s, head) + d(head, t), and no more than the arc leaves of the radius. With G(x) the sum over
    catchment 1 of weight x max(x - near, 0), all trips from s so gain at most
    G(radius - length - near(s)) - G(radius - far(s)). Rounding the distances of catchment 1 down
    only raises that, and makes G a table. The same holds with the two exchanged; the lower bound
    is kept.

    ``via`` has a row for each node of the graph: its distances from the two ends of the newest
    link, the second with that link's length added. Only trips whose way to or from the arc takes
    that link can gain more than they did before it, so their part of the sums bounds the rise.
    """
    weights, nodes, near, far = balls.weights, balls.nodes, balls.near, balls.far
    (ends, lengths), (bounds, rises, sizes) = arcs, found
    for arc in range(len(ends)):
        if stop[0]:
            return
        length = lengths[arc]
        find_catchments(balls, labels, wide(ends[arc, 0]), wide(ends[arc, 1]), length)
        bounds[arc], rises[arc] = np.inf, 0
        for own in range(2):
            other = 1 - own
            sizes[arc, own] = balls.sizes[own]
            step = 1e-9
            for place in range(balls.sizes[other]):
                step = max(step, near[other, place])
            step /= STEPS
            per_metre = 1 / step
            # Row 0 becomes the slope of G from each step on, and row 1 its value there.
            for place in range(STEPS + 1):
                table[0, place] = table[1, place] = 0
            for place in range(balls.sizes[other]):
                slot = unsigned(near[other, place] * per_metre)
                table[0, slot] += weights[unsigned(nodes[other, place])]
            for place in range(STEPS):
                table[1, place + 1] = table[1, place] + table[0, place] * step
                table[0, place + 1] += table[0, place]
            bound = rise = 0.0
            shift = 0 if own else balls.back
            end = ends[arc, own] + balls.back - shift
            from_first, from_second = via[end, 0], via[end, 1]
            for place in range(balls.sizes[own]):
                high = balls.radius - length - near[own, place]
                low = balls.radius - far[own, place]
                upper = unsigned(min(high * per_metre, STEPS))
                lower = unsigned(min(low * per_metre, STEPS))
                most = table[1, upper] + table[0, upper] * (high - upper * step)
                least = table[1, lower] + table[0, lower] * (low - lower * step)
                gain = weights[unsigned(nodes[own, place])] * (most - least * SHORTER)
                bound += gain
                node = unsigned(nodes[own, place] + shift)
                by_link = min(via[node, 0] + from_second, via[node, 1] + from_first)
                if by_link * TIE <= near[own, place]:
                    rise += gain
            bounds[arc] = min(bounds[arc], bound)
            rises[arc] += rise


@by_element
@kernel
def list_catchments(
    balls: Balls, labels: Array, arcs: Arcs, listed: Catchments, stop: Array
) -> None:
    """Copy the catchments of each arc to where ``listed.starts`` says. Linear in its balls."""
    ends, lengths = arcs
    for arc in range(len(ends)):
        find_catchments(balls, labels, wide(ends[arc, 0]), wide(ends[arc, 1]), lengths[arc])
        if stop[0]:
            return
        for which in range(2):
            start = listed.starts[arc, which]
            for place in range(balls.sizes[which]):
                listed.nodes[start + place] = balls.nodes[which, place]
                listed.near[start + place] = balls.near[which, place]
                listed.far[start + place] = balls.far[which, place]


@by_element
@kernel
def sum_gains(
    star: CostStar,
    scratch: Scratch,
    balls: Balls,
    arcs: Arcs,
    listed: Catchments,
    origins: Origins,
    groups: Array,
    stop: Array,
) -> None:
    """For each entry of some groups of origins, the gain of its trips to catchment 1.

    It is exact if the entry's node is its own hub. Otherwise it is an upper bound, since no trip
    was longer than its way through the hub or through either end of the arc.

    One search serves a whole group. Then each entry costs the size of its arc's catchment 1.
    """
    labels, weights, radius = scratch.labels, balls.weights, balls.radius
    starts, sizes, nodes, near, far = listed
    for group in range(len(groups) - 1):
        hub = wide(origins.hubs[origins.order[groups[group]]])
        count = search(star, scratch, hub, nodes[:0], radius, stop)
        for place in range(groups[group], groups[group + 1]):
            if stop[0]:
                return
            entry = origins.order[place]
            arc = origins.arcs[entry]
            across = near[entry] + arcs.lengths[arc]
            gains = trips = 0.0
            first = starts[arc, 1]
            source, end = nodes[entry], first + sizes[arc, 1]
            if source == hub:
                for target in range(unsigned(first), unsigned(end)):
                    node = unsigned(nodes[target])
                    gain = max(min(labels[node], radius) - across - near[target], 0.0)
                    gains += weights[node] * gain
                    trips += weights[node] * (gain > NOTICED)
            else:
                to_hub, to_tail, to_head = origins.to_hubs[entry], near[entry], far[entry]
                for target in range(unsigned(first), unsigned(end)):
                    node = unsigned(nodes[target])
                    by_ends = min(to_tail + far[target], to_head + near[target])
                    before = min(to_hub + labels[node], by_ends, radius)
                    gains += weights[node] * max(before - across - near[target], 0.0)
            origins.gains[entry] = weights[source] * gains
            origins.trips[entry] = weights[source] * trips
        clear(scratch, count)


@by_element
@kernel
def score_arcs_by_trips(
    balls: Balls, labels: Array, arcs: Arcs, trips: TripStar, found: Array, stop: Array
) -> None:
    """For each arc a row of ``found``: its exact saving, and the flow of the trips that gain.

    Linear in the arc's balls and in the trips that start in its catchment 0.
    """
    nodes, near = balls.nodes, balls.near
    (ends, lengths), (pointer, destinations, flows, costs) = arcs, trips
    for arc in range(len(ends)):
        if stop[0]:
            return
        find_catchments(balls, labels, wide(ends[arc, 0]), wide(ends[arc, 1]), lengths[arc])
        for place in range(balls.sizes[1]):
            labels[nodes[1, place]] = near[1, place]
        saving = flow = 0.0
        for place in range(balls.sizes[0]):
            for trip in range(pointer[nodes[0, place]], pointer[nodes[0, place] + 1]):
                after = near[0, place] + lengths[arc] + labels[destinations[trip]]
                if after < costs[trip] * SHORTER:
                    saving += flows[trip] * (costs[trip] - after)
                    flow += flows[trip]
        found[arc, 0], found[arc, 1] = saving, flow
        for place in range(balls.sizes[1]):
            labels[nodes[1, place]] = np.inf
