"""Reading a layer: its geometries as shapely arrays, and its attributes when they are needed."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.layer import Layer
from ...core.packages import load_shapely
from ...core.runner import Runner
from ..text import tr
from .crs import meant_crs, transformed
from .fields import is_whole
from .opening import OPENING
from .plain_files import Batch, PlainFile

if TYPE_CHECKING:
    from ..job import Job

BATCH = 5000
#: Up to this many features stay in memory; a larger layer is read again for writing.
MAX_KEPT = 250_000
#: A layer of points or polygons is refused if it has no line among so many features.
MAX_SEARCHED = 50_000
#: Shapely's numbers for no geometry, a line and a multi-part line.
LINE_TYPES = (-1, 1, 5)

KINDS = {
    QgsWkbTypes.GeometryType.PointGeometry: "points",
    QgsWkbTypes.GeometryType.LineGeometry: "lines",
    QgsWkbTypes.GeometryType.PolygonGeometry: "polygons",
    QgsWkbTypes.GeometryType.NullGeometry: "rows without geometry",
}


class Features:
    """The features of one source, in its order, honouring selection, filter and limit."""

    def __init__(
        self,
        source: Any,
        name: str,
        *kinds: str,
        check_validity: bool = True,
        file: PlainFile | None = None,
    ) -> None:
        """``kinds`` are "points", "lines" or "polygons"; with none, any layer will do."""
        #: The file that holds just these features, if there is one.
        self.file = file
        self.source = source
        self.name = name
        self.fields = source.fields()
        self.crs = meant_crs(source.sourceCrs())
        self._check_validity = check_validity
        self.wkb_type = self._type_of_lines() if kinds == ("lines",) else source.wkbType()
        self.has_z = QgsWkbTypes.hasZ(self.wkb_type)
        #: None for a layer of mixed or unknown geometries.
        self.kind = KINDS.get(QgsWkbTypes.geometryType(self.wkb_type))
        if kinds and self.kind is not None and self.kind not in kinds:
            raise InputError(
                tr("{} holds {}; choose a layer of {}.").format(
                    name, tr(self.kind), tr(" or ").join(map(tr, kinds))
                )
            )
        #: After reading: the feature ids, and the values of the fields that were asked for.
        self.ids: list[int] = []
        self.values: dict[str, list[Any]] = {}
        #: After reading: whether a field named fid holds the feature ids, as in a GeoPackage.
        self.fid_is_key = any(f.name().lower() == "fid" and is_whole(f) for f in self.fields)
        if file is not None and self.fid_is_key and file.key.lower() != "fid":
            self.file = None  # Only its values can tell whether such a field repeats the ids.
        #: After reading: whether a layer of lines holds other shapes too, as GeoJSON may.
        self.mixed = False
        self._kept: list[QgsFeature] | None = []
        self._runner: Runner | None = None

    @classmethod
    def of(cls, job: Job, name: str, *kinds: str) -> Features:
        """The features of a source parameter."""
        with OPENING:
            source = job.algorithm.parameterAsSource(job.parameters, name, job.context)
        if source is None:
            raise InputError(job.algorithm.invalidSourceError(job.parameters, name))
        # A line is invalid only by zero length or NaN, which we count and pass over. So lines
        # never stop a run, unless that was asked for this very input.
        given = job.parameters.get(name)
        own_rule = isinstance(given, QgsProcessingFeatureSourceDefinition) and bool(
            given.flags & QgsProcessingFeatureSourceDefinition.Flag.FlagOverrideDefaultGeometryCheck
        )
        skip = QgsFeatureRequest.InvalidGeometryCheck.GeometrySkipInvalid
        check = kinds != ("lines",) or own_rule or job.context.invalidGeometryCheck() == skip
        file = None if check else PlainFile.of(_layer_of(job, given), given)
        return cls(source, name, *kinds, check_validity=check, file=file)

    def __len__(self) -> int:
        return len(self.ids)

    def batches(self, runner: Runner, fields: Sequence[str] = ()) -> Iterator[Array]:
        """Read the layer, once: yields shapely geometries, None where there is none.

        Fills ``ids``, and ``values`` for ``fields``, where NULL is None and "" is passed over.
        """
        self._runner = runner
        indexes = {field: self.index_of(field) for field in fields if field}
        self.values = {field: [] for field in indexes}
        total = max(1, self.source.featureCount())
        names = [self.fields.at(index).name() for index in indexes.values()]
        if self.file is not None and self.file.readable.issuperset(names):
            self._kept = None
            read = self.file.batches(names)
        else:
            read = self._batches(list(indexes.values()))
        with closing(read):
            for ids, wkbs, columns in read:
                self.ids += ids
                for field, values in zip(indexes, columns):
                    self.values[field] += values
                shapes = to_shapely(wkbs)
                if self.kind == "lines":
                    kinds = load_shapely().get_type_id(shapes)
                    self.mixed |= not np.isin(kinds, LINE_TYPES).all()
                yield shapes
                runner.check(min(1, len(self.ids) / total))
        if not self.ids:
            raise InputError(
                tr("{} is empty: it has no features; check its selection and its filter.").format(
                    self.name
                )
            )

    def _batches(self, indexes: list[int]) -> Generator[Batch, None, None]:
        """The general way, feature by feature."""
        stream = self._stream()
        while batch := list(islice(stream, BATCH)):
            ids = [feature.id() for feature in batch]
            if self.fid_is_key:
                key = self.fields.lookupField("fid")
                self.fid_is_key = ids == [feature.attribute(key) for feature in batch]
            if self._kept is not None:
                self._kept += batch
                self._kept = self._kept if len(self._kept) <= MAX_KEPT else None
            wkbs = np.array([one.geometry().asWkb().data() or None for one in batch], object)
            values = [_plain([feature.attribute(index) for feature in batch]) for index in indexes]
            yield Batch(ids, wkbs, values)

    def read(
        self, job: Job, fields: Sequence[str] = (), crs: QgsCoordinateReferenceSystem | None = None
    ) -> Array:
        """All geometries at once, for a layer beside the network; 2D if moved into ``crs``."""
        geometries = np.concatenate(list(self.batches(job.stage(0), fields)))
        if crs is None or not crs.isValid() or not self.crs.isValid() or crs == self.crs:
            return geometries
        transform = QgsCoordinateTransform(self.crs, crs, job.context.transformContext())
        return load_shapely().transform(geometries, lambda xy: transformed(transform, xy))

    def index_of(self, field: str) -> int:
        index = self.fields.lookupField(field)
        if index < 0:
            raise InputError(
                tr("{} has no field '{}'; choose one of: {}.").format(
                    self.name, field, ", ".join(self.fields.names())
                )
            )
        return index

    def numbers(self, field: str) -> Array:
        """The values of a field that was read, as floats: NaN for NULL and for an empty text."""
        return self.layer().numbers(field)

    def layer(self, geometries: Array | None = None) -> Layer:
        """What has been read, as the core takes it."""
        return Layer(self.name, self.ids, geometries, self.values, self, self._runner)

    def again(self) -> Iterator[QgsFeature]:
        """Copies of the features that were read, in the same order."""
        if self._kept is not None:
            yield from map(QgsFeature, self._kept)
            return
        stream = self._stream()
        for feature_id in self.ids:
            feature = next(stream, None)
            if feature is None or feature.id() != feature_id:
                raise InputError(
                    tr("{} changed during the run; save it to a file and use that.").format(
                        self.name
                    )
                )
            yield feature

    def _type_of_lines(self) -> Any:
        """QGIS gives a file of mixed shapes the type of its first feature; look for a line."""
        declared = self.source.wkbType()
        if KINDS.get(QgsWkbTypes.geometryType(declared)) in ("points", "polygons"):
            for feature in islice(self._stream(), MAX_SEARCHED):
                if KINDS.get(feature.geometry().type()) == "lines":
                    return feature.geometry().wkbType()
        return declared

    def _stream(self) -> Iterator[QgsFeature]:
        if self._check_validity or not isinstance(self.source, QgsProcessingFeatureSource):
            return self.source.getFeatures()
        skip = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return self.source.getFeatures(QgsFeatureRequest(), skip)


def _layer_of(job: Job, given: Any) -> Any:
    """The layer behind a source parameter that has just been opened, or None."""
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        given = given.source.staticValue()
    if isinstance(given, str):
        with OPENING:
            return QgsProcessingUtils.mapLayerFromString(given, job.context, False)
    return given


def to_shapely(wkbs: Array) -> Array:
    """Curves become runs of short segments, and M values are dropped."""
    shapes = _from_wkb(wkbs)
    shapely = load_shapely()
    # GEOS refuses curves, and a whole geometry for one part of a single vertex.
    for row in np.flatnonzero(shapely.is_missing(shapes) & wkbs.astype(bool)):
        curved = QgsGeometry()
        curved.fromWkb(wkbs[row])
        if curved.isNull():
            continue
        straight = _straightened(curved)
        shapes[row] = _from_wkb(straight.asWkb().data())
        if shapes[row] is None:
            parts = [part.asWkb().data() for part in straight.asGeometryCollection()]
            shapes[row] = shapely.geometrycollections(_from_wkb(np.array(parts, object)))
    return shapes


def _straightened(curved: QgsGeometry) -> QgsGeometry:
    """Short segments through all the vertices of the curves, where other lines may end."""
    straight = QgsGeometry(curved.constGet().segmentize())
    if not curved.constGet().hasCurvedSegments():
        return straight
    for vertex in curved.vertices():
        point = QgsPointXY(vertex)
        _, nearest, _, _, squared = straight.closestVertex(point)
        if squared > (1e-12 * (abs(point.x()) + abs(point.y()))) ** 2:
            following = straight.closestSegmentWithContext(point, 0)[2]
            straight.insertVertex(vertex, following)  # noqa: QGS202
        elif squared > 0:
            straight.moveVertex(vertex, nearest)  # noqa: QGS202
    return straight


def _from_wkb(wkb: Any) -> Any:
    try:
        with np.errstate(invalid="ignore"):
            return load_shapely().from_wkb(wkb, on_invalid="ignore")
    except NotImplementedError:  # A newer GEOS reads curves, and shapely then refuses them all.
        return np.array([_from_wkb(one) for one in wkb], object) if np.ndim(wkb) else None


def _plain(values: list[Any]) -> list[Any]:
    return [None if type(value) is QVariant and value.isNull() else value for value in values]
