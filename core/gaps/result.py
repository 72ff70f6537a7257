"""``find_gaps``, and its result as tables."""

from __future__ import annotations

import math
from functools import cached_property
from numbers import Real

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..layer import is_given
from ..network.line_network import LineNetwork, lines_of
from ..network.tables import edge_table, feature_table, shape_table
from ..results import NetworkResult
from ..runner import Runner
from ..table import Columns, Table
from .gaps import Filter, Gaps, measure_gaps


def find_gaps(
    net: LineNetwork,
    *,
    min_area: float = 0,
    max_area: float | None = 0,
    min_width: float = 0,
    max_width: float | None = 0,
    runner: Runner | None = None,
) -> FoundGaps:
    """The result of ``findgaps``: the tables ``gaps``, ``features`` and ``edges``.

    Areas are in square metres and widths in metres. A maximum of 0 or None is no limit.
    """
    net, runner = lines_of(net), runner or Runner()
    wanted = Filter(*_limits("AREA", min_area, max_area), *_limits("WIDTH", min_width, max_width))
    if net.network.directed and (not net.settings.mode or is_given(net.settings.direction_field)):
        runner.warn("Directions play no part in gaps, so they are not used.")
    gaps = measure_gaps(net, wanted, runner)
    runner.info(f"Gaps: {len(gaps.polygons):,}.")
    return FoundGaps(net, gaps)


def _limits(measure: str, least: float | None, most: float | None) -> tuple[float, float]:
    for name, limit in (("MIN", least), ("MAX", most)):
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(f"{name}_{measure} is {limit!r}; give a number of 0 or more.")
    least, most = least or 0, most or math.inf
    if least > most:
        raise InputError(f"MIN_{measure} is above MAX_{measure}; lower the one or raise the other.")
    return least, most


class FoundGaps(NetworkResult):
    def __init__(self, net: LineNetwork, gaps: Gaps) -> None:
        super().__init__(net)
        self._net, self._gaps = net, gaps

    @property
    def gap_count(self) -> int:
        return len(self._gaps.polygons)

    @cached_property
    def gaps(self) -> Table:
        """A polygon for each gap, the largest first."""
        return gap_table(self._net, self._gaps, {})

    @cached_property
    def features(self) -> Table:
        """Each feature with the largest gap that it borders."""
        return feature_table(self._net, self._bordered(self._gaps.of_features))

    @cached_property
    def edges(self) -> Table:
        """Each edge with the largest gap that it borders."""
        return edge_table(self._net, self._bordered(self._gaps.of_edges))

    def _bordered(self, chosen: Array) -> Columns:
        gaps, rows = self._gaps, np.ma.filled(chosen, -1)
        measures = {"gap_area": gaps.areas, "gap_width": gaps.widths, "gap_detour": gaps.detours}
        return {
            "gap_id": np.ma.masked_equal(rows + 1, 0),
            **{name: np.append(values, np.nan)[rows] for name, values in measures.items()},
        }


def gap_table(net: LineNetwork, gaps: Gaps, columns: Columns) -> Table:
    """A polygon for each gap, with its measures and a value of each column."""
    own: Columns = {
        "gap_id": np.arange(1, len(gaps.polygons) + 1, dtype=INDEX),
        "nodes": gaps.node_counts,
        "area": gaps.areas,
        "perimeter": gaps.perimeters,
        "width": gaps.widths,
        "detour": gaps.detours,
        "islands": gaps.island_counts,
        "barrier": gaps.barriers,
    }
    return shape_table(net, {**own, **columns}, gaps.polygons, "Polygon")
