"""Shorter trips: what each link takes off the network distances, up to a radius."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ..arrays import COUNT, INDEX, Array, groups_of, offsets_of, run_starts
from ..errors import InputError
from ..network.demand import Trips
from ..network.network import Network
from ..routing.labelling import Scratch
from ..runner import PerThread, Runner, spans
from .balls import Balls, Graph, find_balls, nearest_costs, nodes_within, pair_costs
from .candidates import TIE, Candidates
from .gains import STEPS, bound_arcs, list_sides, score_arcs_by_trips, sum_gains

#: What is known of a candidate's saving on the network as it now is.
NOTHING, BOUND, EXACT = 0, 1, 2
ARCS_PER_CHUNK = 512
#: The candidates that are summed exactly at once: so many at first, and with at most so many
#: nodes in their sides.
FIRST_BATCH = 16
BATCH_ENTRIES = 6_000_000


class _WithinRadius:
    """Keeps what it knows of each candidate until a link is built within the radius of it.

    A link changes a candidate's saving only through a trip that both serve, with less than the
    radius by each. The two ways make a cycle shorter than twice the radius, so an end of the one
    lies within the radius of an end of the other.
    """

    def __init__(self, weights: Array, radius: float) -> None:
        if not 0 < radius < np.inf:
            raise InputError("RADIUS must be more than 0 metres.")
        #: The weighted distances, each up to the radius, of the network as it was first scored.
        self.total = np.nan
        #: The part of it that is trips shorter than the radius.
        self.near_total = np.nan
        self._weights = weights
        self._radius = float(radius)
        self._sums = np.full((len(weights), 2), np.nan)
        self._changed = np.ones(len(weights), bool)
        #: For each candidate, its saving or a bound on it; infinite until it is first scored.
        self._values = np.empty(0)
        self._known = np.empty(0, np.uint8)

    def note_link(self, network: Network, ends: Array, runner: Runner) -> None:
        """Take note of a link that ``network`` now has."""
        self._changed |= nodes_within(network, ends, self._radius, runner)

    def _unknown(self, candidates: Candidates, rows: Array) -> Array:
        """Those of ``rows`` that are new or near a new link."""
        self._values = _grown(self._values, len(candidates.ends), np.inf)
        self._known = _grown(self._known, len(candidates.ends))
        self._known[self._changed[candidates.ends].any(axis=1)] = NOTHING
        self._changed[:] = False
        unknown = rows[self._known[rows] == NOTHING]
        return unknown[_in_z_order(candidates.xy[candidates.ends[unknown, 0]])]

    def _on_arcs(self, graph: Graph, arcs: Array, work: Callable[..., Any], runner: Runner) -> None:
        """Call ``work(balls, labels, chunk, stop)`` for slices of the arcs, with their balls."""
        scratches = PerThread(Scratch.of, graph.star)
        pools = PerThread(Balls.of, graph, self._weights, self._radius, self._sums)

        def task(_: None, span: tuple[int, int], stop: Array) -> None:
            (first, end), scratch, balls = span, scratches.get(), pools.get()
            while first < end and not stop[0]:
                ready = first + find_balls(graph.star, scratch, balls, arcs[first:end], stop)
                work(balls, scratch.labels, slice(first, ready), stop)
                first = ready

        list(runner.map(task, None, spans(len(arcs), ARCS_PER_CHUNK)))


class BetweenNodes(_WithinRadius):
    """Trips between all pairs of weighted nodes. With directions, a pair is half a trip each way.

    Every candidate gets a bound. Those with the highest bounds are summed exactly, until no
    bound that is left comes up to the best sum. After a link, a candidate's last figure plus the
    most that the link can have added is a second bound, and mostly the closer one.
    """

    def __init__(self, weights: Array, radius: float) -> None:
        super().__init__(weights, radius)
        #: For each candidate and sense, the sizes of the two sides.
        self._sizes = np.empty((0, 2, 2), INDEX)
        #: An end of the link that was built since the last scoring.
        self._newest = 0

    def note_link(self, network: Network, ends: Array, runner: Runner) -> None:
        super().note_link(network, ends, runner)
        self._newest = int(ends[0])

    def savings(self, candidates: Candidates, rows: Array, price: Array, runner: Runner) -> Array:
        """For each of ``rows`` its saving; a bound only if, over ``price``, it cannot be best."""
        graph = runner.call(Graph.of, candidates.network)
        unknown = self._unknown(candidates, rows)
        arcs, lengths, senses = _arcs(candidates, unknown)
        figures, sizes = self._bounds(graph, arcs, lengths, runner.stage(0, 0.75))
        bounds, rises = figures.reshape(2, -1, senses).mean(axis=2)
        self._values[unknown] = np.minimum(bounds, self._values[unknown] + rises)
        self._known[unknown] = np.where(self._values[unknown] > 0, BOUND, EXACT)
        self._sizes = _grown(self._sizes, len(candidates.ends))
        self._sizes[unknown, :senses] = sizes.reshape(-1, senses, 2)
        if np.isnan(self.total):
            self._find_totals(graph, runner.stage(0.75, 0.85))
        batch_size = FIRST_BATCH
        while True:
            scores, exact = self._values[rows] / price, self._known[rows] == EXACT
            rivals = np.flatnonzero(~exact & (scores >= scores[exact].max(initial=0) * TIE**2))
            if not len(rivals):
                return self._values[rows]
            batch = rows[rivals[np.argsort(-scores[rivals], kind="stable")[:batch_size]]]
            entries = np.cumsum(self._sizes[batch].sum(axis=(1, 2), dtype=COUNT))
            batch = batch[: max(1, int(np.searchsorted(entries, BATCH_ENTRIES)))]
            batch = batch[_in_z_order(candidates.xy[candidates.ends[batch, 0]])]
            self._values[batch] = self._exact(graph, candidates, batch, runner.stage(0.85, 0.85))
            self._known[batch] = EXACT
            batch_size *= 16

    def _bounds(
        self, graph: Graph, arcs: Array, lengths: Array, runner: Runner
    ) -> tuple[Array, Array]:
        """For each arc, the bounds on its saving and on the rise of that; and its sides' sizes."""
        figures, sizes = np.empty((2, len(arcs))), np.empty((len(arcs), 2), INDEX)
        sources = self._newest + np.unique([0, graph.back])
        via = nearest_costs(graph.star, sources, self._radius, runner.stage(0, 0))

        def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
            results = np.empty((2, STEPS + 1)), figures[0, chunk], figures[1, chunk], sizes[chunk]
            bound_arcs(balls, labels, arcs[chunk], lengths[chunk], via, *results, stop)

        self._on_arcs(graph, arcs, work, runner)
        return figures, sizes

    def _find_totals(self, graph: Graph, runner: Runner) -> None:
        """The bounds have found most balls; a loop at each other node finds the rest."""
        weighted = self._weights > 0
        missing = np.flatnonzero(weighted & np.isnan(self._sums[:, 0])).astype(INDEX)
        self._on_arcs(graph, np.column_stack([missing, missing]), lambda *_: None, runner)
        halves, (inside, spent) = self._weights[weighted] / 2, self._sums[weighted].T
        beyond = np.maximum(self._weights.sum() - inside, 0)
        self.near_total = float((halves * spent).sum())
        self.total = self.near_total + self._radius * float((halves * beyond).sum())

    def _exact(self, graph: Graph, candidates: Candidates, rows: Array, runner: Runner) -> Array:
        arcs, lengths, senses = _arcs(candidates, rows)
        sizes = self._sizes[rows, :senses].reshape(-1, 2)
        if not graph.back:  # Search from the smaller side.
            turn = sizes[:, 0] > sizes[:, 1]
            arcs[turn], sizes[turn] = arcs[turn, ::-1], sizes[turn, ::-1]
        # All the sides 0 come first, then all the sides 1.
        cuts = offsets_of(sizes.T.ravel())
        starts = np.ascontiguousarray(cuts[:-1].reshape(2, -1).T)
        nodes, near = np.empty(cuts[-1], INDEX), np.empty(cuts[-1])

        def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
            given = arcs[chunk], lengths[chunk], starts[chunk]
            list_sides(balls, labels, *given, nodes, near, stop)

        self._on_arcs(graph, arcs, work, runner)
        owners = groups_of(cuts[: len(arcs) + 1])
        entries = runner.call(lambda: np.argsort(nodes[: len(owners)], kind="stable"))
        groups = np.append(np.flatnonzero(run_starts(nodes[entries])), len(entries))
        opposite = np.column_stack([starts[:, 1], starts[:, 1] + sizes[:, 1]])
        gains = np.empty(len(owners))
        scratch = PerThread(Scratch.of, graph.star)

        def task(_: None, span: tuple[int, int], stop: Array) -> None:
            sources = groups[span[0] : span[1] + 1], entries, owners
            sides = lengths, opposite, nodes, near, gains, stop
            sum_gains(graph.star, scratch.get(), self._weights, self._radius, *sources, *sides)

        list(runner.map(task, None, spans(len(groups) - 1, 64)))
        return np.bincount(owners, gains, len(arcs)).reshape(-1, senses).mean(axis=1)


