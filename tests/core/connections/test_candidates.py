from itertools import combinations

import numpy as np
import pytest
import shapely
from connections_oracle import (
    Model,
    lattice,
    network_of,
    ranked,
    route_offers,
    shapes,
    straight_offers,
    town,
)

from netpatterns.core import InputError, LimitError, Runner, best_connections
from netpatterns.core.connections import straight
from netpatterns.core.connections.barriers import Barriers
from netpatterns.core.connections.goal import Goal
from netpatterns.core.connections.proposals import Proposals
from netpatterns.core.connections.routes import Routes
from netpatterns.core.connections.site import Site
from netpatterns.core.connections.straight import StraightLinks
from netpatterns.core.connections.streets import Streets
from netpatterns.core.layer import Layer
from netpatterns.core.network.ground import Ground

#: Two banks, 100 m apart.
BANKS = [[(0, 0), (400, 0)], [(0, 100), (400, 100)]]


def offered(candidates):
    return set(map(tuple, candidates.ends[candidates.open].tolist()))


def barriers_of(*wkts):
    return Site(barriers=Barriers(shapely.from_wkt(list(wkts))))


def routes_of(net, lines, max_length=300, tolerance=0, site=None):
    streets = Streets.of(net, Layer.of(lines, "ROUTES"), tolerance, Runner())
    return Routes(net, streets, max_length, site)


