"""importgraph and exportgraph."""

import csv
import json
import re

import networkx as nx
import pytest
import shapely
from formats_support import GMNS, REITSMA, TNTP, ZHAN, arcs, saved
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis_support import column, geometries, grid_lines, make_layer, rows, run
from real_data import data_file
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import from_lines, read_graph, write_graph
from netpatterns.core.formats.kinds import WRITE_FORMATS

RING = "*Edges\n1 2\n2 3\n3 4\n4 5\n5 1\n"
CYRILLIC = "\n".join(["name,x,y", "ёж,1,2", "чиж,3,4"])
AS_IMPORTED = {"DIRECTION_FIELD": "direction", "VALUE_FORWARD": "forward", "WEIGHT_FIELD": "weight"}


@pytest.fixture
def imported(tmp_path):
    def run_on(text, **parameters):
        path = tmp_path / "mon réseau.txt"
        path.write_text(text, "utf-8")
        outputs = [name for name in ("OUTPUT", "OUTPUT_NODES") if name not in parameters]
        return run("importgraph", *outputs, INPUT=str(path), **parameters)

    return run_on


def counts(result):
    return result["NODE_COUNT"], result["EDGE_COUNT"]


def places(layer):
    return [(shape.asPoint().x(), shape.asPoint().y()) for shape in geometries(layer)]


def test_counts_are_those_of_the_simple_graph(imported):
    result = imported('*Vertices 4\n1 "a"\n2 "b"\n*Arcs\n1 2 5\n2 1 6\n3 3\n*Edges\n2 3 -1\n')
    assert counts(result) == (4, 2) and "Isolated nodes: 1" in result["log"].text
    fields = ("from_node", "to_node", "from_name", "direction", "weight")
    assert [tuple(row[name] for name in fields) for row in rows(result["OUTPUT"])] == [
        (0, 1, "a", "forward", 5),
        (1, 0, "b", "forward", 6),
        (2, 2, "3", "forward", 1),
        (1, 2, "b", "both", -1),
    ]
    node = {"node_id": 1, "src_id": "2", "name": "b", "placed": "circle"}
    assert rows(result["OUTPUT_NODES"])[1] == node


@pytest.mark.parametrize(
    ("vertices", "placed"),
    [
        ("", "ccccc"),
        ("".join(f"{node} v 0 0\n" for node in range(1, 6)), "ccccc"),
        ("1 a 0 0\n2 b 1 0\n3 c 0 0\n4 d 2 0\n5 e 0 0\n", "ffmfm"),
        ("1 a 0 0 1\n2 b 1 0 1\n3 c 0 0 2\n4 d 1 0 3\n5 e 2 2 2\n", "ffmmf"),
        ("1 a 0 0\n2 b\n3 c 1 1\n", "fcfcc"),
    ],
)
def test_findholes_sees_the_files_graph(imported, vertices, placed):
    result = imported(f"*Vertices 5\n{vertices}{RING}")
    assert "".join(word[0] for word in column(result["OUTPUT_NODES"], "placed")) == placed
    holes = run("findholes", "OUTPUT_SIZES", INPUT=result["OUTPUT"])
    assert counts(holes) == counts(result) == (5, 5)
    assert rows(holes["OUTPUT_SIZES"]) == [{"size": 5, "count": 1}]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_a_saved_circle_keeps_the_holes(imported, tmp_path, ending):
    graph = nx.gnm_random_graph(14, 30, seed=2)
    text = "\n".join(nx.generate_edgelist(graph, data=False))
    result = imported(text, OUTPUT=str(tmp_path / f"edges.{ending}"))
    expected = sum(len(ring) > 3 for ring in nx.chordless_cycles(graph, 12))
    assert run("findholes", INPUT=result["OUTPUT"])["HOLE_COUNT"] == expected > 0


@pytest.mark.parametrize("first", [0, 1])
def test_reitsmas_matrix_joins_a_point_layer(imported, first):
    points = [(8 + node / 100, 50.0 + node % 2) for node in range(5)]
    numbers = [float(node + first) for node in range(5)]
    layer = make_layer(points[::-1], "Point", "EPSG:4326", number=numbers[::-1], code=list("edcba"))
    result = imported(REITSMA, NODE_LAYER=layer, NODE_ID_FIELD="number")
    assert places(result["OUTPUT_NODES"]) == points
    assert column(result["OUTPUT_NODES"], "code") == list("abcde")
    assert result["OUTPUT"].crs().authid() == "EPSG:4326"
    assert column(result["OUTPUT"], "length")[0] == pytest.approx(111_240, rel=1e-3)