class AlongTrips(_WithinRadius):
    """Given trips, each from its origin to its destination. All savings are exact."""

    def __init__(self, trips: Trips, node_count: int, radius: float) -> None:
        used = np.bincount(trips.ends.ravel(), minlength=node_count) > 0
        super().__init__(used.astype(float), radius)
        self._trips = trips
        self._costs = np.full(len(trips.flows), self._radius)

    def savings(self, candidates: Candidates, rows: Array, price: Array, runner: Runner) -> Array:
        """The exact saving of each of ``rows``."""
        graph = runner.call(Graph.of, candidates.network)
        self._measure_trips(graph, runner.stage(0, 0.3))
        ends, flows, costs = self._trips.ends, self._trips.flows, self._costs
        if not graph.back:  # One arc stands for both senses, so it must see each trip both ways.
            ends, flows, costs = np.vstack([ends, ends[:, ::-1]]), *np.tile([flows, costs], 2)
        order = runner.call(lambda: np.argsort(ends[:, 0], kind="stable"))
        pointer = offsets_of(np.bincount(ends[:, 0], minlength=len(self._weights)))
        star = pointer, ends[order, 1], flows[order], costs[order]
        unknown = self._unknown(candidates, rows)
        arcs, lengths, senses = _arcs(candidates, unknown)
        saved = np.empty(len(arcs))

        def work(balls: Balls, labels: Array, chunk: slice, stop: Array) -> None:
            given = arcs[chunk], lengths[chunk], *star
            score_arcs_by_trips(balls, labels, *given, saved[chunk], stop)

        self._on_arcs(graph, arcs, work, runner.stage(0.3, 1))
        self._values[unknown] = saved.reshape(-1, senses).sum(axis=1)
        self._known[unknown] = EXACT
        return self._values[rows]

    def _measure_trips(self, graph: Graph, runner: Runner) -> None:
        ends, flows = self._trips
        changed = self._changed[ends].all(axis=1)
        self._costs[changed] = pair_costs(graph, ends[changed], self._costs[changed], runner)
        if np.isnan(self.total):
            self.total = float((flows * self._costs).sum())
            self.near_total = float((flows * self._costs)[self._costs < self._radius].sum())
            if far := np.count_nonzero(self._costs >= self._radius):
                runner.warn(
                    f"Trips with no way shorter than RADIUS: {far:,} of {len(flows):,}. They gain "
                    "only from a link that brings them below it; raise RADIUS to count them fully."
                )


def _grown(values: Array, count: int, fill: float = 0) -> Array:
    more = np.full((count - len(values), *values.shape[1:]), fill, values.dtype)
    return np.concatenate([values, more])


def _arcs(candidates: Candidates, rows: Array) -> tuple[Array, Array, int]:
    """The arcs to score, their lengths, and how many a candidate has: with directions, two."""
    ends, lengths = candidates.ends[rows], candidates.lengths[rows]
    if not candidates.network.directed:
        return ends, lengths, 1
    return np.hstack([ends, ends[:, ::-1]]).reshape(-1, 2), np.repeat(lengths, 2), 2


def _in_z_order(xy: Array) -> Array:
    """An order of points that keeps neighbours together (Morton 1966)."""
    if not len(xy):
        return np.empty(0, COUNT)
    xy = xy - xy.min(axis=0)
    cells = (xy / max(xy.max(), 1e-300) * 0xFFFF).astype(COUNT)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cells = (cells | cells << shift) & mask
    return np.argsort(cells[:, 0] | cells[:, 1] << 1, kind="stable")
