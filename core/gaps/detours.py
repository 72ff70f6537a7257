"""The worst detour among each of many groups of nodes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import INDEX, Array
from ..compiled import kernel
from ..network.line_network import LineNetwork
from ..routing.heap import pop, push
from ..runner import PerThread, Runner, spans


def worst_detours(lines: LineNetwork, nodes: Array, offsets: Array, runner: Runner) -> Array:
    """For ragged distinct nodes, the largest ratio of network to straight distance between two.

    Pairs that no path joins, or that lie in one place, do not count; NaN if no pair is left.
    Directions play no part. It is quickest if each node is close to the one before it.
    """
    network, graph = lines.network, lines.network.simple
    lengths = network.lengths[lines.link_rows][graph.links]
    places = lines.ground.in_space(lines.shapes.xy[lines.node_vertices[nodes]])
    radius = 0.0 if lines.ground.ellipsoid is None else float(np.mean(lines.ground.ellipsoid))
    parts = runner.call(lambda: network.components)[nodes]
    scratch = PerThread(_make_scratch, network.node_count, len(lengths))
    fixed = graph.pointer, graph.neighbours, lengths, nodes.astype(INDEX), parts, places, radius
    chunks = spans(len(offsets) - 1, max(8, len(offsets) // 512))
    return np.concatenate(list(runner.local().map(_measure, (fixed, offsets, scratch), chunks)))


def _make_scratch(node_count: int, arc_count: int) -> tuple[Array, ...]:
    heap = np.empty(arc_count + 2), np.empty(arc_count + 2, INDEX)
    marks = np.zeros(node_count, np.uint8), np.empty(node_count, INDEX)
    return np.full(node_count, np.inf), *np.empty((2, node_count)), *marks, *heap


def _measure(shared: tuple[Any, Array, Any], span: tuple[int, int], stop: Array) -> Array:
    fixed, offsets, scratch = shared
    worst = np.empty(span[1] - span[0])
    arguments = *fixed, offsets[span[0] :], *scratch.get(), worst, stop
    _search(*arguments)
    return np.where(worst > 0, worst, np.nan)


@kernel
def _search(
    pointer: Array,
    neighbours: Array,
    lengths: Array,
    nodes: Array,
    parts: Array,
    places: Array,
    radius: float,
    offsets: Array,
    distance: Array,
    at_most: Array,
    straight: Array,
    wanted: Array,
    reached: Array,
    keys: Array,
    items: Array,
    worst: Array,
    stop: Array,
) -> None:
    """Dijkstra's method from each node of a group, only as far as a later one could be the worst.

    ``at_most`` bounds the distance to each later node, by way of the source before. A node whose
    bound is no worse a detour than the worst so far is not waited for, which leaves most searches
    a few steps long. O(k * k) for a group of k, plus the searches.
    """
    for group in range(len(worst)):
        start, end = offsets[group], offsets[group + 1]
        ratio = 0.0
        for place in range(start, end):
            at_most[nodes[place]] = math.inf
        for here in range(start, end - 1):
            if stop[0]:
                return
            step, missing = at_most[nodes[here]], 0
            for place in range(here + 1, end):
                node = nodes[place]
                squared = 0.0
                for axis in range(3):
                    squared += (places[place, axis] - places[here, axis]) ** 2
                chord = math.sqrt(squared)
                if chord > radius / 5000 > 0:
                    chord = 2 * radius * math.asin(min(1.0, chord / (2 * radius)))
                straight[node] = chord
                at_most[node] += step
                if parts[place] == parts[here]:
                    if place == here + 1 or (chord > 0 and at_most[node] > ratio * chord):
                        wanted[node] = 1
                        missing += 1
            distance[nodes[here]] = keys[0] = 0.0
            reached[0] = items[0] = nodes[here]
            count = size = 1
            while missing and size:
                length, node = keys[0], items[0]
                size = pop(keys, items, size)
                if length > distance[node]:
                    continue
                if wanted[node]:
                    wanted[node] = 0
                    missing -= 1
                    if straight[node] > 0:
                        ratio = max(ratio, length / straight[node])
                for slot in range(pointer[node], pointer[node + 1]):
                    other = neighbours[slot]
                    if length + lengths[slot] < distance[other]:
                        if distance[other] == math.inf:
                            reached[count] = other
                            count += 1
                        distance[other] = length + lengths[slot]
                        size = push(keys, items, size, distance[other], other)
            for place in range(count):
                node = reached[place]
                at_most[node] = min(at_most[node], distance[node])
                distance[node] = math.inf
        worst[group] = ratio
