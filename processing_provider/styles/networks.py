"""The styles of networks that were built, generated or imported."""

from __future__ import annotations

from collections import Counter

from qgis.core import QgsFeatureRenderer, QgsSingleSymbolRenderer

from ..text import tr
from .fields import EDGE, NODE
from .renderers import (
    ENDLESS,
    Entry,
    categories,
    in_order,
    ramped,
    ranges,
    round_breaks,
    whole_spans,
)
from .result import Result, Style
from .symbols import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PINK,
    RED,
    SLATE,
    WATER,
    arrowed_line,
    label,
    line,
    marker,
    symbol_for,
)

#: Layers with more features than this get no names or arrowheads, which would hide the network.
MAX_DETAILED = 2000
#: Above this many, arrowheads are small.
FEW = 100


def _is_small(result: Result) -> bool:
    return result.layer.featureCount() <= MAX_DETAILED


def _components(result: Result) -> QgsFeatureRenderer:
    largest = next(iter(Counter(result.numbers("component")).most_common(1)), (0,))[0]
    entries = [
        Entry(largest, line(SLATE, 0.3), tr("Main network")),
        Entry(None, line(RED, 0.7), tr("Cut off from it")),
    ]
    return categories(result.field("component"), entries)


def _degrees(result: Result) -> QgsFeatureRenderer:
    entries = [
        Entry(1, marker(ORANGE, 1.7), tr("Dead end")),
        Entry(2, marker("#9aa5b1", 1.2), tr("Joins two edges")),
        Entry(3, marker(BLUE, 1.6), tr("Junction of 3 edges")),
        Entry(ENDLESS, marker(INK, 2), tr("Junction of 4 or more")),
    ]
    return ranges(result, "degree", entries, "")


def _problems(result: Result) -> QgsFeatureRenderer:
    kinds: tuple[tuple[str, str, str, str], ...] = (
        ("near miss", RED, "circle", "Line ends just short of another"),
        ("crossing", BLUE, "diamond", "Lines cross without a junction"),
        ("doubled line", PINK, "square", "Line drawn twice"),
        ("island", GREEN, "triangle", "Cut off from the main network"),
    )
    rarer = (
        ("id at two places", ORANGE, "star", "Node id at two places"),
        ("levels meet", SLATE, "pentagon", "Two levels meet where both run on"),
        ("no way out", INK, "hexagon", "Lines lead in and none leads out"),
    )
    found = {row[0] for row in result.rows("problem")}
    kinds += tuple(kind for kind in rarer if kind[0] in found or result.sampled)
    entries = [Entry(key, marker(hue, 3.2, shape), tr(text)) for key, hue, shape, text in kinds]
    return categories(result.field("problem"), entries)


def _plain(result: Result) -> QgsFeatureRenderer:
    width = 0.35 if _is_small(result) else 0.15
    points = result.has("node_id")
    return QgsSingleSymbolRenderer(symbol_for(result.layer, INK if points else SLATE, width))


def _levels(result: Result) -> QgsFeatureRenderer:
    if not result.has("level"):
        return _plain(result)
    # The top level is too rare for a sample.
    top = result.layer.maximumValue(result.layer.fields().indexOf(result.field("level")))
    levels = range(int(top or 0) + 1)
    texts = [tr("Level {}").format(level) if level else tr("Base level") for level in levels]
    entries = ramped(result, levels, texts, ("#93a1b3", BLUE, "#0b0548"), (0.2, 1.0))
    return in_order(result, ranges(result, "level", entries, ""), "level")


def _directions(result: Result) -> QgsFeatureRenderer:
    one_way = line(BLUE, 0.15)
    if _is_small(result):
        one_way = arrowed_line(BLUE, 0.3)
        if result.layer.featureCount() > FEW:
            one_way.symbolLayer(1).subSymbol().setSize(1.5)
    entries = [
        Entry("both", line(SLATE, 0.3 if _is_small(result) else 0.15), tr("Both ways")),
        Entry("forward", one_way, tr("One way")),
    ]
    return categories(result.field("direction"), entries)


