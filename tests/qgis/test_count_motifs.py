import json
from collections import Counter

import motif_oracle as oracle
import numpy as np
import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QByteArray
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis_support import column, geometries, grid_lines, make_layer, rows, run, save

from netpatterns.core import Network, count_motifs
from netpatterns.core.motifs import Census, read_census
from netpatterns.core.motifs.drawing import draw_motif
from netpatterns.core.motifs.gallery import gallery_html
from netpatterns.core.motifs.legend import class_colour

CORNER = "123011100100"
EDGES, COORDS = oracle.town(6, 1)
COORDS = COORDS * 100


def town(coords=COORDS, **options):
    return make_layer([list(map(tuple, coords[edge])) for edge in EDGES], **options)


def boxes(*spans, **columns):
    wkt = "POLYGON(({0} -999, {1} -999, {1} 999, {0} 999, {0} -999))"
    return make_layer([wkt.format(*span) for span in spans], "Polygon", **columns)


def counts(layer, **parameters):
    types = run("countmotifs", "OUTPUT_TYPES", INPUT=layer, **parameters)["OUTPUT_TYPES"]
    return {row["label"]: row["count"] for row in rows(types)}


def test_features_edges_and_nodes_get_their_commonest_class():
    lines = [*grid_lines(3), None, [(900, 0), (900, 50)], [(0, 0), (-9, 0), (0, -9), (0, 0)]]
    outputs = "OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES", "OUTPUT_CLASSES"
    result = run("countmotifs", *outputs, INPUT=make_layer(lines, street=list("abcdefghi")))
    assert (result["OCCURRENCE_COUNT"], result["TYPE_COUNT"]) == (22, 6)
    features = rows(result["OUTPUT"])
    assert [row["street"] for row in features] == list("abcdefghi")
    # The straight occurrence along a street uses two of its edges, and counts once.
    assert [row["motif_frac"] for row in features] == [4 / 5, 8 / 9, 4 / 5] * 2 + [None] * 3
    assert [row["motif_cls"] for row in features] == [CORNER] * 6 + [None] * 3
    assert (features[0]["motif_name"], features[0]["motif_rgb"]) == ("corner", class_colour(CORNER))
    assert Counter(column(result["OUTPUT_EDGES"], "motif_frac")) == {2 / 3: 8, 4 / 5: 4, None: 2}
    places = [tuple(point.asPoint()) for point in geometries(result["OUTPUT_NODES"])]
    cells = dict(zip(places, column(result["OUTPUT_NODES"], "cell")))
    assert [cells[place] for place in ((0, 200), (200, 200), (0, 0), (200, 0))] == [1, 2, 3, 4]
    assert cells[900, 0] is None
    classes = [(row["name"], row["count"], row["share"]) for row in rows(result["OUTPUT_CLASSES"])]
    assert classes == [("corner", 16, 16 / 22), ("straight", 6, 6 / 22)]


def test_directions_give_a_directed_census():
    ways = ["f", "b", "both"] * len(EDGES)
    arcs = [edge for edge, way in zip(EDGES, ways) if way != "b"]
    arcs += [edge[::-1] for edge, way in zip(EDGES, ways) if way != "f"]
    found = counts(
        town(way=ways), SIZE=4, DIRECTION_FIELD="way", VALUE_FORWARD="f", VALUE_BACKWARD="b"
    )
    assert found == oracle.census(Network.from_edges(arcs, COORDS, True), 4, 2)


def test_an_edge_that_is_closed_both_ways_is_in_no_motif():
    lines = [[(0, 0), (x, y)] for x, y in ((9, 0), (0, 9), (-9, -9))] + [[(-20, -9), (-9, -9)]]
    outputs = "OUTPUT", "OUTPUT_EXAMPLES"
    result = run("countmotifs", *outputs, INPUT=make_layer(lines), NODES=1, DEFAULT_DIRECTION=0)
    assert column(result["OUTPUT"], "motif_name") == ["corner", "corner", None, None]
    assert result["OCCURRENCE_COUNT"] == 1 and "closed both ways" in result["log"].text


def test_heights_count_only_when_asked_for():
    points = np.column_stack([COORDS, np.random.default_rng(1).random(len(COORDS))])
    wkt = "LINESTRING Z({!r} {!r} {!r}, {!r} {!r} {!r})"
    layer = make_layer([wkt.format(*points[e].ravel().tolist()) for e in EDGES], "LineStringZ")
    assert counts(layer, USE_Z=True) == oracle.census(Network.from_edges(EDGES, points), 3, 2)
    assert counts(layer) == oracle.census(Network.from_edges(EDGES, COORDS), 3, 2)


