"""Polygons beside a network: zones, which hold occurrences, and parts, which colour nodes."""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np

from ..arrays import INDEX, Array, best_of_each
from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, is_given
from ..network.ground import Ground
from ..network.line_network import LineNetwork
from ..network.tables import beside
from ..packages import load_shapely
from ..runner import PerThread, Runner, spans


class Areas:
    """Polygons that can say which of them holds a point, on any thread or computer."""

    def __init__(self, polygons: Array, ground: Ground | None = None) -> None:
        self.count = len(polygons)
        ground = ground or Ground()
        # Without the ground's transforms, which cannot be sent to another computer.
        self._ground = Ground(period=ground.period, unwrapped=ground.unwrapped)
        # GEOS builds a prepared polygon's index on first use, which two threads must not share.
        self._index = PerThread(_area_index, load_shapely().to_wkb(polygons))

    def holding(self, xy: Array) -> Array:
        """For each point, the first polygon that holds or touches it, or -1."""
        found = self._holding(xy)
        if self._ground.unwrapped:
            # A polygon that is too wide to be moved past the antimeridian stayed where it was.
            found[found < 0] = self._holding(self._ground.wrap_points(xy[found < 0]))
        return found

    def _holding(self, xy: Array) -> Array:
        shapely = load_shapely()
        tree = self._index.get()
        points, areas = tree.query(shapely.points(xy))
        inside = shapely.intersects_xy(tree.geometries[areas], *xy[points].T)
        points, areas = points[inside], areas[inside]
        first = best_of_each(points, areas)
        found = np.full(len(xy), -1, INDEX)
        found[points[first]] = areas[first]
        return found

    def holding_all(self, xy: Array, runner: Runner) -> Array:
        parts = runner.local().map(_holding, (self, xy), spans(len(xy), 20_000))
        return np.concatenate([np.empty(0, INDEX), *parts])


def _area_index(wkb: Array) -> Any:
    shapely = load_shapely()
    polygons = shapely.from_wkb(wkb)
    shapely.prepare(polygons)
    return shapely.STRtree(polygons)


def _holding(shared: tuple[Areas, Array], span: tuple[int, int], stop: Array) -> Array:
    return shared[0].holding(shared[1][slice(*span)])


class Zones(NamedTuple):
    areas: Areas
    #: The nodes, in the coordinates of the polygons.
    xy: Array

    def of_occurrences(self, nodes: Array) -> Array:
        """The zone that holds the centre of each occurrence's bounding box, or -1."""
        corners = self.xy[nodes]
        return self.areas.holding((corners.min(axis=0) + corners.max(axis=0)) / 2)


def parts_of_nodes(
    net: LineNetwork, partition: Any, field: Any, runner: Runner
) -> tuple[Array, tuple[str, ...]]:
    """For each node its part, from 1, or 0 outside all; and the names of the parts."""
    layer, shapely = polygons_beside(net, partition, "PARTITION"), load_shapely()
    names = distinct = [str(number + 1) for number in range(len(layer))]
    if is_given(field):
        names = [key_of(value) or "NULL" for value in layer.values(field)]
        distinct = sorted(set(names))
    numbers = {name: number for number, name in enumerate(distinct, 1)}
    polygons = layer.geometries.copy()
    polygons[shapely.get_dimensions(polygons) != 2] = None
    holders = Areas(polygons, net.ground).holding_all(cast(Array, net.network.coords), runner)
    outside = np.count_nonzero(holders < 0)
    if outside == len(holders):
        raise InputError("No node lies in a polygon of PARTITION; check the layer and its CRS.")
    if outside:
        runner.warn(f"Nodes outside PARTITION, given the colour 0: {outside:,}.")
    return np.array([*map(numbers.get, names), 0], INDEX)[holders], tuple(distinct)


def polygons_beside(net: LineNetwork, given: Any, name: str) -> Layer:
    """``beside``, for an input that must have polygons."""
    layer = beside(net, given, name)
    dimensions = load_shapely().get_dimensions(layer.geometries)
    if not len(layer) or 0 <= dimensions.max() < 2:
        raise InputError(f"{name} holds no polygon; choose a layer of polygons.")
    return layer