@pytest.mark.parametrize("may_cross", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_straight_links_agree_with_shapely(seed, may_cross, monkeypatch):
    monkeypatch.setattr(straight, "PAIRS_PER_CHUNK", 50)
    # Whole numbers in a small box: many lines touch, overlap or pass through a node.
    random = np.random.default_rng(seed)
    net = network_of([random.integers(0, 12, (random.integers(2, 4), 2)) for _ in range(12)])
    expected = straight_offers(net.network.coords, net.shapes.to_shapely(), 5, may_cross)
    assert offered(StraightLinks(net, 5, may_cross)) == set(expected) != set()


def test_long_links_on_the_globe_are_all_found():
    corners = np.random.default_rng(0).uniform((-80, -75), (80, 75), (25, 2))
    net = network_of([[corner, corner + 0.5] for corner in corners], Ground.degrees())
    xy, geod = net.network.coords, net.ground.geod
    pairs = {(a, b) for a, b in combinations(range(50), 2) if geod.inv(*xy[a], *xy[b])[2] <= 4e6}
    assert offered(StraightLinks(net, 4e6, True)) == pairs - set(
        map(tuple, np.sort(net.network.edges))
    )


def test_too_many_candidates_are_refused(monkeypatch):
    monkeypatch.setattr(straight, "MAX_CANDIDATES", 5)
    with pytest.raises(LimitError, match="MAX_LENGTH"):
        StraightLinks(network_of(town(0)))


@pytest.mark.parametrize(
    ("barriers", "left"),
    [
        (["LINESTRING(-10 0, 410 0)"], 2),
        (["POLYGON((-10 100, 10 100, 10 200, -10 100))"], 2),
        (["LINESTRING(-10 50, 0 50)", "LINESTRING(0 50, 10 50)"], 1),
        (["POLYGON((-10 -10, 10 -10, 10 110, -10 110, -10 -10))"], 1),
        (["POLYGON((-10 40, 30 60, 30 40, -10 60, -10 40))", "POLYGON EMPTY", None], 1),
        (
            ["POLYGON((-50 -50, 450 -50, 450 150, -50 150, -50 -50), (-9 -9, 9 -9, 0 120, -9 -9))"],
            1,
        ),
    ],
)
def test_a_link_may_only_end_on_a_barrier(barriers, left):
    found = best_connections(network_of(BANKS), max_length=100, barriers=shapely.from_wkt(barriers))
    assert found.candidate_count == left


def model_of(lines, weighted, goal, more=()):
    """A model with a node at every vertex, and the number of each vertex."""
    number = {}
    for line in [*lines, *more]:
        for vertex in line:
            number.setdefault(tuple(vertex), len(number))
    edges = [(number[a], number[b], np.hypot(*np.subtract(a, b)), 3) for a, b in lines]
    weights = np.zeros(len(number))
    weights[[number[tuple(vertex)] for vertex in weighted]] = 1
    return Model(len(number), edges, goal, weights), number


@pytest.mark.parametrize("objective", [0, 1])
@pytest.mark.parametrize("seed", range(3))
def test_proposals_join_lines_between_their_nodes(seed, objective):
    random, streets = np.random.default_rng(seed), town(seed)[:-2]
    thirds = [[tuple(np.add(a, np.subtract(b, a) * k / 3)) for k in (1, 2)] for a, b in streets[:5]]
    places = [place for pair in thirds for place in pair] + [line[0] for line in streets[5:9]]
    drawn = [[places[a], (-50, -70), places[b]] for a, b in random.permutation(14).reshape(-1, 2)]
    paths = [[a, *between, b] for (a, b), between in zip(streets, thirds)]
    cut = [list(pair) for path in paths for pair in zip(path, path[1:])] + streets[5:]
    net, goal = network_of(streets), Goal(objective, radius=1500, count=99)
    model, number = model_of(cut, net.network.coords, goal)
    offers = {
        row: (number[line[0]], number[line[-1]], shapely.LineString(line).length)
        for row, line in enumerate(drawn)
    }
    for link in ranked(Proposals(net, shapes(drawn)), goal).links:
        found = model.savings(offers, needs_detour=False)
        assert link[1:4] == pytest.approx(found[link.row], abs=1e-5)
        assert link.saving == pytest.approx(max(row[0] for row in found.values()), abs=1e-5)
        model.edges.append((*offers.pop(link.row), 3))
    assert not offers


def test_proposals_are_drawn_on_to_the_network_or_left_out_with_a_reason():
    drawn = [
        "MULTILINESTRING((50 0, 50 10), (60 20, 60 100))",
        "MULTILINESTRING((200 50, 200 90), (200 5, 200 50))",
        None,
        "LINESTRING(300 0, 300 50)",
        "LINESTRING(350 0, 350 100)",
        "LINESTRING(100 95, 100 0)",
    ]
    wall = barriers_of("LINESTRING(340 50, 360 50)")
    proposals = Proposals(network_of(BANKS), shapely.from_wkt(drawn), 20, wall)
    assert [rows.tolist() for rows in proposals.left_out.values()] == [[0, 2], [3], [4]]
    assert proposals.sources[proposals.open].tolist() == [1, 5]
    assert proposals.lengths[proposals.open].tolist() == [100, 100]
    assert proposals.paths(np.array([2])).xy.tolist() == [[100, 100], [100, 95], [100, 0]]
    with pytest.raises(InputError, match="more than 20 m"):
        Proposals(network_of(BANKS), shapely.from_wkt(drawn[3:4]), 20)


@pytest.mark.parametrize("objective", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_routes_agree_with_searching_the_streets_again_after_each_link(seed, objective):
    everything = lattice(seed, 6, 25)
    # Some streets are missing, so that routes are long; the layer of streets holds the tracks too.
    tracks, streets = everything[: 14 + 12 * objective], everything[14 + 12 * objective : 52]
    net, goal = network_of(tracks), Goal(objective, radius=600, min_detour=1.5, count=7)
    model, number = model_of(tracks, net.network.coords, goal, streets)
    routes = routes_of(net, shapes(tracks + streets), 350)
    ranking = ranked(routes, goal)
    assert len(ranking.links) > 1
    for link in ranking.links:
        found = model.savings(route_offers(tracks, streets, number, 350))
        path = list(map(tuple, routes.paths(np.array([link.row])).xy))
        assert link[1:4] == pytest.approx(found[tuple(sorted([path[0], path[-1]]))])
        assert link.saving == pytest.approx(max(row[0] for row in found.values()))
        for a, b in zip(path, path[1:]):
            streets.remove([a, b] if [a, b] in streets else [b, a])
            tracks.append([a, b])
            model.edges.append((number[a], number[b], np.hypot(*np.subtract(a, b)), 3))


def test_a_route_can_start_from_the_middle_of_an_earlier_one():
    net = network_of([*BANKS, [(500, 50), (600, 50)]])
    streets = shapes([[(200, 0), (200, 50), (200, 100)], [(200, 50), (500, 50)]])
    links = best_connections(net, routes=streets, max_length=320).links
    assert links["length"].tolist() == [100, 300]
    assert sorted(links.geometry[1].coords) == [(200, 50), (500, 50)]


def test_routes_go_round_barriers():
    streets = shapes([[(200, 0), (200, 50), (200, 100)], [(200, 0), (320, 50), (200, 100)]])
    routes = routes_of(
        network_of(BANKS), streets, 300, 0, barriers_of("LINESTRING(190 50, 210 50)")
    )
    assert routes.lengths.tolist() == [260]


def test_routes_meet_nodes_between_their_vertices_and_lines_within_the_tolerance():
    assert routes_of(network_of(BANKS), shapes([[(0, -50), (0, 150)]])).lengths.tolist() == [100]
    short = shapes([[(200, 4), (200, 97)]])
    with pytest.raises(InputError, match="ROUTE_TOLERANCE"):
        routes_of(network_of(BANKS), short)
    links = best_connections(network_of(BANKS), routes=short, route_tolerance=5).links
    assert sorted(y for _, y in links.geometry[0].coords) == [0, 4, 97, 100]
    assert (*links["length"], *links["saving"]) == pytest.approx((100, 4 * (2000 - 500)))
