from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, Parameters
from ..routing.parameters import (
    add_costs,
    add_id_field,
    add_max_cost,
    add_point_tolerance,
    add_travel_direction,
)

if TYPE_CHECKING:
    from ..job import Job


class Allocate(Algorithm):
    ID = "allocate"
    GROUP = "routing"
    TITLE = "Allocate to centres"
    SUMMARY = "Gives each part of the network to its nearest centre, within a cost and a capacity."
    TAGS = "service area,catchment,nearest facility,closest,voronoi,districts,capacity,centers"
    HELP = """Divides the network among centres such as schools or depots. Each place goes to the
        centre that reaches it most cheaply, and a line is cut where two centres' areas meet or
        the maximum cost is reached.

        With a capacity, a centre stops growing once the demand on its lines adds up to it. Places
        further out go to the nearest centre that still has room, even if the way there leads
        through a full centre's area. Demand is the length of the lines, or a field of theirs such
        as the number of pupils."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        add.source("CENTRES", "Centres", "Each joins the nearest place on a line.", POINTS)
        add_id_field(add, "CENTRE_ID_FIELD", "Centre id field", "CENTRES")
        add_costs(add)
        add_max_cost(add, "No centre reaches further than this")
        add_travel_direction(add)
        add.number(
            "CAPACITY",
            "Capacity (metres of line, or the demand field's unit; 0 for no limit)",
            "The most demand that a centre can take, unless it has its own.",
            0,
            minimum=0,
        )
        add.field(
            "CAPACITY_FIELD",
            "Capacity field",
            "Each centre's own capacity. Here 0 takes nothing, and NULL means the general one.",
            "CENTRES",
        )
        add.field(
            "DEMAND_FIELD",
            "Demand field",
            "The demand of a whole line, spread over it by length; NULL counts as 0. Without it, "
            "demand is length in metres.",
        )
        add_point_tolerance(add)
        add.sink(
            "OUTPUT",
            "Lines with their centre",
            "The input, with centre_id, the centre that has most of the line, and alloc_frac, that "
            "centre's share of its length.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Allocated stretches",
            "The network, cut at its nodes and where areas end, with its source's attributes, "
            "src_fid, length, centre_id (NULL for none), min_cost, max_cost and demand.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_CENTRES",
            "Centres with their totals",
            "The centres, with centre_id, the length, demand and max_cost of their areas, full (0 "
            "or 1), their gap to the network in metres, and the reason if they took no part.",
            POINTS,
        )
        add.number_output("ALLOCATED_LENGTH", "Metres that have a centre")
        add.number_output("UNALLOCATED_LENGTH", "Metres that have none")

    def execute(self, job: Job) -> None:
        from ...core.routing.areas import allocate
        from ..routing.reading import keywords, read_layer, read_travel

        layer, travel = read_travel(job, job.text("DEMAND_FIELD"))
        fields = "CENTRE_ID_FIELD", "CAPACITY_FIELD"
        found = allocate(
            layer.lines,
            read_layer(layer, "CENTRES", *fields),
            **travel,
            **keywords(job, *fields, "DEMAND_FIELD", "MAX_COST", "TRAVEL_DIRECTION", "CAPACITY"),
            runner=job.stage(0.6, "Allocating"),
        )
        job.results["ALLOCATED_LENGTH"] = found.allocated_length
        job.results["UNALLOCATED_LENGTH"] = found.unallocated_length
        layer.write_table("OUTPUT", lambda: found.features)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
        layer.write_table("OUTPUT_CENTRES", lambda: found.centres)
