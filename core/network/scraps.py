"""Leaving out the components that are too short to matter."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..runner import Runner
from .line_network import LineNetwork, Pieces
from .lines import Lines


def without_scraps(net: LineNetwork, least: float, runner: Runner) -> LineNetwork:
    """Without the components shorter than ``least`` metres. The longest always stays."""
    network = net.network
    lengths = np.bincount(network.components[network.edges[:, 0]], network.lengths)
    short = lengths < min(least, lengths.max())
    if not short.any():
        return net
    runner.info(
        f"Components shorter than {least:,g} m (MIN_COMPONENT), left out: "
        f"{np.count_nonzero(short):,}, of {lengths[short].sum():,.0f} m in all."
    )
    return _with_nodes(net, ~short[network.components])


def _with_nodes(net: LineNetwork, nodes: Array) -> LineNetwork:
    """Only the marked nodes, which make up whole components."""
    network, shapes = net.network, net.shapes
    edges = nodes[network.edges[:, 0]]
    vertices = edges[shapes.parts]
    new_node, new_edge, new_vertex = (
        np.cumsum(kept, dtype=INDEX) - 1 for kept in (nodes, edges, vertices)
    )
    pieces = Pieces(*(column[edges[net.pieces.edge]] for column in net.pieces))
    count = int(np.count_nonzero(edges))
    return replace(
        net,
        network=replace(
            network,
            node_count=int(np.count_nonzero(nodes)),
            edges=new_node[network.edges[edges]],
            coords=shapes.xy[net.node_vertices[nodes]],
            costs=network.lengths[edges],
            ways=None if network.ways is None else network.ways[edges],
        ),
        shapes=Lines(
            count,
            shapes.xy[vertices],
            None if shapes.z is None else shapes.z[vertices],
            offsets_of(np.diff(shapes.offsets)[edges]),
            np.arange(count, dtype=COUNT),
        ),
        along=net.along[vertices],
        pieces=pieces._replace(
            edge=new_edge[pieces.edge], start=new_vertex[pieces.start], end=new_vertex[pieces.end]
        ),
        node_keys=None if net.node_keys is None else net.node_keys[nodes],
    )
