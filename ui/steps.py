"""The inputs of the algorithms behind one press of Run."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from .choices import LAYER_KINDS
from .recipes import definition_of
from .stored import for_processing


class Step(NamedTuple):
    algorithm: str
    inputs: dict[str, Any]
    #: The GeoPackage of each output.
    files: dict[str, str]


def inputs_of(algorithm: str, values: dict[str, Any]) -> dict[str, Any]:
    def own(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(own, value))
        layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else None
        return own_copy(layer) if isinstance(layer, QgsVectorLayer) else for_processing(value)

    return {
        one.name(): own(values[one.name()]) if one.type() in LAYER_KINDS else values[one.name()]
        for one in definition_of(algorithm).parameterDefinitions()
        if one.name() in values and not one.isDestination()
    }


def own_copy(layer: QgsVectorLayer, selected: bool = False) -> QgsVectorLayer:
    """The algorithm reads a layer of its own, so the user may remove or edit theirs meanwhile."""
    if selected:
        return layer.materialize(QgsFeatureRequest().setFilterFids(layer.selectedFeatureIds()))
    return layer.materialize(QgsFeatureRequest()) if layer.isModified() else layer.clone()
