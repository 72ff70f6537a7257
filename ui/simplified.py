"""Simplifying before a run. It takes longer than most analyses, so the last lines are kept."""

from __future__ import annotations

import glob
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsFields, QgsProcessingUtils, QgsProviderRegistry, QgsVectorLayer

from ..core.field_names import free_name
from .recipes import definition_of

#: The option of DEFAULT_DIRECTION for lines that are open both ways.
_BOTH_WAYS = 2


class Simplified(NamedTuple):
    file: str
    #: What the simplification had to say.
    intake: str
    warnings: list[str]


#: At most one, by its ``lines_key``.
_kept: dict[Any, Simplified] = {}


def network_rules(inputs: dict[str, Any]) -> dict[str, Any]:
    """The inputs that make a network of lines, without the lines."""
    shared = definition_of("buildnetwork").parameterDefinition
    return {name: one for name, one in inputs.items() if name != "INPUT" and shared(name)}


def rules_afterwards(rules: dict[str, Any], fields: list[str]) -> dict[str, Any]:
    """Simplified lines meet exactly where they should, and have their directions in a new field.

    With a mode, the network's reader finds that field by itself.
    """
    kept = {name: rules[name] for name in ("MODE", "NODES", "MIN_COMPONENT")}
    if not rules["TO_LEVEL_FIELD"]:
        kept["LEVEL_FIELD"] = rules["LEVEL_FIELD"]
    if rules["DIRECTION_FIELD"] or rules["DEFAULT_DIRECTION"] != _BOTH_WAYS:
        kept |= {
            "DIRECTION_FIELD": free_name("direction", fields),
            "VALUE_FORWARD": "forward",
            "VALUE_BACKWARD": "backward",
            "VALUE_BOTH": "both",
            "VALUE_CLOSED": "none",
        }
    return kept


def lines_key(layer: QgsVectorLayer, rules: dict[str, Any]) -> Any:
    """Equal only for the same lines and rules. None unless the layer is a file and nothing more."""
    fields = layer.fields()
    origins = {fields.fieldOrigin(index) for index in range(len(fields))}
    if layer.providerType() != "ogr" or origins - {QgsFields.FieldOrigin.OriginProvider}:
        return None
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])
    if not path.is_file():
        return None
    # A Shapefile's other parts and a GeoPackage's journal count, but not the index of its readers.
    files = [
        one for one in path.parent.glob(f"{glob.escape(path.stem)}.*") if one.name[-4:] != "-shm"
    ]
    try:
        stamps = sorted((one.name, one.stat().st_mtime_ns, one.stat().st_size) for one in files)
    except OSError:
        return None
    return repr((layer.source(), layer.subsetString(), layer.crs().toWkt(), stamps, rules))


def recall(key: Any, target: str) -> Simplified | None:
    """Copies the kept lines to ``target``, since the other dock may replace them during a run."""
    found = _kept.get(key)
    if found is None or not Path(found.file).exists():
        return None
    return found._replace(file=shutil.copyfile(found.file, target))


def keep(key: Any, made: Simplified) -> None:
    """A copy, in Processing's temporary folder, which QGIS empties when it closes."""
    if key is not None:
        while _kept:
            Path(_kept.popitem()[1].file).unlink(missing_ok=True)
        copy = shutil.copyfile(made.file, QgsProcessingUtils.generateTempFilename("lines.gpkg"))
        _kept[key] = made._replace(file=copy)
