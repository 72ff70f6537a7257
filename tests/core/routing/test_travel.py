"""Costs and directions as real data writes them."""

import numpy as np
import pytest
from routing_towns import Log, lines_with

from netpatterns.core import InputError, Runner, allocate, cost_matrix, shortest_paths

ROAD = [(0, 0), (100, 0)]
WAY_ROUND = [(0, 0), (0, 100), (100, 100), (100, 0)]


def there_and_back(net, start=(0, 0), end=(100, 0), **keywords):
    return cost_matrix(net, [start, end], **keywords).costs["cost"][1:3].tolist()


def test_a_kilometre_at_60_takes_a_minute():
    net, ends = lines_with([[(0, 0), (1000, 0)]], speed=[30]), ((0, 0), (1000, 0))
    for given, minutes in (({"default_speed": 60}, 1), ({"speed_field": "speed"}, 2), ({}, 1.2)):
        hours = there_and_back(net, *ends, strategy="fastest", **given)
        assert hours == pytest.approx([minutes / 60] * 2)


def test_speeds_as_people_type_them():
    texts = ["100", "30 mph", "signals", "80;100", "20 km/h", "7,5"]
    net = lines_with([[(1000 * n, 0), (1000 * n + 1000, 0)] for n in range(6)], maxspeed=texts)
    stops, log = [(1000 * n, 0) for n in range(7)], Log()
    found = shortest_paths(net, stops=stops, strategy=1, speed_field="maxspeed", runner=log.runner)
    assert 1 / found.paths["cost"] == pytest.approx([100, 48.28032, 50, 80, 20, 7.5])
    assert "given the default of 50 km/h: 1." in log.text


def test_a_mode_gives_the_speeds_unless_a_field_does():
    tags = {"highway": ["residential"] * 2, "own": [2, None]}
    net = lines_with([ROAD, [(100, 0), (200, 0)]], {"mode": "walk"}, **tags)
    ends, log = ((0, 0), (200, 0)), Log()
    assert there_and_back(net, *ends) == [200, 200]
    assert there_and_back(net, *ends, strategy=1) == pytest.approx([0.2 / 5] * 2)
    hours = there_and_back(net, *ends, strategy=1, speed_field="own", runner=log.runner)
    assert hours == pytest.approx([0.1 / 2 + 0.1 / 5] * 2)
    assert "given the speed of the mode: 1." in log.text


@pytest.mark.parametrize("nodes", ["ends", "junctions"])
@pytest.mark.parametrize("closed", [-1, None])
def test_a_pair_of_cost_fields(nodes, closed):
    net = lines_with([ROAD, WAY_ROUND], {"nodes": nodes}, there=[closed, 30], back=[10, 50])
    pair = {"cost_field": "there", "reverse_cost_field": "back"}
    assert there_and_back(net, **pair) == pytest.approx([30, 10])
    assert there_and_back(net, (50, 0), (0, 0), **pair) == pytest.approx([5, 35])
    reached = allocate(net, [(0, 0)], max_cost=5, travel_direction="to", **pair)
    assert reached.allocated_length == pytest.approx(50 + 30)


def test_with_node_ids_the_first_cost_leads_from_the_start_id():
    lines = [[(-100, 0), (0, 0)], ROAD[::-1], [(100, 0), (200, 0)]]
    ids = {"from_field": "u", "to_field": "v"}
    net = lines_with(lines, ids, u=[0, 1, 2], v=[1, 2, 3], there=[1, 7, 1], back=[1, 9, 1])
    assert there_and_back(net, (0, 0), (200, 0)) == [200, 200]
    assert there_and_back(net, cost_field="there", reverse_cost_field="back") == [7, 9]


def test_half_a_pair_is_refused_with_advice_that_keeps_the_road_closed():
    net = lines_with([ROAD], c=[-1])
    with pytest.raises(InputError, match=r"negative cost.*REVERSE_COST_FIELD"):
        there_and_back(net, cost_field="c")
    with pytest.raises(InputError, match="set COST_FIELD too"):
        there_and_back(net, reverse_cost_field="c")


def test_a_closed_value_closes_the_road():
    settings = {"direction_field": "oneway", "value_closed": "N"}
    assert there_and_back(lines_with([ROAD, WAY_ROUND], settings, oneway=["N", None])) == [300] * 2


def test_a_roundabout_is_driven_one_way():
    ring = [(0, -20), (20, 0), (0, 20), (-20, 0), (0, -20)]
    lines = [ring, [(0, -20), (0, -120)], [(-20, 0), (-120, 0)]]
    tags = {"highway": ["primary"] * 3, "junction": ["roundabout", None, None]}
    costs = there_and_back(lines_with(lines, {"mode": "drive"}, **tags), (0, -120), (-120, 0))
    assert costs == pytest.approx(200 + np.hypot(20, 20) * np.array([3, 1]))


def test_a_point_on_a_one_way_line_stays_there_if_the_line_serves_it():
    ring = [(0, -20), (20, 0), (0, 20), (-20, 0), (0, -20)]
    lines = [ring, [(0, -220), (0, -20)], [(-20, 0), (-220, 0)]]
    tags = {"highway": ["primary"] * 3, "junction": ["roundabout", None, None]}
    net, warnings = lines_with(lines, {"mode": "drive"}, oneway=[None, "yes", "yes"], **tags), []

    def cost(start, end):
        runner = Runner(warn=warnings.append)
        return shortest_paths(net, start_point=start, end_point=end, runner=runner).travel_cost

    side = np.hypot(20, 20)
    assert cost((0, -220), (-220, 0)) == pytest.approx(400 + 3 * side) and not warnings
    assert cost((-220, 0), (0, -220)) == pytest.approx(side)
    assert len(warnings) == 2 and all("MIN_COMPONENT=0" in text for text in warnings)
    assert cost((9, -90), (-220, 0)) == pytest.approx(200 + 3 * side)
