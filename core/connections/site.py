"""The land that links are built on: where they may lie, what they cost, and how steep they are."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Callable, NamedTuple

import numpy as np

from ..arrays import COUNT, REAL, Array, offsets_of
from ..errors import InputError
from ..network.ground import Ground
from ..network.lines import Lines
from ..packages import load_shapely
from ..runner import Runner
from .barriers import Barriers
from .goal import TIE
from .hairpins import ON_A_HILLSIDE
from .paths import points_along, without_ends

#: Heights are read about this many metres apart along a link. Closer ones would add up ditches.
PROFILE_STEP = 25.0
#: Why a link cannot be built, by the numbers of ``Assessment.faults``.
FAULTS = ("", "cross a barrier", "leave AREA", "are steeper than MAX_SLOPE", "lie on a hillside")
AMONG_HAIRPINS = 4


class Assessment(NamedTuple):
    """A value for each path."""

    #: 0 if it can be built, else its place in ``FAULTS``.
    faults: Array
    #: Metres, times the bridge factor if it crosses an obstacle.
    costs: Array
    #: Per cent; NaN where it is not known.
    slopes: Array


@dataclass(frozen=True, eq=False)
class Site:
    """All shapes are in the network's coordinates."""

    ground: Ground = field(default_factory=Ground)
    barriers: Barriers | None = None
    #: The barriers as they were drawn, without their clearance, for maps.
    barrier_shapes: Any = ()
    obstacles: Barriers | None = None
    #: For each geometry of the obstacles, what it is.
    kinds: tuple[str, ...] = ()
    bridge_factor: float = 10.0
    #: One prepared polygon, or None.
    area: Any = None
    #: From arrays of x and y, as the layer has them, to metres; NaN where there is no height.
    elevation: Callable[[Array, Array], Any] | None = None
    max_slope: float = 8.0
    #: A disc round each hairpin bend.
    hairpins: Barriers | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.bridge_factor < np.inf:
            raise InputError("BRIDGE_FACTOR must be 1 or more.")
        if not self.max_slope >= 0:
            raise InputError("MAX_SLOPE must be 0 or more per cent.")

    @property
    def is_open(self) -> bool:
        """Whether every link can be built, at its length."""
        limits = self.barriers, self.obstacles, self.area, self.elevation, self.hairpins
        return all(one is None for one in limits)

    def holds(self, xy: Array) -> Array:
        """For each point, whether it lies in the area."""
        if self.area is None:
            return np.ones(len(xy), bool)
        return load_shapely().intersects_xy(self.area, *xy.T)

    def faults(self, paths: Lines) -> Array:
        """For each path, its fault as far as barriers and the area decide it."""
        faults = np.zeros(len(paths.features), np.uint8)
        if self.area is not None:
            faults[~load_shapely().covers(self.area, without_ends(paths))] = 2
        if self.barriers is not None:
            faults[self.barriers.block(paths)] = 1
        return faults

    def assess(self, paths: Lines, lengths: Array, runner: Runner) -> Assessment:
        """``elevation`` is called on the caller's thread."""
        faults = runner.call(self.faults, paths)
        free = faults == 0
        paths = paths.without_parts(~free)
        bridged, slopes = np.zeros(len(free), bool), np.full(len(free), np.nan)
        if self.obstacles is not None:
            bridged[free] = runner.call(self.obstacles.block, paths)
        if self.elevation is not None and free.any():
            climbs = self._climbs(paths, bridged[free], self.elevation)
            slopes[free] = 100 * climbs / np.where(lengths > 0, lengths, np.inf)[free]
            faults[slopes * TIE > self.max_slope] = 3
        if self.hairpins is not None:
            near = np.zeros(len(free), COUNT)
            near[free] = np.bincount(runner.call(self.hairpins.met_by, paths)[0], None, free.sum())
            faults[(near >= ON_A_HILLSIDE) & np.isnan(slopes)] = AMONG_HAIRPINS
        return Assessment(faults, lengths * np.where(bridged, self.bridge_factor, 1), slopes)

    def crossed(self, paths: Lines) -> Array:
        """For each path, the kinds of obstacle that it crosses as one text, or None."""
        kinds: list[set[str]] = [set() for _ in paths.features]
        if self.obstacles is not None:
            for path, obstacle in zip(*self.obstacles.met_by(paths)):
                kinds[path].add(self.kinds[obstacle])
        return np.array([", ".join(sorted(found)) or None for found in kinds], object)

    def _climbs(self, paths: Lines, bridged: Array, elevation: Callable[..., Any]) -> Array:
        """Metres up and down along each path. A bridge runs from end to end, whatever is below."""
        xy, path = points_along(paths, self.ground, np.where(bridged, np.inf, PROFILE_STEP))
        xy = self.ground.wrap_points(xy)
        heights = np.ma.filled(np.ma.asarray(elevation(*xy.T), REAL), np.nan)
        if heights.shape != path.shape:
            raise InputError("ELEVATION must give one height for each x and y that it is given.")
        heights = np.where(np.isfinite(heights), heights, np.nan)
        rises = np.diff(heights)
        inside = path[1:] == path[:-1]
        bounds = offsets_of(np.bincount(path))
        across = np.abs(heights[bounds[1:] - 1] - heights[bounds[:-1]])
        return np.where(bridged, across, np.bincount(path[1:][inside], np.abs(rises[inside])))
