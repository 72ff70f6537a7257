"""What is probably wrong with the lines of a network, as places to go and look."""

from __future__ import annotations

import numpy as np

from ..arrays import COUNT, INDEX, Array, best_of_each
from .chains import number_rows
from .crossings import find_contacts
from .line_network import LineNetwork, Problems
from .loose_ends import find_near_misses

NEAR_MISS_METRES = 1.0
#: In a small-scale drawing, a near miss is within this share of the median edge.
NEAR_MISS_SHARE = 0.05
#: An island has at most this many nodes, and less than this share of the longest component.
ISLAND_NODES = 10
ISLAND_SHARE = 0.1


def find_problems(net: LineNetwork) -> list[Problems]:
    found = [_near_misses(net), _crossings(net), _doubled(net), _islands(net), *net.noticed]
    return found + [_sinks(net)] if net.network.directed else found


def near_miss_radius(net: LineNetwork) -> float:
    return min(NEAR_MISS_METRES, NEAR_MISS_SHARE * float(np.median(net.network.lengths)))


def doubled_pieces(net: LineNetwork) -> Array:
    """Whether each piece covers ground that another piece, starting no later, covers too."""
    order = np.argsort(net.pieces.start, kind="stable")
    doubled = np.zeros(len(order), bool)
    doubled[order[1:]] = net.pieces.start[order[1:]] < np.maximum.accumulate(
        net.pieces.end[order[:-1]]
    )
    return doubled


def _near_misses(net: LineNetwork) -> Problems:
    node, target = find_near_misses(net, near_miss_radius(net))
    own, other = net.features_ending_at(node), net.features_at(target.segment)
    return Problems(
        "near miss", net.shapes.xy[net.node_vertices[node]], own, other, target.distance
    )


def _crossings(net: LineNetwork) -> Problems:
    shapes, levels = net.shapes, net.levels
    first, second, xy, _ = find_contacts(shapes, shared_vertices=True)
    # A vertex is named by its node, or else by itself; segments that share a name meet there.
    names = -1 - np.arange(len(shapes.xy), dtype=COUNT)
    names[shapes.offsets[:-1]], names[shapes.offsets[1:] - 1] = net.network.edges.T
    meet = np.zeros(len(xy), bool)
    for one in (first, first + 1):
        for two in (second, second + 1):
            meet |= (names[one] == names[two]) & (shapes.xy[one] == xy).all(axis=1)
    features = np.sort([net.features_at(first), net.features_at(second)], axis=0)
    if levels is not None:
        meet |= levels[features[0]] != levels[features[1]]
    xy, features = xy[~meet], features[:, ~meet]
    once = best_of_each(number_rows(*xy.T), features[0])
    feature, other = features[:, once]
    return Problems("crossing", xy[once], feature, other, np.full(len(once), np.nan))


def _doubled(net: LineNetwork) -> Problems:
    pieces = net.pieces
    doubled = np.flatnonzero(doubled_pieces(net))
    features, lengths = pieces.feature[doubled], net.piece_lengths[doubled]
    longest = doubled[best_of_each(features, -lengths)]
    start, feature = pieces.start[longest], pieces.feature[longest]
    xy = (net.shapes.xy[start] + net.shapes.xy[start + 1]) / 2
    total = np.bincount(features, lengths)[feature]
    return Problems("doubled line", xy, feature, net.features_at(start), total)


def _islands(net: LineNetwork) -> Problems:
    network = net.network
    component = network.components[network.edges[:, 0]]
    length = np.bincount(component, network.lengths)
    small = (np.bincount(network.components) <= ISLAND_NODES) & (
        length < ISLAND_SHARE * length.max()
    )
    edge = best_of_each(component, -network.lengths)[small]
    start = (net.shapes.offsets[edge] + net.shapes.offsets[edge + 1]) // 2 - 1
    xy = (net.shapes.xy[start] + net.shapes.xy[start + 1]) / 2
    return Problems(
        "island", xy, net.features_at(start), np.full(len(edge), -1, INDEX), length[small]
    )


def _sinks(net: LineNetwork) -> Problems:
    """Nodes that two or more edges lead into and none leaves, as where a river is drawn uphill."""
    network = net.network
    leaving, entering = np.diff(network.forward_star.pointer), np.diff(network.reverse_star.pointer)
    nodes = np.flatnonzero((leaving == 0) & (entering >= 2))
    xy, count = net.shapes.xy[net.node_vertices[nodes]], len(nodes)
    none, unmeasured = np.full(count, -1, INDEX), np.full(count, np.nan)
    return Problems("no way out", xy, net.features_ending_at(nodes), none, unmeasured)
