from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...core.errors import InputError, LimitError
from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, POLYGONS, TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.holes.rings import Rings
    from ...core.holes.solution import Solution
    from ...core.network.line_network import LineNetwork
    from ..job import Job
    from ..layers.networks import NetworkLayer
    from ..layers.writing import Rows


class FindHoles(Algorithm):
    ID = "findholes"
    GROUP = "holes"
    TITLE = "Find holes"
    SUMMARY = "Finds the rings of a network that have no shortcut between any two of their nodes."
    TAGS = "holes,chordless cycles,induced cycles,rings,loops,blocks,connectivity,reitsma,sokhn"
    HELP = """A hole is a ring of at least four nodes with no edge between two of them other than
        its own: a chordless cycle. Its size is its number of nodes. With directions, it must also
        be passable all the way round in at least one sense.

        Each line gets the number of holes along it, and hole_min, the size of the smallest one,
        whatever the limits and directions. A high hole_min marks a line with a long way round.

        A ring round several blocks is usually a hole too, so their number grows exponentially
        with their size. A search with too many is refused, and says up to which size it fits.
        For the empty areas between the lines, use 'Find gaps'."""

    def declare(self, add: Parameters) -> None:
        add.network()
        add.number(
            "MIN_SIZE",
            "Minimum size (nodes)",
            "Holes with fewer nodes are left out.",
            4,
            minimum=4,
            whole=True,
        )
        add.number(
            "MAX_SIZE",
            "Maximum size (nodes, 0 for no limit)",
            "Holes with more nodes are left out. On a city, use 0 only with a maximum perimeter.",
            12,
            minimum=0,
            whole=True,
        )
        add.number(
            "MAX_PERIMETER",
            "Maximum perimeter (metres, 0 for no limit)",
            "Holes that are longer round are left out, which also shortens the search.",
            0,
            minimum=0,
        )
        add.number(
            "MAX_HOLES",
            "Maximum number of holes (0 for no limit)",
            "With more holes than this the run fails, and says up to which size they fit.",
            10_000_000,
            minimum=0,
            whole=True,
            advanced=True,
        )
        add.scheduler()
        add.sink(
            "OUTPUT",
            "Lines with holes",
            "The input with in_hole (0 or 1), hole_count (the holes within the limits along the "
            "feature), hole_share (the share of its length on one) and hole_min (the size of the "
            "smallest hole along it, whatever the limits and directions; NULL if there is none).",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_EDGES",
            "Edges with holes",
            "A line for each edge, with its source's attributes and edge_id, src_fid, from_node, "
            "to_node, length, in_hole, hole_count and hole_min.",
            LINES,
        )
        add.sink(
            "OUTPUT_NODES",
            "Nodes with holes",
            "A point for each node, with node_id, degree, in_hole, hole_count and hole_min.",
            POINTS,
        )
        add.sink(
            "OUTPUT_HOLES",
            "Holes",
            "A polygon for each hole, with hole_id, size, perimeter (metres), area (square metres) "
            "and direction, the way round that it can be travelled: both, clockwise or "
            "anticlockwise.",
            POLYGONS,
        )
        add.sink(
            "OUTPUT_SIZES",
            "Holes by size",
            "A table with a row for each size that occurs: size and count.",
            TABLE,
            by_default=True,
        )
        for name, title, arcs in (
            ("OUTPUT_SOLUTION", "Solution matrix", "the edges on holes"),
            ("OUTPUT_DELTA", "Delta matrix", "the edges on no hole"),
        ):
            add.file_output(
                name,
                title,
                f"The adjacency matrix of {arcs}, in Reitsma's text format, for up to 5,000 nodes. "
                "Rows follow node_id or, with node id fields, those ids in ascending order.",
                "Text files (*.txt)",
            )
        add.number_output("HOLE_COUNT", "Number of holes")

    def execute(self, job: Job) -> None:
        import numpy as np

        from ...core.holes.search import Search, TooManyHoles
        from ...core.holes.survey import Survey
        from ..layers.networks import read_network
        from ..layers.writing import Rows, write_rows

        least, most = job.integer("MIN_SIZE"), job.integer("MAX_SIZE")
        if 0 < most < least:
            raise InputError(
                tr(
                    "MIN_SIZE ({}) is above MAX_SIZE ({}); lower the one or raise the other."
                ).format(least, most)
            )
        layer = read_network(job)
        search = Search.of(layer.lines.network, least, most, job.real("MAX_PERIMETER"))
        matrices = job.wants("OUTPUT_SOLUTION") or job.wants("OUTPUT_DELTA")
        runner = job.stage(0.45, "Searching for holes")
        try:
            survey = Survey(layer.lines, search, job.integer("MAX_HOLES"), runner, matrices)
        except TooManyHoles as error:
            raise LimitError(error.sentence("MAX_SIZE", "MAX_PERIMETER", "MAX_HOLES")) from None
        job.results["HOLE_COUNT"] = sum(survey.counts.values())
        runner.info(tr("Holes: {:,}.").format(job.results["HOLE_COUNT"]))

        if job.wants("OUTPUT_HOLES"):
            rings = survey.rings(job.stage(0.75, "Writing the holes"))
            layer.write("OUTPUT_HOLES", _polygons(layer.lines, rings), "MultiPolygon")
        elif matrices or any(map(job.wants, ("OUTPUT", "OUTPUT_EDGES", "OUTPUT_NODES"))):
            deque(survey.rings(job.stage(0.55)), maxlen=0)
        layer.write_features("OUTPUT", survey.on_features())
        if job.wants("OUTPUT_EDGES"):
            layer.write_edges("OUTPUT_EDGES", survey.on_edges())
        if job.wants("OUTPUT_NODES"):
            layer.write_nodes("OUTPUT_NODES", survey.on_nodes())
        sizes = np.array(list(survey.counts), np.int32)
        counts = np.array(list(survey.counts.values()), np.int64)
        write_rows(job, "OUTPUT_SIZES", Rows({"size": sizes, "count": counts}))
        if survey.solution:
            _write_matrices(job, layer, survey.solution)


def _polygons(lines: LineNetwork, batches: Iterator[Rings]) -> Iterator[Rows]:
    import numpy as np

    from ...core.holes.outlines import Outlines, outlines
    from ..layers.writing import Rows

    def rows(found: Outlines, before: int) -> Rows:
        columns = {
            "hole_id": before + 1 + np.arange(len(found.sizes), dtype=np.int64),
            "size": found.sizes,
            "perimeter": found.perimeters,
            "area": found.areas,
            "direction": found.directions,
        }
        return Rows(columns, found.polygons)

    yield rows(Outlines(*(np.empty(0, kind) for kind in "OiddO")), 0)
    written = 0
    for rings in batches:
        for found in outlines(lines, rings):
            yield rows(found, written)
            written += len(found.sizes)


def _write_matrices(job: Job, layer: NetworkLayer, solution: Solution) -> None:
    import numpy as np

    from ...core.formats.matrix import matrix_text

    order = np.arange(len(solution.matrix))
    if layer.lines.node_keys is not None:
        # Shorter texts first, which puts whole numbers in their order; nodes with no id last.
        ranks = [(False, len(name), name) for name in layer.lines.key_names] + [(True, 0, "")]
        keys = layer.lines.node_keys
        order = np.array(sorted(order, key=lambda node: ranks[keys[node]]))
    for output, matrix in (("OUTPUT_SOLUTION", solution.matrix), ("OUTPUT_DELTA", solution.delta)):
        if job.wants(output):
            with job.writing(output) as path:
                path.write_bytes(matrix_text(matrix[order][:, order]).encode())
