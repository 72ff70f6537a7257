"""The niche-overlap graph of a food web (Cohen 1978; Sokhn et al.)."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of, ranges
from ..errors import InputError, LimitError
from ..layer import Layer, is_given
from ..network.line_network import LineNetwork
from ..network.network import Network
from ..runner import Runner
from ..table import Columns, Table
from .food_web import FoodWeb, web_of_layer, web_of_network

#: About this many triples of two consumers and a prey are held at one time.
BATCH = 1_000_000
MAX_EDGES = 20_000_000


class _Overlap(NamedTuple):
    #: Undirected; the rows ascend, the smaller node first.
    network: Network
    #: For each node, its node in the food web, and the number of its prey.
    species: Array
    prey_counts: Array
    #: For each edge, the number of prey that its two consumers share.
    shared: Array


class NicheOverlap(_Overlap):
    """Unpacks as its four fields, and also has the tables ``edges`` and ``nodes``."""

    #: For each node, its species by name; None for a web that came as a ``Network``.
    names: Array | None = None
    #: For each edge, Pianka's overlap, from 0 to 1; None without flows.
    pianka: Array | None = None

    @property
    def edges(self) -> Table:
        first, second = self.network.edges.T
        columns: Columns = {"from_node": first, "to_node": second}
        if self.names is not None:
            columns.update(from_name=self.names[first], to_name=self.names[second])
        columns["shared"] = self.shared
        return Table(columns if self.pianka is None else {**columns, "pianka": self.pianka})

    @property
    def nodes(self) -> Table:
        numbers = np.arange(len(self.species), dtype=INDEX)
        names = {} if self.names is None else {"name": self.names}
        return Table({"node_id": numbers, **names, "prey_count": self.prey_counts})


def niche_overlap(
    web: Any,
    *,
    prey_field: Any = None,
    consumer_field: Any = None,
    flow_field: Any = None,
    runner: Runner | None = None,
) -> NicheOverlap:
    """Join the consumers that share a prey, and drop the species that are joined to none.

    ``web`` is a ``Network`` whose edges run from a prey to its consumer, or what ``nicheoverlap``
    takes: a table with a row for each such link, or lines. A cannibal is its own prey.
    ``flow_field`` is a column's name or a number for each link; a link with no flow is left out.
    """
    runner = runner or Runner()
    if not isinstance(web, Network):
        layer = web.source if isinstance(web, LineNetwork) else Layer.of(web, "INPUT")
        read = web_of_layer(layer, prey_field, consumer_field, flow_field, runner)
    elif is_given(prey_field) or is_given(consumer_field):
        raise InputError("A Network has no fields; its edges run from the prey to the consumer.")
    else:
        read = web_of_network(web, flow_field, runner)
    overlap = _overlap(read, runner)
    count, kept = read.network.node_count, overlap.network.node_count
    runner.info(f"Species: {count:,}. Left out, since they share no prey: {count - kept:,}.")
    if not kept:
        runner.warn("No two consumers share a prey, so the network is empty.")
    return overlap


def _unit_diets(flows: Array, consumers: Array, count: int) -> Array:
    """Each consumer's flows as a vector of length 1, so that Pianka's overlap is a dot product."""
    shares = flows / np.bincount(consumers, flows, count)[consumers]
    return shares / np.sqrt(np.bincount(consumers, shares**2, count))[consumers]


def _overlap(web: FoodWeb, runner: Runner) -> NicheOverlap:
    count, links = max(1, web.network.node_count), web.network.edges.astype(COUNT)
    meals, meal_of_link = np.unique(links[:, 0] * count + links[:, 1], return_inverse=True)
    prey, consumers = np.divmod(meals, count)
    diets = None
    if web.flows is not None:
        diets = _unit_diets(np.bincount(meal_of_link, web.flows), consumers, count)
    # The rivals of a meal are the later meals of the same prey.
    rivals = np.searchsorted(prey, prey, "right") - np.arange(len(meals), dtype=COUNT) - 1
    order = np.argsort(consumers, kind="stable")
    firsts = offsets_of(np.bincount(consumers, minlength=count))
    batches = offsets_of(rivals[order])[firsts[:-1]] // BATCH
    cuts = [*firsts[np.flatnonzero(np.diff(batches, prepend=-1))], len(meals)]
    found, products, total = [], [], 0
    for start, end in zip(cuts, cuts[1:]):
        own = order[start:end]
        one, other = np.repeat(own, rivals[own]), ranges(own + 1, rivals[own])
        keys = consumers[one] * count + consumers[other]
        found.append(np.unique(keys, return_counts=True))
        if diets is not None:
            pair = np.searchsorted(found[-1][0], keys)
            products.append(np.bincount(pair, diets[one] * diets[other]))
        total += len(found[-1][0])
        if total > MAX_EDGES:
            raise LimitError(
                f"More than {MAX_EDGES:,} pairs of consumers share a prey; leave out the prey that "
                "nearly all of them eat, or merge similar species."
            )
        runner.check(end / max(1, len(meals)))
    keys, shared = map(np.concatenate, zip(*found))
    pairs = np.column_stack(np.divmod(keys, count))
    joined = np.bincount(pairs.ravel(), minlength=count) > 0
    species = np.flatnonzero(joined)
    network = Network(len(species), (np.cumsum(joined, dtype=INDEX) - 1)[pairs])
    prey_counts = np.diff(firsts)[species].astype(INDEX)
    overlap = NicheOverlap(network, species, prey_counts, shared.astype(INDEX))
    overlap.names = None if web.names is None else web.names[species]
    overlap.pianka = None if diets is None else np.minimum(np.concatenate(products), 1.0)
    return overlap
