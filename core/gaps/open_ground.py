"""Ground between the lines that is open to the outside, and so is no gap."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import COUNT, Array
from ..holes.outlines import polygon_rings, valid_parts
from ..network.ground import Ground
from ..packages import load_shapely
from ..runner import Runner
from .widths import widths

#: Open ground gets a warning, not just a line in the log, at this many times the largest gap.
WARNING_RATIO = 1.5


def report_open_ground(
    ground: Ground, coasts: Array, largest: Array, area: float, runner: Runner
) -> None:
    """Say so if an inlet in the ``coasts`` is larger than the ``largest`` gap, of that ``area``.

    A river or a park that the layer's edge cuts through is such an inlet. It is the ground that a
    circle, twice as wide as the largest gap, cannot reach from outside.
    """
    shapely = load_shapely()
    (reach,) = widths(ground, *polygon_rings(largest), runner)
    plane = ground.plane(shapely.get_coordinates(coasts))
    land = shapely.transform(coasts, plane.forward)
    inlet = runner.call(_largest_inlet, land, reach)
    if inlet is None or inlet.area <= area:
        return
    inside = shapely.get_coordinates(inlet.point_on_surface())
    ((x, y),) = ground.wrap_points(plane.back(inside))
    say = runner.warn if inlet.area >= WARNING_RATIO * area else runner.info
    say(
        f"The layer's edge may hide a gap: about {inlet.area:,.0f} square metres in the layer's "
        f"{_region(inside[0], land)}, near {x:.7g}, {y:.7g}, lie between the lines but are open to "
        f"the outside. The largest gap has {area:,.0f}. If the network goes on there, use a layer "
        "that reaches further."
    )


def _region(point: Array, shapes: Array) -> str:
    """In which of three by three parts of the shapes' box the point lies."""
    low, high = load_shapely().total_bounds(shapes).reshape(2, 2)
    column, row = np.clip(3 * (point - low) // (high - low), 0, 2).astype(COUNT)
    names = ("south", "", "north")[row], ("west", "", "east")[column]
    return "-".join(filter(None, names)) or "middle"


@np.errstate(all="ignore")  # GEOS divides by zero on parallel lines, and recovers.
def _largest_inlet(coasts: Array, reach: float) -> Any:
    """By morphological closing: grow the enclosed land by ``reach``, and shrink it again."""
    shapely = load_shapely()
    rough = shapely.simplify(shapely.polygons(coasts), reach / 50)
    land = shapely.union_all(valid_parts(rough)[0])
    closed = land.buffer(reach, quad_segs=4).buffer(-reach, quad_segs=4)
    return max(shapely.get_parts(closed.difference(land)), key=shapely.area, default=None)
