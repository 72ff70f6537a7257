"""Each place on a network goes to the nearest centre that has room (Zhan 1998, section 4.1).

Think of all centres growing at one pace. The first to be full keeps what it has and drops out; the
others then divide what is left, passing through its area where that is their cheapest way. So the
result depends neither on the order of the centres, ties aside, nor on where the lines were cut.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, ranges
from ..runner import Runner
from .search import NearestOwners, cost_star
from .sections import Arcs, Sections

#: A share of a section below this is rounding, and gets no line of its own.
SLIVER = 1e-9


class Claims(NamedTuple):
    """Parts of sections, each from the share ``start`` of its length to the greater ``end``."""

    section: Array
    start: Array
    end: Array
    #: -1 for none.
    centre: Array
    #: The costs at the end that is nearer to the centre, and at the other; NaN for no centre.
    near: Array
    far: Array
    demand: Array
    #: Whether ``start`` is the nearer end.
    rising: Array

    def where(self, chosen: Array) -> Claims:
        return Claims(*(column[chosen] for column in self))


class Allocation(NamedTuple):
    #: They cover the network once, in order along its edges.
    claims: Claims
    #: For each centre, whether its capacity stopped it.
    full: Array


def grow_areas(
    sections: Sections,
    piece_costs: Array,
    piece_demands: Array | None,
    centres: Array,
    capacities: Array,
    max_cost: float,
    towards: bool,
    runner: Runner,
) -> Allocation:
    """``centres`` are nodes, -1 for one that takes no part. A capacity of inf is none.

    Demand is by default length. Travel is away from the centres, unless ``towards``.
    """
    demands = sections.lengths
    if piece_demands is not None:
        on_strands = sections.on_strands(piece_demands)
        demands = np.bincount(sections.strand_section, on_strands, len(demands))
    arcs, delays = runner.call(sections.arcs, piece_costs), np.zeros(len(centres))
    growth = runner.call(_Growth, sections, arcs, demands, centres, delays, max_cost, towards)
    full = np.zeros(len(centres), bool)
    radii = np.full(len(centres), np.inf)
    taken = []
    changed = runner.call(growth.spread, np.arange(sections.node_count, dtype=INDEX))
    while True:
        limited = changed[np.isfinite(capacities[changed])]
        if len(limited):
            claims = runner.call(growth.claims, limited)
            for centre in limited:
                radii[centre] = _radius(claims.where(claims.centre == centre), capacities[centre])
                runner.check()
        centre = int(np.argmin(radii))
        if radii[centre] == np.inf:
            break
        taken.append(runner.call(growth.fill, centre, radii[centre], capacities[centre]))
        full[centre], radii[centre] = True, np.inf
        changed = runner.call(growth.spread, np.flatnonzero(growth.owners == centre))
        runner.check(full.sum() / np.isfinite(capacities).sum())
    taken.append(runner.call(growth.finish))
    claims = Claims(*map(np.concatenate, zip(*taken)))
    claims = claims.where(claims.end - claims.start > SLIVER)
    order = runner.call(np.lexsort, (claims.start, claims.section))
    return Allocation(claims.where(order), full)


def divide_within_limits(
    sections: Sections,
    arcs: Arcs,
    centres: Array,
    delays: Array,
    limits: Array,
    towards: bool,
    runner: Runner,
) -> Claims:
    """Each place for the centre that reaches it first, of those that do so within their limit.

    A centre's costs start at its delay. The places that none reaches are left out.
    """
    centres = np.where(delays <= limits, centres, -1)
    arguments = sections, arcs, sections.lengths, centres, delays, limits.max(), towards
    growth = runner.call(_Growth, *arguments)
    freed, taken = np.arange(sections.node_count, dtype=INDEX), []
    distinct = np.unique(limits)
    for done, limit in enumerate(distinct, 1):
        runner.call(growth.spread, freed)
        ending = np.flatnonzero(limits == limit)
        taken.append(runner.call(growth.end, ending, limit))
        freed = np.flatnonzero(np.isin(growth.owners, ending))
        runner.check(done / len(distinct))
    return Claims(*map(np.concatenate, zip(*taken)))


def crossing_costs(sections: Sections, arcs: Arcs, towards: bool) -> Array:
    """(sections, 2): the cost of crossing from the first end, and from the second."""
    crossing = np.full((len(sections.edge), 2), np.inf)
    where = sections.strand_section[arcs.strand], (arcs.backward != towards).astype(INDEX)
    np.minimum.at(crossing, where, arcs.network.lengths)
    return crossing


def reached_from(
    tip: int, labels: Array, crossing: Array, free: Array, radius: float
) -> tuple[Array, Array, Array, Array, Array]:
    """What is reached of some sections by way of their first end (``tip`` 0) or second (1).

    ``labels`` of their ends, ``crossing`` costs and ``free`` spans of shares are (k, 2). Returns
    the rows of which any is reached, and their start, end, near and far as in ``Claims``.
    """
    meeting, label, cost = _meeting(labels, crossing), labels[:, tip], crossing[:, tip]
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.where(label + cost <= radius, 1, (radius - label) / cost)
    low, high = free.T
    if tip == 0:
        high = np.minimum(high, np.minimum(meeting, reach))
    else:
        low = np.maximum(low, np.maximum(meeting, 1 - reach))
    rows = np.flatnonzero((low < high) & np.isfinite(label) & np.isfinite(cost))
    low, high, label, cost = low[rows], high[rows], label[rows], cost[rows]
    near, far = (low, high) if tip == 0 else (1 - high, 1 - low)
    return rows, low, high, label + near * cost, np.minimum(label + far * cost, radius)


class _Growth:
    """The nearest growing centre of every node, and what is still free of every section."""

    def __init__(
        self,
        sections: Sections,
        arcs: Arcs,
        demands: Array,
        centres: Array,
        delays: Array,
        max_cost: float,
        towards: bool,
    ) -> None:
        self.ends, self.demands = sections.ends, demands
        self.centres, self.delays = centres.astype(COUNT), delays
        self.max_cost = float(max_cost)
        self.inward = cost_star(arcs.network, not towards)
        self.crossing = crossing_costs(sections, arcs, towards)
        #: Centres take from the two ends, so what is free of a section is one span of shares.
        self.free = np.tile([0.0, 1.0], (len(demands), 1))
        self.nearest = NearestOwners(cost_star(arcs.network, towards))
        self.labels, self.owners = self.nearest.labels, self.nearest.owners

    def spread(self, nodes: Array) -> Array:
        """Label the nodes afresh, from the centres and the nodes round them.

        Returns the centres whose areas may have grown.
        """
        self.labels[nodes], self.owners[nodes] = np.inf, -1
        homes = self.nearest.plant(self.centres, self.delays)
        pointer = self.inward.pointer
        around = self.inward.heads[ranges(pointer[nodes], pointer[nodes + 1] - pointer[nodes])]
        self.nearest.spread(np.union1d(homes, around[self.owners[around] >= 0]), self.max_cost)
        # A neighbour can gain part of a section and none of its ends, even against a one-way line.
        inside = np.zeros(len(self.owners), bool)
        inside[nodes] = True
        owners = np.unique(self.owners[self.ends[inside[self.ends].any(axis=1)]])
        return owners[owners >= 0]

    def claims(self, centres: Array) -> Claims:
        """The free parts that are nearest to the given centres, within the greatest cost."""
        return Claims(*map(np.concatenate, zip(*self._from_each_end(centres, self.max_cost))))

    def fill(self, centre: int, radius: float, capacity: float) -> Claims:
        """Give a centre what it claims within the radius, and end its growth."""
        by_end = self._from_each_end(np.array([centre], COUNT), radius)
        # Lines that cost nothing to cross are reached all at once, so they share the last room.
        flat = [(claims.near == radius) & (claims.far == radius) for claims in by_end]
        wanted = sum(claims.demand[level].sum() for claims, level in zip(by_end, flat))
        excess = sum(claims.demand.sum() for claims in by_end) - capacity
        if wanted > 0 and excess > 0:
            for tip, (claims, level) in enumerate(zip(by_end, flat)):
                lost = level * min(1, excess / wanted)
                span = (claims.end - claims.start) * lost
                start, end = claims.start + tip * span, claims.end - (1 - tip) * span
                by_end[tip] = claims._replace(
                    start=start, end=end, demand=claims.demand * (1 - lost)
                )
        self.centres[centre] = -1
        return self._take(by_end)

    def end(self, centres: Array, radius: float) -> Claims:
        """Give the centres all that they claim within the radius, and end their growth."""
        self.centres[centres] = -1
        return self._take(self._from_each_end(centres, radius))

    def finish(self) -> Claims:
        """Give the centres that still grow all that they claim, and the rest to none."""
        taken = self.end(np.flatnonzero(self.centres >= 0), self.max_cost)
        rest = np.flatnonzero(self.free[:, 0] < self.free[:, 1])
        start, end = self.free[rest].T
        none = np.full(len(rest), np.nan)
        demands = self.demands[rest] * (end - start)
        nobody = np.full(len(rest), -1, INDEX)
        left = Claims(rest, start, end, nobody, none, none, demands, np.ones(len(rest), bool))
        return Claims(*map(np.concatenate, zip(taken, left)))

    def _take(self, by_end: list[Claims]) -> Claims:
        self.free[by_end[0].section, 0] = by_end[0].end
        self.free[by_end[1].section, 1] = by_end[1].start
        return Claims(*map(np.concatenate, zip(*by_end)))

    def _from_each_end(self, centres: Array, radius: float) -> list[Claims]:
        """What the centres claim within a cost from the sections' first ends, and the second."""
        chosen = np.zeros(len(self.centres) + 1, bool)
        chosen[centres] = True
        theirs = chosen[self.owners]
        by_end = []
        for tip in (0, 1):
            section = np.flatnonzero(theirs[self.ends[:, tip]])
            state = self.labels[self.ends[section]], self.crossing[section], self.free[section]
            rows, start, end, near, far = reached_from(tip, *state, radius)
            section, rising = section[rows], np.full(len(rows), tip == 0)
            centre, demand = self.owners[self.ends[section, tip]], self.demands[section]
            demand = demand * (end - start)
            by_end.append(Claims(section, start, end, centre, near, far, demand, rising))
        return by_end


