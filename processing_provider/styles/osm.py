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

STYLES = {
    ("importosm", "OUTPUT"): Style({**_ID, "highway": "Class of way"}, _highways, ("highway",)),
    ("importosm", "OUTPUT_BUILDINGS"): Style({**_ID, "building": "Kind of building"}, _buildings),
    ("importosm", "OUTPUT_OBSTACLES"): Style({**_ID, "kind": "Kind"}, _obstacles, ("kind",)),
}
