"""Made-up streets whose centre lines are known."""

import numpy as np
import pytest
import shapely
from simplify_towns import (
    arc,
    cloverleaf,
    distance_from,
    dual_carriageway,
    grid,
    junctions,
    lines,
    pavements,
    roundabout,
    simplified,
)

from netpatterns.core import InputError, from_lines, simplify

CROSS = [(-200, 0), (200, 0)], [(0, -200), (0, 200)]


def assert_untouched(drawn, **options):
    found, _ = simplified(drawn, **options)
    assert found.changed_count == 0
    assert shapely.equals(shapely.union_all(found.lines.geometry), shapely.union_all(drawn))


@pytest.mark.parametrize("apart", [4, 16, 30, 40])
def test_dual_carriageway_with_side_streets(apart):
    found, net = simplified(dual_carriageway(apart))
    assert junctions(net) == [(250, 0, 3), (500, 0, 4), (750, 0, 3)]
    sides = [(500, -200), (500, 200)], [(250, 0), (250, 200)], [(750, 0), (750, -200)]
    assert distance_from(found, [(-200, 0), (1200, 0)], *sides) < 1
    assert sorted(found.lines["strands"]) == [1, 1, 1, 1, 2, 2, 2, 2]


def test_carriageways_further_apart_than_max_width_stay():
    assert_untouched(dual_carriageway(30), max_width=20)


def test_two_dual_carriageways_cross_at_one_junction():
    found, net = simplified(grid([-300, -8, 8, 300], [-300, -10, 10, 300]))
    assert (0, 0, 4) in junctions(net)
    assert distance_from(found, *(one.coords for one in grid(*[[-300, 0, 300]] * 2))) < 1


@pytest.mark.parametrize(("radius", "splitters"), [(8, False), (20, False), (20, True), (35, True)])
def test_roundabout(radius, splitters):
    found, net = simplified(roundabout(radius, splitters))
    assert junctions(net) == [(0, 0, 4)]
    assert distance_from(found, *CROSS) < 1
    ring = found.sources["src_fid"] == 0
    assert sorted(found.sources["line_id"][ring]) == [1, 2, 3, 4]


@pytest.mark.parametrize("lane", [[(0, 30), (30, 0)], arc(50, 50, 50, 180, 270)])
def test_slip_lane(lane):
    reach = lane[0][1]
    streets = [(-200, 0), (0, 0), (reach, 0), (200, 0)], [(0, -200), (0, 0), (0, reach), (0, 200)]
    found, net = simplified(lines(*streets, lane))
    assert junctions(net) == [(0, 0, 4)]
    assert distance_from(found, *CROSS) < 1e-6


def test_cluster_of_nodes():
    street = [(-200, 0), (-3, 0), (3, 0), (200, 0)]
    _, net = simplified(lines(street, [(-3, 0), (-3, 200)], [(3, 0), (3, -200)]))
    assert junctions(net) == [(0, 0, 4)]


def test_cloverleaf_keeps_its_ramps_and_its_bridge():
    found, net = simplified(cloverleaf())
    places = [place for far in (-350, -70, 70, 350) for place in ((far, 0, 4), (0, far, 4))]
    assert junctions(net) == sorted(places)
    assert found.line_count == 2 * 5 + 8
    motorways = shapely.multilinestrings(found.lines.geometry[found.lines["strands"] == 2])
    axes = shapely.multilinestrings(lines([(-1000, 0), (1000, 0)], [(0, -1000), (0, 1000)]))
    assert shapely.hausdorff_distance(motorways, axes) < 4


def test_street_with_two_pavements():
    found, net = simplified(pavements())
    assert junctions(net) == [(0, 0, 3), (150, 0, 4), (300, 0, 3)]
    across = ([(x, -100), (x, 100)] for x in (0, 150, 300))
    assert distance_from(found, [(0, 0), (300, 0)], *across) < 0.01
    assert found.lines["src_fid"][found.lines["strands"] == 3].tolist() == [5, 5]


def test_with_tags_one_pavement_does_not_pull_the_street_aside():
    drawn = pavements()
    del drawn[3]
    tags = ["residential"] * 3 + ["footway", "residential"]
    found, net = simplified({"geometry": drawn, "highway": tags}, mode="walk")
    assert junctions(net) == [(0, 0, 3), (150, 0, 4), (300, 0, 3)]
    assert found.lines["src_fid"][found.lines["strands"] == 2].tolist() == [4, 4]


def test_lay_by_does_not_bend_the_street():
    street = [(-500, 0), (0, 0), (100, 0), (500, 0)]
    found, _ = simplified(lines(street, [(0, 0), (15, 12), (85, 12), (100, 0)]))
    assert found.line_count == 1
    assert distance_from(found, street) < 1e-6


@pytest.mark.parametrize("shared", [False, True])
def test_bridge_over_a_dual_carriageway_does_not_meet_it(shared):
    drawn = dual_carriageway()
    bridge = [(400, -200), (400, -8), (400, 8), (400, 200)]
    if shared:
        drawn[0] = shapely.LineString(np.insert(drawn[0].coords, 3, (400, -8), axis=0))
    found, net = simplified([*drawn, *lines(bridge)], levels=[0] * 7 + [1] if shared else None)
    assert junctions(net) == [(250, 0, 3), (500, 0, 4), (750, 0, 3)]
    assert net.network.components.max() == 1
    (own,) = np.flatnonzero(found.lines["src_fid"] == 7)
    assert shapely.equals(found.lines.geometry[own], shapely.LineString(bridge))
    assert found.lines["changed"][own] == 0


