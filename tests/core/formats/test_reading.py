"""Each format in its variants."""

import gzip
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
from formats_support import GRAPHML, REITSMA, SQUARE, SQUARES, ZHAN, arcs
from real_data import DATA, data_file, dimacs_edges

from netpatterns.core.errors import InputError
from netpatterns.core.formats import read_graph


@pytest.mark.parametrize("name", SQUARES)
def test_every_format_gives_the_square(read, name):
    graph = read(SQUARES[name])
    assert (graph.node_count, len(graph.edges), arcs(graph)) == (4, 4, SQUARE)
    assert not read.warnings


@pytest.mark.parametrize(
    "text",
    [
        REITSMA,
        "5\n0111110100110011000010100",
        "5\n01111\n10100\n11001\n10000\n10100\n",
        "5\n" + " ".join("0111110100110011000010100"),
        REITSMA[2:],
        REITSMA[2:].replace(" ", ""),
    ],
)
def test_reitsmas_matrix(read, text):
    graph = read(text)
    assert graph.edges.tolist() == [[0, 1], [0, 2], [0, 3], [0, 4], [1, 2], [2, 4]]
    assert graph.weights is None and not graph.network.directed


def test_reitsmas_figure_3_has_numbers_for_labels(read):
    graph = read(
        "  0 1 2 3 4 5\n0 0 1 0 0 0 0\n1 0 0 1 0 1 0\n2 0 0 0 1 1 0\n"
        "3 0 0 0 0 0 0\n4 0 0 0 0 0 1\n5 1 0 0 0 0 0\n"
    )
    assert graph.edges.tolist() == [[0, 1], [1, 2], [1, 4], [2, 3], [2, 4], [4, 5], [5, 0]]
    assert graph.one_way.all()


def test_zhans_table(read):
    assert (read(ZHAN).network.adjacency_matrix() == np.loadtxt(ZHAN.splitlines())).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",b,a,c\na,2,0,\nb,0,0,3\nc,0,0,0\n", "ab2 bc3"),
        ("id;u;v;w\nu;0;2;0\nv;0;0;0\nw;0;0;0\n", "uv2"),
        ("a,b,c\n0,2,0\n0,0,3\n0,0,0\n", "ab2 bc3"),
        ("0 2 inf\n0 0 3\nNA 0 0\n", "012 123"),
        ("1 2 5\n2 3 4\n3 1 2\n", "125 215 234 324 312 132"),
        ("dl n=3 format=upperhalf data:\n0 2 0\n0 3\n0\n", "122 212 233 323"),
        ("dl n=3 diagonal=absent data:\n2 0\n0 3\n0 0\n", "122 233"),
        ("dl n=3\ndata:\n0 2 0 0 0\n3 0 0 0\n", "122 233"),
        ("dl n=3 format=nodelist1b data:\n2 2 3\n0\n1 1\n", "121 131 311"),
        ("*vertices 3\n*matrix\n0 2 0\n0 0 3\n0 0 0\n", "122 233"),
        ("*Vertices 3\n*Arcs\n1 2 c Blue\n*Edges\n2 3 4 c Red\n", "121 234 324"),
        ("p sp 3 2\na 1 2 5\nc between\na 2 3 7\n", "125 237"),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 7\n", "125 237"),
        ("p min 3 1\nn 1 4\na 1 2 0 9 6\n", "126"),
        ("p col 3 2\ne 1 2\n", "121 211"),
        ("c PACE\np tw 3 1\n1 3\n", "131 311"),
        ("1\n2\n0 0\n1 1\n1\n1 2 7\n", "127"),
        ("# Directed graph (each pair once)\n# FromNodeId\tToNodeId\n7\t3\n3\t9\n", "731 391"),
        ("% asym positive\n1 2 3 999\n2 3 4 998\n", "123 234"),
        ("Id,Target,Source,Type,Weight\n0,b,a,Directed,2\n1,c,b,Undirected,3\n", "ab2 bc3 cb3"),
        ("u,v\n7,8.0\n8,7.0\n", "781 781 871 871"),
        ("a b {'weight': 2, 'c': 'x y'}\nb c {'weight': 3}\n", "ab2 ba2 bc3 cb3"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 6\n", "125 236"),
        ("3 2\n1 2 5\n2 3 6\n", "125 215 236 326"),
        ("4 3\n3 2\n2 1\n1 0\n", "431 341 321 231 211 121 101 011"),
        ("dl n 3, format edgelist1\ndata:\n1 2\n", "121"),
        ('"","V1","V2"\n"1",4,5\n"2",5,6\n', "451 541 561 651"),
        (",source,target\n0,1,2\n1,2,3\n", "121 211 231 321"),
        ("0.000e+00 2.000e+00\n2 3E+00\n3 4\n", "021 201 231 321 341 431"),
        ("a -> b\nb -> c\n", "ab1 bc1"),
        ("a -- b 2\nb -- c 3\n", "ab2 ba2 bc3 cb3"),
        ("1 2 # the first\n2 3\n", "121 211 231 321"),
        ("city1,city2\na,b\nb,c\n", "ab1 ba1 bc1 cb1"),
        ("u,v\n1,2\nu,v\n2,3\n", "121 211 231 321"),
        ("source target weight\np q 1\nq r 2\n", "pq1 qp1 qr2 rq2"),
    ],
)
def test_variants_of_the_formats(read, text, expected):
    graph = read(text)
    assert arcs(graph, graph.names) == Counter((a, b, int(w)) for a, b, w in expected.split())