def _meeting(labels: Array, crossing: Array) -> Array:
    """The share of each section that is cheaper by way of its first end than of its second."""
    by_first, by_second = (labels + crossing).T
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (by_second - labels[:, 0]) / crossing.sum(axis=1)
    share = np.clip(np.where(np.isnan(share), 0.5, share), 0, 1)
    return np.where(np.isinf(by_second), 1, np.where(np.isinf(by_first), 0, share))


def _radius(claims: Claims, capacity: float) -> float:
    """The cost beyond which the claims' demand passes the capacity; inf if it never does.

    Demand grows linearly between the costs at which a claim starts or ends.
    """
    if claims.demand.sum() <= capacity * (1 + 1e-12):
        return np.inf
    flat = claims.far <= claims.near
    span = np.where(flat, 1, claims.far - claims.near)

    def within(cost: float, flat_until: float) -> float:
        shares = np.where(flat, claims.near <= flat_until, (cost - claims.near) / span)
        return float((claims.demand * np.clip(shares, 0, 1)).sum())

    costs = np.unique(np.concatenate([claims.near, claims.far]))
    low, high = -1, len(costs) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if within(costs[middle], costs[middle]) <= capacity:
            low = middle
        else:
            high = middle
    if low < 0:
        return float(costs[0])
    before, after = within(costs[low], costs[low]), within(costs[high], costs[low])
    if after <= capacity:
        return float(costs[high])
    return float(costs[low] + (costs[high] - costs[low]) * (capacity - before) / (after - before))
