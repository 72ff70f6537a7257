"""Heights from the first band of a raster."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
)

from ...core.arrays import COUNT, Array, run_starts
from ...core.errors import InputError
from ..layers.crs import meant_crs, transformed
from ..layers.opening import OPENING
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job

#: The raster is read in squares of this many cells a side, and so many are kept.
TILE, KEPT = 512, 64
#: No ground is this low: it stands for no data, also where the raster does not say so.
VOID = -9999
FOOT = 0.3048


class Elevation:
    """Call it with arrays of x and y in ``crs``. Between the cells' centres it interpolates."""

    def __init__(self, job: Job, crs: QgsCoordinateReferenceSystem) -> None:
        with OPENING:
            raster = job.algorithm.parameterAsRasterLayer(job.parameters, "ELEVATION", job.context)
            if raster is None or not raster.isValid():
                raise InputError(tr("ELEVATION could not be loaded as a raster; check its path."))
            self._provider = raster.dataProvider().clone()
            self._metres = _metres_in_unit(raster, job)
        self._size = np.array([self._provider.xSize(), self._provider.ySize()], COUNT)
        if not self._size.all():
            raise InputError(
                tr("ELEVATION is a picture without cells; choose a raster of heights.")
            )
        extent, own = self._provider.extent(), meant_crs(raster.crs())
        self._corner = np.array([extent.xMinimum(), extent.yMaximum()], float)
        self._cell = np.array([extent.width(), -extent.height()], float) / self._size
        self._transform = None
        if crs.isValid() and own.isValid() and crs != own:
            self._transform = QgsCoordinateTransform(crs, own, job.context.transformContext())
        self._tile = lru_cache(KEPT)(self._read_tile)

    def __call__(self, x: Array, y: Array) -> Array:
        xy = np.column_stack([x, y])
        if self._transform is not None:
            xy = transformed(self._transform, xy)
        cells = (xy - self._corner) / self._cell
        rows = np.flatnonzero(((cells >= 0) & (cells <= self._size)).all(axis=1))
        cells = np.clip(cells[rows] - 0.5, 0, self._size - 1)
        tiles = (cells // TILE).astype(COUNT)
        order = np.lexsort(tiles.T)
        heights = np.full(len(xy), np.nan)
        for group in np.split(order, np.flatnonzero(run_starts(*tiles[order].T)))[1:]:
            first = tiles[group[0]] * TILE
            heights[rows[group]] = _interpolated(self._tile(*first.tolist()), cells[group] - first)
        return heights

    def _read_tile(self, column: int, row: int) -> Array:
        """With the first column and row of the next tiles; NaN where there is no value."""
        first = np.array([column, row], COUNT)
        size = np.minimum(TILE + 1, self._size - first)
        (left, top), (right, bottom) = self._corner + self._cell * [first, first + size]
        block = self._provider.block(1, QgsRectangle(left, bottom, right, top), *size.tolist())
        nothing = block.noDataValue() if block.hasNoDataValue() else None
        if not block.isValid() or not block.convert(Qgis.DataType.Float64):
            raise InputError(tr("ELEVATION could not be read as heights; choose another raster."))
        values = np.frombuffer(block.data().data(), np.float64).reshape(size[::-1]).copy()
        values[values <= VOID] = np.nan
        if nothing is not None:
            values[np.isclose(values, nothing, rtol=1e-7, atol=0)] = np.nan
        elif block.hasNoData():
            values.flat[[cell for cell in range(values.size) if block.isNoData(cell)]] = np.nan
        return values * self._metres


def _metres_in_unit(raster: QgsRasterLayer, job: Job) -> float:
    """Of the heights. QGIS does not tell a band's unit, so GDAL is asked."""
    unit = ""
    if raster.providerType() == "gdal":
        with suppress(RuntimeError):
            source = gdal.Open(raster.source())
            if source is not None and source.RasterCount:
                unit = (source.GetRasterBand(1).GetUnitType() or "").lower()
    if re.search("ft|foot|feet", unit):
        job.runner.info(tr("ELEVATION gives its heights in feet."))
        return FOOT
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    map_unit = QgsUnitTypes.fromUnitToUnitFactor(raster.crs().mapUnits(), metres)
    if raster.bandCount() > 2 and raster.dataProvider().sourceDataType(1) == Qgis.DataType.Byte:
        job.runner.warn(tr("ELEVATION looks like a colour picture; choose a raster of heights."))
    elif not unit and abs(map_unit - FOOT) < 0.01:
        job.runner.warn(
            tr(
                "The CRS of ELEVATION is in feet, but its heights name no unit and count as "
                "metres. If they are feet, multiply them by 0.3048 in the raster calculator."
            )
        )
    return 1.0


def _interpolated(values: Array, cells: Array) -> Array:
    """Bilinear, at (column, row) places. Cells without a value are passed over."""
    low = cells.astype(COUNT)
    share, sums, weights = cells - low, np.zeros(len(cells)), np.zeros(len(cells))
    for step in np.array([(0, 0), (0, 1), (1, 0), (1, 1)], COUNT):
        column, row = np.minimum(low + step, np.array(values.shape[::-1], COUNT) - 1).T
        weight = np.where(step, share, 1 - share).prod(axis=1) * np.isfinite(values[row, column])
        sums += weight * np.nan_to_num(values[row, column], posinf=0, neginf=0)
        weights += weight
    return sums / np.where(weights > 0, weights, np.nan)
