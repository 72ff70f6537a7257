"""Filling a new GeoPackage with SQL, in place of one feature after another.

QGIS creates the empty table, so its fields are those of the general way. The new values pass
through a scratch database, and an input's attributes and shapes go from file to file. Only GDAL
opens the user's files: a second copy of SQLite in one process would undo its locks.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...core.arrays import REAL, Array
from ...core.packages import load_shapely
from .opening import OPENING
from .plain_files import PlainFile, open_with_gdal

#: What comes before a geometry's WKB: a mark, a version, flags, the CRS's id and the bounds.
HEADER = np.dtype(
    [("mark", "S2"), ("version", "u1"), ("flags", "u1"), ("crs", "<i4"), ("box", "<4f8")]
)
#: Its flags.
LITTLE_ENDIAN, WITH_BOUNDS, EMPTY = 0b1, 0b10, 0b10000
#: The tables in which SQLite keeps an R-tree.
TREE_PARTS = ("node", "parent", "rowid")


class SqlError(Exception):
    pass


class Filler:
    """Adds rows to the one table of a GeoPackage. Make one with ``filling``.

    With ``copied``, the rows are the features of ``source`` with their ids and shapes.
    """

    def __init__(self, package: Any, scratch: Path, source: PlainFile | None, copied: bool) -> None:
        self._package, self._scratch, self._source, self._copied = package, scratch, source, copied
        layer = package.GetLayer(0)
        self._table, self._geometry = layer.GetName(), layer.GetGeometryColumn()
        self._key, self._fields = layer.GetFIDColumn(), [field.GetName() for field in layer.schema]
        self._crs = self._crs_id("main", self._table)
        self._empty = _empty_shape(layer.GetGeomType(), self._crs)
        self._count, self._bounds = 0, np.full(4, np.nan, REAL)
        #: The name of the source's spatial index, if that fits the copy.
        self._tree = ""
        self._sql("PRAGMA main.synchronous = OFF")
        self._sql("ATTACH {} AS scratch", _text(str(scratch)))
        if source is not None:
            self._sql("ATTACH {} AS source", _text(source.path))
            if copied:
                self._prepare_copy(source)
        # They would count and index the features one by one.
        query = "SELECT name, sql FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = {}"
        self._triggers = self._sql(query, _text(self._table))
        for name, _ in self._triggers:
            self._sql("DROP TRIGGER main.{}", _name(name))

    def add(self, columns: list[list[Any]], geometries: Array | None, ids: Sequence[Any]) -> None:
        """Rows with these values, after the attributes of the source's features ``ids``."""
        own = dict(zip(self._fields[len(self._fields) - len(columns) :], columns))
        if geometries is not None:
            own[self._geometry] = self._blobs(geometries)
        self._stage([*own.values(), ids])
        values = {field: f"batch.c{number}" for number, field in enumerate(own)}
        tables, wanted = "scratch.batch AS batch", f"batch.c{len(own)}"
        if (source := self._source) is not None:
            inherited = dict(zip(self._fields, source.fields[1:]))
            if self._copied:
                inherited |= {self._key: source.key, self._geometry: source.geometry}
            values |= {field: f"given.{_name(name)}" for field, name in inherited.items()}
            found = f"given.{_name(source.key)}"
            tables += f" LEFT JOIN source.{_name(source.table)} AS given ON {found} = {wanted}"
            query = "SELECT 1 FROM {} WHERE {} IS NOT NULL AND {} IS NULL LIMIT 1"
            if self._sql(query, tables, wanted, found):
                raise SqlError("the input changed during the run")
        if self._geometry:
            values[self._geometry] = (
                f"coalesce({values.get(self._geometry, 'NULL')}, {self._empty})"
            )
        self._sql(
            "INSERT INTO main.{} ({}) SELECT {} FROM {} ORDER BY batch.rowid",
            _name(self._table),
            ", ".join(map(_name, values)),
            ", ".join(values.values()),
            tables,
        )
        self._count += len(ids)
        if self._copied:  # The bounds that the source declares may be out of date.
            query = (
                "SELECT min(ST_MinX({0})), min(ST_MinY({0})), max(ST_MaxX({0})), max(ST_MaxY({0})) "
                "FROM main.{1} WHERE rowid >= {2}"
            )
            names = _name(self._geometry), _name(self._table), str(min(ids))
            self._widen(np.array(self._sql(query, *names), REAL))

    def finish(self) -> bool:
        """Record the count and the bounds. True if the table has its spatial index."""
        for part in TREE_PARTS if self._tree else ():
            own = _name(f"rtree_{self._table}_{self._geometry}_{part}")
            self._sql("DELETE FROM main.{}", own)
            self._sql(
                "INSERT INTO main.{} SELECT * FROM source.{}", own, _name(f"{self._tree}_{part}")
            )
        for _, trigger in self._triggers:
            self._sql("{}", trigger)
        update, table = "UPDATE main.{} SET {} WHERE table_name = {}", _text(self._table)
        self._sql(update, "gpkg_ogr_contents", f"feature_count = {self._count}", table)
        if np.isfinite(self._bounds).all():
            box = "min_x = {!r}, min_y = {!r}, max_x = {!r}, max_y = {!r}"
            self._sql(update, "gpkg_contents", box.format(*self._bounds.tolist()), table)
        return bool(self._tree)

    def _prepare_copy(self, source: PlainFile) -> None:
        if self._crs != self._crs_id("source", source.table):
            raise SqlError("each shape names its CRS, by an id that the copy does not have")
        tree = f"rtree_{source.table}_{source.geometry}"
        if self._sql("SELECT 1 FROM source.sqlite_master WHERE name = {}", _text(f"{tree}_node")):
            self._sql(
                "SELECT CreateSpatialIndex({}, {})", _text(self._table), _text(self._geometry)
            )
            # Some builds of SQLite protect these tables. That must show before any row is written.
            self._sql("DELETE FROM main.{}", _name(f"rtree_{self._table}_{self._geometry}_rowid"))
            self._tree = tree

    def _crs_id(self, database: str, table: str) -> int | None:
        query = "SELECT srs_id FROM {}.gpkg_contents WHERE table_name = {}"
        return next(iter(self._sql(query, database, _text(table))), [None])[0]

    def _widen(self, boxes: Array) -> None:
        boxes = np.vstack([boxes, self._bounds])
        self._bounds = np.append(np.fmin.reduce(boxes[:, :2]), np.fmax.reduce(boxes[:, 2:]))

    def _stage(self, columns: list[Sequence[Any]]) -> None:
        names = ", ".join(f"c{number}" for number in range(len(columns)))
        insert = "INSERT INTO batch VALUES (" + ", ".join("?" * len(columns)) + ")"  # nosec B608
        try:
            with closing(sqlite3.connect(self._scratch)) as scratch, scratch:
                scratch.executescript(
                    "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                    f"DROP TABLE IF EXISTS batch; CREATE TABLE batch ({names})"
                )
                scratch.executemany(insert, zip(*columns))
        except sqlite3.Error as error:
            raise SqlError(str(error)) from None

    def _blobs(self, geometries: Array) -> list[bytes | None]:
        shapely = load_shapely()
        bounds = shapely.bounds(geometries)
        self._widen(bounds)
        headers = np.zeros(len(geometries), HEADER)
        headers["mark"], headers["crs"], headers["box"] = (
            b"GP",
            self._crs,
            bounds[:, [0, 2, 1, 3]],
        )
        headers["flags"] = LITTLE_ENDIAN + WITH_BOUNDS + EMPTY * shapely.is_empty(geometries)
        wkbs = shapely.to_wkb(geometries, byte_order=1, flavor="iso").tolist()
        before = struct.iter_unpack(f"{HEADER.itemsize}s", headers.tobytes())
        return [wkb and header + wkb for (header,), wkb in zip(before, wkbs)]

    def _sql(self, template: str, *parts: str) -> list[list[Any]]:
        """Run a statement and return its rows. The user's text in ``parts`` must be quoted."""
        gdal.ErrorReset()
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            answer = self._package.ExecuteSQL(template.format(*parts))
            rows = [list(map(row.GetField, range(row.GetFieldCount()))) for row in answer or ()]
            if answer is not None:
                self._package.ReleaseResultSet(answer)
            if gdal.GetLastErrorType() >= gdal.CE_Failure:
                raise RuntimeError(gdal.GetLastErrorMsg())
        except RuntimeError as error:  # GDAL raises or returns None, as other plugins have set it.
            raise SqlError(str(error).rpartition(":")[2]) from None
        finally:
            gdal.PopErrorHandler()
        return rows


@contextmanager
def filling(path: Path, source: PlainFile | None, copied: bool) -> Iterator[Filler | None]:
    """The filler of a new, empty GeoPackage, or None if it cannot be filled in this way."""
    with TemporaryDirectory(prefix="netpatterns-") as folder:
        scratch = Path(folder) / "batch.sqlite"
        scratch.touch()
        with OPENING:
            package = open_with_gdal(str(path), gdal.OF_UPDATE)
        filler = None
        try:
            with suppress(SqlError):
                filler = None if package is None else Filler(package, scratch, source, copied)
            yield filler
        finally:
            with OPENING:
                if filler is not None:
                    del filler._package  # A traceback would otherwise keep the file open.
                del package


def _empty_shape(kind: int, crs: int | None) -> str:
    """In SQL, what QGIS writes for a feature that has no geometry."""
    if ogr.GT_Flatten(kind) in (ogr.wkbNone, ogr.wkbUnknown):
        return "NULL"
    header = struct.pack("<2sBBi", b"GP", 0, LITTLE_ENDIAN | EMPTY, crs)
    return f"X'{(header + ogr.Geometry(kind).ExportToIsoWkb(ogr.wkbNDR)).hex()}'"


def _name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
