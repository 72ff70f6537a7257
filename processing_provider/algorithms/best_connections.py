from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, POLYGONS, Parameters
from ..routing.parameters import add_barriers, add_point_tolerance

if TYPE_CHECKING:
    from ..job import Job


class BestConnections(Algorithm):
    ID = "bestconnections"
    GROUP = "holes"
    TITLE = "Find best new connections"
    SUMMARY = "Ranks the new links that would shorten trips most, or prevent the most outages."
    TAGS = (
        "missing link,shortcut,gap,cycle path,footbridge,power line,detour,severance,redundancy,"
        "resilience,bridge,proposal,priority,budget,planning"
    )
    HELP = """Finds the new link that would help the network most, adds it, and looks again, so
        each link is valued with all earlier ones built. Savings are exact.

        Shorter trips: a link saves the metres that it takes off the distances between all pairs
        of nodes, where no distance counts for more than the radius. Fewer outages: an edge whose
        loss would cut the network in two is exposed by its length times the weights of the two
        parts, and a link saves the exposure of the edges that it puts on a cycle.

        Candidates are straight lines between two nodes. Give proposals to rank your own links, or
        a second layer, such as streets without a cycle track, for links that follow it. Each node
        weighs 1, unless you give a demand layer.

        New links are open both ways. One-way lines count for shorter trips, where a pair of nodes
        is half a trip each way, and play no part in outages."""

    def declare(self, add: Parameters) -> None:
        add.network()
        _declare_goal(add)
        _declare_candidates(add)
        _declare_demand(add)
        add.sink(
            "OUTPUT",
            "Best connections",
            "A line for each link, with rank, saving, length (metres), before (metres between its "
            "ends along the network, NULL if there is no way), detour (before / length), per_metre "
            "(saving / length), share (saving / the total before any link), near_share (for "
            "shorter trips, saving / the length of all trips below the radius), and cum_length and "
            "cum_share down to its rank. A proposal keeps its attributes, and its id as src_fid.",
            LINES,
            by_default=True,
        )
        add.number_output("CANDIDATE_COUNT", "Number of candidates at the start")
        add.number_output("LINK_COUNT", "Number of links")
        add.number_output("TOTAL_BEFORE", "Total distance or exposure before any link")
        add.number_output("TOTAL_SAVING", "Saving of all links together")

    def execute(self, job: Job) -> None:
        from ...core.connections import rank_connections
        from ..layers.networks import read_network
        from ..routing.connections import read_candidates, read_demand, read_goal, write_links

        goal = read_goal(job)
        layer = read_network(job, until=0.1)
        demand = read_demand(job, layer)
        candidates, proposals = read_candidates(job, layer)
        runner = job.stage(0.98, "Scoring the candidates")
        ranking = rank_connections(candidates, goal, demand, runner=runner)
        write_links(job, layer, ranking, proposals)


def _declare_goal(add: Parameters) -> None:
    add.choice(
        "OBJECTIVE",
        "Objective",
        "Shorter trips suits paths and streets, and also values a link between two components. "
        "Fewer outages suits power lines and pipes.",
        ["Shorter trips", "Fewer outages"],
    )
    add.number(
        "MAX_LENGTH",
        "Maximum link length (metres)",
        "No straight link or route is longer. Proposals may have any length.",
        300,
        minimum=0,
    )
    add.number(
        "MIN_DETOUR",
        "Minimum detour factor",
        "For shorter trips, the ends of a link must lie at least this many times its length apart "
        "along the network. Proposals need not.",
        2,
        minimum=0,
    )
    add.number(
        "RADIUS",
        "Maximum trip length (metres)",
        "For shorter trips, a longer distance, or none, counts as this. Time grows with its square "
        "or faster.",
        2000,
        minimum=0,
    )
    add.number(
        "COUNT",
        "Maximum number of links (0 for no limit)",
        "The search also ends when the budget is spent, or no link saves anything.",
        10,
        minimum=0,
        whole=True,
    )
    add.number(
        "BUDGET",
        "Budget (metres, 0 for no limit)",
        "The most that all links together may measure. Each round takes the best link that still "
        "fits.",
        0,
        minimum=0,
    )
    add.choice(
        "RANK_BY",
        "Rank by",
        "The saving per metre of new link usually gets more from a budget.",
        ["Saving", "Saving per metre"],
    )


def _declare_candidates(add: Parameters) -> None:
    add_barriers(
        add,
        "Lines or polygons, such as railways, buildings and water. A link may end on a barrier's "
        "edge, and meets it nowhere else.",
    )
    add.switch(
        "ALLOW_CROSSING",
        "Links may cross the network's lines",
        "Lets a straight link pass over lines and earlier links without joining them, as power "
        "lines do.",
    )
    add.source(
        "PROPOSALS",
        "Proposed links",
        "Your own links, ranked in place of straight ones. Each joins the network at its two ends "
        "only, at the nearest place on a line.",
        LINES,
        optional=True,
    )
    add.source(
        "ROUTES",
        "Lines that links follow",
        "In place of straight links, the shortest routes along these lines from one place where "
        "they meet the network to the next.",
        LINES,
        optional=True,
    )
    add.number(
        "ROUTE_TOLERANCE",
        "Tolerance for the lines that links follow (metres)",
        "Those lines meet the network where they have a vertex this near to it, or pass this near "
        "to a node. Set it if the two layers were drawn apart.",
        0,
        minimum=0,
        advanced=True,
    )


def _declare_demand(add: Parameters) -> None:
    add.source(
        "DEMAND",
        "Demand",
        "Points or polygons, such as population, that give the nodes their weights; or lines, "
        "each a trip from its first vertex to its last.",
        POINTS,
        LINES,
        POLYGONS,
        optional=True,
    )
    add.field(
        "DEMAND_FIELD",
        "Demand field",
        "The weight of each point or polygon, or the flow of each line. NULL is 0. Without a "
        "field, each feature counts 1.",
        parent="DEMAND",
    )
    add_point_tolerance(add, "Demand and proposals that lie or end further off are left out.")
