import numpy as np
import pytest
import shapely
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
)
from qgis_support import column, geometries, grid_lines, make_layer, rows, run, save
from real_data import lines_file
from same_tables import assert_same, both, in_every_crs, town

from netpatterns.core import best_connections, from_lines

#: A U, open to the north, whose arms lie 100 m apart; each arm has a node half-way.
HORSESHOE = [
    [(0, 400), (0, 200)],
    [(0, 200), (0, 0), (100, 0), (100, 200)],
    [(100, 200), (100, 400)],
]


def best(lines=HORSESHOE, **parameters):
    return run("bestconnections", "OUTPUT", INPUT=make_layer(lines), **parameters)


def heights(result):
    return [line.centroid().asPoint().y() for line in geometries(result["OUTPUT"])]


def in_degrees(layer):
    return run("native:reprojectlayer", "OUTPUT", INPUT=layer, TARGET_CRS="EPSG:4326")["OUTPUT"]


def test_the_defaults_give_every_field_and_number():
    result = best()
    total = 200 + 500 + 200 + 700 + 700 + 900
    first, second = rows(result["OUTPUT"])
    assert first == pytest.approx(
        {
            "rank": 1,
            "saving": 1600,
            "length": 100,
            "before": 500,
            "detour": 5,
            "per_metre": 16,
            "share": 1600 / total,
            "near_share": 1600 / total,
            "cum_length": 100,
            "cum_share": 1600 / total,
            "cost": 100,
            "trips": 4,
            "trip_share": 4 / 6,
            "mean_gain": 400,
            "near_edge": 1,
            "mends": 0,
            **dict.fromkeys(["crosses", "slope", "from_name", "to_name", "via_name"]),
        }
    )
    assert (second["saving"], second["before"], second["cum_length"]) == (400, 500, 200)
    numbers = ("CANDIDATE_COUNT", "LINK_COUNT", "TOTAL_BEFORE", "TOTAL_SAVING", "NODE_COUNT")
    assert [result[name] for name in numbers] == [4, 2, total, 2000, 4]


def test_near_share_leaves_out_the_trips_beyond_the_radius():
    result = best(RADIUS=600, COUNT=1)
    (link,) = rows(result["OUTPUT"])
    assert "of all trips shorter than RADIUS" in result["log"].text
    saving = 400 + 300 + 300 + 100
    assert (link["share"], link["near_share"]) == pytest.approx((saving / 2700, saving / 900))


def test_fewer_outages_close_the_whole_ring():
    (link,) = rows(best(OBJECTIVE=1)["OUTPUT"])
    assert (link["saving"], link["share"]) == (200 * 3 + 500 * 4 + 200 * 3, 1)


def test_a_link_between_components_has_no_distance_before():
    (link,) = rows(best(HORSESHOE[::2], COUNT=1)["OUTPUT"])
    assert (link["before"], link["detour"]) == (None, None)


def test_the_budget_and_the_ranking_per_metre():
    lines = [[(0, 0), (100, 0)], [(110, 0), (200, 0)], [(400, 0), (450, 0)], [(450, 0), (460, 0)]]
    lines += [[(460, 0), (470, 0)], [(470, 0), (480, 0)]]
    assert column(best(lines)["OUTPUT"], "length") == [200, 10]
    assert column(best(lines, RANK_BY=1)["OUTPUT"], "length") == [10, 200]
    assert column(best(lines, BUDGET=199, COUNT=0)["OUTPUT"], "length") == [10]


def test_crossing_is_an_option():
    lines = [*HORSESHOE, [(50, 100), (50, 900)]]
    assert best(lines, MAX_LENGTH=100)["LINK_COUNT"] == 0
    assert heights(best(lines, MAX_LENGTH=100, ALLOW_CROSSING=True)) == [200, 400]


def test_barriers_come_from_several_layers_in_any_crs(tmp_path):
    pond = make_layer(["POLYGON((40 190, 60 190, 60 210, 40 210, 40 190))"], "Polygon")
    fence = save(in_degrees(make_layer([[(50, 390), (50, 410)]])), tmp_path / "fence.gpkg")
    assert heights(best(MAX_LENGTH=100, BARRIERS=pond)) == [400]
    assert heights(best(MAX_LENGTH=100, BARRIERS=fence)) == [200]
    result = best(MAX_LENGTH=100, BARRIERS=[pond, fence, make_layer([])])
    assert rows(result["OUTPUT"]) == [] and "no candidate" in result["log"].warnings[-1]


def test_proposals_keep_their_attributes():
    drawn = [[(0, 100), (100, 100)], [(0, 200), (100, 200)], [(0, 0), (9000, 0)]]
    layer = make_layer(drawn, name=["low", "high", "far"], rank=[7, 8, 9])
    result = best(PROPOSALS=in_degrees(layer))
    found = [(r["name"], r["rank"], r["rank_2"], r["src_fid"]) for r in rows(result["OUTPUT"])]
    assert found == [("high", 8, 1, 2), ("low", 7, 2, 1)]
    assert column(result["OUTPUT"], "saving") == pytest.approx([1600, 0])
    assert "left out: 1 (feature ids: 3)" in result["log"].warnings[-1]
    assert rows(best(PROPOSALS=layer, BUDGET=5)["OUTPUT"]) == []


