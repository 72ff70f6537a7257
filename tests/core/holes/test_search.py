import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pytest
from holes_oracle import (
    brute_force_holes,
    by_size,
    diamond_ring,
    grid_edges,
    networkx_holes,
    steps_of,
)
from hypothesis import given
from hypothesis import strategies as st
from real_data import dimacs_edges

from netpatterns.core import (
    Cancelled,
    InputError,
    LimitError,
    Network,
    Runner,
    compiled,
    count_holes,
    iter_holes,
    smallest_holes,
)
from netpatterns.core.holes import blocks, chunks, search, smallest

heavy = pytest.mark.skipif(not compiled.COMPILED, reason="too slow without numba")
small_graphs = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=10, max_size=30)


@pytest.fixture(params=["bits", "lists"])
def either_kernel(request, monkeypatch):
    if request.param == "lists":
        monkeypatch.setattr(search, "SMALL", 0)
        monkeypatch.setattr(search, "MAX_DENSE", 0)


def town(seed, side=6):
    """A grid with streets missing, diagonals, and its nodes shuffled."""
    random = np.random.default_rng(seed)
    edges = grid_edges(side)
    corners = random.integers(0, side * (side - 1) - 1, side)
    edges = [*edges[random.random(len(edges)) < 0.88], *zip(corners, corners + side + 1)]
    return random.permutation(side * side)[np.array(edges)]


def wheel_with_long_spokes(spokes):
    rim = np.arange(1, 2 * spokes + 1)
    return [*zip(rim, np.roll(rim, 1)), *((0, node) for node in rim[::2])]


@given(small_graphs, st.booleans())
def test_holes_agree_with_brute_force(edges, directed):
    net = Network.from_edges(edges, directed=directed)
    expected = brute_force_holes(edges, directed)
    assert sorted(iter_holes(net)) == expected
    assert count_holes(net) == by_size(expected)


@given(small_graphs, st.booleans())
def test_smallest_holes_agree_with_brute_force(edges, directed):
    rings = brute_force_holes(edges)
    expected = [
        min((len(r) for r in rings if {(a, b), (b, a)} & set(steps_of(r))), default=0)
        for a, b in edges
    ]
    assert smallest_holes(Network.from_edges(edges, directed=directed)).tolist() == expected


@pytest.mark.parametrize("seed", range(6))
def test_smallest_holes_of_a_town(seed):
    edges = town(seed)
    least = {}
    for ring in sorted(networkx_holes(edges), key=len, reverse=True):
        least.update(dict.fromkeys(map(frozenset, steps_of(ring)), len(ring)))
    expected = [least.get(frozenset(edge), 0) for edge in edges.tolist()]
    assert smallest_holes(Network.from_edges(edges)).tolist() == expected


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("budget", [128, chunks.BUDGET])
def test_size_limits_agree_with_networkx_however_the_search_is_cut(
    either_kernel, monkeypatch, seed, budget
):
    monkeypatch.setattr(chunks, "BUDGET", budget)
    edges = town(seed) if seed % 2 else list(nx.gnp_random_graph(24, 0.1 + seed / 8, seed).edges)
    net, rings = Network.from_edges(edges), networkx_holes(edges)
    for least, most in [(4, None), (4, 4), (5, 7), (4, 12), (9, 17)]:
        expected = [ring for ring in rings if least <= len(ring) <= (most or 99)]
        assert count_holes(net, least, most) == by_size(expected)
        assert sorted(iter_holes(net, least, most)) == expected


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("renumbered", [False, True])
def test_perimeter_and_directions_agree_with_networkx(monkeypatch, seed, renumbered):
    if renumbered:
        monkeypatch.setattr(search, "SMALL", 0)
        monkeypatch.setattr(search, "is_scattered", lambda graph: True)
    monkeypatch.setattr(chunks, "BUDGET", 128 if seed % 4 < 2 else chunks.BUDGET)
    random = np.random.default_rng(seed)
    edges = town(seed) if seed % 3 else np.array(wheel_with_long_spokes(20))
    directed = seed % 2 == 1
    edges = np.concatenate([edges, edges[random.random(len(edges)) < 0.8, ::-1]])
    costs = random.integers(0, 10, len(edges))
    length = {}
    for edge, cost in zip(map(frozenset, edges.tolist()), costs):
        length[edge] = min(cost, length.get(edge, cost))
    rings = networkx_holes(edges, directed=directed)
    perimeters = [sum(length[frozenset(step)] for step in steps_of(ring)) for ring in rings]
    net = Network.from_edges(edges, directed=directed, costs=costs)
    for limit, most in [(None, None), (15, None), (40, None), (60, None), (45, 11), (1e9, 8)]:
        expected = [
            ring
            for ring, perimeter in zip(rings, perimeters)
            if perimeter <= (limit or 1e9) and len(ring) <= (most or 99)
        ]
        assert sorted(iter_holes(net, 4, most, max_perimeter=limit)) == expected
        assert count_holes(net, 4, most, max_perimeter=limit) == by_size(expected)


