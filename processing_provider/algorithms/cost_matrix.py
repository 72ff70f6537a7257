from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import POINTS, TABLE, Parameters
from ..routing.parameters import (
    COST_UNITS,
    add_costs,
    add_id_field,
    add_max_cost,
    add_point_tolerance,
    add_turns,
)

if TYPE_CHECKING:
    from ..job import Job


class CostMatrix(Algorithm):
    ID = "costmatrix"
    GROUP = "routing"
    TITLE = "Cost matrix"
    SUMMARY = "Tabulates the distance, time or cost from every origin to every destination."
    TAGS = "od matrix,origin,destination,distance matrix,travel time,accessibility,routing"
    HELP = """Gives a row for each origin and destination, with the cost of the best path along the
        network. Without destinations, the origins serve as both.

        Points join the nearest place on a line, and may be in any CRS. A pair that has no path,
        or none within the maximum cost, gets NULL and a reason. A maximum cost makes a large
        matrix much faster, above all if those pairs are left out."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        add.source("ORIGINS", "Origins", "The points that the paths leave from.", POINTS)
        add.source(
            "DESTINATIONS",
            "Destinations",
            "The points that the paths lead to. By default, the origins.",
            POINTS,
            optional=True,
        )
        add_costs(add)
        add_max_cost(add, "Paths are followed no further than this")
        add.switch(
            "KEEP_UNREACHED",
            "Keep the pairs that have no path",
            "Whether such a pair gets a row, with NULL and a reason.",
            default=True,
            advanced=True,
        )
        add_point_tolerance(add)
        add_id_field(add, "ORIGIN_ID_FIELD", "Origin id field", "ORIGINS")
        add_id_field(add, "DESTINATION_ID_FIELD", "Destination id field", "DESTINATIONS")
        add_turns(add)
        add.sink(
            "OUTPUT",
            "Cost matrix",
            f"A row for each pair, with from_id, to_id, cost ({COST_UNITS}), from_gap and to_gap "
            "(metres from the points to the network), and the reason if there is no cost.",
            TABLE,
            by_default=True,
        )
        add.number_output("PATH_COUNT", "Number of pairs with a path")
        add.number_output("UNREACHED_COUNT", "Number of pairs with no path")

    def execute(self, job: Job) -> None:
        from ...core.routing.matrix import cost_matrix
        from ..routing.reading import keywords, read_layer, read_travel, read_turns

        layer, travel = read_travel(job, job.text("LINE_ID_FIELD"))
        found = cost_matrix(
            layer.lines,
            read_layer(layer, "ORIGINS", "ORIGIN_ID_FIELD"),
            read_layer(layer, "DESTINATIONS", "DESTINATION_ID_FIELD"),
            **travel,
            **read_turns(layer),
            **keywords(
                job, "MAX_COST", "KEEP_UNREACHED", "ORIGIN_ID_FIELD", "DESTINATION_ID_FIELD"
            ),
            runner=job.stage(1, "Finding the costs"),
        )
        layer.write_table("OUTPUT", found.batches)
        job.results["PATH_COUNT"] = found.path_count
        job.results["UNREACHED_COUNT"] = found.unreached_count
