"""The styles of motif classes."""

from __future__ import annotations

from collections import Counter
from statistics import fmean

from qgis.core import QgsFeatureRenderer, QgsProperty

from ...core.motifs.legend import class_colour, class_title
from ..text import tr
from .fields import EDGE, NODE
from .renderers import Entry, categories, ramped, ranges, spans_in_words
from .result import Result, Style
from .symbols import GREY, coloured_by, symbol_for

#: Rarer classes share one row of the legend, and are still drawn each in its own colour.
MAX_LISTED = 20
#: The breaks of a map of zones. They are fixed, so that two cities can be compared.
CORNER_SHARES = (0.3, 0.4, 0.5, 0.6)
#: The same for the gridness: from the centre of Porto, at 41%, to Salt Lake City, at 83%.
GRIDNESS = (0.45, 0.55, 0.65, 0.75)
#: Below this mean share of straights, FLAT was too small for the gridness to differ from corners.
FEW_STRAIGHTS = 0.02
#: A zone with fewer occurrences shows no share, which would be mostly chance.
MIN_MOTIFS = 20
#: From the colour of the class 'through' to that of 'corner'.
ORGANIC_TO_GRID = ("#e69f00", "#fadf9f", "#b9dcf0", "#5aa9d6", "#0072b2")


def _classes(result: Result, width: float = 0.5) -> QgsFeatureRenderer:
    name = "motif_name" if result.has("motif_name") else "name"
    met = Counter(result.rows("motif_cls", name if result.has(name) else "motif_cls"))
    found = [(str(label), str(text)) for (label, text), _ in met.most_common() if label]
    listed = [(label, class_title(label, text)) for label, text in found[:MAX_LISTED]]
    namesakes = Counter(text for _, text in listed)
    entries, so_far = [], Counter[str]()
    for label, text in listed:
        so_far[text] += 1
        wording = text if namesakes[text] == 1 else f"{text} {so_far[text]}"
        symbol = symbol_for(result.layer, class_colour(label), width)
        entries.append(Entry(label, symbol, wording[:1].upper() + wording[1:]))
    partial = result.sampled or len(found) > len(listed)
    rest = symbol_for(result.layer, GREY, width if len(found) > len(listed) else 0.22)
    if result.has("motif_rgb"):
        rest = coloured_by(rest, QgsProperty.fromField(result.field("motif_rgb")))
    entries.append(Entry(None, rest, tr("Rarer classes, or none" if partial else "No motif")))
    return categories(result.field("motif_cls"), entries)


def _examples(result: Result) -> QgsFeatureRenderer:
    return _classes(result, 1.1)


def _zones(result: Result) -> QgsFeatureRenderer:
    """By gridness or corners, which say more than the commonest class, if they were counted."""
    result.layer.setOpacity(0.8)
    if not (result.has("corner") and result.has("motif_n") and result.numbers("corner")):
        return _classes(result)
    field, breaks, wording = "corner", CORNER_SHARES, "Corners: {}"
    if result.has("gridness") and result.has("straight") and result.numbers("gridness"):
        if fmean(result.numbers("straight") or [0]) >= FEW_STRAIGHTS:
            field, breaks, wording = "gridness", GRIDNESS, "Gridness: {}"
    shares = {share: f"{share:.0%}" for share in breaks}
    enough = "motif_n", MIN_MOTIFS, "Fewer than {} motifs"
    return organic_to_grid(result, field, shares, wording, enough)


def organic_to_grid(
    result: Result, field: str, breaks: dict[float, str], wording: str, enough: tuple[str, int, str]
) -> QgsFeatureRenderer:
    """Zones by a field that runs up to 1.

    ``enough`` is a field of counts, the least count at which a zone is coloured, and the legend of
    the other zones.
    """
    count, least, too_few = enough
    texts = [tr(wording).format(text) for text in spans_in_words(list(breaks.values()))]
    texts[0], texts[-1] = tr("{} (organic)").format(texts[0]), tr("{} (grid)").format(texts[-1])
    entries = ramped(result, [*breaks, 1], texts, ORGANIC_TO_GRID, (0, 0))
    renderer = ranges(result, field, entries, tr(too_few).format(least))
    if result.has(count):
        value = f"coalesce({result.column(field)}, -1)"
        renderer.setClassAttribute(f"if({result.column(count)} >= {least}, {value}, -1)")
    return renderer


