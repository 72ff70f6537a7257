"""How many of the people in a layer of points or polygons live in given areas."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..layer import Layer
from ..network.repair import single_parts
from ..packages import load_shapely
from ..routing.travel import amounts_of
from ..runner import Runner


class Population:
    """A polygon's people are spread evenly over it."""

    def __init__(self, layer: Layer, field: Any, runner: Runner) -> None:
        shapely = load_shapely()
        amounts = amounts_of(layer, field, "population")
        parts, owners = runner.call(single_parts, layer.geometries)
        if (shapely.get_dimensions(layer.geometries[owners]) == 1).any():
            raise InputError(f"{layer.name} holds lines; give points or polygons.")
        self._areas = shapely.area(parts)
        # Repairing a polygon can leave lines and points beside it, which hold nobody.
        has_area = np.bincount(owners, self._areas, len(layer))[owners] > 0
        sizes = np.where(has_area, self._areas, 1)
        self._people = amounts[owners] * sizes / np.bincount(owners, sizes)[owners]
        self._tree = runner.call(shapely.STRtree, parts)
        if lost := len(layer) - len(np.unique(owners)):
            runner.warn(f"Features of {layer.name} with no geometry: {lost:,}.")

    def within(self, area: Any) -> float:
        shapely = load_shapely()
        shapely.prepare(area)
        rows: Array = self._tree.query(area, predicate="intersects")
        parts, shares = self._tree.geometries[rows], np.ones(len(rows))
        cut = np.flatnonzero(self._areas[rows] > 0)
        cut = cut[~shapely.contains_properly(area, parts[cut])]
        shapely.destroy_prepared(area)
        shares[cut] = shapely.area(shapely.intersection(parts[cut], area)) / self._areas[rows[cut]]
        return float(self._people[rows] @ shares)
