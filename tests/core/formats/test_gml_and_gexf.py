"""GML and GEXF, against the programs that write them."""

from collections import Counter

import igraph
import networkx as nx
import pytest
from formats_support import GEXF, GML, arcs, ways

from netpatterns.core import read_graph
from netpatterns.core.errors import InputError, LimitError


def write_with_igraph(graph, path):
    peer = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    peer.write_gml(str(path))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_gexf, write_with_igraph])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_files_of_networkx_and_igraph(tmp_path, write, kind):
    original = kind(nx.les_miserables_graph())
    original = nx.relabel_nodes(original, {"Valjean": 'Łódź [1] & "co" #2'})
    original.add_edge("Javert", "Myriel", weight=1e-7)
    for number, node in enumerate(original):
        original.nodes[node].update(lon=number / 8, lat=-number / 4, code=f"{number:03}")
    write(original, tmp_path / "graph")
    graph = read_graph(tmp_path / "graph")
    assert arcs(graph, graph.names) == Counter(original.to_directed().edges(data="weight"))
    assert (graph.coords[3].tolist(), graph.crs) == ([0.375, -0.75], "EPSG:4326")
    assert graph.node_data["code"][3] == "003"


def test_gml_as_gephi_and_yed_write_it(read):
    graph = read(GML)
    assert ways(graph) == "Orléans & co>b" and graph.weights.tolist() == [1.5]
    assert graph.coords.tolist() == [[10, 20], [30.5, 40]]
    assert list(graph.node_data) == ["kind"] and not graph.edge_data and not read.warnings


def test_gexf_as_gephi_writes_it(read):
    graph = read(GEXF)
    assert ways(graph) == "Mill>b b-Mill" and graph.weights.tolist() == [2.5, 1]
    assert graph.coords.tolist() == [[1.5, 2], [3, 4]]
    assert graph.node_data["floors"].tolist() == [3, 1]
    assert graph.edge_data["road"].tolist() == ["7", None] and not read.warnings
    read(GEXF.replace('weight="2.5"', 'start="2001"'))
    assert "changes with time" in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GML[:-2], "Line 7 ends the file within a list"),
        (GML + "]", "Line 9 closes"),
        (GML.replace("target 2", "target 3"), "Line 6 has an edge to '3'"),
        (GML.replace("id 2", "id 1"), "Line 5 has a second node"),
        (GML.replace("source 1", ""), "Line 6 begins an edge"),
        (GML.replace("1.5", "1 5"), "Line 6 "),
        (GEXF[:-20], "not well-formed"),
        (GEXF.replace('target="a"', 'target="z"'), "Line 14 has an edge to 'z'"),
        (GEXF.replace("<gexf ", '<!DOCTYPE gexf [<!ENTITY e "x">]><gexf '), "declares entities"),
    ],
    ids=range(9),
)
def test_a_fault_names_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_limit_on_attributes_holds(read):
    with pytest.raises(LimitError, match="251 columns"):
        read("graph [ node [ id 1 " + " ".join(f"a{n} 1" for n in range(251)) + " ] ]")
