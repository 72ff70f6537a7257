import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
import pytest
from generators_oracle import (
    arcs_by_definition,
    arcs_of,
    flat_distances,
    geodesic_distances,
    levels_by_definition,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from scipy.stats import kstest

from netpatterns.core import Cancelled, InputError, LimitError, Runner, compiled, mocnik
from netpatterns.core.generators import checks, mocnik_from_points
from netpatterns.core.network.ground import Ground

SEEDS = st.integers(0, 2**32)
RHOS = st.sampled_from([1, 1.2, 1.6, 2, 3.5, 50])
SIZES = st.integers(2, 300 if compiled.COMPILED else 50)
heavy = pytest.mark.skipif(not compiled.COMPILED, reason="too slow without numba")


@given(SIZES, RHOS, st.integers(1, 5), SEEDS)
def test_arcs_in_the_ball_are_those_of_the_definition(count, rho, dim, seed):
    net = mocnik(count, rho, dim, seed)
    assert net.directed and net.coords.shape == (count, dim)
    assert arcs_of(net) == arcs_by_definition(flat_distances(net.coords), rho)


@given(st.sets(SIZES, min_size=2, max_size=4), st.integers(1, 5), st.booleans(), SEEDS)
def test_a_hierarchy_has_each_arc_once_with_the_weight_of_its_top_level(sizes, dim, directed, seed):
    counts = sorted(sizes, reverse=True)
    rhos, weights = [2, 1.3, 2.5, 1][: len(counts)], [1, 0.5, 0.2, 7][: len(counts)]
    net = mocnik(counts, rhos, dim, seed, weights=weights, directed=directed)
    distances = flat_distances(net.coords)
    levels = levels_by_definition(distances, counts, rhos, directed)
    assert arcs_of(net) == set(levels) and net.directed == directed
    costs = [distances[a, b] * weights[levels[a, b]] for a, b in net.edges.tolist()]
    np.testing.assert_allclose(net.costs, costs)


@given(SIZES, RHOS, st.integers(1, 5), SEEDS)
def test_tight_clusters_with_far_outliers(count, rho, dim, seed):
    random = np.random.default_rng(seed)
    spreads = random.choice([1e-6, 1e-3, 1e7], (count, 1), p=[0.6, 0.37, 0.03])
    points = random.normal(size=(3, dim))[random.integers(3, size=count)]
    points += spreads * random.normal(size=(count, dim))
    distances = flat_distances(points)
    arcs = arcs_of(mocnik_from_points(points, rho))
    # From a far outlier, the points of a cluster are a tie but for the last digits.
    assert arcs_by_definition(distances, rho) <= arcs
    assert arcs <= arcs_by_definition(distances, rho * (1 + 1e-7))
    near = np.flatnonzero(spreads < 1)
    if rho > 1:
        exact = arcs_by_definition(distances, rho)
        assert all(a not in near for a, _ in arcs - exact)


@pytest.mark.parametrize("squared_rho", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("dim, side", [(1, 40), (2, 9), (3, 5), (4, 3), (5, 2)])
def test_ties_on_a_lattice_are_arcs_wherever_it_lies(dim, side, squared_rho):
    whole = np.array(list(product(range(side), repeat=dim)))
    whole = whole[np.random.default_rng(dim).random(len(whole)) < 0.8]
    expected = arcs_by_definition(((whole[:, None] - whole) ** 2).sum(axis=2), squared_rho)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(dim, dim)))[0]
    for points in (whole, whole * 0.1, whole * 0.1 + 5_432_109.87, whole @ turn * 30 + 4e5):
        assert arcs_of(mocnik_from_points(points, squared_rho**0.5)) == expected


def test_a_near_tie_is_no_arc():
    assert (0, 2) in arcs_of(mocnik_from_points([0, 1, -2], 2))
    assert (0, 2) not in arcs_of(mocnik_from_points([0, 1, -2 - 1e-13], 2))


@given(SIZES, RHOS, st.sampled_from([(1, 0), (0, 1), (3, 4), (1, 2, 2)]), SEEDS)
def test_points_on_one_line(count, rho, direction, seed):
    along = np.random.default_rng(seed).choice(1000, count, replace=False)
    expected = arcs_by_definition(flat_distances(along), rho)
    assert arcs_of(mocnik_from_points(np.outer(along, direction), rho)) == expected


@pytest.mark.parametrize("scale", [1e-250, 1e250])
def test_the_scale_plays_no_part(scale):
    net = mocnik(100, seed=1)
    assert arcs_of(mocnik_from_points(net.coords * scale)) == arcs_of(net)


@pytest.mark.parametrize("heights", [False, True])
@pytest.mark.parametrize("rho", [1, 1.6, 4])
@pytest.mark.parametrize(
    "count, west, east, south, north",
    [
        (120, 178, 182, -20, -15),
        (120, -180, 180, 88, 90),
        (120, 10, 10.001, 60, 60.001),
        (120, -180, 180, -90, 90),
        (5, -180, 180, -90, 90),
    ],
)
def test_degrees_are_measured_on_the_ellipsoid(count, west, east, south, north, rho, heights):
    points = np.random.default_rng(count).uniform((west, south, 0), (east, north, 50), (count, 3))
    points[:, 0] = (points[:, 0] + 180) % 360 - 180
    points = points[:, : 2 + heights]
    net = mocnik_from_points(points, rho, ground=Ground.degrees())
    assert arcs_of(net) == arcs_by_definition(geodesic_distances(points), rho)