def test_lines_that_share_a_vertex_on_two_levels_still_do_not_meet_without_the_levels():
    drawn = lines([(-200, 0), (0, 0), (200, 0)], [(0, -200), (0, 0), (0, 200)])
    found, net = simplified(drawn, levels=[0, 1])
    assert net.network.components.max() == 1
    assert distance_from(found, *CROSS) < 1e-9


def test_ramps_are_not_merged_into_the_road_that_their_street_passes_over():
    road = [(-600, 0), (-200, 0), (200, 0), (600, 0)]
    ramps = [(-200, 0), (-160, 9), (0, 9), (160, 9), (200, 0)]
    _, net = simplified(lines(road, ramps, [(0, -200), (0, 9), (0, 200)]))
    assert junctions(net) == [(-200, 0, 3), (0, 9, 4), (200, 0, 3)]


def test_a_road_that_only_follows_another_is_not_joined_to_it():
    beside = [(1000, 900), (1000, 25), (1500, 25), (1500, 900)]
    assert_untouched(lines([(0, 0), (3000, 0)], beside))


def test_a_frontage_road_is_not_joined_to_its_motorway():
    frontage = [(0, 0), (100, 30), (500, 30), (1000, 30)]
    assert_untouched(lines([(-2000, 0), (0, 0), (2000, 0)], frontage, [(500, 30), (500, 300)]))


def test_one_underpass_does_not_keep_a_whole_road_divided():
    north, south = [(0, 8), (2000, 8), (4000, 8)], [(0, -8), (4000, -8)]
    found, net = simplified(lines(north, south, [(2000, -300), (2000, 8), (2000, 300)]))
    assert (2000, 8, 4) in junctions(net)
    assert found.lines["length"][found.lines["strands"] == 2].sum() >= 3000


@pytest.mark.parametrize(("second", "merged"), [("High Street", True), ("Back Lane", False)])
def test_streets_with_different_names_have_a_block_between_them(second, merged):
    names = ["High Street", second, *[None] * 5]
    columns = {"geometry": dual_carriageway(30), "highway": ["primary"] * 7, "name": names}
    assert bool(simplified(columns, mode="streets")[0].changed_count) == merged


def test_hairpin_bends_stay():
    bends = [(0, 0), *arc(400, 12, 12, -90, 90), *arc(0, 36, 12, 270, 90), (400, 48)]
    assert_untouched(lines(bends))


@pytest.mark.parametrize(
    "drawn",
    [
        grid([0, 100, 200], [0, 100, 130, 230]),
        grid(range(0, 601, 100), range(0, 151, 25)),
        grid(range(0, 200, 18), range(0, 200, 18)),
    ],
    ids=["a narrow row", "terraces", "an old town"],
)
def test_real_narrow_blocks_stay(drawn):
    assert_untouched(drawn)


@pytest.mark.parametrize("drawn", [dual_carriageway(), roundabout(), roundabout(4)])
def test_faces_within_a_protected_polygon_stay(drawn):
    assert_untouched(drawn, protected=[shapely.box(-300, -300, 1300, 300)])


def test_a_face_that_holds_a_building_is_a_block():
    _, net = simplified(dual_carriageway(), protected=[shapely.box(600, -2, 610, 2), None])
    assert len(net.network.edges) - net.network.node_count + 1 == 1
    (face,) = shapely.polygonize(net.shapes.to_shapely()).geoms
    assert face.contains(shapely.box(600, -2, 610, 2))


def test_directions_are_those_of_the_sources():
    found, _ = simplified(dual_carriageway(), one_way=[1, 1, 0, 0, 0, 1, -1])
    ways = dict(zip(found.lines["src_fid"].tolist(), found.lines["direction"]))
    assert (ways.pop(5), ways.pop(6)) == ("forward", "backward")
    assert set(ways.values()) == {"both"}
    side = found.lines.geometry[found.lines["src_fid"] == 5][0]
    assert side.coords[-1] == (250, 200)


def test_carriageways_that_run_the_same_way_stay_one_way():
    found, net = simplified(dual_carriageway()[:4], one_way=[1, -1, 1, 1])
    assert found.line_count == 1
    start, end = net.network.coords[net.network.edges[0], 0]
    assert found.lines["direction"][0] == ("forward" if start < end else "backward")


def test_a_street_is_one_line_but_for_changes_of_direction_or_level():
    drawn = lines(*([(x, 0), (x + 50, 3), (x + 100, 0)] for x in range(0, 500, 100)))
    assert simplified(drawn)[0].line_count == 1
    assert simplified(drawn, one_way=[1, 1, 0, 0, 0])[0].line_count == 2
    assert simplified(drawn, levels=[0, 0, 1, 0, 0])[0].line_count == 3


def test_heights_are_kept():
    drawn = shapely.force_3d(dual_carriageway(), 12)
    found, _ = simplified(drawn)
    assert set(shapely.get_coordinates(found.lines.geometry, include_z=True)[:, 2]) == {12}


@pytest.mark.parametrize(
    "drawn",
    [[[(0, 0), (1, 0)]], [arc(0, 0, 3, 0, 360)], [[(0, 0), (2, 0)], [(0, 0), (1, 1), (2, 0)]]],
    ids=["a scrap", "a ring", "a lens"],
)
def test_no_component_vanishes(drawn):
    found, net = simplified(lines(*drawn))
    assert set(found.sources["src_fid"]) == set(range(len(drawn)))
    assert net.network.components.max() == 0


@pytest.mark.parametrize("width", [0, -5, np.nan, np.inf])
def test_a_width_that_is_no_street_is_refused(width):
    with pytest.raises(InputError, match="MAX_WIDTH"):
        simplify(from_lines(roundabout()), max_width=width)
