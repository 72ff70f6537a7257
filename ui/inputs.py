"""What the docks can tell of a layer without reading its features."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry

from ..core.network.osm import tags
from ..processing_provider.styles import ALGORITHM_PROPERTY, OUTPUT_PROPERTY
from .recipes import SIMPLIFY, definition_of
from .results import LINE, RUN

#: Custom properties of the layers that a dock imported: the id of the extract's layer, and the
#: number of its highways.
EXTRACT, HIGHWAYS = "netpatterns/extract", "netpatterns/highways"
#: The output of importosm for each parameter of bestconnections.
SURROUNDING = {"BARRIERS": "OUTPUT_BUILDINGS", "OBSTACLES": "OUTPUT_OBSTACLES"}
#: The options of MODE.
WALKING, STREETS = 1, 4


def is_result(layer: Any) -> bool:
    """Whether a dock or one of our analyses made it."""
    algorithm = definition_of(_made_by(layer)[0])
    analysis = algorithm is not None and algorithm.groupId() not in ("networktools", "generators")
    return analysis or bool(layer.customProperty(RUN))


def is_network(layer: Any) -> bool:
    """Whether a dock should take it as its input when the user turns to it."""
    if getattr(layer, "geometryType", tuple)() != LINE or is_result(layer):
        return False
    relations = extract_file(layer) and "highway" not in layer.fields().names()
    return not relations and _made_by(layer)[1] != SURROUNDING["OBSTACLES"]


def has_tags(layer: Any) -> bool:
    return tags.has_tags(layer.fields().names())


def form_settings(layer: Any) -> dict[str, Any]:
    """For the study of a network's form: its streets, as they are and not as they were cut."""
    tagged = has_tags(layer)
    return {"MODE": STREETS if tagged else 0, "NODES": 1, SIMPLIFY: tagged}


def extract_file(layer: Any) -> str:
    """The OpenStreetMap file that QGIS reads the layer from, if it does."""
    if layer.providerType() != "ogr" or not layer.isValid() or layer.storageType() != "OSM":
        return ""
    return QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"]


def surroundings(layer: Any) -> dict[str, list[str]]:
    """The buildings and obstacles in the project that were imported with a layer's lines."""
    imported = _made_by(layer) == ("importosm", "OUTPUT")

    def belongs(other: Any) -> bool:
        if imported:
            return other.crs() == layer.crs() and other.extent().intersects(layer.extent())
        return other.customProperty(EXTRACT) == layer.id()

    layers = QgsProject.instance().mapLayers().values()
    found = {
        name: [
            one.id() for one in layers if _made_by(one) == ("importosm", output) and belongs(one)
        ]
        for name, output in SURROUNDING.items()
    }
    return {name: ids for name, ids in found.items() if ids}


def is_well_mapped(buildings: Any, lines: Any) -> bool:
    """Whether there are enough buildings to say where people are: more than there are lines."""
    return buildings.featureCount() > int(
        buildings.customProperty(HIGHWAYS) or lines.featureCount()
    )


def _made_by(layer: Any) -> tuple[str, str]:
    algorithm = layer.customProperty(ALGORITHM_PROPERTY, "") or ""
    return algorithm.removeprefix("netpatterns:"), layer.customProperty(OUTPUT_PROPERTY, "")
