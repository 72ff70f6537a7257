"""Shapes of other layers, made fit for measuring and for tests of what meets what."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..packages import load_shapely


def single_parts(geometries: Array) -> tuple[Array, Array]:
    """The points, lines and repaired polygons in the geometries, and the geometry of each."""
    shapely = load_shapely()
    owners = np.flatnonzero(np.isfinite(shapely.bounds(geometries)).all(axis=1))
    parts = geometries[owners]
    with np.errstate(invalid="ignore"):
        invalid = (shapely.get_dimensions(parts) == 2) & ~shapely.is_valid(parts)
    if invalid.any():
        # Part by part, or the overlap of two parts would be taken for a hole.
        broken, of = shapely.get_parts(parts[invalid], return_index=True)
        parts = np.append(parts[~invalid], shapely.make_valid(broken))
        owners = np.append(owners[~invalid], owners[invalid][of])
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, of = shapely.get_parts(parts, return_index=True)
        owners = owners[of]
    keep = ~shapely.is_empty(parts)
    return parts[keep], owners[keep]
