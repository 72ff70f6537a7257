"""Nodes at the places where links join a line."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..network.line_network import LineNetwork
from ..network.nearby import Nearby
from ..network.network import Network
from ..routing.sections import Sections


def with_joints(net: LineNetwork, places: Nearby) -> tuple[Network, Array]:
    """The network with a node at each place, and those nodes. New nodes follow the old ones."""
    sections, old = Sections.of(net, places), net.network
    coords = np.empty((sections.node_count, 2))
    coords[sections.cut_node] = net.shapes.xy[sections.cut_vertex]
    coords[sections.place_nodes] = places.interpolated(net.shapes.xy)
    ways = old.passage[sections.edge]
    network = Network(len(coords), sections.ends, coords, old.directed, sections.lengths, ways)
    return network, sections.place_nodes
