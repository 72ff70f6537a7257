"""The links that are on offer, and the network as it grows by those that are taken."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..network.stars import BOTH
from ..runner import Runner

#: A figure that is at least this share of another is equal to it but for rounding.
TIE = 1 - 1e-9


def check_max_length(max_length: float) -> None:
    if not 0 < max_length < np.inf:
        raise InputError("MAX_LENGTH must be more than 0 metres.")


class Candidates:
    """Links between nodes of ``network``. Rows are only ever closed or appended.

    The first nodes of ``network`` are those of the layer; any others are places where a link may
    join a line, and weigh nothing.
    """

    #: Whether the user named each link. Then none needs a detour, or a saving, to be ranked.
    proposed = False

    def __init__(self, net: LineNetwork, network: Network, ends: Array, lengths: Array) -> None:
        self.layer_node_count = net.network.node_count
        self.network = network
        #: (k, 2) nodes.
        self.ends = np.ascontiguousarray(ends, INDEX)
        #: Metres.
        self.lengths = lengths
        self.open = np.ones(len(lengths), bool)

    @property
    def xy(self) -> Array:
        """The coordinates of the nodes."""
        return cast(Array, self.network.coords)

    def build(self, row: int, runner: Runner) -> Array:
        """Add a link to the network, close the rows that it rules out, and return its vertices."""
        raise NotImplementedError

    def _add_edges(self, edges: Array, lengths: Array) -> None:
        """New edges are open both ways."""
        old = self.network
        ways = np.append(old.passage, np.full(len(edges), BOTH, np.uint8))
        edges = np.concatenate([old.edges, edges]).astype(INDEX)
        costs = np.append(old.lengths, lengths)
        self.network = Network(old.node_count, edges, old.coords, old.directed, costs, ways)
