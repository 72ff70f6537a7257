import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely
from flows_oracle import best_paths, by_all_paths, by_igraph, by_least_turning, lattice, tangle
from real_data import data_file, lines_file
from scipy.stats import spearmanr

from netpatterns.core import Cancelled, InputError, Network, Runner, centrality, from_lines
from netpatterns.core.flows import sums

ONE = Runner(1)


def lines(*drawn, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(map(shapely.LineString, drawn)))


def test_nodes_have_through_trips_reach_and_closeness():
    for seed in range(40):
        network = tangle(seed, (0, 1, 1, 2))
        weights = np.random.RandomState(seed).permutation(network.node_count) % 3 * 1.5
        found = centrality(network, radii="2, 0", weights=weights, runner=ONE)
        for name, radius in (("2", 2), ("0", np.inf)):
            edges, *nodes = by_all_paths(network, radius, weights)
            wanted = np.where(network.passage > 0, edges, np.nan)
            assert found.edges[f"btw_{name}"] == pytest.approx(wanted, nan_ok=True)
            for measure, values in zip(("btw", "rch", "cls"), nodes):
                assert np.nan_to_num(found.nodes[f"{measure}_{name}"]) == pytest.approx(values)


def test_a_real_town_with_one_way_streets_equals_igraph():
    streets = geopandas.read_file(lines_file("espinho"))
    net = from_lines(streets, one_way=np.arange(len(streets)) % 3 == 0)
    assert (net.network.passage == 1).any()
    found = centrality(net, radii=[500]).edges["btw_500"]
    assert found == pytest.approx(by_igraph(net.network, 500))


def test_the_way_round_is_the_least_cost_without_the_edge():
    for seed in range(40):
        network = tangle(seed)
        found = centrality(network, way_round=True, runner=ONE).edges["way_round"]
        for row, ends in enumerate(network.edges.tolist()):
            without = replace(network, ways=network.passage * (np.arange(len(found)) != row))
            costs = [
                0 if a == b else best_paths(without, a).get(b, [np.inf])[0]
                for bit, (a, b) in ((1, ends), (2, ends[::-1]))
                if network.passage[row] & bit
            ]
            assert found[row] == pytest.approx(max(costs, default=np.nan), nan_ok=True)


@pytest.mark.parametrize("seed", range(8))
def test_angular_equals_a_list_of_all_walks(seed):
    rng, grid = np.random.RandomState(seed), lattice(3)
    edges = grid.edges[np.sort(rng.choice(12, 10, replace=False))]
    turned = (grid.coords + rng.uniform(-0.3, 0.3, (9, 2)) * (seed % 2)) @ [[0.8, 0.6], [-0.6, 0.8]]
    ways = rng.choice([1, 2, 3, 3], 10).astype(np.uint8) if seed > 1 else None
    network = Network(9, edges, turned, ways=ways)
    on_edges = network.lengths if seed > 3 else np.ones(10)
    weights = "length" if seed > 3 else "count"
    found = centrality(network, radii=[2.5, 0], angular=True, weights=weights, runner=ONE)
    for name, radius in (("2_5", 2.5), ("0", 99)):
        wanted, through = by_least_turning(network, radius, on_edges)
        for measure, values in wanted.items():
            assert found.edges[f"{measure}_{name}"] == pytest.approx(values, rel=1e-4), measure
        assert found.nodes[f"btw_{name}"] == pytest.approx(through)


def test_the_bends_of_an_edge_count_as_turning():
    zigzag = [(0, 0), (20, 0), (25, 5), (30, -5), (35, 5), (40, -5), (45, 0), (100, 0)]
    bow = [(0, 0), (50, 90), (100, 0)]
    ends = [(-5, -9), (0, 0)], [(100, 0), (105, -9)]
    net = from_lines(lines(zigzag, bow, *ends))
    angular, metric = (centrality(net, radii=0, angular=one).features for one in (True, False))
    assert angular["nach_0"][0] == 0 < angular["nach_0"][1]
    assert list(metric["btw_0"][:2]) == [4, 0]


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_angular_values_rank_as_those_of_depthmapx():
    segments = geopandas.read_file(data_file("angular/barnsbury.mif"))
    # Ends that meet differ in their last digits.
    shapes = shapely.transform(np.array(segments.geometry), lambda xy: xy.round(2))
    found = centrality(from_lines(list(shapes)), radii=0, angular=True).features
    choice, depth = segments["T1024_Choice"], segments["T1024_Total_Depth"]
    assert spearmanr(found["nain_0"], segments["T1024_Integration"])[0] > 0.999
    assert found["nain_0"] == pytest.approx(178**1.2 / (depth.to_numpy() + 2), rel=0.01)
    assert spearmanr(found["nach_0"], np.log(choice + 1) / np.log(depth + 3))[0] > 0.99
    assert spearmanr(found["btw_0"], choice)[0] > 0.98