def test_routes_follow_the_second_layer():
    result = best(ROUTES=in_degrees(make_layer([[(0, 300), (50, 420), (100, 300)]])))
    assert column(result["OUTPUT"], "length") == pytest.approx([260])
    assert column(result["OUTPUT"], "saving") == pytest.approx([440 + 40 + 240 + 240])
    assert len(geometries(result["OUTPUT"])[0].asPolyline()) == 3


def test_demand_from_points_polygons_and_lines():
    points = make_layer([(-5, 395), (105, 395), (0, 200)], "Point", people=[10, 3, None])
    zone = make_layer(
        ["POLYGON((-9 390, 109 390, 109 410, -9 410, -9 390))"], "Polygon", people=[8]
    )
    trips = make_layer([[(100, 400), (0, 400)]], people=[2.5])
    for layer, pairs in ((in_degrees(points), 30), (zone, 16), (trips, 2.5)):
        result = best(DEMAND=layer, DEMAND_FIELD="people")
        assert heights(result) == [400]
        assert (result["TOTAL_SAVING"], result["TOTAL_BEFORE"]) == (800 * pairs, 900 * pairs)
    assert best(DEMAND=trips, OBJECTIVE=1)["TOTAL_SAVING"] == 900


def test_one_way_lines_count():
    (link,) = rows(best(DEFAULT_DIRECTION=0, COUNT=1, RADIUS=1000, MAX_LENGTH=100)["OUTPUT"])
    # The link closes a ring of 1000 m, which gives each pair its way back, and one a short cut.
    assert link["before"] is None
    assert link["saving"] == pytest.approx((3200 + 800) / 2)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"RADIUS": 0}, "RADIUS must be more than 0"),
        (lambda: {"MAX_LENGTH": 0}, "MAX_LENGTH must be more than 0"),
        (lambda: dict.fromkeys(["PROPOSALS", "ROUTES"], make_layer(grid_lines(2))), "only one"),
        (lambda: {"BARRIERS": make_layer([(0, 0)], "Point")}, "BARRIERS holds points"),
        (lambda: {"DEMAND": make_layer([(0, 0), (9e4, 0)], "Point")}, "fewer than two nodes"),
        (
            lambda: {"DEMAND": make_layer([(0, 0)], "Point", n=[-2]), "DEMAND_FIELD": "n"},
            "1 of DEMAND has a negative",
        ),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        best(**parameters())


def test_espinho_matches_the_independent_brute_force():
    result = run("bestconnections", "OUTPUT", INPUT=lines_file("espinho"), COUNT=1)
    (link,) = rows(result["OUTPUT"])
    assert result["CANDIDATE_COUNT"] == 852
    assert (round(link["length"], 1), round(link["saving"])) == (125.2, 3_938_705)


@in_every_crs
@pytest.mark.parametrize("kind", ["straight", "routes", "proposals"])
def test_python_gives_the_same_tables(kind, crs):
    drawn = shapely.linestrings([[(610, 0), (620, 140)], [(700, 0), (690, 140)]])
    layers = {
        "input": town(crs),
        "obstacles": both(
            [shapely.LineString([(150, 330), (430, 130), (460, 70), (750, 70)])],
            crs,
            KIND=["water"],
        ),
        "barriers": both([shapely.box(520, 20, 560, 50)], crs),
        "area": both([shapely.box(150, -100, 900, 420)], crs),
    }
    settings = {"name_field": "street", "count": 3, "weights": 1, "clearance": 2}
    if kind == "straight":
        settings |= {"spacing": 70, "min_detour": 1.2, "count": 6}
    else:
        layers[kind] = both(drawn, crs, street=["High", "Low"])
        settings |= {"objective": 2, "route_tolerance": 20} if kind == "routes" else {}
    given = settings | {name: layer for name, (layer, _) in layers.items()}
    outputs = {"OUTPUT": "links", "OUTPUT_BEFORE": "before", "OUTPUT_GAPS": "gaps"}
    written = run("bestconnections", *outputs, **{name.upper(): v for name, v in given.items()})
    frames = {name: frame for name, (_, frame) in layers.items()}
    found = best_connections(from_lines(frames.pop("input")), **settings, **frames)
    assert found.link_count == written["LINK_COUNT"] > 0 and "water" in found.links["crosses"]
    assert found.total_saving == pytest.approx(written["TOTAL_SAVING"])
    for output, table in outputs.items():
        assert_same(getattr(found, table), written[output])


