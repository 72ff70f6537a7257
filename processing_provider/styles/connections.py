"""The styles of best connections."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer, QgsSingleSymbolRenderer

from ..text import tr
from .holes import GAP
from .renderers import ENDLESS, Entry, graded, in_order, ranges, round_breaks
from .result import Result, Style
from .symbols import RED, SAND, cased_line, label, line


def _links(result: Result) -> QgsFeatureRenderer:
    """In blue, since they are drawn over gaps and holes, whose colours are warm."""
    rank = result.column("rank")
    label(result.layer, rank, f"max(0, 10 - ln({rank}) * 2)", size=11)
    entries = [
        Entry(1, cased_line("#04246b", 2.0), tr("Best new link")),
        Entry(3, cased_line("#0b57b8", 1.6), tr("Ranks 2 and 3")),
        Entry(10, cased_line("#2590e0", 1.2), tr("Ranks 4 to 10")),
        Entry(ENDLESS, cased_line("#6fbdf0", 0.8), tr("Rank 11 and later")),
    ]
    last = ENDLESS if result.sampled else max(result.numbers("rank"), default=1)
    entries = entries[: 1 + sum(entry.value < last for entry in entries)]
    return in_order(result, ranges(result, "rank", entries, ""), "rank", ascending=False)


def _ways_round(result: Result) -> QgsFeatureRenderer:
    return QgsSingleSymbolRenderer(line(RED, 0.6))


def _gaps(result: Result) -> QgsFeatureRenderer:
    result.layer.setOpacity(0.8)
    breaks = round_breaks(result.numbers("saving"), 0.7)
    return graded(
        result, "saving", breaks, "Best link saves {}", SAND[1:], none="No link across it"
    )


_WAY = {"rank": "Rank of the link", "before": "Length (m)"}
_BEST_LINK = {"saving": "Saving of the best link", "link_len": "Length of that link (m)"}
_LINK = {
    "rank": "Rank",
    "saving": "Saving",
    "length": "Length (m)",
    "before": "Way round before (m)",
    "detour": "Detour (times the length)",
    "per_metre": "Saving per metre",
    "share": "Share of the total saved",
    "near_share": "Share of the nearby trips saved",
    "cum_length": "Length down to this rank (m)",
    "cum_share": "Share saved down to this rank",
    "src_fid": "Proposal",
    "cost": "Cost (m, more across an obstacle)",
    "crosses": "Crosses",
    "slope": "Slope (%)",
    "from_name": "From",
    "to_name": "To",
    "via_name": "Along",
    "trips": "Weight of the trips that gain",
    "trip_share": "Share of the nearby trips that gain",
    "mean_gain": "Mean gain (m)",
    "near_edge": "The layer's edge may be the cause",
    "mends": "May only mend the drawing",
}

STYLES = {
    ("bestconnections", "OUTPUT"): Style(_LINK, _links, ("rank",), raised=True),
    ("bestconnections", "OUTPUT_BEFORE"): Style(_WAY, _ways_round, ("before",)),
    ("bestconnections", "OUTPUT_GAPS"): Style(GAP | _BEST_LINK, _gaps, ("saving",)),
}
