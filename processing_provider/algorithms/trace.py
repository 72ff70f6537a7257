from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, Parameters
from ..routing.parameters import add_barriers, add_point_tolerance
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


class Trace(Algorithm):
    ID = "trace"
    GROUP = "routing"
    TITLE = "Trace upstream or downstream"
    SUMMARY = "Finds all that lies upstream or downstream of points, and sums a field over it."
    TAGS = "river,stream,flow,accumulation,catchment,sewer,utility,connected,barriers,isolation"
    HELP = """Follows the lines from each start point, against their direction, with it, or both
        ways, as far as they lead or up to a barrier. Lines flow the way they were drawn, unless a
        direction field or the default direction says otherwise.

        Without start points, every line is traced from: each gets the sum over itself and all
        that lies above or below it, such as a river's drainage area. Where a river splits and
        joins again, nothing is counted twice.

        A point on a confluence traces all its branches; put it just above to trace one."""

    def declare(self, add: Parameters) -> None:
        add.network(shapes_only=True)
        add.source(
            "START_POINTS",
            "Start points",
            "Where the traces start. Without them, there is a trace from every line.",
            POINTS,
            optional=True,
        )
        add.choice(
            "TRACE_DIRECTION",
            "Direction of the trace",
            "Against the flow, with it, or along every line whatever its direction.",
            ["Upstream", "Downstream", "All that is connected"],
        )
        add_barriers(
            add,
            "A trace ends at the place nearest to a barrier point, and where it meets a barrier "
            "line or a polygon's outline. A start point on a barrier is not held back by it.",
        )
        add.field("SUM_FIELD", "Field to sum", "Summed over the traced lines; NULL counts as 0.")
        add.choice(
            "SUM_RULE",
            "A line that is traced in part counts",
            "How much of a line's value goes into the sum where a trace starts or ends on it.",
            ["In full", "By the share of its length"],
            advanced=True,
        )
        add_point_tolerance(add)
        add.sink(
            "OUTPUT",
            "Lines with their trace",
            "The input. With start points, it gains traced (0 or 1) and trace_frac, the traced "
            "share of its length. Without, it gains the totals of its own trace: trace_len "
            "(metres), trace_cnt (lines) and trace_sum.",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Traced stretches",
            "Only what was traced, cut at the junctions, start points and barriers, with its "
            "source's attributes, src_fid and length. Needs start points.",
            LINES,
        )
        add.sink(
            "OUTPUT_POINTS",
            "Start points with their trace",
            "The start points, each with the totals of its own trace (trace_len, trace_cnt, "
            "trace_sum), its gap to the network in metres, and the reason if it has no trace.",
            POINTS,
            by_default=True,
        )
        add.number_output("TRACE_LENGTH", "Metres traced from all start points together")
        add.number_output("TRACE_COUNT", "Number of lines traced from them")
        add.number_output("TRACE_SUM", "Sum of the field over those lines")

    def execute(self, job: Job) -> None:
        from ...core.routing.traces import trace
        from ..layers.networks import read_network
        from ..routing.reading import keywords, read_barriers, read_layer

        layer = read_network(job, job.text("SUM_FIELD"))
        starts = read_layer(layer, "START_POINTS")
        found = trace(
            layer.lines,
            starts,
            barriers=read_barriers(layer),
            **keywords(job, "TRACE_DIRECTION", "SUM_FIELD", "SUM_RULE", "POINT_TOLERANCE"),
            runner=job.stage(0.7, "Tracing"),
        )
        job.results["TRACE_LENGTH"] = found.trace_length
        job.results["TRACE_COUNT"] = found.trace_count
        job.results["TRACE_SUM"] = found.trace_sum
        if starts is not None:
            layer.write_table("OUTPUT_POINTS", lambda: found.points)
            layer.write_table("OUTPUT_EDGES", lambda: found.edges)
        elif job.wants("OUTPUT_EDGES"):
            job.runner.warn(tr("OUTPUT_EDGES needs START_POINTS, so it is not written."))
        layer.write_table("OUTPUT", lambda: found.features)
