"""From clean lines to nodes and edges: which vertices are one place, which places are nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import COUNT, INDEX, REAL, Array, groups_of, offsets_of, ranges, run_starts, steps_of
from ..runner import spans
from .chains import number_rows, trace_chains
from .ground import Ground
from .levels import Levels, passing_codes, with_floors_apart
from .line_network import LineNetwork, Pieces
from .lines import Lines
from .network import Network
from .settings import Connect, LevelRule, Nodes
from .stars import BACKWARD, BOTH, FORWARD, reversed_passage

#: Segments. Measuring needs several temporary arrays, which would otherwise set the peak of memory.
MEASURED_AT_ONCE = 50_000


@dataclass(frozen=True)
class Rules:
    """How lines become a network. The arrays have a row for each feature."""

    nodes: Nodes = Nodes.ENDS_AND_JUNCTIONS
    connect: Connect = Connect.SHARED_VERTICES
    #: Metres within which a loose end joins a line.
    tolerance: float = 0.0
    levels: Levels | None = None
    #: (features, 2) codes from 0 of the end nodes' ids, -1 for none. They replace the coordinates.
    end_keys: Array | None = None
    #: FORWARD and BACKWARD bits; None for an undirected network.
    passage: Array | None = None
    level_rule: LevelRule = LevelRule.ENDS_MEET
    #: Metres; shorter components are left out.
    least_component: float = 0.0
    #: The ids of ``end_keys``, by their code.
    key_names: Sequence[str] = ()
    #: Whether FORWARD is from the first id to the second, however the line is drawn.
    passage_follows_ids: bool = False
    #: Whether to warn of nodes that only join two lines.
    nodes_matter: bool = True

    @property
    def level_codes(self) -> Array | None:
        return None if self.levels is None else self.levels.codes

    @property
    def parting_levels(self) -> Levels | None:
        """The levels, if they can keep apart lines that share a vertex."""
        return self.levels if self.levels is not None and self.levels.keep_apart else None


class _Segments(NamedTuple):
    """The drawn segments that join two different places, in the order of the lines."""

    #: The first vertex of each, and its feature.
    starts: Array
    features: Array
    #: Its first vertex in the network's shapes, and whether it is drawn against them.
    at: Array
    against: Array


class _Chains(NamedTuple):
    """The edges as runs of the lines' vertices, before anything is measured."""

    vertices: Array
    offsets: Array
    edges: Array
    #: For each node, the first vertex that lies on it.
    node_vertices: Array


def assemble(lines: Lines, rules: Rules, ground: Ground) -> LineNetwork:
    """The network of lines that have no repeated vertex and no part of a single vertex.

    It is made in steps that each free their temporary arrays, since these set a run's peak memory.
    """
    lines, keys, segments, chains = _chains(lines, rules, ground)
    offsets, count = chains.offsets, len(chains.edges)
    if rules.passage is None:
        ways, edge_ways = np.full(len(segments.at), BOTH, np.uint8), None
    else:
        ways = rules.passage[segments.features]
        ways = np.where(segments.against, reversed_passage(ways), ways)
        edge_ways = _edge_passage(segments.at, ways, offsets)
    pieces = _pieces(segments, offsets, ways)
    lengths, along = _measured(lines, ground, segments, offsets)
    del segments, ways
    heights = None if lines.z is None else lines.z[chains.vertices]
    shapes = Lines(
        count, lines.xy[chains.vertices], heights, offsets, np.arange(count, dtype=COUNT)
    )
    coords, directed = lines.xy[chains.node_vertices], edge_ways is not None
    network = Network(len(coords), chains.edges, coords, directed, lengths, edge_ways, ground)
    node_keys = None if keys is None else keys[chains.node_vertices]
    return LineNetwork(
        network, ground, lines.feature_count, shapes, along, pieces, node_keys=node_keys
    )


