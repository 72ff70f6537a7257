from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterFileDestination

from ...core.formats.kinds import WRITE_FORMATS
from ..algorithm import Algorithm
from ..parameters import POINTS, TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


class ExportGraph(Algorithm):
    ID = "exportgraph"
    GROUP = "networktools"
    TITLE = "Export graph file"
    SUMMARY = "Saves the network of a line layer for NetworkX, Gephi, Pajek or a transport model."
    TAGS = """graph,save,write,adjacency matrix,ucinet,dl,pajek,dimacs,graphml,edge list,csv,
        networkx,igraph,gephi,gmns,transport model"""
    HELP = """Builds the network as the other algorithms do, and writes its nodes and edges as a
        graph file. GraphML and Pajek hold names, coordinates, weights and directions, and GMNS
        the lines' shapes too. The log says what the chosen format leaves out.

        Weights are lengths in metres, unless a field gives them. Nodes are named by the node id
        fields, or by a layer of points.

        For a format without coordinates, also save the layer of nodes: 'Import graph file' can
        join it to the file again."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.choice(
            "FORMAT",
            "Format",
            "GMNS, the compact and the weighted matrix, and Ferreira's input have no ending of "
            "their own and must be chosen here. For GMNS, name the file link.csv: node.csv and "
            "config.csv are written beside it. A matrix holds up to 5,000 nodes.",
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
            "Points on the nodes, or a table with x and y in the lines' CRS. The file lists the "
            "nodes in their order, and a point on no node becomes a node with no edge.",
            POINTS,
            TABLE,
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

        from ...core.formats.writing import files_beside, format_of, write_graph
        from ..layers.crs import crs_as_text
        from ..layers.networks import read_network
        from ..layers.node_layers import claim_beside, read_node_layer

        format = [None, *WRITE_FORMATS][job.choice("FORMAT")] or format_of(
            self.parameterAsFileOutput(job.parameters, "OUTPUT", job.context)
        )
        field = job.text("WEIGHT_FIELD") if job.switch("WEIGHTS") else ""
        layer = read_network(job, field, until=0.6)
        nodes = read_node_layer(job, "NODE_ID_FIELD", crs=layer.features.crs)
        with job.writing("OUTPUT") as path:
            claim_beside(job, files_beside(path, format))
            written = write_graph(
                replace(layer.lines, crs=crs_as_text(layer.features.crs)),
                path,
                format,
                weights=job.switch("WEIGHTS"),
                weight_field=field,
                node_layer=nodes,
                node_id_field=job.text("NODE_ID_FIELD"),
                runner=job.output_stage(),
            )
        job.results["NODE_COUNT"] = written.node_count
        job.results["EDGE_COUNT"] = job.runner.call(lambda: written.edge_count)
        layer.write_table("OUTPUT_NODES", lambda: written.nodes)
