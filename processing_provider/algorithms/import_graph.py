from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
)

from ...core.errors import InputError
from ...core.formats.kinds import READ_FORMATS, TWO_MODES
from ..algorithm import Algorithm
from ..generators.parameters import add_generated_outputs
from ..parameters import POINTS, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...core.formats.graph_file import GraphFile
    from ...core.formats.layout import Placing
    from ..job import Job
    from ..layers.features import Features

#: The fields that are tried when NODE_ID_FIELD is empty.
ID_FIELDS = ("src_id", "name", "label", "id", "node", "node_id")


class ImportGraph(Algorithm):
    ID = "importgraph"
    GROUP = "networktools"
    TITLE = "Import graph file"
    SUMMARY = "Reads a matrix, an edge list, or a UCINET, Pajek, DIMACS or GraphML file as layers."
    TAGS = "graph,open,load,read,adjacency matrix,ucinet,dl,pajek,dimacs,graphml,edge list,csv,snap"
    HELP = """Makes a line for each edge and a point for each node of a graph file. The format is
        recognised from the content, and the file may be packed with gzip, bzip2, xz or ZIP.

        Nodes lie where the file puts them, or at the points of a layer that is joined by id. A
        graph without coordinates is laid out on a circle. No two nodes are left at one place, so
        the other algorithms see the file's graph in the lines.

        To use the file's arcs in another algorithm, set its direction field to 'direction' and
        its value for the forward direction to 'forward'."""

    def declare(self, add: Parameters) -> None:
        add.parameter(
            QgsProcessingParameterFile("INPUT", tr("Graph file")),
            "An adjacency matrix, an edge list as text or CSV, or a file of UCINET DL, Pajek, "
            "DIMACS, GraphML or Ferreira's motif counter.",
        )
        add.source(
            "NODE_LAYER",
            "Node positions",
            "Points that give the nodes their places and attributes, in place of the file's "
            "coordinates.",
            POINTS,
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
            "Empty: the CRS that the file names, if any.",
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
            ("WEIGHT_FIELD", "Weight column", "the column or GraphML attribute of weights"),
        ):
            help = f"The name, or number from 1, of {what}. Empty: found by its usual names."
            add.text(name, title, help, advanced=True)
        add.text(
            "ENCODING",
            "Encoding",
            "Such as cp1250 or Shift_JIS. Empty: UTF-8 or UTF-16, and else Windows-1252.",
            advanced=True,
        )
        add_generated_outputs(
            add,
            "Also from_name, to_name, direction (forward or both), weight if the file has "
            "weights, and the file's other columns.",
            "Also src_id (its id in the file), name, placed (file, layer, moved or circle), mode "
            "(1 or 2) in a two-mode network, and the file's other columns.",
        )

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        import numpy as np

        from ...core.formats.layout import place_nodes
        from ...core.formats.reading import read_graph
        from ..layers.crs import is_geographic
        from ..layers.generated import write_generated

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
        points, rows, coords = None, None, graph.coords
        if job.given("NODE_LAYER"):
            points, rows, coords = _join_points(job, graph)
        crs = _crs_of(job, graph) if points is None else points.crs
        placing = job.runner.call(place_nodes, graph.node_count, coords, is_geographic(crs))
        _report(job, placing)
        if placing.invented.all():
            crs = QgsCoordinateReferenceSystem()
        placed = np.array(["file" if points is None else "layer", "moved", "circle"], object)
        edge_columns, node_columns = job.runner.call(
            _columns, graph, placed[placing.moved + 2 * placing.invented]
        )
        network = replace(graph.network, coords=placing.coords)
        write_generated(
            job, network, crs, edge_columns, node_columns, source=points, node_sources=rows
        )


def _crs_of(job: Job, graph: GraphFile) -> QgsCoordinateReferenceSystem:
    from ..generators.nodes import chosen_crs
    from ..layers.crs import crs_of_text

    if (crs := chosen_crs(job)).isValid():
        return crs
    crs = crs_of_text(graph.crs)
    if graph.crs and not crs.isValid():
        job.runner.warn(tr("The file names a CRS that QGIS does not know; set CRS."))
    return crs


def _join_points(job: Job, graph: GraphFile) -> tuple[Features, Array, Array]:
    """NODE_LAYER, each node's feature in it or -1, and each node's coordinates or NaN."""
    import numpy as np

    from ...core.formats.matching import match_nodes
    from ...core.ids import key_of
    from ...core.layer import first_points
    from ..layers.features import Features

    points = Features.of(job, "NODE_LAYER", "points")
    usual = [name for name in ID_FIELDS if points.fields.lookupField(name) >= 0]
    fields = [job.text("NODE_ID_FIELD")] if job.given("NODE_ID_FIELD") else usual
    if not fields:
        raise InputError(tr("Set NODE_ID_FIELD to the field of NODE_LAYER that names the nodes."))
    places = first_points(points.read(job, fields), points.has_z)
    ids = {field: list(map(key_of, points.values[field])) for field in fields}
    matches = {field: job.runner.call(match_nodes, graph, ids[field]) for field in fields}
    field = max(fields, key=lambda field: matches[field].size)
    match = matches[field]
    if not match.size:
        raise InputError(
            tr(
                "No value of the field '{}' names a node (the file has {}); set NODE_ID_FIELD to "
                "the field that does."
            ).format(field, ", ".join(graph.names[:3]))
        )
    job.runner.info(
        tr("Nodes found in the field '{}', by {}: {:,} of {:,}.").format(
            field, tr(match.by), match.size, graph.node_count
        )
    )
    keys = list(filter(None, ids[field]))
    if repeats := len(keys) - len(set(keys)):
        job.runner.warn(tr("Points that repeat an earlier id, passed over: {:,}.").format(repeats))
    return points, match.rows, np.where(match.rows[:, None] >= 0, places[match.rows], np.nan)


def _report(job: Job, placing: Placing) -> None:
    if placing.invented.all():
        job.runner.info(
            tr(
                "The nodes have no coordinates, or all the same, and are laid out on a circle. "
                "Holes are true to the graph; lengths, areas and spatial motifs mean nothing."
            )
        )
    elif placing.invented.any():
        text = tr("Nodes with no coordinates, put on a circle round the others: {:,}.")
        job.runner.warn(text.format(placing.invented.sum()))
    if placing.moved.any():
        text = tr("Nodes at the x and y of another, moved a hair's breadth off it: {:,}.")
        job.runner.warn(text.format(placing.moved.sum()))


def _columns(graph: GraphFile, placed: Array) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields of the edges and of the nodes. Ours keep their names; the file's give way."""
    import numpy as np

    from ...core.field_names import free_name

    names = np.array(graph.names, object)
    edges = {
        "from_name": names[graph.edges[:, 0]],
        "to_name": names[graph.edges[:, 1]],
        "direction": np.array(["both", "forward"], object)[graph.one_way.astype(np.int8)],
    }
    if graph.weights is not None:
        edges["weight"] = graph.weights
    nodes = {"src_id": np.array(graph.ids, object), "name": names, "placed": placed}
    if graph.first_mode:
        nodes["mode"] = np.ones(graph.node_count, np.int32)
        nodes["mode"][graph.first_mode :] = 2
    for columns, data, own in (
        (edges, graph.edge_data, ["from_node", "to_node", "length"]),
        (nodes, graph.node_data, ["node_id"]),
    ):
        for name, values in data.items():
            # A GeoPackage keeps the last two names for itself.
            word = re.sub(r"\W+", "_", name).strip("_") or "column"
            columns[free_name(word, [*own, *columns, "fid", "geom"])] = values
    return edges, nodes
