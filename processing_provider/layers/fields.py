"""Result fields: their types, names that spare the user's own, and finding them again."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from qgis.core import Qgis, QgsField, QgsFields
from qgis.PyQt import QtCore

from ...core.field_names import free_name, latest_name


def make_field(name: str, kind: str) -> QgsField:
    """``kind`` is Int, LongLong, Double or String."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, kind.replace("String", "QString")))
    return QgsField(name, getattr(QtCore.QVariant.Type, kind))


def is_whole(field: QgsField) -> bool:
    return field.type() in [make_field("", kind).type() for kind in ("Int", "LongLong")]


def with_maps_as_text(fields: QgsFields, lists: bool = False) -> tuple[QgsFields, list[int]]:
    """The fields with text in place of JSON and hstore, which sinks refuse; and where those are.

    ``lists`` are turned too for a format that would join their items with commas.
    """
    kinds = QtCore.QMetaType.Type
    turned = [kinds.QVariantMap, *([kinds.QVariantList, kinds.QStringList] if lists else [])]
    plain, maps = QgsFields(), []
    for index, field in enumerate(fields):
        if field.type() in turned:
            maps.append(index)
            field = make_field(field.name(), "String")
        plain.append(field)
    return plain, maps


def as_json(value: Any) -> Any:
    """The value of a JSON field as text. NULL stays NULL."""
    if value is None or isinstance(value, (str, QtCore.QVariant)):
        return value
    return json.dumps(value, ensure_ascii=False, default=_plain_json)


def _plain_json(value: Any) -> str | None:
    return None if isinstance(value, QtCore.QVariant) and value.isNull() else str(value)


def with_names_apart(fields: QgsFields, reserved: Iterable[str] = ()) -> QgsFields:
    """The fields, renamed where one is reserved or differs from an earlier one only in case."""
    apart, taken = QgsFields(), {name.lower() for name in reserved}
    for field in map(QgsField, fields):
        if field.name().lower() in taken:
            field.setName(free_name(field.name(), [*taken, *fields.names(), *apart.names()]))
        taken.add(field.name().lower())
        apart.append(field)
    return apart


def find_field(fields: QgsFields, name: str) -> str | None:
    """The field that the latest run wrote as ``name``: results come last, whatever their name."""
    return latest_name(fields.names(), name)
