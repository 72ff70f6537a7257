from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.errors import InputError
from ..algorithm import Algorithm
from ..generators.parameters import add_generated_outputs
from ..parameters import TABLE, Parameters
from ..text import tr

if TYPE_CHECKING:
    from ...core.arrays import Array
    from ..job import Job
    from ..layers.features import Features

#: The fields that are taken for prey and consumer if none are chosen.
USUAL_FIELDS = (
    ("prey", "consumer"),
    ("prey", "predator"),
    ("resource", "consumer"),
    ("from_name", "to_name"),
    ("from_node", "to_node"),
)


class NicheOverlap(Algorithm):
    ID = "nicheoverlap"
    GROUP = "networktools"
    TITLE = "Niche overlap network"
    SUMMARY = "Turns a food web into the network of consumers that share a prey."
    TAGS = "food web,ecology,competition graph,predator,prey,consumer,species,projection,sokhn"
    HELP = """Joins two consumers if they have a prey in common. A cannibal is its own prey, and a
        species that shares no prey is left out. The nodes are laid out on a circle, and the lines
        go straight into 'Find holes': a hole shows that the consumers cannot be ordered along one
        axis, such as body size.

        The web is a table with a row for each prey and its consumer, or lines that run from the
        prey to the consumer. With no fields chosen, it takes those named prey and consumer (or
        predator), or those that 'Import graph file' writes; failing that, the two ends of each
        line."""

    def declare(self, add: Parameters) -> None:
        add.source(
            "INPUT", "Food web", "A table or lines, with a feature for each feeding link.", TABLE
        )
        add.field("PREY_FIELD", "Prey field", "The name or id of the species that is eaten.")
        add.field("CONSUMER_FIELD", "Consumer field", "The name or id of the species that eats.")
        add_generated_outputs(
            add,
            "Also from_name, to_name and shared, the number of prey that the two have in common.",
            "Also name and prey_count.",
        )

    def execute(self, job: Job) -> None:
        from dataclasses import replace

        import numpy as np

        from ...core.formats.layout import circle_layout
        from ...core.holes.niche import niche_overlap
        from ...core.network.network import Network
        from ..layers.features import Features
        from ..layers.generated import write_generated

        meals = _read_meals(job, Features.of(job, "INPUT"))
        numbers: dict[str, int] = {}
        edges = [[numbers.setdefault(name, len(numbers)) for name in meal] for meal in meals]
        overlap = niche_overlap(Network.from_edges(edges), runner=job.stage(0.4))
        network = overlap.network
        job.runner.info(
            tr("Species: {:,}. Left out, since they share no prey: {:,}.").format(
                len(numbers), len(numbers) - network.node_count
            )
        )
        if not network.node_count:
            job.runner.warn(tr("No two consumers share a prey, so the network is empty."))
        names = np.array(list(numbers), object)[overlap.species]
        first, second = names[network.edges.T]
        write_generated(
            job,
            replace(network, coords=circle_layout(network.node_count)),
            None,
            {"from_name": first, "to_name": second, "shared": overlap.shared},
            {"name": names, "prey_count": overlap.prey_counts},
        )


def _read_meals(job: Job, features: Features) -> list[tuple[str, str]]:
    """The names of each prey and its consumer."""
    from ...core.ids import key_of

    fields = _chosen_fields(job, features)
    # 'Import graph file' writes one line for two species that eat each other.
    marked = fields[:1] == ["from_name"] and features.fields.lookupField("direction") >= 0
    geometries = features.read(job, fields + ["direction"] * marked)
    if fields:
        rows = list(zip(*(map(key_of, features.values[field]) for field in fields)))
    else:
        rows = _line_ends(geometries)
    if marked:
        back = [row[::-1] for row, way in zip(rows, features.values["direction"]) if way == "both"]
        if back and len(back) == len(rows):
            job.runner.warn(
                tr(
                    "Every link runs both ways, so each species is taken to eat its own consumers. "
                    "If the file lists prey and consumer, import it again as directed "
                    "(DIRECTION=1 in 'Import graph file')."
                )
            )
        rows += back
    meals = [(prey, consumer) for prey, consumer in rows if prey and consumer]
    if not meals:
        raise InputError(
            tr("No feature has both a prey and a consumer; check PREY_FIELD and CONSUMER_FIELD.")
        )
    if len(meals) < len(rows):
        job.runner.warn(
            tr("Features with no prey or no consumer, left out: {:,}.").format(
                len(rows) - len(meals)
            )
        )
    return meals


def _chosen_fields(job: Job, features: Features) -> list[str]:
    """The fields of prey and consumer, or none if the ends of the lines are to be used."""
    prey, consumer = job.text("PREY_FIELD"), job.text("CONSUMER_FIELD")
    if prey and consumer and prey != consumer:
        return [prey, consumer]
    if not prey and not consumer:
        for pair in USUAL_FIELDS:
            if min(map(features.fields.lookupField, pair)) >= 0:
                job.runner.info(tr("The prey is in '{}' and the consumer in '{}'.").format(*pair))
                return list(pair)
        if features.kind == "lines":
            job.runner.info(tr("Each line is taken to run from the prey to the consumer."))
            return []
    raise InputError(tr("Set PREY_FIELD and CONSUMER_FIELD to the two fields that name species."))


def _line_ends(geometries: Array) -> list[tuple[str | None, ...]]:
    """The two ends of each part, named by their coordinates; no names for an empty feature."""
    from ...core.network.lines import Lines

    lines = Lines.from_shapely(geometries)
    first, last = lines.xy[lines.offsets[:-1]].tolist(), lines.xy[lines.offsets[1:] - 1].tolist()
    ends: list[tuple[str | None, ...]] = [
        tuple(f"{x!r} {y!r}" for x, y in pair) for pair in zip(first, last)
    ]
    return ends + [(None, None)] * (len(geometries) - len(set(lines.features.tolist())))
