"""The styles of chosen facilities and their demand."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsFeatureRenderer, QgsProperty, QgsSymbol, QgsWkbTypes

from ..text import tr
from .renderers import Entry, categories
from .result import Result, Style
from .symbols import DISTINCT, GREY, INK, RED, coloured_by, label, marker, ringed_marker, symbol_for


def _in_its_colour(result: Result, symbol: QgsSymbol) -> QgsSymbol:
    """A facility has one colour in all layers of a run."""
    colours = ", ".join(map(QgsExpression.quotedString, DISTINCT))
    pick = f"array_get(array({colours}), ({result.column('facility')} - 1) % {len(DISTINCT)})"
    return coloured_by(symbol, QgsProperty.fromExpression(pick))


def _facilities(result: Result) -> QgsFeatureRenderer:
    label(result.layer, result.column("site_id"))
    existing = marker(DISTINCT[0], 3.6, "square", INK)
    entries = [
        Entry(0, _in_its_colour(result, ringed_marker(DISTINCT[0], 4)), tr("New facility")),
        Entry(None, _in_its_colour(result, existing), tr("Existing facility")),
    ]
    return categories(result.field("fixed"), entries)


def _demand(result: Result) -> QgsFeatureRenderer:
    lines = result.layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    served = _in_its_colour(result, symbol_for(result.layer, DISTINCT[0], 0.15 if lines else 0.4))
    entries = [
        Entry(1, served, tr("In the colour of its facility")),
        Entry(0, symbol_for(result.layer, GREY, 0.4), tr("Has no facility")),
    ]
    return categories(
        f"if({result.column('facility')} IS NULL, 0, 1)", entries[: 1 if lines else 2]
    )


def _candidates(result: Result) -> QgsFeatureRenderer:
    entries = [
        Entry(1, symbol_for(result.layer, RED, 1.5), tr("Chosen")),
        Entry(None, symbol_for(result.layer, GREY, 0.6), tr("Not chosen")),
    ]
    return categories(result.field("chosen"), entries)


_SITE = {"facility": "Facility", "site_id": "Id of the site"}
_JOINED = {"gap": "Distance to the network (m)", "reason": "Why it took no part"}
_FACILITY = _SITE | {
    "fixed": "Exists already",
    "demand": "Demand served",
    "mean_cost": "Mean cost",
    "max_cost": "Highest cost",
}
_ASSIGNED = _SITE | {"cost": "Cost"}
_DEMAND = _ASSIGNED | _JOINED | {"reason": "Why it has no facility"}
_CANDIDATE = {"chosen": "Chosen", "facility": "Facility"} | _JOINED

STYLES = {
    ("locatefacilities", "OUTPUT"): Style(
        _FACILITY | _JOINED, _facilities, ("fixed",), raised=True
    ),
    ("locatefacilities", "OUTPUT_DEMAND"): Style(_DEMAND, _demand, ("facility",)),
    ("locatefacilities", "OUTPUT_CANDIDATES"): Style(_CANDIDATE, _candidates, ("chosen",)),
    ("locatefacilities", "OUTPUT_LINES"): Style(_ASSIGNED, _demand, ("facility",)),
}
