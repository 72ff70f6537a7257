"""What the dock tells and draws of a link that is clicked."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import NULL, QgsGeometry

from ...core.connections.wording import sentences
from ...processing_provider.layers.fields import find_field
from ...processing_provider.styles import STYLES
from ..results import Result


class Link(NamedTuple):
    words: str
    #: None if there was no way round, or the result lacks that layer.
    old_way: QgsGeometry | None


def explain_link(result: Result, feature_id: int) -> Link:
    links, ways = result.layer("OUTPUT"), result.layer("OUTPUT_BEFORE")
    feature, row = links.getFeature(feature_id), {}
    for name in STYLES["bestconnections", "OUTPUT"].aliases:
        field = find_field(links.fields(), name)
        row[name] = None if field is None or feature[field] == NULL else feature[field]
    all_ways = () if ways is None else ways.getFeatures()
    old_way = next((way.geometry() for way in all_ways if way["rank"] == row["rank"]), None)
    return Link(" ".join(sentences(row)) if row["length"] is not None else "", old_way)
