"""``simplify``, and its result as tables."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, best_of_each
from ..errors import InputError
from ..network.ground import Plane
from ..network.line_network import LineNetwork, lines_of
from ..network.overview import DIRECTIONS
from ..network.tables import beside, shape_table, with_z
from ..packages import load_shapely
from ..results import NetworkResult
from ..runner import Runner
from ..table import Table
from .finishing import Finished, finished
from .reading import plane_of, sketch_of
from .rounds import simplified
from .survey import Brief

WIDEST = 500.0


def simplify(
    net: LineNetwork,
    *,
    max_width: float = 40.0,
    protected: Any = None,
    runner: Runner | None = None,
) -> SimplifiedNetwork:
    """One centre line for each street: the tables ``lines`` and ``sources``.

    ``max_width`` is the widest strip, in metres, that counts as one street. A face that holds one
    of the ``protected`` polygons, such as a building, is a block and stays.
    """
    net, runner = lines_of(net), runner or Runner()
    if not 1 <= max_width <= WIDEST:
        raise InputError(f"MAX_WIDTH must be from 1 to {WIDEST:g} metres; try MAX_WIDTH=40.")
    plane, traits = runner.call(plane_of, net), net.traits
    brief = Brief(
        float(max_width),
        runner.call(_protected, net, protected, plane),
        traits.bridge.astype(np.int8) - traits.tunnel,
        np.where(traits.fast_road, np.int8(2), traits.street.astype(np.int8)),
        _name_codes(net),
    )
    sketch = simplified(runner.call(sketch_of, net, plane), brief, runner.stage(0.05, 0.95))
    result = SimplifiedNetwork(net, runner.call(finished, sketch, net, plane, brief))
    runner.info(f"Simplified lines: {result.line_count:,}. Changed: {result.changed_count:,}.")
    runner.check(1)
    return result


def _name_codes(net: LineNetwork) -> Array:
    if net.traits.names is None:
        return np.zeros(net.feature_count, INDEX)
    codes: dict[Any, int] = {None: 0}
    return np.array([codes.setdefault(name, len(codes)) for name in net.traits.names], INDEX)


def _protected(net: LineNetwork, given: Any, plane: Plane) -> Any:
    shapely = load_shapely()
    if given is None:
        return shapely.STRtree([])
    shapes = shapely.get_parts(beside(net, given, "PROTECTED").geometries)
    shapes = shapely.transform(shapes[~shapely.is_empty(shapes)], plane.forward)
    shapes = shapes[np.isfinite(shapely.bounds(shapes)).all(axis=1)]
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.buffer(shapely.make_valid(shapes[broken]), 0.01)
    return shapely.STRtree(shapes)


class SimplifiedNetwork(NetworkResult):
    """``node_count`` and ``edge_count`` are those of the network before it was simplified."""

    def __init__(self, net: LineNetwork, done: Finished) -> None:
        super().__init__(net)
        self._net, self._done = net, done

    @property
    def line_count(self) -> int:
        return len(self._done.main)

    @property
    def changed_count(self) -> int:
        return int(np.count_nonzero(self._done.changed))

    @cached_property
    def lines(self) -> Table:
        """A line for each street between two junctions, with its main source's attributes."""
        net, done = self._net, self._done
        lines = done.lines
        steps = net.ground.steps(lines.xy)[lines.segments]
        columns = {
            "line_id": np.arange(1, self.line_count + 1, dtype=INDEX),
            "src_fid": self._ids[done.main],
            "src_count": np.bincount(done.cover.segment).astype(INDEX),
            "changed": done.changed.astype(INDEX),
            "strands": done.strands,
            "direction": DIRECTIONS[done.ways],
            "length": np.bincount(lines.parts[lines.segments], steps),
        }
        return shape_table(net, columns, lines.to_shapely(), with_z(net, "LineString"), done.main)

    @cached_property
    def sources(self) -> Table:
        """A row for each line and each feature that it stands for."""
        line, feature, metres = self._done.cover
        totals = np.bincount(feature, metres)[feature]
        best = np.zeros(len(line), INDEX)
        best[best_of_each(feature, -metres.round(3))] = 1
        columns = {
            "line_id": line.astype(INDEX) + 1,
            "src_fid": self._ids[feature],
            "length": metres,
            "share": np.divide(metres, totals, out=np.ones(len(line), REAL), where=totals > 0),
            "main_line": best,
        }
        return Table(columns)

    @cached_property
    def _ids(self) -> Array:
        return np.array(self._net.source.ids, COUNT)
