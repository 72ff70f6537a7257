"""The algorithms behind one press of Run: an import and a simplification may come first."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ..core.field_names import free_name
from .choices import LAYER_KINDS
from .inputs import CYCLING, DRIVING, SURROUNDING, extract_file
from .recipes import SIMPLIFY, SURROUNDINGS, definition_of
from .stored import for_processing

#: The option of DEFAULT_DIRECTION for lines that are open both ways.
_BOTH_WAYS = 2


class Step(NamedTuple):
    algorithm: str
    inputs: dict[str, Any]
    #: The GeoPackage of each output.
    files: dict[str, str]


def plan(
    algorithm: str,
    layer: QgsVectorLayer,
    selected: bool,
    values: dict[str, Any],
    outputs: Iterable[str],
    folder: Path,
) -> list[Step]:
    steps = []

    def add(name: str, inputs: dict[str, Any], wanted: Iterable[str]) -> dict[str, str]:
        files = {output: str(folder / f"{name}_{output.lower()}.gpkg") for output in wanted}
        steps.append(Step(name, inputs, files))
        return files

    inputs = _inputs(algorithm, values) | {"INPUT": _own_copy(layer, selected)}
    if values.get(SURROUNDINGS):
        files = add("importosm", {"INPUT": extract_file(layer)}, SURROUNDING.values())
        inputs |= {name: inputs[name] or [files[output]] for name, output in SURROUNDING.items()}
    if values.get(SIMPLIFY):
        rules = definition_of("buildnetwork").parameterDefinition
        network = {name: value for name, value in inputs.items() if rules(name) is not None}
        lines = add("simplifynetwork", network, ["OUTPUT"])["OUTPUT"]
        inputs = {name: value for name, value in inputs.items() if name not in network}
        inputs |= _rules_after_simplifying(network, layer) | {"INPUT": lines}
    add(algorithm, inputs, outputs)
    return steps


def _rules_after_simplifying(rules: dict[str, Any], layer: QgsVectorLayer) -> dict[str, Any]:
    """Simplified lines meet exactly where they should, and have their directions in a new field."""
    kept = {name: rules[name] for name in ("MODE", "NODES", "MIN_COMPONENT")}
    if not rules["TO_LEVEL_FIELD"]:
        kept["LEVEL_FIELD"] = rules["LEVEL_FIELD"]
    directed = rules["DIRECTION_FIELD"] or rules["DEFAULT_DIRECTION"] != _BOTH_WAYS
    if directed or rules["MODE"] in (CYCLING, DRIVING):
        kept |= {
            "DIRECTION_FIELD": free_name("direction", layer.fields().names()),
            "VALUE_FORWARD": "forward",
            "VALUE_BACKWARD": "backward",
            "VALUE_BOTH": "both",
            "VALUE_CLOSED": "none",
        }
    return kept


def _inputs(algorithm: str, values: dict[str, Any]) -> dict[str, Any]:
    def own(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(own, value))
        layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else None
        return _own_copy(layer) if isinstance(layer, QgsVectorLayer) else for_processing(value)

    return {
        one.name(): own(values[one.name()]) if one.type() in LAYER_KINDS else values[one.name()]
        for one in definition_of(algorithm).parameterDefinitions()
        if one.name() in values and not one.isDestination()
    }


def _own_copy(layer: QgsVectorLayer, selected: bool = False) -> QgsVectorLayer:
    """The algorithm reads a layer of its own, so the user may remove or edit theirs meanwhile."""
    if selected:
        return layer.materialize(QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds()))
    return layer.materialize(QgsFeatureRequest()) if layer.isModified() else layer.clone()
