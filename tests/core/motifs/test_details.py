import cmath
from collections import Counter, defaultdict

import motif_oracle as oracle
import numpy as np
import pytest
import shapely

from netpatterns.core import Network, Runner, count_motifs
from netpatterns.core.arrays import offsets_of
from netpatterns.core.motifs import plan, tally
from netpatterns.core.motifs.areas import Areas, Zones
from netpatterns.core.motifs.details import Wanted
from netpatterns.core.motifs.labels import parse_label
from netpatterns.core.motifs.settings import Settings
from netpatterns.core.motifs.space import Frame, arrange
from netpatterns.core.motifs.survey import Effort, survey


def take(net, settings, wanted, zones=None):
    space = arrange(Frame(net.coords), net.simple.pairs, settings, Runner(), zones=zones)
    return survey(net, settings, space, Effort(), Runner(), wanted), space


def commonest(votes):
    """For each owner the smallest of its commonest values, and that value's share."""
    best = {owner: min(c, key=lambda value: (-c[value], value)) for owner, c in votes.items()}
    return {o: (value, votes[o][value] / sum(votes[o].values())) for o, value in best.items()}


@pytest.mark.parametrize("size, cells, directed", [(3, 2, False), (4, 4, True), (5, 2, False)])
def test_the_commonest_classes_equal_brute_force(size, cells, directed, monkeypatch):
    monkeypatch.setattr(plan, "CHUNK", 10)
    monkeypatch.setattr(tally, "MAX_PILE", 0)
    net = Network.from_edges(*oracle.town(6, size, kept=0.7), directed)
    pairs, random = net.simple.pairs, np.random.default_rng(1)
    # Sets overlap, some are empty, and a dozen hold every link.
    sets = [np.unique(random.integers(0, len(pairs), random.integers(5))) for _ in range(30)]
    sets += [np.arange(len(pairs))] * 12
    owners = tally.Owners.of(np.concatenate(sets), offsets_of(list(map(len, sets))), pairs)
    found, _ = take(net, Settings(size, cells, directed=directed), Wanted({"sets": owners}, True))

    votes = {name: defaultdict(Counter) for name in ("sets", "nodes", "cells")}
    arcs = oracle.arcs_of(net)
    for nodes in oracle.occurrences(net, size):
        label = found.census.class_of[oracle.type_of(net, nodes, cells, arcs)]
        kind = sorted(found.census.class_counts).index(label)
        for node, colour in zip(nodes, oracle.colours_of(net.coords[list(nodes)].tolist(), cells)):
            votes["nodes"][node][kind] += 1
            votes["cells"][node][colour] += 1
        inside = np.isin(pairs, nodes).all(axis=1)
        for owner, links in enumerate(sets):
            if inside[links].any():
                votes["sets"][owner][kind] += 1
    for name, (values, shares) in found.details.commonest.items():
        voted = np.flatnonzero(values >= 0)
        assert {o: (values[o], shares[o]) for o in voted} == commonest(votes[name])
        assert np.isnan(shares[values < 0]).all()


def test_examples_are_real_and_in_the_order_of_their_labels():
    net = Network.from_edges(*oracle.town(12, 4), directed=True)
    found, _ = take(net, Settings(directed=True), Wanted(examples=True))
    types, rows = found.details.examples
    arcs = oracle.arcs_of(net)
    for kind, nodes in zip(types, rows.tolist()):
        pattern = parse_label(found.catalogue.labels[kind])
        assert tuple(oracle.colours_of(net.coords[nodes].tolist(), 2)) == pattern.colours
        assert "".join("01"[(a, b) in arcs] for a in nodes for b in nodes) == pattern.matrix
    assert np.bincount(types).tolist() == [min(5, n) for n in found.census.counts.values()]
    assert len(np.unique(rows, axis=0)) == len(rows)


def test_an_occurrence_belongs_to_the_first_zone_that_holds_its_centre():
    net = Network.from_edges(*oracle.town(8, 2, shake=0))
    ring = shapely.box(3, 0, 7, 7).difference(shapely.box(4.2, 2.2, 5.8, 4.8))
    polygons = np.array([shapely.box(0, 0, 3, 4), None, ring, shapely.box(20, 20, 21, 21)])
    found, _ = take(net, Settings(), Wanted(), Zones(Areas(polygons), net.coords))
    expected, arcs = Counter(), oracle.arcs_of(net)
    for nodes in oracle.occurrences(net, 3):
        centre = shapely.MultiPoint(net.coords[list(nodes)]).bounds
        holders = np.flatnonzero(
            shapely.intersects(polygons, shapely.Point(np.reshape(centre, (2, 2)).mean(axis=0)))
        )
        if len(holders):
            expected[holders[0], found.census.class_of[oracle.type_of(net, nodes, 2, arcs)]] += 1
    labels = found.catalogue.class_labels
    assert {(z, labels[kind]): n for z, kind, n in zip(*found.details.zone_counts)} == expected


def test_each_zone_is_aligned_by_itself():
    edges, coords = oracle.grid(5)
    turns = np.array([[cmath.rect(1, -np.radians(a))] for a in (10, -35)]) * (coords @ [1, 1j]) + [
        [0],
        [100],
    ]
    xy = np.column_stack([turns.real.ravel(), turns.imag.ravel()])
    net = Network.from_edges(np.vstack([edges, edges + 25]), xy)
    zones = Zones(Areas(shapely.box([-20, 80], -20, [20, 120], 20)), xy)
    found, space = take(net, Settings(align=True), Wanted(), zones)
    assert space.zone_bearings[:2] == pytest.approx([10, -35])
    upright = count_motifs(Network.from_edges(edges, coords)).counts
    assert found.census.counts == {label: 2 * count for label, count in upright.items()}
