import networkx as nx
import numpy as np
import pytest
import shapely
from routing_towns import Log, Town, lines_with

from netpatterns.core import InputError, accessibility, cost_matrix

ROAD = [[(0, 0), (2000, 0)]]
DECAYS = {
    "exponential": lambda ratio: 0.5**ratio,
    "gaussian": lambda ratio: 0.5 ** (ratio**2),
    "power": lambda ratio: np.minimum(1, 0.5 / np.maximum(ratio, 1e-9) ** 1.5),
    "linear": lambda ratio: np.maximum(0, 1 - ratio / 2),
}


@pytest.mark.parametrize("seed", range(40))
def test_measures_and_flows_equal_sums_over_a_matrix(seed):
    town, decay = Town.of(seed), list(DECAYS)[seed % 4]
    origins, ends = (town.spots(count) for count in town.random.permutation([3, 7]))
    trips, weights = (town.random.integers(0, 4, len(one)) for one in (origins, ends))
    net, limit = town.network(), [np.inf, 13.37][seed % 5 > 0]
    line_costs = town.rates * [4 * len(line) - 4 for line in town.lines]
    fall = {"decay": decay, "half_cost": 5.01, "power": 1.5, "max_cost": limit}
    found = accessibility(
        net, origins, ends, cost_field=line_costs, weight_field=weights, trips_field=trips, **fall
    )
    labels = [nx.single_source_dijkstra_path_length(town.graph(), spot) for spot in origins]
    costs = np.array([[one.get(end, np.inf) for end in ends] for one in labels])
    ours = cost_matrix(net, origins, ends, cost_field=line_costs).costs["cost"]
    np.testing.assert_allclose(ours, costs.ravel(), atol=1e-9)
    within = (costs <= limit) & np.isfinite(costs)
    pulls = within * weights * DECAYS[decay](costs / 5.01)
    table = found.origins
    np.testing.assert_allclose(table["near_cost"], costs.min(axis=1), atol=1e-9)
    for row, nearest, cost in zip(costs, table["near_id"].tolist(), table["near_cost"]):
        assert (np.inf if nearest is None else row[nearest]) == pytest.approx(cost)
    assert table["reach_cnt"].tolist() == within.sum(axis=1).tolist()
    np.testing.assert_allclose(table["reach"], within @ weights)
    np.testing.assert_allclose(table["gravity"], pulls.sum(axis=1))
    assert [reason is None for reason in table["reason"]] == pulls.any(axis=1).tolist()

    expected = trips[:, None] * pulls / np.maximum(pulls.sum(axis=1), 1e-300)[:, None]
    flows, shared = found.flows, np.zeros(costs.shape)
    np.testing.assert_allclose(np.bincount(flows["from_id"], flows["trips"]), trips)
    real = ~np.ma.getmaskarray(flows["to_id"])
    shared[flows["from_id"][real], flows["to_id"][real]] = flows["trips"][real]
    np.testing.assert_allclose(shared, expected, atol=1e-12)
    np.testing.assert_allclose(found.destinations["trips"], expected.sum(axis=0), atol=1e-12)
    edges = found.edges
    spent = edges["trips"] @ (edges["length"] * town.rates[edges["src_fid"]])
    assert spent == pytest.approx(expected[within] @ costs[within])


def test_huffs_shares_and_their_loads():
    ends = [(400, 0), (700, 0)]
    fall = {"decay": "power", "half_cost": 10, "weight_field": [1, 12], "trips_field": [100]}
    found = accessibility(lines_with(ROAD), [(500, 0)], ends, **fall)
    assert found.flows["trips"] == pytest.approx([25, 75])
    assert found.edges["trips"] == pytest.approx([25, 75])
    assert found.edges["length"] == pytest.approx([100, 200])


def test_trips_are_shared_even_where_the_decay_rounds_to_nothing():
    ends = [(1, 0), (1999, 0), (2000, 0)]
    found = accessibility(lines_with(ROAD), [(0, 0)], ends, half_cost=1, weight_field=[0, 1, 1])
    assert found.destinations["trips"] == pytest.approx([0, 2 / 3, 1 / 3])


def test_origins_without_a_result_keep_their_rows():
    net, log = lines_with([*ROAD, [(0, 500), (1500, 500)]]), Log()
    points = shapely.points([(1900, 0), (0, 500), (0, 9000)])
    origins = [shapely.box(80, 10, 120, 30), *points, None]
    found = accessibility(net, origins, [(0, 0), (0, -9000)], max_cost=400, runner=log.runner)
    reasons = [
        None,
        "not reached within the maximum cost",
        "unreachable",
        "too far from the network",
        "no geometry",
    ]
    assert found.origins["reason"].tolist() == found.flows["reason"].tolist() == reasons
    np.testing.assert_allclose(found.origins["near_cost"], [100, 1900, np.inf, np.inf, np.inf])
    np.testing.assert_allclose(found.origins["gravity"], [0.5, 0, 0, np.nan, np.nan])
    np.testing.assert_allclose(found.destinations["trips"], [1, np.nan])
    assert (found.reached_count, found.unreached_count) == (1, 4) and "left out: 4." in log.text
    nowhere = accessibility(net, origins, [(0, -9000)], max_cost=400)
    assert len(nowhere.edges) == 0 and len(nowhere.flows) == 5


@pytest.mark.parametrize(
    "keywords", [{"max_cost": -1}, {"half_cost": -1}, {"power": 0}, {"decay": "cubic"}]
)
def test_refusals_name_the_parameter(keywords):
    with pytest.raises(InputError, match=f"(?i){next(iter(keywords))}"):
        accessibility(lines_with(ROAD), [(0, 0)], [(5, 0)], **keywords)