@pytest.mark.parametrize("angular", [False, True])
def test_a_sample_is_unbiased_and_its_stated_error_is_its_real_one(angular):
    network = lattice(12)
    settings = {"radii": 9, "angular": angular, "weights": np.arange(144) % 5, "runner": ONE}
    exact = centrality(network, **settings)
    runs = [centrality(network, samples=50, seed=seed, **settings) for seed in range(30)]
    for field in ("btw_9", "rch_9", "cls_9"):
        misses = np.array([run.edges[field] - exact.edges[field] for run in runs])
        assert np.abs(misses.mean(axis=0)).sum() < 2 * misses.std(axis=0).sum() / np.sqrt(30)
    missed = np.mean([(run.edges["btw_9"] - exact.edges["btw_9"]) ** 2 for run in runs])
    assert np.mean([run.edges["err_9"] ** 2 for run in runs]) == pytest.approx(missed, rel=0.2)
    assert exact.error == 0 < runs[0].error and "err_9" not in exact.edges
    again = centrality(network, samples=50, seed=0, **settings)
    assert np.array_equal(again.edges["btw_9"], runs[0].edges["btw_9"])
    assert centrality(network, samples=1000, **settings).error == 0


def test_features_get_the_mean_of_their_edges_and_closed_ones_null():
    drawn = [(0, 0), (100, 0), (400, 0)], [(100, 0), (100, 50)], [(400, 0), (400, 50)]
    net = from_lines(lines(*drawn, toll=[4, 1, None]))
    found = centrality(net, radii=0, cost_field="toll", weights=[1, 1, 1, 1, 1]).features
    assert found["btw_0"] == pytest.approx([3, 3, np.nan], nan_ok=True)
    found = centrality(net, radii=0).features
    assert list(found["btw_0"]) == [(100 * 4 + 300 * 6) / 400, 4, 4]
    assert list(found["use_rank"]) == [20, 0, 0]


def test_each_direction_has_its_own_cost():
    drawn = [(0, 0), (100, 0)], [(0, 0), (50, 50), (100, 0)]
    net = from_lines(lines(*drawn, on=[1, 2], back=[5, 3]))
    found = centrality(net, radii=[2, 0], cost_field="on", reverse_cost_field="back")
    assert list(found.features["btw_0"]) == [0.5, 0.5]
    assert list(found.features["btw_2"]) == [0.5, 0]
    assert sorted(found.nodes["cls_0"]) == pytest.approx([1 / 3, 1])


def test_fields_are_named_after_the_radii():
    found = centrality(lattice(2), radii=[0.25, 1 / 12, 800, 800.0, 100_000, 0], angular=True)
    names = [name for name in found.edges if name.startswith("nach")]
    assert names == ["nach_0_25", "nach_0_083", "nach_800", "nach_100k", "nach_0"]
    assert "btw_100000" in found.edges


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"radii": "1,000"}, "without a separator"),
        ({"radii": "800 m"}, "such as 800,2000"),
        ({"radii": []}, "such as 800,2000"),
        ({"radii": [-1]}, "such as 800,2000"),
        ({"radii": [np.nan]}, "such as 800,2000"),
        ({"radii": [1.0000001, 1.0000002]}, "round them"),
        ({"samples": 3}, "10 or more"),
        ({"samples": 10, "seed": -1}, "SEED"),
        ({"weights": [1, 2]}, "for each node"),
        ({"weights": [1, 2, -1]}, "negative weight"),
        ({"weights": [0, 0, 0]}, "nobody travels"),
        ({"angular": True}, "coords"),
        ({"strategy": "fastest"}, "shapes"),
        ({"demand": [(0, 0)]}, "shapes"),
    ],
)
def test_bad_input_names_its_cure(settings, words):
    with pytest.raises(InputError, match=words):
        centrality(Network.from_edges([(0, 1), (1, 2)]), **settings)


def test_a_radius_in_the_wrong_unit_gets_a_warning():
    warnings, net = [], from_lines(lines([(0, 0), (100, 0)]))
    runner = Runner(warn=warnings.append)
    centrality(net, runner=runner)
    assert warnings == []
    centrality(net, radii="2,500", runner=runner)
    centrality(net, strategy="fastest", runner=runner)
    assert "radius 2." in warnings[0] and "in hours" in warnings[1]


def test_a_long_run_says_so_before_it_starts(monkeypatch):
    warnings, seen = [], []
    runner = Runner(warn=warnings.append, progress=seen.append, cancelled=lambda: bool(warnings))
    centrality(lattice(35), radii=2, runner=runner)
    assert warnings == [] and seen == sorted(seen) and seen[-1] == 1
    seen.clear()
    monkeypatch.setattr(sums, "LONG_RUN", 0)
    with pytest.raises(Cancelled):
        centrality(lattice(35), radii=2, runner=runner)
    assert "SAMPLES" in warnings[0] and max(seen) == 0


@pytest.mark.parametrize("angular", [False, True])
def test_chunks_can_be_sent_to_other_processes(angular):
    class Pickling(ThreadPoolExecutor):
        def submit(self, *call):
            return super().submit(*pickle.loads(pickle.dumps(call)))

    settings = {"radii": 3, "angular": angular, "way_round": True}
    with Pickling(1) as pool:
        there = centrality(lattice(5), runner=Runner(executor=pool), **settings).edges
    here = centrality(lattice(5), **settings).edges
    assert all(np.array_equal(here[name], there[name]) for name in here)
