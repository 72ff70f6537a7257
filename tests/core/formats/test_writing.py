"""What is written reads back the same, here and in other programs."""

import csv
from collections import Counter
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest
from formats_support import REITSMA, arcs

from netpatterns.core import Network
from netpatterns.core.errors import Cancelled, InputError, LimitError
from netpatterns.core.formats import GraphFile, read_graph, write_graph, writing
from netpatterns.core.formats.kinds import WRITE_FORMATS
from netpatterns.core.formats.layout import circle_layout, place_nodes
from netpatterns.core.runner import Runner

NAMES = [
    "=1+1", "<b>", "+A1", "@x", "-2+3", "'=1", "it's", 'say "hi"', "a,b", "a;b", "a\tb", "#1",
    "two\nlines", "&amp;", "&#34;", "Łódź 电脑", "data", "labels:", "n=3", "source", "target",
    "007", "*Edges", "{0}", "p", "a|b", "-1", "0.5", "x\n# y", "%",
]  # fmt: skip


def random_graph(seed, simple):
    """Every node has an edge. The seed decides between edges, arcs and both."""
    dice = np.random.default_rng(seed)
    count = int(dice.integers(2, 9))
    ring = np.column_stack([np.arange(count), np.roll(np.arange(count), 1)])
    edges = np.concatenate([ring, dice.integers(0, count, (dice.integers(0, 8), 2))])
    if simple:
        edges = edges[np.unique(np.sort(edges, axis=1), axis=0, return_index=True)[1]]
    one_way = dice.random(len(edges)) < [0, 1, 0.5][seed % 3]
    weights = dice.choice([-2, 1, 3, 1234], len(edges)).astype(float) if seed % 2 else None
    coords = dice.normal(0, 1000, (count, 2 + (seed % 5 == 0)))
    return GraphFile(count, edges.astype(np.int32), one_way, weights, coords)


@pytest.mark.parametrize("format", WRITE_FORMATS)
def test_round_trip(tmp_path, format):
    for seed in range(60):
        graph = random_graph(seed, simple="matrix" in format)
        if graph.weights is not None and format not in writing.WHOLE_WEIGHTS:
            graph = replace(graph, weights=graph.weights / 7)
        write_graph(graph, tmp_path / "graph", format)
        back = read_graph(tmp_path / "graph")
        if format in writing.HOLD_NO_WEIGHTS:
            graph = replace(graph, weights=None)
        assert (back.node_count, arcs(back)) == (graph.node_count, arcs(graph)), seed
        assert graph.one_way.any() or len(back.edges) == len(graph.edges)
        if format in writing.HOLD_COORDINATES:
            assert np.array_equal(back.coords, graph.coords)


@pytest.mark.parametrize("format", writing.HOLD_NAMES)
def test_awkward_names_survive(tmp_path, format):
    for turn in range(len(NAMES)):
        names = NAMES[turn:] + NAMES[:turn]
        names = names[: 2 + turn % 4] if turn else names
        path = Network.from_edges([(node, node + 1) for node in range(len(names) - 1)])
        graph = GraphFile.of(path, names)
        if format == "gmns":
            graph = replace(graph, coords=circle_layout(len(names)))
        write_graph(graph, tmp_path / "graph", format)
        back = read_graph(tmp_path / "graph")
        assert arcs(back, back.names) == arcs(graph, names)


def test_names_stay_text_for_spreadsheets_and_xml(tmp_path):
    graph = GraphFile.of(Network.from_edges([(0, 1), (2, 3), (4, 0)]), NAMES[:5])
    write_graph(graph, tmp_path / "graph.csv")
    rows = list(csv.reader((tmp_path / "graph.csv").read_text().splitlines()))
    assert rows[1:] == [["'=1+1", "<b>"], ["'+A1", "'@x"], ["'-2+3", "'=1+1"]]
    write_graph(graph, tmp_path / "graph.graphml")
    peer = nx.read_graphml(tmp_path / "graph.graphml")
    assert [name for _, name in peer.nodes(data="name")] == NAMES[:5]


def test_an_edge_list_keeps_namesakes_apart_and_says_what_it_loses(tmp_path):
    graph = GraphFile.of(Network.from_edges([(0, 1), (1, 2)], node_count=4), list("abab"))
    warnings = []
    write_graph(graph, tmp_path / "graph.csv.gz", runner=Runner(warn=warnings.append))
    assert read_graph(tmp_path / "graph.csv.gz").names == ["a", "b", "a (2)"]
    assert warnings == ["Nodes with no edge, which an edge list cannot hold: 1."]


@pytest.mark.parametrize("ending", ["graphml", "net", "dl"])
def test_igraph_reads_what_we_write(tmp_path, ending):
    graph = replace(random_graph(1, simple=True), crs="EPSG:25832")
    graph = replace(graph, labels=[f"v{node}" for node in range(graph.node_count)])
    write_graph(graph, tmp_path / f"graph.{ending}")
    peer = igraph.Graph.Read(str(tmp_path / f"graph.{ending}"))
    assert peer.vs["name"] == graph.labels
    assert Counter((*edge.tuple, edge["weight"]) for edge in peer.es) == arcs(graph)


def test_reitsmas_matrix_is_written_as_printed(read, tmp_path):
    write_graph(read(REITSMA), tmp_path / "out.matrix")
    assert (tmp_path / "out.matrix").read_text() == REITSMA
    write_graph(read(REITSMA), tmp_path / "out", "compact_matrix")
    assert (tmp_path / "out").read_text() == "5\n0111110100110011000010100\n"


def test_whole_weights_are_rounded_aloud(tmp_path):
    warnings = []
    net = Network.from_edges([(0, 1)], directed=True, costs=[2.6])
    write_graph(net, tmp_path / "graph.gr", runner=Runner(warn=warnings.append))
    assert (tmp_path / "graph.gr").read_text() == "p sp 2 1\na 1 2 3\n"
    assert "1 were rounded" in warnings[0]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "graph.net"
    path.write_text("old")
    net = Network.from_edges([(0, 5000)], costs=[0])
    for error, format, runner in (
        (LimitError, "matrix", None),
        (InputError, "weighted_matrix", None),
        (InputError, "ferreira", None),
        (Cancelled, "pajek", Runner(cancelled=lambda: True)),
    ):
        with pytest.raises(error):
            write_graph(net, path, format, runner=runner)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize("seed", range(20))
def test_every_node_gets_a_place_of_its_own(seed):
    dice = np.random.default_rng(seed)
    coords = dice.integers(0, 3, (40, 3)) * [1.0, 45, 1] + [1e7 * (seed % 2), 0, 0]
    missing = dice.random(40) < seed / 25
    coords[missing] = np.nan
    placing = place_nodes(40, coords, geographic=not seed % 2)
    assert len(np.unique(placing.coords[:, :2], axis=0)) == 40
    assert np.array_equal(placing.invented, missing)
    kept = ~missing & ~placing.moved
    assert np.array_equal(placing.coords[kept], coords[kept])
    assert kept.sum() == len(np.unique(coords[~missing, :2], axis=0))
    assert np.abs(placing.coords - coords)[~missing].max() < 1e-3
    assert seed % 2 or placing.coords[:, 1].max() <= 90


def test_nodes_all_at_one_place_go_on_the_circle():
    assert np.array_equal(place_nodes(5, np.zeros((5, 2))).coords, circle_layout(5))
    assert np.allclose(np.hypot(*circle_layout(7).T), 50)