def test_a_join_by_name_reports_what_it_misses(imported):
    layer = make_layer([(0, 0), (9, 0), (5, 5), None], "Point", name=["AL", "bo ", "AL", "cy"])
    result = imported("Al,Bo\nBo,Cy\n", NODE_LAYER=layer)
    assert column(result["OUTPUT_NODES"], "placed") == ["layer", "layer", "circle"]
    assert "repeat an earlier id" in result["log"].text and "no coordinates" in result["log"].text
    with pytest.raises(QgsProcessingException, match="No value of the field 'name'"):
        imported("x,y\ny,z\n", NODE_LAYER=layer)


def test_the_files_columns_give_way_to_ours(imported, tmp_path):
    text = "u,v,weight,length,fid,geom,lanes\na,b,1,70,x,p,2\nb,c,2,80,x,q,\n"
    first, second = rows(imported(text, OUTPUT=str(tmp_path / "edges.gpkg"))["OUTPUT"])
    assert (first["length_2"], first["fid_2"], first["lanes"], second["lanes"]) == (
        70,
        "x",
        2,
        None,
    )


def test_options_reach_the_reader(imported):
    text = "dl nr=3 nc=2 nm=2\ndata:\n1 0\n0 1\n0 1\n1 0\n1 1\n1 1\n"
    assert column(imported(text)["OUTPUT_NODES"], "mode") == [1, 1, 1, 2, 2]
    assert counts(imported(text, MATRIX="2", TWO_MODE=2)) == (3, 3)
    result = imported("0 1 1\n1 0 1\n1 1 0\n", FORMAT=7, DIRECTION=1)
    assert (counts(result), column(result["OUTPUT"], "direction")) == ((2, 1), ["forward"] * 3)
    assert (
        imported("0\n2\n0 0\n1 1\n1\n0 1 1", CRS="EPSG:3763")["OUTPUT"].crs().authid()[5:] == "3763"
    )
    assert counts(imported("2\n0 0\n0 0\n")) == (2, 0)


def test_a_bad_file_writes_nothing(imported, tmp_path):
    with pytest.raises(QgsProcessingException, match="Line 3 has 1 value "):
        imported("2\n0 1\n1\n", OUTPUT=str(tmp_path / "edges.gpkg"))
    assert not (tmp_path / "edges.gpkg").exists()


@pytest.mark.parametrize("format", range(1, len(WRITE_FORMATS) + 1))
def test_export_then_import(tmp_path, format):
    path = str(tmp_path / "rue é.txt")
    streets = make_layer(grid_lines(4), crs="EPSG:3763")
    out = run("exportgraph", "OUTPUT_NODES", INPUT=streets, FORMAT=format, OUTPUT=path)
    back = run("importgraph", "OUTPUT", INPUT=path, NODE_LAYER=out["OUTPUT_NODES"])
    assert counts(out) == counts(back) == (16, 24)
    assert set(column(back["OUTPUT"], "length")) == {100}
    assert run("findholes", INPUT=back["OUTPUT"])["HOLE_COUNT"] == 24


