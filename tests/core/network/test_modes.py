"""OpenStreetMap's rules, with the answers that its wiki gives, and tags in every form."""

import json

import numpy as np
import pytest
import shapely

from netpatterns.core import InputError, Runner, from_lines, network_problems
from netpatterns.core.network.osm import rules

MODES = "walk", "cycle", "drive", "streets"
#: Tags, and for each mode: both ways (=), as drawn (>), against it (<), or left out (.).
WAYS = {
    "highway=residential": "====",
    "highway=residential oneway=yes": "=>>=",
    "highway=residential oneway=-1": "=<<=",
    "highway=residential oneway=reversible": "==.=",
    "highway=residential oneway=yes oneway:bicycle=no": "==>=",
    "highway=residential oneway=yes cycleway=opposite_lane": "==>=",
    "highway=residential oneway=yes cycleway:left=lane cycleway:left:oneway=-1": "==>=",
    "highway=residential oneway=yes cycleway:right=lane cycleway:right:oneway=yes": "=>>=",
    "highway=residential cycleway:right=lane cycleway:right:oneway=yes": "====",
    "highway=primary junction=roundabout": "=>>=",
    "highway=primary junction=roundabout oneway=no": "====",
    "highway=primary oneway:motor_vehicle=yes": "==>=",
    "highway=primary motor_vehicle:backward=no": "==>=",
    "highway=primary oneway=yes bicycle:backward=yes": "==>=",
    "highway=primary area=12.5": "====",
    "highway=motorway": "..>.",
    "highway=motorway oneway=no": "..=.",
    "highway=motorway_link oneway=yes": "..>.",
    "highway=trunk motorroad=yes": "..=.",
    "highway=primary_link": "===.",
    "highway=residential access=private": "....",
    "highway=residential access=destination": "====",
    "highway=residential access=no foot=yes": "=..=",
    "highway=residential vehicle=no bicycle=yes": "==.=",
    "highway=residential motor_vehicle=no motorcar=yes": "====",
    "highway=unclassified motor_vehicle=agricultural;forestry": "==.=",
    "highway=secondary foot=no bicycle=use_sidepath": "..==",
    "highway=service": "===.",
    "highway=service service=parking_aisle": "==..",
    "highway=unclassified;tertiary": "====",
    "highway=track": "==..",
    "highway=footway": "=...",
    "highway=footway access=yes": "=...",
    "highway=footway bicycle=yes": "==..",
    "highway=cycleway": ".=..",
    "highway=cycleway foot=designated oneway=yes": "=>..",
    "highway=steps": "=...",
    "highway=pedestrian": "=..=",
    "highway=pedestrian area=yes": "=...",
    "highway=pedestrian indoor=yes": "=...",
    "highway=construction foot=yes": "....",
    "highway=proposed": "....",
    "highway=raceway": "....",
    "railway=rail": "....",
    "route=ferry": "==..",
    "route=ferry motor_vehicle=yes": "===.",
}
TAGS = [dict(pair.split("=") for pair in text.split()) for text in WAYS]
SIGNS = {"both": "=", "forward": ">", "backward": "<"}


def star(count):
    return [shapely.LineString([(0, 0), (100, row)]) for row in range(count)]


def signs(columns, mode, **settings):
    count = len(next(iter(columns.values())))
    net = from_lines({**columns, "geometry": star(count)}, mode=mode, **settings)
    edges = network_problems(net).edges
    found = dict(zip(edges["src_fid"].tolist(), edges["direction"]))
    return "".join(SIGNS.get(found.get(row), ".") for row in range(count))


def as_fields(rename=str):
    keys = {key for tags in TAGS for key in tags}
    return {rename(key): [tags.get(key) for tags in TAGS] for key in keys}


def hstore(tags):
    return ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")


