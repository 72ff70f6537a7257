"""The styles of best connections."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer

from ..text import tr
from .renderers import ENDLESS, Entry, in_order, ranges
from .result import Result, Style
from .symbols import cased_line, label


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
}

STYLES = {
    ("bestconnections", "OUTPUT"): Style(_LINK, _links, ("rank",), raised=True),
}
