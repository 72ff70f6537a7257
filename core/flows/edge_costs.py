"""The cost of each whole edge in each direction, and the way round an edge that closes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import INDEX, REAL, Array, groups_of
from ..network.line_network import LineNetwork
from ..network.low_links import low_links
from ..network.network import Network
from ..network.stars import BACKWARD, FORWARD
from ..routing.labelling import CostStar
from ..routing.search import Searcher, cost_star
from ..routing.sections import Sections
from ..runner import PerThread, Runner, spans

ARCS_A_CHUNK = 1000


class EdgeCosts(NamedTuple):
    node_count: int
    #: (edges, 2): the nodes, and the cost from each of them to the other; inf where it is closed.
    ends: Array
    costs: Array

    @classmethod
    def of_network(cls, network: Network) -> EdgeCosts:
        is_open = network.passage[:, None] & np.array([FORWARD, BACKWARD], np.uint8) > 0
        costs = np.where(is_open, network.lengths[:, None], np.inf)
        return cls(network.node_count, network.edges, costs)

    @classmethod
    def of_lines(cls, net: LineNetwork, piece_costs: Array) -> EdgeCosts:
        """From ``travel_costs``. Where lines were drawn twice, the cheaper one counts."""
        sections, network = Sections.of(net), net.network
        arcs = sections.arcs(piece_costs)
        least = np.full((len(sections.edge), 2), np.inf, REAL)
        where = sections.strand_section[arcs.strand], arcs.backward.astype(INDEX)
        np.minimum.at(least, where, arcs.network.lengths)
        costs = [np.bincount(sections.edge, sense, len(network.edges)) for sense in least.T]
        return cls(network.node_count, network.edges, np.column_stack(costs))

    def star(self, backward: bool = False) -> CostStar:
        """The open arcs, each with its edge as its row."""
        edge, end = np.nonzero(np.isfinite(self.costs))
        arcs = np.column_stack([self.ends[edge, end], self.ends[edge, 1 - end]])
        arcs = np.ascontiguousarray(arcs[:, ::-1]) if backward else arcs
        star = cost_star(Network(self.node_count, arcs, None, True, self.costs[edge, end]))
        return star._replace(rows=edge.astype(INDEX)[star.rows])


def ways_round(costs: EdgeCosts, runner: Runner) -> Array:
    """For each edge, the least cost between its ends without it, in its dearer open direction.

    It is inf where there is no other way, and NaN for a closed edge. One short search an arc.
    """
    star = costs.star()
    is_bridge = _bridges(costs)
    arcs = np.flatnonzero(~is_bridge[star.rows])
    tails = groups_of(star.pointer)[arcs]
    chunks = [(arcs[a:b], tails[a:b]) for a, b in spans(len(arcs), ARCS_A_CHUNK)]
    found = runner.map(_round_arcs, PerThread(_own_search, star), chunks)
    ways = np.where(is_bridge, np.inf, np.nan)
    np.fmax.at(ways, star.rows[arcs], [cost for chunk in found for cost in chunk])
    return ways


def _bridges(costs: EdgeCosts) -> Array:
    """The open edges on no cycle, for which a search would run through all that it can reach."""
    edges = np.flatnonzero(np.isfinite(costs.costs).any(axis=1))
    ends = costs.ends[edges]
    pointer, heads, rows = Network(costs.node_count, ends).forward_star
    parts = low_links(pointer, heads, edges=rows).component
    is_bridge = np.zeros(len(costs.ends), bool)
    is_bridge[edges] = parts[ends[:, 0]] != parts[ends[:, 1]]
    return is_bridge


def _own_search(star: CostStar) -> Searcher:
    return Searcher(star._replace(costs=star.costs.copy()))


def _round_arcs(
    searches: PerThread[Searcher], chunk: tuple[Array, Array], stop: Array
) -> list[float]:
    search = searches.get()
    heads, costs = search.star.heads, search.star.costs
    found = []
    for arc, tail in zip(*chunk):
        kept, costs[arc] = costs[arc], np.inf
        found.append(search.run(tail, stop, heads[arc : arc + 1])[heads[arc]])
        costs[arc] = kept
    return found
