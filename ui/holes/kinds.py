"""What the Holes dock can run, and which layers it can show."""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProject

from ...processing_provider.text import tr
from ..inputs import WALKING, extract_file, form_settings, has_tags, is_well_mapped, surroundings
from ..recipes import SIMPLIFY, SURROUNDINGS, Recipe
from ..results import LINE, POINT, POLYGON, Role
from ..widgets import number

_EDGE = ("edge_id", "src_fid", "from_node")
_ON_HOLES = ("hole_min", "hole_count", "in_hole")
_BESIDE_GAPS = ("gap_width", "gap_id", "gap_area")
#: The one column of text, which is the user's own field.
NAME = "name"
#: The columns that are left out where a layer has no values for them.
OPTIONAL = (NAME, "mean_gain", "barrier")
#: The columns that are shown only where the layer lacks a better one.
STAND_INS = {"$id": NAME, "detour": "barrier"}
#: Options of WEIGHTS.
_BY_LENGTH, _BY_AREA = 1, 2
#: For new links among OpenStreetMap's streets, and for the trips that people make on foot.
_STRAIGHT_LINKS = {"SPACING": 50, "CLEARANCE": 1.5, "ASSUME_MENDED": True, "AVOID_HAIRPINS": True}
_ON_FOOT = {"RADIUS": 1200, "MAX_LENGTH": 200}
#: Each hole is stored in the project as a polygon, and a million take about half a gigabyte.
_MAX_HOLES = 1_000_000

ROLES = (
    Role("findholes", "OUTPUT_EDGES", LINE, _ON_HOLES + _EDGE),
    Role("findholes", "OUTPUT", LINE, _ON_HOLES),
    Role("findholes", "OUTPUT_NODES", POINT, _ON_HOLES),
    Role("findholes", "OUTPUT_HOLES", POLYGON, ("hole_id", "size", "perimeter", "area")),
    Role("findholes", "OUTPUT_SIZES", None, ("size", "count"), exact=True),
    Role("findgaps", "OUTPUT_EDGES", LINE, _BESIDE_GAPS + _EDGE),
    Role("findgaps", "OUTPUT", LINE, _BESIDE_GAPS),
    Role("findgaps", "OUTPUT_GAPS", POLYGON, ("gap_id", "width", "area", "detour")),
    Role("bestconnections", "OUTPUT", LINE, ("rank", "saving", "length", "before")),
    Role("bestconnections", "OUTPUT_BEFORE", LINE, ("rank", "before"), exact=True),
)


def recipes() -> list[Recipe]:
    lines = {"MODE": tr("Mode"), SIMPLIFY: tr("Simplify: one line for each street")}
    return [
        Recipe(
            "findholes",
            tr("Holes (rings of lines)"),
            tr("Holes of {}"),
            {**lines, "MAX_SIZE": tr("Maximum size (nodes)"), "NODES": tr("Nodes at")},
            {"OUTPUT": True, "OUTPUT_HOLES": False, "OUTPUT_SIZES": False},
            lambda layer, _: form_settings(layer) | {"MAX_HOLES": _MAX_HOLES},
        ),
        Recipe(
            "findgaps",
            tr("Gaps (enclosed areas)"),
            tr("Gaps of {}"),
            {**lines, "MIN_WIDTH": tr("Minimum width (m)"), "MIN_AREA": tr("Minimum area (m²)")},
            {"OUTPUT": False, "OUTPUT_GAPS": True},
            _for_gaps,
        ),
        Recipe(
            "bestconnections",
            tr("Best new connections"),
            tr("New connections for {}"),
            {
                "MODE": tr("Mode"),
                "OBJECTIVE": tr("Objective"),
                "MAX_LENGTH": tr("Maximum length (m)"),
                "COUNT": tr("Number of links"),
                "BARRIERS": tr("Barriers"),
                "OBSTACLES": tr("Obstacles to bridge"),
                SURROUNDINGS: tr("Use the extract's buildings, water and railways"),
                "DEMAND": tr("Demand"),
                "DEMAND_FIELD": tr("Demand field"),
            },
            {"OUTPUT": True, "OUTPUT_BEFORE": False},
            _for_links,
            overlay=True,
            doubts=_few_buildings,
        ),
    ]


def _for_gaps(layer: Any, _: dict[str, Any]) -> dict[str, Any]:
    """A path across a park divides its gap, so all that can be walked counts."""
    tagged = has_tags(layer)
    return {"MODE": WALKING if tagged else 0, SIMPLIFY: tagged}


