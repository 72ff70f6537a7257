"""Node ids, levels, directions, numbers and scraps, as real layers have them."""

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from netpatterns.core import InputError, LimitError, Runner, from_lines, network_problems
from netpatterns.core.layer import Layer
from netpatterns.core.network import loose_ends


def built(drawing, **settings):
    """The network's overview, and the warnings."""
    warnings = []
    lines = [shapely.LineString(line) for line in drawing]
    net = from_lines(lines, 32632, runner=Runner(warn=warnings.append), **settings)
    return network_problems(net), "\n".join(warnings)


def problems(found, kind):
    chosen = found.problems["problem"] == kind
    return shapely.get_coordinates(found.problems.geometry[chosen]).tolist()


@given(st.integers(0, 10**6), st.sampled_from([0, 0.5]))
def test_each_id_lies_at_its_own_place_however_the_lines_are_drawn(seed, noise):
    random = np.random.default_rng(seed)
    graph = nx.grid_2d_graph(4, 4)
    pairs = [pair for pair in graph.edges if random.random() < 0.7]
    pairs = [pair for pair in pairs if sum(bool(set(pair) & set(one)) for one in pairs) > 1]
    pairs += [pair[::-1] for pair in pairs[:3]]
    ends = 100.0 * np.array(pairs) + random.uniform(-noise, noise, (len(pairs), 2, 2))
    drawing = [[a, (a + b) / 2 + 9, b][:: random.choice([1, -1])] for a, b in ends]
    starts, stops = ([str(pair[end]) for pair in pairs] for end in (0, 1))
    nodes = built(drawing, from_field=starts, to_field=stops)[0].nodes
    at = np.round(shapely.get_coordinates(nodes.geometry) / 100).astype(int)
    assert [str(tuple(place)) for place in at.tolist()] == nodes["src_id"].tolist()


def test_forward_follows_the_ids_unless_a_field_speaks_of_the_drawing():
    drawing, ids = [[(9, 0), (0, 0)], [(9, 0), (20, 0)]], {"from_field": "12", "to_field": "23"}
    ids = {name: list(values) for name, values in ids.items()}
    edges = built(drawing, default_direction="forward", **ids)[0].edges
    assert edges["direction"].tolist() == ["backward", "forward"]
    edges = built(drawing, direction_field=["FT"] * 2, value_forward="FT", **ids)[0].edges
    assert edges["direction"].tolist() == ["forward", "forward"]


def test_an_id_at_two_places_is_reported():
    drawing = [[(0, 200), (0, 100)], [(0, 100), (0, 0)], [(9000, 100), (9000, 0)]]
    found, warnings = built(drawing, from_field=[1, 2, 7], to_field=[2, 3, 2])
    assert problems(found, "id at two places") == [[9000, 0]]
    assert "'2' at places 9,001 m apart" in warnings
    assert built(drawing[:2], from_field=[1, 2], to_field=[2, 3])[1] == ""


CUT_CROSS = [[(-9, 0), (0, 0)], [(0, 0), (9, 0)], [(0, -9), (0, 0)], [(0, 0), (0, 9)]]


@pytest.mark.parametrize("connect", ["vertices", "ends", "crossings"])
def test_a_bridge_that_is_cut_above_a_street(connect):
    levels = {"level_field": [1, 1, 0, None], "connect": connect}
    found, warnings = built(CUT_CROSS, **levels)
    assert found.component_count == 1 and "LEVEL_RULE=1" in warnings
    assert problems(found, "levels meet") == [[0, 0]]
    found, warnings = built(CUT_CROSS, level_rule=1, **levels)
    assert found.component_count == 2 and "LEVEL_RULE" not in warnings
    # The end of a bridge is a junction under either rule.
    found, warnings = built(CUT_CROSS, level_rule=1, **{**levels, "level_field": [1, 0, 0, 0]})
    assert found.component_count == 1 and not warnings


def test_a_third_level_joins_the_nearest_of_those_that_pass():
    found, _ = built([*CUT_CROSS, [(0, 0), (5, 5)]], level_field=[0, 0, 1, 1, 2], level_rule="pass")
    assert found.edges["component"].tolist() == [0, 0, 1, 1, 1]


def test_levels_at_both_ends():
    found, _ = built(CUT_CROSS, level_field=[0, 1, 0, 0], to_level_field=[1, 0, 0, 0])
    assert found.edges["component"].tolist() == [0, 0, 1, 1]
    apart, warnings = built(CUT_CROSS[:2], level_field=[0, 1], to_level_field=[0, 1])
    assert (apart.component_count, problems(apart, "near miss"), warnings) == (2, [], "")
    with pytest.raises(InputError, match="needs LEVEL_FIELD"):
        built(CUT_CROSS, to_level_field=[1, 0, 0, 0])


@pytest.mark.parametrize("nodes", ["ends", "vertices"])
@pytest.mark.parametrize("connect", ["vertices", "ends", "crossings"])
def test_a_corridor_on_each_floor_is_an_edge_of_its_own(connect, nodes):
    corridor = [(0, 0), (50, 0)]
    drawing = [corridor, corridor[::-1], corridor, corridor]
    found, _ = built(drawing, level_field=[0, 1, 2, 1], connect=connect, nodes=nodes)
    assert found.edges["length"].tolist() == [50] * 3 and found.node_count == 2


