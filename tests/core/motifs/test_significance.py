from collections import Counter

import motif_oracle as oracle
import numpy as np
import pytest
from scipy.stats import chisquare

from netpatterns.core import InputError, LimitError, Network, Runner, count_motifs
from netpatterns.core.compiled import COMPILED
from netpatterns.core.motifs import motif_significance, rewiring, significance
from netpatterns.core.motifs.chance import stream
from netpatterns.core.motifs.null_models import NULL_MODELS
from netpatterns.core.motifs.walk import Graph

heavy = pytest.mark.skipif(not COMPILED, reason="too slow without numba")
GO_ON = np.zeros(1, np.uint8)


def draw(model, net, seed):
    return NULL_MODELS[model](net, net.coords, seed, Runner(1)).draw(seed + 1, Runner(1), GO_ON)


def arcs(net):
    star = net.forward_star
    return set(zip(np.repeat(np.arange(net.node_count), np.diff(star.pointer)), star.heads))


@pytest.mark.parametrize("directed", [False, True])
def test_rewiring_keeps_degrees_and_closely_lengths(directed):
    net = Network.from_edges(*oracle.town(10, 1, 0.5), directed)
    drawn = draw("rewired", net, 1)
    assert len(drawn.simple.pairs) == len(net.simple.pairs)
    for end in (0, 1):
        assert Counter(arc[end] for arc in arcs(drawn)) == Counter(arc[end] for arc in arcs(net))
    assert len(arcs(drawn) - arcs(net)) > 0.1 * len(arcs(net))
    assert np.abs(np.log(np.sort(drawn.lengths) / np.sort(net.lengths))).max() < np.log(1.5)


@heavy
def test_rewiring_visits_all_its_networks_equally_often(monkeypatch):
    monkeypatch.setattr(rewiring, "BAND", 4.0)
    points = np.random.default_rng(2).random((7, 2))
    net = Network.from_edges([(0, 1), (0, 2), (0, 3), (1, 4), (5, 6), (0, 5), (2, 5)], points)
    graph = Graph.of(net.simple)
    chain, state, heads = rewiring.Rewiring(graph, points, False), stream(1), graph.neighbours
    visits = Counter()
    for _ in range(600):
        heads = chain.run(heads, 800, state, GO_ON)
        visits[chain.network(heads).simple.pairs.tobytes()] += 1
    assert len(visits) > 5
    assert chisquare(list(visits.values())).pvalue > 0.001


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", ["gilbert", "mocnik"])
def test_the_other_models_have_about_as_many_edges(model, directed):
    net = Network.from_edges(*oracle.town(20 if COMPILED else 12, 1), directed)
    first, second = draw(model, net, 1), draw(model, net, 5)
    assert first.directed == directed and arcs(first) != arcs(second)
    assert len(arcs(first)) == pytest.approx(len(arcs(net)), rel=0.2)
    assert np.linalg.norm(first.coords - net.coords, axis=1).mean() < 1


@heavy
@pytest.mark.parametrize("model", list(NULL_MODELS))
def test_networks_of_the_null_model_are_seldom_flagged(model):
    flagged = 0
    for seed in range(30):
        points = np.random.default_rng(seed).random((50, 2))
        near = np.linalg.norm(points[:, None] - points, axis=2) < 0.16
        net = draw(model, Network.from_edges(np.argwhere(np.triu(near, 1)), points), seed)
        found = motif_significance(net, null_model=model, runs=9, seed=seed, runner=Runner(1))
        flagged += found.p_value.min() <= 0.2
    assert flagged <= 12  # 6 are expected, and 13 or more come 3 times in 1,000.


def test_corrected_p_values_flag_as_often_as_they_say_even_with_rare_classes():
    counts = np.random.default_rng(1).poisson(np.geomspace(0.01, 500, 40), (100, 40)).astype(float)
    results = [significance.p_values(np.roll(counts, -row, axis=0)) for row in range(100)]
    assert sum(corrected.min() <= 0.05 for _, corrected in results) == 5
    assert sum(raw.min() <= 0.05 for raw, _ in results) > 50
    counts[0, -1] *= 1.3
    assert np.flatnonzero(significance.p_values(counts)[1] <= 0.01).tolist() == [39]


@heavy
@pytest.mark.parametrize("model", list(NULL_MODELS))
def test_the_corners_of_a_grid_are_flagged_whatever_the_threads(model):
    net = Network.from_edges(*oracle.town(14, 1, 0.12))
    one, two = (
        motif_significance(net, null_model=model, runs=39, seed=3, runner=Runner(threads))
        for threads in (1, 2)
    )
    corner = one.classes.index("123011100100")
    assert one.observed[corner] == count_motifs(net).class_counts["123011100100"]
    assert one.z_score[corner] == (one.observed - one.mean)[corner] / one.deviation[corner] > 3
    assert one.p_value[corner] == 1 / 40
    assert one.classes == two.classes and (one.mean == two.mean).all()


def test_a_network_that_cannot_be_rewired_gets_a_warning():
    warnings = []
    net = Network.from_edges([(0, 1), (1, 2)], [(0, 0), (1, 0), (1, 1)])
    found = motif_significance(net, runs=3, runner=Runner(warn=warnings.append))
    assert "no other wiring" in warnings[-1]
    assert found.p_value.tolist() == [1] and np.isnan(found.z_score).all()


def test_what_cannot_be_tested(monkeypatch):
    net = Network.from_edges(*oracle.town(5, 1))
    for wrong, word in (({"runs": 1}, "RUNS"), ({"null_model": "x"}, "'rewired', 'gilbert'")):
        with pytest.raises(InputError, match=word):
            motif_significance(net, **wrong)
    with pytest.raises(InputError, match="coords"):
        motif_significance(Network.from_edges(net.edges), cells=1)
    with pytest.raises(InputError, match="No connected group"):
        motif_significance(Network.from_edges([(0, 1)], np.eye(2)))
    with pytest.raises(LimitError, match="lower SIZE, or test a smaller area"):
        motif_significance(net, max_occurrences=5)
    monkeypatch.setattr(significance, "MAX_COUNTS", 300)
    with pytest.raises(LimitError, match="RUNS"):
        motif_significance(net)
