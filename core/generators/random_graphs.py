"""Random edges that take no notice of space: Gilbert's model and Ferreira's."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import INDEX, REAL, Array
from ..network.network import Network
from ..runner import Runner
from . import checks
from .scatter import stream, whole_points

BATCH = 500_000


def gilbert(
    nodes: Any, probability: float, seed: int | None = None, *, runner: Runner | None = None
) -> Network:
    """Join each pair of nodes with the given probability (Gilbert 1959). Undirected.

    ``nodes`` is an array of coordinates, or a number of new points as in ``random_network``.
    The gaps between the chosen pairs are drawn, not the pairs, so the cost is O(nodes + edges).
    """
    runner = runner or Runner()
    seed = checks.entropy(seed)
    count = checks.node_count(nodes if np.ndim(nodes) == 0 else len(nodes))
    probability = check_probability(probability, count)
    coords = _coords(nodes, seed, runner)
    pairs = count * (count - 1) // 2
    generator = stream(seed, 1)
    rate = math.inf if probability == 1 else -math.log1p(-probability)
    size = min(BATCH, int(1.1 * probability * pairs) + 64)
    parts = [np.empty((0, 2), INDEX)]
    last = -1.0
    while rate and last < pairs:
        runner.check(max(0, last / pairs))
        # Floats hold every pair's number exactly, and do not wrap round beyond the last.
        with np.errstate(over="ignore"):
            chosen = last + np.cumsum(
                np.floor(generator.standard_exponential(size) / rate) + 1, dtype=REAL
            )
        parts.append(pair_of(chosen[chosen < pairs].astype(np.int64)))
        last = float(chosen[-1])
    return Network(count, np.concatenate(parts), coords)


def random_network(nodes: Any, seed: int | None = None, *, runner: Runner | None = None) -> Network:
    """n nodes and from n to 2n distinct random edges (Ferreira 2022, algorithm 6). Undirected.

    ``nodes`` is an array of coordinates, or a number of new points: distinct, with whole x and y
    from -100,000 to 100,000. Fewer than five nodes get at most all their pairs.
    """
    runner = runner or Runner()
    seed = checks.entropy(seed)
    count = check_sparse(nodes if np.ndim(nodes) == 0 else len(nodes))
    coords = _coords(nodes, seed, runner)
    pairs = count * (count - 1) // 2
    generator = stream(seed, 1)
    size = int(generator.integers(min(count, pairs), min(2 * count, pairs), endpoint=True))
    edges = runner.call(lambda: pair_of(np.sort(generator.choice(pairs, size, replace=False))))
    return Network(count, edges, coords)


def check_probability(probability: Any, count: int) -> float:
    """Refuse a request for Gilbert's model that is wrong or too large."""
    checked = checks.number(probability, "The probability", 0, 1)
    expected = checked * count * (count - 1) / 2
    checks.edge_count(expected, "lower the probability or the number of nodes")
    return checked


def check_sparse(nodes: Any) -> int:
    """Refuse a request for Ferreira's model that is wrong or too large."""
    count = checks.node_count(nodes)
    checks.edge_count(2 * count, "ask for fewer nodes")
    return count


def pair_of(numbers: Array) -> Array:
    """The pairs of the given numbers, in the order (0, 1), (0, 2), (1, 2), (0, 3), ..."""
    second = ((1 + np.sqrt(8 * numbers + 1)) / 2).astype(np.int64)
    second -= second * (second - 1) // 2 > numbers  # The root may have been rounded up.
    return np.column_stack([numbers - second * (second - 1) // 2, second]).astype(INDEX)


def _coords(nodes: Any, seed: int, runner: Runner) -> Array:
    if np.ndim(nodes) == 0:
        return runner.call(whole_points, int(nodes), seed)
    return checks.points(nodes)