def test_graphml_keeps_coordinates_and_crs(tmp_path):
    streets = make_layer([[(179.5, 1), (-179.5, 1)]], crs="EPSG:4326")
    path = run("exportgraph", INPUT=streets, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    back = run("importgraph", "OUTPUT_NODES", INPUT=path)["OUTPUT_NODES"]
    assert (back.crs().authid(), places(back)) == ("EPSG:4326", [(179.5, 1), (-179.5, 1)])
    ((*_, metres),) = nx.read_graphml(path).edges(data="weight")
    assert metres == pytest.approx(111_303, abs=1)


def test_zhans_table_goes_through_layers_unchanged(imported, tmp_path):
    layers, path = imported(ZHAN), tmp_path / "zhan.txt"
    nodes = {"INPUT": layers["OUTPUT"], "NODE_LAYER": layers["OUTPUT_NODES"]}
    run("exportgraph", FORMAT=9, OUTPUT=str(path), **nodes, **AS_IMPORTED)
    assert path.read_text() == "6\n" + ZHAN


def test_a_weight_is_shared_by_length(tmp_path):
    lines = [[(0, 0), (10, 0), (40, 0)], [(10, 0), (10, 5)]]
    layer = make_layer(lines, minutes=[8.0, None], way=["back", ""])
    path = tmp_path / "graph.csv"
    options = {"WEIGHT_FIELD": "minutes", "DIRECTION_FIELD": "way", "VALUE_BACKWARD": "back"}
    run("exportgraph", INPUT=layer, OUTPUT=str(path), **options)
    table = list(csv.reader(path.read_text().splitlines()))
    assert [row[:4] for row in table[1:]] == [
        ["1", "0", "2", "forward"],
        ["2", "1", "6", "forward"],
        ["1", "3", "", "both"],
    ]
    run("exportgraph", INPUT=layer, OUTPUT=str(path), WEIGHTS=False)
    assert read_graph(path).weights is None


@pytest.mark.parametrize("ending", ["csv", "graphml", "net", "dl", "txt"])
def test_names_stay_text(tmp_path, ending):
    layer = make_layer([[(0, 0), (1, 0)]], a=["=1+1"], b=["<b>"])
    path = str(tmp_path / f"graph.{ending}")
    run("exportgraph", INPUT=layer, FROM_FIELD="a", TO_FIELD="b", OUTPUT=path)
    nodes = run("importgraph", "OUTPUT_NODES", INPUT=path)["OUTPUT_NODES"]
    assert column(nodes, "name") == ["=1+1", "<b>"]


def test_an_unknown_ending_asks_for_a_format(tmp_path):
    with pytest.raises(QgsProcessingException, match="set FORMAT"):
        run("exportgraph", INPUT=make_layer(grid_lines(2)), OUTPUT=str(tmp_path / "graph.foo"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["baywet.paj", "EuroRoad.net", "PADGETT.DAT"])
def test_real_files_go_through_layers_unchanged(tmp_path, name):
    original = read_graph(data_file(f"formats/{name}"))
    layers = run("importgraph", "OUTPUT", "OUTPUT_NODES", INPUT=str(data_file(f"formats/{name}")))
    options = AS_IMPORTED if original.weights is not None else {"WEIGHTS": False}
    nodes = {"INPUT": layers["OUTPUT"], "NODE_LAYER": layers["OUTPUT_NODES"]}
    back = read_graph(
        run("exportgraph", OUTPUT=str(tmp_path / "g.net"), **nodes, **options)["OUTPUT"]
    )
    assert back.names == original.names
    assert arcs(back).keys() == arcs(original).keys()


def test_a_street_keeps_its_shape_and_length(tmp_path):
    result = run("importgraph", "OUTPUT", "OUTPUT_NODES", INPUT=str(saved(tmp_path, GMNS)))
    assert counts(result) == (4, 2) and result["OUTPUT"].crs().authid() == "EPSG:32633"
    assert column(result["OUTPUT"], "length") == pytest.approx([300, 300, 100], rel=1e-3)
    assert [len(line.asPolyline()) for line in geometries(result["OUTPUT"])] == [4, 4, 2]
    assert counts(run("buildnetwork", INPUT=result["OUTPUT"])) == (3, 2)


def test_tntp_trips_are_demand(tmp_path):
    square = ["1 3", "3 4", "4 2"]
    files = {
        **TNTP,
        "Town_net.tntp": "<NUMBER OF NODES> 4\n" + "".join(f"{pair} 9 1;\n" for pair in square),
        "Town_node.tntp": "1 0 0\n2 100 0\n3 0 300\n4 100 300\n",
    }
    links = run("importgraph", "OUTPUT", INPUT=str(saved(tmp_path, files)))["OUTPUT"]
    trips = run("importgraph", "OUTPUT", INPUT=str(tmp_path / "Town_trips.tntp"))["OUTPUT"]
    demand = {"DEMAND": trips, "DEMAND_FIELD": "weight"}
    best = run("bestconnections", "OUTPUT", INPUT=links, MAX_LENGTH=150, **demand)["OUTPUT"]
    assert geometries(best)[0].length() == 100
    assert {(p.x(), p.y()) for p in geometries(best)[0].vertices()} == {(0, 0), (100, 0)}


def test_any_table_with_x_and_y_places_the_nodes(imported, tmp_path):
    table = tmp_path / "nodes.csv"
    table.write_text("Node;lon;lat;east;north\n'=a;8,5;49,5;1;2\nb;8,75;49,25;3;4\n")
    nodes = imported("=a,b\n", NODE_LAYER=str(table))["OUTPUT_NODES"]
    assert (places(nodes), nodes.crs().authid()) == ([(8.5, 49.5), (8.75, 49.25)], "EPSG:4326")
    own = {"X_FIELD": "east", "Y_FIELD": "north", "CRS": "EPSG:3763"}
    nodes = imported("=a,b\n", NODE_LAYER=str(table), **own)["OUTPUT_NODES"]
    assert (places(nodes), nodes.crs().authid()) == ([(1, 2), (3, 4)], "EPSG:3763")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CYRILLIC.encode("cp1251"), "wrong encoding"),
        (CYRILLIC.encode("utf-16"), "UTF-16"),
        (b"name,east,north\na,1,2\n", "like x and y"),
    ],
    ids=["cp1251", "utf16", "unnamed"],
)
def test_a_misread_table_of_nodes_is_refused(imported, tmp_path, content, cause):
    (tmp_path / "nodes.csv").write_bytes(content)
    with pytest.raises(QgsProcessingException, match=cause):
        imported("ёж,чиж\n", NODE_LAYER=str(tmp_path / "nodes.csv"))


