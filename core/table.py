"""A result as columns and shapes: what the plugin writes as a layer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .arrays import Array
from .field_names import free_name
from .layer import Layer
from .packages import require

#: Field names and their values. The dtype gives the field's type; object arrays hold text.
#: NULL is a masked value, NaN, an infinity or None.
Columns = dict[str, Array]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Rows of a result, with the field names of the algorithm's layer.

    ``table["width"]`` is a numpy array, in which NULL is NaN or infinity among floats, masked
    among whole numbers and None among texts. ``len(table)`` counts the rows.
    """

    #: The members that are kept from release to release. The others serve the core.
    _PUBLIC = ("fields", "geometry", "to_geodataframe")

    columns: Columns
    #: Shapely geometries, None where a row has none.
    geometries: Any = None
    #: The layer's type, such as "Point", "LineStringZ" or "Polygon".
    shape: str = "NoGeometry"
    #: The input whose attributes come before the columns.
    source: Layer | None = None
    #: For each row, its feature of ``source``, counted from 0; -1 for none. Without it the rows
    #: are the features of ``source`` themselves, shapes included.
    sources: Array | None = None
    crs: Any = None

    @classmethod
    def on_features(cls, source: Layer, columns: Columns, crs: Any = None) -> Table:
        """An input, feature for feature, with a value of each column added."""
        return cls(columns, source=source, crs=crs)

    @classmethod
    def joined(cls, batches: Iterable[Table]) -> Table:
        """One table of the rows of one or more that have the same fields."""
        tables = list(batches)
        first = tables[0]

        def whole(parts: list[Any]) -> Any:
            masked = any(np.ma.isMaskedArray(part) for part in parts)
            return None if parts[0] is None else (np.ma if masked else np).concatenate(parts)

        return replace(
            first,
            columns={name: whole([one.columns[name] for one in tables]) for name in first.columns},
            geometries=whole([one.geometries for one in tables]),
            sources=whole([one.sources for one in tables]),
        )

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, field: str) -> Array:
        if field not in self.columns:
            raise KeyError(f"No field {field!r}; the fields are {', '.join(self.columns)}.")
        return self.columns[field]

    def __contains__(self, field: object) -> bool:
        return field in self.columns

    def __iter__(self) -> Any:
        return iter(self.columns)

    def __repr__(self) -> str:
        return f"<Table: {len(self)} rows of {', '.join(self.columns)}>"

    @property
    def fields(self) -> list[str]:
        """The names of the result's own fields, without those that the input passes on."""
        return list(self.columns)

    @property
    def is_copy(self) -> bool:
        """Whether the rows are the features of ``source``."""
        return self.source is not None and self.sources is None

    @property
    def geometry(self) -> Array | None:
        """A shapely geometry for each row, or None for a table without shapes."""
        if self.source is not None and self.is_copy:
            own = Layer.of(self.source.origin, self.source.name)
            return own.geometries
        return self.geometries

    def to_geodataframe(self) -> Any:
        """The layer as a GeoDataFrame: the input's attributes, the result's fields, the shapes."""
        geopandas, pandas = require("geopandas"), require("pandas")
        frame = self._inherited(pandas)
        for name, column in self.columns.items():
            frame[free_name(name, map(str, frame.columns))] = _for_pandas(column, pandas)
        shapes, crs = self.geometry, self.crs
        if shapes is None:
            return geopandas.GeoDataFrame(frame)
        if self.source is not None and self.is_copy:
            crs = getattr(self.source.origin, "crs", None) or crs
        return geopandas.GeoDataFrame(frame, geometry=geopandas.array.from_shapely(shapes, crs))

    def _inherited(self, pandas: Any) -> Any:
        source = self.source
        if source is None or not len(source.columns):
            return pandas.DataFrame(index=range(len(self)))
        frame = pandas.DataFrame(source.columns, copy=True)
        shapes = getattr(getattr(source.columns, "geometry", None), "name", None)
        frame = frame.drop(columns=[] if shapes is None else shapes)
        if self.sources is None:
            return frame
        return frame.reset_index(drop=True).reindex(self.sources).reset_index(drop=True)


def _for_pandas(column: Array, pandas: Any) -> Any:
    """NULL as pandas writes it."""
    values, null = np.ma.getdata(column), np.ma.getmaskarray(column)
    if values.dtype.kind == "f":
        return np.where(null | ~np.isfinite(values), np.nan, values)
    if values.dtype.kind in "OU":
        texts = values.astype(object)
        texts[null] = None
        return texts
    values = values.astype(np.int8) if values.dtype.kind == "b" else values
    return pandas.arrays.IntegerArray(values, null.copy()) if null.any() else values