@pytest.mark.parametrize(
    ("text", "edges", "warning"),
    [
        ("My network\na b\nb c\n", 3, "Line 1 was read as an edge"),
        ("v1 v2\nv3 v4\nv4 v5\n", 3, "Line 1 was read as an edge"),
        ("4 3\n1 2\n2 3\n3 4\n", 4, "Line 1 was read as an edge"),
        ("n/a,2\n2,3\n3,4\n4,5\n", 3, "Line 1 was taken for a title"),
        ("u,v,direction\na,b,forward\nb,c,bothh\n", 2, "Line 3 has the unknown direction"),
        (",a,b,c\na,0,1,0\nbb,1,0,1\nc,0,1,0\n", 2, "Row 2 is 'bb' and column 2 is 'b'"),
    ],
)
def test_a_guess_is_said_aloud(read, text, edges, warning):
    assert len(read(text).edges) == edges
    assert read.warnings[0].startswith(warning)


def test_dl_labels_ignore_case_and_may_stand_alone(read):
    graph = read("dl n=3 format=edgelist1 labels embedded data:\nAl Bo\nBO al 2\nC\n")
    assert graph.names == ["Al", "Bo", "C"]
    assert arcs(graph) == {(0, 1, 1): 1, (1, 0, 2): 1}


@pytest.mark.parametrize(
    "text",
    [
        "dl n=2 nm=2\nmatrix labels:\nlikes hates\ndata:\n0 1\n0 0\n0 0\n5 0\n",
        "dl n=2 nm=2 format=el1\nlevel labels:\nlikes hates\ndata:\n1 2\n!\n2 1 5\n",
        "*Network likes\n*Vertices 2\n*Arcs\n1 2\n*Network hates\n*Vertices 2\n*Arcs\n2 1 5\n",
    ],
)
def test_a_choice_among_several_graphs(read, text):
    assert arcs(read(text)) == {(0, 1, 1): 1}
    assert "2 hates" in read.warnings[0] and "MATRIX" in read.warnings[0]
    assert arcs(read(text, matrix="HATES")) == arcs(read(text, matrix=2)) == {(1, 0, 5): 1}
    with pytest.raises(InputError, match="1 likes, 2 hates"):
        read(text, matrix=3)


