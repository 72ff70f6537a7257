from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterString

from ..algorithm import Algorithm
from ..connections.parameters import add_weights
from ..parameters import LINES, POINTS, POLYGONS, Parameters
from ..routing.parameters import COST_UNITS, SHORT_UNITS, add_costs, add_point_tolerance
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


class Centrality(Algorithm):
    ID = "centrality"
    GROUP = "access"
    TITLE = "Centrality"
    SUMMARY = "Estimates which lines are used most, and how much can be reached from each."
    TAGS = (
        "betweenness,closeness,reach,choice,integration,space syntax,angular,flows,movement,"
        "detour,criticality"
    )
    HELP = """Sends a trip between every two nodes that lie within a radius of each other, along
        the cheapest path, and counts the trips on each line. This is betweenness. A radius of
        800 m shows the streets of short walks, and one of 5,000 m those of cycling or driving.

        For a radius of 800 the fields are btw_800 (the trips), rch_800 (the weight that can be
        reached) and cls_800 (the same, with each weight divided by its cost). The field use_rank
        is the per cent of the network that is less used, at the largest radius.

        By default each node weighs 1, so finely drawn areas seem busy. On real streets, weigh by
        length, or by a layer of population or buildings."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.parameter(
            QgsProcessingParameterString(
                "RADII", tr("Radii ({}; 0 for no limit)").format(tr(SHORT_UNITS)), "800,2000"
            ),
            f"The longest trips, in {COST_UNITS}, with commas between them. Each radius gets its "
            "own fields.",
        )
        add.switch(
            "ANGULAR",
            "Choose paths by least turning",
            "Trips then run between the middles of edges, as in space syntax, and each radius "
            "also gets the normalised choice (nach) and integration (nain).",
        )
        add_weights(add)
        add.source(
            "DEMAND",
            "Demand",
            "Points or polygons, such as population or buildings, that give the nodes weight.",
            POINTS,
            POLYGONS,
            optional=True,
        )
        add.field(
            "DEMAND_FIELD", "Demand field", "The weight of each feature; NULL is 0.", "DEMAND"
        )
        add_costs(add)
        add_point_tolerance(add, "Demand that lies further off is left out.")
        add.switch(
            "WAY_ROUND",
            "Measure the way round each edge",
            "Adds way_round, the cost between the ends of an edge if it closes; NULL if there is "
            "no other way.",
            advanced=True,
        )
        add.number(
            "SAMPLES",
            "Sample size (0 for exact values)",
            "Estimates the values from this many origins, 10 or more, which is much quicker for "
            "large radii. Each radius then gets a field such as err_800, the standard error of "
            "the betweenness.",
            0,
            minimum=0,
            whole=True,
            advanced=True,
        )
        add.seed(advanced=True)
        add.scheduler()
        add.sink(
            "OUTPUT",
            "Lines with centrality",
            "The input, with the mean of each measure along each feature.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Edges with centrality",
            "A line for each edge. Use it where features run through several junctions.",
            LINES,
        )
        add.sink(
            "OUTPUT_NODES",
            "Nodes with centrality",
            "A point for each node. Its betweenness counts the trips that pass through it.",
            POINTS,
        )
        add.number_output("ERROR", "Standard error of a sample, as a share of the betweenness")

    def execute(self, job: Job) -> None:
        from ...core.flows import centrality
        from ..routing.reading import keywords, read_layer, read_travel

        layer, travel = read_travel(job, until=0.1)
        found = centrality(
            layer.lines,
            demand=read_layer(layer, "DEMAND", "DEMAND_FIELD", kinds=("points", "polygons")),
            seed=job.seed() if job.integer("SAMPLES") else None,
            **keywords(job, "RADII", "ANGULAR", "WEIGHTS", "DEMAND_FIELD", "WAY_ROUND", "SAMPLES"),
            **travel,
            runner=job.stage(0.9, "Following the trips"),
        )
        job.results["ERROR"] = found.error
        layer.write_table("OUTPUT", lambda: found.features)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
        layer.write_table("OUTPUT_NODES", lambda: found.nodes)
