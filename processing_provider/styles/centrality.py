"""The styles of centrality."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer

from ..text import tr
from .fields import EDGE, NODE
from .renderers import Entry, in_order, ranges
from .result import Result, Style
from .symbols import WARM, shade, symbol_for

#: The highest use_rank of each class, its legend, its colour and its width. Most lines recede.
CLASSES = (
    (50, "Less used half", "#7f9bb8", 0.1),
    (75, "Most used 50%", shade(WARM, 0), 0.2),
    (90, "Most used 25%", shade(WARM, 0.2), 0.35),
    (96, "Most used 10%", shade(WARM, 0.45), 0.6),
    (99, "Most used 4%", shade(WARM, 0.7), 0.85),
    (100, "Most used 1%", shade(WARM, 0.95), 1.15),
)
MEASURES = {
    "btw": "Betweenness",
    "rch": "Reach",
    "cls": "Closeness",
    "nach": "Normalised choice",
    "nain": "Normalised integration",
    "err": "Standard error of betweenness",
}


def _by_use(result: Result) -> QgsFeatureRenderer:
    _name_measures(result)
    entries = [
        Entry(high, symbol_for(result.layer, colour, width), tr(text))
        for high, text, colour, width in CLASSES
    ]
    return in_order(result, ranges(result, "use_rank", entries, "Closed or left out"), "use_rank")


def _name_measures(result: Result) -> None:
    """Their fields are named after the radii, and follow use_rank."""
    fields = result.layer.fields()
    for place in range(fields.indexOf(result.field("use_rank")) + 1, fields.count()):
        name = fields.at(place).name()
        if measure := MEASURES.get(name.partition("_")[0]):
            result.layer.setFieldAlias(place, f"{tr(measure)} ({name})")


_USE = {"use_rank": "Share that is less used (%)", "way_round": "Cost of the way round"}

STYLES = {
    ("centrality", "OUTPUT"): Style(_USE, _by_use, ("use_rank",)),
    ("centrality", "OUTPUT_EDGES"): Style(EDGE | _USE, _by_use, ("use_rank",)),
    ("centrality", "OUTPUT_NODES"): Style(NODE | _USE, _by_use, ("use_rank",)),
}