@pytest.mark.parametrize(
    ("side", "holes"),
    [(2, 1), (3, 5), (4, 24), (5, 229), (6, 3436)]
    + [pytest.param(*case, marks=heavy) for case in [(7, 65772), (8, 1743247)]],
)
def test_grids_give_the_published_counts(either_kernel, side, holes):
    assert sum(count_holes(Network.from_edges(grid_edges(side))).values()) == holes


@heavy
@pytest.mark.parametrize(("name", "holes"), [("dimacs_NY", 339_119), ("dimacs_NE", 996_530)])
def test_road_networks_give_the_published_counts(name, holes):
    edges = dimacs_edges(name)
    shuffled = np.random.default_rng(0).permutation(edges.max() + 1)[edges]
    for net, scattered in (Network.from_edges(edges), False), (Network.from_edges(shuffled), True):
        assert search.is_scattered(net.simple) == scattered
        assert sum(count_holes(net, 4, 12).values()) == holes


def test_a_band_of_cliques_is_stripped_but_for_the_hole_at_its_end():
    band = [(a, b) for a in range(200) for b in range(a + 1, min(a + 13, 200))]
    net = Network.from_edges([*band, (0, 200), (200, 201), (201, 1)])
    assert len(blocks.split_into_blocks(net.simple, smallest.MAX_CLIQUE).nodes) == 4
    assert smallest_holes(net).tolist() == [4] + [0] * (len(band) - 1) + [4] * 3


def test_a_long_ring_is_one_hole():
    count = 100_000 if compiled.COMPILED else 2000
    nodes = np.random.default_rng(0).permutation(count)
    net = Network.from_edges(np.column_stack([nodes, np.roll(nodes, 1)]))
    assert count_holes(net) == {count: 1}
    assert [len(ring) for ring in iter_holes(net)] == [count]
    assert (smallest_holes(net) == count).all()


@pytest.mark.parametrize("directed", [False, True])
def test_a_path_longer_than_the_steps_of_a_chunk_gets_on(monkeypatch, directed):
    monkeypatch.setattr(chunks, "BUDGET", 512)
    work_on, done = chunks.work_on, itertools.count()

    def counted(*arguments):
        assert next(done) < 200
        return work_on(*arguments)

    monkeypatch.setattr(chunks, "work_on", counted)
    nodes = np.arange(5000)
    net = Network.from_edges(np.column_stack([nodes, np.roll(nodes, 1)]), directed=directed)
    assert count_holes(net) == {5000: 1}
    assert [len(ring) for ring in iter_holes(net)] == [5000]


@pytest.mark.parametrize("rungs", [50, pytest.param(3000, marks=heavy)])
def test_countless_paths_that_never_close_are_not_walked(either_kernel, rungs):
    """A ladder has exponentially many chordless paths; so has one whose squares are hexagons."""
    ladder = grid_edges(2, rungs)
    across = ladder[-rungs:]
    middles = 2 * rungs + np.arange(rungs)
    fans = np.concatenate([ladder, *(np.column_stack([end, middles]) for end in across.T)])
    assert count_holes(Network.from_edges(fans)) == {4: rungs - 1}
    ring = 2 * rungs + np.arange(20)
    handle = [(0, ring[0]), *zip(ring, ring[1:]), (ring[-1], rungs)]
    shuffle = np.random.default_rng(1).permutation(ring[-1] + 1)
    net = Network.from_edges(shuffle[np.concatenate([ladder, handle])])
    assert count_holes(net) == {4: rungs - 1, 22: 1}


def test_a_grid_of_one_way_streets_with_no_way_back_has_no_hole():
    assert count_holes(Network.from_edges(grid_edges(14), directed=True)) == {}


