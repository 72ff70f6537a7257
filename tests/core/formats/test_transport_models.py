"""TNTP and GMNS, and the shapes of edges."""

import csv
import re
from collections import Counter

import numpy as np
import pytest
import shapely
from formats_support import GMNS, TNTP, arcs, saved, ways
from real_data import data_file

from netpatterns.core import Runner, from_lines, read_graph, to_networkx, write_graph
from netpatterns.core.errors import InputError
from netpatterns.core.formats.drawing import draw_graph

NET = TNTP["Town_net.tntp"]


def drawn(graph):
    warnings = []
    drawing = draw_graph(graph, None, "", [], False, Runner(warn=warnings.append))
    lines = [
        line and shapely.get_coordinates(line, include_z=line.has_z).tolist()
        for line in drawing.shapes
    ]
    return lines, warnings


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_tntp_links_with_their_nodes(read):
    graph = read(TNTP)
    assert ways(graph) == "1>2 2>3 3>2" and graph.weights.tolist() == [1.5, 2, 2]
    assert graph.coords.tolist() == [[0, 0], [100, 0], [100, 50], [0, 50]]
    assert graph.node_data["zone"].tolist() == [1, 1, 0, 0]
    assert graph.edge_data["connector"].tolist() == [1, 0, 0] and len(read.warnings) == 1
    assert read(TNTP, weight_field="free_flow_time").weights.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    "text",
    [
        NET.replace("\t", " ").replace(";", ""),
        NET.lower().replace("1.5", "1,5"),
        re.sub("~.*\n", "", NET),
        NET.replace("~", ""),
        "~ From a survey\n" + NET.replace("\n\t2\t3", "\n~ the bridge\n\t2\t3"),
    ],
)
def test_tntp_in_other_spellings(read, text):
    graph = read(text)
    assert (graph.node_count, ways(graph), graph.weights[0]) == (4, "1>2 2>3 3>2", 1.5)


def test_tntp_nodes_need_not_count_from_one(read):
    graph = read("<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 3\n750 90 1 5 ;\n90 750 1 5 ;\n")
    assert ways(graph) == "750>90 90>750"
    assert read.warnings == [
        "Line 2 promises 3 links and the file has 2; it may have been cut short."
    ]


def test_tntp_trips_join_their_zones(read):
    graph = read({"Town_trips.tntp": "", **TNTP})
    assert arcs(graph) == {(0, 1, 30.5): 1} and graph.coords.tolist() == [[0, 0], [100, 0]]
    assert "5 trips within one zone" in read.log and not read.warnings
    read(TNTP["Town_trips.tntp"].replace("30.5", "20.5"))
    assert "promises 35.5 trips" in read.warnings[0] and "NODE_LAYER" in read.warnings[1]


