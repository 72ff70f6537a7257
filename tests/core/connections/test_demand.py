from dataclasses import replace

import numpy as np
import pytest
import shapely
from connections_oracle import network_of, shapes

from netpatterns.core import InputError, Runner, from_lines
from netpatterns.core.network.demand import demand_on, node_weights
from netpatterns.core.network.traits import Traits

#: Two banks, 100 m apart.
BANKS = [[(0, 0), (400, 0)], [(0, 100), (400, 100)]]


def by_place(net, weights):
    return dict(zip(map(tuple, net.network.coords.tolist()), weights.tolist()))


def test_points_and_polygons_give_their_amounts_to_nodes():
    net, warnings = network_of(BANKS), []
    demand = {
        "POINT(190 10)": 1,
        "MULTIPOINT(390 90, 390 10)": 20,
        "POLYGON((-5 -5, 5 -5, 5 105, -5 105, -5 -5))": 600,
        "POLYGON((300 70, 310 70, 310 80, 300 70))": 4000,
        "POINT(5000 0)": 50000,
        None: 1,
    }
    given = shapely.from_wkt(list(demand)), list(demand.values())
    weights = node_weights(net, *given, 0, 100, Runner(warn=warnings.append))
    assert by_place(net, weights) == {(0, 0): 301, (0, 100): 300, (400, 0): 10, (400, 100): 4010}
    assert "left out: 2, with a weight of 50,001" in warnings[0]


def test_lines_are_trips_from_their_first_vertex_to_their_last():
    net, warnings = network_of(BANKS), []
    lines = [[(395, 95), (200, 50), (5, 5)], [(0, 0), (10, 0)], [(0, 0), (9000, 0)]]
    trips = demand_on(net, shapes(lines), [7, 2, 3], 0, 100, Runner(warn=warnings.append))
    assert net.network.coords[trips.ends].tolist() == [[[400, 100], [0, 0]]]
    assert trips.flows.tolist() == [7] and "left out: 1, with a flow of 3" in warnings[0]


def test_length_counts_each_metre_of_street_once():
    # One edge: a street, drawn twice for 40 m, goes on as a path. Then two more streets.
    lines = [[(0, 0), (60, 0), (100, 0)], [(60, 0), (100, 0)], [(100, 0), (300, 0)]]
    lines += [[(300, 0), (300, 10)], [(300, 0), (300, -30)]]
    net = from_lines(shapes(lines), nodes="junctions")
    traits = Traits.plain(5)._replace(street=np.array([1, 1, 0, 1, 1], bool))
    weights = node_weights(replace(net, known_traits=traits), None, None, "length", 0, Runner())
    assert by_place(net, weights) == {(0, 0): 50, (300, 0): 70, (300, 10): 5, (300, -30): 15}


def test_areas_are_on_the_ground_without_holes_and_repaired():
    net = network_of(BANKS)
    buildings = [
        "POLYGON((0 -30, 20 -30, 20 -10, 0 -10, 0 -30), (5 -25, 10 -25, 10 -20, 5 -20, 5 -25))",
        "POLYGON((380 110, 400 130, 400 110, 380 130, 380 110))",
        None,
    ]
    weights = node_weights(net, shapely.from_wkt(buildings), None, "area", 100, Runner())
    assert by_place(net, weights) == {(0, 0): 375, (0, 100): 0, (400, 0): 0, (400, 100): 200}
    degrees = from_lines(shapes([[(0, 60), (0.01, 60)]]), 4326)
    boxes = [shapely.box(x, 60.0001, x + 0.001, 60.0011) for x in (0, 0.009)]
    areas = node_weights(degrees, boxes, None, "area", 100, Runner())
    assert areas == pytest.approx(55.8 * 111.41, rel=1e-3)


@pytest.mark.parametrize(
    ("demand", "field", "weights", "message"),
    [
        (None, "people", 0, "DEMAND_FIELD needs a layer"),
        (None, None, "area", "set DEMAND"),
        ([(0, 0), (400, 0)], None, "area", "polygons only"),
        ([(0, 0), (400, 0)], None, "length", "two sources"),
        ([(0, 0), (400, 0)], [1, np.inf], 0, "Feature 1 of DEMAND has an infinite"),
        (shapes(BANKS), None, 0, "holds lines"),
    ],
)
def test_bad_demand_is_named(demand, field, weights, message):
    with pytest.raises(InputError, match=message):
        node_weights(network_of(BANKS), demand, field, weights, 100, Runner())
