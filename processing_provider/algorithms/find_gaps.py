from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ..algorithm import Algorithm
from ..parameters import LINES, POLYGONS, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ...core.gaps.gaps import Gaps
    from ..job import Job
    from ..layers.writing import Columns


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
        those that the network joins. Directions play no part.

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
            "on its rim) and islands (the number cut out of it).",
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
        import numpy as np

        from ...core.gaps.gaps import Filter, find_gaps
        from ..layers.networks import read_network
        from ..layers.writing import Rows

        wanted = Filter(*_limits(job, "AREA"), *_limits(job, "WIDTH"))
        layer = read_network(job, until=0.2)
        if layer.lines.network.directed:
            job.runner.warn(tr("Directions play no part in gaps, so they are not used."))
        gaps = find_gaps(layer.lines, wanted, job.stage(0.75, "Finding the gaps"))
        job.results["GAP_COUNT"] = count = len(gaps.polygons)
        job.runner.info(tr("Gaps: {:,}.").format(count))

        layer.write_features("OUTPUT", _bordered(gaps, gaps.of_features))
        columns = {
            "gap_id": np.arange(1, count + 1, dtype=np.int32),
            "nodes": gaps.node_counts,
            "area": gaps.areas,
            "perimeter": gaps.perimeters,
            "width": gaps.widths,
            "detour": gaps.detours,
            "islands": gaps.island_counts,
        }
        layer.write("OUTPUT_GAPS", Rows(columns, gaps.polygons), "Polygon")
        layer.write_edges("OUTPUT_EDGES", _bordered(gaps, gaps.of_edges))


def _limits(job: Job, measure: str) -> tuple[float, float]:
    least, most = job.real(f"MIN_{measure}"), job.real(f"MAX_{measure}") or math.inf
    if least > most:
        raise InputError(
            tr("MIN_{0} is above MAX_{0}; lower the one or raise the other.").format(measure)
        )
    return least, most


def _bordered(gaps: Gaps, chosen: Array) -> Columns:
    import numpy as np

    rows = np.ma.filled(chosen, -1)
    measures = {"gap_area": gaps.areas, "gap_width": gaps.widths, "gap_detour": gaps.detours}
    return {
        "gap_id": np.ma.masked_equal(rows + 1, 0),
        **{name: np.append(values, np.nan)[rows] for name, values in measures.items()},
    }
