import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import igraph
import motif_oracle as oracle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netpatterns.core import Cancelled, InputError, LimitError, Network, Runner, count_motifs
from netpatterns.core.compiled import COMPILED
from netpatterns.core.motifs import canonical, plan, search
from netpatterns.core.motifs.labels import parse_label

heavy = pytest.mark.skipif(not COMPILED, reason="too slow without numba")
seeds = st.integers(0, 10**6)


def test_the_example_of_the_thesis():
    net = Network.from_edges([(0, 2), (1, 2)], [(3, 19), (19, 19), (11, 3)])
    assert count_motifs(net, 3, 3).counts == {"138001001110": 1}
    assert count_motifs(net, 3, 4).counts == {"1.4.15:001001110": 1}


@pytest.mark.parametrize(
    "side, total", [(3, 22), (50, 14404), pytest.param(250, 372004, marks=heavy)]
)
def test_grids_give_the_counts_of_the_thesis(side, total):
    census = count_motifs(Network.from_edges(*oracle.grid(side)))
    assert census.total == total
    assert {census.name_of(label): count for label, count in census.class_counts.items()} == {
        "corner": 4 * (side - 1) ** 2,
        "straight": 2 * side * (side - 2),
    }


@given(seeds, st.integers(3, 6), st.integers(1, 9), st.integers(2, 3), st.booleans(), st.booleans())
def test_types_equal_brute_force(seed, size, cells, dimension, directed, on_lattice):
    edges, coords = oracle.scattered(8, 12, seed, dimension)
    net = Network.from_edges(edges, np.floor(coords * 3) if on_lattice else coords, directed)
    assert count_motifs(net, size, cells).counts == oracle.census(net, size, cells)


