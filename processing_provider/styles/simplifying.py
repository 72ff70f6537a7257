"""The style of a simplified network, which shows what changed."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer

from ..text import tr
from .renderers import Entry, categories
from .result import Result, Style
from .symbols import BLUE, RED, SLATE, line


def _changes(result: Result) -> QgsFeatureRenderer:
    entries = [
        Entry(2, line(RED, 0.7), tr("Centre line of several lines")),
        Entry(1, line(BLUE, 0.4), tr("Adjusted at a junction")),
        Entry(0, line(SLATE, 0.25), tr("Unchanged")),
    ]
    kind = f"if({result.column('strands')} > 1, 2, {result.column('changed')})"
    return categories(kind, entries)


STYLES = {
    ("simplifynetwork", "OUTPUT"): Style(
        {
            "line_id": "Line",
            "src_fid": "Main source feature",
            "src_count": "Source features",
            "changed": "Changed",
            "strands": "Lines side by side",
            "direction": "Direction",
            "length": "Length (m)",
        },
        _changes,
        ("changed",),
    ),
    ("simplifynetwork", "OUTPUT_SOURCES"): Style(
        {
            "line_id": "Line",
            "src_fid": "Source feature",
            "length": "Length of the feature (m)",
            "share": "Share of the feature",
            "main_line": "The feature's main line",
        }
    ),
}
