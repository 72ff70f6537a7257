"""The parameters of bestconnections, in the order of its dialog."""

from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
)

from ..parameters import LINES, POINTS, POLYGONS, Parameters
from ..routing.parameters import add_barriers, add_point_tolerance
from ..text import tr


def add_site(add: Parameters) -> None:
    add_barriers(
        add,
        "Lines or polygons that no link may cross, such as buildings. A link may end on a "
        "barrier's edge.",
    )
    add.number(
        "CLEARANCE",
        "Clearance from barriers (metres)",
        "Links keep this far from every barrier, so that a path fits between two buildings.",
        0,
        minimum=0,
        optional=True,
        advanced=True,
    )
    kind = QgsProcessing.SourceType.TypeVectorAnyGeometry
    add.parameter(
        QgsProcessingParameterMultipleLayers("OBSTACLES", tr("Obstacle layers"), kind),
        "Lines or polygons that a link may bridge at a higher cost, such as rivers and railways. "
        "Their field kind or name, or else the layer's name, says what a link crosses.",
        optional=True,
    )
    add.number(
        "BRIDGE_FACTOR",
        "Cost of a link that crosses an obstacle (times its length)",
        "The cost counts for the budget and for the ranking per metre.",
        10,
        minimum=1,
        optional=True,
        advanced=True,
    )
    add.source(
        "AREA",
        "Area for new links",
        "Polygons in which the links must lie. Trips still use the whole network.",
        POLYGONS,
        optional=True,
        advanced=True,
    )
    add.parameter(
        QgsProcessingParameterRasterLayer("ELEVATION", tr("Elevation raster")),
        "Heights of the ground in its first band: in metres, unless the band names feet as its "
        "unit. Steep links are left out.",
        advanced=True,
        optional=True,
    )
    add.number(
        "MAX_SLOPE",
        "Maximum slope (per cent)",
        "With an elevation raster, the most that a link may rise and fall in 100 m.",
        8,
        minimum=0,
        optional=True,
        advanced=True,
    )
    add.switch(
        "AVOID_HAIRPINS",
        "Without heights, keep links away from hairpin bends",
        "Roads climb steep slopes in hairpin bends. A straight link whose slope is not known is "
        "left out if it comes within 400 m of two.",
        optional=True,
        advanced=True,
    )


def add_goal(add: Parameters) -> None:
    add.choice(
        "OBJECTIVE",
        "Objective",
        "Shorter trips suits paths and streets, and also values a link between two components. "
        "Fewer outages suits power lines and pipes. Most used finds the busiest streets that a "
        "cycle network lacks, and needs the lines that links follow.",
        ["Shorter trips", "Fewer outages", "Most used"],
    )
    add.number(
        "MAX_LENGTH",
        "Maximum link length (metres)",
        "No straight link or route is longer. Proposals may have any length.",
        300,
        minimum=0,
    )
    add.number(
        "MIN_DETOUR",
        "Minimum detour factor",
        "The ends of a link must lie at least this many times its length apart along the network. "
        "It does not apply to proposals or to outages.",
        2,
        minimum=0,
    )
    add.number(
        "RADIUS",
        "Maximum trip length (metres)",
        "For shorter trips, a longer distance, or none, counts as this; for most used, longer "
        "trips are left out. Time grows with its square or faster.",
        2000,
        minimum=0,
    )
    add.number(
        "COUNT",
        "Maximum number of links (0 for no limit)",
        "The search also ends when the budget is spent, or no link saves anything.",
        10,
        minimum=0,
        whole=True,
    )
    add.number(
        "BUDGET",
        "Budget (metres, 0 for no limit)",
        "The most that all links together may cost: their length, and more across an obstacle. "
        "Each round takes the best link that still fits.",
        0,
        minimum=0,
    )
    add.choice(
        "RANK_BY",
        "Rank by",
        "The saving per metre of new link usually gets more from a budget.",
        ["Saving", "Saving per metre"],
    )


def add_candidates(add: Parameters) -> None:
    add.number(
        "SPACING",
        "Spacing of link ends along lines (metres, 0 for nodes only)",
        "A straight link may also end this often along an edge. 50 suits walking.",
        0,
        minimum=0,
        optional=True,
    )
    add.switch(
        "ALLOW_CROSSING",
        "Links may cross the network's lines",
        "Lets a straight link pass over lines and earlier links without joining them, as power "
        "lines do.",
        advanced=True,
    )
    add.switch(
        "ASSUME_MENDED",
        "Take links that only mend the drawing as built",
        "A link that lies wholly within 10 m of mapped lines, and crosses no obstacle, is more "
        "often missing from the data than from the ground. So is one that doubles a way that is "
        "closed to the mode. Up to 50 of these are added to the network, and not listed.",
        optional=True,
        advanced=True,
    )
    add.source(
        "PROPOSALS",
        "Proposed links",
        "Your own links, ranked in place of straight ones. Each joins the network at its two ends "
        "only, at the nearest place on a line.",
        LINES,
        optional=True,
    )
    add.source(
        "ROUTES",
        "Lines that links follow",
        "In place of straight links, the shortest routes along these lines from one place where "
        "they meet the network to the next.",
        LINES,
        optional=True,
    )
    add.number(
        "ROUTE_TOLERANCE",
        "Tolerance for the lines that links follow (metres)",
        "Those lines meet the network where they have a vertex this near to it, or pass this near "
        "to a node. Set it if the two layers were drawn apart.",
        0,
        minimum=0,
        advanced=True,
    )
    add.field(
        "FLOW_FIELD",
        "Counted flow field",
        "For most used: counts on the lines that links follow, in place of computed flows. NULL "
        "is 0.",
        parent="ROUTES",
        advanced=True,
    )


def add_demand(add: Parameters) -> None:
    add_weights(add)
    add.source(
        "DEMAND",
        "Demand",
        "Points or polygons, such as population, that give the nodes their weights; or lines, "
        "each a trip from its first vertex to its last.",
        POINTS,
        LINES,
        POLYGONS,
        optional=True,
    )
    add.field(
        "DEMAND_FIELD",
        "Demand field",
        "The weight of each point or polygon, or the flow of each line. NULL is 0. Without a "
        "field, the weights above decide.",
        parent="DEMAND",
    )
    add_point_tolerance(add, "Demand and proposals that lie or end further off are left out.")


def add_weights(add: Parameters) -> None:
    add.choice(
        "WEIGHTS",
        "Weights without a demand field",
        "By length, a place weighs as much as the streets around it, so finely drawn parks do not "
        "count for more; with a mode, paths and fast roads weigh nothing. By area needs polygons, "
        "such as buildings, as the demand.",
        ["1 for each node or demand feature", "Length of street", "Area of the demand's polygons"],
        optional=True,
    )
