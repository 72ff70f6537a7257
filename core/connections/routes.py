"""Links that follow the lines of a second layer, such as streets without a cycle track."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from ..arrays import INDEX, Array, best_of_each
from ..errors import InputError
from ..network.assemble import Nodes, Rules, assemble
from ..network.joining import join_points, on_vertices
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.nearby import segments_near
from ..network.network import Network
from ..routing.search import Search, cost_star
from ..runner import PerThread, Runner, spans
from .barriers import Barriers
from .candidates import TIE, Candidates, check_max_length
from .joints import with_joints

#: Lines this many metres apart touch: a layer that was moved from another CRS is never exact.
TOUCHING = 0.01


class Routes(Candidates):
    """The shortest way along the *streets* between two *contacts*, through no third one.

    A contact is a vertex of the streets that lies on the network, or within ``tolerance`` of it.
    A route that is built becomes network: its vertices are contacts for later routes.
    """

    def __init__(
        self,
        net: LineNetwork,
        geometries: Array,
        max_length: float = 300.0,
        tolerance: float = 0.0,
        barriers: Barriers | None = None,
        *,
        runner: Runner | None = None,
    ) -> None:
        check_max_length(max_length)
        runner = (runner or Runner()).local()
        reach = max(tolerance, TOUCHING)
        streets = runner.call(_streets, net, geometries, reach)
        self._vertices = xy = streets.shapes.xy[streets.node_vertices]
        places = join_points(net, xy, reach, runner=runner.stage(0, 0.4))
        if len(places.point) < 2:
            raise InputError(
                "The lines of ROUTES meet the network in fewer than two places; check their CRS, "
                "or raise ROUTE_TOLERANCE."
            )
        cut, joints = with_joints(net, places)
        #: For each vertex of the streets, its node; on its own until a route is built over it.
        self._nodes = cut.node_count + np.arange(len(xy), dtype=INDEX)
        self._nodes[places.point] = joints
        self._contact = np.zeros(len(xy), bool)
        self._contact[places.point] = True
        #: Metres from each contact to its node.
        self._gaps = np.zeros(len(xy))
        self._gaps[places.point] = np.where(places.distance > TOUCHING, places.distance, 0)
        self._streets = streets.network
        self._limit = max_length / TIE
        self._free = self._not_yet_network(net, reach, runner.stage(0.4, 0.6))
        coords = np.concatenate([cast(Array, cut.coords), xy])
        if barriers is not None:
            self._free &= ~runner.call(self._blocked, barriers, coords)
        network = replace(cut, node_count=len(coords), coords=coords)
        super().__init__(net, network, np.empty((0, 2)), np.empty(0))
        #: For each row, its two contacts.
        self._contacts = np.empty((0, 2), INDEX)
        self._offer(np.flatnonzero(self._contact), runner.stage(0.6, 1))

    def build(self, row: int, runner: Runner) -> Array:
        vertices, segments = runner.call(self._path, *self._contacts[row].tolist())
        near = self._contacts_near(vertices[1:-1], runner)
        lengths = self._streets.lengths[segments]
        lengths[0] += self._gaps[vertices[0]]
        lengths[-1] += self._gaps[vertices[-1]]
        nodes = self._nodes[vertices]
        self._add_edges(np.column_stack([nodes[:-1], nodes[1:]]), lengths)
        self._free[segments] = False
        self._contact[vertices] = True
        self._offer(np.union1d(near, vertices), runner)
        joints = self.xy[nodes[[0, -1]]]
        xy = np.vstack([joints[0], self._vertices[vertices], joints[1]])
        return np.delete(xy, np.array([1, -2])[self._gaps[vertices[[0, -1]]] == 0], axis=0)

    def _not_yet_network(self, net: LineNetwork, reach: float, runner: Runner) -> Array:
        """For each segment of the streets, whether it leaves the network."""
        between = np.flatnonzero(self._contact[self._streets.edges].all(axis=1))
        middles = self._vertices[self._streets.edges[between]].mean(axis=1)
        free = np.ones(len(self._streets.edges), bool)
        free[between[join_points(net, middles, reach, runner=runner).point]] = False
        return free

    def _blocked(self, barriers: Barriers, coords: Array) -> Array:
        """For each segment, whether a barrier meets it, or its way on to the network."""
        edges, xy = self._streets.edges, self._vertices
        paths = np.hstack(
            [coords[self._nodes[edges[:, :1]]], xy[edges], coords[self._nodes[edges[:, 1:]]]]
        )
        used = np.ones((len(edges), 4), bool)
        used[:, ::3] = self._gaps[edges] > 0
        lines = Lines(
            len(edges),
            paths[used],
            None,
            np.append(0, used.sum(axis=1).cumsum()),
            np.arange(len(edges)),
        )
        # Only an end of a whole route may lie on a barrier.
        on_barrier = barriers.cover(xy) & ~self._contact
        return barriers.block(lines) | on_barrier[edges].any(axis=1)

    def _one_way_out(self) -> tuple[Network, Array]:
        """The free segments, each both ways, and which they are.

        A search cannot pass a contact: arcs enter it as a copy, ``count`` further on.
        """
        count, segments = len(self._contact), np.tile(np.flatnonzero(self._free), 2)
        arcs = self._streets.edges[segments]
        arcs[len(arcs) // 2 :] = arcs[len(arcs) // 2 :, ::-1]
        costs = self._streets.lengths[segments] + self._gaps[arcs].sum(axis=1)
        arcs[:, 1] += count * self._contact[arcs[:, 1]]
        return Network(2 * count, arcs, None, True, costs), segments

    def _reached(self, sources: Array, runner: Runner) -> tuple[Array, Array]:
        """The pairs of a source and a contact that a route joins, and the routes' lengths."""
        star = runner.call(lambda: cost_star(self._one_way_out()[0]))
        searches, count = PerThread(Search, star), len(self._contact)

        def task(_: None, span: tuple[int, int], stop: Array) -> Array:
            search, found = searches.get(), []
            for source in sources[span[0] : span[1]].tolist():
                labels = search.run(source, stop, limit=self._limit)
                copies = search.touched[search.touched >= count].tolist()
                found += [(source, copy - count, labels[copy]) for copy in copies]
            return np.array(found, float).reshape(-1, 3)

        rows = np.vstack([np.empty((0, 3)), *runner.map(task, None, spans(len(sources), 256))])
        return rows[:, :2].astype(INDEX), rows[:, 2]

    def _contacts_near(self, vertices: Array, runner: Runner) -> Array:
        """The contacts whose routes may run through any of the vertices."""
        return self._reached(vertices, runner)[0][:, 1]

    def _offer(self, contacts: Array, runner: Runner) -> None:
        """Replace all routes between two of the contacts by those that there are now."""
        self.open &= ~np.isin(self._contacts, contacts).all(axis=1)
        pairs, lengths = self._reached(contacts, runner)
        ends = self._nodes[pairs]
        keep = np.isin(pairs[:, 1], contacts) & (ends[:, 0] < ends[:, 1])
        self._contacts = np.vstack([self._contacts, pairs[keep]])
        self.ends = np.vstack([self.ends, ends[keep]])
        self.lengths = np.append(self.lengths, lengths[keep])
        self.open = np.append(self.open, np.ones(keep.sum(), bool))

    def _path(self, source: int, target: int) -> tuple[Array, Array]:
        """The vertices and the segments of the route between two contacts."""
        network, segments = self._one_way_out()
        search = Search(cost_star(network), with_parents=True)
        search.run(source, np.zeros(1, np.uint8), limit=self._limit)
        rows = search.rows_back_from(target + len(self._contact))[::-1]
        return np.append(network.edges[rows, 0], target), segments[rows]


def _streets(net: LineNetwork, geometries: Array, reach: float) -> LineNetwork:
    """A node at every vertex, and at the place nearest to each node of the network near by."""
    lines = Lines.from_shapely(geometries)
    lines = lines.keeping(np.isfinite(lines.xy).all(axis=1)).without_repeats().without_points()
    if not len(lines.xy):
        raise InputError("ROUTES has no usable line; choose a layer whose lines have some length.")
    rules = Rules(Nodes.VERTICES)
    streets = assemble(lines, rules, net.ground)
    near = segments_near(streets, net.shapes.xy[net.node_vertices], reach)
    near = on_vertices(streets, near.where(best_of_each(near.point, near.distance)))
    near = near.where((near.share > 0) & (near.share < 1))
    lines = streets.shapes.inserting(near.segment, near.interpolated(streets.shapes.xy))
    return assemble(lines.without_repeats(), rules, net.ground)