@pytest.mark.parametrize("longitude", [10, 180])
def test_degrees_are_turned_as_on_the_ground(longitude):
    degrees = COORDS / (55_800, 111_412) + (longitude - 0.004, 60)
    degrees[degrees[:, 0] > 180, 0] -= 360
    layer = town(degrees, crs="EPSG:4326")
    for options in ({}, {"ANGLE": 30}, {"ALIGN": True}):
        assert counts(layer, **options) == counts(town(), **options)


def test_a_partition_colours_the_nodes():
    parts = boxes((-99, 150), (150, 250), (250, 450), land=["west", "east", "west"])
    numbers = np.digitize(COORDS[:, 0], [150, 250, 450])
    net = Network.from_edges(EDGES)
    for field, colours in (("", [1, 2, 3, 0]), ("land", [2, 1, 2, 0])):
        expected = count_motifs(net, partition=np.array(colours)[numbers]).counts
        assert counts(town(), PARTITION=parts, PARTITION_FIELD=field) == expected
    result = run("countmotifs", "OUTPUT", INPUT=town(), PARTITION=parts, PARTITION_FIELD="land")
    assert "chain: west, west, west" in column(result["OUTPUT"], "motif_name")
    assert "outside PARTITION" in result["log"].text


def test_a_country_on_both_sides_of_the_antimeridian():
    flights = make_layer([[(178, 0), (-179, 1)], [(-179, 1), (-171, 2)]], crs="EPSG:4326")
    halves = (f"(({x} -9, {x + 10} -9, {x + 10} 9, {x} 9, {x} -9))" for x in (170, -180))
    land = make_layer([f"MULTIPOLYGON({','.join(halves)})"], "MultiPolygon", "EPSG:4326")
    assert counts(flights, PARTITION=land) == {"111001001110": 1}
    zones = run("countmotifs", "OUTPUT_ZONES", INPUT=flights, ZONES=land)["OUTPUT_ZONES"]
    assert column(zones, "motif_n") == [1]


def test_zones_come_back_with_their_fingerprints_and_bearings():
    turn = complex(np.cos(np.pi / 6), -np.sin(np.pi / 6))
    turned = [
        [((z := complex(*p) * turn).real + 2000, z.imag) for p in line] for line in grid_lines(4)
    ]
    zones = boxes((-500, 500), (900, 1000), (1500, 3000), district=["old", "none", "new"])
    zones = run("native:reprojectlayer", "OUTPUT", INPUT=zones, TARGET_CRS="EPSG:4326")["OUTPUT"]
    layer = make_layer(grid_lines(3) + turned)
    result = run(
        "countmotifs", "OUTPUT_ZONES", "OUTPUT_ZONE_CLASSES", INPUT=layer, ZONES=zones, ALIGN=True
    )
    old, empty, new = rows(result["OUTPUT_ZONES"])
    assert result["OUTPUT_ZONES"].crs() == zones.crs()
    assert (old["district"], old["motif_n"], old["corner"], old["bearing"]) == (
        "old",
        22,
        16 / 22,
        0,
    )
    assert (new["motif_name"], new["corner"], new["straight"]) == ("corner", 36 / 52, 16 / 52)
    assert new["bearing"] == pytest.approx(30)
    assert json.loads(new["shares"]) == pytest.approx(
        {CORNER: 36 / 52, "112010101010": 16 / 52}, abs=1e-6
    )
    assert (empty["motif_n"], empty["corner"], empty["motif_cls"]) == (0, None, None)
    assert column(result["OUTPUT_ZONE_CLASSES"], "count") == [16, 6, 36, 16]


def test_examples_run_along_the_real_edges():
    bent = [(0, 0), (50, -20), (100, 0)]
    result = run("countmotifs", "OUTPUT_EXAMPLES", INPUT=make_layer([bent, [(0, 0), (0, 90)]]))
    (shape,) = geometries(result["OUTPUT_EXAMPLES"])
    parts = sorted(sorted(map(tuple, part)) for part in shape.asMultiPolyline())
    assert parts == [[(0, 0), (0, 90)], bent]
    (row,) = rows(result["OUTPUT_EXAMPLES"])
    assert (row["label"], row["motif_cls"], row["name"]) == ("134010101010", CORNER, "corner")


