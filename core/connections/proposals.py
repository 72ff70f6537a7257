"""Links that the user has drawn."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, offsets_of
from ..errors import InputError
from ..network.joining import ON_VERTEX, join_points
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner
from .barriers import Barriers
from .candidates import Candidates
from .joints import with_joints


class Proposals(Candidates):
    """A link for each line, drawn on from both its ends to the nearest place on the network.

    A proposal may have any length, and passes over whatever lies between its ends.
    """

    proposed = True

    def __init__(
        self,
        net: LineNetwork,
        geometries: Array,
        reach: float = np.inf,
        barriers: Barriers | None = None,
        *,
        runner: Runner | None = None,
    ) -> None:
        runner = runner or Runner()
        #: Why proposals were left out, and their places in ``geometries``.
        self.left_out: dict[str, Array] = {}
        #: For each row, its place in ``geometries``.
        self.sources = np.arange(len(geometries))
        lines = _single_lines(geometries)
        self._keep(np.isin(self.sources, lines.features), "are not one unbroken line")

        ends = np.column_stack([lines.offsets[:-1], lines.offsets[1:] - 1]).ravel()
        places = join_points(net, lines.xy[ends], reach, runner=runner)
        joined = np.bincount(places.point // 2, minlength=len(lines.features)) == 2
        self._keep(joined, f"end more than {reach:g} m from every line")
        places = places.where(joined[places.point // 2])
        network, nodes = with_joints(net, places)
        joints = places.interpolated(net.shapes.xy)
        lines = _drawn_on(lines.without_parts(~joined), joints, places.distance > ON_VERTEX)

        clear = np.ones(len(self.sources), bool)
        if barriers is not None:
            clear = ~runner.call(barriers.block, lines)
        self._keep(clear, "cross a barrier")
        self._lines = lines = lines.without_parts(~clear)
        steps = net.ground.steps(lines.xy)[lines.segments]
        lengths = np.bincount(lines.parts[lines.segments], steps)
        super().__init__(net, network, nodes.reshape(-1, 2)[clear], lengths)

    def build(self, row: int, runner: Runner) -> Array:
        self._add_edges(self.ends[row : row + 1], self.lengths[row : row + 1])
        self.open[row] = False
        return self._lines.xy[self._lines.offsets[row] : self._lines.offsets[row + 1]]

    def _keep(self, keep: Array, fault: str) -> None:
        if not keep.any():
            raise InputError(f"No proposal can be used: they {fault}; mend them or the settings.")
        if not keep.all():
            self.left_out[fault] = self.sources[~keep]
        self.sources = self.sources[keep]


def _single_lines(geometries: Array) -> Lines:
    """The features whose parts, if they have several, make one line."""
    shapely = load_shapely()
    merged = geometries.copy()
    several = shapely.get_num_geometries(geometries) > 1
    merged[several] = shapely.line_merge(geometries[several])
    lines = Lines.from_shapely(merged).without_repeats().without_points()
    broken = np.bincount(lines.features)[lines.features] > 1
    broken[lines.parts[~np.isfinite(lines.xy).all(axis=1)]] = True
    return lines.without_parts(broken)


def _drawn_on(lines: Lines, joints: Array, apart: Array) -> Lines:
    """Each part from its first joint to its second; an end that is not ``apart`` moves there."""
    xy = lines.xy.copy()
    xy[np.flatnonzero(lines.ends)[~apart]] = joints[~apart]
    slots = np.repeat(lines.offsets, 2)[1:-1]
    sizes = np.diff(lines.offsets) + apart.reshape(-1, 2).sum(axis=1)
    xy = np.insert(xy, slots[apart], joints[apart], axis=0)
    return replace(lines, xy=xy, offsets=offsets_of(sizes))
