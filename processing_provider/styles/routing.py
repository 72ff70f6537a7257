"""The styles of paths, traces and allocations."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    NULL,
    QgsExpression,
    QgsFeatureRenderer,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsWkbTypes,
)

from ..text import tr
from .renderers import (
    ENDLESS,
    Entry,
    categories,
    graded,
    in_order,
    ramped,
    ranges,
    round_breaks,
    whole_spans,
)
from .result import Result, Style
from .symbols import (
    BLUE,
    DISTINCT,
    GREY,
    INK,
    RED,
    WARM,
    WATER,
    cased_line,
    coloured_by,
    label,
    line,
    marker,
    ringed_marker,
)

#: With more centres than this, the legend does not list them.
MAX_CENTRES = 100
#: More lines than this would run together if they were drawn bold.
MAX_BOLD = 3000


def _paths(result: Result) -> QgsFeatureRenderer:
    if result.has("leg"):
        label(result.layer, result.column("leg"))
        entries = [
            Entry(1, cased_line(RED, 1.2), tr("First leg")),
            Entry(None, cased_line(BLUE, 1.2), tr("Later legs")),
        ]
        return in_order(result, categories(result.field("leg"), entries), "leg", ascending=False)
    costs = result.numbers("cost")
    if len(set(costs)) < 2:
        return QgsSingleSymbolRenderer(cased_line(RED, 1.2))
    renderer = graded(result, "cost", round_breaks(costs, 0.1), "Cost {}", WARM, (0.8, 0.8))
    return in_order(result, renderer, "cost", ascending=False)


def _use(result: Result) -> QgsFeatureRenderer:
    counts = [count for count in result.numbers("paths") if count]
    highs = [*sorted({int(value) for value in round_breaks(counts, 0)}), ENDLESS]
    if max(counts, default=0) <= highs[-2]:
        del highs[-1]
    texts = [tr("Paths: {}").format(text) for text in whole_spans(1, highs)]
    entries = ramped(result, [*highs[:-1], ENDLESS], texts, WARM, (0.5, 1.6))
    unused = Entry(0, line(GREY, 0.25), tr("Not used"))
    if result.has("src_fid"):
        return in_order(result, ranges(result, "paths", entries, ""), "paths")
    renderer = ranges(result, "paths", [unused, *entries], "Not in the network")
    return in_order(result, renderer, "paths")


def _traced_lines(result: Result) -> QgsFeatureRenderer:
    if result.newest("trace_frac", "trace_len") == "trace_frac":
        entries = [
            Entry(0, line(GREY, 0.3), tr("Not traced")),
            Entry(1 - 1e-12, line(WATER[0], 0.8), tr("Traced in part")),
            Entry(1, line(BLUE, 0.8), tr("Traced")),
        ]
        return ranges(result, "trace_frac", entries, "Not in the network")
    # Like a river, a line widens with all that its trace holds.
    summed = result.newest("trace_len", "trace_sum") == "trace_sum"
    sums = result.numbers("trace_sum") if summed else []
    name, wording = "trace_len", "{} m traced"
    if sums and sums[0] >= 0:
        name, wording = "trace_sum", "Traced sum {}"
    breaks = round_breaks(result.numbers(name))
    return graded(result, name, breaks, wording, WATER, (0.25, 1.3), "Not in the network")


def _stretches(result: Result) -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(line(BLUE, 0.8))


def _starts(result: Result) -> QgsFeatureRenderer:
    entries = [
        Entry(1, marker(RED, 3.4), tr("Start of a trace")),
        Entry(0, marker(GREY, 3, rim=INK), tr("Has no trace")),
    ]
    return categories(f"if({result.column('trace_len')} IS NULL, 0, 1)", entries)


def _centres(result: Result) -> QgsFeatureRenderer:
    points = result.layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    column = result.column("centre_id")
    if points:
        label(result.layer, column)

    bold = 0.6 if result.layer.featureCount() <= MAX_BOLD else 0.3

    def symbol(colour: str, width: float = bold) -> QgsSymbol:
        return ringed_marker(colour, 4) if points else line(colour, width)

    own = _centre_ids(result)
    known = own.union(*(_centre_ids(other) for other in result.others if other.has("centre_id")))
    none = tr("Has no id" if points else "Has no centre")
    if len(known) > MAX_CENTRES:
        colours = ", ".join(map(QgsExpression.quotedString, DISTINCT))
        pick = f"array_get(array({colours}), rand(0, {len(DISTINCT) - 1}, to_string({column})))"
        each = coloured_by(symbol(DISTINCT[0]), QgsProperty.fromExpression(pick))
        entries = [
            Entry(1, each, tr("A colour for each centre")),
            Entry(0, symbol(GREY, 0.22), none),
        ]
        return categories(f"if({column} IS NULL, 0, 1)", entries)
    entries = []
    for rank, centre in enumerate(sorted(known, key=lambda key: (isinstance(key, str), key))):
        if centre in own:
            # A Shapefile may hand whole numbers back as reals.
            text = str(centre)
            if not isinstance(centre, str):
                text = tr("Centre {}").format(text.removesuffix(".0"))
            entries.append(Entry(centre, symbol(DISTINCT[rank % len(DISTINCT)]), text))
    return categories(result.field("centre_id"), [*entries, Entry(None, symbol(GREY, 0.22), none)])


def _centre_ids(result: Result) -> set[Any]:
    place = result.layer.fields().indexOf(result.field("centre_id"))
    values = result.layer.uniqueValues(place, MAX_CENTRES + 2)
    return {value for value in values if value not in (None, NULL, "")}


_PAIR = {
    "from_id": "From",
    "to_id": "To",
    "cost": "Cost",
    "length": "Length (m)",
    "from_gap": "From the start to the network (m)",
    "to_gap": "From the network to the end (m)",
    "reason": "Why there is no way",
    "leg": "Leg",
    "cum_cost": "Cost so far",
}
_TOTALS = {
    "trace_len": "Length of its trace (m)",
    "trace_cnt": "Lines in its trace",
    "trace_sum": "Sum over its trace",
}
_TRACED = {"traced": "Traced", "trace_frac": "Share of length traced"} | _TOTALS
_JOINED = {"gap": "Distance to the network (m)", "reason": "Why it took no part"}
_STRETCH = {"src_fid": "Source feature", "length": "Length (m)"}
_ALLOCATED = {"centre_id": "Centre", "alloc_frac": "That centre's share of the length"}
_ALLOCATED_STRETCH = _STRETCH | {
    "centre_id": "Centre",
    "min_cost": "Cost at the near end",
    "max_cost": "Cost at the far end",
    "demand": "Demand",
}
_CENTRE = {
    "centre_id": "Centre",
    "length": "Length of its lines (m)",
    "demand": "Demand on its lines",
    "max_cost": "Highest cost",
    "full": "Full",
} | _JOINED

STYLES = {
    ("shortestpaths", "OUTPUT"): Style(_PAIR, _paths, ("cost",), raised=True),
    ("shortestpaths", "OUTPUT_FEATURES"): Style({"paths": "Paths that use it"}, _use),
    ("shortestpaths", "OUTPUT_EDGES"): Style(_STRETCH | {"paths": "Passes"}, _use, ("paths",)),
    ("costmatrix", "OUTPUT"): Style(_PAIR),
    ("trace", "OUTPUT"): Style(_TRACED, _traced_lines, ("trace_frac", "trace_len")),
    ("trace", "OUTPUT_EDGES"): Style(_STRETCH, _stretches, raised=True),
    ("trace", "OUTPUT_POINTS"): Style(_TOTALS | _JOINED, _starts, ("trace_len",)),
    ("allocate", "OUTPUT"): Style(_ALLOCATED, _centres, ("centre_id",)),
    ("allocate", "OUTPUT_EDGES"): Style(_ALLOCATED_STRETCH, _centres, ("centre_id",), raised=True),
    ("allocate", "OUTPUT_CENTRES"): Style(_CENTRE, _centres, ("centre_id",)),
}
