from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from generators_oracle import arcs_of
from scipy.stats import chisquare

from netpatterns.core import InputError, LimitError
from netpatterns.core.generators import gilbert, random_graphs, random_network


def test_gilbert_makes_every_graph_with_its_probability():
    points = np.eye(3)
    graphs = Counter(frozenset(arcs_of(gilbert(points, 0.3, seed))) for seed in range(2000))
    expected = [2000 * 0.3 ** len(graph) * 0.7 ** (3 - len(graph)) for graph in graphs]
    assert len(graphs) == 8 and chisquare(list(graphs.values()), expected).pvalue > 0.001


@pytest.mark.parametrize("probability, pairs", [(0, 0), (5e-324, 0), (1e-30, 0), (1, 45)])
def test_gilbert_at_the_extremes(probability, pairs):
    assert arcs_of(gilbert(10, probability, 1)) == set(list(combinations(range(10), 2))[:pairs])


def test_gilbert_goes_on_where_a_batch_ended(monkeypatch):
    whole = gilbert(200, 0.1, 4)
    monkeypatch.setattr(random_graphs, "BATCH", 7)
    assert np.array_equal(gilbert(200, 0.1, 4).edges, whole.edges)


def test_gilbert_does_not_visit_every_pair():
    net = gilbert(np.arange(1_000_000), 2e-8, 1)
    assert len(net.edges) == pytest.approx(10_000, abs=400)
    assert net.edges.mean() == pytest.approx(500_000, rel=0.02)


def test_pairs_are_numbered_exactly_up_to_the_largest_network():
    second = np.array([2, 1000, 47_453_133, 50_000_000], np.int64)
    first = second * (second - 1) // 2
    assert random_graphs.pair_of(first).tolist() == [[0, node] for node in second]
    assert random_graphs.pair_of(first - 1).tolist() == [[node - 2, node - 1] for node in second]


def test_the_thesis_model_has_from_n_to_2n_distinct_edges_on_whole_coordinates():
    nets = [random_network(8, seed) for seed in range(200)]
    assert {len(arcs_of(net)) for net in nets} == set(range(8, 17))
    pairs = Counter(pair for net in nets for pair in arcs_of(net))
    assert set(pairs) == set(combinations(range(8), 2))
    assert chisquare(list(pairs.values())).pvalue > 0.001
    coords = np.vstack([net.coords for net in nets])
    assert np.array_equal(coords, coords.round()) and 99_000 < np.abs(coords).max() <= 100_000


@pytest.mark.parametrize("count, edges", [(2, 1), (3, 3)])
def test_few_nodes_get_all_their_pairs(count, edges):
    assert len(arcs_of(random_network(count, 1))) == edges


def test_a_seed_repeats_a_network_on_new_points_and_on_given_ones():
    net = random_network(50, 9)
    assert np.array_equal(random_network(net.coords, 9).edges, net.edges)
    assert not np.array_equal(random_network(50, 10).coords, net.coords)


def test_wrong_and_huge_requests_are_refused():
    for call in (lambda: gilbert(10, 1.1), lambda: gilbert(1, 0.5), lambda: random_network(1)):
        with pytest.raises(InputError):
            call()
    for call in (lambda: gilbert(10**6, 0.5), lambda: random_network(4 * 10**7)):
        with pytest.raises(LimitError):
            call()
