from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFileDestination

from ...core.formats.kinds import WRITE_FORMATS
from ..algorithm import Algorithm
from ..parameters import POINTS, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.formats.graph_file import GraphFile
    from ..job import Job
    from ..layers.networks import NetworkLayer

#: Metres within which a point of NODE_LAYER lies on a node, unless TOLERANCE is more.
ON_NODE = 0.01
#: The formats whose files count nodes from 1.
FROM_ONE = ("pajek", "ucinet", "dimacs")


class ExportGraph(Algorithm):
    ID = "exportgraph"
    GROUP = "networktools"
    TITLE = "Export graph file"
    SUMMARY = "Saves the network of a line layer for NetworkX, igraph, Gephi, Pajek or UCINET."
    TAGS = "graph,save,write,adjacency matrix,ucinet,dl,pajek,dimacs,graphml,edge list,csv,networkx"
    HELP = """Builds the network as the other algorithms do, and writes its nodes and edges as a
        graph file. GraphML and Pajek hold the most: names, coordinates, weights and directions.
        The log says what the chosen format leaves out.

        Weights are lengths in metres, unless a field gives them. Nodes are named by the node id
        fields, or by a layer of points.

        For a format without coordinates, also save the layer of nodes: 'Import graph file' can
        join it to the file again."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.choice(
            "FORMAT",
            "Format",
            "The compact and the weighted matrix, and Ferreira's input, have no ending of their "
            "own and must be chosen here. A matrix holds up to 5,000 nodes.",
            ["From the file's ending", *(title for title, _ in WRITE_FORMATS.values())],
        )
        add.switch("WEIGHTS", "Write weights", "Off: the bare graph, with no weights.", True)
        add.field(
            "WEIGHT_FIELD",
            "Weight field",
            "A feature's weight is shared among its edges by length. Empty: lengths in metres.",
            numeric=True,
        )
        add.source(
            "NODE_LAYER",
            "Node points",
            "Points on the nodes. The file lists the nodes in their order, and a point on no node "
            "becomes a node with no edge.",
            POINTS,
            optional=True,
            advanced=True,
        )
        add.field(
            "NODE_ID_FIELD",
            "Node name field",
            "The field of the node points that names them. Empty: the field 'name', if any.",
            parent="NODE_LAYER",
            advanced=True,
        )
        filters = [
            f"{tr(title)} ({' '.join(f'*.{ending}' for ending in endings)})"
            for title, endings in WRITE_FORMATS.values()
            if endings
        ]
        add.parameter(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Graph file"), ";;".join(filters)),
            "Written as UTF-8, and packed if its name ends in .gz, .bz2 or .xz.",
        )
        add.sink(
            "OUTPUT_NODES",
            "Nodes",
            "A point for each node of the file, with node_id, counted from 0, src_id (its number "
            "in the file) and name.",
            POINTS,
        )

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        from ...core.formats.line_graphs import graph_of_lines
        from ...core.formats.writing import format_of, write_graph
        from ..layers.crs import crs_as_text
        from ..layers.networks import read_network

        format = [None, *WRITE_FORMATS][job.choice("FORMAT")] or format_of(
            self.parameterAsFileOutput(job.parameters, "OUTPUT", job.context)
        )
        field = job.text("WEIGHT_FIELD") if job.switch("WEIGHTS") else ""
        layer = read_network(job, field, until=0.6)
        weights = layer.features.numbers(field) if field else None
        graph = _with_names(job, layer, job.runner.call(graph_of_lines, layer.lines, weights))
        if not job.switch("WEIGHTS"):
            graph = replace(graph, weights=None)
        graph = replace(graph, crs=crs_as_text(layer.features.crs))
        if graph.coords is not None:
            graph = replace(graph, coords=layer.lines.ground.wrap_points(graph.coords))
        job.results["NODE_COUNT"] = graph.node_count
        job.results["EDGE_COUNT"] = len(job.runner.call(lambda: graph.network.simple.pairs))
        with job.writing("OUTPUT") as path:
            write_graph(graph, path, format, runner=job.output_stage())
        if job.wants("OUTPUT_NODES"):
            _write_nodes(job, layer, graph, int(format in FROM_ONE))


def _with_names(job: Job, layer: NetworkLayer, graph: GraphFile) -> GraphFile:
    from dataclasses import replace

    import numpy as np

    from ...core.formats.line_graphs import points_at_nodes, with_points
    from ...core.ids import key_of
    from ...core.layer import first_points
    from ..layers.features import Features

    if layer.lines.node_keys is not None:
        keys = enumerate(layer.lines.node_keys.tolist())
        labels = [layer.lines.key_names[key] if key >= 0 else f"node {node}" for node, key in keys]
        graph = replace(graph, labels=labels)
    if not job.given("NODE_LAYER"):
        return graph
    points = Features.of(job, "NODE_LAYER", "points")
    field = job.text("NODE_ID_FIELD") or ("name" if points.fields.lookupField("name") >= 0 else "")
    xy = first_points(layer.read_beside(points, field))
    usable = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(usable) < len(xy):
        job.runner.warn(tr("Points with no place, left out: {:,}.").format(len(xy) - len(usable)))
    names = [key_of(points.values[field][row]) for row in usable] if field else None
    radius = max(ON_NODE, layer.lines.settings.tolerance)
    found = job.runner.call(points_at_nodes, layer.lines, xy[usable], radius)
    if alone := len(usable) - np.count_nonzero(found >= 0):
        job.runner.warn(tr("Points on no node, written as nodes with no edge: {:,}.").format(alone))
    return with_points(graph, found, xy[usable], names)


def _write_nodes(job: Job, layer: NetworkLayer, graph: GraphFile, first: int) -> None:
    import numpy as np

    from ...core.packages import load_shapely
    from ..layers.writing import Rows, write_rows

    numbers = np.arange(graph.node_count, dtype=np.int32)
    columns = {
        "node_id": numbers,
        "src_id": (numbers + first).astype(str),
        "name": np.full(graph.node_count, graph.labels, object),
    }
    shape = "PointZ" if layer.features.has_z else "Point"
    rows = Rows(columns, load_shapely().points(graph.coords))
    write_rows(job, "OUTPUT_NODES", rows, shape, layer.features.crs)
