from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessing

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, POLYGONS, TABLE, Parameters
from ..routing.parameters import (
    COST_UNITS,
    SHORT_UNITS,
    add_costs,
    add_id_field,
    add_max_cost,
    add_point_tolerance,
)

if TYPE_CHECKING:
    from ..job import Job


class Accessibility(Algorithm):
    ID = "accessibility"
    GROUP = "access"
    TITLE = "Accessibility"
    SUMMARY = "Measures what each origin can reach, and where its trips would go."
    TAGS = "nearest,closest,cumulative opportunities,gravity,hansen,huff,decay,market share,flows"
    HELP = """Gives each origin, such as a home or a census zone, three measures: the cost to its
        nearest destination, the weight of the destinations within the maximum cost, and that
        weight with far destinations counting less.

        It can also share each origin's trips among the destinations within its reach, by Huff's
        model: near and heavy ones draw more. The trips come as totals for the destinations, as a
        table of flows, and as loads on the lines.

        A polygon joins the network from a point inside it. With a maximum cost, every address of
        a city can be an origin."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        add.source("ORIGINS", "Origins", "Where people set out from.", POINTS, POLYGONS)
        help = "What they want to reach, such as shops, schools or jobs."
        add.source("DESTINATIONS", "Destinations", help, POINTS, POLYGONS)
        add.field(
            "WEIGHT_FIELD",
            "Destination weight field",
            "Such as floor area or jobs; NULL counts as 0. Without it, each destination counts 1.",
            "DESTINATIONS",
        )
        add_costs(add)
        add_max_cost(add, "Only the nearest destination is looked for further away than this")
        add.number(
            "HALF_COST",
            f"Cost at which a destination counts half ({SHORT_UNITS})",
            f"Sets how fast the decay is, in {COST_UNITS}. 0 is a quarter of the maximum cost.",
            0,
            minimum=0,
        )
        add.choice(
            "DECAY",
            "Decay",
            "How a destination counts less as its cost grows. At twice the half cost it counts a "
            "quarter (exponential), a sixteenth (Gaussian) or nothing (linear).",
            ["Exponential", "Gaussian", "Power of the cost", "Linear"],
            advanced=True,
        )
        add.number(
            "POWER",
            "Power",
            "For the decay by a power: with 2, a destination twice as far counts a quarter.",
            2,
            minimum=0,
            advanced=True,
        )
        add.field(
            "TRIPS_FIELD",
            "Origin trips field",
            "The trips that each origin makes; NULL counts as 0. Without it, each makes 1.",
            "ORIGINS",
            advanced=True,
        )
        add_id_field(add, "ORIGIN_ID_FIELD", "Origin id field", "ORIGINS")
        add_id_field(add, "DESTINATION_ID_FIELD", "Destination id field", "DESTINATIONS")
        add_point_tolerance(add)
        add.scheduler()
        shapes = QgsProcessing.SourceType.TypeVectorAnyGeometry
        add.sink(
            "OUTPUT",
            "Origins with their accessibility",
            "The origins, with origin_id; near_id and near_cost of the nearest destination; "
            "reach_cnt and reach, the number and weight of those within the maximum cost; gravity, "
            "that weight under the decay; its gap to the network in metres; and the reason if "
            "it reaches none.",
            shapes,
            by_default=True,
        )
        add.sink(
            "OUTPUT_DESTINATIONS",
            "Destinations with their trips",
            "The destinations, with dest_id, the trips that each draws, its gap to the network in "
            "metres, and the reason if it took no part.",
            shapes,
        )
        add.sink(
            "OUTPUT_FLOWS",
            "Flows",
            "A row for each origin and each destination within its reach, with from_id, to_id, "
            "cost, share and trips. An origin whose trips go nowhere has one row, with the reason.",
            TABLE,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Lines with their trips",
            "What the trips use, cut at the junctions and points, with its source's attributes, "
            "src_fid, length, and the trips in both directions together.",
            LINES,
        )
        add.number_output("REACHED_COUNT", "Number of origins with a destination within reach")
        add.number_output("UNREACHED_COUNT", "Number of origins with none")

    def execute(self, job: Job) -> None:
        from ...core.access.opportunities import accessibility
        from ..routing.reading import PLACES, keywords, read_layer, read_travel

        layer, travel = read_travel(job, until=0.2)
        of_origins = "ORIGIN_ID_FIELD", "TRIPS_FIELD"
        of_destinations = "DESTINATION_ID_FIELD", "WEIGHT_FIELD"
        found = accessibility(
            layer.lines,
            read_layer(layer, "ORIGINS", *of_origins, kinds=PLACES),
            read_layer(layer, "DESTINATIONS", *of_destinations, kinds=PLACES),
            **travel,
            **keywords(job, *of_origins, *of_destinations),
            **keywords(job, "MAX_COST", "HALF_COST", "DECAY", "POWER"),
            runner=job.stage(0.9, "Searching the network"),
        )
        job.results["REACHED_COUNT"] = found.reached_count
        job.results["UNREACHED_COUNT"] = found.unreached_count
        layer.write_table("OUTPUT_DESTINATIONS", lambda: found.destinations)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
        layer.write_table("OUTPUT_FLOWS", found.batches)
        layer.write_table("OUTPUT", lambda: found.origins)
