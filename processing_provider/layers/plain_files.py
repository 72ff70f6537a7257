"""Reading a plain file layer in columns, by GDAL's Arrow stream.

That is several times as quick as QGIS's features. It serves only where the file holds exactly what
QGIS would give: no selection, filter, limit, unsaved edit, join or virtual field.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    QgsFields,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...core.arrays import Array
from ...core.errors import InputError
from ..text import tr
from .opening import OPENING

BATCH = 20_000
GEOPACKAGE, SHAPEFILE = "GPKG", "ESRI Shapefile"
NUMBERS = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)


class Batch(NamedTuple):
    ids: list[int]
    #: None where a feature has no geometry.
    wkbs: Array
    #: For each field that was asked for; None for NULL.
    values: list[list[Any]]


class PlainFile(NamedTuple):
    path: str
    driver: str
    table: str
    #: In a GeoPackage, the columns of the feature ids and of the shapes.
    key: str
    geometry: str
    #: The names of QGIS's fields, and those of them that ``batches`` reads as QGIS does.
    fields: list[str]
    readable: frozenset[str]

    @classmethod
    def of(cls, layer: Any, given: Any) -> PlainFile | None:
        """The file of a layer, which a parameter has ``given``; None if it is not plain."""
        if not (hasattr(ogr.Layer, "GetArrowStreamAsNumPy") and _is_plain(layer, given)):
            return None
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        named = {key for key, value in parts.items() if value or value == 0}
        if not named <= {"path", "layerName", "layerId"}:
            return None
        with OPENING:
            source = open_with_gdal(parts["path"], gdal.OF_READONLY)
            table = None if source is None else _table(source, parts)
            found = None if table is None else cls._described(parts["path"], source, table, layer)
            del table, source
        return found

    @classmethod
    def _described(cls, path: str, source: Any, table: Any, layer: Any) -> PlainFile | None:
        driver, key, names = (
            source.GetDriver().ShortName,
            table.GetFIDColumn(),
            layer.fields().names(),
        )
        own = [field.GetName() for field in table.schema]
        # A view has no key, and a Shapefile's names may be read in another encoding.
        if names != ([key, *own] if driver == GEOPACKAGE else own) or (
            driver == GEOPACKAGE and not table.TestCapability(ogr.OLCRandomRead)
        ):
            return None
        kinds = (*NUMBERS, ogr.OFTString) if driver == GEOPACKAGE else NUMBERS
        readable = frozenset(
            field.GetName()
            for field in table.schema
            if field.GetType() in kinds and field.GetSubType() == ogr.OFSTNone
        )
        return cls(path, driver, table.GetName(), key, table.GetGeometryColumn(), names, readable)

    def batches(self, fields: Sequence[str]) -> Generator[Batch, None, None]:
        """All features, in the order in which QGIS gives them. ``fields`` must be readable."""
        with OPENING:
            source = open_with_gdal(self.path, gdal.OF_READONLY)
        table = stream = None
        try:
            table = None if source is None else source.GetLayerByName(self.table)
            if table is None:
                raise InputError(tr("{} can no longer be read; add it again.").format(self.path))
            table.SetIgnoredFields(
                [name for name in self.fields if name not in (*fields, self.key)]
            )
            gdal.ErrorReset()
            missing = table.GetFeatureCount() if self.driver == GEOPACKAGE else 0
            stream = table.GetArrowStreamAsNumPy([f"MAX_FEATURES_IN_BATCH={BATCH}"])
            for columns in stream:
                missing -= len(columns[self.key or "OGC_FID"])
                ids = columns[self.key or "OGC_FID"].tolist()
                wkbs = np.array(columns[self.geometry or "wkb_geometry"].tolist(), object)
                yield Batch(ids, wkbs, [_texts(columns[name].tolist()) for name in fields])
            if missing > 0 and gdal.GetLastErrorType() >= gdal.CE_Failure:
                reason = gdal.GetLastErrorMsg()
                raise InputError(
                    tr("{} is damaged ({}); use another copy.").format(self.path, reason)
                )
        finally:
            with OPENING:
                del stream, table, source


def open_with_gdal(path: str, access: int) -> Any:
    """A GeoPackage or Shapefile, or None. The caller holds ``OPENING``."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(path, gdal.OF_VECTOR | access, [GEOPACKAGE, SHAPEFILE])
    except RuntimeError:  # GDAL raises or returns None, as other plugins have set it.
        return None
    finally:
        gdal.PopErrorHandler()


def _is_plain(layer: Any, given: Any) -> bool:
    if isinstance(given, QgsProcessingFeatureSourceDefinition) and (
        given.selectedFeaturesOnly
        or given.featureLimit >= 0
        or getattr(given, "filterExpression", "")
    ):
        return False
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return False
    fields, own = layer.fields(), QgsFields.FieldOrigin.OriginProvider
    return (
        layer.isSpatial()
        and not (layer.isEditable() or layer.subsetString() or layer.dataProvider().transaction())
        and all(fields.fieldOrigin(index) == own for index in range(len(fields)))
    )


def _table(source: Any, parts: dict[str, Any]) -> Any:
    if parts.get("layerName"):
        return source.GetLayerByName(parts["layerName"])
    # Of several, QGIS and GDAL may not take the same one for the first.
    return source.GetLayer(0) if source.GetLayerCount() == 1 else None


def _texts(values: list[Any]) -> list[Any]:
    known = {one: one.decode(errors="replace") for one in set(values) if isinstance(one, bytes)}
    return list(map(known.get, values, values)) if known else values
