from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ..algorithm import Algorithm
from ..motifs.parameters import HTML_FILES, declare_limits, declare_motifs, declare_sampling
from ..parameters import LINES, TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ..job import Job


class CompareFingerprints(Algorithm):
    ID = "comparefingerprints"
    GROUP = "motifs"
    TITLE = "Compare fingerprints"
    SUMMARY = "Compares two or more networks by the shares of their motif classes, and groups them."
    TAGS = "motifs,fingerprint,compare,similarity,distance,jensen-shannon,cluster,cities,report"
    HELP = """A network's fingerprint is the share of each motif class in it. Give two or more line
        layers, census files saved by 'Count motifs', or some of each. The layers are counted with
        the settings below, and all censuses must have been made with the same settings.

        The Jensen-Shannon distance of two fingerprints runs from 0, if they are equal, to 1, if
        they share no class. Networks are grouped by the mean distance between their members.

        For streets, keep only junctions and dead ends, align within 500 m and set the flatness to
        0.1; the report then also places each network among real cities. With large motifs or
        many cells most classes are rare, and small networks then seem far apart by chance."""

    def declare(self, add: Parameters) -> None:
        add.parameter(
            QgsProcessingParameterMultipleLayers("INPUT", tr("Line layers"), LINES),
            "The networks to count and compare. Each may have its own CRS.",
            optional=True,
        )
        add.parameter(
            QgsProcessingParameterMultipleLayers(
                "CENSUSES", tr("Census files"), QgsProcessing.SourceType.TypeFile
            ),
            "JSON files saved by 'Count motifs'.",
            optional=True,
        )
        add.network_rules()
        add.network_fields()
        declare_motifs(add)
        add.number(
            "GROUP_COUNT",
            "Number of groups",
            "If not set, the grouping stops where the distance between groups jumps most.",
            None,
            minimum=1,
            whole=True,
            advanced=True,
        )
        declare_sampling(add)
        declare_limits(add)
        add.sink(
            "OUTPUT",
            "Class shares",
            "A row for each class: motif_cls, name, motif_rgb, and a field of shares for each "
            "network, named after it.",
            TABLE,
            by_default=True,
        )
        add.sink(
            "OUTPUT_DISTANCES",
            "Distances",
            "A row for each pair of networks, the nearest first: network_a, network_b, distance.",
            TABLE,
            by_default=True,
        )
        add.sink(
            "OUTPUT_GROUPS",
            "Groups",
            "A row for each network: network, field (that holds its shares), count (of "
            "occurrences), bearing, group_id, nearest and its distance, and gridness.",
            TABLE,
        )
        add.file_output(
            "OUTPUT_HTML",
            "Report",
            "One page with the groups, the distance matrix and bar charts of the shares.",
            HTML_FILES,
            by_default=True,
        )
        add.number_output("NETWORK_COUNT", "Number of networks")
        add.number_output("CLASS_COUNT", "Number of classes")
        add.number_output("GRIDNESS", "Gridness of the first network")

    def execute(self, job: Job) -> None:
        from ...core.motifs.compare import compare_fingerprints
        from ...core.motifs.report import report_html
        from ..layers.writing import write_table
        from ..motifs.reading import read_censuses

        censuses = read_censuses(job, until=0.9)
        group_count = job.integer("GROUP_COUNT") if job.given("GROUP_COUNT") else None
        runner = job.stage(0.95, "Comparing")
        found = compare_fingerprints(censuses, None, group_count, runner=runner)
        job.results.update(
            NETWORK_COUNT=found.network_count,
            CLASS_COUNT=found.class_count,
            GRIDNESS=found.gridness,
        )
        write_table(job, "OUTPUT", lambda: runner.call(lambda: found.share_table))
        write_table(job, "OUTPUT_DISTANCES", lambda: found.distance_table)
        write_table(job, "OUTPUT_GROUPS", lambda: found.group_table)
        if job.wants("OUTPUT_HTML"):
            with job.writing("OUTPUT_HTML") as path:
                path.write_text(report_html(found), encoding="utf-8")
