import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely
from real_data import lines_file
from routing_towns import Log, Town, lines_with

from netpatterns.core import InputError, cost_matrix, from_lines, service_areas
from netpatterns.core.access.bands import bands_of

ROAD = [[(0, 0), (2000, 0)]]


def covers(area, points):
    return shapely.contains_xy(area, *np.transpose(points))


@pytest.mark.parametrize("seed", range(24))
def test_areas_hold_exactly_the_places_that_networkx_reaches(seed):
    town, divide, towards = Town.of(seed, zeros=seed % 3 == 0), seed % 2 == 1, seed % 4 > 1
    spots, random = town.spots(3), town.random
    delays, limits = random.uniform(0, 3, 3), random.uniform(2, 30, 3)
    bands = [4.1, 9.3, 20.7]
    found = service_areas(
        town.network(),
        spots,
        bands,
        divide=divide,
        travel_direction=int(towards),
        cost_field=town.rates * [4 * len(line) - 4 for line in town.lines],
        delay_field=delays,
        limit_field=limits,
        off_network=0.5,
    ).areas
    graph = town.graph().reverse() if towards else town.graph()
    places = list(graph)
    labels = [nx.single_source_dijkstra_path_length(graph, spot) for spot in spots]
    costs = np.array([[one.get(place, np.inf) for place in places] for one in labels])
    costs = np.where(costs + delays[:, None] <= limits[:, None], costs + delays[:, None], np.inf)
    if divide:
        costs[costs > costs.min(axis=0)] = np.inf
    assert found["cost"].tolist() == [
        cost for limit in limits for cost in sorted({min(band, limit) for band in bands})
    ]
    for centre, cost, area in zip(found["centre_id"], found["cost"], found.geometry):
        assert area is None or area.is_valid
        assert covers(area, places).tolist() == (costs[centre] <= cost).tolist()


@pytest.mark.parametrize("seed", range(4))
def test_rings_and_divided_areas_fit_together(seed):
    town = Town.of(seed)
    arguments = town.network(), town.spots(4), [3.3, 7.7, 12.1]
    rings = service_areas(*arguments, divide=True, rings=True, off_network=2.5).areas
    nested = service_areas(*arguments, divide=True, off_network=2.5).areas
    assert rings["from_cost"].tolist() == [0, 3.3, 7.7] * 4 and not nested["from_cost"].any()
    np.testing.assert_allclose(rings["area"].reshape(4, 3).cumsum(axis=1).ravel(), nested["area"])
    together = shapely.union_all(rings.geometry)
    assert together.area == pytest.approx(rings["area"].sum())
    overlapping = service_areas(*arguments, off_network=2.5).areas
    assert together.area == pytest.approx(shapely.union_all(overlapping.geometry).area, rel=0.02)


def test_the_area_of_a_straight_road():
    found = service_areas(lines_with(ROAD), [(1000, 5)], "300, 1500").areas
    assert found["area"] == pytest.approx([600 * 100, 2000 * 100 + np.pi * 50**2], rel=0.01)
    assert found.geometry[0].bounds == pytest.approx((700, -50, 1300, 50), abs=2)
    assert found["band"].tolist() == ["300 m", "1500 m"]


def test_unreached_ground_stays_a_hole_and_the_far_bank_stays_outside():
    block = [(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)]
    net = lines_with([block, [(40, 45), (50, 45)], [(-500, -30), (500, -30)]])
    (area,) = service_areas(net, [(0, 0)], 500).areas.geometry
    assert shapely.get_num_interior_rings(area.geoms).tolist() == [1]
    assert covers(area, [(45, 20), (45, 25), (45, -13), (45, -17)]).tolist() == [1, 0, 1, 0]


def test_a_node_at_exactly_the_band_is_inside():
    net = lines_with([[(x, 0), (x + 100, 0)] for x in range(0, 500, 100)])
    (area,) = service_areas(net, [(0, 0)], 300).areas.geometry
    assert covers(area, [(300, 0), (301, 0)]).tolist() == [True, False]


