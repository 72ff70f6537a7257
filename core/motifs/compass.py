"""Whether a census on the map's own axes says more about the compass than about the streets."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import COUNT, INDEX, Array, offsets_of
from ..network.line_network import LineNetwork
from ..runner import Runner
from .bearings import dominant_bearings, fourfold, turn_by_nodes, turns_of
from .cells import Boxes, colour_by_cell
from .settings import RECOMMENDED, Settings
from .space import Frame, frame_of
from .walk import Graph

#: A change in the share of corners that deserves a warning.
NOTABLE = 0.05
#: With more groups of three nodes than this, so many are drawn. A share's standard error is then
#: a third of a point.
SAMPLE = 20_000


def warn_of_the_compass(net: LineNetwork, settings: Settings, runner: Runner) -> None:
    as_mapped, aligned, local = corner_shares(net, settings.flat, runner)
    if max(abs(aligned - as_mapped), abs(local - as_mapped)) > NOTABLE:
        runner.warn(
            f"The result depends on which way the map is turned: {as_mapped:.0%} corners on the "
            f"map's axes, but {aligned:.0%} on the dominant bearing and {local:.0%} on that of "
            f"the streets nearby. Set ALIGN_RADIUS={RECOMMENDED['ALIGN_RADIUS']:g} to follow them."
        )


def corner_shares(net: LineNetwork, flat: float, runner: Runner) -> tuple[float, float, float]:
    """On the map's axes, with ALIGN, and with the recommended ALIGN_RADIUS."""
    pairs, plain = net.network.simple.pairs, Settings(flat=flat)
    nodes, chains = runner.call(_triples, Graph.of(net.network.simple))
    if not len(chains):
        return 0.0, 0.0, 0.0

    def share(frame: Frame, turns: Array) -> float:
        colours, points = np.empty(nodes.shape, INDEX), np.ascontiguousarray(frame.points)
        colour_by_cell(points, nodes, len(chains), turns, Boxes.of(plain), colours)
        # From 0, a cell's two bits are its column and its row. Each arm of a corner changes one.
        first, second = (colours[1:] - 1) ^ (colours[0] - 1)
        return float(np.mean(chains & (first * second == 2)))

    as_mapped = share(frame_of(net, plain), np.empty((0, 2)))
    frame = frame_of(net, replace(plain, align=True))
    vectors = runner.call(fourfold, frame.points, pairs)
    bearing = dominant_bearings(vectors, np.zeros(len(pairs), INDEX), 1, 0.0)
    turns = np.repeat(turns_of(bearing), len(chains), axis=0)
    aligned = share(frame, turns)

    radius = RECOMMENDED["ALIGN_RADIUS"]
    frame = runner.call(frame_of, net, replace(plain, align_radius=radius))
    used, places = np.unique(nodes.ravel(), return_inverse=True)
    directions = frame.directions(pairs, used, radius, runner)
    turn_by_nodes(directions, places.astype(nodes.dtype).reshape(nodes.shape), turns)
    return as_mapped, aligned, share(frame, turns)


def _triples(graph: Graph) -> tuple[Array, Array]:
    """All connected groups of three nodes, or an even sample, and which of them are no triangles.

    Each is a column, whose first node is joined to both of the others.
    """
    degrees = np.diff(graph.pointer).astype(COUNT)
    offsets = offsets_of(degrees * (degrees - 1) // 2)
    numbers = np.arange(min(offsets[-1], SAMPLE), dtype=COUNT)
    if offsets[-1] > SAMPLE:
        shares = (numbers + np.random.RandomState(0).random_sample(SAMPLE)) / SAMPLE
        numbers = (shares * offsets[-1]).astype(COUNT)
    middles = np.searchsorted(offsets, numbers, "right") - 1
    # The k-th pair of a node's neighbours: one of them, and the one so many places further round.
    further, place = np.divmod(numbers - offsets[middles], degrees[middles])
    places = np.stack([place, (place + further + 1) % degrees[middles]])
    low, high = np.sort(graph.neighbours[graph.pointer[middles] + places], axis=0).astype(COUNT)
    known = graph.pairs[:, 0].astype(COUNT) * len(degrees) + graph.pairs[:, 1]
    asked = low * len(degrees) + high
    chains = known[np.minimum(np.searchsorted(known, asked), len(known) - 1)] != asked
    once = chains | (middles < low)
    return np.array([middles[once], low[once], high[once]], np.uint32), chains[once]
