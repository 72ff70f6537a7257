"""The styles of service areas and of accessibility."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer

from ..text import tr
from .renderers import (
    ENDLESS,
    Entry,
    graded,
    in_order,
    number,
    ramped,
    ranges,
    round_breaks,
    spans_in_words,
)
from .result import Result, Style
from .symbols import INK, SAND, WARM, WATER, fill, shade, symbol_for

#: With more different costs than this, the legend has ranges of them.
MAX_BANDS = 10


def _areas(result: Result) -> QgsFeatureRenderer:
    # The layer as a whole is translucent, so that overlapping areas keep the legend's colours.
    result.layer.setOpacity(0.75)
    bands = sorted(dict(result.rows("cost", "band")).items())
    dark_to_light = SAND[:0:-1]
    if len(bands) > MAX_BANDS:
        breaks = round_breaks(result.numbers("cost"), 0.1)
        renderer = graded(result, "cost", breaks, "Cost {}", dark_to_light)
    else:
        # Halfway between two bands, since a Shapefile rounds the costs.
        highs = [(low + high) / 2 for (low, _), (high, _) in zip(bands, bands[1:])] + [ENDLESS]
        entries = []
        for step, (high, (_, band)) in enumerate(zip(highs, bands)):
            colour = shade(dark_to_light, 0.25 + 0.75 * step / max(1, len(bands) - 1))
            entries.append(Entry(high, fill(colour, INK), tr("Within {}").format(band)))
        renderer = ranges(result, "cost", entries, "")
    return in_order(result, renderer, "cost", ascending=False)


def _origins(result: Result) -> QgsFeatureRenderer:
    breaks = round_breaks(result.numbers("gravity"), 0.2)
    texts = [tr("Accessibility {}").format(text) for text in spans_in_words([*map(number, breaks)])]
    entries = [
        Entry(0, symbol_for(result.layer, WATER[0], 0.3), tr("Reaches nothing")),
        *ramped(result, [*breaks, ENDLESS], texts, WARM[:-1], (0.3, 0.3)),
    ]
    renderer = ranges(result, "gravity", entries, "Did not join the network")
    return in_order(result, renderer, "gravity")


def _destinations(result: Result) -> QgsFeatureRenderer:
    breaks, none = round_breaks(result.numbers("trips")), "Did not join the network"
    renderer = graded(result, "trips", breaks, "Trips drawn: {}", WATER[1:], (0.6, 2.4), none)
    return in_order(result, renderer, "trips", ascending=False)


def _loads(result: Result) -> QgsFeatureRenderer:
    breaks = round_breaks(result.numbers("trips"), 0.5)
    return in_order(result, graded(result, "trips", breaks, "Trips: {}", WARM, (0.2, 1.4)), "trips")


_GAP = {"gap": "Distance to the network (m)"}
_AREA = {
    "centre_id": "Centre",
    "cost": "Cost where the band ends",
    "from_cost": "Cost where the band starts",
    "band": "Band",
    "area": "Area (m²)",
    "population": "Population",
    **_GAP,
    "reason": "Why there is no area",
}
_ORIGIN = {
    "origin_id": "Origin",
    "near_id": "Nearest destination",
    "near_cost": "Cost to the nearest",
    "reach_cnt": "Destinations within reach",
    "reach": "Weight within reach",
    "gravity": "Weight under the decay",
    **_GAP,
    "reason": "Why it reaches nothing",
}
_DESTINATION = {
    "dest_id": "Destination",
    "trips": "Trips drawn",
    **_GAP,
    "reason": "Why it took no part",
}
_FLOW = {
    "from_id": "From",
    "to_id": "To",
    "cost": "Cost",
    "share": "Share of the origin's trips",
    "trips": "Trips",
    "reason": "Why the trips go nowhere",
}
_LOAD = {"src_fid": "Source feature", "length": "Length (m)", "trips": "Trips"}

STYLES = {
    ("serviceareas", "OUTPUT"): Style(_AREA, _areas, ("band",)),
    ("accessibility", "OUTPUT"): Style(_ORIGIN, _origins, ("gravity",)),
    ("accessibility", "OUTPUT_DESTINATIONS"): Style(
        _DESTINATION, _destinations, ("trips",), raised=True
    ),
    ("accessibility", "OUTPUT_FLOWS"): Style(_FLOW),
    ("accessibility", "OUTPUT_EDGES"): Style(_LOAD, _loads, ("trips",)),
}
