from collections import Counter

import numpy as np
import pytest
import shapely
from holes_oracle import grid_edges, networkx_holes, steps_of

from netpatterns.core import (
    InputError,
    Network,
    count_holes,
    find_holes,
    from_lines,
    hole_matrices,
    iter_holes,
    smallest_holes,
)
from netpatterns.core.holes import chunks, outlines


def grid(side):
    return from_lines(shapely.linestrings(np.argwhere(np.ones((side, side)))[grid_edges(side)]))


@pytest.mark.parametrize("seed", range(4))
def test_weights_agree_with_networkx(seed):
    random = np.random.default_rng(seed)
    edges = grid_edges(5)[random.random(40) < 0.93]
    weights = random.normal(size=len(edges))
    weights[: seed % 2] = np.nan
    weight_of = dict(zip(map(frozenset, edges.tolist()), weights))
    rings = networkx_holes(edges)
    along = [[weight_of[frozenset(step)] for step in steps_of(ring)] for ring in rings]
    wanted = np.array([(len(own), np.min(own), np.mean(own)) for own in along])

    found = find_holes(Network.from_edges(edges), max_size=0, weight_field=weights)
    holes = np.column_stack([found.holes[name] for name in ("size", "min_weight", "avg_weight")])
    np.testing.assert_allclose(*(one[np.lexsort(one.round(9).T)] for one in (holes, wanted)))
    for size, count, *figures in zip(*found.sizes.columns.values()):
        own = wanted[wanted[:, 0] == size]
        _, least, mean = own[~np.isnan(own[:, 1])].T
        summary = [least.min(), least.mean(), least.max(), mean.mean()] if len(least) else np.nan
        assert count == len(own)
        np.testing.assert_allclose(figures, summary)
    uses = Counter(frozenset(step) for ring in rings for step in steps_of(ring))
    assert found.edges["hole_count"].tolist() == [uses[pair] for pair in weight_of]


def test_batches_hold_the_same_rows_and_an_abandoned_stream_counts_nothing(monkeypatch):
    net, options = grid(5), {"max_size": 0, "weight_field": range(40)}
    whole = find_holes(net, **options)
    expected = sorted(zip(whole.holes["area"], whole.holes["avg_weight"]))
    counts = whole.features["hole_count"].tolist()
    monkeypatch.setattr(chunks, "BATCH", 200)
    monkeypatch.setattr(outlines, "BATCH", 100)
    found = find_holes(net, **options)
    assert max(len(batch) for _, batch in zip(range(9), found.hole_batches())) < 20
    assert found.features["hole_count"].tolist() == counts
    assert found.holes["hole_id"].tolist() == list(range(1, 230))
    assert sorted(zip(found.holes["area"], found.holes["avg_weight"])) == expected


def test_the_functions_on_graphs_take_a_line_network():
    net = grid(3)
    assert count_holes(net) == {4: 4, 8: 1}
    assert list(iter_holes(net)) == list(iter_holes(net.network))
    assert smallest_holes(net).tolist() == [4] * 12
    assert [matrix.sum() for matrix in hole_matrices(net, min_size=8)] == [16, 8]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weight_field": [None] * 12}, "No line has a number"),
        ({"weight_field": [1, 2]}, "one value for each"),
        ({"max_holes": -1}, "positive number"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        find_holes(grid(3), **options)
