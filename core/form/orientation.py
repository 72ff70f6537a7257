"""The bearings of the edges, and how orderly they are (Boeing 2019)."""

from __future__ import annotations

import math
from typing import cast

import numpy as np

from ..arrays import COUNT, Array
from ..network.ground import Ground
from ..network.line_network import LineNetwork
from .regions import Members

#: The first bin is centred on north, so that a grid that runs nearly north falls into one.
BINS = 36
#: Of a perfect grid, and of edges that run equally in all directions.
GRID_ENTROPY, MOST_ENTROPY = math.log(4), math.log(BINS)


def bearing_counts(net: LineNetwork, edges: Members) -> Array:
    """For each region and bin, the edges that run that way. Each counts in both directions."""
    ends = cast(Array, net.network.coords)[net.network.edges]
    degrees = _bearings(ends[:, 0], ends[:, 1], net.ground)
    known = (np.isfinite(degrees) & (ends[:, 0] != ends[:, 1]).any(axis=1))[edges.items]
    # Rounded, so that all the edges of a grid at 45 degrees fall on one side of that border.
    bins = np.floor(np.round(degrees[edges.items[known]], 6) * BINS / 360 + 0.5).astype(COUNT)
    cells = edges.regions[known] * BINS + bins % BINS
    counts = np.bincount(cells, minlength=edges.region_count * BINS).reshape(-1, BINS)
    return (counts + np.roll(counts, BINS // 2, axis=1)).astype(COUNT)


def _bearings(first: Array, second: Array, ground: Ground) -> Array:
    """Of the great circle from true north, in any CRS; without a CRS, from the y axis."""
    if not ground.geographic and ground.to_degrees is Ground().to_degrees:
        return np.degrees(np.arctan2(*(second - first).T))
    (lon, lat), (to_lon, to_lat) = (np.radians(ground.to_degrees(xy)).T for xy in (first, second))
    east = np.sin(to_lon - lon) * np.cos(to_lat)
    north = np.cos(lat) * np.sin(to_lat) - np.sin(lat) * np.cos(to_lat) * np.cos(to_lon - lon)
    return np.degrees(np.arctan2(east, north))


def entropies(shares: Array) -> Array:
    """Shannon's, in nats, of each row of shares."""
    return -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=1)


def orientation_order(entropy: Array) -> Array:
    """1 for a perfect grid, or for lines that all run one way; 0 for no order at all."""
    return 1 - np.clip((entropy - GRID_ENTROPY) / (MOST_ENTROPY - GRID_ENTROPY), 0, 1) ** 2