def _chains(
    lines: Lines, rules: Rules, ground: Ground
) -> tuple[Lines, Array | None, _Segments, _Chains]:
    """Also returns the lines, which may have gained vertices, and the id code of each vertex."""
    added = np.empty(0, INDEX)
    if rules.end_keys is None:
        places = _places_by_coordinates(lines, rules, ground)
        if rules.parting_levels is not None:
            lines, places, added = with_floors_apart(lines, places, rules.parting_levels.codes)
        ends, starts, keys = lines.ends, lines.segments, None
    else:
        ends, starts, keys, places = _places_by_id(lines, rules.end_keys)
    starts = starts[places[starts] != places[starts + 1]]
    pairs = np.column_stack([places[starts], places[starts + 1]])
    drawn = Network(int(places.max(initial=-1)) + 1, pairs)
    first_vertex = np.empty(drawn.node_count, INDEX)
    first_vertex[places[::-1]] = np.arange(len(places), dtype=INDEX)[::-1]
    is_node = _choose_nodes(drawn, rules.nodes, places[ends], added, lines.xy, first_vertex)
    del places, ends
    chain_places, offsets, position = trace_chains(drawn.simple, pairs, is_node)
    at = position[drawn.simple.pair_of_row]
    against = chain_places[at] != pairs[:, 0]
    del drawn, pairs, position

    # Each segment of a chain takes its vertices from the first line that drew it.
    vertices = np.empty(len(chain_places), INDEX)
    vertices[at[::-1] + 1] = (starts + ~against)[::-1]
    vertices[at[::-1]] = (starts + against)[::-1]
    end_places = np.column_stack([chain_places[offsets[:-1]], chain_places[offsets[1:] - 1]])
    edges = (np.cumsum(is_node, dtype=INDEX) - 1)[end_places]
    segments = _Segments(starts, lines.features[lines.parts[starts]], at, against)
    return lines, keys, segments, _Chains(vertices, offsets, edges, first_vertex[is_node])


def _measured(
    lines: Lines, ground: Ground, segments: _Segments, offsets: Array
) -> tuple[Array, Array]:
    """The metres of each edge, and those from its start to each of its vertices."""
    steps = np.zeros(offsets[-1])
    steps[segments.at] = _segment_lengths(lines, ground)[segments.starts]
    lengths = np.add.reduceat(steps, offsets[:-1]) if len(steps) else np.zeros(0)
    along = np.cumsum(steps, dtype=REAL)
    along -= steps
    del steps
    sizes = np.diff(offsets)
    along -= np.repeat(along[offsets[:-1]], sizes)
    np.minimum(along, np.repeat(lengths, sizes), out=along)
    along[offsets[1:] - 1] = lengths
    return lengths, along


def points_of(lines: Lines, ground: Ground) -> Array:
    """For each vertex, a number that is equal for equal coordinates."""
    x, y = lines.xy.T
    return number_rows(ground.with_one_antimeridian(x), y)


def _places_by_coordinates(lines: Lines, rules: Rules, ground: Ground) -> Array:
    """Vertices at one point are one place, unless CONNECT or their levels keep them apart."""
    points, levels = points_of(lines, ground), rules.parting_levels
    ends_only = rules.connect == Connect.ENDS
    if not ends_only and levels is None:
        return points
    columns, ends = [points], lines.ends
    if ends_only:
        columns.append(np.where(ends, -1, _twins(lines, points)))
    if levels is not None:
        codes = levels.of_vertices(lines)
        if levels.end_codes is None:
            joinable = at_line_ends(points, ends, ends_only)
            codes[joinable] = -1
            if rules.level_rule == LevelRule.THROUGH_LINES_PASS:
                codes[joinable] = passing_codes(lines, points, levels, joinable)[joinable]
        columns.append(codes)
    return number_rows(*(column.astype(COUNT) for column in columns))


def at_line_ends(points: Array, ends: Array, ends_only: bool) -> Array:
    """The vertices at which levels can meet: the ends of lines, and those that an end lies on."""
    has_end = np.zeros(len(points), bool)
    has_end[points[ends]] = True
    return ends if ends_only else has_end[points]


