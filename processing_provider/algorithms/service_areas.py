from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import POINTS, POLYGONS, Parameters
from ..routing.parameters import (
    COST_UNITS,
    SHORT_UNITS,
    add_costs,
    add_id_field,
    add_point_tolerance,
    add_travel_direction,
)

if TYPE_CHECKING:
    from ..job import Job


class ServiceAreas(Algorithm):
    ID = "serviceareas"
    GROUP = "access"
    TITLE = "Service areas"
    SUMMARY = "Draws the ground that each centre reaches within given distances or times."
    TAGS = "isochrone,isodistance,catchment,walkshed,drive time,coverage,polygons,centers,reach"
    HELP = """Draws a polygon for each centre and band, such as all that lies within 400 and 800
        metres of each school, or within 5 and 10 minutes of each fire station.

        Ground belongs to an area if its nearest place on a line is reached within the band, and
        is no further away than the distance off the network. So the far bank of a river stays
        outside, and an estate that cannot be entered is a hole.

        The areas of several centres overlap, unless the ground is divided among them. With a
        population layer, each area also gets the number of people who live in it."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        help = "Each joins the nearest place on a line; a polygon does so from a point inside it."
        add.source("CENTRES", "Centres", help, POINTS, POLYGONS)
        add.text(
            "BANDS",
            f"Bands ({SHORT_UNITS})",
            f"Costs in {COST_UNITS}, with commas between them, such as 400,800. Times can also be "
            "written as 5 min, 10 min. May be empty only if every centre has its own limit.",
        )
        add_costs(add)
        add.switch(
            "RINGS",
            "Rings in place of nested areas",
            "Each band then leaves out the ground of the bands before it.",
        )
        add.switch(
            "DIVIDE",
            "Divide the ground among the centres",
            "Each place then belongs only to the centre that reaches it most cheaply.",
        )
        add.source(
            "POPULATION",
            "Population layer",
            "Points or polygons to count in each area. A polygon counts by its share inside.",
            POINTS,
            POLYGONS,
            optional=True,
        )
        add.field(
            "POPULATION_FIELD",
            "Population field",
            "The people at each feature; NULL counts as 0. Without it, each feature counts 1.",
            "POPULATION",
        )
        add.number(
            "OFF_NETWORK",
            "Distance off the network (metres)",
            "How far an area reaches to either side of its lines. Raise it in the countryside.",
            50,
            minimum=0,
            advanced=True,
        )
        add_travel_direction(add)
        add.field(
            "LIMIT_FIELD",
            f"Limit field ({SHORT_UNITS})",
            "The highest cost of each centre, at which its bands are cut short. NULL is no limit.",
            "CENTRES",
            advanced=True,
        )
        add.field(
            "DELAY_FIELD",
            f"Delay field ({SHORT_UNITS})",
            "A cost that each centre spends before it sets out, such as a crew's time to turn out.",
            "CENTRES",
            advanced=True,
        )
        add_id_field(add, "CENTRE_ID_FIELD", "Centre id field", "CENTRES")
        add_point_tolerance(add)
        add.scheduler()
        add.sink(
            "OUTPUT",
            "Service areas",
            "A polygon for each centre and band, with the centre's attributes, centre_id, cost and "
            "from_cost (where the band ends and starts), band (its end in words), area (square "
            "metres), population, the centre's gap to the network, and the reason if it is empty.",
            POLYGONS,
            by_default=True,
        )
        add.number_output("AREA_COUNT", "Number of polygons")

    def execute(self, job: Job) -> None:
        from ...core.access.service import service_areas
        from ..routing.reading import PLACES, keywords, read_layer, read_travel

        layer, travel = read_travel(job, until=0.15)
        fields = "CENTRE_ID_FIELD", "LIMIT_FIELD", "DELAY_FIELD"
        found = service_areas(
            layer.lines,
            read_layer(layer, "CENTRES", *fields, kinds=PLACES),
            population=read_layer(layer, "POPULATION", "POPULATION_FIELD", kinds=PLACES),
            **travel,
            **keywords(job, *fields, "POPULATION_FIELD", "TRAVEL_DIRECTION"),
            **keywords(job, "BANDS", "RINGS", "DIVIDE", "OFF_NETWORK"),
            runner=job.stage(1, "Drawing the areas"),
        )
        layer.write_table("OUTPUT", found.batches)
        job.results["AREA_COUNT"] = found.area_count
