"""Links that follow the lines of a second layer, such as streets without a cycle track."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.network import Network
from ..routing.search import Searcher, cost_star
from ..runner import PerThread, Runner, spans
from .candidates import Candidates
from .cuts import Cut
from .goal import TIE, check_max_length
from .paths import drawn_on, paths_of
from .site import Site
from .streets import Streets


class Route(NamedTuple):
    #: Of the streets, from contact to contact.
    vertices: Array
    segments: Array
    length: float


class Routes(Candidates):
    """The shortest way along the streets between two contacts, through no third one.

    A route that is built becomes network: its vertices are contacts for later routes.
    """

    def __init__(
        self,
        net: LineNetwork,
        streets: Streets,
        max_length: float = 300.0,
        site: Site | None = None,
        *,
        runner: Runner | None = None,
    ) -> None:
        check_max_length(max_length)
        runner = (runner or Runner()).local()
        cut = runner.call(Cut.at, net, streets.contacts)
        coords = np.concatenate([cast(Array, cut.network.coords), streets.xy])
        network = replace(cut.network, node_count=len(coords), coords=coords)
        super().__init__(net, cut._replace(network=network), site)
        self.streets = streets
        #: For each row, its route.
        self.routes: list[Route] = []
        self._segments = streets.lines.network
        #: For each vertex of the streets, its node; on its own until a route is built over it.
        self._nodes = cut.network.node_count + np.arange(len(streets.xy), dtype=INDEX)
        self._nodes[streets.contacts.point] = cut.nodes
        self._contact = np.zeros(len(streets.xy), bool)
        self._contact[streets.contacts.point] = True
        self._limit = max_length / TIE
        self._free = streets.missing & ~runner.call(self._blocked)
        #: For each row, its two contacts.
        self._contacts = np.empty((0, 2), INDEX)
        self._renew(np.flatnonzero(self._contact), runner)

    def paths(self, rows: Array) -> Lines:
        runs = [self.routes[row].vertices for row in rows.tolist()]
        sizes = np.array([len(run) for run in runs], COUNT)
        return self._drawn_on(np.concatenate([np.empty(0, INDEX), *runs]), offsets_of(sizes))

    def build(self, row: int, runner: Runner) -> None:
        vertices, segments, _ = self.routes[row]
        # These contacts have routes that may run through the new one.
        near = [route.vertices[-1] for route in self._routes_from(vertices[1:-1], None, runner)]
        steps = np.column_stack([vertices[:-1], vertices[1:]])
        lengths = self._segments.lengths[segments] + self.streets.apart[steps].sum(axis=1)
        shapes = self._drawn_on(steps.ravel(), 2 * np.arange(len(steps) + 1, dtype=COUNT))
        self._add_edges(self._nodes[steps], lengths, np.split(shapes.xy, shapes.offsets[1:-1]))
        self._free[segments] = False
        self._contact[vertices] = True
        self._renew(np.union1d(np.array(near, INDEX), vertices), runner)

    def _drawn_on(self, vertices: Array, offsets: Array) -> Lines:
        """Ragged vertices as paths, from the node of the first to the node of the last."""
        ends = np.column_stack([offsets[:-1], offsets[1:] - 1]).ravel()
        places, apart = self.xy[self._nodes[vertices[ends]]], self.streets.apart[vertices[ends]] > 0
        return drawn_on(paths_of(self.streets.xy[vertices], offsets), places, apart)

    def _blocked(self) -> Array:
        """For each segment, whether the site rules it out, or its way on to the network."""
        edges, barriers = self._segments.edges, self.site.barriers
        if self.site.is_open:
            return np.zeros(len(edges), bool)
        paths = self._drawn_on(edges.ravel(), 2 * np.arange(len(edges) + 1, dtype=COUNT))
        blocked = self.site.faults(paths) > 0
        if barriers is not None:  # Only an end of a whole route may lie on a barrier.
            blocked |= (barriers.cover(self.streets.xy) & ~self._contact)[edges].any(axis=1)
        return blocked

    def _routes_from(self, sources: Array, targets: Array | None, runner: Runner) -> list[Route]:
        """To any contact or, if ``targets`` marks some, to those whose node has a higher number.

        A search cannot pass a contact: arcs enter it as a copy, ``count`` further on.
        """
        count, segments = len(self._contact), np.tile(np.flatnonzero(self._free), 2)
        arcs = self._segments.edges[segments]
        arcs[len(arcs) // 2 :] = arcs[len(arcs) // 2 :, ::-1]
        costs = self._segments.lengths[segments] + self.streets.apart[arcs].sum(axis=1)
        arcs[:, 1] += count * self._contact[arcs[:, 1]]
        star = runner.call(cost_star, Network(2 * count, arcs, None, True, costs))
        searchers, nodes = PerThread(Searcher, star, True), self._nodes

        def task(_: None, span: tuple[int, int], stop: Array) -> list[Route]:
            searcher, found = searchers.get(), []
            for source in sources[span[0] : span[1]].tolist():
                labels = searcher.run(source, stop, limit=self._limit)
                reached = searcher.touched[searcher.touched >= count] - count
                if targets is not None:
                    reached = reached[targets[reached] & (nodes[reached] > nodes[source])]
                for target in [] if stop[0] else reached.tolist():
                    rows = searcher.rows_back_from(target + count)[::-1]
                    vertices = np.append(arcs[rows, 0], INDEX(target))
                    found.append(Route(vertices, segments[rows], labels[target + count]))
            return found

        return [one for some in runner.map(task, None, spans(len(sources), 256)) for one in some]

    def _renew(self, contacts: Array, runner: Runner) -> None:
        """Replace all routes between two of the contacts by those that there are now."""
        marked = np.zeros(len(self._contact), bool)
        marked[contacts] = True
        self.open &= ~marked[self._contacts].all(axis=1)
        routes = self._routes_from(contacts, marked, runner)
        pairs = np.array([(one.vertices[0], one.vertices[-1]) for one in routes], INDEX)
        pairs = pairs.reshape(-1, 2)
        self.routes += routes
        self._contacts = np.vstack([self._contacts, pairs])
        self._offer(self._nodes[pairs], np.array([route.length for route in routes], float))
