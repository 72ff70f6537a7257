from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, Parameters

if TYPE_CHECKING:
    from ..job import Job


class BuildNetwork(Algorithm):
    ID = "buildnetwork"
    GROUP = "networktools"
    TITLE = "Build network"
    SUMMARY = (
        "Shows the edges and nodes that the other algorithms see, and where lines fail to meet."
    )
    TAGS = "graph,topology,nodes,edges,junctions,components,split,snap,check,dangles,near misses"
    HELP = """Cuts a line layer into edges between nodes, exactly as the other Network Patterns
        algorithms do. Run it first on a layer that you do not know.

        The layer of problems marks what is probably a mistake in the drawing: a loose end within
        a metre of another line, lines that cross without a junction, lines drawn twice, and small
        islands. Mend them in the data, or with the tolerance and the level field."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.sink(
            "OUTPUT",
            "Edges",
            "A line for each edge, with its source's attributes and edge_id, src_fid, from_node, "
            "to_node, length (metres), component, and direction (both, forward, backward or none).",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_NODES",
            "Nodes",
            "A point for each node, with node_id, degree (the edge ends at it) and component.",
            POINTS,
            by_default=True,
        )
        add.sink(
            "OUTPUT_PROBLEMS",
            "Problems",
            "A point for each problem (near miss, crossing, doubled line or island), with the ids "
            "of its features, src_fid and other_fid, and the length of the gap or the lines.",
            POINTS,
        )
        add.number_output("COMPONENT_COUNT", "Number of components")
        add.number_output("PROBLEM_COUNT", "Number of problems, if they were asked for")

    def execute(self, job: Job) -> None:
        from ...core.network.overview import network_problems
        from ..layers.networks import read_network

        layer = read_network(job)
        found = network_problems(layer.lines, runner=job.stage(0.4, "Looking for problems"))
        job.results["COMPONENT_COUNT"] = found.component_count
        if job.wants("OUTPUT_PROBLEMS"):
            job.results["PROBLEM_COUNT"] = found.problem_count
        layer.write_table("OUTPUT_PROBLEMS", lambda: found.problems)
        layer.write_table("OUTPUT", lambda: found.edges)
        layer.write_table("OUTPUT_NODES", lambda: found.nodes)
