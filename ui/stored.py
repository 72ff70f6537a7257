"""What the docks write into a project beside layers: their settings, and a record of each run.

Both are JSON with a ``version``. Projects of format 1 have neither, and open with the recommended
settings and with results that tell nothing of their run.
"""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from qgis.core import NULL, QgsProcessingFeatureSourceDefinition, QgsProject

VERSION = 2
#: A custom property of each layer that a run made.
_RECORD = "netpatterns/record"
_SETTINGS = ("netpatterns", "settings")
#: The key of a layer with options, such as a limit on its features.
_SOURCE = "feature source"


class Record(NamedTuple):
    input_id: str
    #: Whether it took only the selected features.
    selected: bool
    simplified: bool
    #: The settings in which the run differed from the recommended ones.
    changes: dict[str, Any]
    #: What took part and what was left out, in a line.
    intake: str
    warnings: list[str]


def write_record(layer: Any, record: Record) -> None:
    layer.setCustomProperty(_RECORD, _text(record._asdict()))


def read_record(layer: Any) -> Record | None:
    content = _content(layer.customProperty(_RECORD, ""))
    return Record(**content) if content.keys() == set(Record._fields) else None


def write_settings(settings: dict[str, dict[str, Any]]) -> None:
    QgsProject.instance().writeEntry(*_SETTINGS, _text(settings))  # noqa: QGS202


def read_settings() -> dict[str, dict[str, Any]]:
    return _content(QgsProject.instance().readEntry(*_SETTINGS)[0])


def plain(value: Any) -> Any:
    """A parameter's value as JSON can hold it, and as two values can be compared."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        return {_SOURCE: plain(value.toVariant())}
    if isinstance(value, dict):
        return {key: plain(one) for key, one in value.items()}
    return None if value in (None, NULL, "", []) else value


def for_processing(value: Any) -> Any:
    """The reverse of ``plain``."""
    if not isinstance(value, dict):
        return value
    definition = QgsProcessingFeatureSourceDefinition()
    definition.loadVariant(value[_SOURCE])  # noqa: QGS202
    return definition


def _text(content: dict[str, Any]) -> str:
    return json.dumps({"version": VERSION, **content})


def _content(text: str) -> dict[str, Any]:
    """Empty for what is damaged, or of a later format."""
    try:
        content = json.loads(text)
    except (TypeError, ValueError):
        return {}
    return content if isinstance(content, dict) and content.pop("version", 0) == VERSION else {}