@pytest.mark.parametrize("ending", ["gpkg", "csv", "dbf"])
def test_files_and_a_saved_table_that_gives_the_same_gallery(ending, tmp_path):
    layer = town()
    layer.setName("<script>")
    files = {"OUTPUT_JSON": str(tmp_path / "m.json"), "OUTPUT_HTML": str(tmp_path / "m.html")}
    result = run("countmotifs", "OUTPUT_TYPES", INPUT=layer, SIZE=4, CELLS=4, **files)
    census = read_census(files["OUTPUT_JSON"])
    assert census.counts == oracle.census(Network.from_edges(EDGES, COORDS), 4, 4)
    assert (census.name, census.settings.nodes) == ("<script>", 0)
    for entry in json.loads((tmp_path / "m.json").read_text())["subgraphs"]:
        points = [node["pos"] for node in entry["nodes"]]
        assert all(point in COORDS.tolist() for point in points)
        assert oracle.colours_of(points, 4) == [node["color"] for node in entry["nodes"]]
    saved = save(result["OUTPUT_TYPES"], tmp_path / f"types.{ending.replace('dbf', 'shp')}")
    rebuilt = Census.from_rows(rows(saved.replace(".shp", ".dbf")), "<script>")
    assert gallery_html(rebuilt) == (tmp_path / "m.html").read_text(encoding="utf-8")


def test_qt_draws_a_motif():
    settings = count_motifs(Network.from_edges(EDGES, COORDS)).settings
    image = QImage(100, 100, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    QSvgRenderer(QByteArray(draw_motif(CORNER, settings).encode())).render(painter)
    painter.end()
    colours = [QColor(image.pixel(*at)).name() for at in ((28, 28), (60, 28), (28, 72), (72, 72))]
    assert colours == [class_colour(CORNER)] * 3 + ["#ffffff"]


def test_a_sample_has_errors_and_repeats():
    options = {"INPUT": town(), "SIZE": 4, "SAMPLE_RATE": 0.3, "SEED": 7}
    first, second = (run("countmotifs", "OUTPUT_CLASSES", "OUTPUT", **options) for _ in range(2))
    classes = rows(first["OUTPUT_CLASSES"])
    assert classes == rows(second["OUTPUT_CLASSES"])
    assert all(row["count_err"] > 0 and row["share_err"] > 0 for row in classes)
    assert round(sum(row["count"] for row in classes)) == first["OCCURRENCE_COUNT"]


def test_a_layer_without_occurrences_still_gets_every_output(tmp_path):
    outputs = [
        "OUTPUT_" + name for name in ["EDGES", "NODES", "TYPES", "CLASSES", "EXAMPLES", "ZONES"]
    ]
    files = {"OUTPUT_JSON": str(tmp_path / "m.json"), "OUTPUT_HTML": str(tmp_path / "m.html")}
    layer = make_layer([[(0, 0), (9, 9)]])
    result = run("countmotifs", "OUTPUT", *outputs, INPUT=layer, ZONES=boxes((0, 9)), **files)
    assert column(result["OUTPUT"], "motif_cls") == [None]
    assert [result[name].featureCount() for name in outputs] == [1, 2, 0, 0, 0, 1]
    assert read_census(files["OUTPUT_JSON"]).counts == {}
    assert "No connected group" in result["log"].warnings[-1]


@pytest.mark.parametrize(
    "parameters, words",
    [
        (lambda: {"USE_Z": True}, "no Z values"),
        (lambda: {"ALIGN": True, "ANGLE": 10}, "only one"),
        (lambda: {"SAMPLE_RATE": 0}, "above 0"),
        (lambda: {"MAX_OCCURRENCES": 10}, "set SAMPLE_RATE to 0.0"),
        (lambda: {"OUTPUT_ZONES": "memory:"}, "needs zones"),
        (lambda: {"ZONES": town()}, "choose a layer of polygons"),
        (lambda: {"PARTITION": boxes((5000, 6000))}, "No node lies"),
    ],
)
def test_what_cannot_be_counted(parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("countmotifs", INPUT=town(), **parameters())


def test_a_cleared_radius_or_flatness_is_the_default():
    assert counts(town(), ALIGN_RADIUS=None, FLAT=None) == counts(town())