def test_the_ground_is_the_commonest_level():
    lines = [shapely.LineString(line) for line in CUT_CROSS]
    traits = from_lines(lines, level_field=[1, 1, 2, 0]).traits
    assert [mark.tolist() for mark in traits[:3]] == [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    assert from_lines(lines, level_field=[-1, -1, 0, 0]).traits.at_ground.tolist() == [0, 0, 1, 1]


def directions(values, **settings):
    drawing = [[(0, row), (9, row)] for row in range(0, 9 * len(values), 9)]
    found, warnings = built(drawing, direction_field=values, **settings)
    return "".join(word[0] + word[-1] for word in found.edges["direction"]), warnings


def test_lists_of_direction_values():
    values = ["Yes", True, "1", "-1", "no", None, "N"]
    found = directions(values, value_forward="yes, true,1", value_backward=[-1], value_closed="n")
    assert found == ("fdfdfdbdbhbhne", "")
    assert directions(["a,b", "a"], value_forward="a,b")[0] == "fdbh"
    assert "'no': 1" in directions(["no"], default_direction="forward")[1]
    with pytest.raises(InputError, match="'b' is given for two directions"):
        directions(["a"], value_forward="a,b", value_closed="b")


def test_a_river_drawn_uphill_leaves_no_way_out():
    river = [[(0, 300), (0, 200)], [(0, 100), (0, 200)], [(0, 100), (0, 0)]]
    assert problems(built(river, default_direction="forward")[0], "no way out") == [[0, 200]]
    river[1].reverse()
    assert built(river, default_direction="forward")[0].problem_count == 0


def numbers(*values):
    return Layer("INPUT", range(len(values))).numbers(list(values)).tolist()


def test_numbers_as_people_type_them():
    assert numbers("32,5", " 48 ", "1 200", "1.200,5", "1,250") == [32.5, 48, 1200, 1200.5, 1.25]
    assert numbers("1,250", "1,250,000", "2.5", "1e3") == [1250, 1_250_000, 2.5, 1000]
    assert numbers("1.250", "\N{MINUS SIGN}3", True, "inf") == [1.25, -3, 1, np.inf]
    assert numbers("10 mph", "5km/h", "10 knots") == pytest.approx([16.09344, 5, 18.52])
    assert numbers("80|80", "50; 30", "['60', '40']", [7, 9]) == [80, 30, 40, 7]
    assert np.isnan(numbers("", None, "1")[:2]).all()
    with pytest.raises(InputError, match=r"Feature 1 .* thousands or decimals"):
        numbers("950", "1,200")
    with pytest.raises(InputError, match="'3 km' in a field, which must hold numbers"):
        numbers("3 km")


def test_a_speed_that_is_a_word_is_counted():
    log, layer = [], Layer("INPUT", range(2))
    speeds = layer.speeds(["DE:urban", "50"], Runner(info=log.append))
    assert np.isnan(speeds[0]) and speeds[1] == 50 and "'de:urban': 1" in log[0].lower()
    with pytest.raises(InputError, match="must hold speeds"):
        layer.speeds(["High Street", None], Runner())


@given(st.integers(0, 10**6), st.sampled_from([1, 3, 6, 1000]))
def test_short_components_are_as_if_they_were_not_drawn(seed, least):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 5, (14, 2))
    drawing = [[start, start + np.eye(2)[random.integers(2)]] for start in starts]
    graph = nx.Graph([tuple(map(tuple, line)) for line in drawing])
    size = {n: graph.subgraph(nx.node_connected_component(graph, n)).size() for n in graph}
    long = [line for line in drawing if size[tuple(line[0])] >= min(least, max(size.values()))]
    found, wanted = built(drawing, min_component=least)[0], built(long)[0]
    for name in ("from_node", "to_node", "length", "component"):
        assert found.edges[name].tolist() == wanted.edges[name].tolist()
    assert found.edges.geometry.tolist() == wanted.edges.geometry.tolist()
    assert found.nodes.geometry.tolist() == wanted.nodes.geometry.tolist()


@pytest.mark.parametrize("walk, joined", [(19, False), (21, True)])
def test_a_loose_end_joins_its_own_line_only_beyond_twice_the_tolerance(walk, joined):
    """The two ends of a hook are 4 m apart, and `walk` metres along it."""
    arm = (walk - 4) / 2
    hook = [[(0, 4), (arm, 4), (arm, 0), (0, 0)]]
    edges = built(hook, tolerance=10)[0].edges
    assert (edges["from_node"] == edges["to_node"]).any() == joined


def sticks(count):
    starts = np.random.default_rng(1).uniform(0, 3000, (count, 2))
    return [[start, start + (7, 3)] for start in starts]


def test_ends_join_alike_in_batches_of_any_size(monkeypatch):
    drawing = sticks(300) + [[(0, 1500), (3000, 1500)]]
    whole = built(drawing, tolerance=150)[0].edges.geometry.tolist()
    monkeypatch.setattr(loose_ends, "MEASURED_AT_ONCE", 50)
    assert built(drawing, tolerance=150)[0].edges.geometry.tolist() == whole


def test_a_tolerance_that_reaches_everything_is_refused():
    with pytest.raises(LimitError, match="TOLERANCE of 1,000,000 m"):
        built(sticks(10_000), tolerance=1e6)


def test_a_network_keeps_its_attributes_when_the_frame_is_sorted_later():
    geopandas = pytest.importorskip("geopandas")
    lines = [shapely.LineString([(0, 0), (9, row)]) for row in range(2)]
    frame = geopandas.GeoDataFrame({"name": ["a", "b"]}, geometry=lines)
    net = from_lines(frame)
    frame.sort_values("name", ascending=False, inplace=True)
    assert network_problems(net).edges.to_geodataframe()["name"].tolist() == ["a", "b"]