def test_pajek_relations_and_columns(read):
    text = (
        '*Network n\n*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 1 5\n'
        "*Partition kind\n*Vertices 2\n3\n4\n*Vector body mass\n*Vertices 2\n0,5\n2\n"
    )
    graph = read(text)
    assert graph.edge_data["relation"].tolist() == ["likes", "hates"]
    columns = {name: values.tolist() for name, values in graph.node_data.items()}
    assert columns == {"kind": [3, 4], "body_mass": [0.5, 2]}
    assert arcs(read(text, matrix="hates")) == {(1, 0, 5): 1}


@pytest.mark.parametrize(
    "text",
    [
        "dl nr=3 nc=2\ndata:\n1 0\n1 1\n1 1\n",
        "dl nr=3 nc=2 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n3 1\n3 2\n",
        "dl nr=3, nc=2 format=nodelist2 row labels embedded\ndata:\na 1\nb 1 2\nc 1 2\n",
        "*Vertices 5 3\n*Edges\n1 4\n2 4\n2 5\n3 4\n3 5\n",
        "*Vertices 5 3\n*Matrix\n1 0\n1 1\n1 1\n",
        ",x,y\na,1,0\nb,1,1\nc,1,1\n",
        "% bip unweighted\n1 1\n2 1\n2 2\n3 1\n3 2\n",
    ],
)
def test_two_mode_data(read, text):
    assert read(text).edges.tolist() == [[0, 3], [1, 3], [1, 4], [2, 3], [2, 4]]
    assert "two-mode network of 3 rows and 2 columns" in read.warnings[0]
    rows, columns = read(text, two_mode="rows"), read(text, two_mode="columns")
    assert (rows.edges.tolist(), rows.weights.tolist()) == ([[0, 1], [0, 2], [1, 2]], [1, 1, 2])
    assert (columns.node_count, columns.weights.tolist()) == (2, [2])


def test_a_bare_oblong_matrix_may_be_cut_short_so_needs_asking(read):
    text = "1 0 0 1 1\n1 1 0 0 0\n"
    with pytest.raises(InputError, match=r"Line 2 .* TWO_MODE"):
        read(text)
    assert read(text, two_mode="both").node_count == 7


def test_chosen_columns_and_direction(read):
    text = "road;km;begin;finish;code\nA1;2,5;x;y;007\nA2;1.000,5;y;z;008\n"
    graph = read(text, from_field="Begin", to_field="4", weight_field="km", directed=True)
    assert arcs(graph, graph.names) == {("x", "y", 2.5): 1, ("y", "z", 1000.5): 1}
    assert graph.edge_data["code"].tolist() == ["007", "008"]
    with pytest.raises(InputError, match="choose one of: road, km"):
        read(text, from_field="begin", to_field="finish", weight_field="miles")
    assert not read(ZHAN, directed=False).one_way.any()
    assert len(read(REITSMA, directed=True).edges) == 12


def test_dimacs_takes_the_coordinates_beside_it(tmp_path):
    (tmp_path / "NY.gr.gz").write_bytes(gzip.compress(b"p sp 2 2\na 1 2 8\na 2 1 8\n"))
    (tmp_path / "NY.co").write_text(
        "c 9th DIMACS Implementation Challenge\np aux sp co 2\n"
        "v 1 -73530767 41085396\nv 2 -73530538 41086098\n"
    )
    graph = read_graph(tmp_path / "NY.gr.gz")
    assert (graph.coords[0].tolist(), graph.crs) == ([-73.530767, 41.085396], "EPSG:4326")
    assert graph.one_way.tolist() == [False]


def test_graphml_defaults_nesting_and_mixed_edges(read):
    graph = read("A title\n" + GRAPHML)
    assert graph.names == ["Orléans & co", "b", "c"]
    assert arcs(graph) == {(0, 1, 1.5): 1, (1, 2, 2): 1, (2, 1, 2): 1}


