"""Shorter trips: what each link takes off the network distances, up to a radius."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Callable

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, in_z_order, offsets_of, run_starts
from ..network.demand import Trips
from ..network.network import Network
from ..routing.labelling import Scratch
from ..runner import PerThread, Runner, spans
from . import gains
from .balls import SHORTER, Balls, Graph, find_balls, nearest_costs, nodes_within, pair_costs
from .candidates import Candidates
from .contest import Contest, Heats
from .gains import Arcs, Bounds, Catchments, Origins, TripStar
from .goal import TIE
from .hubs import Hubs

#: What is known of a candidate's saving on the network as it now is: nothing, a bound from an
#: earlier round, a bound with the sizes of its catchments, a closer one by hubs, or the saving.
NOTHING, STALE, BOUND, CLOSE, EXACT = range(5)
ARCS_PER_CHUNK = 512
#: The candidates that are summed exactly at once: so many at first, and with at most so many
#: nodes in their catchments.
FIRST_BATCH = 16
BATCH_ENTRIES = 6_000_000
GROWTH = 8
#: A bound is about this many times as cheap as an exact sum.
BOUNDS_A_SUM = 64
#: A candidate is first summed by hubs if each of its catchments has at least so many nodes.
MANY_NODES = 50


class _WithinRadius:
    """Keeps what it knows of each candidate until a link is built within the radius of it.

    A link changes a candidate's saving only through a trip that both serve, with less than the
    radius by each. The two ways make a cycle shorter than twice the radius, so an end of the one
    lies within the radius of an end of the other.
    """

    def __init__(self, weights: Array, radius: float) -> None:
        #: The weighted distances, each up to the radius, of the network as it was first scored.
        self.total = np.nan
        #: The part of it that is trips shorter than the radius, and the weight of those trips.
        self.near_total = self.near_trips = np.nan
        self._weights = weights
        self._radius = float(radius)
        self._sums = np.full((len(weights), 2), np.nan)
        self._changed = np.ones(len(weights), bool)
        #: For each candidate, its saving or a bound on it; infinite until it is first scored.
        self._values = np.empty(0)
        self._known = np.empty(0, np.uint8)
        #: For each candidate whose saving is exact, the weight of the trips that gain.
        self._trips = np.empty(0)

    def trips(self, candidates: Candidates, row: int, runner: Runner) -> float:
        return float(self._trips[row]) if self._values[row] else 0.0

    def note_link(self, network: Network, link: Arcs, runner: Runner) -> None:
        """Take note of a link that ``network`` now has."""
        self._changed |= nodes_within(network, link.ends[0], self._radius, runner)

    def _unknown(self, candidates: Candidates, rows: Array) -> Array:
        """Those of ``rows`` that are new or near a new link."""
        count, ends = len(candidates.ends), candidates.ends
        self._values, self._trips = _grown(self._values, count, np.inf), _grown(self._trips, count)
        self._known = _grown(self._known, count)
        self._known[self._changed[ends[:, 0]] | self._changed[ends[:, 1]]] = NOTHING
        self._changed[:] = False
        return np.unique(rows[self._known[rows] == NOTHING])


class _Searches:
    """The threads' memory for one round, on the network as it is in that round."""

    def __init__(self, network: Network, weights: Array, radius: float, sums: Array) -> None:
        self.whole = Graph.of(network)
        self.graph = self.whole.between(weights)
        #: The arcs of a link: with directions, two.
        self.senses = 1 + network.directed
        self.scratches = PerThread(Scratch.of, self.graph.star)
        self.pools = PerThread(Balls.of, self.graph, weights, radius, sums)

    def arcs(self, ends: Array, lengths: Array) -> Arcs:
        if self.senses == 1:
            return Arcs(ends, lengths)
        return Arcs(np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2), np.repeat(lengths, 2))

    def on_arcs(self, arcs: Arcs, work: Callable[..., Any], runner: Runner) -> None:
        """Call ``work(balls, labels, chunk, stop)`` for slices of the arcs, with their balls."""

        def task(_: None, span: tuple[int, int], stop: Array) -> None:
            (first, end), scratch, balls = span, self.scratches.get(), self.pools.get()
            while first < end and not stop[0]:
                count = find_balls(self.graph.star, scratch, balls, arcs.ends[first:end], stop)
                work(balls, scratch.labels, slice(first, first + count), stop)
                first += count

        list(runner.map(task, None, spans(len(arcs.ends), ARCS_PER_CHUNK)))


