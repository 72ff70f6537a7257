import itertools

import networkx as nx
import numpy as np
import pytest
import shapely
from holes_oracle import grid_edges, steps_of
from qgis.core import QgsProcessingException
from qgis_support import column, geometries, grid_lines, make_layer, rows, run
from real_data import lines_file
from same_tables import assert_same, in_every_crs, town
from shapely.ops import polylabel

from netpatterns.core import find_gaps, from_lines


def box(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return [list(step) for step in steps_of(corners)]


def gaps_of(lines, crs=None, **parameters):
    layer = make_layer(lines, **({"crs": crs} if crs else {}))
    return run("findgaps", "OUTPUT", "OUTPUT_GAPS", "OUTPUT_EDGES", INPUT=layer, **parameters)


def test_the_measures_of_a_block_with_a_dead_end():
    result = gaps_of([*box(0, 0, 300, 100), [(0, 0), (150, 50)], None])
    assert result["GAP_COUNT"] == 1
    assert rows(result["OUTPUT_GAPS"])[0] == {
        "gap_id": 1,
        "nodes": 4,
        "area": 30_000,
        "perimeter": 800,
        "width": pytest.approx(100, rel=2e-4),
        "detour": pytest.approx(400 / np.hypot(300, 100)),
        "islands": 0,
        "barrier": pytest.approx(100 * (400 / np.hypot(300, 100) - 1), rel=2e-4),
    }
    assert column(result["OUTPUT"], "gap_area") == [30_000] * 4 + [None, None]


@pytest.mark.parametrize("causeway", [[], [[(0, 0), (100, 100)]]])
def test_an_island_is_cut_out_and_has_its_own_gap(causeway):
    result = gaps_of([*box(0, 0, 300, 300), *box(100, 100, 200, 200), *causeway])
    outer, inner = rows(result["OUTPUT_GAPS"])
    assert (outer["area"], outer["perimeter"], outer["nodes"]) == (80_000, 1600, 8)
    assert (outer["islands"], inner["islands"], inner["area"]) == (1, 0, 10_000)
    assert outer["width"] == pytest.approx(200 * 2**0.5 / (1 + 2**0.5), rel=2e-4)
    across = (600 + 100 * 2**0.5 + 200) / (100 * 2**0.5)
    assert outer["detour"] == pytest.approx(across if causeway else 2**0.5)
    assert column(result["OUTPUT"], "gap_id") == [1] * 8 + [None] * len(causeway)


def test_lines_that_cross_without_a_junction_bound_a_gap():
    lines = [[(-9, 0), (99, 1)], [(-9, 50), (99, 57)], [(0, -9), (3, 99)], [(70, -9), (71, 99)]]
    result = gaps_of([*lines, [(20, 20), (30, 30)]])
    (gap,) = rows(result["OUTPUT_GAPS"])
    assert (gap["nodes"], gap["detour"]) == (0, None)
    assert column(result["OUTPUT"], "gap_id") == [1, 1, 1, 1, None]
    assert column(gaps_of(lines, CONNECT=2)["OUTPUT_GAPS"], "nodes") == [4]


def test_filters_and_the_largest_gap_beside_a_line():
    lines = [*box(0, 0, 100, 100), *box(100, 0, 400, 100), *box(0, 100, 100, 110)]
    assert column(gaps_of(lines)["OUTPUT"], "gap_id")[:4] == [2, 1, 2, 2]
    for limits, areas in (
        ({"MIN_AREA": 10_000}, [30_000, 10_000]),
        ({"MIN_WIDTH": 100, "MAX_AREA": 20_000}, [10_000]),
        ({"MAX_WIDTH": 50}, [1000]),
        ({"MIN_WIDTH": 101}, []),
    ):
        result = gaps_of(lines, **limits)
        assert column(result["OUTPUT_GAPS"], "area") == areas
        assert set(column(result["OUTPUT"], "gap_area")) - {None} == set(areas)
    with pytest.raises(QgsProcessingException, match="MIN_AREA is above MAX_AREA"):
        gaps_of(lines, MIN_AREA=5, MAX_AREA=4)


def test_a_tree_has_no_gap_and_a_lone_ring_has_one():
    result = gaps_of([[(0, 0), (1, 1)], [(1, 1), (2, 0)]])
    assert (result["GAP_COUNT"], column(result["OUTPUT_EDGES"], "gap_id")) == (0, [None, None])
    ring = gaps_of([[(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]])
    assert column(ring["OUTPUT_GAPS"], "area") == [81]


@pytest.mark.parametrize("west", [10, 179.9995])
def test_degrees_are_measured_in_metres(west):
    lines = [
        [((west + x / 1e5 + 180) % 360 - 180, 60 + y / 1e5) for x, y in line]
        for line in grid_lines(2)
    ]
    (gap,) = rows(gaps_of(lines, "EPSG:4326")["OUTPUT_GAPS"])
    east, north = 55.80, 111.41
    measures = [east * north, 2 * (east + north), east, (east + north) / np.hypot(east, north)]
    found = [gap[name] for name in ("area", "perimeter", "width", "detour")]
    assert found == pytest.approx(measures, rel=1e-3)


@pytest.mark.filterwarnings("ignore:invalid value encountered in intersection")
@pytest.mark.parametrize("seed", range(4))
def test_a_random_town_agrees_with_shapely_and_networkx(seed):
    random = np.random.default_rng(seed)
    points = np.argwhere(np.ones((8, 8))) * 100 + random.uniform(-30, 30, (64, 2))
    edges = grid_edges(8)[random.random(112) < 0.75].tolist() + [[9, 30], [50, 27]]
    result = gaps_of([list(map(tuple, points[edge])) for edge in edges])
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, np.hypot(*(points[a] - points[b]))) for a, b in edges)
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    shapes = [shapely.from_wkb(bytes(g.asWkb())) for g in geometries(result["OUTPUT_GAPS"])]
    assert len(shapes) > 10
    for gap, shape in zip(rows(result["OUTPUT_GAPS"]), shapes):
        rim = [n for n in graph if shape.boundary.distance(shapely.Point(points[n])) < 1e-9]
        ratios = [
            distance[a][b] / np.hypot(*(points[a] - points[b]))
            for a, b in itertools.combinations(rim, 2)
            if b in distance[a]
        ]
        assert gap["nodes"] == len(rim)
        assert gap["detour"] == pytest.approx(max(ratios, default=None))
        radius = shape.boundary.distance(polylabel(shape, 0.01))
        assert gap["width"] == pytest.approx(2 * radius, abs=0.05)
    rims = shapely.buffer(shapely.boundary(shapes), 1e-7)
    for edge, gap_id in zip(edges, column(result["OUTPUT"], "gap_id")):
        along = shapely.length(shapely.intersection(rims, shapely.LineString(points[edge]))) > 1e-3
        assert gap_id == (along.argmax() + 1 if along.any() else None)


