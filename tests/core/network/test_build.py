from collections import Counter
from dataclasses import replace
from math import dist

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from netpatterns.core import Runner
from netpatterns.core.network.assemble import Connect, Nodes, Rules
from netpatterns.core.network.build import build_network
from netpatterns.core.network.ground import Ground
from netpatterns.core.network.lines import Lines
from netpatterns.core.network.problems import find_problems

POINT = st.tuples(st.integers(0, 4), st.integers(0, 4))
DRAWINGS = st.lists(st.lists(POINT, min_size=2, max_size=6), min_size=1, max_size=7).filter(
    lambda lines: any(len(set(line)) > 1 for line in lines)
)


def build(drawing, **rules):
    lines = Lines.from_shapely(np.array([shapely.LineString(line) for line in drawing]))
    return build_network(lines, Rules(**rules), Ground(), Runner())


def segments(line):
    return [(a, b) for a, b in zip(line, line[1:]) if a != b]


def paths(net):
    xy = [tuple(point) for point in net.shapes.xy.tolist()]
    return [xy[a:b] for a, b in zip(net.shapes.offsets, net.shapes.offsets[1:])]


def shape_of(net):
    return sorted(min(path, path[::-1]) for path in paths(net))


@given(DRAWINGS, st.sampled_from(list(Nodes)))
def test_nodes_and_edges_follow_the_definition(drawing, rule):
    graph = nx.Graph([segment for line in drawing for segment in segments(line)])
    nodes = {place for place in graph if graph.degree[place] != 2 or rule == Nodes.VERTICES}
    if rule == Nodes.ENDS_AND_JUNCTIONS:
        nodes |= {line[end] for line in drawing if segments(line) for end in (0, -1)}
    nodes |= {min(ring) for ring in nx.connected_components(graph) if not ring & nodes}

    net = build(drawing, nodes=rule)
    coords = [tuple(point) for point in net.network.coords.tolist()]
    assert sorted(coords) == sorted(nodes)
    covered = Counter(frozenset(step) for path in paths(net) for step in segments(path))
    assert covered == Counter(map(frozenset, graph.edges))
    for path, (start, end), length in zip(paths(net), net.network.edges, net.network.lengths):
        assert (path[0], path[-1]) == (coords[start], coords[end])
        assert not nodes & set(path[1:-1])
        assert length == pytest.approx(sum(dist(*step) for step in segments(path)))


@given(DRAWINGS, st.sampled_from(list(Nodes)), st.sampled_from([Connect(0), Connect(1)]))
def test_the_pieces_of_a_feature_retrace_it(drawing, rule, connect):
    net = build(drawing, nodes=rule, connect=connect)
    xy = [tuple(point) for point in net.shapes.xy.tolist()]
    retraced = [[] for _ in drawing]
    for feature, edge, start, end, against, _ in zip(*net.pieces):
        assert net.shapes.offsets[edge] <= start < end < net.shapes.offsets[edge + 1]
        retraced[feature] += segments(xy[start : end + 1][:: -1 if against else 1])
    assert retraced == [segments(line) for line in drawing]
    assert net.took_part.tolist() == [bool(segments(line)) for line in drawing]


@given(DRAWINGS, st.randoms(use_true_random=False))
def test_junctions_only_ignores_how_lines_were_cut_turned_and_ordered(drawing, random):
    cut = [step[:: random.choice([1, -1])] for line in drawing for step in segments(line)]
    random.shuffle(cut)
    assert shape_of(build(cut, nodes=Nodes(1))) == shape_of(build(drawing, nodes=Nodes(1)))


@given(DRAWINGS, st.sampled_from(list(Connect)))
def test_drawing_everything_again_backwards_changes_nothing(drawing, connect):
    twice = build(drawing + [line[::-1] for line in drawing], connect=connect)
    once = build(drawing, connect=connect)
    assert twice.network.node_count == once.network.node_count
    assert sorted(twice.network.lengths) == pytest.approx(sorted(once.network.lengths))


@given(DRAWINGS, st.sampled_from(list(Nodes)), st.data())
def test_an_edge_is_open_where_all_its_segments_are(drawing, rule, data):
    ways = [data.draw(st.integers(1, 3)) for _ in drawing]
    arcs = {step for line, way in zip(drawing, ways) if way & 1 for step in segments(line)}
    arcs |= {step for line, way in zip(drawing, ways) if way & 2 for step in segments(line[::-1])}
    net = build(drawing, nodes=rule, passage=np.array(ways, np.uint8))
    assert net.network.passage.tolist() == [
        arcs.issuperset(segments(path)) + 2 * arcs.issuperset(segments(path[::-1]))
        for path in paths(net)
    ]


