"""Indexing a new GeoPackage in a way that can be cancelled.

GDAL would do it as it closes the file, even after a failure, and takes seconds for a large one.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...core.runner import POLL_SECONDS, Runner
from ..text import tr

#: GDAL 3.8 and later build the index in bulk, which is quicker but can crash if it is interrupted.
CAN_ABORT = int(gdal.VersionInfo()) < 3_08_00_00


def add_spatial_index(path: Path, runner: Runner) -> None:
    """For a file of one layer, which is closed again when this returns or raises."""
    runner.check()
    opened: list[Any] = []
    try:
        with ThreadPoolExecutor(1) as pool:
            indexed = pool.submit(_index, path, opened)
            while wait([indexed], POLL_SECONDS).not_done:
                if opened and CAN_ABORT and runner.cancelled():
                    opened[0].AbortSQL()
    finally:
        opened.clear()
    runner.check()
    if not indexed.result():
        runner.warn(tr("{} is whole, but has no spatial index.").format(path.name))


def _index(path: Path, opened: list[Any]) -> bool:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"])
        if package is None:
            return False
        opened.append(package)
        names = package.GetLayer(0).GetName(), package.GetLayer(0).GetGeometryColumn()
        table, column = (name.replace("'", "''") for name in names)
        answer = package.ExecuteSQL(f"SELECT CreateSpatialIndex('{table}', '{column}')")
        if answer is None:
            return False
        done = answer.GetNextFeature().GetField(0) == 1
        package.ReleaseResultSet(answer)
        return done
    except RuntimeError:  # GDAL raises or returns None, as other plugins have set it.
        return False
    finally:
        gdal.PopErrorHandler()
