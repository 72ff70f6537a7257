"""What each output format needs so that nothing is lost in it."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsFields

from ...core.field_names import free_name
from ...core.spreadsheets import guarded
from ..text import tr
from .fields import is_whole, with_names_apart

if TYPE_CHECKING:
    from ..job import Job

GEOJSON = (".geojson", ".json")
#: Formats that always hold degrees, into which GDAL transforms a CRS that lies on Earth.
DEGREE_FORMATS = (".geojsonl", ".geojsons", ".kml")
#: Formats in which a list would become its items with commas between: 70 and 30 as "70,30".
FLAT_FORMATS = (".gpkg", ".shp", ".fgb")
#: Formats that take a point or a polygon among lines.
MIXED_FORMATS = (*GEOJSON, *DEGREE_FORMATS, ".gpkg", ".csv")


def fitted_fields(
    job: Job, output: str, fields: QgsFields, spatial: bool, has_key: bool, copied: bool
) -> tuple[QgsFields, list[str]]:
    """The fields and GDAL's layer options with which the output's format loses nothing."""
    ending, names = job.destinations.ending(output), fields.names()
    options, reserved = [], []
    if ending == ".gpkg":
        # A field named fid would become the key, which must be whole and unique.
        own = {} if has_key else {"fid": f"FID={free_name('gpkg_fid', names)}"}
        own["geom"] = f"GEOMETRY_NAME={free_name('geom', names)}"
        if job.destinations.is_table(output):  # QGIS passes no options on for these.
            reserved = list(own)
        else:
            options = [option for name, option in own.items() if fields.lookupField(name) >= 0]
    elif ending in (".shp", ".dbf"):
        return _with_wide_reals(fields), []
    elif ending == ".sqlite":
        reserved = ["geometry"]
    elif ending == ".csv":
        fields = QgsFields(fields)
        for index, name in enumerate(names):
            fields.rename(index, _guarded_once(name))
        if spatial and not (copied and fields.lookupField("WKT") >= 0):
            # A source's column WKT would be read back as the geometry of each of its edges.
            options, reserved = ["GEOMETRY=AS_WKT"], ["WKT"]
    else:
        # FlatGeobuf's index would sort the features, and drop those with no geometry.
        return fields, ["SPATIAL_INDEX=NO"] if ending == ".fgb" and copied else []
    apart = with_names_apart(fields, reserved)
    for old, new in zip(names, apart.names()):
        if old != new:
            job.runner.info(tr("In {}, the field '{}' is called '{}'.").format(output, old, new))
    return apart, options


def _with_wide_reals(fields: QgsFields) -> QgsFields:
    """A Shapefile's usual 24 places, 15 of them decimals, end below a hundred million."""
    wide = QgsFields()
    for field in map(QgsField, fields):
        if field.isNumeric() and not is_whole(field) and field.length() <= 0:
            field.setLength(36)
            field.setPrecision(15)
        wide.append(field)
    return wide


def guard_texts(features: list[QgsFeature], fields: QgsFields) -> None:
    """For a CSV file, put an apostrophe before each text that a spreadsheet would run."""
    texts = [index for index, field in enumerate(fields) if not field.isNumeric()]
    for feature, index in product(features, texts):
        value = feature.attribute(index)
        if isinstance(value, str) and (safe := _guarded_once(value)) != value:
            feature.setAttribute(index, safe)


def _guarded_once(text: str) -> str:
    """A layer keeps its guards when it is read, so a second run must not add more."""
    return text if text.startswith("'") else guarded(text)


def loses_crs(ending: str, crs: QgsCoordinateReferenceSystem) -> bool:
    if ending in GEOJSON:
        return not crs.authid().startswith(("EPSG:", "OGC:"))
    return ending in DEGREE_FORMATS and not crs.ellipsoidAcronym()