def test_the_gaps_of_a_real_town_are_valid_and_do_not_overlap():
    result = run("findgaps", "OUTPUT_GAPS", INPUT=lines_file("espinho"))
    shapes = [shapely.from_wkb(bytes(g.asWkb())) for g in geometries(result["OUTPUT_GAPS"])]
    assert len(shapes) > 200 and shapely.is_valid(shapes).all()
    assert shapely.union_all(shapes).area / shapely.area(shapes).sum() == pytest.approx(1)


@in_every_crs
def test_python_gives_the_same_tables(crs):
    layer, frame = town(crs)
    outputs = "OUTPUT", "OUTPUT_GAPS", "OUTPUT_EDGES"
    written = run("findgaps", *outputs, INPUT=layer, MIN_WIDTH=90, MAX_AREA=11_000)
    found = find_gaps(from_lines(frame), min_width=90, max_area=11_000)
    for table, output in zip((found.features, found.gaps, found.edges), outputs):
        assert_same(table, written[output])
    assert 0 < found.gap_count == written["GAP_COUNT"] < 16


def test_a_crs_in_feet_is_measured_in_metres():
    """The straight distance of a detour must be in the same unit as the way round."""
    corner = np.array([1_000_000, 200_000])
    lines = [[tuple(corner + end) for end in line] for line in box(0, 0, 300, 400)]
    (gap,) = rows(gaps_of(lines, "EPSG:2263")["OUTPUT_GAPS"])
    assert (gap["width"], gap["detour"]) == pytest.approx((300 * 0.3048, 700 / 500), rel=1e-3)
