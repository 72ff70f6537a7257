"""The square grid (Ferreira 2022, algorithm 5), with spacing, rotation and jitter."""

from __future__ import annotations

import cmath
import math

import numpy as np

from ..arrays import INDEX
from ..errors import InputError
from ..network.network import Network
from . import checks
from .scatter import stream


def grid_network(
    rows: int,
    columns: int,
    spacing: float = 1.0,
    rotation: float = 0.0,
    jitter: float = 0.0,
    seed: int | None = None,
) -> Network:
    """An undirected grid. Node ``row * columns + column`` counts from (0, 0) east, then north.

    Each node is moved to a random place within ``jitter`` times the spacing of its own. Then
    the grid is turned clockwise about (0, 0) by ``rotation`` degrees.
    """
    rows = checks.whole(rows, "The number of rows", 1)
    columns = checks.whole(columns, "The number of columns", 1)
    count = checks.node_count(rows * columns)
    checks.edge_count(2 * count - rows - columns, "ask for fewer rows or columns")
    if not 0 < checks.number(spacing, "The spacing") * count < math.inf:
        raise InputError(f"The spacing must be above 0 and fit on a map, not {spacing}.")
    checks.number(jitter, "The jitter, a share of the spacing,", 0, 1)
    quarters, rest = divmod(checks.number(rotation, "The rotation"), 90)

    nodes = np.arange(count, dtype=INDEX)
    places = nodes % columns + 1j * (nodes // columns)
    if jitter:
        distance, bearing = stream(checks.entropy(seed), 0).random((2, count))
        angles = 2 * np.pi * bearing
        places += jitter * np.sqrt(distance) * (np.cos(angles) + 1j * np.sin(angles))
    # Quarter turns are kept apart from the sine and cosine, so that they are exact.
    places *= spacing * (1, -1j, -1, 1j)[int(quarters) % 4] * cmath.rect(1, -math.radians(rest))
    east, north = nodes[nodes % columns < columns - 1], nodes[:-columns]
    edges = np.column_stack([np.append(east, north), np.append(east + 1, north + columns)])
    return Network(count, edges.astype(INDEX), np.column_stack([places.real, places.imag]) + 0.0)
