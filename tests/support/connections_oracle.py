"""The best links by definition: add each candidate to the network and measure all again."""

from itertools import combinations

import networkx as nx
import numpy as np
import shapely
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from netpatterns.core.connections.goal import Goal
from netpatterns.core.connections.ranking import rank_connections, scorer_of, screen
from netpatterns.core.network.assemble import Rules
from netpatterns.core.network.build import build_network
from netpatterns.core.network.demand import Trips
from netpatterns.core.network.ground import Ground
from netpatterns.core.network.lines import Lines
from netpatterns.core.runner import Runner


def shapes(lines):
    return np.array([shapely.LineString(line) for line in lines], object)


def network_of(lines, ground=None, **rules):
    found = Lines.from_shapely(shapes(lines))
    return build_network(found, Rules(**rules), ground or Ground(), Runner())


def ranked(candidates, goal=None, demand=None, runner=None):
    goal, runner = goal or Goal(), runner or Runner()
    demand = np.ones(candidates.net.network.node_count) if demand is None else demand
    screen(candidates, goal, runner.stage(0, 0.1))
    scorer = scorer_of(candidates, goal, demand)
    return rank_connections(candidates, goal, scorer, runner.stage(0.1, 1))


def drawn(candidates, link):
    return candidates.paths(np.array([link.row])).xy


def lattice(seed, side, jitter):
    """The streets of a grid of 100 m, in random order, with the junctions moved a little."""
    random = np.random.default_rng(seed)
    xy = 100.0 * np.indices((side, side)).T + random.uniform(-jitter, jitter, (side, side, 2))
    rows = [list(map(tuple, row)) for row in [*xy, *xy.swapaxes(0, 1)]]
    streets = [[a, b] for row in rows for a, b in zip(row, row[1:])]
    return [streets[row] for row in random.permutation(len(streets))]


def town(seed, side=5, jitter=30, kept=0.6):
    """Part of a lattice, so with dead ends and islands; some streets are doubled by a bent one."""
    streets = lattice(seed, side, jitter)
    streets = streets[: int(kept * len(streets))]
    return streets + [[a, tuple(np.add(a, b) / 2 + 9), b] for a, b in streets[:2]]


class Model:
    """A network as a list of (from, to, length, passage), measured from scratch each time."""

    def __init__(self, count, edges, goal, demand):
        self.count, self.edges, self.goal = count, list(edges), goal
        #: The flow from each node to each other.
        if isinstance(demand, Trips):
            self.flows = np.zeros((count, count))
            np.add.at(self.flows, tuple(demand.ends.T), demand.flows)
        else:
            self.flows = np.outer(demand, demand) / 2

    @classmethod
    def of(cls, net, goal, demand=None):
        network = net.network
        edges = zip(*network.edges.T.tolist(), network.lengths.tolist(), network.passage.tolist())
        weights = np.ones(network.node_count) if demand is None else demand
        return cls(network.node_count, edges, goal, weights)

    def matrix(self, edges):
        matrix = np.full((self.count, self.count), np.inf)
        for a, b, length, passage in edges:
            for way, arc in ((1, (a, b)), (2, (b, a))):
                if passage & way:
                    matrix[arc] = min(matrix[arc], length)
        return matrix

    def distances(self, extra=()):
        return floyd_warshall(csgraph_from_dense(self.matrix([*self.edges, *extra]), np.inf))

    def measure(self, extra=()):
        if self.goal.objective == 0:
            return (self.flows * np.minimum(self.distances(extra), self.goal.radius)).sum()
        edges = [*self.edges, *extra]
        whole = self.together(edges)
        return sum(
            edge[2] * self.flows[whole & ~self.together(edges[:row] + edges[row + 1 :])].sum()
            for row, edge in enumerate(edges)
        )

    def gainers(self, link):
        """The flow of the trips that a new edge shortens, or saves from some outage."""
        if self.goal.objective == 0:
            before = np.minimum(self.distances(), self.goal.radius)
            return self.flows[self.distances([link]) < before - 1e-6].sum()
        saved = np.zeros((self.count, self.count), bool)
        for row in range(len(self.edges)):
            rest = self.edges[:row] + self.edges[row + 1 :]
            saved |= self.together([*rest, link]) & ~self.together(rest)
        return self.flows[saved & self.together(self.edges)].sum()

    def together(self, edges):
        labels = list(range(self.count))

        def root(node):
            while labels[node] != node:
                node = labels[node]
            return node

        for a, b, *_ in edges:
            labels[root(a)] = root(b)
        roots = np.array([root(node) for node in range(self.count)])
        return roots[:, None] == roots

    def savings(self, offers, needs_detour=True):
        """From {key: (from, to, length)}, {key: (saving, length, before)} for those that count."""
        distances, now = self.distances(), self.measure()
        found = {}
        for key, (a, b, length) in offers.items():
            before = max(distances[a, b], distances[b, a])
            direct = before < self.goal.min_detour * length - 1e-7
            if not (needs_detour and self.goal.objective == 0 and direct):
                found[key] = (now - self.measure([(a, b, length, 3)]), length, before)
        return found


def straight_offers(xy, lines, max_length, may_cross=False, barriers=()):
    """{(a, b): (a, b, length)} by shapely's relations."""
    offers = {}
    obstacles = np.array([*barriers, *(() if may_cross else lines)], object)
    for a, b in combinations(range(len(xy)), 2):
        link = shapely.LineString([xy[a], xy[b]])
        if 0 < link.length <= max_length and not shapely.equals(link, lines).any():
            if shapely.relate_pattern(link, obstacles, "FF*******").all():
                offers[a, b] = (a, b, link.length)
    return offers


def route_offers(tracks, streets, number, max_length, paths=None):
    """{(a, b): (a, b, length)} by NetworkX. ``paths`` gets the vertices of each."""
    contacts = {vertex for line in tracks for vertex in line}
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, np.hypot(*np.subtract(a, b))) for a, b in streets)
    offers = {}
    for a, b in combinations(sorted(contacts & set(graph)), 2):
        between = graph.subgraph(set(graph) - contacts | {a, b})
        lengths, ways = nx.single_source_dijkstra(between, a, cutoff=max_length)
        if b in lengths:
            offers[a, b] = (number[a], number[b], lengths[b])
            if paths is not None:
                paths[a, b] = ways[b]
    return offers
