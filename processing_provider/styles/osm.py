"""The styles of an imported OpenStreetMap file: a quiet background for the results."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer, QgsSingleSymbolRenderer

from ..text import tr
from .renderers import Entry, categories
from .result import Result, Style
from .symbols import GREY, INK, ORANGE, SLATE, WATER, fill, line

MAIN_ROADS = ["motorway", "trunk", "primary", "secondary", "tertiary"]
STREETS = ["unclassified", "residential", "living_street", "pedestrian", "road"]


def _highways(result: Result) -> QgsFeatureRenderer:
    main = MAIN_ROADS + [f"{kind}_link" for kind in MAIN_ROADS]
    entries = [
        Entry(main, line(SLATE, 0.5), tr("Main road")),
        Entry(STREETS, line(SLATE, 0.25), tr("Street")),
        Entry(None, line(GREY, 0.2), tr("Path, track or service way")),
    ]
    return categories(result.field("highway"), entries)


def _obstacles(result: Result) -> QgsFeatureRenderer:
    entries = [
        Entry("water", line(WATER[1], 0.35), tr("Water")),
        Entry("railway", line(INK, 0.35), tr("Railway")),
        Entry("motorway", line(ORANGE, 0.5), tr("Motorway")),
    ]
    return categories(result.field("kind"), entries)


def _buildings(_: Result) -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(fill("#ddd6cc", "#ddd6cc"))


_ID = {"osm_id": "OpenStreetMap id (negative for a relation)"}

_NAME = {"name": "Name"}
_BRIDGE = {"bridge": "Bridge"}
_TAGS = {
    **_NAME,
    "ref": "Road number",
    "highway": "Class of way",
    "route": "Route",
    "service": "Kind of service way",
    "area": "Outline of an area",
    "motorroad": "For motor vehicles only",
    "segregated": "Walking and cycling apart",
    "junction": "Kind of junction",
    "maxspeed": "Speed limit",
    "access": "Access",
    "vehicle": "Access for vehicles",
    "motorcar": "Access for cars",
    "bicycle": "Access for bicycles",
    "foot": "Access on foot",
    "oneway": "One-way",
    "cycleway": "Cycle lane or track",
    **_BRIDGE,
    "tunnel": "Tunnel",
    "layer": "Level",
    "indoor": "Indoor",
    "disused": "Disused",
    "abandoned": "Abandoned",
    "lanes": "Lanes",
    "surface": "Surface",
    "other_tags": "Other tags",
}
_BUILDING = _ID | {"building": "Kind of building"} | _NAME
_OBSTACLE = _ID | {"kind": "Kind"} | _NAME | _BRIDGE

STYLES = {
    ("importosm", "OUTPUT"): Style(_ID | _TAGS, _highways, ("highway",)),
    ("importosm", "OUTPUT_BUILDINGS"): Style(_BUILDING, _buildings),
    ("importosm", "OUTPUT_OBSTACLES"): Style(_OBSTACLE, _obstacles, ("kind",)),
}