@pytest.mark.parametrize("off_network", [50, 1e5])
def test_a_near_miss_of_millimetres_lies_on_the_outline(off_network):
    net = lines_with([[(0, 0), (100, 0)], [(100.003, 0.002), (200, 30)]])
    (area,) = service_areas(net, [(0, 0)], 500, off_network=off_network).areas.geometry
    assert area.is_valid and covers(area, [(100, 0), (100.003, 0.002)]).tolist() == [True, False]


def test_a_centre_without_an_area_keeps_its_rows():
    centres, log = [*shapely.points([(0, 9000), (500, 0)]), None], Log()
    found = service_areas(
        lines_with(ROAD), centres, [100, 200], delay_field=[0, 150, 0], runner=log.runner
    )
    assert found.areas["reason"].tolist() == [
        *["too far from the network"] * 2,
        *("reaches nothing in this band", None),
        *["no geometry"] * 2,
    ]
    assert found.area_count == 1 and "Rows with no area: 5." in log.text
    assert service_areas(lines_with(ROAD), centres[:1], 100, divide=True).area_count == 0


def test_people_count_as_points_and_by_the_share_of_polygons():
    bow = shapely.Polygon([(980, -10), (1020, 10), (1020, -10), (980, 10)])
    shapes = [shapely.Point(1000, 20), shapely.Point(0, 0), shapely.box(900, 0, 1100, 200), bow]
    people = {"geometry": shapes, "people": [3, 50, 400, 20]}
    arguments = lines_with(ROAD), [(1000, 0)], 300
    found = service_areas(*arguments, population=people, population_field="people")
    assert found.areas["population"][0] == pytest.approx(3 + 100 + 20, abs=1)


@pytest.mark.parametrize(
    "given, unit, expected",
    [
        ("800, 400,400", "metres", [400, 800]),
        ("400 800", "metres", [400, 800]),
        ("0,5; 1,5 km", "metres", [500, 1500]),
        ("6, 15 min, 1h", "hours", [0.1, 0.25, 1]),
        (np.array([2, 1e-5]), None, [1e-5, 2]),
    ],
)
def test_bands_as_people_type_them(given, unit, expected):
    assert bands_of(given, unit).tolist() == expected


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({}, "Give BANDS"),
        ({"bands": "0,25"}, "decimal points"),
        ({"bands": "far"}, "BANDS is 'far'"),
        ({"bands": "400,far"}, "BANDS is '400,far'"),
        ({"bands": "5 min"}, "STRATEGY=1"),
        ({"bands": 5, "off_network": 0}, "OFF_NETWORK"),
        ({"bands": 5, "delay_field": [-1]}, "negative delay"),
        ({"bands": 5, "population_field": "people"}, "set POPULATION"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(InputError, match=message):
        service_areas(lines_with(ROAD), [(0, 0)], **keywords)


def test_minutes_given_as_hours_are_warned_of():
    log = Log()
    service_areas(lines_with(ROAD), [(0, 0)], "5,10", strategy="fastest", runner=log.runner)
    assert "BANDS reaches 10 hours" in log.text


def test_a_real_city_agrees_with_the_definition():
    """Its nodes, and random places, by their distances and costs in the cost matrix."""
    net = from_lines(geopandas.read_file(lines_file("porto_centre")), min_component=1000)
    nodes, random = net.network.coords, np.random.default_rng(0)
    centres = nodes[random.choice(len(nodes), 4)]
    areas = service_areas(net, centres, 700).areas.geometry
    assert shapely.is_valid(areas).all()
    for centre, area in zip(centres, areas):
        ground = random.uniform(area.bounds[:2], area.bounds[2:], (2000, 2))
        found = cost_matrix(net, [centre], np.concatenate([nodes, ground])).costs
        reached = (found["cost"] <= 700) & (found["to_gap"] <= 50)
        assert covers(area, nodes[reached[: len(nodes)]]).all()
        assert covers(area, nodes[~reached[: len(nodes)]]).mean() < 0.001
        assert (covers(area, ground) == reached[len(nodes) :]).mean() > 0.98
