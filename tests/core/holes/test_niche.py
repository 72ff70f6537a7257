import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cosine

from netpatterns.core import InputError, LimitError, Network, Runner
from netpatterns.core.holes import niche, niche_overlap


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=30), st.integers(1, 50))
def test_overlaps_agree_with_the_definition(meals, batch):
    diets = [{prey for prey, consumer in meals if consumer == species} for species in range(9)]
    pairs = itertools.combinations(range(9), 2)
    expected = {(a, b): len(diets[a] & diets[b]) for a, b in pairs if diets[a] & diets[b]}
    with mock.patch.object(niche, "BATCH", batch):
        found = niche_overlap(Network.from_edges(meals))
    assert dict(zip(map(tuple, found.species[found.network.edges]), found.shared)) == expected
    assert found.species.tolist() == sorted(set(itertools.chain(*expected)))
    assert found.prey_counts.tolist() == [len(diets[species]) for species in found.species]


def test_too_many_overlaps_are_refused(monkeypatch):
    monkeypatch.setattr(niche, "MAX_EDGES", 9)
    with pytest.raises(LimitError, match="share a prey"):
        niche_overlap(Network.from_edges([(0, consumer) for consumer in range(5)]))


@pytest.mark.parametrize("seed", range(5))
def test_piankas_overlap_is_the_cosine_of_two_diets(monkeypatch, seed):
    """Some links are repeated, and some have no flow."""
    monkeypatch.setattr(niche, "BATCH", 10)
    random = np.random.default_rng(seed)
    meals, flows = random.integers(0, 9, (35, 2)), random.integers(0, 6, 35) ** 4
    diets = np.zeros((9, 9))
    np.add.at(diets, (meals[:, 1], meals[:, 0]), flows)
    pairs = [(a, b) for a, b in itertools.combinations(range(9), 2) if diets[a] @ diets[b]]
    found = niche_overlap(Network.from_edges(meals), flow_field=flows)
    network, species, _, _ = found
    assert list(map(tuple, species[network.edges])) == pairs
    assert found.pianka == pytest.approx([1 - cosine(diets[a], diets[b]) for a, b in pairs])


@pytest.mark.parametrize(
    ("flows", "cause"), [([1, -2], "flow -2"), ([1, np.inf], "finite"), ([0, None], "above 0")]
)
def test_bad_flows_are_refused(flows, cause):
    with pytest.raises(InputError, match=cause):
        niche_overlap({"prey": "aa", "consumer": "bc", "flow": flows}, flow_field="flow")


def test_an_accent_that_is_stored_in_two_ways_is_warned_of():
    web, warnings = {"prey": ["bl\u00e9", "ble\u0301"], "consumer": ["jay", "vole"]}, []
    niche_overlap(web, runner=Runner(warn=warnings.append))
    assert "count as different species: 1." in warnings[0]
