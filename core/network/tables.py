"""Values on a network as result tables, and other layers in its coordinates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..errors import InputError
from ..layer import Layer
from ..packages import load_shapely
from ..table import Columns, Table
from .line_network import LineNetwork


def beside(net: LineNetwork, given: Any, name: str) -> Layer:
    """Another input of an analysis, with its shapes in the network's coordinates."""
    layer = Layer.of(given, name, net.crs)
    if layer.geometries is None:
        raise InputError(f"{name} has no shapes; give a GeoDataFrame or shapely geometries.")
    return replace(layer, geometries=net.ground.unwrap_shapes(layer.geometries))


def feature_table(net: LineNetwork, columns: Columns) -> Table:
    """The input, feature for feature, with a value of each column added."""
    return Table.on_features(net.source, columns, net.crs)


def edge_table(net: LineNetwork, columns: Columns) -> Table:
    """A line for each edge, with its source's attributes and a value of each column."""
    network, sources = net.network, net.edge_sources
    own: Columns = {
        "edge_id": np.arange(len(sources), dtype=INDEX),
        "src_fid": np.array(net.source.ids, COUNT)[sources],
        "from_node": network.edges[:, 0],
        "to_node": network.edges[:, 1],
        "length": network.lengths,
    }
    lines = net.shapes.to_shapely()
    return shape_table(net, {**own, **columns}, lines, with_z(net, "LineString"), sources)


def node_table(net: LineNetwork, columns: Columns) -> Table:
    """A point for each node, with a value of each column."""
    own: Columns = {
        "node_id": np.arange(len(net.degrees), dtype=INDEX),
        "degree": net.degrees.astype(INDEX),
    }
    if net.node_keys is not None:
        own["src_id"] = np.array([*net.key_names, None], object)[net.node_keys]
    points = load_shapely().points(*net.shapes.xy[net.node_vertices].T, net.node_z)
    return shape_table(net, {**own, **columns}, points, with_z(net, "Point"))


def shape_table(
    net: LineNetwork,
    columns: Columns,
    geometries: Array,
    shape: str,
    sources: Array | None = None,
    source: Layer | None = None,
) -> Table:
    """New shapes in the network's coordinates, moved back to where its layer has them.

    ``sources`` are the features whose attributes the rows keep: of ``source``, or else of the
    network's own layer.
    """
    inherited = None if sources is None else net.source if source is None else source
    return Table(columns, net.ground.wrap_shapes(geometries), shape, inherited, sources, net.crs)


def with_z(net: LineNetwork, shape: str) -> str:
    """A layer type such as "Point", with heights if the network has them."""
    return shape if net.shapes.z is None else shape + "Z"
