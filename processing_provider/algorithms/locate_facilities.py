from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessing

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, POLYGONS, Parameters
from ..routing.parameters import add_costs, add_id_field, add_max_cost, add_point_tolerance

if TYPE_CHECKING:
    from ..job import Job

ANY_SHAPE = QgsProcessing.SourceType.TypeVectorAnyGeometry
NUMBERS = {
    "TOTAL": "Total cost, demand covered, or number of new facilities",
    "BOUND": "Total that no other choice can better",
    "CHOSEN_COUNT": "Number of new facilities",
    "SERVED": "Demand that has a facility",
    "UNSERVED": "Demand that has none",
    "MEAN_COST": "Mean cost of the demand that has a facility",
}


class LocateFacilities(Algorithm):
    ID = "locatefacilities"
    GROUP = "access"
    TITLE = "Locate facilities"
    SUMMARY = "Chooses the sites for new facilities that serve the demand best."
    TAGS = "location-allocation,p-median,coverage,set cover,site selection,siting,schools,depots"
    HELP = """Chooses where to build schools, clinics or depots among candidate sites, beside those
        that exist. Each demand point uses its nearest facility along the network.

        Least total cost makes the mean trip as short as it can be. Most demand covered puts as
        many people as it can within the maximum cost of a facility. Fewest facilities finds how
        many it takes to put everyone within that cost.

        The log says whether the choice is proven to be the best, or else how far from the best
        it can be at most."""

    def declare(self, add: Parameters) -> None:
        places = POINTS, POLYGONS
        add.network(shapes_only=True)
        add.source("DEMAND", "Demand", "The points or polygons that are to be served.", *places)
        add.field(
            "DEMAND_FIELD",
            "Demand field",
            "The weight of each feature, such as its population; NULL is 0. By default, 1.",
            "DEMAND",
        )
        add.source(
            "CANDIDATES",
            "Candidate sites",
            "Where a facility could be built. By default, at any demand point.",
            *places,
            optional=True,
        )
        add_id_field(add, "CANDIDATE_ID_FIELD", "Candidate id field", "CANDIDATES")
        add.source(
            "FIXED",
            "Existing facilities",
            "They stay, and serve demand too.",
            *places,
            optional=True,
        )
        add_id_field(add, "FIXED_ID_FIELD", "Existing facility id field", "FIXED")
        add.choice(
            "OBJECTIVE",
            "Objective",
            "What makes a choice the best. The last two need a maximum cost.",
            ["Least total cost", "Most demand covered", "Fewest facilities that cover all"],
        )
        add.number(
            "COUNT",
            "Number of new facilities",
            "0 judges the existing facilities alone. Unused when the fewest are sought.",
            5,
            minimum=0,
            whole=True,
        )
        add_costs(add)
        add_max_cost(add, "A facility serves no demand beyond this cost")
        add.choice(
            "TRAVEL_DIRECTION",
            "Direction of travel",
            "On one-way lines it matters: fire engines leave a facility, and pupils go to it.",
            ["From the facilities", "To the facilities"],
            default=1,
            advanced=True,
        )
        add_point_tolerance(add)
        add.scheduler()
        add.sink(
            "OUTPUT",
            "Facilities",
            "A point for each new and existing facility, with its number (facility), site_id, "
            "fixed (0 or 1), the demand that it serves, the mean_cost and max_cost of that demand, "
            "its gap to the network in metres, and the reason if it took no part.",
            POINTS,
            by_default=True,
        )
        add.sink(
            "OUTPUT_DEMAND",
            "Demand with its facility",
            "The demand, with its facility and site_id, the cost of the way, its gap to the "
            "network, and the reason if it has no facility.",
            ANY_SHAPE,
            by_default=True,
        )
        add.sink(
            "OUTPUT_CANDIDATES",
            "Candidates with the choice",
            "The candidates, with chosen (0 or 1), facility, gap, and the reason if they took no "
            "part.",
            ANY_SHAPE,
        )
        add.sink(
            "OUTPUT_LINES",
            "Lines from demand to facilities",
            "A straight line from each demand point to its facility, with the point's attributes, "
            "facility, site_id and cost.",
            LINES,
        )
        for name, title in NUMBERS.items():
            add.number_output(name, title)

    def execute(self, job: Job) -> None:
        from ...core.access import locate_facilities
        from ..routing.reading import keywords, read_layer, read_travel

        kinds = "points", "polygons"
        layer, travel = read_travel(job, until=0.2)
        found = locate_facilities(
            layer.lines,
            read_layer(layer, "DEMAND", "DEMAND_FIELD", kinds=kinds),
            read_layer(layer, "CANDIDATES", "CANDIDATE_ID_FIELD", kinds=kinds),
            fixed=read_layer(layer, "FIXED", "FIXED_ID_FIELD", kinds=kinds),
            count=job.integer("COUNT"),
            **keywords(job, "DEMAND_FIELD", "CANDIDATE_ID_FIELD", "FIXED_ID_FIELD"),
            **keywords(job, "OBJECTIVE", "MAX_COST", "TRAVEL_DIRECTION"),
            **travel,
            runner=job.stage(0.9, "Choosing the sites"),
        )
        job.results.update({name: getattr(found, name.lower()) for name in NUMBERS})
        layer.write_table("OUTPUT", lambda: found.facilities)
        layer.write_table("OUTPUT_DEMAND", lambda: found.demand)
        layer.write_table("OUTPUT_CANDIDATES", lambda: found.candidates)
        layer.write_table("OUTPUT_LINES", lambda: found.lines)
