"""Conventions of real layers, through the plugin."""

import json

import pytest
from qgis.core import QgsGeometry
from qgis_support import column, make_layer, rows, run
from real_data import lines_file
from same_tables import assert_same, in_every_crs, town

from netpatterns.core import from_lines, network_problems


@pytest.mark.parametrize("ending", ["memory", "gpkg", "shp", "geojson", "csv", "fgb"])
def test_a_json_field_is_kept_and_gives_its_tags(tmp_path, ending):
    tags = [{"highway": "path", "name": "Vía"}, {"highway": "motorway"}, None]
    features = [
        {
            "type": "Feature",
            "properties": {"tags": own},
            "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, row]]},
        }
        for row, own in enumerate(tags)
    ]
    path = tmp_path / "ways.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    output = "memory:" if ending == "memory" else str(tmp_path / f"holes.{ending}")
    found = run("findholes", "OUTPUT_EDGES", INPUT=str(path), MODE=1, OUTPUT=output)
    for layer, wanted in ((found["OUTPUT"], tags), (found["OUTPUT_EDGES"], tags[:1])):
        kept = [one or None for one in column(layer, "tags")]
        assert [json.loads(one) if isinstance(one, str) else one for one in kept] == wanted
    assert [value in (None, "") for value in column(found["OUTPUT"], "in_hole")] == [0, 1, 1]


@pytest.mark.parametrize(
    "arc",
    [
        "CIRCULARSTRING(0 0, 40 80, 200 0)",
        "CIRCULARSTRING(-40 0, 40 80, 120 0)",
        "COMPOUNDCURVE((-9 0, 0 0), CIRCULARSTRING(0 0, 40 80, 200 0, 210 -10, 220 0))",
    ],
)
def test_a_line_that_ends_on_the_middle_vertex_of_an_arc_meets_it(arc):
    layer = make_layer([arc, "LINESTRING(40 80, 40 200)"], "CompoundCurve")
    found = run("buildnetwork", "OUTPUT", INPUT=layer)
    assert (found["COMPONENT_COUNT"], found["EDGE_COUNT"]) == (1, 3)
    length = QgsGeometry.fromWkt(arc).length() + 120
    assert sum(column(found["OUTPUT"], "length")) == pytest.approx(length, rel=1e-4)


@in_every_crs
def test_a_mode_is_the_same_in_python(crs):
    kinds = ["residential", "footway", "motorway", "primary"] * 3
    layer, frame = town(crs, highway=kinds, oneway=["yes", None, "-1"] * 4)
    written = run("buildnetwork", "OUTPUT", INPUT=layer, MODE=2)
    assert_same(network_problems(from_lines(frame, mode="cycle")).edges, written["OUTPUT"])
    assert set(column(written["OUTPUT"], "highway")) == {"residential", "primary"}
    assert "Took part: 5 of 12 lines" in written["log"].text


def test_every_roundabout_of_porto_is_one_way():
    edges = run("buildnetwork", "OUTPUT", INPUT=lines_file("porto_centre"), MODE=3)["OUTPUT"]
    rings = [row for row in rows(edges) if row["junction"] == "roundabout"]
    assert rings and "both" not in {row["direction"] for row in rings if row["oneway"] != "no"}


@pytest.mark.parametrize("city", ["salt_lake_city", "copenhagen_bike_and_streets"])
def test_node_ids_give_the_network_of_the_line_ends(city):
    def answers(**settings):
        found = run("countmotifs", "OUTPUT_TYPES", INPUT=lines_file(city), **settings)
        return {row["label"]: row["count"] for row in rows(found["OUTPUT_TYPES"])}

    assert answers(FROM_FIELD="u", TO_FIELD="v") == answers(CONNECT=1)
