"""Columns of results, as the values and features that a sink takes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from ...core.arrays import Array
from ...core.packages import load_shapely
from ...core.runner import Runner, spans
from ...core.table import Columns
from .features import Features

BATCH = 5000


class Rows(NamedTuple):
    columns: Columns
    #: Shapely geometries, None where a row has none.
    geometries: Any = None
    #: For each row, the input feature whose attributes come first, counted from 0; -1 for none.
    sources: Array | None = None

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))


def copied_features(
    source: Features, columns: Columns, lines_only: bool, runner: Runner
) -> Iterator[list[QgsFeature]]:
    """The features as they were read, each with its value of every column."""
    stream, own = source.again(), len(source.fields)
    for start, end in spans(len(source), BATCH):
        batch = list(islice(stream, end - start))
        for feature in batch:
            feature.resizeAttributes(own + len(columns))
            if lines_only:
                feature.setGeometry(_lines_of(feature.geometry()))
        for index, column in enumerate(columns.values(), own):
            for feature, value in zip(batch, values_of(column[start:end])):
                feature.setAttribute(index, value)
        yield batch
        runner.check(end / len(source))


def new_features(rows: Rows, source: Features | None, runner: Runner) -> Iterator[list[QgsFeature]]:
    count = rows.size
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
        values = zip(*(values_of(column[start:end]) for column in rows.columns.values()))
        sources: Any = repeat(-1)
        if rows.sources is not None:
            sources = rows.sources[start:end].tolist()
        wkbs: Any = repeat(None)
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


def values_of(column: Array) -> list[Any]:
    if column.dtype.kind == "f":
        column = np.ma.masked_where(~np.isfinite(np.ma.getdata(column)), column)
    elif column.dtype.kind == "b":
        column = column.astype(np.int8)
    return column.tolist()
