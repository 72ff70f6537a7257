from collections import Counter

import numpy as np
import pytest
from holes_oracle import grid_edges, networkx_holes, steps_of
from qgis.core import QgsProcessingException
from qgis_support import column, geometries, grid_lines, make_layer, rows, run
from real_data import expected, lines_file
from same_tables import assert_same, in_every_crs, town

from netpatterns.core import compiled, find_holes, from_lines

ALL = ("OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES", "OUTPUT_HOLES", "OUTPUT_SIZES")
SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]
LAYERS = [
    "espinho",
    "porto_centre",
    "mannheim_centre",
    "salt_lake_city",
    "portland",
    "porto",
    "copenhagen_bike_and_streets",
    "power_south_america",
    "river_new_hope",
]


def sides(corners):
    return [list(step) for step in steps_of(corners)]


def sizes_of(result):
    return {row["size"]: row["count"] for row in rows(result["OUTPUT_SIZES"])}


def test_every_output_of_a_grid():
    layer = make_layer([*grid_lines(3), [(200, 200), (300, 300)], None], name=list("abcdefgh"))
    result = run("findholes", *ALL, INPUT=layer)
    assert (result["HOLE_COUNT"], result["NODE_COUNT"], result["EDGE_COUNT"]) == (5, 10, 13)
    assert sizes_of(result) == {4: 4, 8: 1}
    assert column(result["OUTPUT"], "name") == list("abcdefgh")
    assert column(result["OUTPUT"], "hole_count") == [3, 4, 3, 3, 4, 3, 0, None]
    assert column(result["OUTPUT"], "in_hole") == [1] * 6 + [0, None]
    assert column(result["OUTPUT"], "hole_min") == [4] * 6 + [None, None]
    assert Counter(column(result["OUTPUT_EDGES"], "hole_count")) == {2: 12, 0: 1}
    assert Counter(column(result["OUTPUT_NODES"], "hole_count")) == {2: 4, 3: 4, 4: 1, 0: 1}
    holes = rows(result["OUTPUT_HOLES"])
    assert [hole["hole_id"] for hole in holes] == [1, 2, 3, 4, 5]
    assert sorted((h["size"], h["perimeter"], h["area"], h["direction"]) for h in holes) == [
        (4, 400, 10_000, "both")
    ] * 4 + [(8, 800, 40_000, "both")]


def test_a_share_and_a_smallest_hole_beyond_the_limits():
    street = [(0, 0), (100, 0), (400, 0)]
    layer = make_layer([street, *sides(SQUARE)[1:]])
    assert column(run("findholes", "OUTPUT", INPUT=layer)["OUTPUT"], "hole_share")[0] == 0.25
    result = run("findholes", *ALL, INPUT=layer, MIN_SIZE=5)
    first = rows(result["OUTPUT"])[0]
    assert (first["in_hole"], first["hole_share"], first["hole_min"]) == (0, 0, 4)
    assert result["OUTPUT_HOLES"].fields().names()[:2] == ["hole_id", "size"]
    assert rows(result["OUTPUT_HOLES"]) == rows(result["OUTPUT_SIZES"]) == []


@pytest.mark.parametrize("seed", range(6))
def test_counts_on_edges_agree_with_networkx(seed):
    random = np.random.default_rng(seed)
    edges = grid_edges(5)
    edges = np.concatenate([edges, edges[:, ::-1], random.integers(0, 25, (3, 2))])
    edges = np.unique(
        edges[(random.random(len(edges)) < 0.8) & (np.ptp(edges, axis=1) > 0)], axis=0
    )
    points = random.random((25, 2)) * 100
    layer = make_layer([list(map(tuple, points[edge])) for edge in edges])
    directed, limit = seed % 2, 600
    result = run(
        "findholes",
        "OUTPUT",
        "OUTPUT_HOLES",
        INPUT=layer,
        MAX_SIZE=0,
        MAX_PERIMETER=limit,
        DEFAULT_DIRECTION=0 if directed else 2,
    )
    rings = [
        ring
        for ring in networkx_holes(edges, directed=directed)
        if sum(np.hypot(*(points[a] - points[b])) for a, b in steps_of(ring)) <= limit
    ]
    uses = Counter(frozenset(step) for ring in rings for step in steps_of(ring))
    assert result["HOLE_COUNT"] == len(rings) > 0
    assert column(result["OUTPUT"], "hole_count") == [uses[frozenset(edge)] for edge in edges]
    shapes = geometries(result["OUTPUT_HOLES"])
    assert all(shape.isGeosValid() for shape in shapes)
    assert column(result["OUTPUT_HOLES"], "area") == pytest.approx([s.area() for s in shapes])