def test_invalid_polygons_are_repaired_and_an_obstacle_has_its_layers_name():
    context = QgsProcessingContext()
    context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryAbortOnInvalid)
    bow = make_layer(["POLYGON((40 190, 60 210, 60 190, 40 210, 40 190))"], "Polygon")
    bow.setName("Pond")
    # Its upper half holds the link at 400 m, and its knot is at 200 m.
    hourglass = make_layer(["POLYGON((-9 450, 109 450, -9 -50, 109 -50, -9 450))"], "Polygon")
    given = {"MAX_LENGTH": 100, "context": context}
    assert heights(best(BARRIERS=bow, **given)) == [400]
    assert column(best(OBSTACLES=bow, **given)["OUTPUT"], "crosses") == [None, "Pond"]
    narrow = [[(x / 4 + 38, y) for x, y in line] for line in HORSESHOE]
    assert heights(best(narrow, AREA=hourglass, DEMAND=hourglass, WEIGHTS=0, **given)) == [400]


@pytest.mark.parametrize("kind", [gdal.GDT_Int16, gdal.GDT_Float32])
def test_slopes_come_from_a_raster_in_another_crs(kind, tmp_path, monkeypatch):
    monkeypatch.setattr("netpatterns.processing_provider.connections.elevation.TILE", 7)
    # It rises by 5% to the east, and has no values north of 300 m.
    values = np.tile(np.arange(20.0), (30, 1))
    values[:10] = -9999
    path = str(tmp_path / "heights.tif")
    raster, system = (
        gdal.GetDriverByName("GTiff").Create(path, 20, 30, 1, kind),
        osr.SpatialReference(),
    )
    system.ImportFromEPSG(32618)
    raster.SetProjection(system.ExportToWkt())
    raster.SetGeoTransform((586_000 - 93, 20, 0, 4_510_500, 0, -20))
    raster.GetRasterBand(1).SetNoDataValue(-9999)
    raster.GetRasterBand(1).WriteRaster(0, 0, 20, 30, values.tobytes(), buf_type=gdal.GDT_Float64)
    del raster
    streets = both(list(map(shapely.LineString, HORSESHOE)), "EPSG:4326")[0]
    given = {"INPUT": streets, "ELEVATION": path, "MAX_LENGTH": 101}
    result = run("bestconnections", "OUTPUT", **given)
    assert column(result["OUTPUT"], "slope") == [pytest.approx(5, rel=1e-3), None]
    assert "lacks a height: 1." in result["log"].warnings[-1]
    assert column(run("bestconnections", "OUTPUT", MAX_SLOPE=4, **given)["OUTPUT"], "slope") == [
        None
    ]


@pytest.mark.parametrize(
    ("settings", "slope", "warning"),
    [
        ({"unit": "US survey foot"}, 5 * 0.3048, ""),
        ({"void": -32768}, 5, "lacks a height: 1."),
        ({"crs": 2263}, 5, "its heights name no unit"),
        ({"crs": 2263, "unit": "m"}, 5, ""),
        ({"bands": 3}, 5, "colour picture"),
    ],
)
def test_a_raster_that_is_not_plain_metres_is_converted_or_named(
    settings, slope, warning, tmp_path
):
    # The streets have no CRS, so both lie on one grid. It rises by 5 in 100 to the east.
    values, path = np.tile(np.arange(20.0), (30, 1)), str(tmp_path / "heights.tif")
    values[:10] = settings.get("void", values[:10])
    kind = gdal.GDT_Byte if "bands" in settings else gdal.GDT_Int16
    raster = gdal.GetDriverByName("GTiff").Create(path, 20, 30, settings.get("bands", 1), kind)
    raster.SetProjection(f"EPSG:{settings.get('crs', 32618)}")
    raster.SetGeoTransform((-93, 20, 0, 500, 0, -20))
    raster.GetRasterBand(1).SetUnitType(settings.get("unit", ""))
    raster.GetRasterBand(1).WriteRaster(0, 0, 20, 30, values.tobytes(), buf_type=gdal.GDT_Float64)
    del raster
    streets = make_layer(HORSESHOE)
    streets.setCrs(QgsCoordinateReferenceSystem())
    result = run("bestconnections", "OUTPUT", INPUT=streets, ELEVATION=path, MAX_LENGTH=100)
    assert column(result["OUTPUT"], "slope")[0] == pytest.approx(slope)
    said = [text for text in result["log"].warnings if "ELEVATION" in text]
    assert [warning in text for text in said] == [True] * bool(warning)


def test_the_most_used_gap_in_copenhagens_cycle_network_is_knippelsbro():
    streets = lines_file("copenhagen_bike_and_streets")
    tracks = run(
        "native:extractbyexpression", "OUTPUT", INPUT=streets, EXPRESSION="category != 'car'"
    )
    given = {"MAX_LENGTH": 1200, "RADIUS": 2500, "MIN_DETOUR": 1.5, "RANK_BY": 1, "COUNT": 1}
    result = run(
        "bestconnections", "OUTPUT", INPUT=tracks["OUTPUT"], ROUTES=streets, OBJECTIVE=2, **given
    )
    middle = geometries(result["OUTPUT"])[0].centroid().asPoint()
    assert (middle.x(), middle.y()) == pytest.approx((12.5872, 55.6747), abs=5e-4)
