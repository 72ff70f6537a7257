from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POLYGONS, Parameters

if TYPE_CHECKING:
    from ..job import Job


class FindGaps(Algorithm):
    ID = "findgaps"
    GROUP = "holes"
    TITLE = "Find gaps"
    SUMMARY = "Finds the areas that the lines enclose, with their width and the detour they cause."
    TAGS = "gaps,blocks,faces,enclosed areas,polygonize,barriers,severance,permeability,detour,mesh"
    HELP = """A gap is an area that the lines enclose and that no line cuts through, dead ends
        aside: a block, a park, a harbour. Lines that cross without a junction still bound a gap.
        An island of lines inside a gap is cut out of it, and has gaps of its own.

        The width of a gap is the diameter of the largest circle inside it. Its detour is the
        largest ratio of network distance to straight distance between two nodes on its rim, among
        those that the network joins. Directions play no part. Slivers have the highest detours, so
        to rank the gaps, sort by barrier: an estimate of the extra metres of a trip across the gap.

        Unlike holes, gaps do not overlap and need no size limit."""

    def declare(self, add: Parameters) -> None:
        add.network()
        for measure, unit, below, above in (
            ("area", "square metres", "Smaller", "Larger"),
            ("width", "metres", "Narrower", "Wider"),
        ):
            add.number(
                f"MIN_{measure.upper()}",
                f"Minimum {measure} ({unit})",
                f"{below} gaps are left out.",
                0,
                minimum=0,
            )
            add.number(
                f"MAX_{measure.upper()}",
                f"Maximum {measure} ({unit}, 0 for no limit)",
                f"{above} gaps are left out.",
                0,
                minimum=0,
                advanced=True,
            )
        bordered = (
            "gap_id, gap_area, gap_width and gap_detour of the largest gap, by area, that it "
            "borders; NULL if it borders none."
        )
        add.sink("OUTPUT", "Lines with gaps", f"Each feature with {bordered}", LINES, True)
        add.sink(
            "OUTPUT_GAPS",
            "Gaps",
            "A polygon for each gap, the largest first, with gap_id, nodes (on its rim), area "
            "(square metres), perimeter and width (metres), detour (NULL without two joined nodes "
            "on its rim), islands (the number cut out of it) and barrier (metres).",
            POLYGONS,
            by_default=True,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Edges with gaps",
            "Each edge with its source's attributes, edge_id, src_fid, from_node, to_node, length, "
            f"and {bordered}",
            LINES,
        )
        add.number_output("GAP_COUNT", "Number of gaps")

    def execute(self, job: Job) -> None:
        from ...core.gaps.result import find_gaps
        from ..layers.networks import read_network

        layer = read_network(job, until=0.2)
        found = find_gaps(
            layer.lines,
            min_area=job.real("MIN_AREA"),
            max_area=job.real("MAX_AREA"),
            min_width=job.real("MIN_WIDTH"),
            max_width=job.real("MAX_WIDTH"),
            runner=job.stage(0.75, "Finding the gaps"),
        )
        job.results["GAP_COUNT"] = found.gap_count
        layer.write_table("OUTPUT", lambda: found.features)
        layer.write_table("OUTPUT_GAPS", lambda: found.gaps)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