_COMMONEST = {
    "motif_cls": "Commonest class",
    "motif_name": "Name of the class",
    "motif_frac": "Share of that class",
    "motif_rgb": "Colour of the class",
}
_CLASS = {
    "motif_cls": "Class",
    "name": "Name",
    "count": "Occurrences",
    "share": "Share",
    "count_err": "Standard error of the occurrences",
    "share_err": "Standard error of the share",
    "motif_rgb": "Colour",
    "cells": "Cells along a side",
    "dimension": "Dimensions",
    "directed": "Directed",
    "mirror": "Mirror images merged",
    "bearing": "Bearing of the axes (°)",
    "rate": "Sampling rate",
    "align": "Aligned to the dominant bearing",
    "angle": "Fixed bearing (°)",
    "align_rad": "Aligned within (m)",
    "flat": "Flatness",
    "parts": "Partition",
    "nodes": "Rule for nodes",
    "mode": "Mode",
    "connect": "Rule for where lines meet",
    "tolerance": "Tolerance (m)",
    "min_comp": "Shortest component (m)",
    "level_rule": "Rule for levels",
}
_TYPE = {"label": "Type"} | _CLASS
_ZONE = {
    "motif_n": "Occurrences",
    **_COMMONEST,
    "corner": "Share of corners (grid-likeness)",
    "through": "Share of throughs",
    "diagonal": "Share of diagonals",
    "hairpin": "Share of hairpins",
    "triangle": "Share of triangles",
    "straight": "Share of straights",
    "bearing": "Bearing of the axes (°)",
    "shares": "Shares of all classes",
    "gridness": "Gridness (corners and straights)",
}
_NODE = NODE | _COMMONEST | {"cell": "Commonest cell"}
_PAIR = {"network_a": "Network", "network_b": "Other network", "distance": "Distance"}
_GROUP = {
    "network": "Network",
    "field": "Field of its shares",
    "count": "Occurrences",
    "bearing": "Bearing of the axes (°)",
    "group_id": "Group",
    "nearest": "Most alike",
    "distance": "Distance to that one",
    "gridness": "Gridness (corners and straights)",
}
_SHARES = {"motif_cls": "Class", "name": "Name", "motif_rgb": "Colour"}
_SIGNIFICANCE = _SHARES | {
    "count": "Occurrences",
    "mean": "Mean in random networks",
    "deviation": "Standard deviation there",
    "z_score": "z-score",
    "p_value": "p-value, corrected",
    "p_raw": "p-value, uncorrected",
    "verdict": "Against chance",
}

STYLES = {
    ("countmotifs", "OUTPUT"): Style(_COMMONEST, _classes, ("motif_cls",)),
    ("countmotifs", "OUTPUT_EDGES"): Style(EDGE | _COMMONEST, _classes, ("motif_cls",)),
    ("countmotifs", "OUTPUT_NODES"): Style(_NODE, _classes, ("motif_cls",)),
    ("countmotifs", "OUTPUT_TYPES"): Style(_TYPE),
    ("countmotifs", "OUTPUT_CLASSES"): Style(_CLASS),
    ("countmotifs", "OUTPUT_EXAMPLES"): Style(_TYPE, _examples, ("motif_cls",), raised=True),
    ("countmotifs", "OUTPUT_ZONES"): Style(_ZONE, _zones, ("motif_cls",)),
    ("countmotifs", "OUTPUT_ZONE_CLASSES"): Style({"zone_fid": "Zone"} | _CLASS),
    ("comparefingerprints", "OUTPUT"): Style(_SHARES, followed=True),
    ("comparefingerprints", "OUTPUT_DISTANCES"): Style(_PAIR),
    ("comparefingerprints", "OUTPUT_GROUPS"): Style(_GROUP),
    ("motifsignificance", "OUTPUT"): Style(_SIGNIFICANCE),
}
