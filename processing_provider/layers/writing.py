"""Writing arrays to an algorithm's sinks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product, repeat
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.field_names import free_name
from ...core.packages import load_shapely
from ...core.runner import Runner, spans
from ...core.table import Columns, Table
from ..text import tr
from .features import Features
from .fields import as_json, make_field, with_maps_as_text, with_names_apart
from .spatial_index import add_spatial_index

if TYPE_CHECKING:
    from ..job import Job

BATCH = 5000
GEOJSON = (".geojson", ".json")
#: Formats that always hold degrees, into which GDAL transforms a CRS that lies on Earth.
DEGREE_FORMATS = (".geojsonl", ".geojsons", ".kml")
#: Formats that take a point or a polygon among lines.
MIXED_FORMATS = (*GEOJSON, *DEGREE_FORMATS, ".gpkg", ".csv")


class Rows(NamedTuple):
    columns: Columns
    #: Shapely geometries, None where a row has none.
    geometries: Any = None
    #: For each row, the input feature whose attributes come first, counted from 0; -1 for none.
    sources: Array | None = None


def write_table(
    job: Job,
    output: str,
    make: Callable[[], Table | Iterable[Table]],
    crs: QgsCoordinateReferenceSystem | None = None,
) -> None:
    """Write a table of the core, or a stream of them. ``make`` runs only if it is wanted.

    A stream's first batch, even if empty, gives the fields; a stream moves the progress bar itself.
    """
    if not job.wants(output):
        return
    made = make()
    stream = iter([made] if isinstance(made, Table) else made)
    first = next(stream)
    features = None if first.source is None else first.source.origin
    if features is not None and first.is_copy:
        write_joined(job, output, features, first.columns)
        return
    rows = (Rows(one.columns, one.geometries, one.sources) for one in chain([first], stream))
    crs = None if first.shape == "NoGeometry" else crs
    write_rows(job, output, next(rows) if made is first else rows, first.shape, crs, features)


def write_joined(job: Job, output: str, features: Features, columns: Columns) -> None:
    """The features as they were read, each with its value of every column."""
    if not job.wants(output):
        return
    runner = job.output_stage()
    own = len(features.fields)
    lines_only = features.mixed and job.destinations.ending(output) not in MIXED_FORMATS
    if lines_only:
        runner.warn(
            tr("{} can hold only lines, so other shapes are written without geometry.").format(
                output
            )
        )

    def batches() -> Iterator[list[QgsFeature]]:
        stream = features.again()
        for start, end in spans(len(features), BATCH):
            batch = list(islice(stream, end - start))
            for feature in batch:
                feature.resizeAttributes(own + len(columns))
                if lines_only:
                    feature.setGeometry(_lines_of(feature.geometry()))
            for index, column in enumerate(columns.values(), own):
                for feature, value in zip(batch, _values(column[start:end])):
                    feature.setAttribute(index, value)
            yield batch
            runner.check(end / len(features))

    fields = _fields(features.fields, columns)
    _write(job, output, fields, features.wkb_type, features.crs, batches(), features, copied=True)


def write_rows(
    job: Job,
    output: str,
    rows: Rows | Iterable[Rows],
    shape: str = "NoGeometry",
    crs: QgsCoordinateReferenceSystem | None = None,
    source: Features | None = None,
) -> None:
    """New features, of a ``shape`` such as "Point", "LineStringZ" or "Polygon".

    ``rows`` may be a stream, whose first batch, even if empty, gives the fields; a stream moves
    the progress bar itself.
    """
    if not job.wants(output):
        return
    runner = job.output_stage() if isinstance(rows, Rows) else job.stage(0)
    stream = iter([rows] if isinstance(rows, Rows) else rows)
    first = next(stream)
    if first.sources is None:
        source = None
    fields = _fields(QgsFields() if source is None else source.fields, first.columns)
    batches = chain.from_iterable(
        _features(batch, source, runner) for batch in chain([first], stream)
    )
    _write(job, output, fields, QgsWkbTypes.parseType(shape), crs, batches, source)


def _features(rows: Rows, source: Features | None, runner: Runner) -> Iterator[list[QgsFeature]]:
    count = len(next(iter(rows.columns.values())))
    inherited: dict[int, list[Any]] = {}
    if source is not None and rows.sources is not None:
        needed = set(rows.sources.tolist())
        inherited[-1] = [None] * len(source.fields)
        for row, feature in enumerate(source.again()):
            if row % BATCH == 0:
                runner.check()
            if row in needed:
                inherited[row] = feature.attributes()
    for start, end in spans(count, BATCH):
        values = zip(*(_values(column[start:end]) for column in rows.columns.values()))
        sources: Iterable[int] = repeat(-1)
        if rows.sources is not None:
            sources = rows.sources[start:end].tolist()
        wkbs: Iterable[bytes | None] = repeat(None)
        if rows.geometries is not None:
            wkbs = load_shapely().to_wkb(rows.geometries[start:end])
        batch = []
        for own, row, wkb in zip(values, sources, wkbs):
            feature = QgsFeature()
            feature.setAttributes([*inherited.get(row, ()), *own])
            if wkb is not None:
                geometry = QgsGeometry()
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)
            batch.append(feature)
        yield batch
        runner.check(end / count)


def _lines_of(geometry: QgsGeometry) -> QgsGeometry:
    lines = QgsWkbTypes.GeometryType.LineGeometry
    if geometry.type() == lines or geometry.convertGeometryCollectionToSubclass(lines):
        return geometry
    return QgsGeometry()


def _values(column: Array) -> list[Any]:
    if column.dtype.kind == "f":
        column = np.ma.masked_where(~np.isfinite(np.ma.getdata(column)), column)
    elif column.dtype.kind == "b":
        column = column.astype(np.int8)
    return column.tolist()


def _fields(inherited: QgsFields, columns: Columns) -> QgsFields:
    fields = QgsFields(inherited)
    for name, column in columns.items():
        kind = {"f": "Double", "O": "String", "U": "String"}.get(column.dtype.kind)
        kind = kind or ("Int" if np.can_cast(column.dtype, np.int32) else "LongLong")
        fields.append(make_field(free_name(name, fields.names()), kind))
    return fields


def _write(
    job: Job,
    output: str,
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem | None,
    batches: Iterable[list[QgsFeature]],
    source: Features | None,
    copied: bool = False,
) -> None:
    """``source`` gives the first fields; ``copied`` says that the features are its own."""
    crs = crs or QgsCoordinateReferenceSystem()
    ending = job.destinations.ending(output)
    spatial = wkb_type != QgsWkbTypes.Type.NoGeometry
    flags = QgsFeatureSink.SinkFlags()
    has_key = source is not None and source.fid_is_key
    if ending == ".gpkg" and has_key and not copied:
        flags |= QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
    fields, maps = with_maps_as_text(fields)
    fields, layer_options = _fitted(job, output, fields, spatial, has_key, copied)
    if spatial and _loses_crs(ending, crs):
        job.runner.warn(
            tr(
                "The format of {} cannot hold this CRS, or the lack of one, and will be read as "
                "degrees; save it as a GeoPackage to analyse it."
            ).format(output)
        )
    new_file = job.destinations.claim(output)
    unindexed = new_file if spatial and ending == ".gpkg" else None
    if unindexed:
        layer_options.append("SPATIAL_INDEX=NO")
    try:
        sink, job.results[output] = job.algorithm.parameterAsSink(
            job.parameters,
            output,
            job.context,
            fields,
            wkb_type,
            crs,
            flags,
            {},
            [],
            layer_options,
        )
    except QgsProcessingException as error:
        raise _failed(output, str(error)) from None
    if job.results[output].lower().endswith(".shp"):
        # GDAL writes these endings in small letters, and of a table only the .dbf.
        job.results[output] = job.results[output][:-4] + (".shp" if spatial else ".dbf")
    elif not ending and not crs.isValid():
        # QGIS 3.22 gives WGS 84 to a memory layer that has no CRS.
        if layer := QgsProcessingUtils.mapLayerFromString(job.results[output], job.context, False):
            layer.setCrs(crs)
    try:
        for batch in batches:
            for feature, index in product(batch, maps):
                feature.setAttribute(index, as_json(feature.attribute(index)))
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise _failed(output, sink.lastError())
        if not sink.flushBuffer():
            raise _failed(output, sink.lastError())
    finally:
        del sink  # Closes the file, which a traceback would otherwise keep open.
    if unindexed:
        add_spatial_index(unindexed, job.runner)


def _fitted(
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
    elif ending == ".sqlite":
        reserved = ["geometry"]
    elif ending == ".csv" and spatial and not (copied and fields.lookupField("WKT") >= 0):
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


def _loses_crs(ending: str, crs: QgsCoordinateReferenceSystem) -> bool:
    if ending in GEOJSON:
        return not crs.authid().startswith(("EPSG:", "OGC:"))
    return ending in DEGREE_FORMATS and not crs.ellipsoidAcronym()


def _failed(output: str, reason: str) -> InputError:
    reason = re.sub(r"sqlite3_exec\(.*\) failed: ", "", reason)
    return InputError(
        tr("{} could not be written ({}); choose another file or format.").format(
            output, " ".join(reason.split())
        )
    )