@pytest.mark.parametrize("limit", [30, 1000, 3435])
def test_too_many_holes_are_refused_with_the_size_that_fits(either_kernel, limit):
    net = Network.from_edges(grid_edges(6))
    counts = count_holes(net, max_holes=3436)
    fits = next(s for s in counts if sum(counts.get(k, 0) for k in range(s + 1)) > limit) - 1
    with pytest.raises(LimitError, match=f"more than {limit:,} holes.* up to size {fits} "):
        count_holes(net, max_holes=limit)


def test_no_limit_on_the_number_of_holes(either_kernel):
    edges = grid_edges(5)
    assert count_holes(Network.from_edges(edges), 9, max_holes=None) == by_size(
        [ring for ring in networkx_holes(edges) if len(ring) >= 9]
    )


def test_holes_below_the_smallest_size_do_not_count_towards_the_limit(either_kernel):
    net = Network.from_edges(grid_edges(6))
    large = {size: count for size, count in count_holes(net).items() if size >= 20}
    assert count_holes(net, 20, max_holes=sum(large.values())) == large


def test_a_limit_below_the_smallest_holes_says_so():
    with pytest.raises(LimitError, match="even at the smallest size"):
        count_holes(Network.from_edges(grid_edges(6)), max_holes=3)


def test_a_search_that_only_meets_holes_too_small_is_given_up(monkeypatch):
    monkeypatch.setattr(search, "MIN_ALLOWED", 100)
    with pytest.raises(LimitError, match="too long"):
        count_holes(Network.from_edges(grid_edges(12)), 100, max_holes=100)


def test_the_first_holes_of_an_endless_search_come():
    rings = list(itertools.islice(iter_holes(Network.from_edges(grid_edges(60))), 200))
    graph = nx.Graph(grid_edges(60).tolist())
    assert len(set(map(tuple, rings))) == 200
    assert all(graph.subgraph(ring).number_of_edges() == len(ring) for ring in rings)


def test_the_order_does_not_depend_on_the_threads(either_kernel):
    net = Network.from_edges(grid_edges(6))
    one, three = (list(iter_holes(net, runner=Runner(threads=count))) for count in (1, 3))
    assert one == three


@pytest.mark.parametrize("shape", ["deep", "wide"])
def test_the_work_of_one_root_is_shared_out(either_kernel, monkeypatch, shape):
    """All the long holes of a ring of diamonds pass its first root; so do all of a fan's."""
    edges = diamond_ring(11) if shape == "deep" else nx.complete_bipartite_graph(2, 90).edges
    rounds, deal = [], Runner.map

    def counted(runner, *arguments):
        findings = list(deal(runner, *arguments))
        rounds.append([finding.steps for finding in findings])
        return findings

    monkeypatch.setattr(Runner, "map", counted)
    monkeypatch.setattr(chunks, "BUDGET", 128)
    holes = list(iter_holes(Network.from_edges(edges)))
    assert len(set(map(tuple, holes))) == len(holes) == {"deep": 2**11 + 11, "wide": 45 * 89}[shape]
    assert sum(map(sum, rounds)) > 3 * sum(map(max, rounds))


@heavy
def test_other_processes_give_the_same_answer():
    nets = [Network.from_edges(grid_edges(6)), Network.from_edges(town(1, 20))]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for net in nets:
            runner = Runner(executor=pool)
            assert count_holes(net, 4, 16, runner=runner) == count_holes(net, 4, 16)
            assert list(iter_holes(net, 4, 10, runner=runner)) == list(iter_holes(net, 4, 10))


def test_an_endless_search_can_be_cancelled():
    deadline = time.monotonic() + 0.2
    runner = Runner(cancelled=lambda: time.monotonic() > deadline)
    with pytest.raises(Cancelled):
        count_holes(Network.from_edges(grid_edges(30)), max_holes=None, runner=runner)


@pytest.mark.parametrize("edges", [[], [(0, 0)], [(0, 1), (1, 2), (2, 0)], grid_edges(1, 200)])
def test_networks_without_holes(edges):
    net = Network.from_edges(edges)
    assert count_holes(net) == count_holes(net, 4, 12) == {}
    assert list(iter_holes(net)) == []
    assert smallest_holes(net).tolist() == [0] * len(edges)


@pytest.mark.parametrize(
    "limits", [{"min_size": 9, "max_size": 8}, {"max_size": 4.5}, {"max_perimeter": -1}]
)
def test_bad_limits_are_refused_at_the_call(limits):
    with pytest.raises(InputError):
        iter_holes(Network.from_edges(grid_edges(3)), **limits)
