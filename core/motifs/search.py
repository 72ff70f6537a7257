"""The search of one census: batches of coloured occurrences, and the count of their types."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, Array
from ..compiled import COMPILED
from ..errors import LimitError
from ..runner import PerThread, Runner, spans
from .bearings import turn_by_nodes, turns_of
from .canonical import Patterns, classes_of, labels_of, text_order, types_of
from .cells import Boxes, Packing, colour_by_cell
from .chance import stream
from .key_counter import KeyCounter
from .plan import Plan, rate_for
from .settings import Settings
from .space import Space
from .walk import BATCH, Graph, Walker

MAX_TYPES = 2_000_000
#: Raw patterns are folded into types whenever there are this many, which bounds memory.
MAX_RAW = 1_000_000
#: Patterns that one task labels.
LABELLED = 8_000 if COMPILED else 5_000

_UNTURNED = np.empty((0, 2))


class Batch(NamedTuple):
    """The first ``width`` columns are occurrences, until the next batch overwrites them."""

    width: int
    nodes: Array
    colours: Array
    matrices: Array
    keys: Array
    #: The zone of each occurrence, if it was asked for or needed.
    zones: Array | None


class MotifSearch:
    """All that a worker needs to list the occurrences of any chunk. It can be pickled."""

    def __init__(
        self, graph: Graph, settings: Settings, space: Space, plan: Plan, seed: int
    ) -> None:
        self.graph = graph
        self.settings = settings
        self.space = space
        self.plan = plan
        self.seed = seed
        self.packing = Packing(settings)
        self.rate = float(np.prod(plan.chances))
        self._zone_turns = None
        if settings.align and space.zone_bearings is not None:
            self._zone_turns = turns_of(space.zone_bearings)
        self._memory = PerThread(_memory, len(graph.pointer) - 1, settings)

    def batches(self, chunk: tuple[int, int], stop: Array, zoned: bool = False) -> Iterator[Batch]:
        """The same occurrences in the same order, each time that it is called."""
        walker, colours, boxes = self._memory.get()
        space, nodes = self.space, walker.nodes
        state = stream(self.seed, chunk[0]) if self.rate < 1 else np.ones(2, COUNT)
        for count in walker.batches(self.graph, chunk, self.plan.chances, state, stop):
            zones = None
            if space.zones is not None and (zoned or self._zone_turns is not None):
                zones = space.zones.of_occurrences(nodes[:, :count])
            if space.parts is not None:
                colours[:, :count] = space.parts[nodes[:, :count]]
            elif self.settings.boxed:
                turns = self._turns(nodes, count, zones)
                colour_by_cell(space.points, nodes, count, turns, boxes, colours)
            keys = self.packing.pack(colours, walker.matrices, count)
            yield Batch(count, nodes, colours, walker.matrices, keys, zones)

    def _turns(self, nodes: Array, count: int, zones: Array | None) -> Array:
        """The cosine and sine of each occurrence's axes; empty if the points are turned already."""
        if self.space.directions is None:
            return _UNTURNED if self._zone_turns is None else self._zone_turns[zones]
        turns = np.empty((count, 2))
        turn_by_nodes(self.space.directions, nodes, turns)
        return turns


def _memory(node_count: int, settings: Settings) -> tuple[Walker, Array, Boxes]:
    colours = np.ones((settings.size, BATCH), INDEX)
    return Walker.of(node_count, settings.size), colours, Boxes.of(settings)


class Catalogue(NamedTuple):
    """The types that a search found. Classes are numbered in the order of their labels."""

    #: The keys of the types, and how often the search met each.
    table: KeyCounter
    labels: list[str]
    #: For each type, its class.
    classes: Array
    class_labels: list[str]


def find_types(search: MotifSearch, runner: Runner) -> Catalogue:
    """Count the raw patterns, and label only the distinct ones."""
    packing, chunks = search.packing, search.plan.chunks
    raw, types = KeyCounter(packing.words), KeyCounter(packing.words)
    quiet = runner.local().stage(0, 0)
    for found in runner.stage(0, 0.85).map(_count_patterns, search, chunks, ahead=4):
        _cancellable(quiet, len(raw) + len(found[1]), raw.add, *found)
        if len(raw) > MAX_RAW:
            _fold(raw, types, search, quiet)
            raw = KeyCounter(packing.words)
    _fold(raw, types, search, quiet)

    labels: list[str] = []
    classes = KeyCounter(packing.words)
    numbers = [np.empty(0, INDEX)]
    for texts, keys in _each_part(_describe, types.keys, packing, runner.local().stage(0.85, 1)):
        labels += texts
        numbers.append(classes.add(keys))
    ranks, class_labels = _cancellable(runner, len(classes), _in_order, classes.keys, packing)
    return Catalogue(types, labels, ranks[np.concatenate(numbers)], class_labels)


def _cancellable(runner: Runner, key_count: int, work: Any, *arguments: Any) -> Any:
    """``runner.call``, but for few keys without the cost of a thread."""
    return runner.call(work, *arguments) if key_count > 10 * LABELLED else work(*arguments)


def _count_patterns(
    search: MotifSearch, chunk: tuple[int, int], stop: Array
) -> tuple[Array, Array]:
    table = KeyCounter(search.packing.words)
    for batch in search.batches(chunk, stop):
        table.add(batch.keys)
    return table.keys, table.counts


def _fold(raw: KeyCounter, types: KeyCounter, search: MotifSearch, runner: Runner) -> None:
    counts, done = raw.counts, 0
    for keys in _each_part(type_keys, raw.keys, search.packing, runner):
        _cancellable(runner, len(types), types.add, keys, counts[done : done + keys.shape[1]])
        done += keys.shape[1]
    if len(types) > MAX_TYPES:
        rate = rate_for(search.rate * MAX_TYPES / 2 / max(search.plan.visited, MAX_TYPES))
        raise LimitError(
            f"This census has more than {MAX_TYPES:,} types, which is the limit; lower SIZE or "
            f"CELLS, or set SAMPLE_RATE to {rate}."
        )


def _each_part(work: Any, keys: Array, packing: Packing, runner: Runner) -> Iterator[Any]:
    """``work(keys, packing)`` on the keys, part by part; on threads if there are many."""
    parts = [keys[:, start:end] for start, end in spans(keys.shape[1], LABELLED)]
    if len(parts) > 1:
        return runner.map(lambda _, part, stop: work(part, packing), None, parts, ahead=4)
    return (work(part, packing) for part in parts)


def type_keys(keys: Array, packing: Packing) -> Array:
    """For the keys of raw patterns, those of their types."""
    return packing.pack(*types_of(Patterns(*packing.unpack(keys))))


def _describe(keys: Array, packing: Packing) -> tuple[list[str], Array]:
    types = Patterns(*packing.unpack(keys))
    return labels_of(types, packing.settings), packing.pack(*classes_of(types, packing.settings))


def _in_order(keys: Array, packing: Packing) -> tuple[Array, list[str]]:
    """The rank of each key by its label, and the labels in that order."""
    patterns = Patterns(*packing.unpack(keys))
    order = np.lexsort(text_order(patterns, packing.settings)[::-1])
    return np.argsort(order), labels_of(patterns.take(order), packing.settings)
