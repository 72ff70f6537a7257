"""Coordinate systems: transforming arrays with QGIS's classes, and choosing how to measure."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsEllipsoidUtils,
    QgsLineString,
    QgsUnitTypes,
)

from ...core.arrays import Array
from ...core.network.ground import EQUATOR, MERCATORS, WGS84, Ground
from ...core.runner import Runner, spans
from ..text import tr

#: How GDAL names the two entries that a GeoPackage has for a layer with no CRS.
UNDEFINED = ("undefined geographic srs", "undefined cartesian srs", "undefined srs")
WKT2 = QgsCoordinateReferenceSystem.WktVariant.WKT2_2019
#: Bytes of a LineString's WKB before its coordinates.
WKB_HEADER = 9


def transformed(transform: QgsCoordinateTransform, xy: Array) -> Array:
    """(k, 2) points in the transform's target system; not finite where it fails."""
    result = np.empty((len(xy), 2))
    for start, end in spans(len(xy), 50_000):
        line = QgsLineString(xy[start:end, 0].tolist(), xy[start:end, 1].tolist())
        try:
            line.transform(transform)
            result[start:end] = np.frombuffer(bytes(line.asWkb()), offset=WKB_HEADER).reshape(-1, 2)
        except QgsCsException:
            halves = np.array_split(xy[start:end], 2)
            result[start:end] = (
                np.nan
                if end - start == 1
                else np.concatenate([transformed(transform, half) for half in halves])
            )
    return result


def meant_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The CRS, or none if it only stands in for none."""
    undefined = crs.description().lower().replace("_", " ").removeprefix("gcs ") in UNDEFINED
    return QgsCoordinateReferenceSystem() if undefined else crs


def is_geographic(crs: QgsCoordinateReferenceSystem) -> bool:
    """QGIS 3.22 itself says no for a CRS in degrees that is not in its database."""
    return crs.isGeographic() or crs.mapUnits() == QgsUnitTypes.DistanceUnit.DistanceDegrees


def crs_as_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A code that means the same on every computer, or else WKT."""
    if crs.authid() and not crs.authid().startswith("USER"):
        return crs.authid()
    return crs.toWkt(WKT2) if crs.isValid() else ""


def crs_of_text(text: str) -> QgsCoordinateReferenceSystem:
    """From a code, a PROJ string or WKT. QGIS's own reader would also open files and addresses."""
    if code := re.fullmatch(r"(?:\+init=)?(\w+:\w+)", text):
        return QgsCoordinateReferenceSystem(code[1].upper())
    if text.startswith("+proj"):
        return QgsCoordinateReferenceSystem.fromProj(text)
    if re.match(r"[A-Z_]+\[", text):
        return QgsCoordinateReferenceSystem.fromWkt(text)
    return QgsCoordinateReferenceSystem()


def ground_of(crs: QgsCoordinateReferenceSystem, xy: Array, runner: Runner) -> Ground:
    """How to measure the points ``xy`` of a layer. The project's settings play no part."""
    if not crs.isValid():
        runner.warn(tr("The layer has no CRS, so lengths are in its own units and not in metres."))
        return Ground()
    if is_geographic(crs):
        own = QgsEllipsoidUtils.ellipsoidParameters(crs.ellipsoidAcronym())
        period = 400.0 if 'ANGLEUNIT["grad"' in crs.toWkt(WKT2) else 360.0
        ground = Ground.degrees((own.semiMajor, own.semiMinor) if own.valid else WGS84, period)
        return ground.fitted(xy, runner)
    unit = _metres_in_unit(crs)
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    if not _transform(crs, degrees).isValid():
        return Ground(unit)
    period = EQUATOR if crs.authid() in [f"EPSG:{code}" for code in MERCATORS] else 0.0
    there, back = partial(_between, crs, degrees), partial(_between, degrees, crs)
    return Ground(unit, WGS84, there, back, period=period).fitted(xy, runner)


def _metres_in_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """From the CRS's own definition, since QGIS 3.22 takes every foot for the international one."""
    if own := re.search(r'\bCS\[Cartesian.*?LENGTHUNIT\["[^"]*",([\d.eE+-]+)', crs.toWkt(WKT2)):
        return float(own[1])
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    return QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres)


def _transform(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsCoordinateTransform:
    return QgsCoordinateTransform(source, target, QgsCoordinateTransformContext())


def _between(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem, xy: Array
) -> Array:
    """Makes its transform anew, since one must not outlive a thread that has used it."""
    return transformed(_transform(source, target), xy)
