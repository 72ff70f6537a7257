"""Tables of links as planners keep them: the right reading, or a word in the log."""

import csv
import io
import random
from collections import Counter

import networkx as nx
import pytest
from formats_support import arcs, ways

from netpatterns.core.errors import InputError
from netpatterns.core.formats import source
from netpatterns.core.spreadsheets import csv_cell, guarded, unguarded

RING = [("A", "B", 10), ("B", "C", 20), ("C", "D", 30), ("D", "A", 40)]


@pytest.mark.parametrize("header", [["source", "target", "length", "ref"], list("PQRS"), None])
@pytest.mark.parametrize("separator", ",;|\t")
def test_other_separators_in_a_cell_do_not_cut_it(read, separator, header):
    for stray in set(",;|") - {separator}:
        for rows in ({0, 1, 2, 3}, {3}, {0}, {1, 2, 3}):
            if header is None and len(rows) == 4 and "," not in (separator, stray):
                continue  # Nothing tells these two apart.
            notes = [f"walk{stray}bike" if row in rows else "bus" for row in range(4)]
            file = io.StringIO()
            table = [[*edge, note] for edge, note in zip(RING, notes)]
            csv.writer(file, delimiter=separator).writerows([header] * bool(header) + table)
            graph = read(file.getvalue(), weight_field="3")
            assert ways(graph) == "A-B B-C C-D D-A", file.getvalue()
            assert graph.weights.tolist() == [10, 20, 30, 40]
            assert [column.tolist() for column in graph.edge_data.values()] == [notes]


@pytest.mark.parametrize("rows", range(1, 12))
@pytest.mark.parametrize("header", ["LINK,A,B,miles,lanes", "no,I,J,time,toll"])
@pytest.mark.parametrize("prefix", ["", "L"])
def test_a_table_of_links_of_any_height_is_no_matrix(read, header, rows, prefix):
    body = "".join(f"{prefix}{row + 1},{row + 20},{row + 21},1.5,2\n" for row in range(rows))
    assert ways(read(f"{header}\n{body}")) == " ".join(f"{n + 20}-{n + 21}" for n in range(rows))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("header", ["A,B,miles,toll,note", "up,down,miles,toll,note"])
def test_empty_columns_do_not_hide_the_header(read, header, separator):
    text = f"{header}\n1,2,5,,\n2,3,6,,\n3,4,7,,\n".replace(",", separator)
    assert list(read(text).edge_data) == ["miles", "toll", "note"]


def test_ends_that_cannot_be_told_are_asked_for(read):
    body = "1,10,20,5\n2,20,30,6\n3,30,40,7\n4,40,10,8\n"
    for text in ("link,up,down,m\n" + body, "nr,up,down,m\n" + body, "nr,up,down,m\n" + body[:-10]):
        with pytest.raises(InputError, match="FROM_FIELD and TO_FIELD"):
            read(text)
    assert (
        ways(read("up,down,m,lanes\n1,2,50,2\n2,3,60,1\n3,1,70,2\n3,4,80,2\n")) == "1-2 2-3 3-1 3-4"
    )
    assert "FROM_FIELD and TO_FIELD" in read.warnings[0]
    read(body)
    assert "FROM_FIELD and TO_FIELD" in read.warnings[0]
    assert ways(read(body, from_field="2", to_field="3")) == "10-20 20-30 30-40 40-10"


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("oneway", "True False True", "1>2 2-3 3>4"),
        ("oneway", "yes -1 ", "1>2 3>2 3-4"),
        ("One_Way", "FT TF N", "1>2 3>2"),
        ("oneway", "F T B", "1>2 3>2 3-4"),
        ("oneway", "t f f", "1>2 2-3 3-4"),
        ("oneway", "1 0 0", "1>2 2-3 3-4"),
        ("directed", "1 0 TRUE", "1>2 2-3 3>4"),
        ("direction", "1 0 0", "1>2 2-3 3-4"),
        ("Dir", "1 -1 0", "1>2 3>2 3-4"),
        ("is_bidirectional", "0 1 1", "1>2 2-3 3-4"),
        ("direction", "N S B", "1-2 2-3 3-4"),
    ],
)
def test_columns_of_directions(read, column, values, expected):
    rows = [f"{row},{row + 1},{value}" for row, value in enumerate(values.split(" "), 1)]
    graph = read("\n".join([f"u,v,{column}", *rows]))
    assert ways(graph) == expected
    assert (column in read.log) == (">" in expected)
    assert bool(read.warnings) == (len(graph.edges) < 3)