def _named_nodes(result: Result) -> QgsFeatureRenderer:
    if _is_small(result):
        label(result.layer, result.column("name"), size=8)
    size = 2.4 if _is_small(result) else 1.2
    if result.has("mode") and set(result.numbers("mode")) == {1, 2}:
        entries = [
            Entry(1, marker(BLUE, size), tr("First mode (rows)")),
            Entry(2, marker(ORANGE, size, "square"), tr("Second mode (columns)")),
        ]
        return categories(result.field("mode"), entries)
    return QgsSingleSymbolRenderer(marker(INK, size))


def _overlaps(result: Result) -> QgsFeatureRenderer:
    breaks = sorted({max(1, int(value)) for value in round_breaks(result.numbers("shared"), 0, 4)})
    highs = [*breaks, ENDLESS]
    texts = [tr("{} prey in common").format(span) for span in whole_spans(1, highs)]
    entries = ramped(result, highs, texts, WATER, (0.2, 0.8))
    return in_order(result, ranges(result, "shared", entries, ""), "shared")


_BUILT = {"component": "Component", "direction": "Direction"}
_PROBLEM = {
    "problem": "Problem",
    "src_fid": "Feature",
    "other_fid": "Other feature",
    "length": "Length (m)",
}
_LINK = {"from_node": "From node", "to_node": "To node", "length": "Length (m)"}
_NAMES = {"from_name": "From", "to_name": "To"}
_POINT = {"node_id": "Node", "src_fid": "Source feature"}
_LEVEL = {"level": "Level", "weight": "Weight"}
_COORDINATES = {f"coord_{axis}": f"Coordinate {axis}" for axis in range(4, 10)}
_FILE_NODE = {"node_id": "Node", "src_id": "Id in the file", "name": "Name"}
_FILE_EDGE = _LINK | _NAMES | {"direction": "Direction", "weight": "Weight"}
_PLACED = {"placed": "Position from", "mode": "Mode"}
_SPECIES = {"node_id": "Node", "name": "Species", "prey_count": "Number of prey"}
_OVERLAP = _LINK | _NAMES | {"shared": "Prey in common", "pianka": "Overlap of diets (Pianka)"}

STYLES = {
    ("buildnetwork", "OUTPUT"): Style(EDGE | _BUILT, _components, ("component",)),
    ("buildnetwork", "OUTPUT_NODES"): Style(NODE | _BUILT, _degrees, ("degree",)),
    ("buildnetwork", "OUTPUT_PROBLEMS"): Style(_PROBLEM, _problems, ("problem",), raised=True),
    ("mocnik", "OUTPUT"): Style(_LINK | _LEVEL, _levels),
    ("mocnik", "OUTPUT_NODES"): Style(_POINT | _LEVEL | _COORDINATES, _levels),
    ("mocnikfrompoints", "OUTPUT"): Style(_LINK | _LEVEL, _levels),
    ("mocnikfrompoints", "OUTPUT_NODES"): Style(_POINT | _LEVEL, _levels),
    ("gridnetwork", "OUTPUT"): Style(_LINK, _plain),
    ("gridnetwork", "OUTPUT_NODES"): Style(_POINT, _plain),
    ("randomnetwork", "OUTPUT"): Style(_LINK, _plain),
    ("randomnetwork", "OUTPUT_NODES"): Style(_POINT, _plain),
    ("importgraph", "OUTPUT"): Style(_FILE_EDGE, _directions, ("direction",), followed=True),
    ("importgraph", "OUTPUT_NODES"): Style(_FILE_NODE | _PLACED, _named_nodes, ("name",), True),
    ("exportgraph", "OUTPUT_NODES"): Style(_FILE_NODE, _named_nodes, ("name",)),
    ("nicheoverlap", "OUTPUT"): Style(_OVERLAP, _overlaps, ("shared",)),
    ("nicheoverlap", "OUTPUT_NODES"): Style(_SPECIES, _named_nodes, ("name",)),
}