FORMS = {
    "fields": as_fields(),
    "laundered": as_fields(lambda key: key.replace(":", "_").upper()),
    "gdal": {"highway": as_fields()["highway"], "other_tags": list(map(hstore, TAGS))},
    "json": {"tags": list(map(json.dumps, TAGS))},
    "printed": {"tags": list(map(str, TAGS))},
    "dicts": {"tags": TAGS},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("mode", MODES)
def test_who_may_go_where(mode, form):
    wanted = {way: answers[MODES.index(mode)] for way, answers in WAYS.items()}
    assert dict(zip(WAYS, signs(FORMS[form], mode))) == wanted


def test_geofabrik():
    columns = {"fclass": ["primary"] * 3 + ["track_grade2"], "oneway": list("BFTB")}
    assert signs(columns, "cycle") == "=><="
    net = from_lines({**columns, "bridge": list("FTFF"), "geometry": star(4)}, mode="walk")
    assert net.traits.at_ground.tolist() == [True, False, True, True]


@pytest.mark.parametrize(
    "stored",
    [
        list,
        str,
        json.dumps,
        ",".join,
        lambda items: f"(2:{','.join(items)})",
        lambda items: json.dumps(items, indent=1),
    ],
)
def test_a_merged_line_of_osmnx_is_as_open_as_its_worst_part(stored):
    kinds = [stored(["residential", "tertiary"]), stored(["residential", "steps"]), "primary"]
    columns = {"highway": kinds, "oneway": [False, False, True]}
    assert (signs(columns, "drive"), signs(columns, "walk")) == ("=.>", "===")
    limits = {"maxspeed": [stored(["70", "30"]), None, "7,5"], "geometry": star(3)}
    assert from_lines({**columns, **limits}, mode="drive").traits.speeds[::2].tolist() == [30, 7.5]


def test_a_named_field_wins_over_the_tags():
    columns = {"highway": ["primary"] * 3, "oneway": ["yes"] * 3, "own": ["b", "other", None]}
    assert signs(columns, "drive", direction_field="own", value_backward="b") == "<=>"
    assert signs(columns, "drive", default_direction="backward") == ">>>"


def test_a_value_of_oneway_that_is_unknown_is_counted():
    warnings, columns = [], {"highway": ["motorway", "primary"], "oneway": ["unknown", "TF"]}
    assert signs(columns, "drive", runner=Runner(warn=warnings.append)) == ">="
    assert "2 ('unknown', 'tf')" in str(warnings)


def test_the_ground_is_in_the_open_however_many_tunnels_there_are():
    columns = {"highway": ["path"] * 3, "tunnel": ["yes", "yes", None], "geometry": star(3)}
    assert from_lines(columns, mode="walk").traits.at_ground.tolist() == [False, False, True]


@pytest.mark.parametrize(
    "limit, speed",
    [("80", 80), ("30 mph", 48.28032), ("50;30", 30), ("walk", 5), ("DE:urban", 60), ("0", 60)],
)
def test_speeds(limit, speed):
    tags = {"highway": "primary", "maxspeed": limit}
    assert [rules.speed_of(tags, mode) for mode in MODES[:3]] == pytest.approx([5, 15, speed])


def test_levels_part_crossings_but_never_shared_vertices():
    street = shapely.LineString([(-9, 0), (0, 0), (9, 0)])
    columns = {"highway": ["primary"] * 2, "bridge": [None, "viaduct"]}
    for bridge, parts in (([(0, -9), (0, 0), (0, 9)], 1), ([(1, -9), (1, 9)], 2)):
        layer = {**columns, "geometry": [street, shapely.LineString(bridge)]}
        net = from_lines(layer, mode="walk", connect="crossings", min_component=0)
        assert network_problems(net).component_count == parts


def test_a_loose_end_does_not_climb_onto_a_bridge():
    lines = [shapely.LineString([(-9, 0), (9, 0)]), shapely.LineString([(0, 1), (0, 9)])]
    for bridge, parts in (("yes", 2), ("no", 1)):
        layer = {"highway": ["primary"] * 2, "bridge": [bridge, None], "geometry": lines}
        net = from_lines(layer, mode="walk", tolerance=2, min_component=0)
        assert network_problems(net).component_count == parts


def test_a_layer_without_tags_is_refused():
    for lines in (star(2), {"other_tags": ['"a"=>"b"', None], "geometry": star(2)}):
        with pytest.raises(InputError, match="MODE needs OpenStreetMap's tag highway"):
            from_lines(lines, mode="walk")
    with pytest.raises(InputError, match="No line takes part"):
        signs({"highway": ["footway"]}, "drive")


@pytest.mark.parametrize("other, warned", [(None, 1), ("motorway", 1), ("footway", 0)])
def test_a_mixed_layer_without_a_mode_gets_one_warning(other, warned):
    warnings = []
    layer = {"highway": ["primary", other], "geometry": star(2)}
    net = from_lines(layer, runner=Runner(warn=warnings.append))
    assert np.all(net.took_part) and sum("MODE" in text for text in warnings) == warned
