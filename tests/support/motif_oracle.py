"""The definitions of motifs, followed to the letter and by brute force."""

import itertools
import math
from collections import Counter

import networkx as nx
import numpy as np


def colours_of(points, cells, flat=1e-6):
    spans = [max(axis) - min(axis) for axis in zip(*points)]
    lows = [min(axis) for axis in zip(*points)]
    colours = []
    for point in points:
        shares = [
            0.5 if span <= flat * max(spans) else (value - low) / span
            for value, low, span in zip(point, lows, spans)
        ]
        x, y, *z = (min(math.floor(t * cells + 1e-6), cells - 1) for t in shares)
        colours.append(1 + x + cells * (cells - 1 - y) + cells * cells * sum(z))
    return colours


def label_of(nodes, colours, arcs, colour_count):
    groups = [[n for n, c in zip(nodes, colours) if c == one] for one in sorted(set(colours))]
    orders = (sum(parts, ()) for parts in itertools.product(*map(itertools.permutations, groups)))
    matrix = min("".join("01"[(a, b) in arcs] for a in order for b in order) for order in orders)
    texts = map(str, sorted(colours))
    return ".".join(texts) + ":" + matrix if colour_count > 9 else "".join(texts) + matrix


def arcs_of(net):
    arcs = {(a, b) for a, b in net.edges.tolist() if a != b}
    return arcs if net.directed else arcs | {(b, a) for a, b in arcs}


def occurrences(net, size):
    graph = nx.Graph(list(arcs_of(net)))
    sets = {frozenset([node]) for node in graph}
    for _ in range(size - 1):
        sets = {s | {other} for s in sets for node in s for other in graph[node] if other not in s}
    return sorted(tuple(sorted(s)) for s in sets)


def type_of(net, nodes, cells, arcs, coords=None):
    points = (net.coords if coords is None else coords)[list(nodes)].tolist()
    return label_of(nodes, colours_of(points, cells), arcs, cells ** len(points[0]))


def census(net, size, cells):
    arcs = arcs_of(net)
    return dict(Counter(type_of(net, nodes, cells, arcs) for nodes in occurrences(net, size)))


def turned(coords):
    """A quarter turn about the vertical."""
    return np.column_stack([coords[:, 1], -coords[:, 0], coords[:, 2:]])


def class_census(net, size, cells, mirror=False):
    """Turns the occurrences themselves, and not their labels."""
    images = [net.coords]
    for _ in range(3):
        images.append(turned(images[-1]))
    if mirror:
        images += [np.column_stack([-image[:, 0], image[:, 1:]]) for image in images]
    arcs = arcs_of(net)
    return dict(
        Counter(
            min(type_of(net, nodes, cells, arcs, image) for image in images)
            for nodes in occurrences(net, size)
        )
    )


def grid(rows, columns=None):
    """Edges and coordinates."""
    numbers = np.arange(rows * (columns or rows)).reshape(rows, -1)
    across = np.column_stack([numbers[:, :-1].ravel(), numbers[:, 1:].ravel()])
    up = np.column_stack([numbers[:-1].ravel(), numbers[1:].ravel()])
    y, x = np.divmod(numbers.ravel(), numbers.shape[1])
    return np.vstack([across, up]), np.column_stack([x, y]).astype(float)


def scattered(nodes, edges, seed, dimension=2):
    """Random edges, with loops and repeats, and coordinates."""
    random = np.random.default_rng(seed)
    return random.integers(0, nodes, (edges, 2)), random.random((nodes, dimension))


def town(side, seed, shake=0.3, kept=0.8):
    """A shaken grid that has lost some of its streets."""
    random = np.random.default_rng(seed)
    edges, coords = grid(side)
    return edges[random.random(len(edges)) < kept], coords + random.normal(0, shake, coords.shape)
