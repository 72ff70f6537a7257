"""ALIGN_RADIUS, FLAT and the gridness, and the same census in any CRS."""

from collections import Counter

import motif_oracle as oracle
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from netpatterns.core import InputError, Network, Runner, count_motifs, from_lines
from netpatterns.core.motifs import compass
from netpatterns.core.motifs.bearings import fourfold, local_directions

CORNER = "123011100100"
STREETS = {"align_radius": 500, "flat": 0.1}


def turned(coords, degrees):
    """Clockwise."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return coords @ [[cosine, -sine], [sine, cosine]]


def on_earth(edges, metres, crs, place=(10, 60), runner=None):
    local = "+proj=aeqd +datum=WGS84 +lon_0={} +lat_0={}".format(*place)
    xy = np.column_stack(Transformer.from_crs(local, crs, always_xy=True).transform(*metres.T))
    return from_lines(shapely.linestrings(xy[edges]), crs, runner=runner)


@pytest.mark.parametrize(
    "size, cells, radius, flat", [(3, 2, 2.2, 0.1), (4, 3, 1.1, 1e-6), (3, 2, 99, 0.3)]
)
def test_local_axes_equal_brute_force(size, cells, radius, flat):
    net = Network.from_edges(*oracle.town(7, size))
    steps = np.diff(net.coords[net.edges], axis=1)[:, 0]
    bearings, middles = np.arctan2(*steps.T), net.coords[net.edges].mean(axis=1)
    near = np.linalg.norm(net.coords[:, None] - middles, axis=2) <= radius
    expected, arcs = Counter(), oracle.arcs_of(net)
    for nodes in oracle.occurrences(net, size):
        sine, cosine = ((near[list(nodes)] @ f(4 * bearings)).sum() for f in (np.sin, np.cos))
        points = turned(net.coords[list(nodes)], -np.degrees(np.arctan2(sine, cosine)) / 4)
        colours = oracle.colours_of(points.tolist(), cells, flat)
        expected[oracle.label_of(nodes, colours, arcs, cells**2)] += 1
    assert count_motifs(net, size, cells, align_radius=radius, flat=flat).counts == expected


@pytest.mark.parametrize("radius", [1e-9, 0.004, 0.1, 1e300])
def test_the_sums_round_clustered_nodes_equal_brute_force(radius):
    pairs, points = oracle.scattered(400, 900, 1)
    points = points**6 + 5e5
    nodes = np.arange(0, 400, 2)
    radii = radius * np.linspace(0.5, 2, len(nodes))
    near = (
        np.linalg.norm(points[nodes, None] - points[pairs].mean(axis=1), axis=2) <= radii[:, None]
    )
    found = local_directions(points, pairs, nodes, radii, Runner())
    np.testing.assert_allclose(found[:, :2], near @ fourfold(points, pairs), atol=1e-9)


@pytest.mark.parametrize("radius", [0.01, 3])
@pytest.mark.parametrize("angle", [17, 45, 123.4])
def test_a_turned_copy_has_the_same_classes_even_with_no_edge_in_reach(angle, radius):
    edges, coords = oracle.town(9, 2)
    first, second = (
        count_motifs(Network.from_edges(edges, points), align_radius=radius).class_counts
        for points in (coords, turned(coords, angle))
    )
    assert first == second


def test_two_grids_at_35_degrees_are_both_grids():
    edges, coords = oracle.grid(8)
    both = np.vstack([coords, turned(coords, 35) + (20, 0)]) * 100
    net = Network.from_edges(np.vstack([edges, edges + 64]), both)
    assert count_motifs(net, **STREETS).gridness == 1
    assert count_motifs(net, align=True, flat=0.1).gridness < 0.9
    assert count_motifs(net, align=True, angle=5, **STREETS) == count_motifs(net, **STREETS)


@pytest.mark.parametrize(
    "crs, place",
    [
        *((crs, (10, 60)) for crs in (4326, 32632, 3035, 3857, 4087)),
        (2263, (-74, 41)),
        (4326, (179.995, -17)),
        (4326, (0, -89.999)),
    ],
)
def test_the_crs_changes_no_class(crs, place):
    edges, coords = oracle.town(12, 3)
    metres = coords * 100
    expected = count_motifs(Network.from_edges(edges, metres), **STREETS).class_shares
    found = count_motifs(on_earth(edges, metres, crs, place), **STREETS).class_shares
    assert found == pytest.approx(expected, abs=0.004)


@pytest.mark.parametrize("crs", [32632, 4326, 3857])
def test_flat_settles_a_perfect_grid(crs):
    edges, coords = oracle.grid(6)
    census = count_motifs(on_earth(edges, coords * 100, crs), flat=0.1)
    assert (census.class_counts[CORNER], census.total, census.gridness) == (100, 148, 1)


def test_degrees_are_no_plane_even_without_the_lines():
    edges, coords = oracle.town(8, 1, 0.1)
    metres = turned(coords * 100, 30)
    expected = count_motifs(Network.from_edges(edges, metres), align=True)
    net = on_earth(edges, metres, 4326)
    for census in (count_motifs(net, align=True), count_motifs(net.network, align=True)):
        assert census.counts == expected.counts
        assert census.bearing == pytest.approx(expected.bearing, abs=0.02)


@pytest.mark.parametrize("angle, options, warns", [(30, {}, 1), (0, {}, 0), (30, {"align": 1}, 0)])
def test_a_census_that_follows_the_compass_warns_with_the_figures(angle, options, warns):
    edges, coords = oracle.town(10, 1, 0.08)
    net, warnings = on_earth(edges, turned(coords * 100, angle), 4326), []
    count_motifs(net, **options, runner=Runner(warn=warnings.append))
    assert len(warnings) == warns
    for asked in [{}, {"align": True}, {"align_radius": 500}] * warns:
        assert f"{count_motifs(net, **asked).class_shares[CORNER]:.0%}" in warnings[0]


def test_the_shares_of_the_warning_are_those_of_a_census(monkeypatch):
    edges, coords = oracle.scattered(60, 200, 1)
    net = from_lines(shapely.linestrings(coords[edges] * 3000))
    options = {}, {"align": True}, {"align_radius": 500}
    exact = [count_motifs(net, flat=0.05, **one).class_shares[CORNER] for one in options]
    assert compass.corner_shares(net, 0.05, Runner()) == pytest.approx(exact)
    monkeypatch.setattr(compass, "SAMPLE", 600)
    assert compass.corner_shares(net, 0.05, Runner()) == pytest.approx(exact, abs=0.05)


def test_gridness_is_only_for_three_nodes_in_four_cells():
    net = Network.from_edges(*oracle.grid(4))
    for options in ({"size": 4}, {"cells": 3}, {"partition": [1] * 16}):
        assert count_motifs(net, **options).gridness is None


@pytest.mark.parametrize("name", ["flat", "align_radius"])
@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), "1", None])
def test_wrong_values_are_named(name, value):
    with pytest.raises(InputError, match=name.upper()):
        count_motifs(Network.from_edges(*oracle.grid(3)), **{name: value})
