"""Python and the plugin give the same paths, costs, traces and allocations."""

import pytest
import shapely
from qgis_support import column, geometries, make_layer, run
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import allocate, cost_matrix, from_lines, shortest_paths, trace

SPOTS = [(10, 0), (300, 250), (100, 120), (650, 0), (905, 900), (5000, 5000)]
SPEEDS = [30.0, 50.0, None] * 4


def spots(crs, **columns):
    return both([*shapely.points(SPOTS), None], crs, name=list("abcdefg"), **columns)


def upper(keywords):
    return {name.upper(): value for name, value in keywords.items()}


def assert_numbers(found, written, *names):
    for name in ("NODE_COUNT", "EDGE_COUNT", *names):
        assert getattr(found, name.lower()) == pytest.approx(written[name], rel=1e-6), name


@in_every_crs
@pytest.mark.parametrize("route", [False, True])
def test_shortest_paths(crs, route):
    (layer, frame), (stops, points) = town(crs, speed=SPEEDS), spots(crs)
    names = ["stops"] if route else ["start_points", "end_points"]
    same = {"speed_field": "speed", "stop_id_field": "name", "tour": route, "order": 1}
    outputs = "OUTPUT", "OUTPUT_FEATURES", "OUTPUT_EDGES"
    given = upper(same | dict.fromkeys(names, stops))
    written = run("shortestpaths", *outputs, INPUT=layer, STRATEGY=1, **given)
    given = same | dict.fromkeys(names, points)
    found = shortest_paths(from_lines(frame), strategy="fastest", **given)
    for table, output in zip((found.paths, found.features, found.edges), outputs):
        assert_same(table, written[output])
    assert_numbers(found, written, "TRAVEL_COST", "PATH_COUNT", "UNREACHED_COUNT")
    assert found.path_count == (4 if route else 17)


@in_every_crs
@pytest.mark.parametrize("keep", [True, False])
def test_cost_matrix(crs, keep):
    (layer, frame), (stops, points) = town(crs), spots(crs)
    turns = {"a": ["street 0", "street 1"], "b": ["street 6", "street 8"]}
    same = {"max_cost": 600, "keep_unreached": keep, "origin_id_field": "name"}
    same.update(turn_from_field="a", turn_to_field="b", line_id_field="street")
    table = make_layer([None] * 2, "None", **turns)
    written = run("costmatrix", "OUTPUT", INPUT=layer, ORIGINS=stops, TURNS=table, **upper(same))
    found = cost_matrix(from_lines(frame), points, turns=turns, **same)
    assert_same(found.costs, written["OUTPUT"])
    assert_numbers(found, written, "PATH_COUNT", "UNREACHED_COUNT")
    assert len(found.costs) == (49 if keep else found.path_count) > 5


@in_every_crs
def test_trace(crs):
    (layer, frame), (starts, points) = town(crs, speed=SPEEDS), spots(crs)
    walls, wall = both([shapely.LineString([(150, -50), (150, 250)])], crs)
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_POINTS"
    given = {"INPUT": layer, "SUM_FIELD": "speed", "SUM_RULE": 1, "BARRIERS": [walls]}
    written = run("trace", *outputs, START_POINTS=starts, **given)
    net, same = from_lines(frame), {"sum_field": "speed", "sum_rule": "share"}
    found = trace(net, points, barriers=wall, **same)
    for table, output in zip((found.features, found.edges, found.points), outputs):
        assert_same(table, written[output])
    assert_numbers(found, written, "TRACE_LENGTH", "TRACE_COUNT", "TRACE_SUM")
    every = trace(net, barriers=[wall], **same)
    assert_same(every.features, run("trace", "OUTPUT", **given)["OUTPUT"])


@in_every_crs
def test_allocate(crs):
    layer, frame = town(crs, pupils=SPEEDS)
    centres, points = spots(crs, room=[40.0, None, 25.0, None, None, None, None])
    same = {"capacity_field": "room", "demand_field": "pupils", "max_cost": 400}
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_CENTRES"
    written = run("allocate", *outputs, INPUT=layer, CENTRES=centres, **upper(same))
    found = allocate(from_lines(frame), points, **same)
    for table, output in zip((found.features, found.edges, found.centres), outputs):
        assert_same(table, written[output])
    assert_numbers(found, written, "ALLOCATED_LENGTH", "UNALLOCATED_LENGTH")
    assert found.centres["full"].sum() == 2


@pytest.mark.parametrize("end", [-179.995, 180.005])
@pytest.mark.parametrize("ends", [(179.99, 180.01), (179.99, -179.99), (-180.01, -179.99)])
def test_every_kind_of_point_finds_lines_across_the_antimeridian(ends, end):
    line = [(ends[0], 0), (ends[1], 0)]
    lines = make_layer([line], crs="EPSG:4326")
    starts, targets = (make_layer([(x, 0)], "Point", "EPSG:4326") for x in (179.995, end))
    metres = pytest.approx(1113.195, abs=0.01)
    for given in ({"END_POINT": f"{end},0"}, {"END_POINTS": targets}):
        found = run("shortestpaths", "OUTPUT", INPUT=lines, START_POINT="179.995,0", **given)
        assert found["TRAVEL_COST"] == metres
        assert geometries(found["OUTPUT"])[0].length() == pytest.approx(0.01)
    found = run("costmatrix", "OUTPUT", INPUT=lines, ORIGINS=starts, DESTINATIONS=targets)
    assert column(found["OUTPUT"], "cost") == [metres]
    given = {"START_POINTS": starts, "BARRIERS": [targets], "TRACE_DIRECTION": 1}
    assert run("trace", INPUT=lines, **given)["TRACE_LENGTH"] == metres
    found = run("allocate", INPUT=lines, CENTRES=targets, MAX_COST=100)
    assert found["ALLOCATED_LENGTH"] == pytest.approx(200)
    net = from_lines([shapely.LineString(line)], 4326)
    assert shortest_paths(net, start_point=(179.995, 0), end_point=(end, 0)).travel_cost == metres