def _twins(lines: Lines, places: Array) -> Array:
    """A number for each vertex, shared only with copies of its line, drawn either way round."""
    sizes, first, last = np.diff(lines.offsets), lines.offsets[:-1], lines.offsets[1:] - 1
    flip = np.where(
        places[first] == places[last],
        places[first + 1] > places[last - 1],
        places[first] > places[last],
    )
    order = ranges(np.where(flip, last, first), sizes, steps_of(flip))
    rank = ranges(np.zeros_like(sizes), sizes)
    # Lines are equal when their sums of random 128-bit tokens for (rank, place) are.
    tokens = number_rows(rank, places[order].astype(np.int64))
    random = np.random.default_rng(0).integers(0, 2**64, (2, len(tokens)), np.uint64)
    copies = number_rows(*np.add.reduceat(random[:, tokens], first, axis=1))
    twins = np.empty(len(places), INDEX)
    twins[order] = number_rows(np.repeat(copies, sizes).astype(np.int64), rank)
    return twins


def _places_by_id(lines: Lines, end_keys: Array) -> tuple[Array, Array, Array, Array]:
    """A feature is one path from id to id, through all its parts.

    Returns its ends, the first vertices of its segments, the id codes and the places.
    """
    vertex_features = lines.features[lines.parts]
    first = run_starts(vertex_features)
    last = np.roll(first, -1)
    keys = np.full(len(first), -1, np.int64)
    keys[first] = end_keys[vertex_features[first], 0]
    keys[last] = end_keys[vertex_features[last], 1]
    # The vertices between are told apart by their line and its two ids, so copies still merge.
    sizes = np.diff(np.append(np.flatnonzero(first), len(first)))
    paths = Lines(0, lines.xy, None, offsets_of(sizes), vertex_features[first])
    twins = _twins(paths, number_rows(*lines.xy.T, keys))
    places = number_rows(np.where(keys >= 0, keys, -1 - twins.astype(np.int64)))
    return first | last, np.flatnonzero(~last).astype(INDEX), keys, places


def _choose_nodes(
    drawn: Network, rule: Nodes, end_places: Array, added: Array, xy: Array, vertices: Array
) -> Array:
    """``vertices`` has one for each place. ``added`` places are not the layer's, so never nodes."""
    degrees = np.diff(drawn.simple.pointer)
    is_node = (degrees != 2) | (rule == Nodes.VERTICES)
    is_node[added] = False
    if rule == Nodes.ENDS_AND_JUNCTIONS:
        is_node[end_places] = True
    elif rule == Nodes.JUNCTIONS:
        # A ring alone gets one node, at its westernmost place, however it was drawn.
        ring = drawn.components
        bare = np.flatnonzero((np.bincount(ring, is_node) == 0)[ring])
        bare = bare[np.lexsort((*xy[vertices[bare]].T[::-1], ring[bare]))]
        is_node[bare[run_starts(ring[bare])]] = True
    return is_node & (degrees > 0)


def _segment_lengths(lines: Lines, ground: Ground) -> Array:
    """Metres from each vertex to the next of its part; 0 for a part's last vertex."""
    lengths = np.zeros(len(lines.xy))
    segments = lines.segments
    for first, last in spans(len(segments), MEASURED_AT_ONCE):
        starts = segments[first:last]
        if ground.ellipsoid is None or ground.geographic:
            lengths[starts] = ground.distances(lines.xy[starts], lines.xy[starts + 1])
        else:  # Transforming is the slow step: do it once for each vertex.
            lengths[starts] = ground.steps(lines.xy[starts[0] : starts[-1] + 2])[starts - starts[0]]
    return lengths


def _edge_passage(at: Array, ways: Array, offsets: Array) -> Array:
    """An edge is open in a sense when each of its segments is, on some line that drew it."""
    segment_ways = np.zeros(offsets[-1], np.uint8)
    segment_ways[offsets[1:] - 1] = BOTH
    for way in (FORWARD, BACKWARD):
        segment_ways[at[ways & way > 0]] |= way
    return np.bitwise_and.reduceat(segment_ways, offsets[:-1]) if len(at) else segment_ways


def _pieces(segments: _Segments, offsets: Array, ways: Array) -> Pieces:
    """Merge the drawn segments that follow one another on one feature and one edge."""
    _, features, at, against = segments
    fresh = run_starts(features, against)
    fresh[1:] |= np.diff(at) != steps_of(against[1:])
    first = np.flatnonzero(fresh)
    last = np.flatnonzero(np.roll(fresh, -1))
    start, end = np.minimum(at[first], at[last]), np.maximum(at[first], at[last]) + 1
    return Pieces(
        features[first], groups_of(offsets)[start], start, end, against[first], ways[first]
    )
