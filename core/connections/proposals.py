"""Links that the user has drawn."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, Array, offsets_of, ranges
from ..errors import InputError
from ..network.joining import ON_VERTEX, nearest_places
from ..network.line_network import LineNetwork
from ..network.lines import Lines
from ..network.usable import every_segment
from ..packages import load_shapely
from ..runner import Runner
from .candidates import Candidates
from .cuts import Cut
from .paths import drawn_on, paths_of
from .site import FAULTS, Site


class Proposals(Candidates):
    """A link for each line, drawn on from both its ends to the nearest place on the network.

    A proposal may have any length, and passes over the lines that lie between its ends.
    """

    proposed = True

    def __init__(
        self,
        net: LineNetwork,
        geometries: Array,
        reach: float = np.inf,
        site: Site | None = None,
        *,
        runner: Runner | None = None,
    ) -> None:
        runner = runner or Runner()
        #: Why proposals were left out, and their places in ``geometries``.
        self.left_out: dict[str, Array] = {}
        lines = _single_lines(geometries)
        given = np.arange(len(geometries), dtype=COUNT)
        self._leave_out(given, ~np.isin(given, lines.features), "are not one unbroken line")

        ends = np.column_stack([lines.offsets[:-1], lines.offsets[1:] - 1]).ravel()
        places = nearest_places(net, lines.xy[ends], reach, every_segment(net), runner)
        joined = np.bincount(places.point // 2, minlength=len(lines.features)) == 2
        self._leave_out(lines.features, ~joined, f"end more than {reach:g} m from every line")
        places = places.where(joined[places.point // 2])
        cut = Cut.at(net, places)
        super().__init__(net, cut, site)
        lines = lines.without_parts(~joined)
        self._lines = lines = drawn_on(lines, self.xy[cut.nodes], places.distance > ON_VERTEX)
        #: For each row, its place in ``geometries``.
        self.sources = lines.features

        steps = net.ground.steps(lines.xy)[lines.segments]
        self._offer(cut.nodes.reshape(-1, 2), np.bincount(lines.parts[lines.segments], steps))
        self.assess(runner)
        for fault in range(1, len(FAULTS)):
            left = (self.faults == 0) | (self.faults >= fault)
            self._leave_out(self.sources[left], self.faults[left] == fault, FAULTS[fault])

    def paths(self, rows: Array) -> Lines:
        starts, sizes = self._lines.offsets[rows], np.diff(self._lines.offsets)[rows]
        return paths_of(self._lines.xy[ranges(starts, sizes)], offsets_of(sizes))

    def _leave_out(self, sources: Array, faulty: Array, fault: str) -> None:
        if faulty.all():
            raise InputError(f"No proposal can be used: they {fault}; mend them or the settings.")
        if faulty.any():
            self.left_out[fault] = sources[faulty]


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
