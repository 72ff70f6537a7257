import motif_oracle as oracle
import networkx as nx
import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.stats import entropy, linregress

from netpatterns.core import InputError, Runner, from_lines, measure_form
from netpatterns.core.compiled import COMPILED
from netpatterns.core.form import volumes


def lines(edges, coords, crs=None, **rules):
    return from_lines(shapely.linestrings(coords[edges]), crs, **rules)


def row(table, place=0):
    return {name: table[name][place] for name in table}


def test_a_small_grid_with_a_winding_dead_end():
    edges, coords = oracle.grid(3)
    tail = shapely.LineString([(100, 0), (130, -40), (100, -80)])
    form = measure_form(from_lines([*shapely.linestrings(coords[edges] * 100), tail]))
    area = 0.04 + (200 * 80 / 2) / 1e6
    assert list(row(form.zones).values())[:9] == pytest.approx(
        [area, 1.3, 5, 5 / area, 1.3 / area, 1 / 6, 2 / 6, 1300 / 1280, 4 / 15]
    )
    assert form.entropy == pytest.approx(entropy([7, 6, 7, 6]))
    assert (form.orientation_order, form.dimension) == (1, None)
    assert form.bearings["count"][::9].tolist() == [7, 6, 7, 6]


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_zones_equal_brute_force(seed):
    net = lines(*oracle.town(16, seed, kept=0.7))
    ring = shapely.box(1, 1, 12, 13).difference(shapely.Point(6, 6).buffer(2))
    zones = [ring, shapely.Point(10, 9).buffer(4), shapely.box(-9, -9, 99, 99)]
    form = measure_form(net, zones, max_steps=6)
    xy, edges = net.network.coords, net.network.edges
    graph, shapes = nx.Graph(edges.tolist()), shapely.linestrings(xy[edges])
    for place, zone in enumerate(zones):
        nodes = np.flatnonzero(shapely.intersects_xy(zone, *xy.T)).tolist()
        own = xy[edges][shapely.intersects_xy(zone, *xy[edges].mean(axis=1).T)]
        bearings = np.degrees(np.arctan2(*(own[:, 1] - own[:, 0]).T))
        counts, _ = np.histogram((np.append(bearings, bearings + 180) + 5) % 360, 36, (0, 360))
        degrees = [graph.degree[node] for node in nodes if graph.degree[node] != 2]
        balls = [[len(nx.ego_graph(graph, n, r)) for n in nodes] for r in (1, 2)]
        balls += [
            [len(nx.single_source_shortest_path_length(graph, n, r)) for n in nodes]
            for r in range(3, 7)
        ]
        means, found = np.mean(balls, axis=1), row(form.zones, place)
        fitted = np.arange(found["dim_from"], found["dim_to"] + 1)
        line = linregress(np.log(fitted), np.log(means[fitted - 1]))
        expected = {
            "area_km2": zone.area / 1e6,
            "length_km": shapely.length(shapely.intersection(shapes, zone)).sum() / 1e3,
            "junctions": len(degrees) - degrees.count(1),
            "dead_ends": degrees.count(1) / len(degrees),
            "four_way": degrees.count(4) / len(degrees),
            "meshedness": len(nx.cycle_basis(graph.subgraph(nodes))) / (2 * len(nodes) - 5),
            "entropy": entropy(counts),
            "ori_order": 1 - ((entropy(counts) - np.log(4)) / np.log(9)) ** 2,
            "dimension": line.slope,
            "dim_r2": line.rvalue**2,
        }
        assert {name: found[name] for name in expected} == pytest.approx(expected)
        mine = (form.volumes["zone_fid"] == place).filled(False)
        assert form.volumes["volume"][mine] == pytest.approx(means)
    assert form.dimension == found["dimension"]


