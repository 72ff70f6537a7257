import networkx as nx
import numpy as np
import pytest

from netpatterns.core import Network
from netpatterns.core.network.low_links import low_links


@pytest.mark.parametrize("seed", range(8))
def test_bridges_and_cut_nodes_agree_with_networkx(seed):
    """The random edges include loops and parallel edges, which are never bridges."""
    random = np.random.default_rng(seed)
    edges = random.integers(0, 30, (30 + 2 * seed, 2))
    edges = np.vstack([edges, edges[:3, ::-1]])
    blocked = random.random(30) < 0.1
    star = Network(30, edges).forward_star
    found = low_links(star.pointer, star.heads, blocked, star.rows)
    graph = nx.MultiGraph(edges.tolist())
    graph.remove_nodes_from(np.flatnonzero(blocked))

    assert sorted(found.order) == np.flatnonzero(~blocked).tolist()
    reached = np.flatnonzero(found.arc >= 0)
    parents = found.parent[reached]
    assert (found.visit[parents] < found.visit[reached]).all()
    assert (found.finish[parents] > found.finish[reached]).all()
    bridges = edges[star.rows[found.arc[reached[found.component[reached] == reached]]]]
    assert set(map(frozenset, bridges.tolist())) == set(map(frozenset, nx.bridges(graph)))
    blocks_below = np.bincount(parents[found.low[reached] >= found.visit[parents]], minlength=30)
    cut_nodes = np.flatnonzero(blocks_below > (found.arc < 0))
    assert set(cut_nodes) == set(nx.articulation_points(graph))
