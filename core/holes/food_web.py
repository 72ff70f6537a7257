"""A food web from a table of prey and consumers, or from lines that run from one to the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import INDEX, Array
from ..errors import InputError
from ..ids import key_of
from ..layer import Layer, is_given
from ..network.lines import Lines
from ..network.network import Network
from ..runner import Runner
from ..table_checks import check_encoding, lacks_header, warn_of_spellings

#: The fields that are taken for prey and consumer if none are chosen.
USUAL_FIELDS = (
    ("prey", "consumer"),
    ("prey", "predator"),
    ("resource", "consumer"),
    ("from_name", "to_name"),
    ("from_node", "to_node"),
)
#: What the books of an ecosystem's flows list beside its species.
ACCOUNTS = {"input", "import", "imports", "output", "export", "exports", "respiration"}

Meal = tuple[Any, ...]


class FoodWeb(NamedTuple):
    #: Each edge runs from a prey to its consumer.
    network: Network
    #: For each node; None for a web that came as a ``Network``.
    names: Array | None
    #: For each edge, above 0; None without flows.
    flows: Array | None


def web_of_network(web: Network, flow_field: Any, runner: Runner) -> FoodWeb:
    """``flow_field`` has a number for each edge."""
    if not is_given(flow_field):
        return FoodWeb(web, None, None)
    flows = _flows(Layer("edges", range(len(web.edges))), flow_field, runner)
    return FoodWeb(Network(web.node_count, web.edges[flows > 0]), None, flows[flows > 0])


def web_of_layer(
    layer: Layer, prey_field: Any, consumer_field: Any, flow_field: Any, runner: Runner
) -> FoodWeb:
    """Species are numbered in the order in which they first appear."""
    rows, meals = _named_meals(layer, prey_field, consumer_field, runner)
    flows = None
    if is_given(flow_field):
        flows = _flows(layer, flow_field, runner)[rows]
        meals, flows = [meal for meal, flow in zip(meals, flows) if flow > 0], flows[flows > 0]
    numbers: dict[str, int] = {}
    edges = [[numbers.setdefault(name, len(numbers)) for name in meal] for meal in meals]
    check_encoding(numbers, layer.name, runner)
    warn_of_spellings(numbers, "species", runner)
    if accounts := [name for name in numbers if name.casefold() in ACCOUNTS]:
        runner.warn(
            f"These are taken for species, but look like the accounts of a flow model: "
            f"{', '.join(accounts)}. They join consumers that share no food, so filter out the "
            "links from and to them."
        )
    return FoodWeb(Network.from_edges(edges), np.array(list(numbers), object), flows)


def _flows(layer: Layer, field: Any, runner: Runner) -> Array:
    flows = layer.numbers(field)
    wrong = np.flatnonzero((flows < 0) | np.isinf(flows))
    if len(wrong):
        raise InputError(
            f"Feature {layer.ids[wrong[0]]} has the flow {flows[wrong[0]]:g}; FLOW_FIELD must hold "
            "finite numbers of 0 or more."
        )
    if not (flows > 0).any():
        raise InputError("No link has a flow above 0 in FLOW_FIELD; choose another field.")
    if none := np.count_nonzero(~(flows > 0)):
        runner.warn(f"Links whose flow is 0 or missing, left out: {none:,}.")
    return flows


def _named_meals(
    layer: Layer, prey_field: Any, consumer_field: Any, runner: Runner
) -> tuple[Array, list[Meal]]:
    """The feature of each meal, and the names of its prey and its consumer."""
    titles, first_row = _titles(layer, runner)
    fields = _chosen_fields(layer, titles, prey_field, consumer_field, runner)
    if fields:
        named = zip(*(map(key_of, layer.values(field)) for field in fields))
        found = list(enumerate(named))[first_row:]
    else:
        found = _line_ends(layer.geometries)
    # 'Import graph file' writes one line for two species that eat each other.
    if "direction" in titles and fields and str(fields[0]).lower() == "from_name":
        ways = layer.values(titles["direction"])
        back = [(row, meal[::-1]) for row, meal in found if ways[row] == "both"]
        if back and len(back) == len(found):
            runner.warn(
                "Every link runs both ways, so each species is taken to eat its own consumers. "
                "If the file lists prey and consumer, import it again as directed "
                "(DIRECTION=1 in 'Import graph file')."
            )
        found += back
    whole = [(row, meal) for row, meal in found if all(meal)]
    if not whole:
        raise InputError(
            "No feature has both a prey and a consumer; check PREY_FIELD and CONSUMER_FIELD."
        )
    if len(whole) < len(found):
        runner.warn(f"Features with no prey or no consumer, left out: {len(found) - len(whole):,}.")
    rows, meals = zip(*whole)
    return np.array(rows, INDEX), list(meals)


def _titles(layer: Layer, runner: Runner) -> tuple[dict[str, str], int]:
    """The fields by their titles in lower case, and the first row that is no header."""
    if len(layer) and lacks_header(layer.fields):
        titles = {str(layer.values(field)[0]).strip().lower(): field for field in layer.fields}
        if any(titles.keys() >= set(pair) for pair in USUAL_FIELDS):
            runner.info("The columns have no names, so the first row is read as their titles.")
            return titles, 1
    return {field.lower(): field for field in layer.fields}, 0


def _chosen_fields(
    layer: Layer, titles: dict[str, str], prey: Any, consumer: Any, runner: Runner
) -> Sequence[Any]:
    """The fields of prey and consumer, or none if the ends of the lines are to be used."""
    if is_given(prey) and is_given(consumer) and not (isinstance(prey, str) and prey == consumer):
        return prey, consumer
    if not is_given(prey) and not is_given(consumer):
        for pair in USUAL_FIELDS:
            if titles.keys() >= set(pair):
                runner.info("The prey is in '{}' and the consumer in '{}'.".format(*pair))
                return [titles[title] for title in pair]
        if layer.geometries is not None and len(Lines.from_shapely(layer.geometries).features):
            runner.info("Each line is taken to run from the prey to the consumer.")
            return ()
    check_encoding(layer.fields, layer.name, runner)
    cause = "The table was read without a header. " if lacks_header(layer.fields) else ""
    raise InputError(
        f"{cause}Set PREY_FIELD and CONSUMER_FIELD to the two fields that name species, out of: "
        f"{', '.join(layer.fields) or 'none'}."
    )


def _line_ends(geometries: Array) -> list[tuple[int, Meal]]:
    """Each part's feature and its ends, named by their coordinates; None for an empty feature."""
    lines = Lines.from_shapely(geometries)
    first, last = lines.xy[lines.offsets[:-1]].tolist(), lines.xy[lines.offsets[1:] - 1].tolist()
    ends = [tuple(f"{x!r} {y!r}" for x, y in pair) for pair in zip(first, last)]
    empty = set(range(len(geometries))).difference(lines.features.tolist())
    return [*zip(lines.features.tolist(), ends), *((row, (None, None)) for row in empty)]
