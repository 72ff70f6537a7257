"""Kernels for what an arc saves: a bound from its two sides, and the exact sum.

Those that take arcs need the arcs' balls in the pool, and ``labels`` infinite, as they leave it.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..compiled import kernel
from ..routing.labelling import CostStar, Scratch, clear, search
from ..uncompiled import by_element, unsigned, wide
from .balls import SHORTER, Balls, find_sides
from .candidates import TIE

#: A bound rounds distances down to one of this many steps.
STEPS = 128


@by_element
@kernel
def bound_arcs(
    balls: Balls,
    labels: Array,
    arcs: Array,
    lengths: Array,
    via: Array,
    table: Array,
    bounds: Array,
    rises: Array,
    sizes: Array,
    stop: Array,
) -> None:
    """An upper bound on each arc's saving, and the sizes of its sides. Linear in its balls.

    A trip from s to t gains no more than s gains on its way to the head, since d(s, t) <=
    d(s, head) + d(head, t), and no more than the arc leaves of the radius. With G(x) the sum over
    side 1 of weight x max(x - near, 0), all trips from s so gain at most
    G(radius - length - near(s)) - G(radius - far(s)). Rounding side 1's distances down only raises
    that, and makes G a table. The same holds with the sides exchanged; the lower bound is kept.

    ``via`` holds the distances from and to an end of the newest link, by the nodes of the graph.
    Only trips whose way to or from the arc passes there can gain more than they did before that
    link, so their part of the sums bounds the rise of the saving.
    """
    weights, nodes, near, far = balls.weights, balls.nodes, balls.near, balls.far
    for arc in range(len(arcs)):
        if stop[0]:
            return
        length = lengths[arc]
        find_sides(balls, labels, wide(arcs[arc, 0]), wide(arcs[arc, 1]), length)
        bounds[arc], rises[arc] = np.inf, 0
        for side in range(2):
            other = 1 - side
            sizes[arc, side] = balls.sizes[side]
            step = 1e-9
            for place in range(balls.sizes[other]):
                step = max(step, near[other, place] / STEPS)
            # Row 0 becomes the slope of G from each step on, and row 1 its value there.
            for place in range(STEPS + 1):
                table[0, place] = table[1, place] = 0
            for place in range(balls.sizes[other]):
                table[0, int(near[other, place] / step)] += weights[nodes[other, place]]
            for place in range(STEPS):
                table[1, place + 1] = table[1, place] + table[0, place] * step
                table[0, place + 1] += table[0, place]
            bound = 0.0
            shift = 0 if side else balls.back
            onward = via[arcs[arc, side] + balls.back - shift]
            for place in range(balls.sizes[side]):
                high = balls.radius - length - near[side, place]
                low = balls.radius - far[side, place]
                upper, lower = int(min(high / step, STEPS)), int(min(low / step, STEPS))
                most = table[1, upper] + table[0, upper] * (high - upper * step)
                least = table[1, lower] + table[0, lower] * (low - lower * step)
                gain = weights[nodes[side, place]] * (most - least * SHORTER)
                bound += gain
                if (via[nodes[side, place] + shift] + onward) * TIE <= near[side, place]:
                    rises[arc] += gain
            bounds[arc] = min(bounds[arc], bound)


@by_element
@kernel
def list_sides(
    balls: Balls,
    labels: Array,
    arcs: Array,
    lengths: Array,
    starts: Array,
    nodes: Array,
    near: Array,
    stop: Array,
) -> None:
    """Copy the sides of each arc to where ``starts`` says. Linear in its balls."""
    for arc in range(len(arcs)):
        find_sides(balls, labels, wide(arcs[arc, 0]), wide(arcs[arc, 1]), lengths[arc])
        if stop[0]:
            return
        for side in range(2):
            for place in range(balls.sizes[side]):
                nodes[starts[arc, side] + place] = balls.nodes[side, place]
                near[starts[arc, side] + place] = balls.near[side, place]


@by_element
@kernel
def sum_gains(
    star: CostStar,
    scratch: Scratch,
    weights: Array,
    radius: float,
    offsets: Array,
    entries: Array,
    owners: Array,
    lengths: Array,
    opposite: Array,
    nodes: Array,
    near: Array,
    gains: Array,
    stop: Array,
) -> None:
    """For each entry of a side, the exact gain of all trips between it and the opposite side.

    A group of ``entries`` is one node's, in the sides of many arcs (``owners``), so one search
    serves them all. Then each entry costs the size of the opposite side.
    """
    labels = scratch.labels
    for group in range(len(offsets) - 1):
        source = wide(nodes[entries[offsets[group]]])
        count = search(star, scratch, source, nodes[:0], radius, stop)
        for place in range(offsets[group], offsets[group + 1]):
            if stop[0]:
                return
            entry = entries[place]
            arc = owners[entry]
            across = near[entry] + lengths[arc]
            gain = 0.0
            for target in range(opposite[arc, 0], opposite[arc, 1]):
                node = unsigned(nodes[target])
                gain += weights[node] * max(min(labels[node], radius) - across - near[target], 0.0)
            gains[entry] = weights[source] * gain
        clear(scratch, count)


@by_element
@kernel
def score_arcs_by_trips(
    balls: Balls,
    labels: Array,
    arcs: Array,
    lengths: Array,
    pointer: Array,
    destinations: Array,
    flows: Array,
    costs: Array,
    savings: Array,
    stop: Array,
) -> None:
    """Each arc's exact saving on a star of trips whose ``costs``, up to the radius, are known.

    Linear in the arc's balls and in the trips that start on its side 0.
    """
    nodes, near = balls.nodes, balls.near
    for arc in range(len(arcs)):
        if stop[0]:
            return
        find_sides(balls, labels, wide(arcs[arc, 0]), wide(arcs[arc, 1]), lengths[arc])
        for place in range(balls.sizes[1]):
            labels[nodes[1, place]] = near[1, place]
        saving = 0.0
        for place in range(balls.sizes[0]):
            for trip in range(pointer[nodes[0, place]], pointer[nodes[0, place] + 1]):
                after = near[0, place] + lengths[arc] + labels[destinations[trip]]
                if after < costs[trip] * SHORTER:
                    saving += flows[trip] * (costs[trip] - after)
        savings[arc] = saving
        for place in range(balls.sizes[1]):
            labels[nodes[1, place]] = np.inf
