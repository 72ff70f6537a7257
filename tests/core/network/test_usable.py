"""A point joins a line that can be used."""

import networkx as nx
import numpy as np
import pytest
import shapely
from routing_towns import Log, Town, lines_with

from netpatterns.core import allocate, shortest_paths, trace
from netpatterns.core.network.joining import join_points

STREET = [(0, 30), (2000, 30)]
OTHER = [(0, 0), (2000, 0)]
FAR_STREET = [(0, 5000), (9000, 5000)]


def joined(net, point, reach=np.inf, **keywords):
    places = join_points(net, np.array([point], float), reach, **keywords)
    return places.interpolated(net.shapes.xy).round(6).tolist()


@pytest.mark.parametrize(
    "level, y, reach, expected",
    [(-1, 10, 99, 30), (-1, 0, 99, 30), (-1, 10, 15, 0), (1, 4.9, 99, 0), (1, 5.1, 99, 30)],
)
def test_a_line_off_the_ground(level, y, reach, expected):
    net = lines_with([STREET, OTHER, FAR_STREET], {"level_field": "layer"}, layer=[0, level, 0])
    assert joined(net, (1000, y), reach) == [[1000, expected]]


def test_a_street_under_a_bridge_is_joined_if_it_is_nearer():
    lines = [[(1000, -50), (1000, 50)], OTHER, FAR_STREET]
    net = lines_with(lines, {"level_field": "layer"}, layer=[0, 1, 0])
    assert joined(net, (1001, 3)) == [[1000, 3]]
    assert joined(net, (1003, 1)) == [[1003, 0]]


def test_a_trace_starts_on_the_pipe_that_its_point_is_on():
    lines = [STREET, [(0, 0), (1500, 0)], FAR_STREET]
    net = lines_with(lines, {"level_field": "depth"}, depth=[0, -1, 0])
    assert trace(net, [(1000, 0)], trace_direction="downstream").trace_length == 500


@pytest.mark.parametrize("nodes", ["ends", "junctions"])
@pytest.mark.parametrize("by_cost", [True, False])
def test_a_closed_line_is_never_joined(nodes, by_cost):
    lines = [[(0, 0), (1000, 0)], [(0, 0), (0, 25), (200, 25)]]
    closing = {} if by_cost else {"direction_field": "way", "value_closed": "N"}
    net = lines_with(lines, {"nodes": nodes, **closing}, c=[1000, None], way=[None, "N"])
    ends = {
        "start_point": (105, 20),
        "end_point": (1000, 0),
        "cost_field": "c" if by_cost else None,
    }
    assert shortest_paths(net, **ends).travel_cost == pytest.approx(895)
    found = shortest_paths(net, point_tolerance=10, **ends)
    assert found.paths["reason"].tolist() == ["origin: too far from the network"]
    if not by_cost:
        assert trace(net, [(105, 20)], trace_direction="connected").trace_length == 1000


@pytest.mark.parametrize("least, metres", [(None, 10), (0, 10), (100, 2000), (1e6, 2000)])
def test_a_scrap_is_warned_of_or_passed_over(least, metres):
    net, log = lines_with([OTHER, [(500, 20), (510, 20)]], {"min_component": least}), Log()
    assert allocate(net, [(505, 19)], runner=log.runner).allocated_length == metres
    assert ("Points of CENTRES that joined a scrap" in log.text) == (least is None)
    assert ("MIN_COMPONENT=1000" in log.text) == (least is None)


def test_a_river_has_no_scraps_and_needs_no_strong_component():
    reaches, log = [[(0, 0), (500, 0)], [(500, 0), (900, 0)]], Log()
    for least in (None, 100):
        net = lines_with(reaches, {"default_direction": "forward", "min_component": least})
        assert joined(net, (700, 5), runner=log.runner) == [[700, 0]]
    assert log.text == ""


@pytest.mark.parametrize("seed", range(30))
def test_points_join_the_long_strong_components_that_networkx_finds(seed):
    town = Town.of(seed)
    least = town.random.choice([1, 9, 1000])
    settings = {"nodes": int(town.nodes), "direction_field": "way", "min_component": least}
    settings.update(value_forward=1, value_backward=2, value_both=3)
    net = lines_with(town.lines, settings, way=town.passage.tolist())
    graph = nx.DiGraph([(start, end) for line, start, end in town.arcs() if net.took_part[line]])
    parts = [
        list(nx.Graph(graph.subgraph(part)).edges)
        for part in nx.strongly_connected_components(graph)
    ]
    enough = min(least, max(map(len, parts)))
    steps = [step for part in parts if len(part) >= enough for step in part] or list(graph.edges)
    points = town.random.uniform(-10, 25, (20, 2))
    expected = shapely.distance(shapely.points(points), shapely.multilinestrings(steps))
    np.testing.assert_allclose(join_points(net, points).distance, expected)