def test_a_polygon_follows_the_shortest_of_parallel_streets():
    bent, further = [(0, 0), (50, -20), (100, 0)], [(0, 0), (50, -90), (100, 0)]
    layer = make_layer([further, bent[::-1], *sides(SQUARE)[1:]])
    result = run("findholes", "OUTPUT", "OUTPUT_HOLES", INPUT=layer)
    assert column(result["OUTPUT_HOLES"], "area") == [11_000]
    assert column(result["OUTPUT"], "hole_count") == [1] * 5


@pytest.mark.parametrize(
    ("ways", "directions"),
    [("ffff", ["anticlockwise"]), ("-b--", ["clockwise"]), ("----", ["both"]), ("f-b-", [])],
)
def test_the_way_round(ways, directions):
    result = run(
        "findholes",
        "OUTPUT",
        "OUTPUT_HOLES",
        INPUT=make_layer(sides(SQUARE), way=list(ways)),
        DIRECTION_FIELD="way",
        VALUE_FORWARD="f",
        VALUE_BACKWARD="b",
        VALUE_BOTH="-",
    )
    assert column(result["OUTPUT_HOLES"], "direction") == directions
    assert column(result["OUTPUT"], "hole_min") == [4] * 4


def test_reitsmas_example_gives_the_papers_matrices(tmp_path):
    arcs = [(4, 5), (2, 4), (0, 1), (1, 2), (1, 4), (2, 3), (5, 0)]
    points = [(0, 0), (10, 0), (20, 5), (30, 5), (10, 10), (0, 10)]
    starts, ends = map(list, zip(*arcs))
    result = run(
        "findholes",
        INPUT=make_layer([[points[a], points[b]] for a, b in arcs], a=starts, b=ends),
        FROM_FIELD="a",
        TO_FIELD="b",
        DEFAULT_DIRECTION=0,
        OUTPUT_SOLUTION=str(tmp_path / "solution.txt"),
        OUTPUT_DELTA=str(tmp_path / "delta.txt"),
    )
    assert result["HOLE_COUNT"] == 1
    for name, wanted in (
        ("solution", [[0, 1], [1, 4], [4, 5], [5, 0]]),
        ("delta", [[1, 2], [2, 3], [2, 4]]),
    ):
        lines = (tmp_path / f"{name}.txt").read_text().splitlines()
        assert lines[0] == "6"
        assert np.argwhere(np.loadtxt(lines[1:])).tolist() == wanted


@pytest.mark.parametrize(
    "ids", [["-10", "-9", "2", "10"], ["aa", "B", "é", "f"], ["9", "10", "1a", "aa"]], ids=str
)
def test_the_rows_of_a_matrix_follow_the_ids_in_ascending_order(tmp_path, ids):
    """The ring passes the ids in ascending order, but is drawn from the third on."""
    starts, ends = ids[2:] + ids[:2], ids[3:] + ids[:3]
    layer, path = make_layer(sides(SQUARE), a=starts, b=ends), tmp_path / "solution.txt"
    fields = {"FROM_FIELD": "a", "TO_FIELD": "b", "DEFAULT_DIRECTION": 0}
    run("findholes", INPUT=layer, **fields, OUTPUT_SOLUTION=str(path))
    assert np.argwhere(np.loadtxt(path, skiprows=1)).tolist() == [[0, 1], [1, 2], [2, 3], [3, 0]]