def test_two_costs_give_directions_and_weights(read):
    text = "id,source,target,cost,reverse_cost\n1,1,2,1,-1\n2,2,3,-1,2\n3,3,4,3,3\n4,4,1,4,5\n"
    graph = read(text + "5,1,3,-1,-1\n")
    assert ways(graph) == "1>2 3>2 3-4 4>1 1>4" and graph.weights.tolist() == [1, 2, 3, 4, 5]
    assert graph.edge_data["id"].tolist() == [1, 2, 3, 4, 4]
    assert "closed both ways, left out: 1, the first in line 6" in read.warnings[0]
    assert ways(read(text, weight_field="id")) == "1>2 3>2 3-4 4-1"


def test_rows_in_both_directions_are_arcs_only_in_a_models_table(read):
    body = "1,2,5\n2,1,5\n2,3,6\n3,2,6\n3,1,7\n"
    assert read("A,B,miles\n" + body).one_way.all() and "one way" in read.log
    assert not read("from,to,miles\n" + body).one_way.any()
    assert "set DIRECTION" in read.warnings[0]


@pytest.mark.parametrize(
    ("text", "weights", "warning"),
    [
        ("u,v,length,cost\n1,2,100,0\n2,3,200,0\n", [100, 200], "'cost' is 0 or empty"),
        ("u,v,length,cost\n1,2,100,\n2,3,200,\n", [100, 200], "'cost' is 0 or empty"),
        ("u,v,cost\n1,2,0\n2,3,0\n", [0, 0], "all 0"),
        ("u;v;weight\n1;2;1.200\n2;3;950\n", [1.2, 950], "Line 2 has '1.200'"),
        ("*Vertices 3\n*Arcs\n1 2 950\n2 3 1.200\n", [950, 1.2], "Line 4 has '1.200'"),
        ("u,v,w\n#1 Pump,a,1\na,b,2\n#N/A,b,3\n# A remark\n", [2], "do, with # or %: 2,"),
        ("u,v,w,oneway\na,b,1,yes\nb,c,2,reversible\n", [1, 2], "Line 3 has the unknown direction"),
        ("u,v,w,x1,y1,x2,y2\nA,B,1,0,0,9,0\nB,A,2,9,0,5,5\n", None, "last is used: 1 ('A')"),
        ("u,v,cost\n-,-,km\n1,2,5\n2,3,6\n", [5, 6], "Line 2 was taken for a row of units"),
        ("id,u,v,cost\n1,1,2,5\n2,2,3,6\nTotal,3,5,11\n", [5, 6], "a row of totals"),
        ("u,v,cost\n1,2,5\n2,NULL,6\n3,Total,7\n", [5, 6, 7], "'null' was read as a node"),
        (",A,B,Total\nA,0,5,5\nB,4,0,4\nTotal,4,5,9\n", [5, 4], "'Total' holds sums"),
        (",A,B,Sum\nA,0,5,5\nB,4,0,4\n", [5, 4], "'Sum' holds sums"),
        (",A,B,Total\nA,0,5,0\nB,4,0,0\nTotal,0,1,0\n", [5, 4, 1], "read as a node"),
    ],
)
def test_what_is_dropped_or_guessed_is_in_the_log(read, text, weights, warning):
    graph = read(text, weight_field="w" * ("w,oneway" in text))
    assert weights == (None if graph.weights is None else graph.weights.tolist())
    assert warning in read.warnings[0]


