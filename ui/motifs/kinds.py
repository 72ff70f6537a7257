"""What the Motifs dock runs, and which layers it can show."""

from __future__ import annotations

from typing import Any

from ...core.motifs.settings import RECOMMENDED
from ...processing_provider.text import tr
from ..inputs import form_settings
from ..recipes import SIMPLIFY, Recipe
from ..results import LINE, POINT, POLYGON, Role

_COMMONEST = ("motif_cls", "motif_name", "motif_frac")
_SETTINGS = ("cells", "dimension", "directed", "mirror", "bearing", "rate")
#: What ``Census.from_rows`` reads of a table.
COUNTED = ("motif_cls", "name", "count", "count_err", "share_err", *_SETTINGS)
_EXAMPLE = ("motif_cls", "label", "name", "motif_rgb")

ROLES = (
    Role("countmotifs", "OUTPUT_EDGES", LINE, (*_COMMONEST, "edge_id", "src_fid", "from_node")),
    Role("countmotifs", "OUTPUT", LINE, _COMMONEST),
    Role("countmotifs", "OUTPUT_NODES", POINT, _COMMONEST),
    Role("countmotifs", "OUTPUT_ZONES", POLYGON, _COMMONEST),
    Role("countmotifs", "OUTPUT_EXAMPLES", LINE, _EXAMPLE),
    Role("countmotifs", "OUTPUT_TYPES", None, (*COUNTED, "label")),
    Role("countmotifs", "OUTPUT_CLASSES", None, COUNTED),
)
TABLES = ("OUTPUT_TYPES", "OUTPUT_CLASSES")
#: The layers whose features each have a commonest class.
MAPPED = ("OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES", "OUTPUT_ZONES")


def recipes() -> list[Recipe]:
    settings = {
        "MODE": tr("Mode"),
        SIMPLIFY: tr("Simplify: one line for each street"),
        "SIZE": tr("Nodes in a motif"),
        "NODES": tr("Nodes at"),
        "ALIGN_RADIUS": tr("Align within (m)"),
    }
    outputs = {"OUTPUT_EXAMPLES": False, "OUTPUT": True, **dict.fromkeys(TABLES, False)}
    return [Recipe("countmotifs", tr("Motifs"), tr("Motifs of {}"), settings, outputs, _recommend)]


def _recommend(layer: Any, _: dict[str, Any]) -> dict[str, Any]:
    """As the real cities were counted, which were not simplified."""
    return form_settings(layer) | RECOMMENDED | {SIMPLIFY: False}
