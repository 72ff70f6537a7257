"""A large layer made of copies of a small one."""

from __future__ import annotations

import os
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

import shapely
from osgeo import ogr

HOME = Path(os.environ.get("NETPATTERNS_HOME") or Path.home() / ".cache" / "netpatterns-dev")


def tiled(source: str, copies: int) -> Path:
    """An indexed GeoPackage, which is kept for later runs.

    The copies lie side by side along x, with all their attributes, and do not touch.
    """
    target = HOME / "tiles" / f"{Path(source).stem}_{copies}.gpkg"
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name("draft.gpkg")
        draft.unlink(missing_ok=True)
        _write(source, draft, copies)
        draft.rename(target)
    return target


def _write(source: str, target: Path, copies: int) -> None:
    ogr.UseExceptions()
    opened = ogr.Open(source)
    layer = opened.GetLayer(0)
    west, east, _, _ = layer.GetExtent()
    features = list(layer)
    shapes = shapely.from_wkb([bytes(f.GetGeometryRef().ExportToWkb()) for f in features])
    values = [list(feature.items().values()) for feature in features]
    package = ogr.GetDriverByName("GPKG").CreateDataSource(str(target))
    kind = layer.GetSpatialRef(), layer.GetGeomType()
    package.CreateLayer("tiled", *kind, ["SPATIAL_INDEX=NO"]).CreateFields(layer.schema)
    del package
    with closing(sqlite3.connect(target)) as database, database:
        (crs,) = database.execute("SELECT srs_id FROM gpkg_contents").fetchone()
        insert = f"INSERT INTO tiled VALUES (NULL, ?{', ?' * len(layer.schema)})"
        for copy in range(copies):
            step = (1.1 * (east - west) * copy, 0)
            moved = shapely.transform(shapes, lambda xy, step=step: xy + step)
            boxes = shapely.bounds(moved)[:, [0, 2, 1, 3]].tolist()
            headers = (struct.pack("<2sBBi4d", b"GP", 0, 3, crs, *box) for box in boxes)
            rows = zip(headers, shapely.to_wkb(moved, byte_order=1), values)
            database.executemany(insert, ((head + wkb, *own) for head, wkb, own in rows))
    package = ogr.Open(str(target), 1)
    package.ReleaseResultSet(package.ExecuteSQL("SELECT CreateSpatialIndex('tiled', 'geom')"))
    package.ExecuteSQL("RECOMPUTE EXTENT ON tiled")
