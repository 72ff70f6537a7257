"""Betweenness by listing every simple path, and small networks that are full of ties."""

import numpy as np

from netpatterns.core import Network


def tangle(seed, costs=(1, 1, 2, 3)):
    """Loops, parallel edges, and one-way, two-way and closed edges."""
    rng = np.random.RandomState(seed)
    nodes, count = rng.randint(2, 9), rng.randint(1, 15)
    edges = rng.randint(0, nodes, (count, 2)).astype(np.int32)
    ways = rng.choice([0, 1, 2, 3, 3, 3], count).astype(np.uint8) if seed % 2 else None
    return Network(nodes, edges, costs=rng.choice(costs, count).astype(float), ways=ways)


def best_paths(network, source):
    """For each other node: its least cost, and its best paths as (nodes, rows)."""
    arcs = [
        (ends[end], ends[1 - end], row)
        for row, ends in enumerate(network.edges.tolist())
        for end in (0, 1)
        if network.passage[row] >> end & 1 and network.lengths[row] < np.inf
    ]
    found, stack = {}, [([source], [])]
    while stack:
        nodes, rows = stack.pop()
        if rows:
            costs = network.lengths[rows]
            key = round(costs.sum(), 8), np.count_nonzero(costs == 0)
            found.setdefault(nodes[-1], {}).setdefault(key, []).append((nodes, rows))
        for tail, head, row in arcs:
            if tail == nodes[-1] and head not in nodes:
                stack.append(([*nodes, head], [*rows, row]))
    return {node: (min(paths)[0], paths[min(paths)]) for node, paths in found.items()}


def by_all_paths(network, radius, weights):
    """Betweenness of the edges and of the nodes, reach and closeness."""
    edges = np.zeros(len(network.edges))
    through, reach, closeness = np.zeros((3, network.node_count))
    for source in range(network.node_count):
        for target, (cost, paths) in best_paths(network, source).items():
            if cost <= radius:
                reach[source] += weights[target]
                closeness[source] += weights[target] / cost if cost else 0
                for nodes, rows in paths:
                    trips = weights[source] * weights[target] / 2 / len(paths)
                    edges[rows] += trips
                    through[nodes[1:-1]] += trips
    return edges, through, reach, closeness


def by_igraph(network, radius):
    """Each node weighs 1, and a pair is half a trip each way."""
    import igraph

    forward, backward = (np.flatnonzero(network.passage & bit) for bit in (1, 2))
    arcs = np.concatenate([network.edges[forward], network.edges[backward, ::-1]])
    rows = np.concatenate([forward, backward])
    graph = igraph.Graph(network.node_count, arcs.tolist(), directed=True)
    cutoff = None if radius == np.inf else radius
    trips = graph.edge_betweenness(cutoff=cutoff, weights=network.lengths[rows].tolist())
    return np.bincount(rows, trips, len(network.edges)) / 2