@in_every_crs
def test_python_gives_the_same_tables(crs, tmp_path):
    layer, frame = town(crs, load=[float(number % 5) for number in range(12)])
    files = {f"OUTPUT_{name}": str(tmp_path / f"{name}.txt") for name in ("SOLUTION", "DELTA")}
    written = run("findholes", *ALL, INPUT=layer, MAX_PERIMETER=820, WEIGHT_FIELD="load", **files)
    found = find_holes(from_lines(frame), max_perimeter=820, weight_field="load")
    for name, output in zip(("features", "edges", "nodes", "holes", "sizes"), ALL):
        assert_same(getattr(found, name), written[output])
    for matrix, path in zip((found.solution, found.delta), files.values()):
        assert matrix.any() and np.array_equal(matrix, np.loadtxt(path, skiprows=1))
    assert 16 < found.hole_count == written["HOLE_COUNT"] < 25


def test_a_street_of_several_features_counts_by_its_weakest_and_by_length():
    street = [[(0, 0), (25, 0)], [(25, 0), (100, 0)]]
    spurs = [[corner, (2 * corner[0] - 50, 2 * corner[1] - 50)] for corner in SQUARE]
    layer = make_layer([*street, *sides(SQUARE)[1:], *spurs], load=[2, 6, 9, 9, 9, 0, 0, 0, None])
    result = run("findholes", "OUTPUT_HOLES", INPUT=layer, NODES=1, WEIGHT_FIELD="load")
    (hole,) = rows(result["OUTPUT_HOLES"])
    assert (hole["size"], hole["min_weight"], hole["avg_weight"]) == (4, 2, (5 + 27) / 4)
    assert "no number in WEIGHT_FIELD: 1." in result["log"].text


def test_matrices_of_a_large_network_point_to_the_edges(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"5,000 nodes.*OUTPUT_EDGES"):
        run("findholes", INPUT=make_layer(grid_lines(72)), OUTPUT_DELTA=str(tmp_path / "d.txt"))
    assert not list(tmp_path.iterdir())


def test_too_many_holes_leave_nothing_and_name_the_size_that_fits(tmp_path):
    layer = make_layer(grid_lines(12))
    limits = {"INPUT": layer, "MAX_HOLES": 1000}
    with pytest.raises(QgsProcessingException, match=r"fits up to size 11 .*MAX_SIZE"):
        run("findholes", **limits, MAX_SIZE=0, OUTPUT_HOLES=str(tmp_path / "holes.gpkg"))
    assert not list(tmp_path.iterdir())
    assert run("findholes", **limits, MAX_SIZE=11)["HOLE_COUNT"] <= 1000
    assert run("findholes", INPUT=layer, MAX_SIZE=12)["HOLE_COUNT"] > 1000


def test_a_smallest_size_above_the_largest_is_refused():
    with pytest.raises(QgsProcessingException, match=r"MIN_SIZE .* is above MAX_SIZE"):
        run("findholes", INPUT=make_layer(grid_lines(3)), MIN_SIZE=9, MAX_SIZE=8)


@pytest.mark.parametrize(
    "lines", [[[(0, 0), (1, 1)]], [[*SQUARE, SQUARE[0]]], sides(SQUARE[:3])], ids=str
)
def test_lines_without_holes(lines):
    result = run("findholes", *ALL, INPUT=make_layer(lines), MAX_SIZE=0)
    assert result["HOLE_COUNT"] == 0
    assert column(result["OUTPUT"], "in_hole") == [0] * len(lines)
    assert column(result["OUTPUT"], "hole_min") == [None] * len(lines)


@pytest.mark.parametrize("name", LAYERS if compiled.COMPILED else LAYERS[:1])
@pytest.mark.parametrize("rule", [0, 1])
def test_real_layers(name, rule):
    wanted = expected()[name][f"NODES={rule}"]
    outputs = ["OUTPUT_SIZES"] + ["OUTPUT_EDGES"] * ("largest_hole_min" in wanted)
    result = run("findholes", *outputs, INPUT=lines_file(name), NODES=rule)
    assert sizes_of(result) == {int(s): n for s, n in wanted["holes_by_size_up_to_12"].items()}
    if "largest_hole_min" in wanted:
        edges = result["OUTPUT_EDGES"]
        fields = [edges.fields().lookupField(f) for f in ("from_node", "to_node", "hole_min")]
        values = ([feature[field] for field in fields] for feature in edges.getFeatures())
        smallest = {frozenset((a, b)): size for a, b, size in values if size}
        assert len(smallest) == wanted["edges_on_any_hole"]
        assert max(smallest.values(), default=0) == wanted["largest_hole_min"]
