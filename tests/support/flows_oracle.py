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


def by_least_turning(network, radius, weights):
    """For straight edges: btw, rch, cls, nach and nain, and the trips through each node."""
    count, edges, lengths = len(network.edges), network.edges, network.lengths
    places = network.coords @ (1, 1j)
    arcs = [(e, end) for e in range(count) for end in (0, 1) if network.passage[e] >> end & 1]

    def walks(walk):
        """All that begin so and use no arc twice, each with its cost and turning."""
        rows = [edge for edge, _ in walk]
        steps = np.array([places[edges[e, 1 - end]] - places[edges[e, end]] for e, end in walk])
        turning = np.abs(np.angle(steps[1:] / steps[:-1])).sum() * 2 / np.pi
        yield walk, lengths[rows].sum() - lengths[[rows[0], rows[-1]]].sum() / 2, turning
        edge, end = walk[-1]
        for arc in arcs:
            if edges[arc] == edges[edge, 1 - end] and arc[0] != edge and arc not in walk:
                yield from walks([*walk, arc])

    found = [one for arc in arcs for one in walks([arc])]
    costs = np.full((count, count), np.inf)
    for walk, cost, _ in found:
        costs[walk[0][0], walk[-1][0]] = min(costs[walk[0][0], walk[-1][0]], cost)
    trips, reach, closeness, choice, reached, depth = np.zeros((6, count))
    through, best = np.zeros(network.node_count), {}
    for walk, _, turning in found:
        first, last = walk[0][0], walk[-1][0]
        if first != last and all(costs[edge, last] <= radius for edge, _ in walk):
            best.setdefault((first, last), {}).setdefault(
                (round(turning, 5), len(walk)), []
            ).append(walk)
    for (first, last), options in best.items():
        paths, pair = options[min(options)], weights[first] * weights[last] / 2
        reach[first] += weights[last]
        closeness[first] += weights[last] / costs[first, last]
        reached[first] += 1
        depth[first] += min(options)[0]
        trips[[first, last]] += pair / 2
        for walk in paths:
            inner = np.array([edge for edge, _ in walk[1:-1]], np.int64)
            np.add.at(trips, inner, pair / len(paths))
            np.add.at(choice, inner, 1 / len(paths))
            np.add.at(through, [edges[arc] for arc in walk[1:]], pair / len(paths))
    nach, nain = np.log(choice + 1) / np.log(depth + 3), (reached + 1) ** 1.2 / (depth + 2)
    return {"btw": trips, "rch": reach, "cls": closeness, "nach": nach, "nain": nain}, through


def lattice(size, cost=1.0):
    nodes = np.arange(size * size).reshape(size, size)
    across = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    edges = np.concatenate([across, np.column_stack([nodes[:-1].ravel(), nodes[1:].ravel()])])
    coords = np.column_stack(np.divmod(nodes.ravel(), size))
    return Network.from_edges(edges, coords, costs=np.full(len(edges), cost))