@given(DRAWINGS, st.sampled_from([(0, 1), (512_345.678, 0.1), (-8.6, 1e-4)]))
def test_crossings_give_the_graph_of_a_geos_union(drawing, frame):
    # GEOS nodes on a fine grid; we get the same drawing, moved and scaled so that it is inexact.
    whole = shapely.MultiLineString([step for line in drawing for step in segments(line)])
    noded = shapely.get_parts(shapely.union_all(whole, grid_size=1e-6))
    graph = nx.Graph([step for part in noded for step in segments(list(part.coords))])
    origin, scale = frame
    moved = [[(origin + x * scale, origin + y * scale) for x, y in line] for line in drawing]
    net = build(moved, connect=Connect.CROSSINGS, nodes=Nodes.VERTICES)
    assert sorted(net.degrees) == sorted(degree for _, degree in graph.degree)
    assert net.network.lengths.sum() / scale == pytest.approx(shapely.length(noded).sum(), rel=1e-4)
    assert not len(find_problems(net)[1].xy)


@given(st.integers(0, 1000))
def test_tolerance_mends_a_grid_whose_ends_were_nudged(seed):
    random = np.random.default_rng(seed)
    streets = [[(0, y), (30, y)] for y in (0, 10, 20, 30)]
    streets += [[(x, y), (x, y + 10)] for x in (0, 10, 20, 30) for y in (0, 10, 20)]
    nudged = [np.array(line) + random.uniform(-0.01, 0.01, (2, 2)) for line in streets]
    net = build(nudged, tolerance=0.05).network
    assert nx.is_isomorphic(nx.Graph(net.edges.tolist()), nx.grid_2d_graph(4, 4))


@given(st.integers(0, 1000))
def test_tolerance_gathers_four_loose_ends_in_one_node(seed):
    ends = np.random.default_rng(seed).uniform(-0.01, 0.01, (4, 2))
    drawing = list(zip([(9, 0), (0, 9), (-9, 0), (0, -9)], ends))
    assert sorted(build(drawing, tolerance=0.05).degrees) == [1, 1, 1, 1, 4]


def test_an_end_does_not_join_its_own_line():
    dense = [[(0.01 * step, 0) for step in range(100)], [(0.99, 0), (1, 0)]]
    assert shape_of(build(dense, tolerance=0.05)) == shape_of(build(dense))


def test_a_ring_that_is_nearly_closed_closes():
    net = build([[(0, 0), (9, 0), (9, 9), (0, 9), (0, 0.01)]], tolerance=0.05).network
    assert (net.edges.tolist(), net.lengths.tolist()) == ([[0, 0]], [36])


def test_with_ends_only_a_loose_end_joins_only_another_end():
    drawing = [[(0, 0), (5, 0), (9, 0)], [(5, 0.01), (5, 5)], [(9.01, 0), (15, 0)]]
    net = build(drawing, tolerance=0.05, connect=Connect.ENDS).network
    assert (net.node_count, net.components.max() + 1) == (5, 2)


def test_ids_keep_parallel_lines_loops_and_lines_of_no_length():
    drawing = [[(0, 0), (1, 0)], [(0, 0), (0, 1), (1, 0)], [(1, 0), (1, 0)], [(0, 0), (0, 5)]]
    net = build(drawing, end_keys=np.array([(0, 1), (0, 1), (1, 2), (0, 0)]), key_names="abc")
    assert net.node_keys[net.network.edges].tolist() == [[0, 1], [0, 1], [1, 2], [0, 0]]
    assert net.network.lengths == pytest.approx([1, 1 + 2**0.5, 0, 5])


def test_walk_follows_edges_either_way_round():
    net = build([[(0, 0), (1, 1), (2, 0)], [(0, 0), (1, -1), (2, 0)]])
    vertices, offsets = net.walk(
        np.array([0, 1, 1]), np.array([0, 1, 0], bool), np.array([0, 2, 3])
    )
    assert offsets.tolist() == [0, 5, 8]
    assert net.shapes.xy[vertices].tolist() == [
        *([0, 0], [1, 1], [2, 0], [1, -1], [0, 0]),
        *([0, 0], [1, -1], [2, 0]),
    ]


def test_short_steps_on_the_ellipsoid_equal_geodesics():
    random = np.random.default_rng(1)
    start = random.uniform((-180, -89.9), (180, 89.9), (5000, 2))
    end = start + random.uniform(-1, 1, (5000, 2)) * 10 ** random.uniform(-4, -1, (5000, 1))
    ground = Ground.degrees()
    exact = ground.geod.inv(*start.T, *end.T)[2]
    assert ground.distances(start, end) == pytest.approx(exact, rel=1e-8, abs=1e-7)


def test_the_local_plane_keeps_lengths_and_leads_back_across_the_antimeridian():
    ground = Ground.degrees()
    xy = np.array([(179.9, -17), (180.1, -17.1), (180.05, -16.9)])
    plane = ground.plane(xy)
    flat = plane.forward(xy)
    assert replace(ground, ellipsoid=None, unit=1).steps(flat) == pytest.approx(ground.steps(xy))
    assert plane.back(flat) == pytest.approx(xy, abs=1e-10)
