from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..motifs.parameters import declare_limits, declare_motifs
from ..parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..job import Job


class MotifSignificance(Algorithm):
    ID = "motifsignificance"
    GROUP = "motifs"
    TITLE = "Motif significance"
    SUMMARY = "Tests which motif classes are commoner or rarer than in random networks."
    TAGS = "motifs,significance,null model,z-score,p-value,random,rewire,gilbert,mocnik,chance,test"
    HELP = """Counts the motif classes of a network and of many random networks on the same nodes.
        Each null model answers another question.

        Rewired: is the pattern more than follows from the degrees of the nodes and the lengths of
        the edges? Edges swap ends at random; each node keeps its degree, and each edge stays in a
        band of lengths whose longest is 1.5 times its shortest. This is the strictest model, and
        the one for asking whether streets were planned.

        Gilbert: does the network differ at all from one that ignores distance? Any two nodes are
        joined with the same chance. Nearly every real network does differ.

        Mocnik: does the pattern differ from what joining near neighbours gives? The nodes are
        shaken a little, and each is joined to those nearly as close as its nearest, so that there
        are about as many edges.

        The p-value is two-sided and corrected for testing all classes at once: if the network were
        drawn from the null model, the chance that any class is flagged is at most the level."""

    def declare(self, add: Parameters) -> None:
        add.network()
        declare_motifs(add)
        add.choice(
            "NULL_MODEL",
            "Null model",
            "What the random networks keep of the real one.",
            [
                "Rewired (keeps degrees and lengths)",
                "Gilbert (keeps the number of edges)",
                "Mocnik (joins near neighbours)",
            ],
        )
        add.number(
            "RUNS",
            "Number of random networks",
            "The smallest possible p-value is 1 / (this number + 1).",
            199,
            2,
            100_000,
            whole=True,
        )
        add.number(
            "ALPHA",
            "Significance level",
            "A class is flagged if its corrected p-value is at most this.",
            0.05,
            0,
            1,
            advanced=True,
        )
        add.seed()
        declare_limits(add)
        add.sink(
            "OUTPUT",
            "Motif significance",
            "A row for each class: motif_cls, name, count (observed), mean and deviation (in the "
            "random networks), z_score (NULL if they all agree), p_value (corrected), p_raw, "
            "verdict (more, fewer or chance) and motif_rgb.",
            TABLE,
            by_default=True,
        )
        add.number_output("OCCURRENCE_COUNT", "Number of occurrences")
        add.number_output("SIGNIFICANT_COUNT", "Number of flagged classes")
        add.number_output("GRIDNESS", "Gridness: the share of corners and straights")

    def execute(self, job: Job) -> None:
        from ...core.motifs.significance import motif_significance
        from ..layers.networks import read_network
        from ..motifs.reading import read_box

        box, seed = read_box(job), job.seed()
        layer = read_network(job, until=0.05)
        runner = job.stage(0.98, "Counting motifs in random networks")
        found = motif_significance(
            layer.lines,
            **box,
            null_model=job.choice("NULL_MODEL"),
            runs=job.integer("RUNS"),
            alpha=job.real("ALPHA"),
            seed=seed,
            max_occurrences=job.real("MAX_OCCURRENCES"),
            runner=runner,
        )
        job.results.update(
            OCCURRENCE_COUNT=found.occurrence_count,
            SIGNIFICANT_COUNT=found.significant_count,
            GRIDNESS=found.gridness,
        )
        layer.write_table("OUTPUT", lambda: runner.call(lambda: found.table))
