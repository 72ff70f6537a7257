from itertools import combinations

import geopandas
import numpy as np
import pytest
import shapely
from facilities_oracle import fewest_by_highs, most_by_highs, p_median

from netpatterns.core import Cancelled, InputError, Runner, from_lines, locate_facilities
from netpatterns.core.access import facility_search

ONE = Runner(1)


def scattered(seed, points, sites):
    rng = np.random.RandomState(seed)
    costs = np.abs(rng.rand(points, 1, 2) @ (1, 1j) - rng.rand(sites, 2) @ (1, 1j))
    return costs, rng.uniform(1, 9, points)


def small(seed):
    """With ties, weights of 0, fixed sites and pairs that have no way."""
    rng = np.random.RandomState(seed)
    costs = rng.randint(0, 9, (12, 8)) if seed % 2 else rng.uniform(0, 9, (12, 8))
    costs = np.where(rng.rand(12, 8) < rng.choice([0, 0.3, 0.8]), np.inf, costs)
    costs[0, 7] = 1
    weights = np.append(1, rng.choice([0, 1, 2, 3.5], 11))
    fixed = list(range(rng.randint(3)))
    return costs, weights, fixed, rng.randint(0 if fixed else 1, 9 - len(fixed))


def nearest_of_each_choice(costs, fixed, count):
    choices = combinations(range(len(fixed), costs.shape[1]), count)
    return [costs[:, [*fixed, *choice]].min(axis=1, initial=np.inf) for choice in choices]


def test_least_cost_serves_all_that_it_can_and_is_the_best_of_all_choices():
    for seed in range(60):
        costs, weights, fixed, count = small(seed)
        found = locate_facilities(costs, weights, count=count, fixed=fixed, runner=ONE)
        choices = nearest_of_each_choice(costs, fixed, count)
        best = min(
            (weights @ np.isinf(one), weights @ np.nan_to_num(one, posinf=0)) for one in choices
        )
        assert (found.unserved, found.total, found.bound) == pytest.approx((*best, best[1]))
        assert found.chosen_count == count and not set(found.chosen) & set(fixed)
        assert np.array_equal(found.costs, costs[:, [*fixed, *found.chosen]].min(axis=1))
        served = np.flatnonzero(found.assigned >= 0)
        assert np.array_equal(costs[served, found.assigned[served]], found.costs[served])


def test_objectives_with_a_limit_are_the_best_of_all_choices():
    for seed in range(40):
        costs, weights, fixed, count = small(seed)
        settings = {"count": count, "fixed": fixed, "max_cost": 3, "runner": ONE}
        cost, most, fewest = (
            locate_facilities(costs, weights, objective=goal, **settings) for goal in range(3)
        )
        choices = nearest_of_each_choice(costs, fixed, count)
        least = min(weights @ np.minimum(one, 3) for one in choices)
        assert cost.total == cost.bound == pytest.approx(least)
        covered = max(weights @ (one <= 3) for one in choices)
        assert most.total == most.bound == most.served == covered
        coverable = weights @ (costs.min(axis=1) <= 3)
        enough = [
            size
            for size in range(9 - len(fixed))
            for one in nearest_of_each_choice(costs, fixed, size)
            if weights @ (one <= 3) == coverable
        ]
        assert fewest.total == fewest.bound == fewest.chosen_count == min(enough)
        assert fewest.served == coverable


@pytest.mark.parametrize("seed", range(4))
def test_covering_equals_an_exact_solver(seed):
    costs, weights = scattered(seed, 150, 60)
    most = locate_facilities(costs, weights, objective="coverage", max_cost=0.2, count=8)
    assert most.total == most.bound == pytest.approx(most_by_highs(costs <= 0.2, weights, 8))
    fewest = locate_facilities(costs, objective="fewest", max_cost=0.2)
    assert fewest.total == fewest.bound == fewest_by_highs(costs <= 0.2)


@pytest.mark.parametrize("seed", range(1, 8))
def test_the_fewest_equal_an_exact_solver_where_no_site_dominates(seed):
    costs = np.random.RandomState(seed).rand(50 + 3 * seed, 30 + seed)
    found = locate_facilities(costs, objective="fewest", max_cost=0.12)
    assert found.total == found.bound == found.chosen_count == fewest_by_highs(costs <= 0.12)
    assert np.array_equal(found.assigned >= 0, costs.min(axis=1) <= 0.12)


@pytest.mark.parametrize("number", [1, 3, 5, 7, 9, 13, 15, 19])
def test_beasleys_problems(number):
    costs, count, least = p_median(number)
    found = locate_facilities(costs, count=count)
    assert found.total == found.bound == costs[:, found.chosen].min(axis=1).sum() == least


def test_a_search_that_is_cut_short_keeps_a_true_bound_and_says_so(monkeypatch):
    costs, said = np.random.RandomState(1).rand(40, 16), []
    least = min(one.sum() for one in nearest_of_each_choice(costs, [], 4))
    monkeypatch.setattr(facility_search, "LEAST_WORK", 2_000_000)
    found = locate_facilities(costs, count=4, runner=Runner(info=said.append))
    assert 0.7 * least < found.bound < least <= found.total + 1e-9
    assert "the best is within" in said[0]
    fewest = locate_facilities(costs, objective="fewest", max_cost=0.3)
    assert 0 < fewest.bound <= fewest_by_highs(costs <= 0.3) <= fewest.total


