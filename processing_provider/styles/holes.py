"""The styles of holes and gaps."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer, QgsRenderContext
from qgis.PyQt.QtGui import QColor

from ..text import tr
from .fields import EDGE, NODE
from .renderers import ENDLESS, Entry, graded, in_order, ramped, ranges, round_breaks, whole_spans
from .result import Result, Style
from .symbols import RUST, SAND, WARM

#: The largest size of each class of holes. They are fixed, so that two maps can be compared.
SIZES = (4, 5, 6, 8, 12, 20, ENDLESS)
#: The share of the gaps that may lie in the palest class: narrow ones are many, and cover little.
NARROW_GAPS = 0.7


def size_entries(result: Result, wording: str) -> list[Entry]:
    texts = [tr(wording).format(span) for span in whole_spans(4, SIZES)]
    return ramped(result, SIZES, texts, WARM, (0.35, 0.9))


def _smallest_holes(result: Result) -> QgsFeatureRenderer:
    entries = size_entries(result, "Smallest hole: {} nodes")
    return ranges(result, "hole_min", entries, "On no hole")


def _holes(result: Result) -> QgsFeatureRenderer:
    """Holes overlap, so the small ones are drawn over the large."""
    result.layer.setOpacity(0.7)
    entries = size_entries(result, "Hole of {} nodes")
    largest = max(result.numbers("size"), default=0)
    if not result.sampled:
        entries = entries[: 1 + sum(size < largest for size in SIZES)]
    return in_order(result, ranges(result, "size", entries, ""), "size", ascending=False)


def _gaps(result: Result) -> QgsFeatureRenderer:
    result.layer.setOpacity(0.8)
    breaks = round_breaks(result.numbers("width"), NARROW_GAPS)
    renderer = graded(result, "width", breaks, "Gap {} m wide", SAND)
    for symbol in renderer.symbols(QgsRenderContext()):
        symbol.symbolLayer(0).setStrokeColor(QColor("#80664a"))  # White is lost on the palest.
    return renderer


def _beside_gaps(result: Result) -> QgsFeatureRenderer:
    """With the breaks of the gaps themselves, if those are loaded too."""
    gaps = next((other for other in result.others if other.has("width")), None)
    if gaps is None:
        breaks = round_breaks(result.numbers("gap_width"))
    else:
        breaks = round_breaks(gaps.numbers("width"), NARROW_GAPS)
    wording = "Beside a gap {} m wide"
    return graded(result, "gap_width", breaks, wording, RUST, (0.25, 0.8), "Beside no gap")


_ON_HOLES = {
    "in_hole": "On a hole",
    "hole_count": "Number of holes",
    "hole_share": "Share of length on a hole",
    "hole_min": "Smallest hole (nodes)",
}
_HOLE = {
    "hole_id": "Hole",
    "size": "Size (nodes)",
    "perimeter": "Perimeter (m)",
    "area": "Area (m²)",
    "direction": "Way round",
    "min_weight": "Least weight",
    "avg_weight": "Mean weight",
}
_SIZE = {
    "size": "Size (nodes)",
    "count": "Number of holes",
    "min_weight": "Lowest least weight",
    "avg_least": "Mean least weight",
    "max_least": "Highest least weight",
    "avg_weight": "Mean weight",
}
GAP = {
    "gap_id": "Gap",
    "nodes": "Nodes on the rim",
    "area": "Area (m²)",
    "perimeter": "Perimeter (m)",
    "width": "Width (m)",
    "detour": "Worst detour (times the straight way)",
    "islands": "Islands",
    "barrier": "Extra way round (m)",
}
_BORDERED = {
    "gap_id": "Largest gap beside it",
    "gap_area": "Area of that gap (m²)",
    "gap_width": "Width of that gap (m)",
    "gap_detour": "Worst detour of that gap",
}

STYLES = {
    ("findholes", "OUTPUT"): Style(_ON_HOLES, _smallest_holes, ("hole_min",)),
    ("findholes", "OUTPUT_EDGES"): Style(EDGE | _ON_HOLES, _smallest_holes, ("hole_min",)),
    ("findholes", "OUTPUT_NODES"): Style(NODE | _ON_HOLES, _smallest_holes, ("hole_min",)),
    ("findholes", "OUTPUT_HOLES"): Style(_HOLE, _holes, ("size",)),
    ("findholes", "OUTPUT_SIZES"): Style(_SIZE),
    ("findgaps", "OUTPUT"): Style(_BORDERED, _beside_gaps, ("gap_width",)),
    ("findgaps", "OUTPUT_EDGES"): Style(EDGE | _BORDERED, _beside_gaps, ("gap_width",)),
    ("findgaps", "OUTPUT_GAPS"): Style(GAP, _gaps, ("width",)),
}
