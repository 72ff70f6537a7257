"""Result fields: their types, names that spare the user's own, and finding them again."""

from __future__ import annotations

import re
from collections.abc import Iterable

from qgis.core import Qgis, QgsField, QgsFields
from qgis.PyQt import QtCore

from ...core.field_names import free_name, numbered_name


def make_field(name: str, kind: str) -> QgsField:
    """``kind`` is Int, LongLong, Double or String."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, kind.replace("String", "QString")))
    return QgsField(name, getattr(QtCore.QVariant.Type, kind))


def is_whole(field: QgsField) -> bool:
    return field.type() in [make_field("", kind).type() for kind in ("Int", "LongLong")]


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
    for candidate in reversed(fields.names()):
        number = re.search(r"_(\d+)$", candidate)
        if candidate.lower() in (name.lower(), number and numbered_name(name.lower(), number[1])):
            return candidate
    return None