def test_of_sites_that_cover_alike_the_nearer_is_chosen():
    costs = [[9, 1, 5], [9, 2, 5]]
    for objective in ("coverage", "fewest"):
        assert list(locate_facilities(costs, count=1, objective=objective, max_cost=9).chosen) == [
            1
        ]


@pytest.mark.parametrize("objective", range(3))
def test_progress_rises_and_cancel_stops(objective):
    (costs, _), seen = scattered(0, 150, 60), []
    settings = {"objective": objective, "max_cost": 0.2}
    locate_facilities(costs, runner=Runner(progress=seen.append), **settings)
    assert np.diff(seen).min() > -1e-12 and seen[-1] <= 1
    seen.clear()
    runner = Runner(progress=seen.append, cancelled=lambda: len(seen) > 9)
    with pytest.raises(Cancelled):
        locate_facilities(costs, runner=runner, **settings)


def street(**settings):
    drawn = [(0, 0), (1000, 0)], [(1000, 0), (1000, 100), (0, 100), (0, 0)], [(0, 500), (10, 500)]
    return from_lines(list(map(shapely.LineString, drawn)), **settings)


def test_every_point_keeps_its_row_and_gets_a_facility_or_a_reason():
    places = [*shapely.points([(100, -5), (300, 0), (900, 0), (5, 500), (0, 9000)]), None]
    demand = geopandas.GeoDataFrame({"people": [1, 3, 2, 1, 7, 9]}, geometry=places)
    sites = {"name": ["far", "west", "middle"], "geometry": [(0, -5000), (0, 0), (310, -20)]}
    found = locate_facilities(
        street(),
        demand,
        sites,
        count=1,
        fixed=[(1000, 0), (0, 9000)],
        demand_field="people",
        candidate_id_field="name",
    )
    assert list(found.chosen) == [2] and found.total == pytest.approx(210 + 3 * 10 + 2 * 100)
    assert (found.served, found.unserved, found.mean_cost) == pytest.approx((6, 17, 440 / 6))
    far = "too far from the network"
    assert list(found.demand["reason"]) == [None] * 3 + ["unreachable", far, "no geometry"]
    assert found.demand["site_id"].tolist() == ["middle", "middle", "0", None, None, None]
    assert found.demand["facility"].tolist() == [1, 1, 2, None, None, None]
    assert list(found.candidates["reason"]) == [far, None, None]
    assert list(found.candidates["chosen"]) == [0, 0, 1]
    facilities = found.facilities
    assert list(facilities["demand"]) == [4, 2, 0] and list(facilities["fixed"]) == [0, 1, 1]
    assert facilities["mean_cost"] == pytest.approx([60, 100, np.nan], nan_ok=True)
    assert facilities["max_cost"] == pytest.approx([210, 100, np.nan], nan_ok=True)
    assert list(facilities["reason"]) == [None, None, far]
    assert found.lines.geometry[0].wkt == "LINESTRING (100 -5, 310 -20)" and len(found.lines) == 3


def test_the_direction_of_travel_matters_on_one_way_streets():
    net, given = street(default_direction="forward"), ([(500, 0)], [(400, 0), (700, 0)])
    to, away = (locate_facilities(net, *given, count=1, travel_direction=w) for w in ("to", "from"))
    assert (to.chosen[0], to.total, away.chosen[0], away.total) == pytest.approx((1, 200, 0, 100))


def test_no_facility_is_spent_on_a_scrap():
    demand, warnings = [(x, 0) for x in range(0, 1000, 100)] + [(5, 500)], []
    found = locate_facilities(street(), demand, count=2, runner=Runner(warn=warnings.append))
    assert 10 not in found.chosen and "small parts of the network, left out: 1" in warnings[-2]
    assert found.candidates["reason"][10] == "cut off from most of the demand"
    assert len(set(warnings)) == len(warnings)
    for settings in ({"count": 11}, {"count": 2, "max_cost": 9000}):
        assert 10 in locate_facilities(street(), demand, **settings).chosen


@pytest.mark.parametrize(
    ("given", "settings", "words"),
    [
        ([[1, 2]], {"count": 3}, "from 1 to 2"),
        ([[1, 2]], {"count": 0}, "from 1 to 2"),
        ([[1, 2]], {"count": 1.5}, "whole number"),
        ([[1, 2]], {"count": 2, "fixed": [0]}, "from 0 to 1"),
        ([[1, 2]], {"fixed": [2]}, "list columns"),
        ([[1, 2]], {"objective": "coverage"}, "set MAX_COST"),
        ([[1, 2]], {"count": 1, "max_cost": 0.5}, "unit of MAX_COST"),
        ([[1, 2]], {"demand": [0]}, "0 or NULL everywhere"),
        ([[1, 2]], {"demand": [-1]}, "negative demand"),
        ([[1, 2]], {"demand": [1, 2]}, "one value for each"),
        ([[1, np.nan]], {}, r"costs\[0, 1\] is nan"),
        ([[1, -2]], {}, "0 or more"),
        ([1, 2], {}, "a matrix"),
    ],
)
def test_bad_input_names_its_cure(given, settings, words):
    with pytest.raises(InputError, match=words):
        locate_facilities(given, **settings)
