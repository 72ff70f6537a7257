import numpy as np
import pytest
from flows_oracle import by_all_paths, by_igraph, lattice, tangle

from netpatterns.core import Network, Runner
from netpatterns.core.flows.betweenness import edge_betweenness

RADII = [2, np.inf, 4]


def test_equals_igraph_with_ties_loops_parallel_and_one_way_edges():
    for network in [*map(tangle, range(200)), lattice(9, 0.5)]:
        for radius, ours in zip(RADII, edge_betweenness(network, RADII, runner=Runner(1))):
            assert ours == pytest.approx(by_igraph(network, radius))


@pytest.mark.parametrize("costs", [(0, 0, 1, 2), (0.1, 0.2, 0.3, np.inf), (0,), (1, 1e6, 1e-3)])
def test_equals_a_list_of_all_paths_with_weights_and_odd_costs(costs):
    for seed in range(60):
        network = tangle(seed, costs)
        weights = np.random.RandomState(seed).choice([0, 1, 2.5], network.node_count)
        radii = [0.3, 2, np.inf]
        for radius, ours in zip(radii, edge_betweenness(network, radii, weights, Runner(1))):
            assert ours == pytest.approx(by_all_paths(network, radius, weights)[0])


def test_more_paths_than_a_float_can_count():
    steps = np.repeat(np.arange(1500), 2)
    network = Network.from_edges(np.column_stack([steps, steps + 1]))
    weights = np.zeros(1501)
    weights[[0, -1]] = 1
    assert edge_betweenness(network, [np.inf], weights)[0] == pytest.approx(0.5)


def test_threads_do_not_change_a_digit():
    one, three = (edge_betweenness(lattice(12, 0.1), [0.7], runner=Runner(n)) for n in (1, 3))
    assert np.array_equal(one, three)
