import numpy as np
import pytest
import shapely
from pyproj import Geod
from routing_towns import cut_at, line_network

from netpatterns.core.network import joining
from netpatterns.core.network.ground import Ground
from netpatterns.core.network.joining import join_points


@pytest.mark.parametrize("at_once", [100, joining.PAIRS_AT_ONCE])
def test_points_join_the_nearest_place_within_reach(monkeypatch, at_once):
    monkeypatch.setattr(joining, "PAIRS_AT_ONCE", at_once)
    random = np.random.default_rng(0)
    lines = random.uniform(0, 1000, (30, 1, 2)) + random.normal(0, 40, (30, 4, 2))
    points = random.uniform(-500, 1500, (60, 2))
    points[[3, 7]] = np.nan, np.inf
    net, all_lines = line_network(lines), shapely.multilinestrings(lines)
    with np.errstate(invalid="ignore"):
        metres = shapely.distance(shapely.points(points), all_lines)
    metres[[3, 7]] = np.nan
    for reach in (np.inf, 200):
        places = join_points(net, points, reach)
        assert places.point.tolist() == np.flatnonzero(metres <= reach).tolist()
        np.testing.assert_allclose(places.distance, metres[places.point])
        spots = shapely.points(places.interpolated(net.shapes.xy))
        assert shapely.distance(spots, all_lines).max() < 1e-9


def test_nearest_is_in_metres_and_not_in_degrees():
    """At 70 degrees north, 0.002 degrees east are nearer than 0.001 degrees north."""
    lines = [[(9.99, 70.001), (10.001, 70.001)], [(10.002, 69.99), (10.002, 70.0005)]]
    lines += [[(10, y) for y in np.linspace(0, 1, 30)]]
    net = line_network(lines, Ground.degrees())
    places = join_points(net, np.array([[10.0, 70.0]]))
    np.testing.assert_allclose(places.interpolated(net.shapes.xy), [[10.002, 70]])
    assert places.distance[0] == pytest.approx(Geod(ellps="WGS84").inv(10, 70, 10.002, 70)[2])


def test_a_point_that_misses_a_junction_by_rounding_is_on_it():
    net = line_network([[(0, 0), (100, 0), (200, 0)], [(100, 0), (100, 100)]])
    nodes = cut_at(net, [(100, 0), (100 + 1e-8, 0), (100, 1e-8), (100.01, 0)]).place_nodes
    assert nodes[0] == nodes[1] == nodes[2] != nodes[3]


def test_no_points_join_nothing():
    net = line_network([[(0, 0), (1, 0)]])
    assert len(join_points(net, np.empty((0, 2))).point) == 0
    assert len(join_points(net, np.array([[9.0, 9.0]]), 1).point) == 0