class BetweenNodes(_WithinRadius):
    """Trips between all pairs of weighted nodes. With directions, a pair is half a trip each way.

    Every candidate gets a bound. Those with the highest bounds get a closer one by hubs, and those
    that still lead are summed exactly, until no bound that is left comes up to the best sum. After
    a link, a candidate's last figure plus the most that the link can have added is another bound.
    """

    def __init__(self, weights: Array, radius: float) -> None:
        super().__init__(weights, radius)
        #: For each candidate and sense, the sizes of the two catchments.
        self._sizes = np.empty((0, 2, 2), INDEX)
        #: The link that was built since the last scoring.
        self._newest = Arcs(np.zeros((1, 2), INDEX), np.full(1, np.inf))
        self._hubs: Hubs | None = None

    def note_link(self, network: Network, link: Arcs, runner: Runner) -> None:
        super().note_link(network, link, runner)
        self._newest = link

    def savings(self, candidates: Candidates, contest: Contest, runner: Runner) -> Array:
        """For each row of the contest its saving; a bound only if it cannot win."""
        rows, network = contest.rows, candidates.network
        searches = runner.call(_Searches, network, self._weights, self._radius, self._sums)
        back, quiet = searches.whole.back, runner.stage(0, 0)
        shifts = np.unique(np.array([0, back], COUNT))
        first, second = (
            nearest_costs(searches.whole.star, end + shifts, self._radius, quiet)
            for end in self._newest.ends[0]
        )
        via = np.column_stack([first, second + self._newest.lengths[0]])
        unknown = self._unknown(candidates, rows)
        scored, last = np.isfinite(self._values[unknown]), self._values.copy()
        old = unknown[scored]
        given = Arcs(candidates.ends[old], candidates.lengths[old])
        self._set(old, last[old] + self._most_added(first, second, given, back), STALE)
        self._sizes = _grown(self._sizes, len(candidates.ends))

        def bound(batch: Array, runner: Runner) -> None:
            batch = _neighbours_together(candidates, batch)
            given = candidates.ends[batch], candidates.lengths[batch]
            found = _bounds(searches, *given, via, runner)
            closest = np.minimum(last[batch] + found.rises, self._values[batch])
            self._set(batch, np.minimum(found.savings, closest), BOUND)
            self._sizes[batch, : searches.senses] = found.sizes

        bound(unknown[~scored], runner.stage(0, 0.7))
        if np.isnan(self.total):
            self._find_totals(searches, runner.stage(0.7, 0.85))
        runner, count, few = runner.stage(0.85, 0.85), FIRST_BATCH, 1

        def rivals(states: range, count: int, bar: int) -> Array:
            """The leading rows in these states, if they may beat all from the state ``bar`` on."""
            known = self._known[rows]
            among = (states.start <= known) & (known < states.stop)
            return np.unique(rows[contest.rivals(self._values[rows], known >= bar, among, count)])

        while True:
            bound(rivals(range(STALE, BOUND), BOUNDS_A_SUM * count, CLOSE), runner)
            batch = rivals(range(BOUND, CLOSE), count, CLOSE)
            large = self._sizes[batch].min(axis=2).max(axis=1) >= MANY_NODES
            # Heats have so many winners that their exact sums search from most nodes anyway.
            large &= not isinstance(contest, Heats)
            self._sum_by_hubs(searches, candidates, batch[large], runner)
            self._sum_exactly(searches, candidates, batch[~large], runner)
            # The first exact sum sets a bar. Later ones come in batches, which share searches.
            if not len(leaders := rivals(range(EXACT), few, EXACT)):
                return self._values[rows]
            if len(close := leaders[self._known[leaders] == CLOSE]):
                self._sum_exactly(searches, candidates, close, runner)
                few = count
            count = min(count * GROWTH, len(rows))

    def _sum_by_hubs(
        self, searches: _Searches, candidates: Candidates, rows: Array, runner: Runner
    ) -> None:
        if not len(rows):
            return
        if self._hubs is None:
            given = candidates.network, candidates.xy, self._weights, self._radius
            self._hubs = runner.call(Hubs.of, *given)
        for part, bounds, _ in self._sums_of(searches, candidates, rows, self._hubs, runner):
            self._set(part, np.minimum(bounds, self._values[part]), CLOSE)

    def _sum_exactly(
        self, searches: _Searches, candidates: Candidates, rows: Array, runner: Runner
    ) -> None:
        own = Hubs.everywhere(len(self._weights))
        for part, savings, trips in self._sums_of(searches, candidates, rows, own, runner):
            self._set(part, savings, EXACT)
            self._trips[part] = trips

    def _sums_of(
        self, searches: _Searches, candidates: Candidates, rows: Array, hubs: Hubs, runner: Runner
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Batches of the rows that fit into memory, each with its ``_summed``."""
        rows = _neighbours_together(candidates, rows)
        entries = np.cumsum(self._sizes[rows].sum(axis=(1, 2), dtype=COUNT), dtype=COUNT)
        for part in np.split(rows, np.flatnonzero(run_starts(entries // BATCH_ENTRIES)))[1:]:
            yield part, *self._summed(searches, candidates, part, hubs, runner)

    def _set(self, rows: Array, values: Array, state: int) -> None:
        self._values[rows] = values
        self._known[rows] = np.where(values > 0, state, EXACT)

    def _most_added(self, first: Array, second: Array, links: Arcs, back: int) -> Array:
        """For each of the links, a quick bound on what the newest link has added to its saving.

        ``first`` and ``second`` are the distances from that link's ends and, ``back`` further on,
        to them. Only a trip that takes both links can gain more than it did, and no more than its
        part from the far end of the one to the far end of the other gains. For most links, no
        such part is a shortest way.
        """
        length, radius, weights = self._newest.lengths[0], self._radius, self._weights
        added, count = np.zeros(len(links.lengths)), len(weights)
        for shift in {0, back}:
            ends = links.ends + shift
            ahead, behind = slice(shift, shift + count), slice(back - shift, back - shift + count)
            for inner, outer in ((first, second), (second, first)):
                across = outer[behind] + length
                users = (across < radius) & (across * TIE <= inner[behind])
                through, known = length + inner[ends], outer[ends]
                middle = np.minimum(through + links.lengths[:, None], radius)
                gain = np.maximum(np.minimum(known[:, ::-1], radius) - middle, 0)
                # A trip also gains no more than its way up to the far end leaves of the radius.
                ramp = _ramp(outer[behind][users], weights[users], radius)
                gains = ramp(radius - middle) - ramp(radius - middle - gain) * SHORTER
                gains *= weights[inner[ahead] < radius].sum()
                added += np.where((through * TIE <= known) & (gain > 0), gains, 0).sum(axis=1)
        return added

    def _find_totals(self, searches: _Searches, runner: Runner) -> None:
        """The bounds have found some balls; a loop at each other node finds the rest."""
        weighted = self._weights > 0
        missing = np.flatnonzero(weighted & np.isnan(self._sums[:, 0])).astype(INDEX)
        loops = Arcs(np.column_stack([missing, missing]), np.zeros(len(missing)))
        searches.on_arcs(loops, lambda *_: None, runner)
        halves, (inside, spent) = self._weights[weighted] / 2, self._sums[weighted].T
        beyond = np.maximum(self._weights.sum() - inside, 0)
        self.near_trips = float((halves * (inside - 2 * halves)).sum())
        self.near_total = float((halves * spent).sum())
        self.total = self.near_total + self._radius * float((halves * beyond).sum())

    def _summed(
        self, searches: _Searches, candidates: Candidates, rows: Array, hubs: Hubs, runner: Runner
    ) -> tuple[Array, Array]:
        """For each row its saving and the weight of the trips that gain; by few hubs, a bound."""
        arcs, senses = (
            searches.arcs(candidates.ends[rows], candidates.lengths[rows]),
            searches.senses,
        )
        sizes = self._sizes[rows, :senses].reshape(-1, 2)
        if senses == 1:  # Search from the smaller catchment.
            turn = sizes[:, 0] > sizes[:, 1]
            arcs.ends[turn], sizes[turn] = arcs.ends[turn, ::-1], sizes[turn, ::-1]
        # All the catchments 0 come first, then all the catchments 1.
        cuts = offsets_of(sizes.T.ravel())
        starts = np.ascontiguousarray(cuts[:-1].reshape(2, -1).T)
        listed = Catchments(starts, sizes, np.empty(cuts[-1], INDEX), *np.empty((2, cuts[-1])))

        def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
            part = listed._replace(starts=starts[chunk])
            gains.list_catchments(balls, labels, _part(arcs, chunk), part, stop)

        searches.on_arcs(arcs, work, runner)
        owners = groups_of(cuts[: len(sizes) + 1])
        sources, metres = (column[listed.nodes[: len(owners)]] for column in hubs)
        order = runner.call(lambda: np.argsort(sources, kind="stable"))
        groups = np.append(np.flatnonzero(run_starts(sources[order])), len(order))
        origins = Origins(order, sources, metres, owners, *np.empty((2, len(owners))))

        def task(_: None, span: tuple[int, int], stop: Array) -> None:
            memory = searches.graph.star, searches.scratches.get(), searches.pools.get()
            gains.sum_gains(*memory, arcs, listed, origins, groups[span[0] : span[1] + 1], stop)

        list(runner.map(task, None, spans(len(groups) - 1, 32)))
        sums = [np.bincount(owners, one, len(sizes)) for one in (origins.gains, origins.trips)]
        savings, trips = np.reshape(sums, (2, -1, senses)).mean(axis=2)
        return savings, trips


class AlongTrips(_WithinRadius):
    """Given trips, each from its origin to its destination. All savings are exact."""

    def __init__(self, trips: Trips, node_count: int, radius: float) -> None:
        used = np.bincount(trips.ends.ravel(), minlength=node_count) > 0
        super().__init__(used.astype(float), radius)
        self._demand = trips
        self._costs = np.full(len(trips.flows), self._radius, float)

    def savings(self, candidates: Candidates, contest: Contest, runner: Runner) -> Array:
        network = candidates.network
        searches = runner.call(_Searches, network, self._weights, self._radius, self._sums)
        self._measure_trips(searches.graph, runner.stage(0, 0.3))
        (ends, flows), costs = self._demand, self._costs
        if searches.senses == 1:  # One arc stands for both, so it must see each trip both ways.
            ends, flows, costs = np.vstack([ends, ends[:, ::-1]]), *np.tile([flows, costs], 2)
        order = runner.call(lambda: np.argsort(ends[:, 0], kind="stable"))
        pointer = offsets_of(np.bincount(ends[:, 0], minlength=len(self._weights)))
        star = TripStar(pointer, ends[order, 1], flows[order], costs[order])
        rows = self._unknown(candidates, contest.rows)
        rows = _neighbours_together(candidates, rows)
        arcs = searches.arcs(candidates.ends[rows], candidates.lengths[rows])
        found = np.empty((len(arcs.ends), 2))

        def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
            gains.score_arcs_by_trips(balls, labels, _part(arcs, chunk), star, found[chunk], stop)

        searches.on_arcs(arcs, work, runner.stage(0.3, 1))
        self._values[rows], self._trips[rows] = found.reshape(-1, searches.senses, 2).sum(axis=1).T
        self._known[rows] = EXACT
        return self._values[contest.rows]

    def _measure_trips(self, graph: Graph, runner: Runner) -> None:
        ends, flows = self._demand
        changed = self._changed[ends].all(axis=1)
        self._costs[changed] = pair_costs(graph, ends[changed], self._costs[changed], runner)
        if np.isnan(self.total):
            near = self._costs < self._radius
            self.total = float((flows * self._costs).sum())
            self.near_total = float((flows * self._costs)[near].sum())
            self.near_trips = float(flows[near].sum())
            if far := np.count_nonzero(~near):
                runner.warn(
                    f"Trips with no way shorter than RADIUS: {far:,} of {len(flows):,}. They gain "
                    "only from a link that brings them below it; raise RADIUS to count them fully."
                )


def _bounds(searches: _Searches, ends: Array, lengths: Array, via: Array, runner: Runner) -> Bounds:
    """A row for each link, with sizes for each of its senses."""
    arcs, senses = searches.arcs(ends, lengths), searches.senses
    count = len(arcs.ends)
    found = Bounds(np.empty(count), np.empty(count), np.empty((count, 2), INDEX))

    def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
        table = np.empty((2, gains.STEPS + 1))
        gains.bound_arcs(balls, labels, _part(arcs, chunk), via, table, _part(found, chunk), stop)

    searches.on_arcs(arcs, work, runner)
    savings, rises = (values.reshape(-1, senses).mean(axis=1) for values in found[:2])
    return Bounds(savings, rises, found.sizes.reshape(-1, senses, 2))


def _neighbours_together(candidates: Candidates, rows: Array) -> Array:
    """The rows in an order in which a batch searches one part of the network."""
    return rows[in_z_order(candidates.xy[candidates.ends[rows, 0]])]


def _ramp(starts: Array, weights: Array, most: float) -> Callable[[Array], Array]:
    """The function from x, up to ``most``, to the sum of weight x max(x - start, 0)."""
    order = np.argsort(starts)
    knots = np.append(starts[order], most)
    sums = np.cumsum(np.cumsum(weights[order], dtype=float) * np.diff(knots), dtype=float)
    return lambda x: np.interp(x, knots, np.append(0.0, sums))


def _part(columns: Any, chunk: slice) -> Any:
    """Some rows of a named tuple of arrays."""
    return type(columns)(*(column[chunk] for column in columns))


def _grown(values: Array, count: int, fill: float = 0) -> Array:
    if len(values) == count:
        return values
    more = np.full((count - len(values), *values.shape[1:]), fill, values.dtype)
    return np.concatenate([values, more])
