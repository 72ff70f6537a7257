"""Run in cityseer's own environment: prints its seconds for metric and for angular centrality."""

import json
import sys
import time
from pathlib import Path

import networkx
import shapely
from cityseer.metrics import networks
from cityseer.tools import graphs, io


def timed(measure, graph, **settings):
    nodes, _, structure = io.network_structure_from_nx(graph)
    start = time.perf_counter()
    measure(structure, nodes, distances=[800], **settings)
    return time.perf_counter() - start


def main(file):
    crs, places, edges = json.loads(Path(file).read_text())
    graph = networkx.MultiGraph(crs=crs)
    graph.add_nodes_from((str(node), {"x": x, "y": y}) for node, (x, y) in enumerate(places))
    for (first, second), text in edges:
        if first != second:
            graph.add_edge(str(first), str(second), geom=shapely.from_wkt(text))
    measures = {"closeness": {"density": "1", "harmonic": "1/c"}, "betweenness": {"trips": "1"}}
    metric = timed(networks.centrality_shortest, graph, cycles=False, postprocess={}, **measures)
    angular = timed(networks.centrality_simplest, graphs.nx_to_dual(graph))
    print(json.dumps([metric, angular]))


if __name__ == "__main__":
    main(sys.argv[1])
