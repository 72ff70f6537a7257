import itertools

import networkx as nx
import numpy as np
import pytest
import shapely
from holes_lines import circle, network_of, square
from holes_oracle import grid_edges
from pyproj import Geod

from netpatterns.core import Cancelled, InputError, Runner, find_gaps, from_lines
from netpatterns.core.compiled import kernel
from netpatterns.core.gaps import detours, widths
from netpatterns.core.gaps.faces import faces
from netpatterns.core.gaps.gaps import Filter, measure_gaps
from netpatterns.core.holes.outlines import polygon_rings
from netpatterns.core.network.assemble import Nodes
from netpatterns.core.network.ground import Ground
from netpatterns.core.network.lines import Lines


def gaps_of(paths, ground=None, runner=None, **rules):
    return measure_gaps(network_of(paths, ground, **rules), Filter(), runner or Runner())


def town(seed, side=9):
    random = np.random.default_rng(seed)
    points = np.argwhere(np.ones((side, side))) * 100 + random.uniform(-30, 30, (side**2, 2))
    edges = grid_edges(side)
    return points, edges[random.random(len(edges)) < 0.7]


@pytest.mark.parametrize(
    ("paths", "width"),
    [
        ([[(0, 0), (40, 0), (0, 30), (0, 0)]], 20),
        ([[(0, 0), (3000, 4000), (2996, 4003), (-4, 3), (0, 0)]], 5),
        ([[(0, 0), (9, 0), (9, 1), (1, 1), (1, 9), (0, 9), (0, 0)]], 4 - 2 * 2**0.5),
        ([[(0, 0), (300, 400), (149.92, 200.06), (0, 0)]], 0.1),
        ([circle(50, 60)], 100 * np.cos(np.pi / 60)),
        ([square(0, 0, 100), square(10, 10, 60)], 60 * (2 - 2**0.5)),
    ],
    ids=["triangle", "slanted strip", "elbow", "sliver", "roundabout", "round an island"],
)
@pytest.mark.parametrize("origin", [(0, 0), (500_000, 6_000_000)])
def test_widths_are_those_of_geometry(paths, width, origin):
    found = gaps_of([np.add(path, origin) for path in paths])
    assert found.widths[0] == pytest.approx(width, rel=2e-4, abs=1e-3)


def test_a_width_is_the_same_with_little_room_for_cells(monkeypatch):
    """The queue only fills on very long, bent gaps; then the search goes depth first."""
    monkeypatch.setattr(widths, "CELLS", widths.RESERVE + 8)
    # The room is a constant in the kernel's code, so it is compiled anew.
    source = getattr(widths._inscribe, "py_func", widths._inscribe)
    monkeypatch.setattr(widths, "_inscribe", kernel(source))
    polygon = shapely.normalize(shapely.Polygon(square(0, 0, 100), [square(10, 10, 60)]))
    (width,) = widths.widths(Ground(), *polygon_rings([polygon]), Runner())
    assert width == pytest.approx(60 * (2 - 2**0.5), rel=2e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_town_has_eulers_number_of_gaps_and_the_detours_of_all_pairs(seed):
    points, edges = town(seed)
    found = gaps_of(points[edges])
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, np.hypot(*(points[a] - points[b]))) for a, b in edges)
    assert len(found.polygons) == len(nx.cycle_basis(graph))
    assert (np.diff(found.areas) <= 0).all()
    assert found.areas == pytest.approx(shapely.area(found.polygons))
    assert found.perimeters == pytest.approx(shapely.length(found.polygons))
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    for polygon, count, detour in zip(found.polygons, found.node_counts, found.detours):
        rim = np.flatnonzero(shapely.touches(polygon, shapely.points(points)))
        pairs = [(a, b) for a, b in itertools.combinations(rim, 2) if b in distance[a]]
        assert count == len(rim)
        assert detour == pytest.approx(
            max(distance[a][b] / np.hypot(*(points[a] - points[b])) for a, b in pairs)
        )
    bridges = set(map(frozenset, nx.bridges(graph)))
    assert found.of_features.mask.tolist() == [frozenset(edge) in bridges for edge in edges]


@pytest.mark.parametrize("seed", range(6))
def test_the_detour_of_a_long_rim_with_shortcuts_and_an_island(seed):
    """The rim is a star of many leaves of the tree, with shorter ways round outside it."""
    random = np.random.default_rng(seed)
    count = 5 * detours.LEAF + seed
    rim = circle(1, count)[:-1] * random.uniform(900 - 100 * seed, 1000, (count, 1)) * (3, 1)
    points = np.vstack([rim, circle(1100, count)[:-1] * (3, 1), circle(90, 20)[:-1]])
    rings = [(0, count), (count, count), (2 * count, 20)]
    edges = [(first + k, first + (k + 1) % size) for first, size in rings for k in range(size)]
    edges += [(node, count + node) for node in random.choice(count, 1 + 4 * seed, replace=False)]
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, np.hypot(*(points[a] - points[b]))) for a, b in edges)
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    found = gaps_of(points[np.array(edges)])
    for polygon, detour in zip(found.polygons, found.detours):
        nodes = np.flatnonzero(shapely.touches(polygon, shapely.points(points)))
        pairs = [(a, b) for a, b in itertools.combinations(nodes, 2) if b in distance[a]]
        worst = max(distance[a][b] / np.hypot(*(points[a] - points[b])) for a, b in pairs)
        assert detour == pytest.approx(worst, rel=1e-9)


