from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..parameters import LINES, POINTS, POLYGONS, TABLE, Parameters

if TYPE_CHECKING:
    from ..job import Job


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
        add.field(
            "WEIGHT_FIELD",
            "Weight field",
            "A number for each line, such as a capacity or an overlap of diets. Each hole then "
            "gets the least and the mean weight of its edges. It does not change which holes are "
            "found.",
            numeric=True,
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
            "anticlockwise. With a weight field, also min_weight and avg_weight.",
            POLYGONS,
        )
        add.sink(
            "OUTPUT_SIZES",
            "Holes by size",
            "A table with a row for each size that occurs: size and count. With a weight field, "
            "also the lowest (min_weight), the mean (avg_least) and the highest (max_least) of the "
            "holes' least weights, and the mean of their mean weights (avg_weight).",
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
                "Rows follow node_id or, with node id fields, those ids in ascending order: "
                "numbers by their value, then texts by the alphabet.",
                "Text files (*.txt)",
            )
        add.number_output("HOLE_COUNT", "Number of holes")

    def execute(self, job: Job) -> None:
        from ...core.formats.matrix import matrix_text
        from ...core.holes.result import find_holes
        from ...core.holes.solution import check_matrix_size
        from ..layers.networks import read_network

        layer = read_network(job, job.text("WEIGHT_FIELD"))
        matrices = [name for name in ("SOLUTION", "DELTA") if job.wants(f"OUTPUT_{name}")]
        if matrices:
            check_matrix_size(layer.lines.network)
        found = find_holes(
            layer.lines,
            min_size=job.integer("MIN_SIZE"),
            max_size=job.integer("MAX_SIZE"),
            max_perimeter=job.real("MAX_PERIMETER"),
            max_holes=job.integer("MAX_HOLES"),
            weight_field=job.text("WEIGHT_FIELD"),
            runner=job.stage(0.55, "Searching for holes"),
        )
        job.results["HOLE_COUNT"] = found.hole_count
        # The polygons come first, since the pass that lists them also tallies them for the rest.
        layer.write_table(
            "OUTPUT_HOLES", lambda: found.hole_batches(runner=job.stage(0.75, "Writing the holes"))
        )
        layer.write_table("OUTPUT", lambda: found.features)
        layer.write_table("OUTPUT_EDGES", lambda: found.edges)
        layer.write_table("OUTPUT_NODES", lambda: found.nodes)
        layer.write_table("OUTPUT_SIZES", lambda: found.sizes)
        for name in matrices:
            with job.writing(f"OUTPUT_{name}") as path:
                path.write_bytes(matrix_text(getattr(found, name.lower())).encode())
