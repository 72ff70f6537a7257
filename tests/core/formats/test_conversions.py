"""NetworkX graphs and shapely lines."""

import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely

from netpatterns.core import Network, from_lines, from_networkx, to_networkx
from netpatterns.core.errors import InputError
from netpatterns.core.runner import Runner

CROSS = [
    shapely.LineString([(0, 0), (1, 0), (3, 0)]),
    shapely.LineString([(1, -1), (1, 0), (1, 1)]),
]


@pytest.fixture(autouse=True, scope="module")
def proj_data():
    """Debian's pyproj, seen from a venv, does not find its data."""
    try:
        pyproj.datadir.get_data_dir()
    except pyproj.exceptions.DataDirError:
        pyproj.datadir.set_data_dir("/usr/share/proj")


def test_an_osmnx_graph():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from((node, {"x": node / 10, "y": 49.0}) for node in (90, 70, 80))
    streets.add_edges_from([(90, 70, {"length": 5}), (90, 70, {"length": "7.5"})])
    net = from_networkx(streets)
    assert net.directed and net.coords.tolist() == [[9, 49], [7, 49], [8, 49]]
    assert (net.edges.tolist(), net.costs.tolist()) == ([[0, 1], [0, 1]], [5, 7.5])
    back = to_networkx(net, list(streets), cost="length")
    assert type(back) is nx.MultiDiGraph and back.nodes[70]["x"] == 7
    assert list(back.edges(data="length")) == [(90, 70, 5), (90, 70, 7.5)]
    assert list(to_networkx(net, multigraph=False).edges(data="weight")) == [(0, 1, 5)]


@pytest.mark.parametrize(
    "graph",
    [nx.les_miserables_graph(), nx.gnp_random_graph(20, 0.1, 1, directed=True), nx.empty_graph(3)],
)
def test_there_and_back(graph):
    back = to_networkx(from_networkx(graph), list(graph))
    assert type(back) is type(graph) and list(back) == list(graph)
    assert nx.utils.edges_equal(back.edges(data="weight"), graph.edges(data="weight"))


def test_positions_give_lengths():
    graph = nx.random_geometric_graph(12, 0.5, seed=1)
    back = to_networkx(from_networkx(graph))
    for tail, head, length in back.edges(data="weight"):
        step = np.subtract(graph.nodes[tail]["pos"], graph.nodes[head]["pos"])
        assert length == pytest.approx(np.hypot(*step))


def test_mixed_ways_become_arcs():
    edges = np.array([(0, 1), (1, 2), (2, 3), (3, 0)], np.int32)
    net = Network(4, edges, directed=True, ways=np.array([0, 1, 2, 3], np.uint8))
    assert sorted(to_networkx(net).edges(data="row")) == [
        (0, 3, 3),
        (1, 2, 1),
        (3, 0, 3),
        (3, 2, 2),
    ]


def test_gaps_in_a_graph_are_named():
    graph = nx.path_graph("ab")
    with pytest.raises(InputError, match=r"Edge \('a', 'b'\) has no 'time'"):
        from_networkx(graph, "time")
    graph.nodes["a"].update(x=1, y=2)
    with pytest.raises(InputError, match="Node 'b' has no 'x'"):
        from_networkx(graph)


def test_lines_and_the_way_back_to_rows():
    built = from_lines([None, *CROSS])
    assert (built.network.node_count, built.edge_sources.tolist()) == (5, [1, 1, 2, 2])
    assert built.on_features(built.network.costs, np.add).tolist() == [None, 3, 2]
    assert from_lines(CROSS, levels=[None, 1.0]).network.node_count == 4
    assert from_lines(CROSS, levels=[np.nan, "0"]).network.node_count == 5
    assert len(from_lines(CROSS, one_way=[True, 0]).network.forward_star.heads) == 6


@pytest.mark.parametrize(
    ("crs", "exactness"),
    [
        (4326, 1e-7),
        (3857, 1e-7),
        (4807, 1e-4),
        (32618, 5e-3),
        (2263, 5e-3),
        ("EPSG:2263+6360", 5e-3),
    ],
)
def test_lengths_are_metres_in_any_crs(crs, exactness):
    lon, lat = [-74.0, -73.99], [40.7, 40.71]
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    built = from_lines([shapely.linestrings(x, y)], crs)
    metres = pyproj.Geod(ellps="WGS84").line_length(lon, lat)
    assert built.network.costs[0] == pytest.approx(metres, rel=exactness)
    assert (built.ground.ellipsoid is None) == (exactness == 5e-3)


def test_a_geodataframe():
    geopandas = pytest.importorskip("geopandas")
    frame = geopandas.GeoDataFrame({"oneway": [True, False]}, ["p", "q"], geometry=CROSS, crs=4326)
    built = from_lines(frame, one_way="oneway")
    assert frame.index[built.edge_sources].tolist() == list("ppqq")
    frame["metres"] = built.on_features(built.network.costs, np.add)
    assert frame.metres["p"] == pytest.approx(333_958.5, abs=1)
    assert np.array_equal(from_lines(frame.geometry).network.costs, built.network.costs)


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (["LINESTRING (0 0, 1 1)"], {}, "shapely geometries"),
        ([], {}, "no usable line"),
        ([shapely.Point(0, 0)], {}, "no usable line"),
        (CROSS, {"nodes": 3}, "0, 1 or 2"),
        (CROSS, {"levels": [1]}, "each of the 2 lines"),
        (CROSS, {"one_way": ["maybe", 1]}, "'maybe'"),
        (CROSS, {"crs": "nonsense"}, "crs is not understood"),
    ],
)
def test_unusable_lines(lines, options, cause):
    with pytest.raises(InputError, match=cause):
        from_lines(lines, **options)


def test_coordinates_that_cannot_be_degrees_keep_their_unit_with_a_warning():
    warnings = []
    line = shapely.LineString([(5e5, 5e6), (5e5, 6e6)])
    built = from_lines([line], 4326, runner=Runner(warn=warnings.append))
    assert built.network.costs.tolist() == [1e6] and "in degrees" in warnings[0]
