from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..connections.parameters import add_candidates, add_demand, add_goal, add_site
from ..parameters import LINES, POLYGONS, Parameters

if TYPE_CHECKING:
    from ..job import Job

SETTINGS = """OBJECTIVE MAX_LENGTH MIN_DETOUR RADIUS COUNT BUDGET RANK_BY BRIDGE_FACTOR SPACING
    ALLOW_CROSSING MAX_SLOPE ROUTE_TOLERANCE FLOW_FIELD WEIGHTS DEMAND_FIELD POINT_TOLERANCE
    NAME_FIELD CLEARANCE ASSUME_MENDED AVOID_HAIRPINS"""


class BestConnections(Algorithm):
    ID = "bestconnections"
    GROUP = "holes"
    TITLE = "Find best new connections"
    SUMMARY = "Ranks the new links that would shorten trips most, or prevent the most outages."
    TAGS = (
        "missing link,shortcut,gap,cycle path,footbridge,power line,detour,severance,redundancy,"
        "resilience,bridge,proposal,priority,budget,planning,cycle track,most used,report"
    )
    HELP = """Finds the new link that would help the network most, adds it, and looks again, so
        each link is valued with all earlier ones built. Savings are exact.

        Shorter trips: a link saves the metres that it takes off the distances between all pairs
        of nodes, where no distance counts for more than the radius. Fewer outages: an edge whose
        loss would cut the network in two is exposed by its length times the weights of the two
        parts, and a link saves the exposure of the edges that it puts on a cycle.

        Most used: a route along a second layer, such as the streets without a cycle track, is
        worth the metres that all trips travel on it.

        For a town from OpenStreetMap, choose the mode for walking, weights by length and a spacing
        of 50 m, and give the buildings as barriers and the water and railways as obstacles.
        Candidates are straight lines, unless you give proposals or lines that links follow.

        New links are open both ways. One-way lines count for shorter trips, where a pair of nodes
        is half a trip each way, and play no part in outages."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add_site(add)
        add_goal(add)
        add_demand(add)
        add_candidates(add)
        add.field(
            "NAME_FIELD",
            "Name field",
            "Names the lines that a link joins. With a mode, the tag name does so by default.",
            advanced=True,
        )
        add.sink(
            "OUTPUT",
            "Best connections",
            "A line for each link, with rank, saving, length (metres), before (metres between its "
            "ends along the network, NULL if there is no way), detour (before / length), per_metre "
            "(saving / length), share (saving / the total before any link), near_share (for "
            "shorter trips, saving / the length of all trips below the radius), and cum_length and "
            "cum_share down to its rank. Then cost, crosses (the obstacles), slope (per cent), "
            "from_name, to_name, via_name (of a route), trips (the weight of those that gain), "
            "trip_share (trips / all trips below the radius), mean_gain (saving / trips, in "
            "metres), near_edge (1 if a shorter way round may lie beyond the layer's edge) and "
            "mends (1 if it probably only mends the drawing, or doubles a closed way). A "
            "proposal keeps its attributes, and its id as src_fid.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_BEFORE",
            "Old ways round",
            "For each link, the way between its ends before it was built, if there was one, with "
            "the link's rank and before (metres).",
            LINES,
        )
        add.sink(
            "OUTPUT_GAPS",
            "Gaps with their best link",
            "The gaps of 'Find gaps', each with the saving and the length, link_len, of the best "
            "link across it, if no other is built. This takes several times as long as the links.",
            POLYGONS,
        )
        add.file_output(
            "OUTPUT_HTML",
            "Report",
            "A page for each link, with maps. The file loads nothing from the internet.",
            "HTML files (*.html)",
        )
        add.number_output("CANDIDATE_COUNT", "Number of candidates at the start")
        add.number_output("LINK_COUNT", "Number of links")
        add.number_output("TOTAL_BEFORE", "Total distance or exposure before any link")
        add.number_output("TOTAL_SAVING", "Saving of all links together")

    def execute(self, job: Job) -> None:
        from ...core.connections import best_connections
        from ..connections.reading import read_layers
        from ..layers.networks import read_network
        from ..routing.reading import keywords

        layer = read_network(job, job.text("NAME_FIELD"), until=0.1)
        given = read_layers(layer) | keywords(job, *SETTINGS.split())
        runner = job.stage(0.6 if job.wants("OUTPUT_GAPS") else 0.95, "Scoring the candidates")
        found = best_connections(layer.lines, **given, runner=runner)
        for number in ("CANDIDATE_COUNT", "LINK_COUNT", "TOTAL_BEFORE", "TOTAL_SAVING"):
            job.results[number] = getattr(found, number.lower())
        layer.write_table("OUTPUT_GAPS", lambda: found.gaps)
        layer.write_table("OUTPUT_BEFORE", lambda: found.before)
        layer.write_table("OUTPUT", lambda: found.links)
        if job.wants("OUTPUT_HTML"):
            with job.writing("OUTPUT_HTML") as path:
                path.write_text(found.to_html(), encoding="utf-8")