@pytest.mark.parametrize(
    ("files", "name", "old", "new", "message"),
    [
        (TNTP, "Town_net.tntp", "\t800", "", "^Line 9 has 4 values"),
        (TNTP, "Town_net.tntp", "\t2\t3", "\tx\t3", "^Line 9 has 'x'"),
        (TNTP, "Town_node.tntp", "3\t100", "2\t100", "^Town_node.tntp: Line 4 has a second node"),
        (GMNS, "node.csv", "500200", "far", "^node.csv: Line 4 has 'far'"),
        (GMNS, "node.csv", "node_id", "number", "^node.csv: .* no column 'node_id'"),
    ],
)
def test_a_fault_names_its_file_and_line(read, files, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read({**files, name: files[name].replace(old, new)})


@pytest.mark.parametrize(
    "name", ["SiouxFalls", "Anaheim", "Winnipeg-Asym", "friedrichshain-center"]
)
def test_public_tntp_networks(name):
    path = data_file(f"formats/tntp/{name}_net.tntp")
    graph, text = read_graph(path), path.read_text()
    counts = [int(re.search(rf"OF {what}> (\d+)", text)[1]) for what in ("NODES", "LINKS")]
    assert [graph.node_count, graph.one_way.sum()] == counts
    rows = np.loadtxt(text.replace(";", "").splitlines(), comments=["<", "~"])
    assert arcs(graph) == Counter((a - 1, b - 1, length) for a, b, _, length in rows[:, :4])


def test_sioux_falls_trips_and_csv():
    trips = read_graph(data_file("formats/tntp/SiouxFalls_trips.tntp"))
    assert trips.weights.sum() == 360_600 and np.isfinite(trips.coords).all()
    net, as_csv = (
        read_graph(data_file(f"formats/tntp/SiouxFalls_net.{e}")) for e in ("tntp", "csv")
    )
    assert ways(net) == ways(as_csv)


def test_gmns_with_all_its_tables(read):
    graph = read(GMNS)
    assert (ways(graph), graph.node_count, graph.crs) == ("Mill>2 2>Mill 2-3", 4, "EPSG:32633")
    assert graph.weights.tolist() == [0.3, 0.3, 0.1] and "kilometer" in read.log
    assert graph.node_data["zone_id"].tolist() == [5, None, None, None] and not read.warnings
    (there, back, straight), warnings = drawn(graph)
    assert there == back[::-1] and there[:2] == [[500000, 5200000], [500000, 5200100]]
    assert straight is None and not warnings


def test_gmns_links_are_one_way_unless_they_say_otherwise(read):
    links = re.sub("directed,|true,|false,", "", GMNS["link.csv"])
    assert ways(read({**GMNS, "link.csv": links})) == "Mill>2 2>Mill 2-3"
    graph = read({**GMNS, "link.csv": "from_node_id,to_node_id\n2,3\n3,8\n"})
    assert ways(graph) == "2>3 3>8" and "does not list: 1 ('8')" in read.warnings[0]


@pytest.mark.parametrize(
    ("name", "counts"), [("arlington", (20, 27)), ("cambridge_intersection", (39, 60))]
)
def test_public_gmns_networks_there_and_back(tmp_path, name, counts):
    path = data_file(f"formats/gmns/{name}/link.csv")
    graph = read_graph(path)
    assert (graph.node_count, len(graph.edges)) == counts
    assert graph.one_way.tolist() == [row["directed"] in ("1", "TRUE") for row in table(path)]
    lines, _ = drawn(graph)
    assert [[line[0], line[-1]] for line in lines] == graph.coords[graph.edges].tolist()
    write_graph(graph, tmp_path / "link.csv", "gmns")
    back = read_graph(tmp_path / "link.csv")
    assert (back.ids, ways(back), back.crs) == (graph.ids, ways(graph), graph.crs)
    assert drawn(back)[0] == lines


def test_lines_are_written_as_gmns(tmp_path):
    lines = [
        shapely.LineString([(0, 0), (0, 30), (40, 30)]),
        shapely.LineString([(40, 30), (50, 30)]),
    ]
    net = from_lines(lines, one_way=[-1, 0])
    written = write_graph(net, tmp_path / "roads.csv", "gmns", weight_field=[7, 2])
    nodes = {
        row["node_id"]: (row["x_coord"], row["y_coord"])
        for row in table(tmp_path / "roads_node.csv")
    }
    first, second = table(tmp_path / "roads.csv")
    assert (nodes[first["from_node_id"]], first["directed"], second["directed"]) == (
        ("40", "30"),
        "1",
        "0",
    )
    assert (first["length"], first["weight"]) == ("70", "7")
    assert first["geometry"] == "LINESTRING (40 30, 0 30, 0 0)"
    assert written.nodes["src_id"].tolist() == list(nodes)
    assert len(arcs(read_graph(tmp_path / "roads.csv"))) == to_networkx(net).size() == 3


def test_a_failed_gmns_export_leaves_all_the_old_files(tmp_path):
    graph = read_graph(saved(tmp_path, GMNS))
    calls = iter(range(100))
    with pytest.raises(Exception, match="cancelled"):
        write_graph(
            graph, tmp_path / "link.csv", "gmns", runner=Runner(cancelled=lambda: next(calls) > 12)
        )
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == GMNS


@pytest.mark.parametrize(
    ("shape", "expected", "warning"),
    [
        ("LINESTRING (0 0, 5 5, 10 0)", [[0, 0], [5, 5], [10, 0]], ""),
        ("SRID=25832;linestring(10 0,5 5,0 0)", [[0, 0], [5, 5], [10, 0]], ""),
        ("MULTILINESTRING ((0 0, 5 5), (5 5, 10 0))", [[0, 0], [5, 5], [10, 0]], ""),
        (shapely.LineString([(0, 0), (5, 5), (10, 0)]).wkb_hex, [[0, 0], [5, 5], [10, 0]], ""),
        ("LINESTRING (0.000001 0, 5 5, 10 0)", [[0, 0], [5, 5], [10, 0]], ""),
        ("LINESTRING (-3 0, -1 0, 5 0, 9 1)", [[0, 0], [5, 0], [9, 1], [10, 0]], "cut or"),
        ("LINESTRING (500 500, 505 505)", None, "far from their nodes"),
        ("LINESTRING (0 0, 5", None, "not one unbroken line"),
    ],
)
def test_a_shape_runs_from_node_to_node(read, shape, expected, warning):
    (line,), warnings = drawn(read(f'u,v,x1,y1,x2,y2,geometry\na,b,0,0,10,0,"{shape}"\n'))
    assert line == expected
    assert [warning in text for text in warnings] == [True] * bool(warning)


def test_shapes_alone_place_the_nodes_even_if_drawn_backwards(read):
    text = "u;v;wkt\na;b;LINESTRING (1 0, 0 1, 0 0)\nb;c;LINESTRING (1 0, 2 0)\n"
    lines, warnings = drawn(read(text + "c;d;LINESTRING (2 0, 3 0)\n"))
    assert lines[0] == [[0, 0], [0, 1], [1, 0]] and not warnings
    _, warnings = drawn(read(text + "c;d;LINESTRING (2 0, 0 1, 3 3)\n"))
    assert "shapes touch though the file does not join them: 1" in warnings[0]


def test_a_flat_shape_climbs_between_its_nodes(read):
    text = 'u,v,x1,y1,z1,x2,y2,z2,wkt\na,b,0,0,10,3,1,50,"LINESTRING (0 0, 3 0, 3 1)"\n'
    assert drawn(read(text))[0] == [[[0, 0, 10], [3, 0, 40], [3, 1, 50]]]
