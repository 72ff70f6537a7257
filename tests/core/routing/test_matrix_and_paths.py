"""The Python functions between points: their kinds of input, their limits, and the use of lines."""

import numpy as np
import pytest
import shapely
from routing_towns import Town, lines_with

from netpatterns.core import (
    InputError,
    LimitError,
    all_pairs_costs,
    cost_matrix,
    shortest_costs,
    shortest_paths,
)
from netpatterns.core.routing import tables

ROAD = [[(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 50)], [(200, 0), (300, 0)]]


def test_node_numbers_give_an_array_on_either_kind_of_network():
    net = lines_with(ROAD)
    every = np.arange(net.network.node_count)
    expected = all_pairs_costs(net.network)
    assert np.array_equal(cost_matrix(net, every), expected)
    assert np.array_equal(all_pairs_costs(net), expected)
    assert np.array_equal(shortest_costs(net, 1), expected[1])
    assert cost_matrix(net, [0], [0, 1], max_cost=0).tolist() == [[0, np.inf]]
    with pytest.raises(InputError, match="points in place of node numbers"):
        cost_matrix(net, [0, 1], strategy="fastest")
    with pytest.raises(InputError, match="points too"):
        cost_matrix(net, [(0, 0)], [0, 1])


@pytest.mark.parametrize("kind", [list, np.array, shapely.points])
def test_points_give_a_table(kind):
    found = cost_matrix(lines_with(ROAD), kind([(10, 3), (100, 40)]))
    assert found.costs["cost"].tolist() == pytest.approx([0, 130, 130, 0])
    assert found.costs["from_gap"].tolist() == pytest.approx([3, 3, 0, 0])


@pytest.mark.parametrize("seed", range(20))
def test_a_sparse_matrix_has_the_rows_of_the_whole_one_that_have_a_cost(seed):
    town = Town.of(seed)
    net, points = town.network(), [*town.spots(7), (5000, 5000)]
    same = {"cost_field": town.rates, "max_cost": [0, 0.5, 2][seed % 3]}
    whole = cost_matrix(net, points, points[::-1], **same).costs
    sparse = cost_matrix(net, points, points[::-1], keep_unreached=False, **same)
    for field in ("from_id", "to_id", "cost"):
        assert sparse.costs[field].tolist() == whole[field][np.isfinite(whole["cost"])].tolist()
    assert sparse.unreached_count == np.isinf(whole["cost"]).sum()


def test_too_many_pairs_are_refused_with_the_cure():
    net, points = lines_with(ROAD), np.zeros((50_000, 2))
    with pytest.raises(LimitError, match=r"2,500,000,000 rows.*KEEP_UNREACHED=false.*MAX_COST"):
        cost_matrix(net, points, max_cost=5)
    with pytest.raises(LimitError, match="2,500,000,000 rows"):
        shortest_paths(net, points, points)


def test_a_sparse_matrix_is_judged_by_the_rows_that_it_will_have(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 2000)
    monkeypatch.setattr(tables, "MAX_HELD_ROWS", 500)
    net, points = lines_with(ROAD), [(x, 0) for x in range(300)]
    found = cost_matrix(net, points, max_cost=1.5, keep_unreached=False)
    assert sum(map(len, found.batches())) == found.path_count == 898
    with pytest.raises(LimitError, match="batches"):
        len(found.costs)
    with pytest.raises(LimitError, match="lower MAX_COST"):
        next(cost_matrix(net, points, max_cost=50, keep_unreached=False).batches())


def test_paths_say_which_lines_they_use():
    found = shortest_paths(lines_with(ROAD), [(20, 0), (60, 0)], [(100, 30), (150, 0)])
    assert found.features["paths"].tolist() == [4, 2, 0]
    used = zip(*(found.edges[field].round(9).tolist() for field in ("src_fid", "length", "paths")))
    assert list(used) == [(0, 40, 2), (0, 40, 4), (0, 50, 2), (1, 30, 2)]


@pytest.mark.parametrize("seed", range(10))
def test_the_used_lines_add_up_to_the_paths(seed):
    town = Town.of(seed)
    found = shortest_paths(town.network(), town.spots(4), town.spots(5), cost_field=town.rates)
    edges, paths = found.edges, found.paths
    assert edges["length"] @ edges["paths"] == pytest.approx(np.nansum(paths["length"]))
    lines = [line for line in paths.geometry if line is not None]
    assert shapely.union_all(edges.geometry).equals(shapely.union_all(lines)) or not lines
