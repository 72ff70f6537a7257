"""Graph files from text, and graphs in a form that can be compared."""

from collections import Counter

from netpatterns.core.formats import read_graph
from netpatterns.core.runner import Runner

#: Reitsma's Figure 1, and Zhan's Table 1.
REITSMA = "5\n0 1 1 1 1\n1 0 1 0 0\n1 1 0 0 1\n1 0 0 0 0\n1 0 1 0 0\n"
ZHAN = "0 4 5 0 0 0\n0 0 0 8 3 0\n6 0 0 7 0 6\n9 0 0 0 2 0\n0 5 0 0 0 0\n0 0 8 0 0 0\n"

#: One square, a-b-c-d-a, with the weights 1.5, 2, 3 and 4.
SQUARES = {
    "weighted": "4\n0 1.5 0 4\n1.5 0 2 0\n0 2 0 3\n4 0 3 0\n",
    "bare": "0 1.5 0 4\n1.5 0 2 0\n0 2 0 3\n4 0 3 0\n",
    "labelled": "a b c d\na 0 1.5 0 4\nb 1.5 0 2 0\nc 0 2 0 3\nd 4 0 3 0\n",
    "dl": "dl n=4\nformat=lowerhalf\ndiagonal absent\nlabels:\na b\nc d\ndata:\n1.5\n0 2\n4 0 3\n",
    "dl_list": "DL n=4\nformat=edgelist1\nlabels embedded\ndata:\n"
    "a b 1.5\nb a 1.5\nb c 2\nc b 2\nc d 3\nd c 3\nd a 4\na d 4\n",
    "pajek": '*Vertices 4\n1 "a" 0 0\n2 "b" 0.5 0\n3 "c" 0.5 1\n4 "d" 0 1\n'
    "*Edges\n1 2 1.5\n2 3 2\n3 4 3\n4 1 4\n",
    "ferreira": "0\n4\n0 0\n0.5 0\n0.5 1\n0 1\n4\n0 1 1.5\n1 2 2\n2 3 3\n3 0 4\n",
    "dimacs": "c a square\np edge 4 4\ne 1 2 1.5\ne 2 3 2\ne 3 4 3\ne 4 1 4\n",
    "numbers": "1 2 1.5\n2 3 2\n3 4 3\n4 1 4\n",
    "names": "from to cost\na b 1.5\nb c 2\nc d 3\nd a 4\n",
}
SQUARE = Counter(
    (*pair, weight)
    for tail, head, weight in ((0, 1, 1.5), (1, 2, 2), (2, 3, 3), (3, 0, 4))
    for pair in ((tail, head), (head, tail))
)
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>2</default></key>
<key id="n" for="node" attr.name="label" attr.type="string"/>
<graph edgedefault="undirected">
<edge source="a" target="b" directed="true"><data key="w">1.5</data></edge>
<node id="a"><data key="n">Orléans &amp; co</data></node>
<node id="b"><graph edgedefault="undirected"><node id="c"/></graph></node>
<edge source="b" target="c"/>
</graph>
</graphml>
"""
GML = """Creator "a program"
graph [
  node [ id 1 label "Orl&#233;ans &amp; co" graphics [ x 10 y 20 z 0 fill "#ff0000" ] ]
  # A comment, with a [
  node [ id 2 label "b" kind "007" graphics [ x 30.5 y 40 z 0 ] ]
  edge [ source 1 target 2 value 1.5 graphics [ Line [ point [ x 1 y 1 ] ] ] ]
  directed 1
]
"""
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="floors" type="integer"><default>1</default>
</attribute></attributes>
<attributes class="edge"><attribute id="0" title="road" type="string"/></attributes>
<nodes>
<node id="a" label="Mill"><attvalues><attvalue for="0" value="3"/></attvalues>
<viz:position x="1.5" y="2" z="0.0"/></node>
<node id="b"><viz:position x="3" y="4" z="0.0"/></node>
</nodes>
<edges>
<edge source="a" target="b" weight="2.5"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
<edge source="b" target="a" type="undirected"/>
</edges>
</graph>
</gexf>
"""
#: A model whose node 4 has no link, and whose node 1 is a zone that routes may not pass.
TNTP = {
    "Town_net.tntp": "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n"
    "<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n"
    "~\tInit node\tTerm node\tCapacity\tLength (ft)\tFree Flow Time\t;\n"
    "\t1\t2\t900\t1.5\t7\t;\n\t2\t3\t800\t2\t8\t;\n\t3\t2\t700\t2\t9;\n",
    "Town_node.tntp": "Node\tX\tY\t;\n1\t0\t0\t;\n2\t100\t0\t;\n3\t100\t50\t;\n4\t0\t50\t;\n",
    "Town_trips.tntp": "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 35.5\n<END OF METADATA>\n\n"
    "Origin 1\n 1 : 5.0; 2 : 30.5;\n\nOrigin 2\n1:0; 2 : 0.0;\n",
}
#: Links 10 and 11 share a shape, which is 300 m long; link 12 has none.
GMNS = {
    "link.csv": "link_id,from_node_id,to_node_id,directed,geometry_id,dir_flag,length,uses\n"
    '10,1,2,true,7,1,0.3,"walk, bike"\n11,2,1,true,7,-1,0.3,walk;bike\n12,2,3,false,,0,0.1,\n',
    "node.csv": "node_id,name,x_coord,y_coord,z_coord,zone_id\n1,Mill,500000,5200000,,5\n"
    "2,,500100,5200000,,\n3,,500200,5200000,,\n9,,500300,5200000,,\n",
    "geometry.csv": "geometry_id,geometry\n"
    '7,"LINESTRING (500000 5200000, 500000 5200100, 500100 5200100, 500100 5200000)"\n',
    "config.csv": "dataset_name,long_length,crs\nTown,kilometer,32633\n",
}


def saved(folder, files):
    """The path of the first of several files, all of which are written."""
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return folder / next(iter(files))


def reader(folder):
    """A function that reads text, bytes or a dict of files.

    Its `warnings` and its whole `log` are those of the last call.
    """

    def read(content, *arguments, **options):
        path = saved(folder, content) if isinstance(content, dict) else folder / "graph.txt"
        if not isinstance(content, dict):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        read.warnings, notes = [], []
        runner = Runner(warn=read.warnings.append, info=notes.append)
        graph = read_graph(path, *arguments, runner=runner, **options)
        read.log = "\n".join(notes + read.warnings)
        return graph

    return read


def ways(graph):
    """The rows in short: "a>b" is an arc and "a-b" an edge."""
    rows = zip(graph.edges.tolist(), graph.one_way.tolist())
    return " ".join(f"{graph.names[a]}{'->'[one_way]}{graph.names[b]}" for (a, b), one_way in rows)


def arcs(graph, names=None):
    """How often each (tail, head, weight) can be travelled; a missing column of weights is 1."""
    names = names or range(graph.node_count)
    weights = [1] * len(graph.edges) if graph.weights is None else graph.weights.tolist()
    found = Counter()
    for (tail, head), one_way, weight in zip(graph.edges.tolist(), graph.one_way, weights):
        found[names[tail], names[head], weight] += 1
        if not one_way and tail != head:
            found[names[head], names[tail], weight] += 1
    return found
