import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netpatterns.core import InputError, LimitError, Network

EDGES = st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=25)


@given(EDGES, st.booleans())
def test_the_stars_hold_every_arc(edges, directed):
    net = Network.from_edges(edges, directed=directed, node_count=8)
    assert net.edges.tolist() == [list(edge) for edge in edges]
    arcs = [(a, b, row) for row, (a, b) in enumerate(edges)]
    arcs += [] if directed else [(b, a, row) for a, b, row in arcs]
    forward, reverse = net.forward_star, net.reverse_star
    tails = np.repeat(range(8), np.diff(forward.pointer))
    assert sorted(zip(tails, forward.heads, forward.rows)) == sorted(arcs)
    assert sorted(reverse.trace) == list(range(len(arcs)))
    assert np.array_equal(tails[reverse.trace], reverse.tails)
    heads = np.repeat(range(8), np.diff(reverse.pointer))
    assert np.array_equal(forward.heads[reverse.trace], heads)


@given(EDGES, st.booleans())
def test_the_simple_graph_and_components_are_those_of_networkx(edges, directed):
    net = Network.from_edges(edges, directed=directed, node_count=8)
    graph = nx.empty_graph(8)
    graph.add_edges_from((a, b) for a, b in edges if a != b)
    simple = net.simple
    assert simple.pairs.tolist() == sorted(sorted(edge) for edge in graph.edges)
    for node in graph:
        slots = range(simple.pointer[node], simple.pointer[node + 1])
        assert [simple.neighbours[slot] for slot in slots] == sorted(graph[node])
        for slot in slots:
            other = simple.neighbours[slot]
            assert simple.pairs[simple.pair_ids[slot]].tolist() == sorted([node, other])
            ways = ((node, other) in edges) + 2 * ((other, node) in edges)
            assert simple.passage[slot] == (ways if directed else 3)
    for (a, b), link in zip(edges, simple.pair_of_row):
        assert link == -1 if a == b else simple.pairs[link].tolist() == sorted([a, b])
    for number, component in enumerate(sorted(nx.connected_components(graph), key=min)):
        assert set(np.flatnonzero(net.components == number)) == component


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"edges": [(0, 1, 2)]}, "two node numbers"),
        ({"edges": [(0, 1), (2,)]}, "rows of one length"),
        ({"edges": [("a", "b")]}, "array of numbers"),
        ({"edges": [(0, -1)]}, "from 0"),
        ({"edges": [(0, 2**40)]}, "renumber"),
        ({"edges": [(0, 0.5)]}, "not whole"),
        ({"edges": [(0, 2)], "coords": [(0, 0), (1, 1)]}, "only 2 nodes"),
        ({"edges": [(0, 1)], "coords": [(0, 0), (1, np.nan)]}, "finite"),
        ({"edges": [(0, 1)], "costs": [1, 2]}, "one number for each edge"),
        ({"edges": [(0, 1), (1, 2)], "costs": [1, -2]}, "Edge 1"),
        ({"edges": [(0, 1)], "costs": [np.nan]}, "Edge 0"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_edges(**arguments)


def test_the_network_does_not_follow_the_callers_arrays():
    edges = np.array([[0, 1]], np.int32)
    net = Network.from_edges(edges, coords=[(0, 0), (3, 4), (9, 9)])
    edges[0, 1] = 2
    assert (net.node_count, net.edges.tolist(), net.lengths.tolist()) == (3, [[0, 1]], [5])


def test_a_large_network_has_no_matrix():
    with pytest.raises(LimitError, match="forward star"):
        Network.from_edges([(0, 10_000)]).adjacency_matrix()


def test_iterators_and_columns_of_objects_are_taken():
    net = Network.from_edges(np.array([[0, 1]], object), zip([0, 3], [0, 4]), costs={0: 7}.values())
    assert (net.coords.tolist(), net.costs.tolist()) == ([[0, 0], [3, 4]], [7])


@pytest.mark.parametrize("edges, count", [(None, None), ([(0, 1)], 2.5), ([(0, 1)], 10**12)])
def test_no_edges_at_all_and_impossible_counts_are_refused(edges, count):
    with pytest.raises(InputError):
        Network.from_edges(edges, node_count=count)