def test_networkxs_dictionaries_become_columns(read):
    graph = nx.Graph()
    graph.add_edge(1, 2, length=2.5, name="St. Mary's, north", tags=["a", "b"])
    graph.add_edge(2, 3, length=3.5, name="x {y}: 'z'")
    back = read("\n".join(nx.generate_edgelist(graph)))
    assert back.weights.tolist() == [2.5, 3.5] and not read.warnings
    assert back.edge_data["name"].tolist() == ["St. Mary's, north", "x {y}: 'z'"]
    assert back.edge_data["tags"].tolist() == ["['a', 'b']", None]
    assert read("a b {'weight': np.float64(1.5)}\n").weights.tolist() == [1.5]


def test_pajek_links_may_begin_with_their_relation(read):
    text = '*Vertices 3\n*Arcs :2 "hates"\n*Arcs\n1: 1 2\n2: 2 3 5\n'
    assert read(text).edge_data["relation"].tolist() == ["1", "hates"]
    assert arcs(read(text, matrix="hates")) == {(1, 2, 5): 1}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        ("% weighted\n3 2 1\n2 7\n1 7 3 9\n2 9\n", "METIS"),
        ('digraph G {\n graph [rankdir="LR"];\n a -> b\n}\n', "DOT"),
        ('{"nodes": []}', "JSON"),
        ("1: 2 3\n2: 3\n3: 1\n", "adjacency list"),
        ("\n".join(nx.generate_adjlist(nx.karate_club_graph())), "adjacency list"),
        (nx.to_graph6_bytes(nx.petersen_graph(), header=False), "graph6"),
        ("1 January\n2 March\n#\n1 2 next\n", "Trivial Graph Format"),
        ('<?xml version="1.0"?>\n<network>\n<nodes/></network>', "MATSim"),
        ("$VISION\n$LINK:NO;FROMNODENO;TONODENO\n1;2;3\n", "Visum"),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n", "Matrix Market"),
        (b"\x89HDF\r\n\x1a\n\0\0", "OMX"),
        ('WKT,name,speed\n"LINESTRING (0 0,1 1)",Mill Lane,30\n', "shapes"),
        ("Node X Y ;\n1 5 6 ;\n2 7 8 ;\n", "table of nodes"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_sound_file_of_another_format_is_refused_by_its_name(read, content, name):
    with pytest.raises(InputError, match=name) as refusal:
        read(content)
    assert "mend" not in str(refusal.value)


@pytest.mark.parametrize("separator", [" ", ",", "\t", ";"])
def test_named_lists_read_alike_the_quick_and_the_careful_way(read, monkeypatch, separator):
    monkeypatch.setattr(source, "CHUNK", 50)
    dice = random.Random(1)
    rows = [(f"n{dice.randrange(40)}", f"n{dice.randrange(40)}", row + 0.5) for row in range(200)]
    text = "".join(separator.join(map(str, row)) + "\n" for row in [("u", "v", "cost"), *rows])
    for content in (text, text.rstrip(), text + "\n# The end.\n", text.replace("\n", " \n")):
        graph = read(content, directed=True)
        assert arcs(graph, graph.names) == Counter(rows)
    with pytest.raises(InputError, match=r"^Line 152 "):
        read(text.replace("150.5", "far"))


def test_only_formulas_are_guarded():
    for text in ("=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "-1;=2", "'=1"):
        assert guarded(text) == f"'{text}" and unguarded(guarded(text)) == text
    for text in ("-1", "+2.5", "-1,5", "-1e-3", "-1;0", "-", "a=b", "'tis"):
        assert guarded(text) == text == unguarded(text)
    assert csv_cell("a;=1") == '"a;=1"'
