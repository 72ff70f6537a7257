"""The second pass of a census, which knows each occurrence's type: where the types occur."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array, run_starts
from ..runner import Runner
from .canonical import Patterns, ordered
from .census import StandardError
from .key_counter import KeyCounter
from .search import Batch, Catalogue, MotifSearch, type_keys
from .tally import Ballot, Commonest, Election, Owners, split_votes, votes_of
from .variance import Spread, first_changes, pair_sums

EXAMPLES_OF_A_TYPE = 5
#: With many types each gets fewer examples, down to one, to stay near this many.
MAX_EXAMPLES = 50_000
#: Candidates that are drawn for each type: all of five are found 99,998 times in 100,000.
CANDIDATES = 20

_LOTS = 2**31


@dataclass(frozen=True)
class Wanted:
    #: Sets of pairs whose commonest class is wanted, by any name but "nodes", "cells" and "zones".
    owners: dict[str, Owners] = field(default_factory=dict)
    #: The commonest class and colour of each node, as "nodes" and "cells".
    nodes: bool = False
    examples: bool = False


class Examples(NamedTuple):
    """Real occurrences, by type, and spread over the network as if by chance."""

    types: Array
    #: A row for each, in the order of its label.
    nodes: Array


class ZoneCounts(NamedTuple):
    """A row for each class in each zone, by zone and then the commonest first."""

    zones: Array
    classes: Array
    counts: Array


class Details(NamedTuple):
    commonest: dict[str, Commonest]
    zone_counts: ZoneCounts
    examples: Examples
    type_errors: dict[str, StandardError]
    class_errors: dict[str, StandardError]


class _Shared(NamedTuple):
    search: MotifSearch
    wanted: Wanted
    types: KeyCounter
    classes: Array
    #: For each type, the lot below which an occurrence is a candidate for an example.
    thresholds: Array


class _Found(NamedTuple):
    votes: dict[str, tuple[Array, Array]]
    #: Columns of type, lot and nodes.
    candidates: list[Array]
    #: For types and for classes.
    spreads: list[tuple[Array, Array]]


def find_details(
    search: MotifSearch, catalogue: Catalogue, wanted: Wanted, runner: Runner
) -> Details:
    graph, met, chunks = search.graph, catalogue.table.counts, search.plan.chunks
    elections = {name: Election(owners.last_roots) for name, owners in wanted.owners.items()}
    if wanted.nodes:
        nodes = np.arange(len(graph.pointer) - 1, dtype=INDEX)
        elections.update(nodes=Election(nodes), cells=Election(nodes))
    zones = Ballot()
    spreads = Spread(len(met)), Spread(len(catalogue.class_labels))
    candidates = [np.empty((search.settings.size + 2, 0), COUNT)]
    shared = _Shared(search, wanted, catalogue.table, catalogue.classes, _LOTS * CANDIDATES / met)
    for found, (_, end) in zip(runner.map(_examine, shared, chunks, ahead=2), chunks):
        next_root = graph.pairs[end, 0] if end < len(graph.pairs) else len(graph.pointer)
        for name, (votes, counts) in found.votes.items():
            if name == "zones":
                zones.add(votes, counts)
            else:
                runner.call(elections[name].add_chunk, votes, counts, next_root)
        candidates += found.candidates
        for spread, sums in zip(spreads, found.spreads):
            spread.add(*sums)
    errors: list[dict[str, StandardError]] = [{}, {}]
    if search.rate < 1:
        in_classes = np.bincount(catalogue.classes, met)
        errors = [
            runner.call(spreads[0].errors, catalogue.labels, met, search.rate),
            runner.call(spreads[1].errors, catalogue.class_labels, in_classes, search.rate),
        ]
    return Details(
        {name: runner.call(election.result) for name, election in elections.items()},
        runner.call(_zone_counts, zones),
        runner.call(_examples, candidates, len(met)),
        *errors,
    )


def _examine(shared: _Shared, chunk: tuple[int, int], stop: Array) -> _Found:
    search, wanted = shared.search, shared.wanted
    raw, type_of_raw = KeyCounter(search.packing.words), np.empty(0, INDEX)
    ballots: dict[str, Ballot] = defaultdict(Ballot)
    candidates, sampled, changes = [], [], []
    before: Any = np.full(search.settings.size, -1, COUNT)
    for batch in search.batches(chunk, stop, zoned=True):
        numbers = raw.add(batch.keys)
        if len(raw) > len(type_of_raw):
            new = type_keys(raw.keys_from(len(type_of_raw)), search.packing)
            type_of_raw = np.append(type_of_raw, shared.types.find(new))
        types = type_of_raw[numbers]
        classes, nodes = shared.classes[types], batch.nodes[:, : batch.width]
        for name, owners in wanted.owners.items():
            ballots[name].add(owners.votes(search.graph, batch, classes))
        if wanted.nodes:
            ballots["nodes"].add(votes_of(nodes, classes))
            ballots["cells"].add(votes_of(nodes, batch.colours[:, : batch.width]))
        if batch.zones is not None:
            ballots["zones"].add(votes_of(batch.zones, classes)[batch.zones >= 0])
        if wanted.examples:
            candidates.append(_candidates(batch, types, shared.thresholds))
        if search.rate < 1:
            sampled.append(types)
            changes.append(first_changes(nodes, before))
            before = nodes[:, -1].copy()
    spreads = []
    if sampled and not stop[0]:
        types = np.concatenate(sampled)
        spreads = [
            pair_sums(groups, np.concatenate(changes), search.plan.chances)
            for groups in (types, shared.classes[types])
        ]
    votes = {name: ballot.merged() for name, ballot in ballots.items()}
    return _Found(votes, candidates, spreads)


def _candidates(batch: Batch, types: Array, thresholds: Array) -> Array:
    """Each occurrence draws a lot from its nodes; the lowest lots become the examples."""
    mixed = np.zeros(batch.width, np.uint64)
    for row in batch.nodes:
        mixed = (mixed + row[: batch.width] + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    lots = (mixed >> np.uint64(33)).astype(COUNT)
    drawn = np.flatnonzero(lots < thresholds[types])
    _, orders = ordered(Patterns(batch.colours, batch.matrices).take(drawn))
    return np.vstack([types[drawn], lots[drawn], batch.nodes[orders, drawn]])


def _examples(candidates: list[Array], type_count: int) -> Examples:
    columns = np.hstack(candidates)
    columns = columns[:, np.argsort(votes_of(columns[0], columns[1]), kind="stable")]
    places = np.arange(columns.shape[1], dtype=COUNT)
    ranks = places - np.maximum.accumulate(places * run_starts(columns[0]))
    kept = ranks < np.clip(MAX_EXAMPLES // max(1, type_count), 1, EXAMPLES_OF_A_TYPE)
    return Examples(columns[0, kept], columns[2:, kept].T)


def _zone_counts(ballot: Ballot) -> ZoneCounts:
    votes, counts = ballot.merged()
    zones, classes = split_votes(votes)
    order = np.lexsort((classes, -counts, zones))
    return ZoneCounts(zones[order], classes[order], counts[order])
