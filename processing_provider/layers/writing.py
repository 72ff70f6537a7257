"""Writing arrays to an algorithm's sinks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ...core.arrays import COUNT, Array
from ...core.errors import InputError
from ...core.field_names import free_name
from ...core.packages import load_shapely
from ...core.runner import Runner, spans
from ...core.table import Columns, Table
from ..text import tr
from .features import Features
from .fields import as_json, make_field, with_maps_as_text
from .formats import FLAT_FORMATS, MIXED_FORMATS, fitted_fields, guard_texts, loses_crs
from .geopackages import Filler, SqlError, filling
from .rows import Rows, copied_features, new_features, values_of
from .spatial_index import add_spatial_index

if TYPE_CHECKING:
    from ..job import Job

#: Rows that go into a GeoPackage at one time.
FILLED_AT_ONCE = 50_000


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
    rows = [Rows(columns)]
    _Output(job, output, features.wkb_type, features.crs, features, copied=True).write(
        columns, rows, job.output_stage()
    )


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
    source = None if first.sources is None else source
    _Output(job, output, QgsWkbTypes.parseType(shape), crs, source).write(
        first.columns, chain([first], stream), runner
    )


class _Output:
    """One layer to write. ``source`` gives its first fields and, if ``copied``, its features."""

    def __init__(
        self,
        job: Job,
        name: str,
        wkb_type: Any,
        crs: QgsCoordinateReferenceSystem | None,
        source: Features | None,
        copied: bool = False,
    ) -> None:
        self.job, self.name, self.wkb_type = job, name, wkb_type
        self.crs = crs or QgsCoordinateReferenceSystem()
        self.source, self.copied = source, copied
        self.ending = job.destinations.ending(name)
        self.spatial = wkb_type != QgsWkbTypes.Type.NoGeometry
        self.has_key = source is not None and source.fid_is_key

    def write(self, columns: Columns, stream: Iterable[Rows], runner: Runner) -> None:
        job = self.job
        inherited = QgsFields() if self.source is None else self.source.fields
        fields, maps = with_maps_as_text(_fields(inherited, columns), self.ending in FLAT_FORMATS)
        fields, options = fitted_fields(
            job, self.name, fields, self.spatial, self.has_key, self.copied
        )
        if self.spatial and loses_crs(self.ending, self.crs):
            runner.warn(
                tr(
                    "The format of {} cannot hold this CRS, or the lack of one, and will be read "
                    "as degrees; save it as a GeoPackage to analyse it."
                ).format(self.name)
            )
        new_file = job.destinations.claim(self.name)
        package = new_file if self.ending == ".gpkg" else None
        if package and self.spatial:
            options.append("SPATIAL_INDEX=NO")
        indexed = None
        if package and (self.source is None or (self.source.file and self.has_key)):
            self._sink(fields, options)  # Closed again at once, it leaves the empty table.
            indexed = self._fill(package, stream, runner)
        if indexed is None:
            self._add_features(fields, options, self._features(stream, runner), maps)
        if package and self.spatial and not indexed:
            add_spatial_index(package, job.runner)

    def _fill(self, package: Path, stream: Iterable[Rows], runner: Runner) -> bool | None:
        """Whether the table has its index; None, with no row taken, if SQL cannot fill it."""
        source = self.source
        ids = np.array([] if source is None else source.ids, COUNT)
        try:
            with filling(package, None if source is None else source.file, self.copied) as filler:
                if filler is None:
                    return None
                for rows in stream:
                    for start, end in spans(rows.size, FILLED_AT_ONCE):
                        self._add(filler, rows, slice(start, end), ids)
                        runner.check(end / rows.size)
                return filler.finish()
        except SqlError as error:
            raise _failed(self.name, str(error)) from None

    def _add(self, filler: Filler, rows: Rows, span: slice, ids: Array) -> None:
        values = [values_of(column[span]) for column in rows.columns.values()]
        wanted = ids[span].tolist() if self.copied else [None] * len(values[0])
        if rows.sources is not None and len(ids):
            wanted = np.ma.masked_array(ids[rows.sources[span]], rows.sources[span] < 0).tolist()
        shapes = None
        if self.spatial and rows.geometries is not None:
            shapes = _conformed(rows.geometries[span], self.wkb_type)
        filler.add(values, shapes, wanted)

    def _features(self, stream: Iterable[Rows], runner: Runner) -> Iterator[list[QgsFeature]]:
        source = self.source
        for rows in stream:
            if source is None or not self.copied:
                yield from new_features(rows, source, runner)
                continue
            lines_only = source.mixed and self.ending not in MIXED_FORMATS
            if lines_only:
                text = tr("{} can hold only lines, so other shapes are written without geometry.")
                runner.warn(text.format(self.name))
            yield from copied_features(source, rows.columns, lines_only, runner)

    def _add_features(
        self,
        fields: QgsFields,
        options: list[str],
        batches: Iterable[list[QgsFeature]],
        maps: list[int],
    ) -> None:
        sink = self._sink(fields, options)
        try:
            for batch in batches:
                for feature, index in product(batch, maps):
                    feature.setAttribute(index, as_json(feature.attribute(index)))
                if self.ending == ".csv":
                    guard_texts(batch, fields)
                if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                    raise _failed(self.name, sink.lastError())
            if not sink.flushBuffer():
                raise _failed(self.name, sink.lastError())
        finally:
            del sink  # Closes the file, which a traceback would otherwise keep open.

    def _sink(self, fields: QgsFields, options: list[str]) -> QgsFeatureSink:
        job, flags = self.job, QgsFeatureSink.SinkFlags()
        if self.ending == ".gpkg" and self.has_key and not self.copied:
            flags |= QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        try:
            sink, place = job.algorithm.parameterAsSink(
                job.parameters,
                self.name,
                job.context,
                fields,
                self.wkb_type,
                self.crs,
                flags,
                {},
                [],
                options,
            )
        except QgsProcessingException as error:
            raise _failed(self.name, str(error)) from None
        if place.lower().endswith(".shp"):
            # GDAL writes these endings in small letters, and of a table only the .dbf.
            place = place[:-4] + (".shp" if self.spatial else ".dbf")
        elif not self.ending and not self.crs.isValid():
            # QGIS 3.22 gives WGS 84 to a memory layer that has no CRS.
            if layer := QgsProcessingUtils.mapLayerFromString(place, job.context, False):
                layer.setCrs(self.crs)
        job.results[self.name] = place
        return sink


def _conformed(geometries: Array, wkb_type: Any) -> Array:
    """With heights and as multi-part shapes if the layer's type says so, as a sink makes them."""
    shapely = load_shapely()
    shapes, with_z = np.array(geometries, object), QgsWkbTypes.hasZ(wkb_type)
    other = shapely.has_z(shapes) != with_z
    shapes[other] = (shapely.force_3d if with_z else shapely.force_2d)(shapes[other])
    if QgsWkbTypes.isMultiType(wkb_type):
        makers = {0: shapely.multipoints, 1: shapely.multilinestrings, 3: shapely.multipolygons}
        for kind, make in makers.items():
            if (single := shapely.get_type_id(shapes) == kind).any():
                shapes[single] = make(shapes[single, None])
    return shapes


def _fields(inherited: QgsFields, columns: Columns) -> QgsFields:
    fields = QgsFields(inherited)
    for name, column in columns.items():
        kind = {"f": "Double", "O": "String", "U": "String"}.get(column.dtype.kind)
        kind = kind or ("Int" if np.can_cast(column.dtype, np.int32) else "LongLong")
        fields.append(make_field(free_name(name, fields.names()), kind))
    return fields


def _failed(output: str, reason: str) -> InputError:
    reason = re.sub(r"sqlite3_exec\(.*\) failed: ", "", reason)
    return InputError(
        tr("{} could not be written ({}); choose another file or format.").format(
            output, " ".join(reason.split())
        )
    )
