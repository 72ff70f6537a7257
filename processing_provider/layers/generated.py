"""Writing a network that was generated or imported: lines between its nodes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...core.arrays import INDEX, Array
from ...core.formats.shapes import shape_lengths
from ...core.generators.space import Space, first_at_each_place
from ...core.network.ground import Ground
from ...core.network.network import Network
from ...core.packages import load_shapely
from ...core.runner import Runner, spans
from ..text import tr
from .crs import ground_of
from .features import Features
from .writing import Columns, Rows, write_rows

if TYPE_CHECKING:
    from ..job import Job

#: Lines that are held as geometries at one time.
BATCH = 50_000
#: The CRS of a network that lies nowhere on Earth. With none at all, a GeoPackage would be
#: shown as degrees.
LOCAL_PLANE = 'LOCAL_CS["Local plane",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]]'


def write_generated(
    job: Job,
    network: Network,
    crs: QgsCoordinateReferenceSystem | None = None,
    edge_columns: Columns | None = None,
    node_columns: Columns | None = None,
    *,
    ground: Ground | None = None,
    shapes: Array | None = None,
    source: Features | None = None,
    node_sources: Array | None = None,
) -> None:
    """Write OUTPUT and OUTPUT_NODES, and set NODE_COUNT and EDGE_COUNT (of the simple graph).

    ``network.coords`` are x, y and Z; further ones become the fields coord_4, coord_5 and so on.
    The field length is measured on ``ground``, by default that of ``crs``, unless
    ``edge_columns`` holds it. An edge is straight unless it has a line among ``shapes``.
    ``node_sources`` are the features of ``source`` whose attributes the nodes keep. With no valid
    ``crs``, the outputs lie in a local plane in metres.
    """
    coords = network.coords
    if coords is None:
        raise ValueError("A network needs coordinates to be written.")
    points = coords[:, :3] if coords.shape[1] > 1 else np.pad(coords, ((0, 0), (0, 1)))
    z = "Z" if points.shape[1] == 3 else ""
    if crs is None or not crs.isValid():
        crs, ground = QgsCoordinateReferenceSystem.fromWkt(LOCAL_PLANE), ground or Ground()
    ground = ground or ground_of(crs, points[:, :2], job.runner)
    job.results["NODE_COUNT"] = network.node_count
    job.results["EDGE_COUNT"] = len(job.runner.call(lambda: network.simple.pairs))
    _report(network, points[:, :2], job.runner)

    if job.wants("OUTPUT"):
        columns = {"from_node": network.edges[:, 0], "to_node": network.edges[:, 1]}
        if "length" not in (edge_columns or {}):
            columns["length"] = Space(coords, ground).lengths(network.edges, job.stage(0))
            if shapes is not None:
                drawn = shape_lengths(shapes, bool(z), ground, job.stage(0))
                columns["length"] = np.where(np.isnan(drawn), columns["length"], drawn)
        columns.update(edge_columns or {})
        lines = _lines(points, network.edges, shapes, columns, ground, job.output_stage())
        write_rows(job, "OUTPUT", lines, f"LineString{z}", crs)
    if job.wants("OUTPUT_NODES"):
        columns = {"node_id": np.arange(network.node_count, dtype=INDEX)}
        for axis in range(3, coords.shape[1]):
            columns[f"coord_{axis + 1}"] = coords[:, axis]
        columns.update(node_columns or {})
        nodes = Rows(columns, job.runner.call(load_shapely().points, points), node_sources)
        write_rows(job, "OUTPUT_NODES", nodes, f"Point{z}", crs, source)


def _lines(
    points: Array,
    edges: Array,
    shapes: Array | None,
    columns: Columns,
    ground: Ground,
    runner: Runner,
) -> Iterator[Rows]:
    """A line across the antimeridian runs on past it, if the readers can undo that."""
    onward = ground.holding(points[:, :2])[1][:, 0]
    for start, end in spans(len(edges), BATCH) or [(0, 0)]:
        ends = ground.short_way_round(points[edges[start:end]], onward[edges[start:end]])
        batch = {name: column[start:end] for name, column in columns.items()}
        lines = load_shapely().linestrings(ends) if len(ends) else None
        if shapes is not None and lines is not None:
            lines = np.where(load_shapely().is_missing(shapes[start:end]), lines, shapes[start:end])
        yield Rows(batch, lines)
        runner.check(end / max(1, len(edges)))


def _report(network: Network, xy: Array, runner: Runner) -> None:
    """Say where an algorithm that reads the lines would see another graph."""
    runner.info(
        tr("Nodes: {:,}. Lines: {:,}. Pairs of nodes that they join: {:,}.").format(
            network.node_count, len(network.edges), len(network.simple.pairs)
        )
    )
    joined = np.diff(network.simple.pointer) > 0
    if not joined.all():
        runner.warn(
            tr(
                "Isolated nodes: {:,}. They are in the layer of nodes, but algorithms that read "
                "the lines will not count them."
            ).format(np.count_nonzero(~joined))
        )
    hidden = np.count_nonzero(joined) - len(runner.call(first_at_each_place, xy[joined]))
    if hidden:
        runner.warn(
            tr(
                "Nodes with the same x and y as another: {:,}. To keep them apart in algorithms "
                "that read the lines, set FROM_FIELD=from_node and TO_FIELD=to_node there."
            ).format(hidden)
        )