@pytest.mark.parametrize("size, cells, dimension", [(7, 2, 2), (8, 2, 2), (8, 9, 3), (7, 1, 2)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_largest_sizes_equal_brute_force(size, cells, dimension, directed):
    edges, coords = oracle.scattered(8 if cells == 1 else 10, 24, 3, dimension)
    net = Network.from_edges(edges, coords, directed)
    assert count_motifs(net, size, cells).counts == oracle.census(net, size, cells) != {}


@settings(max_examples=30)
@given(seeds, st.integers(3, 4), st.integers(2, 5), st.integers(2, 3), st.booleans(), st.booleans())
def test_classes_equal_those_of_turned_occurrences(seed, size, cells, dimension, directed, mirror):
    edges, coords = oracle.scattered(8, 12, seed, dimension)
    # Some occurrences get a flat axis, and no node lies on the border of a cell.
    coords[:4, 0], coords[3:7, 1] = coords[0, 0], coords[3, 1]
    net = Network.from_edges(edges, coords, directed)
    found = count_motifs(net, size, cells, mirror=mirror).class_counts
    assert found == oracle.class_census(net, size, cells, mirror)
    turned = Network.from_edges(edges, oracle.turned(coords), directed)
    assert count_motifs(turned, size, cells, mirror=mirror).class_counts == found


def test_a_quarter_turn_of_an_oblong_grid_changes_no_class_count():
    edges, coords = oracle.grid(3, 7)
    found = []
    for _ in range(4):
        coords = oracle.turned(coords)
        found.append(count_motifs(Network.from_edges(edges, coords)).class_counts)
    assert found == [{"123011100100": 48, "112010101010": 22}] * 4


def test_a_node_exactly_on_a_border_goes_right_or_up_however_the_network_is_turned():
    coords = np.array([(3.0, 19), (19, 19), (11, 3)])
    names = []
    for image in (coords, -coords):
        net = Network.from_edges([(0, 2), (1, 2)], image)
        census = count_motifs(net)
        assert census.counts == oracle.census(net, 3, 2)
        names += map(census.name_of, census.class_counts)
    assert sorted(names) == ["diagonal left", "diagonal right"]


@settings(max_examples=25)
@given(seeds, st.integers(3, 5), st.integers(1, 4), st.booleans(), st.booleans())
def test_renumbering_moving_and_scaling_change_no_count(seed, size, cells, on_lattice, align):
    edges, coords = oracle.town(4, seed, shake=0 if on_lattice else 0.3)
    order = np.random.default_rng(seed).permutation(len(coords))
    moved = Network.from_edges(np.argsort(order)[edges], coords[order] * 37.3 + (5e5, -4e6))
    expected = count_motifs(Network.from_edges(edges, coords), size, cells, align=align).counts
    assert count_motifs(moved, size, cells, align=align).counts == expected


@pytest.mark.parametrize("size, directed", [(3, 0), (4, 0), (5, 0), (3, 1), (4, 1)])
def test_one_cell_gives_the_motifs_of_igraph(size, directed):
    edges, _ = oracle.scattered(18, 70, size)
    graph = igraph.Graph(18, edges.tolist(), directed=bool(directed)).simplify()
    expected = {kind: n for kind, n in enumerate(graph.motifs_randesu(size)) if n > 0}
    found = {}
    for label, count in count_motifs(
        Network.from_edges(edges, None, directed), size, 1
    ).counts.items():
        motif = igraph.Graph(size, parse_label(label).arcs, directed=bool(directed)).simplify()
        assert motif.isoclass() not in found
        found[motif.isoclass()] = count
    assert found == expected


@pytest.mark.parametrize("directed", [False, True])
def test_the_same_with_and_without_pynauty(directed, monkeypatch):
    pynauty = pytest.importorskip("pynauty")
    net = Network.from_edges(*oracle.town(7, 1), directed)
    calls, certificate = [], pynauty.certificate
    monkeypatch.setattr(pynauty, "certificate", lambda g: calls.append(1) or certificate(g))
    monkeypatch.setattr(canonical, "NAUTY_FROM_SIZE", 3)
    grouped = count_motifs(net, 5)
    assert len(grouped.counts) <= len(calls) < grouped.total
    monkeypatch.setitem(sys.modules, "pynauty", None)
    assert count_motifs(net, 5) == grouped
    assert grouped.counts == oracle.census(net, 5, 2)


@pytest.mark.parametrize("part_count", [3, 12])
def test_a_partition_gives_the_colours(part_count):
    net = Network.from_edges(oracle.scattered(14, 25, 2)[0])
    parts = np.arange(14) % (part_count + 1)
    arcs = oracle.arcs_of(net)
    census = count_motifs(net, 4, partition=parts)
    assert census.counts == census.class_counts
    assert census.counts == Counter(
        oracle.label_of(nodes, parts[list(nodes)].tolist(), arcs, part_count)
        for nodes in oracle.occurrences(net, 4)
    )


@pytest.mark.parametrize("bearing", [31, -20, 45])
def test_align_and_angle_undo_a_turn(bearing):
    edges, coords = oracle.grid(5, 7)
    cosine, sine = np.cos(np.radians(bearing)), np.sin(np.radians(bearing))
    net = Network.from_edges(edges, coords @ [[cosine, -sine], [sine, cosine]])
    upright = count_motifs(Network.from_edges(edges, coords), 4).counts
    aligned = count_motifs(net, 4, align=True)
    assert aligned.bearing == pytest.approx(bearing)
    assert aligned.counts == count_motifs(net, 4, angle=bearing).counts == upright
    assert count_motifs(net, 4).counts != upright


def test_chunks_threads_and_folding_change_nothing(monkeypatch):
    edges, coords = oracle.town(9, 5)
    net = Network.from_edges(np.vstack([edges, [(40, n) for n in range(0, 80, 5)]]), coords)
    expected = oracle.census(net, 4, 3)
    monkeypatch.setattr(plan, "CHUNK", 50)
    monkeypatch.setattr(search, "MAX_RAW", 200)
    monkeypatch.setattr(search, "LABELLED", 100)
    for threads in (1, 3):
        assert count_motifs(net, 4, 3, runner=Runner(threads)).counts == expected


@heavy
@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_other_processes_give_the_same_sample():
    net = Network.from_edges(*oracle.town(60, 5))
    expected = count_motifs(net, 6, sample_rate=0.5, seed=1)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = count_motifs(net, 6, sample_rate=0.5, seed=1, runner=Runner(executor=pool))
    assert found == expected


def test_cancel():
    done = []
    runner = Runner(progress=done.append, cancelled=lambda: bool(done))
    with pytest.raises(Cancelled):
        count_motifs(Network.from_edges(*oracle.grid(200 if COMPILED else 25)), 7, runner=runner)
    assert max(done) < 0.5


def test_too_many_types_are_refused(monkeypatch):
    monkeypatch.setattr(search, "MAX_TYPES", 50)
    with pytest.raises(LimitError, match=r"more than 50 types.*SAMPLE_RATE"):
        count_motifs(Network.from_edges(*oracle.town(8, 1)), 4, 5)


@pytest.mark.parametrize("edges", [[], [(0, 1)], [(0, 0), (1, 2), (2, 1)]])
@pytest.mark.parametrize("rate", [1, 0.5])
def test_a_network_without_occurrences(edges, rate):
    census = count_motifs(Network.from_edges(edges, np.eye(3)), align=True, sample_rate=rate)
    assert (census.counts, census.class_shares, census.total) == ({}, {}, 0)


def test_one_dimension_is_a_flat_line():
    assert count_motifs(Network.from_edges([(0, 1), (1, 2)], [0, 1, 5])).counts == {
        "112010101010": 1
    }


@pytest.mark.parametrize(
    "wrong, word",
    [
        ({"size": 2}, "SIZE"),
        ({"size": 9}, "SIZE"),
        ({"size": 3.5}, "SIZE"),
        ({"cells": 10}, "CELLS"),
        ({"angle": float("nan")}, "ANGLE"),
        ({"angle": 5, "align": True}, "only one"),
        ({"sample_rate": 0}, "SAMPLE_RATE"),
        ({"sample_rate": 0.5, "seed": -1}, "seed"),
        ({"partition": [1, 2]}, "each node"),
        ({"partition": [-1] * 9}, "number its parts"),
    ],
)
def test_wrong_settings(wrong, word):
    with pytest.raises(InputError, match=word):
        count_motifs(Network.from_edges(*oracle.grid(3)), **wrong)


def test_cells_need_coordinates():
    with pytest.raises(InputError, match="cells=1"):
        count_motifs(Network.from_edges([(0, 1), (1, 2)]))
