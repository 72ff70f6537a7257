from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingParameterDefinition

from ..algorithm import Algorithm
from ..parameters import LINES, POLYGONS, TABLE, Parameters

if TYPE_CHECKING:
    from ..job import Job


class SimplifyNetwork(Algorithm):
    ID = "simplifynetwork"
    GROUP = "networktools"
    TITLE = "Simplify network"
    SUMMARY = "Draws one centre line for each street, and one node for each junction."
    TAGS = (
        "centre line,centerline,dual carriageways,roundabouts,slip lanes,pavements,sidewalks,"
        "consolidate intersections,generalise,collapse,merge divided roads,neatnet"
    )
    HELP = """Street data often has several lines for one street, and holes, gaps and motifs then
        describe the drawing instead of the town. Here dual carriageways and mapped pavements become
        a centre line, and a roundabout, a slip lane or a cluster of nodes becomes one junction. No
        tags are needed.

        Other streets keep their exact shapes. What was connected stays connected, and a bridge
        still does not meet the street below it.

        To use one-way streets in a later algorithm, choose the new field direction as its
        direction field, with the values forward and backward. A merged line's own one-way
        attribute is that of only one of its carriageways."""

    def declare(self, add: Parameters) -> None:
        add.network()
        # The lines always run from junction to junction.
        nodes = self.parameterDefinition("NODES")
        nodes.setDefaultValue(1)
        nodes.setFlags(nodes.flags() | QgsProcessingParameterDefinition.Flag.FlagHidden)
        add.number(
            "MAX_WIDTH",
            "Widest street (metres)",
            "The widest strip between two lines that counts as one street. Lower it for an old "
            "town with narrow blocks, and raise it for wide motorways.",
            40,
            minimum=1,
            maximum=500,
        )
        add.source(
            "PROTECTED",
            "Protected polygons",
            "Buildings, for example. An area between lines that holds one is a block, and stays "
            "however narrow it is.",
            POLYGONS,
            optional=True,
        )
        add.sink(
            "OUTPUT",
            "Simplified lines",
            "A line for each street between two junctions, with the attributes of its main source "
            "and line_id, src_fid (that source), src_count (the features that it stands for), "
            "changed (1 if it was moved or merged), strands (the lines side by side that it "
            "replaces), direction (both, forward, backward or none) and length (metres).",
            LINES,
            by_default=True,
        )
        add.sink(
            "OUTPUT_SOURCES",
            "Sources of the lines",
            "A row for each line and each input feature that it stands for, with line_id, src_fid, "
            "length (the metres of the feature), share (of the feature's length) and main_line (1 "
            "for the line that stands for most of the feature).",
            TABLE,
        )
        add.number_output("LINE_COUNT", "Number of simplified lines")
        add.number_output("CHANGED_COUNT", "Number of lines that changed")

    def execute(self, job: Job) -> None:
        from ...core.simplifying import simplify
        from ..layers.features import Features
        from ..layers.networks import read_network

        layer = read_network(job, until=0.15)
        protected = None
        if job.given("PROTECTED"):
            protected = layer.read(Features.of(job, "PROTECTED", "polygons"))
        found = simplify(
            layer.lines,
            max_width=job.real("MAX_WIDTH"),
            protected=protected,
            runner=job.stage(0.85, "Simplifying"),
        )
        job.results["LINE_COUNT"] = found.line_count
        job.results["CHANGED_COUNT"] = found.changed_count
        layer.write_table("OUTPUT", lambda: found.lines)
        layer.write_table("OUTPUT_SOURCES", lambda: found.sources)
