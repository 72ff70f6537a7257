from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
)

from ...core.formats.kinds import ID_FIELDS, READ_FORMATS, TWO_MODES
from ..algorithm import Algorithm
from ..generators.parameters import add_generated_outputs
from ..parameters import POINTS, TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.formats.graph_file import GraphFile
    from ..job import Job


class ImportGraph(Algorithm):
    ID = "importgraph"
    GROUP = "networktools"
    TITLE = "Import graph file"
    SUMMARY = "Reads a table of links, a matrix, a transport model or another graph file as layers."
    TAGS = """graph,open,load,read,adjacency matrix,ucinet,dl,pajek,dimacs,graphml,edge list,csv,
        snap,tntp,gmns,gml,gexf,gephi,osmnx,pgrouting,transport model,trips"""
    HELP = """Makes a line for each edge and a point for each node of a graph file. The format is
        recognised from the content, and the file may be packed with gzip, bzip2, xz or ZIP.

        For a transport model, choose the file of links: the _net file of TNTP, or link.csv of
        GMNS. The files of nodes and shapes beside it are read too. A TNTP _trips file gives a line
        for each pair of zones, with their trips as its weight.

        Nodes lie where the file puts them, or at the points of a layer that is joined by id. A
        graph without coordinates is laid out on a circle. No two nodes are left at one place, so
        the other algorithms see the file's graph in the lines. Lines are straight unless the file
        has their shapes.

        To use the file's arcs in another algorithm, set its direction field to 'direction' and
        its value for the forward direction to 'forward'."""

    def declare(self, add: Parameters) -> None:
        add.parameter(
            QgsProcessingParameterFile("INPUT", tr("Graph file")),
            "An adjacency matrix, an edge list as text or CSV, or a file of TNTP, GMNS, GraphML, "
            "GML, GEXF, Pajek, UCINET DL, DIMACS or Ferreira's motif counter.",
        )
        add.source(
            "NODE_LAYER",
            "Node positions",
            "Points, or a table with x and y, that give the nodes their places and attributes, in "
            "place of the file's coordinates.",
            POINTS,
            TABLE,
            optional=True,
        )
        add.field(
            "NODE_ID_FIELD",
            "Node id field",
            "The field that holds each node's name or id in the file. The rows of a matrix count "
            f"from 0 or from 1. Empty: the best of {', '.join(ID_FIELDS)}.",
            parent="NODE_LAYER",
        )
        add.parameter(
            QgsProcessingParameterCrs("CRS", tr("CRS of the file's coordinates"), optional=True),
            "Also that of a table of node positions. Empty: the CRS that the file names, if any.",
        )
        add.text(
            "MATRIX",
            "Matrix or network to read",
            "For a file of several matrices, networks or relations: the name of one, or its "
            "number from 1. Empty: the first, and the log lists the others.",
        )
        add.choice(
            "TWO_MODE",
            "Two-mode data",
            "For a matrix whose rows and columns are different things, such as people and events. "
            "By default both become nodes, if the file shows that it is two-mode.",
            ["As the file says", *TWO_MODES.values()],
            advanced=True,
        )
        add.choice(
            "DIRECTION",
            "Direction",
            "By default a symmetric matrix, and an edge list that does not say, are undirected.",
            ["As the file says", "Directed", "Undirected"],
            advanced=True,
        )
        add.choice(
            "FORMAT",
            "Format",
            "For the rare file that could be in two formats, such as three rows of three numbers.",
            ["From the content", *READ_FORMATS.values()],
            advanced=True,
        )
        for name, title, what in (
            ("FROM_FIELD", "Start node column", "an edge list's column of first nodes"),
            ("TO_FIELD", "End node column", "an edge list's column of second nodes"),
            ("WEIGHT_FIELD", "Weight column", "the column or attribute of weights"),
        ):
            help = f"The name, or number from 1, of {what}. Empty: found by its usual names."
            add.text(name, title, help, advanced=True)
        add.text(
            "ENCODING",
            "Encoding",
            "Such as cp1250 or Shift_JIS. Empty: UTF-8 or UTF-16, and else Windows-1252.",
            advanced=True,
        )
        for name, title, usual in (
            ("X_FIELD", "Node x field", "x, x_coord, lon or easting"),
            ("Y_FIELD", "Node y field", "y, y_coord, lat or northing"),
        ):
            help = f"For a table of node positions. Empty: a field with a name such as {usual}."
            add.field(name, title, help, parent="NODE_LAYER", advanced=True)
        add_generated_outputs(
            add,
            "A line is straight unless the file gives its shape. Also from_name, to_name, "
            "direction (forward or both), weight if the file has weights, and the file's other "
            "columns.",
            "Also src_id (its id in the file), name, placed (file, layer, moved or circle), mode "
            "(1 or 2) in a two-mode network, and the file's other columns.",
        )

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """QGIS says "not found" of a table that is there but that it cannot open."""
        from ...core.table_checks import why_unreadable

        valid, message = super().checkParameterValues(parameters, context)
        cause = "" if valid else why_unreadable(str(parameters.get("NODE_LAYER")))
        return valid, cause or message

    def execute(self, job: Job) -> None:
        from ...core.formats.drawing import draw_graph
        from ...core.formats.node_layers import axes_of
        from ...core.formats.reading import read_graph
        from ..layers.crs import is_geographic
        from ..layers.generated import write_generated
        from ..layers.node_layers import read_node_layer

        graph = read_graph(
            self.parameterAsFile(job.parameters, "INPUT", job.context),
            [None, *READ_FORMATS][job.choice("FORMAT")],
            matrix=job.text("MATRIX"),
            two_mode=[None, *TWO_MODES][job.choice("TWO_MODE")],
            directed=[None, True, False][job.choice("DIRECTION")],
            from_field=job.text("FROM_FIELD"),
            to_field=job.text("TO_FIELD"),
            weight_field=job.text("WEIGHT_FIELD"),
            encoding=job.text("ENCODING").strip() or None,
            runner=job.stage(0.15, "Reading the file"),
        )
        nodes = read_node_layer(job, "NODE_ID_FIELD", "X_FIELD", "Y_FIELD")
        axes = [] if nodes is None else axes_of(nodes, job.text("X_FIELD"), job.text("Y_FIELD"))
        crs = _crs_of(job, graph, axes) if nodes is None or axes else nodes.origin.crs
        drawing = draw_graph(
            graph, nodes, job.text("NODE_ID_FIELD"), axes, is_geographic(crs), job.stage(0.2)
        )
        if not crs.isValid() and not drawing.is_invented:
            job.runner.info(
                tr("The coordinates are in no known CRS; to put them on a map, set CRS.")
            )
        write_generated(
            job,
            drawing.network,
            None if drawing.is_invented else crs,
            drawing.edge_columns,
            drawing.node_columns,
            shapes=drawing.shapes,
            source=None if nodes is None else nodes.origin,
            node_sources=drawing.node_sources,
        )


def _crs_of(job: Job, graph: GraphFile, axes: list[str]) -> QgsCoordinateReferenceSystem:
    """That of the file's coordinates, or of the fields ``axes`` of a table of nodes."""
    from ...core.formats.columns import crs_of_axes
    from ..generators.nodes import chosen_crs
    from ..layers.crs import crs_of_text

    if (crs := chosen_crs(job)).isValid():
        return crs
    named = crs_of_axes(axes) or graph.crs
    crs = crs_of_text(named)
    if named and not crs.isValid():
        job.runner.warn(tr("The file names a CRS that QGIS does not know; set CRS."))
    return crs
