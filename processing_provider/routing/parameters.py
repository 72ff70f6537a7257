"""The parameters that several routing algorithms have."""

from __future__ import annotations

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ..parameters import TABLE, Parameters
from ..text import tr

COST_UNITS = "metres, hours or the cost field's unit"
#: The same for a parameter's title.
SHORT_UNITS = "metres, or hours if fastest"


def add_costs(add: Parameters) -> None:
    add.choice(
        "STRATEGY",
        "Path type to calculate",
        "Costs are in metres for the shortest path, and in hours for the fastest: 0.25 is 15 "
        "minutes.",
        ["Shortest", "Fastest"],
    )
    add.field(
        "SPEED_FIELD",
        "Speed field (km/h)",
        "For the fastest path. Texts such as '30 mph' are understood. A NULL, zero or negative "
        "speed takes that of the mode of travel, or else the default.",
        advanced=True,
    )
    add.number(
        "DEFAULT_SPEED",
        "Default speed (km/h)",
        "The speed of lines that have none of their own, from a field or the mode of travel.",
        50,
        minimum=0,
        advanced=True,
    )
    add.field(
        "COST_FIELD",
        "Cost field (any unit)",
        "The cost of travelling a whole feature, spread over it by length, in place of length or "
        "time. NULL closes the feature; a negative cost is an error, unless there is a reverse "
        "cost field.",
        advanced=True,
    )
    add.field(
        "REVERSE_COST_FIELD",
        "Reverse cost field (the cost field's unit)",
        "The cost against the direction in which a feature was drawn or, with node id fields, from "
        "its end id to its start id. A NULL or negative cost in either closes that direction.",
        advanced=True,
    )


def add_max_cost(add: Parameters, help: str, default: float = 0) -> None:
    title = f"Maximum cost ({SHORT_UNITS}; 0 for no limit)"
    add.number("MAX_COST", title, f"{help}, in {COST_UNITS}.", default, minimum=0)


def add_travel_direction(add: Parameters) -> None:
    add.choice(
        "TRAVEL_DIRECTION",
        "Direction of travel",
        "On one-way lines it matters whether one travels from the centre or to it.",
        ["From the centres", "To the centres"],
        advanced=True,
    )


def add_point_tolerance(
    add: Parameters, effect: str = "The way from the point to that place costs nothing."
) -> None:
    add.number(
        "POINT_TOLERANCE",
        "Maximum point distance from network (metres, 0 for no limit)",
        f"A point joins the nearest place on an open line within this distance. {effect}",
        1000,
        minimum=0,
        advanced=True,
    )


def add_barriers(add: Parameters, help: str) -> None:
    kind = QgsProcessing.SourceType.TypeVectorAnyGeometry
    layers = QgsProcessingParameterMultipleLayers("BARRIERS", tr("Barrier layers"), kind)
    add.parameter(layers, help, optional=True)


def add_id_field(add: Parameters, name: str, title: str, parent: str) -> None:
    help = "Names the points in the results. By default, their feature ids do."
    add.field(name, title, help, parent, advanced=True)


def add_turns(add: Parameters) -> None:
    add.source(
        "TURNS",
        "Turn table",
        "A row for each turn that is banned or costs extra. It holds wherever its first line leads "
        "into its second; from a line to itself is a U-turn on it.",
        TABLE,
        optional=True,
        advanced=True,
    )
    for name, title, help in (
        ("TURN_FROM_FIELD", "Turn from field", "The id of the line that the turn leaves."),
        ("TURN_TO_FIELD", "Turn to field", "The id of the line that the turn enters."),
        (
            "TURN_COST_FIELD",
            f"Turn cost field ({SHORT_UNITS})",
            f"The penalty, in {COST_UNITS}. NULL bans the turn; without this field, all do.",
        ),
    ):
        add.field(name, title, help, "TURNS", advanced=True)
    add.field(
        "LINE_ID_FIELD",
        "Line id field for turns",
        "The field of the line layer that the turn table refers to. By default, the feature id.",
        advanced=True,
    )
    add.choice(
        "U_TURNS",
        "U-turns",
        "Where a path may turn round, to get past a turn of the table. It always may at a stop.",
        ["At junctions and dead ends", "At dead ends only", "Nowhere"],
        advanced=True,
    )
