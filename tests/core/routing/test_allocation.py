import networkx as nx
import numpy as np
import pytest
import shapely
from routing_towns import Town, cut_at, line_network

from netpatterns.core import Runner
from netpatterns.core.arrays import groups_of
from netpatterns.core.routing.allocation import grow_areas
from netpatterns.core.routing.areas import centre_totals


@pytest.mark.parametrize("seed", range(90))
def test_each_place_goes_to_the_nearest_centre_that_has_room(seed):
    town = Town.of(seed, zeros=seed % 5 == 0)
    random, towards = town.random, seed % 2 == 1
    spots = town.spots(int(random.integers(1, 6)))
    capacities = np.where(
        random.random(len(spots)) < 0.7, random.uniform(0, 25, len(spots)), np.inf
    )
    limit = random.choice([np.inf, random.uniform(3, 20)])
    net = town.network()
    sections = cut_at(net, spots)
    demands = net.piece_lengths * random.integers(0, 3, net.feature_count)[net.pieces.feature]
    demands = demands if seed % 4 < 2 else None
    costs, nodes = town.piece_costs(net), sections.place_nodes
    claims, full = grow_areas(sections, costs, demands, nodes, capacities, limit, towards, Runner())

    totals = centre_totals(sections, claims, len(spots))
    assert totals.metres.sum() + totals.metres_left == pytest.approx(net.network.lengths.sum())
    whole = (net.network.lengths if demands is None else demands).sum()
    assert claims.demand.sum() == pytest.approx(whole)
    np.testing.assert_allclose(totals.demand[full], capacities[full], atol=1e-7)
    assert (totals.demand <= capacities + 1e-7).all()

    graph = town.graph().reverse() if towards else town.graph()
    labels = [nx.single_source_dijkstra_path_length(graph, spot) for spot in spots]

    def costs_at(point):
        low, high = tuple(np.floor(point + 1e-9)), tuple(np.ceil(point - 1e-9))
        offers = [
            [
                label.get(start, np.inf) + arc["weight"] * np.abs(point - start).sum()
                for label in labels
            ]
            for start, end in ((low, high), (high, low))
            for arc in graph.get_edge_data(start, end, default={}).values()
        ]
        return np.min(offers, axis=0)

    runs = np.arange(len(claims.section) + 1)
    points, offsets = sections.lines(claims.section, runs, claims.start, claims.end)
    lines = shapely.linestrings(points, indices=groups_of(offsets))
    assert shapely.union_all(lines).length == pytest.approx(net.network.lengths.sum())
    radii = np.where(full, np.nan_to_num(totals.max_cost, nan=-1), limit)
    for share in (0.0137, 0.9871):
        samples = shapely.get_coordinates(
            shapely.line_interpolate_point(lines, share, normalized=True)
        )
        for point, centre, near, far in zip(samples, *claims[3:6]):
            offers = costs_at(point)
            with_room = offers < radii - 1e-7
            if centre < 0:
                assert not with_room.any()
            else:
                assert near - 1e-7 <= offers[centre] <= far + 1e-7 <= limit + 2e-7
                assert not (with_room & (offers < offers[centre] - 1e-7)).any()


def areas(capacities, spots, costs=1.0):
    net = line_network([[(0, 0), (100, 0)]])
    sections = cut_at(net, [(x, 0) for x in spots])
    arguments = net.piece_lengths * costs, None, sections.place_nodes, np.array(capacities, float)
    claims, _ = grow_areas(sections, *arguments, np.inf, False, Runner())
    return centre_totals(sections, claims, len(spots)).metres.tolist()


def test_a_centre_reaches_through_the_area_of_a_full_one():
    assert areas([np.inf, 10], [0, 50]) == pytest.approx([90, 10])


def test_centres_on_one_place_fill_one_after_the_other():
    assert areas([20, 30, 0, np.inf], [50] * 4) == pytest.approx([20, 30, 0, 50])


def test_a_line_that_costs_nothing_is_still_shared_by_capacity():
    assert areas([20, 30], [0, 100], costs=0) == pytest.approx([20, 30])
