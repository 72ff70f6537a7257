"""What the results of all analyses of a network have in common."""

from __future__ import annotations

from .network.line_network import LineNetwork, graph_of
from .network.network import Network


class NetworkResult:
    """A result has a table for each of its algorithm's layers, and its numbers as attributes.

    Every name without an underscore is public, and is kept from release to release. A table is
    a ``cached_property``, so that the plugin pays only for the layers that it writes.
    """

    def __init__(self, net: LineNetwork | Network) -> None:
        self._graph = graph_of(net)

    @property
    def node_count(self) -> int:
        return self._graph.node_count

    @property
    def edge_count(self) -> int:
        """Without loops, and with parallel edges as one."""
        return len(self._graph.simple.pairs)

    def __repr__(self) -> str:
        names = ", ".join(name for name in dir(self) if not name.startswith("_"))
        return f"<{type(self).__name__} with {names}>"