def test_a_shapefile_has_room_for_large_weights(imported, tmp_path):
    path = imported("a,b,123456789012.25\n", OUTPUT=str(tmp_path / "edges.shp"))["OUTPUT"]
    lines = QgsVectorLayer(path)
    assert column(lines, "weight") == [123456789012.25]
    assert lines.fields().field("weight").length() > 30


@pytest.mark.parametrize("parameter", ["NODE_LAYER", "OUTPUT_NODES"])
def test_gmns_overwrites_no_layer_of_its_own_run(tmp_path, parameter):
    nodes = saved(tmp_path, {"node.csv": "name,x,y\na,0,0\n"})
    files = {"OUTPUT": str(tmp_path / "link.csv"), parameter: str(nodes)}
    with pytest.raises(QgsProcessingException, match=r"node\.csv, which would overwrite"):
        run("exportgraph", INPUT=make_layer(grid_lines(2)), FORMAT=11, **files)
    assert list(tmp_path.iterdir()) == [nodes] and nodes.read_text() == "name,x,y\na,0,0\n"


@pytest.mark.parametrize("ending", ["gpkg", "shp", "fgb"])
def test_a_list_stays_a_list_in_a_flat_format(tmp_path, ending):
    line = {"type": "LineString", "coordinates": [[8, 50], [8.001, 50]]}
    feature = {"type": "Feature", "geometry": line, "properties": {"maxspeed": ["70", "30"]}}
    text = json.dumps({"type": "FeatureCollection", "features": [feature]})
    streets = str(saved(tmp_path, {"streets.geojson": text}))
    path = run("findholes", INPUT=streets, OUTPUT=str(tmp_path / f"out.{ending}"))["OUTPUT"]
    assert column(QgsVectorLayer(path), "maxspeed") == ['["70", "30"]']


def test_no_csv_holds_a_formula(imported, tmp_path):
    nodes, edges = tmp_path / "n.csv", tmp_path / "e.csv"
    imported("u,v\n=1+1,-1\n-1,+2.5\n+2.5,@a\n", OUTPUT_NODES=str(nodes))
    names = [row["name"] for row in csv.DictReader(nodes.read_text().splitlines())]
    assert names == ["'=1+1", "-1", "+2.5", "'@a"]
    lines = make_layer([[(0, 0), (1, 0)], [(1, 0), (2, 0)]], **{"=head": ["-A1", "'=kept"]})
    run("findholes", INPUT=lines, OUTPUT=str(edges))
    assert [row["'=head"] for row in csv.DictReader(edges.read_text().splitlines())] == [
        "'-A1",
        "'=kept",
    ]
    assert column(lines, "=head") == ["-A1", "'=kept"]


@in_every_crs
@pytest.mark.parametrize("format", ["graphml", "gmns"])
def test_python_writes_the_same_files(tmp_path, crs, format):
    layer, frame = town(crs, minutes=list(range(1, 13)), way=["back", "", ""] * 4)
    stops, stop_frame = both([shapely.Point(900, 900), shapely.Point(0, 700)], crs, name=["a", "b"])
    rules = {"direction_field": "way", "value_backward": "back"}
    ours, theirs = tmp_path / "python", tmp_path / "plugin"
    ours.mkdir(), theirs.mkdir()
    options = {"weight_field": "minutes", "node_layer": stop_frame}
    written = write_graph(from_lines(frame, **rules), ours / "link.csv", format, **options)
    result = run(
        "exportgraph",
        "OUTPUT_NODES",
        INPUT=layer,
        OUTPUT=str(theirs / "link.csv"),
        FORMAT=1 + list(WRITE_FORMATS).index(format),
        WEIGHT_FIELD="minutes",
        NODE_LAYER=stops,
        **{name.upper(): value for name, value in rules.items()},
    )
    assert_same(written.nodes, result["OUTPUT_NODES"])
    assert counts(result) == (written.node_count, written.edge_count)
    assert sorted(path.name for path in ours.iterdir()) == sorted(
        path.name for path in theirs.iterdir()
    )
    for path in ours.iterdir():
        one, other = (
            re.split(r"(\d+\.\d+)", (at / path.name).read_text()) for at in (ours, theirs)
        )
        assert one[::2] == other[::2]
        assert list(map(float, one[1::2])) == pytest.approx(list(map(float, other[1::2])), rel=1e-9)