@pytest.mark.skipif(not COMPILED, reason="too slow without numba")
def test_a_grid_has_two_dimensions_and_a_path_one(monkeypatch):
    grid, path = lines(*oracle.grid(200)), lines(*oracle.grid(1, 2000))
    square, chain = measure_form(grid), measure_form(path)
    assert square.dimension == pytest.approx(1.86, abs=0.005)
    assert chain.dimension == pytest.approx(0.95, abs=0.005)
    assert (row(square.zones)["dim_from"], row(square.zones)["dim_to"]) == (5, 20)
    assert square.meshedness == pytest.approx(0.5, abs=0.01) and chain.meshedness == 0
    assert chain.junction_density is None and chain.zones.geometry[0] is None
    monkeypatch.setattr(volumes, "MAX_CENTRES", 2000)
    assert measure_form(grid).dimension == pytest.approx(square.dimension, abs=0.01)


@pytest.mark.parametrize(
    "crs, longitude", [(32632, 11.9), (3035, 25), (3857, 10), (4326, 10), (4326, 179.995)]
)
def test_the_crs_changes_nothing(crs, longitude):
    edges, coords = oracle.town(12, 1)
    zone = shapely.segmentize(shapely.box(130, 150, 870, 720), 50)
    local = f"+proj=aeqd +datum=WGS84 +lon_0={longitude} +lat_0=60"
    move = Transformer.from_crs(local, crs, always_xy=True).transform

    def moved(xy):
        return np.column_stack(move(*xy.T))

    expected = row(measure_form(lines(edges, coords * 100), [zone]).zones)
    found = measure_form(lines(edges, moved(coords * 100), crs), [shapely.transform(zone, moved)])
    assert row(found.zones) == pytest.approx(expected, rel=0.02 if crs == 3035 else 0.005)


def test_a_grid_on_the_border_of_two_bins_is_still_a_grid():
    edges, coords = oracle.grid(6)
    turned = coords @ [[0.1, 0.1], [-0.1, 0.1]] + 0.7
    assert measure_form(lines(edges, turned)).orientation_order == pytest.approx(1)


def test_zones_that_are_empty_missing_or_twisted():
    net, warnings = lines(*oracle.grid(5), nodes=1), []
    twisted = shapely.Polygon([(0, 0), (4, 4), (4, 0), (0, 4)])
    form = measure_form(net, [shapely.box(9, 9, 10, 10), None, twisted, shapely.Polygon()])
    assert form.zones["area_km2"] * 1e6 == pytest.approx([1, 0, 8, 0])
    assert form.zones["len_dens"][0] == 0 and np.isnan(form.zones["circuity"][[0, 1, 3]]).all()
    assert np.isnan(form.zones["entropy"][[0, 1, 3]]).all()
    measure_form(net, [shapely.box(9, 9, 10, 10)], runner=Runner(warn=warnings.append))
    assert len(warnings) == 1 and "No line lies in a zone" in warnings[0]


def test_a_single_ring_has_no_bearing():
    form = measure_form(from_lines([shapely.box(0, 0, 9, 9).exterior], nodes=1))
    assert form.dead_end_share is None and form.length_density == pytest.approx(36 / 81 * 1000)
    assert "none" in form.report_html()


def test_lines_that_are_cut_between_junctions_get_a_warning():
    warnings = []
    measure_form(lines(*oracle.grid(1, 9)), runner=Runner(warn=warnings.append))
    assert "NODES=1" in warnings[0]


def test_names_stay_text_in_the_report():
    zones = {"geometry": [shapely.box(0, 0, 9, 9)] * 2, "name": ["<script>", None]}
    form = measure_form(lines(*oracle.grid(14)), zones, name_field="name")
    page = form.report_html("<b>")
    assert "&lt;script&gt;" in page and "Zone 1" in page
    assert "<script" not in page and "<b>" not in page and "nan" not in page


def test_what_cannot_be_measured():
    net = lines(*oracle.grid(3))
    for given, options, words in (
        (net.network, {}, "from_lines"),
        (net, {"max_steps": 3}, "MAX_STEPS"),
        (net, {"max_steps": 9.5}, "MAX_STEPS"),
        (net, {"zones": [(0, 0)]}, "no polygon"),
        (net, {"zones": [shapely.box(0, 0, 1, 1)], "name_field": "x"}, "no column 'x'"),
    ):
        with pytest.raises(InputError, match=words):
            measure_form(given, **options)