def test_a_sliver_has_the_highest_detour_and_a_river_the_highest_barrier():
    def strip(bottom, width, length):
        """Crossed only at its ends, with a node in the middle of each bank."""
        banks = [(length / 2, bottom), (length / 2, bottom + width)]
        return [[banks[0], (x, bottom), (x, bottom + width), banks[1]] for x in (0, length)]

    net = from_lines(list(map(shapely.LineString, strip(0, 200, 1000) + strip(900, 5, 3000))))
    gaps = find_gaps(net).gaps
    assert gaps["detour"] == pytest.approx([6, 601])
    assert gaps["barrier"] == pytest.approx([1000, 45], rel=1e-3)


@pytest.mark.parametrize("limits", [{"min_area": -1}, {"max_width": "wide"}])
def test_bad_limits_are_refused(limits):
    with pytest.raises(InputError, match="0 or more"):
        find_gaps(network_of([square(0, 0, 1)]), **limits)


@pytest.mark.parametrize(
    ("settings", "warned"), [({"mode": "drive"}, False), ({"default_direction": "forward"}, True)]
)
def test_only_directions_that_were_asked_for_are_said_to_be_unused(settings, warned):
    ring = {"geometry": [shapely.LineString(square(0, 0, 400))], "oneway": ["yes"]}
    net, warnings = from_lines({**ring, "highway": ["residential"]}, **settings), []
    assert net.network.directed
    find_gaps(net, runner=Runner(warn=warnings.append))
    assert len(warnings) == warned


def test_a_detour_may_leave_the_rim():
    """The rim's way round the bay is longer than the bridge across it, which is a gap's edge."""
    bay = [(0, 100), (40, 100), (40, 10), (60, 10), (60, 100), (100, 100)]
    paths = [[(0, 100), (0, 0), (100, 0), (100, 100)], bay, [(40, 100), (50, 110), (60, 100)]]
    assert gaps_of(paths).detours[0] == pytest.approx(2**0.5)


def test_a_gap_of_many_degrees_is_measured_on_the_ellipsoid():
    ring, geod = square(10, 40, 2.0), Geod(ellps="WGS84")
    found = gaps_of([ring], Ground.degrees(), nodes=Nodes(2))
    area, perimeter = geod.polygon_area_perimeter(*ring.T)
    assert (found.areas[0], found.perimeters[0]) == pytest.approx((area, perimeter))
    way_round = geod.line_length([10, 10, 12], [40, 42, 42])
    assert found.detours[0] == pytest.approx(way_round / geod.inv(10, 40, 12, 42)[2], rel=1e-5)
    assert found.widths[0] == pytest.approx(geod.inv(10, 41, 12, 41)[2], rel=1e-3)


def test_lines_that_overlap_but_for_rounding_enclose_nothing():
    end = np.array([500_123.4, 6_000_567.8])
    start = end - (301.7, 200.3)
    assert not len(gaps_of([[start, end], [start, start + (end - start) / 3, end]]).polygons)


def test_the_threads_change_nothing():
    points, edges = town(0, 14)
    one, three = (gaps_of(points[edges], runner=Runner(threads)) for threads in (1, 3))
    assert np.array_equal([one.widths, one.detours], [three.widths, three.detours])


@pytest.mark.parametrize("share", [0, 0.35, 0.5, 0.9])
def test_every_phase_can_be_cancelled(share):
    points, edges = town(0)
    seen = [0.0]
    runner = Runner(progress=seen.append, cancelled=lambda: seen[-1] >= share)
    with pytest.raises(Cancelled):
        gaps_of(points[edges], runner=runner)
    assert seen == sorted(seen)


def test_a_sliver_that_rounding_turns_takes_no_face_away():
    corner, end = (1000200.0, 200200.0), (1000400.0, 200000.0)
    on_diagonal, beside = (
        (1000267.257040975, 200132.74295902494),
        (1000263.8264973735, 200137.038975134),
    )
    lines = shapely.linestrings(
        [
            [(1000266.6666666666, 200133.33333333334), end],
            [corner, (1000201.242094999, 200201.23804504238)],
            [corner, on_diagonal],
            [on_diagonal, (1000299.8776711457, 200100.12232885434)],
            [end, beside],
            [beside, (1000134.408446728, 200267.27956292994)],
            [corner, end],
        ]
    )
    areas = shapely.area(faces(Lines.from_shapely(lines), Runner()))
    wanted = shapely.polygonize([shapely.union_all(lines)]).area
    assert areas[areas > 1e-6].tolist() == [pytest.approx(wanted)]