def _for_links(layer: Any, chosen: dict[str, Any]) -> dict[str, Any]:
    """Trips begin at the buildings if those are well mapped, and else all along the streets."""
    values: dict[str, Any] = surroundings(layer)
    layer_of = QgsProject.instance().mapLayer
    if extract_file(layer) and not values:
        values[SURROUNDINGS] = True
    buildings = values.get("BARRIERS", [])
    if len(buildings) == 1 and is_well_mapped(layer_of(buildings[0]), layer):
        values["DEMAND"] = buildings[0]
    if has_tags(layer):
        values["MODE"] = WALKING
        if not (chosen.get("ROUTES") or chosen.get("PROPOSALS")):
            values |= _STRAIGHT_LINKS | (_ON_FOOT if chosen.get("MODE", WALKING) == WALKING else {})
    demand = (values | chosen).get("DEMAND")
    if not demand:
        values["WEIGHTS"] = _BY_LENGTH
    elif (found := layer_of(str(demand))) is not None and found.geometryType() == POLYGON:
        values["WEIGHTS"] = 0 if chosen.get("DEMAND_FIELD") else _BY_AREA
    return values


def _few_buildings(layer: Any, values: dict[str, Any]) -> list[str]:
    """The links keep clear of the buildings that are mapped, and so look safer than they are."""
    imported = surroundings(layer).get("BARRIERS", [])
    if len(imported) != 1 or values["BARRIERS"] != imported:
        return []
    buildings = QgsProject.instance().mapLayer(imported[0])
    if not buildings.featureCount() or is_well_mapped(buildings, layer):
        return []
    wording = tr("The extract has few buildings ({}), so links may cross some that are not mapped.")
    return [wording.format(number(buildings.featureCount()))]


class Listing(NamedTuple):
    """How one layer is charted and listed."""

    role: str
    #: Of the chart.
    title: str
    #: What a row is, in the plural.
    noun: str
    #: The heads of the columns, by field. "$id" and "$length" are those of the feature.
    columns: dict[str, str]
    #: The field that the chart has classes of.
    measure: str
    #: The fields that the list is sorted by at first; the second settles ties.
    order: tuple[str, ...]
    #: The field whose sum is a bar's height. Without one, a bar counts rows.
    weight: str = ""
    #: How many times its own extent the map shows round a row's feature.
    zoom_out: float = 2.5
    #: What to say of the rows that are in no bar, with {} for their number.
    uncharted: str = ""


def listings(algorithm: str) -> list[Listing]:
    """First the layer that a dock's run draws."""
    area, width, length = tr("Area (m²)"), tr("Width (m)"), tr("Length (m)")

    def of_network(title: str, columns: dict[str, str], measure: str, rest: str) -> list[Listing]:
        kinds = [
            ("OUTPUT", tr("Lines"), {"$id": tr("Line"), NAME: tr("Name"), "$length": length}),
            ("OUTPUT_EDGES", tr("Edges"), {"$id": tr("Edge"), "$length": length}),
            ("OUTPUT_NODES", tr("Nodes"), {"$id": tr("Node")}),
        ]
        return [
            Listing(
                role,
                title.format(noun),
                noun,
                own | columns,
                measure,
                (measure, [*own][-1]),
                zoom_out=4,
                uncharted=rest,
            )
            for role, noun, own in kinds
        ]

    if algorithm == "findholes":
        size, by_size = tr("Nodes"), tr("Holes by size (nodes)")
        hole = {"hole_id": tr("Hole"), "size": size, "perimeter": tr("Perimeter (m)"), "area": area}
        along, on_none = {"hole_min": tr("Hole size")}, tr("({} on no hole or left out)")
        counted = {"size": size, "count": tr("Holes")}
        return [
            *of_network(tr("{} by their smallest hole (nodes)"), along, "hole_min", on_none),
            Listing("OUTPUT_HOLES", by_size, tr("Holes"), hole, "size", ("area",)),
            Listing("OUTPUT_SIZES", by_size, tr("Sizes"), counted, "size", ("size",), "count"),
        ]
    if algorithm == "findgaps":
        gap = {"gap_id": tr("Gap"), "width": width, "area": area, "detour": tr("Detour")}
        gap["barrier"] = tr("Extra way (m)")
        beside = {"gap_width": tr("Gap width (m)")}
        beside_none = tr("({} by no gap or left out)")
        return [
            Listing("OUTPUT_GAPS", tr("Gaps by width (m)"), tr("Gaps"), gap, "width", ("width",)),
            *of_network(tr("{} by the width of their gap (m)"), beside, "gap_width", beside_none),
        ]
    link = {
        "rank": tr("Rank"),
        "length": length,
        "before": tr("Old way (m)"),
        "mean_gain": tr("Gain (m)"),
        "saving": tr("Score"),
    }
    title, noun = tr("Score by rank"), tr("Links")
    return [Listing("OUTPUT", title, noun, link, "rank", ("rank",), "saving", 6)]
