"""The style of the measures of form."""

from __future__ import annotations

from qgis.core import QgsFeatureRenderer

from ...core.form.limits import MIN_JUNCTIONS
from .motifs import organic_to_grid
from .renderers import number
from .result import Result, Style

#: The breaks of the orientation order. They are fixed, so that two cities can be compared.
ORDERS = (0.2, 0.4, 0.6, 0.8)


def _by_order(result: Result) -> QgsFeatureRenderer:
    result.layer.setOpacity(0.8)
    breaks = {value: number(value) for value in ORDERS}
    enough = "junctions", MIN_JUNCTIONS, "Fewer than {} junctions"
    return organic_to_grid(result, "ori_order", breaks, "Order: {}", enough)


_FORM = {
    "area_km2": "Area (km²)",
    "length_km": "Length (km)",
    "junctions": "Junctions",
    "junc_dens": "Junctions in a km²",
    "len_dens": "Length in a km² (km)",
    "dead_ends": "Share of dead ends",
    "four_way": "Share of four-way junctions",
    "circuity": "Circuity",
    "meshedness": "Meshedness",
    "entropy": "Entropy of the bearings",
    "ori_order": "Orientation order",
    "dimension": "Dimension",
    "dim_from": "First radius of its fit (edges)",
    "dim_to": "Last radius of its fit (edges)",
    "dim_r2": "R² of its fit",
}
_BEARING = {"zone_fid": "Zone", "bearing": "Bearing (°)", "count": "Edges", "share": "Share"}
_VOLUME = {"zone_fid": "Zone", "steps": "Radius (edges)", "volume": "Mean nodes within it"}

STYLES = {
    ("measureform", "OUTPUT"): Style(_FORM, _by_order, ("ori_order",)),
    ("measureform", "OUTPUT_BEARINGS"): Style(_BEARING),
    ("measureform", "OUTPUT_VOLUMES"): Style(_VOLUME),
}
