"""The features that an analysis reads, whether they come from QGIS or from Python."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .arrays import REAL, Array
from .errors import InputError
from .numbers import decimal_marks, items_of, readings
from .packages import load_shapely
from .runner import Runner


@dataclass(frozen=True, eq=False)
class Layer:
    """Features with ids, shapes and attributes.

    Wherever a method takes a ``field``, that is a column's name or a value for each feature.
    """

    #: The parameter that gave the features, for messages.
    name: str
    #: QGIS's feature ids. In Python, a data frame's index if it is whole numbers, or else the rows.
    ids: Sequence[int]
    #: Shapely geometries, None where a feature has none. None for a table, and for the lines of a
    #: network that QGIS read, which are not kept.
    geometries: Any = None
    #: A data frame, or lists by name with None for NULL.
    columns: Any = field(default_factory=dict)
    #: What the features were read from. A result copies their shapes and attributes from it.
    origin: Any = None
    #: Told of values that had to be chosen among several.
    runner: Runner | None = None

    @classmethod
    def of(cls, given: Any, name: str, crs: Any = None) -> Layer:
        """From a data frame, a GeoSeries, a dict of columns, shapely geometries or (x, y) pairs.

        Features that know their CRS are moved into ``crs``.
        """
        if isinstance(given, Layer):
            return given
        if isinstance(given, dict):
            columns = {key: list(values) for key, values in given.items()}
            sizes = {len(values) for values in columns.values()}
            if len(sizes) != 1:
                raise InputError(f"{name} needs columns that all have the same length.")
            shapes = _geometries(columns.pop("geometry"), name) if "geometry" in columns else None
            return cls(name, range(sizes.pop()), shapes, columns, shapes)
        is_frame = hasattr(given, "columns")
        if hasattr(given, "iloc"):  # Results are made later, when the caller may have sorted it.
            given = given.copy()
        own: Any = getattr(given, "geometry", None if is_frame else given)
        if crs is not None and getattr(own, "crs", None) is not None:
            own = own.to_crs(crs)
        geometries = None if own is None else _geometries(own, name)
        index: Any = getattr(given, "index", None)
        if getattr(index, "is_unique", False) and index.dtype.kind in "iu":
            ids = index.tolist()
        else:
            ids = range(len(given if geometries is None else geometries))
        return cls(
            name,
            ids,
            geometries,
            given if is_frame else {},
            given if hasattr(given, "iloc") else geometries,
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def fields(self) -> list[str]:
        """The names of the columns that ``values`` can give."""
        return [name for name in self.columns if isinstance(name, str)]

    def values(self, field: Any) -> list[Any]:
        """A value for each feature, None for NULL."""
        if isinstance(field, str):
            if field not in self.fields:
                known = ", ".join(self.fields)
                cure = f"choose one of: {known}" if known else "give a value for each feature"
                raise InputError(f"{self.name} has no column '{field}'; {cure}.")
            field = self.columns[field]
        if hasattr(field, "isna"):
            values = [None if null else one for one, null in zip(field.tolist(), field.isna())]
        elif isinstance(field, np.ndarray):
            values = field.tolist()
        else:
            values = field if isinstance(field, list) else list(field) if np.iterable(field) else []
        if len(values) != len(self):
            raise InputError(
                f"A field must be a column's name, or one value for each of the "
                f"{len(self)} {self.name.lower()}."
            )
        return values

    def numbers(self, field: Any) -> Array:
        """The values as floats: NaN for NULL and for an empty text.

        A text may have a decimal comma, a unit of speed, or several values, of which the lowest
        counts.
        """
        numbers, unread = self._numbers(field)
        if unread:
            raise self._no_number(field, unread[0], "which must hold numbers")
        return numbers

    def speeds(self, field: Any, runner: Runner) -> Array:
        """``numbers`` in km/h, with NaN for a text such as "signals", which the log counts."""
        numbers, unread = self._numbers(field)
        if unread and np.isnan(numbers).all():
            raise self._no_number(field, unread[0], "which must hold speeds such as 50 or 30 mph")
        if unread:
            values = self.values(field)
            commonest = Counter(str(values[row]) for row in unread).most_common(5)
            listed = ", ".join(f"'{text}': {times:,}" for text, times in commonest)
            runner.info(f"Speeds that are no number: {len(unread):,} ({listed}).")
        return numbers

    def _numbers(self, field: Any) -> tuple[Array, list[int]]:
        """The numbers, and the rows whose value is none."""
        values = self.values(field)
        if set(map(type, values)) <= {int, float, bool, type(None)}:
            return np.array(values, REAL), []
        texts = [_as_text(value) for value in values]
        items = {text: items_of(text) for text in dict.fromkeys(texts)}
        marks = decimal_marks(item for several in items.values() for item in several)
        known: dict[str, float | None] = {}
        for text, several in items.items():
            meanings = [readings(item, marks) for item in several]
            if any(len(meaning) > 1 for meaning in meanings):
                doubt = "where the comma may mark thousands or decimals; store it as a number"
                raise self._no_number(field, texts.index(text), doubt)
            known[text] = min(set().union(*meanings), default=None if several else np.nan)
        if self.runner and (count := sum(len(items[text]) > 1 for text in texts)):
            self.runner.warn(
                f"Features of {self.name} with several numbers in one field, of which the lowest "
                f"is used: {count:,}."
            )
        unread = [row for row, text in enumerate(texts) if known[text] is None]
        return np.array([known[text] for text in texts], REAL), unread

    def _no_number(self, field: Any, row: int, reason: str) -> InputError:
        where = f"the field '{field}'" if isinstance(field, str) else "a field"
        return InputError(
            f"Feature {self.ids[row]} of {self.name} has '{self.values(field)[row]}' in {where}, "
            f"{reason}."
        )


def is_given(field: Any) -> bool:
    """Whether an optional field or layer is set: neither None nor an empty name."""
    return field is not None and not (isinstance(field, str) and not field)


def first_points(geometries: Array, with_z: bool = False) -> Array:
    """The first vertex of each shapely geometry; NaN where it has none."""
    vertices, owners = load_shapely().get_coordinates(
        geometries, include_z=with_z, return_index=True
    )
    points = np.full((len(geometries), 2 + with_z), np.nan)
    points[owners[::-1]] = vertices[::-1]
    return points


def _as_text(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return ";".join(map(_as_text, value))
    return (
        "" if value is None else str(int(value) if isinstance(value, (bool, np.bool_)) else value)
    )


def _geometries(given: Any, name: str) -> Array:
    shapely = load_shapely()
    one = isinstance(given, shapely.Geometry) or not np.iterable(given)
    geometries = np.fromiter([given] if one else given, object)
    if shapely.is_valid_input(geometries).all():
        return geometries
    try:
        xy = np.array(geometries.tolist(), REAL, ndmin=2)
    except (TypeError, ValueError):
        xy = np.empty(0)
    if xy.shape[1:] != (2,):
        raise InputError(f"{name} must be shapely geometries, a GeoSeries or a GeoDataFrame.")
    return shapely.points(xy)
