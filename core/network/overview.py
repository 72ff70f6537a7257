"""A network as it was built: its edges, its nodes, and the places where it looks wrong."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import COUNT
from ..packages import load_shapely
from ..results import NetworkResult
from ..runner import Runner
from ..table import Table
from .line_network import LineNetwork, lines_of
from .problems import find_problems
from .tables import edge_table, node_table, shape_table

#: The values of the field ``direction``, by passage.
DIRECTIONS = np.array(["none", "forward", "backward", "both"], object)


def network_problems(net: LineNetwork, *, runner: Runner | None = None) -> NetworkOverview:
    """The result of ``buildnetwork``: the tables ``problems``, ``edges`` and ``nodes``."""
    return NetworkOverview(lines_of(net), runner or Runner())


class NetworkOverview(NetworkResult):
    def __init__(self, net: LineNetwork, runner: Runner) -> None:
        super().__init__(net)
        self._net, self._runner = net, runner

    @property
    def component_count(self) -> int:
        return int(self._graph.components.max()) + 1

    @property
    def problem_count(self) -> int:
        return len(self.problems)

    @cached_property
    def edges(self) -> Table:
        graph = self._graph
        components = graph.components[graph.edges[:, 0]]
        return edge_table(
            self._net, {"component": components, "direction": DIRECTIONS[graph.passage]}
        )

    @cached_property
    def nodes(self) -> Table:
        return node_table(self._net, {"component": self._graph.components})

    @cached_property
    def problems(self) -> Table:
        """A point for each place that looks wrong."""
        net = self._net
        found = self._runner.call(find_problems, net)
        counts = ", ".join(f"{kind.kind} {len(kind.xy):,}" for kind in found)
        self._runner.info(f"Problems: {counts}.")
        kinds, *rest = zip(*found)
        xy, feature, other, metres = map(np.concatenate, rest)
        ids = np.array(net.source.ids, COUNT)
        columns = {
            "problem": np.repeat(np.array(kinds, object), [len(kind.xy) for kind in found]),
            "src_fid": ids[feature],
            "other_fid": np.ma.masked_array(ids[other], other < 0),
            "length": metres,
        }
        return shape_table(net, columns, load_shapely().points(xy), "Point")
