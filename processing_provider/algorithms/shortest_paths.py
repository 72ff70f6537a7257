from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterPoint

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, Parameters
from ..routing.parameters import COST_UNITS, add_costs, add_id_field, add_point_tolerance, add_turns
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


class ShortestPaths(Algorithm):
    ID = "shortestpaths"
    GROUP = "routing"
    TITLE = "Shortest paths"
    SUMMARY = "Finds the shortest, fastest or cheapest paths between points, or through stops."
    TAGS = "route,routing,directions,dijkstra,fastest,stops,tour,travelling salesman,tsp,turns"
    HELP = """Give a start and an end, each as a point or as a layer of points, to get the best path
        from every start to every end.

        Or give a layer of stops, to get one route through them with a line for each leg. The stops
        are visited in their own order or in a cheap one, which is the best there is for up to 14
        stops. A start point and an end point, if given too, are the first and the last stop.

        Points join the nearest place on a line, and may be in any CRS. A point that is too far
        from the network, or cannot be reached, gets a row with no cost and a reason.

        Two further outputs say which lines the paths use, and how often."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        for end, verb in (("START", "leave from"), ("END", "lead to")):
            title = "Start point" if end == "START" else "End point"
            point = QgsProcessingParameterPoint(f"{end}_POINT", tr(title))
            add.parameter(point, f"One point that the paths {verb}.", optional=True)
            help = f"A layer of points that the paths {verb}."
            add.source(f"{end}_POINTS", f"{title}s", help, POINTS, optional=True)
        add.source("STOPS", "Stops", "Points that one route visits.", POINTS, optional=True)
        add.field(
            "ORDER_FIELD",
            "Stop order field",
            "The stops' own order is that of this field, ascending, or else that of the layer.",
            "STOPS",
        )
        add.choice(
            "ORDER",
            "Order of the stops",
            "Whether the stops may be put in a cheaper order, and which of them keep their place.",
            [
                "As given",
                "Best order, keeping the first",
                "Best order, keeping the first and the last",
                "Best order, with any first and last",
            ],
        )
        add.switch("TOUR", "Return to the first stop", "Closes the route with one more leg.")
        add_costs(add)
        add_point_tolerance(add)
        add_id_field(add, "START_ID_FIELD", "Start point id field", "START_POINTS")
        add_id_field(add, "END_ID_FIELD", "End point id field", "END_POINTS")
        add_id_field(add, "STOP_ID_FIELD", "Stop id field", "STOPS")
        add_turns(add)
        add.sink(
            "OUTPUT",
            "Shortest paths",
            f"A line for each path or leg, with from_id, to_id, cost ({COST_UNITS}), length, "
            "from_gap and to_gap (metres from the points to the network), and the reason if there "
            "is no path. A route's legs also have leg, from 1, and cum_cost, the cost so far.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_FEATURES",
            "Lines with their use",
            "The input, with paths, the number of paths or legs that use any part of each line.",
            LINES,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Used stretches",
            "Only what the paths use, cut at the junctions and points, with its source's "
            "attributes, src_fid, length, and paths, the number of times that they pass along it.",
            LINES,
        )
        add.number_output("TRAVEL_COST", "Cost of all paths together")
        add.number_output("PATH_COUNT", "Number of paths or legs")
        add.number_output("UNREACHED_COUNT", "Number of rows with no path")

    def execute(self, job: Job) -> None:
        from ...core.routing.paths import shortest_paths
        from ..routing.reading import keywords, read_layer, read_point, read_travel, read_turns

        layer, travel = read_travel(job, job.text("LINE_ID_FIELD"))
        fields = "START_ID_FIELD", "END_ID_FIELD", "STOP_ID_FIELD", "ORDER_FIELD"
        found = shortest_paths(
            layer.lines,
            read_layer(layer, "START_POINTS", "START_ID_FIELD"),
            read_layer(layer, "END_POINTS", "END_ID_FIELD"),
            start_point=read_point(layer, "START_POINT"),
            end_point=read_point(layer, "END_POINT"),
            stops=read_layer(layer, "STOPS", "STOP_ID_FIELD", "ORDER_FIELD"),
            **travel,
            **read_turns(layer),
            **keywords(job, *fields, "ORDER", "TOUR"),
            runner=job.stage(0.9, "Finding the paths"),
        )
        layer.write_table("OUTPUT", found.batches)
        job.results["TRAVEL_COST"] = found.travel_cost
        job.results["PATH_COUNT"] = found.path_count
        job.results["UNREACHED_COUNT"] = found.unreached_count
        layer.write_table("OUTPUT_FEATURES", lambda: found.features)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
