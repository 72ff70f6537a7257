from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithm import Algorithm
from ..generators.parameters import add_generated_outputs
from ..parameters import TABLE, Parameters

if TYPE_CHECKING:
    from ..job import Job


class NicheOverlap(Algorithm):
    ID = "nicheoverlap"
    GROUP = "networktools"
    TITLE = "Niche overlap network"
    SUMMARY = "Turns a food web into the network of consumers that share a prey."
    TAGS = (
        "food web,ecology,competition graph,predator,prey,consumer,species,pianka,sokhn,projection"
    )
    HELP = """Joins two consumers if they have a prey in common. A cannibal is its own prey, and a
        species that shares no prey is left out. The nodes are laid out on a circle, and the lines
        go straight into 'Find holes': a hole shows that the consumers cannot be ordered along one
        axis, such as body size.

        The web is a table with a row for each prey and its consumer, or lines that run from the
        prey to the consumer. With no fields chosen, it takes those named prey and consumer (or
        predator), or those that 'Import graph file' writes; failing that, the two ends of each
        line.

        With flows, each pair also gets Pianka's overlap, from near 0 for consumers that share
        only a trace of their food to 1 for equal diets. Choose it as the weight field of 'Find
        holes'."""

    def declare(self, add: Parameters) -> None:
        add.source(
            "INPUT", "Food web", "A table or lines, with a feature for each feeding link.", TABLE
        )
        add.field("PREY_FIELD", "Prey field", "The name or id of the species that is eaten.")
        add.field("CONSUMER_FIELD", "Consumer field", "The name or id of the species that eats.")
        add.field(
            "FLOW_FIELD",
            "Flow field",
            "How much of the prey the consumer eats, in any unit. A link whose flow is 0 or "
            "missing is left out, and the flows of a repeated link are added up.",
        )
        add_generated_outputs(
            add,
            "Also from_name, to_name and shared, the number of prey that the two have in common. "
            "With flows, also pianka.",
            "Also name and prey_count.",
        )

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        from ...core.formats.layout import circle_layout
        from ...core.holes.niche import niche_overlap
        from ..layers.features import Features
        from ..layers.generated import write_generated

        features = Features.of(job, "INPUT")
        chosen = {
            name: job.text(name.upper()) for name in ("prey_field", "consumer_field", "flow_field")
        }
        web = features.layer(features.read(job, [*features.fields.names(), *chosen.values()]))
        overlap = niche_overlap(web, **chosen, runner=job.stage(0.4))
        network = replace(overlap.network, coords=circle_layout(overlap.network.node_count))
        write_generated(job, network, None, overlap.edges.columns, overlap.nodes.columns)