def test_the_nearest_by_chord_need_not_be_the_nearest_on_the_ground():
    # The meridian bends more than the equator, so its chord is the shorter of the two.
    points = [(0, 0), (0, 60), (59.76, 0)]
    distances = geodesic_distances(points)
    assert distances[0, 2] < distances[0, 1] < 1.001 * distances[0, 2]
    arcs = arcs_of(mocnik_from_points(points, 1, ground=Ground.degrees()))
    assert arcs == arcs_by_definition(distances, 1)


def test_ties_along_a_parallel_are_arcs():
    points = [((179.95 + 0.01 * step + 180) % 360 - 180, 47.3) for step in range(11)]
    arcs = arcs_of(mocnik_from_points(points, 1, ground=Ground.degrees()))
    assert arcs == {(a, b) for a in range(11) for b in range(11) if abs(a - b) == 1}


def test_of_points_at_one_place_only_the_first_gets_arcs():
    net = mocnik_from_points([(0, 0), (1, 0), (0, 0), (3, 0), (1, 0)], 2)
    assert net.node_count == 5 and arcs_of(net) == {(0, 1), (1, 0), (1, 3), (3, 1), (3, 0)}


def test_an_outlier_may_reach_every_node():
    points = np.vstack([np.random.default_rng(0).random((3000, 2)), [(100, 100)]])
    edges = mocnik_from_points(points).edges
    assert sorted(edges[edges[:, 0] == 3000, 1]) == list(range(3000))


@heavy
@pytest.mark.parametrize("dim", [2, 3])
def test_many_chunks_agree_with_scipy_on_any_number_of_threads(dim):
    net = mocnik(70_000, 1.6, dim, 5, runner=Runner(threads=1))
    again = mocnik(70_000, 1.6, dim, 5, runner=Runner(threads=3))
    assert np.array_equal(net.edges, again.edges) and np.array_equal(net.coords, again.coords)
    tree = cKDTree(net.coords)
    reach = 1.6 * tree.query(net.coords, 2)[0][:, 1]
    degrees = tree.query_ball_point(net.coords, reach, return_length=True) - 1
    for found in (net, mocnik_from_points(net.coords, runner=Runner(threads=3))):
        assert np.array_equal(np.bincount(found.edges[:, 0]), degrees)
        assert (found.lengths <= reach[found.edges[:, 0]]).all() and found.lengths.min() > 0
        assert len(np.unique(found.edges.view(np.int64))) == len(found.edges)
    assert degrees.mean() == pytest.approx(1.6**dim, rel=0.025)


def test_the_search_runs_in_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        net = mocnik(200, seed=2, runner=Runner(executor=pool))
    assert np.array_equal(net.edges, mocnik(200, seed=2).edges)


@pytest.mark.parametrize("dim", [1, 2, 3, 4, 7])
def test_the_nodes_are_uniform_in_the_ball(dim):
    points = mocnik(600, 1, dim, 3).coords
    assert kstest(np.linalg.norm(points, axis=1) ** dim, "uniform").pvalue > 0.001
    assert np.abs(points.mean(axis=0)).max() < 0.1


def test_other_seeds_and_no_seed_give_other_networks():
    assert len({mocnik(5, seed=seed).coords.tobytes() for seed in (0, 1, None, None)}) == 4


@pytest.mark.parametrize(
    "arguments, words",
    [
        ((10, 0.99), "Rho must be at least 1"),
        ((10, float("nan")), "Rho must be a finite number"),
        ((1,), "at least 2"),
        ((2.5,), "whole number"),
        (([],), "empty"),
        (([10, 10],), "fewer nodes than the one below"),
        (([10, 1],), "at least 2"),
        (([10, 5], [1, 2, 3]), "one for each level"),
        ((10, 1.6, 0), "dimension"),
        ((10, 1.6, 2, -1), "seed"),
    ],
)
def test_wrong_requests_get_a_plain_error(arguments, words):
    with pytest.raises(InputError, match=words):
        mocnik(*arguments)


@pytest.mark.parametrize("points", [[], [(1, 1)], [(1, 1), (1, 1)], [(0, 0), (1, np.nan)]])
def test_points_that_make_no_network_get_a_plain_error(points):
    with pytest.raises(InputError):
        mocnik_from_points(points)


@pytest.mark.parametrize("arguments", [(10**12,), (10**7, 3), (10**5, 2, 5000), (10**7, 1, 100)])
def test_too_large_a_request_is_refused_before_memory_is_taken(arguments):
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="limit"):
            mocnik(*arguments)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_points_that_make_far_more_arcs_than_expected_meet_the_limit(monkeypatch):
    monkeypatch.setattr(checks, "MAX_EDGES", 2000)
    outliers = np.outer(10.0 ** np.arange(2, 22), (1, 1))
    with pytest.raises(LimitError, match="far from all others"):
        mocnik_from_points(np.vstack([mocnik(300, seed=1).coords, outliers]))


def test_progress_rises_to_one_and_cancel_stops():
    seen = []
    mocnik([500, 50], seed=1, runner=Runner(progress=seen.append))
    assert np.diff(seen).min() > -1e-9 and seen[-1] == pytest.approx(1)
    seen.clear()
    with pytest.raises(Cancelled):
        mocnik(500, runner=Runner(progress=seen.append, cancelled=lambda: len(seen) > 2))