def test_graphml_of_yed(read):
    graph = read(
        '<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph>'
        '<node id="n0"><data key="d"><y:ShapeNode><y:Geometry x="10" y="20" width="4" height="2"/>'
        "<y:NodeLabel>Mill</y:NodeLabel></y:ShapeNode></data></node></graph></graphml>"
    )
    assert (graph.names, graph.coords.tolist(), graph.node_data) == (["Mill"], [[12, -21]], {})


def test_graphml_of_osmnx(tmp_path):
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_nodes_from([(70, {"x": "8.5", "y": "49.5"}), (90, {"x": "8.6", "y": "49.4"})])
    streets.add_edge(70, 90, length="12.5", name="Ring")
    streets.add_edge(70, 90, length="20")
    nx.write_graphml(streets, tmp_path / "streets.graphml")
    graph = read_graph(tmp_path / "streets.graphml")
    assert (graph.ids, graph.crs, graph.coords[1].tolist()) == (
        ["70", "90"],
        "epsg:4326",
        [8.6, 49.4],
    )
    assert arcs(graph) == {(0, 1, 12.5): 1, (0, 1, 20): 1}
    assert graph.edge_data["name"].tolist() == ["Ring", None]


@pytest.mark.parametrize(
    "write",
    [nx.write_graphml, nx.write_pajek, nx.write_edgelist, nx.write_weighted_edgelist],
)
def test_files_that_networkx_writes(tmp_path, write):
    original = nx.les_miserables_graph()
    write(original, tmp_path / "graph")
    graph = read_graph(tmp_path / "graph")
    both_ways = original.to_directed().edges(data="weight")
    assert arcs(graph, graph.names) == Counter(both_ways)


#: Nodes, and edges or arcs, of the files that igraph does not read: counted by other means.
UNREAD_BY_IGRAPH = {
    "PADGETT.DAT": (16, 20),
    "Zachary.DAT": (34, 78),
    "DAVIS.DAT": (32, 93),
    "baywet.paj": (128, 2106),
}


@pytest.mark.parametrize("name", sorted(path.name for path in DATA.glob("formats/*.*")) or ["none"])
def test_other_programs_files(name):
    path = data_file(f"formats/{name}")
    graph = read_graph(path)
    if name in UNREAD_BY_IGRAPH:
        assert (graph.node_count, len(graph.edges)) == UNREAD_BY_IGRAPH[name]
        return
    peer = (igraph.Graph.Read_DL if name.endswith(".dl") else igraph.Graph.Read_Pajek)(str(path))
    peer.to_directed()
    weights = peer.es["weight"] if peer.is_weighted() else [1] * peer.ecount()
    weights = np.nan_to_num(weights, nan=1).tolist()
    assert graph.node_count == peer.vcount()
    assert arcs(graph) == Counter((*edge, w) for edge, w in zip(peer.get_edgelist(), weights))
    if "name" in peer.vs.attributes():
        assert [name.lower() for name in graph.names] == [name.lower() for name in peer.vs["name"]]


@pytest.mark.parametrize(
    ("name", "shape"), [("PADGETT", (2, 16, 16)), ("Zachary", (2, 34, 34)), ("DAVIS", (1, 18, 14))]
)
def test_ucinets_own_sets_entry_by_entry(name, shape):
    path = data_file(f"formats/{name}.DAT")
    matrices = np.array(path.read_text().split("DATA:")[1].split(), float).reshape(shape)
    for number, matrix in enumerate(matrices, 1):
        found = read_graph(path, matrix=number).network.adjacency_matrix()
        assert (found[: shape[1], -shape[2] :] == matrix).all()


def test_new_yorks_roads():
    graph = read_graph(data_file("graphs/dimacs_NY.gr.xz"))
    assert graph.node_count == 264_346
    assert np.array_equal(graph.edges, dimacs_edges("dimacs_NY"))
